//! Checks of the sign and the zeros of a function on an open region.
//!
//! Exact algebra comes first, and then intervals, for which the parameters are further coordinates. What is proved
//! holds for all values of the parameters but a set of measure zero. Samples come last, and can only refute.

use std::slice::from_ref;

use super::estimated::{Sample, find_negative};
use super::exact::is_continuous;
use super::premise::{Check, Premise};
use super::proved::Prover;
use super::proved::hypersurface::{has_simple_norm, has_thin_zeros};
use super::region::enclosure::{CommonZero, Enclosure};
use super::{Integrand, Region};
use crate::error::excerpt;
use crate::expr::{Scalar, ScalarField};
use crate::ring::Sign;
use crate::{Assumptions, ErrorKind, Expr, Integration, Result, budget};

/// The work that each way to a proof may take.
const ALLOWANCE: usize = 8 * budget::BRIEF;

const BY_ALGEBRA: &str = "by exact algebra";
const BY_INTERVALS: &str = "by intervals";
const AS_HYPOTHESIS: &str = "as a hypothesis on the unknown functions";

/// Returns whether a proof succeeds. One that fails, for any cause in the function, proves nothing.
fn succeeds(proof: impl FnOnce() -> Result<bool>) -> Result<bool> {
    match budget::attempt(ALLOWANCE, proof) {
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        verdict => Ok(matches!(verdict, Ok(Some(true)))),
    }
}

fn by_algebra(
    f: &Expr,
    region: &Region,
    known: &Assumptions,
    test: impl Fn(&ScalarField, &Scalar) -> bool,
) -> Result<bool> {
    succeeds(|| region.field(known, from_ref(f)).map(|(field, value)| test(&field, &value[0])))
}

/// Returns whether a test passes on regions without parameters, which have those of the functions as their first coordinates.
fn for_all_parameters(
    functions: &[Expr],
    region: &Region,
    known: &Assumptions,
    test: impl Fn(&Region) -> Result<bool>,
) -> Result<bool> {
    succeeds(|| {
        let Some(values) = Region::of_parameters(&region.parameters(functions), known)? else { return Ok(false) };
        for values in &values {
            let intervals = [&values.intervals[..], &region.intervals].concat();
            if !test(&Region { intervals, cuts: region.cuts.clone() })? {
                return Ok(false);
            }
        }
        Ok(!values.is_empty())
    })
}

/// Returns whether a function is real and analytic between the limits of a region, though maybe not on them.
fn is_analytic(f: &Expr, region: &Region) -> Result<bool> {
    let uncut = Region { cuts: Vec::new(), ..region.clone() };
    let program = Integrand::of_formula(f, region)?.0;
    Prover::new(&uncut, Integration::DEFAULT_TOLERANCE).map_or(Ok(false), |prover| prover.is_smooth(&program))
}

/// Returns whether a function has no zero in a region or on its faces.
fn stays_clear(f: &Expr, region: &Region) -> Result<bool> {
    Ok(Enclosure::new(&region.clone().bounded()?)?.common_zero(from_ref(f), ALLOWANCE / 2)? == CommonZero::Excluded)
}

fn holds_unknown(f: &Expr) -> bool {
    f.contains(&|part| part.as_unknown().is_some_and(|f| f.is_users()))
}

/// Checks that a real function has no zero.
pub(crate) fn has_no_zero(f: &Expr, region: &Region, known: &Assumptions) -> Result<Check> {
    let proved = |reason| Ok(Check::Proved(Premise::new(format!("{} has no zero in the region", excerpt(f)), reason)));
    if by_algebra(f, region, known, ScalarField::has_no_zero)? {
        proved(BY_ALGEBRA)
    } else if for_all_parameters(from_ref(f), region, known, |whole| {
        Ok(stays_clear(f, whole)? || is_analytic(&(1 / f), whole)?)
    })? {
        proved(BY_INTERVALS)
    } else {
        Ok(Check::Unknown)
    }
}

/// Checks that a real function is continuous.
pub(crate) fn has_no_pole(f: &Expr, region: &Region, known: &Assumptions) -> Result<Check> {
    let proved = |reason| Ok(Check::Proved(Premise::new(format!("{} has no pole in the region", excerpt(f)), reason)));
    if by_algebra(f, region, known, is_continuous)? {
        proved(BY_ALGEBRA)
    } else if for_all_parameters(from_ref(f), region, known, |whole| is_analytic(f, whole))? {
        proved(BY_INTERVALS)
    } else {
        Ok(Check::Unknown)
    }
}

/// Returns whether it is proved that some functions do not all vanish anywhere. With none, the region is then empty.
pub(crate) fn has_no_common_zero(functions: &[Expr], region: &Region, known: &Assumptions) -> Result<bool> {
    let is_excluded = |whole: &Region| {
        Ok(Enclosure::new(&whole.clone().bounded()?)?.common_zero(functions, budget::ANY)? == CommonZero::Excluded)
    };
    if for_all_parameters(functions, region, known, is_excluded)? {
        return Ok(true);
    }
    for f in functions {
        if has_no_zero(f, region, known)?.proved().is_some() {
            return Ok(true);
        }
    }
    match budget::attempt(ALLOWANCE, || without_a_coordinate(functions, region)) {
        Ok(Some(Some((functions, region)))) => has_no_common_zero(&functions, &region, known),
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        _ => Ok(false),
    }
}

