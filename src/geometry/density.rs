//! A characteristic form of which only that is computed which is asked for.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use super::classes::polynomial::{Polynomial, WithScalar};
use super::curvature::berry::Berry;
use super::curvature::rings::{Curved, InRing};
use super::faces::sums::Survey;
use super::faces::{Plane, boundary, crease};
use super::formula::Formula;
use super::integral::Memory;
use super::{CharacteristicForm, Geometry, once};
use crate::forms::{Exterior, Form};
use crate::program::{Node, Op, Program, Recorder};
use crate::{Error, Expr, Result, budget};

/// The work that a formula may take while there is a numeric way round it: about half a second.
pub(super) const AFFORDABLE: usize = 10 * budget::BRIEF;
/// The points that one thread evaluates at a time.
const CHUNK: usize = 2048;

type Evaluator = Box<dyn Fn(&[f64]) -> Result<Vec<f64>> + Sync>;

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
pub struct Density(pub(super) Arc<Shared>);

pub(super) struct Shared {
    pub(super) geometry: Geometry,
    pub(super) polynomial: Polynomial,
    formula: OnceLock<Arc<Formula>>,
    /// The most work in which the formula was not found.
    too_little: AtomicUsize,
    curvature: OnceLock<Arc<InRing<Recorder>>>,
    form: OnceLock<WithScalar<Node>>,
    for_numbers: OnceLock<(Arc<InRing<Recorder>>, Node)>,
    pub(super) integrals: Mutex<Memory>,
    pub(super) survey: OnceLock<Arc<Survey>>,
    /// χ by Morse's count, once that has proved it for the region with its boundary.
    pub(super) counted: OnceLock<i64>,
}

impl Density {
    pub(super) fn new(geometry: Geometry, polynomial: Polynomial) -> Self {
        let (formula, too_little, curvature, form, for_numbers, integrals, survey, counted) = Default::default();
        Self(Arc::new(Shared {
            geometry,
            polynomial,
            formula,
            too_little,
            curvature,
            form,
            for_numbers,
            integrals,
            survey,
            counted,
        }))
    }

    /// Returns the geometry that it belongs to.
    pub fn geometry(&self) -> &Geometry {
        &self.0.geometry
    }

    /// Returns whether it is the Euler form of a metric, which alone has a [scalar](CharacteristicForm::scalar).
    pub fn has_scalar(&self) -> bool {
        matches!((&self.0.polynomial, &self.geometry().structure), (Polynomial::Euler(_), super::Structure::Metric(_)))
    }

    /// Returns the errors that show without much work, such as a degenerate metric.
    pub fn check(&self) -> Result<()> {
        budget::guard(|| {
            if self.geometry().has_formulas() && budget::attempt(budget::BRIEF / 50, || self.derived())?.is_none() {
                self.has_faces().then(|| self.geometry().walls()).transpose()?;
                budget::attempt(AFFORDABLE, || {
                    if self.needs_orientation() { self.curvature().map(drop) } else { self.recorded().map(drop) }
                })?;
            }
            Ok(())
        })
    }

    /// Returns the form as a formula, whatever that costs within the [`Budget`](crate::Budget).
    pub fn formula(&self) -> Result<CharacteristicForm> {
        self.derived().and_then(|formula| self.handed_out(formula))
    }

    /// A formula that a user gets comes with a warning of what it leaves out.
    pub(super) fn handed_out<T>(&self, formula: T) -> Result<T> {
        budget::guard(|| crease::warn_of_formula(self.geometry())).map(|()| formula)
    }

    pub(super) fn derived(&self) -> Result<CharacteristicForm> {
        let formula = once(&self.0.formula, || budget::guard(|| self.derive()).map(Arc::new)).cloned()?;
        Ok(CharacteristicForm { source: self.clone(), formula })
    }

    /// Returns the formula if it is at hand, or takes no more than a moment.
    pub fn cheap_formula(&self) -> Result<Option<CharacteristicForm>> {
        self.formula_within(AFFORDABLE)?.map(|formula| self.handed_out(formula)).transpose()
    }

