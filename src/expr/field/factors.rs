//! The table of known factors: trial division, and how new factors enter.

use std::cell::OnceCell;
use std::sync::atomic::Ordering::Relaxed;

use super::arithmetic::merged;
use super::{Atom, Factor, Powers, Scalar, ScalarField, exponent_in, lock};
use crate::charpoly;
use crate::matrix::Matrix;
use crate::poly::image::Image;
use crate::poly::{IntegerPolys, Poly};
use crate::ring::int::Int;
use crate::ring::{Integers, Ring};

/// Norms are not formed beyond these sizes. A cancellation may then be missed, but no value changes.
const MAX_NORM_TERMS: usize = 200;
const MAX_NORM_INDEX: u32 = 8;
const MAX_NORM_STEPS: usize = 5;

impl Factor {
    fn image(&self) -> &Image {
        self.screen.get_or_init(|| self.poly.image(self.degrees[0].0))
    }
}

impl ScalarField {
    /// Moves every power of the candidates from `poly` to `outer`. Returns whether a relation was needed for it.
    pub(super) fn extract(&self, outer: &mut Scalar, poly: &mut Poly, candidates: &[u32]) -> bool {
        let mut images: Vec<(usize, Image)> = Vec::new();
        let (mut bounds, mut used_relation) = (None, false);
        for &id in candidates {
            let factor = self.factor(id);
            while factor.generator.is_none() && factor.pieces.get().is_none() && poly.len() > 1 {
                let bounds = bounds.get_or_insert_with(|| poly.degree_bounds());
                let fits = factor.degrees.iter().all(|(v, d)| bounds.iter().any(|(w, bound)| v == w && bound >= d));
                let plain = if fits { screened_quotient(poly, factor, &mut images) } else { None };
                if let Some(quotient) = plain {
                    *poly = quotient;
                } else if let Some((content, quotient)) = self.algebraic_quotient(poly, factor, outer.exponent(id)) {
                    (*poly, used_relation) = (quotient, true);
                    outer.coefficient = &outer.coefficient / &content.into();
                    *bounds = poly.degree_bounds();
                } else {
                    break;
                }
                outer.powers = merged(&outer.powers, &[(id, 1)], 1);
                images.clear();
            }
        }
        used_relation
    }

    /// Returns k and k · poly / factor, if a relation makes the factor a divisor, as 2 + sin divides 3 + cos².
    fn algebraic_quotient(&self, poly: &Poly, factor: &Factor, exponent: i32) -> Option<(Int, Poly)> {
        // A quotient that is no shorter is only taken where it cancels a denominator.
        let (cofactor, norm) =
            factor.algebraic.then(|| factor.conjugate.get_or_init(|| self.conjugate(&factor.poly)))?.as_ref()?;
        let (content, norm) = norm.clone().into_primitive();
        if norm.is_constant() {
            return None;
        }
        let quotient = self.reduced(poly.mul(cofactor)).divide_exactly(&norm)?;
        (exponent < 0 || quotient.len() < poly.len()).then_some((content, quotient))
    }

    /// Returns a cofactor whose product with `poly` is free of algebraic generators and not zero, and that product.
    pub(super) fn conjugate(&self, poly: &Poly) -> Option<(Poly, Poly)> {
        let (mut cofactor, mut norm, mut steps) = (Poly::one(), poly.clone(), 0);
        let algebraic = |v: usize| self.generator(v).relation.as_ref().map(|relation| (v, relation.index));
        while let Some((v, n)) = norm.variables().into_iter().rev().find_map(algebraic) {
            steps += 1;
            let is_last = norm.variables().len() == 1 && self.is_chord(v);
            if !is_last
                && (norm.len() > MAX_NORM_TERMS * (1 + usize::from(self.is_number(&norm)))
                    || n > MAX_NORM_INDEX
                    || steps > MAX_NORM_STEPS)
            {
                return None;
            }
            // The first column of the adjugate of the multiplication by `norm` on 1, y, …, yⁿ⁻¹.
            let columns: Vec<_> = (0..n).map(|j| self.reduced(norm.mul(&Poly::monomial(&[(v, j)]))).dense(v)).collect();
            let a = Matrix::from_fn(n as usize, n as usize, |i, j| columns[j].get(i).cloned().unwrap_or(Poly::zero()));
            let adjugate = if is_last {
                let whole = a.map(|x| x.coefficients().first().map_or_else(Default::default, |c| c.big().into_owned()));
                crate::budget::spend((n as usize).pow(4));
                charpoly::bareiss::adjugate(&Integers, &whole)?.0.map(|x| Poly::constant(x.clone().into()))
            } else {
                charpoly::division_free_adjugate(&IntegerPolys, &a).ok()?
            };
            let step = Poly::assemble(v, (0..n).map(|i| (i, adjugate[(i as usize, 0)].clone())));
            (cofactor, norm) = (self.reduced(cofactor.mul(&step)), self.reduced(norm.mul(&step)));
        }
        (!norm.is_zero()).then_some((cofactor, norm))
    }

