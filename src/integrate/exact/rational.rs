//! Definite integrals of rational functions, by partial fractions and Hermite's reduction.

use super::divergent;
use super::univariate::{Coefficients, Univariate};
use crate::expr::{Function, Scalar, ScalarField};
use crate::ring::rat::Rat;
use crate::ring::{Ring, Sign};
use crate::{Expr, Result};

/// The largest degree of a numerator or denominator.
const MAX_DEGREE: usize = 200;

/// The two limits; `None` is infinite.
pub(super) type Ends = [Option<Scalar>; 2];

struct Integrator<'a> {
    field: &'a ScalarField,

    ends: &'a Ends,
    terms: Vec<Expr>,
}

/// Returns the integral of `f`, a rational function of the generator `x`, or `None` if a pole cannot be ruled out or
/// the logarithmic part needs the roots of a polynomial of higher degree.
///
/// `pole` says in the user's terms where the lower and the upper end are.
pub(super) fn integrate(
    field: &ScalarField,
    f: &Scalar,
    x: usize,
    ends: &Ends,
    pole: &[String; 2],
) -> Result<Option<Expr>> {
    let (f, ring) = (field.factored(f), Univariate(field));
    let is_pole = |power: &(u32, i32)| power.1 < 0 && field.factor(power.0).depends != 0;
    let (below, rest): (Vec<_>, Vec<_>) = f.powers.iter().copied().partition(is_pole);
    let (above, constant): (Vec<_>, Vec<_>) = rest.into_iter().partition(|power| field.factor(power.0).depends != 0);
    let degree = |powers: &[(u32, i32)]| {
        powers
            .iter()
            .map(|&(id, e)| field.factor(id).poly.degree(x) as usize * e.unsigned_abs() as usize)
            .sum::<usize>()
    };
    if let Some(k) = ends.iter().position(Option::is_none).filter(|_| degree(&above) + 1 >= degree(&below)) {
        return Err(divergent(&pole[k]));
    } else if degree(&above).max(degree(&below)) > MAX_DEGREE {
        return Ok(None);
    }
    let mut integrator = Integrator { field, ends, terms: Vec::new() };
    let (mut factors, numerator) = (Vec::new(), ring.of_poly(&field.numerator(&Scalar::of_powers(above)), x));
    // A zero of the denominator is a pole only if the numerator has no root in common with it.
    let diverges = |p: &Coefficients, place: &str| ring.quotient_modulo(&[], &numerator, p).and(Err(divergent(place)));
    for &(id, e) in &below {
        let p = ring.of_poly(&field.factor(id).poly, x);
        let values = ends.each_ref().map(|end| end.as_ref().map(|end| ring.at(&p, end)));
        if let Some(k) = values.iter().position(|value| value.as_ref().is_some_and(|value| field.is_zero(value))) {
            return diverges(&p, &pole[k]);
        }
        let signs = [0, 1].map(|k| match &values[k] {
            Some(value) => field.sign(value),
            None => field.sign(&p[p.len() - 1]).map(|sign| sign * Sign::of_parity((1 - k) * (p.len() - 1))),
        });
        if signs[0].zip(signs[1]).is_some_and(|(a, b)| a != b) {
            return diverges(&p, "at a pole inside the domain");
        } else if field.sign(&Scalar::of_powers([(id, 1)])).is_none() && (p.len() > 2 || signs.contains(&None)) {
            return Ok(None);
        }
        factors.push((p, e.unsigned_abs()));
    }

    let complete = integrator.partial_fractions(&numerator, &factors)?;
    let constant = field.present(&Scalar::of_powers(constant).scaled(&f.coefficient));
    Ok(complete.then(|| constant * Expr::sum(integrator.terms)))
}