    /// Returns the formula if the share of the [`Budget`](crate::Budget) for writing it out suffices: a few seconds.
    pub fn affordable_formula(&self) -> Result<Option<CharacteristicForm>> {
        self.handed_out(self.formula_within(budget::for_writing_out())?)
    }

    pub(super) fn formula_within(&self, work: usize) -> Result<Option<CharacteristicForm>> {
        if !self.geometry().has_formulas() || work <= self.0.too_little.load(Relaxed) && self.0.formula.get().is_none()
        {
            return Ok(None);
        }
        let formula = budget::attempt(work, || self.derived())?;
        self.0.too_little.fetch_max(if formula.is_none() { work } else { 0 }, Relaxed);
        Ok(formula)
    }

    /// The direct way and the way from values take turns, since neither's cost can be told beforehand.
    fn derive(&self) -> Result<Formula> {
        self.0.polynomial.check(self.geometry())?;
        if self.geometry().order.is_some() {
            let (curvature, (form, scalar)) = (self.curvature()?, self.recorded_form()?);
            let mut forms = self
                .geometry()
                .truncated(&curvature.0, &[&form, &Form { terms: Vec::from_iter(scalar.map(|x| (0, x))) }])?;
            let scalar = scalar.map(|_| forms[1].terms.first().map_or(0.into(), |term| term.1.clone()));
            return Ok(self.presented(Expr::clone, (forms.swap_remove(0), scalar), Vec::new()));
        }
        let half = budget::for_writing_out() / 2;
        let turns = [(budget::BRIEF / 40, 4 * budget::BRIEF), (2 * budget::BRIEF, half)];
        // Each component is rebuilt by itself, so where there are many the direct way begins with its long turn.
        let first = usize::from(!self.has_scalar() && self.geometry().dimension() > 4);
        for (directly, from_values) in turns.into_iter().skip(first).filter(|_| self.may_be_rebuilt()) {
            if let Some(formula) = budget::attempt(directly, || self.directly())? {
                return Ok(formula);
            }
            match budget::attempt(from_values, || self.rebuilt())? {
                Some(Some((field, form))) => return Ok(self.presented(|x| field.present(x), form, Vec::new())),
                Some(None) => break,
                None => {}
            }
        }
        self.directly()
    }

    fn directly(&self) -> Result<Formula> {
        let Shared { geometry, polynomial, .. } = &*self.0;
        let (field, curved, constants) = geometry.exactly(polynomial.constants())?;
        let exterior = Exterior::new(&field, geometry.dimension())?;
        let form = polynomial.form(&exterior, &curved, &constants).map_err(|error| self.blame(error))?;
        let faces = match (&curved, polynomial) {
            (Curved::Metric(metric), Polynomial::Euler(algorithm)) if geometry.point.is_empty() => {
                boundary::densities(geometry, &field, metric, *algorithm)?
            }
            _ => Vec::new(),
        };
        Ok(self.presented(|x| field.present(x), form, faces))
    }

    fn presented<T>(
        &self,
        show: impl Fn(&T) -> Expr,
        (form, scalar): WithScalar<T>,
        faces: Vec<(Plane, Expr)>,
    ) -> Formula {
        budget::stage("factoring");
        let (geometry, real) = (self.geometry(), self.geometry().named_form(&form, &show));
        let in_basis = real.map(|e| geometry.in_complex(e));
        let (form, density) = geometry.with_density(in_basis.clone());
        let scalar = scalar.map(|x| geometry.in_complex(&show(&x)));
        Formula { form, in_basis, density, real_density: real.coefficient(&geometry.basis()), scalar, faces }
    }

    /// Marks the bundle as the place of an error in its form.
    fn blame(&self, error: Error) -> Error {
        error.at(self
            .geometry()
            .place
            .as_ref()
            .filter(|_| matches!(self.geometry().structure, super::Structure::Bundle(_))))
    }

    /// Returns the recorded curvature.
    pub(super) fn curvature(&self) -> Result<Arc<InRing<Recorder>>> {
        let Shared { geometry, polynomial, .. } = &*self.0;
        polynomial.check(geometry)?;
        once(&self.0.curvature, || geometry.recorded(polynomial.constants()).map(Arc::new)).cloned()
    }

