//! Gauss-Bonnet with corners, curved edges, ends and cones.

use pfaff::{Algorithm, Density, GeometryBuilder, Integration, Result, Status};

use crate::{assert_equals, cases, catalog, geometry};

const FLAT: &str = "coordinates = 'x, y'\nmetric = 'dx^2 + dy^2'";
const ROUND: &str = "coordinates = 'x, y'\nmetric = '4*(dx^2 + dy^2)/(1 + x^2 + y^2)^2'";
const POLAR: &str = "coordinates = 'r, phi'\nmetric = 'dr^2 + r^2*dphi^2'";
const BALL: &str = "coordinates = 'r, a, b, c'\nmetric = 'dr^2 + r^2*(da^2 + sin(a)^2*(db^2 + sin(b)^2*dc^2))'";

fn euler(space: &str, region: &str) -> Result<Density> {
    Ok(geometry(&format!("{space}\n{}", region.replace("; ", "\n")))?.euler_density(Algorithm::Auto))
}

/// Asserts the closed forms of the integral, the boundary, the corners, the cones and χ.
#[track_caller]
fn assert_terms(e: &Density, expected: &str) {
    let terms = [Density::integrate, Density::integrate_boundary, Density::integrate_corners, Density::integrate_cones];
    for (term, value) in terms.into_iter().chain([Density::characteristic as _]).zip(expected.split(", ")) {
        assert_equals(term(e, &Integration::new()).unwrap().exact().expect(expected), value);
    }
}

#[track_caller]
fn assert_characteristic(e: &Density, how: &Integration, chi: f64, name: &str) {
    let sum = e.characteristic(how).unwrap_or_else(|error| panic!("{name}: {error}"));
    assert!(
        (sum.value().unwrap() - chi).abs() <= sum.error().unwrap() && sum.meets(1e-3),
        "{name}: {sum} is not {chi}"
    );
}

#[test]
fn the_catalogue_has_the_terms_of_the_textbooks() {
    for (name, terms) in [
        ("triangle", "alpha/(2*pi), 0, 1 - alpha/(2*pi), 0, 1"),
        ("spindle", "1/m + 1/n, 0, 0, 2 - 1/m - 1/n, 2"),
        ("modular-domain", "-1/6, 0, 7/6, 0, 1"),
    ] {
        assert_terms(&catalog(name).euler_density(Algorithm::Auto), terms);
    }
}

#[test]
fn surfaces_have_their_angles_and_ends() -> Result<()> {
    let enneper = "coordinates = 'r, phi'\nmetric = '(1 + r^2)^2*(dr^2 + r^2*dphi^2)'";
    let hyperbolic = "coordinates = 'x, y'\nmetric = '(dx^2 + dy^2)/y^2'";
    for (space, region, terms) in [
        (
            FLAT,
            "boundary = 'y = 0, x = a, y = b*x'; assume = 'a > 0, b > 0'; domain = {x = [0, 'a'], y = [0, 'b*x']}",
            "0, 0, 1, 0, 1",
        ),
        (FLAT, "boundary = 'x^2 + y^2 = R^2'; assume = 'x^2 + y^2 < R^2, R > 0'", "0, 1, 0, 0, 1"),
        (
            POLAR,
            "boundary = 'r = 1, phi = 0, phi = 5'; domain = {r = [0, 1], phi = [0, 5]}",
            "0, 5/(2*pi), 1 - 5/(2*pi), 0, 1",
        ),
        (
            POLAR,
            "boundary = 'r = 2, r*sin(phi) = 1'; assume = 'r*sin(phi) > 1'; domain = {r = [0, 2], phi = [0, '2*pi']}",
            "0, 1/3, 2/3, 0, 1",
        ),
        (POLAR, "boundary = 'r = 1'; cones = 'r = 0'; domain = {r = [0, 1], phi = [0, 'pi']}", "0, 1/2, 0, 1/2, 1"),
        (FLAT, "boundary = '|x| + |y| = 1'; assume = '|x| + |y| < 1'", "0, 0, 1, 0, 1"),
        (
            FLAT,
            "boundary = 'x = 0, y = 0, y = min(1, 2 - x)'; domain = {x = [0, 2], y = [0, 'min(1, 2 - x)']}",
            "0, 0, 1, 0, 1",
        ),
        ("complex = 'z'\npotential = 'z*conj(z)'", "boundary = 'abs(z) = 2'; assume = 'abs(z) < 2'", "0, 1, 0, 0, 1"),
        (ROUND, "boundary = 'y = 0'; assume = 'y > 0'", "1, 0, 0, 0, 1"),
        (enneper, "boundary = 'r = inf'; domain = {r = [0, 'inf'], phi = [0, '2*pi']}", "-2, 3, 0, 0, 1"),
        (
            hyperbolic,
            "boundary = 'x = -1, x = 1, y = sqrt(1 - x^2)'; domain = {x = [-1, 1], y = ['sqrt(1 - x^2)', 'inf']}",
            "-1/2, 0, 3/2, 0, 1",
        ),
    ] {
        assert_terms(&euler(space, region)?, terms);
    }
    Ok(())
}

