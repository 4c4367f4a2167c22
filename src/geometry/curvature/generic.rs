//! Curvature over a ring of functions of your own.
//!
//! This is the code that [`Geometry`](crate::Geometry) runs on formulas and on programs. The ring's coordinates are
//! numbered as the differentials of the [`Exterior`] algebra are.
//!
//! ```
//! use pfaff::{Assumptions, Matrix, curvature, expr::ScalarField, forms::Exterior, pfaffian};
//!
//! let entries = ["1", "0", "0", "sin(u)^2"].map(|text| text.parse().unwrap());
//! let (field, g) = ScalarField::new(&["u", "v"], &Assumptions::new(), &entries)?;
//! let exterior = Exterior::new(&field, 2)?;
//! let omega = curvature::of_metric(&exterior, &Matrix::from_fn(2, 2, |i, j| g[2 * i + j].clone()))?;
//! let form = pfaffian::faddeev(&exterior.even(), &omega)?;
//! assert_eq!(field.to_expr(&exterior.top(&form))?.to_string(), "sin(u)^2");
//! # Ok::<(), pfaff::Error>(())
//! ```

use super::bundle::field_strength;
use super::metric::Metric;
use crate::forms::{EvenForm, Exterior, Form};
use crate::geometry::spaces::frame::Directions;
use crate::matrix::upper_pairs;
use crate::ring::{Differentiate, Field};
use crate::{Error, Matrix, Result, SkewMatrix, budget, charpoly};

/// Returns the forms Ω_ab = ½ R_abcd dx^c ∧ dx^d of a metric's Levi-Civita connection, with both indices lowered.
///
/// In dimension 2m the Euler form is Pf Ω/((2π)^m √|det g|). Only 2 and the pivots of g are inverted, so a ring of
/// truncated series serves too, if its [`pivot_quality`](Field::pivot_quality) prefers units.
pub fn of_metric<R: Field + Differentiate>(
    exterior: &Exterior<R>,
    g: &Matrix<R::Element>,
) -> Result<SkewMatrix<EvenForm<R::Element>>> {
    let (ring, n) = (exterior.ring(), g.square_size()?);
    budget::guard(|| {
        if n != exterior.dimension() {
            return Err(Error::invalid(format!("the metric has {n} rows, in dimension {}", exterior.dimension())));
        } else if let Some((i, j)) = upper_pairs(n).find(|&(i, j)| !ring.equal(&g[(i, j)], &g[(j, i)])) {
            return Err(Error::invalid(format!("the metric is not symmetric in entry ({}, {})", i + 1, j + 1)));
        }
        let (inverse, determinant) = charpoly::gauss::invert(ring, g)?;
        Ok(Metric::new(ring, (None, Directions::of_chart()), g.clone(), inverse, determinant)?.curvature)
    })
}

/// Returns F = dA + A ∧ A, for a square matrix of 1-forms.
pub fn of_connection<R: Differentiate>(
    exterior: &Exterior<R>,
    a: &Matrix<Form<R::Element>>,
) -> Result<Matrix<EvenForm<R::Element>>> {
    let n = a.square_size()?;
    let is_one_form = |form: &Form<_>| form.terms().all(|(k, _)| k.len() == 1 && k[0] < exterior.dimension());
    match a.entries().iter().position(|form| !is_one_form(form)) {
        Some(k) => Err(Error::invalid(format!("entry ({}, {}) of the connection is no 1-form", k / n + 1, k % n + 1))),
        None => budget::guard(|| Ok(field_strength(exterior, a))),
    }
}