impl Integrator<'_> {
    /// Adds F(upper) - F(lower). At an infinite end, `antiderivative` gets the direction and gives the part of F that
    /// stays bounded: the unbounded parts cancel, since the integral converges.
    fn between(&mut self, antiderivative: impl Fn(Result<&Scalar, i64>) -> Result<Expr>) -> Result<()> {
        let [lower, upper] = self.ends;
        self.terms.push(antiderivative(upper.as_ref().ok_or(1))? - antiderivative(lower.as_ref().ok_or(-1))?);
        Ok(())
    }

    fn rational_part(&mut self, a: &[Scalar], b: &[Scalar]) -> Result<()> {
        let (field, ring) = (self.field, Univariate(self.field));
        self.between(|end| {
            end.map_or(Ok(0.into()), |x| Ok(field.present(&field.quotient(&ring.at(a, x), &ring.at(b, x))?)))
        })
    }

    fn partial_fractions(&mut self, numerator: &Coefficients, factors: &[(Coefficients, u32)]) -> Result<bool> {
        let ring = Univariate(self.field);
        let powers: Vec<_> = factors.iter().map(|(p, e)| ring.pow(p, *e)).collect();
        let denominator = powers.iter().fold(ring.one(), |product, power| ring.mul(&product, power));
        let whole =
            ring.divide(numerator, &denominator)?.0.into_iter().zip(1..).map(|(c, k)| c.scaled(&Rat::ratio(1, k)));
        self.rational_part(&[self.field.zero()].into_iter().chain(whole).collect::<Vec<_>>(), &ring.one())?;
        for ((p, e), power) in factors.iter().zip(&powers) {
            let (mut a, slope) =
                (ring.quotient_modulo(numerator, &ring.divide(&denominator, power)?.0, power)?, ring.derivative(p));
            for k in (1..*e).rev() {
                // With a = s p + t p', the integral of a/p^(k+1) is -t/(k p^k) plus that of (s + t'/k)/p^k.
                let t = ring.quotient_modulo(&a, &slope, p)?;
                let s = ring.divide(&ring.sub(&a, &ring.mul(&t, &slope)), p)?.0;
                let t: Coefficients = t.iter().map(|c| c.scaled(&Rat::ratio(1, k.into()))).collect();
                self.rational_part(&ring.neg(&t), &ring.pow(p, k))?;
                a = ring.add(&s, &ring.derivative(&t));
            }
            if !self.logarithmic_part(&a, p)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Adds the integral of a/p, where p has simple roots and the larger degree.
    fn logarithmic_part(&mut self, a: &Coefficients, p: &Coefficients) -> Result<bool> {
        let (field, ring) = (self.field, Univariate(self.field));
        let (multiple, rest) = ring.divide(a, &ring.derivative(p))?;
        let (lead, root) = (&p[p.len() - 1], |x: &Scalar| field.power(x, &Rat::ratio(1, 2)));
        if let [c] = &multiple[..] {
            let size =
                |end: Result<&Scalar, i64>| end.map_or(Ok(field.one()), |x| field.quotient(&ring.at(p, x), lead));
            self.between(|end| Ok(field.present(c) * field.present(&size(end)?).abs().log()))?;
        }
        let discriminant = |c: &Scalar, b: &Scalar| field.sub(&field.mul(b, b), &field.mul(lead, c).scaled(&4.into()));
        let pieces = match &p[..] {
            _ if rest.is_empty() => return Ok(true),
            [c, b, _] if field.sign(&discriminant(c, b)) == Some(Sign::Minus) => {
                let width = root(&field.neg(&discriminant(c, b)))?;
                let weight = 2 * field.present(&field.quotient(&rest[0], &width)?);
                let angle = |end: Result<&Scalar, i64>| match end {
                    Ok(x) => Ok(field
                        .present(&field.quotient(&ring.at(&ring.derivative(p), x), &width)?)
                        .apply(Function::Atan)),
                    Err(direction) => Ok(field.present(&field.signum(lead)?) * Expr::ratio(direction, 2) * Expr::pi()),
                };
                return self.between(|end| Ok(&weight * angle(end)?)).map(|()| true);
            }
            [c, b, _] | [c, _, b, _, _] if p.len() == 3 || field.is_zero(&p[1]) && field.is_zero(&p[3]) => {
                let (d, mut pieces) = (discriminant(c, b), Vec::new());
                for sign in [Sign::Plus, Sign::Minus] {
                    pieces.push(match field.sign(&d) {
                        Some(Sign::Plus) => {
                            let constant = field
                                .quotient(&field.add(b, &sign.apply(field, root(&d)?)), &lead.scaled(&2.into()))?;
                            [vec![constant], vec![field.zero(); p.len() / 2 - 1], vec![field.one()]].concat()
                        }
                        Some(Sign::Minus) => {
                            let r = root(&field.quotient(c, lead)?)?;
                            let s = root(&field.sub(&r.scaled(&2.into()), &field.quotient(b, lead)?))?;
                            vec![r, sign.apply(field, s), field.one()]
                        }
                        None => return Ok(false),
                    });
                }
                pieces
            }
            _ => return Ok(false),
        };
        let rest = ring.divide(&rest, std::slice::from_ref(lead))?.0;
        self.partial_fractions(&rest, &pieces.into_iter().map(|piece| (piece, 1)).collect::<Vec<_>>())
    }
}

#[cfg(test)]
mod tests {
    use crate::integrate::exact::assert_closed_form;

    #[test]
    fn partial_fractions_give_logarithms_and_angles() {
        assert_closed_form("x^4*(1 - x)^4/(1 + x^2)", "x 0 1", "22/7 - pi");
        assert_closed_form("1/(x*(1 + x)^2)", "x 1 inf", "log(2) - 1/2");
        assert_closed_form("1/(1 + x^2)^3", "x -inf inf", "3*pi/8");
    }
}
