//! Pairs of doubles, after Dekker (1971). Unlike `qd`'s, the operations inline into loops for the widest vectors.

use bytemuck::{Pod, Zeroable};
use num_traits::ToPrimitive;

use super::binary::Binary;
use super::number::Real;
use crate::ring::{Float, Scaled};

/// The sum of a double and of a second one below its last place.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Pair {
    high: f64,
    low: f64,
}

impl Pair {
    #[inline(always)]
    fn normalized(large: f64, small: f64) -> Self {
        let high = large + small;
        Self { high, low: small - (high - large) }
    }
}

fn shifted<T: Float>(x: T, exponent: i64) -> T {
    x.shifted(exponent)
}

impl Real for Pair {
    const BITS: i64 = 102;
    const COST: usize = 1;
    const IS_WIDE: bool = false;

    fn of_float(x: f64, exponent: i64) -> Self {
        Self { high: shifted(x, exponent), low: 0.0 }
    }

    fn of_binary(x: &Binary) -> Self {
        let excess = x.mantissa.bits().saturating_sub(120);
        let digits = (&x.mantissa >> excess).to_i128().unwrap_or(0);
        let high = digits as f64;
        Real::shifted(&Self { high, low: (digits - high as i128) as f64 }, x.exponent + excess as i64)
    }

    fn binary(&self) -> Binary {
        Binary::of_float(self.high).plus(Binary::of_float(self.low))
    }

    fn leading(&self) -> Scaled<f64> {
        self.high.into()
    }

    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.high == 0.0
    }

    #[inline(always)]
    fn negated(&self) -> Self {
        Self { high: -self.high, low: -self.low }
    }

    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        let sum = self.high + other.high;
        let share = sum - self.high;
        let rounding = (self.high - (sum - share)) + (other.high - share);
        Self::normalized(sum, rounding + (self.low + other.low))
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        let product = self.high * other.high;
        let rounding = self.high.mul_add(other.high, -product);
        Self::normalized(product, self.low.mul_add(other.high, self.high.mul_add(other.low, rounding)))
    }

    fn shifted(&self, exponent: i64) -> Self {
        Self { high: shifted(self.high, exponent), low: shifted(self.low, exponent) }
    }
}
