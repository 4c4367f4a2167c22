//! Euler's Γ and the derivatives ψ(n, x) of its logarithm.
//!
//! Arguments that differ by a whole number are brought to the same one, so that their values are seen to be related.

use super::Expr;
use super::library::whole;
use super::products::{MAX_FACTORS, first_factors};
use super::special::Family;
use super::tree::{Kind, Unknown};
use crate::error::{Error, ErrorKind, Result};
use crate::ring::rat::Rat;

/// The highest n of ψ(n, x), and the longest shift of its argument.
const MAX_POLYGAMMA: i64 = 1000;

/// Its name is one that no text can give to a function of its own.
fn euler(x: Expr) -> Expr {
    Unknown::of_family(Family::Gamma, "Euler's Γ", vec![x]).into()
}

fn psi(n: i64, x: Expr) -> Expr {
    Expr::unknown("polygamma", [n.into(), x])
}

/// Returns the floor of the term that is a number.
pub(super) fn whole_part(x: &Expr) -> i64 {
    let terms = if let Kind::Sum(terms) = x.kind() { terms } else { std::slice::from_ref(x) };
    terms.iter().find_map(Expr::as_number).map_or(0.0, |q| q.to_f64().floor()) as i64
}

/// Returns Γ(x) in terms of its value at the x - k whose constant term is from 0 to 1, unless that is x itself.
fn shifted(x: &Expr) -> Result<Option<Expr>> {
    let shift = whole_part(x);
    let base = x - shift;
    let from = |base: &Expr, k: i64| first_factors(k, |j| base + j);
    Ok(match base.as_number() {
        Some(q) if q.is_zero() && shift <= 0 => {
            let error = Error::new(
                ErrorKind::DivisionByZero,
                "division by zero: Γ has a pole at 0, -1, -2, …, as n! has below 0",
            );
            return Err(error.with_help("only its reciprocal has a value there, which is 0"));
        }
        Some(q) if q.is_zero() => Some(from(&1.into(), shift - 1)?),
        Some(q) if *q == Rat::ratio(1, 2) => Some(from(&base, shift)? * Expr::pi().sqrt()),
        // Long fractions take far longer to cancel than to multiply.
        Some(q) if shift.saturating_abs().saturating_mul(q.den.bits() as i64) > MAX_FACTORS / 4 => {
            return Err(Error::limit("this fraction is too large an argument of Γ or of a factorial"));
        }
        _ if shift == 0 => None,
        _ => Some(from(&base, shift)? * euler(base)),
    })
}

pub(super) fn gamma(x: &Expr) -> Result<Expr> {
    let x = if x.symbols().is_empty() && x.as_number().is_none() { x.simplify()? } else { x.clone() };
    if x.as_number().and_then(Rat::integer).is_some_and(|k| k <= 0) {
        // This is an error once it is used, unless it is inverted first.
        return Ok(euler(0.into()));
    }
    Ok(shifted(&x)?.unwrap_or_else(|| euler(x)))
}

pub(super) fn polygamma(n: &Expr, x: &Expr) -> Result<Expr> {
    Ok(psi(whole(n, "the order", 0, MAX_POLYGAMMA)?, x.clone()))
}

/// Returns a derivative of Γ by Γ′ = Γ ψ(0, ·), and Γ itself at its shifted argument.
pub(super) fn rewritten(f: &Unknown<Expr>) -> Result<Option<Expr>> {
    let (x, order) = (&f.arguments[0], f.orders[0]);
    if order == 0 {
        return shifted(x);
    }
    let t = Expr::symbol("ξ");
    let slope = (1..order).try_fold(euler(t.clone()) * psi(0, t), |slope, _| slope.try_derivative("ξ"))?;
    Ok(Some(slope.substitute("ξ", x)))
}

/// Returns a derivative of ψ(n, ·) as one of a higher n, and shifts by ψ(n, x + 1) = ψ(n, x) + (-1)ⁿ n!/xⁿ⁺¹.
pub(super) fn rewritten_polygamma(f: &Unknown<Expr>) -> Result<Option<Expr>> {
    let (n, x) = (whole(&f.arguments[0], "the order", 0, MAX_POLYGAMMA)?, &f.arguments[1]);
    if f.orders[1] > 0 {
        return Ok(Some(psi(n + i64::from(f.orders[1]), x.clone())));
    }
    // Whole numbers are brought to 1, since 0 is a pole.
    let shift = whole_part(x).saturating_sub(x.as_number().is_some_and(|q| q.den.is_one()).into());
    if shift == 0 || shift.unsigned_abs() > MAX_POLYGAMMA as u64 {
        return Ok(None);
    }
    let base = x - shift;
    let steps = Expr::sum((shift.min(0)..shift.max(0)).map(|j| (&base + j).pow(-n - 1)));
    let factor = first_factors(n, |j| (-j - 1).into())?;
    Ok(Some(psi(n, base) + factor * steps * shift.signum()))
}
