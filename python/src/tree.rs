//! Expressions as Python data: an `int`, or a tuple of a tag and its parts.

use std::cell::RefCell;
use std::collections::HashMap;

use pfaff::expr::{Function, View};
use pfaff::{BigInt, DifferentialForm, Expr, Matrix};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// The deepest tree that is read.
const MAX_DEPTH: usize = 512;

/// An expression on its way from or to Python.
#[derive(Clone)]
pub(crate) struct Tree(pub(crate) Expr);

/// The terms of a form: the coordinates of the differentials, and the coefficient.
pub(crate) type Terms = Vec<(Vec<String>, Tree)>;

pub(crate) fn terms(form: &DifferentialForm) -> Terms {
    form.terms()
        .into_iter()
        .map(|(word, coefficient)| (word.into_iter().map(String::from).collect(), Tree(coefficient.clone())))
        .collect()
}

pub(crate) fn rows(a: &Matrix<Expr>) -> Vec<Vec<Tree>> {
    (0..a.rows()).map(|i| a.row(i).iter().cloned().map(Tree).collect()).collect()
}

/// Returns the name under which the parser knows a symbol, such as `theta` for `θ`.
#[pyfunction]
pub(crate) fn canonical_name(name: &str) -> Option<String> {
    let e: Expr = (name.len() < 100).then(|| name.parse().ok())??;
    if let View::Symbol(name) = e.view() { Some(name.into()) } else { None }
}

#[pyfunction]
pub(crate) fn can_call(name: &str) -> bool {
    Expr::can_call(name)
}

impl<'py> FromPyObject<'_, 'py> for Tree {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        read(&object, 0, &RefCell::default()).map(Self)
    }
}

/// The tuples that have been read, by their addresses, so that a shared one is read once.
type Memo = RefCell<HashMap<usize, Expr>>;

fn read(object: &Bound<PyAny>, depth: usize, memo: &Memo) -> PyResult<Expr> {
    let Ok(node) = object.cast::<PyTuple>() else {
        return object.extract::<i64>().map(Expr::from).or_else(|_| object.extract::<BigInt>().map(Expr::from));
    };
    if let Some(known) = memo.borrow().get(&(node.as_ptr() as usize)) {
        return Ok(known.clone());
    }
    operation(node, depth, memo).inspect(|e| drop(memo.borrow_mut().insert(node.as_ptr() as usize, e.clone())))
}

fn operation(node: &Bound<PyTuple>, depth: usize, memo: &Memo) -> PyResult<Expr> {
    let raised = |error| crate::worker::exception(node.py(), &error);
    if depth > MAX_DEPTH {
        return Err(PyValueError::new_err(format!(
            "the expression is nested deeper than the limit of {MAX_DEPTH} levels"
        )));
    }
    let (part, text) =
        (|k: usize| read(&node.get_item(k)?, depth + 1, memo), |k: usize| node.get_item(k)?.extract::<String>());
    let parts = |first: usize| (first..node.len()).map(part).collect::<PyResult<Vec<_>>>();
    Ok(match text(0)?.as_str() {
        "symbol" => Expr::symbol(&text(1)?),
        "ratio" => part(1)? / part(2)?,
        "pi" => Expr::pi(),
        "I" => Expr::i(),
        "inf" => Expr::infinity(),
        "sum" => Expr::sum(parts(1)?),
        "product" => Expr::product(parts(1)?),
        "power" => part(1)?.pow(part(2)?),
        "unknown" => Expr::unknown(&text(1)?, parts(2)?),
        "derivative" => part(1)?.try_derivative(&text(2)?).map_err(raised)?,
        "call" => Expr::call(&text(1)?, &parts(2)?).map_err(raised)?,
        "integral" => part(1)?.antiderivative(&text(2)?),
        "at" => part(1)?.substitute(&text(2)?, &part(3)?),
        name => part(1)?
            .apply(Function::from_name(name).ok_or_else(|| PyValueError::new_err(format!("{name} is no function")))?),
    })
}

impl<'py> IntoPyObject<'py> for Tree {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        py.check_signals()?;
        let all = |parts: &[Expr]| parts.iter().cloned().map(Self).collect::<Vec<_>>();
        match self.0.view() {
            View::Number(q) if q.is_integer() => q.to_integer().into_bound_py_any(py),
            View::Number(q) => ("ratio", q.numer(), q.denom()).into_bound_py_any(py),
            View::Pi => ("pi",).into_bound_py_any(py),
            View::I => ("I",).into_bound_py_any(py),
            View::Symbol(name) => ("symbol", name).into_bound_py_any(py),
            View::Sum(terms) => ("sum", all(terms)).into_bound_py_any(py),
            View::Product(factors) => ("product", all(factors)).into_bound_py_any(py),
            View::Power(base, exponent) => {
                ("power", vec![Self(base.clone()), Self(exponent.clone())]).into_bound_py_any(py)
            }
            View::Call(function, x) => (function.name(), vec![Self(x.clone())]).into_bound_py_any(py),
            View::Gamma(x) => ("gamma", vec![Self(x.clone())]).into_bound_py_any(py),
            View::Unknown(name, arguments, orders) => {
                ("unknown", all(arguments), name, orders.to_vec()).into_bound_py_any(py)
            }
            View::Antiderivative(integrand, names, arguments, orders) => {
                ("integral", Self(integrand.clone()), names, all(arguments), orders.to_vec()).into_bound_py_any(py)
            }
            _ => Err(PyValueError::new_err(format!("{} has no counterpart in SymPy", self.0))),
        }
    }
}
