//! Forms as people handle them: named differentials, expressions for coefficients, and operators.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Add, BitXor, Mul, Neg, Sub};

use super::Form;
use super::expand::wedge_of_words;
use super::exterior::{Basis, members};
use crate::budget;
use crate::error::Result;
use crate::expr::tree::Kind;
use crate::expr::{Assumptions, Expr, ScalarField};
use crate::ring::Sign;

/// A differential form with expressions for coefficients. `^` is the wedge product; Rust gives it a low precedence.
///
/// Like an [`Expr`], it is built without simplification.
#[derive(Clone, Default)]
pub struct DifferentialForm {
    /// The coordinates whose differentials may occur, in the order in which they are written.
    order: Vec<String>,
    /// Those names in `order` that are 1-forms themselves, and no coordinates.
    invariant: Vec<String>,
    /// Coefficients by increasing positions in `order`.
    terms: BTreeMap<Vec<usize>, Expr>,
}

impl DifferentialForm {
    /// Returns the differential of the coordinate `name`.
    pub fn differential(name: &str) -> Self {
        Self::new(&[name.into()], [(vec![0], 1.into())])
    }

    pub(crate) fn new(order: &[String], terms: impl IntoIterator<Item = (Vec<usize>, Expr)>) -> Self {
        let mut form = Self { order: order.to_vec(), ..Self::default() };
        terms.into_iter().for_each(|(word, coefficient)| form.add_term(word, coefficient));
        form
    }

    pub(crate) fn of<T>(order: &[String], form: &Form<T>, coefficient: impl Fn(&T) -> Expr) -> Self {
        Self::new(order, form.terms.iter().map(|(basis, x)| (members(*basis).collect(), coefficient(x))))
    }

    pub(crate) fn with_invariant(mut self, names: &[impl AsRef<str>]) -> Self {
        self.invariant.extend(names.iter().map(|name| name.as_ref().to_string()));
        self.invariant.sort();
        self.invariant.dedup();
        self
    }

    /// Returns the form with other coefficients, in the order of [`terms`](Self::terms).
    pub(crate) fn refilled(&self, coefficients: impl Iterator<Item = Expr>) -> Self {
        let position = |name: &str| self.order.iter().position(|x| x == name).unwrap_or(0);
        Self::new(
            &self.order,
            self.terms().into_iter().map(|term| term.0.into_iter().map(position).collect()).zip(coefficients),
        )
        .with_invariant(&self.invariant)
    }

    /// Adds a term whose differentials come in any order.
    fn add_term(&mut self, word: Vec<usize>, coefficient: Expr) {
        let in_turn = |(sign, sorted): (Sign, Vec<usize>), &k: &usize| {
            sorted.wedge(&vec![k]).map(|(next, all)| (sign * next, all))
        };
        if let Some((sign, sorted)) = word.iter().try_fold((Sign::Plus, Vec::new()), in_turn) {
            let signed = if sign == Sign::Plus { coefficient } else { -coefficient };
            let sum = Expr::sum(self.terms.remove(&sorted).into_iter().chain([signed]));
            self.terms.extend((!sum.is_literal_zero()).then_some((sorted, sum)));
        }
    }

    /// Returns the same form with these coordinates first in its order.
    fn reordered(&self, first: &[String]) -> Self {
        let order: Vec<String> =
            first.iter().chain(self.order.iter().filter(|x| !first.contains(x))).cloned().collect();
        let position = |k: &usize| order.iter().position(|x| *x == self.order[*k]).unwrap_or(0);
        Self::new(&order, self.terms.iter().map(|(word, x)| (word.iter().map(position).collect(), x.clone())))
            .with_invariant(&self.invariant)
    }

    /// Returns both forms in one order: that of the first, then the new names, alphabetically if both have just one.
    fn aligned(&self, other: &Self) -> (Self, Self) {
        let mut order = other.reordered(&self.order).order;
        if self.order.len() <= 1 && other.order.len() <= 1 {
            order.sort();
        }
        (self.reordered(&order), other.reordered(&order))
    }

    /// Returns the terms by increasing degree: the coordinates of the differentials, and the coefficient.
    pub fn terms(&self) -> Vec<(Vec<&str>, &Expr)> {
        let mut terms: Vec<_> =
            self.terms.iter().map(|(word, x)| (word.iter().map(|&k| &*self.order[k]).collect::<Vec<_>>(), x)).collect();
        terms.sort_by_key(|(word, _)| word.len());
        terms
    }

    /// Returns the coefficient of the wedge product of these coordinates' differentials, in this order.
    pub fn coefficient(&self, coordinates: &[&str]) -> Expr {
        let first: Vec<String> = coordinates.iter().map(|&x| x.into()).collect();
        self.reordered(&first).terms.remove(&Vec::from_iter(0..first.len())).unwrap_or_else(|| 0.into())
    }

    /// Returns the part of one degree.
    pub fn part(&self, degree: usize) -> Self {
        Self::new(&self.order, self.terms.clone().into_iter().filter(|(word, _)| word.len() == degree))
            .with_invariant(&self.invariant)
    }

