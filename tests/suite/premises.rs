//! What is exact is proved for all values of the parameters, and χ is counted as well as summed.

use pfaff::{Algorithm, Class, Density, GeometryBuilder, Integral, Integration, Result};

use crate::{assert_equals, catalog, expr, geometry};

const FLAT: &str = "coordinates = 'x, y'; metric = 'dx^2 + dy^2'";
const POLAR: &str = "coordinates = 'r, p'; metric = 'dr^2 + r^2*dp^2'";
const KERR: &str = "coordinates = 'tau, r, t, p'; boundary = 'r = inf'; assume = 'M > 0, a > 0'; \
    metric = 'D/S*(dtau + a*sin(t)^2*dp)^2 + sin(t)^2/S*((r^2 - a^2)*dp - a*dtau)^2 + S*(dr^2/D + dt^2)'; \
    let = {S = 'r^2 - a^2*cos(t)^2', D = 'r^2 - 2*M*r - a^2', h = 'M + sqrt(M^2 + a^2)'}";

fn euler(file: &str) -> Result<Density> {
    Ok(geometry(&file.replace("; ", "\n"))?.euler_density(Algorithm::Auto))
}

fn flux(lines: &str) -> Result<Integral> {
    let file = format!("coordinates = 'x, y'; {lines}").replace("; ", "\n");
    geometry(&file)?.class_density(Class::Chern).integrate(&Integration::new())
}

fn kerr(turns: u32) -> String {
    let period = format!("{turns}*4*pi*M*h/sqrt(M^2 + a^2)");
    format!("{KERR}; domain = {{tau = [0, '{period}'], r = ['h', 'inf'], t = [0, 'pi'], p = [0, '2*pi']}}")
}

#[test]
fn the_terms_add_up_to_the_count() -> Result<()> {
    let ring = "domain = {r = [1, 4], p = [0, '2*pi']}";
    let triangle = "boundary = 'x = 0, x = 1, y = 0, y = x'; domain = {x = [0, 1], y = [0, 'x']}";
    let forms = "d = {s1 = 's2^s3', s2 = 's3^s1', s3 = 's1^s2'}; volume = '8*pi^2'";
    for (file, chi) in [
        (
            format!(
                "{FLAT}; assume = '0 < a < 1e-4'; boundary = 'x = 0, y = 0, y = a*(1 - x)'; domain = {{x = [0, 1], y = [0, 'a*(1 - x)']}}"
            ),
            1,
        ),
        (format!("{FLAT}; {triangle}"), 1),
        (format!("coordinates = 'x, y'; metric = '-dx^2 - dy^2'; {triangle}"), 1),
        (format!("{FLAT}; boundary = 'x = 1, y = 0, y = x^2'; domain = {{x = [0, 1], y = [0, 'x^2']}}"), 1),
        (format!("{FLAT}; assume = 'x^2 + y^2 < 4, |x| > 1'; boundary = 'x^2 + y^2 = 4, |x| = 1'"), 2),
        (format!("{FLAT}; assume = '0 < y < sqrt(1 - x^2)'; boundary = 'y = 0, y = sqrt(1 - x^2)'"), 1),
        (format!("{POLAR}; assume = 'sin(p) < 0'; boundary = 'sin(p) = 0, r = 1, r = 4'; {ring}"), 1),
        (
            format!(
                "{POLAR}; assume = 'sin(2*p) > 0, (r - 2)*(r - 3) > 0'; boundary = 'sin(2*p) = 0, (r - 2)*(r - 3) = 0, r = 1, r = 4'; {ring}"
            ),
            4,
        ),
        (
            format!(
                "coordinates = 'r'; metric = 'dr^2/f + r^2/4*(s1^2 + s2^2 + f*s3^2)'; let = {{f = '1 - 1/r^4'}}; boundary = 'r = 2'; domain = {{r = [1, 2]}}; {forms}"
            ),
            2,
        ),
        (kerr(1), 2),
    ] {
        assert_eq!(
            euler(&file)?.characteristic(&Integration::new()).expect(&file).exact(),
            Some(&chi.into()),
            "{file}"
        );
    }
    for (name, chi) in
        [("sphere-6", 2), ("cp-2", 3), ("cp-2-polar", 3), ("s2-x-s2", 4), ("torus", 0), ("flag", 6), ("genus-2", -2)]
    {
        let found = catalog(name).euler_density(Algorithm::Auto).characteristic(&Integration::new());
        assert_eq!(found.expect(name).exact(), Some(&chi.into()), "{name}");
    }
    Ok(())
}

