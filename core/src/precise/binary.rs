//! Binary fractions of any length, in which results leave the numbers that they were computed in.

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use crate::ring::Scaled;
use crate::ring::int::Int;
use crate::ring::rat::Rat;

/// The number `mantissa` × 2^`exponent`.
#[derive(Clone, Debug, Default)]
pub struct Binary {
    pub mantissa: BigInt,
    pub exponent: i64,
}

impl Binary {
    /// Returns the first bits of a fraction: so many, or one more.
    pub(super) fn of_fraction(q: &Rat, bits: i64) -> Self {
        let shift = bits + q.den.bits() as i64 - q.num.bits() as i64;
        let mantissa = (&*q.num.big() << shift.max(0)) / (&*q.den.big() << (-shift).max(0));
        Self { mantissa, exponent: -shift }
    }

    /// Returns the value of a finite float.
    pub(super) fn of_float(x: f64) -> Self {
        let (mantissa, exponent) = split(x);
        Self { mantissa: mantissa.into(), exponent }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        let exponent = self.exponent.min(other.exponent);
        let mantissa = (self.mantissa << (self.exponent - exponent)) + (other.mantissa << (other.exponent - exponent));
        Self { mantissa, exponent }
    }

    /// Returns the nearest float.
    pub(crate) fn rounded(&self) -> Scaled<f64> {
        let excess = self.mantissa.bits().saturating_sub(128);
        Scaled::new((&self.mantissa >> excess).to_f64().unwrap_or(f64::NAN), self.exponent + excess as i64)
    }

    pub fn fraction(&self) -> Rat {
        if self.mantissa.is_zero() {
            return Rat::ZERO;
        }
        let zeros = self.mantissa.trailing_zeros().unwrap_or(0);
        let exponent = self.exponent + zeros as i64;
        Rat {
            num: Int::from((&self.mantissa >> zeros) << exponent.max(0)),
            den: Int::from(BigInt::from(1) << (-exponent).max(0)),
        }
    }
}

/// Returns the whole number and the power of two whose product is a finite float.
pub(super) fn split(x: f64) -> (i64, i64) {
    let (fraction, exponent) = libm::frexp(x);
    ((fraction * (1_u64 << 53) as f64) as i64, i64::from(exponent) - 53)
}
