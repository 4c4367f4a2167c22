//! Sums and products of scalars.

use std::borrow::Cow;
use std::sync::{Arc, LazyLock};

use super::{Powers, Scalar, ScalarField, exponent_in};
use crate::budget;
use crate::error::{Error, Result};
use crate::poly::Poly;
use crate::ring::int::Int;
use crate::ring::rat::Rat;
use crate::ring::{DivideByInteger, ExactDivision, Field, Ring, Sign};

static ONE: LazyLock<Poly> = LazyLock::new(Poly::one);

/// Exponents may grow this far in the course of a computation.
const MAX_POWER: i64 = 1 << 20;

/// A product of more factors than this may have thousands of terms.
const MANY_FACTORS: usize = 16;

/// Returns a · b^`times` on the level of exponents.
pub(super) fn merged(a: &[(u32, i32)], b: &[(u32, i32)], times: i32) -> Powers {
    let (mut result, mut a) = (Powers::new(), a.iter().copied().peekable());
    for &(id, e) in b {
        result.extend(std::iter::from_fn(|| a.next_if(|power| power.0 < id)));
        let sum =
            i64::from(a.next_if(|power| power.0 == id).map_or(0, |power| power.1)) + i64::from(e) * i64::from(times);
        if sum.abs() > MAX_POWER {
            budget::stop(Error::limit(format!("an exponent outgrows the limit of {MAX_POWER}")));
        }
        result.extend((sum != 0).then_some((id, sum as i32)));
    }
    result.extend(a);
    result
}

/// One product of a sum, after what all the products share has been taken out.
struct Term<'a> {
    /// The exponents of the factors that are no single generators.
    exponents: Vec<u32>,
    scale: Int,
    left: Cow<'a, Poly>,
    right: &'a Poly,
}

impl ScalarField {
    /// Returns the product of the powers, with split factors replaced and the relations applied to generators.
    pub(super) fn settled(&self, mut coefficient: Rat, mut powers: Powers) -> Scalar {
        let mut k = 0;
        while let Some(&(id, e)) = powers.get(k) {
            k += 1;
            if let Some(pieces) = self.factor(id).pieces.get() {
                (powers, k) = (merged(&merged(&powers, &[(id, e)], -1), pieces, e), 0);
            } else if let Some(relation) = self.relation_of(id).filter(|relation| e < 0 || e >= relation.index as i32) {
                let (n, times) = (relation.index as i32, e.div_euclid(relation.index as i32));
                coefficient = &coefficient * &relation.radicand.coefficient.pow(times);
                (powers, k) = (merged(&merged(&powers, &[(id, n)], -times), &relation.radicand.powers, times), 0);
            }
        }
        Scalar { coefficient, poly: None, powers, owner: 0 }
    }

    fn is_algebraic(&self, poly: &Poly) -> bool {
        self.first_algebraic.get().is_some() && poly.variables().iter().any(|&v| self.generator(v).relation.is_some())
    }

    /// Returns the polynomial reduced by the relations, from the last generator down.
    pub(crate) fn reduced(&self, mut poly: Poly) -> Poly {
        let (Some(&first), mut below) = (self.first_algebraic.get(), usize::MAX) else { return poly };
        loop {
            let mut candidates = poly.degree_bounds().into_iter().rev().filter(|(v, _)| (first..below).contains(v));
            let excess = |(v, bound)| self.generator(v).relation.as_ref().filter(|r| bound >= r.index).map(|r| (v, r));
            let Some((v, relation)) = candidates.find_map(excess) else { return poly };
            below = v;
            if relation.poly.degree(v) > 0 {
                poly = poly.pseudo_remainder(v, &Poly::monomial(&[(v, relation.index)]).sub(&relation.poly)).0;
                continue;
            }
            let parts = poly.collect(v);
            let rewritten =
                |e: u32| relation.poly.pow(e / relation.index).mul(&Poly::monomial(&[(v, e % relation.index)]));
            let powers: Vec<Poly> = parts.iter().map(|(e, _)| rewritten(*e)).collect();
            poly = Poly::dot(&parts.iter().zip(&powers).map(|((_, a), b)| (Int::ONE, a, b)).collect::<Vec<_>>());
        }
    }

