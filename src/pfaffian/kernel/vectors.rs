//! The two innermost loops, in explicit vector instructions. The compiler's own choices cost up to a factor of three.

use pulp::{Arch, Simd, WithSimd};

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
        if cut <= LONG || rayon::current_thread_index().is_none() {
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

/// Finds the first entry of the largest size, unless all are zero. A NaN is never taken for zero.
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
        let row = self.0;
        // The last vector overlaps the others.
        let last = match row.len().checked_sub(S::F64_LANES) {
            Some(start) => S::as_simd_f64s(&row[start..]).0[0],
            None => simd.partial_load_f64s(row),
        };
        let (mut tops, (pairs, odd)) = ([simd.abs_f64s(last); 2], S::as_simd_f64s(row).0.as_chunks::<2>());
        for pair in pairs {
            tops = [simd.max_f64s(tops[0], simd.abs_f64s(pair[0])), simd.max_f64s(tops[1], simd.abs_f64s(pair[1]))];
        }
        for &vector in odd {
            tops[0] = simd.max_f64s(tops[0], simd.abs_f64s(vector));
        }
        let top = simd.reduce_max_f64s(simd.max_f64s(tops[0], tops[1]));
        if top > 0.0 {
            let mut start = 0;
            for chunk in row.as_chunks::<8>().0 {
                let mut found = 0_u32;
                for k in 0..8 {
                    found |= u32::from(chunk[k].abs() == top) << k;
                }
                if found != 0 {
                    return Some(start + found.trailing_zeros() as usize);
                }
                start += 8;
            }
            return row[start..].iter().position(|x| x.abs() == top).map(|k| start + k);
        }
        row.iter().position(|&x| x != 0.0)
    }
}
