//! The integers modulo an odd prime below 2⁶³, in one word each.

use super::int::Int;
use super::rat::Rat;
use super::{DivideByInteger, ExactDivision, Field, Ring, Sign};
use crate::error::{Error, Result};

/// The field Z/p. An element is x · 2⁶⁴ modulo p, so that a product needs no division.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Montgomery {
    p: u64,
    /// 1/p modulo 2⁶⁴.
    inverse: u64,
    /// 2¹²⁸ modulo p.
    square: u64,
    /// 2⁶⁴ modulo p.
    one: u64,
}

impl Montgomery {
    pub const fn new(p: u64) -> Self {
        // Each step of Newton's method doubles the correct bits, of which p itself has three.
        let (mut inverse, mut step) = (p, 0);
        while step < 5 {
            (inverse, step) = (inverse.wrapping_mul(2_u64.wrapping_sub(p.wrapping_mul(inverse))), step + 1);
        }
        Self { p, inverse, one: (u64::MAX % p + 1) % p, square: ((u128::MAX % p as u128 + 1) % p as u128) as u64 }
    }

    /// Returns the field if p is an odd prime below 2⁶³. These bases make Miller-Rabin a proof below 2⁶⁴.
    pub fn of_prime(p: u64) -> Option<Self> {
        let field = (p % 2 == 1 && (3..1 << 63).contains(&p)).then(|| Self::new(p))?;
        let (twos, minus_one) = ((p - 1).trailing_zeros(), field.integer(-1));
        let passes = |base: u64| {
            let first = field.power(field.of_word(base), (p - 1) >> twos);
            let mut squares = std::iter::successors(Some(first), |x| Some(field.mul(x, x))).take(twos as usize);
            first == 0 || first == field.one() || squares.any(|x| x == minus_one)
        };
        [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]
            .into_iter()
            .all(|base| p == base || !p.is_multiple_of(base) && passes(base))
            .then_some(field)
    }

    pub fn modulus(&self) -> u64 {
        self.p
    }

    /// Returns the word below p that stands for an element.
    pub fn word(&self, a: u64) -> u64 {
        self.mul(&a, &1)
    }

    /// Returns a root of unity of the order 2^`bits`, which must divide p - 1.
    pub fn root_of_unity(&self, bits: u32) -> u64 {
        let is_square = |x: &u64| self.power(*x, self.p / 2) == self.one();
        let generator = (2..).map(|x| self.of_word(x)).find(|x| !is_square(x)).unwrap_or(0);
        self.power(generator, self.p >> bits)
    }

    /// Returns x/2⁶⁴ for an x below 2⁶⁴ p.
    #[inline]
    pub fn reduced(&self, x: u128) -> u64 {
        let multiple = u128::from((x as u64).wrapping_mul(self.inverse)) * u128::from(self.p);
        self.sub(&((x >> 64) as u64), &((multiple >> 64) as u64))
    }

    /// Adds a product to a sum that stays below 2⁶⁴ p.
    #[inline]
    pub fn accumulate(&self, sum: u128, a: u64, b: u64) -> u128 {
        let sum = sum + u128::from(a) * u128::from(b);
        let high = (sum >> 64) as u64;
        u128::from(high.min(high.wrapping_sub(self.p))) << 64 | u128::from(sum as u64)
    }

    /// Returns the element that a fraction stands for, or 0 if p divides its denominator.
    pub fn of_fraction(&self, q: &Rat) -> u64 {
        if q.den.is_one() {
            self.of_int(&q.num)
        } else {
            self.mul(&self.of_int(&q.num), &self.reciprocal(self.of_int(&q.den)))
        }
    }

    /// Replaces each value by its reciprocal, at the cost of one. A 0 stays.
    pub fn invert_all(&self, values: &mut [u64]) {
        let mut before = smallvec::SmallVec::<[u64; 32]>::from_elem(0, values.len());
        let mut product = self.one();
        for (x, before) in values.iter().zip(&mut before) {
            *before = product;
            if *x != 0 {
                product = self.mul(&product, x);
            }
        }
        let mut inverse = self.reciprocal(product);
        for (x, before) in values.iter_mut().zip(&before).rev().filter(|pair| *pair.0 != 0) {
            (*x, inverse) = (self.mul(&inverse, before), self.mul(&inverse, x));
        }
    }

    /// Returns the element that a word stands for.
    #[inline]
    pub fn of_word(&self, x: u64) -> u64 {
        self.mul(&x, &self.square)
    }

    pub fn of_int(&self, x: &Int) -> u64 {
        let Some(small) = x.small() else {
            let shifted = |sum, digit| self.add(&self.of_word(sum), &self.of_word(digit));
            let size = x.big().iter_u64_digits().rev().fold(0, shifted);
            return if x.is_negative() { self.neg(&size) } else { size };
        };
        self.integer(small)
    }

    /// It begins with the lowest bit, so that the squares do not wait for the products.
    pub fn power(&self, a: u64, mut exponent: u64) -> u64 {
        let mut square = a;
        let mut power = if exponent & 1 == 1 { a } else { self.one() };
        while exponent > 1 {
            exponent >>= 1;
            square = self.mul(&square, &square);
            if exponent & 1 == 1 {
                power = self.mul(&power, &square);
            }
        }
        power
    }

    /// Returns 1/a, or 0 for 0.
    pub fn reciprocal(&self, a: u64) -> u64 {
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
    fn one(&self) -> u64 {
        self.one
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
        self.reduced(u128::from(*a) * u128::from(*b))
    }

    #[inline]
    fn dot<'a>(&self, terms: impl Iterator<Item = (Sign, &'a u64, &'a u64)>) -> u64 {
        let add = |sum, (sign, a, b): (Sign, &u64, &u64)| {
            self.accumulate(sum, if sign == Sign::Plus { *a } else { self.p - a }, *b)
        };
        self.reduced(terms.fold(0, add))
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

impl ExactDivision for Montgomery {
    fn divide_exactly(&self, a: &u64, b: &u64) -> Option<u64> {
        Some(self.mul(a, &self.inverse(b).ok()?))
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
    fn strong_pseudoprimes_are_no_primes() {
        let is_prime = |p| Montgomery::of_prime(p).is_some();
        assert_eq!((0..100).filter(|&p| is_prime(p)).count(), 24);
        assert!(is_prime((1 << 61) - 1) && !is_prime(3_215_031_751) && !is_prime(3_825_123_056_546_413_051));
    }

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
