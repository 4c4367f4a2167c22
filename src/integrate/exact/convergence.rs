//! Proofs that a function has an integrable bound, for all values of its parameters but a set of measure zero.
//!
//! The region is mapped onto a box, which is compact with its faces at infinity. So it is enough that each stratum of
//! the box has such a bound near each of its points.

use super::asymptotics::Asymptotics;
use super::limit::{Leading, Limit};
use super::tried;
use crate::expr::Function;
use crate::integrate::premise::{Check, Premise};
use crate::integrate::proved::Prover;
use crate::integrate::region::polar::Polar;
use crate::integrate::region::straight::Straight;
use crate::integrate::{Integrand, Interval, Region, on_box};
use crate::ring::Sign;
use crate::{Assumptions, Expr, Integration, Result, budget};

/// The work that the bounds in one chart may take.
const ALLOWANCE: usize = budget::SECOND;
/// The factor by which all small parameters shrink together. No user's symbol has its name.
const SCALE: &str = "t→0";
pub(super) const BY_LEADING_TERMS: &str = "by the leading terms at each face, edge and corner";

/// What is asked of a function along one coordinate.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Demand {
    /// Nothing at the ends of its range.
    Inside,
    Integrable,
    /// To stay bounded towards both ends. Nothing is asked inside.
    Bounded,
    /// The same towards the low end alone.
    BoundedAtStart,
    /// To stay bounded inside and towards both ends.
    BoundedThroughout,
}

/// Returns whether a function on a box is proved to meet a demand for each coordinate.
pub(super) fn meets(
    f: &Expr,
    intervals: &[Interval],
    demands: &[Demand],
    known: &Assumptions,
    complex: Option<&str>,
) -> Result<bool> {
    let asymptotics = Asymptotics::new(intervals, known, complex);
    let mut strata = vec![Vec::new()];
    for (x, demand) in intervals.iter().zip(demands) {
        let is_finite = !x.low.is_infinite() && !x.high.is_infinite();
        let sides: &[Option<Sign>] = match demand {
            Demand::Inside => &[None],
            _ if is_finite && !f.has_symbol(&x.name) => &[None],
            Demand::Integrable | Demand::BoundedThroughout => &[None, Some(Sign::Plus), Some(Sign::Minus)],
            Demand::Bounded => &[Some(Sign::Plus), Some(Sign::Minus)],
            Demand::BoundedAtStart => &[Some(Sign::Plus)],
        };
        budget::check_terms(strata.len() * sides.len());
        strata =
            strata.iter().flat_map(|start| sides.iter().map(move |side| [&start[..], &[*side]].concat())).collect();
    }
    let holds = |scale: &Leading, x: &Interval, demand: Demand, side: Sign| {
        if demand != Demand::Integrable {
            return Ok(!matches!(asymptotics.growth.trend(scale, 0)?, Limit::Infinite(Sign::Plus)));
        }
        // dx is dw at an infinite end and dw/w² at a finite one, and wᵖ dw is integrable if w to the p + 1 decays.
        let end = if side == Sign::Plus { &x.low } else { &x.high };
        let p = &scale.p + if end.is_infinite() { 1 } else { -1 };
        let trend: Result<Limit> = asymptotics.growth.trend(&Leading { p, q: 0.into(), ..scale.clone() }, 0);
        Ok::<_, crate::Error>(matches!(trend?, Limit::Infinite(Sign::Minus)))
    };
    let verdict = tried(ALLOWANCE, || {
        for stratum in &strata {
            let size = asymptotics.size(f, stratum)?;
            for (k, side) in stratum.iter().enumerate().filter_map(|(k, side)| Some((k, (*side)?))) {
                if !holds(&size.scales[k], &intervals[k], demands[k], side)? {
                    return Ok(None);
                }
            }
        }
        Ok(Some(()))
    })?;
    Ok(verdict.is_some())
}

/// Returns whether a density has an integrable bound. With `small`, one bound must serve as that parameter tends to 0.
fn has_bound(
    f: &Expr,
    region: &Region,
    known: &Assumptions,
    small: Option<&str>,
    complex: Option<&str>,
) -> Result<bool> {
    let in_chart = |f: &Expr, region: &Region| {
        let mut intervals = region.intervals.clone();
        let mut demands = vec![Demand::Integrable; intervals.len()];
        let mut others = known.clone();
        if let Some(name) = small {
            intervals.push(Interval { name: name.into(), low: 0.into(), high: 1.into() });
            demands.push(Demand::BoundedAtStart);
            others.inequalities.retain(|x| !x.difference().has_symbol(name));
        }
        meets(f, &intervals, &demands, &others, complex)
    };
    let simplified_in = |f: &Expr, region: &Region| {
        let simple = tried(ALLOWANCE, || f.simplify_assuming(&region.assumptions(known)).map(Some))?;
        simple.map_or(Ok(false), |f| in_chart(&f, region))
    };
    let uncut = Region { cuts: Vec::new(), ..region.clone() };
    if !uncut.is_box() {
        let straight = Straight::new(&uncut, known, &[])?;
        return simplified_in(&straight.density(f), &straight.region);
    }
    Ok(in_chart(f, &uncut)?
        || Polar::new(&uncut).map_or(Ok(false), |polar| simplified_in(&polar.density(f), &polar.region))?)
}

