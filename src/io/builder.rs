//! The description of a geometry, before it is parsed.

use std::io::Read;
use std::path::Path;

use super::input::{Input, Item};
use super::{catalog, decode, geometry_file};
use crate::{Assumptions, Geometry, Result, budget};

/// Collects the parts of a [`Geometry`]. Each method stands for the key of a geometry file that has its name.
///
/// Nothing is parsed before [`build`](Self::build), so the order of the calls does not matter.
#[derive(Clone, Debug)]
#[must_use]
pub struct GeometryBuilder {
    pub(super) name: Option<String>,
    pub(super) coordinates: Item,
    pub(super) structures: Vec<(Key, Item)>,
    pub(super) signature: Option<Item>,
    pub(super) fibre_metric: Option<Item>,
    pub(super) assume: Vec<Item>,
    pub(super) assumptions: Assumptions,
    pub(super) domain: Vec<[Item; 3]>,
    pub(super) boundary: Vec<Item>,
    pub(super) definitions: Vec<[Item; 2]>,
    pub(super) values: Vec<[Item; 2]>,
    pub(super) point: Vec<[Item; 2]>,
}

/// The keys of which a geometry has exactly one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Key {
    Metric,
    Coframe,
    Embedding,
    Connection,
    Curvature,
}

impl Geometry {
    /// Returns a builder for a chart. The coordinates are a list of names, or one text such as `"t, r"`.
    pub fn builder(coordinates: impl Into<Input>) -> GeometryBuilder {
        GeometryBuilder {
            name: None,
            coordinates: coordinates.into().0,
            structures: Vec::new(),
            signature: None,
            fibre_metric: None,
            assume: Vec::new(),
            assumptions: Assumptions::new(),
            domain: Vec::new(),
            boundary: Vec::new(),
            definitions: Vec::new(),
            values: Vec::new(),
            point: Vec::new(),
        }
    }

    /// Returns the geometry of a file, or of the catalogue if there is no such file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        GeometryBuilder::open(path)?.build()
    }

    /// Returns a built-in geometry.
    pub fn catalog(name: &str) -> Result<Self> {
        GeometryBuilder::catalog(name)?.build()
    }
}

impl GeometryBuilder {
    /// Returns the description in a geometry file, or in the catalogue if there is no such file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        if !path.is_file() && !name.contains(['.', '/', '\\']) {
            return Self::catalog(&name).map_err(|error| error.within(format!("there is no file {name}")));
        }
        Self::read(&name, decode::open(path)?)
    }

    /// Returns the description of a built-in geometry.
    pub fn catalog(name: &str) -> Result<Self> {
        Self::read(name, catalog::file(name)?.as_bytes())
    }

    /// Returns the description in the content of a geometry file. Errors call it `name`.
    pub fn read(name: &str, content: impl Read) -> Result<Self> {
        geometry_file::read(&decode::text(name, content)?)
    }

    /// Sets the title.
    pub fn name(mut self, name: &str) -> Self {
        self.name = Some(name.into());
        self
    }

    pub(super) fn structure(mut self, key: Key, value: Input) -> Self {
        self.structures.push((key, value.0));
        self
    }

    /// Sets the metric: a line element, or rows of entries.
    pub fn metric(self, metric: impl Into<Input>) -> Self {
        self.structure(Key::Metric, metric.into())
    }

    /// Sets the metric by a list of orthonormal 1-forms.
    pub fn coframe(self, forms: impl Into<Input>) -> Self {
        self.structure(Key::Coframe, forms.into())
    }

    /// Sets the metric that a map into flat space induces, by the list of its components.
    pub fn embedding(self, components: impl Into<Input>) -> Self {
        self.structure(Key::Embedding, components.into())
    }

    /// Sets the signs of the squares of a coframe or embedding, as `"-+++"` or a list of ±1. They are + otherwise.
    pub fn signature(mut self, signs: impl Into<Input>) -> Self {
        self.signature = Some(signs.into().0);
        self
    }

    /// Sets a bundle by the rows of its connection 1-forms.
    pub fn connection(self, rows: impl Into<Input>) -> Self {
        self.structure(Key::Connection, rows.into())
    }

    /// Sets a bundle by the rows of its curvature 2-forms.
    pub fn curvature(self, rows: impl Into<Input>) -> Self {
        self.structure(Key::Curvature, rows.into())
    }

    /// Sets the metric on the fibres of a bundle, which is the identity otherwise.
    pub fn fibre_metric(mut self, rows: impl Into<Input>) -> Self {
        self.fibre_metric = Some(rows.into().0);
        self
    }

    /// Adds inequalities, as in `"a > 0, R > r"`.
    pub fn assume(mut self, inequalities: impl Into<Input>) -> Self {
        self.assume.extend(inequalities.into().0.items(|byte| byte == b';'));
        self
    }

    /// Adds inequalities between expressions.
    pub fn assumptions(mut self, assumptions: Assumptions) -> Self {
        self.assumptions.inequalities.extend(assumptions.inequalities);
        self
    }

    /// Sets the open range of a coordinate, in place of an earlier one. A limit may be `"inf"` or `"-inf"`.
    pub fn domain(mut self, coordinate: impl Into<Input>, low: impl Into<Input>, high: impl Into<Input>) -> Self {
        self.domain.push([coordinate.into().0, low.into().0, high.into().0]);
        self
    }

    /// Adds faces of the domain that are true boundary, as in `"r = 1"`.
    pub fn boundary(mut self, faces: impl Into<Input>) -> Self {
        self.boundary.extend(faces.into().0.items(|byte| byte == b','));
        self
    }

    /// Adds an abbreviation of `[let]`. Its name may be `f`, `f(r)` or `dOmega^2`.
    pub fn define(mut self, name: impl Into<Input>, value: impl Into<Input>) -> Self {
        self.definitions.push([name.into().0, value.into().0]);
        self
    }

    /// Gives a parameter, an unknown function such as `a(t)`, or an abbreviation a value. The name must occur.
    pub fn set(mut self, name: impl Into<Input>, value: impl Into<Input>) -> Self {
        self.values.push([name.into().0, value.into().0]);
        self
    }

    /// Holds a coordinate at a value. Forms and tensors are then exact values there, found without their formulas.
    ///
    /// ```
    /// let point = pfaff::GeometryBuilder::catalog("sphere-2")?.at("theta", "pi/6").at("phi", 0).build()?;
    /// assert_eq!(point.euler_form()?.density().to_string(), "1/(4*pi)");
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn at(mut self, coordinate: impl Into<Input>, value: impl Into<Input>) -> Self {
        self.point.push([coordinate.into().0, value.into().0]);
        self
    }

    /// Returns the geometry.
    pub fn build(&self) -> Result<Geometry> {
        budget::guard(|| self.assemble())
    }
}