    /// Returns the normal form of `outer` · `poly`, trying the `candidates` as divisors. `outer` has no polynomial.
    pub(super) fn normalized(&self, mut outer: Scalar, poly: Poly, mut candidates: Vec<u32>) -> Scalar {
        let mut poly = self.reduced(poly);
        loop {
            if poly.is_zero() {
                return self.zero();
            }
            let (chords, others) =
                poly.remove_monomial().into_iter().partition::<Vec<_>, _>(|power| self.is_chord(power.0));
            let found = Vec::from_iter(others.into_iter().map(|(v, e)| (self.generator(v).factor, e as i32)));
            if !chords.is_empty() {
                poly = poly.mul(&Poly::monomial(&chords));
            }
            let (content, primitive) = poly.into_primitive();
            outer = self.settled(&outer.coefficient * &content.into(), merged(&outer.powers, &found, 1));
            poly = primitive;

            // A root outside may meet the same root inside, and their product may then cancel against a denominator.
            let meets = |&&(id, e): &&(u32, i32)| {
                let relation = self.relation_of(id).zip(self.factor(id).generator);
                relation.is_some_and(|(relation, v)| poly.degree(v) + e as u32 >= relation.index)
            };
            if let Some(&(id, e)) = outer.powers.iter().find(meets) {
                outer.powers = merged(&outer.powers, &[(id, e)], -1);
                poly = self.reduced(poly.mul(&self.factor(id).poly.pow(e as u32)));
                candidates.extend(self.relation_of(id).iter().flat_map(|r| &r.radicand.powers).map(|power| power.0));
                continue;
            }
            // Only a division that uses a relation can leave a content behind.
            if !self.extract(&mut outer, &mut poly, &std::mem::take(&mut candidates)) {
                return Scalar { poly: (!poly.is_constant()).then(|| Arc::new(poly)), ..outer };
            }
        }
    }

    /// Returns a polynomial in the generators as a scalar.
    pub(crate) fn of_poly(&self, poly: Poly) -> Scalar {
        self.normalized(self.one(), poly, Vec::new())
    }

    /// Returns the expanded product of the coefficient's numerator, the polynomial and the positive powers.
    pub(crate) fn numerator(&self, a: &Scalar) -> Poly {
        let start = a.poly.as_deref().unwrap_or(&ONE).scaled(&a.coefficient.num);
        let positive = a.powers.iter().filter(|power| power.1 > 0);
        positive.fold(start, |product, &(id, e)| self.reduced(product.mul(&self.factor(id).poly.pow(e as u32))))
    }

    /// Returns Σ ± a b. The polynomials of the operands need not be normalised.
    pub(super) fn combine(&self, products: &[(Sign, &Scalar, &Scalar)]) -> Scalar {
        let outer = |&(sign, a, b): &(Sign, &Scalar, &Scalar)| {
            let coefficient = &a.coefficient * &b.coefficient;
            self.settled(if sign == Sign::Plus { coefficient } else { -&coefficient }, merged(&a.powers, &b.powers, 1))
        };
        let outers: Vec<Scalar> = products.iter().map(outer).collect();
        let mut ids: Vec<u32> = outers.iter().flat_map(|a| &a.powers).map(|power| power.0).collect();
        ids.sort_unstable();
        ids.dedup();
        let lowest = |&id: &u32| Some((id, outers.iter().map(|a| a.exponent(id)).min()?)).filter(|power| power.1 != 0);
        let mut shared = Scalar::of_powers(ids.iter().filter_map(lowest));
        shared.coefficient = outers.iter().fold(Rat::ZERO, |gcd, a| gcd.gcd(&a.coefficient));
        ids.retain(|&id| self.factor(id).generator.is_none());

        let mut terms = Vec::with_capacity(products.len());
        for ((_, a, b), outer) in products.iter().zip(&outers) {
            let excess = merged(&outer.powers, &shared.powers, -1);
            let monomial: Vec<_> =
                excess.iter().filter_map(|&(id, e)| Some((self.factor(id).generator?, e as u32))).collect();
            let mut polys = [a, b].map(|x| x.poly.as_deref().unwrap_or(&ONE));
            polys.sort_by_key(|poly| poly.len());
            terms.push(Term {
                exponents: ids.iter().map(|&id| exponent_in(&excess, id) as u32).collect(),
                scale: &(&outer.coefficient.num / &shared.coefficient.num)
                    * &(&shared.coefficient.den / &outer.coefficient.den),
                left: if monomial.is_empty() {
                    Cow::Borrowed(polys[0])
                } else {
                    Cow::Owned(polys[0].mul(&Poly::monomial(&monomial)))
                },
                right: polys[1],
            });
        }
        terms.sort_by(|a, b| b.exponents.cmp(&a.exponents));
        let sum = self.horner(&terms, &ids, 0);
        self.normalized(shared, sum, ids)
    }

