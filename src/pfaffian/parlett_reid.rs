//! The Pfaffian of floats by Parlett-Reid elimination with partial pivoting.

use super::kernel::dense::{Elimination, SCRATCH};
use super::kernel::tree::Tree;
use super::kernel::{Arithmetic, Rounded, complete};
use crate::budget;
use crate::error::{Error, Result};
use crate::matrix::condition::{Pivots, nudge};
use crate::matrix::sparse::SparseSkew;
use crate::matrix::{Matrix, SkewMatrix, balance, in_tiles, tolerance};
use crate::ring::{Float, Floats, Scaled, ScaledFloats};

/// Up to this size, a matrix with extreme entries is eliminated in floats with unbounded exponents.
pub(crate) const SMALL: usize = 256;

/// Returns the Pfaffian of real or complex floats in n³/3 flops.
///
/// The result has an exponent of its own, so it cannot overflow. A sparse matrix is ordered for little fill. If most
/// digits are lost, that is among the [warnings](crate::Budget::take_warnings).
///
/// ```
/// use pfaff::{Matrix, SkewMatrix, pfaffian};
///
/// let a = SkewMatrix::from_floats(Matrix::from_rows([[0.0, 2.5], [-2.5, 0.0]])?)?;
/// assert_eq!(pfaffian::parlett_reid(a)?.value(), 2.5);
/// # Ok::<(), pfaff::Error>(())
/// ```
pub fn parlett_reid<T: Float>(a: SkewMatrix<T>) -> Result<Scaled<T>> {
    let n = a.size();
    if n % 2 == 1 {
        return tolerance::check_finite(&a).map(|()| T::ZERO.into());
    }
    budget::guard(|| {
        if n > SMALL && is_sparse(a.entries(), n) {
            return sparse(SparseSkew::of_upper(&a, |x| *x == T::ZERO));
        }
        dense(a.into_matrix())
    })
}

fn dense<T: Float>(mut a: Matrix<T>) -> Result<Scaled<T>> {
    let band = band(&a);
    whole(&mut a)?.checked(|| {
        restore(&mut a, &band);
        a.entries_mut().iter_mut().enumerate().for_each(|(k, x)| nudge(k, x));
        whole(&mut a)
    })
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

/// Returns the pivots, with no look at their condition.
pub(super) fn whole<T: Float>(a: &mut Matrix<T>) -> Result<Pivots<T>> {
    let n = a.rows();
    if let Some(result) = unbounded(a) {
        return result.map(Pivots::unknown);
    }
    let exponent: i64 = balance::dense(a).iter().sum();
    finite(Elimination::new(&Rounded::NEW, true).pfaffian(a.entries_mut(), n).shifted(-exponent))
}

/// Returns the Pfaffian of a small matrix if it has extreme entries.
fn unbounded<T: Float>(a: &Matrix<T>) -> Option<Result<Scaled<T>>> {
    (a.rows() <= SMALL && balance::has_extreme(a.entries())).then(|| {
        tolerance::check_finite(a)?;
        let ring = ScaledFloats::new();
        super::aitken(&ring, &SkewMatrix::from_upper(&ring, a.rows(), |i, j| a[(i, j)].into()))
    })
}

/// Returns the Pfaffian of a sparse matrix, in memory for its largest front.
pub(crate) fn sparse<T: Float>(mut a: SparseSkew<T>) -> Result<Scaled<T>> {
    if a.size % 2 == 1 || 2 * a.upper.len() < a.size {
        return Ok(T::ZERO.into());
    } else if a.size <= SMALL {
        return dense(a.to_dense(&Floats::new()).into_matrix());
    }
    let (exponent, mut values) = (balance::sparse(&mut a), Vec::from_iter(a.upper.iter().map(|entry| entry.2)));
    let Some(tree) = Tree::new(&a, |x| x.size()) else { return Ok(T::ZERO.into()) };
    budget::stage("Pfaffian");
    let eliminate = |values: &[T]| finite(tree.pfaffian(&Rounded::NEW, values, true).shifted(exponent));
    eliminate(&values)?.checked(|| {
        values.iter_mut().enumerate().for_each(|(k, x)| nudge(k, x));
        eliminate(&values)
    })
}

/// Returns the Pfaffian by Aitken's full pivoting, without overflow.
pub(crate) fn fully_pivoted<T: Float>(a: SkewMatrix<T>) -> Result<Scaled<T>> {
    let (n, mut a) = (a.size(), a.into_matrix());
    if let Some(result) = unbounded(&a) {
        return result;
    }
    let exponent: i64 = balance::dense(&mut a).iter().sum();
    let sign = T::from(if complete::eliminate(a.entries_mut(), n).len().is_multiple_of(2) { 1.0 } else { -1.0 });
    let pivots = (0..n).step_by(2).map(|k| if k + 1 < n { a[(k, k + 1)] } else { T::ZERO });
    finite(Rounded::NEW.product(pivots.chain([sign])).shifted(-exponent)).map(|pivots| pivots.product)
}

pub(crate) fn finite<T: Float>(value: Pivots<T>) -> Result<Pivots<T>> {
    match value.product.mantissa().finite() {
        true => Ok(value),
        false => Err(Error::invalid("the elimination met a number that is not finite")
            .with_help("if every entry is finite, use the algorithm householder")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lower_triangle_keeps_the_matrix() -> Result<()> {
        let mut rng = fastrand::Rng::with_seed(5);
        for n in [2, 14, 66, 450] {
            let entry = |i: usize, _| (rng.f64() - 0.5) * if i == 0 { 1e9 } else { 1.0 };
            let original = SkewMatrix::from_upper(&Floats::new(), n, entry).into_matrix();
            let (mut a, band) = (original.clone(), band(&original));
            whole(&mut a)?;
            restore(&mut a, &band);
            assert!(a.entries() == original.entries(), "{n} rows");
        }
        Ok(())
    }
}
