//! A second opinion on a closed form, from the numeric rules.

use crate::error::excerpt;
use crate::integrate::{Goal, Integral, Integrand, Region, Sample};
use crate::{Assumptions, Error, ErrorKind, Expr, Integration, Result, budget};

const TOLERANCE: f64 = 1e-6;

/// From the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    Confirmed,
    /// No sample was found, or the numeric integral did not converge.
    Open,
    /// A rough integral disagrees, and a full one gives no value.
    Disputed,
    Refuted,
}

/// Holds `value` against the integral of `f`, at two samples of the parameters.
///
/// `is_needed` says that the closed form stands or falls with the verdict, which is then worth more work.
pub(super) fn check(f: &Expr, value: &Expr, region: &Region, known: &Assumptions, is_needed: bool) -> Result<Verdict> {
    if let Some(name) = region.names().into_iter().find(|name| value.has_symbol(name)) {
        return Err(Error::internal(format!("the integral over {name} came out as {}", excerpt(value))));
    }
    let goal = match (is_needed, region.intervals.len()) {
        (true, ..=3) => Goal::quick(TOLERANCE, 10),
        (true, _) => Goal::quick(1e-3, 10),
        (false, ..=2) => Goal::quick(TOLERANCE, 1000),
        (false, _) => Goal::quick(1e-2, 10_000),
    };
    let of_sample =
        |sample: &Sample| judge(&sample.apply(f), &sample.apply(value), &region.map(|e| sample.apply(e)), &goal);
    let verdicts = budget::map(true, &Sample::all(&[f, value], region, known)?, of_sample);
    verdicts
        .into_iter()
        .try_fold(None, |worst, verdict| Ok(worst.max(verdict?)))
        .map(|worst| worst.unwrap_or(Verdict::Open))
}

/// Returns the verdict on an integral without parameters, or `None` if there is nothing to learn from it.
fn judge(f: &Expr, value: &Expr, region: &Region, goal: &Goal) -> Result<Option<Verdict>> {
    let integrate = |goal: &Goal| Integrand::of_formula(f, region)?.estimate(region, goal);
    let mut numeric = integrate(goal);
    if let Ok(quick) = &numeric
        && !agrees(value, quick)?
    {
        // A quick goal searches less, so it alone does not prove a fault.
        numeric = integrate(&Goal::new(goal.tolerance, &Integration::new()));
        match &numeric {
            Ok(full) if !agrees(value, full)? => return Ok(Some(Verdict::Refuted)),
            Err(error) if error.kind() != ErrorKind::Cancelled => return Ok(Some(Verdict::Disputed)),
            _ => {}
        }
    }
    match numeric {
        Ok(numeric) if numeric.error().is_some_and(|error| error <= 0.02 * numeric.size().max(1e-9)) => {
            Ok(Some(Verdict::Confirmed))
        }
        Err(error) if error.kind() == ErrorKind::Divergent => Ok(Some(Verdict::Open)),
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        // The sample may be one at which the integrand is not real.
        _ => Ok(None),
    }
}

fn agrees(value: &Expr, numeric: &Integral) -> Result<bool> {
    let slack = 10.0 * numeric.error().unwrap_or(0.0) + 1e-12 * numeric.size();
    let is_near = |(ball, x): (Result<crate::program::Ball, _>, f64)| {
        ball.map(|ball| ball.to_float()).is_ok_and(|(middle, radius)| (middle - x).abs() <= slack + radius)
    };
    Ok(value.balls(slack / 100.0)?.into_iter().zip(numeric.floats()?).all(is_near))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::integrate::Interval;

    #[test]
    fn a_wrong_closed_form_is_refuted() -> Result<()> {
        let region = Region {
            intervals: vec![Interval { name: "x".into(), low: 0.into(), high: Expr::symbol("a") }],
            cuts: Vec::new(),
        };
        let verdict = |f: &str, value: &str| check(&f.parse()?, &value.parse()?, &region, &Assumptions::new(), true);
        assert_eq!(verdict("b*f'(x)", "b*(f(a) - f(0*a,))")?, Verdict::Confirmed);
        assert_eq!(verdict("Abs(b)*x", "b*a^2/2")?, Verdict::Refuted);
        assert_eq!(verdict("1/x^2", "-1/a")?, Verdict::Open);
        assert_eq!(verdict("1", "x").unwrap_err().kind(), ErrorKind::Internal);
        Ok(())
    }
}
