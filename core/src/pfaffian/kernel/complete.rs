//! Elimination of floats with complete pivoting. It bounds both τ and c/pivot by 1, also for a singular matrix.

use super::dense::exchange;
use super::{Arithmetic, Rounded};
use crate::budget;
use crate::matrix::balance::largest;
use crate::ring::{Float, vectorized};

/// Leaves the factors as the blocked elimination does, with zero pivots at the end, and returns the exchanges.
pub(crate) fn eliminate<T: Float>(a: &mut [T], n: usize) -> Vec<(usize, usize)> {
    let (arithmetic, mut swaps) = (Rounded::<T>::NEW, Vec::new());
    let mut tops = Vec::from_iter((0..n).map(|i| largest(&a[i * n + i + 1..(i + 1) * n])));
    for k in (0..n.saturating_sub(1)).step_by(2) {
        budget::step();
        let p = (k..n - 1).max_by(|&i, &j| tops[i].total_cmp(&tops[j])).unwrap_or(k);
        let Some((offset, _)) = arithmetic.pivot(&a[p * n + p + 1..(p + 1) * n]) else { break };
        for swap in [(k, p), (k + 1, p + 1 + offset)].into_iter().filter(|swap| swap.0 != swap.1) {
            exchange(&arithmetic, a, n, 0, swap);
            swaps.push(swap);
        }
        let (pair, rest) = a[k * n..].split_at_mut(2 * n);
        let pivot = pair[k + 1];
        arithmetic.divide(&mut pair[k + 2..n], pivot);
        vectorized(
            #[inline(always)]
            || {
                for (row, i) in rest.chunks_exact_mut(n).zip(k + 2..) {
                    arithmetic.combine([&mut row[i + 1..]], [&[pair[n + i], -pair[i]]], &pair[i + 1..], n);
                    tops[i] = largest(&row[i + 1..]);
                }
            },
        );
    }
    swaps
}
