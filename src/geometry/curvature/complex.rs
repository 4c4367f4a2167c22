//! The curvature of the holomorphic tangent bundle, from that of the real one.

use super::metric::Metric;
use crate::Matrix;
use crate::forms::{EvenForm, Exterior, Form};
use crate::geometry::spaces::functions::Functions;
use crate::ring::Sign;
use crate::ring::rat::Rat;

/// Returns ((p ± s) ± i (r ± q))/2 for each block [[p, q], [r, s]], with these three signs.
fn part<R: Functions>(
    exterior: &Exterior<R>,
    a: &Matrix<Form<R::Element>>,
    [s, i, q]: [Sign; 3],
) -> Matrix<Form<R::Element>> {
    let (ring, half) = (exterior.ring(), exterior.ring().fraction(Rat::ratio(1, 2)));
    let [half_i, half] = [ring.mul(&half, &ring.unit()), half].map(|x| exterior.scalar(x));
    Matrix::from_fn(a.rows() / 2, a.rows() / 2, |j, k| {
        let terms = [(Sign::Plus, &half, 0, 0), (s, &half, 1, 1), (i, &half_i, 1, 0), (i * q, &half_i, 0, 1)];
        exterior.dot(terms.into_iter().map(|(sign, x, u, v)| (sign, x, &a[(2 * j + u, 2 * k + v)])))
    })
}

/// Returns the complex-linear part of a real matrix of forms.
pub(crate) fn linear_part<R: Functions>(
    exterior: &Exterior<R>,
    a: &Matrix<Form<R::Element>>,
) -> Matrix<Form<R::Element>> {
    part(exterior, a, [Sign::Plus, Sign::Plus, Sign::Minus])
}

/// Returns the curvature of the complex-linear part of the Levi-Civita connection. The metric is in coordinates.
///
/// With ∇v = dv + a v + b v̄, the linear part of Ω is da + a ∧ a + b ∧ b̄. For a Kähler metric b is 0.
pub(crate) fn holomorphic_curvature<R: Functions>(
    exterior: &Exterior<R>,
    metric: &Metric<R::Element>,
) -> Matrix<EvenForm<R::Element>> {
    let (n, omega) = (metric.dimension(), metric.connection(exterior));
    let [b, b_bar] = [Sign::Plus, Sign::Minus].map(|i| part(exterior, &omega, [Sign::Minus, i, Sign::Plus]));
    let raised = metric.raise(exterior, &metric.curvature).map(|form| form.0.clone());
    let linear = linear_part(exterior, &raised);
    Matrix::from_fn(n / 2, n / 2, |i, j| {
        EvenForm(
            exterior.add(&linear[(i, j)], &exterior.dot((0..n / 2).map(|k| (Sign::Minus, &b[(i, k)], &b_bar[(k, j)])))),
        )
    })
}
