//! What other systems write is read as they mean it, or refused.

use std::io::Write;

use pfaff::{AnyMatrix, Budget, ErrorKind, Expr, Geometry, Options, Quantity, Result};

use crate::matrix_files::npy;
use crate::{assert_equals, expr, matrix};

fn pfaffian(content: impl AsRef<[u8]>) -> Result<String> {
    Ok(matrix(content)?.pfaffian(&Options::new())?.to_string())
}

/// Returns K = -f″/f of dr² + f² dφ².
fn gauss_curvature(f: &str) -> Result<Expr> {
    let surface = Geometry::builder("r, phi").metric(format!("dr^2 + ({f})^2*dphi^2")).build()?;
    Ok(surface.euler_form()?.scalar().unwrap().clone())
}

#[test]
fn special_functions_obey_their_equations() -> Result<()> {
    for (f, expected) in [
        ("erf(r)", "4*r*exp(-r^2)/(sqrt(pi)*erf(r))"),
        ("LambertW(r)", "LambertW(r)*(2 + LambertW(r))/(r^2*(1 + LambertW(r))^3)"),
        ("sqrt(r)*BesselJ[0, r]", "1 + 1/(4*r^2)"),
        ("sqrt(r)*besselk(2, r)", "-1 - 15/(4*r^2)"),
        ("exp(int(f(r), r))", "-f'(r) - f(r)^2"),
        ("r^2 + r[0]", "-2/(r^2 + r_0)"),
    ] {
        assert_equals(&gauss_curvature(f)?, expected);
    }
    Ok(())
}

#[test]
fn what_is_not_known_is_no_unknown_function() {
    for f in ["conj(r)", "conjugate(r)", r"\bar r", "EllipticK[r]", "airyai(r)", "1.5f0*r"] {
        let error = gauss_curvature(f).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::Ambiguous), "{f}: {error}");
    }
}

#[test]
fn signs_and_zeros_are_not_taken_from_floats() -> Result<()> {
    // mpmath has sin(10^17 + 3) = 0.33491…, and doubles have sin(10^17) = -0.46453….
    assert_equals(&expr("sign(sin(10^17 + 3))"), "1");
    assert_equals(&expr("sqrt(3 + 2*sqrt(2))"), "1 + sqrt(2)");
    let singular = matrix("[[sqrt(3 + 2*sqrt(2)), 1], [1 + sqrt(2), 1]]")?;
    assert_eq!(singular.inverse(&Options::new()).unwrap_err().kind(), ErrorKind::Singular);
    Ok(())
}

#[test]
fn a_real_metric_may_be_written_with_complex_forms_and_with_terms_that_vanish() -> Result<()> {
    let element = "(dx + I*sin(x)*dy)*(dx - I*sin(x)*dy) + a*dx*dy/(1 + x)";
    let sphere = Geometry::builder("x, y").metric(element).set("a", 0).build()?;
    assert_equals(&sphere.curvature()?.invariant(Quantity::Scalar)?, "2");
    Ok(())
}

#[test]
fn numbers_and_displays_of_other_systems() -> Result<()> {
    for (text, expected) in [
        ("[[0, 12\\\n34], [-1234, 0]]", "1234"),
        ("0.0 0.25-100\n-0.25-100 0.0", "2.5e-101"),
        ("[0.0f0 1.5f0; -1.5f0 0.0f0]", "1.5"),
        ("[[0, 1_000], [-1_000, 0]]", "1000"),
        ("[[0, 0x10], [-0x10, 0]]", "16"),
        ("[[0; -3], [3; 0]]", "3"),
        ("2×2 Matrix{Rational{Int64}}:\n  0  1//2\n -1//2  0", "1/2"),
        ("2×2 SparseMatrixCSC{Int64, Int64} with 2 stored entries:\n  ⋅  4\n -4  ⋅", "4"),
        ("A =\n\n   1.0e+03 *\n\n    0    1.5005\n   -1.5005    0", "1500.5"),
        ("A =\n  Column 1\n 0\n -7\n  Column 2\n 7\n 0", "7"),
        ("A := Matrix(2, 2, [[0., 2.5], [-2.5, 0.]], datatype = float[8]):", "2.5"),
        ("     [  0     2 a]\nA := [          ]\n     [-2 a     0 ]", "2*a"),
        ("o3 = | 0  a |\n     | -a 0 |\n\n             2      2\no3 : Matrix R  <--- R", "a"),
        ("%%MatrixMarket matrix array integer skew-symmetric\n2 2\n0\n-5\n0", "5"),
    ] {
        assert_eq!(pfaffian(text)?, expected, "{text}");
    }
    for text in ["o1 = | 0 x2 |\n     | -x2 0 |", "0 0.1-100\nx 0"] {
        assert_eq!(pfaffian(text).unwrap_err().kind(), ErrorKind::Ambiguous, "{text}");
    }
    Ok(())
}

