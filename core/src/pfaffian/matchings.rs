//! The Pfaffian by its definition.

use super::expansion::too_many_products;
use crate::budget;
use crate::error::Result;
use crate::matrix::SkewMatrix;
use crate::ring::{Ring, Sign};

/// Returns the signed sum over all (n-1)!! perfect matchings, or an error if they outnumber the term budget.
pub fn matchings<R: Ring>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<R::Element> {
    let n = a.size();
    budget::guard(|| match (1..n).step_by(2).try_fold(1, usize::checked_mul) {
        _ if n % 2 == 1 => Ok(ring.zero()),
        Some(count) if count <= budget::max_terms() => Ok(complete(ring, a, &mut Vec::from_iter(0..n), &ring.one())),
        _ => Err(too_many_products("the sum over matchings", n)),
    })
}

/// Returns the sum over the ways to pair off `free`, each times `chosen`.
fn complete<R: Ring>(ring: &R, a: &SkewMatrix<R::Element>, free: &mut [usize], chosen: &R::Element) -> R::Element {
    if free.is_empty() || ring.is_zero(chosen) {
        return chosen.clone();
    }
    budget::checkpoint();
    (1..free.len()).fold(ring.zero(), |sum, k| {
        free.swap(1, k);
        let product = Sign::of_parity((k != 1).into()).apply(ring, ring.mul(chosen, &a[(free[0], free[1])]));
        let terms = complete(ring, a, &mut free[2..], &product);
        free.swap(1, k);
        ring.add(&sum, &terms)
    })
}
