//! The Levi-Civita connection and the Riemann tensor of a metric.

use rustc_hash::FxHashMap;

use super::Geometry;
use crate::error::excerpt;
use crate::expr::{Scalar, ScalarField};
use crate::forms::{EvenForm, Exterior};
use crate::matrix::upper_pairs;
use crate::ring::rat::Rat;
use crate::ring::{Differentiate, Ring, Sign};
use crate::{Error, ErrorKind, Expr, Matrix, Result, SkewMatrix, budget, charpoly};

pub(super) struct Metric {
    pub(super) field: ScalarField,
    pub(super) g: Matrix<Scalar>,
    pub(super) inverse: Matrix<Scalar>,
    pub(super) determinant: Scalar,
    /// Γ^a_bc is entry (b, c) of matrix a.
    pub(super) christoffel: Vec<Matrix<Scalar>>,
    /// Ω_ab = ½ R_abcd dx^c ∧ dx^d.
    pub(super) curvature: SkewMatrix<EvenForm<Scalar>>,
}

/// Returns the inverse and the determinant of a matrix that must be symmetric and regular.
pub(super) fn invert(field: &ScalarField, g: &Matrix<Scalar>, what: &str) -> Result<(Matrix<Scalar>, Scalar)> {
    if let Some((i, j)) = upper_pairs(g.rows()).find(|&(i, j)| !field.equal(&g[(i, j)], &g[(j, i)])) {
        let [upper, lower] = [(i, j), (j, i)].map(|at| excerpt(field.present(&g[at])));
        let cause = format!(
            "the {what} is not symmetric: entry ({0}, {1}) is {upper}, but entry ({1}, {0}) is {lower}",
            i + 1,
            j + 1
        );
        return Err(Error::invalid(cause).with_help("a term c*dx*dy puts c/2 in both entries"));
    }
    charpoly::gauss::invert(field, g).map_err(|error| match error.kind() {
        ErrorKind::Singular | ErrorKind::DivisionByZero => {
            let help = match (0..g.rows()).find(|&i| g.row(i).iter().all(|x| field.is_zero(x))) {
                Some(i) => format!("row {} is zero; check that every coordinate's differential occurs", i + 1),
                None => "check the terms, and the values that are set".into(),
            };
            Error::new(ErrorKind::Singular, format!("the {what} is degenerate: its determinant is 0")).with_help(help)
        }
        _ => error,
    })
}

/// Returns √|a|.
pub(super) fn root_of_abs(field: &ScalarField, a: &Scalar) -> Result<Scalar> {
    field.power(&field.mul(a, &field.signum(a)?), &Rat::ratio(1, 2))
}

/// Returns the symmetric matrix with the given entries on and above the diagonal.
pub(super) fn symmetric(n: usize, parallel: bool, entry: impl Fn(usize, usize) -> Scalar + Sync) -> Matrix<Scalar> {
    let positions: Vec<_> = (0..n).flat_map(|j| (0..=j).map(move |i| (i, j))).collect();
    let values = budget::map(parallel, &positions, |&(i, j)| entry(i, j));
    Matrix::from_fn(n, n, |i, j| values[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)].clone())
}

