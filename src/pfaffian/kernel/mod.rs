//! Parlett-Reid elimination on machine floats, shared by rounded arithmetic and exact arithmetic modulo a prime.
//!
//! One step takes the pivot a(0,1) and, with τ = row 0 / pivot and c = row 1, leaves the Schur complement
//! a(i,j) + cᵢ τⱼ - τᵢ cⱼ. The Pfaffian is the product of the pivots, up to the sign of the exchanges.

pub(crate) mod balance;
pub(crate) mod dense;
pub(crate) mod frontal;

pub(crate) use crate::ring::vectorized;
use crate::ring::word::inverse_mod;
use crate::ring::{Float, Scaled};

/// What differs between the two arithmetics. The methods are inlined into the vectorised loops.
pub(crate) trait Arithmetic {
    type Entry: Float;

    /// Whether every non-zero pivot is as good as any other.
    const EXACT: bool;

    /// Brings sums of products back into the range of entries.
    fn reduce(&self, row: &mut [Self::Entry]);

    fn divide(&self, row: &mut [Self::Entry], pivot: Self::Entry);

    /// Multiplies the result by `factor`.
    fn record(&mut self, factor: Self::Entry);
}

/// Rounded arithmetic, and the product so far.
pub(crate) struct Rounded<T>(pub(crate) Scaled<T>);

impl<T: Float> Rounded<T> {
    pub(crate) fn new(exponent: i64) -> Self {
        Self(Scaled::new(1.0.into(), exponent))
    }
}

impl<T: Float> Arithmetic for Rounded<T> {
    type Entry = T;
    const EXACT: bool = false;

    #[inline(always)]
    fn reduce(&self, _: &mut [T]) {}

    #[inline(always)]
    fn divide(&self, row: &mut [T], pivot: T) {
        for x in row {
            *x = x.over(pivot);
        }
    }

    fn record(&mut self, factor: T) {
        self.0 = self.0 * factor.into();
    }
}

/// Arithmetic modulo p on integers stored in floats, which is exact as long as they stay below 2⁵².
pub(crate) struct Residues {
    p: f64,
    reciprocal: f64,
    product: f64,
}

impl Residues {
    pub(crate) fn new(p: u64) -> Self {
        Self { p: p as f64, reciprocal: 1.0 / p as f64, product: 1.0 }
    }

    /// Returns the bound on primes for which `count` products of residues can be added to one more residue.
    pub(crate) fn prime_bound(count: usize) -> u64 {
        2 * ((1 << 52) / (count as u64 + 1)).isqrt() - 8
    }

    /// Returns a residue of size at most p/2 + 2.
    #[inline(always)]
    fn residue(&self, x: f64) -> f64 {
        // Floats of this size are integers, so adding it rounds.
        const ROUND: f64 = (3_u64 << 51) as f64;
        x - ((x * self.reciprocal + ROUND) - ROUND) * self.p
    }

    fn unsigned(&self, x: f64) -> u64 {
        (if x < 0.0 { x + self.p } else { x }) as u64
    }

    pub(crate) fn product(&self) -> u64 {
        self.unsigned(self.product)
    }
}

impl Arithmetic for Residues {
    type Entry = f64;
    const EXACT: bool = true;

    #[inline(always)]
    fn reduce(&self, row: &mut [f64]) {
        for x in row {
            *x = self.residue(*x);
        }
    }

    #[inline(always)]
    fn divide(&self, row: &mut [f64], pivot: f64) {
        let inverse = self.residue(inverse_mod(self.unsigned(pivot), self.p as u64) as f64);
        for x in row {
            *x = self.residue(*x * inverse);
        }
    }

    fn record(&mut self, factor: f64) {
        self.product = self.residue(self.product * factor);
    }
}

/// Returns the largest size in the row. Bit patterns of sizes are ordered as the sizes are, and their maximum
/// vectorises.
#[inline(always)]
fn largest<T: Float>(row: &[T]) -> f64 {
    let mut max = 0;
    for x in row {
        max = max.max(x.size().to_bits());
    }
    f64::from_bits(max)
}

/// Returns the position of the best pivot, or `None` if the row is zero.
#[inline(always)]
fn pivot_in<A: Arithmetic>(row: &[A::Entry]) -> Option<usize> {
    position_of_size(row, if A::EXACT { 1.0 } else { largest(row) })
}

#[inline(always)]
fn position_of_size<T: Float>(row: &[T], size: f64) -> Option<usize> {
    // A NaN is taken as a pivot, so that it reaches the result and is noticed there.
    if size == 0.0 { None } else { row.iter().position(|x| x.size().to_bits() >= size.to_bits()) }
}
