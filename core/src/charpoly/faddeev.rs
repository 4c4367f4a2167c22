//! The Faddeev-LeVerrier recursion for det(tI - A).

use crate::budget;
use crate::error::{Error, Result};
use crate::matrix::Matrix;
use crate::matrix::job::Job;
use crate::precise::in_ring;
use crate::ring::{DivideByInteger, Field, Ring, Sign, divide};

/// The coefficients c₀ … cₖ, and the matrix Nₖ.
pub(crate) type Recursion<T> = (Vec<T>, Matrix<T>);

/// Returns the state after k = `steps` rounds of
///
/// N₁ = I,  cₖ = -tr(A Nₖ)/k,  Nₖ₊₁ = A Nₖ + cₖ I.
pub fn recursion<R: DivideByInteger>(ring: &R, a: &Matrix<R::Element>, steps: usize) -> Result<Recursion<R::Element>> {
    let (mut c, mut n) = (vec![ring.one()], Matrix::identity(ring, a.square_size()?));
    budget::guard(|| {
        for k in 1..=steps {
            c.push(match k {
                2 => minors_of_two(ring, a),
                _ => ring.neg(&divide(ring, &a.trace_of_product(ring, &n), k)?),
            });
            if k < steps {
                n = a.times(ring, &n).plus_diagonal(ring, &c[k]);
            }
        }
        Ok((c, n))
    })
}

/// Returns c₂ as the sum of the principal minors, with half the products that the trace takes. All of p₁ is this step.
fn minors_of_two<R: Ring>(ring: &R, a: &Matrix<R::Element>) -> R::Element {
    let pairs = (0..a.rows()).flat_map(|i| (0..i).map(move |j| (i, j)));
    ring.dot(pairs.flat_map(|(i, j)| [(Sign::Plus, &a[(i, i)], &a[(j, j)]), (Sign::Minus, &a[(i, j)], &a[(j, i)])]))
}

/// Returns the characteristic polynomial from n matrix products, dividing only by the integers up to n.
pub fn faddeev<R: DivideByInteger>(ring: &R, a: &Matrix<R::Element>) -> Result<Vec<R::Element>> {
    Ok(recursion(ring, a, a.rows())?.0)
}

/// Returns the adjugate (-1)ⁿ⁻¹ Nₙ, which satisfies A adj A = det A · I. Floats take a stable elimination.
pub fn adjugate<R: DivideByInteger>(ring: &R, a: &Matrix<R::Element>) -> Result<Matrix<R::Element>> {
    if let Some(adjugate) = in_ring::matrix(ring, Job::Adjugate, a)? {
        return Ok(adjugate);
    }
    Ok(adjugate_and_determinant(ring, a)?.0)
}

pub fn adjugate_and_determinant<R: DivideByInteger>(
    ring: &R,
    a: &Matrix<R::Element>,
) -> Result<(Matrix<R::Element>, R::Element)> {
    let (c, n) = recursion(ring, a, a.rows())?;
    Ok((n.map(|x| Sign::of_parity(a.rows() + 1).apply(ring, x.clone())), super::determinant_from(ring, &c)))
}

/// Returns the inverse -Nₙ/cₙ, or an error if the matrix is singular. Floats take a stable elimination.
pub fn inverse<R: DivideByInteger + Field>(ring: &R, a: &Matrix<R::Element>) -> Result<Matrix<R::Element>> {
    if let Some(inverse) = in_ring::matrix(ring, Job::Inverse, a)? {
        return Ok(inverse);
    }
    let (c, n) = recursion(ring, a, a.rows())?;
    budget::guard(|| over(ring, &n, &ring.neg(&c[a.rows()])))
}

/// Returns the matrix divided by a determinant or a Pfaffian, whose vanishing means that there is no inverse.
pub(crate) fn over<R: Field>(ring: &R, a: &Matrix<R::Element>, divisor: &R::Element) -> Result<Matrix<R::Element>> {
    let factor = reciprocal(ring, divisor)?;
    Ok(a.map(|x| ring.mul(x, &factor)))
}

pub(crate) fn reciprocal<R: Field>(ring: &R, determinant: &R::Element) -> Result<R::Element> {
    if ring.is_zero(determinant) { Err(Error::singular()) } else { ring.inverse(determinant) }
}
