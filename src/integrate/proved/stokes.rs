//! Stokes's theorem on the cube: the integral of a divergence is the flux through the faces.
//!
//! What happens inside does not matter, so long as the field is smooth there. Faces that are proved periodic cancel,
//! and a face on which the chart is singular, as at a pole or at infinity, gives the limit of its flux.

use super::collar::{Collars, Face};
use super::gauss::{Sum, gauss};
use super::smooth::{converges, is_bounded, live_cube, prove_smooth};
use crate::Result;
use crate::integrate::region::chart::Chart;
use crate::integrate::region::subdivision::Segment;
use crate::program::{Bounds, Node, Program};
use crate::ring::{Ring, Sign};

/// Returns the integral of a real density, given the components of a field whose divergence it is.
///
/// `singular` are the faces on which the geometry is not smooth, although that may not show in the field.
pub(super) fn stokes(
    chart: &Chart,
    (density, field): (Node, &[Node]),
    singular: &[Face],
    tolerance: f64,
) -> Result<Option<Sum>> {
    let (ring, n, fluxes) = (&chart.recorder, chart.dimension(), fluxes(chart, field));
    // The field itself is listed too, since a factor of the map may cancel a pole of it.
    let Some(mut faces) = prove_smooth(&chart.program(&[field, &fluxes].concat()))? else { return Ok(None) };
    faces.extend(Vec::from_iter(singular.iter().filter(|face| !faces.contains(face))));
    let near = |f: &Program| -> Result<_> {
        let cube = live_cube(f)?;
        Ok((Vec::from_iter(faces.iter().copied().filter(|face| cube[face.axis] == Segment::UNIT)), cube))
    };
    // The limits of the fluxes may exist where the integral does not.
    if !converges(&chart.program(&[ring.mul(&density, &chart.jacobian)]), &faces)? {
        return Ok(None);
    }
    let (mut total, mut size) = (Bounds::ZERO, 0.0);
    for (axis, flux) in fluxes.iter().map(|&flux| chart.program(&[flux])).enumerate() {
        let (ends, cube) = near(&flux)?;
        let is_regular = ends.iter().all(|face| face.axis != axis);
        if cube[axis] != Segment::UNIT || is_regular && flux.has_period(axis, &1.into())? {
            continue;
        }
        for face in [false, true].map(|is_top| Face { axis, is_top }) {
            let Some((sum, _)) = through(&flux, face, &ends, tolerance / (2 * n) as f64)? else {
                return Ok(None);
            };
            total = if face.is_top { total + sum } else { total - sum };
            size = total.nearest();
        }
    }
    Ok(Some((total, size)))
}

/// Returns the integral of a flux over a face, or its limit there if that is one of the faces on which it is singular.
pub(super) fn through(flux: &Program, face: Face, singular: &[Face], tolerance: f64) -> Result<Option<Sum>> {
    let on_face = match singular.contains(&face) {
        true => match Collars::of_limit(flux, face, singular)? {
            Some((collars, limit)) => is_bounded(&collars, &live_cube(flux)?, &[face])?.then_some(limit),
            None => None,
        },
        false => face.restrict(flux)?,
    };
    on_face.map_or(Ok(None), |f| gauss(&f, tolerance))
}

/// Returns the components of the field on the cube, by the cofactors of the map.
fn fluxes(chart: &Chart, field: &[Node]) -> Vec<Node> {
    let (ring, n) = (&chart.recorder, chart.dimension());
    let entry =
        |i: usize, k: usize| if k == n { field[i] } else { ring.derivative(chart.coordinates[i], chart.variables[k]) };
    let columns = crate::Matrix::from_fn(n, n + 1, entry);
    let flux = |k: usize| {
        let others = Vec::from_iter((0..=n).filter(|&j| j != k));
        Sign::of_parity(n - 1 - k).apply(ring, ring.minor(&columns, &others))
    };
    (0..n).map(flux).collect()
}