#[test]
fn a_sum_that_is_not_the_count_is_refused_with_both() -> Result<()> {
    let catenoid = "coordinates = 'x, y'; metric = '(1 + 1/(x^2 + y^2))^2*(dx^2 + dy^2)'; boundary = 'x = inf, x = -inf, y = inf, y = -inf'";
    let corners = "assume = 'x^2 + y^2 > 1'; boundary = 'x = -1, x = 1, y = -1, y = 1, x^2 + y^2 = 1'; domain = {x = [-1, 1], y = [-1, 1]}";
    for (file, words) in [
        (catenoid.into(), "the terms add up to -1, and the region has χ = 1"),
        (kerr(2), "the terms add up to 4, and the region has χ = 2"),
        (format!("{FLAT}; {corners}"), "faces that touch"),
    ] {
        let error = euler(&file)?.characteristic(&Integration::new()).unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
    Ok(())
}

#[test]
fn a_closed_form_holds_for_all_values_that_are_allowed() -> Result<()> {
    let strip = "domain = {x = [5, 6], y = [0, 1]}";
    let pole = format!("curvature = [['-2*pi*I/(cosh(x - a) - 1)*dx^dy']]; {strip}");
    let dirac = |mass: &str| format!("hamiltonian = 'x*sigma_x + y*sigma_y + ({mass})*sigma_z'; bands = 1");
    for (lines, value) in [
        (format!("{pole}; assume = 'a > 6'"), "coth((5 - a)/2) - coth((6 - a)/2)"),
        ("connection = [['-I*tanh(a)*(x*dy - y*dx)/(1 + x^2 + y^2) - I*exp(-x^2 - y^2)*dy']]".into(), "tanh(a)"),
        (format!("curvature = [['-2*pi*I*sign(max(a, 0))*dx^dy']]; {strip}"), "(1 + sign(a))/2"),
        (format!("curvature = [['-2*pi*I*dx^dy']]; assume = 'Heaviside(2*x - 11) > 0'; {strip}"), "1/2"),
        (format!("curvature = [['-2*pi*I*dx^dy']]; assume = 'min(3*x - 16, 0) >= 0'; {strip}"), "2/3"),
        (dirac("m"), "sign(m)/2"),
    ] {
        assert_equals(flux(&lines).expect(&lines).exact().expect(&lines), value);
    }
    assert!(flux(&pole).unwrap_err().message().contains("needs values for a"));
    let inverted = dirac("m - b*(x^2 + y^2)") + "; assume = 'm > 0, b > 0'";
    assert!(flux(&inverted).unwrap_err().message().contains("needs values"), "the gap is proved open");
    let root = euler(
        "coordinates = 'r, p'; coframe = 'dr/sqrt(1 - k*r^2), r*dp'; assume = 'k < 1 + 10^-9'; domain = {r = [0, 1], p = [0, 1]}",
    )?;
    assert!(root.integrate(&Integration::new()).unwrap_err().to_string().contains("`assume`"));
    Ok(())
}

#[test]
fn the_sign_of_a_step_is_zero_where_the_step_is() -> Result<()> {
    for f in ["max(a, 0)", "sqrt(max(a, 0))", "exp(max(a, 0)) - 1", "Heaviside(a)*(1 + a^2)"] {
        let sign = expr(&format!("sign({f})")).simplify()?;
        assert_eq!([-2.0, 2.0].map(|a| sign.evaluate(&[("a", a)]).unwrap()), [0.0, 1.0], "{f}");
    }
    Ok(())
}

#[test]
fn an_order_gives_the_series_of_the_integral() -> Result<()> {
    let instanton = GeometryBuilder::catalog("bpst")?.order("rho", 2).build()?.class_density(Class::Chern);
    assert_eq!(instanton.integrate(&Integration::new())?.to_string(), "-1");
    // The deflection of light by a mass, to first order, is 4M/b.
    let optical = pfaff::Geometry::builder("p, r").metric("dr^2/(1 - 2*M/r)^2 + r^2*dp^2/(1 - 2*M/r)").assume("b > 0");
    let lens = optical.domain("p", 0, "pi").domain("r", "b/sin(p)", "inf").order("M", 1).build()?;
    assert_equals(lens.euler_form()?.integrate()?.exact().unwrap(), "-4*M/b/(2*pi)");
    let bumpy = pfaff::Geometry::builder("t, p").embedding("R sin(t) cos(p), R sin(t) sin(p), R cos(t)");
    let bumpy = bumpy.define("R", "1 + e sin(t)^2 cos(2 p)").domain("t", 0, "pi").domain("p", 0, "2 pi");
    assert_eq!(bumpy.order("e", 2).build()?.euler_form()?.integrate()?.to_string(), "2");
    Ok(())
}

#[test]
fn an_integral_tells_what_supports_it() -> Result<()> {
    let bump =
        euler("coordinates = 'x, y'; metric = 'sqrt(2 + sin(x*y))*(dx^2 + dy^2)'; domain = {x = [0, 1], y = [0, 1]}")?;
    let found = bump.integrate(&Integration::new())?;
    let lines = found.explanation().join("\n");
    assert_eq!(found.method(), "stokes");
    for words in ["theorem: by Stokes", "premise: 2 + sin(x*y) is not negative", "not by closed-form"] {
        assert!(lines.contains(words), "`{words}` is missing from {lines}");
    }
    assert_eq!(bump.integrate(&Integration::new().estimate(true))?.method(), "estimate");
    Ok(())
}

#[test]
fn a_hidden_jump_or_kink_is_counted_or_refused() {
    let strip = "domain = {x = [-1, 1], y = [0, '2*pi']}";
    let pi = std::f64::consts::PI;
    for (a, change) in [
        ("atan2(x, -1)", 1.5 * pi),
        ("acos(1 - x^2)/x", pi),
        ("x/acos(1 - x^2)", 4.0 / pi),
        ("x/acosh(1 + x^2)", 2.0 / 2_f64.acosh()),
        ("sin(x)/sqrt(1 - cos(x))", 2.0 * (1.0 + 1_f64.cos()).sqrt()),
        ("x/sqrt(1 - exp(-x^2))", 2.0 / (1.0 - (-1_f64).exp()).sqrt()),
    ] {
        match flux(&format!("connection = [['-I*({a})*dy']]; {strip}")) {
            Ok(integral) => assert!((integral.value().unwrap() - change).abs() < 1e-7, "{a}: {integral}"),
            Err(error) => assert!(error.message().contains("crease"), "{a}: {error}"),
        }
    }
    for f in ["exp(log(x^2)/2)", "tanh(log(x^2)/4)", "LambertW(-exp(-1 - x^2))", "exp(log(1 - cos(x))/2)"] {
        let surface = euler(&format!("coordinates = 'x, y'; metric = 'dx^2 + (3 + {f})^2*dy^2'; {strip}")).unwrap();
        assert!(surface.integrate(&Integration::new()).unwrap_err().message().contains("crease"), "{f}");
    }
    for f in ["acos(cos(x))", "sqrt(1 - cos(x))", "acosh(1 + x^2)", "x*atan(1/x)"] {
        let surface = euler(&format!("coordinates = 'x, y'; metric = 'dx^2 + (3 + {f})^2*dy^2'; {strip}")).unwrap();
        assert_eq!(surface.excluded_creases().unwrap().len(), 1, "{f}");
    }
}

fn map_of_the_sphere(map: &str) -> Result<pfaff::Density> {
    euler(&format!("complex = 'z'; potential = 'log(1 + |{map}|^2)'"))
}

#[test]
fn a_rational_map_of_the_sphere_has_twice_its_degree_exactly() -> Result<()> {
    for (map, degree) in [
        ("z^3 + 2*z^2 - 1", 3),
        ("z^2 + 1/(z - 10000)", 3),
        ("z^8 + 1/(z - 10)", 9),
        ("(sqrt(3)*I*z^2 - 1)/(z^3 - sqrt(3)*I*z)", 3),
        ("(z^2 - 2)/(z - sqrt(2))", 1),
        ("(z - a)*(z - b)/c", 2),
    ] {
        let integral = map_of_the_sphere(map)?.integrate(&Integration::new())?;
        assert_eq!(integral.exact(), Some(&(2 * degree).into()), "{map}");
    }
    // By Euler's formula for π/4, this map is z.
    match map_of_the_sphere("z + (atan(1/2) + atan(1/3) - pi/4)*z^2")?.integrate(&Integration::new()) {
        Ok(integral) => assert!((integral.value().unwrap() - 2.0).abs() < 1e-6, "{integral}"),
        Err(error) => assert!(error.message().contains("zero"), "{error}"),
    }
    Ok(())
}

#[test]
fn an_estimate_counts_the_peak_at_a_pole_or_is_refused_there() -> Result<()> {
    let estimate = |map| map_of_the_sphere(map)?.integrate(&Integration::new().estimate(true));
    assert!((estimate("z^6 + 1/(z - 10)")?.value().unwrap() - 14.0).abs() < 1e-3);
    assert!(estimate("z^2 + 1/(z - 10000)").unwrap_err().message().contains("near z_re = 10000"));
    assert!(estimate("z + 10^-25/(z - 1)").unwrap_err().message().contains("too narrow for floats"));
    Ok(())
}

#[test]
fn a_cone_that_is_smoothed_below_the_reach_of_floats_is_not_estimated_as_the_cone() -> Result<()> {
    let estimate = |factor: &str| {
        let metric = format!("coordinates = 'x, y'; metric = '({factor})/(1 + x^2 + y^2)^3*(dx^2 + dy^2)'");
        euler(&metric)?.integrate(&Integration::new().estimate(true).tolerance(1e-5))
    };
    assert!((estimate("sqrt((x - 1/3)^2 + y^2)")?.value().unwrap() - 3.0).abs() < 1e-4);
    for smoothed in ["sqrt((x - 1/3)^2 + y^2) + 10^-40", "sqrt((x - 1/3)^2 + (y - 2)^2 + 10^-80)"] {
        assert!(estimate(smoothed).unwrap_err().message().contains("too narrow for floats"), "{smoothed}");
    }
    Ok(())
}

#[test]
fn a_far_peak_is_counted_or_refused() -> Result<()> {
    let surface = |distance: &str| {
        let factor = format!("(1 + (x - {distance})^2 + y^2)^(1/3)*exp(1/(1 + x^2 + 2*y^2))/(1 + x^2 + y^2)^2");
        euler(&format!("coordinates = 'x, y'; metric = '{factor}*(dx^2 + dy^2)'"))
    };
    // The factor falls as r^(-10/3).
    assert_eq!(surface("10^12")?.integrate(&Integration::new())?.to_string(), "5/3");
    for distance in ["10^20", "10^40"] {
        let error = surface(distance)?.integrate(&Integration::new().estimate(true)).unwrap_err();
        assert!(error.message().contains("too narrow for floats"), "{error}");
    }
    Ok(())
}

#[test]
fn no_cut_is_left_out_of_the_region() -> Result<()> {
    let area = |cuts: &str| {
        let form = "curvature = [['-2*pi*I*dx^dy']]; domain = {x = [-3, 3], y = [-3, 3]}";
        flux(&format!("{form}; assume = [{cuts}]")).map(|area| (area.value().unwrap(), area.error().unwrap()))
    };
    for cut in ["'atan2(y, x) > 0'", "'Gamma(x + 4) > 2'", "'besselj(0, x) > 0'"] {
        assert!(area(cut).unwrap_err().message().contains("cannot be cut"), "{cut}");
    }
    let pi = std::f64::consts::PI;
    for (cuts, truth) in [
        ("'LambertW(x) > -2'", 6.0 * (3.0 + (-1_f64).exp())),
        ("'(x + sin(y)/2)^2 + y^2 < 1', '1/(x + sin(y)/2) > 2'", pi / 6.0 + 3_f64.sqrt() / 4.0),
    ] {
        let (value, error) = area(cuts)?;
        assert!((value - truth).abs() <= error + 1e-14, "{cuts}: {value}");
    }
    Ok(())
}

#[test]
fn defects_that_cancel_or_are_tiny_are_no_smooth_space() -> Result<()> {
    for lines in [
        "metric = '((x - 1)^2 + y^2)/((x + 1)^2 + y^2)*(dx^2 + dy^2)'; assume = 'x^2 + y^2 < 4'; boundary = 'x^2 + y^2 = 4'",
        "metric = 'dx^2 + x^4*dy^2'; domain = {x = [-1, 1], y = [0, '2*pi']}; boundary = 'x = -1, x = 1'",
        "metric = 'dx^2 + x^2*dy^2'; domain = {x = [0, 1], y = [0, '2*pi + 10^-20']}; boundary = 'x = 1'",
    ] {
        let chi = euler(&format!("coordinates = 'x, y'; {lines}"))?.characteristic(&Integration::new());
        assert_eq!(chi.expect_err(lines).kind(), pfaff::ErrorKind::Singular, "{lines}");
    }
    Ok(())
}
