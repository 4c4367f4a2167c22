//! The ends of intervals: floats that are rounded in a given direction, and neither overflow nor underflow.
//!
//! exp(-750) is not 0, and sinh x/cosh² x is small at x = 10⁸. Plain floats know neither. Numbers of ordinary size
//! take one comparison more than a plain float does.

use std::cmp::Ordering;
use std::ops::Neg;

use crate::ring::{Scaled, Sign};

/// The bits in one block of the exponent.
const BLOCK: i64 = 512;
const fn two_to(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}
const LOG_OF_BLOCK: f64 = BLOCK as f64 * std::f64::consts::LN_2;
/// Beyond so many blocks, a number is rounded to 0, to infinity, or to the last one that there is.
const MAX_BLOCKS: i64 = 1 << 42;

/// The number `digits` × 2^(512 `blocks`), with 2⁻²⁵⁶ ≤ |`digits`| < 2²⁵⁶. 0 and ±∞ have no blocks.
///
/// Each operation takes the side to which it rounds: `Plus` is up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Wide {
    digits: f64,
    blocks: i64,
}

/// Moves a float to one side by at least so many units in the last place.
#[inline(always)]
fn moved(x: f64, side: Sign, units: f64) -> f64 {
    let step = (units * f64::EPSILON).copysign(x);
    x * if side == Sign::Plus { 1.0 + step } else { 1.0 - step }
}

impl Wide {
    pub(super) const ZERO: Self = Self { digits: 0.0, blocks: 0 };
    pub(super) const ONE: Self = Self { digits: 1.0, blocks: 0 };
    pub(super) const INFINITY: Self = Self { digits: f64::INFINITY, blocks: 0 };

    /// Returns the float itself. It must not be NaN.
    #[inline(always)]
    pub(super) fn exact(x: f64) -> Self {
        Self::new(x, 0, Sign::Plus)
    }

    #[inline(always)]
    fn new(digits: f64, blocks: i64, side: Sign) -> Self {
        match blocks == 0 && ((two_to(-256)..two_to(256)).contains(&digits.abs()) || digits == 0.0) {
            true => Self { digits, blocks },
            false => Self::carried(digits, blocks, side),
        }
    }

    /// NaN stands for 0 times ∞, which is 0 at the end of an interval.
    #[cold]
    fn carried(mut digits: f64, mut blocks: i64, side: Sign) -> Self {
        if digits == 0.0 || !digits.is_finite() {
            return Self { digits: if digits.is_nan() { 0.0 } else { digits }, blocks: 0 };
        }
        while digits.abs() >= two_to(256) {
            (digits, blocks) = (digits * two_to(-BLOCK), blocks + 1);
        }
        while digits.abs() < two_to(-256) {
            (digits, blocks) = (digits * two_to(BLOCK), blocks - 1);
        }
        match (blocks > 0, (digits > 0.0) == (side == Sign::Plus)) {
            _ if blocks.abs() <= MAX_BLOCKS => Self { digits, blocks },
            (true, true) => Self { digits: digits * f64::INFINITY, blocks: 0 },
            (false, false) => Self::ZERO,
            _ => Self { digits: digits.signum(), blocks: blocks.signum() * MAX_BLOCKS },
        }
    }

    pub(super) fn of_scaled(x: Scaled<f64>, side: Sign) -> Self {
        Self::new(x.mantissa() * two_to(x.exponent().rem_euclid(BLOCK)), x.exponent().div_euclid(BLOCK), side)
    }

    /// Returns the number itself, if it is finite.
    #[cfg(test)]
    pub(super) fn scaled(self) -> Scaled<f64> {
        Scaled::new(self.digits, BLOCK * self.blocks)
    }

    /// Returns the next plain float on one side.
    #[inline]
    pub(super) fn float(self, side: Sign) -> f64 {
        let is_outwards = (self.digits > 0.0) == (side == Sign::Plus);
        match self.blocks {
            0 => self.digits,
            -1 | 1 => self.digits * two_to(BLOCK * self.blocks),
            2.. => (if is_outwards { f64::INFINITY } else { two_to(768) }).copysign(self.digits),
            _ => (if is_outwards { two_to(-768) } else { 0.0 }).copysign(self.digits),
        }
    }

    /// Returns a float with the same sign.
    #[inline(always)]
    pub(super) fn direction(self) -> f64 {
        self.digits
    }

    /// Returns whether it is below 2⁻²⁵⁶ in size, and not 0.
    pub(super) fn is_tiny(self) -> bool {
        self.blocks < 0
    }

    /// Returns the number moved to one side by so many units in the last place.
    pub(super) fn moved(self, side: Sign, units: f64) -> Self {
        Self::new(moved(self.digits, side, units), self.blocks, side)
    }

    #[inline(always)]
    pub(super) fn plus(self, other: Self, side: Sign) -> Self {
        let (large, small) = if self.blocks >= other.blocks { (self, other) } else { (other, self) };
        let sum = match large.blocks - small.blocks {
            _ if self.digits == 0.0 => return other,
            _ if other.digits == 0.0 => return self,
            0 => large.digits + small.digits,
            1 => large.digits + small.digits * two_to(-BLOCK),
            _ if small.digits.is_infinite() => return small,
            _ => large.digits,
        };
        Self::new(moved(sum, side, 1.0), large.blocks, side)
    }

    #[inline(always)]
    pub(super) fn times(self, other: Self, side: Sign) -> Self {
        Self::new(moved(self.digits * other.digits, side, 1.0), self.blocks + other.blocks, side)
    }

    /// Returns 1/|x|.
    pub(super) fn reciprocal_size(self, side: Sign) -> Self {
        Self::new(moved(1.0 / self.digits.abs(), side, 1.0), -self.blocks, side)
    }

    /// Returns the root of a number that is not negative.
    pub(super) fn sqrt(self, side: Sign) -> Self {
        let root = self.digits.sqrt() * two_to(BLOCK / 2 * self.blocks.rem_euclid(2));
        Self::new(moved(root, side, 1.0), self.blocks.div_euclid(2), side)
    }

    pub(super) fn exp(self, side: Sign) -> Self {
        // Beyond the clamp, the result is rounded as any number with too many blocks is.
        let x = self.float(side).clamp(-1e16, 1e16);
        let blocks = if x.abs() < 700.0 { 0.0 } else { (x / LOG_OF_BLOCK).round() };
        let rest = if blocks == 0.0 { x } else { moved(x, side, 4.0) - blocks * LOG_OF_BLOCK };
        Self::new(moved(libm::exp(rest), side, 2.0), blocks as i64, side)
    }

    /// Returns the logarithm of a number that is not negative. Its two parts cannot cancel by more than a bit.
    pub(super) fn ln(self, side: Sign) -> Self {
        Self::exact(moved(libm::log(self.digits) + self.blocks as f64 * LOG_OF_BLOCK, side, 8.0))
    }

    #[inline(always)]
    pub(super) fn min(self, other: Self) -> Self {
        if self <= other { self } else { other }
    }

    #[inline(always)]
    pub(super) fn max(self, other: Self) -> Self {
        if self <= other { other } else { self }
    }
}

impl Neg for Wide {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { digits: -self.digits, ..self }
    }
}

impl PartialOrd for Wide {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let product = self.digits * other.digits;
        match self.blocks != other.blocks && product > 0.0 && product.is_finite() {
            true if self.digits > 0.0 => Some(self.blocks.cmp(&other.blocks)),
            true => Some(other.blocks.cmp(&self.blocks)),
            false => self.digits.partial_cmp(&other.digits),
        }
    }
}
