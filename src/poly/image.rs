//! Dense polynomials in one variable modulo a prime below 2³¹: the images that screen divisions and bound GCDs.

use super::Poly;
use crate::budget;
use crate::ring::word::{inverse_mod, scramble};

pub(super) const PRIME: u64 = (1 << 31) - 1;

/// Coefficients from the constant term up, with no leading zero.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Image {
    pub(super) c: Vec<u64>,
    p: u64,
}

impl Poly {
    /// Returns the image in one variable, with fixed arbitrary values for the others.
    pub(crate) fn image(&self, variable: usize) -> Image {
        let (mut c, mut others) = (vec![0], Vec::new());
        for (v, bound) in self.degree_bounds() {
            if v == variable {
                c.resize(bound as usize + 1, 0);
            } else {
                let value = scramble(v as u64) % PRIME;
                let powers = std::iter::successors(Some(1), |power| Some(power * value % PRIME));
                others.push((v, powers.take(bound as usize + 1).collect::<Vec<_>>()));
            }
        }
        budget::spend(self.len() * (others.len() + 1) / 2);
        for (monomial, coefficient) in self.raw_terms() {
            let power = |v: &usize| self.layout.get(monomial, *v) as usize;
            let value = others.iter().fold(coefficient.residue(PRIME), |x, (v, powers)| x * powers[power(v)] % PRIME);
            c[power(&variable)] += value;
        }
        Image::new(c, PRIME)
    }
}

impl Image {
    pub(super) fn new(mut c: Vec<u64>, p: u64) -> Self {
        c.iter_mut().for_each(|x| *x %= p);
        c.truncate(c.iter().rposition(|&x| x != 0).map_or(0, |last| last + 1));
        Self { c, p }
    }

    pub(super) fn with(&self, c: Vec<u64>) -> Self {
        Self::new(c, self.p)
    }

    pub(super) fn degree(&self) -> usize {
        self.c.len().saturating_sub(1)
    }

    /// Returns `false` only if the polynomial that this is the image of cannot be a multiple of the divisor's.
    pub(crate) fn may_be_multiple_of(&self, divisor: &Self) -> bool {
        divisor.c.is_empty() || self.divide(divisor).1.c.is_empty()
    }

    pub(super) fn sub(&self, other: &Self) -> Self {
        let at = |c: &[u64], k: usize| c.get(k).copied().unwrap_or(0);
        self.with((0..self.c.len().max(other.c.len())).map(|k| at(&self.c, k) + self.p - at(&other.c, k)).collect())
    }

    pub(super) fn mul(&self, other: &Self) -> Self {
        let mut c = vec![0; self.c.len() + other.c.len()];
        for (i, x) in self.c.iter().enumerate() {
            c[i..].iter_mut().zip(&other.c).for_each(|(sum, y)| *sum += x * y % self.p);
        }
        self.with(c)
    }

    /// Returns quotient and remainder for a divisor that is not zero.
    pub(super) fn divide(&self, divisor: &Self) -> (Self, Self) {
        let (d, p) = (divisor.degree(), self.p);
        let (mut rest, mut quotient) = (self.c.clone(), vec![0; self.c.len().saturating_sub(d)]);
        budget::spend(quotient.len() * d / 4);
        let inverse = if divisor.c[d] == 1 { 1 } else { inverse_mod(divisor.c[d], p) };
        for k in (0..quotient.len()).rev() {
            quotient[k] = rest[k + d] * inverse % p;
            if quotient[k] != 0 {
                rest[k..].iter_mut().zip(&divisor.c).for_each(|(x, y)| *x = (*x + (p - quotient[k]) * y) % p);
            }
        }
        (self.with(quotient), self.with(rest))
    }

    pub(super) fn monic(&self) -> Self {
        self.c.last().map_or_else(|| self.clone(), |&lead| self.mul(&self.with(vec![inverse_mod(lead, self.p)])))
    }

    pub(super) fn gcd(&self, other: &Self) -> Self {
        let (mut a, mut b) = (self.clone(), other.clone());
        while !b.c.is_empty() {
            budget::checkpoint();
            (b, a) = (a.divide(&b).1, b);
        }
        a.monic()
    }

    /// Returns the inverse modulo a polynomial that is coprime to this one.
    pub(super) fn inverse(&self, modulus: &Self) -> Self {
        let (mut a, mut b, mut s, mut t) = (modulus.clone(), self.clone(), self.with(vec![]), self.with(vec![1]));
        while !b.c.is_empty() {
            let (quotient, remainder) = a.divide(&b);
            (a, b, t, s) = (b, remainder, s.sub(&quotient.mul(&t)), t);
        }
        s.divide(&a).0
    }

    pub(super) fn pow(&self, exponent: u64, modulus: &Self) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(self.with(vec![1]), |power, bit| {
            let square = power.mul(&power).divide(modulus).1;
            if exponent >> bit & 1 == 1 { square.mul(self).divide(modulus).1 } else { square }
        })
    }

    pub(super) fn derivative(&self) -> Self {
        self.with(self.c.iter().enumerate().skip(1).map(|(k, x)| k as u64 * x).collect())
    }
}
