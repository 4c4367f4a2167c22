//! Total derivatives, found by an ansatz in the manner of Risch and Norman.
//!
//! The antiderivative is sought as P/Q plus logarithms. Q is the denominator with each power lowered by one, and P has
//! unknown coefficients, which linear algebra finds. Any generator may occur in P, an unknown function too.

use std::collections::{BTreeMap, BTreeSet};

use super::by_parts::by_parts;
use crate::expr::field::Atom;
use crate::expr::{Function, Scalar, ScalarField};
use crate::poly::Poly;
use crate::ring::rat::Rat;
use crate::ring::{Differentiate, Ring};
use crate::{Expr, Result, budget};

const MAX_UNKNOWNS: usize = 3000;

/// Generators that depend on the coordinate, with their exponents.
type Monomial = Vec<(usize, u32)>;

/// Returns an antiderivative by the field's first coordinate that is continuous, if one is found.
pub(super) fn antiderivative(field: &ScalarField, f: &Scalar, x: usize) -> Result<Option<Expr>> {
    if let Some((part, rest)) = by_parts(field, f)?.filter(|(part, _)| is_continuous(field, part)) {
        if field.is_zero(&rest) {
            return Ok(Some(field.present(&part)));
        } else if let Some(other) = by_ansatz(field, &rest, x)? {
            return Ok(Some(field.present(&part) + other));
        }
    }
    by_ansatz(field, f, x)
}

fn by_ansatz(field: &ScalarField, f: &Scalar, x: usize) -> Result<Option<Expr>> {
    let f = field.factored(f);
    let poles: Vec<(u32, i32)> =
        f.powers.iter().copied().filter(|&(id, e)| e < 0 && field.factor(id).depends != 0).collect();
    let generators = generators(field, &f, x);
    // A derivative does not raise the power of an exponential, nor always that of a factor of sin² = 1 - cos².
    let keeps_power = |id: u32| {
        let is_in_sine = |&v: &usize| {
            let generator = field.generator(v);
            matches!(generator.atom, Atom::Sine { .. })
                && generator.relation.iter().any(|r| r.radicand.exponent(id) != 0)
        };
        matches!(field.atom_of(id), Some(Atom::Exp(_))) || generators.iter().any(is_in_sine)
    };
    let lowered = poles.iter().map(|&(id, e)| (id, e + i32::from(!keeps_power(id)))).filter(|power| power.1 != 0);
    let below = Scalar::of_powers(lowered);
    let denominator = Scalar::of_powers(below.powers.iter().map(|&(id, e)| (id, -e)));
    let seeds = [&f, &denominator].into_iter().flat_map(|a| vector(field, a).into_keys());
    let Some(monomials) = ansatz(field, seeds, &generators) else { return Ok(None) };

    let mut parts: Vec<Scalar> =
        monomials.iter().map(|m| field.mul(&field.of_poly(Poly::monomial(m)), &below)).collect();
    let mut slopes: Vec<Scalar> = parts.iter().map(|part| field.partial(part, 0)).collect();
    for &(id, _) in &poles {
        let factor = Scalar::of_powers([(id, 1)]);
        slopes.push(field.quotient(&field.partial(&factor, 0), &factor)?);
        parts.push(factor);
    }
    let Some(weights) = combination(field, &slopes, &f)? else { return Ok(None) };
    let (rational, logarithmic): (Vec<_>, Vec<_>) = weights.into_iter().partition(|(k, _)| *k < monomials.len());
    let rational = field.sum(&Vec::from_iter(rational.iter().map(|(k, c)| field.mul(c, &parts[*k]))));
    let has_no_pole = |(k, _): &(usize, Scalar)| field.has_no_zero(&parts[*k]) && is_continuous(field, &parts[*k]);
    let logarithms = logarithmic.iter().map(|(k, c)| field.present(c) * field.present(&parts[*k]).abs().log());
    let is_sound = is_continuous(field, &rational) && logarithmic.iter().all(has_no_pole);
    Ok(is_sound.then(|| field.present(&rational) + Expr::sum(logarithms)))
}

