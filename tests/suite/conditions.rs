//! Float results of every condition, against the exact ones.

use pfaff::ring::Floats;
use pfaff::{
    Algorithm, AnyMatrix, Budget, ErrorKind, Expr, Matrix, Options, Result, SkewMatrix, Value, charpoly, pfaffian,
};

use crate::{cases, expr, matrix};

type Job = fn(AnyMatrix, &Options) -> Result<Vec<Value>>;

/// Each job, and whether its values count beside the largest one.
const GENERAL: [(Job, bool); 5] = [
    (|a, options| Ok(vec![a.determinant(options)?]), false),
    (|a, options| Ok(vec![a.trace_of_inverse(options)?]), false),
    (AnyMatrix::characteristic_polynomial, false),
    (|a, options| Ok(a.inverse(options)?.into_row_major()), true),
    (|a, options| Ok(a.adjugate(options)?.into_row_major()), true),
];
const SKEW: [(Job, bool); 3] = [
    (|a, options| Ok(vec![a.pfaffian(options)?]), false),
    (AnyMatrix::pfaffian_characteristic_polynomial, false),
    (|a, options| Ok(a.pfaffian_adjugate(options)?.into_row_major()), true),
];

#[track_caller]
fn assert_right(values: &[Value], exact: &[Value], is_matrix: bool) {
    let polar = |values: &[Value]| Vec::from_iter(values.iter().map(|x| x.sign_and_log().unwrap()));
    let (found, right) = (polar(values), polar(exact));
    let largest = right.iter().map(|x| x.1).fold(f64::NEG_INFINITY, f64::max);
    assert_eq!(found.len(), right.len());
    for (k, (x, y)) in found.iter().zip(&right).enumerate() {
        let scale = if is_matrix { largest } else { y.1 };
        let error = (x.0 * (x.1 - scale).exp() - y.0 * (y.1 - scale).exp()).norm();
        assert!(x == y || error < 5e-7, "value {k} is {}, not {}", values[k], exact[k]);
    }
}

#[track_caller]
fn check(a: &AnyMatrix, jobs: &[(Job, bool)]) {
    for (job, is_matrix) in jobs {
        match (job(a.clone(), &Options::new()), job(a.clone(), &Options::new().exact(true))) {
            (Ok(values), Ok(exact)) => assert_right(&values, &exact, *is_matrix),
            (values, exact) => assert_eq!(values.unwrap_err().kind(), exact.unwrap_err().kind()),
        }
    }
}

