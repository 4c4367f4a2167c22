//! The exterior algebra on dx⁰ … dxⁿ⁻¹ with coefficients in a ring.

use std::collections::BTreeMap;

use crate::budget::{self, MAX_DIMENSION};
use crate::error::{Error, Result};
use crate::ring::{Differentiate, Ring, Sign};

/// A form of any degree, or of several: an element of an [`Exterior`] algebra.
#[derive(Clone, Debug)]
pub struct Form<T> {
    /// Non-zero coefficients by increasing basis form, which is the bit set of its differentials.
    pub(crate) terms: Vec<(u64, T)>,
}

/// Returns the members of a bit set in increasing order.
pub(crate) fn members(set: u64) -> impl Iterator<Item = usize> + Clone {
    (0..u64::BITS as usize).filter(move |k| set >> k & 1 == 1)
}

/// Returns the sign that sorts dx^a ∧ dx^b, for disjoint sets.
fn shuffle_sign(a: u64, b: u64) -> Sign {
    // Bit k of `odd` is the parity of the members of b below k.
    let odd = [1, 2, 4, 8, 16, 32].iter().fold(b << 1, |odd, shift| odd ^ odd << shift);
    Sign::of_parity((a & odd).count_ones() as usize)
}

impl<T> Form<T> {
    /// Returns the non-zero terms: the increasing numbers of the differentials, and the coefficient.
    pub fn terms(&self) -> impl Iterator<Item = (Vec<usize>, &T)> {
        self.terms.iter().map(|(basis, coefficient)| (members(*basis).collect(), coefficient))
    }

    /// Returns whether the form is 0.
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub(crate) fn get(&self, basis: u64) -> Option<&T> {
        self.terms.binary_search_by_key(&basis, |term| term.0).ok().map(|k| &self.terms[k].1)
    }
}

/// The exterior algebra of a given dimension over a ring.
#[derive(Debug)]
pub struct Exterior<'a, R> {
    pub(super) ring: &'a R,
    dimension: usize,
}

impl<R> Clone for Exterior<'_, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for Exterior<'_, R> {}

impl<'a, R: Ring> Exterior<'a, R> {
    /// Returns the algebra on `dimension` differentials, or an error beyond the limit of 32.
    pub fn new(ring: &'a R, dimension: usize) -> Result<Self> {
        if dimension > MAX_DIMENSION {
            return Err(Error::limit(format!("the dimension {dimension} is beyond the limit of {MAX_DIMENSION}")));
        }
        Ok(Self { ring, dimension })
    }

    /// Returns the number of differentials.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Returns the form of degree 0.
    pub fn scalar(&self, coefficient: R::Element) -> Form<R::Element> {
        self.form([(0, coefficient)])
    }

    /// Returns `coefficient` dxⁱ ∧ dxʲ ∧ … for indices in any order, or an error if one is beyond the dimension.
    pub fn monomial(&self, coefficient: R::Element, indices: &[usize]) -> Result<Form<R::Element>> {
        indices.iter().try_fold(self.scalar(coefficient), |product, &i| match i < self.dimension {
            true => Ok(self.wedge(&product, &self.form([(1 << i, self.ring.one())]))),
            false => Err(Error::invalid(format!("there is no differential {i} in dimension {}", self.dimension))),
        })
    }

    /// Returns the form with these terms, of distinct basis forms.
    pub(crate) fn form(&self, terms: impl IntoIterator<Item = (u64, R::Element)>) -> Form<R::Element> {
        let mut terms: Vec<_> = terms.into_iter().filter(|term| !self.ring.is_zero(&term.1)).collect();
        terms.sort_by_key(|term| term.0);
        Form { terms }
    }

    pub(crate) fn ring(&self) -> &'a R {
        self.ring
    }

    pub(crate) fn map<T>(&self, a: &Form<T>, mut image: impl FnMut(&T) -> R::Element) -> Form<R::Element> {
        self.form(a.terms.iter().map(|(basis, coefficient)| (*basis, image(coefficient))))
    }

    /// Returns a + b.
    pub fn add(&self, a: &Form<R::Element>, b: &Form<R::Element>) -> Form<R::Element> {
        let of_a =
            a.terms.iter().map(|(basis, x)| (*basis, b.get(*basis).map_or_else(|| x.clone(), |y| self.ring.add(x, y))));
        self.form(of_a.chain(b.terms.iter().filter(|term| a.get(term.0).is_none()).cloned()))
    }

    /// Returns -a.
    pub fn neg(&self, a: &Form<R::Element>) -> Form<R::Element> {
        self.map(a, |x| self.ring.neg(x))
    }

    /// Returns a ∧ b.
    pub fn wedge(&self, a: &Form<R::Element>, b: &Form<R::Element>) -> Form<R::Element> {
        self.dot([(Sign::Plus, a, b)].into_iter())
    }

    /// Returns the coefficient of dx⁰ ∧ … ∧ dxⁿ⁻¹.
    pub fn top(&self, a: &Form<R::Element>) -> R::Element {
        a.get((1 << self.dimension) - 1).cloned().unwrap_or_else(|| self.ring.zero())
    }

    /// Returns Σ ± a ∧ b, with one `dot` of the ring for each basis form.
    pub(crate) fn dot<'b>(
        &self,
        terms: impl Iterator<Item = (Sign, &'b Form<R::Element>, &'b Form<R::Element>)>,
    ) -> Form<R::Element> {
        let (mut products, mut count): (BTreeMap<u64, Vec<_>>, usize) = (BTreeMap::new(), 0);
        for (sign, a, b) in terms {
            for (p, x) in &a.terms {
                for (q, y) in b.terms.iter().filter(|(q, _)| p & q == 0) {
                    products.entry(p | q).or_default().push((sign * shuffle_sign(*p, *q), x, y));
                    count += 1;
                }
                budget::check_terms(count);
            }
        }
        let products = Vec::from_iter(products);
        let coefficient = |(basis, terms): &(u64, Vec<_>)| (*basis, self.ring.dot(terms.iter().copied()));
        self.form(budget::map(self.ring.is_costly() && count > 16, &products, coefficient))
    }

    /// Returns the exterior derivative.
    pub fn d(&self, a: &Form<R::Element>) -> Form<R::Element>
    where
        R: Differentiate,
    {
        let partial = |i: usize| {
            let free = a.terms.iter().filter(|(basis, _)| basis >> i & 1 == 0);
            (
                self.form([(1 << i, self.ring.one())]),
                self.form(free.map(|(basis, x)| (*basis, self.ring.partial(x, i)))),
            )
        };
        let partials: Vec<_> = (0..self.dimension).map(partial).collect();
        self.dot(partials.iter().map(|(dx, partial)| (Sign::Plus, dx, partial)))
    }
}
