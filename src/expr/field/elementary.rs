//! Trigonometric and hyperbolic functions, exponentials, logarithms and inverse functions in terms of generators.

use std::collections::BTreeMap;

use super::arithmetic::merged;
use super::roots::{TRIAL_BOUND, prime_powers};
use super::{Atom, Powers, Scalar, ScalarField, lock, small_exponent};
use crate::budget::MAX_EXPONENT;
use crate::error::{Error, Result};
use crate::expr::Function;
use crate::ring::rat::Rat;
use crate::ring::{Field, Ring, Sign};

/// Two angles share a base only if neither is more than this multiple of it, and a sum is expanded only up to so many
/// terms. Beyond that, generators stay apart, and only the numeric guard on divisors knows of their relation.
const MAX_MULTIPLE: i64 = 64;
const MAX_TERMS: usize = 6;

/// A rational linear combination of products of factors, sorted by the products.
type Combination = Vec<(Powers, Rat)>;

/// A cosine and a sine, or their hyperbolic forms.
type Pair = (Scalar, Scalar);

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Circular,
    Hyperbolic,
    Exponential,
}

/// The generator for `unit` times a direction, whose first coefficient is 1.
pub(super) struct Base {
    family: Family,
    direction: Combination,
    unit: Rat,
    generator: usize,
}

impl ScalarField {
    /// Returns the terms of a Laurent polynomial, or else the whole scalar as one term.
    fn terms(&self, a: &Scalar) -> Combination {
        let a = self.mul(
            &self.settled(a.coefficient.clone(), a.powers.clone()),
            &Scalar { poly: a.poly.clone(), ..self.one() },
        );
        let denominator: Powers = a.powers.iter().copied().filter(|power| power.1 < 0).collect();
        if denominator.iter().any(|power| self.factor(power.0).generator.is_none()) {
            let whole = self.factored(&a);
            return vec![(whole.powers, whole.coefficient)];
        }
        let mut terms = Combination::new();
        for (c, monomial) in self.numerator(&a).terms() {
            let powers: Powers = monomial.map(|(v, e)| (self.generator(v).factor, e as i32)).collect();
            terms.push((merged(&powers, &denominator, 1), Rat::new(c.clone(), a.coefficient.den.clone())));
        }
        terms.sort();
        terms
    }

    fn of_terms(&self, terms: &[(Powers, Rat)]) -> Scalar {
        self.sum(&terms.iter().map(|(powers, q)| self.settled(q.clone(), powers.clone())).collect::<Vec<_>>())
    }

    /// Returns the generator that the term is, to the first power.
    fn single_atom(&self, term: &Powers) -> Option<&Atom> {
        if let [(id, 1)] = term[..] { self.atom_of(id) } else { None }
    }

    /// Returns the term divided by I, if it has that factor.
    fn imaginary_part(&self, (term, q): &(Powers, Rat)) -> Option<Scalar> {
        let unit = term.iter().find(|power| matches!(self.atom_of(power.0), Some(Atom::ImaginaryUnit)))?;
        Some(self.settled(q.clone(), merged(term, &[*unit], -1)))
    }

    /// Returns the generator of which the combination is an integer multiple, and that multiple.
    fn base(&self, family: Family, terms: &[(Powers, Rat)]) -> Result<(usize, i32)> {
        let q = &terms[0].1;
        let direction: Combination = terms.iter().map(|(term, c)| (term.clone(), c / q)).collect();
        let mut registry = lock(&self.registry);
        let is_constant = terms.iter().flat_map(|term| &term.0).all(|power| self.factor(power.0).depends == 0);
        let limit = Rat::from(match family {
            Family::Exponential => MAX_EXPONENT / 10,
            _ if registry.keeps_angles && is_constant => 2,
            _ => MAX_MULTIPLE,
        });
        let near = |base: &Base| &q.abs().max(base.unit.clone()) / &base.unit.gcd(q) <= limit;
        let found =
            registry.bases.iter().position(|base| base.family == family && base.direction == direction && near(base));
        let unit = found.map_or_else(|| q.abs(), |k| registry.bases[k].unit.gcd(q));
        let multiple = small_exponent(&(q / &unit).num)?;
        if let Some(k) = found {
            if registry.bases[k].unit == unit {
                return Ok((registry.bases[k].generator, multiple));
            }
            registry.bases.remove(k);
            registry.stale = true;
        }
        let (argument, hyperbolic) = (self.of_terms(&direction).scaled(&unit), family == Family::Hyperbolic);
        let generator = if family == Family::Exponential {
            self.adjoin(Atom::Exp(argument), None)
        } else {
            let v = self.adjoin(Atom::Cosine { argument: argument.clone(), hyperbolic }, None);
            let square = self.factored(&self.sub(&self.pow(&self.variable(v), 2), &self.one()));
            self.adjoin(
                Atom::Sine { argument, hyperbolic },
                Some((2, if hyperbolic { square } else { self.neg(&square) })),
            );
            v
        };
        registry.bases.push(Base { family, direction, unit, generator });
        Ok((generator, multiple))
    }

