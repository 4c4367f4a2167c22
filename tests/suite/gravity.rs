//! Cones along submanifolds, ends that cancel, the boundary term of a class, and series over a region that moves.

use pfaff::{Algorithm, Class, Density, ErrorKind, Expr, Geometry, GeometryBuilder, Integration, Result};

use crate::{assert_equals, cases, expr, geometry};

const SPHERE: &str = "theta = [0, 'pi'], phi = [0, '2*pi']";
const ROUND: &str = "(dtheta^2 + sin(theta)^2*dphi^2)";

fn space(lines: &str) -> Geometry {
    geometry(&lines.replace("; ", "\n")).unwrap_or_else(|error| panic!("{error}"))
}

fn euler(lines: &str) -> Density {
    space(lines).euler_density(Algorithm::Auto)
}

/// Asserts the closed forms of the cones and of χ.
#[track_caller]
fn assert_cones(lines: &str, cones: &str, chi: &str) {
    let (e, how) = (euler(lines), Integration::new());
    assert_equals(e.integrate_cones(&how).expect(lines).exact().expect(lines), cones);
    assert_eq!(e.characteristic(&how).expect(lines).to_string(), chi, "{lines}");
}

#[test]
fn a_cone_adds_its_deficit_times_the_characteristic_of_its_axis() {
    let schwarzschild = format!(
        "coordinates = 'tau, r, theta, phi'; metric = '(1 - 2*M/r)*dtau^2 + dr^2/(1 - 2*M/r) + r^2*{ROUND}'; \
         assume = 'M > 0, beta > 0'; boundary = 'r = inf'; domain = {{tau = [0, 'beta'], r = ['2*M', 'inf'], {SPHERE}}}"
    );
    assert_cones(&format!("{schwarzschild}; cones = 'r = 2*M'"), "2*(1 - beta/(8*pi*M))", "2");
    let unlisted = euler(&schwarzschild).characteristic(&Integration::new()).unwrap_err();
    assert!(unlisted.help().unwrap().contains("add \"r = 2*M\" to `cones`"), "{unlisted}");

    let spindles = format!(
        "coordinates = 'u, v, theta, phi'; metric = 'du^2 + a^2*sin(u)^2*dv^2 + dtheta^2 + b^2*sin(theta)^2*dphi^2'; \
         assume = 'a > 0, b > 0'; domain = {{u = [0, 'pi'], v = [0, '2*pi'], {SPHERE}}}"
    );
    assert_cones(&format!("{spindles}; cones = 'u = 0, u = pi, theta = 0, theta = pi'"), "4 - 4*a*b", "4");

    // The axis is a 2-sphere through both poles.
    let orbifold = format!(
        "coordinates = 'u, v, theta, phi'; metric = 'du^2 + sin(u)^2*(dv^2 + sin(v)^2*{ROUND})'; \
         cones = 'theta = 0, theta = pi'; domain = {{u = [0, 'pi'], v = [0, 'pi'], theta = [0, 'pi'], phi = [0, '2*pi/3']}}"
    );
    assert_cones(&orbifold, "4/3", "2");

    let string = "coordinates = 'r, phi, s, t'; metric = 'dr^2 + r^2*dphi^2/4 + ds^2 + s^2*dt^2'; cones = 'r = 0'; \
        boundary = 'r = 1, s = 1'; domain = {r = [0, 1], phi = [0, '2*pi'], s = [0, 1], t = [0, '2*pi']}";
    assert_cones(string, "1/2", "1");
}

#[test]
fn a_twisted_horizon_has_its_angle() {
    // The smooth period is 144π/5, and this is n times that.
    let kerr = format!(
        "coordinates = 'tau, r, theta, phi'; \
         metric = 'D/S*(dtau + 3*sin(theta)^2*dphi)^2 + sin(theta)^2/S*((r^2 - 9)*dphi - 3*dtau)^2 + S*(dr^2/D + dtheta^2)'; \
         let = {{S = 'r^2 - 9*cos(theta)^2', D = '(r - 9)*(r + 1)'}}; assume = 'n > 0'; boundary = 'r = inf'; \
         cones = 'r = 9'; domain = {{tau = [0, '144*pi*n/5'], r = [9, 'inf'], {SPHERE}}}"
    );
    assert_cones(&kerr, "2 - 2*n", "2");
}

