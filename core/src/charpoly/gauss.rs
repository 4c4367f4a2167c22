//! Gauss-Jordan elimination over a field.

use crate::budget;
use crate::error::{Error, Result};
use crate::matrix::Matrix;
use crate::ring::{Field, Sign, best_pivot};

/// Returns the inverse and the determinant, or an error if the matrix is singular.
///
/// Zero entries are skipped, so the blocks of a matrix are inverted apart.
pub fn invert<R: Field>(ring: &R, a: &Matrix<R::Element>) -> Result<(Matrix<R::Element>, R::Element)> {
    let (n, one) = (a.square_size()?, ring.one());
    let (mut a, mut determinant, mut swaps) = (a.clone(), ring.one(), Vec::new());
    for k in 0..n {
        budget::step();
        let row = best_pivot(ring, (k..n).map(|i| (i, &a[(i, k)]))).ok_or_else(Error::singular)?;
        a.swap_rows(k, row);
        swaps.push(row);
        let scale = ring.inverse(&a[(k, k)])?;
        determinant = Sign::of_parity((row != k).into()).apply(ring, ring.mul(&determinant, &a[(k, k)]));

        // Column k of A is no longer needed, so column k of the inverse takes its place.
        a[(k, k)] = ring.one();
        let support = a.row(k).iter().enumerate().filter(|(_, x)| !ring.is_zero(x));
        let pivot_row: Vec<_> = support.map(|(j, x)| (j, ring.mul(x, &scale))).collect();
        for i in (0..n).filter(|&i| i != k) {
            let factor = std::mem::replace(&mut a[(i, k)], ring.zero());
            if !ring.is_zero(&factor) {
                for (j, x) in &pivot_row {
                    a[(i, *j)] = ring.dot([(Sign::Plus, &a[(i, *j)], &one), (Sign::Minus, &factor, x)].into_iter());
                }
            }
        }
        pivot_row.into_iter().for_each(|(j, x)| a[(k, j)] = x);
    }
    swaps.iter().enumerate().rev().for_each(|(k, &row)| a.swap_columns(k, row));
    Ok((a, determinant))
}