/// Solves a function that is linear in a coordinate, and returns the others on its zeros, over a box that holds those.
fn without_a_coordinate(functions: &[Expr], region: &Region) -> Result<Option<(Vec<Expr>, Region)>> {
    let mut rest = Region { cuts: Vec::new(), ..region.clone() };
    if !rest.is_box() {
        return Ok(None);
    }
    for (k, x) in region.intervals.iter().enumerate() {
        for f in functions {
            let slope = f.derivative(&x.name).simplify()?;
            if slope.is_literal_zero()
                || slope.first_step().is_some()
                || region.names().iter().any(|name| slope.has_symbol(name))
            {
                continue;
            }
            let root = (Expr::symbol(&x.name) - f / slope).simplify()?;
            if !root.has_symbol(&x.name) {
                rest.intervals.remove(k);
                let others = functions.iter().filter(|other| *other != f);
                return Ok(Some((others.map(|other| other.substitute(&x.name, &root)).collect(), rest)));
            }
        }
    }
    Ok(None)
}

/// Checks that a function is nowhere negative.
pub(crate) fn is_not_negative(f: &Expr, region: &Region, known: &Assumptions) -> Result<Check> {
    let proved =
        |reason| Ok(Check::Proved(Premise::new(format!("{} is not negative in the region", excerpt(f)), reason)));
    let has_sign = |region: &Region| by_algebra(f, region, known, |field, f| field.sign(f) == Some(Sign::Plus));
    let is_positive = |whole: &Region| Ok(stays_clear(&(f + f.abs()), whole)? || is_analytic(&f.log(), whole)?);
    let on_all_pieces = || {
        for piece in region.pieces(known)? {
            if !has_sign(&piece)? && !for_all_parameters(from_ref(f), &piece, known, is_positive)? {
                return Ok(false);
            }
        }
        Ok(true)
    };
    if has_sign(region)? {
        return proved(BY_ALGEBRA);
    } else if holds_unknown(f) {
        return proved(AS_HYPOTHESIS);
    } else if for_all_parameters(from_ref(f), region, known, is_positive)?
        || !region.cuts.is_empty() && succeeds(on_all_pieces)?
    {
        return proved(BY_INTERVALS);
    }
    for sample in Sample::all(&[f], region, known)? {
        if let Some(place) = find_negative(&sample.apply(f), &region.map(|e| sample.apply(e)))? {
            return Ok(Check::Refuted(if sample.is_empty() { place } else { format!("{place} if {sample}") }));
        }
    }
    Ok(Check::Unknown)
}

/// Checks that a function keeps its sign, and vanishes on no hypersurface. It may vanish at a point of a plane.
pub(crate) fn has_no_hypersurface(f: &Expr, region: &Region, known: &Assumptions) -> Result<Check> {
    let proved =
        |reason| Ok(Check::Proved(Premise::new(format!("{} vanishes on no hypersurface", excerpt(f)), reason)));
    if by_algebra(f, region, known, |field, f| field.sign(f).is_some() && has_simple_norm(field, f))? {
        return proved("since it keeps its sign and has no square factor");
    } else if let Check::Proved(premise) = has_no_zero(f, region, known)? {
        return Ok(Check::Proved(premise));
    } else if holds_unknown(f) {
        return proved(AS_HYPOTHESIS);
    }
    let keeps_sign = by_algebra(f, region, known, |field, f| field.sign(f).is_some())?;
    if keeps_sign && region.parameters(from_ref(f)).is_empty() && succeeds(|| has_thin_zeros(f, region))? {
        return proved(BY_INTERVALS);
    }
    Ok(Check::Unknown)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::integrate::testing::{expr, known, region};

    fn is_proved(check: fn(&Expr, &Region, &Assumptions) -> Result<Check>, f: &str, ranges: &str) -> bool {
        check(&expr(f), &region(ranges), &known("a, 1 - a")).unwrap().proved().is_some()
    }

    #[test]
    fn a_narrow_or_far_zero_is_not_missed() {
        assert!(is_proved(has_no_zero, "cosh(x) + a*x*sin(y)", "x -1 1, y 0 7"));
        assert!(is_proved(has_no_zero, "sin(x) - x/2", "x 0 1"));
        assert!(!is_proved(has_no_zero, "(x - 1/3)^2 - 10^-40", "x 0 1"));
        assert!(!is_proved(has_no_zero, "exp(-x) - exp(-10^9)", "x 0 inf"));
        assert!(!is_proved(has_no_zero, "x + a - 10^-9", "x 0 1"));
    }

    #[test]
    fn a_sample_only_refutes() -> Result<()> {
        let check = |f| is_not_negative(&expr(f), &region("x 0 1"), &known("a"));
        assert!(matches!(check("1 + a + x - sin(x)/2")?, Check::Proved(_)));
        assert!(matches!(check("x - a")?, Check::Refuted(_)));
        assert!(matches!(check("10^9 - a*x")?, Check::Unknown));
        Ok(())
    }

    #[test]
    fn points_are_told_from_hypersurfaces() {
        let square = "x -1 1, y -1 1";
        for f in ["x^2 + a*y^2", "2 - cos(x) - cos(y)", "1 - exp(-x^2 - y^2)"] {
            assert!(is_proved(has_no_hypersurface, f, square), "{f}");
        }
        for f in ["1 - cos(x)", "1 - cos(x - y)", "1 - exp(-x^2)", "x^2 - 2*sqrt(2)*x*y + 2*y^2", "x - y"] {
            assert!(!is_proved(has_no_hypersurface, f, square), "{f}");
        }
    }
}
