//! The exterior algebra on dx⁰ … dxⁿ⁻¹ with coefficients in a ring.

use std::hash::Hash;

use rustc_hash::FxHashMap;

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

/// A set of differentials, which stands for their wedge product in increasing order.
pub(crate) trait Basis: Ord + Hash + Clone + Sync + Send {
    /// Returns the sign and the set of the wedge product, unless it is 0.
    fn wedge(&self, other: &Self) -> Option<(Sign, Self)>;
}

/// A bit set.
impl Basis for u64 {
    #[inline]
    fn wedge(&self, other: &Self) -> Option<(Sign, Self)> {
        (self & other == 0).then(|| (shuffle_sign(*self, *other), self | other))
    }
}

/// An increasing list, for forms in any number of names.
impl Basis for Vec<usize> {
    fn wedge(&self, other: &Self) -> Option<(Sign, Self)> {
        let inversions: Option<usize> = self.iter().map(|i| other.binary_search(i).err()).sum();
        let mut word = [&self[..], other].concat();
        word.sort_unstable();
        inversions.map(|count| (Sign::of_parity(count), word))
    }
}

type Terms<B, R> = [(B, <R as Ring>::Element)];

/// Returns the terms of Σ ± a ∧ b by increasing basis, with one `dot` of the ring for each. Every wedge product is this.
pub(crate) fn wedge_products<'a, B: Basis + 'a, R: Ring>(
    ring: &R,
    terms: &mut dyn Iterator<Item = (Sign, &'a Terms<B, R>, &'a Terms<B, R>)>,
) -> Vec<(B, R::Element)> {
    let (mut products, mut count): (FxHashMap<B, Vec<_>>, usize) = Default::default();
    for (sign, a, b) in terms {
        for (p, x) in a {
            for ((shuffle, basis), y) in b.iter().filter_map(|(q, y)| Some((p.wedge(q)?, y))) {
                products.entry(basis).or_default().push((sign * shuffle, x, y));
                count += 1;
            }
            budget::check_terms(count);
        }
    }
    budget::spend(count);
    let mut products = Vec::from_iter(products);
    products.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    let coefficient = |(basis, terms): &(B, Vec<_>)| (basis.clone(), ring.dot(terms.iter().copied()));
    let mut sum = budget::map(ring.is_costly() && count > 16, &products, coefficient);
    sum.retain(|term| !ring.is_zero(&term.1));
    sum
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

    /// Returns Σ ± a ∧ b.
    pub(crate) fn dot<'b>(
        &self,
        terms: impl Iterator<Item = (Sign, &'b Form<R::Element>, &'b Form<R::Element>)>,
    ) -> Form<R::Element> {
        Form { terms: wedge_products(self.ring, &mut terms.map(|(sign, a, b)| (sign, &a.terms[..], &b.terms[..]))) }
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
