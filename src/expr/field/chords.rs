//! Roots of unity, by their cosines and sines.
//!
//! All rational multiples of π are multiples of one angle θ. The chord y = 2 cos θ is a generator that obeys its minimal
//! polynomial. So is 2 sin θ, unless it is a polynomial in y. Numbers in these stay reduced polynomials, and so cancel.

use super::{Atom, Relation, Scalar, ScalarField, lock};
use crate::error::Result;
use crate::poly::{Poly, cyclotomic};
use crate::ring::rat::Rat;
use crate::ring::{Field, Ring};

/// The highest degree of y. Beyond it, an angle is a generator with no relation.
const MAX_DEGREE: u32 = 128;

/// The angle θ/π, and the generator of its chord.
#[derive(Clone)]
pub(super) struct Turn(Rat, usize);

/// Returns the order of exp(iπ q).
fn order(q: &Rat) -> Option<u32> {
    (q * &Rat::ratio(1, 2)).den.small().filter(|&n| n < 20 * i64::from(MAX_DEGREE)).map(|n| n as u32)
}

/// Returns the sequence that starts with two values and goes on by x(k + 1) = y x(k) - x(k - 1), as cosines and sines do.
fn multiples(first: Poly, second: Poly, times_y: impl Fn(&Poly) -> Poly) -> impl Iterator<Item = Poly> {
    std::iter::successors(Some((first, second)), move |(a, b)| Some((b.clone(), times_y(b).sub(a)))).map(|pair| pair.0)
}

impl ScalarField {
    pub(super) fn is_chord(&self, v: usize) -> bool {
        matches!(self.generator(v).atom, Atom::Chord { .. })
    }

    /// Returns the angle of which q π is a multiple, unless q is left to square roots or has too high an order.
    fn turn(&self, q: &Rat) -> Option<Turn> {
        let mut registry = lock(&self.registry);
        let known = registry.turn.clone();
        let (own, other) = (order(q)?, known.as_ref().and_then(|turn| order(&turn.0)).unwrap_or(1));
        // The roots of 2 and 3 are new to the field of the chord, or else must be written in it.
        if 24 % own == 0 && [3, 8].iter().all(|p| own % p != 0 || other % p != 0) {
            return None;
        }
        let unit = known.as_ref().map_or(q.abs(), |turn| turn.0.gcd(q));
        let n = order(&unit).filter(|&n| cyclotomic::degree(n) <= 2 * MAX_DEGREE)?;
        if known.as_ref().is_some_and(|turn| turn.0 == unit) || registry.frozen && known.is_some() {
            return known.filter(|turn| turn.0 == unit);
        }
        // Φₙ(z) = zᵈ Ψ(z + 1/z), and Ψ is the minimal polynomial.
        let (v, d) = (self.generators.count(), cyclotomic::degree(n) / 2);
        let (y, halves) = (Poly::variable(v), cyclotomic::polynomial(n, v).dense(v).split_off(d as usize));
        let sums = multiples(Poly::constant(2_i64.into()), y.clone(), |x| x.mul(&y)).zip(&halves).skip(1);
        let minimal = sums.fold(halves[0].clone(), |sum, (chord, c)| sum.add(&chord.mul(c)));
        let relation = |index, poly| Some(Relation { index, poly, radicand: self.one() });
        let chord = |is_sine| Atom::Chord { angle: unit.clone(), is_sine };
        self.adjoin_related(chord(false), relation(d, Poly::monomial(&[(v, d)]).sub(&minimal)));
        if n % 4 != 0 {
            self.adjoin_related(chord(true), relation(2, self.reduced(Poly::constant(4_i64.into()).sub(&y.mul(&y)))));
        }
        (registry.stale, registry.turn) = (true, Some(Turn(unit, v)));
        registry.turn.clone()
    }

    /// Returns the cosine and the sine of q π.
    pub(super) fn of_rational_angle(&self, q: &Rat) -> Option<(Scalar, Scalar)> {
        let Turn(unit, v) = self.turn(q)?;
        let (n, y) = (order(&unit)?, Poly::variable(v));
        let k = |q: &Rat| {
            (0..n as usize).find(|&k| (&(&(&unit * &(k as i64).into()) - q) * &Rat::ratio(1, 2)).den.is_one())
        };
        let at = |first: Poly, second: Poly, q: &Rat| {
            let chord = multiples(first, second, |x| self.reduced(x.mul(&y))).nth(k(q)?)?;
            Some(self.of_poly(chord).scaled(&Rat::ratio(1, 2)))
        };
        let cosine = |q: &Rat| at(Poly::constant(2_i64.into()), y.clone(), q);
        let sine =
            if n % 4 == 0 { cosine(&(q - &Rat::ratio(1, 2))) } else { at(Poly::zero(), Poly::variable(v + 1), q) };
        cosine(q).zip(sine)
    }

    /// Returns the scalar with all its factors that are numbers in chords multiplied out, and none below the line.
    pub(super) fn with_one_number(&self, a: &Scalar) -> Result<Scalar> {
        let is_number = |poly: &Poly| poly.variables().iter().any(|&v| self.is_chord(v)) && self.is_number(poly);
        let (numbers, others) = a.powers.iter().partition::<Vec<_>, _>(|power| is_number(&self.factor(power.0).poly));
        numbers.into_iter().try_fold(Scalar { powers: others.into(), ..a.clone() }, |product, (id, e)| {
            let number = self.of_poly(self.factor(id).poly.clone());
            Ok(self.mul(&product, &self.pow(&if e < 0 { self.inverse(&number)? } else { number }, e.unsigned_abs())))
        })
    }
}
