//! The substitution x = c + h sin t, which takes the root of h² - (x - c)² to h cos t.

use crate::expr::Function;
use crate::expr::tree::Kind;
use crate::integrate::Interval;
use crate::{Assumptions, Expr, Result};

/// Returns the integrand and the interval in t, if f holds the root of a concave quadratic in the coordinate.
pub(super) fn on_a_circle(f: &Expr, x: &Interval, known: &Assumptions) -> Result<Option<(Expr, Interval)>> {
    let radicand_of = |e: &Expr| match e.kind() {
        Kind::Power([base, k]) if base.has_symbol(&x.name) && (2 * k).as_number()?.integer()? % 2 != 0 => {
            Some((base.clone(), 2 * k))
        }
        _ => None,
    };
    let mut found = None;
    f.visit(&mut |part| found = found.take().or_else(|| radicand_of(part)));
    let (Some((radicand, _)), false) = (found, x.low.is_infinite() || x.high.is_infinite()) else { return Ok(None) };
    let (slope, simplified) = (radicand.derivative(&x.name), |e: Expr| e.simplify_assuming(known));
    let lead = simplified(slope.derivative(&x.name) / -2)?;
    if lead.has_symbol(&x.name) || simplified(lead.apply(Function::Sign))? != 1.into() {
        return Ok(None);
    }
    let centre = simplified(Expr::symbol(&x.name) + slope / (2 * &lead))?;
    let top = simplified(radicand.substitute(&x.name, &centre))?;
    if top.is_literal_zero() {
        return Ok(None);
    }
    let (radius, name) = ((&top / lead).sqrt(), format!("{}°", x.name));
    let t = Expr::symbol(&name);
    let root = |part: &Expr| {
        radicand_of(part).filter(|root| root.0 == radicand).map(|root| (top.sqrt() * t.cos()).pow(root.1))
    };
    let g = f.rewrite(&root).substitute(&x.name, &(&centre + &radius * t.sin())) * &radius * t.cos();
    let [low, high] = [&x.low, &x.high].map(|end| simplified(((end - &centre) / &radius).apply(Function::Asin)));
    Ok(Some((g, Interval { name, low: low?, high: high? })))
}
