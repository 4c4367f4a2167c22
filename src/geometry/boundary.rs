//! Chern's boundary form on a face x^k = constant.
//!
//! The second fundamental form is K_a = -Γ^k_ab dx^b/√g^kk, whether or not the face is orthogonal to the coordinate
//! lines. The transgression to the product connection is ∫₀¹ Pf M(1 - t²) dt, where M(λ) has the entries
//! Ω_ab + λ K_a ∧ K_b along the face, and dx^k ∧ K_a in row k.

use super::euler::{normalization, pfaffian_of_forms};
use super::metric::Metric;
use super::{Face, Geometry};
use crate::expr::Scalar;
use crate::forms::{EvenForm, Exterior};
use crate::integrate::on_box;
use crate::pfaffian::Algorithm;
use crate::ring::rat::Rat;
use crate::ring::{Field, Ring};
use crate::{Error, ErrorKind, Expr, Result, SkewMatrix};

/// Returns each face with the density of the boundary form in the other coordinates, oriented outwards.
pub(super) fn densities(geometry: &Geometry, metric: &Metric, algorithm: Algorithm) -> Result<Vec<(Face, Expr)>> {
    let (mut sides, mut densities) = (Vec::new(), Vec::new());
    for face in &geometry.boundary {
        let at_face = |error: Error| error.at(face.place.as_ref());
        let side = outward(geometry, face).map_err(at_face)?;
        if sides.contains(&side) {
            return Err(at_face(Error::invalid("this face is listed twice")));
        }
        sides.push(side);
        let mut others = geometry.domain.clone();
        let x = others.remove(face.coordinate);
        let on_face = on_box(&geometry.assumptions, &others).map(|e| e.substitute(&x.name, &face.value));
        let mut on_face = on_face.with(x.high, x.low, true, None);
        on_face.inequalities.iter_mut().for_each(|inequality| inequality.strict = false);
        let restricted =
            |a: &Scalar| metric.field.present(a).substitute(&x.name, &face.value).simplify_assuming(&on_face);
        let degenerate = |error: Error| match error.kind() {
            ErrorKind::DivisionByZero => at_face(
                Error::unsupported("the face is null, or the chart is singular on it")
                    .with_help("move the face, or use a chart that is regular there"),
            ),
            _ => at_face(error),
        };
        let normal = metric.field.inverse(&metric.inverse[(face.coordinate, face.coordinate)]).map_err(degenerate)?;
        let induced = restricted(&metric.field.quotient(&metric.determinant, &normal)?).map_err(degenerate)?;
        if induced.is_literal_zero() {
            let error = Error::invalid(
                "the metric on this face is degenerate, so it is an axis, a centre or a horizon and no boundary",
            );
            return Err(at_face(error.with_help("remove it from `boundary`")));
        }
        densities.push((
            face.clone(),
            restricted(&transgression(metric, face.coordinate, &normal, algorithm)?.scaled(&side.into()))
                .map_err(degenerate)?,
        ));
    }
    Ok(densities)
}

/// Returns 1 for the upper end of the coordinate's range and -1 for the lower one.
fn outward(geometry: &Geometry, face: &Face) -> Result<i64> {
    let x = &geometry.domain[face.coordinate];
    if geometry.coordinates.len() % 2 == 1 {
        let error = Error::unsupported("the boundary form needs an even dimension");
        return Err(error.with_help("in odd dimension, χ is half the χ of the boundary"));
    } else if face.coordinate != geometry.boundary[0].coordinate {
        let other = &geometry.coordinates[geometry.boundary[0].coordinate];
        let error = Error::unsupported(format!(
            "the faces of {} and {other} meet in a corner, and the corner term is not computed",
            x.name
        ));
        return Err(error.with_help("use a chart in which the boundary is smooth"));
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

/// `normal` is 1/g^kk.
fn transgression(metric: &Metric, k: usize, normal: &Scalar, algorithm: Algorithm) -> Result<Scalar> {
    let (field, n) = (&metric.field, metric.dimension());
    let (exterior, lambda) = (Exterior::new(field, n)?, field.symbol(&"λ".into()));
    let bend = |a: usize| {
        exterior.form((0..n).filter(|&b| b != k).map(|b| (1 << b, field.neg(&metric.christoffel[k][(a, b)]))))
    };
    let (across, weight) = (exterior.monomial(field.one(), &[k])?, field.mul(&field.variable(lambda), normal));
    let matrix = SkewMatrix::from_upper(&exterior.even(), n, |a, b| {
        EvenForm(match (a == k, b == k) {
            (true, _) => exterior.wedge(&across, &bend(b)),
            (_, true) => exterior.wedge(&bend(a), &across),
            _ => exterior.add(
                &metric.curvature[(a, b)],
                &exterior.map(&exterior.wedge(&bend(a), &bend(b)), |x| field.mul(x, &weight)),
            ),
        })
    });
    let pfaffian = exterior.top(&pfaffian_of_forms(&exterior, &matrix, algorithm)?);
    // ∫₀¹ (1 - t²)^j dt = (2/3)(4/5)…(2j/(2j + 1)).
    let moment = |j: u32| (1..=i64::from(j)).fold(Rat::ONE, |product, i| &product * &Rat::ratio(2 * i, 2 * i + 1));
    let terms: Vec<_> = field
        .numerator(&pfaffian)
        .collect(lambda)
        .into_iter()
        .map(|(j, part)| field.of_poly(part).scaled(&moment(j)))
        .collect();
    let below = Scalar::of_powers(pfaffian.powers.iter().copied().filter(|power| power.1 < 0))
        .scaled(&Rat::from(pfaffian.coefficient.den.clone()).recip());
    Ok([&below, normal, &normalization(field, n, &metric.determinant)?]
        .into_iter()
        .fold(field.sum(&terms), |product, x| field.mul(&product, x)))
}
