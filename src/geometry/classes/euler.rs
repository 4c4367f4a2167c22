//! The Euler form: the Pfaffian of the curvature, over the ring of even forms.

use super::warped;
use crate::forms::{EvenForm, Exterior, Form};
use crate::geometry::curvature::metric::Metric;
use crate::geometry::spaces::functions::Functions;
use crate::geometry::spaces::shape::invert;
use crate::pfaffian::{self, Algorithm};
use crate::{Matrix, Result, SkewMatrix, budget};

/// Returns Pf(Ω). The algorithm `faddeev` is [`pfaffian::faddeev`] with the even forms as its ring.
pub(crate) fn pfaffian_of_forms<R: Functions>(
    exterior: &Exterior<R>,
    omega: &SkewMatrix<EvenForm<R::Element>>,
    algorithm: Algorithm,
) -> Result<Form<R::Element>> {
    budget::stage("Pfaffian");
    Ok(pfaffian::choice::by_name(&exterior.even(), omega, algorithm, "differential forms")?.0)
}

/// Returns 1/((2π)^m √|det g|) for a metric of rank 2m.
pub(crate) fn normalization<R: Functions>(ring: &R, rank: usize, determinant: &R::Element) -> Result<R::Element> {
    ring.inverse(&ring.mul(&ring.pow(&ring.turn(), rank as u32 / 2), &ring.root_of_abs(determinant)?))
}

/// Returns the coefficient of θ¹ ∧ … ∧ θⁿ in Pf(Ω).
pub(crate) fn top_of_pfaffian<R: Functions>(
    exterior: &Exterior<R>,
    metric: &Metric<R::Element>,
    algorithm: Algorithm,
) -> Result<R::Element> {
    let is_worthwhile = algorithm == Algorithm::Auto && metric.dimension() > 6;
    match is_worthwhile.then(|| warped::top_of_pfaffian(exterior.ring(), metric)).flatten() {
        Some(top) => Ok(top),
        None => Ok(exterior.top(&pfaffian_of_forms(exterior, &metric.curvature, algorithm)?)),
    }
}

/// Returns the density of the Euler form, and its scalar.
pub(crate) fn of_metric<R: Functions>(
    exterior: &Exterior<R>,
    metric: &Metric<R::Element>,
    algorithm: Algorithm,
) -> Result<[R::Element; 2]> {
    let ring = exterior.ring();
    let top = top_of_pfaffian(exterior, metric, algorithm)?;
    let scalar = ring.mul(&top, &ring.inverse(&metric.determinant)?);
    if metric.orientation.is_some() {
        // On a manifold that equations give, the density is per unit of volume.
        let scale =
            ring.mul(&ring.pow(&ring.turn(), metric.dimension() as u32 / 2), &ring.sign_of(&metric.determinant)?);
        return Ok([ring.mul(&scalar, &ring.inverse(&scale)?), scalar]);
    }
    // On the way to the coordinates, Pf(Ω) and det g each take the volume of the frame twice.
    let square = metric.frame.as_ref().map_or_else(|| ring.one(), |frame| ring.pow(&frame.volume, 2));
    let scale = normalization(ring, metric.dimension(), &ring.mul(&metric.determinant, &square))?;
    Ok([ring.mul(&top, &ring.mul(&square, &scale)), scalar])
}

/// Returns the Euler form of a real bundle with the fibre metric h.
pub(crate) fn of_bundle<R: Functions>(
    exterior: &Exterior<R>,
    curvature: &Matrix<EvenForm<R::Element>>,
    h: &Matrix<R::Element>,
    algorithm: Algorithm,
) -> Result<Form<R::Element>> {
    let (ring, even) = (exterior.ring(), exterior.even());
    let scale = normalization(ring, h.rows(), &invert(ring, h, "fibre metric")?.1)?;
    let lowered = exterior.scalars(h).times(&even, curvature);
    let omega = SkewMatrix::from_upper(&even, h.rows(), |i, j| lowered[(i, j)].clone());
    Ok(exterior.map(&pfaffian_of_forms(exterior, &omega, algorithm)?, |x| ring.mul(x, &scale)))
}

/// Returns the Euler form of the image of a real projector P of this rank, for one of its two orientations.
///
/// If the columns of E are an orthonormal basis of it, then F = E f Eᵀ and P = E Eᵀ. So for any rows J,
/// Pf(F_JJ) = Pf(f) det E_J and det P_JJ = (det E_J)².
pub(crate) fn of_projector<R: Functions>(
    exterior: &Exterior<R>,
    curvature: &Matrix<EvenForm<R::Element>>,
    (p, rank): &(Matrix<R::Element>, usize),
    algorithm: Algorithm,
) -> Result<Form<R::Element>> {
    let (ring, mut rows) = (exterior.ring(), Vec::new());
    let mut minor = ring.one();
    for k in 0..p.rows() {
        let more = [&rows[..], &[k]].concat();
        if let Some((_, larger)) = (rows.len() < *rank).then(|| ring.invert(&p.select(&more, &more)).ok()).flatten() {
            (rows, minor) = (more, larger);
        }
    }
    let scale = ring.inverse(&ring.mul(&ring.pow(&ring.turn(), *rank as u32 / 2), &ring.smooth_root(&minor)?))?;
    let omega = SkewMatrix::from_upper(&exterior.even(), rows.len(), |i, j| curvature[(rows[i], rows[j])].clone());
    Ok(exterior.map(&pfaffian_of_forms(exterior, &omega, algorithm)?, |x| ring.mul(x, &scale)))
}