impl Metric {
    /// Returns the metric, and the values of `extra` in its field.
    pub(super) fn new(
        geometry: &Geometry,
        g: &Matrix<Expr>,
        semidefinite: bool,
        extra: &[Expr],
    ) -> Result<(Self, Vec<Scalar>)> {
        budget::stage("inverse metric");
        let at_metric = |error: Error| error.at(geometry.place.as_ref());
        let (field, mut values) = geometry.field(&[g.entries(), extra].concat()).map_err(at_metric)?;
        let (extra, g) = (values.split_off(g.entries().len()), g.refilled(values));
        if g.entries().iter().any(|x| field.is_complex(x)) {
            let error = Error::unsupported("the metric is complex")
                .with_help("I is the imaginary unit; check the roots and the domain");
            return Err(at_metric(error));
        }
        let (inverse, determinant) = invert(&field, &g, "metric").map_err(at_metric)?;
        if semidefinite {
            field.assume_positive(&determinant);
        }
        // Threads pay once the metric has some thirty factors or terms.
        let (n, parallel) = (g.rows(), g.entries().iter().map(Scalar::size).sum::<usize>() > 30);
        budget::stage("Christoffel symbols");
        let indices = Vec::from_iter(0..n);
        let slopes = budget::map(parallel, &indices, |&c| symmetric(n, false, |a, b| field.partial(&g[(a, b)], c)));
        let half = Scalar::number(Rat::ratio(1, 2));
        let first_kind = budget::map(parallel, &indices, |&a| {
            symmetric(n, false, |b, c| {
                let terms = [
                    (Sign::Plus, &slopes[b][(a, c)]),
                    (Sign::Plus, &slopes[c][(a, b)]),
                    (Sign::Minus, &slopes[a][(b, c)]),
                ];
                field.dot(terms.into_iter().map(|(sign, slope)| (sign, slope, &half)))
            })
        });
        let raised = |a: usize| {
            symmetric(n, parallel, |b, c| {
                field.dot((0..n).map(|e| (Sign::Plus, &inverse[(a, e)], &first_kind[e][(b, c)])))
            })
        };
        let christoffel: Vec<_> = (0..n).map(raised).collect();
        let curvature = curvature_forms(&field, &first_kind, &christoffel, parallel)?;
        Ok((Self { field, g, inverse, determinant, christoffel, curvature }, extra))
    }

    pub(super) fn dimension(&self) -> usize {
        self.g.rows()
    }

    /// Returns R_abcd.
    pub(super) fn riemann(&self, a: usize, b: usize, c: usize, d: usize) -> Scalar {
        let value = self.curvature[(a, b)].get(1 << c ^ 1 << d).cloned().unwrap_or_else(|| self.field.zero());
        if c < d { value } else { self.field.neg(&value) }
    }

    /// Returns the matrix of forms with its first index raised.
    pub(super) fn raise(&self, forms: &Matrix<EvenForm<Scalar>>) -> Result<Matrix<EvenForm<Scalar>>> {
        let exterior = Exterior::new(&self.field, self.dimension())?;
        Ok(self.inverse.map(|x| EvenForm(exterior.scalar(x.clone()))).times(&exterior.even(), forms))
    }
}

/// Uses R_abcd = ∂_c Γ_a,db - ∂_d Γ_a,cb + Γ_e,bc Γ^e_ad - Γ_e,bd Γ^e_ac, once for each pair of pairs.
fn curvature_forms(
    field: &ScalarField,
    first: &[Matrix<Scalar>],
    second: &[Matrix<Scalar>],
    parallel: bool,
) -> Result<SkewMatrix<EvenForm<Scalar>>> {
    budget::stage("curvature");
    let (n, one) = (first.len(), field.one());
    let slots: Vec<_> =
        upper_pairs(n).flat_map(|p| upper_pairs(n).filter(move |q| p <= *q).map(move |q| (p, q))).collect();
    let values = budget::map(parallel, &slots, |&((a, b), (c, d))| {
        budget::step();
        let slopes = [field.partial(&first[a][(d, b)], c), field.partial(&first[a][(c, b)], d)];
        let products = first
            .iter()
            .zip(second)
            .flat_map(|(x, y)| [(Sign::Plus, &x[(b, c)], &y[(a, d)]), (Sign::Minus, &x[(b, d)], &y[(a, c)])]);
        field.dot([(Sign::Plus, &slopes[0], &one), (Sign::Minus, &slopes[1], &one)].into_iter().chain(products))
    });
    let riemann: FxHashMap<_, _> = slots.into_iter().zip(values).collect();
    let exterior = Exterior::new(field, n)?;
    Ok(SkewMatrix::from_upper(&exterior.even(), n, |a, b| {
        let term = |q: (usize, usize)| (1 << q.0 | 1 << q.1, riemann[&(q.min((a, b)), q.max((a, b)))].clone());
        EvenForm(exterior.form(upper_pairs(n).map(term)))
    }))
}
