//! Notation that could be misread without a sign of it.

use pfaff::identities::Conjecture;
use pfaff::{AnyMatrix, Class, ErrorKind, Expr, Format, Geometry, GeometryBuilder, Options, Result};

use crate::{assert_equals, expr, geometry, matrix};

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

/// Returns the surface dr² + f² dφ², whose curvature is -f″/f.
fn surface(f: &str) -> GeometryBuilder {
    Geometry::builder("r, phi").metric(format!("dr^2 + ({f})^2 dphi^2"))
}

fn curvature(surface: GeometryBuilder) -> Result<Expr> {
    Ok(surface.build()?.euler_form()?.scalar().unwrap().clone())
}

fn entry(formula: &str) -> Result<Expr> {
    Ok(AnyMatrix::from_formula(formula, 1)?.determinant(&Options::new())?.to_expr())
}

#[test]
fn a_name_that_reads_as_a_product_is_refused() {
    for surface in [
        surface("1 - kr^2"),
        surface("2*exp(rH)"),
        surface("1 + 2abr"),
        surface("rsin(r)"),
        surface("f(r) + rf(r)"),
        surface("1 + au").define("u", "r^2"),
        surface("f(r)").define("f(x)", "1 + kx^2"),
        surface("a + b r + ab r^2"),
        surface("1 - kr^2").assume("1 - kr^2 > 0"),
        surface(r"\cosh(r_max r)"),
        Geometry::complex("z").metric("dz*dzbar/(1 + kz*zbar)^2"),
    ] {
        assert_eq!(surface.build().unwrap_err().kind(), ErrorKind::Ambiguous, "{surface:?}");
    }
    assert_eq!(matrix("x,xy\n1,y").unwrap_err().kind(), ErrorKind::Ambiguous);
    assert_eq!(entry("2*qi").unwrap_err().kind(), ErrorKind::Ambiguous);
}

#[test]
fn a_declared_name_is_one_name() -> Result<()> {
    let bent = surface("exp(kr*r)");
    for declared in
        [bent.clone().parameters("kr"), bent.clone().assume("0 < kr"), surface(r"\exp(kr r)").parameters("kr")]
    {
        assert_equals(&curvature(declared)?, "-kr^2");
    }
    assert_equals(&curvature(bent.set("kr", 3))?, "-9");
    assert_equals(&curvature(surface("exp(rs*r)"))?, "-rs^2");
    assert_equals(&curvature(surface("exp(dk*r)").parameters(["dk"]))?, "-dk^2");
    assert_equals(&curvature(surface("rsin(r)").parameters("rsin(r)").set("rsin(r)", "cosh(r)"))?, "-1");
    assert!(surface("r").parameters("dr").build().is_err());
    Ok(())
}

#[test]
fn names_of_maple_are_read_and_read_back() -> Result<()> {
    let k = curvature(surface("_C1 + 2 _C2*r^2 + _F1(phi)"))?;
    assert_equals(&k, "-4*_C2/(_C1 + 2*_C2*r^2 + _F1(phi))");
    for format in [Format::Sympy, Format::Mathematica] {
        assert!(expr(&k.format(format)).equals(&k)?, "{}", k.format(format));
    }
    assert!("(a)_k".parse::<Expr>().is_err());
    Ok(())
}

#[test]
fn a_rule_may_relate_two_derivatives() -> Result<()> {
    let wave = Geometry::builder("u, v").metric("exp(2*F(u, v))*(du^2 + dv^2)");
    let k = curvature(wave.rules("diff(F(u, v), u) = 3*diff(F(u, v), v)"))?;
    assert_equals(&k, "-10*diff(F(u, v), v, v)*exp(-2*F(u, v))");
    Ok(())
}

#[test]
fn d_takes_the_differential_of_an_expression() -> Result<()> {
    for (sphere, expected) in [
        (r"\frac{(d\cos\theta)^2}{\sin^2\theta} + \sin^2\theta\,d\phi^2", "1"),
        (r"\frac{(\mathrm{d}\cos\theta)^2}{\sin^2\theta} + \sin^2\theta\,d\phi^2", "1"),
        ("sin(theta)^2*(d(log(tan(theta/2)))^2 + d(phi)^2)", "1"),
        ("dcos(theta)^2/sin(theta)^2 + sin(theta)^2*dphi^2", "1"),
        ("d(theta)^2 + sin(theta)^2*d(phi)^2", "1"),
        ("dtheta^2 + d(theta)^2*dphi^2", "-d''(theta)/d(theta)"),
        ("d*dtheta^2 + d(1 - cos(theta)^2)*dphi^2", "1/d"),
    ] {
        assert_equals(&curvature(Geometry::builder("theta, phi").metric(sphere))?, expected);
    }
    Ok(())
}