    /// Returns Σ ± a b, after adding neighbours whose sum is a product again, as in 1 - c₁² - s₁² c₂² - s₁² s₂² c₃².
    fn telescoped(&self, products: &[(Sign, &Scalar, &Scalar)]) -> Scalar {
        let is_short = |x: &Scalar| x.poly.as_ref().is_none_or(|poly| poly.len() <= 2);
        if !products.iter().all(|(_, a, b)| is_short(a) && is_short(b)) {
            return self.combine(products);
        }
        let weight = |powers: &[(u32, i32)], size: fn(i32) -> i32| -> i32 {
            powers.iter().filter(|power| self.factor(power.0).generator.is_none()).map(|power| size(power.1)).sum()
        };
        let (one, mut kept) = (self.one(), Vec::<Scalar>::new());
        let mut terms = Vec::from_iter(products.iter().map(|(sign, a, b)| sign.apply(self, self.mul(a, b))));
        terms.sort_by_key(|term| weight(&term.powers, |e| e));
        for mut term in terms {
            while let Some(last) =
                kept.last().filter(|last| weight(&merged(&last.powers, &term.powers, -1), i32::abs) <= 4)
            {
                let sum = self.combine(&[(Sign::Plus, last, &one), (Sign::Plus, &term, &one)]);
                if !is_short(&sum) {
                    break;
                }
                let known = (0..self.factors.count() as u32).collect();
                term = sum.poly.as_deref().map_or(sum.clone(), |poly| {
                    self.normalized(Scalar { poly: None, ..sum.clone() }, poly.clone(), known)
                });
                kept.pop();
            }
            kept.extend((!self.is_zero(&term)).then_some(term));
        }
        if kept.is_empty() {
            self.zero()
        } else {
            self.combine(&Vec::from_iter(kept.iter().map(|term| (Sign::Plus, term, &one))))
        }
    }

    /// Returns the sum of the sorted terms, multiplying by each factor from `level` on as seldom as Horner's rule does.
    fn horner(&self, terms: &[Term], ids: &[u32], level: usize) -> Poly {
        if let [term] = terms {
            let times_power = |product: Poly, k: usize| self.times_factor(product, ids[k], term.exponents[k]);
            return (level..ids.len()).fold(term.left.scaled(&term.scale), times_power).mul(term.right);
        }
        let Some(level) = (level..ids.len()).find(|&k| terms.iter().any(|term| term.exponents[k] > 0)) else {
            return Poly::dot(
                &terms.iter().map(|term| (term.scale.clone(), &*term.left, term.right)).collect::<Vec<_>>(),
            );
        };
        let (mut sum, mut pending) = (Poly::zero(), terms[0].exponents[level]);
        for group in terms.chunk_by(|a, b| a.exponents[level] == b.exponents[level]) {
            let exponent = group[0].exponents[level];
            sum = self.times_factor(sum, ids[level], pending - exponent).add(&self.horner(group, ids, level + 1));
            pending = exponent;
        }
        self.times_factor(sum, ids[level], pending)
    }

