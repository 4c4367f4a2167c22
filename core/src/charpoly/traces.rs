//! Wheeler's formulas: everything from the traces Tₖ = tr Aᵏ.

use super::faddeev::{over, reciprocal};
use super::{adjugate_from, determinant_from};
use crate::budget;
use crate::error::Result;
use crate::matrix::Matrix;
use crate::matrix::job::Job;
use crate::precise::in_ring;
use crate::ring::{DivideByInteger, Field, Ring, Sign, divide};

/// Returns Q₀ … Qₙ from T₁ … Tₙ, by Qₙ = Σₘ (-1)ᵐ⁺¹ (n-1)!/(n-m)! Tₘ Qₙ₋ₘ.
///
/// Qₙ/n! is the determinant of any n×n matrix with these traces. With variables for the traces, the results are the
/// universal polynomials: Q₂ = T₁² - T₂, Q₃ = T₁³ - 3 T₁ T₂ + 2 T₃, and so on.
pub fn wheeler_polynomials<R: Ring>(ring: &R, traces: &[R::Element]) -> Result<Vec<R::Element>> {
    budget::guard(|| {
        let mut q = vec![ring.one()];
        for n in 1..=traces.len() {
            budget::step();
            let (mut falling, mut weighted) = (ring.one(), Vec::new());
            for m in 1..=n {
                weighted.push(ring.mul(&falling, &traces[m - 1]));
                falling = ring.mul(&falling, &ring.integer((n - m) as i64));
            }
            q.push(ring.dot((1..=n).map(|m| (Sign::of_parity(m + 1), &weighted[m - 1], &q[n - m]))));
        }
        Ok(q)
    })
}

/// Returns the characteristic polynomial from the traces of the powers, as cₖ = (-1)ᵏ Qₖ/k!.
pub fn traces<R: DivideByInteger>(ring: &R, a: &Matrix<R::Element>) -> Result<Vec<R::Element>> {
    let n = a.square_size()?;
    budget::guard(|| {
        let (mut power, mut traces) = (Matrix::identity(ring, n), Vec::new());
        for k in 1..=n {
            traces.push(a.trace_of_product(ring, &power));
            if k < n {
                power = a.times(ring, &power);
            }
        }
        let over_factorial = |(k, q)| (2..=k).try_fold(Sign::of_parity(k).apply(ring, q), |q, j| divide(ring, &q, j));
        wheeler_polynomials(ring, &traces)?.into_iter().enumerate().map(over_factorial).collect()
    })
}

/// Returns tr A⁻¹ from the traces of the powers, or an error if the matrix is singular. Floats take a stable elimination.
pub fn trace_of_inverse<R: DivideByInteger + Field>(ring: &R, a: &Matrix<R::Element>) -> Result<R::Element> {
    if let Some(trace) = in_ring::scalar(ring, Job::TraceOfInverse, a)? {
        return Ok(trace);
    }
    budget::guard(|| trace_of_inverse_from(ring, &traces(ring, a)?))
}

/// Returns tr A⁻¹ = -cₙ₋₁/cₙ.
pub(crate) fn trace_of_inverse_from<R: Field>(ring: &R, c: &[R::Element]) -> Result<R::Element> {
    match c {
        [.., before, last] => Ok(ring.neg(&ring.mul(before, &reciprocal(ring, last)?))),
        _ => Ok(ring.zero()),
    }
}

/// Returns A⁻¹ as a polynomial in A with coefficients from the traces, or an error if the matrix is singular.
pub fn inverse_from_traces<R: DivideByInteger + Field>(ring: &R, a: &Matrix<R::Element>) -> Result<Matrix<R::Element>> {
    let c = traces(ring, a)?;
    budget::guard(|| over(ring, &adjugate_from(ring, &c, a), &determinant_from(ring, &c)))
}
