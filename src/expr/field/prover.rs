//! Proofs that a polynomial in the generators is not negative.
//!
//! One variable at a time is replaced by a parameter t > 0 that sweeps its range; then every coefficient in t must be
//! proved in turn. The search is bounded, and giving up only means that an absolute value stays.

use std::sync::Arc;

use super::{Atom, Scalar, ScalarField, lock};
use crate::expr::Function;
use crate::poly::Poly;
use crate::ring::int::Int;
use crate::ring::rat::Rat;
use crate::ring::{Ring, Sign};

/// The terms that one proof may look at, and the highest degree in which it substitutes.
const FUEL: usize = 60_000;
const MAX_DEGREE: u32 = 64;
/// The terms after which a counterexample is looked for. A false claim would use all the fuel.
const FIRST_FUEL: usize = 1000;

/// Numeric bounds on a generator that follow from what it is.
#[derive(Clone, Default)]
pub(super) struct Range {
    low: Option<Rat>,
    high: Option<Rat>,
}

impl Range {
    /// Returns bounds on cos(angle - `shift` π/6), for an angle between these multiples of π/6.
    fn of_cosine((low, high): (i64, i64), shift: i64) -> Self {
        // The cosine is monotone between these points. Its values are in thousandths, with √3/2 bracketed.
        const VALUES: [&[i64]; 7] = [&[1000], &[866, 867], &[500], &[0], &[-500], &[-866, -867], &[-1000]];
        let values =
            (low - shift..=high - shift).flat_map(|k| VALUES[((k + 6).rem_euclid(12) - 6).unsigned_abs() as usize]);
        let fraction = |k: &i64| Rat::ratio(*k, 1000);
        Self { low: values.clone().min().map(fraction), high: values.max().map(fraction) }
    }
}

/// A bound as a numerator over a positive denominator.
#[derive(Clone)]
struct Bound(Poly, Poly);

impl Bound {
    fn number(q: &Rat) -> Self {
        Self(Poly::constant(q.num.clone()), Poly::constant(q.den.clone()))
    }
}

struct Search<'a> {
    field: &'a ScalarField,
    conditions: Arc<Vec<Poly>>,
    /// Variables that were replaced; conditions on them are spent.
    gone: Vec<usize>,
    fuel: usize,
}

impl ScalarField {
    pub(super) fn proves_positive(&self, poly: &Poly) -> bool {
        let mut search =
            Search { field: self, conditions: self.conditions_on(poly), gone: Vec::new(), fuel: FIRST_FUEL };
        search.prove(poly, 2)
            || search.fuel == 0 && !self.is_negative_somewhere(poly) && Search { fuel: FUEL, ..search }.prove(poly, 2)
    }

    /// Returns the conditions that are linked to the polynomial by variables or relations. The others cannot help.
    fn conditions_on(&self, poly: &Poly) -> Arc<Vec<Poly>> {
        let all = lock(&self.knowledge).conditions.clone();
        let (mut unlinked, mut linked) = (all.iter().collect::<Vec<_>>(), Vec::new());
        let (mut open, mut seen) = (poly.variables(), Vec::new());
        while let Some(v) = open.pop() {
            if !seen.contains(&v) && !self.generator(v).constant {
                seen.push(v);
                open.extend(self.generator(v).relation.iter().flat_map(|relation| relation.poly.variables()));
                for condition in unlinked.extract_if(.., |condition| condition.degree(v) > 0) {
                    open.extend(condition.variables());
                    linked.push(condition.clone());
                }
            }
        }
        Arc::new(linked)
    }

    /// Returns whether a ≥ b can be proved.
    pub(crate) fn proves_at_least(&self, a: &Scalar, b: &Scalar) -> bool {
        let difference = self.sub(a, b);
        if difference.powers.iter().any(|power| power.1 < 0) {
            return self.sign(&difference) == Some(Sign::Plus);
        }
        self.proves_positive(&self.numerator(&difference))
    }

    fn range(&self, v: usize) -> Range {
        if let Some(known) = lock(&self.knowledge).ranges.get(&v) {
            return known.clone();
        }
        lock(&self.knowledge).ranges.insert(v, Range::default());
        let range = self.natural_range(v);
        lock(&self.knowledge).ranges.insert(v, range.clone());
        range
    }

