//! A closed form by Stokes's theorem, from the formula of a potential of the density.

use super::Bulk;
use crate::forms::Exterior;
use crate::geometry::classes::recording::Recording;
use crate::geometry::curvature::rings::exactly;
use crate::geometry::faces::transgression::potential;
use crate::geometry::spaces::Space;
use crate::integrate::Region;
use crate::integrate::estimated::hold_against_numbers;
use crate::integrate::exact::by_stokes;
use crate::integrate::routes::{Outcome, Problem};
use crate::{ErrorKind, Expr, Integral, Integration, Result, budget};

/// The work that the formula of one potential may take.
const ALLOWANCE: usize = budget::SECOND;

pub(super) fn run(bulk: &Bulk, _: &Integration) -> Result<Outcome> {
    let task = bulk.task()?;
    let (Some(density), Space::Chart, [region]) = (&task.formula, &bulk.geometry().space, task.pieces()?) else {
        return Ok(Outcome::OtherKind);
    };
    // Without parameters a number is at hand, so only the quick case of one open coordinate is tried.
    if task.is_numeric() && task.open_coordinates() != Some(1) {
        return Ok(Outcome::OtherKind);
    }
    task.proving(|| {
        Ok(Outcome::or_declined(flux(bulk, density, region)?, "the flux has no closed form, or no bound at the edges"))
    })
}

fn flux(bulk: &Bulk, density: &Expr, region: &Region) -> Result<Option<Integral>> {
    let Recording { geometry, polynomial, .. } = bulk.recording();
    let (field, curved, constants) = exactly(geometry, polynomial.constants())?;
    let n = geometry.coordinates.len();
    let exterior = Exterior::new(&field, n)?;
    let inputs = geometry.inputs();
    let live = Vec::from_iter((0..n).filter(|&k| inputs.iter().any(|e| e.has_symbol(&geometry.coordinates[k]))));
    // The Euler form has a potential for the normal of each coordinate.
    for &normal in live.iter().take(if bulk.recording().is_euler_of_metric() { n } else { 1 }) {
        let components =
            match budget::attempt(ALLOWANCE, || potential(&exterior, &curved, (polynomial, &constants), normal, &live))
            {
                // The faces of this coordinate are null.
                Err(error) if error.kind() == ErrorKind::DivisionByZero => None,
                components => components?.flatten(),
            };
        let Some(components) = components else { continue };
        let component =
            |k: usize| live.iter().position(|&j| j == k).map_or(0.into(), |at| field.present(&components[at]));
        if let Some((value, proof)) = by_stokes(density, &Vec::from_iter((0..n).map(component)), region, &bulk.known)? {
            hold_against_numbers(density, &value, region, &bulk.known)?;
            return Integral::of_exact(&value, &bulk.known, proof).map(Some);
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use crate::geometry::integral::outcome_of;

    #[test]
    fn no_flux_is_lost_in_a_corner() {
        let outcome = |lines: &str| outcome_of(super::run, &format!("coordinates = 'x, y'; {lines}"));
        assert_eq!(outcome("metric = 'exp(2*exp(-x^2 - y^2))*(1 + x^2 + y^2)^(-a)*(dx^2 + dy^2)'"), "a");
        let vortex = "connection = [['-I*a*(x*dy - y*dx)/(x^2 + y^2) - I*a*x*dy']]";
        assert!(outcome(&format!("{vortex}; domain = {{x = [-1, 1], y = [-1, 1]}}")).starts_with("declined"));
    }
}
