//! Elimination modulo a prime: in floats for a small one, and in words for one of up to 63 bits.

use super::arithmetic::{Arithmetic, WIDEST, pair_weights};
use super::rounded::Rounded;
use crate::budget;
use crate::ring::montgomery::Montgomery;
use crate::ring::word::inverse_mod;
use crate::ring::{Ring, vectorized};

/// The most products that may be summed before a reduction, whatever the prime.
const TERMS: usize = 128;
const _: () = assert!(WIDEST <= TERMS);

/// Arithmetic modulo p on integers stored in floats, which is exact as long as they stay below 2⁵².
pub struct Residues {
    p: f64,
    reciprocal: f64,
}

impl Residues {
    pub fn new(p: u64) -> Self {
        Self { p: p as f64, reciprocal: 1.0 / p as f64 }
    }

    /// Returns the bound on primes for which a matrix of n rows needs no reduction between its panels.
    pub(crate) fn prime_bound(n: usize) -> u64 {
        2 * ((1 << 52) / (n as u64 + 1)).isqrt() - 8
    }

    /// Returns the bound on primes for a matrix of any size.
    pub fn largest_bound() -> u64 {
        Self::prime_bound(TERMS)
    }

    /// Returns a residue of size at most p/2 + 2.
    #[inline(always)]
    pub fn residue(&self, x: f64) -> f64 {
        // Floats of this size are integers, so adding it rounds.
        const ROUND: f64 = (3_u64 << 51) as f64;
        x - ((x * self.reciprocal + ROUND) - ROUND) * self.p
    }

    #[inline(always)]
    pub(crate) fn reduce(&self, row: &mut [f64]) {
        for x in row {
            *x = self.residue(*x);
        }
    }

    pub fn unsigned(&self, x: f64) -> u64 {
        (if x < 0.0 { x + self.p } else { x }) as u64
    }
}

impl Arithmetic for Residues {
    type Entry = f64;
    type Product = u64;

    #[inline(always)]
    fn neg(&self, x: f64) -> f64 {
        -x
    }

    #[inline(always)]
    fn add(&self, x: f64, y: f64) -> f64 {
        self.residue(x + y)
    }

    #[inline(always)]
    fn divide(&self, row: &mut [f64], pivot: f64) {
        let inverse = self.residue(inverse_mod(self.unsigned(pivot), self.p as u64) as f64);
        for x in row {
            *x = self.residue(*x * inverse);
        }
    }

    #[inline(always)]
    fn combine<const N: usize>(&self, mut targets: [&mut [f64]; N], weights: [&[f64]; N], rows: &[f64], stride: usize) {
        Rounded::NEW.combine(targets.each_mut().map(|target| &mut **target), weights, rows, stride);
        for target in targets {
            self.reduce(target);
        }
    }

    fn update(&self, panel: &[f64], rest: &mut [f64], n: usize, scratch: &mut Vec<f64>, threads: bool) {
        Rounded::NEW.update(panel, rest, n, scratch, threads);
        if self.p as u64 > Self::prime_bound(n) {
            vectorized(
                #[inline(always)]
                || {
                    for (k, row) in rest.chunks_exact_mut(n).rev().enumerate() {
                        self.reduce(&mut row[n - k..]);
                    }
                },
            );
        }
    }

    fn product(&self, factors: impl Iterator<Item = f64>) -> u64 {
        self.unsigned(factors.fold(1.0, |product, x| self.residue(product * x)))
    }

    fn times(&self, a: u64, b: u64) -> u64 {
        a * b % self.p as u64
    }

    fn integer(&self, k: i64) -> u64 {
        self.unsigned(k as f64)
    }
}

/// Arithmetic on the elements of a field in Montgomery's form.
pub struct Words(pub(crate) Montgomery);