    fn natural_range(&self, v: usize) -> Range {
        let range = |low: Option<i64>, high: Option<i64>| Range { low: low.map(Rat::from), high: high.map(Rat::from) };
        // The range of an increasing function that passes through `middle` at 0.
        let increasing = |x: &Scalar, low, middle, high| match self.sign(x) {
            Some(Sign::Plus) => range(Some(middle), high),
            Some(Sign::Minus) => range(low, Some(middle)),
            None => range(low, high),
        };
        let ball = self.constant_ball(&self.variable(v)).map(|ball| ball.to_float());
        if let Some((value, _)) = ball.filter(|(value, error)| (1e-6..1e6).contains(&value.abs()) && *error < 1e-9) {
            let near = |offset: i64| Some(Rat::ratio((value * 1e9) as i64 + offset, 1_000_000_000));
            return Range { low: near(-3), high: near(3) };
        }
        let generator = self.generator(v);
        match (&generator.atom, &generator.relation) {
            _ if generator.complex => Range::default(),
            (Atom::Cosine { hyperbolic: true, .. }, _) => range(Some(1), None),
            (Atom::Sine { argument, hyperbolic: true }, _) => increasing(argument, None, 0, None),
            (Atom::Cosine { argument, .. }, _) => Range::of_cosine(self.sector(v, argument), 0),
            (Atom::Sine { argument, .. }, _) => Range::of_cosine(self.sector(v - 1, argument), 3),
            (Atom::Exp(argument), _) => increasing(argument, Some(0), 1, None),
            (Atom::Log(f), _) => increasing(&self.sub(&self.mul(f, f), &self.one()), None, 0, None),
            (Atom::Inverse { function: Function::Acos | Function::Acosh, .. }, _) => range(Some(0), None),
            (Atom::Inverse { function: Function::Asin | Function::Atan, argument, .. }, _) => {
                increasing(argument, Some(-2), 0, Some(2))
            }
            (Atom::Inverse { function: Function::Erf, argument, .. }, _) => increasing(argument, Some(-1), 0, Some(1)),
            (Atom::Inverse { function: Function::LambertW, argument, .. }, _) => {
                increasing(argument, Some(-1), 0, None)
            }
            (Atom::Inverse { argument, .. }, _) => increasing(argument, None, 0, None),
            (Atom::Root, Some(relation)) if relation.index % 2 == 0 => range(Some(0), None),
            (Atom::Root, Some(relation)) => increasing(&relation.radicand, None, 0, None),
            (Atom::Sign(f), _) => increasing(f, Some(-1), 0, Some(1)),
            _ => Range::default(),
        }
    }

    /// Returns the multiples of π/6 between which the angle of a cosine provably lies, or else a full turn.
    fn sector(&self, cosine: usize, angle: &Scalar) -> (i64, i64) {
        if let Some(&known) = lock(&self.knowledge).sectors.get(&cosine) {
            return known;
        }
        let sixths = |k: i64| self.pi().scaled(&Rat::ratio(k, 6));
        // Most angles start at 0, and end at π, 2π or π/2.
        let low = greatest(&[0, 1], |k| self.proves_at_least(angle, &sixths(k)));
        let high =
            low.and_then(|_| greatest(&[-6, -5, -12, -11, -3, -2], |k| self.proves_at_least(&sixths(-k), angle)));
        let sector = low.zip(high).map_or((0, 12), |(low, high)| (low, -high));
        lock(&self.knowledge).sectors.insert(cosine, sector);
        sector
    }
}

/// Returns the greatest k of a size up to 24 that holds, if all below it hold too. The guesses are asked first.
fn greatest(guesses: &[i64], holds: impl Fn(i64) -> bool) -> Option<i64> {
    const REACH: i64 = 24;
    let (mut yes, mut no) = (-REACH - 1, REACH + 1);
    while yes + 1 < no {
        let k = guesses.iter().copied().chain([-REACH]).find(|&k| yes < k && k < no).unwrap_or((yes + no) / 2);
        *(if holds(k) { &mut yes } else { &mut no }) = k;
    }
    (yes >= -REACH).then_some(yes)
}

