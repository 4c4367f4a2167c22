//! The Euler form: the Pfaffian of the curvature, over the ring of even forms.

use super::bundle::Bundle;
use super::metric::{Metric, invert, root_of_abs};
use super::{CharacteristicForm, Geometry, Structure, boundary};
use crate::expr::{Scalar, ScalarField};
use crate::forms::{EvenForm, Exterior, Form};
use crate::pfaffian::{self, Algorithm};
use crate::ring::{Field, Ring};
use crate::{Error, Result, SkewMatrix, budget};

/// Returns Pf(Ω). The algorithm `faddeev` is [`pfaffian::faddeev`] with the even forms as its ring.
pub(super) fn pfaffian_of_forms(
    exterior: &Exterior<ScalarField>,
    omega: &SkewMatrix<EvenForm<Scalar>>,
    algorithm: Algorithm,
) -> Result<Form<Scalar>> {
    budget::stage("Pfaffian");
    Ok(pfaffian::choice::by_name(&exterior.even(), omega, algorithm, "differential forms")?.0)
}

/// Returns 1/((2π)^m √|det g|) for a metric of rank 2m.
pub(super) fn normalization(field: &ScalarField, rank: usize, determinant: &Scalar) -> Result<Scalar> {
    let turns = field.pow(&field.pi().scaled(&2.into()), rank as u32 / 2);
    field.inverse(&field.mul(&turns, &root_of_abs(field, determinant)?))
}

impl Geometry {
    /// Returns the Euler form Pf(Ω)/((2π)^m √|det g|) of the metric, or of the real bundle.
    ///
    /// It is 0 in odd dimension or rank.
    pub fn euler_form(&self) -> Result<CharacteristicForm> {
        self.euler_form_by(Algorithm::Auto)
    }

    /// Returns the Euler form, with the Pfaffian by the given algorithm.
    pub fn euler_form_by(&self, algorithm: Algorithm) -> Result<CharacteristicForm> {
        budget::guard(|| match &self.structure {
            Structure::Metric { g, semidefinite } => {
                self.euler_of_metric(&Metric::new(self, g, *semidefinite, &[])?.0, algorithm)
            }
            Structure::Bundle { forms, degree, fibre_metric } => {
                let bundle = Bundle::new(self, forms, *degree, fibre_metric.as_ref(), &[])?.0;
                self.euler_of_bundle(bundle, algorithm).map_err(|error| error.at(self.place.as_ref()))
            }
        })
    }

    fn euler_of_metric(&self, metric: &Metric, algorithm: Algorithm) -> Result<CharacteristicForm> {
        let (field, n) = (&metric.field, metric.dimension());
        let exterior = Exterior::new(field, n)?;
        let pfaffian = pfaffian_of_forms(&exterior, &metric.curvature, algorithm)?;
        let scale = normalization(field, n, &metric.determinant)?;
        let mut result = CharacteristicForm::new(self, field, &exterior.map(&pfaffian, |x| field.mul(x, &scale)));
        result.scalar = Some(field.present(&field.quotient(&exterior.top(&pfaffian), &metric.determinant)?));
        result.faces = boundary::densities(self, metric, algorithm)?;
        Ok(result)
    }

    fn euler_of_bundle(&self, bundle: Bundle, algorithm: Algorithm) -> Result<CharacteristicForm> {
        let (field, rank) = (&bundle.field, bundle.curvature.rows());
        if bundle.is_complex {
            let error = Error::unsupported("the bundle is complex, but an Euler form needs a real one");
            return Err(error.with_help("its Euler class is its top Chern class: use `class chern`"));
        } else if let Some(error) = bundle.defect {
            return Err(error);
        } else if let Some(face) = self.boundary.first() {
            let error = Error::unsupported("the boundary term needs a metric: a bundle has no normal vector");
            return Err(error.with_help("remove `boundary`").at(face.place.as_ref()));
        }
        let determinant = invert(field, &bundle.fibre_metric, "fibre metric")?.1;
        let exterior = Exterior::new(field, self.coordinates.len())?;
        let lowered = bundle
            .fibre_metric
            .map(|x| EvenForm(exterior.scalar(x.clone())))
            .times(&exterior.even(), &bundle.curvature);
        let omega = SkewMatrix::from_upper(&exterior.even(), rank, |i, j| lowered[(i, j)].clone());
        let (pfaffian, scale) =
            (pfaffian_of_forms(&exterior, &omega, algorithm)?, normalization(field, rank, &determinant)?);
        let mut result = CharacteristicForm::new(self, field, &exterior.map(&pfaffian, |x| field.mul(x, &scale)));
        result.lower_degree = (rank < exterior.dimension() && rank % 2 == 0).then_some(rank);
        Ok(result)
    }
}
