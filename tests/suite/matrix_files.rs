use pfaff::{AnyMatrix, Options, Result};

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
        "one,two\na,b\nc,0.5",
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
