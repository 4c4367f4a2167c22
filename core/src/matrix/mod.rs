//! Dense matrices, skew matrices, and their products over a ring.

pub mod assignment;
pub mod balance;
pub mod condition;
pub(crate) mod decompositions;
pub mod job;
pub(crate) mod mirror;
mod skew;
pub mod sparse;
pub mod tolerance;

use std::ops::{Index, IndexMut};

pub use skew::SkewMatrix;

use crate::budget;
use crate::error::{Error, ErrorKind, Result, excerpt};
use crate::ring::{Ring, Sign, Tally};

/// A dense matrix, indexed from 0 by `(row, column)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix<T> {
    rows: usize,
    columns: usize,
    entries: Vec<T>,
}

impl<T> Matrix<T> {
    /// Returns the matrix whose entry in row i and column j is `entry(i, j)`.
    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let mut entries = Vec::with_capacity(rows * columns);
        crate::memory::prefer_huge_pages(entries.spare_capacity_mut());
        for i in 0..rows {
            entries.extend((0..columns).map(|j| entry(i, j)));
        }
        Self { rows, columns, entries }
    }

    /// Returns the matrix with these rows, or an error if their lengths differ.
    pub fn from_rows<Row: IntoIterator<Item = T>>(rows: impl IntoIterator<Item = Row>) -> Result<Self> {
        let mut matrix = Self { rows: 0, columns: 0, entries: Vec::new() };
        for row in rows {
            matrix.entries.extend(row);
            let length = matrix.entries.len() - matrix.rows * matrix.columns;
            if matrix.rows > 0 && length != matrix.columns {
                let (row, columns) = (matrix.rows + 1, matrix.columns);
                return Err(Error::invalid(format!("row {row} has {length} entries, but row 1 has {columns}")));
            }
            (matrix.rows, matrix.columns) = (matrix.rows + 1, length);
        }
        Ok(matrix)
    }

    /// Returns the matrix that holds `entries` row after row, or an error if their number does not fit.
    pub fn from_row_major(rows: usize, columns: usize, entries: Vec<T>) -> Result<Self> {
        if rows.checked_mul(columns) != Some(entries.len()) {
            return Err(Error::invalid(format!("{} entries do not fill a {rows}×{columns} matrix", entries.len())));
        }
        Ok(Self { rows, columns, entries })
    }

    /// Returns the number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Returns the number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// Returns row `i`.
    pub fn row(&self, i: usize) -> &[T] {
        &self.entries[i * self.columns..(i + 1) * self.columns]
    }

    /// Returns the matrix of the entries' images.
    pub fn map<U>(&self, image: impl FnMut(&T) -> U) -> Matrix<U> {
        Matrix { rows: self.rows, columns: self.columns, entries: self.entries.iter().map(image).collect() }
    }

    /// Returns the matrix of the entries' images, or the first error.
    pub fn try_map<U, E>(&self, image: impl FnMut(&T) -> Result<U, E>) -> Result<Matrix<U>, E> {
        let entries = self.entries.iter().map(image).collect::<Result<_, E>>()?;
        Ok(Matrix { rows: self.rows, columns: self.columns, entries })
    }

    /// Returns the transpose.
    pub fn transpose(&self) -> Self
    where
        T: Clone,
    {
        Self::from_fn(self.columns, self.rows, |i, j| self[(j, i)].clone())
    }

    /// Returns the entries, row after row.
    pub fn into_row_major(self) -> Vec<T> {
        self.entries
    }

    #[doc(hidden)]
    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    #[doc(hidden)]
    pub fn entries_mut(&mut self) -> &mut [T] {
        &mut self.entries
    }

    /// Transposes a square matrix, in tiles that fit the cache.
    #[doc(hidden)]
    pub fn transpose_in_place(&mut self) {
        let n = self.rows;
        in_tiles(n, |i, j| self.entries.swap(i * n + j, j * n + i));
    }

    /// Returns a matrix of this shape with other entries.
    #[doc(hidden)]
    pub fn refilled<U>(&self, entries: impl IntoIterator<Item = U>) -> Matrix<U> {
        self.with_entries(entries.into_iter().take(self.entries.len()).collect())
    }

    /// Like `refilled`, without a copy.
    pub(crate) fn with_entries<U>(&self, entries: Vec<U>) -> Matrix<U> {
        debug_assert_eq!(entries.len(), self.entries.len());
        Matrix { rows: self.rows, columns: self.columns, entries }
    }

    /// Returns the number of rows, or an error unless the matrix is square.
    #[doc(hidden)]
    pub fn square_size(&self) -> Result<usize> {
        if self.rows == self.columns { Ok(self.rows) } else { Err(not_square(self.rows, self.columns)) }
    }

    pub(crate) fn swap_rows(&mut self, i: usize, k: usize) {
        (0..self.columns).for_each(|j| self.entries.swap(i * self.columns + j, k * self.columns + j));
    }

    pub(crate) fn swap_columns(&mut self, j: usize, k: usize) {
        (0..self.rows).for_each(|i| self.entries.swap(i * self.columns + j, i * self.columns + k));
    }
}

/// Visits the pairs i < j below n, in tiles that fit the cache with their mirror images.
#[inline(always)]
pub fn in_tiles(n: usize, mut visit: impl FnMut(usize, usize)) {
    for top in (0..n).step_by(8) {
        for j in top..n {
            (top..j.min(top + 8)).for_each(|i| visit(i, j));
        }
    }
}

