//! A characteristic form of which only that is computed which is asked for.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::{CharacteristicForm, FormAndScalar};
use crate::forms::Form;
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::classes::recording::Recording;
use crate::geometry::curvature::tensors::Labelled;
use crate::geometry::faces::face::faces_of;
use crate::geometry::faces::shell::{Dependence, OnCreases};
use crate::geometry::faces::{Term, boundary};
use crate::geometry::formula::short::{Short, shortest};
use crate::geometry::formula::{AFFORDABLE, Derivation, Formula};
use crate::geometry::integral::Integrals;
use crate::geometry::spaces::Geometry;
use crate::{Expr, Integral, Integration, Result, budget};

/// The Euler form or another characteristic form of a [`Geometry`], with or without a formula.
///
/// Values and numeric integrals come from a program that is recorded from the metric. It has a few thousand steps even
/// where the formula would fill a book. Clones share all that has been computed.
///
/// ```
/// use pfaff::{Algorithm, Geometry, Integration};
///
/// let bumpy = Geometry::builder("u, v")
///     .embedding("R sin(u) cos(v), R sin(u) sin(v), R cos(u)")
///     .define("R", "1 + sin(u)^2 cos(v) sin(v)/3")
///     .domain("u", 0, "pi")
///     .domain("v", 0, "2 pi")
///     .build()?;
/// let euler = bumpy.euler_density(Algorithm::Auto);
/// let chi = euler.integrate(&Integration::new().numeric(true).tolerance(1e-10))?;
/// assert!((chi.value().unwrap() - 2.0).abs() <= chi.error().unwrap() && chi.meets(1e-10));
/// assert_eq!(euler.evaluate(&[1.0, 0.5, 2.0, 0.5])?.len(), 2);
/// # Ok::<(), pfaff::Error>(())
/// ```
#[derive(Clone)]
pub struct Density {
    integrals: Arc<Integrals>,
    on_creases: Arc<OnceLock<OnCreases<Label>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    Form,
    Scalar,
}

fn labelled(formula: &Arc<Formula>) -> Labelled<Label> {
    let scalar = formula.scalar.clone().map(|x| (Label::Scalar, x.into()));
    [(Label::Form, formula.in_basis.clone())].into_iter().chain(scalar).collect()
}

impl Density {
    pub(super) fn new(geometry: Geometry, polynomial: Polynomial) -> Self {
        Self { integrals: Arc::new(Integrals::new(Recording::new(geometry, polynomial))), on_creases: Arc::default() }
    }

    pub(super) fn derivation(&self) -> &Derivation {
        &self.integrals.derivation
    }

    pub(super) fn recording(&self) -> &Recording {
        &self.derivation().recording
    }

    /// Returns the geometry that it belongs to.
    pub fn geometry(&self) -> &Geometry {
        &self.recording().geometry
    }

    /// Returns whether it is the Euler form of a metric, which alone has a [scalar](CharacteristicForm::scalar).
    pub fn has_scalar(&self) -> bool {
        self.recording().is_euler_of_metric()
    }

    /// Returns whether the geometry has faces in `boundary`, and it is an Euler form or a Pontryagin class of a metric.
    pub fn has_boundary(&self) -> bool {
        self.recording().has_boundary()
    }

    /// Returns whether it is an Euler form, and the geometry has faces in `boundary` or in `cones`.
    pub fn has_faces(&self) -> bool {
        self.recording().has_faces()
    }

    /// Returns the errors that show without much work, such as a degenerate metric.
    pub fn check(&self) -> Result<()> {
        let recording = self.recording();
        budget::guard(|| {
            if !self.geometry().has_formulas() || budget::attempt(budget::BRIEF / 50, || self.formula())?.is_some() {
                return Ok(());
            }
            if self.has_faces() {
                faces_of(self.geometry())?;
            }
            budget::attempt(AFFORDABLE, || match recording.needs_orientation() {
                true => recording.curvature().map(drop),
                false => recording.for_numbers().map(drop),
            })?;
            Ok(())
        })
    }

    fn on_creases(&self) -> Result<&OnCreases<Label>> {
        let geometry = self.geometry();
        let dependence = if geometry.dimension() > 2 { Dependence::Alternating } else { Dependence::Linear };
        let compute = |model: &Geometry, _: &[Expr]| {
            Ok(Derivation::new(self.recording().on(model.clone())).within(budget::ANY)?.map(labelled))
        };
        budget::once(&self.on_creases, || OnCreases::new(geometry, &[], dependence, compute))
    }

    /// Returns the form and its scalar with their terms on creases, given what holds off those.
    fn completed(&self, mut forms: Labelled<Label>, on_creases: &OnCreases<Label>) -> FormAndScalar {
        on_creases.add_to(&mut forms);
        let scalar = forms.pop_if(|form| form.0 == Label::Scalar).map(|form| form.1.coefficient(&[]));
        let (form, density) = self.geometry().with_density(forms.remove(0).1);
        FormAndScalar { form, density, scalar }
    }

