use pfaff::{AnyMatrix, ErrorKind, Options, Result};

use crate::{assert_equals, matrix};

#[track_caller]
fn determinant(content: impl AsRef<[u8]>) -> String {
    matrix(content).unwrap().determinant(&Options::new()).unwrap().to_string()
}

#[test]
fn one_float_matrix_in_many_notations() {
    for text in [
        "1.5,2\n3,8\n",
        "\u{feff}1,5;2\r\n\r\n3;8\r\n",
        "1,5\t2\n3\t8",
        "\"1,5\",2\n3,8",
        "# saved\n1.500e+00 2.000e+00\n3.000e+00 8.000e+00\n",
        "My data, measured in 2026 at noon\n\n 1.5D0   2.0D0\n 3.0D0   0.8D1\n",
        ",0,1\n0,1.5,2\n1,3,8",
        ",0.0e0,1.0e0\n0,1.5,2\n1,3,8",
        "left,right\n1.5,2\n3,8",
        "0,1\n1.5,2.0\n3.0,8.0",
        "\"V1\" \"V2\"\n\"1\" 1.5 2\n\"2\" 3 8",
        "first,1.5,2\nsecond,3,8",
        "name,left,right\nfirst,1.5,2\nsecond,3,8",
        "     a    b\nx  1.5  2.0\ny  3.0  8.0",
        "| 1.5 | 2 |\n|---|---|\n| 3 | 8 |",
        "[[1.5 2. ]\n [3.  8. ]]",
        "array([[1.5, 2. ],\n       [3. , 8. ]], dtype=float32)",
        "A = [1.5 2; 3 8];",
        "{{15*^-1, 2}, {3, 8}}",
        "[1.5   2]\n[  3   8]",
        "{\"name\": \"A\", \"data\": [[1.5, 2], [3, \"8\"]]}",
        "%%MatrixMarket matrix array real general\n2 2\n1.5\n3\n2\n8",
        "%%MatrixMarket matrix coordinate real general\n% note\n2 2 4\n2 2 8\n1 1 1.5\n1 2 2\n2 1 3",
    ] {
        assert_eq!(determinant(text), "6.0", "{text}");
    }
}

#[test]
fn symbols_are_entries_unless_the_matrix_is_square_without_them() -> Result<()> {
    for text in [
        "a,b\nc,1/2",
        "left,right\na,b\nc,0.5",
        ",one,two\none,a,b\ntwo,c,0.5",
        "a b\nc 1/2",
        "Matrix([[a, b], [c, Rational(1, 2)]])",
        "matrix([a,b],[c,1/2])$",
        "[[\"a\", \"b\"], [\"c\", \"1/2\"]]",
        r"A = \left(\begin{array}{cc} a & b \\ c & \frac12 \end{array}\right)",
    ] {
        assert_equals(&matrix(text)?.determinant(&Options::new())?.to_expr(), "a/2 - b*c");
    }
    assert_eq!(determinant("a,b,c\n1,0,0\n0,1,0"), "c");
    Ok(())
}

#[test]
fn a_square_of_symbols_keeps_its_first_row_and_column() -> Result<()> {
    let stress = matrix("sxx,sxy,sxz\nsxy,syy,0\nsxz,0,szz")?.determinant(&Options::new())?;
    assert_equals(&stress.to_expr(), "sxx*syy*szz - sxy^2*szz - sxz^2*syy");
    Ok(())
}

#[test]
fn a_line_that_may_be_entries_is_never_dropped() {
    for text in ["1,2\n3,4\n5,6", "0,1\n3,4\n5,6", "1,2,3\n2,5,7", "a,b\nc,d\nf,g", "a,b,c\nd,f,g"] {
        assert!(matrix(text).unwrap_err().message().contains("square"), "{text}");
    }
    assert!(matrix("a,b\nc,d,f\ng,h,k\nl,m,n").unwrap_err().message().contains("row 1 has 2"));
    assert!(matrix(",1,2\n5,0,3\n7,3,0").unwrap_err().message().contains("empty"));
}

