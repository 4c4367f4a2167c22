//! Inequalities on the coordinates, as functions that are positive in the region.

use super::{Interval, on_box};
use crate::error::excerpt;
use crate::expr::Function;
use crate::expr::tree::Kind;
use crate::{Assumptions, Error, Expr, Result};

/// The most absolute values in one inequality that are opened. Each doubles its sides.
const MAX_KINKS: usize = 4;

/// Returns whether f > 0 cuts a region. With an unknown function it says something of that function, and cuts nothing.
pub(crate) fn is_cut(f: &Expr, coordinates: &[&str]) -> bool {
    coordinates.iter().any(|x| f.has_symbol(x)) && !f.contains(&|e| matches!(e.kind(), Kind::Unknown(_)))
}

/// Returns an error if an inequality cuts the region by a function that has no numeric values, such as Bessel's.
///
/// It is no hypothesis, as one on an unknown function is, and no route could follow it.
pub(crate) fn check_cuts(assumptions: &Assumptions, coordinates: &[&str]) -> Result<()> {
    for inequality in &assumptions.inequalities {
        let f = inequality.difference();
        let is_hypothesis = f.contains(&|e| e.as_unknown().is_some_and(|f| f.is_users()));
        if !is_hypothesis && !is_cut(&f, coordinates) && coordinates.iter().any(|x| f.has_symbol(x)) {
            let cause = format!("the region cannot be cut at {} = 0, since that has no numeric values", excerpt(&f));
            return Err(Error::unsupported(cause)
                .with_help(
                    "give the limits in `domain`, or use elementary functions: for a sector, its two half planes",
                )
                .at(inequality.place.as_ref()));
        }
    }
    Ok(())
}

/// Returns the cuts that stand for f > 0, or for f ≥ 0 unless it is strict. The last is f, or has its sign.
///
/// An inequality holds only where it is real, so the radicands in it are cuts too.
pub(crate) fn cuts_of(f: &Expr, is_strict: bool, intervals: &[Interval]) -> Result<Vec<Expr>> {
    // A root and its radicand have one face.
    if let Kind::Power([radicand, exponent]) = f.kind()
        && exponent.as_number().is_some_and(|q| !q.den.is_one() && !q.is_negative())
    {
        return cuts_of(radicand, is_strict, intervals);
    }
    let names = Vec::from_iter(intervals.iter().map(|x| x.name.as_str()));
    let known = on_box(&Assumptions::new(), intervals);
    let mut cuts = Vec::new();
    for radicand in radicands(std::slice::from_ref(f), &names) {
        if radicand.apply(Function::Sign).simplify_assuming(&known).ok() != Some(1.into()) {
            cuts.push(radicand);
        }
    }
    // The zeros of any other function have measure zero, but those of a step may fill an open set.
    if f.first_step().is_some() && f.is_zero_in_some_case() {
        let half = Expr::ratio(if is_strict { -1 } else { 1 }, 2);
        let step = (f.apply(Function::Sign) + half).simplify()?;
        let argument =
            |factor: &Expr| if let Kind::Call(Function::Sign, x) = factor.kind() { x.clone() } else { factor.clone() };
        cuts.push(Expr::product(step.factors().iter().map(argument)));
    } else {
        cuts.push(f.clone());
    }
    Ok(cuts)
}

/// Returns the functions of the coordinates that must not be negative for the expressions to be real, the inner first.
pub(crate) fn radicands(exprs: &[Expr], coordinates: &[&str]) -> Vec<Expr> {
    let mut found = Vec::new();
    let mut note = |part: &Expr| {
        let radicand = match part.kind() {
            Kind::Power([base, exponent]) if exponent.as_number().is_none_or(|q| !q.den.is_one()) => base.clone(),
            Kind::Call(Function::Log, x) => x.clone(),
            Kind::Call(Function::Acosh, x) => x - 1,
            Kind::Call(Function::LambertW, x) => x + Expr::from(-1).exp(),
            Kind::Call(function, x) if function.has_unit_ends() => 1 - x.pow(2),
            _ => return,
        };
        let is_real = !radicand.contains(&|e| *e == Expr::i());
        if is_real && coordinates.iter().any(|x| radicand.has_symbol(x)) && !found.contains(&radicand) {
            found.push(radicand);
        }
    };
    exprs.iter().for_each(|e| e.visit(&mut note));
    found.sort_by_key(Expr::size);
    found
}

/// Returns functions whose least is f, with none of the absolute values that f falls with. So min(a, b) gives a and b.
pub(crate) fn smooth_sides(f: &Expr) -> Vec<Expr> {
    opened(f, MAX_KINKS)
}

fn opened(f: &Expr, kinks: usize) -> Vec<Expr> {
    let (mut sides, mark) = (None, Expr::symbol("|…|"));
    f.visit(&mut |part| {
        let with = |value: &Expr| f.rewrite(&|other| (other == part).then(|| value.clone()));
        if let (Kind::Call(Function::Abs, x), None, 1..) = (part.kind(), &sides, kinks)
            && with(&mark).derivative("|…|").as_number().is_some_and(|slope| slope.is_negative())
        {
            sides = Some([with(x), with(&-x)]);
        }
    });
    let simple = |side: &Expr| side.simplify().unwrap_or_else(|_| side.clone());
    sides.map_or_else(
        || vec![f.clone()],
        |sides| sides.iter().flat_map(|side| opened(&simple(side), kinks - 1)).collect(),
    )
}
