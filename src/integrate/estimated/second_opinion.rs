//! A second opinion on a closed form, from the numeric rules. It may refute, and it never proves.

use super::{Goal, Sample, estimate};
use crate::error::excerpt;
use crate::integrate::{Integral, Integrand, Region};
use crate::{Assumptions, Error, ErrorKind, Expr, Integration, Result, budget};

/// Returns an error if the integral of `f` is not `value` at some sample of the parameters, which is a fault of ours.
pub(crate) fn hold_against_numbers(f: &Expr, value: &Expr, region: &Region, known: &Assumptions) -> Result<()> {
    if let Some(name) = region.names().into_iter().find(|name| value.has_symbol(name)) {
        return Err(Error::internal(format!("the integral over {name} came out as {}", excerpt(value))));
    }
    // A stand-in meets what is assumed of an unknown function at one point only.
    let has_hypothesis = known.inequalities.iter().any(|x| x.difference().contains(&|e| e.as_unknown().is_some()));
    if has_hypothesis || f.as_number().is_some() && region.intervals.len() == 1 {
        return Ok(());
    }
    let goal = if region.intervals.len() <= 2 { Goal::quick(1e-6, 1000) } else { Goal::quick(1e-2, 10_000) };
    let of_sample =
        |sample: &Sample| disagrees(&sample.apply(f), &sample.apply(value), &region.map(|e| sample.apply(e)), &goal);
    for disagrees in budget::map(true, &Sample::all(&[f, value], region, known)?, of_sample) {
        if disagrees? {
            return Err(Error::internal(format!("the integral of {} is not {}", excerpt(f), excerpt(value))));
        }
    }
    Ok(())
}

/// A quick goal searches less, so it alone does not show a fault.
fn disagrees(f: &Expr, value: &Expr, region: &Region, quick: &Goal) -> Result<bool> {
    for goal in [quick, &Goal::new(quick.tolerance, &Integration::new())] {
        match Integrand::of_formula(f, region).and_then(|f| estimate(&f.0, region, goal)) {
            Ok(numeric) if !agrees(value, &numeric)? => {}
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            _ => return Ok(false),
        }
    }
    Ok(true)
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
    use crate::integrate::testing::{expr, region};

    #[test]
    fn a_wrong_closed_form_is_refuted() {
        let holds =
            |f, value| hold_against_numbers(&expr(f), &expr(value), &region("x 0 a"), &Assumptions::new()).is_ok();
        assert!(holds("b*f'(x)", "b*(f(a) - f(0*a,))"));
        assert!(!holds("Abs(b)*x", "b*a^2/2"));
        assert!(!holds("1", "x"));
    }
}
