//! Manifolds and bundles that are not given by a metric in real coordinates.

use pfaff::{Algorithm, Class, Density, ErrorKind, Geometry, GeometryBuilder, Integration, Quantity, Result};

use crate::{assert_equals, catalog, geometry};

#[track_caller]
fn assert_integral(density: &Density, tolerance: f64, expected: f64) {
    let x = density.integrate(&Integration::new().tolerance(tolerance)).unwrap();
    let (value, error) = (x.value().unwrap(), x.error().unwrap());
    assert!((value - expected).abs() <= error && error < 0.5, "{value} ± {error} is not {expected}");
}

fn euler(builder: GeometryBuilder) -> Density {
    builder.build().unwrap().euler_density(Algorithm::Auto)
}

fn in_cube(names: &str, equations: &str, side: i32) -> GeometryBuilder {
    names.split(' ').fold(Geometry::builder(names).equations(equations), |builder, x| builder.domain(x, -side, side))
}

#[test]
fn the_projective_plane_is_the_same_in_five_ways() -> Result<()> {
    let polytope = Geometry::builder("x, a, y, b")
        .inverse_metric([
            ["2 x (1 - 2 x)", "0", "-4 x y", "0"],
            ["0", "1/(2 x) + 1/s", "0", "1/s"],
            ["-4 x y", "0", "2 y (1 - 2 y)", "0"],
            ["0", "1/s", "0", "1/(2 y) + 1/s"],
        ])
        .define("s", "1 - 2 x - 2 y")
        .domain("x", 0, "1/2")
        .domain("y", 0, "1/2 - x")
        .domain("a", 0, "2 pi")
        .domain("b", 0, "2 pi");
    let by_forms = Geometry::builder("r")
        .metric("dr^2 + sin(r)^2 (s1^2 + s2^2 + cos(r)^2 s3^2)")
        .d("s1", "2 s2^s3")
        .d("s2", "2 s3^s1")
        .d("s3", "2 s1^s2")
        .volume("2 pi^2")
        .domain("r", 0, "pi/2");
    let by_potential = Geometry::complex("z, w").potential("log(1 + |z|^2 + |w|^2)");
    for way in [polytope, by_forms, by_potential, GeometryBuilder::catalog("cp-2")?] {
        let form = way.build()?.euler_form()?;
        assert_equals(form.scalar().unwrap(), "24");
        assert_integral(form.source(), 1e-6, 3.0);
    }
    assert_integral(&euler(Geometry::complex("u, v, w").projective()), 1e-3, 3.0);
    Ok(())
}

#[test]
fn random_curves_and_surfaces_obey_the_adjunction_formula() {
    let mut random = fastrand::Rng::with_seed(3);
    for (names, d) in [("u v w", 1), ("u v w", 3), ("u v w", 5), ("t u v w", 2)] {
        let all = Vec::from_iter(names.split(' '));
        let mut term = || {
            format!(
                "{}/7*{}",
                random.i32(-3..=3),
                Vec::from_iter((0..d).map(|_| all[random.usize(..all.len())])).join("*")
            )
        };
        let terms = Vec::from_iter(all.iter().map(|x| format!("{x}^{d} + ({})", term())));
        let (chi, tolerance) = if all.len() == 3 { (d * (3 - d), 1e-3) } else { (d * (d * d - 4 * d + 6), 2e-2) };
        assert_integral(
            &euler(Geometry::complex(names).projective().equations(terms.join(" + "))),
            tolerance,
            chi.into(),
        );
    }
}

#[test]
fn every_real_component_is_found() {
    assert_integral(&catalog("genus-2").euler_density(Algorithm::Auto), 1e-2, -2.0);
    let two_spheres = "(x^2 + y^2 + z^2 - 1)*((x - 2)^2 + y^2 + z^2 - 1/400)";
    assert_integral(&euler(in_cube("x y z", two_spheres, 3)), 1e-3, 4.0);
    assert_integral(&euler(in_cube("x y z w", "x^2 + y^2 + z^2 + w^2 = 1, w = x y", 2)), 1e-3, 2.0);
}

#[test]
fn an_ellipsoid_has_its_curvature_in_the_ambient_coordinates() -> Result<()> {
    let pole =
        Geometry::builder("x y z").equations("x^2/a^2 + y^2/b^2 + z^2/c^2 = 1").at("x", 0).at("y", 0).at("z", "c");
    assert_equals(pole.build()?.euler_form()?.scalar().unwrap(), "c^2/(a^2*b^2)");
    Ok(())
}