#[test]
fn four_dimensions_have_corners_of_every_codimension() -> Result<()> {
    let angles = "a = [0, 'pi/2'], b = [0, 'pi'], c = [0, '2*pi']";
    let half = format!("boundary = 'r = 1, a = pi/2'; domain = {{r = [0, 1], {angles}}}");
    assert_terms(&euler(BALL, &half)?, "0, 1/2, 1/2, 0, 1");
    let caps = "coordinates = 'a, b, c, k'\nmetric = 'da^2 + sin(a)^2*db^2 + dc^2 + sin(c)^2*dk^2'";
    let region = "boundary = 'a = pi/3, c = u'; assume = '0 < u < pi'; domain = {a = [0, 'pi/3'], b = [0, '2*pi'], c = [0, 'u'], k = [0, '2*pi']}";
    assert_terms(&euler(caps, region)?, "(1 - cos(u))/2, 1/2, cos(u)/2, 0, 1");
    let instanton = GeometryBuilder::catalog("eguchi-hanson")?.boundary("r = inf").build()?;
    assert_terms(&instanton.euler_density(Algorithm::Auto), "3/2, 1/2, 0, 0, 2");
    Ok(())
}

#[test]
fn faces_with_no_closed_form_are_counted_too() -> Result<()> {
    let strip = "coordinates = 'u, v'\nembedding = '(2 + v*cos(u/2))*cos(u), (2 + v*cos(u/2))*sin(u), v*sin(u/2)'";
    let egg = "coordinates = 'x, y, z'\nequations = 'x^2 + y^2 + z^2/4 = 1'";
    for (space, region, chi) in [
        (strip, "boundary = 'v = -1, v = 1'; domain = {u = [0, '2*pi'], v = [-1, 1]}", 0.0),
        (FLAT, "boundary = 'x^2 + y^2 = 1'; assume = 'x^2 + y^2 > 1'; domain = {x = [-2, 2], y = [-2, 2]}", -1.0),
        (FLAT, "boundary = 'y = cos(x), y = x/2, x = 0'; assume = 'x/2 < y < cos(x)'; domain = {x = [0, 2]}", 1.0),
        (
            ROUND,
            "boundary = 'x^4 + y^4 + x*y = 1'; assume = 'x^4 + y^4 + x*y < 1'; domain = {x = [-2, 2], y = [-2, 2]}",
            1.0,
        ),
        (
            POLAR,
            "boundary = 'r = 1, r*cos(phi) = 0'; assume = 'r*cos(phi) > 0'; domain = {r = [0, 1], phi = [0, '2*pi']}",
            1.0,
        ),
        (egg, "boundary = 'x = 0, z = 1'; domain = {x = [0, 2], y = [-2, 2], z = [1, 3]}", 1.0),
    ] {
        assert_characteristic(&euler(space, region)?, &Integration::new().tolerance(2e-4), chi, region);
    }
    let bump = "coordinates = 'r, phi'\nmetric = '(2 + exp(-r^2)*r*cos(phi))*(dr^2 + r^2*dphi^2)'";
    let end = euler(bump, "boundary = 'r = inf'; domain = {r = [0, 'inf'], phi = [0, '2*pi']}")?
        .integrate_boundary(&Integration::new())?;
    assert!(end.status() != Status::Estimated && (end.value().unwrap() - 1.0).abs() <= end.error().unwrap(), "{end}");
    Ok(())
}

