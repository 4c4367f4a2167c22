//! Values at a point, held against an oracle that shares no code with the engine.

use fastrand::Rng;
use pfaff::{Algorithm, Expr, Geometry, GeometryBuilder, Quantity, Result};

use crate::{assert_equals, expr};

const NAMES: [&str; 4] = ["w", "x", "y", "z"];

type Point = [f64; 4];
type Table = [[f64; 4]; 4];

/// A coframe near the identity: entry (a, i) has the term c sin(k x_j) x_l for its numbers (c, k, j, l).
struct Coframe([[(i32, i32, usize, usize); 4]; 4]);

impl Coframe {
    fn random(random: &mut Rng) -> Self {
        Self(
            [(); 4].map(|()| {
                [(); 4].map(|()| (random.i32(-2..3), random.i32(1..3), random.usize(0..4), random.usize(0..4)))
            }),
        )
    }

    fn forms(&self) -> Vec<String> {
        let term = |(i, &(c, k, j, l)): (usize, &(i32, i32, usize, usize))| {
            format!(" + ({c}/10)*sin({k}*{})*{}*d{}", NAMES[j], NAMES[l], NAMES[i])
        };
        (0..4).map(|a| format!("d{}{}", NAMES[a], self.0[a].iter().enumerate().map(term).collect::<String>())).collect()
    }

    fn metric(&self, signs: [f64; 4], x: Point) -> Table {
        let entry = |a: usize, i: usize| {
            let (c, k, j, l) = self.0[a][i];
            f64::from(a == i) + f64::from(c) / 10.0 * (f64::from(k) * x[j]).sin() * x[l]
        };
        table(|i, j| (0..4).map(|a| signs[a] * entry(a, i) * entry(a, j)).sum())
    }
}

fn table(entry: impl Fn(usize, usize) -> f64) -> Table {
    std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)))
}

/// A central difference of the fourth order.
fn slope(f: impl Fn(Point) -> f64, x: Point, k: usize) -> f64 {
    let at = |steps: f64| f(std::array::from_fn(|i| x[i] + if i == k { steps * 2e-3 } else { 0.0 }));
    (8.0 * (at(1.0) - at(-1.0)) - at(2.0) + at(-2.0)) / 24e-3
}

/// Returns the inverse and the determinant of a matrix that needs no pivoting.
fn inverse(mut a: Table) -> (Table, f64) {
    let (mut b, mut determinant) = (table(|i, j| f64::from(i == j)), 1.0);
    for k in 0..4 {
        let pivot = a[k][k];
        (a[k], b[k], determinant) = (a[k].map(|x| x / pivot), b[k].map(|x| x / pivot), determinant * pivot);
        for i in (0..4).filter(|&i| i != k) {
            let factor = a[i][k];
            (a[i], b[i]) = (
                std::array::from_fn(|j| a[i][j] - factor * a[k][j]),
                std::array::from_fn(|j| b[i][j] - factor * b[k][j]),
            );
        }
    }
    (b, determinant)
}

/// Returns Ricci, and the Euler density from Riem² - 4 Ric² + R², by the textbook formulas and finite differences.
fn oracle(g: &dyn Fn(Point) -> Table, x: Point) -> (Table, f64) {
    let gamma = |a: usize, b: usize, c: usize, x: Point| {
        let (up, d) = (inverse(g(x)).0, |i: usize, j: usize, k: usize| slope(|x| g(x)[i][j], x, k));
        (0..4).map(|e| up[a][e] * (d(e, b, c) + d(e, c, b) - d(b, c, e)) / 2.0).sum::<f64>()
    };
    let half = |a, b, c, d| {
        slope(|x| gamma(a, d, b, x), x, c) + (0..4).map(|e| gamma(a, c, e, x) * gamma(e, d, b, x)).sum::<f64>()
    };
    let riemann: [[Table; 4]; 4] =
        std::array::from_fn(|a| std::array::from_fn(|b| table(|c, d| half(a, b, c, d) - half(a, b, d, c))));
    let ((up, determinant), pairs) = (inverse(g(x)), || (0..16).map(|k| (k / 4, k % 4)));
    let ricci = table(|b, d| (0..4).map(|a| riemann[a][b][a][d]).sum());
    let square = |s: &Table, t: &Table| {
        pairs().flat_map(|(a, b)| pairs().map(move |(c, d)| s[a][b] * up[a][c] * up[b][d] * t[c][d])).sum::<f64>()
    };
    let scalar: f64 = pairs().map(|(a, b)| up[a][b] * ricci[a][b]).sum();
    let gauss_bonnet = -pairs().map(|(a, b)| square(&riemann[a][b], &riemann[b][a])).sum::<f64>()
        - 4.0 * square(&ricci, &ricci)
        + scalar * scalar;
    (ricci, gauss_bonnet / 8.0 * determinant / determinant.abs().sqrt() / (4.0 * std::f64::consts::PI.powi(2)))
}

