//! The Pfaffian of floats by Parlett-Reid elimination with partial pivoting.

use super::Symplectic;
use super::kernel::dense::{Elimination, SCRATCH};
use super::kernel::tree::Tree;
use super::kernel::{Arithmetic, Rounded, complete};
use crate::error::{Error, Result};
use crate::matrix::condition::{Pivots, is_right};
use crate::matrix::job::PFAFFIAN;
use crate::matrix::sparse::SparseSkew;
use crate::matrix::{Matrix, SkewMatrix, balance, in_tiles, tolerance};
use crate::ring::{Float, Floats, Scaled};
use crate::{budget, memory, precise};

/// Up to this size, a matrix is eliminated whole, however sparse it is.
pub(crate) const SMALL: usize = 256;

/// Returns the Pfaffian of real or complex floats in n³/3 flops.
///
/// The result has an exponent of its own, so it cannot overflow. A sparse matrix is ordered for little fill. The result
/// has 6 right digits or more: where doubles would lose them, the elimination is repeated in longer floats. It is an
/// error if an entry is not finite, or if 4,000 bits are too few.
///
/// ```
/// use pfaff_core::{Matrix, SkewMatrix, pfaffian};
///
/// let a = SkewMatrix::from_floats(Matrix::from_rows([[0.0, 2.5], [-2.5, 0.0]])?)?;
/// assert_eq!(pfaffian::parlett_reid(a)?.value(), 2.5);
/// # Ok::<(), pfaff_core::Error>(())
/// ```
pub fn parlett_reid<T: Float>(a: SkewMatrix<T>) -> Result<Scaled<T>> {
    let n = a.size();
    if n % 2 == 1 {
        return tolerance::check_finite(&a).map(|()| T::ZERO.into());
    }
    budget::guard(|| of_skew(a.into_matrix().entries_mut(), n))
}

/// Returns the same for n rows that follow each other in `entries`, which it overwrites. Only longer floats need a copy.
///
/// It is an error if there are not n² entries, or if they are not finite and [skew up to rounding](SkewMatrix::from_floats).
pub fn in_place<T: Float>(n: usize, entries: &mut [T]) -> Result<Scaled<T>> {
    if n.checked_mul(n) != Some(entries.len()) {
        return Err(Error::invalid(format!("{} entries do not fill a matrix of {n} rows", entries.len())));
    }
    budget::guard(|| {
        tolerance::make_skew(entries, n, tolerance::DOUBLE)?;
        if n % 2 == 1 { Ok(T::ZERO.into()) } else { of_skew(entries, n) }
    })
}

fn of_skew<T: Float>(a: &mut [T], n: usize) -> Result<Scaled<T>> {
    match dense(a, n) {
        pivots if is_right(pivots.error(n)) => Ok(pivots.product),
        _ => precisely(a, n),
    }
}

/// Returns the Pfaffian of the skew part in longer floats.
pub(super) fn precisely<T: Float>(a: &[T], n: usize) -> Result<Scaled<T>> {
    let mut copy = memory::reserved(a.len())?;
    copy.extend_from_slice(a);
    Ok(precise::of_stored(PFAFFIAN, Symplectic::Pairs, &Matrix::from_row_major(n, n, copy)?, None)?[0])
}

/// Returns the pivots of a skew matrix. Unless they are right, the matrix is as before afterwards.
pub(crate) fn dense<T: Float>(a: &mut [T], n: usize) -> Pivots<T> {
    if n % 2 == 1 {
        return Pivots::zero();
    } else if n > SMALL && is_sparse(a, n) {
        return sparse(SparseSkew::of_upper(a, n, |x| *x == T::ZERO));
    }
    let band = band(a, n);
    let pivots = whole(a, n);
    if !is_right(pivots.error(n)) {
        restore(a, n, &band);
    }
    pivots
}

/// Returns the entries below the diagonal that an elimination may overwrite. The others keep the matrix, with no copy.
fn band<T: Float>(a: &[T], n: usize) -> Vec<T> {
    (0..n).flat_map(|i| &a[i * n..][i.saturating_sub(SCRATCH)..=i]).copied().collect()
}

