//! A geometry as it was given: its coordinates, its structure and its region. Nothing is computed here.

use std::collections::BTreeSet;
use std::fmt;

use super::Space;
use super::bundle::{Bands, Given, Levels};
use super::shape::Shape;
use crate::budget::MAX_DIMENSION;
use crate::error::{Place, excerpt};
use crate::expr::{Scalar, ScalarField};
use crate::integrate::{Interval, Region, on_box};
use crate::{Assumptions, Expr, Result};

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
    /// The real coordinates, and after them the invariant forms that the metric uses.
    pub(crate) coordinates: Vec<String>,
    /// The complex coordinates. Each stands for two real ones.
    pub(crate) complex: Vec<String>,
    pub(crate) space: Space,
    pub(crate) structure: Structure,
    /// Where the structure was written.
    pub(crate) place: Option<Place>,
    pub(crate) extent: Extent,
    /// The coordinates at whose values the results are taken.
    pub(crate) point: Vec<(String, Expr)>,
    /// The parameters in which the results are expanded, each with its degree.
    pub(crate) order: Vec<(String, u32)>,
    /// Further functions that were read with its names.
    pub(crate) functions: Vec<Expr>,
    /// The frame or coframe as it was given, if one was.
    pub(crate) frame: Option<Shape>,
    pub(crate) names: Names,
}

/// The region of the space that integrals cover, and what its faces are.
#[derive(Clone, Debug)]
pub(crate) struct Extent {
    /// One for each coordinate.
    pub(crate) domain: Vec<Interval>,
    pub(crate) assumptions: Assumptions,
    pub(crate) boundary: Vec<Equation>,
    pub(crate) cones: Vec<Equation>,
}

/// A face as `boundary` or `cones` names it.
#[derive(Clone, Debug)]
pub(crate) struct Equation {
    pub(crate) left: Expr,
    pub(crate) right: Expr,
    pub(crate) place: Option<Place>,
}

impl fmt::Display for Equation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", excerpt(&self.left), excerpt(&self.right))
    }
}

/// What serves only for printing.
#[derive(Clone, Debug)]
pub(crate) struct Names {
    pub(crate) title: Option<String>,
    pub(crate) abbreviations: Vec<(String, Expr)>,
    /// The symbols in its texts, of which some may have dropped out.
    pub(crate) read: Vec<String>,
}

impl Extent {
    pub(crate) fn listed(&self) -> impl Iterator<Item = &Equation> {
        self.boundary.iter().chain(&self.cones)
    }

