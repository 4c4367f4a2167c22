//! Balls of scalars: the signs of constants, and the guard against relations that the normal form does not know.
//!
//! atan(x) + atan(1/x) - π/2 is a non-zero polynomial in its generators, yet zero for x > 0. Before anything that may
//! hide such a relation becomes a denominator, it is evaluated at points that satisfy the assumptions.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Atom, Scalar, ScalarField, lock};
use crate::budget::{guard, or_stop};
use crate::error::{Error, Result, excerpt};
use crate::expr::{Expr, Function};
use crate::poly::Poly;
use crate::program::points::{satisfying, start};
use crate::program::{Ball, Balls, FloatBall, FloatBalls, LANES, Lanes, Node, Program, Recorder};
use crate::ring::{Ring, Sign};

/// A value whose ball holds 0 with so many bits counts as zero at that point.
const BITS: usize = 1200;
/// The most bits that a proof of zero may take.
const MAX_PROOF_BITS: f64 = 200_000.0;

/// For each lane, the values of the free generators that the conditions hold, if they could be satisfied.
pub(super) type Points = Vec<Option<FxHashMap<usize, f64>>>;

/// A polynomial at the samples.
struct Sampled {
    /// Its real and imaginary parts.
    program: Program,
    /// The lanes in which the conditions hold, with the variables there.
    points: Vec<(usize, Vec<f64>)>,
    rough: Vec<FloatBall>,
}

/// Scalars as nodes. Symbols and unknown functions are the variables.
struct Recording<'a> {
    field: &'a ScalarField,
    recorder: Recorder,
    nodes: FxHashMap<usize, Node>,
    free: Vec<usize>,
}

impl<'a> Recording<'a> {
    fn new(field: &'a ScalarField) -> Self {
        Self { field, recorder: Recorder::new(&[]), nodes: FxHashMap::default(), free: Vec::new() }
    }

    fn generator(&mut self, v: usize) -> Node {
        if let Some(&known) = self.nodes.get(&v) {
            return known;
        }
        let generator = self.field.generator(v);
        let is_free = matches!(generator.atom, Atom::Symbol(_) | Atom::Unknown(_));
        let inner = generator.inner().next().filter(|_| !is_free).map_or(Node::ZERO, |a| self.scalar(a));
        let (ring, call) = (&self.recorder, |function, x| or_stop(self.recorder.call(function, x)));
        let node = match (&generator.atom, &generator.relation) {
            (Atom::Pi, _) => ring.of_leaf(&Expr::pi()),
            (Atom::ImaginaryUnit, _) => ring.of_leaf(&Expr::i()),
            (Atom::Cosine { hyperbolic, .. }, _) => {
                call(if *hyperbolic { Function::Cosh } else { Function::Cos }, inner)
            }
            (Atom::Sine { hyperbolic, .. }, _) => call(if *hyperbolic { Function::Sinh } else { Function::Sin }, inner),
            (Atom::Chord { angle, is_sine }, _) => {
                let angle = ring.mul(&ring.number(angle.clone()), &ring.of_leaf(&Expr::pi()));
                ring.mul(&ring.integer(2), &call(if *is_sine { Function::Sin } else { Function::Cos }, angle))
            }
            (Atom::Exp(_), _) => call(Function::Exp, inner),
            (Atom::Log(_), _) => call(Function::Log, call(Function::Abs, inner)),
            (Atom::Inverse { function, .. }, _) => call(*function, inner),
            (Atom::Sign(_), _) => call(Function::Sign, inner),
            (Atom::Root, Some(relation)) => ring.root(inner, relation.index),
            _ => ring.symbol(&v.to_string()),
        };
        self.free.extend(is_free.then_some(v));
        *self.nodes.entry(v).or_insert(node)
    }

    fn poly(&mut self, poly: &Poly) -> Node {
        let mut terms = Vec::with_capacity(poly.len());
        for (c, monomial) in poly.terms() {
            let product = monomial.fold(Node::ONE, |product, (v, e)| {
                let generator = self.generator(v);
                self.recorder.mul(&product, &or_stop(self.recorder.integer_power(generator, e as i32)))
            });
            terms.push((self.recorder.number(c.clone().into()), product));
        }
        self.recorder.dot(terms.iter().map(|(c, product)| (Sign::Plus, c, product)))
    }

    fn scalar(&mut self, a: &Scalar) -> Node {
        let field = self.field;
        let powers =
            a.powers.iter().map(|&(id, e)| (&field.factor(id).poly, e)).chain(a.poly.as_deref().map(|poly| (poly, 1)));
        powers.fold(self.recorder.number(a.coefficient.clone()), |product, (poly, e)| {
            let factor = self.poly(poly);
            self.recorder.mul(&product, &or_stop(self.recorder.integer_power(factor, e)))
        })
    }

    fn variables(&self, recorder: &Recorder) -> Vec<Node> {
        self.free.iter().map(|v| recorder.symbol(&v.to_string())).collect()
    }
}

