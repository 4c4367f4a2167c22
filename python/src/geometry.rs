//! Geometries from plain data, and the results that Python objects hold on to.

use std::sync::Arc;

use numpy::{PyArray1, PyReadonlyArray2};
use pfaff::{
    Assumptions, Density, Expr, Format, Geometry, GeometryBuilder, Input, Integration, Quantity, Request, Result,
};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::tree::{Terms, Tree, terms};
use crate::worker;

/// Text, a tree, or a list of such values.
#[derive(Clone)]
pub(crate) struct Value(Input);

impl<'py> FromPyObject<'_, 'py> for Value {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self(if object.is_instance_of::<PyList>() {
            object.extract::<Vec<Self>>()?.into_iter().map(|value| value.0).collect::<Vec<_>>().into()
        } else if let Ok(text) = object.extract::<String>() {
            text.into()
        } else {
            object.extract::<Tree>()?.0.into()
        }))
    }
}

#[derive(FromPyObject)]
pub(crate) struct Description {
    /// The name and the content of a geometry file.
    file: Option<(String, Vec<u8>)>,
    coordinates: Value,
    configuration: Option<Value>,
    is_complex: bool,
    is_projective: bool,
    /// The key of a geometry file, and its value.
    keys: Vec<(String, Value)>,
    domain: Vec<(Value, Value, Value)>,
    derivatives: Vec<(Value, Value)>,
    definitions: Vec<(Value, Value)>,
    values: Vec<(Value, Value)>,
    point: Vec<(Value, Value)>,
    orders: Vec<(Value, u32)>,
    /// Further functions, to be read with the names of the geometry.
    functions: Vec<Value>,
    /// The larger side, the smaller side, and whether they may not be equal.
    inequalities: Vec<(Tree, Tree, bool)>,
    max_terms: Option<usize>,
}

impl Description {
    fn build(self) -> Result<Geometry> {
        let mut builder = match self.file {
            Some((name, content)) => GeometryBuilder::read(&name, content.as_slice())?,
            None if let Some(rows) = self.configuration => Geometry::configuration(rows.0),
            None if self.is_complex => Geometry::complex(self.coordinates.0),
            None => Geometry::builder(self.coordinates.0),
        };
        builder = self.orders.into_iter().fold(builder, |builder, (name, degree)| builder.order(name.0, degree));
        builder = self.functions.into_iter().fold(builder, |builder, function| builder.function(function.0));
        if self.is_projective {
            builder = builder.projective();
        }
        for (key, Value(value)) in self.keys {
            builder = match key.as_str() {
                "metric" => builder.metric(value),
                "coframe" => builder.coframe(value),
                "embedding" => builder.embedding(value),
                "signature" => builder.signature(value),
                "connection" => builder.connection(value),
                "curvature" => builder.curvature(value),
                "fibre_metric" => builder.fibre_metric(value),
                "boundary" => builder.boundary(value),
                "cones" => builder.cones(value),
                "inverse_metric" => builder.inverse_metric(value),
                "frame" => builder.frame(value),
                "frame_metric" => builder.frame_metric(value),
                "potential" => builder.potential(value),
                "projector" => builder.projector(value),
                "hamiltonian" => builder.hamiltonian(value),
                "bands" => builder.bands(value),
                "volume" => builder.volume(value),
                "equations" => builder.equations(value),
                "parameters" => builder.parameters(value),
                "rules" => builder.rules(value),
                _ => builder.assume(value),
            };
        }
        builder = self.domain.into_iter().fold(builder, |builder, (x, low, high)| builder.domain(x.0, low.0, high.0));
        builder = self.derivatives.into_iter().fold(builder, |builder, (form, d)| builder.d(form.0, d.0));
        builder = self.definitions.into_iter().fold(builder, |builder, (name, value)| builder.define(name.0, value.0));
        builder = self.values.into_iter().fold(builder, |builder, (name, value)| builder.set(name.0, value.0));
        builder = self.point.into_iter().fold(builder, |builder, (name, value)| builder.at(name.0, value.0));
        let add = |known: Assumptions, (a, b, strict): (Tree, Tree, bool)| {
            if strict { known.greater(a.0, b.0) } else { known.at_least(a.0, b.0) }
        };
        builder.assumptions(self.inequalities.into_iter().fold(Assumptions::new(), add)).build()
    }
}

fn owned(names: Vec<&str>) -> Vec<String> {
    names.into_iter().map(String::from).collect()
}

/// A characteristic form, with all that has been computed of it.
#[pyclass(frozen)]
pub(crate) struct Form {
    density: Density,
    max_terms: Option<usize>,
}