/// Returns a skew matrix to what it was before its elimination, given its band.
fn restore<T: Float>(a: &mut [T], n: usize, band: &[T]) {
    let positions = (0..n).flat_map(|i| (i.saturating_sub(SCRATCH)..=i).map(move |j| i * n + j));
    positions.zip(band).for_each(|(at, &x)| a[at] = x);
    in_tiles(n, |i, j| a[i * n + j] = T::ZERO - a[j * n + i]);
}

/// Returns whether at most one entry in ten is non-zero, without reading far into a dense matrix.
pub(crate) fn is_sparse<T: Float>(a: &[T], n: usize) -> bool {
    a.chunks(n).step_by(16).flatten().filter(|x| **x != T::ZERO).nth(a.len() / 160).is_none()
}

/// Returns the pivots of the upper triangle, which is destroyed.
pub(super) fn whole<T: Float>(a: &mut [T], n: usize) -> Pivots<T> {
    let exponent: i64 = balance::dense(a, n).iter().sum();
    Elimination::new(&Rounded::NEW, true).pfaffian(a, n).shifted(-exponent)
}

/// Returns the pivots of a sparse matrix, in memory for its largest front.
pub fn sparse<T: Float>(mut a: SparseSkew<T>) -> Pivots<T> {
    if a.size % 2 == 1 || 2 * a.upper.len() < a.size {
        return Pivots::zero();
    } else if a.size <= SMALL {
        return whole(a.to_dense(&Floats::new()).into_matrix().entries_mut(), a.size);
    }
    let exponent = balance::sparse(&mut a);
    let Some(tree) = Tree::new(&a, |x| x.size()) else { return Pivots::zero() };
    budget::stage("Pfaffian");
    let pivots = tree.pfaffian(&Rounded::NEW, &Vec::from_iter(a.upper.iter().map(|entry| entry.2)), true);
    // An entry is changed in the fronts below its own, and by the rows that had to wait for the widest front.
    Pivots { steps: tree.longest_row + pivots.steps, ..pivots }.shifted(exponent)
}

/// Returns the Pfaffian of a skew matrix by Aitken's full pivoting, without overflow.
pub fn fully_pivoted<T: Float>(mut a: Matrix<T>) -> Scaled<T> {
    let n = a.rows();
    let exponent: i64 = balance::dense(a.entries_mut(), n).iter().sum();
    let sign = T::from(if complete::eliminate(a.entries_mut(), n).len().is_multiple_of(2) { 1.0 } else { -1.0 });
    let pivots = (0..n).step_by(2).map(|k| if k + 1 < n { a[(k, k + 1)] } else { T::ZERO });
    Rounded::NEW.product(pivots.chain([sign])).product.shifted(-exponent)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sparse_error_counts_the_steps_on_one_entry() {
        let n = 4000;
        let steps = |columns: &dyn Fn(usize) -> Vec<usize>| {
            let mut rng = fastrand::Rng::with_seed(7);
            let positions = (0..n).flat_map(|i| columns(i).into_iter().map(move |j| (i, j)));
            let upper = positions.filter(|&(i, j)| i < j && j < n).map(|(i, j)| (i, j, 1.0 + rng.f64())).collect();
            sparse(SparseSkew { size: n, upper }).steps
        };
        assert!(steps(&|i| Vec::from_iter(i + 1..i + 6)) < n / 10);
        assert!(steps(&|i| if i % 2 == 0 && i < n - 2 { vec![i + 1, n - 2] } else { vec![n - 1] }) >= n - 2);
    }

    #[test]
    fn the_lower_triangle_keeps_the_matrix() {
        let mut rng = fastrand::Rng::with_seed(5);
        for n in [2, 14, 66, 450] {
            let entry = |i: usize, _| (rng.f64() - 0.5) * if i == 0 { 1e9 } else { 1.0 };
            let original = SkewMatrix::from_upper(&Floats::new(), n, entry).into_matrix();
            let (mut a, band) = (original.clone(), band(original.entries(), n));
            whole(a.entries_mut(), n);
            restore(a.entries_mut(), n, &band);
            assert!(a.entries() == original.entries(), "{n} rows");
        }
    }
}
