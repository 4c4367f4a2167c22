use pfaff::ring::{Float, Floats, Rationals, Scaled};
use pfaff::{Algorithm, AnyMatrix, BigRational, Complex64, Matrix, Options, Result, SkewMatrix, Value, pfaffian};

use crate::matrix;

const ALGORITHMS: [Algorithm; 3] = [Algorithm::ParlettReid, Algorithm::Householder, Algorithm::Aitken];

fn random(n: usize, width: usize, seed: u64) -> SkewMatrix<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    SkewMatrix::from_upper(&Floats::new(), n, |i, j| if j - i <= width { random.f64() - 0.5 } else { 0.0 })
}

/// Returns what the algorithm itself gives in doubles.
fn by<T: Float>(a: &SkewMatrix<T>, algorithm: Algorithm) -> Value
where
    AnyMatrix: TryFrom<Matrix<T>, Error = pfaff::Error>,
{
    AnyMatrix::try_from(Matrix::clone(a))
        .unwrap()
        .pfaffian(&Options::new().algorithm(algorithm).unchecked(true))
        .unwrap()
}

#[track_caller]
fn assert_close(a: &Value, b: &Value, tolerance: f64) {
    let ((phase, log), (other_phase, other_log)) = (a.sign_and_log().unwrap(), b.sign_and_log().unwrap());
    assert!(
        (phase - other_phase).norm() <= tolerance && (log == other_log || (log - other_log).abs() <= tolerance),
        "{a} is not {b}"
    );
}

fn exactly(a: &SkewMatrix<f64>) -> Value {
    let fractions = SkewMatrix::from_upper(&Rationals, a.size(), |i, j| BigRational::from_float(a[(i, j)]).unwrap());
    Value::Exact(pfaffian::multimodular_rational(&fractions).unwrap().into())
}

#[test]
fn floats_match_exact_results_also_when_badly_scaled() {
    for (n, reach) in
        (0..12).chain([50, 66]).flat_map(|n| [(n, 0), (n, 40), (n, 450)]).filter(|(n, reach)| n * reach < 6000)
    {
        let (a, mut draw) = (random(n, n, n as u64), fastrand::Rng::with_seed(7));
        let scales: Vec<f64> = (0..n).map(|_| 2_f64.powi(draw.i32(-(reach as i32)..=reach as i32))).collect();
        let a = SkewMatrix::from_upper(&Floats::new(), n, |i, j| a[(i, j)] * scales[i] * scales[j]);
        ALGORITHMS.iter().for_each(|&algorithm| assert_close(&by(&a, algorithm), &exactly(&a), 1e-11));
    }
}

#[test]
fn an_ill_conditioned_matrix_loses_no_more_than_its_condition() {
    let (small, u, v) = (random(20, 20, 1), random(21, 21, 2), random(21, 21, 3));
    let a = SkewMatrix::from_upper(&Floats::new(), 20, |i, j| {
        u[(i, 20)] * v[(j, 20)] - u[(j, 20)] * v[(i, 20)] + 1e-8 * small[(i, j)]
    });
    ALGORITHMS.iter().for_each(|&algorithm| assert_close(&by(&a, algorithm), &exactly(&a), 1e-5));
}

#[test]
fn the_algorithms_agree_on_a_thousand_rows() {
    let a = random(1000, 1000, 4);
    let [first, others @ ..] = ALGORITHMS.map(|algorithm| by(&a, algorithm));
    others.iter().for_each(|other| assert_close(&first, other, 1e-10));
}

#[test]
fn the_algorithms_agree_on_complex_and_banded_matrices() {
    for (n, width) in [(6, 6), (150, 150), (400, 5)] {
        let (re, im) = (random(n, width, 5), random(n, width, 6));
        let a = SkewMatrix::from_upper(&Floats::new(), n, |i, j| Complex64::new(re[(i, j)], im[(i, j)]));
        ALGORITHMS[1..].iter().for_each(|&algorithm| assert_close(&by(&a, Algorithm::Auto), &by(&a, algorithm), 1e-9));
        assert_close(&by(&re, Algorithm::Auto), &by(&re, Algorithm::Aitken), 1e-9);
    }
}

#[test]
fn householder_returns_its_transformation() -> Result<()> {
    let (ring, re, im) = (Floats::new(), random(7, 7, 8), random(7, 7, 9));
    let a = SkewMatrix::from_upper(&ring, 7, |i, j| Complex64::new(re[(i, j)], im[(i, j)]));
    let reduced = pfaffian::tridiagonalize(&a)?;
    let (p, t) = (reduced.transformation(), reduced.tridiagonal());
    let product = p.product(&ring, &a)?.product(&ring, &p.transpose())?;
    assert!((0..49).all(|k| (product[(k / 7, k % 7)] - t[(k / 7, k % 7)]).norm() < 1e-14));
    Ok(())
}

#[test]
fn reduced_tiny_and_huge_matrices_keep_their_values() -> Result<()> {
    for (x, y, expected) in [
        ("1.5", "2.0", "3"),
        ("1e200", "-1e200", "-1e400"),
        ("1e-300", "1e-300", "1e-600"),
        ("1e-9", "1e9", "1"),
        ("4.9e-320", "1e300", "4.9e-20"),
    ] {
        let text = format!("0, {x}, 0, 0\n-{x}, 0, 0, 0\n0, 0, 0, {y}\n0, 0, {}, 0", -y.parse::<f64>().unwrap());
        for algorithm in ALGORITHMS {
            let value = matrix(&text)?.pfaffian(&Options::new().algorithm(algorithm).unchecked(true))?;
            assert_close(&value, &Value::Exact(expected.parse()?), if x.contains("320") { 1e-4 } else { 1e-12 });
        }
    }
    assert_eq!((Scaled::from(1e200) * Scaled::from(-1e200)).to_string(), "-1e400");
    Ok(())
}

#[test]
fn a_skew_inverse_and_the_updater_agree_with_fresh_pfaffians() -> Result<()> {
    let (a, other) = (random(100, 100, 10), random(100, 100, 11));
    let mut updater = pfaff::PfaffianUpdater::new(a.clone())?;
    let mut product = pfaffian::parlett_reid(a)?;
    for k in 0..60 {
        let (rows, other) = ([k, 99 - k / 2], &other);
        product = product * updater.accept(&rows, &[other.row(rows[0]), other.row(rows[1])].concat())?.into();
    }
    let fresh = by(&SkewMatrix::from_floats(updater.matrix().clone())?, Algorithm::Householder);
    [product, updater.pfaffian()].map(Value::Real).iter().for_each(|value| assert_close(value, &fresh, 1e-9));
    for inverse in [updater.inverse(), updater.matrix().inverse()?] {
        let one = inverse.product(&Floats::new(), updater.matrix())?;
        assert!((0..10_000).all(|k| (one[(k / 100, k % 100)] - f64::from(k % 101 == 0)).abs() < 1e-9));
    }
    Ok(())
}
