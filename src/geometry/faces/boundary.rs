//! The boundary form as a formula, on each face of `boundary` where a coordinate has a finite value.

use super::Plane;
use super::transgression::transgression;
use super::walls::Listed;
use crate::error::Place;
use crate::expr::{Scalar, ScalarField};
use crate::geometry::curvature::metric::Metric;
use crate::geometry::{Geometry, Space};
use crate::pfaffian::Algorithm;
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
pub(crate) fn densities(
    geometry: &Geometry,
    field: &ScalarField,
    metric: &Metric<Scalar>,
    algorithm: Algorithm,
) -> Result<Vec<(Plane, Expr)>> {
    let walls = if geometry.extent.listed().next().is_some() { geometry.walls()? } else { return Ok(Vec::new()) };
    let (metric, mut densities) = (metric.in_coordinates(field)?, Vec::new());
    let has_chart = !matches!(geometry.space, Space::Locus(_));
    for wall in walls.iter().filter(|wall| has_chart && wall.listed == Listed::Boundary && !wall.is_infinite()) {
        let Some((plane, side)) = &wall.plane else { continue };
        let (k, known) = (plane.coordinate, plane.known(geometry));
        let form = transgression(field, &metric, k, k, algorithm).map_err(|error| on_singular(wall.place(), error))?;
        let restricted =
            |x: &Scalar| field.present(x).substitute(&geometry.coordinates[k], &plane.value).simplify_assuming(&known);
        match [field.mul(&metric.determinant, &metric.inverse[(k, k)]), form.scaled(&(*side).into())]
            .each_ref()
            .map(restricted)
        {
            [Ok(induced), _] if induced.is_literal_zero() => return Err(no_boundary(wall.place())),
            // Its term is then a limit.
            [_, Err(error)] if error.kind() == ErrorKind::DivisionByZero => {}
            [_, density] => densities.push((plane.clone(), density?)),
        }
    }
    Ok(densities)
}
