//! Sparse matrices as lists of entries.

use num_bigint::BigInt;

use super::tolerance::Allowance;
use super::{Matrix, SkewMatrix, not_skew};
use crate::budget::{MAX_DENSE, MAX_SPARSE};
use crate::error::{Error, Result};
use crate::ring::Float;
use crate::ring::rat::Rat;
use crate::ring::{IntegersMod, Ring};

/// A square matrix by its entries (row, column, value), each position at most once.
#[derive(Clone, Debug)]
pub struct Sparse<T> {
    pub size: usize,
    pub entries: Vec<(usize, usize, T)>,
}

/// A skew matrix by its non-zero entries above the diagonal.
#[derive(Clone, Debug)]
pub struct SparseSkew<T> {
    pub size: usize,
    pub upper: Vec<(usize, usize, T)>,
}

pub fn check_dense_size(n: usize) -> Result<()> {
    if n > MAX_DENSE {
        let error = Error::limit(format!("this needs all entries of {n} rows, but the limit is {MAX_DENSE} rows"));
        return Err(error.with_help("only pf and det with the algorithm auto work on larger, sparse matrices"));
    }
    Ok(())
}

impl<T: Clone> Sparse<T> {
    pub fn of_dense(a: &Matrix<T>, is_zero: impl Fn(&T) -> bool) -> Self {
        let (size, all) = (a.rows(), a.entries().iter().enumerate());
        Self { size, entries: all.filter(|(_, x)| !is_zero(x)).map(|(k, x)| (k / size, k % size, x.clone())).collect() }
    }

    /// Returns the matrix of the entries, of which those at one position are added.
    pub fn summed(size: usize, mut entries: Vec<(usize, usize, T)>, add: impl Fn(&T, &T) -> T) -> Result<Self> {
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

    pub fn map<U>(&self, image: impl Fn(&T) -> U) -> Sparse<U> {
        Sparse { size: self.size, entries: self.entries.iter().map(|(i, j, x)| (*i, *j, image(x))).collect() }
    }

    pub fn to_dense(&self, zero: T) -> Result<Matrix<T>> {
        check_dense_size(self.size)?;
        // Zeros that no file held count against the budget.
        crate::budget::check_terms((self.size * self.size).saturating_sub(4 * self.entries.len()));
        let mut a = Matrix::from_fn(self.size, self.size, |_, _| zero.clone());
        self.entries.iter().for_each(|(i, j, x)| a[(*i, *j)] = x.clone());
        Ok(a)
    }

    /// Returns [[0, A], [-Aᵀ, 0]] with row i and column i of A as its rows 2i and 2i + 1. Its Pfaffian is det A.
    pub fn doubled(&self, is_zero: impl Fn(&T) -> bool, neg: impl Fn(&T) -> T) -> SparseSkew<T> {
        let entry = |(i, j, x): &(usize, usize, T)| {
            if i <= j { (2 * i, 2 * j + 1, x.clone()) } else { (2 * j + 1, 2 * i, neg(x)) }
        };
        SparseSkew {
            size: 2 * self.size,
            upper: self.entries.iter().filter(|entry| !is_zero(&entry.2)).map(entry).collect(),
        }
    }

    /// Returns the skew matrix of the values that `merge` makes of each a(i,j), i ≤ j, and its mirror image.
    pub(crate) fn paired(
        &self,
        zero: &T,
        merge: impl Fn((usize, usize), &T, &T) -> Result<Option<T>>,
    ) -> Result<SparseSkew<T>> {
        let key = |(k, &(i, j, _)): (usize, &(usize, usize, T))| ((i.min(j) as u64) << 32 | i.max(j) as u64, k);
        let (mut sorted, mut upper) = (Vec::from_iter(self.entries.iter().enumerate().map(key)), Vec::new());
        sorted.sort_unstable_by_key(|pair| pair.0);
        for pair in sorted.chunk_by(|a, b| a.0 == b.0) {
            let (i, j) = ((pair[0].0 >> 32) as usize, pair[0].0 as u32 as usize);
            let in_row = |row| {
                pair.iter().map(|key| &self.entries[key.1]).find(|entry| entry.0 == row).map_or(zero, |entry| &entry.2)
            };
            upper.extend(merge((i, j), in_row(i), in_row(j))?.map(|x| (i, j, x)));
        }
        Ok(SparseSkew { size: self.size, upper })
    }
}

impl Sparse<BigInt> {
    /// Returns the upper triangle, after checking that the residues are skew.
    pub fn to_skew(&self, ring: &IntegersMod) -> Result<SparseSkew<BigInt>> {
        self.paired(&BigInt::ZERO, |(i, j), upper, lower| {
            match ring.is_zero(&if i == j { upper.clone() } else { upper + lower }) {
                true => Ok((!ring.is_zero(upper)).then(|| upper.clone())),
                false => Err(not_skew(i, j, upper, lower)),
            }
        })
    }
}

impl Sparse<Rat> {
    pub fn to_exact_skew(&self) -> Result<SparseSkew<Rat>> {
        self.paired(&Rat::ZERO, |(i, j), upper, lower| match *upper == -lower {
            true => Ok((!upper.is_zero()).then(|| upper.clone())),
            false => Err(not_skew(i, j, upper, lower)),
        })
    }
}

impl<T: Float> Sparse<T> {
    /// Returns the skew part, and whether some noise was excused only by the entries of other rows.
    pub fn to_float_skew(&self, tolerance: f64) -> Result<(SparseSkew<T>, bool)> {
        let mut largest = vec![0.0; self.size];
        for &(i, j, x) in &self.entries {
            largest[i] = x.size().max(largest[i]);
            largest[j] = x.size().max(largest[j]);
        }
        let allowance = Allowance::new(tolerance, largest)?;
        let part = self.paired(&T::ZERO, |at, &upper, &lower| {
            Ok(Some(allowance.skew_part(at, upper, lower)?).filter(|x| *x != T::ZERO))
        })?;
        Ok((part, allowance.has_noisy_row.get()))
    }
}

impl<T: Clone> SparseSkew<T> {
    pub fn to_dense<R: Ring<Element = T>>(&self, ring: &R) -> SkewMatrix<T>
    where
        T: Send + Sync,
    {
        let mut upper = Matrix::from_fn(self.size, self.size, |_, _| ring.zero());
        self.upper.iter().for_each(|(i, j, x)| upper[(*i, *j)] = x.clone());
        SkewMatrix::from_upper(ring, self.size, |i, j| upper[(i, j)].clone())
    }

    pub fn map<U>(&self, image: impl Fn(&T) -> U) -> SparseSkew<U> {
        SparseSkew { size: self.size, upper: self.upper.iter().map(|(i, j, x)| (*i, *j, image(x))).collect() }
    }

    /// Returns the upper triangle of n rows that follow each other.
    pub(crate) fn of_upper(a: &[T], n: usize, is_zero: impl Fn(&T) -> bool) -> Self {
        let upper = super::upper_pairs(n).filter(|(i, j)| !is_zero(&a[i * n + j]));
        Self { size: n, upper: upper.map(|(i, j)| (i, j, a[i * n + j].clone())).collect() }
    }
}
