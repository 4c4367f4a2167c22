//! The polar angle atan2(y, x). Its derivatives, its cosine and its sine are algebraic, and know nothing of its jump.

use super::special::Family;
use super::tree::{Kind, Unknown};
use super::{Assumptions, Expr, Function};
use crate::error::{Error, Result};
use crate::ring::rat::Rat;

/// Up to this multiple of the angle, the cosine and the sine are written out.
const MAX_MULTIPLE: i64 = 64;

pub(super) fn atan2(y: &Expr, x: &Expr) -> Result<Expr> {
    if [x, y].iter().any(|e| **e != e.conjugate()) {
        return Err(Error::unsupported("atan2 of a complex value is not supported"));
    }
    let is_constant = x.symbols().is_empty() && y.symbols().is_empty();
    let known = if is_constant { by_signs(y, x, &Assumptions::new())? } else { None };
    Ok(known.unwrap_or_else(|| Expr::unknown("atan2", [y.clone(), x.clone()])))
}

/// Returns the angle as an inverse tangent, if the point is proved to be in one half of the plane.
fn by_signs(y: &Expr, x: &Expr, known: &Assumptions) -> Result<Option<Expr>> {
    let sign =
        |e: &Expr| Ok::<_, Error>(e.apply(Function::Sign).simplify_assuming(known)?.as_number().and_then(Rat::integer));
    Ok(match (sign(x)?, sign(y)?) {
        (Some(0), Some(0)) => return Err(Error::invalid("atan2(0, 0) has no value")),
        (Some(1), _) => Some((y / x).apply(Function::Atan)),
        (Some(_), Some(0)) => Some(Expr::pi()),
        (_, Some(side @ (1 | -1))) => Some(Expr::pi() * side / 2 - (x / y).apply(Function::Atan)),
        _ => None,
    })
}

/// Returns the derivative of the angle that has these orders, which are not both 0.
pub(super) fn derivative(f: &Unknown<Expr>) -> Option<Expr> {
    let (names, first) = (["η", "ξ"], f.orders.iter().position(|&order| order > 0)?);
    let [y, x] = names.map(Expr::symbol);
    let slope = [&x, &-&y][first] / (x.pow(2) + y.pow(2));
    let others = (0..2).flat_map(|k| std::iter::repeat_n(names[k], f.orders[k] as usize)).skip(1);
    Some(others.fold(slope, |slope, name| slope.derivative(name)).bound(&names, &f.arguments))
}

/// Returns the arguments of an angle θ, and k and the rest in k θ + rest.
fn split(e: &Expr) -> Option<(&[Expr], Expr, Expr)> {
    if let Some(f) = e.as_unknown() {
        return Some((&f.arguments, 1.into(), 0.into()));
    }
    let mut others = e.kind().children().to_vec();
    let at = others.iter().position(Expr::has_angle)?;
    let ((point, k, rest), _) = (split(&e.kind().children()[at])?, others.remove(at));
    Some(match e.kind() {
        Kind::Sum(_) => (point, k, rest + Expr::sum(others)),
        _ => (point, k * Expr::product(others.clone()), rest * Expr::product(others)),
    })
}

fn added([c, s]: &[Expr; 2], [d, t]: &[Expr; 2]) -> [Expr; 2] {
    [c * d - s * t, s * d + c * t]
}

/// Returns the cosine and the sine of a whole multiple of the angle.
fn of_multiple(point: &[Expr], k: &Expr) -> Option<[Expr; 2]> {
    let k = k.simplify().ok()?.as_number()?.integer().filter(|k| k.abs() <= MAX_MULTIPLE)?;
    let (step, mut pair) = ([point[1].clone(), &point[0] * k.signum()], [1.into(), 0.into()]);
    for bit in (0..7).rev() {
        pair = added(&pair, &pair);
        pair = if k.abs() >> bit & 1 == 1 { added(&pair, &step) } else { pair };
    }
    Some(pair.map(|part| part * (point[1].pow(2) + point[0].pow(2)).pow(Expr::ratio(-k.abs(), 2))))
}

fn cos_sin(e: &Expr) -> [Expr; 2] {
    let parts = e.has_angle().then(|| split(e)).flatten();
    match parts.and_then(|(point, k, rest)| Some((of_multiple(point, &k)?, rest))) {
        Some((pair, rest)) if rest.is_literal_zero() => pair,
        Some((pair, rest)) => added(&pair, &cos_sin(&rest)),
        None => [Function::Cos, Function::Sin].map(|function| Kind::Call(function, e.clone()).into()),
    }
}

/// Returns a circular function or a phase of a sum that holds an angle, without that angle.
pub(super) fn applied(function: Function, e: &Expr) -> Option<Expr> {
    use Function::*;
    e.check_limits().ok()?;
    if function == Exp {
        let (point, k, rest) = split(e)?;
        let [c, s] = of_multiple(point, &(k / Expr::i()))?;
        return Some((c + Expr::i() * s) * if rest.is_literal_zero() { 1.into() } else { rest.exp() });
    }
    let [c, s] = matches!(function, Sin | Cos | Tan | Cot | Sec | Csc).then(|| cos_sin(e))?;
    Some(match function {
        Sin => s,
        Cos => c,
        Tan => s / c,
        Cot => c / s,
        Sec => 1 / c,
        _ => 1 / s,
    })
}

impl Expr {
    /// Returns the expression with an inverse tangent for each angle that stays away from its jump.
    pub(crate) fn with_plain_angles(&self, known: &Assumptions) -> Self {
        self.rewrite(&|part| {
            let f = part.as_unknown().filter(|f| f.family == Family::Angle && f.orders == [0, 0])?;
            by_signs(&f.arguments[0], &f.arguments[1], known).ok().flatten()
        })
    }
}