    /// Returns the pair of a sum. The sum stays one angle as long as its terms occur in no other.
    fn pair(&self, family: Family, terms: &[(Powers, Rat)]) -> Result<Pair> {
        let Some((_, q)) = terms.first() else { return Ok((self.one(), self.zero())) };
        let direction: Combination = terms.iter().map(|(term, c)| (term.clone(), c / q)).collect();
        let mut registry = lock(&self.registry);
        let overlaps = |base: &Base| base.direction.iter().any(|(term, _)| terms.iter().any(|other| other.0 == *term));
        let clashes = |base: &&Base| base.family == family && base.direction != direction && overlaps(base);
        let rivals: Vec<Combination> =
            registry.bases.iter().filter(clashes).map(|base| base.direction.clone()).collect();
        for rival in rivals.iter().filter(|rival| rival.len().max(terms.len()) <= MAX_TERMS) {
            registry.stale |= rival.len() > 1;
            registry.bases.retain(|base| base.family != family || base.direction != *rival || rival.len() == 1);
            registry.shared.extend(rival.iter().chain(terms).map(|(term, _)| term.clone()));
        }
        let expand =
            (2..=MAX_TERMS).contains(&terms.len()) && terms.iter().any(|(term, _)| registry.shared.contains(term));
        drop(registry);
        if expand {
            return Ok(self.add_angles(family, &self.pair(family, &terms[..1])?, &self.pair(family, &terms[1..])?));
        }
        let (v, multiple) = self.base(family, terms)?;
        Ok(self.multiple_angle(family, (self.variable(v), self.variable(v + 1)), multiple))
    }

    fn add_angles(&self, family: Family, (c, s): &Pair, (d, t): &Pair) -> Pair {
        let sign = if family == Family::Hyperbolic { Sign::Plus } else { Sign::Minus };
        (
            self.dot([(Sign::Plus, c, d), (sign, s, t)].into_iter()),
            self.dot([(Sign::Plus, s, d), (Sign::Plus, c, t)].into_iter()),
        )
    }

    fn multiple_angle(&self, family: Family, (c, s): Pair, multiple: i32) -> Pair {
        let step = (c, if multiple < 0 { self.neg(&s) } else { s });
        (1..multiple.abs()).fold(step.clone(), |sum, _| self.add_angles(family, &sum, &step))
    }

    /// Returns cos(kπ/12), from cos(π/12) = (√6 + √2)/4 and its like.
    fn cos_of_twelfths(&self, k: i64) -> Result<Scalar> {
        const QUARTERS: [&[(i64, i64)]; 7] =
            [&[(4, 1)], &[(1, 6), (1, 2)], &[(2, 3)], &[(2, 2)], &[(2, 1)], &[(1, 6), (-1, 2)], &[]];
        let k = ((k.rem_euclid(24) + 12) % 24 - 12).abs();
        let term =
            |&(c, n): &(i64, i64)| Ok(self.power(&Scalar::number(n), &Rat::ratio(1, 2))?.scaled(&Rat::ratio(c, 4)));
        let value = self.sum(&QUARTERS[k.min(12 - k) as usize].iter().map(term).collect::<Result<Vec<_>>>()?);
        Ok(if k > 6 { self.neg(&value) } else { value })
    }

    /// Returns √(`one` + `square` · x²).
    fn hypotenuse(&self, one: i64, square: i64, x: &Scalar) -> Result<Scalar> {
        self.power(&self.add(&self.integer(one), &self.mul(x, x).scaled(&square.into())), &Rat::ratio(1, 2))
    }

    /// Returns the pair of an inverse function of the family, in closed form.
    fn undo(&self, family: Family, (term, q): &(Powers, Rat)) -> Result<Option<Pair>> {
        let multiple = q.integer().filter(|k| k.unsigned_abs() <= MAX_MULTIPLE as u64);
        let (Some(Atom::Inverse { function, argument: x, .. }), Some(k)) = (self.single_atom(term), multiple) else {
            return Ok(None);
        };
        let square = if family == Family::Circular { -1 } else { 1 };
        let pair = match (function, family == Family::Circular) {
            (Function::Asin, true) | (Function::Asinh, false) => (self.hypotenuse(1, square, x)?, x.clone()),
            (Function::Acos, true) | (Function::Acosh, false) => (x.clone(), self.hypotenuse(-square, square, x)?),
            (Function::Atan, true) | (Function::Atanh, false) => {
                let cosine = self.inverse(&self.hypotenuse(1, -square, x)?)?;
                (cosine.clone(), self.mul(x, &cosine))
            }
            _ => return Ok(None),
        };
        Ok(Some(self.multiple_angle(family, pair, k as i32)))
    }

