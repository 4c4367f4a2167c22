//! The integral across a crease: those over its two sides, and the curvature on it.

use super::{Bulk, Integrals};
use crate::error::excerpt;
use crate::geometry::faces::crease::Crease;
use crate::geometry::faces::jump::curvature_on;
use crate::geometry::faces::regularity::{Premises, Regularity};
use crate::integrate::premise::{Premise, Proof};
use crate::integrate::routes::Outcome;
use crate::{Integral, Integration, Result};

const THEOREM: &str = "the curvature on a crease is the jump of the potential, and adds to that of the two sides";

/// Takes a crease that may carry curvature, or on which the metric changes its formula.
pub(super) fn across_a_break(bulk: &Bulk, how: &Integration) -> Result<Outcome> {
    match bulk.regularity()? {
        Regularity::Broken(crease) => across(bulk, crease, how),
        Regularity::Shown(_) => Ok(Outcome::OtherKind),
    }
}

/// Takes a crease with no curvature on it, which the numeric rules would step over.
pub(super) fn across_a_kink(bulk: &Bulk, how: &Integration) -> Result<Outcome> {
    match bulk.regularity()? {
        Regularity::Shown(Premises { kink: Some(crease), .. }) => across(bulk, crease, how),
        _ => Ok(Outcome::OtherKind),
    }
}

fn across(bulk: &Bulk, crease: &Crease, how: &Integration) -> Result<Outcome> {
    let how = &how.shared(2);
    let mut sum = curvature_on(crease, bulk.recording())?.map_or(Ok(Integral::zero()), |task| task.run(how))?;
    for side in crease.sides(bulk.geometry()) {
        let (region, known) = side.extent.region()?;
        if !region.pieces(&known)?.is_empty() {
            sum = sum.plus(&Integrals::new(bulk.recording().on(side)).bulk(how)?, &bulk.known)?;
        }
    }
    let claim = format!("the two sides of {} = 0 induce one metric on it", excerpt(&crease.function));
    Ok(Outcome::Found(sum.after(Proof::new(THEOREM, [Premise::new(claim, "by their limits")]))))
}

#[cfg(test)]
mod tests {
    use crate::geometry::integral::outcome_of;

    #[test]
    fn a_crease_is_counted_or_refused_however_it_is_spelt() {
        let outcome = |run, radius: &str| {
            let domain = "domain = {x = [-1, 1], y = [0, '2*pi']}";
            outcome_of(run, &format!("coordinates = 'x, y'; metric = 'dx^2 + ({radius})^2*dy^2'; {domain}"))
        };
        assert_eq!(outcome(super::across_a_break, "1 + Abs(x)"), "-2");
        assert_eq!(outcome(super::across_a_break, "1 + sqrt(x^2 + x^4)"), "-3*sqrt(2)");
        assert!(outcome(super::across_a_break, "1 + sqrt(1 - cos(x))").contains("crease"));
        assert_eq!(outcome(super::across_a_break, "1 + Abs(x)^3"), "other kind");
        assert_eq!(outcome(super::across_a_kink, "1 + Abs(x)^3"), "-6");
        assert_eq!(outcome(super::across_a_kink, "1 + Abs(2 + x)"), "other kind");
    }
}
