//! Polynomials as rings: over Q with named variables, and over Z inside the crate.

use std::sync::Arc;

use num_rational::BigRational;

use super::Poly;
use super::layout::Layout;
use crate::budget;
use crate::error::Result;
use crate::ring::int::Int;
use crate::ring::rat::Rat;
use crate::ring::{Differentiate, DivideByInteger, ExactDivision, Ring, Sign};

/// The ring Q[x₁, …, xₙ]. Coordinate k of [`Differentiate`] is the variable at position k.
#[derive(Clone, Debug)]
pub struct Polynomials {
    names: Vec<Arc<str>>,
}

/// An element of [`Polynomials`].
#[derive(Clone, Debug)]
pub struct Polynomial {
    pub(crate) numerator: Poly,
    /// Positive, and coprime to the numerator's content.
    pub(crate) denominator: Int,
}

impl Polynomial {
    pub(crate) fn new(numerator: Poly, denominator: Int) -> Self {
        if denominator.is_one() {
            return Self { numerator, denominator };
        }
        let (content, primitive) = numerator.into_primitive();
        let Rat { num, den } = Rat::new(content, denominator);
        Self { numerator: primitive.scaled(&num), denominator: den }
    }

    /// Returns the number of terms.
    pub fn term_count(&self) -> usize {
        self.numerator.len()
    }
}

impl From<Poly> for Polynomial {
    fn from(numerator: Poly) -> Self {
        Self { numerator, denominator: Int::ONE }
    }
}

impl Polynomials {
    /// Returns the ring in these variables. Terms are ordered lexicographically, the first variable weighing most.
    pub fn new(names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self { names: names.into_iter().map(|name| name.as_ref().into()).collect() }
    }

    /// Returns the variables as elements, in order.
    pub fn variables(&self) -> Vec<Polynomial> {
        (0..self.names.len()).map(|position| self.variable(position)).collect()
    }

    pub(crate) fn variable(&self, position: usize) -> Polynomial {
        // Many variables mostly come with low degrees, and fields widen by themselves when they must.
        let n = self.names.len();
        let bits = (64 / n).clamp(2, 8).ilog2();
        Poly::packed(Layout::new(1 << bits, n), &[(n - 1 - position, 1)]).into()
    }

    /// Returns the names; the last one belongs to variable 0 of a `Poly`.
    pub(crate) fn names(&self) -> &[Arc<str>] {
        &self.names
    }

    /// Returns the greatest common divisor, with coprime integer coefficients of which the leading one is positive.
    pub fn gcd(&self, a: &Polynomial, b: &Polynomial) -> Result<Polynomial> {
        budget::guard(|| Ok(a.numerator.gcd(&b.numerator).into()))
    }

    /// Returns the irreducible factors with their multiplicities. Their product is `a` up to a constant.
    ///
    /// A square-free part that would take more than about a second is left whole.
    pub fn factors(&self, a: &Polynomial) -> Result<Vec<(Polynomial, u32)>> {
        budget::guard(|| Ok(a.numerator.factor().into_iter().map(|(part, e)| (part.into(), e)).collect()))
    }

    /// Returns each term's coefficient, and its exponents in the order of the variables.
    pub fn terms(&self, a: &Polynomial) -> Vec<(BigRational, Vec<u32>)> {
        let term = |c: &Int, powers: &mut dyn Iterator<Item = (usize, u32)>| {
            let mut exponents = vec![0; self.names.len()];
            powers.for_each(|(v, e)| exponents.iter_mut().nth_back(v).into_iter().for_each(|slot| *slot = e));
            (Rat::new(c.clone(), a.denominator.clone()).big(), exponents)
        };
        a.numerator.terms().map(|(c, mut powers)| term(c, &mut powers)).collect()
    }

    /// Returns square-free, pairwise coprime factors with their multiplicities. Their product is `a` up to a constant.
    pub fn square_free(&self, a: &Polynomial) -> Result<Vec<(Polynomial, u32)>> {
        budget::guard(|| Ok(a.numerator.square_free().into_iter().map(|(part, e)| (part.into(), e)).collect()))
    }
}

impl Ring for Polynomials {
    type Element = Polynomial;

    fn integer(&self, k: i64) -> Polynomial {
        Poly::constant(k.into()).into()
    }

    fn add(&self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        let one = self.one();
        self.dot([(Sign::Plus, a, &one), (Sign::Plus, b, &one)].into_iter())
    }

    fn neg(&self, a: &Polynomial) -> Polynomial {
        Polynomial { numerator: a.numerator.neg(), denominator: a.denominator.clone() }
    }

    fn mul(&self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        Polynomial::new(a.numerator.mul(&b.numerator), &a.denominator * &b.denominator)
    }

    fn pow(&self, a: &Polynomial, exponent: u32) -> Polynomial {
        Polynomial { numerator: a.numerator.pow(exponent), denominator: a.denominator.pow(exponent) }
    }

    fn is_zero(&self, a: &Polynomial) -> bool {
        a.numerator.is_zero()
    }

    fn dot<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Polynomial, &'a Polynomial)>) -> Polynomial {
        let live = terms.filter(|(_, a, b)| !self.is_zero(a) && !self.is_zero(b));
        let mut products: Vec<_> = live
            .map(|(sign, a, b)| (&(&a.denominator * &b.denominator) * &sign.value().into(), &a.numerator, &b.numerator))
            .collect();
        let denominator = products.iter().fold(Int::ONE, |lcm, product| lcm.lcm(&product.0.abs()));
        products.iter_mut().for_each(|product| product.0 = &denominator / &product.0);
        Polynomial::new(Poly::dot(&products), denominator)
    }

    fn is_costly(&self) -> bool {
        true
    }

    fn term_count(&self, a: &Polynomial) -> usize {
        a.term_count()
    }
}

impl DivideByInteger for Polynomials {
    fn divide_by_integer(&self, a: &Polynomial, k: u32) -> Option<Polynomial> {
        (k != 0).then(|| Polynomial::new(a.numerator.clone(), &a.denominator * &i64::from(k).into()))
    }
}

impl ExactDivision for Polynomials {
    fn divide_exactly(&self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        let (content, primitive) = b.numerator.clone().into_primitive();
        let quotient = a.numerator.divide_exactly(&primitive)?;
        Some(Polynomial::new(quotient.scaled(&b.denominator), &a.denominator * &content))
    }
}

impl Differentiate for Polynomials {
    fn partial(&self, a: &Polynomial, coordinate: usize) -> Polynomial {
        match self.names.len().checked_sub(coordinate + 1) {
            Some(variable) => Polynomial::new(a.numerator.derivative(variable), a.denominator.clone()),
            None => self.zero(),
        }
    }
}

/// The ring of bare polynomials over Z.
pub(crate) struct IntegerPolys;

impl Ring for IntegerPolys {
    type Element = Poly;

    fn integer(&self, k: i64) -> Poly {
        Poly::constant(k.into())
    }

    fn add(&self, a: &Poly, b: &Poly) -> Poly {
        a.add(b)
    }

    fn neg(&self, a: &Poly) -> Poly {
        a.neg()
    }

    fn mul(&self, a: &Poly, b: &Poly) -> Poly {
        a.mul(b)
    }

    fn is_zero(&self, a: &Poly) -> bool {
        a.is_zero()
    }
}