fn zipped(members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    for (name, content) in members {
        let (mut entry, config) = archive.new_file(format!("{name}.npy")).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(content).unwrap();
        let descriptor = writer.finish().unwrap().1;
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    bytes
}

#[test]
fn archives_hold_one_matrix() -> Result<()> {
    let integers = |shape: &str, all: &[i32]| npy("<i4", "False", shape, bytemuck::cast_slice(all));
    let dense = integers("(2, 2)", &[0, 3, -3, 0]);
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(&dense).unwrap();
    let gzip = gzip.finish().unwrap();
    assert_eq!([pfaffian(&gzip)?, pfaffian(zipped(&[("a", dense.clone())]))?], ["3", "3"]);
    assert!(pfaffian(&gzip[..gzip.len() - 9]).unwrap_err().message().contains("damaged"));
    assert!(pfaffian(zipped(&[("a", dense.clone()), ("b", dense)])).unwrap_err().message().contains("a, b"));
    for (format, expected) in [(b"csr", "5"), (b"csc", "-5")] {
        let sparse = [
            ("format", npy("|S3", "False", "()", format)),
            ("shape", integers("(2,)", &[2, 2])),
            ("indptr", integers("(3,)", &[0, 2, 3])),
            ("indices", integers("(3,)", &[1, 1, 0])),
            ("data", integers("(3,)", &[2, 3, -5])),
        ];
        assert_eq!(pfaffian(zipped(&sparse))?, expected);
    }
    Ok(())
}

#[test]
fn noise_is_judged_by_the_precision_of_the_input() -> Result<()> {
    let noisy = [0.0, 1.0, -1.000_001, 0.0];
    let single = npy("<f4", "False", "(2, 2)", bytemuck::cast_slice(&noisy.map(|x| x as f32)));
    let double = npy("<f8", "False", "(2, 2)", bytemuck::cast_slice::<f64, u8>(&noisy));
    assert!(pfaffian(single)?.starts_with("1.000000"));
    assert_eq!(pfaffian(&double).unwrap_err().kind(), ErrorKind::NotSkew);
    assert!(matrix(double)?.pfaffian(&Options::new().skew_tolerance(1e-5))?.to_string().starts_with("1.000000"));

    let (budget, text) = (Budget::default(), "0 2.5 0 0\n-2.5 0 0 0\n0 0 1e-17 0\n0 0 0 0");
    let value = budget.run(|| AnyMatrix::read("file", text.as_bytes(), &Options::new())?.pfaffian(&Options::new()))?;
    assert!(value.to_string() == "0" && budget.take_warnings()[0].contains("(3, 3)"));
    Ok(())
}

#[test]
fn a_lower_entry_in_a_conjecture_is_no_new_scalar() -> Result<()> {
    let holds = |statement| {
        Ok::<_, pfaff::Error>(
            pfaff::identities::Conjecture::new(statement).skew("A", 4).check()?.counterexample().is_none(),
        )
    };
    assert!(holds("pf(A) = a12*a34 + a13*a42 + a14*a23")? && holds("partial(pf(A), a21) = -a34")?);
    assert!(!holds("partial(pf(A), a21) = 0")?);
    Ok(())
}