    /// Returns the functions on whose zeros the formula does not hold: creases whose curvature is no term in Dirac's δ.
    pub fn excluded_creases(&self) -> Result<Vec<Expr>> {
        budget::guard(|| Ok(self.on_creases()?.excluded.clone()))
    }

    /// Returns the form as a formula, whatever that costs within the [`Budget`](crate::Budget).
    pub fn formula(&self) -> Result<CharacteristicForm> {
        budget::guard(|| {
            let formula = self.completed(labelled(self.derivation().formula()?), self.on_creases()?);
            Ok(CharacteristicForm { source: self.clone(), formula, faces: boundary::densities(self.recording())? })
        })
    }

    /// Returns the formula if it is at hand, or takes no more than a moment.
    pub fn cheap_formula(&self) -> Result<Option<CharacteristicForm>> {
        self.formula_within(AFFORDABLE)
    }

    /// Returns the formula if the share of the [`Budget`](crate::Budget) for writing it out suffices: a few seconds.
    pub fn affordable_formula(&self) -> Result<Option<CharacteristicForm>> {
        self.formula_within(budget::for_writing_out())
    }

    fn formula_within(&self, work: usize) -> Result<Option<CharacteristicForm>> {
        match self.derivation().within(work)? {
            Some(_) => budget::attempt(2 * work, || self.formula()),
            None => Ok(None),
        }
    }

    /// Returns the most readable form at hand. The recorded program is the last resort, so every geometry has one.
    pub fn short(&self) -> Result<Short<FormAndScalar>> {
        let geometry = self.geometry();
        let recording = self.recording();
        let recorded = || {
            let (form, scalar) = recording.form()?.clone();
            let scalar = scalar.map(|x| (Label::Scalar, Form { terms: vec![(0, x)] }));
            Ok((recording.curvature()?.clone(), [(Label::Form, form)].into_iter().chain(scalar).collect()))
        };
        let written = |other: Option<&Geometry>, work| match other {
            Some(other) => Ok(Derivation::new(recording.on(other.clone())).within(work)?.map(labelled)),
            None => Ok(self.derivation().within(work)?.map(labelled)),
        };
        budget::guard(|| {
            if self.has_faces() {
                faces_of(geometry)?;
            }
            let short = shortest(geometry, written, self.derivation().may_be_rebuilt(), recorded)?;
            let on_creases = self.on_creases()?;
            Ok(short.map(|forms| self.completed(forms, on_creases)))
        })
    }

    /// Returns the integral over the domain. A coordinate without a range runs over the whole line.
    ///
    /// For an Euler form this is χ only if the chart covers a closed manifold once, up to a set of measure zero.
    pub fn integrate(&self, how: &Integration) -> Result<Integral> {
        self.integrals.term(Term::Bulk, how)
    }

    /// Returns the integral of the boundary form over the faces of `boundary`, which is 0 if there are none.
    ///
    /// For an Euler form that is Chern's form, and for a Pontryagin class its transgression to the product metric.
    pub fn integrate_boundary(&self, how: &Integration) -> Result<Integral> {
        self.integrals.term(Term::Boundary, how)
    }

    /// Returns what sits where faces of `boundary` meet, in every codimension: on a surface, the exterior angles over 2π.
    pub fn integrate_corners(&self, how: &Integration) -> Result<Integral> {
        self.integrals.term(Term::Corners, how)
    }

    /// Returns the terms of `cones`: (1 - angle/2π) χ(Σ) for a Σ of codimension 2, and 1 - 1/|G| for the tip of R⁴/G.
    pub fn integrate_cones(&self, how: &Integration) -> Result<Integral> {
        self.integrals.term(Term::Cones, how)
    }

    /// Returns the integral with the terms of its faces. For [`Class::L`](crate::Class::L) that is the signature plus η.
    ///
    /// ```
    /// let instanton = pfaff::GeometryBuilder::catalog("eguchi-hanson")?.boundary("r = inf").build()?;
    /// let signature = instanton.class_density(pfaff::Class::L).total(&pfaff::Integration::new())?;
    /// assert_eq!(signature.value().map(f64::abs), Some(1.0));
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn total(&self, how: &Integration) -> Result<Integral> {
        self.integrals.total(how)
    }

    /// Returns χ of the space, for the Euler form of a metric. For any other form it is the integral.
    ///
    /// χ is counted from the region alone, and the integral, the boundary, the corners and the cones must add up to it.
    /// If they do not, the error gives both numbers, and the cone or the singular point if that is found. Terms that
    /// diverge at an end are added up with that end cut off.
    pub fn characteristic(&self, how: &Integration) -> Result<Integral> {
        self.integrals.characteristic(how)
    }

    /// Returns the pairs of faces that [`characteristic`](Self::characteristic) glues as seams, in words.
    ///
    /// ```
    /// let annulus = pfaff::Geometry::catalog("annulus")?.euler_density(pfaff::Algorithm::Auto);
    /// assert_eq!(annulus.seams()?, ["phi = 0 to phi = 2*pi"]);
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn seams(&self) -> Result<Vec<String>> {
        budget::guard(|| self.integrals.seams())
    }
}

impl fmt::Debug for Density {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Density").field("geometry", self.geometry()).finish_non_exhaustive()
    }
}