#[test]
fn a_coframe_may_be_rows() -> Result<()> {
    // With the transpose it would be another metric.
    let by_forms = curvature(Geometry::builder("x, y").coframe("dx, x^2*dx + exp(x*y)*dy"))?;
    let plane = Geometry::builder("x, y");
    for rows in [plane.clone().coframe("[[1, 0], [x^2, exp(x*y)]]"), plane.coframe([["1", "0"], ["x^2", "exp(x*y)"]])] {
        assert!(curvature(rows)?.equals(&by_forms)?);
    }
    Ok(())
}

#[test]
fn imaginary_numerals_bind_as_in_python() {
    for (text, value) in
        [("1j", "I"), ("x/1j", "-I*x"), ("2j**2*x", "-4*x"), ("1.j*x + 1i", "I*(x + 1)"), ("2j + j", "3*j")]
    {
        assert_equals(&expr(text), value);
    }
    for text in ["2j + x", "1j + j", "2i*x", "x*r^2j"] {
        assert_eq!(text.parse::<Expr>().unwrap_err().kind(), ErrorKind::Ambiguous, "{text}");
    }
}

#[test]
fn a_metric_may_hold_eulers_gamma() -> Result<()> {
    assert_equals(&curvature(surface("Gamma(r + 2)/Gamma(r)"))?, "-2/(r^2 + r)");
    assert_equals(&curvature(surface("GAMMA(r)"))?, "-polygamma(0, r)^2 - polygamma(1, r)");
    assert_equals(&curvature(surface("Gamma(r)").set("Gamma(r)", "cos(r)"))?, "1");
    assert_equals(&expr("polygamma(1, x + 1) - polygamma(1, x - 1)"), "-1/x^2 - 1/(x - 1)^2");
    assert_equals(&expr("digamma(4) - digamma(1)"), "11/6");
    for f in ["Gamma(r - phi)", "gamma(r + 1)/gamma(r)"] {
        assert_eq!(surface(f).build().unwrap_err().kind(), ErrorKind::Ambiguous, "{f}");
    }
    Ok(())
}

#[test]
fn a_function_has_the_value_that_its_system_gives_it() -> Result<()> {
    for (formula, value) in [
        ("Gamma[i + j + 2]", "6"),
        ("Sum(k, (k, 5, 2))", "-7"),
        ("Product(k, (k, 5, 2))", "1/12"),
        ("Sum[k, {k, 5, 2}] + sum(k, k, 5, 2) + Sum(k, (k, 5, 4))", "0"),
        ("Binomial[-2, -5]", "-4"),
        ("Binomial[-5, -2] + binomial(-2, -5)", "0"),
        ("q_pochhammer(2, a, q)", "(1 - a)*(1 - a*q)"),
        ("HeavisideTheta[2, -1]", "0"),
    ] {
        assert_equals(&entry(formula)?, value);
    }
    for formula in ["Fibonacci[5]", "StirlingS2[i, j]", "MangoldtLambda[i]", "bell(i)", "Gamma[a, i]"] {
        assert_eq!(entry(formula).unwrap_err().kind(), ErrorKind::Unsupported, "{formula}");
    }
    for formula in ["Gamma[5]", "zeta(i)", "beta(i, j)", "arccot(-1)", "cbrt(-8)"] {
        assert_eq!(entry(formula).unwrap_err().kind(), ErrorKind::Ambiguous, "{formula}");
    }
    for formula in ["2*zoo", "ComplexInfinity", "Piecewise((1, x > 0))"] {
        assert_eq!(entry(formula).unwrap_err().kind(), ErrorKind::Invalid, "{formula}");
    }
    Ok(())
}

#[test]
fn a_value_on_a_break_takes_the_piece_that_its_condition_names() -> Result<()> {
    let profile = "Piecewise((sin(k*r)/k, k > 0), (cosh(2*r), k >= 0), (exp(3*r), True))";
    for (k, expected) in [("f(5)", "25"), ("f(0)", "-4"), ("f(-1)", "-9")] {
        assert_equals(&curvature(surface(k).define("f(k)", profile))?, expected);
    }
    assert_equals(
        &curvature(
            Geometry::builder("r, phi").metric([[expr("1"), expr("0")], [expr("0"), expr(profile).pow(2)]]).set("k", 0),
        )?,
        "-4",
    );
    Ok(())
}

#[test]
fn the_letter_i_is_the_identity_only_where_one_is_needed() -> Result<()> {
    let check = |statement: &str| Conjecture::new(statement).skew("A", 2).check();
    for statement in [
        "A*adj(A) = det(A)*I",
        "det(t*I - A) = t^2 + pf(A)^2",
        "Id*A = A",
        "pf(1j*A)^2 = -det(A)",
        "det(A + %i) = det(A) - 1",
    ] {
        assert!(check(statement)?.counterexample().is_none(), "{statement}");
    }
    for statement in ["pf(I*A) = pf(A)", "I*pf(A) = pf(A)", "pf((1 + I)*A) = 2*pf(A)", "I^2*A = A"] {
        assert_eq!(check(statement).unwrap_err().kind(), ErrorKind::Ambiguous, "{statement}");
    }
    Ok(())
}