fn product(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64> {
    a.product(&Floats::new(), b).unwrap()
}

/// Returns L M Lᵀ for a skew or a general M. L has an even diagonal, and an inverse that grows as (1 + `slope`)ⁿ.
fn with_even_pivots(rng: &mut fastrand::Rng, n: usize, slope: f64, is_skew: bool) -> Matrix<f64> {
    let l = Matrix::from_fn(n, n, |i, j| if i > j { -slope * (0.5 + rng.f64() / 2.0) } else { f64::from(i == j) });
    let middle =
        Matrix::from_fn(n, n, |i, j| if is_skew { f64::from(i + 1 == j && i % 2 == 0) } else { f64::from(i == j) });
    product(&product(&l, &middle), &l.transpose())
}

/// Returns a matrix of one of several kinds that each defeat doubles in their own way.
fn hard(rng: &mut fastrand::Rng, kind: usize, n: usize, is_skew: bool) -> Matrix<f64> {
    let a = match kind {
        0 => {
            let slope = 2.0 * rng.f64();
            with_even_pivots(rng, n, slope, is_skew)
        }
        // A low rank, to which noise of any size is added, or none.
        1 | 2 => {
            let rank = (n - 2 * rng.usize(1..3)) / if is_skew { 2 } else { 1 };
            let left = Matrix::from_fn(n, rank, |_, _| f64::from(rng.i8(-9..9)) / 4.0);
            let low = product(&left, &Matrix::from_fn(rank, n, |_, _| f64::from(rng.i8(-9..9))));
            let noise = if kind == 1 { 10_f64.powi(-rng.i32(2..16)) } else { 0.0 };
            Matrix::from_fn(n, n, |i, j| low[(i, j)] + noise * rng.f64())
        }
        // Few entries, of very different sizes.
        3 => Matrix::from_fn(n, n, |_, _| f64::from(rng.usize(..n) < 3) * 10_f64.powi(-20 * rng.i32(0..3))),
        _ => Matrix::from_fn(n, n, |i, j| (j + 1) as f64 / (i + j + 2) as f64),
    };
    if is_skew { Matrix::from_fn(n, n, |i, j| a[(i, j)] - a[(j, i)]) } else { a }
}

#[test]
fn every_job_has_its_digits_at_any_condition() -> Result<()> {
    for (k, mut rng) in cases(20).enumerate() {
        let n = [6, 10, 16, 22][k / 5 % 4];
        check(&hard(&mut rng, k % 5, n - 1, false).try_into()?, &GENERAL);
        check(&hard(&mut rng, k % 5, n, true).try_into()?, &SKEW);
    }
    Ok(())
}

#[test]
fn so_have_the_blocked_eliminations() -> Result<()> {
    for (k, mut rng) in cases(6).enumerate() {
        let slope = 0.1 + 0.15 * (k % 6) as f64;
        check(&with_even_pivots(&mut rng, 44, slope, false).try_into()?, &GENERAL[..1]);
        check(&with_even_pivots(&mut rng, 70, slope, true).try_into()?, &SKEW[..1]);
    }
    // Partial pivoting doubles the last column at each step, though the matrix is well-conditioned.
    let growing =
        Matrix::from_fn(
            60,
            60,
            |i, j| if i == 59 { 0.9 / (j + 1) as f64 } else { f64::from(i == j) - f64::from(j > i) },
        );
    check(&growing.try_into()?, &GENERAL[..2]);
    Ok(())
}

#[test]
fn two_runs_do_not_agree_on_noise() -> Result<()> {
    for mut rng in cases(1000) {
        let traceless = Matrix::from_fn(14, 14, |i, j| if i == j { 0.0 } else { f64::from(rng.i8(-2..3)) / 2.0 });
        let coefficients = AnyMatrix::try_from(traceless)?.characteristic_polynomial(&Options::new())?;
        assert_eq!(coefficients[1].to_string(), "0");
    }
    Ok(())
}

#[test]
fn each_matrix_of_a_stack_has_its_digits() -> Result<()> {
    for (n, mut rng) in [6, 12, 14].into_iter().zip(cases(3)) {
        let all = Vec::from_iter((0..17).map(|k| hard(&mut rng, k % 5, n, true)));
        let entries = Vec::from_iter(all.iter().flat_map(|a| a.clone().into_row_major()));
        for (a, value) in all.into_iter().zip(pfaffian::stack(17, n, &entries, 0.0)?) {
            assert_right(
                &[Value::Real(value)],
                &[AnyMatrix::try_from(a)?.pfaffian(&Options::new().exact(true))?],
                false,
            );
        }
    }
    Ok(())
}

#[test]
fn the_aztec_diamond_has_its_power_of_two() -> Result<()> {
    let order = 56_i32;
    let is_inside = |&(x, y): &(i32, i32)| (2 * x + 1).abs() + (2 * y + 1).abs() <= 2 * order;
    let cells = Vec::from_iter((-order..order).flat_map(|x| (-order..order).map(move |y| (x, y))).filter(is_inside));
    let mut entries = Vec::new();
    for (i, &(x, y)) in cells.iter().enumerate() {
        for (neighbour, weight) in [((x + 1, y), 1.0), ((x, y + 1), if x % 2 == 0 { 1.0 } else { -1.0 })] {
            if let Ok(j) = cells.binary_search(&neighbour) {
                entries.extend([(i, j, weight), (j, i, -weight)]);
            }
        }
    }
    let a = AnyMatrix::from_sparse(cells.len(), entries)?;
    let miss =
        |options: &Options| Ok::<_, pfaff::Error>(a.clone().pfaffian(options)?.sign_and_log()?.1 - 1596.0 * 2_f64.ln());
    assert!(miss(&Options::new())?.abs() < 1e-9);
    assert!(miss(&Options::new().unchecked(true))?.abs() > 1e-9);
    let refusal = Budget::default().max_work(100_000).run(|| miss(&Options::new())).unwrap_err();
    assert!(refusal.to_string().contains("Options::unchecked"), "{refusal}");
    Ok(())
}

#[test]
fn a_text_counts_as_it_is_written() -> Result<()> {
    let options = &Options::new();
    for (text, expected) in [
        ("0.1, 0.2, 0.3\n0.4, 0.5, 0.6\n0.7, 0.8, 0.9", "0"),
        ("1.00000000000000000001, 1\n1, 1", "1e-20"),
        ("0.3, 0.1+0.2j\n0.3-0.6j, 0.5", "0"),
        ("5e-324, 0\n0, 1e300", "5e-24"),
        (
            "%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n1 1 0.1 0\n2 1 0.1 0.3\n2 2 1.000000000000001 0",
            "1e-16",
        ),
    ] {
        assert_right(&[matrix(text)?.determinant(options)?], &[Value::Exact(expr(expected))], false);
    }
    let minors = matrix("0,.1,.2,.1,1\n-.1,0,.1,.2,1\n-.2,-.1,0,.3,1\n-.1,-.2,-.3,0,1\n-1,-1,-1,-1,0")?
        .pfaffian_minors(4, options)?;
    assert_eq!(minors[0].1.to_string(), "0");
    assert_eq!(matrix("0.1, 0.3\n0.2, 0.6")?.inverse(options).unwrap_err().kind(), ErrorKind::Singular);
    Ok(())
}

#[test]
fn a_large_entry_excuses_only_its_own_rounding_in_other_rows() -> Result<()> {
    let noisy = matrix("0, 2.0, 0, 0\n-2.0, 0, 0, 0\n0, 0, 4e-17, 1.00000000000002e-17\n0, 0, 1e-17, 0")?;
    assert_right(&[noisy.pfaffian(&Options::new())?], &[Value::Exact(expr("2e-31"))], false);
    let a = matrix("0, 1e13, 0, 0\n-1e13, 0, 0, 0\n0, 0, 0, 1.5\n0, 0, 0, 0")?;
    assert_eq!(a.clone().pfaffian(&Options::new()).unwrap_err().kind(), ErrorKind::NotSkew);
    assert_eq!(a.pfaffian(&Options::new().skew_tolerance(2.0))?.to_string(), "7500000000000.0");
    Ok(())
}

#[test]
fn a_named_algorithm_is_right_or_refused() -> Result<()> {
    let a = AnyMatrix::try_from(hard(&mut fastrand::Rng::with_seed(1), 4, 16, true))?;
    let by = |algorithm| a.clone().pfaffian(&Options::new().algorithm(algorithm));
    let exact = [a.clone().pfaffian(&Options::new().exact(true))?];
    for algorithm in [Algorithm::ParlettReid, Algorithm::Aitken, Algorithm::Faddeev, Algorithm::DivisionFree] {
        assert_right(&[by(algorithm)?], &exact, false);
    }
    assert!(by(Algorithm::Householder).unwrap_err().message().contains("digits"));
    Ok(())
}

#[test]
fn the_plain_calls_on_a_ring_of_floats_are_stable() -> Result<()> {
    let (ring, exact) = (Floats::new(), &Options::new().exact(true));
    let a = SkewMatrix::from_floats(hard(&mut fastrand::Rng::with_seed(1), 4, 14, true))?;
    let any = AnyMatrix::try_from(Matrix::clone(&a))?;
    let values = |x: Matrix<f64>| x.map(|&x| Value::Real(x.into())).into_row_major();
    let adjugate = any.clone().pfaffian_adjugate(exact)?.into_row_major();
    assert_right(&values(pfaffian::adjugate(&ring, &a)?.into_matrix()), &adjugate, true);
    assert_right(&values(charpoly::adjugate(&ring, &a)?), &any.clone().adjugate(exact)?.into_row_major(), true);
    for inverse in [a.inverse()?, charpoly::inverse(&ring, &a)?, pfaffian::inverse(&ring, &a)?.into_matrix()] {
        assert_right(&values(inverse), &any.clone().inverse(exact)?.into_row_major(), true);
    }
    assert_right(&[Value::Real(pfaffian::auto(&ring, &a)?.into())], &[any.clone().pfaffian(exact)?], false);
    assert_right(&[Value::Real(charpoly::determinant(&ring, &a)?.into())], &[any.determinant(exact)?], false);
    Ok(())
}

#[test]
fn digits_are_those_of_the_exact_result() -> Result<()> {
    let determinant =
        |entry, size, digits| AnyMatrix::from_formula(entry, size)?.determinant(&Options::new().digits(digits));
    for (entry, size, digits, expected) in [
        ("1/(i + j - 1)", 3, 12, "0.000462962962963"),
        ("999/1000", 1, 2, "1.0"),
        ("-12345", 1, 3, "-1.23e4"),
        ("(1 + 2*I)/3", 1, 4, "0.3333 + 0.6667*I"),
        ("i + j", 3, 5, "0"),
        ("sin(i + j)", 3, 5, "0"),
        ("pi", 1, 40, "3.141592653589793238462643383279502884197"),
    ] {
        assert_eq!(determinant(entry, size, digits)?.to_string(), expected, "{entry}");
    }
    // Vandermonde's determinant, and more digits than the longest floats have.
    let vandermonde = expr("(exp(2) - exp(1))*(exp(3) - exp(1))*(exp(3) - exp(2))");
    let miss: Expr = (determinant("exp(i*(j - 1))", 3, 60)?.to_expr() - vandermonde) * expr("10^56");
    assert!(miss.evaluate(&[])?.abs() < 1.0);
    assert_eq!(determinant("1/3", 1, 2000)?.to_string(), format!("0.{}", "3".repeat(2000)));
    assert_eq!(determinant("x", 1, 5).unwrap_err().kind(), ErrorKind::Unsupported);
    Ok(())
}
