//! Closed forms.
//!
//! The integrand is cut into factors that share no coordinate, and each is integrated alone. Some methods prove that
//! their integral converges absolutely. The others only find the value that it has if it does, and count only
//! once [`convergence`] has proved that.

mod antiderivative;
mod asymptotics;
mod by_parts;
mod circle;
mod convergence;
mod degree;
mod limit;
mod radial;
mod rational;
mod stokes;
mod substitution;
mod univariate;

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(crate) use self::antiderivative::is_continuous;
pub(crate) use self::convergence::{is_analytic_in, is_dominated, is_integrable, is_positive_near};
pub(crate) use self::degree::by_degrees;
pub(crate) use self::limit::{Limit, limit};
pub(crate) use self::stokes::by_stokes;
use super::factors::{Closed, Factors};
use super::premise::Premise;
use super::{Interval, Region, on_box};
use crate::expr::field::Atom;
use crate::expr::tree::Kind;
use crate::expr::{Function, Scalar, ScalarField};
use crate::forms::members;
use crate::poly::Poly;
use crate::ring::{Ring, Sign};
use crate::{Assumptions, Error, ErrorKind, Expr, Result, budget};

/// The most terms that are integrated one by one.
const MAX_TERMS: usize = 4000;

fn divergent(near: impl fmt::Display) -> Error {
    Error::new(ErrorKind::Divergent, format!("the integral diverges {near}"))
        .with_help("check `domain`; a coordinate without one runs over the whole line")
}

/// Returns the result of a method, or `None` if it does not apply or outgrows its share of the work.
fn tried<T>(work: usize, method: impl FnOnce() -> Result<Option<T>>) -> Result<Option<T>> {
    match budget::attempt(work, method) {
        // A substitution may lead to a root or a denominator that the field refuses.
        Err(error)
            if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::Ambiguous | ErrorKind::DivisionByZero) =>
        {
            Ok(None)
        }
        result => result.map(Option::flatten),
    }
}

/// Returns the integral over a region, as far as it has a closed form. `known` is what holds of the parameters.
pub(crate) fn integrate(density: &Expr, region: &Region, known: &Assumptions) -> Result<Factors> {
    budget::stage("exact integral");
    let search = Search::new(known);
    let convergence = |f: &Expr, region: &Region| {
        let claim = "the integral converges absolutely";
        if search.converges.replace(true) {
            return Ok(Some(Premise::new(
                claim,
                "since no pole lies inside and the antiderivatives have limits at the ends",
            )));
        }
        let (field, value) = region.field(known, std::slice::from_ref(f))?;
        match field.sign(&value[0]) {
            Some(_) => Ok(Some(Premise::new(claim, "by Tonelli, since the integrand keeps its sign"))),
            None => Ok(is_integrable(f, region, known)?.proved()),
        }
    };
    search.factors(density, region, &convergence)
}

/// Returns an antiderivative that is continuous on an interval, if one is found.
pub(crate) fn antiderivative_on(f: &Expr, x: &Interval, known: &Assumptions) -> Result<Option<Expr>> {
    let known = on_box(known, std::slice::from_ref(x));
    let (field, values) = ScalarField::new(&[&x.name], &known, std::slice::from_ref(f))?;
    antiderivative::antiderivative(&field, &values[0], field.symbol(&x.name.as_str().into()))
}

#[derive(Clone)]
struct Search {
    known: Assumptions,
    /// Cleared by a method that does not prove absolute convergence.
    converges: Rc<Cell<bool>>,
}

/// The proof that the integral of a factor converges, if there is one.
type Convergence<'a> = &'a dyn Fn(&Expr, &Region) -> Result<Option<Premise>>;

impl Search {
    fn new(known: &Assumptions) -> Self {
        Self { known: known.clone().keeping_angles(), converges: Rc::new(Cell::new(true)) }
    }

