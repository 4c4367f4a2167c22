//! Elimination in which every entry is a sub-Pfaffian, as in Bareiss's algorithm for the determinant.

use super::aitken::exchange;
use crate::budget;
use crate::error::{Error, Result};
use crate::matrix::{Matrix, SkewMatrix};
use crate::ring::{ExactDivision, Sign};

/// Returns the Pfaffian over an integral domain in about n³/4 products and n³/12 exact divisions.
pub fn fraction_free<R: ExactDivision>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<R::Element> {
    if a.size() % 2 == 1 {
        return Ok(ring.zero());
    }
    let (mut a, mut sign, mut previous) = (Matrix::clone(a), Sign::Plus, ring.one());
    budget::guard(|| {
        while a.rows() > 0 {
            let (size, u, v) = (a.rows(), a.rows() - 2, a.rows() - 1);
            let Some(p) = (0..v).rev().find(|&p| !ring.is_zero(&a[(p, v)])) else { return Ok(ring.zero()) };
            exchange(ring, &mut a, size, p, u);
            sign = sign * Sign::of_parity((p != u).into());
            // By Tanner's identity, the Pfaffian of the rows i, j, u, v is divisible by the previous pivot.
            let next = Matrix::compute(ring, u, u, |i, j| {
                let terms = [(Sign::Plus, (i, j), (u, v)), (Sign::Minus, (i, u), (j, v)), (Sign::Plus, (i, v), (j, u))];
                let four_rows = || ring.dot(terms.into_iter().map(|(sign, x, y)| (sign, &a[x], &a[y])));
                if i < j { ring.divide_exactly(&four_rows(), &previous) } else { Some(ring.zero()) }
            });
            previous = a[(u, v)].clone();
            a =
                next.try_map(|x| x.clone().ok_or_else(|| Error::unsupported("an exact division failed in this ring")))?;
        }
        Ok(sign.apply(ring, previous))
    })
}
