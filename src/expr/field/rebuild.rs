//! A scalar from its values modulo primes, at a cost that follows its own size.
//!
//! On a random line it is a fraction in one variable, which shows the power of each known factor and the degree of the
//! rest. That rest is a polynomial, and is interpolated. The result is checked at a fresh point, modulo a fresh prime.

use super::{Scalar, ScalarField};
use crate::poly::image::Image;
use crate::poly::{Poly, interpolate};
use crate::program::Residues;
use crate::ring::Ring;
use crate::ring::montgomery::Montgomery;
use crate::ring::rat::Rat;

/// The most values on the line, which bounds the degrees of numerator and denominator together.
const MAX_VALUES: usize = 4096;

/// Returns the values at points, each of which has an entry for every generator.
pub(crate) type Values<'a> = dyn Fn(Montgomery, &[Vec<u64>]) -> Vec<u64> + Sync + 'a;

impl ScalarField {
    /// Returns the generators, if they are all symbols.
    pub(crate) fn free_symbols(&self) -> Option<Vec<usize>> {
        let count = self.generators().count();
        (0..count).all(|v| matches!(self.generator(v).atom, super::Atom::Symbol(_))).then(|| Vec::from_iter(0..count))
    }

    /// Returns the value at a point that has an entry for every generator. A pole gives 0.
    pub(crate) fn residue_at(&self, a: &Scalar, field: Montgomery, point: &[u64]) -> u64 {
        let mut sides = [field.of_int(&a.coefficient.num), field.of_int(&a.coefficient.den)];
        let factors = a.powers.iter().map(|&(id, e)| (&self.factor(id).poly, e));
        for (poly, e) in factors.chain(a.poly.as_deref().map(|poly| (poly, 1))) {
            let side = &mut sides[usize::from(e < 0)];
            *side = field.mul(side, &field.power(poly.residue_at(field, point), e.unsigned_abs().into()));
        }
        if sides[1] == field.one() { sides[0] } else { field.mul(&sides[0], &field.reciprocal(sides[1])) }
    }

    /// Returns the rational function of the `variables` with these values, if the known factors make up its denominator.
    ///
    /// `batch` is the number of values that cost no more than one.
    pub(crate) fn rebuilt(&self, variables: &[usize], batch: usize, values: &Values) -> Option<Scalar> {
        let [on_line, fresh] = Residues::pair();
        let count = self.generators().count();
        let arbitrary = |test: Residues, key: &str| Vec::from_iter((0..count).map(|v| test.arbitrary((key, v))));
        let (start, direction, field) = (arbitrary(on_line, "start"), arbitrary(on_line, "direction"), on_line.field);
        let point = |t: usize| {
            Vec::from_iter(
                start.iter().zip(&direction).map(|(x, d)| field.add(x, &field.mul(d, &field.of_word(t as u64)))),
            )
        };
        let mut seen = Vec::new();
        let [mut above, mut below] = (batch.max(2).ilog2()..=MAX_VALUES.ilog2()).find_map(|bits| {
            seen.extend(values(field, &Vec::from_iter((seen.len()..1 << bits).map(point))));
            Image::fraction_through(seen.clone(), field)
        })?;
        if above.is_zero() {
            return (values(fresh.field, &[arbitrary(fresh, "check")]) == [0]).then(|| self.zero());
        }

        let mut powers = Vec::new();
        for (id, factor) in self.factors.iter().filter(|(_, factor)| factor.pieces.get().is_none()) {
            if factor.degrees.iter().all(|degree| variables.contains(&degree.0)) {
                let along = (0..=factor.poly.total_degree() as usize).map(|t| factor.poly.residue_at(field, &point(t)));
                let image = Image::through(along.collect(), field);
                let exponent = divide_out(&mut above, &image) - divide_out(&mut below, &image);
                powers.extend((exponent != 0).then_some((id as u32, exponent)));
            }
        }
        if below.degree() > 0 {
            return None;
        }

        let rest = |field: Montgomery, points: &[Vec<u64>]| {
            let (mut rest, mut divisors) = (values(field, points), vec![field.one(); points.len()]);
            for ((x, divisor), point) in rest.iter_mut().zip(&mut divisors).zip(points) {
                for &(id, e) in &powers {
                    let power = field.power(self.factor(id).poly.residue_at(field, point), e.unsigned_abs().into());
                    let side = if e < 0 { &mut *x } else { &mut *divisor };
                    *side = field.mul(side, &power);
                }
            }
            field.invert_all(&mut divisors);
            Vec::from_iter(rest.iter().zip(&divisors).map(|(x, inverse)| field.mul(x, inverse)))
        };
        let (check, degree) = ([arbitrary(fresh, "check")], above.degree() as u32);
        let expected = rest(fresh.field, &check)[0];
        let bounds = Vec::from_iter(variables.iter().filter(|_| degree > 0).map(|&v| (v, degree)));
        // What is left does not depend on the other generators, but the known factors may vanish at 1.
        let black_box = |field: Montgomery, points: &[Vec<u64>]| {
            let other = |v: usize| field.of_word(start[v]);
            let complete = |point: &Vec<u64>| {
                Vec::from_iter((0..count).map(|v| point.get(v).copied().unwrap_or_else(|| other(v))))
            };
            Some(vec![rest(field, &Vec::from_iter(points.iter().map(complete)))])
        };
        interpolate(&bounds, 1, batch, &black_box, |mut polys: Vec<Poly>, denominator| {
            let (poly, field) = (polys.pop()?, fresh.field);
            (poly.residue_at(field, &check[0]) == field.mul(&expected, &field.of_int(&denominator))).then(|| {
                let outer = Scalar::of_powers(powers.iter().copied()).scaled(&Rat::from(denominator).recip());
                self.normalized(outer, poly, Vec::new())
            })
        })
    }
}

/// Divides as often as that leaves no remainder, and returns how often.
fn divide_out(a: &mut Image, divisor: &Image) -> i32 {
    let mut times = 0;
    while divisor.degree() > 0
        && let (quotient, remainder) = a.divide(divisor)
        && remainder.is_zero()
    {
        (*a, times) = (quotient, times + 1);
    }
    times
}

#[cfg(test)]
mod tests {
    use super::super::sample_field;
    use crate::ring::Ring;

    #[test]
    fn a_fraction_comes_back_from_its_values() {
        let (field, [a]) = sample_field("1", ["(3*x^5*y - 10^30*z^7 + 1/7)*(x + y)/((x + y)^3*(x - z^2))"]);
        let values =
            |ring, points: &[Vec<u64>]| Vec::from_iter(points.iter().map(|point| field.residue_at(&a, ring, point)));
        assert!(field.equal(&field.rebuilt(&field.free_symbols().unwrap(), 1, &values).unwrap(), &a));
    }
}