impl Search<'_> {
    /// `depth` is how many multiples of conditions may still be subtracted.
    fn prove(&mut self, p: &Poly, depth: u32) -> bool {
        crate::budget::checkpoint();
        if p.terms().all(|(c, mut monomial)| !c.is_negative() && monomial.all(|(_, e)| e % 2 == 0)) {
            return true;
        }
        self.fuel = self.fuel.saturating_sub(p.len() * (1 + p.coefficient_bits() as usize / 128).pow(2) + 20);
        if self.fuel == 0 || p.is_constant() {
            return false;
        }
        let mut variables = p.variables();
        variables.reverse();
        // A variable that no condition or relation ties to another can go first: no other order would do better.
        let relations = variables.iter().filter_map(|&v| self.field.generator(v).relation.as_ref().map(|r| (v, r)));
        let mut tied: Vec<usize> =
            relations.flat_map(|(v, relation)| relation.poly.variables().into_iter().chain([v])).collect();
        tied.extend(self.conditions.iter().map(Poly::variables).filter(|all| all.len() > 1).flatten());
        let is_free = |v: &usize| !tied.contains(v);
        let choices = variables.iter().copied().find(is_free).map_or(variables.clone(), |v| vec![v]);
        choices.into_iter().any(|v| self.eliminate(p, v, depth)) || depth > 0 && self.subtract_condition(p, depth)
    }

    fn prove_all(&mut self, v: usize, parts: &[Poly], depth: u32) -> bool {
        self.gone.push(v);
        let proved = parts.iter().all(|part| self.prove(part, depth));
        self.gone.pop();
        proved
    }

    fn eliminate(&mut self, p: &Poly, v: usize, depth: u32) -> bool {
        if p.degree(v) > MAX_DEGREE || self.gone.len() > MAX_DEGREE as usize {
            return false;
        }
        let c = p.dense(v);
        let (Range { low, high }, lower, upper) = self.bounds(v);
        if p.variables() == [v] {
            let inside = match (&low, &high) {
                (Some(low), Some(high)) => &(low + high) / &2.into(),
                (Some(low), None) => low + &Rat::ONE,
                (None, high) => &high.clone().unwrap_or(Rat::ONE) - &Rat::ONE,
            };
            if !p.value_at(v, &inside).is_negative() {
                if p.count_roots(v, low.as_ref(), high.as_ref()) == Some(0) {
                    return true;
                }
            } else if lower.is_empty() && upper.is_empty() && self.field.generator(v).relation.is_none() {
                // The range is all that the other ways know of it.
                return false;
            }
        }
        if c.iter().skip(1).step_by(2).all(Poly::is_zero) {
            let least = low.iter().cloned().chain(high.iter().map(|high| -high)).fold(Rat::ZERO, Rat::max);
            let most =
                low.as_ref().zip(high.as_ref()).map(|(low, high)| Bound::number(&low.abs().max(high.abs()).pow(2)));
            let in_squares: Vec<Poly> = c.iter().step_by(2).cloned().collect();
            if self.prove_all(v, &swept(&in_squares, Some(&Bound::number(&least.pow(2))), most.as_ref()), depth) {
                return true;
            }
        }
        let options = |number: &Option<Rat>, others: Vec<Bound>| -> Vec<Option<Bound>> {
            let all: Vec<_> = others.into_iter().chain(number.iter().map(Bound::number)).map(Some).collect();
            if all.is_empty() { vec![None] } else { all }
        };
        let (lower, upper) = (options(&low, lower), options(&high, upper));
        for (low, high) in lower.iter().flat_map(|low| upper.iter().map(move |high| (low.as_ref(), high.as_ref()))) {
            if low.or(high).is_some() && self.prove_all(v, &swept(&c, low, high), depth) {
                return true;
            }
        }
        match (&c[..], &self.field.generator(v).relation) {
            ([a, b], Some(relation)) if relation.index == 2 && relation.poly.degree(v) == 0 => {
                // a + b y has the sign of whichever term has the larger square.
                let excess = self.field.reduced(a.mul(a).sub(&b.mul(b).mul(&relation.poly)));
                let signed = low
                    .filter(|q| !q.is_negative())
                    .map(|_| b.clone())
                    .or(high.filter(|q| *q <= Rat::ZERO).map(|_| b.neg()));
                self.prove_all(v, &[a.clone(), excess.clone()], depth)
                    || signed.is_some_and(|b| self.prove_all(v, &[b, excess.neg()], depth))
            }
            ([c, b, a], _) => {
                self.prove_all(v, &[a.clone(), c.clone(), a.mul(c).scaled(&Int::Small(4)).sub(&b.mul(b))], depth)
            }
            _ => false,
        }
    }

    /// Returns the tightest numeric range of a variable, and its lower and upper bounds in other variables.
    fn bounds(&mut self, v: usize) -> (Range, Vec<Bound>, Vec<Bound>) {
        let (mut range, mut lower, mut upper) = (self.field.range(v), Vec::new(), Vec::new());
        for condition in self.conditions.clone().iter().filter(|condition| condition.degree(v) == 1) {
            let [rest, slope] = &condition.dense(v)[..] else { continue };
            if condition.variables().iter().any(|w| self.gone.contains(w)) {
                continue;
            } else if rest.is_constant() && slope.is_constant() {
                let slope = &slope.coefficients()[0];
                let root = Rat::new(-rest.coefficients().first().unwrap_or(&Int::ZERO), slope.clone());
                match slope.is_negative() {
                    true => range.high = range.high.into_iter().chain([root]).min(),
                    false => range.low = range.low.into_iter().chain([root]).max(),
                }
            } else if self.prove_all(v, std::slice::from_ref(slope), 0) {
                lower.push(Bound(rest.neg(), slope.clone()));
            } else if self.prove_all(v, &[slope.neg()], 0) {
                upper.push(Bound(rest.clone(), slope.neg()));
            }
        }
        (range, lower, upper)
    }

    /// Tries p = λ · condition + rest, with λ > 0 chosen to cancel a term.
    fn subtract_condition(&mut self, p: &Poly, depth: u32) -> bool {
        let conditions = self.conditions.clone();
        let terms: Vec<(&Int, Vec<_>)> = p.terms().map(|(c, monomial)| (c, monomial.collect())).collect();
        conditions.iter().filter(|condition| condition.len() > 1).any(|condition| {
            condition.terms().any(|(d, monomial)| {
                let monomial: Vec<_> = monomial.collect();
                let matching = terms
                    .iter()
                    .find(|(c, other)| !other.is_empty() && *other == monomial && c.is_negative() == d.is_negative());
                matching
                    .is_some_and(|(c, _)| self.prove(&p.scaled(&d.abs()).sub(&condition.scaled(&c.abs())), depth - 1))
            })
        })
    }
}