#[test]
fn curved_regions_reach_the_full_tolerance() -> Result<()> {
    let sphere = "coordinates = 't, p'\nmetric = 'dt^2 + sin(t)^2*dp^2'\ndomain = {t = [0, 'pi'], p = [0, '2*pi']}";
    let polar = format!("{POLAR}\ndomain = {{r = [0, 5], p = [0, '2*pi']}}").replace("phi", "p");
    for (space, inequalities) in [
        (sphere, "sin(t)*cos(p) + cos(t) > 1/2"),
        (&polar, "r*cos(p) < 1, r*sin(p) < 1, r*(cos(p) + sin(p)) > -1"),
        (ROUND, "x^4 + y^4 + x*y < 1"),
        (ROUND, "max(|x|, |y|) < 1"),
        (ROUND, "y > x^2, x > y^2"),
        // These cross where no closed form tells, and only the cuts bound them.
        (ROUND, "x^2 + 2*y^2 + x*y/2 < 1, 2*(x - 1/5)^2 + y^2 < 1, x^2 + y^2 - x*y + y/3 < 4/5"),
        (ROUND, "x^4 + y^4 < 1, x - y/2 > -1/2, x*y < 1/4 + x/10"),
        (ROUND, "x^4 + y^4 < 1, y > -exp(-x/2)/2, y < 7/10 - sin(2*x)/5"),
        // The first two walls meet where u⁴ = 1 for an exponential u, and the next two only at infinity.
        (ROUND, "y > -exp(-3*x/5)/2, y > -exp(x/5)/2, x^2 + y^2 < 1"),
        (ROUND, "x*y < 1/4 + x/10, x*y < 1/4 - x/10, x^2 + y^2 < 1"),
    ] {
        let region = format!("assume = '{inequalities}'; boundary = '{}'", inequalities.replace(['<', '>'], "="));
        let sum = euler(space, &region)?.characteristic(&Integration::new())?;
        assert!((sum.value().unwrap() - 1.0).abs() <= sum.error().unwrap() && sum.meets(1e-8), "{region}: {sum}");
    }
    Ok(())
}

#[test]
fn a_part_of_a_manifold_of_equations_has_the_area_of_its_normals() -> Result<()> {
    let space = "coordinates = 'x, y, z'\ndomain = {x = [-4, 4], y = [-4, 4], z = [-4, 4]}";
    for (region, bulk) in [
        ("equations = 'x^2 + y^2 + z^2 = 1'; assume = 'z > 1/3'; boundary = 'z = 1/3'", 2.0 / 3.0),
        ("equations = 'x^2 + y^2 + z^2 = 1'; assume = 'x > 0, y > 0, z > 0'; boundary = 'x = 0, y = 0, z = 0'", 0.25),
        ("equations = 'x^2 + y^2 - z^2 = 1'; assume = '-1 < z < 1'; boundary = 'z = -1, z = 1'", -2.0 / 3.0_f64.sqrt()),
        ("equations = '(x^2 + y^2 + z^2 + 3)^2 = 16*(x^2 + y^2)'; assume = 'x > 0'; boundary = 'x = 0'", 0.0),
        // Two faces of the box cut off the tips, where the normals are along (15, 0, ±4).
        ("equations = 'x^2 + y^2 + z^2/25 = 1'; boundary = 'z = -4, z = 4'", 2.0 * 4.0 / 241.0_f64.sqrt()),
    ] {
        let found = euler(space, region)?.integrate(&Integration::new())?;
        assert!(
            (found.value().unwrap() - bulk).abs() <= found.error().unwrap() + 1e-15 && found.meets(1e-8),
            "{region}: {found}"
        );
    }
    Ok(())
}

