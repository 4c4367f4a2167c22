//! The Euler form over a bounded region with curved cuts: χ of the region, less the terms of all its faces.
//!
//! That is Stokes's theorem up to those faces, so on a surface only integrals along lines are left.

use super::morse::metric_conditions;
use super::{Bulk, Integrals};
use crate::geometry::faces::Term;
use crate::geometry::faces::face::faces_of;
use crate::geometry::spaces::{Geometry, Space};
use crate::integrate::count;
use crate::integrate::premise::{Premise, Proof};
use crate::integrate::region::enclosure::{Enclosure, OnCells};
use crate::integrate::region::subdivision::{Verdict, widest};
use crate::integrate::routes::Outcome;
use crate::program::{Program, Recorder};
use crate::{ErrorKind, Integral, Integration, Result, Status, budget};

const THEOREM: &str = "by Gauss-Bonnet, the integral is χ less the terms of the faces";

/// Up to so many cuts, the routes that need the region in pieces come first.
const FEW: usize = 4;

/// An estimate has to wait until the proofs have had their turn.
pub(super) fn with_many_cuts(bulk: &Bulk, how: &Integration) -> Result<Outcome> {
    if bulk.region.cuts.len() <= FEW {
        return Ok(Outcome::OtherKind);
    }
    Ok(match run(bulk, how)? {
        Outcome::Found(integral) if integral.status() == Status::Estimated => Outcome::OtherKind,
        outcome => outcome,
    })
}

pub(super) fn with_any_cuts(bulk: &Bulk, how: &Integration) -> Result<Outcome> {
    if bulk.region.cuts.is_empty() { Ok(Outcome::OtherKind) } else { run(bulk, how) }
}

fn run(bulk: &Bulk, how: &Integration) -> Result<Outcome> {
    let geometry = bulk.geometry();
    let is_surface = matches!(geometry.space, Space::Chart) && geometry.dimension() == 2;
    let is_numeric = geometry.is_numeric() && bulk.region.parameters(&[]).is_empty();
    if !is_surface || !is_numeric || !bulk.recording().is_euler_of_metric() || !how.wants_theorem() {
        return Ok(Outcome::OtherKind);
    }
    let enclosure = Enclosure::new(&bulk.region.clone().bounded()?)?;
    if !enclosure.is_bounded() || !is_riemannian(geometry, &enclosure)? {
        return Ok(Outcome::Declined(
            "the metric is not proved smooth and positive on a bounded region, up to its faces".into(),
        ));
    }
    // The count of an open surface is that of its closure.
    let Some(chi) = count::characteristic(&bulk.region, &[], &bulk.known)? else {
        return Ok(Outcome::Declined("χ of the region is not known".into()));
    };
    let premises = [
        Premise::new("the metric is smooth and positive, up to the faces", "by intervals"),
        Premise::new(format!("the region has χ = {chi}"), "by its inequalities alone"),
    ];
    match terms_of_all_faces(bulk, how) {
        Ok(terms) => Integral::of_value(chi.into(), Proof::new(THEOREM, premises))?
            .plus(&terms.negated(), &bulk.known)
            .map(Outcome::Found),
        Err(error) if matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::Limit) => Err(error),
        Err(error) => Ok(Outcome::Declined(error.message().into())),
    }
}

fn is_riemannian(geometry: &Geometry, enclosure: &Enclosure) -> Result<bool> {
    let ring = Recorder::new(&geometry.variables());
    let conditions = &metric_conditions(geometry, &ring)?;
    let program = Program::new(&ring, ring.coordinates(), &Vec::from_iter(conditions.iter().map(|x| x.node)));
    let cells = enclosure.cover::<()>(budget::SECOND, &|| {
        let mut values = OnCells::new(&program)?;
        Ok(Box::new(move |cell| match conditions.iter().zip(values.run(cell)).all(|(x, bounds)| x.holds(bounds)) {
            true => Verdict::Drop,
            false => Verdict::Split(widest(cell)),
        }))
    })?;
    Ok(cells.is_ok())
}

/// Returns the terms that the faces have if all are listed in `boundary`.
fn terms_of_all_faces(bulk: &Bulk, how: &Integration) -> Result<Integral> {
    let terms = [Term::Boundary, Term::Corners];
    if bulk.integrals.survey()?.is_some_and(|survey| survey.has_only_edges()) {
        return bulk.integrals.sum(&terms, how);
    }
    let mut geometry = bulk.geometry().clone();
    let faces = faces_of(&geometry)?.into_iter().filter(|face| !face.is_infinite());
    geometry.extent.boundary = faces.map(|face| face.equation).collect();
    geometry.extent.cones.clear();
    Integrals::new(bulk.recording().on(geometry)).sum(&terms, how)
}

#[cfg(test)]
mod tests {
    use crate::geometry::integral::outcome_of;

    #[test]
    fn it_needs_a_metric_that_is_smooth_up_to_the_faces() {
        let outcome = |factor: &str, cuts: &str| {
            outcome_of(
                super::with_any_cuts,
                &format!("coordinates = 'x, y'; metric = '({factor})*(dx^2 + dy^2)'; assume = '{cuts}'"),
            )
        };
        // The density is -1/π, so the integral is minus the area over π.
        assert_eq!(outcome("exp(x^2 + y^2)", "x^2 + y^2 < 4, x^2 + y^2 > 1, x > 0"), "-3/2");
        assert!(outcome("x^2 + y^2", "x^2 + y^2 < 4").starts_with("declined"));
        assert!(outcome("exp(x^2 + y^2)", "x^2 + y^2 > 4").starts_with("declined"));
    }
}