    pub(super) fn cos_sin(&self, a: &Scalar) -> Result<Pair> {
        let (mut sum, mut plain) = ((self.one(), self.zero()), Combination::new());
        for term in self.terms(a) {
            let multiple = Some(&term.1).filter(|_| matches!(self.single_atom(&term.0), Some(Atom::Pi)));
            let part = if let Some(pair) = multiple.and_then(|q| self.of_rational_angle(q)) {
                pair
            } else if let Some(k) = multiple.and_then(|q| (q * &12.into()).integer()) {
                (self.cos_of_twelfths(k)?, self.cos_of_twelfths(6 - k % 24)?)
            } else if let Some(x) = self.imaginary_part(&term) {
                self.cosh_sinh(&x).map(|(c, s)| (c, self.mul(&s, &self.imaginary_unit())))?
            } else if let Some(pair) = self.undo(Family::Circular, &term)? {
                pair
            } else {
                plain.push(term);
                continue;
            };
            sum = self.add_angles(Family::Circular, &sum, &part);
        }
        Ok(self.add_angles(Family::Circular, &sum, &self.pair(Family::Circular, &plain)?))
    }

    pub(super) fn cosh_sinh(&self, a: &Scalar) -> Result<Pair> {
        let terms = self.terms(a);
        let is_special = |term: &(Powers, Rat)| {
            let special_atom = matches!(self.single_atom(&term.0), Some(Atom::Log(_) | Atom::Inverse { .. }));
            special_atom || self.imaginary_part(term).is_some() || lock(&self.registry).exponential.contains(&term.0)
        };
        if !terms.iter().any(is_special) {
            return self.pair(Family::Hyperbolic, &terms);
        }
        let [up, down] = [self.exp(a)?, self.exp(&self.neg(a))?].map(|x| x.scaled(&Rat::ratio(1, 2)));
        Ok((self.add(&up, &down), self.sub(&up, &down)))
    }

    pub(super) fn exp(&self, a: &Scalar) -> Result<Scalar> {
        let (mut product, mut angles, mut bases) = (self.one(), Vec::new(), BTreeMap::new());
        for term in self.terms(a) {
            let factor = if let Some(angle) = self.imaginary_part(&term) {
                angles.push(angle);
                continue;
            } else if let Some(Atom::Log(f)) = self.single_atom(&term.0) {
                // The factors of one base come together again, since only their product may be known to be positive.
                let base = bases.entry(term.1.abs()).or_insert_with(|| self.one());
                *base = if term.1.is_negative() { self.quotient(base, f)? } else { self.mul(base, f) };
                continue;
            } else if let Some(Atom::Inverse { function: Function::LambertW, argument, .. }) = self.single_atom(&term.0)
            {
                let exponential = self.quotient(argument, &Scalar::of_powers(term.0.clone()))?;
                self.assume_positive(&exponential);
                self.power(&exponential, &term.1)?
            } else if let Some((c, s)) = self.undo(Family::Hyperbolic, &term)? {
                self.add(&c, &s)
            } else {
                let mut registry = lock(&self.registry);
                let before = registry.bases.len();
                registry
                    .bases
                    .retain(|base| base.family != Family::Hyperbolic || base.direction.iter().all(|t| t.0 != term.0));
                registry.stale |= registry.bases.len() < before;
                if !registry.exponential.contains(&term.0) {
                    registry.exponential.push(term.0.clone());
                }
                drop(registry);
                let (v, multiple) = self.base(Family::Exponential, &[term])?;
                Scalar::of_powers([(self.generator(v).factor, multiple)])
            };
            product = self.mul(&product, &factor);
        }
        for (exponent, base) in bases {
            product = self.mul(&product, &self.power(&self.mul(&base, &self.signum(&base)?), &exponent)?);
        }
        if angles.is_empty() {
            return Ok(product);
        }
        let (c, s) = self.cos_sin(&self.sum(&angles))?;
        Ok(self.mul(&product, &self.add(&c, &self.mul(&s, &self.imaginary_unit()))))
    }

