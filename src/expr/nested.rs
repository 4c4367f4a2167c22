//! Long sums in groups that factor, and in nested form with common factors taken out.

use super::field::Atom;
use super::tree::Kind;
use super::{Assumptions, Expr, ScalarField};
use crate::budget;
use crate::ring::Ring;
use crate::ring::rat::Rat;

/// A sum of up to this many terms reads best as it is.
const FLAT: usize = 12;

/// A sum of fewer terms is not split into groups, and nor is one of more, which nobody reads.
const GROUPED: std::ops::Range<usize> = 7..200;

/// The coefficients of derivatives are worth their brackets in a sum of this many terms already.
const BY_DERIVATIVES: usize = 4;

/// The groups of a sum of this many terms are worth threads.
const THREADED: usize = 40;

/// A coefficient, and an exponent for each base.
type Term = (Rat, Vec<i64>);

impl Expr {
    /// Returns the expression with each long sum in groups that factor, by the powers of derivatives or of parameters.
    pub(crate) fn grouped(&self, coordinates: &[&str]) -> Self {
        self.rewrite(&|part| {
            let Kind::Sum(terms) = part.kind() else { return None };
            (BY_DERIVATIVES..GROUPED.end).contains(&terms.len()).then_some(())?;
            let (field, values) =
                ScalarField::new(coordinates, &Assumptions::new(), std::slice::from_ref(part)).ok()?;
            let (poly, scale) = (field.numerator(&values[0]), Rat::from(values[0].coefficient.den.clone()).recip());
            let is_derivative = |v: usize| {
                matches!(&field.generator(v).atom, Atom::Unknown(f) if f.orders.iter().any(|&order| order > 0))
            };
            let is_parameter =
                |v: usize| field.generator(v).depends == 0 && matches!(field.generator(v).atom, Atom::Symbol(_));
            let by = |is_chosen: &dyn Fn(usize) -> bool| {
                let choices = poly.variables().into_iter().filter(|&v| is_chosen(v)).map(|v| (v, poly.collect(v)));
                let (v, groups) = choices.filter(|choice| choice.1.len() > 1).min_by_key(|choice| choice.1.len())?;
                let power = |e| field.pow(&field.variable(v), e);
                let group = |(e, c)| field.present(&field.mul(&field.of_poly(c).scaled(&scale), &power(e)));
                let best = Vec::from_iter(groups.into_iter().map(group));
                let is_whole = values[0].powers.iter().all(|power| power.1 > 0)
                    && best.iter().all(|group| group.size() < part.size());
                let within = |group: &Self| group.grouped(coordinates).opened();
                is_whole.then(|| Self::sum(budget::map(terms.len() >= THREADED, &best, within)))
            };
            let is_within = |tenths: usize| move |groups: &Self| groups.nested().size() <= part.nested().size() * tenths / 10;
            let by_parameters = || GROUPED.contains(&terms.len()).then(|| by(&is_parameter))?.filter(is_within(11));
            by(&is_derivative).filter(is_within(9)).map(upright).or_else(by_parameters)
        })
    }

    /// Returns the expression with each long sum collected by the powers of its most frequent factors in turn.
    pub(crate) fn nested(&self) -> Self {
        self.rewrite(&|part| {
            let Kind::Sum(terms) = part.kind() else { return None };
            let mut bases = Vec::new();
            let mut terms = Vec::from_iter((terms.len() > FLAT).then_some(terms)?.iter().map(|e| term(e, &mut bases)));
            terms.iter_mut().for_each(|term| term.1.resize(bases.len(), 0));
            Some(collected(terms, &bases))
        })
    }
}

/// Returns a sum that opens with a positive term, behind a minus if it has none.
fn upright(sum: Expr) -> Expr {
    let Kind::Sum(terms) = sum.kind() else { return sum };
    match terms.iter().position(|term| !term.has_minus()) {
        Some(k) => Expr::sum([&terms[k..=k], &terms[..k], &terms[k + 1..]].concat()),
        None => -Expr::sum(terms.iter().map(|term| -term)),
    }
}

fn term(e: &Expr, bases: &mut Vec<Expr>) -> Term {
    let (mut coefficient, mut exponents) = (Rat::ONE, Vec::new());
    for factor in e.factors() {
        let (base, exponent) = match factor.kind() {
            Kind::Number(q) => {
                coefficient = &coefficient * q;
                continue;
            }
            Kind::Power([base, k]) if let Some(k @ 1..) = k.as_number().and_then(Rat::integer) => (base, k),
            _ => (factor, 1),
        };
        let position = bases.iter().position(|known| known == base).unwrap_or(bases.len());
        bases.extend((position == bases.len()).then(|| base.clone()));
        exponents.resize(exponents.len().max(position + 1), 0);
        exponents[position] += exponent;
    }
    (coefficient, exponents)
}

fn collected(mut terms: Vec<Term>, bases: &[Expr]) -> Expr {
    budget::spend(terms.len() * bases.len());
    let shared = Vec::from_iter((0..bases.len()).map(|k| terms.iter().map(|term| term.1[k]).min().unwrap_or(0)));
    let content = &terms.iter().fold(Rat::ZERO, |gcd, term| gcd.gcd(&term.0)) * &terms[0].0.sign().value().into();
    for (coefficient, exponents) in &mut terms {
        *coefficient = &*coefficient / &content;
        exponents.iter_mut().zip(&shared).for_each(|(e, shared)| *e -= shared);
    }
    let outside = Expr::product(
        [Expr::number(content)]
            .into_iter()
            .chain(bases.iter().zip(shared).filter(|pair| pair.1 > 0).map(|(base, e)| base.pow(e))),
    );
    let frequency = |k: usize| terms.iter().filter(|term| term.1[k] > 0).count();
    let Some(k) = (0..bases.len()).rev().max_by_key(|&k| frequency(k)).filter(|&k| frequency(k) > 0) else {
        return outside * Expr::sum(terms.into_iter().map(|term| Expr::number(term.0)));
    };
    terms.sort_by_key(|term| -term.1[k]);
    (outside * Expr::sum(terms.chunk_by(|a, b| a.1[k] == b.1[k]).map(|group| collected(group.to_vec(), bases))))
        .opened()
}
