//! The integers modulo an odd prime below 2⁶³, in one word each.

use super::int::Int;
use super::{DivideByInteger, Field, Ring, Sign};
use crate::error::{Error, Result};

/// The field Z/p. An element is x · 2⁶⁴ modulo p, so that a product needs no division.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Montgomery {
    p: u64,
    /// 1/p modulo 2⁶⁴.
    inverse: u64,
    /// 2¹²⁸ modulo p.
    square: u64,
}

impl Montgomery {
    pub(crate) const fn new(p: u64) -> Self {
        // Each step of Newton's method doubles the correct bits, of which p itself has three.
        let (mut inverse, mut step) = (p, 0);
        while step < 5 {
            (inverse, step) = (inverse.wrapping_mul(2_u64.wrapping_sub(p.wrapping_mul(inverse))), step + 1);
        }
        Self { p, inverse, square: ((u128::MAX % p as u128 + 1) % p as u128) as u64 }
    }

    /// Returns the element that a word stands for.
    #[inline]
    pub(crate) fn of_word(&self, x: u64) -> u64 {
        self.mul(&x, &self.square)
    }

    pub(crate) fn of_int(&self, x: &Int) -> u64 {
        let Some(small) = x.small() else {
            let shifted = |sum, digit| self.add(&self.of_word(sum), &self.of_word(digit));
            let size = x.big().iter_u64_digits().rev().fold(0, shifted);
            return if x.is_negative() { self.neg(&size) } else { size };
        };
        self.integer(small)
    }

    pub(crate) fn power(&self, a: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(self.one(), |power, bit| {
            let square = self.mul(&power, &power);
            if exponent >> bit & 1 == 1 { self.mul(&square, &a) } else { square }
        })
    }

    /// Returns 1/a, or 0 for 0.
    pub(crate) fn reciprocal(&self, a: u64) -> u64 {
        self.power(a, self.p - 2)
    }
}

impl Ring for Montgomery {
    type Element = u64;

    fn integer(&self, k: i64) -> u64 {
        let sign = if k < 0 { Sign::Minus } else { Sign::Plus };
        sign.apply(self, self.of_word(k.unsigned_abs()))
    }

    #[inline]
    fn zero(&self) -> u64 {
        0
    }

    #[inline]
    fn add(&self, a: &u64, b: &u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.p))
    }

    #[inline]
    fn sub(&self, a: &u64, b: &u64) -> u64 {
        let difference = a.wrapping_sub(*b);
        difference.min(difference.wrapping_add(self.p))
    }

    #[inline]
    fn neg(&self, a: &u64) -> u64 {
        self.sub(&0, a)
    }

    #[inline]
    fn mul(&self, a: &u64, b: &u64) -> u64 {
        let product = u128::from(*a) * u128::from(*b);
        let multiple = u128::from((product as u64).wrapping_mul(self.inverse)) * u128::from(self.p);
        self.sub(&((product >> 64) as u64), &((multiple >> 64) as u64))
    }

    #[inline]
    fn is_zero(&self, a: &u64) -> bool {
        *a == 0
    }
}

impl DivideByInteger for Montgomery {
    fn divide_by_integer(&self, a: &u64, k: u32) -> Option<u64> {
        Some(self.mul(a, &self.inverse(&self.of_word(k.into())).ok()?))
    }
}

impl Field for Montgomery {
    fn inverse(&self, a: &u64) -> Result<u64> {
        if *a == 0 { Err(Error::division_by_zero()) } else { Ok(self.reciprocal(*a)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ring::laws;

    #[test]
    fn it_is_a_field_at_both_ends_of_its_range() -> Result<()> {
        for p in [11, (1 << 63) - 25] {
            let field = Montgomery::new(p);
            let samples = [0, 1, 7, p - 1, u64::MAX].map(|x| field.of_word(x));
            laws::check_ring(&field, &samples)?;
            laws::check_field(&field, &samples)?;
            assert_eq!(field.of_int(&Int::Small(-3).pow(101)), field.pow(&field.integer(-3), 101));
        }
        Ok(())
    }
}
