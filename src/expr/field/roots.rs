//! Rational powers. Only what is proved positive leaves a root; the rest keeps its absolute value or stays under it.

use num_integer::Integer;

use super::arithmetic::merged;
use super::{Atom, Powers, Scalar, ScalarField, lock, small_exponent};
use crate::error::{Error, Result};
use crate::ring::int::Int;
use crate::ring::rat::Rat;
use crate::ring::{Ring, Sign};

/// Integers are split by trial division up to here. What remains is kept whole, or as the square that it is.
pub(super) const TRIAL_BOUND: i64 = 1 << 14;

/// Returns the factors of a non-zero fraction's absolute value, with their exponents.
pub(crate) fn prime_powers(q: &Rat, trial_bound: i64) -> Vec<(Int, i32)> {
    let mut powers = Vec::new();
    for (mut rest, sign) in [(q.num.abs(), 1), (q.den.clone(), -1)] {
        for p in (2..trial_bound).map(Int::from) {
            if &p * &p > rest {
                break;
            }
            let mut e = 0;
            while let Some(quotient) = rest.divide_exactly(&p) {
                crate::budget::checkpoint();
                (rest, e) = (quotient, e + sign);
            }
            powers.extend((e != 0).then_some((p, e)));
        }
        let root = Int::from(rest.big().sqrt());
        powers.extend((!rest.is_one()).then(|| if &root * &root == rest { (root, 2 * sign) } else { (rest, sign) }));
    }
    powers
}

impl ScalarField {
    /// Returns the principal value of a^`exponent`.
    pub(crate) fn power(&self, a: &Scalar, exponent: &Rat) -> Result<Scalar> {
        let (numerator, _) = (small_exponent(&exponent.num)?, small_exponent(&exponent.den)?);
        if exponent.den.is_one() || self.is_zero(a) {
            return self.integer_power(a, numerator);
        }
        let a = self.with_sines(a);
        let mut result = self.one();
        for (p, e) in prime_powers(&a.coefficient, TRIAL_BOUND) {
            result = self.mul(&result, &self.positive_power(&Scalar::number(p), &(exponent * &i64::from(e).into()))?);
        }
        // Write a as a product of powers of absolute values, times a rest whose sign is open.
        let mut rest = Scalar::number(a.coefficient.sign().value());
        for &(id, e) in &a.powers {
            let f = Scalar::of_powers([(id, 1)]);
            let has_sign =
                |power: &(u32, i32)| matches!(self.atom_of(power.0), Some(Atom::Sign(g)) if g.powers == f.powers);
            let outside = match self.atom_of(id) {
                Some(Atom::Sign(_)) => 0,
                _ if self.factor(id).complex => 0,
                _ if e % 2 == 0 || a.powers.iter().any(has_sign) || self.sign(&f).is_some() => e,
                _ => e - 1,
            };
            rest.powers = merged(&rest.powers, &[(id, e - outside)], 1);
            if outside != 0 {
                let sign = self.signum(&f)?;
                result = self.mul(
                    &result,
                    &self.positive_power(&self.mul(&f, &sign), &(exponent * &i64::from(outside).into()))?,
                );
                if outside % 2 != 0 {
                    rest = Scalar {
                        owner: 0,
                        coefficient: &rest.coefficient * &sign.coefficient,
                        powers: merged(&rest.powers, &sign.powers, 1),
                        poly: None,
                    };
                }
            }
        }
        let signs_squared: Powers = rest
            .powers
            .iter()
            .filter(|p| matches!(self.atom_of(p.0), Some(Atom::Sign(_))))
            .map(|p| (p.0, p.1 / 2 * 2))
            .collect();
        rest.powers = merged(&rest.powers, &signs_squared, -1);
        if rest.powers.iter().any(|power| power.1 < 0) {
            return Err(Error::unsupported("a root of a complex denominator is not supported"));
        }
        if self.sign(&rest) == Some(Sign::Minus) {
            if exponent.den != Int::Small(2) {
                let error = Error::new(
                    crate::ErrorKind::Ambiguous,
                    "this root of a negative value has a real and a complex reading",
                );
                return Err(error.with_help("take the root of the absolute value, and write the sign in front"));
            }
            result = self.mul(&result, &self.integer_power(&self.imaginary_unit(), numerator)?);
            rest = self.neg(&rest);
        }
        Ok(if rest.powers.is_empty() { result } else { self.mul(&result, &self.root(&rest, exponent)?) })
    }

    /// Returns a power of a prime or of the absolute value of a factor.
    fn positive_power(&self, a: &Scalar, exponent: &Rat) -> Result<Scalar> {
        let single = if let ([(id, 1)], true) = (&a.powers[..], a.coefficient.is_one()) { Some(*id) } else { None };
        let frozen = lock(&self.registry).frozen;
        match single.map(|id| (self.atom_of(id), self.relation_of(id))) {
            _ if exponent.den.is_one() => self.integer_power(a, small_exponent(&exponent.num)?),
            Some((Some(Atom::Exp(argument)), _)) if !frozen => self.exp(&argument.scaled(exponent)),
            Some((Some(Atom::Root), Some(r))) => self.root(&r.radicand, &(exponent / &i64::from(r.index).into())),
            _ => self.root(a, exponent),
        }
    }

    /// Returns the power through one generator for the radicand, which is a product of factors with no denominator.
    fn root(&self, radicand: &Scalar, exponent: &Rat) -> Result<Scalar> {
        let needed = small_exponent(&exponent.den)? as u32;
        let same = |r: &super::Relation| {
            r.radicand.powers == radicand.powers && r.radicand.coefficient == radicand.coefficient
        };
        let roots = self.generators.iter().filter(|(_, g)| matches!(g.atom, Atom::Root));
        let finest = roots.filter_map(|(v, g)| g.relation.as_ref().filter(|r| same(r)).map(|r| (r.index, v))).max();
        let index = finest.map_or(needed, |(index, _)| index.lcm(&needed));
        let frozen = lock(&self.registry).frozen;
        let v = match finest {
            Some((known, v)) if known == index => v,
            Some((known, v)) if frozen => return self.root(&self.variable(v), &(exponent * &i64::from(known).into())),
            _ => {
                small_exponent(&i64::from(index).into())?;
                lock(&self.registry).stale |= finest.is_some();
                self.adjoin(Atom::Root, Some((index, radicand.clone())))
            }
        };
        self.integer_power(&self.variable(v), small_exponent(&(exponent * &i64::from(index).into()).num)?)
    }
}

#[cfg(test)]
mod tests {
    use super::super::sample_field;
    use crate::ring::Ring;

    #[test]
    fn roots_are_principal() {
        for texts in [
            ["sqrt(8*x^2)", "-2*sqrt(2)*x"],
            ["sqrt(-4)", "2*I"],
            ["sqrt(2)*2^(1/3)", "32^(1/6)"],
            ["sqrt(x^4 + x^2)", "-x*sqrt(1 + x^2)"],
        ] {
            let (field, [a, b]) = sample_field("-x", texts);
            assert!(field.is_zero(&field.sub(&a, &b)), "{texts:?}");
        }
    }
}