#[test]
fn ends_may_diverge_or_lie_at_a_finite_coordinate() {
    let polar = |metric: &str, low: &str, high: &str, ends: &str| {
        format!(
            "coordinates = 'r, t'; metric = '{metric}'; boundary = '{ends}'; domain = {{r = ['{low}', '{high}'], t = [0, '2*pi']}}"
        )
    };
    let static_space = |f: &str, period: &str, ends: &str| {
        format!(
            "coordinates = 'tau, r, theta, phi'; metric = 'f*dtau^2 + dr^2/f + r^2*{ROUND}'; let = {{f = '{f}'}}; \
             assume = 'h > 0'; boundary = '{ends}'; domain = {{tau = [0, '{period}'], r = ['h', 'inf'], {SPHERE}}}"
        )
    };
    let disc = "coordinates = 'x, y'; metric = '(dx^2 + dy^2)/(1 - x^2 - y^2)^2'; assume = 'x^2 + y^2 < 1'";
    for (lines, diverges, chi) in [
        (polar("dr^2 + sinh(r)^2*dt^2", "0", "inf", "r = inf"), true, "1"),
        (polar("(dr^2 + r^2*dt^2)/(1 - r^2)^2", "0", "1", "r = 1"), true, "1"),
        (polar("dr^2 + cosh(r)^2*dt^2", "-inf", "inf", "r = inf, r = -inf"), true, "0"),
        (polar("(dr^2 + r^2*dt^2)/(r*log(r))^2", "0", "1/2", "r = 0, r = 1/2"), false, "0"),
        (format!("{disc}; boundary = 'x^2 + y^2 = 1'"), true, "1"),
        (static_space("1 + r^2 - h*(1 + h^2)/r", "4*pi*h/(1 + 3*h^2)", "r = inf"), true, "2"),
        (static_space("(1 - h/r)^2", "7", "r = inf, r = h"), false, "0"),
    ] {
        let (e, how) = (euler(&lines), Integration::new());
        assert_eq!(e.integrate(&how).is_err_and(|error| error.kind() == ErrorKind::Divergent), diverges, "{lines}");
        assert_eq!(e.characteristic(&how).expect(&lines).to_string(), chi, "{lines}");
    }
    let wrong_period = euler(&static_space("1 + r^2 - h*(1 + h^2)/r", "7", "r = inf"));
    assert!(wrong_period.characteristic(&Integration::new()).unwrap_err().message().contains("cone"));
}

/// Hitchin (1974) found η of the Berger sphere.
#[test]
fn the_total_of_l_does_not_change_when_the_inside_of_a_ball_is_deformed() -> Result<()> {
    for mut random in cases(3) {
        let squash = format!("({}/7)", random.i32(8..20));
        let mut bump = || format!("(1 + {}/5*r^2*(1 - r^2))", random.i32(1..9));
        let fibre = format!("(1 + ({squash} - 1)*r^2)*{}", bump());
        let ball = space(&format!(
            "coordinates = 'r, theta, phi, psi'; boundary = 'r = 1'; \
             coframe = 'dr, r*{0}*dtheta/2, r*{0}*sin(theta)*dphi/2, r*{fibre}*(dpsi + cos(theta)*dphi)/2'; \
             domain = {{r = [0, 1], {SPHERE}, psi = [0, '4*pi']}}",
            bump()
        ));
        let l = ball.class_density(Class::L);
        let eta = expr(&format!("-2*(1 - {squash}^2)^2/3")).evaluate(&[])?;
        for how in [Integration::new(), Integration::new().numeric(true)] {
            let total = l.total(&how)?;
            assert!((total.value().unwrap() - eta).abs() <= total.error().unwrap() + 1e-12, "{total} is not {eta}");
            assert!((l.integrate(&how)?.value().unwrap() - eta).abs() > 1e-3);
        }
    }
    Ok(())
}

#[test]
fn the_total_of_l_is_a_conformal_invariant() -> Result<()> {
    let ball = space(
        "coordinates = 'x, y, z, w'; metric = '(dx^2 + dy^2 + dz^2 + dw^2)*(2 + x*y + z)'; \
         assume = 'x^2 + y^2 + z^2 + w^2 < 1'; boundary = 'x^2 + y^2 + z^2 + w^2 = 1'",
    );
    let total = ball.class_density(Class::L).total(&Integration::new())?;
    assert!(total.value().unwrap().abs() < 1e-9, "{total}");
    Ok(())
}

