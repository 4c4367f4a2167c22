//! Notation that could be misread without a sign of it.

use pfaff::{AnyMatrix, Class, ErrorKind, Expr, Geometry, Options, Result};

use crate::{assert_equals, expr, geometry};

#[test]
fn scripts_and_arguments_of_tex_take_one_token() {
    for (text, clean) in [
        (r"\frac{r^2_0}{r^{3}_{1}}", "r_0^2/r_1^3"),
        (r"\sqrt2 r", "sqrt(2)*r"),
        (r"\frac{k_xk_y}{H_0r}", "k_x*k_y/(H_0*r)"),
        (r"\log_{10} x", "log(x)/log(10)"),
        ("log[10](x)", "log(x)/log(10)"),
        (r"\binom42 \binom{x}{2}", "3*x*(x - 1)"),
    ] {
        assert_equals(&expr(text), clean);
    }
    assert_eq!(r"\alpha^23".parse::<Expr>().unwrap_err().kind(), ErrorKind::Ambiguous);
    assert!("_0 + 1".parse::<Expr>().is_err() && "1.0_8".parse::<Expr>().is_err());
}

#[test]
fn ordinary_functions_have_their_values() {
    for (text, value) in [("atan2(1, -1)", "3*pi/4"), ("atan2(-1, 0)", "-pi/2"), ("LegendreP[2, x]", "(3*x^2 - 1)/2")] {
        assert_equals(&expr(text), value);
    }
}

#[test]
fn numbers_and_matrices_of_other_systems() -> Result<()> {
    let exact = Options::new().exact(true);
    for (text, determinant) in [
        ("[1+2im 0; 0 1-2im]", "5"),
        ("matrix([1.5b-3, 0], [0, 2000])", "3"),
        ("1.0Q+00 0\n0 2.5Q+01", "25"),
        ("diag([2, 3], 1)", "0"),
    ] {
        assert_equals(&AnyMatrix::read("file", text.as_bytes(), &exact)?.determinant(&exact)?.to_expr(), determinant);
    }
    Ok(())
}

#[test]
fn a_hamiltonian_may_be_a_sum_of_pauli_matrices() -> Result<()> {
    let chern = |hamiltonian: &str, bands: &str| {
        let file = format!(
            "coordinates = 'kx, ky'\nhamiltonian = '{hamiltonian}'\nbands = {bands}\n\
             [let]\nh = 'sin(kx)*sigma_x + sin(ky)*sigma_y + (1 + cos(kx) + cos(ky))*sigma_z'\n\
             [domain]\nkx = [0, '2*pi']\nky = [0, '2*pi']"
        );
        Ok::<_, pfaff::Error>(geometry(&file)?.class(Class::Chern)?.integrate()?.exact().cloned())
    };
    assert_eq!(chern("h", "1")?, Some((-1).into()));
    assert_eq!(chern("h", "[2]")?, Some(1.into()));
    assert_eq!(chern("kron(sigma_0, h)", "2")?, Some((-2).into()));
    Ok(())
}

#[test]
fn rules_must_agree_in_their_mixed_derivatives() -> Result<()> {
    let with =
        |rules: &str| geometry(&format!("coordinates = 'x, y'\nmetric = 'dx^2 + V(x, y)^2*dy^2'\nrules = {rules}"));
    assert!(with("['diff(V(x, y), x) = y', 'diff(V(x, y), y) = 2*x']").is_err());
    for rules in ["['diff(V(x, y), x) = y', 'diff(V(x, y), y) = x']", "['diff(V(x, y), x, x) = 0']"] {
        assert_equals(with(rules)?.euler_form()?.density(), "0");
    }
    for (rule, words) in [("V'(x) = y", "contradict"), ("V'(x) = V''(x)", "do not come to an end")] {
        let surface = Geometry::builder("x, y").metric("dx^2 + V(x)^2*dy^2").rules(rule).build();
        let error = surface.and_then(|surface| surface.euler_form()).unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
    Ok(())
}

#[test]
fn names_are_listed_and_abbreviations_have_differentials() -> Result<()> {
    let plane = geometry("coordinates = 'x, y'\nmetric = 'du^2 + (a - a + 1)*dy^2'\n[let]\nu = 'x + y^2'")?;
    assert_eq!(plane.parameters(), ["a"]);
    assert_equals(plane.euler_form()?.density(), "0");
    let conformal = geometry("coordinates = 'x, y'\nmetric = 'exp(2*u)*(dx^2 + dy^2)'\n[let]\nu = 'u(x, y)'")?;
    assert_equals(conformal.euler_form()?.density(), "-(diff(u(x, y), x, x) + diff(u(x, y), y, y))/(2*pi)");
    Ok(())
}
