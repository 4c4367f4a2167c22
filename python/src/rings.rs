//! Matrices of any Python objects that add, subtract, multiply and compare.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use pfaff::pfaffian::{self, Symplectic};
use pfaff::ring::Ring;
use pfaff::{Algorithm, Budget, Error, ErrorKind, Matrix, Result, SkewMatrix, charpoly};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::matrices::Request;
use crate::worker;

/// The objects need have no 0 and no 1, so those stay apart.
#[derive(Clone)]
enum Element {
    Whole(i64),
    Object(Arc<Py<PyAny>>),
}

/// The ring of the objects. The first exception is kept, and cancels the work.
struct Objects {
    budget: Budget,
    failure: Mutex<Option<PyErr>>,
}

type Object<'py> = Bound<'py, PyAny>;

impl Element {
    fn bind<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        match self {
            Self::Whole(k) => k.into_bound_py_any(py),
            Self::Object(x) => Ok(x.bind(py).clone()),
        }
    }
}

impl fmt::Debug for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Python::attach(|py| self.bind(py).map_or(Ok(()), |x| write!(f, "{x}")))
    }
}

impl Objects {
    fn ask<T>(
        &self,
        [a, b]: [&Element; 2],
        job: impl for<'py> Fn(Object<'py>, Object<'py>) -> PyResult<T>,
    ) -> Option<T> {
        let answer = Python::attach(|py| py.check_signals().and_then(|()| job(a.bind(py)?, b.bind(py)?)));
        let fail = |error| {
            self.failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
            self.budget.cancel();
        };
        answer.map_err(fail).ok()
    }

    fn operate(
        &self,
        pair: [&Element; 2],
        job: impl for<'py> Fn(Object<'py>, Object<'py>) -> PyResult<Object<'py>>,
    ) -> Element {
        self.ask(pair, |a, b| Ok(Element::Object(job(a, b)?.unbind().into()))).unwrap_or(Element::Whole(0))
    }
}

impl Ring for Objects {
    type Element = Element;

    fn integer(&self, k: i64) -> Element {
        Element::Whole(k)
    }

    fn add(&self, a: &Element, b: &Element) -> Element {
        match (a, b) {
            (Element::Whole(0), x) | (x, Element::Whole(0)) => x.clone(),
            _ => self.operate([a, b], |a, b| a.add(b)),
        }
    }

    fn sub(&self, a: &Element, b: &Element) -> Element {
        match (a, b) {
            (x, Element::Whole(0)) => x.clone(),
            (Element::Whole(0), x) => self.neg(x),
            _ => self.operate([a, b], |a, b| a.sub(b)),
        }
    }

    fn neg(&self, a: &Element) -> Element {
        match a {
            Element::Whole(k) => Element::Whole(-k),
            _ => self.operate([a, a], |a, b| if a.hasattr("__neg__")? { a.neg() } else { a.sub(&b)?.sub(b) }),
        }
    }

    fn mul(&self, a: &Element, b: &Element) -> Element {
        match (a, b) {
            (Element::Whole(0), _) | (_, Element::Whole(0)) => Element::Whole(0),
            (Element::Whole(1), x) | (x, Element::Whole(1)) => x.clone(),
            (Element::Whole(-1), x) | (x, Element::Whole(-1)) => self.neg(x),
            _ => self.operate([a, b], |a, b| a.mul(b)),
        }
    }

    /// An object is never skipped as a zero, since O(t) equals 0 too. Zeros that are exact come as the integer.
    fn is_zero(&self, a: &Element) -> bool {
        matches!(a, Element::Whole(0))
    }
}

fn compute(ring: &Objects, a: Matrix<Element>, request: &Request) -> Result<Vec<Element>> {
    use Algorithm::*;
    // Python has checked that the matrix is skew, where it needs to be.
    let skew = || SkewMatrix::from_upper(ring, a.rows(), |i, j| a[(i, j)].clone());
    let j = if request.halves { Symplectic::Halves } else { Symplectic::Pairs };
    Ok(match (request.job.as_str(), request.algorithm.parse()?) {
        ("pfaffian", Auto) => vec![pfaffian::without_division(ring, &skew())?],
        ("pfaffian", DivisionFree) => vec![pfaffian::division_free(ring, &skew())?],
        ("pfaffian", Expansion) => vec![pfaffian::expansion(ring, &skew())?],
        ("pfaffian", Matchings) => vec![pfaffian::matchings(ring, &skew())?],
        ("pfaffian_adjugate", Auto | DivisionFree) => pfaffian::division_free_adjugate(ring, &skew())?.into_row_major(),
        ("pfaffian_characteristic_polynomial", Auto | DivisionFree) => {
            pfaffian::division_free_polynomial(ring, &skew(), j)?
        }
        ("determinant", Auto) => vec![charpoly::determinant(ring, &a)?],
        ("characteristic_polynomial", Auto | DivisionFree | Berkowitz) => charpoly::berkowitz(ring, &a)?,
        ("adjugate", Auto | DivisionFree | Berkowitz) => charpoly::division_free_adjugate(ring, &a)?.into_row_major(),
        (_, other) => {
            let cause = format!("the algorithm {other} cannot serve entries of this type\nhelp: use auto");
            return Err(Error::new(ErrorKind::Unsupported, cause));
        }
    })
}

#[pyfunction]
pub(crate) fn in_own_ring<'py>(
    py: Python<'py>,
    n: usize,
    entries: Vec<Object<'py>>,
    request: Request,
) -> PyResult<Vec<Object<'py>>> {
    let ring = Objects { budget: Budget::default(), failure: Mutex::default() };
    let element = |x: Object| match x.is_exact_instance_of::<pyo3::types::PyInt>().then(|| x.extract().ok()).flatten() {
        Some(k @ -1..=1) => Element::Whole(k),
        _ => Element::Object(x.unbind().into()),
    };
    let entries = entries.into_iter().map(element).collect();
    let values = ring.budget.run(|| compute(&ring, Matrix::from_row_major(n, n, entries)?, &request));
    match ring.failure.into_inner().unwrap_or_else(PoisonError::into_inner) {
        Some(failure) => Err(failure),
        None => values.map_err(|error| worker::exception(py, &error))?.iter().map(|x| x.bind(py)).collect(),
    }
}