    fn factors(&self, density: &Expr, region: &Region, convergence: Convergence) -> Result<Factors> {
        let (field, f) = region.field(&self.known, std::slice::from_ref(density))?;
        if field.is_zero(&f[0]) {
            return Ok(Factors::new(0.into(), Vec::new(), Vec::new()));
        }
        let (f, problem) =
            (field.factored(&f[0]), Problem { field: &field, intervals: &region.intervals, search: self });
        let set_of = |e: &Expr| {
            region.intervals.iter().enumerate().map(|(k, x)| u64::from(e.has_symbol(&x.name)) << k).sum::<u64>()
        };
        let of_limits = region.intervals.iter().enumerate().map(|(k, x)| 1 << k | set_of(&x.low) | set_of(&x.high));
        let mut groups: Vec<u64> = Vec::new();
        for coupled in of_limits
            .chain(region.cuts.iter().map(set_of))
            .chain(f.powers.iter().map(|power| field.factor(power.0).depends))
        {
            let joined = groups.extract_if(.., |set| *set & coupled != 0).fold(coupled, |all, set| all | set);
            groups.extend((joined != 0).then_some(joined));
        }
        let constant = field.present(&problem.part(&f, |set| set == 0).scaled(&f.coefficient));
        let mut closed = Vec::new();
        let mut open = Vec::new();
        for group in groups {
            let factor = problem.part(&f, |set| set & group != 0);
            let cuts = region.cuts.iter().filter(|cut| set_of(cut) & group != 0).cloned().collect();
            let (shown, part) = (
                field.present(&factor),
                Region { intervals: members(group).map(|k| region.intervals[k].clone()).collect(), cuts },
            );
            match if part.cuts.is_empty() { problem.exactly(&factor, &shown, group, &part)? } else { None } {
                Some(value) if let Some(converges) = convergence(&shown, &part)? => {
                    closed.push(Closed { integrand: shown, region: part, value, converges });
                }
                _ => open.push((shown, part)),
            }
        }
        Ok(Factors::new(constant, closed, open))
    }

    /// Returns the closed form of an integral that is a step towards another.
    fn whole(&self, f: &Expr, intervals: Vec<Interval>) -> Result<Option<Expr>> {
        let with_the_whole = |_: &Expr, _: &Region| Ok(Some(Premise::new("a step converges", "if the whole does")));
        let factors = self.factors(f, &Region { intervals, cuts: Vec::new() }, &with_the_whole)?;
        Ok(factors.open.is_empty().then_some(factors.closed))
    }

    fn definite(&self, f: &Expr, x: &Interval) -> Result<Option<Expr>> {
        if let Some(value) = tried(budget::BRIEF, || substitution::definite(f, x, &self.known))? {
            return Ok(Some(value));
        }
        let value = tried(budget::BRIEF, || {
            antiderivative_on(f, x, &self.known)?.map(|primitive| self.between(&primitive, x)).transpose()
        })?;
        if value.is_some() {
            // Any other function keeps its sign near each end.
            let may_oscillate = |e: &Expr| matches!(e.kind(), Kind::Call(Function::Sin | Function::Cos, _));
            if f.contains(&may_oscillate) {
                self.converges.set(false);
            }
            return Ok(value);
        }
        tried(budget::BRIEF, || match circle::on_a_circle(f, x, &self.known)? {
            // A pole is for the other rules to report, in the user's coordinate.
            Some((g, t)) => substitution::definite(&g, &t, &self.known).or_else(|error| match error.kind() {
                ErrorKind::Divergent | ErrorKind::Invalid => Ok(None),
                _ => Err(error),
            }),
            None => Ok(None),
        })
    }

    /// Returns the change of a continuous function over the interval.
    fn between(&self, primitive: &Expr, x: &Interval) -> Result<Expr> {
        let at = |end: &Expr, side: Sign| match limit(primitive, &x.name, end, side, &self.known)? {
            Limit::Finite(value) => Ok(value),
            Limit::Infinite(_) => Err(divergent(format!("at {} = {end}", x.name))),
        };
        Ok(at(&x.high, Sign::Minus)? - at(&x.low, Sign::Plus)?)
    }

    /// Integrates over one coordinate with the others as parameters, and then over the others.
    fn iterated(&self, f: &Expr, region: &Region) -> Result<Option<Expr>> {
        for (k, x) in region.intervals.iter().enumerate().rev() {
            let mut others = region.intervals.clone();
            others.remove(k);
            if others.iter().any(|y| y.has_symbol(&x.name)) {
                continue;
            }
            // By Tonelli's theorem, a divergence for all values of the others, or of what is left, is one of the whole.
            if let Some(inner) = (Self { known: on_box(&self.known, &others), ..self.clone() }).definite(f, x)?
                && let Some(value) = tried(4 * budget::BRIEF, || self.whole(&inner, others))?
            {
                self.converges.set(false);
                return Ok(Some(value));
            }
        }
        Ok(None)
    }
}

