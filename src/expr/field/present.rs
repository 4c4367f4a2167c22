//! From normal forms to the trees that a person would write.

use std::cell::RefCell;
use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::arithmetic::merged;
use super::factors::common_power;
use super::{Atom, Scalar, ScalarField, lock};
use crate::budget;
use crate::error::Result;
use crate::expr::tree::{Kind, natural_key};
use crate::expr::{Expr, Function};
use crate::poly::Poly;
use crate::ring::rat::Rat;
use crate::ring::{Ring, Sign};

/// Longer polynomials are neither factored nor rewritten: nobody reads them, and it would take time.
const MAX_TIDY_TERMS: usize = 3000;

/// So many polynomials of at least so many terms are remembered as they were shown.
const REMEMBERED: usize = 4;
const LONG: usize = 50;

/// The class of a factor, its length or position, and its text in natural order.
type Rank = (u8, usize, Vec<(bool, usize, Vec<u8>)>);

/// A power of a polynomial or of its absolute value.
struct Piece {
    poly: Poly,
    exponent: Rat,
    absolute: bool,
    /// Whether it may join another piece under one root.
    joinable: bool,
}

struct Presenter<'a> {
    field: &'a ScalarField,
    /// Whether factors are multiplied out where that is shorter.
    joins: bool,
    generators: RefCell<FxHashMap<usize, Expr>>,
}

impl ScalarField {
    /// Returns the scalar as a factored expression, in an order that depends only on names.
    pub fn to_expr(&self, a: &Scalar) -> Result<Expr> {
        budget::guard(|| {
            self.admit(a);
            Ok(self.present(a))
        })
    }

    pub(crate) fn present(&self, a: &Scalar) -> Expr {
        self.presenter().scalar(&self.without_hidden_zeros(a))
    }

    /// Returns the scalar in its irreducible factors, however long it is.
    pub(crate) fn present_factors(&self, a: &Scalar) -> Expr {
        let factored = self.factored(&self.without_hidden_zeros(a));
        if self.has_unsplit_factor.load(std::sync::atomic::Ordering::Relaxed) {
            crate::budget::warn("a part is too large to be factored, and may split further".into());
        }
        Presenter { joins: false, ..self.presenter() }.scalar(&factored)
    }

    /// Returns the scalar with no root below the line, and with its factors that hold roots multiplied out.
    pub(crate) fn rationalised(&self, a: &Scalar) -> Result<Scalar> {
        let a = self.factored(a);
        let (roots, others) = a.powers.iter().partition::<Vec<_>, _>(|power| self.factor(power.0).algebraic);
        let (mut above, mut rest) = (Poly::one(), Scalar { powers: others.into(), ..a.clone() });
        for (id, e) in roots {
            let own = self.factor(id).poly.clone();
            let (factor, norm) = if e > 0 { Some((own, Poly::one())) } else { self.conjugate(&own) }
                .ok_or_else(crate::Error::singular)?;
            above = (0..e.abs()).fold(above, |product, _| self.reduced(product.mul(&factor)));
            rest = self.quotient(&rest, &self.pow(&self.of_poly(norm), e.unsigned_abs()))?;
        }
        Ok(self.mul(&rest, &self.of_poly(above)))
    }

    /// Returns a polynomial expanded, and anything else factored.
    pub(crate) fn present_expanded(&self, a: &Scalar) -> Expr {
        self.presenter().argument(&self.without_hidden_zeros(a))
    }

    fn presenter(&self) -> Presenter<'_> {
        Presenter { field: self, joins: true, generators: RefCell::default() }
    }
}

