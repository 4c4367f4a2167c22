//! When a matrix of floats counts as skew.

use super::{Matrix, not_skew};
use crate::budget;
use crate::error::{Error, Result, Setting};
use crate::memory::prefetch;
use crate::ring::{Float, vectorized};

/// The asymmetry that rounding excuses in double and in single precision, relative to the largest entry.
pub(crate) const DOUBLE: f64 = 1e-12;
pub(crate) const SINGLE: f64 = 1e-5;

/// Rows and columns are compared in square tiles that fit the first-level cache.
const TILE: usize = 32;

pub(crate) fn not_finite(i: usize, j: usize, entry: impl std::fmt::Display) -> Error {
    Error::invalid(format!("entry ({}, {}) is {entry}, but every entry must be finite", i + 1, j + 1))
}

pub(crate) fn check_finite<T: Float>(a: &Matrix<T>) -> Result<()> {
    match a.entries().iter().position(|x| !x.finite()) {
        Some(k) => Err(not_finite(k / a.columns(), k % a.columns(), a.entries()[k])),
        None => Ok(()),
    }
}

/// How far each entry may be from the negative of its mirror image.
pub(super) struct Allowance {
    overall: f64,
    by_row: Vec<f64>,
    has_warned: std::cell::Cell<bool>,
}

impl Allowance {
    /// Takes the largest entry of each row.
    pub(super) fn new(tolerance: f64, largest: impl Iterator<Item = f64>) -> Result<Self> {
        if !(0.0..=2.0).contains(&tolerance) {
            return Err(Error::invalid(format!("the skew tolerance is {tolerance}, but must be between 0 and 2")));
        }
        let by_row: Vec<f64> = largest.map(|size| tolerance * size).collect();
        Ok(Self { overall: by_row.iter().copied().fold(0.0, f64::max), by_row, has_warned: false.into() })
    }

    /// Returns the skew part of a(i,j).
    pub(super) fn skew_part<T: Float>(&self, (i, j): (usize, usize), upper: T, lower: T) -> Result<T> {
        let excess = if i == j { upper } else { upper + lower };
        let refusal = || not_skew(i, j, shown(upper), shown(lower));
        if excess.size() > self.overall {
            return Err(refusal()
                .with_cure("a skew matrix has a(j,i) = -a(i,j); for noise, raise §", &[Setting::SkewTolerance]));
        } else if excess.size() > self.by_row[i].min(self.by_row[j]) && !self.has_warned.replace(true) {
            let doubt = "that is noise beside the largest entry, though not in its own row, and the skew part is used";
            budget::warn(format!("{}; {doubt}", refusal().message()));
        }
        Ok(if i == j { T::ZERO } else { upper - excess * 0.5 })
    }
}

fn shown<T: Float>(x: T) -> String {
    let z = x.complex();
    if T::COMPLEX { format!("{:?} + {:?}*I", z.re, z.im) } else { format!("{:?}", z.re) }
}

pub(super) fn make_skew<T: Float>(a: &mut Matrix<T>, tolerance: f64) -> Result<()> {
    let n = a.square_size()?;
    if is_exactly_skew(a.entries(), n) {
        return Ok(());
    }
    check_finite(a)?;
    let allowance = Allowance::new(tolerance, (0..n).map(|i| a.row(i).iter().fold(0.0, |max, x| x.size().max(max))))?;
    for (top, left) in (0..n).step_by(TILE).flat_map(|top| (top..n).step_by(TILE).map(move |left| (top, left))) {
        for i in top..n.min(top + TILE) {
            for j in left.max(i)..n.min(left + TILE) {
                let entry = allowance.skew_part((i, j), a[(i, j)], a[(j, i)])?;
                (a[(j, i)], a[(i, j)]) = (-entry, entry);
            }
        }
    }
    Ok(())
}

/// Infinities and NaN fail this test too, as their sums are never zero.
pub(crate) fn is_exactly_skew<T: Float>(a: &[T], n: usize) -> bool {
    const BLOCK: usize = 4;
    let whole = n / BLOCK * BLOCK;
    let block = |i: usize, j: usize| -> [[T; BLOCK]; BLOCK] {
        std::array::from_fn(|k| a[(i + k) * n + j..][..BLOCK].try_into().unwrap_or([T::ZERO; BLOCK]))
    };
    let strip = |&top: &usize| {
        vectorized(
            #[inline(always)]
            || {
                // A sum of sizes has no branch, and NaN survives in it.
                let mut excess = [0.0; BLOCK];
                for left in (top..whole).step_by(TILE) {
                    for i in (top..whole.min(top + TILE)).step_by(BLOCK) {
                        // The processor does not foresee the jumps from row to row of the next two tiles.
                        for k in (i..i + BLOCK).filter(|_| left + TILE < whole) {
                            prefetch(a, k * n + left + TILE, TILE + BLOCK);
                            prefetch(a, (left + TILE + k - top) * n + top, TILE + BLOCK);
                        }
                        for j in (left.max(i)..whole.min(left + TILE)).step_by(BLOCK) {
                            let (upper, lower) = (block(i, j), block(j, i));
                            for (k, row) in upper.iter().enumerate() {
                                for l in 0..BLOCK {
                                    excess[l] += (row[l] + lower[l][k]).complex().l1_norm();
                                }
                            }
                        }
                    }
                }
                excess == [0.0; BLOCK]
                    && (top..n.min(top + TILE)).all(|i| (whole..n).all(|j| a[i * n + j] + a[j * n + i] == T::ZERO))
            },
        )
    };
    match n > budget::THREADED_ROWS {
        true => {
            strip(&0) && budget::map(true, &Vec::from_iter((TILE..n).step_by(TILE)), strip).into_iter().all(|skew| skew)
        }
        false => (0..n).step_by(TILE).all(|top| strip(&top)),
    }
}
