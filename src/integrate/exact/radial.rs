//! Polynomials times a power of A + Σ bᵢ xᵢ², over whole lines and half lines.
//!
//! With sᵢ = (eᵢ + 1)/2 and s = Σ sᵢ, the positive orthant gives
//! ∫ Π xᵢ^eᵢ (A + Σ bᵢ xᵢ²)^-p = A^(s-p) Γ(p - s)/Γ(p) Π Γ(sᵢ)/(2 bᵢ^sᵢ).

use super::{MAX_TERMS, Problem, divergent};
use crate::expr::Scalar;
use crate::forms::members;
use crate::integrate::Interval;
use crate::poly::Poly;
use crate::ring::Sign;
use crate::{Expr, Result};

/// Returns Γ(k/2) for a positive k.
fn gamma_of_halves(k: i64) -> Expr {
    let start = if k % 2 == 0 { 1.into() } else { Expr::pi().sqrt() };
    Expr::product((1..k - 1).rev().step_by(2).map(|j| Expr::ratio(j, 2)).chain([start]))
}

pub(super) fn integrate(problem: &Problem, f: &Scalar, group: u64) -> Result<Option<Expr>> {
    let field = problem.field;
    let intervals: Vec<_> = members(group).map(|k| &problem.intervals[k]).collect();
    let below: Vec<_> = f.powers.iter().filter(|power| power.1 < 0).collect();
    let is_ray = |x: &&Interval| x.high.is_infinity(1) && (x.low.is_infinity(-1) || x.low.is_literal_zero());
    let (&[&(id, e)], true) = (&below[..], intervals.iter().all(is_ray)) else { return Ok(None) };
    let (quadric, mut halves, mut above) = (&field.factor(id).poly, -2 * i64::from(e), Vec::new());
    for &(other, e) in f.powers.iter().filter(|power| power.1 > 0) {
        match field.factor(other).generator.and_then(|v| field.generator(v).relation.as_ref()) {
            Some(root) if root.index == 2 && root.poly == *quadric => halves -= i64::from(e),
            _ => above.push((other, e)),
        }
    }
    let numerator = field.numerator(&Scalar::of_powers(above));
    let variables: Vec<usize> = intervals.iter().map(|x| field.symbol(&x.name.as_str().into())).collect();
    if numerator.len() > MAX_TERMS
        || ![quadric, &numerator].iter().all(|p| p.variables().iter().all(|&v| field.is_plain(v)))
    {
        return Ok(None);
    }
    let (mut rest, mut weights) = (quadric.clone(), Vec::new());
    for &v in &variables {
        let [constant, linear, square] = &rest.dense(v)[..] else { return Ok(None) };
        weights.push(field.of_poly(square.clone()));
        if !linear.is_zero() {
            return Ok(None);
        }
        rest = constant.clone();
    }
    weights.push(field.of_poly(rest));
    if weights.iter().any(|b| field.depends(b) != 0 || field.sign(b) != Some(Sign::Plus)) {
        return Ok(None);
    }
    let (weights, mut terms) = (weights.iter().map(|b| field.present(b)).collect::<Vec<_>>(), Vec::new());
    for (c, monomial) in numerator.terms() {
        let (moving, fixed): (Vec<_>, Vec<_>) = monomial.partition(|power| variables.contains(&power.0));
        let (mut factors, mut left) = (vec![field.present(&field.of_poly(Poly::monomial(&fixed).scaled(c)))], halves);
        for ((v, x), b) in variables.iter().zip(&intervals).zip(&weights) {
            let k = 1 + moving.iter().find(|power| power.0 == *v).map_or(0, |power| i64::from(power.1));
            let sides = if x.low.is_literal_zero() { 1 } else { 2 * (k % 2) };
            factors.extend([Expr::ratio(sides, 2), gamma_of_halves(k), b.pow(Expr::ratio(-k, 2))]);
            left -= k;
        }
        if left <= 0 {
            return Err(divergent("at infinity"));
        }
        factors.extend([
            weights[variables.len()].pow(Expr::ratio(-left, 2)),
            gamma_of_halves(left) / gamma_of_halves(halves),
        ]);
        terms.push(Expr::product(factors));
    }
    Ok(Some(Expr::sum(terms)))
}

/// Returns the integrand and the intervals after a shift of one coordinate that centres the only denominator on it.
pub(super) fn centred(problem: &Problem, f: &Scalar, group: u64) -> Result<Option<(Expr, Vec<Interval>)>> {
    let field = problem.field;
    let mut intervals: Vec<Interval> = members(group).map(|k| problem.intervals[k].clone()).collect();
    let below: Vec<_> = f.powers.iter().filter(|power| power.1 < 0).collect();
    let [&(id, _)] = below[..] else { return Ok(None) };
    for x in &mut intervals {
        let (v, symbol) = (field.symbol(&x.name.as_str().into()), Expr::symbol(&x.name));
        let image = match (&field.factor(id).poly.dense(v)[..], x.low.is_infinite(), x.high.is_infinite()) {
            ([_, linear, square], true, true) if !linear.is_zero() => {
                let [linear, square] = [linear, square].map(|c| field.of_poly(c.clone()));
                if field.depends(&square) != 0 || !field.variables(&linear).iter().all(|&w| field.is_plain(w)) {
                    continue;
                }
                symbol - field.present(&field.quotient(&linear, &square)?) / 2
            }
            ([_, _, _], false, true) if !x.low.is_literal_zero() => std::mem::replace(&mut x.low, 0.into()) + symbol,
            ([_, _, _], true, false) => {
                x.low = 0.into();
                std::mem::replace(&mut x.high, Expr::infinity()) - symbol
            }
            _ => continue,
        };
        return Ok(Some((field.present(f).substitute(&x.name, &image), intervals)));
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use crate::integrate::exact::assert_closed_form;

    #[test]
    fn powers_of_a_quadratic_give_gamma_functions() {
        assert_closed_form("1/(1 + x^2 + y^2)^2", "x -inf inf, y -inf inf", "pi");
        assert_closed_form("x*y/(1 + x^2 + 4*y^2)^3", "x 0 inf, y 0 inf", "1/32");
    }
}
