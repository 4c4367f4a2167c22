//! The updater behind a pointer.

use std::ffi::c_int;

use pfaff_core::pfaffian::Number;
use pfaff_core::ring::Float;
use pfaff_core::{PfaffianUpdater, SkewMatrix};

use crate::call::{Failure, Result, array, array_mut, count, run, value_mut};
use crate::matrix::transposed;

unsafe fn borrowed<'a, T>(updater: *const PfaffianUpdater<T>) -> Result<&'a PfaffianUpdater<T>> {
    // SAFETY: a pointer that is not null comes from `new`.
    unsafe { updater.as_ref() }.ok_or_else(|| Failure::argument(1, "is null"))
}

/// Returns the indices and the new values of k columns of n entries, which are the arguments from 2 to 4.
unsafe fn change<'a, T>(n: usize, k: c_int, columns: *const c_int, values: *const T) -> Result<(Vec<usize>, &'a [T])> {
    let k = count(2, k)?;
    let mut indices = Vec::new();
    // SAFETY: this is the length that the header states.
    for &column in unsafe { array(3, columns, k, 1)? } {
        let index = usize::try_from(column).ok().filter(|index| *index < n && !indices.contains(index));
        indices.push(index.ok_or_else(|| Failure::argument(3, "repeats a column, or names one outside the matrix"))?);
    }
    // SAFETY: so is this.
    Ok((indices, unsafe { array(4, values, n, k)? }))
}

pub(crate) unsafe fn new<T: Float + Number>(
    n: c_int,
    a: *const T,
    updater: *mut *mut PfaffianUpdater<T>,
) -> Result<()> {
    let n = count(1, n)?;
    // SAFETY: these are the lengths that the header states.
    let (a, updater) = unsafe { (array(2, a, n, n)?, value_mut(3, updater)?) };
    *updater = std::ptr::null_mut();
    *updater = Box::into_raw(Box::new(run(2, || PfaffianUpdater::new(SkewMatrix::from_slice(n, a)?))?));
    Ok(())
}

pub(crate) unsafe fn ratio<T: Float>(
    updater: *const PfaffianUpdater<T>,
    k: c_int,
    columns: *const c_int,
    values: *const T,
    ratio: *mut T,
) -> Result<()> {
    // SAFETY: the pointers are as the header states.
    let updater = unsafe { borrowed(updater)? };
    let (columns, values) = unsafe { change(updater.matrix().rows(), k, columns, values)? };
    let ratio = unsafe { value_mut(5, ratio)? };
    *ratio = run(4, || updater.ratio(&columns, values))?;
    Ok(())
}

pub(crate) unsafe fn accept<T: Float>(
    updater: *mut PfaffianUpdater<T>,
    k: c_int,
    columns: *const c_int,
    values: *const T,
    ratio: *mut T,
) -> Result<()> {
    // SAFETY: the pointers are as the header states.
    let updater = unsafe { value_mut(1, updater)? };
    let (columns, values) = unsafe { change(updater.matrix().rows(), k, columns, values)? };
    let ratio = unsafe { value_mut(5, ratio)? };
    *ratio = run(4, || updater.accept(&columns, values))?;
    Ok(())
}

pub(crate) unsafe fn slogpf<T: Float>(
    updater: *const PfaffianUpdater<T>,
    phase: *mut T,
    log_abs: *mut f64,
) -> Result<()> {
    // SAFETY: the pointers are as the header states.
    let (updater, phase, log_abs) = unsafe { (borrowed(updater)?, value_mut(2, phase)?, value_mut(3, log_abs)?) };
    let value = transposed(updater.pfaffian(), updater.matrix().rows());
    (*phase, *log_abs) = (value.phase(), value.log_abs());
    Ok(())
}

pub(crate) unsafe fn inverse<T: Float>(updater: *const PfaffianUpdater<T>, inverse: *mut T) -> Result<()> {
    // SAFETY: the pointers are as the header states.
    let updater = unsafe { borrowed(updater)? };
    let n = updater.matrix().rows();
    let inverse = unsafe { array_mut(2, inverse, n, n)? };
    inverse.copy_from_slice(&run(1, || Ok(updater.inverse()))?.into_row_major());
    Ok(())
}

pub(crate) unsafe fn free<T>(updater: *mut PfaffianUpdater<T>) -> Result<()> {
    if !updater.is_null() {
        // SAFETY: it comes from `new`, and the caller does not use it again.
        drop(unsafe { Box::from_raw(updater) });
    }
    Ok(())
}
