//! The C interface, which `include/pfaff.h` documents. Each pointer must be null, or valid for what the header says.
//!
//! C's callers store a matrix by columns, and the core reads those as rows. So it sees Aᵀ, whose Pfaffian is (-1)^(n/2)
//! times that of A, whose rows are the columns of A, and whose inverse by rows is that of A by columns.

#![expect(clippy::missing_safety_doc, reason = "the header states the contract of all functions")]

mod call;
mod matrix;
mod pfapack;
mod updater;

use std::ffi::{c_char, c_int};

use pfaff_core::{Complex64, PfaffianUpdater};

pub use call::{pfaff_last_error, pfaff_one_thread};

/// Exports a generic function under one name for real and one for complex numbers, which are `T` in its arguments.
macro_rules! export {
    ($($real:ident, $complex:ident = $function:path, ($($argument:ident: $type:ty),*);)*) => {
        pub mod real {
            use super::*;
            type T = f64;
            $(export!(@one $real, $function, $($argument: $type),*);)*
        }

        pub mod complex {
            use super::*;
            type T = Complex64;
            $(export!(@one $complex, $function, $($argument: $type),*);)*
        }
    };
    (@one $name:ident, $function:path, $($argument:ident: $type:ty),*) => {
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $name($($argument: $type),*) -> c_int {
            // SAFETY: the caller keeps the contract of the header.
            call::status(|| unsafe { $function($($argument),*) })
        }
    };
}

export! {
    pfaff_slogpf_d, pfaff_slogpf_z = matrix::slogpf, (n: c_int, a: *mut T, phase: *mut T, log_abs: *mut f64);
    pfaff_inverse_d, pfaff_inverse_z = matrix::inverse, (n: c_int, a: *mut T);

    pfaff_updater_new_d, pfaff_updater_new_z = updater::new,
        (n: c_int, a: *const T, updater: *mut *mut PfaffianUpdater<T>);
    pfaff_updater_ratio_d, pfaff_updater_ratio_z = updater::ratio,
        (updater: *const PfaffianUpdater<T>, k: c_int, columns: *const c_int, values: *const T, ratio: *mut T);
    pfaff_updater_accept_d, pfaff_updater_accept_z = updater::accept,
        (updater: *mut PfaffianUpdater<T>, k: c_int, columns: *const c_int, values: *const T, ratio: *mut T);
    pfaff_updater_slogpf_d, pfaff_updater_slogpf_z = updater::slogpf,
        (updater: *const PfaffianUpdater<T>, phase: *mut T, log_abs: *mut f64);
    pfaff_updater_inverse_d, pfaff_updater_inverse_z = updater::inverse,
        (updater: *const PfaffianUpdater<T>, inverse: *mut T);
    pfaff_updater_free_d, pfaff_updater_free_z = updater::free, (updater: *mut PfaffianUpdater<T>);

    skpfa_d, skpfa_z = pfapack::skpfa, (n: c_int, a: *const T, pf: *mut T, uplo: *const c_char, method: *const c_char);
    skpf10_d, skpf10_z = pfapack::skpf10, (n: c_int, a: *const T, pf: *mut T, uplo: *const c_char, method: *const c_char);
}
