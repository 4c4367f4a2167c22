//! The Pfaffian of floats by Parlett-Reid elimination with partial pivoting.

use super::kernel::balance;
use super::kernel::frontal::Band;
use super::kernel::{Rounded, dense, vectorized};
use crate::budget;
use crate::error::{Error, Result};
use crate::matrix::sparse::SparseSkew;
use crate::matrix::{Matrix, SkewMatrix, tolerance};
use crate::ring::{Float, Floats, Scaled, ScaledFloats};

/// Up to this size, a matrix with extreme entries is eliminated in floats with unbounded exponents.
const SMALL: usize = 256;

/// Returns the Pfaffian of real or complex floats in n³/3 flops. The matrix is consumed as the work space.
///
/// The result has an exponent of its own, so it cannot overflow. A band is found and used.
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
        if n > SMALL && is_sparse(&a) {
            return sparse(SparseSkew::of_upper(&a, |x| *x == T::ZERO));
        }
        whole(a.into_matrix())
    })
}

/// Returns whether at most one entry in ten is non-zero, without reading far into a dense matrix.
fn is_sparse<T: Float>(a: &Matrix<T>) -> bool {
    (0..a.rows()).step_by(16).flat_map(|i| a.row(i)).filter(|x| **x != T::ZERO).nth(a.entries().len() / 160).is_none()
}

fn whole<T: Float>(mut a: Matrix<T>) -> Result<Scaled<T>> {
    let n = a.rows();
    if let Some(result) = unbounded(&a) {
        return result;
    }
    let mut product = Rounded::new(balance::dense(&mut a));
    dense::eliminate(&mut product, a.entries_mut(), n, true);
    finite(product.0)
}

/// Returns the Pfaffian of a small matrix whose entries are so large or tiny that a product of two may leave the range
/// even after balancing.
fn unbounded<T: Float>(a: &Matrix<T>) -> Option<Result<Scaled<T>>> {
    let is_extreme = |x: &T| (x.size() != 0.0) & !((x.size() >= 1e-100) & (x.size() < 1e100));
    let has_extreme = || {
        vectorized(
            #[inline(always)]
            || a.entries().iter().fold(0, |count, x| count + u64::from(is_extreme(x))) > 0,
        )
    };
    (a.rows() <= SMALL && has_extreme()).then(|| {
        tolerance::check_finite(a)?;
        let ring = ScaledFloats::new();
        super::aitken(&ring, &SkewMatrix::from_upper(&ring, a.rows(), |i, j| a[(i, j)].into()))
    })
}

/// Returns the Pfaffian of a sparse matrix, in time and memory proportional to its band.
pub(crate) fn sparse<T: Float>(mut a: SparseSkew<T>) -> Result<Scaled<T>> {
    let Some(band) = Band::new(&a).filter(|_| a.size.is_multiple_of(2)) else { return Ok(T::ZERO.into()) };
    if a.size <= SMALL || !band.is_narrow() {
        let mut full = Matrix::from_fn(a.size, a.size, |_, _| T::ZERO);
        a.upper.iter().for_each(|&(i, j, x)| (full[(i, j)], full[(j, i)]) = (x, -x));
        return whole(full);
    }
    let mut product = Rounded::new(balance::sparse(&mut a));
    band.eliminate(&mut product, &a.upper.iter().map(|entry| entry.2).collect::<Vec<_>>());
    finite(product.0)
}

/// Returns the Pfaffian by Aitken's full pivoting, without overflow.
pub(crate) fn fully_pivoted<T: Float>(a: SkewMatrix<T>) -> Result<Scaled<T>> {
    let (n, ring, mut a) = (a.size(), Floats::new(), a.into_matrix());
    if let Some(result) = unbounded(&a) {
        return result;
    }
    let exponent = balance::dense(&mut a);
    let factors = super::factorize(&ring, &SkewMatrix::from_upper(&ring, n, |i, j| a[(i, j)]))?;
    finite(factors.map(|&x| Scaled::from(x)).pfaffian(&ScaledFloats::new()).shifted(exponent))
}

fn finite<T: Float>(value: Scaled<T>) -> Result<Scaled<T>> {
    match value.mantissa().finite() {
        true => Ok(value),
        false => Err(Error::invalid("the elimination met a number that is not finite")
            .with_help("if every entry is finite, use the algorithm householder")),
    }
}