/// Returns the entries of a square of zeros.
pub(crate) fn zeros<T: bytemuck::Pod>(n: usize) -> Vec<T> {
    budget::or_stop(crate::memory::zeroed(n * n))
}

/// Returns a copy of a square of floats, or stops if the memory has no room for it.
pub fn copy<T: bytemuck::Pod>(a: &Matrix<T>) -> Matrix<T> {
    let mut entries = budget::or_stop(crate::memory::reserved(a.entries.len()));
    entries.extend_from_slice(&a.entries);
    a.with_entries(entries)
}

pub fn not_square(rows: usize, columns: usize) -> Error {
    Error::invalid(format!("the matrix has {rows} rows and {columns} columns, but must be square"))
}

impl<T: Clone + Send + Sync> Matrix<T> {
    /// Returns the identity matrix of size `n`.
    pub fn identity<R: Ring<Element = T>>(ring: &R, n: usize) -> Self {
        Self::from_fn(n, n, |i, j| ring.integer((i == j).into()))
    }

    /// Returns the product, or an error if the shapes do not fit.
    pub fn product<R: Ring<Element = T>>(&self, ring: &R, other: &Self) -> Result<Self> {
        if self.columns != other.rows {
            let (a, b, c, d) = (self.rows, self.columns, other.rows, other.columns);
            return Err(Error::invalid(format!("a {a}×{b} matrix cannot be multiplied by a {c}×{d} one")));
        }
        budget::guard(|| Ok(self.times(ring, other)))
    }

    /// Returns the sum of the diagonal entries.
    pub fn trace<R: Ring<Element = T>>(&self, ring: &R) -> T {
        (0..self.rows.min(self.columns)).fold(ring.zero(), |sum, i| ring.add(&sum, &self[(i, i)]))
    }

    /// Like `from_fn`, with the rows spread over threads if the ring makes that worthwhile.
    #[doc(hidden)]
    pub fn compute<R: Ring>(ring: &R, rows: usize, columns: usize, entry: impl Fn(usize, usize) -> T + Sync) -> Self {
        let row = |&i: &usize| {
            budget::step();
            (0..columns).map(|j| entry(i, j)).collect::<Vec<_>>()
        };
        let parallel = ring.is_costly() && rows > 4 || rows * columns > 2000;
        let entries = budget::map(parallel, &Vec::from_iter(0..rows), row).into_iter().flatten().collect();
        Self { rows, columns, entries }
    }

    #[doc(hidden)]
    pub fn times<R: Ring<Element = T>>(&self, ring: &R, other: &Self) -> Self {
        let tally = Tally::default();
        Self::compute(ring, self.rows, other.columns, |i, j| {
            tally.add(ring, ring.dot(self.row(i).iter().enumerate().map(|(k, a)| (Sign::Plus, a, &other[(k, j)]))))
        })
    }

    /// Returns tr(self · other) without forming the product.
    #[doc(hidden)]
    pub fn trace_of_product<R: Ring<Element = T>>(&self, ring: &R, other: &Self) -> T {
        let positions = (0..self.rows).flat_map(|i| (0..self.columns).map(move |j| (i, j)));
        ring.dot(positions.map(|(i, j)| (Sign::Plus, &self[(i, j)], &other[(j, i)])))
    }

    pub(crate) fn plus_diagonal<R: Ring<Element = T>>(mut self, ring: &R, c: &T) -> Self {
        (0..self.rows).for_each(|i| self[(i, i)] = ring.add(&self[(i, i)], c));
        self
    }

    #[doc(hidden)]
    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        Self::from_fn(rows.len(), columns.len(), |i, j| self[(rows[i], columns[j])].clone())
    }
}

impl<T> Index<(usize, usize)> for Matrix<T> {
    type Output = T;

    #[inline]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        &self.row(i)[j]
    }
}

impl<T> IndexMut<(usize, usize)> for Matrix<T> {
    #[inline]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        &mut self.entries[i * self.columns..(i + 1) * self.columns][j]
    }
}

/// Returns the sets of k of the numbers below n, in lexicographic order.
pub fn subsets(n: usize, k: usize) -> Vec<Vec<usize>> {
    let longer = |set: Vec<usize>| {
        (set.last().map_or(0, |last| last + 1)..n + set.len() + 1 - k).map(move |next| [&set[..], &[next]].concat())
    };
    (0..k).fold(vec![Vec::new()], |sets, _| sets.into_iter().flat_map(longer).collect())
}

/// Returns the pairs i < j below `n`, row by row.
pub fn upper_pairs(n: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..n).flat_map(move |i| (i + 1..n).map(move |j| (i, j)))
}

pub fn not_skew(i: usize, j: usize, upper: impl std::fmt::Display, lower: impl std::fmt::Display) -> Error {
    let (i, j, upper, lower) = (i + 1, j + 1, excerpt(upper), excerpt(lower));
    let cause = match i == j {
        true => format!("the diagonal entry ({i}, {i}) is {upper}, not 0"),
        false => format!("entry ({i}, {j}) is {upper}, but entry ({j}, {i}) is {lower}"),
    };
    Error::new(ErrorKind::NotSkew, format!("the matrix is not skew: {cause}"))
        .with_help("a skew matrix has a(j,i) = -a(i,j) and a zero diagonal; (A - Aᵀ)/2 is the skew part of A")
}
