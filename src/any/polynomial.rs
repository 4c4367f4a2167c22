//! Any job on a matrix of polynomials or of integers, as one of those that interpolation has.

use super::Options;
use super::generic::{Job, Outcome, PFAFFIAN, SkewJob};
use super::interpolation::Plan;
use crate::matrix::sparse::Sparse;
use crate::poly::{IntegerPolys, Poly, Polynomial};
use crate::ring::Ring;
use crate::ring::int::Int;
use crate::{Algorithm, Matrix, SkewMatrix};

/// Returns the job that interpolation runs for this one. The inverse of a skew matrix has the smaller Pfaffian below.
pub(super) fn basic(job: Job, is_skew: impl FnOnce() -> bool) -> Job {
    match job {
        Job::Inverse | Job::TraceOfInverse => {
            if is_skew() {
                Job::Skew(SkewJob::Adjugate)
            } else {
                Job::Adjugate
            }
        }
        Job::Skew(SkewJob::Polynomial) => PFAFFIAN,
        _ => job,
    }
}

/// Returns the outcome of a job from the results of its basic one.
pub(super) fn outcome<R: Ring>(ring: &R, job: Job, n: usize, mut results: Vec<R::Element>) -> Outcome<R::Element> {
    if !matches!(job, Job::Adjugate | Job::Skew(SkewJob::Adjugate) | Job::Inverse | Job::TraceOfInverse) {
        return Outcome::whole(results);
    }
    let (divisor, is_full) = (results.pop().unwrap_or_else(|| ring.one()), results.len() == n * n);
    let adjugate = match is_full {
        true => Matrix::from_fn(n, n, |i, j| std::mem::replace(&mut results[i * n + j], ring.zero())),
        false => SkewMatrix::from_upper(ring, n, |i, j| {
            std::mem::replace(&mut results[i * (2 * n - i - 3) / 2 + j - 1], ring.zero())
        })
        .into_matrix(),
    };
    Outcome::of_adjugate(ring, job, (adjugate, divisor))
}

/// Returns the outcome by interpolation, if that is the best way. For a skew job the matrix must be known to be skew.
///
/// With a modulus in the options, the outcome is right modulo that.
pub(super) fn interpolated(a: &Matrix<Polynomial>, job: Job, options: &Options) -> Option<Outcome<Polynomial>> {
    let (n, ring) = (a.rows(), &IntegerPolys);
    if options.algorithm != Algorithm::Auto || n < super::interpolation::MIN_ROWS {
        return None;
    }
    // Every result is homogeneous in the entries, so a common denominator comes out as a power.
    let scale = a.entries().iter().fold(Int::ONE, |lcm, x| lcm.lcm(&x.denominator));
    let modulus = options.modulus.clone().map(Int::from);
    let whole = |x: &Polynomial| match &modulus {
        Some(m) => x.numerator.map_coefficients(|c| c.balanced(m)),
        None if scale.is_one() => x.numerator.clone(),
        None => x.numerator.scaled(&(&scale / &x.denominator)),
    };
    let mut a = a.map(whole);
    let t = (job == Job::Skew(SkewJob::Polynomial) && n % 2 == 0).then(|| {
        let t = a.entries().iter().flat_map(Poly::variables).max().map_or(0, |last| last + 1);
        let j = options.symplectic.matrix(ring, n / 2);
        a = Matrix::from_fn(n, n, |row, column| a[(row, column)].add(&j[(row, column)].mul(&Poly::variable(t))));
        t
    });
    let is_skew = || n % 2 == 0 && (0..n).all(|i| (0..=i).all(|j| a[(i, j)] == a[(j, i)].neg()));
    let prime = modulus.as_ref().and_then(Int::small).map(|m| m as u64);
    let plan = Plan::new(&Sparse::of_dense(&a, Poly::is_zero), basic(job, is_skew), prime)?;
    let mut results = plan.is_worthwhile().then(|| plan.polynomials())??;
    if let Some(t) = t {
        results = results[0].dense(t).into_iter().rev().collect();
    }
    let scaled = |k: usize, x: Poly| match job.degree(n, k) {
        ..0 => x.scaled(&scale).into(),
        degree => Polynomial::new(x, scale.pow(degree as u32)),
    };
    Some(outcome(ring, job, n, results).map(scaled, Polynomial::from))
}
