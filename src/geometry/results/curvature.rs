//! The curvature of a geometry: its tensors and invariants, written out or in short form.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::budget::once;
use crate::expr::{Scalar, ScalarField};
use crate::forms::{EvenForm, Exterior, Form};
use crate::geometry::curvature::metric::Metric;
use crate::geometry::curvature::request::{Components, Quantity, Request, Subject, Tensor};
use crate::geometry::curvature::rings::{self, Curved};
use crate::geometry::curvature::tensors::{Labelled, Tensors};
use crate::geometry::faces::shell::{Dependence, OnCreases};
use crate::geometry::formula::short::{Short, shortest};
use crate::geometry::formula::taylor::truncated;
use crate::geometry::spaces::{Geometry, Space, Structure};
use crate::program::{Node, Recorder};
use crate::{DifferentialForm, Error, Expr, Matrix, Result, SkewMatrix, budget};

/// The components for each request.
type Answers = Vec<Components>;

/// The curvature of a [`Geometry`]. Each quantity is computed when it is asked for.
///
/// ```
/// use pfaff::{Geometry, Quantity};
/// let curvature = Geometry::catalog("schwarzschild")?.curvature()?;
/// assert!(curvature.tensor(Quantity::Ricci)?.is_zero());
/// assert_eq!(curvature.invariant(Quantity::Kretschmann)?.to_string(), "48*M^2/r^6");
/// # Ok::<(), pfaff::Error>(())
/// ```
pub struct Curvature {
    geometry: Geometry,
    exact: OnceLock<Arc<Tensors<ScalarField>>>,
    recorded: OnceLock<Arc<Tensors<Recorder>>>,
}

impl Geometry {
    /// Returns the curvature of the metric or of the bundle.
    pub fn curvature(&self) -> Result<Curvature> {
        let curvature = Curvature::new(self.clone());
        // Either way shows a geometry that has no curvature.
        if !self.order.is_empty() || budget::attempt(5 * budget::BRIEF, || curvature.exact())?.is_none() {
            budget::guard(|| curvature.recorded())?;
        }
        Ok(curvature)
    }

    /// Returns the curvature with all indices in the `frame` or `coframe` that was given, which may be complex.
    ///
    /// Its 1-forms are called e1, e2, …, and the Christoffel symbols are the Γ^a_bc of ∇_c e_b = Γ^a_bc e_a.
    pub fn curvature_in_frame(&self) -> Result<Curvature> {
        let (Some(frame), Space::Chart) = (&self.frame, &self.space) else {
            return Err(Error::invalid("components in a frame need a `frame` or a `coframe` on a chart")
                .with_help("give the metric by one of those keys"));
        };
        let is_free = |stem: &&str| {
            !self
                .parameters()
                .iter()
                .chain(&self.coordinates)
                .any(|name| name.starts_with(stem) && name.len() > stem.len())
        };
        let stem = ["e", "theta", "omega"].into_iter().find(is_free).unwrap_or("coframe");
        let space = Space::Frame((1..=self.dimension()).map(|a| format!("{stem}{a}")).collect());
        Self { structure: Structure::Metric(frame.clone()), space, ..self.clone() }.curvature()
    }
}

impl Curvature {
    fn new(geometry: Geometry) -> Self {
        Self { geometry, exact: OnceLock::new(), recorded: OnceLock::new() }
    }

    fn exact(&self) -> Result<Arc<Tensors<ScalarField>>> {
        once(&self.exact, || {
            Ok(Arc::new(Tensors::new(rings::exactly(&self.geometry, &[])?, self.geometry.dimension())))
        })
        .cloned()
    }

    fn recorded(&self) -> Result<Arc<Tensors<Recorder>>> {
        once(&self.recorded, || {
            Ok(Arc::new(Tensors::new(rings::recorded(&self.geometry, &[])?, self.geometry.dimension())))
        })
        .cloned()
    }

    fn check(&self, request: &Request) -> Result<()> {
        if request.is(Quantity::Christoffel) && !self.geometry.invariant_forms().is_empty() {
            return Err(Error::unsupported("invariant forms have no Christoffel symbols, which need a chart")
                .with_help("ask for the forms or the Riemann tensor"));
        }
        Ok(())
    }

