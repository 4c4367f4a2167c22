//! Chern's boundary form on a face x^k = constant.
//!
//! The second fundamental form is K_a = -Γ^k_ab dx^b/√g^kk, whether or not the face is orthogonal to the coordinate
//! lines. The transgression to the product connection is ∫₀¹ Pf M(1 - t²) dt, where M(λ) has the entries
//! Ω_ab + λ K_a ∧ K_b along the face, and dx^k ∧ K_a in row k.

use super::transgression::interpolatory_rule;
use crate::expr::{Scalar, ScalarField};
use crate::forms::{EvenForm, Exterior};
use crate::geometry::classes::euler::{normalization, pfaffian_of_forms};
use crate::geometry::curvature::metric::Metric;
use crate::geometry::functions::Functions;
use crate::geometry::{Face, Geometry};
use crate::integrate::on_box;
use crate::pfaffian::Algorithm;
use crate::ring::rat::Rat;
use crate::ring::{Ring, Sign};
use crate::{Assumptions, Error, ErrorKind, Expr, Result, SkewMatrix};

/// Returns each face with its outward direction.
pub(crate) fn faces(geometry: &Geometry) -> Result<Vec<(&Face, i64)>> {
    let mut faces: Vec<(&Face, i64)> = Vec::new();
    for face in &geometry.extent.boundary {
        let side = outward(geometry, face).map_err(|error| error.at(face.place.as_ref()))?;
        if faces.iter().any(|other| other.1 == side) {
            return Err(Error::invalid("this face is listed twice").at(face.place.as_ref()));
        }
        faces.push((face, side));
    }
    Ok(faces)
}

/// Returns all that holds on the face, its edges included.
pub(crate) fn on_face(geometry: &Geometry, face: &Face) -> Assumptions {
    let mut others = geometry.extent.domain.clone();
    let x = others.remove(face.coordinate);
    let mut known = on_box(&geometry.extent.assumptions, &others)
        .map(|e| e.substitute(&x.name, &face.value))
        .with(x.high, x.low, true, None);
    known.inequalities.iter_mut().for_each(|inequality| inequality.strict = false);
    known
}

/// Returns the error in the terms of a face on which a formula has no value.
pub(crate) fn on_singular(face: &Face, error: Error) -> Error {
    match error.kind() {
        ErrorKind::DivisionByZero => Error::unsupported("the face is null, or the chart is singular on it")
            .with_help("move the face, or use a chart that is regular there"),
        _ => error,
    }
    .at(face.place.as_ref())
}

/// Returns the density of the boundary form on each face in the other coordinates, oriented outwards.
pub(crate) fn densities(
    geometry: &Geometry,
    field: &ScalarField,
    metric: &Metric<Scalar>,
    algorithm: Algorithm,
) -> Result<Vec<Expr>> {
    let faces = faces(geometry)?;
    let Some(k) = faces.first().map(|(face, _)| face.coordinate) else { return Ok(Vec::new()) };
    let metric = metric.in_coordinates(field)?;
    let form = transgression(field, &metric, k, k, algorithm).map_err(|error| on_singular(faces[0].0, error))?;
    let (form, induced) =
        (field.present(&form), field.present(&field.mul(&metric.determinant, &metric.inverse[(k, k)])));
    let density = |(face, side): (&Face, i64)| {
        let known = on_face(geometry, face);
        let restricted = |e: &Expr| {
            e.substitute(&geometry.coordinates[k], &face.value)
                .simplify_assuming(&known)
                .map_err(|error| on_singular(face, error))
        };
        if restricted(&induced)?.is_literal_zero() {
            return Err(no_boundary(face));
        }
        restricted(&(&form * side))
    };
    faces.into_iter().map(density).collect()
}

pub(crate) fn no_boundary(face: &Face) -> Error {
    Error::invalid("the metric on this face is degenerate, so it is an axis, a centre or a horizon and no boundary")
        .with_help("remove it from `boundary`")
        .at(face.place.as_ref())
}