impl ScalarField {
    /// Returns the ball of a real constant.
    pub(crate) fn constant_ball(&self, a: &Scalar) -> Option<Ball> {
        if !self.variables(a).iter().all(|&v| self.generator(v).constant && !self.generator(v).complex) {
            return None;
        }
        let mut recording = Recording::new(self);
        let node = recording.scalar(a);
        recording.recorder.ball(node, 0.0).ok()?.ok()
    }

    /// Returns whether the polynomial is zero, as far as balls can tell, at an arbitrary point where the assumptions hold.
    pub(super) fn vanishes_somewhere(&self, poly: &Poly) -> bool {
        self.zeros(poly).contains(&true)
    }

    /// Returns whether a = 0, or an error if it is 0 at every sample but no proof is known.
    pub(crate) fn decide_zero(&self, a: &Scalar) -> Result<bool> {
        let a = self.without_hidden_zeros(a);
        let above = a.powers.iter().filter(|power| power.1 > 0).map(|power| &self.factor(power.0).poly);
        let is_zero_everywhere =
            |poly: &Poly| Some(self.zeros(poly)).is_some_and(|zeros| !zeros.is_empty() && !zeros.contains(&false));
        if above.chain(a.poly.as_deref()).any(is_zero_everywhere) {
            let cause = format!(
                "it is not known whether {} is 0: no digit of it shows, but no proof is found",
                excerpt(self.present(&a))
            );
            return Err(Error::unsupported(cause).with_help("write it with fewer distinct roots and functions"));
        }
        Ok(self.is_zero(&a))
    }

    /// Returns for each sample at which it has a value whether the polynomial is zero there. There are none if it cannot be.
    fn zeros(&self, poly: &Poly) -> Vec<bool> {
        if poly.len() < 2 || self.is_independent(&poly.variables()) {
            return Vec::new();
        }
        let Some(Sampled { program, points, rough }) = self.sampled(poly) else { return Vec::new() };
        let is_zero = |(lane, point): &(usize, Vec<f64>)| {
            if rough.iter().any(|part| part.middle.0[*lane].abs() > part.radius.0[*lane]) {
                return Some(false);
            }
            let point: Vec<_> = point.iter().map(|&x| Ok(Ball::exact(x.into()))).collect();
            let mut verdict = None;
            for balls in Balls::rising(BITS) {
                let parts = or_stop(program.evaluate(balls, &point)).into_iter().collect::<Result<Vec<_>, _>>().ok()?;
                if parts.iter().any(|part| part.sign().is_some()) {
                    return Some(false);
                }
                verdict = parts.iter().all(|part| part.to_float().1 < 1e-100).then_some(true);
            }
            verdict
        };
        points.iter().filter_map(is_zero).collect()
    }

    /// Returns whether the polynomial is negative at a sample, so that no search for a proof is worth its time.
    pub(super) fn is_negative_somewhere(&self, poly: &Poly) -> bool {
        let Ok(Some(Sampled { points, rough, .. })) = guard(|| Ok(self.sampled(poly))) else { return false };
        let [re, im] = [&rough[0], &rough[1]];
        points.iter().any(|&(lane, _)| re.middle.0[lane] < -re.radius.0[lane] && im.middle.0[lane] == 0.0)
    }

    fn sampled(&self, poly: &Poly) -> Option<Sampled> {
        let mut recording = Recording::new(self);
        let node = recording.poly(poly);
        let (real, parts) = recording.recorder.parts(node).ok()?;
        let program = Program::new(&real, &recording.variables(&real), &parts);
        let points = if recording.free.is_empty() { Arc::new(vec![Some(FxHashMap::default())]) } else { self.points() };
        let value = |lane: usize, v: usize| {
            points
                .get(lane)
                .and_then(|point| point.as_ref()?.get(&v).copied())
                .unwrap_or_else(|| start(lane, 1000 + v as u64))
        };
        let rows: Vec<FloatBall> = recording
            .free
            .iter()
            .map(|&v| FloatBall::new(Lanes(std::array::from_fn(|lane| value(lane, v))), 0.0, |_| 0.0))
            .collect();
        let rough = or_stop(program.evaluate(FloatBalls, &rows));
        let lanes = (0..points.len().min(LANES)).filter(|&lane| points[lane].is_some());
        let points = lanes.map(|lane| (lane, recording.free.iter().map(|&v| value(lane, v)).collect())).collect();
        Some(Sampled { program, points, rough })
    }

    fn points(&self) -> Arc<Points> {
        let (conditions, known) = {
            let knowledge = lock(&self.knowledge);
            (knowledge.conditions.clone(), knowledge.samples.clone())
        };
        known.unwrap_or_else(|| {
            let mut recording = Recording::new(self);
            let nodes: Vec<Node> = conditions.iter().map(|condition| recording.poly(condition)).collect();
            let found =
                satisfying(&recording.recorder, &recording.variables(&recording.recorder), &nodes).unwrap_or_default();
            let named = |values: Vec<f64>| recording.free.iter().copied().zip(values).collect();
            lock(&self.knowledge)
                .samples
                .insert(Arc::new(found.into_iter().map(|point| point.map(named)).collect()))
                .clone()
        })
    }

