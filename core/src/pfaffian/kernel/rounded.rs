//! Elimination in real and complex floats.

use std::marker::PhantomData;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use super::arithmetic::Arithmetic;
use super::tiles;
use super::vectors::{Border, Combination, Search};
use crate::matrix::condition::{CORNERS, PROBES, Pivots, probes};
use crate::ring::{Float, Scaled, vectorized};

pub(crate) struct Rounded<T>(PhantomData<T>);

impl<T> Rounded<T> {
    pub(crate) const NEW: Self = Self(PhantomData);
}

impl<T: Float> Arithmetic for Rounded<T> {
    type Entry = T;
    type Product = Pivots<T>;

    #[inline(always)]
    fn neg(&self, x: T) -> T {
        -x
    }

    #[inline(always)]
    fn add(&self, x: T, y: T) -> T {
        x + y
    }

    #[inline(always)]
    fn pivot(&self, row: &[T]) -> Option<(usize, f64)> {
        let k = Search(bytemuck::cast_slice(row)).run()? / (1 + usize::from(T::COMPLEX));
        Some((k, row[k].size()))
    }

    #[inline(always)]
    fn divide(&self, row: &mut [T], pivot: T) {
        for x in row {
            *x = x.over(pivot);
        }
    }

    #[inline(always)]
    fn combine<const N: usize>(&self, targets: [&mut [T]; N], weights: [&[T]; N], rows: &[T], stride: usize) {
        let (count, length) = (weights[0].len(), targets[0].len());
        if !T::COMPLEX {
            let (targets, weights) = (targets.map(bytemuck::cast_slice_mut), weights.map(bytemuck::cast_slice));
            return Combination { targets, weights, rows: bytemuck::cast_slice(rows), stride }.run();
        }
        for (target, weights) in targets.into_iter().zip(weights) {
            if count * length > 256 {
                let (rows, weights) = (
                    MatRef::from_column_major_slice_with_stride(rows, length, count, stride),
                    MatRef::from_column_major_slice(weights, count, 1),
                );
                matmul(
                    MatMut::from_column_major_slice_mut(target, length, 1),
                    Accum::Add,
                    rows,
                    weights,
                    1.0.into(),
                    Par::Seq,
                );
                continue;
            }
            for (k, &weight) in weights.iter().enumerate() {
                for (x, &y) in target.iter_mut().zip(&rows[k * stride..]) {
                    *x += weight * y;
                }
            }
        }
    }

    fn update(&self, panel: &[T], rest: &mut [T], n: usize, scratch: &mut Vec<f64>, threads: bool) {
        let update = if T::COMPLEX { tiles::update::<2> } else { tiles::update::<1> };
        update(pulp::Arch::new(), (bytemuck::cast_slice(panel), bytemuck::cast_slice_mut(rest)), n, scratch, threads);
    }

    fn product(&self, factors: impl Iterator<Item = T>) -> Pivots<T> {
        factors.collect()
    }

    fn times(&self, a: Pivots<T>, b: Pivots<T>) -> Pivots<T> {
        a.times(b)
    }

    fn integer(&self, k: i64) -> Pivots<T> {
        Scaled::from(T::from(k as f64)).into()
    }

    #[inline(always)]
    fn probes(&self, row: usize) -> Option<[T; PROBES]> {
        Some(probes(row))
    }

    fn carry(&self, panel: &[T], start: usize, border: &mut [[T; PROBES]]) -> Pivots<T> {
        let n = border.len();
        let mut found = Pivots { steps: n, ..self.integer(1) };
        vectorized(
            #[inline(always)]
            || {
                for (pair, k) in panel.chunks_exact(2 * n).zip((start..).step_by(2)) {
                    let (pivot, tau, c) = (pair[k + 1], &pair[k + 2..n], &pair[n + k + 2..]);
                    let (mut of_tau, of_c) = (border[k], border[k + 1]);
                    self.divide(&mut of_tau, pivot);
                    for (corner, (x, y)) in found.corners.iter_mut().zip(CORNERS) {
                        *corner += of_c[x] * of_tau[y] - of_tau[x] * of_c[y];
                    }
                    let largest = Border { rows: &mut border[k + 2..], tau, c, of_tau, of_c }.run();
                    found.largest = found.largest.max(pivot.size()).max(largest);
                }
            },
        );
        found
    }
}
