//! Exact integrals in one variable: substitutions that lead to a rational function.

use std::collections::BTreeMap;

use super::rational;
use crate::expr::field::Atom;
use crate::expr::{Function, Scalar, ScalarField};
use crate::integrate::{Interval, on_box};
use crate::ring::rat::Rat;
use crate::ring::{Differentiate, Ring, Sign};
use crate::{Assumptions, ErrorKind, Expr, Result};

/// How many substitutions and cuts may follow each other.
const MAX_STEPS: usize = 5;
/// How many quarter turns from 0 an angle is followed.
const REACH: i64 = 64;

/// Returns the integral over the interval, or `None` if no method applies.
pub(super) fn definite(f: &Expr, x: &Interval, assumptions: &Assumptions) -> Result<Option<Expr>> {
    let pole = [&x.low, &x.high].map(|end| format!("at {} = {end}", x.name));
    attempt(f, x, assumptions, &pole, 0)
}

struct Step<'a> {
    field: ScalarField,
    f: Scalar,
    x: &'a Interval,
    ends: rational::Ends,
    assumptions: &'a Assumptions,
    pole: &'a [String; 2],
    depth: usize,
}

fn attempt(
    f: &Expr,
    x: &Interval,
    assumptions: &Assumptions,
    pole: &[String; 2],
    depth: usize,
) -> Result<Option<Expr>> {
    let finite = |end: &Expr| if end.is_infinite() { 0.into() } else { end.clone() };
    let exprs = [f.clone(), finite(&x.low), finite(&x.high), Expr::symbol(&x.name)];
    let (field, values) = ScalarField::new(&[&x.name], &on_box(assumptions, std::slice::from_ref(x)), &exprs)?;
    if field.is_zero(&values[0]) || depth > MAX_STEPS {
        return Ok(field.is_zero(&values[0]).then(|| 0.into()));
    }
    let ends = [(&x.low, 1), (&x.high, 2)].map(|(end, k)| (!end.is_infinite()).then(|| values[k].clone()));
    Step { f: field.factored(&values[0]), field, x, ends, assumptions, pole, depth }.run()
}

