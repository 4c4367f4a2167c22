//! The curvature of a vector bundle, from its connection or as given.

use crate::error::excerpt;
use crate::forms::{EvenForm, Exterior, Form};
use crate::geometry::spaces::bundle::Given;
use crate::geometry::spaces::frame::Directions;
use crate::geometry::spaces::functions::Functions;
use crate::matrix::upper_pairs;
use crate::ring::{Differentiate, Ring, Sign};
use crate::{DifferentialForm, Error, ErrorKind, Matrix, Result, budget};

#[derive(Clone)]
pub(crate) struct Bundle<T> {
    pub(crate) connection: Option<Matrix<Form<T>>>,
    /// F = dA + A ∧ A.
    pub(crate) curvature: Matrix<EvenForm<T>>,
    /// The identity, unless another was given.
    pub(crate) fibre_metric: Matrix<T>,
    /// If the bundle is the image of a projector, that projector and its rank.
    pub(crate) projector: Option<(Matrix<T>, usize)>,
    pub(crate) is_complex: bool,
    /// Why the connection does not preserve the fibre metric.
    pub(crate) defect: Option<Error>,
    /// On a manifold that equations give: the volume form of flat space on its basis, with the sign of its orientation.
    pub(crate) volume: Option<T>,
}

/// Returns dA + A ∧ A.
pub(crate) fn field_strength<R: Differentiate>(
    exterior: &Exterior<R>,
    a: &Matrix<Form<R::Element>>,
) -> Matrix<EvenForm<R::Element>> {
    Matrix::compute(exterior.ring(), a.rows(), a.rows(), |i, j| {
        let square = exterior.dot((0..a.rows()).map(|k| (Sign::Plus, &a[(i, k)], &a[(k, j)])));
        EvenForm(exterior.add(&exterior.d(&a[(i, j)]), &square))
    })
}

impl<T: Clone + std::fmt::Debug + Send + Sync + 'static> Bundle<T> {
    /// Returns the bundle from the values of its inputs.
    pub(crate) fn new<R: Functions<Element = T>>(
        ring: &R,
        coordinates: &[String],
        given: &Given,
        values: Vec<T>,
    ) -> Result<Self> {
        budget::stage("curvature");
        let (Given { forms, degree, fibre_metric: h, bands }, rank) = (given, given.forms.rows());
        let (exterior, mut values) = (Exterior::new(ring, coordinates.len())?, values.into_iter());
        let basis = |word: &Vec<usize>| word.iter().map(|k| 1_u64 << k).sum();
        let [a, conjugate] =
            [0, 1].map(|_| forms.map(|words| exterior.form(words.keys().map(basis).zip(values.by_ref()))));
        let is_complex = a.entries().iter().flat_map(|form| &form.terms).any(|term| !ring.is_real(&term.1));
        let fibre_metric = forms.refilled(values);
        if let Some(bands) = bands {
            let (p, d) =
                (a.map(|form| form.get(0).cloned().unwrap_or_else(|| ring.zero())), a.map(|form| exterior.d(form)));
            let entry = |i, j| EvenForm(exterior.dot((0..rank).map(|k| (Sign::Plus, &d[(i, k)], &d[(k, j)]))));
            let curvature = exterior.scalars(&p).times(&exterior.even(), &Matrix::compute(ring, rank, rank, entry));
            let projector = Some((p, bands.chosen.len()));
            return Ok(Self {
                connection: None,
                curvature,
                fibre_metric,
                projector,
                is_complex,
                defect: None,
                volume: None,
            });
        }

        // A connection preserves h if dh = A† h + h A, and then F† h + h F = 0.
        let metric_forms = exterior.scalars(&fibre_metric);
        let excess = |(i, j): (usize, usize)| {
            let products = (0..rank)
                .flat_map(|k| [(&conjugate[(k, i)], &*metric_forms[(k, j)]), (&*metric_forms[(i, k)], &a[(k, j)])]);
            let sum = exterior.dot(products.map(|(x, y)| (Sign::Plus, x, y)));
            let sum =
                if *degree == 1 { exterior.add(&sum, &exterior.neg(&exterior.d(&metric_forms[(i, j)]))) } else { sum };
            let shown = || DifferentialForm::of(coordinates, &sum, |x| ring.show(x));
            sum.terms
                .iter()
                .any(|term| !ring.vanishes(&term.1))
                .then(|| not_preserved(&shown(), (i, j), *degree, h.is_some()))
        };
        let defect = (0..rank).flat_map(|i| (i..rank).map(move |j| (i, j))).find_map(excess);
        if let Some(error) = defect.clone().filter(|_| h.is_some()) {
            return Err(error);
        }
        let curvature = if *degree == 1 { field_strength(&exterior, &a) } else { a.map(|form| EvenForm(form.clone())) };
        Ok(Self {
            connection: (*degree == 1).then_some(a),
            curvature,
            fibre_metric,
            projector: None,
            is_complex,
            defect,
            volume: None,
        })
    }

    /// Returns its restriction to a manifold that equations give, in the basis of that.
    pub(crate) fn restricted<R: Functions<Element = T>>(self, ring: &R, directions: &Directions<T>) -> Result<Self> {
        let (Some(vectors), Some(orientation)) = (&directions.vectors, &directions.orientation) else {
            return Ok(self);
        };
        let exterior = Exterior::new(ring, vectors.columns())?;
        let differential =
            |i: usize| exterior.form(vectors.row(i).iter().cloned().enumerate().map(|(a, x)| (1 << a, x)));
        let pulled_back = |form: &EvenForm<T>| {
            let term = |(i, j): (usize, usize)| {
                let coefficient = exterior.scalar(form.get(1 << i | 1 << j)?.clone());
                Some((coefficient, exterior.wedge(&differential(i), &differential(j))))
            };
            let terms = Vec::from_iter(upper_pairs(vectors.rows()).filter_map(term));
            EvenForm(exterior.dot(terms.iter().map(|(coefficient, area)| (Sign::Plus, coefficient, area))))
        };
        let gram = ring.invert(&vectors.transpose().times(ring, vectors))?.1;
        ring.note_positive(&gram);
        let volume = ring.mul(&ring.sign_of(orientation)?, &ring.root_of_abs(&gram)?);
        Ok(Self { connection: None, curvature: self.curvature.map(pulled_back), volume: Some(volume), ..self })
    }

    /// Returns the bundle with each function of its curvature replaced by its image, in a fixed order.
    pub(crate) fn map<R: Ring>(
        &self,
        exterior: &Exterior<R>,
        image: &mut impl FnMut(&T) -> R::Element,
    ) -> Bundle<R::Element> {
        Bundle {
            connection: None,
            curvature: self.curvature.map(|form| EvenForm(exterior.map(form, &mut *image))),
            projector: self.projector.as_ref().map(|(p, rank)| (p.map(&mut *image), *rank)),
            volume: self.volume.as_ref().map(&mut *image),
            fibre_metric: self.fibre_metric.map(image),
            is_complex: self.is_complex,
            defect: self.defect.clone(),
        }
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
