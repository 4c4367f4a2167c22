//! The boundary form of a Pontryagin class: its transgression to the metric that is a product at the face.
//!
//! The two connections differ by the second fundamental form θ, and the class of the product has no top degree. So the
//! integral of L with this term is the signature plus η (Atiyah, Patodi and Singer, 1975; Gilkey, 1975).

use super::transgression::interpolatory_rule;
use crate::forms::{EvenForm, Exterior, Form};
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::curvature::metric::Metric;
use crate::geometry::spaces::functions::Functions;
use crate::ring::rat::Rat;
use crate::ring::{Ring, Sign};
use crate::{Matrix, Result, SkewMatrix};

/// Returns the coefficient in dx^j ∧ Φ, for the face with the normal covector ν whose covariant derivative is B.
///
/// Φ is -∫₀¹ P′(θ, Ω(t)) dt. By Gauss and Codazzi, Ω(t) = Ω + (t - 1) Dθ + (t² - 1) θ ∧ θ, where Dθ is the part of Ω with
/// one normal index. Neither B nor Ω may hold dx^j.
pub(super) fn boundary_form<R: Functions>(
    exterior: &Exterior<R>,
    metric: &Metric<R::Element>,
    curvature: &SkewMatrix<EvenForm<R::Element>>,
    (normal, bend): (&[R::Element], &[Form<R::Element>]),
    j: usize,
    (polynomial, constants): (&Polynomial, &[R::Element]),
) -> Result<R::Element> {
    let (ring, even, n) = (exterior.ring(), exterior.even(), exterior.dimension());
    let row = Matrix::from_fn(1, n, |_, a| normal[a].clone());
    let vector = metric.inverse.times(ring, &row.transpose());
    let scale = ring.inverse(&row.times(ring, &vector)[(0, 0)])?;
    let dual = row.map(|x| ring.mul(x, &scale));

    // θ^a_b = (B^a ν_b - ν^a B_b)/|ν|².
    let inverse = exterior.scalars(&metric.inverse);
    let raised =
        Vec::from_iter((0..n).map(|a| exterior.dot((0..n).map(|c| (Sign::Plus, &*inverse[(a, c)], &bend[c])))));
    let theta = Matrix::from_fn(n, n, |a, b| {
        let [first, second] = [dual[(0, b)].clone(), ring.mul(&vector[(a, 0)], &scale)].map(|x| exterior.scalar(x));
        exterior.dot([(Sign::Plus, &first, &raised[a]), (Sign::Minus, &second, &bend[b])].into_iter())
    });
    let square =
        Matrix::from_fn(n, n, |a, b| exterior.dot((0..n).map(|c| (Sign::Plus, &theta[(a, c)], &theta[(c, b)]))));
    let omega = metric.raise(exterior, curvature);
    let projector = exterior.scalars(&vector.times(ring, &dual));
    let [before, after] = [projector.times(&even, &omega), omega.times(&even, &projector)];
    let across = exterior.monomial(ring.one(), &[j])?;

    let mut sum = ring.zero();
    for (t, weight) in interpolatory_rule(n - 1, |i| Rat::ratio(1, i as i64 + 1)) {
        let [linear, quadratic] = [t.clone(), &t * &t].map(|x| exterior.scalar(ring.fraction(&x - &Rat::ONE)));
        let moved = Matrix::from_fn(n, n, |a, b| {
            let at = (a, b);
            let terms =
                [(&linear, &*before[at]), (&linear, &*after[at]), (&quadratic, &square[at]), (&across, &theta[at])];
            even.add(&omega[at], &EvenForm(exterior.dot(terms.into_iter().map(|(x, y)| (Sign::Plus, x, y)))))
        });
        let top = exterior.top(&polynomial.of_matrix(exterior, &moved, &metric.g, constants)?);
        sum = ring.sub(&sum, &ring.mul(&ring.fraction(weight), &top));
    }
    Ok(sum)
}
