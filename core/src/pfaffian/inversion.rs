//! The inverse and the Pfaff-adjugate of floats, from the factors that the Pfaffian leaves.
//!
//! After the exchanges A = Uᵀ D U, where a pair of rows of U is [-c/p; τ] and its block of D is [[0, p], [-p, 0]].

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_inverse::invert_unit_lower_triangular;
use faer::{Accum, MatMut, MatRef};

use super::Symplectic;
use super::kernel::dense::Elimination;
use super::kernel::{Arithmetic, Rounded, complete};
use super::stack::copy_if_plain;
use crate::matrix::condition::{PROBES, is_right, plain, probes};
use crate::matrix::decompositions::{Lu, threads_for};
use crate::matrix::job::Job;
use crate::matrix::{balance, in_tiles, tolerance, zeros};
use crate::ring::{Float, Scaled, vectorized};
use crate::{Matrix, Result, budget, memory, precise};

/// Partial pivoting does not bound c/p. Beyond this, the inverse would lose more than LU does.
const LARGEST_FACTOR: f64 = 32.0;
/// The error of an inverse beside its largest entry is about its largest residual. This is the margin on that.
const MARGIN: f64 = 4.0;

impl<T: Float> Matrix<T> {
    /// Returns the inverse of a matrix of floats, or an error if it is singular.
    ///
    /// It has 6 right digits or more beside its largest entry, and is computed in longer floats where it needs them.
    /// A skew matrix takes n³ flops, half as many as any other, and its inverse is exactly skew.
    pub fn inverse(&self) -> Result<Self> {
        self.inverse_if(is_right)
    }

    /// Like [`inverse`](Self::inverse), by one elimination in doubles, at any accuracy.
    pub fn inverse_unchecked(&self) -> Result<Self> {
        self.inverse_if(f64::is_finite)
    }

    fn inverse_if(&self, is_good: fn(f64) -> bool) -> Result<Self> {
        let n = self.square_size()?;
        memory::check_room(3 * size_of_val(self.entries()))?;
        budget::guard(|| {
            if let Some((x, _)) = estimated(self).filter(|(_, error)| is_good(*error)) {
                return Ok(x);
            }
            let mut x = plain(Job::Inverse, &precise::of_stored(Job::Inverse, Symplectic::Pairs, self, None)?)?;
            if tolerance::is_exactly_skew(self.entries(), n) {
                mirror(&mut x, n);
            }
            Ok(self.with_entries(x))
        })
    }
}

/// Returns the inverse in doubles with its error beside its largest entry, or `None` if that is not finite.
pub(crate) fn estimated<T: Float>(a: &Matrix<T>) -> Option<(Matrix<T>, f64)> {
    let (n, mut work) = (a.rows(), zeros(a.rows()));
    let by_pairs = if copy_if_plain(a.entries(), n, &mut work) { of_skew(work, n) } else { None };
    let (x, error) = match by_pairs.map(|x| a.with_entries(x)) {
        Some(x) => {
            let error = residual(a, &x);
            (x, error)
        }
        None => by_lu(a)?,
    };
    error.is_finite().then_some((x, error))
}

fn by_lu<T: Float>(a: &Matrix<T>) -> Option<(Matrix<T>, f64)> {
    tolerance::check_finite(a).ok()?;
    let (n, lu) = (a.rows(), Lu::new(a)?);
    budget::step();
    let mut x = lu.inverse();
    let error = match &lu.shifts {
        None => residual(a, &x),
        Some([rows, columns]) => {
            let error = residual(&Matrix::from_fn(n, n, |i, j| a[(i, j)].shifted(rows[i] + columns[j])), &x);
            let shift = |k: usize| columns[k / n] + rows[k % n];
            let most = columns.iter().max().unwrap_or(&0) + rows.iter().max().unwrap_or(&0);
            let error = error * balance::magnification(exponents(x.entries(), shift), most);
            x.entries_mut().iter_mut().enumerate().for_each(|(k, x)| *x = x.shifted(shift(k)));
            if (1e-300..1e307).contains(&balance::top(x.entries())) { error } else { f64::INFINITY }
        }
    };
    // This comes last, since the huge part of a singular matrix's inverse may be symmetric, and drops out.
    if tolerance::is_exactly_skew(a.entries(), n) {
        in_tiles(n, |i, j| x[(i, j)] = (x[(i, j)] - x[(j, i)]) * 0.5);
        mirror(x.entries_mut(), n);
    }
    Some((x, error))
}

/// Returns the exponents of the entries other than 0, before and after a shift.
fn exponents<T: Float>(entries: &[T], shift: impl Fn(usize) -> i64) -> impl Iterator<Item = (i64, i64)> {
    let others = entries.iter().enumerate().filter(|(_, x)| **x != T::ZERO);
    others.map(|(k, &x)| (k, Scaled::from(x).exponent())).map(move |(k, exponent)| (exponent, exponent + shift(k)))
}

/// Returns the error of the inverse X of a balanced matrix. That is (X A - 1) A⁻¹, and random rows sample X A - 1.
fn residual<T: Float>(a: &Matrix<T>, x: &Matrix<T>) -> f64 {
    let n = a.rows();
    let times = |rows: &[Vec<T>; PROBES], m: &Matrix<T>, mut sums: [Vec<T>; PROBES]| {
        Rounded::NEW.combine(
            sums.each_mut().map(Vec::as_mut_slice),
            rows.each_ref().map(Vec::as_slice),
            m.entries(),
            n,
        );
        sums
    };
    let random: [Vec<T>; PROBES] = std::array::from_fn(|k| (0..n).map(|i| probes(i)[k]).collect());
    let solved = times(&random, x, std::array::from_fn(|_| vec![T::ZERO; n]));
    let residuals = times(&solved, a, random.map(|row| row.into_iter().map(|x| -x).collect())).concat();
    MARGIN * balance::top::<f64>(bytemuck::cast_slice(&residuals))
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

/// Returns the Pfaff-adjugate in O(n³), also at and near a singular matrix, with its error beside its largest entry.
///
/// In Pf A · A⁻¹ each 1/p cancels, which leaves the product of the other pivots. Complete pivoting keeps U⁻¹ small.
/// The last pivot is no divisor, so the error is that of the Pfaffian of the rows before it.
pub(crate) fn adjugate<T: Float>(mut a: Matrix<T>) -> (Matrix<Scaled<T>>, f64) {
    let n = a.rows();
    if n % 2 == 1 || n == 0 {
        return (a.map(|_| T::ZERO.into()), 0.0);
    }
    let shifts = balance::dense(a.entries_mut(), n);
    let (swaps, one) = (complete::eliminate(a.entries_mut(), n), T::from(1.0));
    let error = Rounded::NEW.carry(&a.entries()[..(n - 2) * n], 0, &mut Vec::from_iter((0..n).map(probes))).error(n);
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
    let mut sorted = shifts.clone();
    sorted.sort_unstable();
    let magnification = match sorted[0] == sorted[n - 1] {
        true => 1.0,
        false => {
            balance::magnification(exponents(&x, |k| shifts[k / n] + shifts[k % n]), sorted[n - 1] + sorted[n - 2])
        }
    };
    let entry = |i, j| Scaled::new(factor.mantissa() * x[i * n + j], factor.exponent() + shifts[i] + shifts[j]);
    (Matrix::from_fn(n, n, entry), error * magnification)
}
