//! The curvature of a vector bundle, from its connection or as given.

use super::Geometry;
use crate::error::excerpt;
use crate::expr::{Scalar, ScalarField};
use crate::forms::expand::Words;
use crate::forms::{EvenForm, Exterior, Form};
use crate::ring::Sign;
use crate::{DifferentialForm, Error, ErrorKind, Expr, Matrix, Result, budget};

pub(super) struct Bundle {
    pub(super) field: ScalarField,
    /// F = dA + A ∧ A.
    pub(super) curvature: Matrix<EvenForm<Scalar>>,
    /// The identity, unless another was given.
    pub(super) fibre_metric: Matrix<Scalar>,
    pub(super) is_complex: bool,
    /// Why the connection does not preserve the fibre metric.
    pub(super) defect: Option<Error>,
}

impl Bundle {
    /// Returns the bundle, and the values of `extra` in its field.
    pub(super) fn new(
        geometry: &Geometry,
        forms: &Matrix<Words>,
        degree: usize,
        h: Option<&Matrix<Expr>>,
        extra: &[Expr],
    ) -> Result<(Self, Vec<Scalar>)> {
        budget::stage("curvature");
        let (rank, at_bundle) = (forms.rows(), |error: Error| error.at(geometry.place.as_ref()));
        let identity = Matrix::from_fn(rank, rank, |i, j| i32::from(i == j).into());
        let given: Vec<Expr> = forms.entries().iter().flat_map(Words::values).cloned().collect();
        let conjugates = given.iter().map(Expr::conjugate).collect::<Vec<_>>();
        let (field, values) = geometry
            .field(&[&given, &conjugates, h.unwrap_or(&identity).entries(), extra].concat())
            .map_err(at_bundle)?;
        let is_complex = values[..given.len()].iter().any(|x| field.is_complex(x));
        let (exterior, mut values) = (Exterior::new(&field, geometry.coordinates.len())?, values.into_iter());
        let basis = |word: &Vec<usize>| word.iter().map(|k| 1_u64 << k).sum();
        let [a, conjugate] =
            [0, 1].map(|_| forms.map(|words| exterior.form(words.keys().map(basis).zip(values.by_ref()))));
        let fibre_metric = identity.refilled(values.by_ref());

        // A connection preserves h if dh = A† h + h A, and then F† h + h F = 0.
        let metric_forms = fibre_metric.map(|x| exterior.scalar(x.clone()));
        let excess = |(i, j): (usize, usize)| {
            let products = (0..rank)
                .flat_map(|k| [(&conjugate[(k, i)], &metric_forms[(k, j)]), (&metric_forms[(i, k)], &a[(k, j)])]);
            let sum = exterior.dot(products.map(|(x, y)| (Sign::Plus, x, y)));
            let sum =
                if degree == 1 { exterior.add(&sum, &exterior.neg(&exterior.d(&metric_forms[(i, j)]))) } else { sum };
            (!sum.is_zero()).then(|| {
                not_preserved(
                    &DifferentialForm::of(&geometry.coordinates, &sum, |x| field.present(x)),
                    (i, j),
                    degree,
                    h.is_some(),
                )
            })
        };
        let defect = (0..rank).flat_map(|i| (i..rank).map(move |j| (i, j))).find_map(excess).map(at_bundle);
        if let Some(error) = defect.clone().filter(|_| h.is_some()) {
            return Err(error);
        }
        let of_connection = |i: usize, j: usize| -> Form<Scalar> {
            exterior
                .add(&exterior.d(&a[(i, j)]), &exterior.dot((0..rank).map(|k| (Sign::Plus, &a[(i, k)], &a[(k, j)]))))
        };
        let curvature = Matrix::compute(&field, rank, rank, |i, j| {
            EvenForm(if degree == 1 { of_connection(i, j) } else { a[(i, j)].clone() })
        });
        Ok((Self { field, curvature, fibre_metric, is_complex, defect }, values.collect()))
    }
}

fn not_preserved(excess: &DifferentialForm, (i, j): (usize, usize), degree: usize, has_metric: bool) -> Error {
    let (what, letter) = if degree == 1 { ("connection", "A") } else { ("curvature", "F") };
    let entry = |sum: &str| format!("entry ({}, {}) of {sum} is {}, not 0", i + 1, j + 1, excerpt(excess));
    if has_metric {
        let sum = if degree == 1 { "Aᵀh + hA - dh" } else { "Fᵀh + hF" };
        let error = Error::invalid(format!("the {what} does not preserve the fibre metric: {}", entry(sum)));
        return error.with_help("row i and column j hold the form with the upper index i and the lower index j");
    }
    Error::new(
        ErrorKind::NotSkew,
        format!(
            "the {what} is not skew, so it does not preserve the fibre metric: {}",
            entry(&format!("{letter} + {letter}ᵀ"))
        ),
    )
    .with_help("use an orthonormal frame, or give `fibre_metric`")
}
