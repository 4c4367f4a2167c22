//! Multiplying out an expression that holds differentials.

use std::collections::BTreeMap;

use super::exterior::wedge_products;
use crate::error::{Error, Result, excerpt};
use crate::expr::Expr;
use crate::expr::tree::Kind;
use crate::program::Trees;
use crate::ring::Sign;

/// The coefficients of ordered words in the differentials, by the positions of their coordinates.
pub(crate) type Words = BTreeMap<Vec<usize>, Expr>;

/// How differentials multiply.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Algebra {
    /// In a line element: dx dy = (dx⊗dy + dy⊗dx)/2, and the degree is at most 2.
    Quadratic,
    /// In a form: words are increasing, and only a wedge joins two differentials.
    Exterior,
}

pub(crate) struct Expander<'a> {
    pub(crate) coordinates: &'a [String],
    pub(crate) algebra: Algebra,
}

fn collected(terms: impl IntoIterator<Item = (Vec<usize>, Expr)>) -> Words {
    let mut lists: BTreeMap<Vec<usize>, Vec<Expr>> = BTreeMap::new();
    terms.into_iter().for_each(|(word, coefficient)| lists.entry(word).or_default().push(coefficient));
    lists.into_iter().map(|(word, list)| (word, Expr::sum(list))).filter(|(_, sum)| !sum.is_literal_zero()).collect()
}

pub(super) fn wedge_of_words(a: &Words, b: &Words) -> Words {
    let [a, b] = [a, b].map(|words| Vec::from_iter(words.clone()));
    wedge_products(&Trees, &mut [(Sign::Plus, &a[..], &b[..])].into_iter()).into_iter().collect()
}

impl Expander<'_> {
    /// Returns the coefficients, or an error at the first term that is not of this degree.
    pub(crate) fn homogeneous(&self, e: &Expr, degree: usize, what: &str) -> Result<Words> {
        e.check_limits()?;
        let is_wrong = |e: &Expr| self.expand(e).is_ok_and(|words| words.keys().any(|word| word.len() != degree));
        let mut words = self.expand(e)?;
        // A factor 0 takes the differentials with it, but leaves a denominator behind, which must not be 0 too.
        for (word, coefficient) in words.clone().into_iter().filter(|(word, _)| word.len() != degree) {
            if coefficient.contains(&Expr::is_literal_zero) && coefficient.simplify()?.is_literal_zero() {
                words.remove(&word);
            }
        }
        if words.keys().all(|word| word.len() == degree) {
            return Ok(words);
        }
        let terms = if let Kind::Sum(terms) = e.kind() { terms } else { std::slice::from_ref(e) };
        let culprit = terms.iter().find(|term| is_wrong(term)).unwrap_or(e);
        let help = format!("every term needs exactly {degree} of the differentials d{}", self.coordinates.join(", d"));
        Err(Error::invalid(format!("{what}: the term {} is not", excerpt(culprit))).with_help(help).at(culprit.place()))
    }

    pub(crate) fn expand(&self, e: &Expr) -> Result<Words> {
        crate::budget::checkpoint();
        let words = match e.kind() {
            _ if !e.has_differential() => Ok(collected([(Vec::new(), e.clone())])),
            Kind::Differential(name) => match self.coordinates.iter().position(|x| **x == **name) {
                Some(k) => Ok(Words::from([(vec![k], 1.into())])),
                None => Err(Error::invalid(format!("d{name} is a stray differential: {name} is not a coordinate"))),
            },
            Kind::Sum(terms) => Ok(collected(
                terms.iter().map(|term| self.expand(term)).collect::<Result<Vec<_>>>()?.into_iter().flatten(),
            )),
            Kind::Product(factors) => {
                let (forms, scalars): (Vec<_>, Vec<_>) = factors.iter().cloned().partition(Expr::has_differential);
                let start = Words::from([(Vec::new(), Expr::product(scalars))]);
                forms.iter().try_fold(start, |product, form| self.multiply(&product, &self.expand(form)?, None))
            }
            Kind::Power([base, exponent]) if *exponent == 2.into() => {
                self.expand(base).and_then(|a| self.multiply(&a, &a, None))
            }
            Kind::Wedge([a, b]) => self.multiply(&self.expand(a)?, &self.expand(b)?, Some(Algebra::Exterior)),
            Kind::Tensor([a, b]) => self.multiply(&self.expand(a)?, &self.expand(b)?, Some(Algebra::Quadratic)),
            _ if self.algebra == Algebra::Quadratic => Err(not_quadratic()),
            _ => Err(Error::invalid("a differential stands in a denominator, a power or a function")),
        };
        words.map_err(|error| error.at(e.place()))
    }

    /// Returns the weights and the 1-forms of a line element that is written as Σ weight · form².
    pub(crate) fn squares(&self, e: &Expr) -> Option<Vec<(Expr, Words)>> {
        match e.kind() {
            Kind::Sum(terms) => Some(terms.iter().map(|term| self.squares(term)).collect::<Option<Vec<_>>>()?.concat()),
            Kind::Product(factors) => {
                let (forms, scalars): (Vec<_>, Vec<_>) = factors.iter().cloned().partition(Expr::has_differential);
                let (weight, [form]) = (Expr::product(scalars), &forms[..]) else { return None };
                Some(self.squares(form)?.into_iter().map(|(inner, form)| (&weight * inner, form)).collect())
            }
            Kind::Power([base, exponent]) if *exponent == 2.into() => self
                .expand(base)
                .ok()
                .filter(|form| form.keys().all(|word| word.len() == 1))
                .map(|form| vec![(1.into(), form)]),
            _ => None,
        }
    }

    /// `sign` is the algebra whose product sign was written, if any was.
    fn multiply(&self, a: &Words, b: &Words, sign: Option<Algebra>) -> Result<Words> {
        if (self.algebra, sign) == (Algebra::Exterior, Some(Algebra::Exterior)) {
            return Ok(wedge_of_words(a, b));
        }
        let mut terms = Vec::new();
        for ((u, x), (v, y)) in a.iter().flat_map(|left| b.iter().map(move |right| (left, right))) {
            let (word, coefficient) = ([&u[..], v].concat(), x * y);
            crate::budget::check_terms(terms.len());
            match (self.algebra, sign) {
                _ if u.is_empty() || v.is_empty() => terms.push((word, coefficient)),
                (Algebra::Quadratic, Some(Algebra::Exterior)) => {
                    return Err(Error::invalid("a metric is symmetric, so it holds no wedge").with_help("write dx*dy"));
                }
                (Algebra::Quadratic, _) if word.len() > 2 => return Err(not_quadratic()),
                (Algebra::Quadratic, None) if u != v => {
                    terms.extend([word, [&v[..], u].concat()].map(|word| (word, &coefficient / 2)))
                }
                (Algebra::Quadratic, _) => terms.push((word, coefficient)),
                (Algebra::Exterior, _) => {
                    return Err(Error::invalid("forms are multiplied with a wedge").with_help("write dx^dy or dx∧dy"));
                }
            }
        }
        Ok(collected(terms))
    }
}

fn not_quadratic() -> Error {
    Error::invalid("the line element is not quadratic in the differentials here")
        .with_help("check the powers and the brackets")
}
