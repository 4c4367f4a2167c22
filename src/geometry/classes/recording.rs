//! A characteristic form of a geometry as a program, which has a few thousand steps where a formula would fill a book.

use std::sync::{Arc, OnceLock};

use super::Roots;
use super::polynomial::{Polynomial, WithScalar};
use crate::budget::once;
use crate::forms::Exterior;
use crate::geometry::curvature::rings::{InRing, recorded, recorded_for_numbers};
use crate::geometry::spaces::bundle::{Bands, Levels};
use crate::geometry::spaces::{Geometry, Space, Structure};
use crate::program::{Node, Recorder};
use crate::{Error, Result};

/// Which form of which geometry is meant, and its programs, each recorded when it is first needed.
pub(crate) struct Recording {
    pub(crate) geometry: Geometry,
    pub(crate) polynomial: Polynomial,
    curvature: OnceLock<Arc<InRing<Recorder>>>,
    form: OnceLock<WithScalar<Node>>,
    for_numbers: OnceLock<(InRing<Recorder>, Node)>,
}

impl Recording {
    pub(crate) fn new(geometry: Geometry, polynomial: Polynomial) -> Self {
        Self { geometry, polynomial, curvature: OnceLock::new(), form: OnceLock::new(), for_numbers: OnceLock::new() }
    }

    /// Returns the same form of another geometry.
    pub(crate) fn on(&self, geometry: Geometry) -> Self {
        Self::new(geometry, self.polynomial.clone())
    }

    pub(crate) fn is_euler_of_metric(&self) -> bool {
        matches!((&self.polynomial, &self.geometry.structure), (Polynomial::Euler(_), Structure::Metric(_)))
    }

    /// Returns whether it is an Euler form, and the geometry has faces in `boundary` or in `cones`.
    pub(crate) fn has_faces(&self) -> bool {
        matches!(self.polynomial, Polynomial::Euler(_)) && self.geometry.extent.listed().next().is_some()
    }

    /// Returns whether it has a term on the faces of `boundary`: Chern's form, or the transgression of a class.
    pub(crate) fn has_boundary(&self) -> bool {
        let geometry = &self.geometry;
        let has_term = match (&self.polynomial, &geometry.structure) {
            (Polynomial::Euler(_), _) => true,
            (Polynomial::Series(series), Structure::Metric(_)) => {
                series.roots == Roots::Pontryagin
                    && geometry.dimension().is_multiple_of(4)
                    && !matches!(geometry.space, Space::Locus(_))
            }
            (Polynomial::Series(_), Structure::Bundle(_)) => false,
        };
        has_term && !geometry.extent.boundary.is_empty()
    }

    /// Returns whether it is the Euler form of bands, whose sign no formula at one point can tell.
    pub(crate) fn needs_orientation(&self) -> bool {
        self.geometry.bands().is_some() && matches!(self.polynomial, Polynomial::Euler(_))
    }

    /// Returns the bands, if values of the density come from their eigenvectors.
    pub(crate) fn by_eigenvectors(&self) -> Option<&Bands> {
        self.geometry.bands().filter(|bands| bands.levels == Levels::Many || self.needs_orientation())
    }

    /// Marks the bundle as the place of an error in its form.
    pub(crate) fn blame(&self, error: Error) -> Error {
        error.at(self.geometry.place.as_ref().filter(|_| matches!(self.geometry.structure, Structure::Bundle(_))))
    }

    pub(crate) fn curvature(&self) -> Result<&Arc<InRing<Recorder>>> {
        self.polynomial.check(&self.geometry)?;
        once(&self.curvature, || recorded(&self.geometry, self.polynomial.constants()).map(Arc::new))
    }

    /// Returns the form, in the recording of the curvature.
    pub(crate) fn form(&self) -> Result<&WithScalar<Node>> {
        once(&self.form, || self.form_in(self.curvature()?))
    }

    /// Returns the curvature as it is recorded for numbers, and the density in the same recording.
    pub(crate) fn for_numbers(&self) -> Result<&(InRing<Recorder>, Node)> {
        self.polynomial.check(&self.geometry)?;
        once(&self.for_numbers, || {
            let curvature = recorded_for_numbers(&self.geometry, self.polynomial.constants())?;
            let density = Exterior::new(&curvature.0, self.geometry.dimension())?.top(&self.form_in(&curvature)?.0);
            Ok((curvature, density))
        })
    }

    fn form_in(&self, (recorder, curved, constants): &InRing<Recorder>) -> Result<WithScalar<Node>> {
        let exterior = Exterior::new(recorder, self.geometry.dimension())?;
        self.polynomial.form(&exterior, curved, constants).map_err(|error| self.blame(error))
    }
}
