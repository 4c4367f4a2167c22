//! A density whose formula is 0.

use super::{Outcome, Problem};
use crate::integrate::premise::{Premise, Proof};
use crate::{Expr, Integral, Integration, Result};

pub(super) fn run(problem: &impl Problem, _: &Integration) -> Result<Outcome> {
    let task = problem.task()?;
    if !task.formula.as_ref().is_some_and(Expr::is_literal_zero) {
        return Ok(Outcome::OtherKind);
    }
    let proof = Proof::new("the integral of 0 is 0", [Premise::new("the density is 0", "by exact algebra")]);
    task.proving(|| Integral::of_value(0.into(), proof).map(Outcome::Found))
}

#[cfg(test)]
mod tests {
    use crate::integrate::routes::{Route, outcome_of};

    #[test]
    fn only_zero_is_zero() {
        assert_eq!(outcome_of(&Route::ZERO, "0", "x 0 inf"), "0");
        assert_eq!(outcome_of(&Route::ZERO, "x", "x -1 1"), "other kind");
    }
}
