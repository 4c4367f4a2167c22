use pfaff::{Algorithm, Class, DifferentialForm, Expr, Geometry, GeometryBuilder, Quantity, Result, Roots};

use crate::{assert_equals, catalog, expr};

const SPHERE: &str = "theta, phi";

fn on_sphere(builder: GeometryBuilder) -> Result<Geometry> {
    builder.domain("theta", 0, "pi").domain("phi", 0, "2*pi").build()
}

/// A metric without symmetries, so that no term hides.
fn lopsided() -> Geometry {
    Geometry::builder("w x y z")
        .metric("(1 + x^2) dw^2 + dx^2 + (2 + z) dy^2 + (1 + w*y) dz^2 + x dw dy + z dx dy")
        .build()
        .unwrap()
}

#[test]
fn closed_manifolds_and_instantons_have_their_known_integrals() -> Result<()> {
    let known = "sphere-2 2, sphere-5 0, sphere-6 2, sphere-12 2, stereographic-8 2, torus 0, flat-torus-4 0, s2-x-s2 4, s2-x-torus 0, cp-1 2, \
                 cp-2 3, cp-2-polar 3, cp-3 4, cp-4 5, catenoid -2, eguchi-hanson 3/2, schwarzschild-euclidean 2, taub-nut 1, taub-bolt 2";
    for (name, chi) in known.split(", ").filter_map(|pair| pair.split_once(' ')) {
        assert_eq!(catalog(name).euler_form()?.integrate()?.exact(), Some(&expr(chi)), "{name}");
    }
    let ellipsoid = catalog("ellipsoid").euler_form()?.integrate()?;
    assert!(ellipsoid.exact().is_none() && (ellipsoid.value().unwrap() - 2.0).abs() <= ellipsoid.error().unwrap());
    Ok(())
}

#[test]
fn every_entry_of_the_catalogue_has_a_curvature() -> Result<()> {
    for (name, title) in pfaff::catalog::entries() {
        let geometry = catalog(&name.replace('N', "2"));
        assert_eq!(
            geometry.name(),
            Some(title.replace("N-", "2-").as_str()).filter(|_| name.ends_with('N')).or(Some(&title))
        );
        let forms = pfaff::Budget::default()
            .max_work(400_000_000)
            .run(|| geometry.curvature()?.short(&[pfaff::Request::forms()]))?;
        assert_eq!(
            forms.0.value()[0].is_empty(),
            ["flat", "minkowski", "ball", "annulus"].iter().any(|flat| name.starts_with(flat)),
            "{name}"
        );
    }
    Ok(())
}

#[test]
fn the_three_pfaffians_agree_on_curved_spaces() -> Result<()> {
    for geometry in ["kerr", "myers-perry-6", "cp-3", "sphere-8", "cp-4"].map(catalog).into_iter().chain([lopsided()]) {
        let [first, others @ ..] = [Algorithm::Expansion, Algorithm::Faddeev, Algorithm::Bsgs]
            .map(|algorithm| geometry.euler_form_by(algorithm).unwrap());
        assert_ne!(*first.density(), 0.into());
        for other in others {
            assert!(first.density().equals(other.density())?);
        }
    }
    Ok(())
}

#[test]
fn the_scalar_is_an_eighth_of_gauss_bonnet_in_any_signature() -> Result<()> {
    for geometry in ["kerr-newman", "flrw", "kasner", "cp-2"].map(catalog).into_iter().chain([lopsided()]) {
        assert!(
            geometry
                .curvature()?
                .invariant(Quantity::GaussBonnet)?
                .equals(&(8 * geometry.euler_form()?.scalar().unwrap()))?
        );
    }
    Ok(())
}

#[test]
fn the_euler_form_is_natural_under_a_change_of_chart() -> Result<()> {
    let chart = |x: &str, y: &str, coordinates: &str| {
        let metric = format!("(1 + ({y})^2) (Dt[{x}])^2 + exp({x}) (Dt[{y}])^2 + ({y}) Dt[{x}] Dt[{y}]/9");
        Geometry::builder(coordinates).metric(metric).build()?.euler_form()
    };
    let (old, new) = (chart("x", "y", "x y")?, chart("u^3 + v", "u - v", "u v")?);
    let jacobian = expr("3*u^2 + 1");
    let pulled_back = old.density().substitute("x", &expr("u^3 + v")).substitute("y", &expr("u - v")) * jacobian;
    let point = [("u", 0.7), ("v", -0.4)];
    assert!((pulled_back.evaluate(&point)? / new.density().evaluate(&point)? - 1.0).abs() < 1e-12);
    Ok(())
}

