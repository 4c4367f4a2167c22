//! One run in longer floats: as an arithmetic for the eliminations, and as a field for the other algorithms.

use std::marker::PhantomData;

use bytemuck::Zeroable;

use super::number::{Number, Real, Wide};
use crate::pfaffian::kernel::{Arithmetic, WIDEST, pair_weights};
use crate::ring::word::{scramble, uniform};
use crate::ring::{Field, Ring, vectorized};
use crate::{Error, Result, budget};

/// A shaken run moves its numbers by so many bits more than their rounding does.
pub(super) const SHAKE: i64 = 8;

/// The rows that a thread updates at a time, and the columns of the panel that stay in the cache meanwhile.
const STRIP: usize = 16;
const CACHED: usize = 256;

/// The arithmetic of one run.
///
/// A shaken run moves the entries, and also the numbers on the way. Else in (a + b) - b a tiny a could be lost in both
/// runs alike, and they would agree on a wrong result.
pub(super) struct Run<R, const PARTS: usize> {
    pub(super) is_shaken: bool,
    numbers: PhantomData<R>,
}

/// Returns an arbitrary number of a size from 2^(`exponent` - 1) to 2^`exponent`.
pub(super) fn noise<R: Real, const PARTS: usize>(seed: u64, exponent: i64) -> Number<R, PARTS> {
    let x = uniform(seed) - 0.5;
    Number::of_float((x + 0.5_f64.copysign(x)).into(), exponent)
}

impl<R: Real, const PARTS: usize> Run<R, PARTS> {
    pub(super) fn new(is_shaken: bool) -> Self {
        Self { is_shaken, numbers: PhantomData }
    }

    #[inline(always)]
    pub(super) fn shaken(&self, x: Number<R, PARTS>, seed: u64) -> Number<R, PARTS> {
        let mut moved = x;
        if self.is_shaken {
            moved.add_product(&noise(seed, SHAKE - R::BITS), &x);
        }
        moved
    }

    /// Counts so many products and sums against the budget.
    pub(super) fn spend(&self, count: usize) {
        let parts = if R::IS_WIDE { 1 } else { PARTS * PARTS };
        budget::spend(count.saturating_mul(R::COST * parts) / 16);
    }
}

fn fingerprint<R: Real, const PARTS: usize>(x: &Number<R, PARTS>) -> u64 {
    x.0.iter().fold(0, |hash, part| scramble(hash) ^ part.leading().mantissa().to_bits())
}

/// Returns the position of the largest entry, and its size.
fn largest<R: Real, const PARTS: usize>(row: &[Number<R, PARTS>]) -> Option<(usize, f64)> {
    let sizes = row.iter().enumerate().flat_map(|(k, x)| x.0.iter().map(move |part| (k, part)));
    let sizes = sizes.filter(|(_, part)| !part.is_zero()).map(|(k, part)| (k, part.leading()));
    let (k, size) = sizes.max_by_key(|(_, size)| (size.exponent(), size.mantissa().abs().to_bits()))?;
    Some((k, size.value().abs()))
}

impl<R: Real, const PARTS: usize> Run<R, PARTS> {
    /// Adds to the target the multiples of the rows that the weights give.
    #[inline(never)]
    fn add_rows(
        &self,
        target: &mut [Number<R, PARTS>],
        weights: &[Number<R, PARTS>],
        rows: &[Number<R, PARTS>],
        stride: usize,
    ) {
        let length = target.len();
        self.spend(length * weights.iter().filter(|weight| !weight.is_zero()).count());
        for (k, weight) in weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero()) {
            let weight = self.shaken(*weight, fingerprint(weight) ^ (length * WIDEST + k) as u64);
            let pairs = target.iter_mut().zip(&rows[k * stride..]);
            if R::IS_WIDE {
                pairs.for_each(|(x, y)| x.add_product(&weight, y));
                continue;
            }
            vectorized(
                #[inline(always)]
                || {
                    for (x, y) in pairs {
                        x.add_product(&weight, y);
                    }
                },
            );
        }
    }
}

impl<R: Real, const PARTS: usize> Arithmetic for Run<R, PARTS> {
    type Entry = Number<R, PARTS>;
    type Product = Wide<R, PARTS>;

    fn neg(&self, x: Self::Entry) -> Self::Entry {
        x.negated()
    }

    fn add(&self, x: Self::Entry, y: Self::Entry) -> Self::Entry {
        x.plus(&y)
    }

    #[inline(never)]
    fn pivot(&self, row: &[Self::Entry]) -> Option<(usize, f64)> {
        largest(row)
    }

    #[inline(never)]
    fn divide(&self, row: &mut [Self::Entry], pivot: Self::Entry) {
        let reciprocal = pivot.reciprocal();
        row.iter_mut().for_each(|x| *x = x.times(&reciprocal));
    }

    fn combine<const N: usize>(
        &self,
        targets: [&mut [Self::Entry]; N],
        weights: [&[Self::Entry]; N],
        rows: &[Self::Entry],
        stride: usize,
    ) {
        for (target, weights) in targets.into_iter().zip(weights) {
            self.add_rows(target, weights, rows, stride);
        }
    }

    fn update(&self, panel: &[Self::Entry], rest: &mut [Self::Entry], n: usize, _: &mut Vec<f64>, threads: bool) {
        let top = n - rest.len() / n;
        budget::map_chunks(threads, rest, STRIP * n, |k, strip| {
            let first = top + STRIP * k;
            let mut weights = vec![Number::zeroed(); panel.len() / n];
            for left in (first + 1..n).step_by(CACHED) {
                let right = n.min(left + CACHED);
                for (row, i) in strip.chunks_exact_mut(n).zip(first..right - 1) {
                    let left = left.max(i + 1);
                    let weights = pair_weights(self, panel, n, i, &mut weights);
                    self.add_rows(&mut row[left..right], weights, &panel[left..], n);
                }
            }
        });
    }

    fn product(&self, factors: impl Iterator<Item = Self::Entry>) -> Self::Product {
        factors.fold(Number::one().split(), |product, x| product.times(&x.split()))
    }

    fn times(&self, a: Self::Product, b: Self::Product) -> Self::Product {
        a.times(&b)
    }

    fn integer(&self, k: i64) -> Self::Product {
        Number::of_float((k as f64).into(), 0).split()
    }
}

impl<R: Real, const PARTS: usize> Ring for Run<R, PARTS> {
    type Element = Number<R, PARTS>;

    fn integer(&self, k: i64) -> Self::Element {
        Number::of_float((k as f64).into(), 0)
    }

    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        if self.is_shaken { self.shaken(a.plus(b), fingerprint(a) ^ scramble(fingerprint(b))) } else { a.plus(b) }
    }

    fn neg(&self, a: &Self::Element) -> Self::Element {
        a.negated()
    }

    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        a.times(b)
    }

    fn is_zero(&self, a: &Self::Element) -> bool {
        a.is_zero()
    }
}

impl<R: Real, const PARTS: usize> Field for Run<R, PARTS> {
    fn inverse(&self, a: &Self::Element) -> Result<Self::Element> {
        if a.is_zero() { Err(Error::division_by_zero()) } else { Ok(a.reciprocal()) }
    }

    fn pivot_quality(&self, a: &Self::Element) -> f64 {
        Wide { mantissa: *a, exponent: 0 }.bits()
    }
}
