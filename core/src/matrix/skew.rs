//! Matrices that are skew by construction.

use std::ops::Deref;

use super::{Matrix, not_skew, tolerance};
use crate::error::Result;
use crate::ring::{Float, Ring, Tally};

/// A square matrix with Aᵀ = -A and a zero diagonal. It dereferences to its [`Matrix`].
#[derive(Clone, Debug, PartialEq)]
pub struct SkewMatrix<T>(Matrix<T>);

impl<T: Clone + Send + Sync> SkewMatrix<T> {
    /// Returns the skew matrix of size `n` whose entry at i < j is `upper(i, j)`, called row by row.
    pub fn from_upper<R: Ring<Element = T>>(ring: &R, n: usize, mut upper: impl FnMut(usize, usize) -> T) -> Self {
        let mut matrix = Matrix::from_fn(n, n, |i, j| if i < j { upper(i, j) } else { ring.zero() });
        super::upper_pairs(n).for_each(|(i, j)| matrix[(j, i)] = ring.neg(&matrix[(i, j)]));
        Self(matrix)
    }

    /// Returns the matrix as a skew one, or an error that names the first entry in the way.
    pub fn new<R: Ring<Element = T>>(ring: &R, matrix: Matrix<T>) -> Result<Self>
    where
        T: std::fmt::Debug,
    {
        Self::checked(ring, matrix, |entry| format!("{entry:?}"))
    }

    #[doc(hidden)]
    pub fn checked<R: Ring<Element = T>>(ring: &R, a: Matrix<T>, show: impl Fn(&T) -> String) -> Result<Self> {
        let n = a.square_size()?;
        for (i, j) in (0..n).flat_map(|i| (i..n).map(move |j| (i, j))) {
            if !if i == j { ring.is_zero(&a[(i, i)]) } else { ring.is_zero(&ring.add(&a[(i, j)], &a[(j, i)])) } {
                return Err(not_skew(i, j, show(&a[(i, j)]), show(&a[(j, i)])));
            }
        }
        Ok(Self(a))
    }

    /// Like `from_upper`, on all threads if the ring makes that worthwhile.
    pub(crate) fn compute<R: Ring<Element = T>>(ring: &R, n: usize, upper: impl Fn(usize, usize) -> T + Sync) -> Self {
        let tally = Tally::default();
        let mut a = Matrix::compute(ring, n, n, |i, j| if i < j { tally.add(ring, upper(i, j)) } else { ring.zero() });
        Self::from_upper(ring, n, |i, j| std::mem::replace(&mut a[(i, j)], ring.zero()))
    }

    /// Returns the rows and columns with these indices, in this order.
    #[doc(hidden)]
    pub fn principal(&self, indices: &[usize]) -> Self {
        Self(self.0.select(indices, indices))
    }
}

impl<T: Float> SkewMatrix<T> {
    /// Returns (A - Aᵀ)/2 for a matrix of floats that is skew up to rounding.
    ///
    /// It is an error if an entry is not finite, or if |a(i,j) + a(j,i)| exceeds 10⁻¹² times the largest entry of row i
    /// or of row j. Up to a twentieth of that share of the largest entry of all, it is only a warning in the
    /// [`Budget`](crate::Budget). The test is relative, so it does not depend on the unit of measurement.
    pub fn from_floats(matrix: Matrix<T>) -> Result<Self> {
        Self::from_floats_within(matrix, tolerance::DOUBLE)
    }

    /// Returns the skew matrix whose entry at i < j is `upper(i, j)`, called in the order that suits the cache.
    ///
    /// It is an error if an entry is not finite.
    pub fn from_upper_floats(n: usize, upper: impl Fn(usize, usize) -> T) -> Result<Self> {
        let mut matrix = Matrix::from_row_major(n, n, crate::memory::zeroed(n.saturating_mul(n))?)?;
        super::in_tiles(n, |i, j| {
            matrix[(i, j)] = upper(i, j);
            matrix[(j, i)] = -matrix[(i, j)];
        });
        tolerance::check_finite(&matrix).map(|()| Self(matrix))
    }

    /// Like [`from_floats`](Self::from_floats), with another tolerance than 10⁻¹².
    pub fn from_floats_within(mut matrix: Matrix<T>, tolerance: f64) -> Result<Self> {
        let n = matrix.square_size()?;
        tolerance::make_skew(matrix.entries_mut(), n, tolerance)?;
        Ok(Self(matrix))
    }
}

impl<T> SkewMatrix<T> {
    /// Takes a matrix that is known to be skew.
    pub(crate) fn unchecked(matrix: Matrix<T>) -> Self {
        Self(matrix)
    }

    /// Returns the number of rows, which is that of columns.
    pub fn size(&self) -> usize {
        self.0.rows()
    }

    /// Returns the plain matrix.
    pub fn into_matrix(self) -> Matrix<T> {
        self.0
    }

    /// Returns the image under a map that commutes with negation.
    pub(crate) fn map_odd<U>(&self, image: impl FnMut(&T) -> U) -> SkewMatrix<U> {
        SkewMatrix(self.0.map(image))
    }
}

impl<T> Deref for SkewMatrix<T> {
    type Target = Matrix<T>;

    fn deref(&self) -> &Matrix<T> {
        &self.0
    }
}