#[test]
fn homogeneous_spaces_count_their_cells() -> Result<()> {
    assert_equals(catalog("flag").euler_form()?.integrate()?.exact().unwrap(), "6");
    let point = ["a", "b", "c", "e"]
        .into_iter()
        .fold(GeometryBuilder::catalog("grassmannian-2-4")?, |builder, z| builder.at(z, 0));
    // The volume is π⁴/12.
    assert_equals(point.build()?.euler_form()?.density(), "6*12/pi^4");
    Ok(())
}

#[test]
fn bands_have_the_chern_numbers_of_their_phases() -> Result<()> {
    let chern = |builder: GeometryBuilder| builder.build().map(|bands| bands.class_density(Class::Chern));
    for (m, c) in [(1, -1.0), (-1, 1.0), (3, 0.0)] {
        assert_integral(&chern(GeometryBuilder::catalog("qi-wu-zhang")?.set("m", m))?, 1e-8, c);
    }
    // The phase changes at m = 3 √3 t sin(phi).
    let haldane = |m: &str| chern(GeometryBuilder::catalog("haldane")?.set("t", "1/5").set("phi", "pi/2").set("m", m));
    assert_eq!(haldane("0.9")?.integrate(&Integration::new())?.value().unwrap().abs().round(), 1.0);
    assert_integral(&haldane("1.2")?, 1e-8, 0.0);
    let closed = chern(GeometryBuilder::catalog("qi-wu-zhang")?.set("m", 2))?.integrate(&Integration::new());
    assert!(closed.unwrap_err().to_string().contains("gap"));
    Ok(())
}

#[test]
fn a_null_tetrad_and_a_rule_give_a_vacuum() -> Result<()> {
    let tetrad = Geometry::builder("t, r, theta, phi")
        .frame([
            ["1/f(r)", "1", "0", "0"],
            ["1/2", "-f(r)/2", "0", "0"],
            ["0", "0", "1/r", "I/(r sin(theta))"],
            ["0", "0", "1/r", "-I/(r sin(theta))"],
        ])
        .frame_metric([[0, -1, 0, 0], [-1, 0, 0, 0], [0, 0, 0, 2], [0, 0, 2, 0]])
        .rules("f'(r) = (1 - f(r))/r");
    let curvature = tetrad.build()?.curvature()?;
    assert!(curvature.tensor(Quantity::Ricci)?.is_zero());
    assert_equals(&curvature.invariant(Quantity::Kretschmann)?, "12*(1 - f(r))^2/r^4");
    Ok(())
}

#[test]
fn lovelock_scalars_of_a_sphere_are_falling_factorials() -> Result<()> {
    let scalars = GeometryBuilder::catalog("sphere-6")?.set("r", 1).build()?.curvature()?.tensor(Quantity::Lovelock)?;
    assert_eq!(Vec::from_iter((0..4).map(|k| scalars.get(&[k]).to_string())), ["1", "30", "360", "720"]);
    Ok(())
}

#[test]
fn singular_spaces_are_refused_with_the_place() {
    let nodal = Geometry::complex("u v w").projective().equations("v^2 w = u^3 + u^2 w");
    for (builder, place) in
        [(in_cube("x y z", "x^2 + y^2 = z^2", 1), "x = 0, y = 0, z = 0"), (nodal, "u = 0, v = 0, w = 1")]
    {
        let error = euler(builder).integrate(&Integration::new()).unwrap_err();
        assert!(error.kind() == ErrorKind::Singular && error.to_string().contains(place), "{error}");
    }
}

#[test]
fn contradictions_name_their_culprits() {
    for (file, words) in [
        ("coordinates = 'x y'\ncomplex = 'z'\npotential = '|z|^2'", ["coordinates", "complex"]),
        ("complex = 'z'\nmetric = 'dz dzbar'\npotential = '|z|^2'", ["metric", "potential"]),
        ("metric = 'a^2 + b^2 + c^2'\n[d]\na = 'b^c'\nb = 'a^b'\nc = '0'", ["Jacobi", "a"]),
        ("metric = 'a^2 + 2 b^2'\n[d]\na = 'b^c'\nb = 'c^a'\nc = 'a^b'", ["isotropy", "c"]),
    ] {
        let message = geometry(file).and_then(|geometry| geometry.euler_form()).unwrap_err().to_string();
        assert!(words.iter().all(|word| message.contains(word)), "{message}");
    }
}

#[test]
fn an_inequality_cuts_a_manifold() {
    assert_integral(&euler(in_cube("x y z", "x^2 + y^2 + z^2 = 1", 2).assume("x + z > 0")), 1e-2, 1.0);
}

