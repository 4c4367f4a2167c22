//! When a matrix of floats counts as skew.

use std::cell::Cell;

use super::mirror::TILE;
pub use super::mirror::is_exactly_skew;
use super::{Matrix, balance, not_skew};
use crate::budget;
use crate::error::{Error, Result, Setting};
use crate::ring::Float;

/// The asymmetry that rounding excuses in double and in single precision, relative to the largest entry of a row.
pub const DOUBLE: f64 = 1e-12;
pub const SINGLE: f64 = 1e-5;

pub fn not_finite(i: usize, j: usize, entry: impl std::fmt::Display) -> Error {
    Error::invalid(format!("entry ({}, {}) is {entry}, but every entry must be finite", i + 1, j + 1))
}

pub fn check_finite<T: Float>(a: &Matrix<T>) -> Result<()> {
    check_finite_rows(a.entries(), a.columns())
}

fn check_finite_rows<T: Float>(a: &[T], columns: usize) -> Result<()> {
    if balance::top::<f64>(bytemuck::cast_slice(a)).is_finite() {
        return Ok(());
    }
    match a.iter().position(|x| !x.finite()) {
        Some(k) => Err(not_finite(k / columns, k % columns, a[k])),
        None => Ok(()),
    }
}

/// The share of the tolerance that is allowed beside the largest entry of the whole matrix. A row that is zero in theory
/// holds nothing but the rounding of the others; a larger share would let a small symmetric block pass for that.
const SHARE_OF_THE_WHOLE: f64 = 0.05;

/// How far each entry may be from the negative of its mirror image.
pub(super) struct Allowance {
    by_row: Vec<f64>,
    overall: f64,
    /// Whether some noise was excused only by the entries of other rows.
    pub(super) has_noisy_row: Cell<bool>,
}

impl Allowance {
    /// Takes the largest entry of each row and its column.
    pub(super) fn new(tolerance: f64, largest: Vec<f64>) -> Result<Self> {
        if !(0.0..=2.0).contains(&tolerance) {
            return Err(Error::invalid(format!("the skew tolerance is {tolerance}, but must be between 0 and 2")));
        }
        let by_row = Vec::from_iter(largest.into_iter().map(|size| tolerance * size));
        let overall = SHARE_OF_THE_WHOLE * by_row.iter().copied().fold(0.0, f64::max);
        Ok(Self { by_row, overall, has_noisy_row: false.into() })
    }

    /// Returns the skew part of a(i,j).
    #[inline]
    pub(super) fn skew_part<T: Float>(&self, (i, j): (usize, usize), upper: T, lower: T) -> Result<T> {
        let excess = if i == j { upper } else { upper + lower };
        if excess.size() > self.by_row[i].min(self.by_row[j]) {
            if excess.size() > self.overall {
                return Err(too_noisy(i, j, upper, lower));
            } else if !self.has_noisy_row.replace(true) {
                let doubt =
                    "that is rounding beside the largest entry, though not in its own row, and the skew part is used";
                budget::warn(format!("{}; {doubt}", too_noisy(i, j, upper, lower).message()));
            }
        }
        Ok(if i == j {
            T::ZERO
        } else if excess == T::ZERO {
            upper
        } else {
            upper * 0.5 - lower * 0.5
        })
    }
}

#[cold]
fn too_noisy<T: Float>(i: usize, j: usize, upper: T, lower: T) -> Error {
    not_skew(i, j, shown(upper), shown(lower)).with_cure(
        "a skew matrix has a(j,i) = -a(i,j); for noise beside the largest entry of a row, raise §, up to 2",
        &[Setting::SkewTolerance],
    )
}

fn shown<T: Float>(x: T) -> String {
    let z = x.complex();
    if T::COMPLEX { format!("{:?} + {:?}*I", z.re, z.im) } else { format!("{:?}", z.re) }
}

/// Replaces a matrix by its skew part, and returns whether some noise was excused only by the entries of other rows.
pub fn make_skew<T: Float>(a: &mut [T], n: usize, tolerance: f64) -> Result<bool> {
    if is_exactly_skew(a, n) {
        return Ok(false);
    }
    check_finite_rows(a, n)?;
    let mut largest = Vec::from_iter(a.chunks(n).map(balance::top));
    for row in a.chunks(n) {
        for (top, x) in largest.iter_mut().zip(row) {
            *top = if x.size() > *top { x.size() } else { *top };
        }
    }
    let allowance = Allowance::new(tolerance, largest)?;
    for (top, left) in (0..n).step_by(TILE).flat_map(|top| (top..n).step_by(TILE).map(move |left| (top, left))) {
        for i in top..n.min(top + TILE) {
            for j in left.max(i)..n.min(left + TILE) {
                let entry = allowance.skew_part((i, j), a[i * n + j], a[j * n + i])?;
                (a[j * n + i], a[i * n + j]) = (-entry, entry);
            }
        }
    }
    Ok(allowance.has_noisy_row.get())
}