    /// In a frame the Christoffel symbols have no symmetry, so all of them are listed.
    fn completed(&self, request: &Request) -> Request {
        match request.is(Quantity::Christoffel) && matches!(self.geometry.space, Space::Frame(_)) {
            true => request.in_full(self.geometry.dimension()),
            false => request.clone(),
        }
    }

    /// Returns whether it comes from a metric. A bundle has [`forms`](Self::forms) alone.
    pub fn has_metric(&self) -> bool {
        matches!(self.geometry.structure, Structure::Metric(_))
    }

    /// Returns the 2-forms Ω_ab = ½ R_abcd dx^c ∧ dx^d of a metric, or F = dA + A ∧ A of a bundle.
    pub fn forms(&self) -> Result<Matrix<DifferentialForm>> {
        let n = match &self.geometry.structure {
            Structure::Bundle(given) => given.forms.rows(),
            Structure::Metric(_) => self.geometry.dimension(),
        };
        let all = BTreeMap::from_iter(self.components(&budget::guard(|| Ok(Request::forms().in_full(n)))?)?);
        Ok(Matrix::from_fn(n, n, |i, j| all.get(&vec![i, j]).cloned().unwrap_or_default()))
    }

    /// Returns the field of functions in which [`matrix`](Self::matrix) has its coefficients.
    pub fn field(&self) -> Result<&ScalarField> {
        let exact = budget::guard(|| self.exact())?;
        Ok(self.exact.get_or_init(|| exact).ring())
    }

    /// Returns [`forms`](Self::forms) as a skew matrix over the ring of even forms, ready for any Pfaffian.
    ///
    /// The ring is `Exterior::new(self.field()?, dimension)?.even()`. A bundle must have a skew curvature. It has no
    /// terms on creases.
    pub fn matrix(&self) -> Result<SkewMatrix<EvenForm<Scalar>>> {
        budget::guard(|| {
            let exact = self.exact()?;
            match &exact.source.1 {
                Curved::Metric(metric) => Ok(exact.in_coordinates(metric)?.curvature.clone()),
                Curved::Bundle(bundle) => {
                    let show =
                        |form: &EvenForm<Scalar>| self.geometry.written(form, |x| exact.ring().present(x)).to_string();
                    SkewMatrix::checked(
                        &Exterior::new(exact.ring(), self.geometry.dimension())?.even(),
                        bundle.curvature.clone(),
                        show,
                    )
                }
            }
        })
    }

    /// Returns a part of the metric as expressions, given the metric in its frame and in the basis.
    fn read_back<T>(&self, part: impl Fn([&Metric<Scalar>; 2], &dyn Fn(&Scalar) -> Expr) -> T) -> Result<T> {
        budget::guard(|| {
            let exact = self.exact()?;
            let Curved::Metric(metric) = &exact.source.1 else {
                return Err(Error::unsupported("a bundle has no metric"));
            };
            Ok(part([metric, &*exact.in_coordinates(metric)?], &|x| self.geometry.in_complex(&exact.ring().present(x))))
        })
    }

    /// Returns g_ab in the geometry's [`basis`](Geometry::basis), however the metric was given.
    ///
    /// ```
    /// let sphere = pfaff::Geometry::builder("u, v").coframe("du, sin(u) dv").build()?.curvature()?;
    /// assert_eq!(sphere.metric()?[(1, 1)].to_string(), "sin(u)^2");
    /// assert_eq!(sphere.inverse_metric()?[(1, 1)].to_string(), "1/sin(u)^2");
    /// assert_eq!(sphere.determinant()?.to_string(), "sin(u)^2");
    /// assert_eq!(sphere.coframe()?.0[(1, 1)].to_string(), "sin(u)");
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn metric(&self) -> Result<Matrix<Expr>> {
        self.read_back(|[_, metric], show| metric.g.map(show))
    }

    /// Returns g^ab.
    pub fn inverse_metric(&self) -> Result<Matrix<Expr>> {
        self.read_back(|[_, metric], show| metric.inverse.map(show))
    }

    /// Returns det g.
    pub fn determinant(&self) -> Result<Expr> {
        self.read_back(|[_, metric], show| show(&metric.determinant))
    }

