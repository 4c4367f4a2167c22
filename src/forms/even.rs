//! Forms of even degree, which commute.

use std::ops::Deref;

use super::{Exterior, Form};
use crate::error::{Error, Result};
use crate::matrix::Matrix;
use crate::ring::{DivideByInteger, Ring, Sign};

/// The commutative ring of forms of even degree: the ring in which a curvature matrix has its Pfaffian.
#[derive(Debug)]
pub struct EvenForms<'a, R>(Exterior<'a, R>);

/// A form with terms of even degree only. It dereferences to its [`Form`].
#[derive(Clone, Debug)]
pub struct EvenForm<T>(pub(crate) Form<T>);

impl<'a, R: Ring> Exterior<'a, R> {
    /// Returns the even part of the algebra.
    pub fn even(&self) -> EvenForms<'a, R> {
        EvenForms(*self)
    }

    /// Returns the matrix with its entries as forms of degree 0.
    pub(crate) fn scalars(&self, a: &Matrix<R::Element>) -> Matrix<EvenForm<R::Element>> {
        a.map(|x| EvenForm(self.scalar(x.clone())))
    }
}

impl<T> TryFrom<Form<T>> for EvenForm<T> {
    type Error = Error;

    fn try_from(form: Form<T>) -> Result<Self> {
        match form.terms.iter().all(|(basis, _)| basis.count_ones() % 2 == 0) {
            true => Ok(Self(form)),
            false => Err(Error::invalid("the form has a term of odd degree")),
        }
    }
}

impl<T> Deref for EvenForm<T> {
    type Target = Form<T>;

    fn deref(&self) -> &Form<T> {
        &self.0
    }
}

impl<R: Ring> Ring for EvenForms<'_, R> {
    type Element = EvenForm<R::Element>;

    fn integer(&self, k: i64) -> Self::Element {
        EvenForm(self.0.scalar(self.0.ring.integer(k)))
    }

    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        EvenForm(self.0.add(a, b))
    }

    fn neg(&self, a: &Self::Element) -> Self::Element {
        EvenForm(self.0.neg(a))
    }

    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        EvenForm(self.0.wedge(a, b))
    }

    fn is_zero(&self, a: &Self::Element) -> bool {
        a.is_zero()
    }

    fn dot<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Self::Element, &'a Self::Element)>) -> Self::Element {
        EvenForm(self.0.dot(terms.map(|(sign, a, b)| (sign, &a.0, &b.0))))
    }

    fn is_costly(&self) -> bool {
        self.0.ring.is_costly()
    }

    fn term_count(&self, a: &Self::Element) -> usize {
        a.terms.iter().map(|term| self.0.ring.term_count(&term.1)).sum()
    }
}

impl<R: DivideByInteger> DivideByInteger for EvenForms<'_, R> {
    fn divide_by_integer(&self, a: &Self::Element, k: u32) -> Option<Self::Element> {
        let terms = a.terms.iter().map(|(basis, x)| Some((*basis, self.0.ring.divide_by_integer(x, k)?)));
        Some(EvenForm(Form { terms: terms.collect::<Option<_>>()? }))
    }
}
