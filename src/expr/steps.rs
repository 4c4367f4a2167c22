//! Functions that are given in pieces. They are written with `sign` and `Abs`, so that each break is a crease.

use super::{Expr, Function};
use crate::error::{Error, Result};

/// Returns the step at the first argument. The second is its value at 0, which is ½ unless given.
pub(super) fn heaviside(arguments: &[Expr]) -> Result<Expr> {
    let x = &arguments[0];
    let sign = x.apply(Function::Sign);
    let sign = if x.symbols().is_empty() { sign.simplify()? } else { sign };
    Ok(arguments.get(1).filter(|_| sign.is_literal_zero()).map_or((1 + sign) / 2, Expr::clone))
}

/// Returns the greatest argument for the side 1, and the least for -1.
pub(super) fn extreme(arguments: &[Expr], side: i32) -> Result<Expr> {
    arguments[1..].iter().try_fold(arguments[0].clone(), |a, b| {
        let e = (&a + b + side * (&a - b).abs()) / 2;
        e.check_limits()?;
        if e.symbols().is_empty() { e.simplify() } else { Ok(e) }
    })
}

/// Returns the first value whose condition holds, and else 0. Each is followed by its condition, which is 1 or 0.
pub(super) fn piecewise(arguments: &[Expr]) -> Result<Expr> {
    if arguments.len() % 2 == 1 {
        return Err(Error::syntax("each value of Piecewise needs a condition"));
    }
    let (mut terms, mut earlier) = (Vec::new(), Vec::new());
    for piece in arguments.chunks(2) {
        let step = Expr::product(earlier.iter().chain(&piece[1..]).cloned());
        terms.extend((!step.is_literal_zero()).then(|| step * &piece[0]));
        earlier.push(1 - &piece[1]);
    }
    if !Expr::product(earlier).simplify()?.is_literal_zero() {
        crate::budget::warn("Piecewise is taken as 0 where no condition holds; end it with (value, True)".into());
    }
    Ok(Expr::sum(terms))
}
