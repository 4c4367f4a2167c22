//! Ends whose terms may diverge: the space is cut off before each, and the cuts recede.

use super::{Bulk, Integrals};
use crate::geometry::faces::Term;
use crate::geometry::faces::survey::Survey;
use crate::integrate::exact::is_integrable;
use crate::integrate::premise::{DOMINATED_CONVERGENCE, ENDS_CUT_OFF, Premise, Proof};
use crate::integrate::routes::{Outcome, Problem};
use crate::{Error, ErrorKind, Integral, Integration, Result};

/// Returns a result, or `None` if it fails for any cause in the geometry.
fn found<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        result => Ok(result.ok()),
    }
}

/// Takes the limit of the closed form that the integral has up to the cuts. That also proves a divergence.
pub(super) fn run(bulk: &Bulk, _: &Integration) -> Result<Outcome> {
    let task = bulk.task()?;
    let (Some(density), true) = (&task.formula, bulk.recording().has_boundary()) else { return Ok(Outcome::OtherKind) };
    let Some(Some((cut_off, integrals))) = found(bulk.integrals.cut_off())? else { return Ok(Outcome::OtherKind) };
    task.proving(|| {
        let declined = Ok(Outcome::Declined("up to a cut it has no closed form with a known limit".into()));
        let Some(part) = found(integrals.term(Term::Bulk, &Integration::new()))? else { return declined };
        let Some(exact) = part.exact() else { return declined };
        match found(cut_off.limit(exact, &bulk.known))? {
            Some(Err(face)) => Err(Error::new(ErrorKind::Divergent, format!("the integral diverges at {face}"))
                .with_help("cut the region before that face")),
            Some(Ok(value)) if let Some(converges) = is_integrable(density, &bulk.region, &bulk.known)?.proved() => {
                Ok(Outcome::Found(part.rewritten(value)?.after(Proof::new(DOMINATED_CONVERGENCE, [converges]))))
            }
            _ => declined,
        }
    })
}

/// Returns the sum of all terms with the ends cut off, if it is proved not to depend on where that is done.
///
/// A closed form holds for each place, and is then held against χ. A number needs a regular metric beyond the cuts.
pub(super) fn sum(whole: &Integrals, survey: &Survey, how: &Integration) -> Result<Option<Integral>> {
    let Some((cut_off, integrals)) = whole.cut_off()? else { return Ok(None) };
    if how.wants_formula()
        && let Some(sum) = found(integrals.sum(&Term::ALL, how))?
    {
        let premise = Premise::new("the sum is known for each place of the cuts", "as a closed form");
        return Ok(Some(sum.after(Proof::new(ENDS_CUT_OFF, [premise]))));
    }
    let Some(geometry) = cut_off.at_some_place()? else { return Ok(None) };
    let Some(premises) = survey.regular_inside()? else { return Ok(None) };
    let sum = found(Integrals::new(whole.recording().on(geometry)).sum(&Term::ALL, how))?;
    Ok(sum.map(|sum| sum.after(Proof::new(ENDS_CUT_OFF, premises))))
}

#[cfg(test)]
mod tests {
    use crate::geometry::integral::outcome_of;

    #[test]
    fn the_limit_is_the_integral_or_shows_that_it_diverges() {
        let outcome = |radius: &str, boundary: &str| {
            let region = format!("boundary = [{boundary}]; domain = {{r = [0, 'inf'], t = [0, '2*pi']}}");
            outcome_of(super::run, &format!("coordinates = 'r, t'; metric = 'dr^2 + ({radius})^2*dt^2'; {region}"))
        };
        assert_eq!(outcome("r/(1 + r)", "'r = inf'"), "1");
        assert_eq!(outcome("sinh(r)", "'r = inf'"), "the integral diverges at r = inf");
        assert!(outcome("2*r + sin(r)", "'r = inf'").starts_with("declined"));
        assert_eq!(outcome("sinh(r)", ""), "other kind");
    }
}
