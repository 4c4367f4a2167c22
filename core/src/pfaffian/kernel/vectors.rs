//! The innermost loops, in explicit vector instructions. The compiler's own choices cost up to a factor of three.

use pulp::{Arch, Simd, WithSimd};

use crate::matrix::balance::largest;
use crate::matrix::condition::PROBES;
use crate::ring::Float;

/// Rows beyond this length come from outside the first cache.
const LONG: usize = 128;
/// From this many entries on, two threads read them sooner than one.
const SHARED: usize = 40_000;

/// Adds to each target the multiples of the rows that its weights give.
pub(super) struct Combination<'a, const N: usize> {
    pub(super) targets: [&'a mut [f64]; N],
    pub(super) weights: [&'a [f64]; N],
    pub(super) rows: &'a [f64],
    pub(super) stride: usize,
}

impl<const N: usize> Combination<'_, N> {
    #[inline(always)]
    pub(super) fn run(self) {
        if self.weights[0].len() * self.targets[0].len() >= SHARED {
            return self.in_halves();
        }
        Arch::new().dispatch(self);
    }

    /// Gives half of the columns to another thread of the pool. The cut leaves every sum as it is.
    fn in_halves(self) {
        let (cut, weights, rows, stride) = (self.targets[0].len() / 64 * 32, self.weights, self.rows, self.stride);
        if cut <= LONG || rayon::current_thread_index().is_none() || crate::budget::is_serial() {
            return Arch::new().dispatch(self);
        }
        let mut halves = self.targets.map(|target| target.split_at_mut(cut));
        let left = Self { targets: halves.each_mut().map(|half| std::mem::take(&mut half.0)), weights, rows, stride };
        let right = Self { targets: halves.map(|half| half.1), weights, rows: &rows[cut..], stride };
        rayon::join(|| Arch::new().dispatch(left), || Arch::new().dispatch(right));
    }

    /// Serves V vectors from column `left` on, with the rows `first..end`. Returns the next column.
    #[inline(always)]
    fn block<S: Simd, const V: usize>(&mut self, simd: S, left: usize, (first, end): (usize, usize)) -> usize {
        let (width, mut sums) = (V * S::F64_LANES, [[simd.splat_f64s(0.0); V]; N]);
        for k in first..end {
            let row = S::as_simd_f64s(&self.rows[k * self.stride + left..][..width]).0;
            for t in 0..N {
                let weight = simd.splat_f64s(self.weights[t][k]);
                for v in 0..V {
                    sums[t][v] = simd.mul_add_e_f64s(weight, row[v], sums[t][v]);
                }
            }
        }
        for t in 0..N {
            let target = S::as_mut_simd_f64s(&mut self.targets[t][left..][..width]).0;
            for v in 0..V {
                target[v] = simd.add_f64s(target[v], sums[t][v]);
            }
        }
        left + width
    }
}

impl<const N: usize> WithSimd for Combination<'_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (count, length) = (self.weights[0].len(), self.targets[0].len());
        // The processor prefetches only a few long rows at a time.
        let (group, mut first) = (if length > LONG { 8 } else { count }, 0);
        while first < count {
            let (rows, mut left) = ((first, count.min(first + group)), 0);
            while left + 4 * S::F64_LANES <= length {
                left = self.block::<S, 4>(simd, left, rows);
            }
            if left + 2 * S::F64_LANES <= length {
                left = self.block::<S, 2>(simd, left, rows);
            }
            if left + S::F64_LANES <= length {
                left = self.block::<S, 1>(simd, left, rows);
            }
            while left < length {
                left = self.block::<_, 1>(pulp::Scalar::new(), left, rows);
            }
            first = rows.1;
        }
    }
}

/// The step of one pair of rows on the border, whose own entries in it are `of_tau` and `of_c`.
pub(super) struct Border<'a, T> {
    pub(super) rows: &'a mut [[T; PROBES]],
    pub(super) tau: &'a [T],
    pub(super) c: &'a [T],
    pub(super) of_tau: [T; PROBES],
    pub(super) of_c: [T; PROBES],
}

