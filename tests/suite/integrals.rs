use std::f64::consts::PI;

use pfaff::{Algorithm, Class, Density, ErrorKind, Geometry, GeometryBuilder, Integral, Integration, Result};

use crate::{assert_equals, geometry};

/// Returns `f` on the ranges of x and y, as the Euler form of a plane bundle.
pub(crate) fn flux(f: &str, ranges: &str) -> Result<Density> {
    let limits: Vec<&str> = ranges.split(' ').chain(["0", "1"]).collect();
    let bundle = Geometry::builder("x y")
        .curvature("[[0, w], [-w, 0]]")
        .define("w", format!("2*pi*({f})*dx∧dy"))
        .assume("a > b > 0");
    Ok(bundle
        .domain("x", limits[0], limits[1])
        .domain("y", limits[2], limits[3])
        .build()?
        .euler_density(Algorithm::Auto))
}

fn integral(f: &str, ranges: &str) -> Result<Integral> {
    flux(f, ranges)?.integrate(&Integration::new())
}

fn numerically() -> Integration {
    Integration::new().numeric(true)
}

#[track_caller]
fn assert_holds(result: &Integral, truth: f64, case: &str) {
    let miss = (result.value().unwrap() - truth).abs();
    assert!(
        miss <= result.error().unwrap() + 4e-16 * truth.abs() && result.meets(1e-8),
        "{case}: {result}, not {truth}"
    );
}

/// Returns the Euler form of a file whose last coordinate is the angle phi.
fn revolved(coordinates: &str, rest: &str, ranges: &str) -> Result<Density> {
    let file = format!("coordinates = '{coordinates} phi'\n{rest}\n[domain]\nphi = [0, '2*pi']\n{ranges}");
    Ok(geometry(&file)?.euler_density(Algorithm::Auto))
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
        ("exp(x)*cos(x)", "0 pi", "-(1 + exp(pi))/2"),
        ("x^3*exp(-x^2/a)", "0 inf", "a^2/2"),
        ("log(x)/sqrt(x)", "0 1", "-4"),
        ("1/(x*log(x)^2)", "0 1/2", "1/log(2)"),
        ("1/(a + (x - c)^2 + (y - x)^2)^2", "-inf inf -inf inf", "pi/a"),
        ("1/(1 + x + y)^3", "0 a 0 inf", "a/(2*(1 + a))"),
        ("x*y", "0 a 0 a-x", "a^4/24"),
        ("1/cosh(c*x)^2", "0 inf", "1/Abs(c)"),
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
        ("1/(x*log(x)^2)", "0 1/2", 1.0 / 2_f64.ln()),
        ("(1 - x)^(-9/10)", "0 1", 10.0),
        ("1/(1 + x^2) + 10^9/(1 + 10^18*(x - 7)^2) + 10^30/(10^60 + x^2)", "-inf inf", 3.0 * PI),
        ("10^6*exp(-10^12*((x - 1/3)^2 + (y - 1/7)^2))*10^6", "0 1", PI),
        ("x^24/(x^2 + 25)", "0 1", 0.001_542_868_046_915_261_2),
    ] {
        assert_holds(&flux(f, ranges)?.integrate(&numerically())?, expected, f);
        assert_holds(&integral(f, ranges)?, expected, f);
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
        ("(x^2 - y^2)/(x^2 + y^2)^2", "0 1"),
        ("sin(x)/x", "0 inf"),
        ("10^(-20)*exp(x)/x", "0 1"),
    ] {
        assert_eq!(integral(f, ranges).unwrap_err().kind(), ErrorKind::Divergent, "{f}");
    }
}

#[test]
fn parameters_in_the_way_are_named() {
    let error = integral("exp(a*x*y)", "0 b").unwrap_err();
    assert_eq!((error.kind(), error.settings()), (ErrorKind::NeedsValues, &[pfaff::Setting::Values][..]));
    assert_eq!(error.worded(|_| "the menu").help(), Some("give a=… and b=… with the menu"));
    assert_eq!(integral("1/(x - c)^2", "0 1").unwrap_err().kind(), ErrorKind::NeedsValues);
}

