//! A closed form for each sign of a parameter, joined into one formula.

use super::closed_form::factors;
use super::{Outcome, Problem};
use crate::expr::Function;
use crate::integrate::Region;
use crate::integrate::premise::Proof;
use crate::{Assumptions, ErrorKind, Expr, Integral, Integration, Result};

/// The most parameters whose signs are told apart. Each doubles the cases.
const MAX_PARAMETERS: usize = 3;

pub(super) fn run(problem: &impl Problem, _: &Integration) -> Result<Outcome> {
    let task = problem.task()?;
    let parameters = task.parameters();
    let (Some(f), false) = (&task.formula, parameters.is_empty()) else { return Ok(Outcome::OtherKind) };
    let [region] = task.pieces()? else { return Ok(Outcome::Declined("the region has several pieces".into())) };
    task.proving(|| {
        let found = by_cases(f, region, &task.known, &parameters)?;
        let integral = found.map(|(value, proof)| Integral::of_exact(&value, &task.known, proof)).transpose()?;
        Ok(Outcome::or_declined(integral, "some sign of the parameters gives no closed form"))
    })
}

fn by_cases(f: &Expr, region: &Region, known: &Assumptions, parameters: &[String]) -> Result<Option<(Expr, Proof)>> {
    let is_open = |name: &&String| {
        Expr::symbol(name).apply(Function::Sign).simplify_assuming(known).is_ok_and(|sign| sign.as_number().is_none())
    };
    let open = Vec::from_iter(parameters.iter().filter(is_open).take(MAX_PARAMETERS).cloned());
    let Some((name, others)) = open.split_first() else { return Ok(None) };
    let k = Expr::symbol(name);
    let case = |side: i32| {
        let known = known.clone().greater(side * &k, 0);
        let found = match factors(f, region, &known) {
            Ok(factors) if factors.open.is_empty() => Some((factors.closed.clone(), factors.proof())),
            Ok(_) => by_cases(f, region, &known, others)?,
            // It may converge for the other sign, and the assumptions may allow no other.
            Err(error) if matches!(error.kind(), ErrorKind::Divergent | ErrorKind::Invalid) => None,
            Err(error) => return Err(error),
        };
        let share = (1 + side * k.apply(Function::Sign)) / 2;
        Ok(found.map(|(value, proof)| (share * value.substitute(name, &(side * k.abs())), proof)))
    };
    let Some((positive, proof)) = case(1)? else { return Ok(None) };
    Ok(case(-1)?.map(|(negative, _)| (positive + negative, proof)))
}

#[cfg(test)]
mod tests {
    use crate::integrate::routes::{Route, outcome_of};

    #[test]
    fn both_signs_must_converge() {
        assert_eq!(outcome_of(&Route::CASES, "a/cosh(a*x)^2", "x 0 inf"), "sign(a)");
        assert!(outcome_of(&Route::CASES, "exp(-a*x)", "x 0 inf").starts_with("declined"));
        assert_eq!(outcome_of(&Route::CASES, "x", "x 0 1"), "other kind");
    }
}
