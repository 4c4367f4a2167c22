//! Computations on a geometry, which every call describes anew in plain data.

use pfaff::{Assumptions, CharacteristicForm, Format, Geometry, GeometryBuilder, Input, Integral, Result};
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
    /// The key of a geometry file, and its value.
    keys: Vec<(String, Value)>,
    domain: Vec<(Value, Value, Value)>,
    definitions: Vec<(Value, Value)>,
    values: Vec<(Value, Value)>,
    /// The larger side, the smaller side, and whether they may not be equal.
    inequalities: Vec<(Tree, Tree, bool)>,
    max_terms: Option<usize>,
}

impl Description {
    fn build(self) -> Result<Geometry> {
        let mut builder = match self.file {
            Some((name, content)) => GeometryBuilder::read(&name, content.as_slice())?,
            None => Geometry::builder(self.coordinates.0),
        };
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
                _ => builder.assume(value),
            };
        }
        builder = self.domain.into_iter().fold(builder, |builder, (x, low, high)| builder.domain(x.0, low.0, high.0));
        builder = self.definitions.into_iter().fold(builder, |builder, (name, value)| builder.define(name.0, value.0));
        builder = self.values.into_iter().fold(builder, |builder, (name, value)| builder.set(name.0, value.0));
        let add = |known: Assumptions, (a, b, strict): (Tree, Tree, bool)| {
            if strict { known.greater(a.0, b.0) } else { known.at_least(a.0, b.0) }
        };
        builder.assumptions(self.inequalities.into_iter().fold(Assumptions::new(), add)).build()
    }
}

/// The name of a class, or `None` for the Euler form; and the algorithm.
type Choice = (Option<String>, String);

fn with_form<T: Send + 'static>(
    py: Python<'_>,
    description: Description,
    (class, algorithm): Choice,
    read: impl FnOnce(CharacteristicForm) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    worker::run(py, description.max_terms, move || {
        let geometry = description.build()?;
        read(class.map_or_else(|| geometry.euler_form_by(algorithm.parse()?), |name| geometry.class(name.parse()?))?)
    })
}

fn names(geometry: &Geometry) -> Vec<String> {
    geometry.coordinates().into_iter().map(String::from).collect()
}

/// The coordinates, the terms, the density, the scalar, and the form as text and as LaTeX.
type Form = (Vec<String>, Terms, Tree, Option<Tree>, String, String);

#[pyfunction]
pub(crate) fn characteristic(py: Python<'_>, description: Description, choice: Choice) -> PyResult<Form> {
    with_form(py, description, choice, |e| {
        Ok((
            names(e.geometry()),
            terms(e.form()),
            Tree(e.density().clone()),
            e.scalar().cloned().map(Tree),
            e.to_string(),
            e.form().format(Format::Latex),
        ))
    })
}

/// The exact value, the real part, the imaginary part, and the error.
type Numbers = (Option<Tree>, Option<f64>, Option<f64>, Option<f64>);

#[pyfunction]
pub(crate) fn integrals(
    py: Python<'_>,
    description: Description,
    choice: Choice,
    bulk: bool,
    boundary: bool,
) -> PyResult<Numbers> {
    let numbers = |x: Integral| (x.exact().cloned().map(Tree), x.value(), x.imaginary_part(), x.error());
    with_form(py, description, choice, move |e| match (bulk, boundary) {
        (true, true) => e.characteristic().map(numbers),
        (true, false) => e.integrate().map(numbers),
        _ => e.integrate_boundary().map(numbers),
    })
}

#[pyfunction]
pub(crate) fn plot(
    py: Python<'_>,
    description: Description,
    choice: Choice,
    at: Vec<(String, f64)>,
) -> PyResult<String> {
    with_form(py, description, choice, move |e| {
        e.plot(&at.iter().map(|(name, x)| (name.as_str(), *x)).collect::<Vec<_>>())
    })
}

/// The coordinates, the length and the number of the axes, and the non-zero components with their indices.
type Components = (Vec<String>, usize, usize, Vec<(Vec<usize>, Terms)>);

#[pyfunction]
pub(crate) fn curvature(py: Python<'_>, description: Description, quantity: String) -> PyResult<Components> {
    worker::run(py, description.max_terms, move || {
        let geometry = description.build()?;
        let curvature = geometry.curvature()?;
        let all = |n: usize, rank: usize, component: &dyn Fn(&[usize]) -> Terms| {
            let indices =
                (0..n.pow(rank as u32)).map(|k| (0..rank as u32).map(|place| k / n.pow(place) % n).collect::<Vec<_>>());
            (
                names(&geometry),
                n,
                rank,
                indices.map(|at| (at.clone(), component(&at))).filter(|(_, terms)| !terms.is_empty()).collect(),
            )
        };
        if quantity == "forms" {
            return curvature.forms().map(|forms| all(forms.rows(), 2, &|at| terms(&forms[(at[0], at[1])])));
        }
        curvature
            .tensor(quantity.parse()?)
            .map(|tensor| all(geometry.coordinates().len(), tensor.rank(), &|at| terms(&tensor.get(at).into())))
    })
}

#[pyfunction]
pub(crate) fn catalog_entries() -> Vec<(String, String)> {
    pfaff::catalog::entries()
}

#[pyfunction]
pub(crate) fn catalog_file(py: Python<'_>, name: &str) -> PyResult<String> {
    pfaff::catalog::file(name).map_err(|error| worker::exception(py, &error))
}
