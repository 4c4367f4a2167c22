//! Functions that are given in pieces. They are written with `sign` and `Abs`, so that each break is a crease.

use super::tree::Kind;
use super::{Expr, Function};
use crate::error::{Error, Result};

/// Each piece holds the conditions of all before it.
const MAX_PIECES: usize = 100;

/// Returns the step at the first argument. The second is its value at 0, which is ½ unless given.
pub(super) fn heaviside(arguments: &[Expr]) -> Result<Expr> {
    let x = &arguments[0];
    let sign = x.apply(Function::Sign);
    let sign = if x.symbols().is_empty() { sign.simplify()? } else { sign };
    let (half, mean) = (Expr::ratio(1, 2), (1 + &sign) / 2);
    Ok(match arguments.get(1) {
        // The second term is 0 off the break. It is kept, since a value that is set later may lie on the break.
        Some(at_zero) if *at_zero != half => mean + (at_zero - half) * (1 - sign.pow(2)),
        _ => mean,
    })
}

fn is_made_of_signs(e: &Expr) -> bool {
    match e.kind() {
        Kind::Sum(parts) | Kind::Product(parts) => parts.iter().all(is_made_of_signs),
        kind => matches!(kind, Kind::Number(_) | Kind::Call(Function::Sign, _)),
    }
}

impl Expr {
    /// Returns the expression once all values are in it: without the terms for the breaks of its steps, and without
    /// the pieces whose conditions fail. Those may have no value, as sin(√k x)/√k has none at k = 0.
    pub(crate) fn with_decided_steps(&self) -> Self {
        let vanishes = |e: &Self| e.simplify().is_ok_and(|e| e.is_literal_zero());
        let square = |part: &Self| match part.kind() {
            Kind::Power([sign, k]) if *k == 2.into() && matches!(sign.kind(), Kind::Call(Function::Sign, _)) => {
                sign.simplify().ok().map(|sign| i32::from(!sign.is_literal_zero()).into())
            }
            _ => None,
        };
        let is_closed = |step: &Self| matches!(step.kind(), Kind::Sum(_)) && is_made_of_signs(step) && vanishes(step);
        self.rewrite(&square).rewrite(&|part| part.factors().iter().any(is_closed).then(|| 0.into()))
    }
}

/// Returns the greatest argument for the side 1, and the least for -1.
pub(super) fn extreme(arguments: &[Expr], side: i32) -> Result<Expr> {
    arguments[1..].iter().try_fold(arguments[0].clone(), |a, b| {
        let e = (&a + b + side * (&a - b).abs()) / 2;
        e.check_limits()?;
        if e.symbols().is_empty() { e.simplify() } else { Ok(e) }
    })
}

/// Returns the first value whose condition holds, which one must. Each is followed by its condition, which is 1 or 0.
pub(super) fn piecewise(arguments: &[Expr]) -> Result<Expr> {
    if arguments.len() % 2 == 1 {
        return Err(Error::syntax("each value of Piecewise needs a condition"));
    } else if arguments.len() > 2 * MAX_PIECES {
        return Err(Error::limit(format!("Piecewise has more than the limit of {MAX_PIECES} pieces")));
    }
    let (mut terms, mut earlier) = (Vec::new(), Vec::new());
    for piece in arguments.chunks(2) {
        let step = Expr::product(earlier.iter().chain(&piece[1..]).cloned());
        terms.extend((!step.is_literal_zero()).then(|| step * &piece[0]));
        earlier.push(1 - &piece[1]);
    }
    if !Expr::product(earlier).simplify()?.is_literal_zero() {
        return Err(Error::invalid("Piecewise has no value where none of its conditions holds")
            .with_help("end it with (value, True)"));
    }
    Ok(Expr::sum(terms))
}
