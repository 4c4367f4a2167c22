//! Operations on matrices of floats, integers and expressions.

use numpy::{Element, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3, PyUntypedArrayMethods};
use pfaff::pfaffian::{self, Symplectic};
use pfaff::ring::{Float, Scaled};
use pfaff::{AnyMatrix, BigInt, Complex64, Error, ErrorKind, Matrix, Options, Result, Value};
use pyo3::prelude::*;

use crate::tree::Tree;
use crate::worker;

#[derive(Clone, FromPyObject)]
pub(crate) struct Request {
    pub(crate) job: String,
    pub(crate) algorithm: String,
    modulus: Option<BigInt>,
    /// Whether J is in halves.
    pub(crate) halves: bool,
    max_terms: Option<usize>,
    skew_tolerance: f64,
    factor: bool,
    /// The rows of a sub-Pfaffian.
    rows: usize,
    digits: Option<u32>,
    unchecked: bool,
}

impl Request {
    fn compute(&self, a: AnyMatrix) -> Result<Vec<Value>> {
        let options =
            Options::new().skew_tolerance(self.skew_tolerance).algorithm(self.algorithm.parse()?).factor(self.factor);
        let options = options.symplectic(if self.halves { Symplectic::Halves } else { Symplectic::Pairs });
        let options = self.digits.into_iter().fold(options.unchecked(self.unchecked), Options::digits);
        let options = &self.modulus.iter().cloned().fold(options, Options::modulus);
        match self.job.as_str() {
            "pfaffian" => Ok(vec![a.pfaffian(options)?]),
            "pfaffian_minors" => Ok(a.pfaffian_minors(self.rows, options)?.into_iter().map(|minor| minor.1).collect()),
            "determinant" => Ok(vec![a.determinant(options)?]),
            "trace_of_inverse" => Ok(vec![a.trace_of_inverse(options)?]),
            "characteristic_polynomial" => a.characteristic_polynomial(options),
            "pfaffian_characteristic_polynomial" => a.pfaffian_characteristic_polynomial(options),
            "adjugate" => a.adjugate(options).map(Matrix::into_row_major),
            "pfaffian_adjugate" => a.pfaffian_adjugate(options).map(Matrix::into_row_major),
            _ => a.inverse(options).map(Matrix::into_row_major),
        }
    }

    /// Returns how many values of a result are right only beside the largest of them.
    fn group(&self, n: usize) -> usize {
        if self.job.ends_with("adjugate") || self.job == "inverse" { (n * n).max(1) } else { 1 }
    }

    fn exactly(self, py: Python<'_>, a: impl FnOnce() -> Result<AnyMatrix> + Send + 'static) -> PyResult<Vec<Tree>> {
        worker::run(py, self.max_terms, move || {
            Ok(self.compute(a()?)?.iter().map(|value| Tree(value.to_expr())).collect())
        })
    }
}

#[pyfunction]
pub(crate) fn exact_matrix(py: Python<'_>, n: usize, entries: Vec<Tree>, request: Request) -> PyResult<Vec<Tree>> {
    request
        .exactly(py, move || Matrix::from_row_major(n, n, entries.into_iter().map(|tree| tree.0).collect())?.try_into())
}

#[pyfunction]
pub(crate) fn integer_matrix(array: PyReadonlyArray2<'_, i64>, request: Request) -> PyResult<Vec<Tree>> {
    let a = square(array.as_slice()?, array.shape()[0]);
    request.exactly(array.py(), move || a?.try_into())
}

pub(crate) fn square<T: Copy>(entries: &[T], n: usize) -> Result<Matrix<T>> {
    match Vec::<T>::new().try_reserve_exact(n * n) {
        Ok(()) => Ok(Matrix::from_fn(n, n, |i, j| entries[i * n + j])),
        Err(_) => Err(Error::new(ErrorKind::Limit, "the matrix is beyond the limit of the memory")),
    }
}

/// The numbers of NumPy that are computed with in floats.
pub(crate) trait Number: Float + Element {
    fn of(value: &Value) -> Option<Scaled<Self>>;
    fn wrap(a: Matrix<Self>) -> Result<AnyMatrix>;
}

impl Number for f64 {
    fn of(value: &Value) -> Option<Scaled<Self>> {
        if let Value::Real(x) = value { Some(*x) } else { None }
    }

    fn wrap(a: Matrix<Self>) -> Result<AnyMatrix> {
        a.try_into()
    }
}

impl Number for Complex64 {
    fn of(value: &Value) -> Option<Scaled<Self>> {
        if let Value::Complex(z) = value { Some(*z) } else { None }
    }

    fn wrap(a: Matrix<Self>) -> Result<AnyMatrix> {
        a.try_into()
    }
}

/// The values or their phases, their logarithms if those are asked for, and whether all values fit in floats.
type Floats<'py> = (Bound<'py, PyAny>, Option<Bound<'py, PyArray1<f64>>>, bool);

fn floats<'py, T: Number>(py: Python<'py>, values: &[Scaled<T>], group: usize, log: bool) -> Floats<'py> {
    let largest =
        |values: &[Scaled<T>]| values.iter().filter(|x| x.mantissa() != 0.0.into()).map(Scaled::exponent).max();
    // The least doubles have too few digits.
    let fits = log || values.chunks(group).filter_map(largest).all(|exponent| (-1040..=1024).contains(&exponent));
    let logs = log.then(|| PyArray1::from_iter(py, values.iter().map(Scaled::log_abs)));
    (PyArray1::from_iter(py, values.iter().map(if log { Scaled::phase } else { Scaled::value })).into_any(), logs, fits)
}

