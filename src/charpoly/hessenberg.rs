//! The characteristic polynomial over a field, through the Hessenberg form.

use crate::budget;
use crate::error::Result;
use crate::matrix::Matrix;
use crate::ring::{Field, Sign, best_pivot};

/// Returns the characteristic polynomial in O(n³) field operations, with pivoting: the method for floats.
pub fn hessenberg<R: Field>(ring: &R, a: &Matrix<R::Element>) -> Result<Vec<R::Element>> {
    a.square_size()?;
    budget::guard(|| Ok(expand(ring, &reduce(ring, a.clone())?)))
}

/// Returns a similar matrix with zeros below the subdiagonal.
fn reduce<R: Field>(ring: &R, mut h: Matrix<R::Element>) -> Result<Matrix<R::Element>> {
    let n = h.rows();
    for k in 1..n.saturating_sub(1) {
        budget::step();
        let Some(row) = best_pivot(ring, (k..n).map(|i| (i, &h[(i, k - 1)]))) else { continue };
        h.swap_rows(k, row);
        h.swap_columns(k, row);
        let scale = ring.inverse(&h[(k, k - 1)])?;
        for i in k + 1..n {
            let factor = ring.mul(&std::mem::replace(&mut h[(i, k - 1)], ring.zero()), &scale);
            if !ring.is_zero(&factor) {
                (k..n).for_each(|j| h[(i, j)] = ring.sub(&h[(i, j)], &ring.mul(&factor, &h[(k, j)])));
                (0..n).for_each(|j| h[(j, k)] = ring.add(&h[(j, k)], &ring.mul(&factor, &h[(j, i)])));
            }
        }
    }
    Ok(h)
}

/// Expands each leading block along its last column: pₖ₊₁ = t pₖ - Σᵢ h(i,k) h(i+1,i) … h(k,k-1) pᵢ.
fn expand<R: Field>(ring: &R, h: &Matrix<R::Element>) -> Vec<R::Element> {
    let mut p = vec![vec![ring.one()]];
    for k in 0..h.rows() {
        budget::step();
        let (mut next, mut chain) = ([p[k].as_slice(), &[ring.zero()]].concat(), ring.one());
        for i in (0..=k).rev() {
            let weight = Sign::Minus.apply(ring, ring.mul(&h[(i, k)], &chain));
            for (sum, c) in next[k + 1 - i..].iter_mut().zip(&p[i]) {
                *sum = ring.add(sum, &ring.mul(&weight, c));
            }
            if i > 0 {
                chain = ring.mul(&chain, &h[(i, i - 1)]);
            }
        }
        p.push(next);
    }
    p.swap_remove(h.rows())
}