impl Presenter<'_> {
    fn scalar(&self, a: &Scalar) -> Expr {
        let a = &budget::or_stop(self.field.with_one_number(a));
        let is_in_chords =
            |poly: &Poly| poly.variables().iter().any(|&v| self.field.is_chord(v)) && self.field.is_number(poly);
        let long = a.poly.as_deref().filter(|poly| poly.len() > MAX_TIDY_TERMS || is_in_chords(poly));
        let short = self.field.with_sines(&Scalar { poly: a.poly.clone().filter(|_| long.is_none()), ..a.clone() });
        self.product(short, long)
    }

    /// Returns a product of powers of factors, times a polynomial that is left as it is.
    fn product(&self, a: Scalar, long: Option<&Poly>) -> Expr {
        let field = self.field;
        let Scalar { mut coefficient, mut powers, .. } = a;
        let (mut pieces, mut exponents, mut factors) = (Vec::new(), Vec::new(), Vec::new());
        let piece = |poly: Poly, exponent, absolute| Piece { poly, exponent, absolute, joinable: true };
        // The last generator goes first, since a root or a sign takes up powers of earlier factors.
        while let Some(k) =
            powers.iter().rposition(|p| matches!(field.atom_of(p.0), Some(Atom::Root | Atom::Sign(_) | Atom::Exp(_))))
        {
            let (id, e) = powers.remove(k);
            match (field.atom_of(id), field.relation_of(id)) {
                (Some(Atom::Exp(argument)), _) => exponents.push(argument.scaled(&i64::from(e).into())),
                (Some(Atom::Sign(f)), _) if e % 2 != 0 => {
                    let (f, k) = (f.powers[0].0, super::exponent_in(&powers, f.powers[0].0));
                    let times = if k % 2 == 0 { k.signum() } else { k };
                    match times {
                        // It has the same orientation as an absolute value beside it.
                        0 if let poly = &field.factor(f).poly
                            && poly.len() > 1
                            && self.reads_better_negated(poly, &self.base(poly), true) =>
                        {
                            coefficient = -&coefficient;
                            factors.push(self.base(&poly.neg()).apply(Function::Sign));
                        }
                        0 => factors.push(self.generator(field.factor(id).generator.unwrap_or(0))),
                        _ => pieces.push(piece(field.factor(f).poly.clone(), i64::from(times).into(), true)),
                    }
                    powers = merged(&powers, &[(f, times)], -1);
                }
                (Some(Atom::Root), Some(relation)) => {
                    let radicand = &relation.radicand;
                    let signs = |p: &(u32, i32)| matches!(field.atom_of(p.0), Some(Atom::Sign(_)));
                    let body: Vec<_> = radicand.powers.iter().copied().filter(|p| !signs(p)).collect();
                    let times = common_power(&powers, &body);
                    coefficient = &coefficient * &radicand.coefficient.pow(-times);
                    powers = merged(&powers, &radicand.powers, -times);
                    let exponent = &Rat::ratio(e.into(), relation.index.into()) + &i64::from(times).into();
                    match body[..] {
                        [(f, 1)] if matches!(field.atom_of(f), Some(Atom::Exp(_))) => {
                            exponents.extend(
                                field.atom_of(f).iter().flat_map(|atom| atom.arguments()).map(|x| x.scaled(&exponent)),
                            );
                        }
                        [(f, 1)] if radicand.powers.len() == 2 && field.sign(radicand).is_some() => {
                            pieces.push(piece(field.factor(f).poly.clone(), exponent, true));
                        }
                        _ => pieces.push(Piece {
                            joinable: field.sign(radicand).is_some(),
                            ..piece(relation.poly.clone(), exponent, false)
                        }),
                    }
                }
                _ => {}
            }
        }
        pieces.extend(powers.iter().map(|&(id, e)| piece(field.factor(id).poly.clone(), i64::from(e).into(), false)));
        pieces.extend(long.map(|poly| piece(poly.clone(), Rat::ONE, false)));
        if self.joins {
            self.join(&mut pieces);
        }
        factors.extend(self.exponentials(&exponents));

        for Piece { poly, exponent, absolute, .. } in pieces {
            let mut base = self.base(&poly);
            if (absolute || exponent.den.is_one())
                && poly.len() > 1
                && self.reads_better_negated(&poly, &base, absolute)
            {
                base = self.base(&poly.neg());
                coefficient = if absolute || exponent.num.residue(2) == 0 { coefficient } else { -&coefficient };
            }
            factors.push(match base.kind() {
                _ if absolute => base.abs().pow(Expr::number(exponent)),
                // A root of a root is one root.
                Kind::Power([radicand, inner]) if inner.as_number().is_some_and(|q| q.num.is_one()) => {
                    radicand.pow(inner * Expr::number(exponent))
                }
                _ => base.pow(Expr::number(exponent)),
            });
        }
        factors.sort_by_cached_key(|factor| self.rank(factor, false));
        Expr::product([Expr::number(coefficient)].into_iter().chain(factors))
    }

    /// Multiplies out pieces whose product is no longer than they are, as (r - a)(r + a) and √2 √3.
    fn join(&self, pieces: &mut Vec<Piece>) {
        let joined = |a: &Piece, b: &Piece| {
            let alike = a.exponent == b.exponent && a.absolute == b.absolute && a.joinable && b.joinable;
            let sums = (2..12).contains(&a.poly.len()) && (2..12).contains(&b.poly.len());
            let product = (alike && (sums || a.poly.is_constant() && b.poly.is_constant()))
                .then(|| self.field.reduced(a.poly.mul(&b.poly)))?;
            Some(product)
                .filter(|product| product.len() <= a.poly.len().max(b.poly.len()) && (product.len() > 1 || !sums))
        };
        loop {
            let pairs = crate::matrix::upper_pairs(pieces.len())
                .filter_map(|(i, j)| Some((joined(&pieces[i], &pieces[j])?, i, j)));
            let Some((product, i, j)) = pairs.min_by_key(|(product, ..)| product.len()) else { return };
            pieces[i].poly = product;
            pieces.remove(j);
        }
    }

    /// Returns exp of the sum, with the multiples of each logarithm as a power.
    fn exponentials(&self, exponents: &[Scalar]) -> Vec<Expr> {
        let field = self.field;
        let mut groups: Vec<(Option<u32>, Vec<Scalar>)> = Vec::new();
        for x in exponents {
            let mut logs = x.powers.iter().filter(|p| matches!(field.atom_of(p.0), Some(Atom::Log(_))));
            let log = logs.next().filter(|p| p.1 == 1 && logs.next().is_none()).map(|p| p.0);
            let rest = Scalar { powers: x.powers.iter().copied().filter(|p| Some(p.0) != log).collect(), ..x.clone() };
            match groups.iter_mut().find(|group| group.0 == log) {
                Some(group) => group.1.push(rest),
                None => groups.push((log, vec![rest])),
            }
        }
        let power = |(log, terms): &(Option<u32>, Vec<Scalar>)| match log.and_then(|id| field.atom_of(id)) {
            Some(Atom::Log(f)) => self.absolute(f).pow(self.argument(&field.sum(terms))),
            _ => self.argument(&field.sum(terms)).exp(),
        };
        groups.iter().map(power).collect()
    }

    /// Returns the argument of a function: a polynomial expanded, anything else factored.
    fn argument(&self, a: &Scalar) -> Expr {
        match a.powers.iter().any(|power| power.1 < 0) {
            true => self.scalar(a),
            false => self.sum(&self.field.numerator(a), &Rat::from(a.coefficient.den.clone()).recip()),
        }
    }

    fn absolute(&self, f: &Scalar) -> Expr {
        match self.field.sign(f) {
            Some(sign) => self.argument(&sign.apply(self.field, f.clone())),
            None => self.argument(f).abs(),
        }
    }

    fn reads_better_negated(&self, poly: &Poly, shown: &Expr, absolute: bool) -> bool {
        let terms = shown.kind().children();
        let is_negative = |term: &Expr| term.factors()[0].as_number().is_some_and(Rat::is_negative);
        if terms.iter().all(is_negative) || !terms.iter().any(is_negative) {
            return terms.iter().all(is_negative) && matches!(shown.kind(), Kind::Sum(_));
        }
        let provable =
            (!absolute && poly.len() <= 8).then(|| self.field.sign(&self.field.of_poly(poly.clone()))).flatten();
        provable.map_or_else(|| self.ordered_terms(&self.shortest(poly))[0].0.is_negative(), |sign| sign == Sign::Minus)
    }

    fn base(&self, poly: &Poly) -> Expr {
        if poly.len() < LONG {
            return self.sum(poly, &Rat::ONE);
        }
        let shown = || lock(&self.field.shown);
        if let Some((_, sum)) = shown().iter().find(|(other, _)| other == poly) {
            return sum.clone();
        }
        let sum = self.sum(poly, &Rat::ONE);
        let mut shown = shown();
        shown.truncate(REMEMBERED - 1);
        shown.push_front((poly.clone(), sum.clone()));
        sum
    }

    /// Returns the polynomial with cos² written as 1 - sin² wherever that makes it simpler.
    fn shortest(&self, poly: &Poly) -> Poly {
        let cost = |p: &Poly| {
            let negative = p.coefficients().iter().filter(|c| c.is_negative()).count();
            2 * p.len() + negative.min(p.len() - negative)
        };
        let is_cosine =
            |v: &usize| matches!(self.field.generator(*v).atom, Atom::Cosine { .. }) && poly.len() <= MAX_TIDY_TERMS;
        let mut cosines: Vec<usize> = poly.variables().into_iter().filter(is_cosine).collect();
        cosines.sort_by_cached_key(|&v| self.rank(&self.generator(v), true));
        cosines.into_iter().fold(poly.clone(), |best, v| {
            Some(self.field.without_cosine_squares(&best, v + 1))
                .filter(|other| cost(other) < cost(&best))
                .unwrap_or(best)
        })
    }

    /// Returns the terms in lexicographic order, coordinates weighing most, but a constant term first.
    fn ordered_terms(&self, poly: &Poly) -> Vec<(Rat, Vec<(usize, u32)>)> {
        let mut variables = poly.variables();
        variables.sort_by_cached_key(|&v| self.rank(&self.generator(v), true));
        let position: FxHashMap<usize, usize> = variables.into_iter().zip(0..).collect();
        let mut terms: Vec<(Rat, Vec<_>)> =
            poly.terms().map(|(c, monomial)| (c.clone().into(), monomial.collect())).collect();
        // A chord is shown as its half.
        for (c, monomial) in &mut terms {
            let chords = monomial.iter().filter(|power| self.field.is_chord(power.0));
            chords.for_each(|power| *c = &*c * &Rat::from(2).pow(power.1 as i32));
        }
        terms.sort_by_cached_key(|(_, monomial)| {
            let mut key: Vec<_> = monomial.iter().map(|(v, e)| (Reverse(position[v]), *e)).collect();
            key.sort_unstable_by(|a, b| b.cmp(a));
            Reverse((key.is_empty(), key))
        });
        terms
    }

    fn sum(&self, poly: &Poly, scale: &Rat) -> Expr {
        let field = self.field;
        let mut terms = self.ordered_terms(&self.shortest(poly));
        // A sum opens with a positive term where it has one, except that a number stays before I.
        let constant_first = terms.first().is_some_and(|term| term.1.is_empty())
            && poly.variables().iter().any(|&v| field.generator(v).complex);
        if let Some(first) =
            terms.iter().position(|(c, _)| !(c * scale).is_negative()).filter(|&k| k > 0 && !constant_first)
        {
            match terms[0].1.is_empty() {
                true => terms.rotate_left(1),
                false => terms[..=first].rotate_right(1),
            }
        }
        // After a constant the degrees rise, as in a series.
        if terms.first().is_some_and(|term| term.1.is_empty()) {
            terms.sort_by_key(|term| term.1.iter().map(|power| power.1).sum::<u32>());
        }
        let mut variables: Vec<usize> = terms.iter().flat_map(|term| &term.1).map(|power| power.0).collect();
        variables.sort_unstable();
        variables.dedup();
        variables.sort_by_cached_key(|&v| self.rank(&self.generator(v), false));
        let position: FxHashMap<usize, usize> = variables.into_iter().zip(0..).collect();
        Expr::sum(terms.into_iter().map(|(c, mut monomial)| {
            budget::checkpoint();
            let is_plain =
                |&(v, _): &(usize, u32)| !matches!(field.generator(v).atom, Atom::Root | Atom::Sign(_) | Atom::Exp(_));
            if monomial.iter().all(is_plain) {
                monomial.sort_by_key(|power| position[&power.0]);
                let powers = monomial.into_iter().map(|(v, e)| self.generator(v).pow(i64::from(e)));
                return Expr::product([Expr::number(&c * scale)].into_iter().chain(powers));
            }
            let powers = monomial.into_iter().map(|(v, e)| (field.generator(v).factor, e as i32));
            self.product(Scalar::of_powers(powers).scaled(&(&c * scale)), None)
        }))
    }

    fn generator(&self, v: usize) -> Expr {
        if let Some(known) = self.generators.borrow().get(&v) {
            return known.clone();
        }
        let e = match &self.field.generator(v).atom {
            Atom::Symbol(name) => Kind::Symbol(name.clone()).into(),
            Atom::Pi => Expr::pi(),
            Atom::ImaginaryUnit => Expr::i(),
            Atom::Cosine { argument, hyperbolic } => {
                self.argument(argument).apply(if *hyperbolic { Function::Cosh } else { Function::Cos })
            }
            Atom::Sine { argument, hyperbolic } => {
                self.argument(argument).apply(if *hyperbolic { Function::Sinh } else { Function::Sin })
            }
            Atom::Chord { angle, is_sine } => {
                (Expr::number(angle.clone()) * Expr::pi()).apply(if *is_sine { Function::Sin } else { Function::Cos })
            }
            Atom::Log(f) => self.absolute(f).log(),
            Atom::Inverse { function, argument, .. } => self.argument(argument).apply(*function),
            Atom::Sign(f) => self.argument(f).apply(Function::Sign),
            Atom::Unknown(f) => f.with_arguments(f.arguments.iter().map(|x| self.argument(x)).collect()).into(),
            Atom::Exp(_) | Atom::Root => self.product(self.field.variable(v), None),
        };
        budget::check_terms(e.size() * 16);
        self.generators.borrow_mut().insert(v, e.clone());
        e
    }

    /// Returns a sort key. In a product, constants and parameters come before coordinates; between terms, after them.
    fn rank(&self, e: &Expr, coordinates_first: bool) -> Rank {
        let base = if let Kind::Power([base, _]) = e.kind() { base } else { e };
        let coordinate = base.as_symbol().and_then(|name| self.field.coordinates.iter().position(|x| x == name));
        let class = match base.kind() {
            Kind::Symbol(_) if coordinate.is_some() => {
                if coordinates_first {
                    0
                } else {
                    5
                }
            }
            Kind::Number(_) => 1,
            Kind::ImaginaryUnit => 2,
            Kind::Pi => 3,
            Kind::Symbol(_) => 4,
            Kind::Unknown(_) => 6,
            Kind::Call(Function::Sin | Function::Sinh, _) => 7,
            Kind::Sum(_) => 9,
            _ => 8,
        };
        let (length, text) = match base.kind() {
            Kind::Sum(_) if base.size() > 200 => (base.size(), String::new()),
            Kind::Sum(_) => (base.size(), base.to_string()),
            Kind::Unknown(f) => (f.orders.iter().sum::<u32>() as usize, format!("{} {base}", f.name)),
            _ => (coordinate.unwrap_or(0), base.to_string()),
        };
        (
            class,
            length,
            natural_key(&text).into_iter().map(|(word, length, run)| (word, length, run.to_vec())).collect(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::super::sample_field;

    #[test]
    fn factors_are_joined_only_where_that_is_no_longer() {
        let (field, [short, long]) = sample_field("1", ["(x - y)*(x + y)", "x^2 + 3*x*y + 2*y^2"]);
        assert_eq!([short, long].map(|x| field.present(&x).to_string()), ["x^2 - y^2", "(x + y)*(x + 2*y)"]);
    }
}
