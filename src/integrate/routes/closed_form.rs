//! A closed form, from the antiderivatives of the factors of the density.

use super::{Outcome, Problem};
use crate::integrate::change::Change;
use crate::integrate::estimated::hold_against_numbers;
use crate::integrate::factors::Factors;
use crate::integrate::{Region, exact};
use crate::{Assumptions, Expr, Integral, Integration, Result, budget};

pub(super) fn run(problem: &impl Problem, how: &Integration) -> Result<Outcome> {
    let task = problem.task()?;
    let Some(f) = &task.formula else { return Ok(Outcome::Declined("the formula of the density is costly".into())) };
    task.check_elementary()?;
    task.proving(|| {
        let all = task.pieces()?.iter().map(|piece| factors(f, piece, &task.known)).collect::<Result<Vec<_>>>()?;
        let all = task.factors.get_or_init(|| all);
        if all.iter().any(|factors| !factors.open.is_empty()) {
            return Ok(Outcome::Declined("none is found, or its convergence is not proved".into()));
        }
        let of_piece = |factors: &Factors| match budget::attempt(budget::SECOND, || Change::of(factors, &task.known))? {
            Some(Some(change)) => Integral::of_change(change, factors.proof()),
            _ => Integral::of_exact(&factors.closed, &task.known, factors.proof()),
        };
        let sum = task.sum(how, |k, _, _| of_piece(&all[k]).map(Some))?;
        Ok(sum.map_or(Outcome::OtherKind, Outcome::Found))
    })
}

/// Returns the factors of an integral. A second opinion guards each closed form against a fault of ours.
pub(super) fn factors(f: &Expr, region: &Region, known: &Assumptions) -> Result<Factors> {
    let factors = exact::integrate(f, region, known)?;
    for part in &factors.parts {
        hold_against_numbers(&part.integrand, &part.value, &part.region, known)?;
    }
    Ok(factors)
}

#[cfg(test)]
mod tests {
    use crate::integrate::routes::{Route, outcome_of};

    #[test]
    fn an_antiderivative_counts_only_where_the_integral_converges() {
        let outcome = |f, ranges| outcome_of(&Route::CLOSED_FORM, f, ranges);
        assert_eq!(outcome("x*y", "x 0 1, y 0 x"), "1/8");
        assert_eq!(outcome("exp(-x)*sin(x)", "x 0 inf"), "1/2");
        for (f, ranges) in [
            ("exp(x^2)", "x 0 1"),
            ("1/(cosh(x - a) - 1)", "x 5 6"),
            ("(x^2 - y^2)/(x^2 + y^2)^2", "x 0 1, y 0 1"),
            ("cos(x)/x - sin(x)/x^2", "x 1 inf"),
        ] {
            assert!(outcome(f, ranges).starts_with("declined"), "{f}");
        }
    }
}