    fn times_factor(&self, poly: Poly, id: u32, exponent: u32) -> Poly {
        let factor = self.factor(id);
        match exponent {
            _ if poly.is_zero() => poly,
            0..=3 => (0..exponent).fold(poly, |product, _| product.mul(&factor.poly)),
            _ => poly.mul(&self.reduced(factor.poly.pow(exponent))),
        }
    }

    fn product(&self, a: &Scalar, b: &Scalar) -> Scalar {
        if self.is_zero(a) || self.is_zero(b) {
            return self.zero();
        } else if let Some(q) = a.as_number() {
            return b.scaled(q);
        } else if let Some(q) = b.as_number() {
            return a.scaled(q);
        }
        let mut outer = self.settled(&a.coefficient * &b.coefficient, merged(&a.powers, &b.powers, 1));
        let denominators =
            |of: &Scalar| of.powers.iter().filter(|power| power.1 < 0).map(|power| power.0).collect::<Vec<_>>();
        // Cancel crosswise first, while the polynomials are still short.
        let mut polys = Vec::new();
        for (x, other) in [(a, b), (b, a)] {
            if let Some(mut poly) = x.poly.as_deref().cloned() {
                self.extract(&mut outer, &mut poly, &denominators(other));
                polys.push(poly);
            }
        }
        let Some(product) = polys.into_iter().reduce(|p, q| p.mul(&q)) else { return outer };
        let candidates = if self.is_algebraic(&product) { denominators(&outer) } else { Vec::new() };
        self.normalized(outer, product, candidates)
    }

    fn sum_of_products(&self, products: &[(Sign, &Scalar, &Scalar)]) -> Scalar {
        match products {
            [] => self.zero(),
            [(sign, a, b)] => sign.apply(self, self.mul(a, b)),
            products if products.iter().all(|(_, a, b)| a.as_number().and(b.as_number()).is_some()) => {
                Scalar::number(Rat::dot(products.iter().map(|(sign, a, b)| (*sign, &a.coefficient, &b.coefficient))))
            }
            products
                if products.len() > 4
                    && products.iter().any(|(_, a, b)| a.powers.len() + b.powers.len() > MANY_FACTORS) =>
            {
                self.telescoped(products)
            }
            products => self.combine(products),
        }
    }

    pub(crate) fn sum(&self, terms: &[Scalar]) -> Scalar {
        let one = self.one();
        self.dot(terms.iter().map(|term| (Sign::Plus, term, &one)))
    }

    pub(crate) fn quotient(&self, a: &Scalar, b: &Scalar) -> Result<Scalar> {
        Ok(self.mul(a, &self.inverse(b)?))
    }

    /// Returns an integer power, kept in factors.
    pub(crate) fn integer_power(&self, a: &Scalar, exponent: i32) -> Result<Scalar> {
        let base = match exponent {
            0 => return Ok(self.one()),
            1 => return Ok(a.clone()),
            ..0 => self.inverse(a)?,
            _ if a.poly.as_ref().is_some_and(|poly| self.is_number(poly) || self.vanishes_somewhere(poly)) => a.clone(),
            _ => self.factored(a),
        };
        Ok(match base.poly {
            None => self.settled(base.coefficient.pow(exponent.abs()), merged(&[], &base.powers, exponent.abs())),
            Some(_) => self.pow(&base, exponent.unsigned_abs()),
        })
    }

    /// Returns whether the polynomial is an algebraic number, such as 1 + √2.
    pub(super) fn is_number(&self, poly: &Poly) -> bool {
        let is_algebraic_number =
            |v| self.is_chord(v) || self.generator(v).relation.as_ref().is_some_and(|r| self.is_number(&r.poly));
        poly.variables().into_iter().all(is_algebraic_number)
    }
}