/// Checks that the integral of the absolute value of a density is finite.
pub(crate) fn is_integrable(f: &Expr, region: &Region, known: &Assumptions) -> Result<Check> {
    let proved = |reason| Ok(Check::Proved(Premise::new("the integral converges absolutely", reason)));
    if has_bound(f, region, known, None, None)? {
        return proved(BY_LEADING_TERMS);
    }
    let integrand = Integrand::of_formula(f, region)?;
    if integrand.is_numeric()
        && region.parameters(&[]).is_empty()
        && let Some(prover) = Prover::new(region, Integration::DEFAULT_TOLERANCE)
        && budget::attempt(ALLOWANCE, || prover.is_integrable(&integrand.0))? == Some(true)
    {
        return proved("by intervals");
    }
    Ok(Check::Unknown)
}

/// Checks that a density has one integrable bound for all small positive values of a parameter.
pub(crate) fn is_dominated(f: &Expr, region: &Region, known: &Assumptions, small: &str) -> Result<Check> {
    Ok(match has_bound(f, region, known, Some(small), None)? {
        true => Check::Proved(Premise::new(
            "the density has one integrable bound on the way to the limit",
            BY_LEADING_TERMS,
        )),
        false => Check::Unknown,
    })
}

/// Returns a function along the ray from 0 to the values of some parameters.
fn along_a_ray(f: &Expr, small: &[&str]) -> Expr {
    f.bound(small, &Vec::from_iter(small.iter().map(|name| Expr::symbol(SCALE) * Expr::symbol(name))))
}

/// Checks that a density is analytic along rays from 0 in some parameters, with one integrable bound near 0 on each.
pub(crate) fn is_analytic_in(f: &Expr, region: &Region, known: &Assumptions, small: &[&str]) -> Result<Check> {
    let claim = format!("the density is analytic in {}, with one integrable bound near 0", small.join(", "));
    Ok(match has_bound(&along_a_ray(f, small), region, known, Some(SCALE), Some(SCALE))? {
        true => Check::Proved(Premise::new(claim, BY_LEADING_TERMS)),
        false => Check::Unknown,
    })
}

/// Returns whether a function is proved positive all over a box, once some parameters are near enough to 0.
pub(crate) fn is_positive_near(f: &Expr, ranges: &[Interval], known: &Assumptions, small: &[&str]) -> Result<bool> {
    let on_it = on_box(known, ranges);
    // That leaves out the factors whose signs are known.
    let sign = tried(ALLOWANCE, || f.apply(Function::Sign).simplify_assuming(&on_it).map(Some))?;
    let Some(sign) = sign.map(|sign| along_a_ray(&sign, small)) else { return Ok(false) };
    let at_zero = tried(ALLOWANCE, || sign.substitute(SCALE, &0.into()).simplify_assuming(&on_it).map(Some))?;
    let intervals = [ranges, &[Interval { name: SCALE.into(), low: 0.into(), high: 1.into() }]].concat();
    let demands = [vec![Demand::BoundedThroughout; ranges.len()], vec![Demand::BoundedAtStart]].concat();
    // A sign is analytic only where it does not change.
    Ok(at_zero == Some(1.into()) && meets(&sign, &intervals, &demands, known, Some(SCALE))?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::integrate::testing::{known, region};

    #[test]
    fn a_bound_is_found_only_where_the_integral_converges() -> Result<()> {
        for (ranges, convergent, divergent) in [
            ("x 0 1", "x^(a - 1)*log(x)", "1/x"),
            ("x 1 inf", "sin(x)/x^2", "sin(x)/x"),
            ("x 0 1, y 0 1", "(x - y)/(a + x*y)", "a*(x^2 - y^2)/(x^2 + y^2)^2"),
            ("x 0 1, y 0 1", "1/(2 + a - x - y)", "1/(a - x - y)^2"),
            ("x 0 inf, y 0 inf", "(x - a*y)/(1 + x + y)^4", "(x - a*y)/(1 + x + y)^3"),
            ("x -inf inf, y -inf inf", "x*exp(-x^2 - a*y^2)", "exp(-a*(x - y)^2)"),
            ("x 0 pi, y 1 2", "sin(x)^2/(a - a*cos(x) + y*sin(x)^2)", "sin(x)/(a - a*cos(x) + y*sin(x)^2)"),
            ("x 0 1, y 0 x", "a/(x + y)", "a/(x + y)^2"),
        ] {
            let verdicts = [convergent, divergent].map(|f| is_integrable(&f.parse()?, &region(ranges), &known("a")));
            assert!(matches!(verdicts, [Ok(Check::Proved(_)), Ok(Check::Unknown)]), "{convergent}: {verdicts:?}");
        }
        Ok(())
    }

    #[test]
    fn what_gathers_at_a_point_or_runs_off_is_not_dominated() -> Result<()> {
        for (ranges, dominated, escaping) in [
            ("x 0 1", "1/(1 + t*x)", "t/(t^2 + x^2)"),
            ("x 0 inf", "exp(-(1 + t)*x)", "t*exp(-t*x)"),
            ("x -inf inf, y -inf inf", "1/(1 + t + x^2 + y^2)^2", "t^2/(t^2 + x^2 + y^2)^2"),
        ] {
            let verdicts =
                [dominated, escaping].map(|f| is_analytic_in(&f.parse()?, &region(ranges), &known("t"), &["t"]));
            assert!(matches!(verdicts, [Ok(Check::Proved(_)), Ok(Check::Unknown)]), "{dominated}: {verdicts:?}");
        }
        Ok(())
    }
}
