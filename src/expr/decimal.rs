//! Decimals of any length, of which every digit counts.

use std::f64::consts::{LN_10, LOG10_2};

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use crate::ring::Scaled;
use crate::ring::int::Int;
use crate::ring::rat::Rat;

/// The number `digits` × 10^`exponent`, which is not 0.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Decimal {
    digits: BigInt,
    exponent: i64,
}

fn ten_to(exponent: i64) -> BigInt {
    num_traits::pow(BigInt::from(10), exponent.max(0) as usize)
}

impl Decimal {
    /// Returns the first digits of a fraction, but none below an error of 2^`error`. `None` stands for 0.
    pub(crate) fn rounded(q: &Rat, count: u32, error: f64) -> Option<Self> {
        if q.is_zero() {
            return None;
        }
        // The logarithm may miss the first place by one, so the search starts below it.
        let first = (Scaled::of_rational(&q.big()).log_abs() / LN_10).floor() as i64;
        let mut exponent = (first - i64::from(count)).max((error * LOG10_2).ceil() as i64);
        let bound = ten_to(count.into());
        loop {
            let (above, below) = (q.num.big().abs() * ten_to(-exponent), &*q.den.big() * ten_to(exponent));
            let size: BigInt = (2 * above + &below) / (2 * below);
            if size < bound {
                let digits = if q.is_negative() { -size } else { size };
                return (!digits.is_zero()).then_some(Self { digits, exponent });
            }
            exponent += 1;
        }
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.digits.is_negative()
    }

    pub(crate) fn fraction(&self) -> Rat {
        Rat::new(Int::from(&self.digits * ten_to(self.exponent)), Int::from(ten_to(-self.exponent)))
    }

    /// Returns the digits of its absolute value and, where one is needed, the power of ten.
    pub(crate) fn text(&self) -> (String, Option<i64>) {
        let digits = self.digits.magnitude().to_string();
        let first = self.exponent + digits.len() as i64 - 1;
        match first {
            -4..0 => (format!("0.{}{digits}", "0".repeat(-first as usize - 1)), None),
            0.. if self.exponent < 0 => {
                let (whole, fraction) = digits.split_at(first as usize + 1);
                (format!("{whole}.{fraction}"), None)
            }
            _ if digits.len() == 1 => (digits, Some(first)),
            _ => (format!("{}.{}", &digits[..1], &digits[1..]), Some(first)),
        }
    }
}