#[test]
fn a_table_with_two_readings_is_refused() {
    for text in [
        "Ixx,Ixy,Ixz\nIxy,2,0\nIxz,0,3",
        "a,b,kind\n2,1,north\n1,3,north",
        "k,a,b\n0,2,1\n1,1,3",
        "particle,u,v\nu,m,g\nv,g,M",
        ",a,Total\na,1,1\nTotal,1,1",
        "1,(2.25)\n3,4",
        "1,($2)\n3,4",
        "1,\"(1,300.5)\"\n3,4",
        "1;(2,5)\n3,5;4",
        "\"1,300\",2.5\n3,4",
        "\"1,300.5\",\"2,5\"\n3,4",
        "1,2026-01-02\n3,4",
        "1,2-Jan\n3,4",
    ] {
        assert_eq!(matrix(text).unwrap_err().kind(), ErrorKind::Ambiguous, "{text}");
    }
}

#[test]
fn separators_of_thousands_are_read_where_a_cell_shows_them() {
    for text in [
        "\"1,300.5\",0\n7,\"2,000\"",
        "1.300,5;0\n7;2.000",
        "1 300,5;0\n7;2 000",
        "1'300.5\t0\n7\t2'000",
        "1,300.5\t0\n7\t2000",
    ] {
        assert_eq!(determinant(text), "2601000.0", "{text}");
    }
}

#[test]
fn complex_entries() {
    for text in [
        "[[1.+2.j 0.+0.j]\n [0.+0.j 0.-1.j]]",
        " (1.0e0+2.0e0j)  (0+0j)\n (0+0j)  (0-1j)",
        "[1.0 + 2i, 0; 0, -1i]",
        "(1.0,2.0) (0.0,0.0)\n(0.0,0.0) (0.0,-1.0)",
    ] {
        assert_eq!(determinant(text), "2.0 - 1.0*I", "{text}");
    }
    assert_eq!(determinant("1+2*I,0\n0,-I"), "2 - I");
}

#[test]
fn matrix_market_symmetries() {
    let file = |kind: &str, body: &str| determinant(format!("%%MatrixMarket matrix {kind}\n{body}"));
    assert_eq!(file("coordinate integer symmetric", "2 2 2\n1 1 1\n2 1 3"), "-9");
    assert_eq!(file("array integer skew-symmetric", "2 2\n3"), "9");
    assert_eq!(file("coordinate pattern general", "2 2 2\n1 2\n2 1"), "-1");
    assert_eq!(file("array complex hermitian", "2 2\n1 0\n0 2\n1 0"), "-3.0 + 0.0*I");
}

pub(crate) fn npy(kind: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': {fortran}, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

#[test]
fn npy_in_either_order_and_endianness() -> Result<()> {
    let big = (1_i64 << 62) + 1;
    for (kind, fortran, data, expected) in [
        ("<i8", "False", [0, big, -big, 0].map(i64::to_le_bytes).concat(), big.to_string()),
        (">i2", "True", [0, 3, -3, 0].map(i16::to_be_bytes).concat(), "-3".into()),
        ("<f8", "True", [0.0, 1.5, -1.5, 0.0].map(f64::to_le_bytes).concat(), "-1.5".into()),
        (
            ">c8",
            "False",
            [0.0, 0.0, 1.5, 2.0, -1.5, -2.0, 0.0, 0.0].map(f32::to_be_bytes).concat(),
            "1.5 + 2.0*I".into(),
        ),
    ] {
        assert_eq!(matrix(npy(kind, fortran, "(2, 2)", &data))?.pfaffian(&Options::new())?.to_string(), expected);
    }
    Ok(())
}

#[test]
fn decimals_are_exact_on_request_and_integers_always() -> Result<()> {
    let exact = Options::new().exact(true);
    assert_eq!(AnyMatrix::read("file", "0,0.1\n-0.1,0".as_bytes(), &exact)?.pfaffian(&exact)?.to_string(), "1/10");
    assert_eq!(determinant("9007199254740993,1\n1,1"), "9007199254740992");
    assert_eq!(determinant("[]"), "1");
    Ok(())
}
