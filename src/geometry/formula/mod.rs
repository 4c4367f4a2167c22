//! A characteristic form as a formula.

mod layers;
pub(super) mod rebuilt;
pub(super) mod short;
mod signs;
mod taylor;

use std::fmt;
use std::sync::Arc;

use crate::forms::Form;
use crate::geometry::faces::Plane;
use crate::geometry::{Density, Geometry, Integration, Short};
use crate::{DifferentialForm, Expr, Integral, Result, budget};

/// The Euler form or another characteristic form of a [`Geometry`], simplified.
#[derive(Clone, Debug)]
pub struct CharacteristicForm {
    pub(crate) source: Density,
    pub(crate) formula: Arc<Formula>,
}

#[derive(Debug)]
pub(crate) struct Formula {
    pub(crate) form: DifferentialForm,
    /// The form with its top degree in the basis too.
    pub(crate) in_basis: DifferentialForm,
    pub(crate) density: Expr,
    /// The density in the real coordinates.
    pub(crate) real_density: Expr,
    pub(crate) scalar: Option<Expr>,
    /// The density of the boundary form on each face of the geometry, if it has such a form.
    pub(crate) faces: Vec<(Plane, Expr)>,
}

/// A characteristic form with its scalar, as [`Density::short`] writes them.
#[derive(Clone, Debug)]
pub struct FormAndScalar {
    pub(crate) form: DifferentialForm,
    pub(crate) density: Expr,
    pub(crate) scalar: Option<Expr>,
}

impl FormAndScalar {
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
}

impl Density {
    /// Returns the most readable form at hand. The recorded program is the last resort, so every geometry has one.
    pub fn short(&self) -> Result<Short<FormAndScalar>> {
        let geometry = self.geometry();
        let labelled = |e: CharacteristicForm| {
            [(false, e.formula.in_basis.clone())]
                .into_iter()
                .chain(e.scalar().map(|x| (true, x.clone().into())))
                .collect()
        };
        let recorded = || {
            let (curvature, (form, scalar)) = (self.curvature()?, self.recorded_form()?);
            let scalar = scalar.map(|x| (true, Form { terms: vec![(0, x)] }));
            Ok((curvature, [(false, form)].into_iter().chain(scalar).collect()))
        };
        let written = |other: Option<&Geometry>, work| {
            let density =
                other.map_or_else(|| self.clone(), |other| Self::new(other.clone(), self.0.polynomial.clone()));
            Ok(density.formula_within(work)?.map(labelled))
        };
        let short = self.handed_out(budget::guard(|| geometry.shortest(written, recorded))?)?;
        Ok(short.map(|mut forms| {
            let (scalar, form) = (forms.pop_if(|form| form.0).map(|form| form.1.coefficient(&[])), forms.remove(0).1);
            let (form, density) = geometry.with_density(form);
            FormAndScalar { form, density, scalar }
        }))
    }
}

impl CharacteristicForm {
    /// Returns the same form as a [`Density`], which has values at many points and integrals to any tolerance.
    pub fn source(&self) -> &Density {
        &self.source
    }

    /// Returns the geometry that it belongs to.
    pub fn geometry(&self) -> &Geometry {
        self.source.geometry()
    }

    /// Returns the form in all its degrees.
    pub fn form(&self) -> &DifferentialForm {
        &self.formula.form
    }

    /// Returns the coefficient of dx¹ ∧ … ∧ dxⁿ.
    pub fn density(&self) -> &Expr {
        &self.formula.density
    }

    /// Returns the coefficient of Pf(Ω) divided by det g, if this is the Euler form of a metric.
    pub fn scalar(&self) -> Option<&Expr> {
        self.formula.scalar.as_ref()
    }

    /// Returns Chern's boundary form on each face of `boundary` where a coordinate has a finite value, after those two.
    ///
    /// The sign is such that the form's coefficient integrates over the other coordinates to the face's share of χ.
    pub fn boundary_forms(&self) -> Vec<(&str, &Expr, DifferentialForm)> {
        let coordinates = &self.geometry().coordinates;
        let form = |face: &Plane, density: &Expr| {
            DifferentialForm::new(
                coordinates,
                [(
                    (0..coordinates.len()).filter(|&k| k != face.coordinate).collect(),
                    self.geometry().in_complex(density),
                )],
            )
            .with_invariant(&self.geometry().invariant_forms())
        };
        self.formula
            .faces
            .iter()
            .map(|(face, density)| (coordinates[face.coordinate].as_str(), &face.value, form(face, density)))
            .collect()
    }

    /// Returns the integral of the density over the domain. A coordinate without a range runs over the whole line.
    ///
    /// For an Euler form this is χ only if the chart covers a closed manifold once, up to a set of measure zero.
    pub fn integrate(&self) -> Result<Integral> {
        self.source.integrate(&Integration::new())
    }

    /// Returns the integral of the boundary forms over their faces, which is 0 if there are none.
    pub fn integrate_boundary(&self) -> Result<Integral> {
        self.source.integrate_boundary(&Integration::new())
    }

    /// Returns the terms of the corners, as [`Density::integrate_corners`] does.
    pub fn integrate_corners(&self) -> Result<Integral> {
        self.source.integrate_corners(&Integration::new())
    }

    /// Returns the terms of the cones, as [`Density::integrate_cones`] does.
    pub fn integrate_cones(&self) -> Result<Integral> {
        self.source.integrate_cones(&Integration::new())
    }

    /// Returns χ as the sum of all terms, as [`Density::characteristic`] does.
    pub fn characteristic(&self) -> Result<Integral> {
        self.source.characteristic(&Integration::new())
    }
}

impl fmt::Display for CharacteristicForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.form().fmt(f)
    }
}
