//! Gauss-Jordan inversion modulo a small prime, in place and in blocks of rows.

use super::{Arithmetic, Residues};
use crate::budget;
use crate::ring::vectorized;

/// The rows that are made pivot rows among themselves, before all others are updated by them together.
const BLOCK: usize = 24;

impl Residues {
    /// Replaces a row-major matrix of n rows by its inverse, and returns the determinant, or `None` if that is 0.
    pub(crate) fn invert(&self, a: &mut [f64], n: usize) -> Option<f64> {
        let (mut determinant, mut swaps, mut block) = (1.0, Vec::new(), Vec::new());
        for start in (0..n).step_by(BLOCK) {
            budget::checkpoint();
            let end = n.min(start + BLOCK);
            vectorized(
                #[inline(always)]
                || {
                    for k in start..end {
                        let j = k + self.pivot(&a[k * n + k..(k + 1) * n])?.0;
                        if j != k {
                            a.chunks_exact_mut(n).for_each(|row| row.swap(j, k));
                            determinant = -determinant;
                            swaps.push((j, k));
                        }
                        // Column k of A is no longer needed, so column k of the inverse takes its place.
                        let pivot = std::mem::replace(&mut a[k * n + k], 1.0);
                        determinant = self.residue(determinant * pivot);
                        self.divide(&mut a[k * n..][..n], pivot);
                        a[k * n..][..n].clone_into(&mut block);
                        for i in (start..end).filter(|&i| i != k) {
                            self.eliminate(&mut a[i * n..][..n], k, &block);
                        }
                    }
                    a[start * n..end * n].clone_into(&mut block);
                    for i in (0..start).chain(end..n) {
                        self.eliminate(&mut a[i * n..][..n], start, &block);
                    }
                    Some(())
                },
            )?;
        }
        for (j, k) in swaps.into_iter().rev() {
            let (above, below) = a.split_at_mut(j * n);
            above[k * n..][..n].swap_with_slice(&mut below[..n]);
        }
        Some(determinant)
    }

    /// Clears the columns of a row from `start` on, one for each pivot row.
    #[inline(always)]
    fn eliminate(&self, row: &mut [f64], start: usize, pivot_rows: &[f64]) {
        let (n, count, mut weights) = (row.len(), pivot_rows.len() / row.len(), [0.0; BLOCK]);
        if row[start..start + count].iter().any(|&x| x != 0.0) {
            for k in 0..count {
                weights[k] = -std::mem::take(&mut row[start + k]);
            }
            self.combine([row], [&weights[..count]], pivot_rows, n);
        }
    }
}
