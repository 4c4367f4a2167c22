//! The integral over a chart from the flux of a potential, where intervals prove the geometry smooth.

use super::Bulk;
use crate::forms::Exterior;
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::classes::recording::Recording;
use crate::geometry::curvature::rings::Curved;
use crate::geometry::faces::transgression::potential;
use crate::geometry::spaces::Space;
use crate::integrate::proved::Prover;
use crate::integrate::routes::{Outcome, Problem};
use crate::program::{Node, Program, Recorder};
use crate::{Integration, Result};

pub(super) fn on_a_surface(bulk: &Bulk, how: &Integration) -> Result<Outcome> {
    if bulk.geometry().dimension() == 2 { run(bulk, how) } else { Ok(Outcome::OtherKind) }
}

pub(super) fn in_more_dimensions(bulk: &Bulk, how: &Integration) -> Result<Outcome> {
    if bulk.geometry().dimension() > 2 { run(bulk, how) } else { Ok(Outcome::OtherKind) }
}

fn run(bulk: &Bulk, how: &Integration) -> Result<Outcome> {
    let geometry = bulk.geometry();
    let task = bulk.task()?;
    if !matches!(geometry.space, Space::Chart)
        || geometry.bands().is_some()
        || geometry.dimension() % 2 == 1
        || !geometry.is_numeric()
    {
        return Ok(Outcome::OtherKind);
    }
    let ring = Recorder::new(&geometry.variables());
    let inputs = ring.in_parts(&ring.record(&geometry.inputs())?)?;
    task.proving(|| {
        let sum = task.sum(how, |_, piece, how| match Prover::new(piece, how.error()) {
            Some(prover) => prover.by_stokes(&inputs, &|choice| field(bulk.recording(), choice)),
            None => Ok(None),
        })?;
        Ok(Outcome::or_declined(sum, "the geometry is not proved analytic between limits, with a bound at each face"))
    })
}

/// Returns the program of the density and of the components of one of its potentials, if it has so many.
fn field(recording: &Recording, choice: usize) -> Result<Option<Program>> {
    let Recording { geometry, polynomial, .. } = recording;
    let n = geometry.dimension();
    let ((ring, curved, constants), density) = recording.for_numbers()?;
    // Chern's form divides by the square of the normal, which is null for some coordinates of a spacetime.
    let normals = match (polynomial, curved) {
        (Polynomial::Euler(_), Curved::Metric(metric)) => {
            let inverse = metric.in_coordinates(ring)?.inverse;
            Vec::from_iter((0..n).filter(|&k| inverse[(k, k)] != Node::ZERO).take(2))
        }
        // The path t A from the flat connection keeps only a constant fibre metric.
        (Polynomial::Euler(_), Curved::Bundle(bundle))
            if !bundle.fibre_metric.entries().iter().all(|&x| ring.is_constant(x)) =>
        {
            Vec::new()
        }
        _ => vec![0],
    };
    let Some(&normal) = normals.get(choice) else { return Ok(None) };
    let components =
        potential(&Exterior::new(ring, n)?, curved, (polynomial, constants), normal, &Vec::from_iter(0..n))?;
    components.map(|components| ring.in_parts(&[&[*density], &components[..]].concat())).transpose()
}

#[cfg(test)]
mod tests {
    use crate::geometry::integral::outcome_of;

    #[test]
    fn a_needle_costs_little_and_a_branch_point_is_not_stepped_over() {
        let outcome = |run, factor: &str| {
            let domain = "domain = {x = [-3, 3], y = [-3, 3]}";
            outcome_of(run, &format!("coordinates = 'x, y'; metric = '({factor})*(dx^2 + dy^2)'; {domain}"))
        };
        assert_eq!(outcome(super::on_a_surface, "1/(10^-12 + x^2 + y^2)"), "1.0000 proved");
        assert!(outcome(super::on_a_surface, "x^2 + y^2").starts_with("declined"));
        assert_eq!(outcome(super::in_more_dimensions, "1"), "other kind");
    }
}
