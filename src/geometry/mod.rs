//! From a metric or a connection to its curvature, its Euler form and its other characteristic forms.

mod boundary;
mod bundle;
mod characteristic;
mod classes;
mod curvature;
mod euler;
mod metric;
mod tensor;

use std::collections::BTreeSet;
use std::sync::OnceLock;

pub use characteristic::CharacteristicForm;
pub use classes::{Class, Roots};
pub use curvature::{Curvature, Quantity};
pub use tensor::Tensor;

use crate::error::Place;
use crate::expr::tree::Kind;
use crate::expr::{Scalar, ScalarField};
use crate::forms::expand::Words;
use crate::integrate::{Interval, on_box};
use crate::{Assumptions, Expr, Matrix, Result};

/// A chart with a metric, or with a connection or curvature of a bundle.
///
/// ```
/// let sphere = pfaff::Geometry::builder("theta, phi")
///     .metric("dtheta^2 + sin(theta)^2*dphi^2")
///     .domain("theta", 0, "pi")
///     .domain("phi", 0, "2*pi")
///     .build()?;
/// let euler = sphere.euler_form()?;
/// assert_eq!(euler.to_string(), "sin(theta)/(2*pi) dtheta∧dphi");
/// assert_eq!(euler.integrate()?.to_string(), "2");
/// # Ok::<(), pfaff::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Geometry {
    pub(crate) name: Option<String>,
    pub(crate) coordinates: Vec<String>,
    /// One for each coordinate.
    pub(crate) domain: Vec<Interval>,
    pub(crate) assumptions: Assumptions,
    pub(crate) structure: Structure,
    /// Where the structure was written.
    pub(crate) place: Option<Place>,
    pub(crate) boundary: Vec<Face>,
    pub(crate) abbreviations: Vec<(String, Expr)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Structure {
    /// `semidefinite` holds if the metric is a sum of squares by construction.
    Metric { g: Matrix<Expr>, semidefinite: bool },
    /// The forms are a connection in degree 1 and a curvature in degree 2.
    Bundle { forms: Matrix<Words>, degree: usize, fibre_metric: Option<Matrix<Expr>> },
}

/// The face of the domain where one coordinate has a value.
#[derive(Clone, Debug)]
pub(crate) struct Face {
    pub(crate) coordinate: usize,
    pub(crate) value: Expr,
    pub(crate) place: Option<Place>,
}

impl Geometry {
    /// Returns the title, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Returns the coordinates. Their order is the orientation.
    pub fn coordinates(&self) -> Vec<&str> {
        self.coordinates.iter().map(String::as_str).collect()
    }

    /// Returns the names that were read as parameters, in alphabetical order.
    pub fn parameters(&self) -> Vec<String> {
        let names: BTreeSet<String> = self.expressions().flat_map(Expr::symbols).collect();
        names.into_iter().filter(|name| !self.coordinates.contains(name)).collect()
    }

    /// Returns the calls that were read as unknown functions, such as `a(t)`.
    pub fn unknown_functions(&self) -> Vec<Expr> {
        let mut calls = Vec::new();
        let mut note = |e: &Expr| {
            if let Kind::Unknown(f) = e.kind() {
                let call = Expr::unknown(&f.name, f.arguments.clone());
                calls.extend((!calls.contains(&call)).then_some(call));
            }
        };
        self.expressions().for_each(|e| e.visit(&mut note));
        calls
    }

    /// Shortens results by the names of `[let]`, and returns the names that it used with their meanings.
    ///
    /// A name is used if its value is a sum that stands in the results more than once.
    pub fn abbreviate(&self, results: &mut [Expr]) -> Vec<(String, Expr)> {
        let mut used = Vec::new();
        for (name, body) in &self.abbreviations {
            let shown = self.field(std::slice::from_ref(body)).and_then(|(field, value)| field.to_expr(&value[0]));
            let Some(sum) = shown.ok().filter(|e| matches!(e.kind(), Kind::Sum(_)) && e.size() > 4) else { continue };
            let mut count = 0;
            results.iter().for_each(|e| e.visit(&mut |part| count += usize::from(*part == sum)));
            if count > 1 {
                results.iter_mut().for_each(|e| *e = e.rewrite(&|part| (*part == sum).then(|| Expr::symbol(name))));
                used.push((name.clone(), sum));
            }
        }
        used
    }

    fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let structure: Vec<&Expr> = match &self.structure {
            Structure::Metric { g, .. } => g.entries().iter().collect(),
            Structure::Bundle { forms, fibre_metric, .. } => forms
                .entries()
                .iter()
                .flat_map(Words::values)
                .chain(fibre_metric.iter().flat_map(Matrix::entries))
                .collect(),
        };
        structure.into_iter().chain(self.domain.iter().flat_map(|x| [&x.low, &x.high]))
    }

    /// Returns the field of the chart that holds the expressions, and their values in it.
    fn field(&self, exprs: &[Expr]) -> Result<(ScalarField, Vec<Scalar>)> {
        ScalarField::new(&self.coordinates(), &on_box(&self.assumptions, &self.domain), exprs)
    }
}

/// Returns the remembered value, or computes it. A failure, such as a cancellation, is not remembered.
fn once<T: Clone>(memory: &OnceLock<T>, compute: impl FnOnce() -> Result<T>) -> Result<T> {
    match memory.get() {
        Some(known) => Ok(known.clone()),
        None => compute().map(|value| memory.get_or_init(|| value).clone()),
    }
}
