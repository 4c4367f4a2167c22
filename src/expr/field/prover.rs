//! Proofs that a polynomial in the generators is not negative, or that it is positive.
//!
//! One variable at a time is replaced by a parameter t > 0 that sweeps its range; then every coefficient in t must be
//! proved in turn. The search is bounded, and giving up only means that a sign stays unknown.
//!
//! The sum is positive if one of those coefficients is, since t > 0. If the variable may reach an end of its range,
//! the first or the last coefficient is its value there, and must be positive itself.

use std::sync::Arc;

use super::ranges::Range;
use super::{Atom, Scalar, ScalarField, lock};
use crate::poly::Poly;
use crate::ring::int::Int;
use crate::ring::rat::Rat;
use crate::ring::{Ring, Sign};

/// The terms that one proof may look at, and the highest degree in which it substitutes.
const FUEL: usize = 60_000;
const MAX_DEGREE: u32 = 64;
/// The terms after which a counterexample is looked for. A false claim would use all the fuel.
const FIRST_FUEL: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Claim {
    NotNegative,
    /// At every point, for all values of the parameters but a set of measure zero.
    Positive,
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
    pub(super) fn proves(&self, poly: &Poly, claim: Claim) -> bool {
        let conditions = self.conditions_on(poly);
        if conditions.is_empty() && self.has_negative_extreme_term(poly) {
            return false;
        }
        let mut search = Search { field: self, conditions, gone: Vec::new(), fuel: FIRST_FUEL };
        search.prove(poly, claim, 2)
            || search.fuel == 0
                && !self.is_negative_somewhere(poly)
                && Search { fuel: FUEL, ..search }.prove(poly, claim, 2)
    }

    /// Returns whether a polynomial in symbols has a first or a last term that can be negative.
    ///
    /// Both are vertices of its Newton polytope, so each outweighs all other terms somewhere.
    fn has_negative_extreme_term(&self, p: &Poly) -> bool {
        let mut extremes = p.terms().take(1).chain(p.terms().last());
        p.variables().iter().all(|&v| matches!(self.generator(v).atom, Atom::Symbol(_)))
            && extremes.any(|(c, mut powers)| c.is_negative() || powers.any(|(_, e)| e % 2 == 1))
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
        self.proves(&self.numerator(&difference), Claim::NotNegative)
    }
}