struct Problem<'a> {
    field: &'a ScalarField,
    intervals: &'a [Interval],
    search: &'a Search,
}

impl Problem<'_> {
    /// Returns the product of the factors of `f` whose set of coordinates passes the test.
    fn part(&self, f: &Scalar, test: impl Fn(u64) -> bool) -> Scalar {
        Scalar::of_powers(f.powers.iter().copied().filter(|power| test(self.field.factor(power.0).depends)))
    }

    fn exactly(&self, f: &Scalar, shown: &Expr, group: u64, region: &Region) -> Result<Option<Expr>> {
        if let [x] = &region.intervals[..] {
            return self.search.definite(shown, x);
        } else if region.is_box() {
            if let Some(value) = radial::integrate(self, f, group)? {
                return Ok(Some(value));
            } else if let Some((centred, intervals)) = radial::centred(self, f, group)? {
                return tried(4 * budget::BRIEF, || self.search.whole(&centred, intervals));
            }
            match tried(16 * budget::BRIEF, || self.term_by_term(f, group)) {
                // One term may diverge where the sum does not.
                Err(error) if error.kind() == ErrorKind::Divergent => {}
                Ok(None) => {}
                result => return result,
            }
        }
        // Roots of several coordinates seldom have a closed form, so it is sought only if there is no number instead.
        let has_root = self.field.variables(f).iter().any(|&v| matches!(self.field.generator(v).atom, Atom::Root));
        let is_numeric = [shown]
            .into_iter()
            .chain(region.expressions())
            .flat_map(Expr::symbols)
            .all(|name| region.names().contains(&name.as_str()));
        if has_root && is_numeric { Ok(None) } else { tried(4 * budget::BRIEF, || self.search.iterated(shown, region)) }
    }

    /// Expands the factors that couple coordinates, if they are polynomials in functions of one coordinate each.
    fn term_by_term(&self, f: &Scalar, group: u64) -> Result<Option<Expr>> {
        let (field, coupled) = (self.field, self.part(f, |set| !set.is_power_of_two()));
        let is_separate = |&v: &usize| field.generator(v).depends.count_ones() <= 1;
        if coupled.powers.iter().any(|power| power.1 < 0) || !field.variables(&coupled).iter().all(is_separate) {
            return Ok(None);
        }
        let (numerator, mut known, mut terms) = (field.numerator(&coupled), FxHashMap::default(), Vec::new());
        if numerator.len() > MAX_TERMS {
            return Ok(None);
        }
        for (c, monomial) in numerator.terms() {
            let monomial: Vec<_> = monomial.collect();
            let powers_of = |set: u64| {
                monomial.iter().copied().filter(|power| field.generator(power.0).depends == set).collect::<Vec<_>>()
            };
            let mut factors = vec![field.present(&field.of_poly(Poly::monomial(&powers_of(0)).scaled(c)))];
            for set in members(group).map(|k| 1_u64 << k) {
                let key = (set, powers_of(set));
                if !known.contains_key(&key) {
                    let factor = field.mul(&field.of_poly(Poly::monomial(&key.1)), &self.part(f, |other| other == set));
                    let x = &self.intervals[set.ilog2() as usize];
                    let Some(value) = self.search.definite(&field.present(&factor), x)? else { return Ok(None) };
                    known.insert(key.clone(), value);
                }
                factors.push(known[&key].clone());
            }
            terms.push(Expr::product(factors));
        }
        Ok(Some(Expr::sum(terms)))
    }
}

/// Asserts the closed form of an integral over ranges such as `"x 0 1, y 0 x"`.
#[cfg(test)]
#[track_caller]
fn assert_closed_form(f: &str, ranges: &str, expected: &str) {
    let found = integrate(&f.parse().unwrap(), &super::testing::region(ranges), &Assumptions::new()).unwrap();
    assert!(found.open.is_empty(), "{f} has no closed form");
    assert!(found.closed.equals(&expected.parse().unwrap()).unwrap(), "{f} gives {}", found.closed);
}