    /// Returns the rows of the 1-forms θ^a in which the curvature is computed, and the h with g = Σ h(a, b) θ^a θ^b.
    ///
    /// Without a real frame or a sum of squares in the input, they are the basis itself.
    pub fn coframe(&self) -> Result<(Matrix<Expr>, Matrix<Expr>)> {
        self.read_back(|[metric, _], show| {
            let basis = || Matrix::from_fn(metric.dimension(), metric.dimension(), |a, i| i32::from(a == i).into());
            (metric.frame.as_ref().map_or_else(basis, |frame| frame.coframe.map(show)), metric.g.map(show))
        })
    }

    /// Returns a quantity without indices.
    pub fn invariant(&self, quantity: Quantity) -> Result<Expr> {
        match self.tensor(quantity)? {
            tensor if tensor.rank() == 0 => Ok(tensor.get(&[])),
            _ => Err(Error::invalid(format!("{quantity:?} has indices")).with_help("ask for it as a tensor")),
        }
    }

    /// Returns the components of a quantity.
    pub fn tensor(&self, quantity: Quantity) -> Result<Tensor> {
        if quantity == Quantity::Christoffel && matches!(self.geometry.space, Space::Frame(_)) {
            return Err(Error::unsupported("in a frame the Christoffel symbols are not symmetric")
                .with_help("ask for their components"));
        }
        self.tensor_of(&quantity.into())
    }

    /// Returns the tensor that a request asks for.
    ///
    /// ```
    /// use pfaff::{Geometry, Quantity, Request};
    /// let symmetric_space = Geometry::catalog("cp-2-polar")?.curvature()?;
    /// assert!(symmetric_space.tensor_of(&Request::from(Quantity::Riemann).derivative())?.is_zero());
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn tensor_of(&self, request: &Request) -> Result<Tensor> {
        if request.subject == Subject::Forms || !request.components.is_empty() {
            return Err(Error::invalid("forms and single components make no tensor").with_help("ask for `components`"));
        }
        let is_symmetric = request.raised.is_empty() && self.completed(request).components.is_empty();
        let listed = budget::guard(|| {
            Ok(if is_symmetric { request.clone() } else { request.in_full(self.geometry.dimension()) })
        })?;
        let symmetric_rank = if is_symmetric { request.symmetric_rank() } else { 0 };
        Ok(Tensor::new(request.rank(), symmetric_rank, self.components(&listed)?))
    }

    fn on_creases(&self, request: &Request) -> Result<OnCreases<Vec<usize>>> {
        let is_own = matches!(request.subject, Subject::Given { .. });
        let dependence = match request.subject {
            _ if request.derivatives > if is_own { 2 } else { 0 } => Dependence::Differentiated,
            Subject::Quantity(Quantity::Kretschmann) => Dependence::Quadratic,
            Subject::Quantity(Quantity::GaussBonnet | Quantity::Lovelock | Quantity::LovelockTensor) => {
                Dependence::Alternating
            }
            _ => Dependence::Linear,
        };
        OnCreases::new(&self.geometry, &request.functions, dependence, |model, functions| {
            Self::new(model.clone()).off_creases(&Request { functions: functions.into(), ..request.clone() }).map(Some)
        })
    }

    /// Returns the functions on whose zeros an answer does not hold: creases where it is no term in Dirac's δ.
    ///
    /// ```
    /// use pfaff::{Geometry, Quantity};
    /// let brane = Geometry::builder("x, y").metric("exp(-2*|y|)*dx^2 + dy^2").build()?.curvature()?;
    /// assert_eq!(brane.invariant(Quantity::Scalar)?.to_string(), "-2 + 4*DiracDelta(y)");
    /// assert_eq!(brane.excluded_creases(&Quantity::Kretschmann.into())?, ["y".parse()?]);
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn excluded_creases(&self, request: &Request) -> Result<Vec<Expr>> {
        budget::guard(|| Ok(self.on_creases(request)?.excluded))
    }

