//! Lovelock's tensors, covariant derivatives, and the terms of a formula on a crease.

use fastrand::Rng;
use pfaff::{Class, Curvature, Expr, Geometry, GeometryBuilder, Quantity, Request, Result};

use crate::{assert_equals, cases, catalog, expr};

/// Returns a metric with random cubic entries and any signature, held at the origin.
fn random_metric(n: usize, random: &mut Rng) -> GeometryBuilder {
    let mut terms = Vec::new();
    for i in 0..n {
        terms.push(format!("{}*dx{i}^2", random.choice([-2, 1, 3]).unwrap()));
        for j in 0..=i {
            let [a, b, c, d] = [(); 4].map(|_| random.usize(..n));
            let [p, q, r] = [(); 3].map(|_| random.i32(-3..=3));
            terms.push(format!("({p}*x{d} + {q}*x{a}*x{b} + {r}*x{a}*x{c}*x{d})*dx{i}*dx{j}"));
        }
    }
    let names = Vec::from_iter((0..n).map(|k| format!("x{k}")));
    names.iter().fold(Geometry::builder(names.join(", ")).metric(terms.join(" + ")), |space, x| space.at(x.as_str(), 0))
}

fn lovelock(degree: usize) -> Request {
    Request::from(Quantity::LovelockTensor).degree(degree)
}

#[test]
fn lovelocks_tensors_are_free_of_divergence() -> Result<()> {
    for mut random in cases(2) {
        for (n, degree) in [(3, 1), (5, 2), (6, 2)] {
            let curvature = random_metric(n, &mut random).build()?.curvature()?;
            let slope = curvature.tensor_of(&lovelock(degree).derivative().raise(2))?;
            assert!(!slope.is_zero());
            for a in 0..n {
                assert_equals(&Expr::sum((0..n).map(|b| slope.get(&[a, b, b]))), "0");
            }
        }
    }
    Ok(())
}

#[test]
fn lovelocks_tensors_have_their_traces_and_vanish_in_low_dimensions() -> Result<()> {
    for mut random in cases(2) {
        for n in 2..=7 {
            let curvature = random_metric(n, &mut random).build()?.curvature()?;
            let scalars = curvature.tensor(Quantity::Lovelock)?;
            for degree in 0..=4 {
                let tensor = curvature.tensor_of(&lovelock(degree).raise(0))?;
                assert_eq!(tensor.is_zero(), n <= 2 * degree, "degree {degree} in dimension {n}");
                let trace = Expr::sum((0..n).map(|a| tensor.get(&[a, a])));
                assert!(trace.equals(&(scalars.get(&[degree]) * (2 * degree as i64 - n as i64) / 2))?);
            }
            let [first, einstein] = [lovelock(1), Quantity::Einstein.into()].map(|x| curvature.components(&x).unwrap());
            assert_eq!(format!("{first:?}"), format!("{einstein:?}"));
        }
    }
    Ok(())
}

#[test]
fn the_derivative_obeys_bianchi_and_keeps_the_metric() -> Result<()> {
    for mut random in cases(2) {
        let curvature = random_metric(4, &mut random).build()?.curvature()?;
        let slope = curvature.tensor_of(&Request::from(Quantity::Riemann).derivative())?;
        assert!(!slope.is_zero());
        for k in 0..4_usize.pow(5) {
            let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|place| k >> (2 * place) & 3);
            assert_equals(
                &(slope.get(&[a, b, c, d, e]) + slope.get(&[a, b, d, e, c]) + slope.get(&[a, b, e, c, d])),
                "0",
            );
        }
    }
    let kerr = catalog("kerr").curvature()?;
    for (g, is_upper) in [(kerr.metric()?, false), (kerr.inverse_metric()?, true)] {
        assert!(
            kerr.tensor_of(
                &Request::given((0..4).flat_map(|a| g.row(a).to_vec()).collect(), &[is_upper; 2]).derivative()
            )?
            .is_zero()
        );
    }
    for symmetric_space in ["cp-2-polar", "grassmannian-2-4"] {
        let curvature = catalog(symmetric_space).curvature()?;
        assert!(curvature.tensor_of(&Request::from(Quantity::Riemann).derivative())?.is_zero(), "{symmetric_space}");
    }
    Ok(())
}

