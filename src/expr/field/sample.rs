//! Numeric values of scalars: the guard against relations that the normal form does not know.
//!
//! atan(x) + atan(1/x) - π/2 is a non-zero polynomial in its generators, yet zero for x > 0. Before anything that may
//! hide such a relation becomes a denominator, it is evaluated at points that satisfy the assumptions.

use std::sync::Arc;

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::{Atom, Scalar, ScalarField, lock};
use crate::poly::Poly;
use crate::ring::word::scramble;

const POINTS: usize = 12;
const ATTEMPTS: u64 = 400;

/// A sum that is this much smaller than its terms is taken for zero.
const CANCELLATION: f64 = 1e-12;

/// A point: each free generator has the value that its seed gives, which is `seed` unless it was drawn again.
struct Point<'a> {
    field: &'a ScalarField,
    seed: u64,
    redrawn: FxHashMap<usize, u64>,
    values: FxHashMap<usize, Complex64>,
}

impl<'a> Point<'a> {
    fn new(field: &'a ScalarField, seed: u64) -> Self {
        Self { field, seed, redrawn: FxHashMap::default(), values: FxHashMap::default() }
    }

    fn generator(&mut self, v: usize) -> Complex64 {
        if let Some(&known) = self.values.get(&v) {
            return known;
        }
        let generator = self.field.generator(v);
        let value = match (&generator.atom, &generator.relation) {
            (Atom::Pi, _) => std::f64::consts::PI.into(),
            (Atom::ImaginaryUnit, _) => Complex64::I,
            (Atom::Cosine { argument, hyperbolic }, _) => {
                (if *hyperbolic { Complex64::cosh } else { Complex64::cos })(self.scalar(argument))
            }
            (Atom::Sine { argument, hyperbolic }, _) => {
                (if *hyperbolic { Complex64::sinh } else { Complex64::sin })(self.scalar(argument))
            }
            (Atom::Exp(argument), _) => self.scalar(argument).exp(),
            (Atom::Log(f), _) => self.scalar(f).norm().ln().into(),
            (Atom::Inverse { function, argument, .. }, _) => function.real(self.scalar(argument).re).into(),
            (Atom::Sign(f), _) => self.scalar(f).re.signum().into(),
            (Atom::Root, Some(relation)) => {
                (self.scalar(&relation.radicand) + Complex64::ZERO).powf(1.0 / f64::from(relation.index))
            }
            _ => {
                let bits = scramble(scramble(*self.redrawn.get(&v).unwrap_or(&self.seed)) ^ v as u64);
                let uniform = (bits >> 11) as f64 / (1_u64 << 53) as f64 * 2.0 - 1.0;
                (uniform * [1.0, 1.0, 3.0, 8.0][bits as usize % 4]).into()
            }
        };
        self.values.insert(v, value);
        value
    }

    /// Returns the value, and the sum of the sizes of the terms.
    fn poly(&mut self, poly: &Poly) -> (Complex64, f64) {
        poly.terms().fold((Complex64::ZERO, 0.0), |(sum, size), (c, monomial)| {
            let term = monomial.fold(Complex64::from(c.to_f64()), |term, (v, e)| term * self.generator(v).powu(e));
            (sum + term, size + term.norm())
        })
    }

    fn scalar(&mut self, a: &Scalar) -> Complex64 {
        let start = a.poly.as_ref().map_or(1.0.into(), |poly| self.poly(poly).0) * a.coefficient.to_f64();
        a.powers.iter().fold(start, |product, &(id, e)| product * self.poly(&self.field.factor(id).poly).0.powi(e))
    }

    /// Draws the variables of violated conditions again until all conditions hold. Returns whether they do.
    fn satisfy(&mut self, conditions: &[Poly]) -> bool {
        (0..ATTEMPTS).any(|attempt| {
            let Some(violated) = conditions.iter().find(|condition| self.poly(condition).0.re <= 0.0) else {
                return true;
            };
            let mut open = violated.variables();
            while let Some(v) = open.pop() {
                let generator = self.field.generator(v);
                if self.redrawn.insert(v, scramble(self.seed) ^ attempt) != Some(scramble(self.seed) ^ attempt) {
                    let inner = generator.atom.arguments().iter().chain(generator.relation.iter().map(|r| &r.radicand));
                    open.extend(inner.flat_map(|a| self.field.variables(a)));
                }
            }
            self.values.clear();
            false
        })
    }
}

impl ScalarField {
    /// Returns the value of a real constant.
    pub(crate) fn constant_value(&self, a: &Scalar) -> Option<f64> {
        let is_real_constant = |&v: &usize| self.generator(v).constant && !self.generator(v).complex;
        self.variables(a).iter().all(is_real_constant).then(|| Point::new(self, 0).scalar(a).re)
    }

    /// Returns whether the polynomial is numerically zero at an arbitrary point where the assumptions hold.
    pub(super) fn vanishes_somewhere(&self, poly: &Poly) -> bool {
        if poly.len() < 2 || self.is_independent(&poly.variables()) {
            return false;
        }
        let (conditions, known) = {
            let knowledge = lock(&self.knowledge);
            (knowledge.conditions.clone(), knowledge.samples.clone())
        };
        let usable = |&seed: &u64| Point::new(self, seed).satisfy(&conditions);
        let seeds = known.unwrap_or_else(|| Arc::new((1..=2 * POINTS as u64).filter(usable).take(POINTS).collect()));
        lock(&self.knowledge).samples = Some(seeds.clone());
        let vanishes = |&&seed: &&u64| {
            let mut point = Point::new(self, seed);
            point.satisfy(&conditions);
            let (value, size) = point.poly(poly);
            // Large hyperbolic functions cancel to rounding noise without any relation between them.
            let is_large = |v: usize| {
                matches!(self.generator(v).atom, Atom::Cosine { hyperbolic: true, .. })
                    && point.generator(v).norm() > 100.0
            };
            value.norm() < CANCELLATION * size && !poly.variables().into_iter().any(is_large)
        };
        // One such point may be a coincidence, as where exponentials of very different sizes nearly cancel.
        seeds.iter().filter(vanishes).count() >= 2.min(seeds.len()).max(1)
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
