//! Characteristic polynomials, determinants, adjugates and inverses.
//!
//! A characteristic polynomial det(tI - A) = tⁿ + c₁ tⁿ⁻¹ + … + cₙ is returned as [1, c₁, …, cₙ].
//!
//! Each call fails if its matrix is not square. One that asks for [`DivideByInteger`](crate::ring::DivideByInteger) also
//! fails if the ring cannot divide by an integer up to n, as in a small characteristic.
//!
//! ```
//! use pfaff_core::ring::{Integers, Ring};
//! use pfaff_core::{Matrix, charpoly};
//!
//! let a = Matrix::from_rows([[1, 2], [3, 4]])?.map(|&k| Integers.integer(k));
//! assert_eq!(charpoly::faddeev(&Integers, &a)?, [1, -5, -2].map(Into::into));
//! assert_eq!(charpoly::determinant(&Integers, &a)?, (-2).into());
//! # Ok::<(), pfaff_core::Error>(())
//! ```

#[doc(hidden)]
pub mod bareiss;
pub(crate) mod berkowitz;
pub(crate) mod bsgs;
#[doc(hidden)]
pub mod faddeev;
#[doc(hidden)]
pub mod gauss;
pub(crate) mod hessenberg;
#[doc(hidden)]
pub mod laplace;
pub(crate) mod traces;

pub use berkowitz::berkowitz;
pub use bsgs::bsgs;
pub use faddeev::{adjugate, faddeev, inverse};
pub use hessenberg::hessenberg;
pub use traces::{inverse_from_traces, trace_of_inverse, traces, wheeler_polynomials};

use crate::budget;
use crate::error::Result;
use crate::matrix::Matrix;
use crate::matrix::job::Job;
use crate::precise::in_ring;
use crate::ring::{Ring, Sign};

/// Returns the determinant over any commutative ring, with no division. Floats take a stable elimination.
pub fn determinant<R: Ring>(ring: &R, a: &Matrix<R::Element>) -> Result<R::Element> {
    let n = a.square_size()?;
    if let Some(determinant) = in_ring::scalar(ring, Job::Determinant, a)? {
        return Ok(determinant);
    }
    // Minors build no terms that cancel, so they win until there are several times Berkowitz's n⁴/4 products.
    match budget::guard(|| Ok(laplace::determinant(ring, a, n.saturating_pow(4))))? {
        Some(determinant) => Ok(determinant),
        None => Ok(determinant_from(ring, &berkowitz(ring, a)?)),
    }
}

/// Returns the adjugate over any commutative ring, with no division.
pub fn division_free_adjugate<R: Ring>(ring: &R, a: &Matrix<R::Element>) -> Result<Matrix<R::Element>> {
    budget::guard(|| Ok(adjugate_from(ring, &berkowitz(ring, a)?, a)))
}

/// Returns det A = (-1)ⁿ cₙ.
#[doc(hidden)]
pub fn determinant_from<R: Ring>(ring: &R, c: &[R::Element]) -> R::Element {
    Sign::of_parity(c.len() - 1).apply(ring, c[c.len() - 1].clone())
}

/// Returns c₀ Aᵏ + c₁ Aᵏ⁻¹ + … + cₖ by Horner's rule.
pub(crate) fn evaluate<R: Ring>(ring: &R, c: &[R::Element], a: &Matrix<R::Element>) -> Matrix<R::Element> {
    c.iter().fold(a.map(|_| ring.zero()), |sum, c| a.times(ring, &sum).plus_diagonal(ring, c))
}

/// Returns adj A = (-1)ⁿ⁻¹ (Aⁿ⁻¹ + c₁ Aⁿ⁻² + … + cₙ₋₁), by Cayley and Hamilton.
#[doc(hidden)]
pub fn adjugate_from<R: Ring>(ring: &R, c: &[R::Element], a: &Matrix<R::Element>) -> Matrix<R::Element> {
    evaluate(ring, &c[..a.rows()], a).map(|x| Sign::of_parity(a.rows() + 1).apply(ring, x.clone()))
}
