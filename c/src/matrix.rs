//! The Pfaffian and the inverse of a whole matrix.

use std::ffi::c_int;

use pfaff_core::SkewMatrix;
use pfaff_core::pfaffian::{self, Number};
use pfaff_core::ring::{Float, Scaled};

use crate::call::{Result, array_mut, count, run, value_mut};

/// Returns the Pfaffian of a matrix of n rows, given that of its transpose.
pub(crate) fn transposed<T: Float>(pfaffian: Scaled<T>, n: usize) -> Scaled<T> {
    if n % 4 == 2 { -pfaffian } else { pfaffian }
}

pub(crate) unsafe fn slogpf<T: Float>(n: c_int, a: *mut T, phase: *mut T, log_abs: *mut f64) -> Result<()> {
    let n = count(1, n)?;
    // SAFETY: these are the lengths that the header states.
    let (a, phase, log_abs) = unsafe { (array_mut(2, a, n, n)?, value_mut(3, phase)?, value_mut(4, log_abs)?) };
    let value = transposed(run(2, || pfaffian::in_place(n, a))?, n);
    (*phase, *log_abs) = (value.phase(), value.log_abs());
    Ok(())
}

pub(crate) unsafe fn inverse<T: Float + Number>(n: c_int, a: *mut T) -> Result<()> {
    let n = count(1, n)?;
    // SAFETY: this is the length that the header states.
    let a = unsafe { array_mut(2, a, n, n)? };
    let inverse = run(2, || SkewMatrix::from_slice(n, a)?.inverse())?;
    a.copy_from_slice(&inverse.into_row_major());
    Ok(())
}
