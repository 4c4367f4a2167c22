//! Routes to an integral, and the loop that tries them in turn. Those that serve any function are in this folder.

mod cases;
mod closed_form;
mod curved;
mod estimate;
mod gauss;
mod zero;

use super::Task;
use crate::budget::{self, ANY, SECOND};
use crate::{Integral, Integration, Result};

/// Something to integrate.
pub(crate) trait Problem {
    /// Returns it as a function on a region.
    fn task(&self) -> Result<&Task<'_>>;
}

#[derive(Debug)]
pub(crate) enum Outcome {
    Found(Integral),
    /// The route serves such problems, but not this one, for this reason.
    Declined(String),
    /// The route serves another kind of problem.
    OtherKind,
}

impl Outcome {
    pub(crate) fn or_declined(found: Option<Integral>, reason: &str) -> Self {
        found.map_or_else(|| Self::Declined(reason.into()), Self::Found)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// It turns the problem into simpler ones, and is taken however the integral is asked for.
    Reduction,
    /// It needs the formula of the density. While parameters remain there is no other way, and no allowance binds it.
    Formula,
    /// It gives an exact or a proved value without that formula.
    Theorem,
    Estimate,
}

pub(crate) struct Route<P> {
    /// The `method` of its results.
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    /// The work that it may take before the next one has its turn.
    pub(crate) allowance: usize,
    pub(crate) run: fn(&P, &Integration) -> Result<Outcome>,
}

impl<P: Problem> Route<P> {
    pub(crate) const ZERO: Self = Self::new("zero", Kind::Reduction, ANY, zero::run);
    pub(crate) const CLOSED_FORM: Self = Self::new("closed-form", Kind::Formula, SECOND, closed_form::run);
    pub(crate) const CASES: Self = Self::new("cases", Kind::Formula, SECOND, cases::run);
    pub(crate) const GAUSS: Self = Self::new("gauss", Kind::Theorem, 2 * SECOND, gauss::run);
    pub(crate) const GAUSS_ON_MANY_CUTS: Self = Self::new("gauss", Kind::Theorem, 10 * SECOND, curved::with_many_cuts);
    pub(crate) const GAUSS_ON_FEW_CUTS: Self = Self::new("gauss", Kind::Theorem, 2 * SECOND, curved::with_few_cuts);
    pub(crate) const ESTIMATE: Self = Self::new("estimate", Kind::Estimate, ANY, estimate::run);

    pub(crate) const fn new(
        name: &'static str,
        kind: Kind,
        allowance: usize,
        run: fn(&P, &Integration) -> Result<Outcome>,
    ) -> Self {
        Self { name, kind, allowance, run }
    }

    fn within_allowance(&self, problem: &P, how: &Integration) -> Result<Outcome> {
        let run = || (self.run)(problem, how);
        if self.allowance == ANY || self.kind == Kind::Formula && !problem.task()?.is_numeric() {
            return run();
        }
        Ok(budget::attempt(self.allowance, run)?.unwrap_or_else(|| Outcome::Declined("it takes too long".into())))
    }
}

/// Returns the value of the first route that finds one. An estimate that is asked for is held against a theorem's value.
pub(crate) fn follow<P: Problem>(routes: &[Route<P>], problem: &P, how: &Integration) -> Result<Option<Integral>> {
    let mut declined = Vec::new();
    let mut proved = None;
    for route in routes {
        let is_wanted = match route.kind {
            Kind::Formula => how.wants_formula(),
            Kind::Theorem => proved.is_none(),
            Kind::Reduction | Kind::Estimate => true,
        };
        if !is_wanted {
            continue;
        }
        match route.within_allowance(problem, how)? {
            Outcome::Found(integral) if route.kind == Kind::Theorem && !how.wants_theorem() => proved = Some(integral),
            Outcome::Found(integral) => {
                let integral = integral.by(route.name).instead_of(declined);
                return match proved {
                    Some(proved) => integral.held_against(&proved).map(Some),
                    None => Ok(Some(integral)),
                };
            }
            Outcome::Declined(reason) => declined.push(format!("not by {}: {reason}", route.name)),
            Outcome::OtherKind => {}
        }
    }
    Ok(None)
}

#[cfg(test)]
impl Outcome {
    /// Returns the value as text, `declined: ` with the reason, or `other kind`.
    pub(crate) fn summary(self) -> String {
        match self {
            Self::Found(integral) if integral.exact().is_some() => integral.to_string(),
            Self::Found(integral) => format!("{:.4} {}", integral.value().unwrap() + 1e-9, integral.status()),
            Self::Declined(reason) => format!("declined: {reason}"),
            Self::OtherKind => "other kind".into(),
        }
    }
}

/// Returns the summary of a route's outcome for a function on a region.
#[cfg(test)]
fn outcome_of(route: &Route<Task<'static>>, f: &str, ranges: &str) -> String {
    let f = super::testing::expr(f);
    let formula = Some(f.clone());
    let recorded = move |region: &super::Region| super::Integrand::of_formula(&f, region);
    let task = Task::new(super::testing::region(ranges), crate::Assumptions::new(), formula, recorded);
    budget::guard(|| route.within_allowance(&task, &Integration::new()))
        .map_or_else(|error| error.message().into(), Outcome::summary)
}
