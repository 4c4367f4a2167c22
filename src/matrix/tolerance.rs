//! When a matrix of floats counts as skew.

use super::Matrix;
use super::skew::not_skew;
use crate::budget;
use crate::error::{Error, Result};
use crate::ring::Float;

const TOLERANCE: f64 = 1e-12;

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

/// Returns the skew part of a(i,j), given the largest entry of each row.
pub(super) fn skew_part<T: Float>((i, j): (usize, usize), upper: T, lower: T, largest: &[f64]) -> Result<T> {
    let excess = upper + lower;
    if excess.size() > TOLERANCE * largest[i].min(largest[j]) {
        return Err(not_skew(i, j, shown(upper), shown(lower)));
    }
    Ok(if i == j { T::ZERO } else { upper - excess * 0.5 })
}

fn shown<T: Float>(x: T) -> String {
    let z = x.complex();
    if T::COMPLEX { format!("{:?} + {:?}*I", z.re, z.im) } else { format!("{:?}", z.re) }
}

pub(super) fn make_skew<T: Float>(a: &mut Matrix<T>) -> Result<()> {
    let n = a.square_size()?;
    if is_exactly_skew(a.entries(), n) {
        return Ok(());
    }
    check_finite(a)?;
    let largest: Vec<f64> = (0..n).map(|i| a.row(i).iter().fold(0.0, |max, x| x.size().max(max))).collect();
    for (top, left) in (0..n).step_by(TILE).flat_map(|top| (top..n).step_by(TILE).map(move |left| (top, left))) {
        for i in top..n.min(top + TILE) {
            for j in left.max(i)..n.min(left + TILE) {
                let entry = skew_part((i, j), a[(i, j)], a[(j, i)], &largest)?;
                (a[(j, i)], a[(i, j)]) = (-entry, entry);
            }
        }
    }
    Ok(())
}

/// Infinities and NaN fail this test too, as their sums are never zero.
fn is_exactly_skew<T: Float>(a: &[T], n: usize) -> bool {
    const BLOCK: usize = 4;
    let whole = n / BLOCK * BLOCK;
    let block = |i: usize, j: usize| -> [[T; BLOCK]; BLOCK] {
        std::array::from_fn(|k| a[(i + k) * n + j..][..BLOCK].try_into().unwrap_or([T::ZERO; BLOCK]))
    };
    let strip = |&top: &usize| {
        // A sum of sizes has no branch, and NaN survives in it.
        let mut excess = [0.0; BLOCK];
        for left in (top..whole).step_by(TILE) {
            for i in (top..whole.min(top + TILE)).step_by(BLOCK) {
                for j in (left.max(i)..whole.min(left + TILE)).step_by(BLOCK) {
                    let (upper, lower) = (block(i, j), block(j, i));
                    for (k, row) in upper.iter().enumerate() {
                        (0..BLOCK).for_each(|l| excess[l] += (row[l] + lower[l][k]).complex().l1_norm());
                    }
                }
            }
        }
        excess == [0.0; BLOCK]
            && (top..n.min(top + TILE)).all(|i| (whole..n).all(|j| a[i * n + j] + a[j * n + i] == T::ZERO))
    };
    budget::map(n > 600, &Vec::from_iter((0..n).step_by(TILE)), strip).into_iter().all(|skew| skew)
}
