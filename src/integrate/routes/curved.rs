//! Gauss's rule with its remainder, on a bounded region of the line or the plane, with any cuts and with bad points.

use super::{Outcome, Problem};
use crate::integrate::proved::by_gauss_between_cuts;
use crate::integrate::{Integrand, Region};
use crate::{Expr, Integration, Result};

/// Up to so many curved cuts, the routes that need the region in pieces come first.
const FEW: usize = 4;

pub(super) fn with_many_cuts(problem: &impl Problem, how: &Integration) -> Result<Outcome> {
    if problem.task()?.region.curved_cuts()? > FEW { run(problem, how) } else { Ok(Outcome::OtherKind) }
}

pub(super) fn with_few_cuts(problem: &impl Problem, how: &Integration) -> Result<Outcome> {
    if problem.task()?.region.curved_cuts()? <= FEW { run(problem, how) } else { Ok(Outcome::OtherKind) }
}

fn run(problem: &impl Problem, how: &Integration) -> Result<Outcome> {
    let task = problem.task()?;
    let is_cut_line = task.region.intervals.len() == 1 && !task.region.cuts.is_empty();
    if !task.is_numeric() || !is_cut_line && task.region.intervals.len() != 2 {
        return Ok(Outcome::OtherKind);
    }
    let region = task.region.clone().bounded()?;
    if region.intervals.iter().flat_map(|x| [&x.low, &x.high]).any(Expr::is_infinite) {
        return Ok(Outcome::OtherKind);
    }
    let rule = |f: &Integrand, region: &Region, tolerance| by_gauss_between_cuts(&f.0, region, tolerance);
    let reason = "the density is not proved bounded, and analytic up to the cuts but for some points";
    task.proving(|| Ok(Outcome::or_declined(task.on_piece(&region, None, how.error(), &rule)?, reason)))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, SQRT_2};

    use super::*;
    use crate::integrate::Task;
    use crate::integrate::testing::{expr, region};
    use crate::{Assumptions, Integral, Status, budget};

    fn integral(f: &str, ranges: &str) -> Option<Integral> {
        let f = expr(f);
        let task = Task::new(region(ranges), Assumptions::new(), None, |region| Integrand::of_formula(&f, region));
        match budget::guard(|| budget::attempt(budget::SECOND, || run(&task, &Integration::new().tolerance(1e-9)))) {
            Ok(Some(Outcome::Found(integral))) => Some(integral),
            Ok(_) => None,
            Err(error) => panic!("{error}"),
        }
    }

    #[test]
    fn the_bounds_hold_known_integrals() {
        // 4 Γ(5/4)²/Γ(3/2)
        let squircle = 3.708_149_354_602_744;
        for (f, cuts, truth) in [
            ("1", "1 - x^4 - y^4", squircle),
            ("exp(-x^2 - y^2)", "4 - x^2 - y^2", PI * (1.0 - (-4_f64).exp())),
            ("1", "1 - x^2 - y^2; 1 - (x - 1)^2 - y^2", 2.0 * PI / 3.0 - 0.75_f64.sqrt()),
            ("sqrt(x^2 + y^2)", "1 - x^2 - y^2", 2.0 * PI / 3.0),
            ("10^-8/(10^-8 + x^2 + y^2)^2", "1 - x^2 - y^2", PI / (1.0 + 1e-8)),
            // Bernoulli's lemniscate has a node, and this square has kinks.
            ("1", "x^2 - y^2 - (x^2 + y^2)^2", 1.0),
            ("1", "sqrt(2) - Abs(x) - Abs(y)", SQRT_2.powi(4)),
            // The cut jumps, and its slope does not show that.
            ("1", "sign(x)/2 - y; y + 1; 1 - x; x + 1/2", 1.75),
        ] {
            let Some(found) = integral(f, &format!("x -2 2, y -2 2; {cuts}")) else {
                assert!(cuts.contains("sign"), "{f} on {cuts}");
                continue;
            };
            assert_eq!(found.status(), Status::Proved);
            assert!((found.value().unwrap() - truth).abs() <= found.error().unwrap(), "{f} on {cuts}: {found}");
        }
    }

    #[test]
    fn a_line_ends_at_the_zeros_of_its_cuts() {
        let dottie = 0.739_085_133_215_160_7;
        let found = integral("1", "x 0 2; cos(x) - x").unwrap();
        assert!((found.value().unwrap() - dottie).abs() <= found.error().unwrap(), "{found}");
    }

    #[test]
    fn a_pole_in_the_region_is_not_stepped_over() {
        assert!(integral("10^-30/(x^2 + y^2) + 1", "x -2 2, y -2 2; 1 - x^4 - y^4").is_none());
        assert!(integral("1", "x -2 2, y -2 2; -1 - x^4 - y^4").is_none());
    }
}
