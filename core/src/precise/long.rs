//! Floats of several words. They are plain data, which the elimination needs and no library of long floats offers.

use bytemuck::{Pod, Zeroable};
use num_bigint::{BigInt, Sign};

use super::binary::{Binary, split};
use super::number::Real;
use crate::ring::Scaled;

/// The number ± Σ dₖ 2^(64 (e + k)). The last word is 2e, plus 1 for a minus. The others are the digits dₖ, of which the
/// highest is not 0.
///
/// Since the exponent counts whole words, no operation shifts bits. Results are cut off, not rounded.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Long<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Long<WORDS> {
    const DIGITS: usize = WORDS - 1;

    /// Returns the number with these digits, from the lowest up.
    #[inline(always)]
    fn new(is_negative: bool, digits: &[u64], exponent: i64) -> Self {
        let mut words = [0; WORDS];
        if let Some(top) = digits.iter().rposition(|&digit| digit != 0) {
            if top + 1 >= Self::DIGITS {
                words[..Self::DIGITS].copy_from_slice(&digits[top + 1 - Self::DIGITS..][..Self::DIGITS]);
            } else {
                words[Self::DIGITS - top - 1..Self::DIGITS].copy_from_slice(&digits[..=top]);
            }
            words[Self::DIGITS] =
                ((exponent + top as i64 + 1 - Self::DIGITS as i64) << 1) as u64 | u64::from(is_negative);
        }
        Self(words)
    }

    fn exponent(&self) -> i64 {
        self.0[Self::DIGITS] as i64 >> 1
    }

    fn is_negative(&self) -> bool {
        self.0[Self::DIGITS] & 1 == 1
    }

    fn digits(&self) -> &[u64] {
        &self.0[..Self::DIGITS]
    }

    fn is_smaller(&self, other: &Self) -> bool {
        let by_digits = || self.digits().iter().rev().cmp(other.digits().iter().rev());
        self.exponent().cmp(&other.exponent()).then_with(by_digits).is_lt()
    }
}

impl<const WORDS: usize> Real for Long<WORDS> {
    // The highest digit may be as small as 1, and a product leaves out the carries of its lowest columns.
    const BITS: i64 = 64 * (Self::DIGITS as i64 - 1) - 8;
    const COST: usize = 16 + Self::DIGITS * Self::DIGITS;
    const IS_WIDE: bool = true;

    fn of_float(x: f64, exponent: i64) -> Self {
        let (mantissa, own) = split(x);
        let digits = u128::from(mantissa.unsigned_abs()) << (exponent + own).rem_euclid(64);
        Self::new(mantissa < 0, &[digits as u64, (digits >> 64) as u64], (exponent + own).div_euclid(64))
    }

    fn of_binary(x: &Binary) -> Self {
        let (sign, digits) = (&x.mantissa << x.exponent.rem_euclid(64)).to_u64_digits();
        Self::new(sign == Sign::Minus, &digits, x.exponent.div_euclid(64))
    }

    fn binary(&self) -> Binary {
        let halves = self.digits().iter().flat_map(|&digit| [digit as u32, (digit >> 32) as u32]);
        let sign = if self.is_negative() { Sign::Minus } else { Sign::Plus };
        Binary { mantissa: BigInt::new(sign, halves.collect()), exponent: 64 * self.exponent() }
    }

    fn leading(&self) -> Scaled<f64> {
        let size = self.0[Self::DIGITS - 1] as f64 + self.0[Self::DIGITS - 2] as f64 / (1_u128 << 64) as f64;
        Scaled::new(if self.is_negative() { -size } else { size }, 64 * (self.exponent() + Self::DIGITS as i64 - 1))
    }

    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.0[Self::DIGITS - 1] == 0
    }

    #[inline(always)]
    fn negated(&self) -> Self {
        let mut negative = *self;
        negative.0[Self::DIGITS] ^= u64::from(!self.is_zero());
        negative
    }

    fn plus(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { *other } else { *self };
        }
        let (large, small) = if self.is_smaller(other) { (other, self) } else { (self, other) };
        let gap = (large.exponent() - small.exponent()).min(Self::DIGITS as i64) as usize;
        // A difference is a sum with the complement, and ends with a carry.
        let is_difference = large.is_negative() != small.is_negative();
        let complement = if is_difference { u64::MAX } else { 0 };
        let mut carry = is_difference;
        let mut sum = [0; WORDS];
        for (k, (digit, own)) in sum.iter_mut().zip(large.digits()).enumerate() {
            (*digit, carry) = own.carrying_add(small.digits().get(k + gap).unwrap_or(&0) ^ complement, carry);
        }
        sum[Self::DIGITS] = u64::from(carry != is_difference);
        Self::new(large.is_negative(), &sum, large.exponent())
    }

    fn times(&self, other: &Self) -> Self {
        let mut columns = [[0; WORDS]; 2];
        let columns = columns.as_flattened_mut();
        let lowest = Self::DIGITS - 2;
        for (i, &digit) in self.digits().iter().enumerate() {
            if digit != 0 {
                let mut carry = 0;
                for j in lowest.saturating_sub(i)..Self::DIGITS {
                    (columns[i + j], carry) = digit.carrying_mul_add(other.0[j], columns[i + j], carry);
                }
                columns[i + Self::DIGITS] = carry;
            }
        }
        let exponent = self.exponent() + other.exponent() + lowest as i64;
        Self::new(self.is_negative() != other.is_negative(), &columns[lowest..2 * Self::DIGITS], exponent)
    }

    fn shifted(&self, exponent: i64) -> Self {
        Self::of_float(1.0, exponent).times(self)
    }
}