#[test]
fn edges_with_no_closed_form_on_a_manifold_of_equations_have_their_terms() -> Result<()> {
    let space = "coordinates = 'x, y, z'\ndomain = {x = [-2, 2], y = [-2, 2], z = [-2, 2]}";
    // A symmetry takes each part onto as many copies as fill a sphere. The saddle has only its own estimate.
    for (equation, inequalities, bulk) in [
        ("x^4 + y^4 + z^4 + x^2*y*z/5 = 1", "3*x/5 + 9*y/10 + z > 0", Some(1.0)),
        ("x^4 + y^4 + z^4 + x^2*y^2*z^2 = 1", "x + 2*y > 0, y - 2*x > 0", Some(0.5)),
        ("z = x*y", "x^2 + y^2 + z^2 < 1", None),
    ] {
        let boundary = inequalities.replace(['<', '>'], "=");
        let region = format!("equations = '{equation}'; assume = '{inequalities}'; boundary = '{boundary}'");
        let (form, how) = (euler(space, &region)?, Integration::new());
        let (found, estimate) = (form.integrate(&how)?, form.integrate(&how.clone().estimate(true).tolerance(1e-2))?);
        let (truth, doubt) = bulk.map_or((estimate.value().unwrap(), estimate.error().unwrap()), |bulk| (bulk, 1e-15));
        assert!((found.value().unwrap() - truth).abs() <= found.error().unwrap() + doubt, "{region}: {found}");
        assert!(found.meets(1e-8), "{region}: {found}");
        assert_eq!(form.characteristic(&how)?.exact(), Some(&1.into()), "{region}");
    }
    Ok(())
}

#[test]
fn what_is_not_counted_is_refused_by_name() -> Result<()> {
    let branched = "coordinates = 'x, y'\nmetric = '(x^2 + y^2)*(dx^2 + dy^2)'";
    let square = "boundary = 'x = -1, x = 1, y = -1, y = 2'; domain = {x = [-1, 1], y = [-1, 2]}";
    for (space, region, words) in [
        (
            POLAR,
            "boundary = 'r = 2'; assume = 'r > 1'; domain = {r = [0, 2], phi = [0, '2*pi']}",
            "add \"r = 1\" to `boundary`",
        ),
        (POLAR, "boundary = 'r = 1'; domain = {r = [0, 1], phi = [0, '4*pi']}", "add \"r = 0\" to `cones`"),
        (POLAR, "boundary = 'r = 1'; cones = 'r = 2'; domain = {r = [1, 2], phi = [0, 1]}", "no cone"),
        (FLAT, "boundary = 'y = 0, y = 1 + x'; domain = {x = [0, 1], y = [0, '1 + x']}", "x = 0 is neither a seam"),
        (
            FLAT,
            "boundary = 'y = 0, x = -1, x = 1, y = 1 + |x|'; domain = {x = [-1, 1], y = [0, '1 + |x|']}",
            "not smooth",
        ),
        // Three sectors touch at the monkey saddle, and the corners that are missed there make a whole turn.
        (
            "coordinates = 'x, y, z'\nequations = 'z = x*y*(x - y)'",
            "assume = 'z > 0, x^2 + y^2 < 1'; boundary = 'z = 0, x^2 + y^2 = 1'; domain = {x = [-2, 2], y = [-2, 2], z = [-2, 2]}",
            "not smooth at x = 0, y = 0, z = 0",
        ),
        (branched, square, "singular at x = 0, y = 0"),
        ("coordinates = 'x, y'\nmetric = 'dx^2 - dy^2'", square, "positive metric"),
    ] {
        let error = euler(space, region)?.characteristic(&Integration::new()).unwrap_err();
        assert!(error.to_string().contains(words), "`{words}` is missing from: {error}");
    }
    let short = GeometryBuilder::catalog("schwarzschild-euclidean")?.domain("tau", 0, "4*pi*M").boundary("r = inf");
    assert!(short.build()?.euler_form()?.characteristic().unwrap_err().message().contains("cone of 1/2 turns"));
    Ok(())
}

#[test]
fn a_metric_may_come_in_pieces() -> Result<()> {
    let region = "boundary = 'r = 2'; domain = {r = [0, 2], phi = [0, '2*pi']}";
    for (radius, terms) in [
        ("min(r, 1)", "1, 0, 0, 0, 1"),
        ("r + (r - 1)*Heaviside(r - 1)", "-1, 2, 0, 0, 1"),
        ("Piecewise((r, r <= 1), (sqrt(8*r - 7), True))", "-1/3, 4/3, 0, 0, 1"),
        ("Piecewise[{{r, 0 < r < 1}}, 1]", "1, 0, 0, 0, 1"),
    ] {
        assert_terms(&euler(&format!("coordinates = 'r, phi'\nmetric = 'dr^2 + ({radius})^2*dphi^2'"), region)?, terms);
    }
    Ok(())
}

