//! One pass over a matrix of floats that tests it for skewness, finds its largest entry, and copies its upper triangle.

use crate::budget;
use crate::memory::prefetch;
use crate::ring::Float;

/// Rows and columns are compared in square tiles that fit the first-level cache.
pub(super) const TILE: usize = 32;
/// A tile is cut into blocks that fit the registers.
const BLOCK: usize = 4;
/// Up to so many rows, a matrix fits the second-level cache.
const CACHED: usize = 200;

type Block<'a, T> = [&'a [T; BLOCK]; BLOCK];

/// Infinities and NaN fail this test too, as their sums are never zero.
pub fn is_exactly_skew<T: Float>(a: &[T], n: usize) -> bool {
    let is_skew = |&top: &usize| largest_if_skew(a, n, top).is_some();
    if n <= budget::THREADED_ROWS {
        return (0..n).step_by(TILE).all(|top| is_skew(&top));
    }
    is_skew(&0) && !budget::map(true, &Vec::from_iter((TILE..n).step_by(TILE)), is_skew).contains(&false)
}

/// Copies the upper triangle, and returns the largest size of an entry, if the matrix is exactly skew.
pub(crate) fn copy_if_skew<T: Float>(a: &[T], n: usize, upper: &mut [T]) -> Option<f64> {
    // The copy reads the rows in order, and leaves them in the cache for the test.
    let of_strip = |top: usize, copy: &mut [T]| {
        for i in top..n.min(top + TILE) {
            let left = i / BLOCK * BLOCK;
            copy[(i - top) * n..][left..n].copy_from_slice(&a[i * n..][left..n]);
        }
        largest_if_skew(a, n, top)
    };
    let greater = |largest: f64, other: Option<f64>| Some(largest.max(other?));
    if n <= budget::THREADED_ROWS {
        return (0..n).step_by(TILE).map(|top| of_strip(top, &mut upper[top * n..])).try_fold(0.0, greater);
    }
    let (first, others) = upper.split_at_mut(TILE * n);
    let largest = of_strip(0, first)?;
    let of_others = budget::map_chunks(true, others, TILE * n, |k, copy| of_strip((k + 1) * TILE, copy));
    of_others.into_iter().try_fold(largest, greater)
}

/// Returns the largest size in the strip of tiles from row `top` on, if each entry there is minus its mirror image.
fn largest_if_skew<T: Float>(a: &[T], n: usize, top: usize) -> Option<f64> {
    let mut found = Findings::default();
    for j in n / BLOCK * BLOCK..n {
        (top..n.min(top + TILE)).for_each(|i| found.note(a[i * n + j], a[j * n + i]));
    }
    if !compare_in_vectors(a, n, top, &mut found) {
        for_each_block(a, n, top, |upper, lower| {
            for (k, l) in (0..BLOCK * BLOCK).map(|at| (at / BLOCK, at % BLOCK)) {
                found.note(upper[k][l], lower[l][k]);
            }
        });
    }
    (found.excess == 0).then_some(found.largest)
}

#[derive(Default)]
struct Findings {
    /// The bits of the sums of the entries and their mirror images. That needs no branch, and NaN survives in it.
    excess: u64,
    largest: f64,
}

impl Findings {
    #[inline(always)]
    fn note<T: Float>(&mut self, entry: T, mirrored: T) {
        self.excess |= (entry + mirrored).complex().l1_norm().to_bits();
        self.largest = if self.largest > entry.size() { self.largest } else { entry.size() };
    }
}

/// Visits the whole blocks of a strip from the diagonal on, each with its mirror image.
#[inline(always)]
fn for_each_block<T>(a: &[T], n: usize, top: usize, mut visit: impl FnMut(Block<T>, Block<T>)) {
    let whole = n / BLOCK * BLOCK;
    let rows = |i: usize| [0, 1, 2, 3].map(|k| a[(i + k) * n..][..whole].as_chunks::<BLOCK>().0);
    for left in (top..whole).step_by(TILE) {
        for i in (top..whole.min(top + TILE)).step_by(BLOCK) {
            if n > CACHED && left + TILE < whole {
                // The processor does not foresee the jumps from row to row of the next two tiles.
                for k in i..i + BLOCK {
                    prefetch(a, k * n + left + TILE, TILE + BLOCK);
                    prefetch(a, (left + TILE + k - top) * n + top, TILE + BLOCK);
                }
            }
            let upper = rows(i);
            for j in left.max(i) / BLOCK..whole.min(left + TILE) / BLOCK {
                visit(upper.map(|row| &row[j]), rows(j * BLOCK).map(|row| &row[i / BLOCK]));
            }
        }
    }
}