    /// Returns some components, written out.
    ///
    /// ```
    /// use pfaff::{Geometry, Quantity, Request};
    /// let request = Request::from(Quantity::Riemann).raise(0).component(&[0, 1, 0, 1]);
    /// let found = Geometry::catalog("sphere-2")?.curvature()?.components(&request)?;
    /// assert_eq!(found[0].1.to_string(), "sin(theta)^2");
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn components(&self, request: &Request) -> Result<Components> {
        self.check(request)?;
        budget::guard(|| {
            let mut components = self.off_creases(request)?;
            self.on_creases(request)?.add_to(&mut components);
            Ok(components)
        })
    }

    fn off_creases(&self, request: &Request) -> Result<Components> {
        let geometry = &self.geometry;
        let request = &self.completed(request);
        // Values at a point cannot be differentiated, so there the program is.
        let is_differentiated = request.derivatives > 0 || !request.functions.is_empty();
        let mut all: Components = if !geometry.order.is_empty() || is_differentiated && !geometry.point.is_empty() {
            let tensors = self.recorded()?;
            let (indices, forms): (Vec<_>, Vec<_>) = recorded_components(&tensors, request)?.into_iter().unzip();
            let forms = truncated(geometry, tensors.ring(), &Vec::from_iter(&forms), &request.functions)?;
            indices.into_iter().zip(forms.iter().map(|form| geometry.written(form, Expr::clone))).collect()
        } else {
            let exact = match request.functions.is_empty() {
                true => self.exact()?,
                false => Arc::new(Tensors::new(rings::exactly(geometry, &request.functions)?, geometry.dimension())),
            };
            let shown = |(indices, form)| (indices, geometry.written(&form, |x| exact.ring().present(x)));
            exact.components(request, &exact.source.2)?.into_iter().map(shown).collect()
        };
        all.retain(|component| !component.1.terms().is_empty());
        Ok(all)
    }

    /// Returns the answers to the requests in the shortest form at hand, and written out if that is within the budget.
    pub fn short(&self, requests: &[Request]) -> Result<(Short<Answers>, Option<Answers>)> {
        fn labelled<F>(lists: Vec<Labelled<Vec<usize>, F>>) -> Labelled<(usize, Vec<usize>), F> {
            let of_list =
                |(k, list): (usize, Vec<_>)| list.into_iter().map(move |(indices, form)| ((k, indices), form));
            lists.into_iter().enumerate().flat_map(of_list).collect()
        }
        requests.iter().try_for_each(|request| self.check(request))?;
        let write = |of: &Self| requests.iter().map(|request| of.off_creases(request)).collect::<Result<Vec<_>>>();
        let written = if !self.geometry.order.is_empty() {
            Some(budget::guard(|| write(self))?)
        } else {
            budget::attempt(budget::for_writing_out(), || write(self))?
        };
        let of_geometry = |other: Option<&Geometry>, work| match other {
            Some(other) => budget::attempt(work, || write(&Self::new(other.clone())).map(labelled)),
            None => Ok(written.clone().map(labelled)),
        };
        let recorded = || {
            let tensors = self.recorded()?;
            let lists = requests
                .iter()
                .map(|request| recorded_components(&tensors, &self.completed(request)))
                .collect::<Result<_>>()?;
            Ok((tensors.source.clone(), labelled(lists)))
        };
        let short = budget::guard(|| shortest(&self.geometry, of_geometry, false, recorded))?;
        let on_creases = budget::guard(|| requests.iter().map(|x| self.on_creases(x)).collect::<Result<Vec<_>>>())?;
        let completed = |mut lists: Answers| {
            on_creases.iter().zip(&mut lists).for_each(|(terms, list)| terms.add_to(list));
            lists
        };
        let short = short.map(|all| {
            let mut lists = vec![Vec::new(); requests.len()];
            all.into_iter().for_each(|((k, indices), form)| lists[k].push((indices, form)));
            completed(lists)
        });
        Ok((short, written.map(completed)))
    }
}

fn recorded_components(tensors: &Tensors<Recorder>, request: &Request) -> Result<Labelled<Vec<usize>, Form<Node>>> {
    tensors.components(request, &tensors.ring().record(&request.functions)?)
}

impl fmt::Debug for Curvature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Curvature").field("coordinates", &self.geometry.coordinates).finish_non_exhaustive()
    }
}
