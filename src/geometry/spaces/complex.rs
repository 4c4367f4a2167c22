//! Complex coordinates: the curvature of the holomorphic tangent bundle, and formulas in z and its conjugate.
//!
//! All is computed in the real and imaginary parts, which are the coordinates 2i and 2i + 1.

use crate::expr::Function;
use crate::expr::tree::Kind;
use crate::forms::{EvenForm, Exterior, Form};
use crate::geometry::curvature::metric::Metric;
use crate::geometry::functions::Functions;
use crate::geometry::{Geometry, Space};
use crate::ring::Sign;
use crate::ring::rat::Rat;
use crate::{Expr, Matrix, budget};

/// Returns the names of the real and the imaginary part of a coordinate.
pub(crate) fn real_names(z: &str) -> [String; 2] {
    [format!("{z}_re"), format!("{z}_im")]
}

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

fn is_polynomial(e: &Expr) -> bool {
    !e.contains(&|part| match part.kind() {
        Kind::Power([_, exponent]) => exponent.as_number().and_then(Rat::integer).is_none_or(|k| k < 0),
        kind => matches!(kind, Kind::Call(..) | Kind::Unknown(_)),
    })
}

impl Geometry {
    /// Returns whether the manifold is a complex one.
    pub(crate) fn is_holomorphic(&self) -> bool {
        !self.complex.is_empty() && !matches!(&self.space, Space::Locus(locus) if locus.holomorphic.is_none())
    }

    /// Returns the function of the real coordinates in terms of z and conjugate(z), and without |…| around those.
    ///
    /// Only polynomials are simplified, since for them it does not matter that z is not real.
    pub(crate) fn in_complex(&self, e: &Expr) -> Expr {
        if self.complex.is_empty() {
            return e.clone();
        }
        let (mut parts, mut bars, mut conjugates) = (Vec::new(), Vec::new(), Vec::new());
        for name in &self.complex {
            bars.push(format!("{name}~"));
            let [z, bar] = [name, &bars[bars.len() - 1]].map(|name| Expr::symbol(name));
            parts.extend([(&z + &bar) / 2, Expr::i() * (&bar - &z) / 2]);
            conjugates.push(Expr::unknown("conjugate", [z]));
        }
        e.rewrite(&|part| match part.kind() {
            _ if !self.coordinates.iter().any(|x| part.has_symbol(x)) => Some(part.clone()),
            Kind::Call(function @ (Function::Abs | Function::Sign), x) => {
                let x = self.in_complex(x);
                let size = x.pow(2).sqrt();
                Some(if *function == Function::Abs { size } else { x / size })
            }
            Kind::Sum(_) | Kind::Symbol(_) if is_polynomial(part) => {
                let plain = part.bound(&self.coordinates, &parts);
                let simple = budget::attempt(budget::BRIEF, || plain.simplify()).ok().flatten();
                Some(
                    simple
                        .filter(|e| is_polynomial(e) && e.size() <= plain.size())
                        .unwrap_or(plain)
                        .bound(&bars, &conjugates),
                )
            }
            _ => None,
        })
    }
}