#[test]
fn the_laplacian_has_the_eigenvalues_of_the_sphere_however_that_is_given() -> Result<()> {
    let laplacian = |space: GeometryBuilder, f: &str| -> Result<Expr> {
        let space = space.function(f).build()?;
        Ok(space.curvature()?.tensor_of(&Request::laplacian(space.functions()[0].clone()))?.get(&[]))
    };
    let polar = Geometry::builder("u, v").coframe("du, sin(u)*dv");
    assert_equals(&laplacian(polar.clone(), "sin(u)^2*cos(2*v)")?, "-6*sin(u)^2*cos(2*v)");
    assert_equals(&laplacian(polar.clone().at("u", "pi/3"), "cos(u)")?, "-1");
    assert_equals(&laplacian(polar, "f(u)")?, "f''(u) + cos(u)*f'(u)/sin(u)");
    let level = Geometry::builder("x, y, z").equations("x^2 + y^2 + z^2 = 1");
    assert_equals(&laplacian(level.at("x", "2/3").at("y", "1/3").at("z", "2/3"), "x*y")?, "-4/3");
    assert_equals(&on_crease(&laplacian(Geometry::builder("x, y").metric("dx^2 + dy^2"), "y*|x|")?, "x"), "2*y");
    Ok(())
}

/// Returns the coefficient of δ(f) in a result that is linear in it.
fn on_crease(e: &Expr, f: &str) -> Expr {
    let text = e.to_string().replace(&format!("DiracDelta({f})"), "weight");
    expr(&text).derivative("weight")
}

fn curvature(coordinates: &str, metric: &str) -> Result<Curvature> {
    Geometry::builder(coordinates).metric(metric).build()?.curvature()
}

#[test]
fn a_brane_obeys_the_junction_condition_however_it_is_spelt() -> Result<()> {
    let flat = "(-dt^2 + dx^2 + dz^2 + dw^2)";
    for warp in
        ["exp(-2*|y|)", "exp(-2*y*sign(y))", "Piecewise((exp(-2*y), y > 0), (exp(2*y), True))", "1/(1 + sqrt(y^2))^2"]
    {
        let brane = curvature("t, x, z, w, y", &format!("{warp}*{flat} + dy^2"))?;
        // Israel (1966), and with Gauss-Bonnet's term Davis (2003).
        assert_equals(&on_crease(&brane.tensor(Quantity::Einstein)?.get(&[1, 1]), "y"), "-6");
        assert_equals(&on_crease(&brane.tensor(Quantity::LovelockTensor)?.get(&[1, 1]), "y"), "8");
        assert!(brane.excluded_creases(&Quantity::GaussBonnet.into())?.is_empty());
        for request in [Quantity::Kretschmann.into(), Request::from(Quantity::Ricci).derivative()] {
            assert_eq!(brane.excluded_creases(&request)?, [expr("y")]);
        }
    }
    let jump = curvature("x, y", "(2 + sign(y))*dx^2 + dy^2")?;
    assert_eq!(jump.excluded_creases(&Quantity::Scalar.into())?, [expr("y")]);
    let gentle = curvature("x, y", "(1 + |y|^3)*dx^2 + dy^2")?;
    assert!(gentle.excluded_creases(&Quantity::Kretschmann.into())?.is_empty());
    Ok(())
}

#[test]
fn the_term_on_a_crease_is_what_the_integral_counts() -> Result<()> {
    // Two flat 4-balls, glued along their unit spheres, have all their χ = 2 on that.
    let sphere = "(da^2 + sin(a)^2*(db^2 + sin(b)^2*dc^2))";
    let double = Geometry::builder("y, a, b, c").metric(format!("dy^2 + (1 - |y|)^2*{sphere}"));
    let double = double
        .domain("y", -1, 1)
        .domain("a", 0, "pi")
        .domain("b", 0, "pi")
        .domain("c", 0, "2*pi")
        .build()?
        .euler_form()?;
    assert_equals(&on_crease(double.density(), "y"), "sin(a)^2*sin(b)/pi^2");
    assert_eq!(double.integrate()?.to_string(), "2");

    let discs = Geometry::builder("x, y").metric("(dx^2 + dy^2)/max(1, x^2 + y^2)^2").build()?.euler_form()?;
    assert_equals(&on_crease(discs.density(), "-1 + x^2 + y^2"), "2/pi");
    let flux = Geometry::builder("x, y").connection([["-2*pi*I*y*Heaviside(x)*dy"]]).build()?.class(Class::Chern)?;
    assert_equals(&on_crease(flux.density(), "x"), "y");
    Ok(())
}
