//! The Taylor polynomial of an integral in some parameters. A region that moves with them is mapped onto a fixed one.

use super::{Bulk, Integrals};
use crate::expr::Function;
use crate::expr::tree::Kind;
use crate::geometry::faces::Term;
use crate::geometry::faces::crease::Break;
use crate::geometry::faces::regularity::{creases, reality};
use crate::geometry::formula::taylor;
use crate::geometry::spaces::Geometry;
use crate::integrate::exact::{is_analytic_in, is_positive_near};
use crate::integrate::premise::{Premise, Proof};
use crate::integrate::region::straight::Straight;
use crate::integrate::routes::Outcome;
use crate::integrate::{Integrand, Region, Task};
use crate::{Assumptions, Error, ErrorKind, Expr, Integral, Integration, Result, Setting, budget};

const THEOREM: &str = "by Cauchy's estimates, a dominated analytic density may be expanded under the integral";

/// The largest tree that stands in for a formula of the density that is too costly.
const MAX_TREE: usize = 20_000;

/// An integral over a region that does not hold the small parameters.
struct Fixed {
    region: Region,
    /// The Taylor polynomial of the density.
    series: Expr,
    premises: Vec<Premise>,
}

fn small(geometry: &Geometry) -> Vec<&str> {
    geometry.orders().map(|order| order.0).collect()
}

pub(super) fn run(bulk: &Bulk, _: &Integration) -> Result<Outcome> {
    if bulk.geometry().order.is_empty() {
        return Ok(Outcome::OtherKind);
    }
    let parts = fixed_parts(bulk)?;
    if let Some(parts) = &parts
        && let Some(sum) = sum_of_series(parts, &bulk.known)?
    {
        return Ok(Outcome::Found(sum));
    }
    let names = small(bulk.geometry()).join(", ");
    let cause = match parts {
        Some(_) => format!("the expansion in {names} has no integral in closed form"),
        None => format!(
            "expanding in {names} under the integral is not proved right: the density may be singular at 0 or gather at a face, or a limit may need `assume`"
        ),
    };
    of_closed_form(bulk.integrals, Term::Bulk)?.map(Outcome::Found).ok_or_else(|| refusal(cause))
}

pub(super) fn refusal(cause: String) -> Error {
    Error::new(ErrorKind::NeedsValues, cause)
        .with_cure("leave out the order, and give values with §", &[Setting::Values])
}

fn sum_of_series(parts: &[Fixed], known: &Assumptions) -> Result<Option<Integral>> {
    let mut sum = Integral::zero();
    for Fixed { region, series, premises } in parts {
        let recorded = |region: &Region| Integrand::of_formula(series, region);
        let Some(part) = Task::new(region.clone(), known.clone(), Some(series.clone()), recorded).closed_form()? else {
            return Ok(None);
        };
        sum = sum.plus(&part.after(Proof::new(THEOREM, premises.clone())), known)?;
    }
    Ok(Some(sum))
}

/// Returns integrals that add up to the whole, if it is proved that each may be expanded under its sign.
fn fixed_parts(bulk: &Bulk) -> Result<Option<Vec<Fixed>>> {
    let (geometry, known) = (bulk.geometry(), &bulk.known);
    let small = small(geometry);
    let truncated = &bulk.integrals.derivation.formula()?.real_density;
    let Some(premises) = regular_at_zero(bulk, &small)? else { return Ok(None) };
    let Some(density) = whole_density(bulk.integrals.without_order())? else { return Ok(None) };
    let proved = |region: Region, density: &Expr, series: Expr| -> Result<Option<Fixed>> {
        let analytic = is_analytic_in(density, &region, known, &small)?.proved();
        Ok(analytic.map(|analytic| Fixed { region, series, premises: [&premises[..], &[analytic]].concat() }))
    };
    if !bulk.region.expressions().any(|e| small.iter().any(|name| e.has_symbol(name))) {
        return Ok(proved(bulk.region.clone(), &density, truncated.clone())?.map(|part| vec![part]));
    }
    let straightened = |region: &Region| {
        let straight = Straight::new(region, known, &small)?;
        let Some(region) = without_moving_cuts(&straight.region, known, &small)? else { return Ok(None) };
        let on_it = region.assumptions(known);
        let mapped = |f: &Expr| straight.density(f).simplify_assuming(&on_it);
        match taylor::of_function(&mapped(truncated)?, &geometry.order, &region.names(), &on_it)? {
            Some(series) => proved(region.clone(), &mapped(&density)?, series),
            None => Ok(None),
        }
    };
    match straightened(&bulk.region)? {
        // A cut that matters may be solved for a limit.
        None if !bulk.region.cuts.is_empty() => bulk.region.pieces(known)?.iter().map(straightened).collect(),
        part => Ok(part.map(|part| vec![part])),
    }
}

