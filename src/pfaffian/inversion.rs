//! The inverse and the Pfaff-adjugate of floats, from the factors that the Pfaffian leaves.
//!
//! After the exchanges A = Uᵀ D U, where a pair of rows of U is [-c/p; τ] and its block of D is [[0, p], [-p, 0]].

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_inverse::invert_unit_lower_triangular;
use faer::{Accum, MatMut, MatRef};

use super::kernel::dense::Elimination;
use super::kernel::{Arithmetic, Rounded, complete};
use super::stack::copy_if_plain;
use crate::matrix::condition::{LOST, warn_if_lost};
use crate::matrix::decompositions::{Lu, threads_for};
use crate::matrix::{balance, in_tiles, tolerance, zeros};
use crate::ring::{Float, Scaled, vectorized};
use crate::{Error, ErrorKind, Matrix, Result, Setting, SkewMatrix, budget};

/// From this sensitivity to relative changes of the entries on, an inverse has no two correct digits.
pub(super) const SINGULAR: f64 = 1e14;
/// Partial pivoting does not bound c/p. Beyond this, the inverse would lose more than LU does.
const LARGEST_FACTOR: f64 = 32.0;

impl<T: Float> Matrix<T> {
    /// Returns the inverse of a matrix of floats, or an error if it is singular to their precision.
    ///
    /// A skew matrix takes n³ flops, half as many as any other, and its inverse is exactly skew.
    pub fn inverse(&self) -> Result<Self> {
        self.square_size()?;
        let singular = || {
            Error::new(ErrorKind::Singular, "the matrix is singular, at least to the precision of floats")
                .with_cure("§ takes the entries as fractions", &[Setting::Exact])
        };
        let (inverse, sensitivity) = budget::guard(|| within(self, SINGULAR)?.ok_or_else(singular))?;
        warn_if_lost(f64::EPSILON * sensitivity, "the matrix is ill-conditioned");
        Ok(inverse)
    }
}

/// Returns a bound on the sensitivity of the inverse x to relative changes of the entries, which is close from some size on.
pub(super) fn sensitivity<T: Float>(a: &Matrix<T>, x: &Matrix<T>, close_from: f64) -> f64 {
    // Σ |a_ik| |x_ki| does not change when rows or columns are scaled.
    let (n, of_row) = (a.rows(), |i: usize| (0..a.rows()).map(|k| a[(i, k)].size() * x[(k, i)].size()).sum::<f64>());
    let bound = n as f64 * balance::top(a.entries()) * balance::top(x.entries());
    if bound < close_from { bound } else { (0..n).map(of_row).fold(0.0, f64::max) }
}

/// Returns the inverse with its sensitivity, unless that reaches the bound.
pub(crate) fn within<T: Float>(a: &Matrix<T>, bound: f64) -> Result<Option<(Matrix<T>, f64)>> {
    let (n, mut work) = (a.rows(), zeros(a.rows()));
    let by_pairs = if copy_if_plain(a.entries(), n, &mut work) { of_skew(work, n) } else { None };
    let x = match by_pairs {
        Some(x) => a.with_entries(x),
        None => {
            tolerance::check_finite(a)?;
            let is_skew = tolerance::is_exactly_skew(a.entries(), n);
            let Some(lu) = Lu::new(a.clone()).filter(|_| !is_skew || n.is_multiple_of(2)) else { return Ok(None) };
            let mut x = lu.inverse();
            if is_skew {
                // The huge part of a singular matrix's inverse may be symmetric, and would drop out.
                if sensitivity(a, &x, bound) >= bound {
                    return Ok(None);
                }
                in_tiles(n, |i, j| x[(i, j)] = (x[(i, j)] - x[(j, i)]) * 0.5);
                mirror(x.entries_mut(), n);
            }
            x
        }
    };
    let found = sensitivity(a, &x, bound.min(LOST / f64::EPSILON));
    let is_finite = !T::COMPLEX && balance::top(x.entries()).is_finite() || tolerance::check_finite(&x).is_ok();
    Ok((is_finite && found < bound).then_some((x, found)))
}

/// Makes a square skew, from its upper triangle.
pub(super) fn mirror<T: Float>(a: &mut [T], n: usize) {
    in_tiles(n, |i, j| a[j * n + i] = T::ZERO - a[i * n + j]);
    (0..n).for_each(|i| a[i * n + i] = T::ZERO);
}

fn of_skew<T: Float>(mut a: Vec<T>, n: usize) -> Option<Vec<T>> {
    let mut elimination = Elimination::new(&Rounded::NEW, true).keeping_factors();
    elimination.run(&mut a, n, n).filter(|&done| done == n)?;
    let weights = Vec::from_iter((0..n).step_by(2).map(|k| T::from(1.0).over(a[k * n + k + 1])));
    (unit_rows(&mut a, n) <= LARGEST_FACTOR).then(|| sandwich(a, &weights, &elimination.swaps))
}