    /// Returns log |a| as a sum of the logarithms of primes and factors.
    pub(super) fn log_abs(&self, a: &Scalar) -> Scalar {
        let a = self.with_sines(a);
        let of_atom = |f: Scalar| {
            let known = self
                .find(|g| matches!(&g.atom, Atom::Log(g) if g.powers == f.powers && g.coefficient == f.coefficient));
            self.variable(known.unwrap_or_else(|| self.adjoin(Atom::Log(f), None)))
        };
        let of_primes = prime_powers(&a.coefficient, TRIAL_BOUND)
            .into_iter()
            .map(|(p, e)| of_atom(Scalar::number(p)).scaled(&i64::from(e).into()));
        let of_factor = |&(id, e): &(u32, i32)| {
            let log = match (self.atom_of(id), self.relation_of(id)) {
                (Some(Atom::Exp(argument)), _) => argument.clone(),
                (Some(Atom::Root | Atom::Sign(_)), Some(r)) => {
                    self.log_abs(&r.radicand).scaled(&Rat::ratio(1, r.index.into()))
                }
                _ => of_atom(Scalar::of_powers([(id, 1)])),
            };
            log.scaled(&i64::from(e).into())
        };
        self.sum(&of_primes.chain(a.powers.iter().map(of_factor)).collect::<Vec<_>>())
    }

    pub(super) fn inverse_function(&self, function: Function, x: &Scalar) -> Result<Scalar> {
        use Function::*;
        if self.is_complex(x) {
            return Err(Error::unsupported(format!("{} of a complex value is not supported", function.name())));
        }
        if let Some(value) = self.special_value(function, x)? {
            return Ok(value);
        }
        let find = |f: Function, x: &Scalar| {
            self.find(|g| matches!(&g.atom, Atom::Inverse { function, argument, .. } if *function == f && self.equal(argument, x)))
        };
        // One generator serves ±x, and the inverse sine and cosine together.
        let quarter_turn = || self.pi().scaled(&Rat::ratio(1, 2));
        let relatives: &[Function] = if matches!(function, Asin | Acos) { &[Asin, Acos] } else { &[function] };
        for (&f, sign) in relatives.iter().flat_map(|f| [(f, crate::ring::Sign::Plus), (f, crate::ring::Sign::Minus)]) {
            if let Some(v) =
                find(f, &sign.apply(self, x.clone())).filter(|_| !matches!(f, Acosh | LambertW) || sign.value() == 1)
            {
                let odd = sign.apply(
                    self,
                    if f == Acos { self.sub(&quarter_turn(), &self.variable(v)) } else { self.variable(v) },
                );
                return Ok(if function == Acos { self.sub(&quarter_turn(), &odd) } else { odd });
            }
        }
        let (one, square) = match function {
            Atan | Asinh => (1, 1),
            Acosh => (-1, 1),
            _ => (1, -1),
        };
        let radicand = self.add(&self.integer(one), &self.mul(x, x).scaled(&square.into()));
        let slope = match function {
            _ if function != Atanh && self.variables(x).iter().all(|&v| self.generator(v).constant) => self.zero(),
            Atan | Atanh => self.inverse(&radicand)?,
            LambertW => self.inverse(x)?,
            Erf => {
                let scale = self.power(&self.pi(), &Rat::ratio(-1, 2))?.scaled(&2.into());
                self.mul(&scale, &self.exp(&self.neg(&self.mul(x, x)))?)
            }
            Acos => self.neg(&self.power(&radicand, &Rat::ratio(-1, 2))?),
            _ => self.power(&radicand, &Rat::ratio(-1, 2))?,
        };
        Ok(self.variable(self.adjoin(Atom::Inverse { function, argument: x.clone(), slope }, None)))
    }

    /// Returns the value if it is a multiple of π/12: guessed in floats, then checked exactly.
    fn special_value(&self, function: Function, x: &Scalar) -> Result<Option<Scalar>> {
        let Some(twelfths) = self.constant_ball(x).map(|x| function.real(x.to_float().0) * 12.0 / std::f64::consts::PI)
        else {
            return Ok(None);
        };
        if !matches!(function, Function::Asin | Function::Acos | Function::Atan) {
            return Ok(self.equal(x, &self.integer((function == Function::Acosh).into())).then(|| self.zero()));
        } else if !twelfths.is_finite() || (twelfths - twelfths.round()).abs() > 1e-6 {
            return Ok(None);
        }
        let angle = self.pi().scaled(&Rat::ratio(twelfths.round() as i64, 12));
        let (c, s) = self.cos_sin(&angle)?;
        let exact = match function {
            Function::Asin => self.equal(&s, x),
            Function::Acos => self.equal(&c, x),
            _ => self.equal(&s, &self.mul(x, &c)),
        };
        Ok(exact.then_some(angle))
    }
}

#[cfg(test)]
mod tests {
    use super::super::sample_field;
    use crate::ring::Ring;

    #[test]
    fn angles_and_exponents_share_their_bases() {
        for texts in [
            ["sin(x/2)^2", "(1 - cos(x))/2"],
            ["cos(x + pi/2)", "-sin(x)"],
            ["exp(x/2)*exp(x/3)", "exp(5*x/6)"],
            ["log(12*x)", "2*log(2) + log(3) + log(x)"],
        ] {
            let (field, [a, b]) = sample_field("x", texts);
            assert!(field.is_zero(&field.sub(&a, &b)), "{texts:?}");
        }
    }
}
