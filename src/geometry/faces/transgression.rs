//! Transgression: potentials, which are vectors whose divergence is the density of a characteristic form.
//!
//! The Euler form has Chern's, one for the normal of each coordinate. Any other class has that of Chern and Simons,
//! the part of ∫₀¹ P(F_t + dx^j ∧ A) dt that is linear in dx^j, where F_t is the curvature of t A.

use crate::forms::{EvenForm, Exterior, Form};
use crate::geometry::classes::Roots;
use crate::geometry::classes::euler::{normalization, pfaffian_of_forms};
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::curvature::bundle::field_strength;
use crate::geometry::curvature::complex::linear_part;
use crate::geometry::curvature::metric::Metric;
use crate::geometry::curvature::rings::Curved;
use crate::geometry::spaces::functions::Functions;
use crate::pfaffian::Algorithm;
use crate::ring::Sign;
use crate::ring::rat::Rat;
use crate::{Matrix, Result, SkewMatrix};

/// Returns nodes 0, 1, … and weights that give each power of degree below `count` its moment.
pub(super) fn interpolatory_rule(count: usize, moment: impl Fn(usize) -> Rat) -> Vec<(Rat, Rat)> {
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

/// Returns Chern's form of a covector ν, given with its covariant derivative B, as the coefficient in dx^j ∧ Φ.
///
/// It is ∫₀¹ Pf M(1 - t²) dt over |ν|², where M(λ) has the entries Ω_ab + λ B_a ∧ B_b/|ν|² + dx^j ∧ (ν_a B_b - ν_b B_a).
/// On a face, B is the second fundamental form. Neither B nor Ω may hold dx^j, unless ν is a differential.
pub(super) fn chern_form<R: Functions>(
    exterior: &Exterior<R>,
    metric: &Metric<R::Element>,
    curvature: &SkewMatrix<EvenForm<R::Element>>,
    (normal, bend): (&[R::Element], &[Form<R::Element>]),
    j: usize,
    algorithm: Algorithm,
) -> Result<R::Element> {
    let (ring, n) = (exterior.ring(), exterior.dimension());
    let row = Matrix::from_fn(1, n, |_, a| normal[a].clone());
    let scale = ring.inverse(&row.times(ring, &metric.inverse).times(ring, &row.transpose())[(0, 0)])?;
    let across = Vec::from_iter(normal.iter().map(|x| exterior.form([(1 << j, x.clone())])));
    let top_at = |lambda: &Rat| {
        let weight = ring.mul(&ring.fraction(lambda.clone()), &scale);
        let matrix = SkewMatrix::from_upper(&exterior.even(), n, |a, b| {
            let mut entry =
                exterior.dot([(Sign::Plus, &across[a], &bend[b]), (Sign::Minus, &across[b], &bend[a])].into_iter());
            // The rest counts only if another row can bring dx^j.
            if (0..n).any(|c| c != a && c != b && !across[c].is_zero()) {
                let square = exterior.map(&exterior.wedge(&bend[a], &bend[b]), |x| ring.mul(x, &weight));
                entry = exterior.add(&entry, &exterior.add(&curvature[(a, b)], &square));
            }
            EvenForm(entry)
        });
        Ok(exterior.top(&pfaffian_of_forms(exterior, &matrix, algorithm)?))
    };
    // The Pfaffian has degree n/2 - 1 in λ, and ∫₀¹ (1 - t²)^i dt = (2/3)(4/5)…(2i/(2i + 1)).
    let moment = |i: usize| (1..=i as i64).fold(Rat::ONE, |product, i| &product * &Rat::ratio(2 * i, 2 * i + 1));
    let terms =
        interpolatory_rule(n / 2, moment).into_iter().map(|(node, weight)| Ok((ring.fraction(weight), top_at(&node)?)));
    let terms = terms.collect::<Result<Vec<_>>>()?;
    let mean = ring.dot(terms.iter().map(|(weight, value)| (Sign::Plus, weight, value)));
    Ok(ring.mul(&ring.mul(&mean, &scale), &normalization(ring, n, &metric.determinant)?))
}

/// Returns the coefficient in dx^j ∧ Φ, where Φ is Chern's form of dx^k. The metric is in coordinates.
///
/// For j = k it is the density on a face of x^k. The Euler density is minus the divergence of all these.
fn transgression<R: Functions>(
    ring: &R,
    metric: &Metric<R::Element>,
    k: usize,
    j: usize,
    algorithm: Algorithm,
) -> Result<R::Element> {
    let (n, exterior) = (metric.dimension(), Exterior::new(ring, metric.dimension())?);
    let bend = |a: usize| {
        exterior.form((0..n).filter(|&b| b != j).map(|b| (1 << b, ring.neg(&metric.christoffel[k][(a, b)]))))
    };
    let (normal, bend): (Vec<_>, Vec<_>) = (0..n).map(|a| (ring.integer((a == k).into()), bend(a))).unzip();
    chern_form(&exterior, metric, &metric.curvature, (&normal, &bend), j, algorithm)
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
