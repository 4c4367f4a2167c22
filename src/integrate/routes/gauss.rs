//! Gauss's rule with its remainder.

use super::{Outcome, Problem};
use crate::integrate::proved::Prover;
use crate::integrate::{Integrand, Region};
use crate::{Integration, Result};

pub(super) fn run(problem: &impl Problem, how: &Integration) -> Result<Outcome> {
    let task = problem.task()?;
    if !task.is_numeric() {
        return Ok(Outcome::OtherKind);
    } else if task.pieces()?.iter().any(|piece| !piece.cuts.is_empty()) {
        return Ok(Outcome::Declined("a cut is not solved for a coordinate".into()));
    }
    let rule = |f: &Integrand, region: &Region, tolerance| {
        Prover::new(region, tolerance).map_or(Ok(None), |prover| prover.by_gauss(&f.0))
    };
    let reason = "the density is not proved analytic and integrable, or has more than three coordinates";
    task.proving(|| Ok(Outcome::or_declined(task.numerically(how, &rule)?, reason)))
}

#[cfg(test)]
mod tests {
    use crate::integrate::routes::{Route, outcome_of};

    #[test]
    fn only_an_analytic_density_has_a_remainder() {
        assert_eq!(outcome_of(&Route::GAUSS, "exp(-x^2)", "x 0 inf"), "0.8862 proved");
        assert!(outcome_of(&Route::GAUSS, "Abs(x - 1/3)", "x 0 1").starts_with("declined"));
        assert!(outcome_of(&Route::GAUSS, "1", "x 0 2, y 0 2; 1 - x^4 - y^4").starts_with("declined"));
    }
}