#[test]
fn the_gradient_comes_first_in_the_orientation() -> Result<()> {
    let metric = "(1 + x^2) dw^2 + dx^2 + (2 + z) dy^2 + (1 + w*y) dz^2 + x dw dy + z dx dy";
    let sign = |builder: GeometryBuilder| -> Result<f64> {
        let point = ["w", "x", "y", "z"].into_iter().fold(builder, |builder, x| builder.at(x, 1));
        Ok(point.build()?.class(Class::Pontryagin)?.density().evaluate(&[])?.signum())
    };
    let slice = |names: &str| Geometry::builder(names).metric(format!("{metric} + dt^2")).equations("t").at("t", 0);
    let own = sign(Geometry::builder("w x y z").metric(metric))?;
    assert_eq!([sign(slice("t w x y z"))?, sign(slice("w t x y z"))?], [own, -own]);
    Ok(())
}

#[test]
fn a_hermitian_torus_has_no_chern_number_even_if_it_is_not_kaehler() -> Result<()> {
    let metric = "(2 + cos(re(z)))*|dz|^2 + (3 + sin(re(z)) + cos(re(w)))*|dw|^2 + cos(re(z) + im(w))*|dz + dw|^2/3";
    let torus = ["z_re", "z_im", "w_re", "w_im"]
        .into_iter()
        .fold(Geometry::complex("z w").metric(metric), |builder, x| builder.domain(x, 0, "2 pi"));
    let c2 = torus.build()?.class_density(Class::Chern).integrate(&Integration::new().numeric(true).tolerance(1e-6))?;
    assert!(c2.value().unwrap().abs() <= c2.error().unwrap() && c2.meets(1e-6), "{c2}");
    Ok(())
}

#[test]
fn a_cubic_surface_has_nine_cells() {
    let fermat = Geometry::complex("t u v w").projective().equations("t^3 + u^3 + v^3 + w^3");
    assert_integral(&euler(fermat), 2e-2, 9.0);
}

/// The values are those of the CICY list (Candelas, Dale, Lütken and Schimmrigk, 1988).
#[test]
fn a_configuration_has_the_numbers_of_a_smooth_variety_of_its_degrees() -> Result<()> {
    let chi = |rows: &str| {
        Geometry::configuration(rows).build()?.euler_density(Algorithm::Auto).integrate(&Integration::new())
    };
    for (rows, value) in [
        ("[[4, 5]]", "-200"),
        ("4 5", "-200"),
        ("[[2, 3], [2, 3]]", "-162"),
        ("[[7, 2, 2, 2, 2]]", "-128"),
        ("[[1], [2]]", "6"),
    ] {
        assert_eq!(chi(rows)?.to_string(), value, "{rows}");
    }
    for (rows, cause) in [
        ("[[1, 1, 1], [3, 0, 0]]", "no common zero"),
        ("[[2, 1, 1]]", "no dimension"),
        ("[[3, -1]]", "degree"),
        ("[[3, 0]]", "degree 0"),
    ] {
        assert!(chi(rows).unwrap_err().message().contains(cause), "{rows}");
    }
    let quintic = Geometry::configuration([[4, 5]]).build()?;
    assert_eq!(
        quintic.number_density(Class::Chern, &"c2*H".parse()?)?.integrate(&Integration::new())?.to_string(),
        "50"
    );
    assert!(quintic.euler_form().unwrap_err().message().contains("no metric"));
    Ok(())
}

#[test]
fn a_variety_in_many_homogeneous_coordinates_has_its_numbers() -> Result<()> {
    // Nine lines, the first two of them joined by their diagonal.
    let lines = Vec::from_iter((0..9).map(|k| vec![format!("s{k}"), format!("t{k}")]));
    let variety = Geometry::complex(lines).projective().equations("s0*t1 - s1*t0").build()?;
    assert_eq!(variety.euler_density(Algorithm::Auto).integrate(&Integration::new())?.to_string(), "256");
    Ok(())
}

#[test]
fn a_tilted_ellipsoid_may_be_thin() -> Result<()> {
    for sides in ["(x - y)^2", "10^8*(x - y)^2"] {
        let thin =
            Geometry::builder("x, y, z").equations(format!("(x + y + z)^2 + {sides} + 10^8*(x + y - 2*z)^2 = 1"));
        let thin = thin.domain("x", -1, 1).domain("y", -1, 1).domain("z", -1, 1).build()?;
        assert_eq!(thin.euler_density(Algorithm::Auto).integrate(&Integration::new())?.to_string(), "2");
    }
    Ok(())
}