impl<T: Float> Border<'_, T> {
    /// Returns the largest size in c too, which costs next to nothing on the way.
    #[inline(always)]
    pub(super) fn run(self) -> f64 {
        #[cfg(target_arch = "x86_64")]
        if !T::COMPLEX
            && let Some(simd) = pulp::x86::V3::try_new()
        {
            return simd.vectorize(
                #[inline(always)]
                || self.by_rows(simd),
            );
        }
        for ((row, &tau), &c) in self.rows.iter_mut().zip(self.tau).zip(self.c) {
            for k in 0..PROBES {
                row[k] += c * self.of_tau[k] - tau * self.of_c[k];
            }
        }
        largest(self.c)
    }

    /// A row of a real border is one vector.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn by_rows(self, simd: pulp::x86::V3) -> f64 {
        use bytemuck::{cast, cast_slice, cast_slice_mut};
        let vector = |x: &[T; PROBES]| bytemuck::pod_read_unaligned(bytemuck::bytes_of(x));
        let (of_tau, of_c) = (vector(&self.of_tau), simd.neg_f64s(vector(&self.of_c)));
        let rows: &mut [[f64; PROBES]] = cast_slice_mut(self.rows);
        let mut largest = simd.splat_f64s(0.0);
        for ((row, &tau), &c) in rows.iter_mut().zip(cast_slice(self.tau)).zip(cast_slice(self.c)) {
            let sum = simd.mul_add_f64s(simd.splat_f64s(c), of_tau, cast(*row));
            *row = cast(simd.mul_add_f64s(simd.splat_f64s(tau), of_c, sum));
            largest = simd.max_f64s(largest, simd.abs_f64s(simd.splat_f64s(c)));
        }
        largest.0
    }
}

/// Finds the first entry of the largest size, to nine digits, unless all are zero. A NaN is never taken for zero.
pub(super) struct Search<'a>(pub(super) &'a [f64]);

impl Search<'_> {
    #[inline(always)]
    pub(super) fn run(self) -> Option<usize> {
        if self.0.is_empty() { None } else { Arch::new().dispatch(self) }
    }
}

impl WithSimd for Search<'_> {
    type Output = Option<usize>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Option<usize> {
        // The bit patterns of sizes have their order. With the position in the last bits, one maximum tells both.
        const POSITION: u64 = (1 << 20) - 1;
        const SIZE: u64 = u64::MAX >> 1 & !POSITION;
        const POSITIONS: [u64; 8] = [0, 1, 2, 3, 4, 5, 6, 7];
        let row: &[u64] = bytemuck::cast_slice(self.0);
        let first = simd.xor_u64s(S::as_simd_u64s(&POSITIONS).0[0], simd.splat_u64s(POSITION));
        // The last vector overlaps the others.
        let start = row.len().saturating_sub(S::U64_LANES);
        let last = S::as_simd_u64s(&row[start..]).0.first().copied();
        let last = if let Some(last) = last { last } else { simd.partial_load_u64s(row) };
        let mut top = simd
            .or_u64s(simd.and_u64s(last, simd.splat_u64s(SIZE)), simd.sub_u64s(first, simd.splat_u64s(start as u64)));
        let mut positions = first;
        for &vector in S::as_simd_u64s(row).0 {
            let keys = simd.or_u64s(simd.and_u64s(vector, simd.splat_u64s(SIZE)), positions);
            // Only the widest vectors compare unsigned words.
            top = bytemuck::cast(simd.max_i64s(bytemuck::cast(top), bytemuck::cast(keys)));
            positions = simd.sub_u64s(positions, simd.splat_u64s(S::U64_LANES as u64));
        }
        let mut best = 0;
        for &lane in bytemuck::cast_slice::<_, u64>(&[top]) {
            best = best.max(lane);
        }
        if best > POSITION { Some((!best & POSITION) as usize) } else { self.0.iter().position(|&x| x != 0.0) }
    }
}

/// Returns the instructions of each width that this processor has.
#[cfg(test)]
pub(super) fn all_widths() -> impl Iterator<Item = Arch> {
    let archs = [Arch::Scalar, Arch::new()].into_iter();
    #[cfg(target_arch = "x86_64")]
    let archs = archs.chain(pulp::x86::V3::try_new().map(Arch::V3));
    archs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_finds_the_first_of_the_largest() {
        let mut rng = fastrand::Rng::with_seed(3);
        for (length, scale) in (1..70).flat_map(|length| [0.0, 1e-300, 1.0, 1e307].map(|scale| (length, scale))) {
            let mut row = Vec::from_iter((0..length).map(|_| scale * f64::from(rng.i8(-9..10))));
            let top = row.iter().fold(0.0, |top, x| x.abs().max(top));
            let first = row.iter().position(|x| x.abs() == top && top > 0.0);
            assert!(all_widths().all(|arch| arch.dispatch(Search(&row)) == first), "{row:?}");
            let k = rng.usize(..length);
            row[k] = f64::NAN;
            assert_eq!(Search(&row).run(), Some(k));
        }
        assert_eq!(Search(&[0.0, -5e-324]).run(), Some(1));
    }
}
