//! The curvature of a geometry: its tensors and invariants, written out or in short form.

pub(super) mod bands;
pub(super) mod berry;
pub(super) mod bundle;
pub mod generic;
pub(super) mod metric;
pub(super) mod request;
pub(super) mod rings;
pub(super) mod tensors;

use std::fmt;
use std::sync::{Arc, OnceLock};

use self::metric::Metric;
use self::rings::Curved;
use self::tensors::Tensors;
use crate::expr::{Scalar, ScalarField};
use crate::forms::{EvenForm, Exterior};
use crate::geometry::faces::crease;
use crate::geometry::formula::short::Labelled;
use crate::geometry::{Components, Geometry, Quantity, Request, Short, Structure, Tensor, once};
use crate::program::Recorder;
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
        let curvature = Curvature { geometry: self.clone(), exact: OnceLock::new(), recorded: OnceLock::new() };
        // Either way shows a geometry that has no curvature.
        if budget::attempt(5 * budget::BRIEF, || curvature.exact())?.is_none() {
            budget::guard(|| curvature.recorded())?;
        }
        budget::guard(|| crease::warn_of_formula(self))?;
        Ok(curvature)
    }
}

impl Curvature {
    fn exact(&self) -> Result<Arc<Tensors<ScalarField>>> {
        once(&self.exact, || Ok(Arc::new(Tensors::new(self.geometry.exactly(&[])?, self.geometry.dimension()))))
    }

    fn recorded(&self) -> Result<Arc<Tensors<Recorder>>> {
        once(&self.recorded, || Ok(Arc::new(Tensors::new(self.geometry.recorded(&[])?, self.geometry.dimension()))))
    }

    fn check(&self, request: &Request) -> Result<()> {
        if request.quantity == Some(Quantity::Christoffel) && !self.geometry.invariant_forms().is_empty() {
            return Err(Error::unsupported("invariant forms have no Christoffel symbols, which need a chart")
                .with_help("ask for the forms or the Riemann tensor"));
        }
        Ok(())
    }

    /// Returns whether it comes from a metric. A bundle has [`forms`](Self::forms) alone.
    pub fn has_metric(&self) -> bool {
        matches!(self.geometry.structure, Structure::Metric(_))
    }

    /// Returns the 2-forms Ω_ab = ½ R_abcd dx^c ∧ dx^d of a metric, or F = dA + A ∧ A of a bundle.
    pub fn forms(&self) -> Result<Matrix<DifferentialForm>> {
        budget::guard(|| {
            let exact = self.exact()?;
            let shown = |form: &_| self.geometry.written(form, |x| exact.ring().present(x));
            Ok(match &exact.source.1 {
                Curved::Metric(metric) => exact.in_coordinates(metric)?.curvature.map(|form| shown(form)),
                Curved::Bundle(bundle) => bundle.curvature.map(|form| shown(form)),
            })
        })
    }

    /// Returns the field of functions in which [`matrix`](Self::matrix) has its coefficients.
    pub fn field(&self) -> Result<&ScalarField> {
        let exact = budget::guard(|| self.exact())?;
        Ok(self.exact.get_or_init(|| exact).ring())
    }

    /// Returns [`forms`](Self::forms) as a skew matrix over the ring of even forms, ready for any Pfaffian.
    ///
    /// The ring is `Exterior::new(self.field()?, dimension)?.even()`. A bundle must have a skew curvature.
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
        let components = self.components(&quantity.into())?.into_iter();
        Ok(Tensor::new(quantity.rank(), components.map(|(indices, form)| (indices, form.coefficient(&[])))))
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
            let exact = self.exact()?;
            let shown = |form| self.geometry.written(&form, |x| exact.ring().present(x));
            let all = exact.components(request)?.into_iter().map(|(indices, form)| (indices, shown(form)));
            Ok(all.filter(|component| !component.1.terms().is_empty()).collect())
        })
    }

    /// Returns the answers to the requests in the shortest form at hand, and written out if that is within the budget.
    pub fn short(&self, requests: &[Request]) -> Result<(Short<Answers>, Option<Answers>)> {
        fn labelled<F>(lists: Vec<Labelled<Vec<usize>, F>>) -> Labelled<(usize, Vec<usize>), F> {
            let of_list =
                |(k, list): (usize, Vec<_>)| list.into_iter().map(move |(indices, form)| ((k, indices), form));
            lists.into_iter().enumerate().flat_map(of_list).collect()
        }
        requests.iter().try_for_each(|request| self.check(request))?;
        let write = || requests.iter().map(|request| self.components(request)).collect::<Result<Vec<_>>>();
        let written = budget::attempt(budget::for_writing_out(), write)?;
        let recorded = || {
            let tensors = self.recorded()?;
            let lists = requests.iter().map(|request| tensors.components(request)).collect::<Result<_>>()?;
            Ok((tensors.source.clone(), labelled(lists)))
        };
        let short = budget::guard(|| self.geometry.shortest(written.clone().map(labelled), recorded))?.map(|all| {
            let mut lists = vec![Vec::new(); requests.len()];
            all.into_iter().for_each(|((k, indices), form)| lists[k].push((indices, form)));
            lists
        });
        Ok((short, written))
    }
}

impl fmt::Debug for Curvature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Curvature").field("coordinates", &self.geometry.coordinates).finish_non_exhaustive()
    }
}
