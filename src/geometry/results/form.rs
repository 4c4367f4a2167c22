//! A characteristic form as a formula.

use std::fmt;

use super::Density;
use crate::geometry::faces::Plane;
use crate::geometry::spaces::Geometry;
use crate::{DifferentialForm, Expr, Integral, Integration, Result};

/// The Euler form or another characteristic form of a [`Geometry`], simplified.
#[derive(Clone, Debug)]
pub struct CharacteristicForm {
    pub(super) source: Density,
    pub(super) formula: FormAndScalar,
    /// The density of the boundary form on each face that has one.
    pub(super) faces: Vec<(Plane, Expr)>,
}

/// A characteristic form with its scalar, as [`Density::short`] writes them.
#[derive(Clone, Debug)]
pub struct FormAndScalar {
    pub(super) form: DifferentialForm,
    pub(super) density: Expr,
    pub(super) scalar: Option<Expr>,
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

    /// Returns the boundary form on each face of `boundary` where a coordinate has a finite value, after those two.
    ///
    /// The sign is such that the form's coefficient integrates over the other coordinates to the face's term.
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
        self.faces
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