impl Step<'_> {
    fn run(&self) -> Result<Option<Expr>> {
        let (field, x) = (&self.field, self.field.symbol(&self.x.name.as_str().into()));
        let mut moving = field.variables(&self.f);
        moving.retain(|&v| field.generator(v).depends != 0);
        if moving.iter().all(|&v| v == x) {
            return rational::integrate(field, &self.f, x, &self.ends, self.pole);
        }
        // The oldest generator is the innermost function.
        let Some(&v) = moving.iter().find(|&&v| v != x) else { return Ok(None) };
        let generator = field.generator(v);
        let inner = generator.atom.arguments().first().or(generator.relation.as_ref().map(|root| &root.radicand));
        let Some(inner) = inner else { return Ok(None) };
        let (slope, has_sign) =
            (field.partial(inner, 0), moving.iter().any(|&v| matches!(field.generator(v).atom, Atom::Sign(_))));
        let is_linear = field.depends(&slope) == 0 && field.sign(&slope).is_some();
        match &generator.atom {
            Atom::Sign(_) | Atom::Root
                if let Some(w) =
                    field.variables(inner).into_iter().find(|&w| w != x && field.generator(w).depends != 0) =>
            {
                match &field.generator(w).atom {
                    Atom::Cosine { argument, hyperbolic: false } | Atom::Sine { argument, hyperbolic: false } => {
                        self.cut_angle(argument, 1)
                    }
                    _ => self.cut_at(&[field.zero()]),
                }
            }
            Atom::Sign(_) if is_linear => {
                self.cut_at(&[field.sub(&field.variable(x), &field.quotient(inner, &slope)?)])
            }
            Atom::Root => self.without_root(v, x),
            Atom::Exp(_) | Atom::Cosine { hyperbolic: true, .. } | Atom::Sine { hyperbolic: true, .. }
                if !moving.contains(&x) =>
            {
                if is_linear {
                    self.exponential(inner, &slope)
                } else {
                    Ok(None)
                }
            }
            Atom::Cosine { hyperbolic: false, .. } | Atom::Sine { hyperbolic: false, .. } if is_linear => {
                let cosine = v - usize::from(matches!(generator.atom, Atom::Sine { .. }));
                let is_entire = |&(id, e): &(u32, i32)| e > 0 || field.factor(id).depends == 0;
                match moving.iter().all(|&w| w == cosine || w == cosine + 1) && self.f.powers.iter().all(is_entire) {
                    true => self.trigonometric_polynomial(cosine, &slope),
                    false if moving.contains(&x) => Ok(None),
                    false if has_sign && let Some(value) = self.cut_angle(inner, 1)? => Ok(Some(value)),
                    false => self.circular(cosine, inner, &slope),
                }
            }
            _ => Ok(None),
        }
    }

    fn new_variable(&self) -> Expr {
        Expr::symbol(&format!("{}'", self.x.name))
    }

    /// Returns the integral of `g` in the new variable, which runs from `ends[0]` to `ends[1]` in the given direction.
    fn substitute(&self, g: &Expr, ends: [Expr; 2], direction: Sign) -> Result<Option<Expr>> {
        self.substitute_assuming(g, ends, direction, self.assumptions)
    }

    fn substitute_assuming(
        &self,
        g: &Expr,
        ends: [Expr; 2],
        direction: Sign,
        known: &Assumptions,
    ) -> Result<Option<Expr>> {
        if g.has_symbol(&self.x.name) {
            // Another function of x is left, as exp(x) is beside sin(x).
            return Ok(None);
        }
        let ([mut low, mut high], mut pole) = (ends, self.pole.clone());
        if direction == Sign::Minus {
            std::mem::swap(&mut low, &mut high);
            pole.reverse();
        }
        let u = Interval { name: self.new_variable().to_string(), low, high };
        Ok(attempt(g, &u, known, &pole, self.depth + 1)?.map(|value| value * direction.value()))
    }

    /// Returns the limits of a function of x, with `at_infinity` applied to the sign of an infinite end.
    fn limits(&self, e: &Expr, at_infinity: impl Fn(i64) -> Expr) -> [Expr; 2] {
        let limit = |(end, sign): (&Expr, i64)| {
            if end.is_infinite() { at_infinity(sign) } else { e.substitute(&self.x.name, end) }
        };
        [(&self.x.low, -1), (&self.x.high, 1)].map(limit)
    }

    /// Simplifies two limits. One that divides by zero is infinite, with the given sign.
    fn with_poles(&self, [lower, upper]: [Expr; 2], signs: [Sign; 2]) -> Result<[Expr; 2]> {
        let limit = |end: Expr, sign: Sign| match end.simplify_assuming(self.assumptions) {
            Err(error) if error.kind() == ErrorKind::DivisionByZero => Ok(Expr::infinity() * sign.value()),
            result => result,
        };
        Ok([limit(lower, signs[0])?, limit(upper, signs[1])?])
    }

    /// Adds the integrals between those of the points, in increasing order, that are proved to lie inside.
    fn cut_at(&self, points: &[Scalar]) -> Result<Option<Expr>> {
        let field = &self.field;
        let beyond = |end: &Option<Scalar>, point: &Scalar, side| {
            end.as_ref().is_none_or(|end| field.sign(&field.sub(point, end)) == Some(side))
        };
        let inside = points
            .iter()
            .filter(|point| beyond(&self.ends[0], point, Sign::Plus) && beyond(&self.ends[1], point, Sign::Minus));
        let cuts: Vec<Expr> = [self.x.low.clone()]
            .into_iter()
            .chain(inside.map(|point| field.present(point)))
            .chain([self.x.high.clone()])
            .collect();
        if cuts.len() == 2 {
            return Ok(None);
        }
        let piece = |ends: &[Expr]| {
            let x = Interval { name: self.x.name.clone(), low: ends[0].clone(), high: ends[1].clone() };
            let pole = [0, 1].map(|k| {
                if ends[k] == cuts[k * (cuts.len() - 1)] { self.pole[k].clone() } else { "inside the domain".into() }
            });
            attempt(&field.present(&self.f), &x, self.assumptions, &pole, self.depth + 1)
        };
        Ok(cuts.windows(2).map(piece).collect::<Result<Option<Vec<_>>>>()?.map(Expr::sum))
    }

    /// Cuts where a linear angle is a multiple of so many quarter turns.
    fn cut_angle(&self, angle: &Scalar, quarters: usize) -> Result<Option<Expr>> {
        let (field, slope) = (&self.field, self.field.partial(angle, 0));
        if field.depends(&slope) != 0 || self.ends.iter().any(Option::is_none) {
            return Ok(None);
        }
        let x = field.variable(field.symbol(&self.x.name.as_str().into()));
        let point =
            |k| Ok(field.add(&x, &field.quotient(&field.sub(&field.pi().scaled(&Rat::ratio(k, 2)), angle), &slope)?));
        let mut points = (-REACH..=REACH).step_by(quarters).map(point).collect::<Result<Vec<_>>>()?;
        if field.sign(&slope) == Some(Sign::Minus) {
            points.reverse();
        }
        self.cut_at(&points)
    }

    /// Writes cᵐ = 2⁻ᵐ Σ C(m, j) cos((m - 2j)θ), and s cᵐ likewise with sin((m - 2j + 1)θ), so that cos(20θ) stays whole.
    fn trigonometric_polynomial(&self, cosine: usize, slope: &Scalar) -> Result<Option<Expr>> {
        let field = &self.field;
        if let Some(k) = self.ends.iter().position(Option::is_none) {
            return Err(super::divergent(&self.pole[k]));
        }
        let above = Scalar::of_powers(self.f.powers.iter().copied().filter(|power| power.1 > 0));
        let mut waves: BTreeMap<(u32, i64), Vec<Scalar>> = BTreeMap::new();
        for (sines, part) in field.numerator(&above).collect(cosine + 1) {
            for (m, weight) in part.collect(cosine) {
                let (weight, mut share) = (field.of_poly(weight), Rat::ratio(1, 2).pow(m as i32));
                for j in 0..=i64::from(m) {
                    let k = i64::from(m + sines) - 2 * j;
                    let term = weight.scaled(&if sines == 1 { &share * &k.signum().into() } else { share.clone() });
                    waves.entry((sines, k.abs())).or_default().push(term);
                    share = &share * &Rat::ratio(i64::from(m) - j, j + 1);
                }
            }
        }
        let theta = field.present(&field.generator(cosine).atom.arguments()[0]);
        let primitive = waves.into_iter().filter(|(wave, _)| *wave != (1, 0)).map(|((sines, k), weights)| {
            field.present(&field.sum(&weights))
                * match (sines, k) {
                    (_, 0) => theta.clone(),
                    (0, _) => (&theta * k).sin() / k,
                    _ => -(&theta * k).cos() / k,
                }
        });
        let [lower, upper] = self.limits(&Expr::sum(primitive), |_| 0.into());
        Ok(Some(field.present(&field.quotient(&self.f, &field.mul(&above, slope))?) * (upper - lower)))
    }

    /// On each half turn, substitutes cos θ if the integrand is odd in the sine, cot θ if its period is π, and else tan(θ/2).
    fn circular(&self, cosine: usize, angle: &Scalar, slope: &Scalar) -> Result<Option<Expr>> {
        let (field, u) = (&self.field, self.new_variable());
        if let Some(value) = self.cut_angle(angle, 2)? {
            return Ok(Some(value));
        }
        let half_turns = |k: i64| field.pi().scaled(&k.into());
        let within =
            |&k: &i64| field.proves_at_least(angle, &half_turns(k)) && field.proves_at_least(&half_turns(k + 1), angle);
        let (Some(k), Some(direction)) =
            ((0..REACH).map(|k| if k % 2 == 0 { k / 2 } else { -1 - k / 2 }).find(within), field.sign(slope))
        else {
            return Ok(None);
        };
        let (side, theta) = (Sign::of_parity(k.unsigned_abs() as usize), field.present(angle));
        let (f, [lower, upper]) = (field.quotient(&self.f, slope)?, self.limits(&theta, |_| 0.into()));
        let in_terms_of = |f: &Scalar, c: Expr, s: Expr| {
            let image = |e: &Expr| {
                [(cosine, &c), (cosine + 1, &s)]
                    .into_iter()
                    .find(|(v, _)| *e == field.present(&field.variable(*v)))
                    .map(|pair| pair.1.clone())
            };
            field.present(f).rewrite(&image)
        };
        if f.exponent(field.generator(cosine + 1).factor) % 2 != 0 {
            let g = in_terms_of(
                &field.quotient(&f, &field.variable(cosine + 1))?,
                u.clone(),
                (1 - u.pow(2)).sqrt() * side.value(),
            );
            if let Some(value) = self.substitute(&-g, [lower.cos(), upper.cos()], -side * direction)? {
                return Ok(Some(value));
            }
        }
        let [c, s] = [cosine, cosine + 1].map(|v| field.present(&field.variable(v)));
        if (in_terms_of(&f, -c, -s) - field.present(&f)).simplify()?.is_literal_zero() {
            let sine = (1 + u.pow(2)).pow(Expr::ratio(-1, 2)) * side.value();
            let ends =
                self.with_poles([lower, upper].map(|theta| theta.apply(Function::Cot)), [direction, -direction])?;
            return self.substitute(&-(in_terms_of(&f, &u * &sine, sine) / (1 + u.pow(2))), ends, -direction);
        }
        let g = in_terms_of(&f, (1 - u.pow(2)) / (1 + u.pow(2)), 2 * &u / (1 + u.pow(2))) * 2 / (1 + u.pow(2));
        let ends = self.with_poles([lower, upper].map(|theta| (theta / 2).apply(Function::Tan)), [side; 2])?;
        self.substitute(&g, ends, direction)
    }

    /// Substitutes u = exp(t), for a linear t.
    fn exponential(&self, t: &Scalar, slope: &Scalar) -> Result<Option<Expr>> {
        let (field, u) = (&self.field, self.new_variable());
        let Some(direction) = field.sign(slope) else { return Ok(None) };
        let shift = field.sub(&field.variable(field.symbol(&self.x.name.as_str().into())), &field.quotient(t, slope)?);
        let x = field.present(&shift) + u.log() / field.present(slope);
        let g = field.present(&self.f).substitute(&self.x.name, &x) / (field.present(slope) * &u);
        let ends =
            self.limits(
                &field.present(t).exp(),
                |sign| if sign == direction.value() { Expr::infinity() } else { 0.into() },
            );
        self.substitute(&g, ends, direction)
    }

    /// Removes a root of A + B xᵏ. The new variable is the root, or x over it if the root is quadratic and f is even.
    fn without_root(&self, v: usize, x: usize) -> Result<Option<Expr>> {
        let (field, u, name) = (&self.field, self.new_variable(), &self.x.name);
        let Some(root) =
            field.generator(v).relation.as_ref().filter(|root| field.sign(&root.radicand) == Some(Sign::Plus))
        else {
            return Ok(None);
        };
        let (a, k, b) = match &root.poly.collect(x)[..] {
            [(0, a), (k, b)] => (field.of_poly(a.clone()), i64::from(*k), field.of_poly(b.clone())),
            [(1, b)] => (field.zero(), 1, field.of_poly(b.clone())),
            _ => return Ok(None),
        };
        let Some(side) = (if k == 1 { Some(Sign::Plus) } else { field.sign(&field.variable(x)) }) else {
            return self.cut_at(&[field.zero()]);
        };
        if side == Sign::Minus && k % 2 == 1 {
            return Ok(None);
        }
        let (f, r, [big_a, big_b]) =
            (field.present(&self.f), field.present(&field.variable(v)), [&a, &b].map(|c| field.present(c)));
        let in_u = |power: Expr| {
            let x = power.pow(Expr::ratio(1, k)) * side.value();
            f.substitute(name, &x) * x.derivative(&u.to_string())
        };
        let odd = (i64::from(self.f.exponent(field.generator(x).factor)) + 1) % k == 0;
        let has_parity = k != 2
            || match f.substitute(name, &-Expr::symbol(name)).equals(&(&f * if odd { -1 } else { 1 })) {
                // A logarithm may leave f real on one side alone.
                Err(error) if matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Unsupported) => false,
                verdict => verdict?,
            };
        match (field.sign(&a), field.sign(&b)) {
            (Some(Sign::Plus), Some(Sign::Plus)) if !has_parity && root.index == 2 => {
                // Euler's substitution u = root + √B x.
                let x = (u.pow(2) - big_a) / (2 * big_b.sqrt() * &u);
                let ends = self.limits(&(r + big_b.sqrt() * Expr::symbol(name)), |sign| {
                    if sign > 0 { Expr::infinity() } else { 0.into() }
                });
                let g = f.substitute(name, &x) * x.derivative(&u.to_string());
                self.substitute_assuming(&g, ends, Sign::Plus, &self.assumptions.clone().greater(&u, 0))
            }
            _ if !has_parity => Ok(None),
            (_, Some(growth)) if odd => self.substitute(
                &in_u((u.pow(i64::from(root.index)) - big_a) / big_b),
                self.limits(&r, |_| Expr::infinity()),
                growth * side,
            ),
            (Some(direction), _) if k == 2 && root.index == 2 && !odd => {
                let ends = self.limits(&(Expr::symbol(name) / r), |sign| big_b.pow(Expr::ratio(-1, 2)) * sign);
                let ends = self.with_poles(ends, [side; 2])?;
                // A over the square of the root, whose sign the new field could not prove by itself.
                let ratio = 1 - big_b * u.pow(2);
                let known = self.assumptions.clone().greater(&ratio * direction.value(), 0);
                self.substitute_assuming(&in_u(big_a * u.pow(2) / ratio), ends, direction, &known)
            }
            _ => Ok(None),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::integrate::exact::assert_closed_form;

    #[test]
    fn angles_exponentials_and_roots_become_rational() {
        assert_closed_form("1/(2 + cos(x))", "x 0 2*pi", "2*pi/sqrt(3)");
        assert_closed_form("1/cosh(x)^2", "x -inf inf", "2");
        assert_closed_form("x*sqrt(1 - x^2)", "x 0 1", "1/3");
    }
}