    /// Returns the scalar as a product of known factors, adding to the table what it lacks.
    pub(crate) fn factored(&self, a: &Scalar) -> Scalar {
        let outer = self.settled(a.coefficient.clone(), a.powers.clone());
        let Some(poly) = &a.poly else { return outer };
        let known = self.factors.iter().filter(|(_, factor)| factor.generator.is_none()).map(|(id, _)| id as u32);
        let rest = self.normalized(self.one(), Poly::clone(poly), known.collect());
        let mut result = self.mul(&outer, &Scalar { poly: None, ..rest });
        let Some(poly) = rest.poly else { return result };
        if let Some(pieces) = self.factor_in_sines(&poly).or_else(|| self.factor_of_root(&poly)) {
            return pieces.iter().fold(result, |product, piece| self.mul(&product, &self.factored(piece)));
        }
        let (pieces, is_irreducible) = poly.factor_or_keep();
        self.has_unsplit_factor.fetch_or(!is_irreducible, Relaxed);
        for (piece, e) in pieces {
            result.powers = merged(&result.powers, &self.register(piece), e as i32);
        }
        self.settled(result.coefficient, result.powers)
    }

    /// Returns proper factors that show once cos² is written as 1 - sin², as those of 5 - cos² + 4 sin do.
    fn factor_in_sines(&self, poly: &Poly) -> Option<Vec<Scalar>> {
        let sines = poly.variables().into_iter().filter(|&v| matches!(self.generator(v).atom, Atom::Sine { .. }));
        let is_even = |p: &Poly, v| p.degree(v) > 0 && p.exponents(v).all(|e| e % 2 == 0);
        let swapped =
            sines.fold(poly.clone(), |p, v| if is_even(&p, v - 1) { self.without_cosine_squares(&p, v) } else { p });
        if swapped == *poly {
            return None;
        }
        let (content, primitive) = swapped.into_primitive();
        let pieces = primitive.factor().into_iter().flat_map(|(piece, e)| vec![self.of_poly(piece); e as usize]);
        Some(pieces.chain([Scalar::number(content)]).collect::<Vec<_>>()).filter(|pieces| pieces.len() > 2)
    }

    /// Splits off a root ρ that divides the polynomial only through its relation, as in 2ρ² + Mρ with ρ² = x² + y².
    fn factor_of_root(&self, poly: &Poly) -> Option<Vec<Scalar>> {
        poly.variables().into_iter().filter(|&v| matches!(self.generator(v).atom, Atom::Root)).find_map(|v| {
            let relation = self
                .generator(v)
                .relation
                .as_ref()
                .filter(|r| r.poly.variables().iter().any(|&w| self.generator(w).relation.is_none()))?;
            let lowered = |(e, part): (u32, Poly)| {
                if e > 0 {
                    Some((e - 1, part))
                } else {
                    Some((relation.index - 1, part.divide_exactly(&relation.poly)?))
                }
            };
            let parts = poly.collect(v).into_iter().map(lowered).collect::<Option<Vec<_>>>()?;
            Some(vec![self.variable(v), self.of_poly(Poly::assemble(v, parts))])
        })
    }