/// Up to this size, an inverse goes the general way, which is exact for whole numbers.
const SMALL: usize = 40;

/// Returns the values of a job on each matrix of a stack.
fn each<T: Number, U: Send + 'static>(
    array: &PyReadonlyArray3<'_, T>,
    is_brief: bool,
    job: impl Fn(Matrix<T>) -> Result<Vec<U>> + Clone + Send + Sync + 'static,
) -> PyResult<Vec<U>> {
    let (py, count, n, entries) = (array.py(), array.shape()[0], array.shape()[1], array.as_slice()?);
    let located = move |k: usize, a: Result<Matrix<T>>| {
        a.and_then(&job).map_err(|error| match count {
            1 => error,
            _ => Error::new(error.kind(), format!("matrix {k} of the stack: {}", worker::worded(&error))),
        })
    };
    let matrix = |k: usize| square(&entries[k * n * n..], n);
    let joined = |mut all: Vec<Vec<U>>| if count == 1 { all.remove(0) } else { all.into_iter().flatten().collect() };
    if n <= worker::BRIEF {
        return worker::run_borrowing(py, is_brief, || (0..count).map(|k| located(k, matrix(k))).collect()).map(joined);
    }
    // A call of faer cannot be stopped. It gets a matrix of its own, so that Ctrl-C need not wait for it.
    let detached = |k: usize| {
        let (a, located) = (py.detach(|| matrix(k)), located.clone());
        worker::run(py, None, move || located(k, a))
    };
    (0..count).map(detached).collect::<PyResult<_>>().map(joined)
}

fn stack<'py, T: Number>(array: &PyReadonlyArray3<'py, T>, request: Request, log: bool) -> PyResult<Floats<'py>> {
    let (py, count, n, entries) = (array.py(), array.shape()[0], array.shape()[1], array.as_slice()?);
    let (group, is_brief) = (request.group(n), worker::is_brief(count, n));
    let values = match (request.job.as_str(), request.algorithm == "auto" && !request.factor) {
        ("pfaffian", true) => {
            let stack = if request.unchecked { pfaffian::stack_unchecked } else { pfaffian::stack };
            worker::run_borrowing(py, is_brief, || stack(count, n, entries, request.skew_tolerance))?
        }
        ("inverse", true) if n > SMALL => {
            let inverse = if request.unchecked { Matrix::inverse_unchecked } else { Matrix::inverse };
            let all = each(array, is_brief, move |a| Ok(inverse(&a)?.into_row_major()))?;
            return Ok((PyArray1::from_vec(py, all).into_any(), None, true));
        }
        _ => each(array, false, move |a| Ok(request.compute(T::wrap(a)?)?.iter().filter_map(T::of).collect()))?,
    };
    Ok(floats(py, &values, group, log))
}

#[derive(FromPyObject)]
pub(crate) enum Stack<'py> {
    Real(PyReadonlyArray3<'py, f64>),
    Complex(PyReadonlyArray3<'py, Complex64>),
}

#[pyfunction]
pub(crate) fn float_stack(array: Stack<'_>, request: Request, log: bool) -> PyResult<Floats<'_>> {
    match array {
        Stack::Real(array) => stack(&array, request, log),
        Stack::Complex(array) => stack(&array, request, log),
    }
}

#[derive(FromPyObject)]
pub(crate) enum Data<'py> {
    Real(PyReadonlyArray1<'py, f64>),
    Complex(PyReadonlyArray1<'py, Complex64>),
}

/// The size, and the rows and the columns of the entries.
type Pattern<'py> = (usize, PyReadonlyArray1<'py, usize>, PyReadonlyArray1<'py, usize>);

fn placed<T>((_, rows, columns): &Pattern, values: impl IntoIterator<Item = T>) -> PyResult<Vec<(usize, usize, T)>> {
    Ok(rows.as_slice()?.iter().zip(columns.as_slice()?).zip(values).map(|((&i, &j), x)| (i, j, x)).collect())
}

#[pyfunction]
pub(crate) fn sparse_floats<'py>(
    pattern: Pattern,
    data: Data<'py>,
    request: Request,
    log: bool,
) -> PyResult<Floats<'py>> {
    fn run<'py, T: Number>(
        pattern: &Pattern,
        data: &PyReadonlyArray1<'py, T>,
        request: Request,
        log: bool,
    ) -> PyResult<Floats<'py>> {
        let (size, entries) = (pattern.0, placed(pattern, data.as_slice()?.iter().copied())?);
        let values = worker::run(data.py(), None, move || request.compute(AnyMatrix::from_sparse(size, entries)?))?;
        Ok(floats(data.py(), &Vec::from_iter(values.iter().filter_map(T::of)), 1, log))
    }
    match data {
        Data::Real(data) => run(&pattern, &data, request, log),
        Data::Complex(data) => run(&pattern, &data, request, log),
    }
}

/// Returns the results with the digits of the request.
#[pyfunction]
pub(crate) fn sparse_digits(
    pattern: Pattern,
    data: PyReadonlyArray1<'_, Complex64>,
    request: Request,
) -> PyResult<Vec<Tree>> {
    let (size, entries) = (pattern.0, placed(&pattern, data.as_slice()?.iter().copied())?);
    request.exactly(data.py(), move || AnyMatrix::from_sparse(size, entries))
}

#[pyfunction]
pub(crate) fn sparse_integers(
    py: Python<'_>,
    pattern: Pattern,
    data: Vec<BigInt>,
    request: Request,
) -> PyResult<Vec<Tree>> {
    let (size, entries) = (pattern.0, placed(&pattern, data)?);
    request.exactly(py, move || AnyMatrix::from_sparse_integers(size, entries))
}