    pub(super) fn recorded_form(&self) -> Result<WithScalar<Node>> {
        let (recorder, curved, constants) = &*self.curvature()?;
        let exterior = Exterior::new(recorder, self.geometry().dimension())?;
        once(&self.0.form, || self.0.polynomial.form(&exterior, curved, constants).map_err(|error| self.blame(error)))
            .cloned()
    }

    /// Returns the curvature as it is recorded for numbers, and the density in the same recording.
    pub(super) fn recorded(&self) -> Result<(Arc<InRing<Recorder>>, Node)> {
        let Shared { geometry, polynomial, .. } = &*self.0;
        polynomial.check(geometry)?;
        once(&self.0.for_numbers, || {
            let recording = geometry.recorded_for_numbers(polynomial.constants())?;
            let exterior = Exterior::new(&recording.0, geometry.dimension())?;
            let form = polynomial.form(&exterior, &recording.1, &recording.2).map_err(|error| self.blame(error))?.0;
            let density = exterior.top(&form);
            Ok((Arc::new(recording), density))
        })
        .cloned()
    }

    /// Returns what gives the density in floats at points, and the symbols that it depends on.
    pub(crate) fn evaluator(&self, from_formula: bool) -> Result<(Evaluator, Vec<String>)> {
        if let Some(bands) = self.by_eigenvectors() {
            let (berry, symbols) =
                (Berry::new(self, bands)?, self.geometry().inputs().iter().flat_map(Expr::symbols).collect());
            return Ok((Box::new(move |points| berry.values(points)), symbols));
        }
        let (program, symbols) = self.program(from_formula)?;
        let real_part = |parts: &[f64]| match parts[1].abs() > 1e-6 * (parts[0].abs() + 1e-6) {
            true => {
                Err(Error::unsupported("the density is complex").with_help("use a unitary connection, or the formula"))
            }
            false => Ok(parts[0]),
        };
        Ok((Box::new(move |points| program.at_points(points)?.chunks(2).map(real_part).collect()), symbols))
    }

    /// Returns the program of the density's real and imaginary part in the coordinates, and the symbols that it holds.
    fn program(&self, from_formula: bool) -> Result<(Program, Vec<String>)> {
        let compiled = |recorder: &Recorder, node: Node| {
            let (recorder, parts) = &recorder.parts(node)?;
            let name = |op: Op| if let Op::Leaf(e) = op { e.as_symbol().map(|name| name.to_string()) } else { None };
            Ok((
                Program::new(recorder, &recorder.coordinates()[..self.geometry().coordinates().len()], parts),
                recorder.sources(parts).into_iter().filter_map(name).collect(),
            ))
        };
        // A parameter may cancel in the formula, as the radius of a sphere does.
        let formula = if from_formula || !self.geometry().live_parameters().is_empty() {
            self.formula_within(AFFORDABLE)?
        } else {
            None
        };
        match formula {
            Some(formula) => {
                let recorder = Recorder::new(&self.geometry().variables());
                compiled(&recorder, recorder.record(std::slice::from_ref(&formula.formula.real_density))?[0])
            }
            None => self.recorded().and_then(|(curvature, density)| compiled(&curvature.0, density)),
        }
    }

    /// Returns the density in floats at points, which follow each other with one value for each coordinate.
    ///
    /// It is NaN where the geometry is not real or the chart is singular. A complex density is an error.
    pub fn evaluate(&self, points: &[f64]) -> Result<Vec<f64>> {
        let n = self.geometry().coordinates().len();
        if n == 0 || !points.len().is_multiple_of(n) {
            return Err(Error::invalid(format!("{} numbers are no list of points with {n} coordinates", points.len())));
        }
        budget::guard(|| {
            let (values, chunks) = (self.evaluator(false)?.0, Vec::from_iter(points.chunks(n * CHUNK)));
            Ok(budget::map(true, &chunks, |chunk| values(chunk)).into_iter().collect::<Result<Vec<_>>>()?.concat())
        })
    }
}

impl fmt::Debug for Density {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Density").field("geometry", self.geometry()).finish_non_exhaustive()
    }
}
