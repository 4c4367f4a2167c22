//! A sum of the density at points. It is the last route, so it does not decline: it has a value or an error.

use super::{Outcome, Problem};
use crate::integrate::estimated::{Goal, estimate};
use crate::integrate::proved::zeros;
use crate::integrate::{Integrand, Region, needs_values};
use crate::{Error, ErrorKind, Integral, Integration, Result};

/// The error that is allowed for in limits that are known only in floats.
const AT_ZEROS: f64 = 1e-13;

pub(super) fn run(problem: &impl Problem, how: &Integration) -> Result<Outcome> {
    let task = problem.task()?;
    let shared = how.shared(task.pieces()?.len());
    task.check_elementary()?;
    if let Some(name) = task.unknown_functions().first() {
        let error = Error::new(ErrorKind::NeedsValues, format!("the integrand holds the unknown function {name}"));
        return Err(error.wanting(&[format!("{name}(x)")]));
    } else if !task.is_numeric() {
        return Err(needs_values(&task.parameters()));
    }
    // On a line the zeros of the cuts become limits, so that no cell has to find them.
    let rule = |f: &Integrand, region: &Region, tolerance: f64| {
        let Some(parts) = zeros::between_zeros(region)? else {
            return estimate(&f.0, region, &Goal::new(tolerance, &shared)).map(Some);
        };
        let goal = Goal::new(tolerance / parts.len().max(1) as f64, &shared);
        let start = Integral::zero().off_by(AT_ZEROS);
        parts.iter().try_fold(start, |sum, part| sum.plus(&estimate(&f.0, part, &goal)?, &task.known)).map(Some)
    };
    Ok(task.numerically(how, &rule)?.map_or(Outcome::OtherKind, Outcome::Found))
}

#[cfg(test)]
mod tests {
    use crate::integrate::routes::{Route, outcome_of};

    #[test]
    fn it_needs_numbers() {
        assert_eq!(outcome_of(&Route::ESTIMATE, "1", "x 0 2; cos(x) - x"), "0.7391 estimated");
        assert!(outcome_of(&Route::ESTIMATE, "a*x", "x 0 1").ends_with("needs values for a"));
    }
}
