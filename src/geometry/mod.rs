//! From a metric or a connection to its curvature, its Euler form and its other characteristic forms.

mod boundary;
mod bundle;
mod characteristic;
mod classes;
mod crease;
mod curvature;
mod curved;
mod density;
mod euler;
mod frame;
mod functions;
mod integral;
mod metric;
mod polynomial;
mod potential;
mod rebuilt;
mod short;
mod tensor;
mod tensors;
mod warped;

use std::collections::BTreeSet;
use std::sync::OnceLock;

pub(crate) use bundle::Given;
pub use characteristic::{CharacteristicForm, FormAndScalar};
pub use classes::{Class, Roots};
pub use curvature::Curvature;
pub use density::Density;
pub(crate) use density::evaluate;
pub use integral::Integration;
pub use short::Short;
pub use tensor::{Components, Quantity, Request, Tensor};

use crate::error::Place;
use crate::expr::{Scalar, ScalarField};
use crate::integrate::{Interval, on_box};
use crate::ring::Sign;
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
    /// The coordinates at whose values the results are taken.
    pub(crate) point: Vec<(String, Expr)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Structure {
    Metric(Shape),
    Bundle(Given),
}

/// A metric as it was written.
#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Components(Matrix<Expr>),
    /// g = Σ products(a, b) θ^a θ^b, where θ^a = Σ rows(a, i) dx^i.
    Coframe {
        rows: Matrix<Expr>,
        products: Matrix<Expr>,
    },
    /// g = Σ ± (dF^a)².
    Embedding {
        components: Vec<Expr>,
        signs: Vec<Sign>,
    },
}

impl Shape {
    fn is_sum_of_squares(&self) -> bool {
        match self {
            Self::Components(_) => false,
            Self::Coframe { products: h, .. } => {
                (0..h.rows()).all(|a| (0..h.rows()).all(|b| h[(a, b)] == i32::from(a == b).into()))
            }
            Self::Embedding { signs, .. } => !signs.contains(&Sign::Minus),
        }
    }
}

impl Structure {
    /// Returns the functions that it is made of.
    fn inputs(&self) -> Vec<Expr> {
        match self {
            Self::Metric(Shape::Components(g)) => g.entries().to_vec(),
            Self::Metric(Shape::Coframe { rows, products }) => [rows.entries(), products.entries()].concat(),
            Self::Metric(Shape::Embedding { components, .. }) => components.clone(),
            Self::Bundle(given) => given.inputs(),
        }
    }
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

    /// Returns the coordinates that are held at a point, with their values.
    pub fn point(&self) -> impl Iterator<Item = (&str, &Expr)> {
        self.point.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// Returns the names that were read as parameters, in alphabetical order.
    pub fn parameters(&self) -> Vec<String> {
        let names: BTreeSet<String> = self.expressions().iter().flat_map(Expr::symbols).collect();
        names.into_iter().filter(|name| !self.coordinates.contains(name)).collect()
    }

    /// Returns the calls that were read as unknown functions, such as `a(t)`.
    pub fn unknown_functions(&self) -> Vec<Expr> {
        let mut calls = Vec::new();
        let mut note = |e: &Expr| {
            if let Some(f) = e.as_unknown().filter(|f| f.is_users()) {
                let call = Expr::unknown(&f.name, f.arguments.clone());
                calls.extend((!calls.contains(&call)).then_some(call));
            }
        };
        let exprs = self.expressions();
        exprs.iter().cloned().chain(exprs.iter().flat_map(Expr::right_sides)).for_each(|e| e.visit(&mut note));
        calls
    }

    fn expressions(&self) -> Vec<Expr> {
        let limits = self.domain.iter().flat_map(|x| [&x.low, &x.high]).chain(self.point.iter().map(|at| &at.1));
        self.structure.inputs().into_iter().chain(limits.cloned()).collect()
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