    /// Returns the polynomial with the square of the cosine written through the sine, which is generator `sine`.
    pub(super) fn without_cosine_squares(&self, poly: &Poly, sine: usize) -> Poly {
        let square = Poly::monomial(&[(sine, 2)]);
        let hyperbolic = matches!(self.generator(sine).atom, Atom::Sine { hyperbolic: true, .. });
        let square = if hyperbolic { Poly::one().add(&square) } else { Poly::one().sub(&square) };
        Poly::assemble(
            sine - 1,
            poly.collect(sine - 1).into_iter().map(|(e, part)| (e % 2, part.mul(&square.pow(e / 2)))),
        )
    }

    /// Enters a result of `Poly::factor`, splitting it and the known factors until all are coprime.
    fn register(&self, mut poly: Poly) -> Powers {
        let _growing = lock(&self.growth);
        let (mut powers, variables, image) = (Powers::new(), poly.variables(), OnceCell::new());
        for id in 0..self.factors.count() as u32 {
            let known = self.factor(id);
            // Neither has a content, so a common factor holds all variables of both, and shows in any one of them.
            let is_alike = known.degrees.iter().map(|degree| &degree.0).eq(&variables);
            if known.generator.is_some() || known.pieces.get().is_some() || !is_alike {
                continue;
            }
            let (of_known, of_poly) = (known.image(), image.get_or_init(|| poly.image(variables[0])));
            if of_known.degree() == known.degrees[0].1 as usize && of_poly.gcd(of_known).degree() == 0 {
                continue;
            }
            let common = poly.gcd(&known.poly);
            if common.is_constant() {
                continue;
            }
            poly = poly.cofactor(&common);
            let rest = known.poly.cofactor(&common);
            let piece = if rest.is_constant() { id } else { self.push_factor(common, None) };
            if piece != id {
                known.pieces.get_or_init(|| [(piece, 1), (self.push_factor(rest, None), 1)].into_iter().collect());
            }
            powers = merged(&powers, &[(piece, 1)], 1);
        }
        if poly.is_constant() { powers } else { merged(&powers, &[(self.push_factor(poly, None), 1)], 1) }
    }

    /// Returns the factored scalar with (1 - cos)(1 + cos) turned back into sin², against the normal form.
    pub(crate) fn with_sines(&self, a: &Scalar) -> Scalar {
        let mut a = self.factored(a);
        for v in self.variables(&a).into_iter().filter(|&v| matches!(self.generator(v).atom, Atom::Cosine { .. })) {
            let sine = self.generator(v + 1);
            let Some(square) = sine.relation.as_ref().map(|relation| &relation.radicand) else { continue };
            let times = common_power(&a.powers, &square.powers);
            a.coefficient = &a.coefficient * &square.coefficient.pow(-times);
            a.powers = merged(&merged(&a.powers, &square.powers, -times), &[(sine.factor, 2)], times);
        }
        a
    }
}

/// Returns how often the `part` is contained in `powers`, above or below the line.
pub(super) fn common_power(powers: &[(u32, i32)], part: &[(u32, i32)]) -> i32 {
    let counts = part.iter().map(|&(id, e)| exponent_in(powers, id) / e);
    counts.reduce(|a, b| if a.signum() == b.signum() { a.signum() * a.abs().min(b.abs()) } else { 0 }).unwrap_or(0)
}

/// Divides, unless one modular image already shows that there would be a remainder.
fn screened_quotient(poly: &Poly, factor: &Factor, images: &mut Vec<(usize, Image)>) -> Option<Poly> {
    if poly.len() > 8 {
        let v = factor.degrees[0].0;
        let position = images.iter().position(|image| image.0 == v).unwrap_or_else(|| {
            images.push((v, poly.image(v)));
            images.len() - 1
        });
        if !images[position].1.may_be_multiple_of(factor.image()) {
            return None;
        }
    }
    poly.divide_exactly(&factor.poly)
}

#[cfg(test)]
mod tests {
    use super::super::sample_field;

    #[test]
    fn known_factors_stay_coprime() {
        let (field, [a, b]) = sample_field("1", ["x^4 - y^4", "x^3 - x^2*y - x*y^2 + y^3"]);
        let [a, b] = [a, b].map(|x| field.factored(&x));
        assert_eq!((a.powers.len(), b.powers.iter().map(|power| power.1).sum::<i32>()), (3, 3));
        assert!(a.poly.is_none() && b.powers.iter().all(|power| a.exponent(power.0) == 1));
    }
}