/// Compares the blocks of a real matrix in vectors of four, and returns whether the processor has those.
#[cfg(target_arch = "x86_64")]
fn compare_in_vectors<T: Float>(a: &[T], n: usize, top: usize, found: &mut Findings) -> bool {
    use bytemuck::cast;
    let Some(simd) = pulp::x86::V3::try_new().filter(|_| !T::COMPLEX) else { return false };
    let avx = simd.avx;
    let (excess, largest): ([u64; BLOCK], [f64; BLOCK]) = simd.vectorize(
        #[inline(always)]
        || {
            let sign = avx._mm256_set1_pd(-0.0);
            let [mut excess, mut largest] = [avx._mm256_setzero_pd(); 2];
            for_each_block::<f64>(
                bytemuck::cast_slice(a),
                n,
                top,
                #[inline(always)]
                |upper, lower| {
                    let [p, q, r, s] = lower.map(|row| cast(*row));
                    let (even_pq, odd_pq) = (avx._mm256_unpacklo_pd(p, q), avx._mm256_unpackhi_pd(p, q));
                    let (even_rs, odd_rs) = (avx._mm256_unpacklo_pd(r, s), avx._mm256_unpackhi_pd(r, s));
                    let transposed = [
                        avx._mm256_permute2f128_pd::<0x20>(even_pq, even_rs),
                        avx._mm256_permute2f128_pd::<0x20>(odd_pq, odd_rs),
                        avx._mm256_permute2f128_pd::<0x31>(even_pq, even_rs),
                        avx._mm256_permute2f128_pd::<0x31>(odd_pq, odd_rs),
                    ];
                    for k in 0..BLOCK {
                        let row = cast(*upper[k]);
                        excess = avx._mm256_or_pd(excess, avx._mm256_add_pd(row, transposed[k]));
                        largest = avx._mm256_max_pd(largest, avx._mm256_andnot_pd(sign, row));
                    }
                },
            );
            (cast(avx._mm256_andnot_pd(sign, excess)), cast(largest))
        },
    );
    found.excess = excess.into_iter().fold(found.excess, |all, lane| all | lane);
    found.largest = largest.into_iter().fold(found.largest, f64::max);
    true
}

#[cfg(not(target_arch = "x86_64"))]
fn compare_in_vectors<T: Float>(_: &[T], _: usize, _: usize, _: &mut Findings) -> bool {
    false
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::matrix::upper_pairs;

    fn one_wrong_entry_is_found_anywhere<T: Float>(unit: T) {
        let mut rng = fastrand::Rng::with_seed(5);
        for n in [0, 1, 2, 7, 33, 66, 230, 611] {
            let mut a = vec![T::ZERO; n * n];
            for (i, j) in upper_pairs(n) {
                a[i * n + j] = unit * f64::from(rng.i16(..));
                a[j * n + i] = -a[i * n + j];
            }
            let mut copy = vec![T::ZERO; n * n];
            assert_eq!(copy_if_skew(&a, n, &mut copy), Some(a.iter().map(|x| x.size()).fold(0.0, f64::max)));
            assert!(is_exactly_skew(&a, n) && upper_pairs(n).all(|(i, j)| copy[i * n + j] == a[i * n + j]));
            for wrong in [0.5, f64::NAN, f64::INFINITY].repeat(n.min(20)) {
                let at = rng.usize(..n * n);
                let right = std::mem::replace(&mut a[at], unit * wrong);
                assert!(!is_exactly_skew(&a, n) && copy_if_skew(&a, n, &mut copy).is_none(), "entry {at} of {n} rows");
                a[at] = right;
            }
        }
    }

    #[test]
    fn the_pass_sees_every_entry() {
        one_wrong_entry_is_found_anywhere(1.0);
        one_wrong_entry_is_found_anywhere(Complex64::new(1.0, -2.0));
    }
}
