//! Potentials: vectors whose divergence is the density of a characteristic form.
//!
//! The Euler form has Chern's, one for the normal of each coordinate. Any other class has that of Chern and Simons,
//! the part of ∫₀¹ P(F_t + dx^j ∧ A) dt that is linear in dx^j, where F_t is the curvature of t A.

use super::boundary::transgression;
use crate::forms::{EvenForm, Exterior, Form};
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::curvature::bundle::field_strength;
use crate::geometry::curvature::rings::Curved;
use crate::geometry::functions::Functions;
use crate::geometry::spaces::complex::linear_part;
use crate::ring::Sign;
use crate::ring::rat::Rat;
use crate::{Matrix, Result, Roots};

/// Returns nodes 0, 1, … and weights that give each power of degree below `count` its moment.
pub(crate) fn interpolatory_rule(count: usize, moment: impl Fn(usize) -> Rat) -> Vec<(Rat, Rat)> {
    let weight = |k: i64| {
        // The coefficients of Lagrange's polynomial for node k.
        let mut c = vec![Rat::ONE];
        for j in (0..count as i64).filter(|&j| j != k) {
            let at = |i: usize| c.get(i).cloned().unwrap_or(Rat::ZERO);
            c = (0..=c.len()).map(|i| &(&at(i.wrapping_sub(1)) - &(&at(i) * &j.into())) / &(k - j).into()).collect();
        }
        c.iter().enumerate().fold(Rat::ZERO, |sum, (i, c)| &sum + &(c * &moment(i)))
    };
    (0..count as i64).map(|k| (k.into(), weight(k))).collect()
}

/// Returns the components along `axes` of the potential, which for an Euler form belongs to the coordinate `normal`.
///
/// A bundle that is given by its curvature has none.
pub(crate) fn potential<R: Functions>(
    exterior: &Exterior<R>,
    curved: &Curved<R::Element>,
    (polynomial, constants): (&Polynomial, &[R::Element]),
    normal: usize,
    axes: &[usize],
) -> Result<Option<Vec<R::Element>>> {
    let (ring, n) = (exterior.ring(), exterior.dimension());
    let (connection, h) = match (curved, polynomial) {
        (Curved::Metric(metric), Polynomial::Euler(algorithm)) => {
            let metric = metric.in_coordinates(ring)?;
            return axes
                .iter()
                .map(|&j| Ok(Some(ring.neg(&transgression(ring, &metric, normal, j, *algorithm)?))))
                .collect();
        }
        (Curved::Metric(metric), Polynomial::Series(series)) => {
            let metric = metric.in_coordinates(ring)?;
            let connection = metric.connection(exterior);
            (if series.roots == Roots::Chern { linear_part(exterior, &connection) } else { connection }, metric.g)
        }
        (Curved::Bundle(bundle), _) => match &bundle.connection {
            Some(connection) => (connection.clone(), bundle.fibre_metric.clone()),
            None => return Ok(None),
        },
    };
    let top = |curvature: &Matrix<EvenForm<R::Element>>| {
        Ok(exterior.top(&polynomial.of_matrix(exterior, curvature, &h, constants)?))
    };
    let mut sums = vec![ring.zero(); axes.len()];
    for (t, weight) in interpolatory_rule(n - 1, |i| Rat::ratio(1, i as i64 + 1)) {
        let (t, weight) = (ring.fraction(t), ring.fraction(weight));
        let curvature = field_strength(exterior, &connection.map(|form| exterior.map(form, |x| ring.mul(x, &t))));
        let unmoved: Result<R::Element> = top(&curvature);
        for (sum, &j) in sums.iter_mut().zip(axes) {
            let across = exterior.monomial(ring.one(), &[j])?;
            let moved = |form: &Form<R::Element>, a: &Form<R::Element>| {
                EvenForm(exterior.add(form, &exterior.wedge(&across, a)))
            };
            let moved = curvature
                .refilled(curvature.entries().iter().zip(connection.entries()).map(|(form, a)| moved(form, a)));
            let change =
                ring.dot([(Sign::Plus, &weight, &top(&moved)?), (Sign::Minus, &weight, &unmoved.clone()?)].into_iter());
            *sum = ring.add(sum, &change);
        }
    }
    Ok(Some(sums))
}