#[test]
fn only_a_proof_says_that_an_integral_diverges() {
    assert!(integral("1/x", "0 1").unwrap_err().message().contains("diverges at x = 0"));
    let error = integral("exp(x)/(x - 1/4)^2", "0 1").unwrap_err();
    assert!(error.message().contains("did not converge near x = 0.25"), "{error}");
}

#[test]
fn a_constant_angle_stays_whole() -> Result<()> {
    let band =
        GeometryBuilder::catalog("sphere-2")?.domain("theta", "0.05", "3.1").build()?.euler_form()?.integrate()?;
    assert_eq!(band.to_string(), "cos(1/20) - cos(31/10)");
    assert_holds(&band, 0.05_f64.cos() - 3.1_f64.cos(), "band");
    Ok(())
}

#[test]
fn total_derivatives_keep_parameters_and_unknown_functions() -> Result<()> {
    const KERR: &str = "assume = 'p > a > 0'\nmetric = 'D/S*(dt + a*sin(u)^2*dphi)^2 + S/D*dr^2 + S*du^2 + sin(u)^2/S*((r^2 - a^2)*dphi - a*dt)^2'\n\
        [let]\nS = 'r^2 - a^2*cos(u)^2'\nD = '(r - p)*(r + a^2/p)'";
    for (coordinates, rest, ranges, expected) in [
        ("r", "metric = 'dr^2 + f(r)^2 dphi^2'\nassume = 'f(r) > 0'", "r = ['a', 'b']", "f'(a) - f'(b)"),
        ("t r u", KERR, "t = [0, '4*pi*p*(p^2 - a^2)/(p^2 + a^2)']\nr = ['p', 'inf']\nu = [0, 'pi']", "2"),
        (
            "u",
            "embedding = 'a sin(u) cos(phi), b sin(u) sin(phi), c cos(u)'\nassume = 'a > b > c > 0'",
            "u = [0, 'pi']",
            "2",
        ),
    ] {
        assert_equals(
            revolved(coordinates, rest, ranges)?.integrate(&Integration::new())?.exact().expect(rest),
            expected,
        );
    }
    Ok(())
}

#[test]
fn a_crease_is_counted_or_refused() -> Result<()> {
    let surface = |profile: &str, range: &str| {
        revolved("r", &format!("metric = 'dr^2 + ({profile})^2 dphi^2'"), &format!("r = {range}"))
    };
    for (profile, range, expected) in [
        ("1 + Abs(r)", "[-1, 1]", -2.0),
        ("sin(pi/3 - sqrt(r^2))", "['-pi/3', 'pi/3']", 2.0),
        ("2 + Abs(r - 1/2)^3", "[0, 1]", -1.5),
    ] {
        for how in [Integration::new(), numerically()] {
            assert_holds(&surface(profile, range)?.integrate(&how)?, expected, profile);
        }
    }
    for profile in ["2 + Abs(cos(r))", "2 + sign(r - 1)", "2 + Abs(r - phi)", "2 + Abs(r - c)", "5 + asin(sin(r))"] {
        let error = surface(profile, "[0, 3]")?.integrate(&Integration::new()).unwrap_err();
        assert!(error.message().contains("crease") || error.message().contains("sign of"), "{profile}: {error}");
    }
    Ok(())
}

#[test]
fn a_metric_that_is_not_real_is_refused() {
    for metric in ["exp(2*log(x))*(dx^2 + dy^2)", "dx^2 + (2 + sqrt(1 - x^2))*dy^2"] {
        let error = Geometry::builder("x y")
            .metric(metric)
            .domain("y", 0, 1)
            .build()
            .unwrap()
            .euler_form()
            .and_then(|e| e.integrate());
        assert!(error.unwrap_err().message().contains("not real at x = "), "{metric}");
    }
}

