//! The range of one coordinate, cut at the zeros of a function that have a closed form.

use super::Interval;
use super::solve::Solver;
use crate::expr::Function;
use crate::expr::tree::Kind;
use crate::ring::rat::Rat;
use crate::{Assumptions, Expr, Result};

/// The most square roots that are cleared from a function. Each doubles its degree.
const MAX_ROOTS: usize = 2;

/// A part of a range in which a function is continuous and has no zero.
pub(crate) struct SignedPart {
    pub(crate) range: Interval,
    pub(crate) is_positive: bool,
}

/// Returns the product of f with its conjugates under square roots. It has the zeros of f, and maybe more.
fn without_roots(f: &Expr, name: &str) -> Result<Expr> {
    let radicand = |e: &Expr| match e.kind() {
        Kind::Power([x, k]) if k.as_number().is_some_and(|k| k.den.small() == Some(2)) && x.has_symbol(name) => {
            Some(x.clone())
        }
        _ => None,
    };
    (0..MAX_ROOTS).try_fold(f.simplify()?, |f, _| {
        let mut first = None;
        f.visit(&mut |part| first = first.take().or_else(|| radicand(part)));
        let conjugate = || f.rewrite(&|part| (radicand(part) == first).then(|| -part));
        if first.is_some() { (&f * conjugate()).simplify() } else { Ok(f) }
    })
}

impl Interval {
    /// Returns the parts between the zeros and poles of a function of the coordinate, if those are known numbers.
    pub(crate) fn parts_by_sign(&self, cut: &Expr) -> Result<Option<Vec<SignedPart>>> {
        let x = self;
        let mut ends = Vec::new();
        let mut critical = vec![Some(cut.clone())];
        // Between the zeros of these the function is continuous and has one sign, or is not real.
        cut.visit(&mut |part| match part.kind() {
            Kind::Power([_, k]) if k.as_number().and_then(Rat::integer) > Some(0) => {}
            Kind::Power([a, _]) | Kind::Call(Function::Log | Function::Abs | Function::Sign, a) => {
                critical.push(Some(a.clone()))
            }
            Kind::Call(Function::Asin | Function::Acos, a) => critical.push(Some(1 - a.pow(2))),
            Kind::Call(
                Function::Sin | Function::Cos | Function::Sinh | Function::Cosh | Function::Exp | Function::Atan,
                _,
            ) => {}
            Kind::Call(..) | Kind::Unknown(_) => critical.push(None),
            _ => {}
        });
        for f in critical {
            let f = f.map(|f| without_roots(&f, &x.name)).transpose()?;
            let Some(f) = f.filter(|f| !f.is_literal_zero()) else { return Ok(None) };
            for branch in Solver(std::slice::from_ref(x), &Assumptions::new()).branches(&[f])? {
                let [(_, root)] = &branch.solved[..] else { return Ok(None) };
                match branch.conditions.iter().map(|e| e.evaluate(&[])).find(|value| !matches!(value, Ok(0.0..))) {
                    None => ends.push(root.simplify()?),
                    Some(Ok(_)) => {}
                    Some(Err(_)) => return Ok(None),
                }
            }
        }
        let valued = |e: &Expr| match e.is_infinite() {
            true => Some((if e.is_infinity(1) { f64::INFINITY } else { f64::NEG_INFINITY }, e.clone())),
            false => e.evaluate(&[]).ok().filter(|value| value.is_finite()).map(|value| (value, e.clone())),
        };
        let all = [&x.low, &x.high].into_iter().chain(&ends).map(valued).collect::<Option<Vec<_>>>();
        let Some(mut ends) = all else { return Ok(None) };
        let range = ends[0].0..=ends[1].0;
        ends.retain(|end| range.contains(&end.0));
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut parts = Vec::new();
        for [(a, low), (b, high)] in ends.windows(2).map(|pair| [&pair[0], &pair[1]]) {
            // Floats order the ends only where they are well apart.
            if b - a < 1e-12 * a.abs().max(1.0) {
                if low.equals(high)? { continue } else { return Ok(None) }
            }
            let inner = match (a.is_finite(), b.is_finite()) {
                (true, true) => a.midpoint(*b),
                (true, false) => a + a.abs().max(1.0),
                (false, true) => b - b.abs().max(1.0),
                (false, false) => 0.0,
            };
            let range = Self { name: x.name.clone(), low: low.clone(), high: high.clone() };
            parts.push(SignedPart { range, is_positive: cut.evaluate(&[(&x.name, inner)])? > 0.0 });
        }
        Ok(Some(parts))
    }
}