#[test]
fn every_description_of_the_sphere_gives_one_form() -> Result<()> {
    let start = || Geometry::builder(SPHERE);
    for builder in [
        start().metric([["1", "0"], ["0", "sin(theta)^2"]]),
        start().coframe(["dtheta", "sin(theta) dphi"]),
        start().embedding(["sin(theta) cos(phi)", "sin(theta) sin(phi)", "cos(theta)"]),
        start().connection([["0", "-cos(theta) dphi"], ["cos(theta) dphi", "0"]]),
        start().curvature("[[0, w], [-w, 0]]").define("w", "sin(theta) dtheta∧dphi"),
        // The Levi-Civita connection in the frame of the coordinates.
        start()
            .connection([["0", "-sin(theta) cos(theta) dphi"], ["cot(theta) dphi", "cot(theta) dtheta"]])
            .fibre_metric("diag(1, sin(theta)^2)"),
    ] {
        assert_eq!(on_sphere(builder)?.euler_form()?.to_string(), "sin(theta)/(2*pi) dtheta∧dphi");
    }
    assert_equals(
        start().metric("dtheta^2 + sin(theta)^2 dphi^2").build()?.euler_form()?.density(),
        "Abs(sin(theta))/(2*pi)",
    );
    Ok(())
}

#[test]
fn an_indefinite_fibre_metric_matches_the_lorentzian_metric() -> Result<()> {
    let start = || Geometry::builder("t x");
    let metric = start().coframe(["dt", "cosh(t) dx"]).signature("-+").build()?.euler_form()?;
    let bundle = start()
        .connection([["0", "sinh(t) dx"], ["sinh(t) dx", "0"]])
        .fibre_metric("diag(-1, 1)")
        .build()?
        .euler_form()?;
    assert_equals(metric.density(), "-cosh(t)/(2*pi)");
    assert_eq!(bundle.density(), metric.density());
    Ok(())
}

#[test]
fn einstein_spaces_have_their_curvature() -> Result<()> {
    for builder in [
        GeometryBuilder::catalog("kerr")?,
        GeometryBuilder::catalog("kerr")?.set("a", "0.5"),
        GeometryBuilder::catalog("taub-bolt")?,
    ] {
        assert!(builder.build()?.curvature()?.tensor(Quantity::Ricci)?.is_zero());
    }
    for builder in [
        GeometryBuilder::catalog("anti-de-sitter")?.set("L", 1),
        Geometry::builder("t x y z").metric("(-dt^2 + dx^2 + dy^2 + dz^2)/z^2"),
        Geometry::builder("t r u v")
            .embedding("cosh(r) cos(t), cosh(r) sin(t), sinh(r) cos(u), sinh(r) sin(u) cos(v), sinh(r) sin(u) sin(v)")
            .signature("--+++"),
    ] {
        let curvature = builder.build()?.curvature()?;
        assert_eq!(curvature.invariant(Quantity::Scalar)?, (-12).into());
        assert!(curvature.tensor(Quantity::Weyl)?.is_zero());
    }
    let friedmann = catalog("flrw").curvature()?.tensor(Quantity::Einstein)?.get(&[0, 0]);
    assert_equals(&friedmann, "3*(a'(t)^2 + k)/a(t)^2");
    Ok(())
}

#[test]
fn the_bianchi_identities_hold() -> Result<()> {
    let geometry = lopsided();
    let (curvature, x) = (geometry.curvature()?, geometry.coordinates());
    let (riemann, gamma, omega) =
        (curvature.tensor(Quantity::Riemann)?, curvature.tensor(Quantity::Christoffel)?, curvature.forms()?);
    let cyclic = [[0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]].map(|indices| riemann.get(&indices));
    assert!(cyclic[0] != 0.into() && Expr::sum(cyclic).equals(&0.into())?);
    let connection = |a: usize, b: usize| {
        (0..4).fold(DifferentialForm::default(), |sum, c| {
            sum + gamma.get(&[a, b, c]) * DifferentialForm::differential(x[c])
        })
    };
    let covariant = (0..4).fold(omega[(0, 1)].d(&x)?, |sum, c| {
        sum - (connection(c, 0) ^ &omega[(c, 1)]) - (connection(c, 1) ^ &omega[(0, c)])
    });
    assert!(covariant.simplify()?.terms().is_empty());
    Ok(())
}