impl Search<'_> {
    /// `depth` is how many multiples of conditions may still be subtracted.
    fn prove(&mut self, p: &Poly, claim: Claim, depth: u32) -> bool {
        crate::budget::checkpoint();
        let field = self.field;
        if claim == Claim::Positive && p.variables().iter().all(|&v| field.is_generic(&field.variable(v))) {
            return !field.reduced(p.clone()).is_zero() && self.prove(p, Claim::NotNegative, depth);
        }
        let is_sum_of_squares = p.terms().all(|(c, mut powers)| !c.is_negative() && powers.all(|(_, e)| e % 2 == 0));
        let has_positive_term =
            || p.terms().any(|(_, mut powers)| powers.all(|(v, _)| field.has_no_zero(&field.variable(v))));
        if is_sum_of_squares && (claim == Claim::NotNegative || has_positive_term()) {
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
        choices.into_iter().any(|v| self.eliminate(p, v, claim, depth))
            || depth > 0 && self.subtract_condition(p, depth)
    }

    /// Proves the claim of polynomials from which a variable is gone.
    fn prove_all(&mut self, v: usize, parts: &[Poly], claim: Claim, depth: u32) -> bool {
        self.gone.push(v);
        let proved = parts.iter().all(|part| self.prove(part, claim, depth));
        self.gone.pop();
        proved
    }

    /// Proves the claim of a polynomial in t from its coefficients. `may_reach` tells whether t may be 0, and ∞.
    fn prove_swept(&mut self, v: usize, c: &[Poly], may_reach: [bool; 2], claim: Claim, depth: u32) -> bool {
        if !self.prove_all(v, c, Claim::NotNegative, depth) {
            return false;
        }
        let mut is_positive = |k: usize| self.prove_all(v, &c[k..=k], Claim::Positive, depth);
        match (claim, may_reach) {
            (Claim::NotNegative, _) => true,
            (_, [false, false]) => (0..c.len()).any(is_positive),
            (_, [low, high]) => (!low || is_positive(0)) && (!high || is_positive(c.len() - 1)),
        }
    }

    /// Returns whether the claim must hold at an end of the numeric range of a variable too.
    fn may_reach(&self, v: usize, end: &Rat, claim: Claim) -> bool {
        if claim == Claim::NotNegative {
            return false;
        }
        let natural = self.field.range(v);
        let is_natural = [&natural.low, &natural.high].iter().any(|own| own.as_ref() == Some(end));
        let is_excluded = |condition: &Poly| condition.variables() == [v] && condition.value_at(v, end).is_zero();
        is_natural && !self.conditions.iter().any(is_excluded) && !self.field.never_reaches(v, end)
    }

    fn eliminate(&mut self, p: &Poly, v: usize, claim: Claim, depth: u32) -> bool {
        if p.degree(v) > MAX_DEGREE || self.gone.len() > MAX_DEGREE as usize {
            return false;
        }
        let c = p.dense(v);
        let (range, lower, upper) = self.bounds(v, claim);
        let Range { low, high } = &range;
        if p.variables() == [v] {
            let inside = match (low, high) {
                (Some(low), Some(high)) => &(low + high) / &2.into(),
                (Some(low), None) => low + &Rat::ONE,
                (None, high) => &high.clone().unwrap_or(Rat::ONE) - &Rat::ONE,
            };
            if !p.value_at(v, &inside).is_negative() {
                let fails_at = |end: &Rat| p.value_at(v, end).is_zero() && self.may_reach(v, end, claim);
                if p.count_roots(v, low.as_ref(), high.as_ref()) == Some(0) && !low.iter().chain(high).any(fails_at) {
                    return true;
                }
            } else if lower.is_empty() && upper.is_empty() && self.field.generator(v).relation.is_none() {
                // The range is all that the other ways know of it.
                return false;
            }
        }
        if c.iter().skip(1).step_by(2).all(Poly::is_zero) && self.in_squares(&c, v, &range, claim, depth) {
            return true;
        }
        // Each bound comes with whether the variable may reach it. The conditions are strict.
        let options = |number: &Option<Rat>, others: Vec<Bound>| {
            let numeric = number.iter().map(|end| (Some(Bound::number(end)), self.may_reach(v, end, claim)));
            let all = Vec::from_iter(others.into_iter().map(|bound| (Some(bound), false)).chain(numeric));
            if all.is_empty() { vec![(None, false)] } else { all }
        };
        let lower = options(low, lower);
        let upper = options(high, upper);
        for (low, may_reach_low) in &lower {
            for (high, may_reach_high) in upper.iter().filter(|high| low.is_some() || high.0.is_some()) {
                let in_t = swept(&c, low.as_ref(), high.as_ref());
                if self.prove_swept(v, &in_t, [*may_reach_low, *may_reach_high], claim, depth) {
                    return true;
                }
            }
        }
        match (&c[..], &self.field.generator(v).relation) {
            ([a, b], Some(relation)) if relation.index == 2 && relation.poly.degree(v) == 0 => {
                // a + b y has the sign of whichever term has the larger square.
                let excess = self.field.reduced(a.mul(a).sub(&b.mul(b).mul(&relation.poly)));
                let signed = match (low, high) {
                    (Some(low), _) if !low.is_negative() => Some(b.clone()),
                    (_, Some(high)) if *high <= Rat::ZERO => Some(b.neg()),
                    _ => None,
                };
                let mut outweighs = |term: Poly, excess: Poly| {
                    self.prove_all(v, &[term], Claim::NotNegative, depth) && self.prove_all(v, &[excess], claim, depth)
                };
                outweighs(a.clone(), excess.clone()) || signed.is_some_and(|b| outweighs(b, excess.neg()))
            }
            ([c, b, a], _) => {
                let discriminant = a.mul(c).scaled(&Int::Small(4)).sub(&b.mul(b));
                self.prove_all(v, &[a.clone(), c.clone()], Claim::NotNegative, depth)
                    && self.prove_all(v, &[discriminant], claim, depth)
            }
            _ => false,
        }
    }

    /// Sweeps the square of a variable whose odd powers are missing.
    fn in_squares(&mut self, c: &[Poly], v: usize, Range { low, high }: &Range, claim: Claim, depth: u32) -> bool {
        let least = low.iter().cloned().chain(high.iter().map(|high| -high)).fold(Rat::ZERO, Rat::max);
        let most = low.as_ref().zip(high.as_ref()).map(|(low, high)| low.abs().max(high.abs()));
        let may_reach =
            |size: &Rat| low.iter().chain(high).any(|end| end.abs() == *size && self.may_reach(v, end, claim));
        let may_reach_least = match least.is_zero() {
            true => claim == Claim::Positive && !self.field.has_no_zero(&self.field.variable(v)),
            false => may_reach(&least),
        };
        let may_reach = [may_reach_least, most.as_ref().is_some_and(may_reach)];
        let even = Vec::from_iter(c.iter().step_by(2).cloned());
        let square = |size: &Rat| Bound::number(&size.pow(2));
        self.prove_swept(
            v,
            &swept(&even, Some(&square(&least)), most.as_ref().map(square).as_ref()),
            may_reach,
            claim,
            depth,
        )
    }

    /// Returns the tightest numeric range of a variable, and its lower and upper bounds in other variables.
    fn bounds(&mut self, v: usize, claim: Claim) -> (Range, Vec<Bound>, Vec<Bound>) {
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
            } else if self.prove_all(v, std::slice::from_ref(slope), claim, 0) {
                lower.push(Bound(rest.neg(), slope.clone()));
            } else if self.prove_all(v, &[slope.neg()], claim, 0) {
                upper.push(Bound(rest.clone(), slope.neg()));
            }
        }
        (range, lower, upper)
    }

    /// Tries p = λ · condition + rest, with λ > 0 chosen to cancel a term. Then p is positive if the rest is not negative.
    fn subtract_condition(&mut self, p: &Poly, depth: u32) -> bool {
        let conditions = self.conditions.clone();
        let terms: Vec<(&Int, Vec<_>)> = p.terms().map(|(c, monomial)| (c, monomial.collect())).collect();
        conditions.iter().filter(|condition| condition.len() > 1).any(|condition| {
            condition.terms().any(|(d, monomial)| {
                let monomial: Vec<_> = monomial.collect();
                let matching = terms
                    .iter()
                    .find(|(c, other)| !other.is_empty() && *other == monomial && c.is_negative() == d.is_negative());
                matching.is_some_and(|(c, _)| {
                    self.prove(&p.scaled(&d.abs()).sub(&condition.scaled(&c.abs())), Claim::NotNegative, depth - 1)
                })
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

    #[test]
    fn no_zero_is_claimed_where_a_function_touches_zero() {
        for (condition, without_zero, with_zero) in [
            ("1", "x^2 + m^2", "(x - m)^2"),
            ("1", "2 + cos(x)", "1 + cos(x)"),
            ("1", "cosh(x) + x^2", "cosh(x - a) - 1"),
            ("1", "exp(x) + x^2", "1 - exp(-x^2)"),
            ("1", "x^2 + x + 1", "x^2 + sin(x)^2"),
            ("1", "a*(2 + sign(a))", "a + Abs(a)"),
            ("x", "1 - exp(-x^2)", "1 - cos(x)"),
            ("x", "sqrt(x)*sinh(x)", "1 + sin(x)"),
            ("x - 1", "log(x)*(x^2 - 1)", "x^2 - 4*x + 4"),
            ("1 - cos(x)", "sqrt(1 - cos(x))", "1 + cos(x)"),
        ] {
            let (field, values) = sample_field(condition, [without_zero, with_zero]);
            assert_eq!(values.map(|f| field.has_no_zero(&f)), [true, false], "{without_zero}, {with_zero}");
        }
    }
}