impl Words {
    /// For a prime below 2³², whose products vectorise. Their sum wraps, and the sum of their high halves restores it.
    #[inline(always)]
    fn narrow_sums(&self, weights: &[u64], rows: &[u64], stride: usize) -> [u128; 8] {
        let (mut wrapped, mut high) = ([0_u64; 8], [0_u64; 8]);
        for (k, &weight) in weights.iter().enumerate() {
            for (j, &x) in rows[k * stride..][..8].iter().enumerate() {
                let product = u64::from(weight as u32) * u64::from(x as u32);
                (wrapped[j], high[j]) = (wrapped[j].wrapping_add(product), high[j] + (product >> 32));
            }
        }
        std::array::from_fn(|j| (u128::from(high[j]) << 32) + u128::from(wrapped[j].wrapping_sub(high[j] << 32)))
    }

    #[inline(always)]
    fn wide_sums<const N: usize>(&self, weights: &[u64], rows: &[u64], stride: usize) -> [u128; N] {
        let mut sums = [0; N];
        for (k, &weight) in weights.iter().enumerate() {
            sums.iter_mut()
                .zip(&rows[k * stride..][..N])
                .for_each(|(sum, &x)| *sum = self.0.accumulate(*sum, weight, x));
        }
        sums
    }

    /// Adds the sums to the first entries of a target, and returns how many those are.
    #[inline(always)]
    fn add_sums<const N: usize>(&self, target: &mut [u64], sums: [u128; N]) -> usize {
        target[..N].iter_mut().zip(sums).for_each(|(x, sum)| *x = self.0.add(x, &self.0.reduced(sum)));
        N
    }
}

impl Arithmetic for Words {
    type Entry = u64;
    type Product = u64;

    #[inline(always)]
    fn neg(&self, x: u64) -> u64 {
        self.0.neg(&x)
    }

    #[inline(always)]
    fn add(&self, x: u64, y: u64) -> u64 {
        self.0.add(&x, &y)
    }

    fn divide(&self, row: &mut [u64], pivot: u64) {
        let inverse = self.0.reciprocal(pivot);
        row.iter_mut().for_each(|x| *x = self.0.mul(x, &inverse));
    }

    #[inline(always)]
    fn combine<const N: usize>(&self, mut targets: [&mut [u64]; N], weights: [&[u64]; N], rows: &[u64], stride: usize) {
        let (length, mut j) = (if weights[0].is_empty() { 0 } else { targets[0].len() }, 0);
        while j < length {
            let (rows, mut done) = (&rows[j..], 0);
            for (target, weights) in targets.iter_mut().zip(weights) {
                done = match length - j {
                    8.. if self.0.modulus() < 1 << 32 => {
                        self.add_sums(&mut target[j..], self.narrow_sums(weights, rows, stride))
                    }
                    4.. => self.add_sums(&mut target[j..], self.wide_sums::<4>(weights, rows, stride)),
                    _ => self.add_sums(&mut target[j..], self.wide_sums::<1>(weights, rows, stride)),
                };
            }
            j += done;
        }
    }

    fn update(&self, panel: &[u64], rest: &mut [u64], n: usize, _: &mut Vec<f64>, threads: bool) {
        let top = n - rest.len() / n;
        budget::map_chunks(threads, rest, 16 * n, |k, strip| {
            let (first, mut weights) = (top + 16 * k, [[0; WIDEST]; 16]);
            let (count, rows) = (panel.len() / n, strip.len() / n);
            for i in 0..rows {
                _ = pair_weights(self, panel, n, first + i, &mut weights[i]);
            }
            // A block of the panel stays in the cache for all rows of the strip.
            vectorized(
                #[inline(always)]
                || {
                    for left in (first..n).step_by(32) {
                        for (row, weights) in strip.chunks_exact_mut(n).zip(&weights) {
                            self.combine([&mut row[left..n.min(left + 32)]], [&weights[..count]], &panel[left..], n);
                        }
                    }
                },
            );
        });
    }

    fn product(&self, factors: impl Iterator<Item = u64>) -> u64 {
        factors.fold(self.0.one(), |product, x| self.0.mul(&product, &x))
    }

    fn times(&self, a: u64, b: u64) -> u64 {
        self.0.mul(&a, &b)
    }

    fn integer(&self, k: i64) -> u64 {
        self.0.integer(k)
    }
}