#[test]
fn characteristic_numbers() -> Result<()> {
    let known = "cp-2 pontryagin 3, cp-2 l 1, cp-2 a-hat -1/8, cp-2-polar l 1, cp-4 pontryagin 10, cp-4 l 1, cp-4 a-hat 3/128, s2-x-s2 l 0, \
                 monopole chern 1, tautological chern -1, tautological todd -1/2, tautological-cp-2 chern-character 1/2, \
                 tautological-cp-2 todd 1/12, bpst chern -1, bpst chern-character 1";
    for case in known.split(", ") {
        let [name, class, number] = case.split(' ').collect::<Vec<_>>()[..] else { unreachable!() };
        assert_eq!(catalog(name).class(class.parse()?)?.integrate()?.exact(), Some(&expr(number)), "{case}");
    }
    let (cp2, series) = (catalog("cp-2"), [1.into(), expr("s")]);
    assert_equals(cp2.multiplicative_class(Roots::Pontryagin, &series)?.integrate()?.exact().unwrap(), "3*s");
    assert_equals(&cp2.additive_class(Roots::Pontryagin, &series)?.form().coefficient(&[]), "2");
    Ok(())
}

#[test]
fn the_forms_are_closed_and_e_squared_is_the_top_pontryagin_form() -> Result<()> {
    let plane = Geometry::builder("w x y z")
        .connection("[[0, A], [-A, 0]]")
        .define("A", "x*y dw + sin(w) dz + z^2 dy")
        .build()?;
    let (e, x) = (plane.euler_form()?.form().clone(), plane.coordinates());
    assert!(e.d(&x)?.simplify()?.terms().is_empty());
    let p1 = plane.class(Class::Pontryagin)?.density().clone();
    assert!(p1 != 0.into() && (&e ^ &e).coefficient(&x).equals(&p1)?);

    let cp3 = catalog("cp-3");
    let p1 = cp3.class(Class::Pontryagin)?.form().part(4);
    assert!(!p1.terms().is_empty() && p1.d(&cp3.coordinates())?.simplify()?.terms().is_empty());
    Ok(())
}

#[test]
fn bulk_plus_boundary_is_the_euler_characteristic() -> Result<()> {
    for (name, chi) in [
        ("ball-2", 1),
        ("ball-4", 1),
        ("ball-6", 1),
        ("ball-8", 1),
        ("cap", 1),
        ("annulus", 0),
        ("eguchi-hanson-cut", 2),
    ] {
        assert_eq!(catalog(name).euler_form()?.characteristic()?.exact(), Some(&chi.into()), "{name}");
    }
    let cut = |name: &str, x: &str, low: &str, high: &str| {
        GeometryBuilder::catalog(name).unwrap().domain(x, low, high).boundary(format!("{x} = {high}"))
    };
    let sheared = Geometry::builder("r phi")
        .embedding("r (2 + cos(phi)) cos(phi + r), r (2 + cos(phi)) sin(phi + r), r^2")
        .domain("r", 0, 1)
        .domain("phi", 0, "2 pi");
    for (builder, chi) in [
        (cut("sphere-6", "theta1", "0", "pi/3"), 1.0),
        (cut("schwarzschild-euclidean", "r", "2 M", "5 M"), 2.0),
        (cut("taub-nut", "r", "n", "3 n"), 1.0),
        (cut("cp-2-polar", "r", "0", "2"), 1.0),
        (cut("sphere-4", "theta1", "pi/4", "pi/2").boundary("theta1 = pi/4"), 0.0),
        (sheared.boundary("r = 1"), 1.0),
    ] {
        let sum = builder.build()?.euler_form()?.characteristic()?;
        assert!((sum.value().unwrap() - chi).abs() < 1e-9, "{sum} is not {chi}");
    }
    Ok(())
}
