//! A characteristic form of which only that is computed which is asked for.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use super::characteristic::Formula;
use super::curved::{Curved, InRing};
use super::integral::Memory;
use super::polynomial::{Polynomial, WithScalar};
use super::{CharacteristicForm, Geometry, boundary, once};
use crate::expr::{Scalar, ScalarField};
use crate::forms::Exterior;
use crate::program::{Floats, LANES, Node, Op, Program, Recorder};
use crate::{DifferentialForm, Error, Expr, Result, budget};

/// The work that a formula may take while there is a numeric way round it: about half a second.
const AFFORDABLE: usize = 10 * budget::BRIEF;
/// The points that one thread evaluates at a time.
const CHUNK: usize = 2048;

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
    pub(super) integrals: Mutex<Memory>,
}

impl Density {
    pub(super) fn new(geometry: Geometry, polynomial: Polynomial) -> Self {
        let (formula, too_little, curvature, form, integrals) = Default::default();
        Self(Arc::new(Shared { geometry, polynomial, formula, too_little, curvature, form, integrals }))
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
            if budget::attempt(budget::BRIEF / 50, || self.formula())?.is_none() {
                boundary::faces(self.geometry())?;
                budget::attempt(AFFORDABLE, || self.recorded())?;
            }
            Ok(())
        })
    }

    /// Returns the form as a formula, whatever that costs within the [`Budget`](crate::Budget).
    pub fn formula(&self) -> Result<CharacteristicForm> {
        let formula = once(&self.0.formula, || budget::guard(|| self.derive()).map(Arc::new))?;
        Ok(CharacteristicForm { source: self.clone(), formula })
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
        if work <= self.0.too_little.load(Relaxed) && self.0.formula.get().is_none() {
            return Ok(None);
        }
        let formula = budget::attempt(work, || self.formula())?;
        self.0.too_little.fetch_max(if formula.is_none() { work } else { 0 }, Relaxed);
        Ok(formula)
    }

    /// The direct way and the way from values take turns, since neither's cost can be told beforehand.
    fn derive(&self) -> Result<Formula> {
        self.0.polynomial.check(self.geometry())?;
        let half = budget::for_writing_out() / 2;
        let turns = [(budget::BRIEF / 16, 4 * budget::BRIEF), (2 * budget::BRIEF, half)];
        for (directly, from_values) in turns.into_iter().filter(|_| self.may_be_rebuilt()) {
            if let Some(formula) = budget::attempt(directly, || self.directly())? {
                return Ok(formula);
            }
            match budget::attempt(from_values, || self.rebuilt())? {
                Some(Some((field, form))) => return Ok(self.presented(&field, form, Vec::new())),
                Some(None) => break,
                None => {}
            }
        }
        self.directly()
    }

    fn directly(&self) -> Result<Formula> {
        let Shared { geometry, polynomial, .. } = &*self.0;
        let (field, curved, constants) = geometry.exactly(polynomial.constants())?;
        let exterior = Exterior::new(&field, geometry.coordinates.len())?;
        let form = polynomial.form(&exterior, &curved, &constants).map_err(|error| self.blame(error))?;
        let faces = match (&curved, polynomial) {
            (Curved::Metric(metric), Polynomial::Euler(algorithm)) if geometry.point.is_empty() => {
                boundary::densities(geometry, &field, metric, *algorithm)?
            }
            _ => Vec::new(),
        };
        Ok(self.presented(&field, form, faces))
    }

    fn presented(&self, field: &ScalarField, (form, scalar): WithScalar<Scalar>, faces: Vec<Expr>) -> Formula {
        budget::stage("factoring");
        let form = DifferentialForm::of(&self.geometry().coordinates, &form, |x| field.present(x));
        let density = form.coefficient(&self.geometry().coordinates());
        Formula { density, form, scalar: scalar.map(|x| field.present(&x)), faces }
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
        once(&self.0.curvature, || geometry.recorded(polynomial.constants()).map(Arc::new))
    }

    pub(super) fn recorded_form(&self) -> Result<WithScalar<Node>> {
        let (recorder, curved, constants) = &*self.curvature()?;
        let exterior = Exterior::new(recorder, self.geometry().coordinates.len())?;
        once(&self.0.form, || self.0.polynomial.form(&exterior, curved, constants).map_err(|error| self.blame(error)))
    }

    /// Returns the recorded curvature, and the density in the same recording.
    pub(super) fn recorded(&self) -> Result<(Arc<InRing<Recorder>>, Node)> {
        let (curvature, form) = (self.curvature()?, self.recorded_form()?.0);
        let density = Exterior::new(&curvature.0, self.geometry().coordinates.len())?.top(&form);
        Ok((curvature, density))
    }

    /// Returns the program of the density's real and imaginary part in the coordinates, and the symbols that it holds.
    pub(crate) fn program(&self, from_formula: bool) -> Result<(Program, Vec<String>)> {
        let compiled = |recorder: &Recorder, node: Node| {
            let (recorder, parts) = &recorder.parts(node)?;
            let name = |op: Op| if let Op::Leaf(e) = op { e.as_symbol().map(|name| name.to_string()) } else { None };
            Ok((
                Program::new(recorder, recorder.coordinates(), parts),
                recorder.sources(parts).into_iter().filter_map(name).collect(),
            ))
        };
        // A parameter may cancel in the formula, as the radius of a sphere does.
        let formula =
            if from_formula || !self.geometry().parameters().is_empty() { self.cheap_formula()? } else { None };
        match formula {
            Some(formula) => {
                let recorder = Recorder::new(&self.geometry().coordinates());
                compiled(&recorder, recorder.record(std::slice::from_ref(formula.density()))?[0])
            }
            None => self.recorded().and_then(|(curvature, density)| compiled(&curvature.0, density)),
        }
    }

    /// Returns the density in floats at points, which follow each other with one value for each coordinate.
    ///
    /// It is NaN where the geometry is not real or the chart is singular. A complex density is an error.
    pub fn evaluate(&self, points: &[f64]) -> Result<Vec<f64>> {
        let n = self.geometry().coordinates.len();
        if !points.len().is_multiple_of(n) {
            return Err(Error::invalid(format!("{} numbers are no list of points with {n} coordinates", points.len())));
        }
        budget::guard(|| evaluate(&self.program(false)?.0, n, points))
    }
}

