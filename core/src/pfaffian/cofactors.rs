//! Sub-Pfaffians, and the expansion along one row into them.

use super::choice::without_division;
use crate::budget;
use crate::error::{Error, Result};
use crate::matrix::SkewMatrix;
use crate::matrix::job::PFAFFIAN;
use crate::precise::in_ring;
use crate::ring::{Ring, Sign};

/// Returns the Pfaffian of the rows and columns with these indices, in this order.
pub fn sub_pfaffian<R: Ring>(ring: &R, a: &SkewMatrix<R::Element>, indices: &[usize]) -> Result<R::Element> {
    check_rows(a, indices)?;
    let part = a.principal(indices);
    if let Some(pfaffian) = in_ring::scalar(ring, PFAFFIAN, &part)? {
        return Ok(pfaffian);
    }
    budget::guard(|| without_division(ring, &part))
}

/// Returns the Pfaffian as Σⱼ ± a(i,j) Pf(A without i and j), for i = `row`.
pub fn expand_along_row<R: Ring>(ring: &R, a: &SkewMatrix<R::Element>, row: usize) -> Result<R::Element> {
    check_rows(a, &[row])?;
    let columns: Vec<_> = (0..a.size()).filter(|&j| !ring.is_zero(&a[(row, j)])).collect();
    budget::guard(|| {
        let cofactors = columns.iter().map(|&j| cofactor(ring, a, row, j)).collect::<Result<Vec<_>>>()?;
        Ok(ring.dot(columns.iter().zip(&cofactors).map(|(&j, cofactor)| (Sign::Plus, &a[(row, j)], cofactor))))
    })
}

/// Returns ∂Pf A/∂a(i,j), which is the entry (j, i) of the Pfaff-adjugate.
pub fn cofactor<R: Ring>(ring: &R, a: &SkewMatrix<R::Element>, i: usize, j: usize) -> Result<R::Element> {
    let rest: Vec<_> = (0..a.size()).filter(|&k| k != i && k != j).collect();
    Ok(Sign::of_parity(i + j + usize::from(i < j)).apply(ring, sub_pfaffian(ring, a, &rest)?))
}

fn check_rows<T>(a: &SkewMatrix<T>, indices: &[usize]) -> Result<()> {
    match indices.iter().find(|&&i| i >= a.size()) {
        Some(i) => Err(Error::invalid(format!("the index {i} is outside a matrix of {} rows", a.size()))),
        None => Ok(()),
    }
}
