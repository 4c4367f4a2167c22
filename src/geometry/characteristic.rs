//! A characteristic form with its integrals.

use std::fmt;
use std::sync::OnceLock;

use super::{Face, Geometry, once};
use crate::expr::{Scalar, ScalarField};
use crate::forms::Form;
use crate::integrate::{integrate, parameter_assumptions};
use crate::{DifferentialForm, Error, Expr, Integral, Result, budget};

/// The Euler form or another characteristic form of a [`Geometry`], simplified.
#[derive(Clone, Debug)]
pub struct CharacteristicForm {
    geometry: Geometry,
    form: DifferentialForm,
    density: Expr,
    pub(super) scalar: Option<Expr>,
    pub(super) faces: Vec<(Face, Expr)>,
    /// The degree of an Euler form that is below the dimension.
    pub(super) lower_degree: Option<usize>,
    integral: OnceLock<Integral>,
    boundary_integral: OnceLock<Integral>,
}

impl CharacteristicForm {
    pub(super) fn new(geometry: &Geometry, field: &ScalarField, form: &Form<Scalar>) -> Self {
        budget::stage("factoring");
        let form = DifferentialForm::of(&geometry.coordinates, form, |x| field.present(x));
        let density = form.coefficient(&geometry.coordinates());
        Self {
            geometry: geometry.clone(),
            form,
            density,
            scalar: None,
            faces: Vec::new(),
            lower_degree: None,
            integral: OnceLock::new(),
            boundary_integral: OnceLock::new(),
        }
    }

    /// Returns the geometry that it belongs to.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// Returns the form in all its degrees.
    pub fn form(&self) -> &DifferentialForm {
        &self.form
    }

    /// Returns the coefficient of dx¹ ∧ … ∧ dxⁿ.
    pub fn density(&self) -> &Expr {
        &self.density
    }

    /// Returns the coefficient of Pf(Ω) divided by det g, if this is the Euler form of a metric.
    pub fn scalar(&self) -> Option<&Expr> {
        self.scalar.as_ref()
    }

    /// Returns Chern's boundary form on each face of `boundary`, after the face's coordinate and its value.
    ///
    /// The sign is such that the form's coefficient integrates over the other coordinates to the face's share of χ.
    pub fn boundary_forms(&self) -> Vec<(&str, &Expr, DifferentialForm)> {
        let coordinates = &self.geometry.coordinates;
        let form = |face: &Face, density: &Expr| {
            DifferentialForm::new(
                coordinates,
                [((0..coordinates.len()).filter(|&k| k != face.coordinate).collect(), density.clone())],
            )
        };
        self.faces
            .iter()
            .map(|(face, density)| (coordinates[face.coordinate].as_str(), &face.value, form(face, density)))
            .collect()
    }

    /// Returns the integral of the density over the domain. A coordinate without a range runs over the whole line.
    ///
    /// For an Euler form this is χ only if the chart covers a closed manifold once, up to a set of measure zero.
    pub fn integrate(&self) -> Result<Integral> {
        if let Some(degree) = self.lower_degree {
            let n = self.geometry.coordinates.len();
            let error = Error::unsupported(format!(
                "the Euler form has degree {degree}, so it has no integral over a base of dimension {n}"
            ));
            return Err(error.with_help(format!("restrict the bundle to a cycle of dimension {degree}")));
        }
        once(&self.integral, || self.over(&self.density, None))
    }

    /// Returns the integral of the boundary forms over their faces, which is 0 if there are none.
    pub fn integrate_boundary(&self) -> Result<Integral> {
        let mut parts = self.faces.iter().map(|(face, density)| self.over(density, Some(face.coordinate)));
        once(&self.boundary_integral, || {
            parts.try_fold(self.over(&0.into(), None)?, |sum, part| self.add(&sum, &part?))
        })
    }

    /// Returns the integral plus the boundary integral: χ, if the chart covers a compact manifold with those faces.
    pub fn characteristic(&self) -> Result<Integral> {
        self.add(&self.integrate()?, &self.integrate_boundary()?)
    }

    fn add(&self, a: &Integral, b: &Integral) -> Result<Integral> {
        budget::guard(|| a.plus(b, &crate::integrate::on_box(&self.geometry.assumptions, &self.geometry.domain)))
    }

    fn over(&self, density: &Expr, except: Option<usize>) -> Result<Integral> {
        budget::guard(|| {
            if density.is_literal_zero() {
                return Integral::of_exact(density, &Default::default());
            }
            let mut intervals = self.geometry.domain.clone();
            let assumptions = parameter_assumptions(&self.geometry.assumptions, &intervals)?;
            except.map(|k| intervals.remove(k));
            integrate(density, &intervals, &assumptions)
        })
    }
}

impl fmt::Display for CharacteristicForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.form.fmt(f)
    }
}
