//! Operations on matrices of floats and of expressions.

use numpy::{Element, PyArray1, PyReadonlyArray3, PyUntypedArrayMethods};
use pfaff::pfaffian::{self, Symplectic};
use pfaff::ring::{Float, Scaled};
use pfaff::{AnyMatrix, BigInt, Complex64, Error, Matrix, Options, Result, SkewMatrix, Value};
use pyo3::prelude::*;

use crate::tree::Tree;
use crate::worker;

/// Up to this much work, in units of n³, handing it to another thread would cost more than Ctrl-C could save.
const BRIEF: usize = 256 * 256 * 256;

/// The operation, the algorithm, the modulus, whether J is in halves, the limit on terms, and the skew tolerance.
type Request = (String, String, Option<BigInt>, bool, Option<usize>, f64);

fn compute(a: AnyMatrix, (job, algorithm, modulus, halves, _, tolerance): &Request) -> Result<Vec<Value>> {
    let options = Options::new().skew_tolerance(*tolerance).algorithm(algorithm.parse()?).symplectic(if *halves {
        Symplectic::Halves
    } else {
        Symplectic::Pairs
    });
    let options = &modulus.iter().cloned().fold(options, Options::modulus);
    let entries = |a: Matrix<Value>| (0..a.rows()).flat_map(|i| a.row(i).to_vec()).collect();
    match job.as_str() {
        "pfaffian" => Ok(vec![a.pfaffian(options)?]),
        "determinant" => Ok(vec![a.determinant(options)?]),
        "trace_of_inverse" => Ok(vec![a.trace_of_inverse(options)?]),
        "characteristic_polynomial" => a.characteristic_polynomial(options),
        "pfaffian_characteristic_polynomial" => a.pfaffian_characteristic_polynomial(options),
        "adjugate" => a.adjugate(options).map(entries),
        "pfaffian_adjugate" => a.pfaffian_adjugate(options).map(entries),
        _ => a.inverse(options).map(entries),
    }
}

#[pyfunction]
pub(crate) fn exact_matrix(py: Python<'_>, n: usize, entries: Vec<Tree>, request: Request) -> PyResult<Vec<Tree>> {
    worker::run(py, request.4, move || {
        let a = Matrix::from_row_major(n, n, entries.into_iter().map(|tree| tree.0).collect())?;
        Ok(compute(a.try_into()?, &request)?.iter().map(|value| Tree(value.to_expr())).collect())
    })
}

/// The values or their phases, their logarithms if those are asked for, and whether all values fit in floats.
type Floats<'py, T> = (Bound<'py, PyArray1<T>>, Option<Bound<'py, PyArray1<f64>>>, bool);

fn stack<'py, T>(
    array: &PyReadonlyArray3<'py, T>,
    request: Request,
    log: bool,
    unwrap: fn(&Value) -> Option<Scaled<T>>,
) -> PyResult<Floats<'py, T>>
where
    T: Float + Element,
    AnyMatrix: TryFrom<Matrix<T>, Error = Error>,
{
    let (py, count, n, entries) = (array.py(), array.shape()[0], array.shape()[1], array.as_slice()?);
    let matrices: Vec<_> = (0..count).map(|k| entries[k * n * n..][..n * n].to_vec()).collect();
    let is_direct = request.0 == "pfaffian" && request.1 == "auto";
    let one = move |entries: Vec<T>, values: &mut Vec<Scaled<T>>| -> Result<()> {
        let a = Matrix::from_row_major(n, n, entries)?;
        match is_direct {
            true => values.push(pfaffian::parlett_reid(SkewMatrix::from_floats_within(a, request.5)?)?),
            false => values.extend(compute(a.try_into()?, &request)?.iter().filter_map(unwrap)),
        }
        Ok(())
    };
    let job = move || {
        let mut values = Vec::with_capacity(count);
        for (k, entries) in matrices.into_iter().enumerate() {
            let located = |error: Error| {
                if count > 1 { Error::new(error.kind(), format!("matrix {k} of the stack: {error}")) } else { error }
            };
            one(entries, &mut values).map_err(located)?;
        }
        Ok(values)
    };
    let values = match is_direct && count * n.max(16).pow(3) <= BRIEF {
        true => worker::run_here(py, job)?,
        false => worker::run(py, None, job)?,
    };
    let fits = log || values.iter().all(|x| (-1073..=1024).contains(&x.exponent()));
    let logs = log.then(|| PyArray1::from_iter(py, values.iter().map(Scaled::log_abs)));
    Ok((PyArray1::from_iter(py, values.iter().map(if log { Scaled::phase } else { Scaled::value })), logs, fits))
}

#[pyfunction]
pub(crate) fn real_stack(array: PyReadonlyArray3<'_, f64>, request: Request, log: bool) -> PyResult<Floats<'_, f64>> {
    stack(&array, request, log, |value| if let Value::Real(x) = value { Some(*x) } else { None })
}

#[pyfunction]
pub(crate) fn complex_stack(
    array: PyReadonlyArray3<'_, Complex64>,
    request: Request,
    log: bool,
) -> PyResult<Floats<'_, Complex64>> {
    stack(&array, request, log, |value| if let Value::Complex(z) = value { Some(*z) } else { None })
}
