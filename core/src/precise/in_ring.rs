//! The calls for any ring that name no algorithm. Their recursions are unstable in floats, so those come here.

use std::any::Any;

use num_complex::Complex64;

use super::{doubles, of_stored};
use crate::matrix::condition::plain;
use crate::matrix::job::Job;
use crate::matrix::tolerance::check_finite;
use crate::pfaffian::Symplectic;
use crate::ring::{Float, Ring};
use crate::{Matrix, Result, SkewMatrix, budget};

/// Returns the values of the job if the ring is one of floats.
pub(crate) fn values<R: Ring>(
    ring: &R,
    job: Job,
    symplectic: Symplectic,
    a: &Matrix<R::Element>,
) -> Result<Option<Vec<R::Element>>> {
    if !ring.is_floats() {
        return Ok(None);
    }
    Ok(of_any(job, symplectic, a)?.and_then(|values| values.downcast().ok()).map(|values| *values))
}

/// Like [`values`], for a job with one value.
pub(crate) fn scalar<R: Ring>(ring: &R, job: Job, a: &Matrix<R::Element>) -> Result<Option<R::Element>> {
    Ok(values(ring, job, Symplectic::Pairs, a)?.and_then(|mut values| values.pop()))
}

/// Like [`values`], for a job that gives a matrix.
pub(crate) fn matrix<R: Ring>(ring: &R, job: Job, a: &Matrix<R::Element>) -> Result<Option<Matrix<R::Element>>> {
    Ok(values(ring, job, Symplectic::Pairs, a)?.map(|values| a.with_entries(values)))
}

/// Like [`values`], for a job that gives a skew matrix.
pub(crate) fn skew<R: Ring>(ring: &R, job: Job, a: &Matrix<R::Element>) -> Result<Option<SkewMatrix<R::Element>>> {
    Ok(matrix(ring, job, a)?.map(|x| SkewMatrix::from_upper(ring, x.rows(), |i, j| x[(i, j)].clone())))
}

/// It is not generic, so that the eliminations are not compiled for each ring.
fn of_any(job: Job, symplectic: Symplectic, a: &dyn Any) -> Result<Option<Box<dyn Any>>> {
    if let Some(a) = a.downcast_ref::<Matrix<f64>>() {
        return of_floats(job, symplectic, a).map(Some);
    }
    a.downcast_ref::<Matrix<Complex64>>().map(|a| of_floats(job, symplectic, a)).transpose()
}

fn of_floats<T: Float>(job: Job, symplectic: Symplectic, a: &Matrix<T>) -> Result<Box<dyn Any>> {
    a.square_size()?;
    check_finite(a)?;
    let values = budget::guard(|| match doubles::first(job, &mut a.clone())? {
        Some(first) if first.is_right() => Ok(first.values),
        first => of_stored(job, symplectic, a, first),
    })?;
    Ok(Box::new(plain(job, &values)?))
}