    /// Returns the region, and what is known of the parameters.
    pub(crate) fn region(&self) -> Result<(Region, Assumptions)> {
        Region::new(&self.domain, &self.assumptions)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Structure {
    Metric(Shape),
    Bundle(Given),
}

impl Geometry {
    /// Returns the title, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.names.title.as_deref()
    }

    /// Returns the real coordinates. Their order is the orientation. A complex z gives two: `z_re` and `z_im`.
    pub fn coordinates(&self) -> Vec<&str> {
        self.variables()[..self.coordinates.len() - self.invariant_forms().len()].to_vec()
    }

    /// Returns the complex coordinates, in which formulas are written if there are any.
    pub fn complex_coordinates(&self) -> Vec<&str> {
        self.complex.iter().map(String::as_str).collect()
    }

    /// Returns the names by which a ring of functions differentiates. Nothing depends on an invariant form.
    pub(crate) fn variables(&self) -> Vec<&str> {
        self.coordinates.iter().map(String::as_str).collect()
    }

    /// Returns the functions that it is made of.
    pub(crate) fn inputs(&self) -> Vec<Expr> {
        let of_structure = match &self.structure {
            Structure::Metric(shape) => shape.inputs(),
            Structure::Bundle(given) => given.inputs(),
        };
        [of_structure, self.space.inputs()].concat()
    }

    /// Returns the coordinates that are held at a point, with their values.
    pub fn point(&self) -> impl Iterator<Item = (&str, &Expr)> {
        self.point.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// Returns the names that were read as parameters, in alphabetical order.
    pub fn parameters(&self) -> Vec<String> {
        let of_bands = self.bands().into_iter().flat_map(|bands| bands.hamiltonian.entries()).cloned();
        let others = self.expressions().iter().flat_map(Expr::right_sides).chain(of_bands).collect::<Vec<_>>();
        self.beside_coordinates(
            others.iter().flat_map(Expr::symbols).chain(self.names.read.clone()).chain(self.live_parameters()),
        )
    }

    /// Returns the parameters that the results may hold.
    pub(crate) fn live_parameters(&self) -> Vec<String> {
        self.beside_coordinates(self.expressions().iter().flat_map(Expr::symbols))
    }

    /// Returns whether its results are free of parameters and unknown functions.
    pub(crate) fn is_numeric(&self) -> bool {
        self.live_parameters().is_empty() && self.unknown_functions().is_empty()
    }

    fn beside_coordinates(&self, names: impl Iterator<Item = String>) -> Vec<String> {
        BTreeSet::from_iter(names.filter(|name| !self.coordinates.contains(name))).into_iter().collect()
    }

    /// Returns what holds in the region.
    pub(crate) fn known(&self) -> Assumptions {
        on_box(&self.extent.assumptions, &self.extent.domain)
    }

    /// Returns the calls that were read as unknown functions, such as `a(t)`.
    pub fn unknown_functions(&self) -> Vec<Expr> {
        let mut calls = Vec::new();
        let mut note = |e: &Expr| {
            if let Some(f) = e.as_unknown().filter(|f| f.is_users()) {
                let call = Expr::unknown(&f.name, f.arguments.clone());
                if !calls.contains(&call) {
                    calls.push(call);
                }
            }
        };
        let exprs = self.expressions();
        exprs.iter().cloned().chain(exprs.iter().flat_map(Expr::right_sides)).for_each(|e| e.visit(&mut note));
        calls
    }

    fn expressions(&self) -> Vec<Expr> {
        let limits = self.extent.domain.iter().flat_map(|x| [&x.low, &x.high]).chain(self.point.iter().map(|at| &at.1));
        self.inputs().into_iter().chain(limits.chain(&self.functions).cloned()).collect()
    }

    /// Returns the parameters of the Taylor polynomials that stand for its results, each with its degree.
    pub fn orders(&self) -> impl Iterator<Item = (&str, u32)> {
        self.order.iter().map(|(name, degree)| (name.as_str(), *degree))
    }

    /// Returns what was given to [`GeometryBuilder::function`](crate::GeometryBuilder::function), in order.
    pub fn functions(&self) -> &[Expr] {
        &self.functions
    }

    pub(crate) fn bands(&self) -> Option<&Bands> {
        if let Structure::Bundle(given) = &self.structure { given.bands.as_ref() } else { None }
    }

    pub(crate) fn has_formulas(&self) -> bool {
        self.has_chart() && self.bands().is_none_or(|bands| bands.levels != Levels::Many)
    }

    /// Returns whether it has a curvature. A variety that has no coordinates, or too many, has only its numbers.
    pub(crate) fn has_chart(&self) -> bool {
        !matches!(self.space, Space::Generic(_)) && self.coordinates.len() <= MAX_DIMENSION
    }

    /// Returns the expression at the point.
    pub(crate) fn placed(&self, e: &Expr) -> Expr {
        e.rewrite(&|part| {
            self.point.iter().find(|at| part.as_symbol().is_some_and(|name| **name == *at.0)).map(|at| at.1.clone())
        })
    }

    /// Returns what the assumptions still say of symbols. The point itself may be anywhere, the edge of the domain too.
    pub(crate) fn known_at_point(&self) -> Result<Assumptions> {
        let all = on_box(&self.extent.assumptions, &self.extent.domain).map(|e| self.placed(e));
        let mut known = Assumptions::new().keeping_angles();
        for inequality in all.inequalities {
            let difference = inequality.difference().simplify();
            if difference.is_ok_and(|e| e.contains(&|part| part.as_symbol().is_some() || part.as_unknown().is_some())) {
                known.inequalities.push(inequality);
            }
        }
        Ok(known)
    }

    /// Returns the field of the chart that holds the expressions, and their values in it.
    pub(crate) fn field(&self, exprs: &[Expr]) -> Result<(ScalarField, Vec<Scalar>)> {
        ScalarField::new(&self.variables(), &self.known(), exprs)
    }
}