#[test]
fn regions_that_are_no_boxes() -> Result<()> {
    let area = |cut: &str| {
        let plane = Geometry::builder("x y").curvature([["-2*pi*I*dx^dy"]]).assume(cut);
        plane.domain("x", -2, 2).domain("y", -2, 2).build()?.class_density(Class::Chern).integrate(&Integration::new())
    };
    assert_equals(area("0 < y < 1 - x; x > 0")?.exact().unwrap(), "1/2");
    assert_holds(&area("Abs(x) + Abs(y) < 1")?, 2.0, "diamond");
    assert_holds(&area("x^2 + 4*y^2 < 1")?, PI / 2.0, "ellipse");
    // 4 Γ(5/4)²/Γ(3/2)
    assert_holds(&area("x^4 + y^4 < 1")?, 3.708_149_354_602_744, "squircle");

    let hexagon = "coordinates = 'x y s t'\nassume = '-1 < x + y < 1'\n\
        metric = 'A*dx^2 + 2*B*dx*dy + C*dy^2 + (C*ds^2 - 2*B*ds*dt + A*dt^2)/(A*C - B^2)'\n\
        [let]\nA = '1/(1 - x^2) + B'\nB = '1/(1 - (x + y)^2)'\nC = '1/(1 - y^2) + B'\n\
        [domain]\nx = [-1, 1]\ny = [-1, 1]\ns = [0, '2*pi']\nt = [0, '2*pi']";
    assert_holds(&geometry(hexagon)?.euler_density(Algorithm::Auto).integrate(&numerically())?, 6.0, "hexagon");
    Ok(())
}

#[test]
fn a_boundary_needs_no_formula() -> Result<()> {
    let disc = "embedding = 'r*cos(phi), r*sin(phi), r^3*cos(3*phi) + r*sin(phi)*exp(r^2)/2'\nboundary = 'r = 1'";
    assert_holds(&revolved("r", disc, "r = [0, 1]")?.characteristic(&numerically().tolerance(1e-9))?, 1.0, "saddle");
    Ok(())
}

#[test]
fn the_digits_do_not_depend_on_the_threads() {
    let sphere = || {
        GeometryBuilder::catalog("stereographic-6")?
            .build()?
            .euler_density(Algorithm::Auto)
            .integrate(&numerically().tolerance(1e-2))
    };
    let on = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            [sphere(), flux("1/(10^(-6) + (x - 1/3)^2 + y^2)", "0 1")?.integrate(&numerically())]
                .into_iter()
                .collect::<Result<Vec<_>>>()
        })
        .unwrap()
    };
    let (one, five) = (on(1), on(5));
    assert!((one[0].value().unwrap() - 2.0).abs() <= one[0].error().unwrap());
    assert_eq!(format!("{one:?}"), format!("{five:?}"));
}

#[test]
fn a_logarithm_beside_a_root_is_no_contradiction() -> Result<()> {
    let found = flux("x/sqrt(1 + x^2) + log(x)", "1 2")?.integrate(&pfaff::Integration::new())?;
    let truth = 5_f64.sqrt() - 2_f64.sqrt() + 4_f64.ln() - 1.0;
    assert!((found.value().unwrap() - truth).abs() <= found.error().unwrap() + 1e-15, "{found}");
    Ok(())
}

#[test]
fn a_shifted_wall_has_a_short_closed_form_and_a_thin_one_passes_the_check() -> Result<()> {
    let across = |s: &str| {
        let wall: pfaff::Expr = format!("{s}/sqrt(1 + ({s})^2) + tanh(x)").parse()?;
        flux(&wall.derivative("x").to_string(), "-inf inf")?.integrate(&Integration::new())
    };
    assert_eq!(across("10*sinh(x - 1)")?.to_string(), "4");
    let thin = across("10^5*sinh(x - 10)")?;
    assert!((thin.value().unwrap() - 4.0).abs() <= thin.error().unwrap() && thin.meets(1e-8), "{thin}");
    Ok(())
}
