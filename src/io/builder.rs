//! The description of a geometry, before it is parsed.

use super::input::{Input, Item};
use super::keys::Keys;
use crate::{Assumptions, Geometry};

/// Collects the parts of a [`Geometry`]. Each method stands for the key of a geometry file that has its name.
///
/// Nothing is parsed before [`build`](Self::build), so the order of the calls does not matter.
#[derive(Clone, Debug)]
#[must_use]
pub struct GeometryBuilder {
    pub(super) name: Option<String>,
    pub(super) keys: Keys,
    /// The forms of `[d]` with their derivatives.
    pub(super) forms: Vec<[Item; 2]>,
    pub(super) parameters: Vec<Item>,
    pub(super) equations: Vec<Item>,
    pub(super) rules: Vec<Item>,
    pub(super) assume: Vec<Item>,
    pub(super) assumptions: Assumptions,
    pub(super) domain: Vec<[Item; 3]>,
    pub(super) boundary: Vec<Item>,
    pub(super) cones: Vec<Item>,
    pub(super) order: Vec<(Item, u32)>,
    pub(super) functions: Vec<Item>,
    pub(super) definitions: Vec<[Item; 2]>,
    pub(super) values: Vec<[Item; 2]>,
    pub(super) point: Vec<[Item; 2]>,
}

impl Geometry {
    /// Starts a generic complete intersection, which has characteristic numbers but no form.
    ///
    /// Each row has the n of a factor CPⁿ, and then the degrees of the equations in it.
    ///
    /// ```
    /// let tian_yau = pfaff::Geometry::configuration([[3, 3, 0, 1], [3, 0, 3, 1]]).build()?;
    /// let chi = tian_yau.euler_density(pfaff::Algorithm::Auto).integrate(&pfaff::Integration::new())?;
    /// assert_eq!(chi.to_string(), "-18");
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn configuration(rows: impl Into<Input>) -> GeometryBuilder {
        GeometryBuilder::new().key("configuration", rows)
    }

    /// Returns a builder for a chart. The coordinates are a list of names, or one text such as `"t, r"`.
    pub fn builder(coordinates: impl Into<Input>) -> GeometryBuilder {
        GeometryBuilder::new().key("coordinates", coordinates)
    }

    /// Returns a builder for a chart with complex coordinates.
    ///
    /// ```
    /// let cp2 = pfaff::Geometry::complex("z, w").potential("log(1 + |z|^2 + |w|^2)").build()?;
    /// assert_eq!(cp2.class(pfaff::Class::Todd)?.integrate()?.to_string(), "1");
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn complex(coordinates: impl Into<Input>) -> GeometryBuilder {
        GeometryBuilder::new().key("complex", coordinates)
    }
}

impl GeometryBuilder {
    pub(super) fn new() -> Self {
        Self {
            name: None,
            keys: Keys::default(),
            forms: Vec::new(),
            parameters: Vec::new(),
            equations: Vec::new(),
            rules: Vec::new(),
            assume: Vec::new(),
            assumptions: Assumptions::new(),
            domain: Vec::new(),
            boundary: Vec::new(),
            cones: Vec::new(),
            order: Vec::new(),
            functions: Vec::new(),
            definitions: Vec::new(),
            values: Vec::new(),
            point: Vec::new(),
        }
    }

    /// Sets the title.
    pub fn name(mut self, name: &str) -> Self {
        self.name = Some(name.into());
        self
    }

    pub(super) fn key(mut self, key: &'static str, value: impl Into<Input>) -> Self {
        self.keys.add(key, value.into().0);
        self
    }

    /// Sets the metric: a line element, or rows of entries.
    pub fn metric(self, metric: impl Into<Input>) -> Self {
        self.key("metric", metric)
    }

    /// Sets the metric by orthonormal 1-forms: a list of them, or a row of components for each.
    pub fn coframe(self, forms: impl Into<Input>) -> Self {
        self.key("coframe", forms)
    }

    /// Sets the metric that a map into flat space induces, by the list of its components.
    pub fn embedding(self, components: impl Into<Input>) -> Self {
        self.key("embedding", components)
    }

    /// Sets the signs of the squares of a coframe or embedding, as `"-+++"` or a list of ±1. They are + otherwise.
    pub fn signature(self, signs: impl Into<Input>) -> Self {
        self.key("signature", signs)
    }

    /// Sets a bundle by the rows of its connection 1-forms.
    pub fn connection(self, rows: impl Into<Input>) -> Self {
        self.key("connection", rows)
    }

    /// Sets a bundle by the rows of its curvature 2-forms.
    pub fn curvature(self, rows: impl Into<Input>) -> Self {
        self.key("curvature", rows)
    }

    /// Sets the metric on the fibres of a bundle, which is the identity otherwise.
    pub fn fibre_metric(self, rows: impl Into<Input>) -> Self {
        self.key("fibre_metric", rows)
    }

    /// Sets the metric by the rows of its inverse.
    pub fn inverse_metric(self, rows: impl Into<Input>) -> Self {
        self.key("inverse_metric", rows)
    }

