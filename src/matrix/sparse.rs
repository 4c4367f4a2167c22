//! Sparse matrices as lists of entries.

use num_bigint::BigInt;

use super::tolerance::Allowance;
use super::{Matrix, not_skew};
use crate::budget::{MAX_DENSE, MAX_SPARSE};
use crate::error::{Error, Result};
use crate::ring::rat::Rat;
use crate::ring::{Float, Sign};
use crate::ring::{IntegersMod, Ring};

/// A square matrix by its entries (row, column, value), each position at most once.
#[derive(Clone, Debug)]
pub(crate) struct Sparse<T> {
    pub(crate) size: usize,
    pub(crate) entries: Vec<(usize, usize, T)>,
}

/// A skew matrix by its non-zero entries above the diagonal.
#[derive(Clone, Debug)]
pub(crate) struct SparseSkew<T> {
    pub(crate) size: usize,
    pub(crate) upper: Vec<(usize, usize, T)>,
}

pub(crate) fn check_dense_size(n: usize) -> Result<()> {
    if n > MAX_DENSE {
        let error = Error::limit(format!("this needs all entries of {n} rows, but the limit is {MAX_DENSE} rows"));
        return Err(error.with_help("only pf and det with the algorithm auto work on larger, sparse matrices"));
    }
    Ok(())
}

impl<T: Clone> Sparse<T> {
    pub(crate) fn of_dense(a: &Matrix<T>, is_zero: impl Fn(&T) -> bool) -> Self {
        let (size, all) = (a.rows(), a.entries().iter().enumerate());
        Self { size, entries: all.filter(|(_, x)| !is_zero(x)).map(|(k, x)| (k / size, k % size, x.clone())).collect() }
    }

    /// Returns the matrix of the entries, of which those at one position are added.
    pub(crate) fn summed(size: usize, mut entries: Vec<(usize, usize, T)>, add: impl Fn(&T, &T) -> T) -> Result<Self> {
        if size > MAX_SPARSE {
            return Err(Error::limit(format!("the size {size} is beyond the limit of {MAX_SPARSE} rows")));
        } else if let Some((i, j, _)) = entries.iter().find(|entry| entry.0.max(entry.1) >= size) {
            return Err(Error::invalid(format!("the index ({i}, {j}) is outside a matrix of {size} rows")));
        }
        entries.sort_by_key(|entry| (entry.0, entry.1));
        entries.dedup_by(|next, kept| {
            let is_repeat = (next.0, next.1) == (kept.0, kept.1);
            if is_repeat {
                kept.2 = add(&kept.2, &next.2);
            }
            is_repeat
        });
        Ok(Self { size, entries })
    }

    pub(crate) fn to_dense(&self, zero: T) -> Result<Matrix<T>> {
        check_dense_size(self.size)?;
        // Zeros that no file held count against the budget.
        crate::budget::check_terms((self.size * self.size).saturating_sub(4 * self.entries.len()));
        let mut a = Matrix::from_fn(self.size, self.size, |_, _| zero.clone());
        self.entries.iter().for_each(|(i, j, x)| a[(*i, *j)] = x.clone());
        Ok(a)
    }

    /// Returns [[0, A], [-Aᵀ, 0]], and the sign that turns its Pfaffian into det A.
    pub(crate) fn doubled(&self, is_zero: impl Fn(&T) -> bool) -> (SparseSkew<T>, Sign) {
        let n = self.size;
        let upper = self.entries.iter().filter(|entry| !is_zero(&entry.2)).map(|(i, j, x)| (*i, n + j, x.clone()));
        (SparseSkew { size: 2 * n, upper: upper.collect() }, Sign::of_parity(n / 2))
    }

    /// Returns the skew matrix of the values that `merge` makes of each a(i,j), i ≤ j, and its mirror image.
    fn paired(&self, zero: &T, merge: impl Fn((usize, usize), &T, &T) -> Result<Option<T>>) -> Result<SparseSkew<T>> {
        let position = |&&(i, j, _): &&(usize, usize, T)| (i.min(j), i.max(j));
        let mut sorted: Vec<_> = self.entries.iter().collect();
        sorted.sort_by_key(position);
        let mut upper = Vec::new();
        for pair in sorted.chunk_by(|a, b| position(a) == position(b)) {
            let (i, j) = position(&pair[0]);
            let in_row = |row| pair.iter().find(|entry| entry.0 == row).map_or(zero, |entry| &entry.2);
            upper.extend(merge((i, j), in_row(i), in_row(j))?.map(|x| (i, j, x)));
        }
        Ok(SparseSkew { size: self.size, upper })
    }
}

impl Sparse<BigInt> {
    /// Returns the upper triangle, after checking that the residues are skew.
    pub(crate) fn to_skew(&self, ring: &IntegersMod) -> Result<SparseSkew<BigInt>> {
        self.paired(&BigInt::ZERO, |(i, j), upper, lower| {
            match ring.is_zero(&if i == j { upper.clone() } else { upper + lower }) {
                true => Ok((!ring.is_zero(upper)).then(|| upper.clone())),
                false => Err(not_skew(i, j, upper, lower)),
            }
        })
    }
}

impl Sparse<Rat> {
    pub(crate) fn to_exact_skew(&self) -> Result<SparseSkew<Rat>> {
        self.paired(&Rat::ZERO, |(i, j), upper, lower| match *upper == -lower {
            true => Ok((!upper.is_zero()).then(|| upper.clone())),
            false => Err(not_skew(i, j, upper, lower)),
        })
    }
}

impl<T: Float> Sparse<T> {
    pub(crate) fn to_float_skew(&self, tolerance: f64) -> Result<SparseSkew<T>> {
        let mut largest = vec![0.0; self.size];
        self.entries.iter().for_each(|&(i, _, x)| largest[i] = x.size().max(largest[i]));
        let allowance = Allowance::new(tolerance, largest.into_iter())?;
        self.paired(&T::ZERO, |at, &upper, &lower| {
            Ok(Some(allowance.skew_part(at, upper, lower)?).filter(|x| *x != T::ZERO))
        })
    }
}

impl<T: Clone> SparseSkew<T> {
    pub(crate) fn of_upper(a: &Matrix<T>, is_zero: impl Fn(&T) -> bool) -> Self {
        let upper = super::upper_pairs(a.rows()).filter(|&at| !is_zero(&a[at]));
        Self { size: a.rows(), upper: upper.map(|(i, j)| (i, j, a[(i, j)].clone())).collect() }
    }
}