/// Returns a box without the cuts that hold the small parameters, if those cut nothing off near 0.
fn without_moving_cuts(region: &Region, known: &Assumptions, small: &[&str]) -> Result<Option<Region>> {
    let (moving, cuts): (Vec<_>, Vec<_>) =
        region.cuts.iter().cloned().partition(|cut| small.iter().any(|name| cut.has_symbol(name)));
    for cut in &moving {
        if !is_positive_near(cut, &region.intervals, known, small)? {
            return Ok(None);
        }
    }
    Ok(Some(Region { intervals: region.intervals.clone(), cuts }))
}

/// Returns the proofs that the geometry is real and has no crease where the small parameters vanish.
fn regular_at_zero(bulk: &Bulk, small: &[&str]) -> Result<Option<Vec<Premise>>> {
    let zeros = vec![Expr::from(0); small.len()];
    let at_zero = Vec::from_iter(bulk.geometry().inputs().iter().map(|e| e.bound(small, &zeros)));
    let premises = reality(&at_zero, &bulk.region, &bulk.known)?;
    // A radicand with such a parameter is a root in the density too, which is analytic only if it has no zero.
    let creases = creases(bulk.geometry(), &bulk.region, &bulk.known)?.found;
    let is_smooth =
        creases.iter().all(|x| x.kind == Break::Touch && small.iter().any(|name| x.function.has_symbol(name)));
    Ok((is_smooth && premises.doubt.is_none()).then_some(premises.proved))
}

fn whole_density(whole: &Integrals) -> Result<Option<Expr>> {
    if let Some(density) = whole.derivation.cheap_density()? {
        return Ok(Some(density));
    }
    let ((ring, ..), density) = whole.recording().for_numbers()?;
    Ok(ring.trees(&[*density]).pop().filter(|tree| tree.size() <= MAX_TREE))
}

/// Returns the Taylor polynomial of a term, if the whole of it has a closed form that is smooth at 0.
pub(super) fn of_closed_form(integrals: &Integrals, term: Term) -> Result<Option<Integral>> {
    let geometry = integrals.geometry();
    let whole = || integrals.without_order().term(term, &Integration::new());
    let whole = match budget::attempt(budget::for_writing_out(), whole) {
        Ok(Some(whole)) => whole,
        Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
        _ => return Ok(None),
    };
    let is_step = |e: &Expr| match e.kind() {
        Kind::Call(Function::Abs | Function::Sign, x) => geometry.orders().any(|(name, _)| x.has_symbol(name)),
        _ => false,
    };
    let Some(exact) = whole.exact().filter(|e| !e.contains(&is_step)) else { return Ok(None) };
    let series = taylor::of_function(exact, &geometry.order, &[], &geometry.extent.region()?.1)?;
    series.map(|series| whole.clone().rewritten(series.simplify()?)).transpose()
}

#[cfg(test)]
mod tests {
    use crate::geometry::integral::outcome_of;

    #[test]
    fn the_series_is_that_of_the_integral() {
        let outcome =
            |lines: &str| outcome_of(super::run, &format!("coordinates = 'x, y'; {lines} to first order in a"));
        let strip = "domain = {x = [0, 1], y = [0, 1]}";
        assert_eq!(outcome(&format!("curvature = [['-2*pi*I*exp(a*x^2)*dx^dy']]; {strip}")), "(3 + a)/3");
        // All the curvature goes into the origin, where the series of the density does not see it.
        assert_eq!(outcome("metric = '(dx^2 + dy^2)/sqrt(a^2 + x^2 + y^2)'; assume = 'a > 0'"), "1/2");
        assert!(
            outcome(&format!("curvature = [['-2*pi*I*a^2*exp(x^2)/(a^2 + x^2)^2*dx^dy']]; {strip}"))
                .contains("not proved right")
        );
        let flux = "curvature = [['-2*pi*I*exp(a*x^2)*dx^dy']]";
        assert_eq!(outcome(&format!("{flux}; domain = {{x = [0, '2 + sin(a)'], y = [0, 3]}}")), "6 + 11*a");
        assert_eq!(outcome(&format!("{flux}; {strip}; assume = 'x > a, 0 < a < 1'")), "(3 - 2*a)/3");
    }
}
