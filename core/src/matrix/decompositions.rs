//! Determinants, inverses and Hessenberg forms of floats, by faer. It reads our rows as columns, and so the transpose.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::hessenberg::{hessenberg_in_place, hessenberg_in_place_scratch};
use faer::linalg::lu::partial_pivoting::{factor, inverse};
use faer::linalg::triangular_solve::{solve_unit_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::perm::PermRef;
use faer::{MatMut, MatRef, Par};

use super::condition::{Estimated, PROBES, Pivots, error_of_pivots, probes};
use super::{Matrix, balance, copy, zeros};
use crate::ring::{Float, Scaled, Sign};

/// Returns all threads for a matrix on which they outlast their waking.
pub(crate) fn threads_for(n: usize) -> Par {
    if n >= 384 && !crate::budget::is_serial() { Par::rayon(0) } else { Par::Seq }
}

/// The factors L and U of a regular matrix, after its rows and columns were scaled if they needed it.
pub(crate) struct Lu<T> {
    packed: Matrix<T>,
    order: [Vec<usize>; 2],
    pub(crate) shifts: Option<[Vec<i64>; 2]>,
}

impl<T: Float> Lu<T> {
    /// Returns `None` if a pivot is zero. The entries must be finite.
    pub(crate) fn new(a: &Matrix<T>) -> Option<Self> {
        let mut a = copy(a);
        let shifts = if balance::is_even(&a) { None } else { Some(balance::general(&mut a)?) };
        let (n, par) = (a.rows(), threads_for(a.rows()));
        let mut memory = MemBuffer::new(factor::lu_in_place_scratch::<usize, T>(n, n, par, Default::default()));
        let (square, [mut forward, mut back]) =
            (MatMut::from_column_major_slice_mut(a.entries_mut(), n, n), [vec![0; n], vec![0; n]]);
        factor::lu_in_place(square, &mut forward, &mut back, par, MemStack::new(&mut memory), Default::default());
        (0..n).all(|k| a[(k, k)] != T::ZERO).then_some(Self { packed: a, order: [forward, back], shifts })
    }

    pub(crate) fn determinant(&self) -> Estimated<T> {
        let n = self.packed.rows();
        let pivots: Pivots<T> = (0..n).map(|k| self.packed[(k, k)]).collect();
        // The solutions for the random border sample the size of the inverse.
        let factors = MatRef::from_column_major_slice(self.packed.entries(), n, n);
        let mut border = Vec::from_iter((0..PROBES).flat_map(|k| (0..n).map(move |i| probes::<T>(i)[k])));
        let mut solutions = MatMut::from_column_major_slice_mut(&mut border, n, PROBES);
        solve_unit_lower_triangular_in_place(factors, solutions.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(factors, solutions, Par::Seq);
        let largest = (0..n).map(|k| balance::top(&self.packed.row(k)[..=k])).fold(0.0, f64::max);
        let value = self.scale() * pivots.product;
        Estimated::new(value, if value.mantissa().finite() { error_of_pivots(n, largest, &border) } else { f64::NAN })
    }

    /// Returns what the exchanges and the scaling contribute to the determinant.
    fn scale(&self) -> Scaled<T> {
        let exponent = -self.shifts.iter().flatten().flatten().sum::<i64>();
        Scaled::new((Sign::of_permutation(&self.order[0]).value() as f64).into(), exponent)
    }

    /// Returns the inverse of the scaled matrix.
    pub(crate) fn inverse(&self) -> Matrix<T> {
        let (n, par) = (self.packed.rows(), threads_for(self.packed.rows()));
        let (mut x, mut memory) =
            (self.packed.with_entries(zeros(n)), MemBuffer::new(inverse::inverse_scratch::<usize, T>(n, par)));
        let (factors, order) = (
            MatRef::from_column_major_slice(self.packed.entries(), n, n),
            PermRef::new_checked(&self.order[0], &self.order[1], n),
        );
        inverse::inverse(
            MatMut::from_column_major_slice_mut(x.entries_mut(), n, n),
            factors,
            factors,
            order,
            par,
            MemStack::new(&mut memory),
        );
        x
    }
}

/// Returns a matrix with the same characteristic polynomial, of which only the upper Hessenberg part counts.
pub(crate) fn hessenberg<T: Float>(mut a: Matrix<T>) -> Matrix<T> {
    let (n, par) = (a.rows(), threads_for(a.rows()));
    let (block, reflections) = (32.min(n / 2), n - 1);
    let mut memory = MemBuffer::new(hessenberg_in_place_scratch::<T>(n, block, par, Default::default()));
    let mut factors = vec![T::ZERO; block * reflections];
    let factors = MatMut::from_column_major_slice_mut(&mut factors, block, reflections);
    hessenberg_in_place(
        MatMut::from_column_major_slice_mut(a.entries_mut(), n, n),
        factors,
        par,
        MemStack::new(&mut memory),
        Default::default(),
    );
    a.transpose_in_place();
    a
}