impl Ring for ScalarField {
    type Element = Scalar;

    fn integer(&self, k: i64) -> Scalar {
        Scalar::number(k)
    }

    fn add(&self, a: &Scalar, b: &Scalar) -> Scalar {
        let one = self.one();
        self.dot([(Sign::Plus, a, &one), (Sign::Plus, b, &one)].into_iter())
    }

    fn neg(&self, a: &Scalar) -> Scalar {
        self.admit(a);
        Scalar { coefficient: -&a.coefficient, ..a.clone() }
    }

    fn mul(&self, a: &Scalar, b: &Scalar) -> Scalar {
        self.admit(a);
        self.admit(b);
        self.owned(self.product(a, b))
    }

    fn is_zero(&self, a: &Scalar) -> bool {
        a.coefficient.is_zero()
    }

    fn dot<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Scalar, &'a Scalar)>) -> Scalar {
        let products = Vec::from_iter(terms.filter(|(_, a, b)| !self.is_zero(a) && !self.is_zero(b)));
        products.iter().flat_map(|(_, a, b)| [a, b]).for_each(|a| self.admit(a));
        self.owned(self.sum_of_products(&products))
    }

    fn is_costly(&self) -> bool {
        true
    }

    fn term_count(&self, a: &Scalar) -> usize {
        a.poly.as_ref().map_or(0, |poly| poly.len()) + 2
    }
}

impl DivideByInteger for ScalarField {
    fn divide_by_integer(&self, a: &Scalar, k: u32) -> Option<Scalar> {
        (k != 0).then(|| a.scaled(&Rat::ratio(1, k.into())))
    }
}

impl ExactDivision for ScalarField {
    fn divide_exactly(&self, a: &Scalar, b: &Scalar) -> Option<Scalar> {
        self.quotient(a, b).ok()
    }
}

impl Field for ScalarField {
    fn inverse(&self, a: &Scalar) -> Result<Scalar> {
        crate::budget::guard(|| {
            self.admit(a);
            Ok(())
        })?;
        let a = &self.without_hidden_zeros(a);
        if self.is_zero(a) {
            return Err(Error::division_by_zero());
        }
        let outer = Scalar { poly: None, ..a.clone() };
        if let Some((cofactor, norm)) = a.poly.as_ref().filter(|p| self.is_number(p)).and_then(|p| self.conjugate(p)) {
            let rest = self.inverse(&outer.scaled(&norm.coefficients()[0].clone().into()))?;
            return Ok(self.mul(&self.of_poly(cofactor), &rest));
        }
        let positive = a.powers.iter().filter(|power| power.1 > 0).map(|power| &self.factor(power.0).poly);
        if positive.chain(a.poly.as_deref()).any(|poly| self.vanishes_somewhere(poly)) {
            let cause = "division by an expression that is zero, numerically, on all or part of the domain";
            let error = Error::new(crate::ErrorKind::DivisionByZero, cause);
            return Err(error.with_help("restrict the domain, or write the expression in a simpler form"));
        }
        let a = self.factored(a);
        Ok(self.owned(self.settled(a.coefficient.recip(), merged(&[], &a.powers, -1))))
    }

    fn pivot_quality(&self, a: &Scalar) -> f64 {
        if self.is_zero(&self.without_hidden_zeros(a)) { f64::NEG_INFINITY } else { -(a.size() as f64) }
    }
}

#[cfg(test)]
mod tests {
    use super::super::sample_field;
    use crate::ring::Ring;

    #[test]
    fn fractions_cancel() {
        for texts in [
            ["1/(x - 1) - 1/(x + 1)", "2/(x^2 - 1)"],
            ["(x^3 - y^3)/(x - y)", "x^2 + x*y + y^2"],
            ["1/(1 + I)", "(1 - I)/2"],
        ] {
            let (field, [a, b]) = sample_field("1", texts);
            assert!(field.is_zero(&field.sub(&a, &b)), "{texts:?}");
        }
    }
}