/// The terms, the density and the scalar.
type Formula = (Terms, Tree, Option<Tree>);

/// The names with their values, the density and the scalar in those names, and all of it as text and as LaTeX.
type Short = (Vec<(String, Tree)>, Tree, Option<Tree>, String, String);

/// An integral, which Python gets as a dictionary.
#[derive(IntoPyObject)]
struct Numbers {
    exact: Option<Tree>,
    real: Option<f64>,
    imaginary: Option<f64>,
    error: Option<f64>,
    status: String,
    method: String,
    explanation: Vec<String>,
    meets_tolerance: bool,
}

/// The tolerance, `numeric` and `estimate`.
type How = (Option<f64>, bool, bool);

impl Form {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&Density) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let density = self.density.clone();
        worker::run(py, self.max_terms, move || job(&density))
    }
}

#[pymethods]
impl Form {
    /// `class` is the name of a class, or `None` for the Euler form. `number` is a polynomial in its forms.
    #[new]
    #[pyo3(signature = (description, class, algorithm, number = None))]
    fn new(
        py: Python<'_>,
        description: Description,
        class: Option<String>,
        algorithm: String,
        number: Option<String>,
    ) -> PyResult<Self> {
        let max_terms = description.max_terms;
        worker::run(py, max_terms, move || {
            let geometry = description.build()?;
            let density = match (class, number) {
                (Some(name), Some(number)) => geometry.number_density(name.parse()?, &number.parse()?)?,
                (Some(name), None) => geometry.class_density(name.parse()?),
                (None, _) => geometry.euler_density(algorithm.parse()?),
            };
            // Whoever sets a limit on terms wants to hear at once whether the formula keeps it.
            if max_terms.is_some() { density.formula().map(drop) } else { density.check() }?;
            Ok(Self { density, max_terms })
        })
    }

    fn coordinates(&self) -> Vec<String> {
        owned(self.density.geometry().coordinates())
    }

    fn formula(&self, py: Python<'_>) -> PyResult<Formula> {
        self.run(py, |density| {
            density.formula().map(|e| (terms(e.form()), Tree(e.density().clone()), e.scalar().cloned().map(Tree)))
        })
    }

    fn excluded_creases(&self, py: Python<'_>) -> PyResult<Vec<Tree>> {
        self.run(py, |density| Ok(density.excluded_creases()?.into_iter().map(Tree).collect()))
    }

    /// Each is a coordinate, its value on the face, and the form there.
    fn boundary_forms(&self, py: Python<'_>) -> PyResult<Vec<(String, Tree, Terms)>> {
        self.run(py, |density| {
            let formula = density.formula()?;
            let faces = formula.boundary_forms().into_iter();
            Ok(faces.map(|(x, value, form)| (x.into(), Tree(value.clone()), terms(&form))).collect())
        })
    }

    /// Unless `insist` is set, it is `None` if the formula is costly.
    fn short(&self, py: Python<'_>, insist: bool) -> PyResult<Option<Short>> {
        self.run(py, move |density| {
            if !insist && density.cheap_formula()?.is_none() {
                return Ok(None);
            }
            let short = density.short()?;
            let (e, names) = (short.value(), short.names());
            let written = |format: Format, joint: &str| {
                let needed = short.names_in(&Expr::sum(e.form().terms().into_iter().map(|term| term.1.clone())));
                let line = |(name, value): &(&str, &Expr)| {
                    format!("{joint}{} = {}", Expr::symbol(name).format(format), value.format(format))
                };
                e.form().format(format) + &String::from_iter(needed.iter().map(line))
            };
            let names = names.into_iter().map(|(name, value)| (name.into(), Tree(value.clone()))).collect();
            let (text, latex) = (written(Format::Text, "\n  where "), written(Format::Latex, r", \quad "));
            Ok(Some((names, Tree(e.density().clone()), e.scalar().cloned().map(Tree), text, latex)))
        })
    }

    fn integral(&self, py: Python<'_>, term: String, how: How) -> PyResult<Numbers> {
        let (tolerance, numeric, estimate) = how;
        let how =
            tolerance.into_iter().fold(Integration::new().numeric(numeric).estimate(estimate), Integration::tolerance);
        let tolerance = tolerance.unwrap_or(Integration::DEFAULT_TOLERANCE);
        self.run(py, move |density| {
            let x = match term.as_str() {
                "characteristic" => density.characteristic(&how),
                "total" => density.total(&how),
                "boundary" => density.integrate_boundary(&how),
                "corners" => density.integrate_corners(&how),
                "cones" => density.integrate_cones(&how),
                _ => density.integrate(&how),
            }?;
            // A sum has the errors of all its terms.
            let meets_tolerance =
                x.meets(if matches!(&*term, "characteristic" | "total") { 4.0 * tolerance } else { tolerance });
            Ok(Numbers {
                exact: x.exact().cloned().map(Tree),
                real: x.value(),
                imaginary: x.imaginary_part(),
                error: x.error(),
                status: x.status().to_string(),
                method: x.method().into(),
                explanation: x.explanation(),
                meets_tolerance,
            })
        })
    }

