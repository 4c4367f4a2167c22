//! The boundary form as a formula, on each face of `boundary` where a coordinate has a finite value.

use super::Plane;
use super::face::{Listed, faces_of};
use super::transgression::transgression;
use crate::error::Place;
use crate::expr::Scalar;
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::classes::recording::Recording;
use crate::geometry::curvature::rings::{Curved, exactly};
use crate::geometry::spaces::Space;
use crate::ring::Ring;
use crate::{Error, ErrorKind, Expr, Result};

/// Returns the error in the terms of a face on which a formula has no value.
pub(super) fn on_singular(place: Option<&Place>, error: Error) -> Error {
    match error.kind() {
        ErrorKind::DivisionByZero => Error::unsupported("the face is null, or the chart is singular on it")
            .with_help("move the face, or use a chart that is regular there"),
        _ => error,
    }
    .at(place)
}

pub(super) fn no_boundary(place: Option<&Place>) -> Error {
    Error::invalid("the metric on this face is degenerate, so it is an axis, a centre or a horizon and no boundary")
        .with_help("remove it from `boundary`; the tip of a cone belongs in `cones`")
        .at(place)
}

/// Returns the density of the boundary form on each such face in the other coordinates, oriented outwards.
pub(crate) fn densities(recording: &Recording) -> Result<Vec<(Plane, Expr)>> {
    let geometry = &recording.geometry;
    let is_whole = geometry.point.is_empty() && geometry.order.is_none();
    let (&Polynomial::Euler(algorithm), true) = (&recording.polynomial, recording.has_faces() && is_whole) else {
        return Ok(Vec::new());
    };
    let mut faces = faces_of(geometry)?;
    faces.retain(|face| face.listed == Listed::Boundary && face.plane.is_some() && !face.is_infinite());
    if faces.is_empty() || matches!(geometry.space, Space::Locus(_)) {
        return Ok(Vec::new());
    }
    let (field, Curved::Metric(metric), _) = &exactly(geometry, &[])? else { return Ok(Vec::new()) };
    let metric = metric.in_coordinates(field)?;
    let mut densities = Vec::new();
    for face in &faces {
        let Some((plane, side)) = &face.plane else { continue };
        let k = plane.coordinate;
        let known = plane.known(geometry);
        let form = transgression(field, &metric, k, k, algorithm).map_err(|error| on_singular(face.place(), error))?;
        let restricted =
            |x: &Scalar| field.present(x).substitute(&geometry.coordinates[k], &plane.value).simplify_assuming(&known);
        let induced = field.mul(&metric.determinant, &metric.inverse[(k, k)]);
        match [induced, form.scaled(&(*side).into())].each_ref().map(restricted) {
            [Ok(induced), _] if induced.is_literal_zero() => return Err(no_boundary(face.place())),
            // Its term is a limit, or the other inequalities contradict each other on it and leave it nothing.
            [_, Err(error)] if matches!(error.kind(), ErrorKind::DivisionByZero | ErrorKind::Invalid) => {}
            [_, density] => densities.push((plane.clone(), density?)),
        }
    }
    Ok(densities)
}