    /// Sets the metric by orthonormal vectors, with a row of components for each.
    pub fn frame(self, rows: impl Into<Input>) -> Self {
        self.key("frame", rows)
    }

    /// Sets the products h of a frame or coframe, in place of a signature: g = Σ h(a, b) θ^a θ^b.
    pub fn frame_metric(self, rows: impl Into<Input>) -> Self {
        self.key("frame_metric", rows)
    }

    /// Sets the metric Σ ∂ᵢ∂̄ⱼK dz^i dz̄^j by its Kähler potential K.
    pub fn potential(self, potential: impl Into<Input>) -> Self {
        self.key("potential", potential)
    }

    /// Sets a bundle as the image of an orthogonal projector.
    pub fn projector(self, rows: impl Into<Input>) -> Self {
        self.key("projector", rows)
    }

    /// Sets a bundle by a Hermitian matrix, in rows or as in `"sin(k)*sigma_x + m*sigma_z"`, and its [`bands`](Self::bands).
    pub fn hamiltonian(self, rows: impl Into<Input>) -> Self {
        self.key("hamiltonian", rows)
    }

    /// Sets how many of the lowest eigenvectors of the Hamiltonian span the bundle, or a list of levels from 1.
    pub fn bands(self, count: impl Into<Input>) -> Self {
        self.key("bands", count)
    }

    /// Sets the integral of the wedge of those invariant forms that the metric uses.
    pub fn volume(self, volume: impl Into<Input>) -> Self {
        self.key("volume", volume)
    }

    /// Adds an invariant 1-form of `[d]` with its exterior derivative.
    ///
    /// ```
    /// let su2 = pfaff::Geometry::builder("").d("x", "-y^z").d("y", "-z^x").d("z", "-x^y");
    /// let sphere = su2.metric("x^2 + y^2").volume("4 pi").build()?;
    /// assert_eq!(sphere.euler_form()?.integrate()?.to_string(), "2");
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn d(mut self, form: impl Into<Input>, derivative: impl Into<Input>) -> Self {
        self.forms.push([form.into().0, derivative.into().0]);
        self
    }

    /// Adds equations that hold on the manifold. An expression without `=` is set to 0.
    pub fn equations(mut self, equations: impl Into<Input>) -> Self {
        self.equations.extend(equations.into().0.items(|byte| b",;".contains(&byte)));
        self
    }

    /// Makes the complex coordinates homogeneous ones, with the potential log Σ|z|².
    ///
    /// A list of lists of them gives a product of projective spaces.
    pub fn projective(self) -> Self {
        self.key("projective", 1)
    }

    /// Adds rules for the derivatives of unknown functions. Each is a text such as `"f'(r) = f(r)/r"`, or a pair of sides.
    pub fn rules(mut self, rules: impl Into<Input>) -> Self {
        self.rules.extend(rules.into().0.items(|byte| b",;".contains(&byte)));
        self
    }

    /// Declares names, such as `"bx, rf(r)"`. One that also reads as a product is refused unless it is declared.
    ///
    /// ```
    /// let surface = pfaff::Geometry::builder("x, y").metric("dx^2 + exp(2*bx*x)*dy^2");
    /// assert_eq!(surface.build().unwrap_err().kind(), pfaff::ErrorKind::Ambiguous);
    /// assert_eq!(surface.parameters("bx").build()?.parameters(), ["bx"]);
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn parameters(mut self, names: impl Into<Input>) -> Self {
        self.parameters.extend(names.into().0.items(|byte| b",; \t\n".contains(&byte)));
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

    /// Adds faces of the region that are true boundary, as in `"r = 1"`, `"r = inf"` or `"x^2 + y^2 = 1"`.
    pub fn boundary(mut self, faces: impl Into<Input>) -> Self {
        self.boundary.extend(faces.into().0.items(|byte| byte == b','));
        self
    }

    /// Adds faces of the domain that shrink to the tip of a cone, as in `"r = 0"`.
    pub fn cones(mut self, faces: impl Into<Input>) -> Self {
        self.cones.extend(faces.into().0.items(|byte| byte == b','));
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

    /// Makes characteristic forms, curvature forms and tensors their Taylor polynomials of this degree in a parameter.
    ///
    /// It may be called for several parameters, and each then has its own degree.
    ///
    /// ```
    /// let bent = pfaff::Geometry::builder("x, y").metric("exp(2*eps*x^2)*(dx^2 + dy^2)").order("eps", 1).build()?;
    /// assert_eq!(bent.euler_form()?.scalar().unwrap().to_string(), "-2*eps");
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn order(mut self, parameter: impl Into<Input>, degree: u32) -> Self {
        self.order.push((parameter.into().0, degree));
        self
    }

    /// Reads a further function with the names, values and rules of the geometry, for [`Geometry::functions`].
    ///
    /// ```
    /// let kerr = pfaff::GeometryBuilder::catalog("kerr")?.set("a", 2).function("1/Sigma").build()?;
    /// assert!(kerr.functions()[0].equals(&"1/(r^2 + 4*cos(theta)^2)".parse()?)?);
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn function(mut self, function: impl Into<Input>) -> Self {
        self.functions.push(function.into().0);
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
}
