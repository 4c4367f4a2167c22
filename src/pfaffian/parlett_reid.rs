//! The Pfaffian of floats by Parlett-Reid elimination with partial pivoting.

use super::Symplectic;
use super::kernel::dense::{Elimination, SCRATCH};
use super::kernel::tree::Tree;
use super::kernel::{Arithmetic, Rounded, complete};
use crate::error::Result;
use crate::matrix::condition::{Pivots, is_right};
use crate::matrix::job::PFAFFIAN;
use crate::matrix::sparse::SparseSkew;
use crate::matrix::{Matrix, SkewMatrix, balance, in_tiles, tolerance};
use crate::ring::{Float, Floats, Scaled};
use crate::{budget, precise};

/// Up to this size, a matrix is eliminated whole, however sparse it is.
pub(crate) const SMALL: usize = 256;

/// Returns the Pfaffian of real or complex floats in n³/3 flops.
///
/// The result has an exponent of its own, so it cannot overflow. A sparse matrix is ordered for little fill. The result
/// has 6 right digits or more: where doubles would lose them, the elimination is repeated in longer floats.
///
/// ```
/// use pfaff::{Matrix, SkewMatrix, pfaffian};
///
/// let a = SkewMatrix::from_floats(Matrix::from_rows([[0.0, 2.5], [-2.5, 0.0]])?)?;
/// assert_eq!(pfaffian::parlett_reid(a)?.value(), 2.5);
/// # Ok::<(), pfaff::Error>(())
/// ```
pub fn parlett_reid<T: Float>(a: SkewMatrix<T>) -> Result<Scaled<T>> {
    if a.size() % 2 == 1 {
        return tolerance::check_finite(&a).map(|()| T::ZERO.into());
    }
    let mut a = a.into_matrix();
    budget::guard(|| match dense(&mut a) {
        pivots if is_right(pivots.error(a.rows())) => Ok(pivots.product),
        _ => precisely(&a),
    })
}

/// Returns the Pfaffian of the skew part in longer floats.
pub(super) fn precisely<T: Float>(a: &Matrix<T>) -> Result<Scaled<T>> {
    Ok(precise::of_stored(PFAFFIAN, Symplectic::Pairs, a, None)?[0])
}

/// Returns the pivots of a skew matrix. Unless they are right, the matrix is as before afterwards.
pub(crate) fn dense<T: Float>(a: &mut Matrix<T>) -> Pivots<T> {
    let n = a.rows();
    if n % 2 == 1 {
        return Pivots::zero();
    } else if n > SMALL && is_sparse(a.entries(), n) {
        return sparse(SparseSkew::of_upper(a, |x| *x == T::ZERO));
    }
    let band = band(a);
    let pivots = whole(a);
    if !is_right(pivots.error(n)) {
        restore(a, &band);
    }
    pivots
}

/// Returns the entries below the diagonal that an elimination may overwrite. The others keep the matrix, with no copy.
fn band<T: Float>(a: &Matrix<T>) -> Vec<T> {
    (0..a.rows()).flat_map(|i| &a.row(i)[i.saturating_sub(SCRATCH)..=i]).copied().collect()
}

/// Returns a skew matrix to what it was before its elimination, given its band.
fn restore<T: Float>(a: &mut Matrix<T>, band: &[T]) {
    let positions = (0..a.rows()).flat_map(|i| (i.saturating_sub(SCRATCH)..=i).map(move |j| (i, j)));
    positions.zip(band).for_each(|(at, &x)| a[at] = x);
    in_tiles(a.rows(), |i, j| a[(i, j)] = T::ZERO - a[(j, i)]);
}

/// Returns whether at most one entry in ten is non-zero, without reading far into a dense matrix.
pub(crate) fn is_sparse<T: Float>(a: &[T], n: usize) -> bool {
    a.chunks(n).step_by(16).flatten().filter(|x| **x != T::ZERO).nth(a.len() / 160).is_none()
}

/// Returns the pivots of the upper triangle, which is destroyed.
pub(super) fn whole<T: Float>(a: &mut Matrix<T>) -> Pivots<T> {
    let n = a.rows();
    let exponent: i64 = balance::dense(a).iter().sum();
    Elimination::new(&Rounded::NEW, true).pfaffian(a.entries_mut(), n).shifted(-exponent)
}

/// Returns the pivots of a sparse matrix, in memory for its largest front.
pub(crate) fn sparse<T: Float>(mut a: SparseSkew<T>) -> Pivots<T> {
    if a.size % 2 == 1 || 2 * a.upper.len() < a.size {
        return Pivots::zero();
    } else if a.size <= SMALL {
        return whole(&mut a.to_dense(&Floats::new()).into_matrix());
    }
    let exponent = balance::sparse(&mut a);
    let Some(tree) = Tree::new(&a, |x| x.size()) else { return Pivots::zero() };
    budget::stage("Pfaffian");
    tree.pfaffian(&Rounded::NEW, &Vec::from_iter(a.upper.iter().map(|entry| entry.2)), true).shifted(exponent)
}

/// Returns the Pfaffian of a skew matrix by Aitken's full pivoting, without overflow.
pub(crate) fn fully_pivoted<T: Float>(mut a: Matrix<T>) -> Scaled<T> {
    let n = a.rows();
    let exponent: i64 = balance::dense(&mut a).iter().sum();
    let sign = T::from(if complete::eliminate(a.entries_mut(), n).len().is_multiple_of(2) { 1.0 } else { -1.0 });
    let pivots = (0..n).step_by(2).map(|k| if k + 1 < n { a[(k, k + 1)] } else { T::ZERO });
    Rounded::NEW.product(pivots.chain([sign])).product.shifted(-exponent)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lower_triangle_keeps_the_matrix() {
        let mut rng = fastrand::Rng::with_seed(5);
        for n in [2, 14, 66, 450] {
            let entry = |i: usize, _| (rng.f64() - 0.5) * if i == 0 { 1e9 } else { 1.0 };
            let original = SkewMatrix::from_upper(&Floats::new(), n, entry).into_matrix();
            let (mut a, band) = (original.clone(), band(&original));
            whole(&mut a);
            restore(&mut a, &band);
            assert!(a.entries() == original.entries(), "{n} rows");
        }
    }
}