/// The deflection is 4M/b + 15πM²/4b² - 3πQ²/4b² to the second order (Keeton and Petters, 2005).
#[test]
fn light_bends_by_the_curvature_beyond_its_path() -> Result<()> {
    let optical = |f: &str, ray: &str| {
        let space = Geometry::builder("phi, r").metric("dr^2/f^2 + r^2*dphi^2/f").define("f", f);
        space.assume("b > 0, M > 0").domain("phi", 0, "pi").domain("r", ray, "inf")
    };
    let angle = |space: GeometryBuilder| -> Result<Expr> {
        Ok(space.build()?.euler_form()?.integrate()?.exact().unwrap() * expr("-2*pi"))
    };
    let bent = optical("1 - 2*M/r", "1/(sin(phi)/b + M*(1 + cos(phi)^2)/b^2)").order("M", 2);
    for space in [bent.clone(), bent.assume("r > 2*M")] {
        assert_equals(&angle(space)?, "4*M/b + 15*pi*M^2/(4*b^2)");
    }
    let charged = optical("1 - 2*M/r + Q^2/r^2", "b/sin(phi)").order("M", 1).order("Q", 2);
    assert_equals(&angle(charged)?, "4*M/b - 3*pi*Q^2/(4*b^2) - 8*M*Q^2/(3*b^3)");
    Ok(())
}

#[test]
fn the_terms_of_faces_are_expanded_too() -> Result<()> {
    let cap = GeometryBuilder::catalog("cap")?.order("alpha", 2).build()?.euler_form()?;
    assert_equals(cap.integrate()?.exact().unwrap(), "alpha^2/2");
    assert_equals(cap.integrate_boundary()?.exact().unwrap(), "1 - alpha^2/2");
    assert_eq!(cap.characteristic()?.to_string(), "1");
    Ok(())
}

#[test]
fn unknown_functions_integrate_to_a_change() -> Result<()> {
    let bianchi = Geometry::builder("t").metric("dt^2 + a(t)^2*s1^2 + b(t)^2*s2^2 + c(t)^2*s3^2");
    let bianchi = bianchi.d("s1", "s2^s3").d("s2", "s3^s1").d("s3", "s1^s2").volume("16*pi^2").domain("t", "t0", "t1");
    let values = [("a(t)", "1 + t"), ("b(t)", "2 - t^2/9"), ("c(t)", "t")];
    let special =
        values.iter().fold(bianchi.clone(), |space, (f, value)| space.set(*f, *value)).set("t0", 1).set("t1", 2);
    for class in [None, Some(Class::Pontryagin)] {
        let integral = |space: &GeometryBuilder| -> Result<_> {
            let space = space.build()?;
            class.map_or_else(|| space.euler_form(), |class| space.class(class))?.integrate()
        };
        let general = integral(&bianchi)?;
        assert!(general.to_string().starts_with("F(t1) - F(t0)\n  where F(t) = "), "{general}");
        // A geometry puts the functions into the general result.
        let reader = special.clone().function(general.exact().unwrap().clone()).build()?;
        assert!((reader.functions()[0].evaluate(&[])? - integral(&special)?.value().unwrap()).abs() < 1e-7);
    }
    Ok(())
}

#[test]
fn a_total_needs_a_term_for_each_face() -> Result<()> {
    let instanton = GeometryBuilder::catalog("eguchi-hanson")?.set("a", 1).boundary("r = inf");
    for (space, cause) in
        [(instanton.clone().domain("psi", 0, "4*pi"), "cone"), (instanton.domain("r", 2, "inf"), "r = 2")]
    {
        let error = space.build()?.class_density(Class::L).total(&Integration::new()).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
    Ok(())
}

#[test]
fn an_end_recedes_beyond_every_parameter() {
    let outside = "coordinates = 'x, y'; metric = 'dx^2 + dy^2'; assume = 'x^2 + y^2 > a^2, a > 0'; \
        boundary = 'x^2 + y^2 = a^2, x = inf, x = -inf, y = inf, y = -inf'";
    assert_eq!(euler(outside).characteristic(&Integration::new()).unwrap().to_string(), "0");
}
