//! One call from C: its arguments, its threads, and the status that no panic gets past.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::slice;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pfaff_core::{Budget, Error, ErrorKind};

const NOT_SKEW: c_int = 1;
const SINGULAR: c_int = 2;
const LIMIT: c_int = 3;
const INTERNAL: c_int = 4;

static IS_SERIAL: AtomicBool = AtomicBool::new(false);

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// A status other than 0, with its cause.
pub(crate) struct Failure {
    status: c_int,
    message: String,
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    /// Arguments count from 1.
    pub(crate) fn argument(position: c_int, fault: &str) -> Self {
        Self { status: -position, message: format!("argument {position} {fault}") }
    }

    pub(crate) fn limit(message: &str) -> Self {
        Self { status: LIMIT, message: message.into() }
    }

    /// Returns the failure for an error, given the argument that holds the entries.
    pub(crate) fn of_error(error: &Error, entries: c_int) -> Self {
        let status = match error.kind() {
            ErrorKind::Invalid => -entries,
            ErrorKind::NotSkew => NOT_SKEW,
            ErrorKind::Singular => SINGULAR,
            ErrorKind::Limit => LIMIT,
            _ => INTERNAL,
        };
        Self { status, message: error.message().into() }
    }
}

/// Runs a call, and keeps the cause if it fails.
pub(crate) fn status(call: impl FnOnce() -> Result<()>) -> c_int {
    let failure = match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(())) => return 0,
        Ok(Err(failure)) => failure,
        Err(_) => Failure { status: INTERNAL, message: "pfaff has a fault; please report the input".into() },
    };
    // A thread that is ending has no place for the cause any more.
    let _ = LAST_ERROR.try_with(|last| last.replace(CString::new(failure.message).unwrap_or_default()));
    failure.status
}

/// Runs a job of the core, given the argument that holds its entries.
pub(crate) fn run<T>(entries: c_int, job: impl FnOnce() -> pfaff_core::Result<T>) -> Result<T> {
    let budget = if IS_SERIAL.load(Relaxed) { Budget::default().on_one_thread() } else { Budget::default() };
    budget.run(job).map_err(|error| Failure::of_error(&error, entries))
}

pub(crate) fn count(position: c_int, n: c_int) -> Result<usize> {
    usize::try_from(n).map_err(|_| Failure::argument(position, "is negative"))
}

fn length<T>(position: c_int, pointer: *const T, rows: usize, columns: usize) -> Result<usize> {
    match rows.checked_mul(columns).filter(|length| *length <= isize::MAX as usize / size_of::<T>()) {
        None => Err(Failure::limit("the matrix is beyond the limit of the memory")),
        Some(1..) if pointer.is_null() => Err(Failure::argument(position, "is null")),
        Some(length) => Ok(length),
    }
}

/// Returns the entries of an array. One without entries may be null.
pub(crate) unsafe fn array<'a, T>(position: c_int, pointer: *const T, rows: usize, columns: usize) -> Result<&'a [T]> {
    Ok(match length(position, pointer, rows, columns)? {
        0 => &[],
        // SAFETY: the pointer is not null, so the caller vouches for that many entries.
        length => unsafe { slice::from_raw_parts(pointer, length) },
    })
}

/// Like [`array`], for one that is written.
pub(crate) unsafe fn array_mut<'a, T>(
    position: c_int,
    pointer: *mut T,
    rows: usize,
    columns: usize,
) -> Result<&'a mut [T]> {
    Ok(match length(position, pointer, rows, columns)? {
        0 => &mut [],
        // SAFETY: as above.
        length => unsafe { slice::from_raw_parts_mut(pointer, length) },
    })
}

/// Returns the one value behind a pointer.
pub(crate) unsafe fn value_mut<'a, T>(position: c_int, pointer: *mut T) -> Result<&'a mut T> {
    // SAFETY: the caller vouches for a pointer that is not null.
    unsafe { pointer.as_mut() }.ok_or_else(|| Failure::argument(position, "is null"))
}

#[unsafe(no_mangle)]
pub extern "C" fn pfaff_one_thread(on: c_int) {
    IS_SERIAL.store(on != 0, Relaxed);
}

#[unsafe(no_mangle)]
pub extern "C" fn pfaff_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}
