//! The characteristic polynomial over a field, through the Hessenberg form.

use crate::budget;
use crate::error::Result;
use crate::matrix::{Matrix, decompositions};
use crate::ring::{Field, Float, Floats, Scaled, ScaledFloats, Sign, best_pivot};

/// Returns the characteristic polynomial in O(n³) field operations, with pivoting: the method for floats.
pub fn hessenberg<R: Field>(ring: &R, a: &Matrix<R::Element>) -> Result<Vec<R::Element>> {
    a.square_size()?;
    budget::guard(|| Ok(expand(ring, &reduce(ring, a.clone())?)))
}

/// Returns the characteristic polynomial of a large matrix of floats with rows of one size, by Householder's reflections.
pub(crate) fn of_floats<T: Float>(a: Matrix<T>) -> Vec<Scaled<T>> {
    let (n, h) = (a.rows(), decompositions::hessenberg(a));
    // With a subdiagonal near 1 the coefficients tend to stay within the range of plain floats, which are much faster.
    let logs = Vec::from_iter((1..n).map(|i| h[(i, i - 1)].size().log2()).filter(|log| log.is_finite()));
    let shift = (logs.iter().sum::<f64>() / logs.len().max(1) as f64).round() as i64;
    let plain = expand(&Floats::new(), &h.map(|x| x.shifted(-shift)));
    match plain.iter().all(|c| c.finite() && c.size() > 1e-200) {
        true => plain.into_iter().zip(0..).map(|(c, k)| Scaled::new(c, k * shift)).collect(),
        false => expand(&ScaledFloats::new(), &h.map(|&x| x.into())),
    }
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