    /// Returns the scalar without the terms whose coefficient is an algebraic number that is proved to be 0.
    pub(super) fn without_hidden_zeros(&self, a: &Scalar) -> Scalar {
        let is_algebraic = |v: usize| {
            self.generator(v).relation.as_ref().is_some_and(|relation| {
                self.is_number(&relation.poly) && !matches!(self.generator(v).atom, Atom::Sign(_))
            })
        };
        // Roots of distinct primes have no relation, and nor have chords alone.
        let has_root = |poly: &Poly| poly.variables().iter().any(|&v| matches!(self.generator(v).atom, Atom::Root));
        let is_nested = |v: &usize| {
            is_algebraic(*v)
                && self
                    .generator(*v)
                    .relation
                    .iter()
                    .any(|relation| relation.poly.len() > 1 || relation.poly.coefficient_bits() > 28)
        };
        let Some(poly) = a.poly.as_deref().filter(|poly| has_root(poly) && poly.variables().iter().any(is_nested))
        else {
            return a.clone();
        };
        let mut groups: BTreeMap<Vec<(usize, u32)>, Vec<Poly>> = BTreeMap::new();
        for (c, monomial) in poly.terms() {
            let (algebraic, rest): (Vec<_>, Vec<_>) = monomial.partition(|power| is_algebraic(power.0));
            groups.entry(rest).or_default().push(Poly::monomial(&algebraic).scaled(c));
        }
        let coefficients = groups.into_iter().map(|(monomial, terms)| (Poly::monomial(&monomial), Poly::sum(terms)));
        let kept = coefficients
            .filter(|(_, number)| !self.is_proved_zero(number))
            .map(|(monomial, number)| monomial.mul(&number));
        self.mul(&Scalar { poly: None, ..a.clone() }, &self.of_poly(Poly::sum(kept.collect())))
    }

    /// An algebraic integer of degree d whose conjugates are at most M in size is 0 or at least M^(1 - d), by its norm.
    fn is_proved_zero(&self, number: &Poly) -> bool {
        if !self.vanishes_somewhere(number) {
            return false;
        }
        let mut recording = Recording::new(self);
        let node = recording.poly(number);
        let degree: f64 = recording
            .nodes
            .keys()
            .filter_map(|&v| self.generator(v).relation.as_ref())
            .map(|r| f64::from(r.index))
            .product();
        let bits = degree * self.conjugate_bits(number) + 2.0;
        let is_below = |ball: &Result<Ball, _>| ball.as_ref().is_ok_and(|ball| ball.is_below(-(bits as i64)));
        let parts = recording.recorder.parts(node).ok().filter(|_| bits < MAX_PROOF_BITS);
        parts.is_some_and(|(real, parts)| {
            or_stop(Program::new(&real, &[], &parts).evaluate(Balls(3 * bits as usize + 256), &[])).iter().all(is_below)
        })
    }

    /// Returns a bound on log₂ of the conjugates of an algebraic integer.
    fn conjugate_bits(&self, number: &Poly) -> f64 {
        let of_generator = |v: usize| {
            let relation = self.generator(v).relation.as_ref().filter(|_| !self.is_chord(v));
            relation.map_or(f64::from(self.is_chord(v)), |r| self.conjugate_bits(&r.poly) / f64::from(r.index))
        };
        let sizes = number
            .terms()
            .map(|(c, monomial)| c.bits() as f64 + monomial.map(|(v, e)| f64::from(e) * of_generator(v)).sum::<f64>());
        sizes.fold(0.0, f64::max) + (number.len() as f64).log2()
    }

    /// Returns whether the generators are known to have no relation but their own: symbols, unknown functions, π, I, and
    /// the functions of distinct multiples of single symbols.
    fn is_independent(&self, variables: &[usize]) -> bool {
        let mut seen = Vec::new();
        variables.iter().all(|&v| {
            let (family, argument, pair) = match &self.generator(v).atom {
                Atom::Symbol(_) | Atom::Pi | Atom::ImaginaryUnit | Atom::Unknown(_) => return true,
                Atom::Cosine { argument, hyperbolic } => (*hyperbolic, argument, v),
                Atom::Sine { argument, hyperbolic } => (*hyperbolic, argument, v - 1),
                Atom::Exp(argument) => (true, argument, v),
                _ => return false,
            };
            let [(id, 1)] = argument.powers[..] else { return false };
            seen.push((family, id, pair));
            let alone = seen.iter().all(|other| (other.0, other.1) != (family, id) || other.2 == pair);
            argument.poly.is_none() && matches!(self.atom_of(id), Some(Atom::Symbol(_))) && alone
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::sample_field;

    #[test]
    fn a_zero_that_the_normal_form_misses_is_told_from_a_near_one() {
        let (field, [hidden, near]) =
            sample_field("1", ["sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2)", "sqrt(10^40 + 1) - 10^20"]);
        assert!(field.decide_zero(&hidden).unwrap() && !field.decide_zero(&near).unwrap());
    }
}
