//! The update of the remaining rows by a panel, in tiles that stay in the registers.
//!
//! It is a matrix product whose two factors are the same panel, so one packed copy serves where a general product needs
//! three. A complex row counts as two real ones, itself and i times itself, with the parts of its weight.

use pulp::{Arch, Simd, WithSimd};

use crate::budget;
use crate::memory::{aligned, prefetch};

/// The rows that a thread takes at a time.
const SHARE: usize = 96;
/// The floats of the packed panel that stay in the second-level cache, while the rows of a share pass them.
const CACHED: usize = 24 << 10;

/// Adds Σ cᵢ τⱼ - τᵢ cⱼ over the pairs of rows in `panel` to the upper triangle of `rest`, the last rows of n.
///
/// A vector that crosses the diagonal is added whole. An entry has `PARTS` real numbers.
pub(super) fn update<const PARTS: usize>(
    arch: Arch,
    (panel, rest): (&[f64], &mut [f64]),
    n: usize,
    scratch: &mut Vec<f64>,
    threads: bool,
) {
    let (stride, width, depth) = (n * PARTS, arch.dispatch(Width), panel.len() / n);
    let (top, block) = (n - rest.len() / stride, (CACHED / (depth * width)).max(1));
    let packed = aligned(scratch, ((n - top) * PARTS).next_multiple_of(width) * depth);
    budget::map_chunks(threads, packed, block * depth * width, |k, tiles| {
        for (t, tile) in (k * block..).zip(tiles.chunks_exact_mut(depth * width)) {
            let left = top * PARTS + t * width;
            let columns = left..stride.min(left + width);
            for (copies, row) in tile.chunks_exact_mut(PARTS * width).zip(panel.chunks_exact(stride)) {
                let (copy, turned) = copies.split_at_mut(width);
                copy[..columns.len()].copy_from_slice(&row[columns.clone()]);
                turned.iter_mut().zip(columns.clone()).for_each(|(x, j)| *x = [-1.0, 1.0][j % 2] * row[j ^ 1]);
            }
        }
    });
    let packed = &*packed;
    budget::map_chunks(threads, rest, SHARE * stride, |k, rows| {
        arch.dispatch(Share::<PARTS> { panel, packed, rows, stride, top, first: top + k * SHARE, block });
    });
}

/// Returns the floats in a row of a tile.
struct Width;

impl WithSimd for Width {
    type Output = usize;

    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F64_LANES * if S::REGISTER_COUNT >= 32 { 3 } else { 2 }
    }
}

/// The update of the rows from `first` on.
struct Share<'a, const PARTS: usize> {
    panel: &'a [f64],
    /// The panel from column `top` on, one tile's columns after another.
    packed: &'a [f64],
    rows: &'a mut [f64],
    stride: usize,
    top: usize,
    first: usize,
    /// The tiles that are cached together.
    block: usize,
}

impl<const PARTS: usize> WithSimd for Share<'_, PARTS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // A tile of R rows and V vectors must leave more than V + 1 registers free, or its sums spill into the memory.
        if S::REGISTER_COUNT >= 32 { self.run::<S, 8, 3>(simd) } else { self.run::<S, 6, 2>(simd) }
    }
}

