use std::f64::consts::PI;

use pfaff::{ErrorKind, Geometry, Integral, Result};

use crate::assert_equals;

/// Integrates `f` over the ranges of x and y, as the Euler form of a plane bundle.
fn integral(f: &str, ranges: &str) -> Result<Integral> {
    let limits: Vec<&str> = ranges.split(' ').chain(["0", "1"]).collect();
    let bundle = Geometry::builder("x y")
        .curvature("[[0, w], [-w, 0]]")
        .define("w", format!("2*pi*({f})*dx∧dy"))
        .assume("a > b > 0");
    bundle.domain("x", limits[0], limits[1]).domain("y", limits[2], limits[3]).build()?.euler_form()?.integrate()
}

#[test]
fn exact_integrals() -> Result<()> {
    for (f, ranges, expected) in [
        ("1/(1 + x^4)", "-inf inf", "pi/sqrt(2)"),
        ("1/(1 + x^3)", "0 inf", "2*pi/sqrt(27)"),
        ("1/(x^2 + c^2)^2", "0 inf", "pi/(4*Abs(c)^3)"),
        ("x/(x + a)^3", "b inf", "(a + 2*b)/(2*(a + b)^2)"),
        ("1/(x*(x + 1))", "1 inf", "log(2)"),
        ("sin(x)^2*cos(x)^2", "0 a", "a/8 - sin(4*a)/32"),
        ("sin(x)^3/cos(x)^2", "0 pi/3", "1/2"),
        ("1/(a + b*cos(x))", "0 2*pi", "2*pi/sqrt(a^2 - b^2)"),
        ("1/(1 + sin(x)^2)", "0 2*pi", "sqrt(2)*pi"),
        ("Abs(sin(x))*cos(x)^2", "-pi 3*pi", "8/3"),
        ("Abs(x)^3", "-1 2", "17/4"),
        ("1/cosh(x)", "-inf inf", "pi"),
        ("exp(-a*x)", "0 inf", "1/a"),
        ("x/(a^2 + x^2)^(3/2)", "0 inf", "1/a"),
        ("x^2/(a + x^2 + 4*y^2)^3", "-inf inf 0 inf", "pi/(16*a)"),
        ("(x + sin(y))^2", "0 1 0 pi", "2 + 5*pi/6"),
    ] {
        assert_equals(integral(f, ranges)?.exact().expect(f), expected);
    }
    Ok(())
}

#[test]
fn numeric_integrals_are_within_their_estimates() -> Result<()> {
    for (f, ranges, expected) in [
        ("exp(-x^2)", "-inf inf", PI.sqrt()),
        ("exp(-(x - 300)^2)", "-inf inf", PI.sqrt()),
        ("log(x)/sqrt(x)", "0 1", -4.0),
        ("asin(x)/sqrt(1 - x^2)", "0 1", PI * PI / 8.0),
        ("log(sin(x))", "0 pi", -PI * 2_f64.ln()),
        ("exp(-x)*sin(x)", "0 inf", 0.5),
        ("exp(-x^2 - y^2 - x*y)", "-inf inf -inf inf", 2.0 * PI / 3_f64.sqrt()),
        ("1/sqrt(x^2 + y^2)", "0 1", 2.0 * 1_f64.asinh()),
        ("1/(1 - x*y)", "0 1", PI * PI / 6.0),
        ("Abs(x - y)", "0 1", 1.0 / 3.0),
        ("x*exp(12*x)/(1 + exp(x))^24", "-inf inf", 0.0),
    ] {
        let result = integral(f, ranges)?;
        let (miss, error) = ((result.value().unwrap() - expected).abs(), result.error().unwrap());
        assert!(result.exact().is_none() && error < 1e-8 && miss <= 4.0 * error, "{f}: {result}, not {expected}");
    }
    Ok(())
}

#[test]
fn denominators_with_a_common_irrational_root() -> Result<()> {
    // With t = tan(θ/2) the integrand is (1 + t²)²/(4 t²), whose integral is -1/(4 t) + t/2 + t³/12.
    let antiderivative = |t: f64| -0.25 / t + t / 2.0 + t.powi(3) / 12.0;
    let result = integral("1/(sin(x + pi/3)^2*(1 + cos(x + pi/3)))", "0 pi/6")?;
    assert!((result.value().unwrap() - antiderivative(1.0) + antiderivative(3_f64.sqrt().recip())).abs() < 1e-12);
    Ok(())
}

#[test]
fn divergence_is_reported() {
    for (f, ranges) in [
        ("1/x", "0 1"),
        ("x/(1 + x^2)", "-inf inf"),
        ("1/(x^2 - 2)", "0 2"),
        ("sin(x)", "0 inf"),
        ("tan(x)", "0 pi"),
        ("exp(x)/x", "0 1"),
        ("exp(x)/(x - 1/3)", "0 1"),
        ("exp(x)/(x - 1/3)^2", "0 1"),
        ("1/(1 + x^2 + y^2)", "-inf inf -inf inf"),
        ("1/(x^2 + y^2)", "0 1"),
    ] {
        assert_eq!(integral(f, ranges).unwrap_err().kind(), ErrorKind::Divergent, "{f}");
    }
}

#[test]
fn parameters_in_the_way_are_named() {
    let error = integral("exp(a*x*y)", "0 b").unwrap_err();
    assert_eq!((error.kind(), error.help()), (ErrorKind::NeedsValues, Some("add --set a=… --set b=…")));
    assert_eq!(integral("1/(x - c)^2", "0 1").unwrap_err().kind(), ErrorKind::NeedsValues);
}
