//! The curvature of a rational map over the whole plane, from the degree of that map.

use super::Bulk;
use crate::geometry::spaces::Space;
use crate::integrate::exact::by_degrees;
use crate::integrate::routes::{Outcome, Problem};
use crate::{ErrorKind, Integral, Integration, Result, budget};

/// The work that the formula may take if none was asked for. No sum of values can find all the peaks of such a map.
const FORMULA: usize = 2 * budget::BRIEF;

pub(super) fn run(bulk: &Bulk, _: &Integration) -> Result<Outcome> {
    if !matches!(bulk.geometry().space, Space::Chart) || !bulk.region.is_whole_plane() {
        return Ok(Outcome::OtherKind);
    }
    let task = bulk.task()?;
    let formula = match bulk.integrals.derivation.within(FORMULA) {
        Ok(Some(formula)) => formula,
        Err(error) if matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::Limit) => return Err(error),
        // Values may exist where the normal form fails.
        _ => return Ok(Outcome::OtherKind),
    };
    match by_degrees(&formula.real_density, &task.region, &task.known)? {
        Some((value, proof)) => task.proving(|| Integral::of_exact(&value, &task.known, proof).map(Outcome::Found)),
        None => Ok(Outcome::OtherKind),
    }
}

#[cfg(test)]
mod tests {
    use crate::geometry::integral::outcome_of;

    #[test]
    fn it_needs_the_whole_plane() {
        let curve = "complex = 'z'; potential = 'log(1 + |(z - 1)^2 + 10^-12*z|^2 + |(z - 1)^3|^2)'";
        // By Plücker it is 2 plus the ramification, which the small term removes.
        assert_eq!(outcome_of(super::run, curve), "2");
        assert_eq!(outcome_of(super::run, &curve.replace("10^-12", "0")), "3");
        assert_eq!(outcome_of(super::run, &format!("{curve}; assume = '|z| < 2'")), "other kind");
    }
}