    fn seams(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.run(py, Density::seams)
    }

    fn evaluate<'py>(&self, points: PyReadonlyArray2<'py, f64>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (py, points) = (points.py(), points.as_slice()?.to_vec());
        Ok(PyArray1::from_vec(py, self.run(py, move |density| density.evaluate(&points))?))
    }

    fn plot(&self, py: Python<'_>, at: Vec<(String, f64)>) -> PyResult<String> {
        self.run(py, move |density| density.plot(&at.iter().map(|(name, x)| (name.as_str(), *x)).collect::<Vec<_>>()))
    }
}

/// The curvature of a geometry, with all that has been computed of it.
#[pyclass(frozen)]
pub(crate) struct Curvature {
    curvature: Arc<pfaff::Curvature>,
    #[pyo3(get)]
    coordinates: Vec<String>,
    functions: Vec<Expr>,
    max_terms: Option<usize>,
}

/// The length and the number of the axes, the non-zero components with their indices, and the creases off which they hold.
type Components = (usize, usize, Vec<(Vec<usize>, Terms)>, Vec<Tree>);

/// The fields of Python's class of this name.
#[derive(FromPyObject)]
struct Asked {
    subject: String,
    upper: Vec<usize>,
    degree: Option<usize>,
    rank: usize,
    derivatives: usize,
}

impl Asked {
    fn request(&self, functions: Vec<Expr>) -> Result<Request> {
        let request = match self.subject.as_str() {
            "forms" => Request::forms(),
            "laplacian" => Request::laplacian(Expr::sum(functions)),
            "given" => Request::given(functions, &Vec::from_iter((0..self.rank).map(|k| self.upper.contains(&k)))),
            name => self.upper.iter().copied().fold(name.parse::<Quantity>()?.into(), Request::raise),
        };
        let request = self.degree.into_iter().fold(request, Request::degree);
        Ok((0..self.derivatives).fold(request, |request, _| request.derivative()))
    }
}

#[pymethods]
impl Curvature {
    #[new]
    fn new(py: Python<'_>, description: Description, in_frame: bool) -> PyResult<Self> {
        let max_terms = description.max_terms;
        worker::run(py, max_terms, move || {
            let geometry = description.build()?;
            let curvature = if in_frame { geometry.curvature_in_frame()? } else { geometry.curvature()? };
            Ok(Self {
                curvature: Arc::new(curvature),
                coordinates: owned(geometry.basis()),
                functions: geometry.functions().into(),
                max_terms,
            })
        })
    }

    fn components(&self, py: Python<'_>, asked: Asked) -> PyResult<Components> {
        let (curvature, dimension) = (self.curvature.clone(), self.coordinates.len());
        let functions = self.functions.clone();
        worker::run(py, self.max_terms, move || {
            let request = asked.request(functions)?;
            let creases = Vec::from_iter(curvature.excluded_creases(&request)?.into_iter().map(Tree));
            let all = |n: usize, rank: usize, component: &dyn Fn(&[usize]) -> Terms| {
                let indices = (0..n.pow(rank as u32))
                    .map(|k| (0..rank as u32).map(|place| k / n.pow(place) % n).collect::<Vec<_>>());
                (
                    n,
                    rank,
                    indices.map(|at| (at.clone(), component(&at))).filter(|(_, terms)| !terms.is_empty()).collect(),
                    creases,
                )
            };
            if asked.subject == "forms" && asked.derivatives == 0 {
                return curvature.forms().map(|forms| all(forms.rows(), 2, &|at| terms(&forms[(at[0], at[1])])));
            }
            let length = if asked.subject == "lovelock" { dimension / 2 + 1 } else { dimension };
            curvature.tensor_of(&request).map(|tensor| all(length, tensor.rank(), &|at| terms(&tensor.get(at).into())))
        })
    }
}

#[pyfunction]
pub(crate) fn catalog_entries() -> Vec<(String, String)> {
    pfaff::catalog::entries()
}

#[pyfunction]
pub(crate) fn catalog_file(py: Python<'_>, name: &str) -> PyResult<String> {
    pfaff::catalog::file(name).map_err(|error| worker::exception(py, &error))
}