/// Returns whether no sign jumps, and no denominator and no argument of a logarithm vanishes, inside functions too.
pub(crate) fn is_continuous(field: &ScalarField, a: &Scalar) -> bool {
    let is_regular = |v: usize| {
        let generator = field.generator(v);
        let is_smooth_itself = match &generator.atom {
            Atom::Sign(f) | Atom::Log(f) => field.has_no_zero(f),
            Atom::Inverse { function: Function::Atanh, slope, .. } => is_continuous(field, slope),
            _ => true,
        };
        generator.depends == 0 || is_smooth_itself && generator.inner().all(|a| is_continuous(field, a))
    };
    let below = a.powers.iter().copied().filter(|&(id, e)| e < 0 && field.factor(id).depends != 0);
    field.has_no_zero(&Scalar::of_powers(below)) && field.variables(a).into_iter().all(is_regular)
}

/// Returns the generators that an antiderivative may hold.
fn generators(field: &ScalarField, f: &Scalar, x: usize) -> BTreeSet<usize> {
    let (mut all, mut open) = (BTreeSet::new(), [field.variables(f), vec![x]].concat());
    while let Some(v) = open.pop() {
        if field.generator(v).depends == 0 || !all.insert(v) {
            continue;
        }
        match &field.generator(v).atom {
            Atom::Cosine { .. } => open.push(v + 1),
            Atom::Sine { .. } => open.push(v - 1),
            Atom::Unknown(g) => {
                for slot in (0..g.orders.len()).filter(|&k| g.orders[k] > 0 && field.depends(&g.arguments[k]) != 0) {
                    let mut lower = g.clone();
                    lower.orders[slot] -= 1;
                    open.extend(field.variables(&field.unknown(lower)));
                }
            }
            _ => {}
        }
    }
    all
}

/// Returns the divisors of each seed times a generator, or `None` if there are too many.
fn ansatz(
    field: &ScalarField,
    seeds: impl Iterator<Item = Monomial>,
    generators: &BTreeSet<usize>,
) -> Option<Vec<Monomial>> {
    let changed = |monomial: &Monomial, v: usize, step: i32| {
        let mut powers = BTreeMap::from_iter(monomial.iter().copied());
        let e = powers.remove(&v).unwrap_or(0).saturating_add_signed(step);
        let is_reduced = field.generator(v).relation.as_ref().is_none_or(|relation| e < relation.index);
        powers.extend((e > 0).then_some((v, e)));
        is_reduced.then(|| Monomial::from_iter(powers))
    };
    let mut open: Vec<Monomial> =
        seeds.flat_map(|seed| Vec::from_iter(generators.iter().filter_map(|&v| changed(&seed, v, 1)))).collect();
    let mut all = BTreeSet::new();
    while let Some(monomial) = open.pop() {
        if all.insert(monomial.clone()) {
            open.extend(monomial.iter().filter_map(|&(v, _)| changed(&monomial, v, -1)));
        }
        if all.len() > MAX_UNKNOWNS {
            return None;
        }
    }
    Some(all.into_iter().collect())
}

/// Returns the coefficients of the numerator, which are constants.
fn vector(field: &ScalarField, a: &Scalar) -> BTreeMap<Monomial, Scalar> {
    let (moving, fixed): (Vec<_>, Vec<_>) = a.powers.iter().partition(|power| field.factor(power.0).depends != 0);
    let constant = Scalar::of_powers(fixed).scaled(&a.coefficient);
    let mut parts: BTreeMap<Monomial, Vec<Poly>> = BTreeMap::new();
    for (c, monomial) in field
        .numerator(&Scalar { owner: 0, poly: a.poly.clone(), coefficient: Rat::ONE, powers: moving.into() })
        .terms()
    {
        let (moving, fixed): (Monomial, Monomial) = monomial.partition(|power| field.generator(power.0).depends != 0);
        parts.entry(moving).or_default().push(Poly::monomial(&fixed).scaled(c));
    }
    parts
        .into_iter()
        .map(|(monomial, terms)| (monomial, field.mul(&field.of_poly(Poly::sum(terms)), &constant)))
        .filter(|(_, c)| !field.is_zero(c))
        .collect()
}