#[test]
fn random_metrics_agree_with_finite_differences() -> Result<()> {
    for seed in 0..8 {
        let (mut random, first) = (Rng::with_seed(seed), if seed % 2 == 0 { 1 } else { -1 });
        let (coframe, x) =
            (Coframe::random(&mut random), [0.5, 0.0, 1.0, 0.0].map(|_: f64| f64::from(random.i32(-1..2)) / 2.0));
        let (ricci, density) = oracle(&|x| coframe.metric([first.into(), 1.0, 1.0, 1.0], x), x);
        let forms = coframe.forms();
        let squares = format!("{first}*({})^2 + ({})^2", forms[0], forms[1..].join(")^2 + ("));
        for builder in [
            Geometry::builder(NAMES).coframe(forms).signature([first, 1, 1, 1]),
            Geometry::builder(NAMES).metric(squares),
        ] {
            let float = builder.build()?.euler_density(Algorithm::Auto).evaluate(&x)?[0];
            assert!((float - density).abs() < 1e-9, "{seed}: {float}, not {density}");
            let placed =
                NAMES.into_iter().zip(x).fold(builder, |builder, (name, x)| builder.at(name, x.to_string())).build()?;
            let exact = placed.curvature()?.tensor(Quantity::Ricci)?;
            for (i, j) in [(0, 0), (1, 2), (0, 3)] {
                assert!((exact.get(&[i, j]).evaluate(&[])? - ricci[i][j]).abs() < 1e-8, "{seed}: Ricci {i} {j}");
            }
        }
    }
    Ok(())
}

#[test]
fn a_value_at_a_point_is_that_of_the_formula() -> Result<()> {
    let kerr = || GeometryBuilder::catalog("kerr-newman");
    let there = |e: &Expr| e.substitute("r", &expr("7/2")).substitute("theta", &expr("pi/3"));
    let (everywhere, point) = (kerr()?.build()?, kerr()?.at("r", "7/2").at("theta", "pi/3").build()?);
    assert!(point.euler_form()?.density().equals(&there(everywhere.euler_form()?.density()))?);
    let kretschmann = |geometry: &Geometry| geometry.curvature()?.invariant(Quantity::Kretschmann);
    assert!(kretschmann(&point)?.equals(&there(&kretschmann(&everywhere)?))?);
    // On the ergosurface g_tt is 0, so it is no pivot.
    let ergosurface =
        GeometryBuilder::catalog("kerr")?.set("M", 1).set("a", "1/2").at("r", 2).at("theta", "pi/2").build()?;
    assert_equals(&kretschmann(&ergosurface)?, "3/4");
    Ok(())
}

#[test]
fn a_singular_point_is_refused() {
    for metric in ["dx^2 + x^2 dy^2 (1 + x^2)", "dx^2 + (1 + Abs(x))^2 dy^2"] {
        let error = Geometry::builder("x y").metric(metric).at("x", 0).build().unwrap().euler_form().unwrap_err();
        assert!(error.message().contains("singular or not smooth at x = 0"), "{error}");
    }
}

#[test]
fn evaluation_survives_cancellation() -> Result<()> {
    assert_eq!(expr("(x + 10^40)^2 - 10^80 - 2*10^40*x").evaluate(&[("x", 3.0)])?, 9.0);
    assert_eq!(expr("exp(1000)/(1 + exp(1000))").evaluate(&[])?, 1.0);
    assert!(expr("sqrt(x)").evaluate(&[("x", -1.0)])?.is_nan());
    Ok(())
}