    /// Returns the form with each coefficient replaced by its image.
    pub fn map(&self, image: impl Fn(&Expr) -> Expr) -> Self {
        Self::new(&self.order, self.terms.iter().map(|(word, x)| (word.clone(), image(x))))
            .with_invariant(&self.invariant)
    }

    /// Returns the exterior derivative. Symbols other than these coordinates are constants.
    pub fn d(&self, coordinates: &[&str]) -> Result<Self> {
        if let Some(name) = self.invariant.first() {
            return Err(crate::Error::unsupported(format!(
                "the form does not know the derivative of the invariant form {name}"
            )));
        }
        self.terms.values().try_for_each(Expr::check_limits)?;
        let form = self.reordered(&coordinates.iter().map(|&x| x.into()).collect::<Vec<_>>());
        let partials = |(word, f): (&Vec<usize>, &Expr)| {
            coordinates
                .iter()
                .enumerate()
                .map(|(k, x)| ([&[k], &word[..]].concat(), f.derivative(x)))
                .collect::<Vec<_>>()
        };
        Ok(Self::new(&form.order, form.terms.iter().flat_map(partials)))
    }

    /// Returns the form with each coefficient in its factored normal form, and without those that are 0.
    pub fn simplify(&self) -> Result<Self> {
        self.simplify_assuming(&Assumptions::new())
    }

    /// Like [`simplify`](Self::simplify), using the signs that the assumptions prove.
    pub fn simplify_assuming(&self, assumptions: &Assumptions) -> Result<Self> {
        budget::guard(|| {
            let coordinates: Vec<&str> = self.order.iter().map(String::as_str).collect();
            let (field, values) =
                ScalarField::new(&coordinates, assumptions, &Vec::from_iter(self.terms.values().cloned()))?;
            Ok(Self::new(&self.order, self.terms.keys().cloned().zip(values.iter().map(|x| field.present(x))))
                .with_invariant(&self.invariant))
        })
    }

    /// Returns the form as one expression in differentials and wedges.
    pub(crate) fn to_expr(&self) -> Expr {
        let term =
            |(coefficient, basis): (&Expr, Option<Expr>)| Expr::product([coefficient.clone()].into_iter().chain(basis));
        Expr::sum(self.written_terms().into_iter().map(term))
    }

    /// Returns each term's coefficient, and its wedge product of differentials unless its degree is 0.
    pub(crate) fn written_terms(&self) -> Vec<(&Expr, Option<Expr>)> {
        let form = |name: &str| {
            if self.invariant.iter().any(|x| x == name) { Expr::symbol(name) } else { Expr::differential(name) }
        };
        let basis = |word: Vec<&str>| word.into_iter().map(form).reduce(|a, b| Kind::Wedge([a, b]).into());
        self.terms().into_iter().map(|(word, coefficient)| (coefficient, basis(word))).collect()
    }
}

impl From<Expr> for DifferentialForm {
    fn from(function: Expr) -> Self {
        Self::new(&[], [(Vec::new(), function)])
    }
}

impl fmt::Debug for DifferentialForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn add(a: &DifferentialForm, b: &DifferentialForm) -> DifferentialForm {
    let (a, b) = a.aligned(b);
    DifferentialForm::new(&a.order, a.terms.into_iter().chain(b.terms))
        .with_invariant(&[a.invariant, b.invariant].concat())
}

fn wedge(a: &DifferentialForm, b: &DifferentialForm) -> DifferentialForm {
    let (a, b) = a.aligned(b);
    DifferentialForm::new(&a.order, wedge_of_words(&a.terms, &b.terms))
        .with_invariant(&[a.invariant, b.invariant].concat())
}

macro_rules! operator {
    ($trait:ident, $method:ident, $left:ty, |$a:ident, $b:ident| $body:expr) => {
        operator!(@ $trait, $method, $left, DifferentialForm, |$a, $b| $body);
        operator!(@ $trait, $method, $left, &DifferentialForm, |$a, $b| $body);
        operator!(@ $trait, $method, &$left, DifferentialForm, |$a, $b| $body);
        operator!(@ $trait, $method, &$left, &DifferentialForm, |$a, $b| $body);
    };
    (@ $trait:ident, $method:ident, $left:ty, $right:ty, |$a:ident, $b:ident| $body:expr) => {
        impl $trait<$right> for $left {
            type Output = DifferentialForm;

            fn $method(self, other: $right) -> DifferentialForm {
                let ($a, $b) = (&self, &other);
                $body
            }
        }
    };
}

operator!(Add, add, DifferentialForm, |a, b| add(a, b));
operator!(Sub, sub, DifferentialForm, |a, b| add(a, &b.map(|x| x.neg())));
operator!(BitXor, bitxor, DifferentialForm, |a, b| wedge(a, b));
operator!(Mul, mul, Expr, |f, a| a.map(|x| Expr::product([Expr::clone(f), x.clone()])));

impl Neg for &DifferentialForm {
    type Output = DifferentialForm;

    fn neg(self) -> DifferentialForm {
        self.map(|x| -x)
    }
}

impl Neg for DifferentialForm {
    type Output = Self;

    fn neg(self) -> Self {
        -&self
    }
}
