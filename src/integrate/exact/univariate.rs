//! Polynomials in one coordinate, with coefficients in the scalar field.

use crate::expr::{Scalar, ScalarField};
use crate::poly::Poly;
use crate::ring::{Ring, Sign};
use crate::{Error, Result, budget};

/// The coefficients from the constant one up, without zeros at the end.
pub(super) type Coefficients = Vec<Scalar>;

pub(super) struct Univariate<'a>(pub(super) &'a ScalarField);

impl Univariate<'_> {
    fn trimmed(&self, mut a: Coefficients) -> Coefficients {
        while a.pop_if(|last| self.0.is_zero(last)).is_some() {}
        a
    }

    pub(super) fn of_poly(&self, poly: &Poly, variable: usize) -> Coefficients {
        self.trimmed(poly.dense(variable).into_iter().map(|c| self.0.of_poly(c)).collect())
    }

    pub(super) fn at(&self, a: &[Scalar], x: &Scalar) -> Scalar {
        a.iter().rev().fold(self.0.zero(), |sum, c| self.0.add(&self.0.mul(&sum, x), c))
    }

    pub(super) fn derivative(&self, a: &[Scalar]) -> Coefficients {
        a.iter().zip(0_i64..).skip(1).map(|(c, k)| c.scaled(&k.into())).collect()
    }

    /// Returns the quotient and the remainder.
    pub(super) fn divide(&self, a: &[Scalar], b: &[Scalar]) -> Result<(Coefficients, Coefficients)> {
        let (field, degree) = (self.0, b.len() - 1);
        let (mut rest, mut quotient) = (a.to_vec(), vec![field.zero(); a.len().saturating_sub(degree)]);
        for k in (0..quotient.len()).rev() {
            budget::checkpoint();
            quotient[k] = field.quotient(&rest[k + degree], &b[degree])?;
            rest[k..].iter_mut().zip(b).for_each(|(x, y)| *x = field.sub(x, &field.mul(&quotient[k], y)));
        }
        rest.truncate(degree);
        Ok((quotient, self.trimmed(rest)))
    }

    /// Returns a greatest common divisor.
    pub(super) fn gcd(&self, mut a: Coefficients, mut b: Coefficients) -> Result<Coefficients> {
        while let Some(leading) = b.last() {
            let monic = self.divide(&b, std::slice::from_ref(leading))?.0;
            b = self.divide(&a, &monic)?.1;
            a = monic;
        }
        Ok(a)
    }

    /// Returns a/b modulo m, or an error if b and m have a common factor.
    pub(super) fn quotient_modulo(&self, a: &[Scalar], b: &[Scalar], m: &[Scalar]) -> Result<Coefficients> {
        let (mut r, mut next_r, mut s, mut next_s) = (m.to_vec(), self.divide(b, m)?.1, self.zero(), self.one());
        while !next_r.is_empty() {
            let (quotient, remainder) = self.divide(&r, &next_r)?;
            (r, next_r, next_s, s) = (next_r, remainder, self.sub(&s, &self.mul(&quotient, &next_s)), next_s);
        }
        if r.len() > 1 {
            // Factors that are coprime over the rationals may not be so once they hold a root such as √3.
            return Err(Error::unsupported("the denominators have a common root"));
        }
        let inverse = self.divide(&s, &r)?.0;
        Ok(self.divide(&self.mul(&self.divide(a, m)?.1, &inverse), m)?.1)
    }
}

impl Ring for Univariate<'_> {
    type Element = Coefficients;

    fn integer(&self, k: i64) -> Coefficients {
        self.trimmed(vec![self.0.integer(k)])
    }

    fn add(&self, a: &Coefficients, b: &Coefficients) -> Coefficients {
        let sum = |k: usize| self.0.sum(&a.get(k).into_iter().chain(b.get(k)).cloned().collect::<Vec<_>>());
        self.trimmed((0..a.len().max(b.len())).map(sum).collect())
    }

    fn neg(&self, a: &Coefficients) -> Coefficients {
        a.iter().map(|c| self.0.neg(c)).collect()
    }

    fn mul(&self, a: &Coefficients, b: &Coefficients) -> Coefficients {
        let term = |k: usize| self.0.dot(a.iter().zip(0..=k).filter_map(|(x, i)| Some((Sign::Plus, x, b.get(k - i)?))));
        self.trimmed((0..a.len() + b.len()).map(term).collect())
    }

    fn is_zero(&self, a: &Coefficients) -> bool {
        a.is_empty()
    }
}