/// Returns 1 for the upper end of the coordinate's range and -1 for the lower one.
fn outward(geometry: &Geometry, face: &Face) -> Result<i64> {
    let x = &geometry.extent.domain[face.coordinate];
    if geometry.coordinates.len() % 2 == 1 {
        let error = Error::unsupported("the boundary form needs an even dimension");
        return Err(error.with_help("in odd dimension, χ is half the χ of the boundary"));
    } else if face.coordinate != geometry.extent.boundary[0].coordinate {
        let other = &geometry.coordinates[geometry.extent.boundary[0].coordinate];
        let error = Error::unsupported(format!(
            "the faces of {} and {other} meet in a corner, and the corner term is not computed",
            x.name
        ));
        return Err(error.with_help("use a chart in which the boundary is smooth"));
    } else if geometry.coordinates.iter().any(|name| face.value.has_symbol(name)) {
        return Err(Error::unsupported("this face depends on another coordinate")
            .with_help("use a chart in which one coordinate is constant on it"));
    } else if face.value.is_infinite() {
        return Err(Error::unsupported("a face at infinity has no boundary form")
            .with_help(format!("cut the domain at a finite {}", x.name)));
    }
    for (end, side) in [(&x.high, 1), (&x.low, -1)] {
        if !end.is_infinite() && end.equals(&face.value)? {
            return Ok(side);
        }
    }
    let error = Error::invalid(format!(
        "{0} = {1} is not a face of the domain, where {0} runs from {2} to {3}",
        x.name, face.value, x.low, x.high
    ));
    Err(error.with_help("give the same limit in [domain]"))
}

/// Returns the coefficient in dx^j ∧ Φ, where Φ is the form of the faces of x^k. The metric is in coordinates.
///
/// For j = k it is the density on such a face. The Euler density is minus the divergence of all these.
pub(crate) fn transgression<R: Functions>(
    ring: &R,
    metric: &Metric<R::Element>,
    k: usize,
    j: usize,
    algorithm: Algorithm,
) -> Result<R::Element> {
    let (n, normal) = (metric.dimension(), ring.inverse(&metric.inverse[(k, k)])?);
    let exterior = Exterior::new(ring, n)?;
    let bend = |a: usize| {
        exterior.form((0..n).filter(|&b| b != j).map(|b| (1 << b, ring.neg(&metric.christoffel[k][(a, b)]))))
    };
    let across = exterior.monomial(ring.one(), &[j])?;
    let top_at = |lambda: &Rat| {
        let weight = ring.mul(&ring.fraction(lambda.clone()), &normal);
        let matrix = SkewMatrix::from_upper(&exterior.even(), n, |a, b| {
            EvenForm(match (a == k, b == k) {
                (true, _) => exterior.wedge(&across, &bend(b)),
                (_, true) => exterior.wedge(&bend(a), &across),
                _ => exterior.add(
                    &metric.curvature[(a, b)],
                    &exterior.map(&exterior.wedge(&bend(a), &bend(b)), |x| ring.mul(x, &weight)),
                ),
            })
        });
        Ok(exterior.top(&pfaffian_of_forms(&exterior, &matrix, algorithm)?))
    };
    // The Pfaffian has degree n/2 - 1 in λ, and ∫₀¹ (1 - t²)^i dt = (2/3)(4/5)…(2i/(2i + 1)).
    let moment = |i: usize| (1..=i as i64).fold(Rat::ONE, |product, i| &product * &Rat::ratio(2 * i, 2 * i + 1));
    let terms =
        interpolatory_rule(n / 2, moment).into_iter().map(|(node, weight)| Ok((ring.fraction(weight), top_at(&node)?)));
    let terms = terms.collect::<Result<Vec<_>>>()?;
    let mean = ring.dot(terms.iter().map(|(weight, value)| (Sign::Plus, weight, value)));
    Ok(ring.mul(&ring.mul(&mean, &normal), &normalization(ring, n, &metric.determinant)?))
}