#[test]
fn a_plot_shows_the_edges_and_the_corners() -> Result<()> {
    let svg =
        euler(ROUND, "boundary = 'y = 0, x = 1, y = x^2 + x'; domain = {x = [0, 1], y = [0, 'x^2 + x']}")?.plot(&[])?;
    assert_eq!([svg.matches("class=\"boundary\"").count(), svg.matches("class=\"corner\"").count()], [1, 3]);
    Ok(())
}

#[test]
fn random_curved_polygons_are_discs() -> Result<()> {
    for mut random in cases(12) {
        let mut c = || format!("({}/10)", random.i32(-4..=4));
        let metric = format!(
            "exp({}*x*y + {}*sin(2*x))*dx^2 + (1 + {}*x^2*y/4)*dy^2 + {}*cos(x + y)*dx*dy/2",
            c(),
            c(),
            c(),
            c()
        );
        let (low, high) = (format!("{}*x*(1 - x)", c()), format!("1 + {}*sin(3*x)", c()));
        let (side, top) = (format!("x + y + {}*x*y/4", c()), format!("x*(1 + {}*x)", c()));
        let quadrangle = format!(
            "boundary = 'x = 0, x = 1, y = {low}, y = {high}'; domain = {{x = [0, 1], y = ['{low}', '{high}']}}"
        );
        let triangle =
            format!("boundary = 'x = 1, y = {low}, y = {top}'; domain = {{x = [0, 1], y = ['{low}', '{top}']}}");
        let pentagon = format!(
            "boundary = 'x = 0, x = 1, y = 0, y = 1, {side} = 3/2'; assume = '{side} < 3/2'; domain = {{x = [0, 1], y = [0, 1]}}"
        );
        let (region, space) = (
            random.choice([quadrangle, triangle, pentagon]).unwrap(),
            format!("coordinates = 'x, y'\nmetric = '{metric}'"),
        );
        assert_characteristic(
            &euler(&space, &region)?,
            &Integration::new().numeric(random.bool()),
            1.0,
            &format!("{metric}; {region}"),
        );
    }
    Ok(())
}

#[test]
fn random_boxes_in_four_dimensions_are_balls() -> Result<()> {
    let faces = ["x", "y", "z", "w"].map(|x| format!("{x} = 0, {x} = 1")).join(", ");
    let region = format!("boundary = '{faces}'; domain = {{x = [0, 1], y = [0, 1], z = [0, 1], w = [0, 1]}}");
    for mut random in cases(2) {
        let mut c = || format!("({}/10)", random.i32(1..=4) * random.choice([-1, 1]).unwrap());
        let metric = format!(
            "(1 + {}*y*z)*dx^2 + (1 + {}*x^2)*dy^2 + (1 + {}*w)*dz^2 + (1 + {}*z^2)*dw^2 + {}*x*dy*dw",
            c(),
            c(),
            c(),
            c(),
            c()
        );
        let space = format!("coordinates = 'x, y, z, w'\nmetric = '{metric}'");
        assert_characteristic(
            &euler(&space, &region)?,
            &Integration::new().numeric(true).tolerance(1e-5),
            1.0,
            &metric,
        );
    }
    Ok(())
}

#[test]
fn a_disc_may_have_many_holes() -> Result<()> {
    let holes = Vec::from_iter((0..8).map(|k| format!("(x - {})^2 + (y - {})^2", 3 * (k % 3) - 3, 3 * (k / 3) - 3)));
    let faces = |inside: &str, outside: &str| {
        format!("x^2 + y^2 {inside} 49, {} {outside} 1", holes.join(&format!(" {outside} 1, ")))
    };
    // The density is -1/100π, and the area is 41π.
    let disc = euler(
        "coordinates = 'x, y'\nmetric = 'exp((x^2 + y^2)/100)*(dx^2 + dy^2)'",
        &format!("assume = '{}'; boundary = '{}'", faces("<", ">"), faces("=", "=")),
    )?;
    assert!((disc.integrate(&Integration::new())?.value().unwrap() + 0.41).abs() < 1e-8);
    assert_eq!(disc.characteristic(&Integration::new())?.to_string(), "-7");
    Ok(())
}
