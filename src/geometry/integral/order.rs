//! The Taylor polynomial of an integral in a parameter.

use super::{Bulk, Integrals};
use crate::expr::Function;
use crate::expr::tree::Kind;
use crate::geometry::faces::crease::Break;
use crate::geometry::faces::regularity::{creases, reality};
use crate::geometry::spaces::Geometry;
use crate::integrate::exact::is_analytic_in;
use crate::integrate::premise::{Premise, Proof};
use crate::integrate::routes::Outcome;
use crate::integrate::{Integrand, Task};
use crate::{Error, ErrorKind, Expr, Integral, Integration, Result, Setting, budget};

const THEOREM: &str = "by Cauchy's estimates, a dominated analytic density may be expanded under the integral";

/// The largest tree that stands in for a formula of the density that is too costly.
const MAX_TREE: usize = 20_000;

pub(super) fn run(bulk: &Bulk, _: &Integration) -> Result<Outcome> {
    let Some((name, degree)) = bulk.geometry().order() else { return Ok(Outcome::OtherKind) };
    let whole = Integrals::new(bulk.recording().on(Geometry { order: None, ..bulk.geometry().clone() }));
    let truncated = bulk.integrals.derivation.formula()?.real_density.clone();
    let premises = premises(bulk, &whole, name)?;
    let is_proved = premises.is_some();
    if let Some(premises) = premises {
        let formula = Some(truncated.clone());
        let task = Task::new(bulk.region.clone(), bulk.known.clone(), formula, |region| {
            Integrand::of_formula(&truncated, region)
        });
        if let Some(integral) = task.closed_form()? {
            return Ok(Outcome::Found(integral.after(Proof::new(THEOREM, premises))));
        }
    }
    match budget::attempt(budget::for_writing_out(), || whole.bulk(&Integration::new())) {
        Ok(Some(integral)) if let Some(series) = expanded(&integral, name, degree)? => Ok(Outcome::Found(series)),
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        _ => {
            let cause = match is_proved {
                true => format!("the expansion in {name} has no integral in closed form"),
                false => format!(
                    "expanding in {name} under the integral is not proved right: the density may be singular at {name} = 0, or gather at a face"
                ),
            };
            Err(Error::new(ErrorKind::NeedsValues, cause)
                .with_cure(format!("leave out the order, and give {name} a value with §"), &[Setting::Values]))
        }
    }
}

/// Returns the premises of expanding under the integral, if they are proved.
fn premises(bulk: &Bulk, whole: &Integrals, name: &str) -> Result<Option<Vec<Premise>>> {
    let (region, known) = (&bulk.region, &bulk.known);
    let at_zero = Vec::from_iter(bulk.geometry().inputs().iter().map(|e| e.substitute(name, &0.into())));
    let mut premises = reality(&at_zero, region, known)?;
    // A radicand with the parameter is a root in the density too, which is analytic only if it has no zero.
    let creases = creases(bulk.geometry(), region, known)?.found;
    if premises.doubt.is_some() || creases.iter().any(|x| x.kind != Break::Touch || !x.function.has_symbol(name)) {
        return Ok(None);
    }
    let density = match whole.derivation.cheap_density()? {
        Some(density) => Some(density),
        None => {
            let ((ring, ..), density) = whole.recording().for_numbers()?;
            ring.trees(&[*density]).pop().filter(|tree| tree.size() <= MAX_TREE)
        }
    };
    let Some(density) = density else { return Ok(None) };
    let Some(analytic) = is_analytic_in(&density, region, known, name)?.proved() else { return Ok(None) };
    premises.proved.push(analytic);
    Ok(Some(premises.proved))
}

/// Returns the Taylor polynomial of a closed form, if that is smooth at 0.
fn expanded(integral: &Integral, name: &str, degree: u32) -> Result<Option<Integral>> {
    let has_step = |e: &Expr| matches!(e.kind(), Kind::Call(Function::Abs | Function::Sign, x) if x.has_symbol(name));
    let Some(mut derivative) = integral.exact().filter(|e| !e.contains(&has_step)).cloned() else { return Ok(None) };
    let mut terms = Vec::new();
    for k in 0..=i64::from(degree) {
        let Ok(coefficient) = derivative.substitute(name, &0.into()).simplify() else { return Ok(None) };
        terms.push(coefficient * Expr::symbol(name).pow(k));
        derivative = derivative.try_derivative(name)? / (k + 1);
    }
    integral.clone().rewritten(Expr::sum(terms).simplify()?).map(Some)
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
    }
}
