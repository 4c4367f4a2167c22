//! The boundary form as a formula, on each face of `boundary` where a coordinate has a finite value.

use std::slice::from_ref;

use super::face::{Listed, faces_of};
use super::strata::Faces;
use super::{Plane, normals};
use crate::error::Place;
use crate::expr::Scalar;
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

/// Returns the density of the boundary form on each such face in the other coordinates, oriented outwards.
pub(crate) fn densities(recording: &Recording) -> Result<Vec<(Plane, Expr)>> {
    let geometry = &recording.geometry;
    if !recording.has_boundary() || !geometry.point.is_empty() || !geometry.order.is_empty() {
        return Ok(Vec::new());
    }
    let mut faces = faces_of(geometry)?;
    faces.retain(|face| face.listed == Listed::Boundary && face.plane.is_some() && !face.is_infinite());
    if faces.is_empty() || matches!(geometry.space, Space::Locus(_)) {
        return Ok(Vec::new());
    }
    let polynomial = &recording.polynomial;
    let extra = Vec::from_iter(faces.iter().map(|face| &face.function).chain(polynomial.constants()).cloned());
    let (field, Curved::Metric(metric), values) = &exactly(geometry, &extra)? else { return Ok(Vec::new()) };
    let (functions, constants) = values.split_at(faces.len());
    let metric = metric.in_coordinates(field)?;
    let mut densities = Vec::new();
    for (face, function) in faces.iter().zip(functions) {
        let Some((plane, _)) = &face.plane else { continue };
        let k = plane.coordinate;
        let known = plane.known(geometry);
        let form = normals::density(field, &metric, (from_ref(function), &[k]), &[], (polynomial, constants))
            .map_err(|error| on_singular(face.place(), error))?;
        let restricted =
            |x: &Scalar| field.present(x).substitute(&geometry.coordinates[k], &plane.value).simplify_assuming(&known);
        let induced = field.mul(&metric.determinant, &metric.inverse[(k, k)]);
        match [induced, form].each_ref().map(restricted) {
            // It is the end of a cusp, whose term is a limit, or else its role is refused.
            [Ok(induced), _] if induced.is_literal_zero() => drop(Faces::new(geometry)?),
            // Its term is a limit, or the other inequalities contradict each other on it and leave it nothing.
            [_, Err(error)] if matches!(error.kind(), ErrorKind::DivisionByZero | ErrorKind::Invalid) => {}
            [_, density] => densities.push((plane.clone(), density?)),
        }
    }
    Ok(densities)
}
