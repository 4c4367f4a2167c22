//! The antiderivative of an expression in unknown functions, by parts.
//!
//! A total derivative is linear in each highest derivative u′. Its coefficient, integrated over u, is a part of the
//! antiderivative, and what that leaves holds u′ no more.

use crate::expr::field::Atom;
use crate::expr::{Scalar, ScalarField};
use crate::poly::Poly;
use crate::ring::rat::Rat;
use crate::ring::{Differentiate, Ring};
use crate::{Result, budget};

/// The most parts. What is no total derivative may go round in a circle, as f g′ does.
const MAX_PARTS: usize = 64;

/// Returns F and f - F′, which holds no derivative of an unknown function, if f holds one and F is found.
pub(super) fn by_parts(field: &ScalarField, f: &Scalar) -> Result<Option<(Scalar, Scalar)>> {
    let mut parts = Vec::new();
    let mut rest = f.clone();
    while let Some((derivative, function)) = highest_derivative(field, &rest) {
        budget::checkpoint();
        let part = part_of(field, &rest, derivative, function)?;
        let Some(part) = part.filter(|_| parts.len() < MAX_PARTS) else { return Ok(None) };
        rest = field.sub(&rest, &field.partial(&part, 0));
        parts.push(part);
    }
    Ok((!parts.is_empty()).then(|| (field.sum(&parts), rest)))
}

/// Returns the generator of a highest derivative, and that of which it is the derivative.
fn highest_derivative(field: &ScalarField, f: &Scalar) -> Option<(usize, usize)> {
    let with_order = |v: usize| {
        let Atom::Unknown(u) = &field.generator(v).atom else { return None };
        let slot = (0..u.orders.len()).find(|&k| u.orders[k] > 0 && field.depends(&u.arguments[k]) != 0)?;
        let mut lower = u.clone();
        lower.orders[slot] -= 1;
        let [function] = field.variables(&field.unknown(lower))[..] else { return None };
        Some((u.orders[slot], v, function))
    };
    field.variables(f).into_iter().filter_map(with_order).max().map(|(_, derivative, function)| (derivative, function))
}

/// Integrates the coefficient of a derivative over its function, if that is a sum of powers of it other than 1/u.
fn part_of(field: &ScalarField, f: &Scalar, derivative: usize, function: usize) -> Result<Option<Scalar>> {
    let below = Scalar::of_powers(f.powers.iter().copied().filter(|power| power.1 < 0)).scaled(&f.coefficient);
    let [_, coefficient] = &field.numerator(&field.quotient(f, &below)?).dense(derivative)[..] else { return Ok(None) };
    let pole = below.powers.iter().find(|power| field.factor(power.0).generator == Some(function));
    let mut terms = Vec::new();
    for (k, c) in coefficient.collect(function) {
        let exponent = i64::from(k) + 1 + pole.map_or(0, |power| i64::from(power.1));
        if exponent == 0 {
            return Ok(None);
        }
        terms.push(field.of_poly(c.mul(&Poly::monomial(&[(function, k + 1)]))).scaled(&Rat::ratio(1, exponent)));
    }
    // The argument of the function need not be the coordinate itself.
    let chain = field.quotient(&field.variable(derivative), &field.partial(&field.variable(function), 0))?;
    Ok(Some(field.mul(&field.sum(&terms), &field.mul(&below, &chain))))
}