/// Turns the pivots, τ and c into the rows of U above its diagonal, and returns the largest c/p.
fn unit_rows<T: Float>(a: &mut [T], n: usize) -> f64 {
    let tops = budget::map_chunks(n > budget::THREADED_ROWS, a, 2 * n, |k, pair| {
        let (pivot, (first, second)) = (std::mem::replace(&mut pair[2 * k + 1], T::ZERO), pair.split_at_mut(n));
        let (first, second) = (&mut first[2 * k + 2..], &mut second[2 * k + 2..]);
        first.swap_with_slice(second);
        if pivot != T::ZERO {
            vectorized(
                #[inline(always)]
                || Rounded::NEW.divide(first, -pivot),
            );
        }
        balance::top(first)
    });
    tops.into_iter().fold(0.0, f64::max)
}

/// Returns U⁻¹ E U⁻ᵀ with the exchanges undone, where E has the blocks [[0, -w], [w, 0]] for the weights w.
fn sandwich<T: Float>(mut u: Vec<T>, weights: &[T], swaps: &[(usize, usize)]) -> Vec<T> {
    let n = 2 * weights.len();
    let (mut inverse, mut x, par) = (zeros::<T>(n), zeros::<T>(n), threads_for(n));
    budget::step();
    invert_unit_lower_triangular(
        MatMut::from_column_major_slice_mut(&mut inverse, n, n),
        MatRef::from_column_major_slice(&u, n, n),
        par,
    );
    // The rows of U⁻¹ Eᵀ replace those of U. Their one entry left of the diagonal does not reach the upper triangle.
    budget::map_chunks(n > budget::THREADED_ROWS, &mut u, n, |i, row| {
        let entry = |j: usize| if i == j { T::from(1.0) } else { inverse[i * n + j] };
        (i / 2..n / 2)
            .for_each(|k| (row[2 * k], row[2 * k + 1]) = (-weights[k] * entry(2 * k + 1), weights[k] * entry(2 * k)));
    });
    budget::step();
    triangular::matmul(
        MatMut::from_column_major_slice_mut(&mut x, n, n),
        BlockStructure::TriangularLower,
        Accum::Replace,
        MatRef::from_row_major_slice(&inverse, n, n),
        BlockStructure::UnitTriangularUpper,
        MatRef::from_column_major_slice(&u, n, n),
        BlockStructure::TriangularLower,
        T::from(-1.0),
        par,
    );
    mirror(&mut x, n);
    let mut place = Vec::from_iter(0..n);
    swaps.iter().rev().for_each(|&(p, q)| place.swap(p, q));
    budget::map_chunks(n > budget::THREADED_ROWS, &mut u, n, |i, row| {
        let source = &x[place[i] * n..][..n];
        row.iter_mut().zip(&place).for_each(|(entry, &j)| *entry = source[j]);
    });
    u
}

/// Returns the Pfaff-adjugate in O(n³), also at and near a singular matrix.
///
/// In Pf A · A⁻¹ each 1/p cancels, which leaves the product of the other pivots. Complete pivoting keeps U⁻¹ small.
pub(crate) fn adjugate<T: Float>(a: SkewMatrix<T>) -> Matrix<Scaled<T>> {
    let (n, mut a) = (a.size(), a.into_matrix());
    if n % 2 == 1 {
        return a.map(|_| T::ZERO.into());
    }
    let shifts = balance::dense(&mut a);
    let (swaps, one) = (complete::eliminate(a.entries_mut(), n), T::from(1.0));
    let pivots = Vec::from_iter((0..n).step_by(2).map(|k| a[(k, k + 1)]));
    let least = (0..n / 2).min_by(|&i, &j| pivots[i].size().total_cmp(&pivots[j].size())).unwrap_or(0);
    let weight = |(k, p): (usize, &T)| {
        if k == least {
            one
        } else if *p == T::ZERO {
            *p
        } else {
            pivots[least].over(*p)
        }
    };
    let others = pivots.iter().enumerate().filter(|pair| pair.0 != least).map(|pair| *pair.1);
    let factor = Rounded::NEW
        .product(others.chain([if swaps.len() % 2 == 0 { one } else { -one }]))
        .product
        .shifted(-shifts.iter().sum::<i64>());
    unit_rows(a.entries_mut(), n);
    let x = sandwich(a.into_row_major(), &Vec::from_iter(pivots.iter().enumerate().map(weight)), &swaps);
    Matrix::from_fn(n, n, |i, j| {
        Scaled::new(factor.mantissa() * x[i * n + j], factor.exponent() + shifts[i] + shifts[j])
    })
}