impl<const PARTS: usize> Share<'_, PARTS> {
    /// Returns for each strip of R rows their weights, for one packed row after another.
    #[inline(always)]
    fn weights<const R: usize>(&self, depth: usize) -> Vec<[f64; R]> {
        let strips = self.rows.len().div_ceil(R * self.stride);
        let mut weights = Vec::with_capacity(strips * depth);
        for s in 0..strips {
            for k in 0..depth / PARTS {
                let mut partner = &self.panel[(k ^ 1) * self.stride..][(self.first + s * R) * PARTS..self.stride];
                let mut padded;
                if partner.len() < R * PARTS {
                    padded = [[0.0; PARTS]; R];
                    padded.as_flattened_mut()[..partner.len()].copy_from_slice(partner);
                    partner = padded.as_flattened();
                }
                for part in 0..PARTS {
                    let mut entries = [0.0; R];
                    for i in 0..R {
                        entries[i] = [1.0, -1.0][k % 2] * partner[i * PARTS + part];
                    }
                    weights.push(entries);
                }
            }
        }
        weights
    }

    #[inline(always)]
    fn run<S: Simd, const R: usize, const V: usize>(self, simd: S) {
        let (stride, width, depth) = (self.stride, V * S::F64_LANES, self.panel.len() / self.stride * PARTS);
        let (weights, tiles) = (self.weights::<R>(depth), self.packed.len() / (depth * width));
        let packed = S::as_simd_f64s(self.packed).0.as_chunks::<V>().0;
        for start in ((self.first - self.top) * PARTS / width..tiles).step_by(self.block) {
            for (s, strip) in self.rows.chunks_mut(R * stride).enumerate() {
                let i = self.first + s * R;
                for t in start.max((i - self.top) * PARTS / width)..tiles.min(start + self.block) {
                    let left = self.top * PARTS + t * width;
                    for r in 0..R {
                        prefetch(strip, r * stride + left, width + 8);
                    }
                    let sums = product(simd, &weights[s * depth..][..depth], &packed[t * depth..][..depth]);
                    for r in 0..R {
                        let Some(row) = strip.get_mut(r * stride..(r + 1) * stride) else { break };
                        for v in 0..V {
                            let column = left + v * S::F64_LANES;
                            if column + S::F64_LANES > (i + r + 1) * PARTS && column < stride {
                                add(simd, &mut row[column..], sums[r][v]);
                            }
                        }
                    }
                }
            }
        }
    }
}

/// Adds a vector to the first entries of a row, as far as it has any.
#[inline(always)]
fn add<S: Simd>(simd: S, row: &mut [f64], vector: S::f64s) {
    match S::as_mut_simd_f64s(row) {
        ([first, ..], _) => *first = simd.add_f64s(*first, vector),
        (_, row) => simd.partial_store_f64s(row, simd.add_f64s(simd.partial_load_f64s(row), vector)),
    }
}

#[inline(always)]
fn product<S: Simd, const R: usize, const V: usize>(
    simd: S,
    weights: &[[f64; R]],
    rows: &[[S::f64s; V]],
) -> [[S::f64s; V]; R] {
    let mut sums = [[simd.splat_f64s(0.0); V]; R];
    for (weights, row) in weights.iter().zip(rows) {
        for r in 0..R {
            let weight = simd.splat_f64s(weights[r]);
            for v in 0..V {
                sums[r][v] = simd.mul_add_e_f64s(weight, row[v], sums[r][v]);
            }
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::pfaffian::kernel::dense::SCRATCH;
    use crate::pfaffian::kernel::vectors::all_widths;
    use crate::ring::Float;

    /// Whole numbers keep every sum exact, in any order.
    fn agrees_with_the_formula<T: Float, const PARTS: usize>(arch: Arch) {
        let mut rng = fastrand::Rng::with_seed(2);
        for (n, count, size) in [(3, 2, 1), (9, 4, 9), (41, 6, 33), (130, 2, 101), (470, 64, 403)] {
            let mut rows = |rows: usize| Vec::from_iter((0..rows * n * PARTS).map(|_| f64::from(rng.i8(..))));
            let (panel, before) = (rows(count), rows(size));
            let mut after = before.clone();
            update::<PARTS>(arch, (&panel, &mut after), n, &mut vec![f64::NAN; 999], true);
            let [panel, before, after] = [&panel, &before, &after].map(|x| bytemuck::cast_slice::<_, T>(x));
            for (k, i, j) in (0..size * n).map(|k| (k, n - size + k / n, k % n)) {
                let term = |sum: T, pair: &[T]| sum + pair[n + i] * pair[j] - pair[i] * pair[n + j];
                if j > i {
                    assert_eq!(after[k], panel.chunks(2 * n).fold(before[k], term), "{arch:?}, {n} rows, ({i}, {j})");
                } else if j + SCRATCH < i {
                    assert_eq!(after[k], before[k], "{arch:?}, {n} rows, ({i}, {j})");
                }
            }
        }
    }

    #[test]
    fn every_width_of_vectors_gives_the_update() {
        for arch in all_widths() {
            agrees_with_the_formula::<f64, 1>(arch);
            agrees_with_the_formula::<Complex64, 2>(arch);
        }
    }
}