/// Returns the real part that a program gives at each point, or an error if there is an imaginary one.
pub(crate) fn evaluate(program: &Program, n: usize, points: &[f64]) -> Result<Vec<f64>> {
    let start = program.start(Floats)?;
    let of_chunk = |chunk: &&[f64]| {
        budget::checkpoint();
        let (mut machine, mut values) = (start.clone(), Vec::with_capacity(CHUNK));
        for row in chunk.chunks(n * LANES) {
            for (lane, point) in row.chunks(n).enumerate() {
                machine.variables().iter_mut().zip(point).for_each(|(variable, x)| variable.0[lane] = *x);
            }
            machine.run();
            let (count, [re, im]) = (row.len() / n, [0, 1].map(|k| &machine.output(k).0));
            if (0..count).any(|lane| im[lane].abs() > 1e-6 * (re[lane].abs() + 1e-6)) {
                return Err(
                    Error::unsupported("the density is complex").with_help("use a unitary connection, or the formula")
                );
            }
            values.extend(&re[..count]);
        }
        Ok(values)
    };
    let chunks: Vec<&[f64]> = points.chunks(n * CHUNK).collect();
    Ok(budget::map(true, &chunks, of_chunk).into_iter().collect::<Result<Vec<_>>>()?.concat())
}

impl fmt::Debug for Density {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Density").field("geometry", self.geometry()).finish_non_exhaustive()
    }
}
