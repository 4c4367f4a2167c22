//! The invariant polynomials of the curvature that give characteristic forms.

use super::{Roots, Series, euler, of_roots};
use crate::forms::{EvenForm, Exterior, Form};
use crate::geometry::curvature::bundle::Bundle;
use crate::geometry::curvature::complex;
use crate::geometry::curvature::rings::Curved;
use crate::geometry::spaces::functions::Functions;
use crate::geometry::spaces::{Geometry, Space, Structure};
use crate::{Algorithm, Error, Expr, Matrix, Result};

#[derive(Clone, Debug)]
pub(crate) enum Polynomial {
    Euler(Algorithm),
    Series(Series),
}

/// A form, and for the Euler form of a metric its scalar.
pub(crate) type WithScalar<T> = (Form<T>, Option<T>);

impl Polynomial {
    /// Returns the expressions that the ring must hold beside the geometry.
    pub(crate) fn constants(&self) -> &[Expr] {
        if let Self::Series(series) = self { &series.coefficients } else { &[] }
    }

    /// Returns an error if the geometry, whatever its functions, has no such form.
    pub(crate) fn check(&self, geometry: &Geometry) -> Result<()> {
        match (self, &geometry.structure, geometry.extent.listed().next()) {
            (Self::Series(Series { roots: Roots::Chern, .. }), Structure::Metric(_), _) if !geometry.is_holomorphic() => Err(Error::unsupported(
                "Chern classes need a complex bundle, and a metric alone has no complex structure",
            )
            .with_help("use `complex` coordinates, give the `connection` of a complex bundle, or ask for pontryagin, l or a-hat")
            .at(geometry.place.as_ref())),
            (Self::Euler(_), Structure::Bundle(_), Some(face)) => {
                let error = Error::unsupported("the boundary term needs a metric: a bundle has no normal vector");
                Err(error.with_help("remove `boundary` and `cones`").at(face.place.as_ref()))
            }
            (Self::Euler(_), ..) if geometry.bands().is_some() && matches!(geometry.space, Space::Locus(_)) => {
                let error = Error::unsupported("real bands get no orientation on a manifold that `equations` give");
                Err(error.with_help("write the Hamiltonian in a chart of the manifold"))
            }
            _ => Ok(()),
        }
    }

    /// Returns the form in the differentials of the coordinates.
    pub(crate) fn form<R: Functions>(
        &self,
        exterior: &Exterior<R>,
        curved: &Curved<R::Element>,
        constants: &[R::Element],
    ) -> Result<WithScalar<R::Element>> {
        let ring = exterior.ring();
        let (mut form, volume) = match (self, curved) {
            (Self::Euler(algorithm), Curved::Metric(metric)) => {
                let [density, scalar] = euler::of_metric(exterior, metric, *algorithm)?;
                return Ok((exterior.form([((1 << exterior.dimension()) - 1, density)]), Some(scalar)));
            }
            (Self::Series(series), Curved::Metric(metric)) => {
                let of = |curvature: &Matrix<_>| {
                    of_roots(exterior, (curvature, curvature.rows()), (series, constants), &metric.hyperplanes)
                };
                let form = if series.roots == Roots::Chern {
                    of(&complex::holomorphic_curvature(exterior, &metric.in_coordinates(ring)?))?.0
                } else {
                    let form = of(&metric.raise(exterior, &metric.curvature))?.0;
                    metric.frame.as_ref().map_or_else(|| form.clone(), |frame| frame.expanded(exterior, &form))
                };
                let volume = match &metric.orientation {
                    Some(orientation) if !ring.is_zero(&exterior.top(&form)) => {
                        Some(ring.mul(&ring.sign_of(orientation)?, &ring.root_of_abs(&metric.determinant)?))
                    }
                    _ => None,
                };
                (form, volume)
            }
            (_, Curved::Bundle(bundle)) => (self.of_bundle(exterior, bundle, constants)?, bundle.volume.clone()),
        };
        // On a manifold that equations give, the density is per unit of volume.
        let top = form.terms.iter_mut().find(|term| term.0.count_ones() as usize == exterior.dimension());
        if let (Some((_, top)), Some(volume)) = (top, volume) {
            *top = ring.mul(top, &ring.inverse(&volume)?);
        }
        Ok((form, None))
    }

    fn of_bundle<R: Functions>(
        &self,
        exterior: &Exterior<R>,
        bundle: &Bundle<R::Element>,
        constants: &[R::Element],
    ) -> Result<Form<R::Element>> {
        let refusal = |cause: &str, help: &str| Err(Error::unsupported(cause).with_help(help));
        match (self, &bundle.projector) {
            (Self::Euler(_), _) if bundle.is_complex => refusal(
                "the bundle is complex, but an Euler form needs a real one",
                "its Euler class is its top Chern class: use `class chern`",
            ),
            (Self::Euler(_), _) if let Some(error) = &bundle.defect => Err(error.clone()),
            (Self::Series(Series { roots: Roots::Pontryagin, .. }), _) if bundle.is_complex => refusal(
                "Pontryagin classes need a real bundle, but this one is complex",
                "ask for chern, chern-character or todd",
            ),
            (Self::Euler(algorithm), Some(projector)) => {
                euler::of_projector(exterior, &bundle.curvature, projector, *algorithm)
            }
            (Self::Series(series), Some((_, rank))) => {
                Ok(of_roots(exterior, (&bundle.curvature, *rank), (series, constants), &[])?.0)
            }
            (_, None) => self.of_matrix(exterior, &bundle.curvature, &bundle.fibre_metric, constants),
        }
    }

    /// Returns its value on a matrix of 2-forms with one index up, for the fibre metric h.
    pub(crate) fn of_matrix<R: Functions>(
        &self,
        exterior: &Exterior<R>,
        curvature: &Matrix<EvenForm<R::Element>>,
        h: &Matrix<R::Element>,
        constants: &[R::Element],
    ) -> Result<Form<R::Element>> {
        match self {
            Self::Euler(algorithm) => euler::of_bundle(exterior, curvature, h, *algorithm),
            Self::Series(series) => Ok(of_roots(exterior, (curvature, curvature.rows()), (series, constants), &[])?.0),
        }
    }
}
