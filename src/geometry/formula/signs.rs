//! The assumptions that would remove the absolute values and signs from a result.

use crate::expr::Function;
use crate::expr::tree::Kind;
use crate::geometry::spaces::Geometry;
use crate::{Assumptions, Expr, Result, budget};

/// A larger expression is no help as an assumption.
const MAX_SIZE: usize = 40;

/// Returns ±1 if the sign follows from what is known.
fn sign(e: &Expr, known: &Assumptions) -> Result<Option<Expr>> {
    Ok(Some(e.apply(Function::Sign).simplify_assuming(known)?).filter(|sign| sign.as_number().is_some()))
}

/// Returns what is known with e > 0 added, unless that is a contradiction.
fn with_positive(e: &Expr, known: &Assumptions) -> Option<Assumptions> {
    Some(known.clone().greater(e, 0)).filter(|more| sign(e, more).is_ok())
}

/// Returns the sign that an expression has if the sums that the geometry writes are positive, and else 1.
fn usual_sign(e: &Expr, written: &[Expr], known: &Assumptions) -> Result<Expr> {
    if !matches!(e.kind(), Kind::Sum(_)) {
        return Ok(1.into());
    }
    // Most are such a sum themselves, which saves weighing all against each other.
    for sum in written.iter().filter(|sum| sum.symbols() == e.symbols()) {
        if let Some(sign) = sign(&(e / sum), known)? {
            return Ok(sign);
        }
    }
    let usual = written.iter().fold(known.clone(), |usual, sum| with_positive(sum, &usual).unwrap_or(usual));
    Ok(sign(e, &usual)?.unwrap_or(1.into()))
}

/// Returns the distinct images of all parts of the expressions, the smallest first.
fn parts(exprs: &[Expr], image: impl Fn(&Expr) -> Option<Expr>) -> Vec<Expr> {
    let mut found = Vec::new();
    let mut note = |part: &Expr| found.extend(image(part).filter(|e| e.size() <= MAX_SIZE && !found.contains(e)));
    exprs.iter().for_each(|e| e.visit(&mut note));
    found.sort_by_cached_key(|e| (e.size(), e.to_string()));
    found
}

/// Returns expressions that, if assumed positive, remove absolute values and signs from the results.
///
/// A sum has the sign with which the geometry writes it: for 1 - r²/R² that is R > r, and not r > R.
pub(crate) fn signs_to_assume(geometry: &Geometry, results: &[Expr]) -> Vec<Expr> {
    let open = parts(results, |part| match part.kind() {
        Kind::Call(Function::Abs | Function::Sign, x) => Some(x.clone()),
        _ => None,
    });
    let mut chosen = Vec::new();
    // This is only advice, so what has been found when the work runs out is good enough.
    _ = budget::attempt(budget::BRIEF, || {
        let mut known = geometry.known();
        let written = parts(&geometry.inputs(), |part| matches!(part.kind(), Kind::Sum(_)).then(|| part.clone()));
        for e in &open {
            if sign(e, &known)?.is_some() {
                continue;
            }
            let e = (usual_sign(e, &written, &known)? * e).opened().tidied();
            if let Some(more) = with_positive(&e, &known) {
                known = more;
                chosen.push(e);
            }
        }
        Ok(())
    });
    chosen
}
