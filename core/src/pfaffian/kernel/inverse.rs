//! Gauss-Jordan inversion, in place and in blocks of rows.

use bytemuck::Zeroable;

use super::Arithmetic;
use crate::budget;
use crate::ring::vectorized;

/// The rows that are made pivot rows among themselves, before all others are updated by them together.
const BLOCK: usize = 24;

/// Replaces a row-major matrix of n rows by its inverse, and returns the determinant, or `None` if that is 0.
pub fn invert<A: Arithmetic>(arithmetic: &A, a: &mut [A::Entry], n: usize, one: A::Entry) -> Option<A::Product> {
    let (mut pivots, mut swaps, mut block) = (Vec::with_capacity(n), Vec::new(), Vec::new());
    for start in (0..n).step_by(BLOCK) {
        budget::checkpoint();
        let end = n.min(start + BLOCK);
        vectorized(
            #[inline(always)]
            || {
                for k in start..end {
                    let j = k + arithmetic.pivot(&a[k * n + k..(k + 1) * n])?.0;
                    if j != k {
                        a.chunks_exact_mut(n).for_each(|row| row.swap(j, k));
                        swaps.push((j, k));
                    }
                    // Column k of A is no longer needed, so column k of the inverse takes its place.
                    let pivot = std::mem::replace(&mut a[k * n + k], one);
                    pivots.push(pivot);
                    arithmetic.divide(&mut a[k * n..][..n], pivot);
                    a[k * n..][..n].clone_into(&mut block);
                    for i in (start..end).filter(|&i| i != k) {
                        eliminate(arithmetic, &mut a[i * n..][..n], k, &block);
                    }
                }
                a[start * n..end * n].clone_into(&mut block);
                for i in (0..start).chain(end..n) {
                    eliminate(arithmetic, &mut a[i * n..][..n], start, &block);
                }
                Some(())
            },
        )?;
    }
    for &(j, k) in swaps.iter().rev() {
        let (above, below) = a.split_at_mut(j * n);
        above[k * n..][..n].swap_with_slice(&mut below[..n]);
    }
    let sign = arithmetic.integer(1 - 2 * (swaps.len() as i64 % 2));
    Some(arithmetic.times(arithmetic.product(pivots.into_iter()), sign))
}

/// Clears the columns of a row from `start` on, one for each pivot row.
#[inline(always)]
fn eliminate<A: Arithmetic>(arithmetic: &A, row: &mut [A::Entry], start: usize, pivot_rows: &[A::Entry]) {
    let (n, count, zero) = (row.len(), pivot_rows.len() / row.len(), A::Entry::zeroed());
    if row[start..start + count].iter().any(|&x| x != zero) {
        let mut weights = [zero; BLOCK];
        for k in 0..count {
            weights[k] = arithmetic.neg(std::mem::replace(&mut row[start + k], zero));
        }
        arithmetic.combine([row], [&weights[..count]], pivot_rows, n);
    }
}
