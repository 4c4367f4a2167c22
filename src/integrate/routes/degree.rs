//! The curvature of a rational map over the whole plane, from the degree of that map.

use super::{Outcome, Problem};
use crate::integrate::exact::by_degrees;
use crate::{Integral, Integration, Result, budget};

/// With parameters too it takes no more than this.
const ALLOWANCE: usize = 2 * budget::SECOND;

pub(super) fn run(problem: &impl Problem, _: &Integration) -> Result<Outcome> {
    let task = problem.task()?;
    let Some(f) = task.formula.as_ref().filter(|_| task.region.is_whole_plane()) else {
        return Ok(Outcome::OtherKind);
    };
    let Some(Some((value, proof))) = budget::attempt(ALLOWANCE, || by_degrees(f, &task.region, &task.known))? else {
        return Ok(Outcome::OtherKind);
    };
    task.proving(|| Integral::of_exact(&value, &task.known, proof).map(Outcome::Found))
}

#[cfg(test)]
mod tests {
    use crate::integrate::routes::{Route, outcome_of};
    use crate::integrate::testing::expr;

    fn outcome(potential: &str, ranges: &str) -> String {
        let second = |x: &str| expr(potential).derivative(x).derivative(x);
        outcome_of(&Route::DEGREE, &((second("x") + second("y")) / expr("4*pi")).to_string(), ranges)
    }

    #[test]
    fn it_counts_only_sums_of_squares_of_holomorphic_polynomials() {
        let in_the_plane = |potential: &str| outcome(potential, "x -inf inf, y -inf inf");
        let square = "(x^2 - y^2 - 1)^2 + 4*x^2*y^2";
        assert_eq!(in_the_plane(&format!("log({square} + 10^-80)")), "2");
        assert_eq!(in_the_plane(&format!("log({square} + b^2) + a*log(1 + x^2 + y^2)")), "a + 2");
        for other in [
            format!("log({square} - 10^-80)"),
            format!("log({square} + b)"),
            format!("log({square} + 1 + sign(b))"),
            "log(1 + x^2 + 2*y^2)".into(),
            "log(1 + x^2 + y^2) + x/(1 + x^2 + y^2)".into(),
        ] {
            assert_eq!(outcome(&other, "x -inf inf, y -inf inf"), "other kind", "{other}");
        }
        assert_eq!(outcome("log(1 + x^2 + y^2)", "x 0 inf, y -inf inf"), "other kind");
    }
}