/// A function by its coefficients, and the weights of the columns of which it is the sum.
type Row = (BTreeMap<Monomial, Scalar>, BTreeMap<usize, Scalar>);

fn subtract<K: Ord + Clone>(
    field: &ScalarField,
    from: &mut BTreeMap<K, Scalar>,
    times: &Scalar,
    other: &BTreeMap<K, Scalar>,
) {
    for (key, c) in other {
        let difference = field.sub(&from.remove(key).unwrap_or_else(|| field.zero()), &field.mul(times, c));
        from.extend((!field.is_zero(&difference)).then(|| (key.clone(), difference)));
    }
}

/// Returns constant weights with which the columns add up to the target, by sparse elimination.
fn combination(field: &ScalarField, columns: &[Scalar], target: &Scalar) -> Result<Option<BTreeMap<usize, Scalar>>> {
    let mut common: BTreeMap<u32, i32> = BTreeMap::new();
    for &(id, e) in columns.iter().chain([target]).flat_map(|a| &a.powers).filter(|power| power.1 < 0) {
        common.entry(id).and_modify(|most| *most = (*most).max(-e)).or_insert(-e);
    }
    let (common, mut pivots) = (Scalar::of_powers(common), BTreeMap::<Monomial, Row>::new());
    let reduced = |a: &Scalar, weights, pivots: &BTreeMap<Monomial, Row>| -> Result<Row> {
        let mut row = (vector(field, &field.mul(a, &common)), weights);
        while let Some((lead, pivot)) = row.0.last_key_value().and_then(|(key, _)| pivots.get_key_value(key)) {
            budget::checkpoint();
            let times = field.quotient(&row.0[lead], &pivot.0[lead])?;
            subtract(field, &mut row.0, &times, &pivot.0);
            subtract(field, &mut row.1, &times, &pivot.1);
            row.0.remove(lead);
        }
        Ok(row)
    };
    for (k, column) in columns.iter().enumerate() {
        let row = reduced(column, BTreeMap::from([(k, field.one())]), &pivots)?;
        pivots.extend(row.0.last_key_value().map(|(lead, _)| lead.clone()).map(|lead| (lead, row)));
    }
    let (rest, weights) = reduced(&field.neg(target), BTreeMap::new(), &pivots)?;
    Ok(rest.is_empty().then_some(weights))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Assumptions;

    #[test]
    fn it_undoes_derivatives_and_finds_none_where_there_is_none() -> Result<()> {
        let known = Assumptions::new().greater(Expr::symbol("x"), 1).greater("f(x)".parse::<Expr>()?, 0);
        let find = |f: Expr| {
            let (field, values) = ScalarField::new(&["x"], &known, &[f])?;
            antiderivative(&field, &values[0], field.symbol(&"x".into()))
        };
        for f in [
            "x^3*exp(a*x)*sin(x)",
            "exp(-x^2/w^2)",
            "1/log(x)",
            "1/(1 + x^a)",
            "f'(x)^3/f(x) + g(x)*f(x)",
            "log(f(x))",
            "f'(x)*g'(2*x,)*(f(x)^2 - g(2*x,)^2)^2/f(x)^3 + x^2",
            "x*sqrt(1 + x^4)",
        ] {
            let slope = f.parse::<Expr>()?.derivative("x");
            let difference = find(slope.clone())?.expect(f).derivative("x") - slope;
            assert_eq!(difference.simplify_assuming(&known)?, 0.into(), "{f}");
        }
        for f in ["exp(-x^2)", "f(x)*g'(x)", "1/cos(x)^2"] {
            assert!(find(f.parse()?)?.is_none(), "{f}");
        }
        Ok(())
    }
}