/// Returns the coefficients in t of Σ cₖ xᵏ times a positive factor, as x sweeps the interval for t > 0.
fn swept(c: &[Poly], low: Option<&Bound>, high: Option<&Bound>) -> Vec<Poly> {
    // x = (p + q t)/(r + s t) runs from p/r to q/s, and a missing end is ±1/0.
    let Bound(p, r) = low.cloned().unwrap_or(Bound(Poly::one().neg(), Poly::zero()));
    let Bound(q, s) = high.cloned().unwrap_or(Bound(Poly::one(), Poly::zero()));
    let times_linear = |a: &[Poly], constant: &Poly, slope: &Poly| -> Vec<Poly> {
        let at = |k: usize| a.get(k).map_or(Poly::zero(), |x| x.mul(constant));
        (0..=a.len()).map(|k| if k == 0 { at(0) } else { at(k).add(&a[k - 1].mul(slope)) }).collect()
    };
    let (mut sum, mut denominator) = (Vec::new(), vec![Poly::one()]);
    for coefficient in c.iter().rev() {
        sum = times_linear(&sum, &p, &q).iter().zip(&denominator).map(|(a, b)| a.add(&b.mul(coefficient))).collect();
        denominator = times_linear(&denominator, &r, &s);
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::super::sample_field;
    use crate::ring::Sign::{Minus, Plus};

    #[test]
    fn a_sign_is_given_only_where_it_holds_throughout() {
        let (field, values) = sample_field("x - 2", ["x^2 - 3", "1 - x", "x^2 - 5", "2 + sin(x)", "y^2 + x", "x*y"]);
        assert_eq!(values.map(|x| field.sign(&x)), [Some(Plus), Some(Minus), None, Some(Plus), Some(Plus), None]);
    }
}
