//! The four Pfaffian calls of the C interface of PFAPACK (Wimmer, 2012), with its arguments and statuses.

use std::f64::consts::LN_10;
use std::ffi::{c_char, c_int};

use pfaff_core::ring::{Float, Scaled};
use pfaff_core::{SkewMatrix, pfaffian};

use crate::call::{Failure, Result, array, array_mut, count, run};

/// Returns the first letter of an argument as a capital, if it is one of two.
unsafe fn letter(position: c_int, text: *const c_char, allowed: [u8; 2]) -> Result<u8> {
    // SAFETY: a text that is not null has a first character.
    let first = unsafe { text.cast::<u8>().as_ref() }.map(u8::to_ascii_uppercase);
    let [one, other] = allowed.map(char::from);
    first
        .filter(|first| allowed.contains(first))
        .ok_or_else(|| Failure::argument(position, &format!("is neither {one} nor {other}")))
}

/// Returns the Pfaffian of one triangle, and the places for the result, which hold NaN so far.
///
/// The elimination keeps the matrix in its other triangle, which here is the caller's. So it works on a copy.
unsafe fn of_triangle<'a, T: Float>(
    (n, a): (c_int, *const T),
    (pf, places): (*mut T, usize),
    uplo: *const c_char,
    method: *const c_char,
) -> Result<(Scaled<T>, &'a mut [T])> {
    let n = count(1, n)?;
    // SAFETY: the pointers are as the header states.
    let (a, pf) = unsafe { (array(2, a, n, n)?, array_mut(3, pf, places, 1)?) };
    pf.fill(f64::NAN.into());
    let is_upper = unsafe { letter(4, uplo, *b"UL")? } == b'U';
    unsafe { letter(5, method, *b"PH")? };
    let upper = |i: usize, j: usize| if is_upper { a[j * n + i] } else { -a[i * n + j] };
    Ok((run(2, || pfaffian::parlett_reid(SkewMatrix::from_upper_floats(n, upper)?))?, pf))
}

pub(crate) unsafe fn skpfa<T: Float>(
    n: c_int,
    a: *const T,
    pf: *mut T,
    uplo: *const c_char,
    method: *const c_char,
) -> Result<()> {
    // SAFETY: the pointers are as the header states.
    let (value, pf) = unsafe { of_triangle((n, a), (pf, 1), uplo, method)? };
    pf[0] = value.value();
    match (f64::MIN_EXP.into()..=f64::MAX_EXP.into()).contains(&value.exponent()) {
        true => Ok(()),
        false => Err(Failure::limit("the Pfaffian is beyond the range of doubles; call skpf10 or pfaff_slogpf")),
    }
}

pub(crate) unsafe fn skpf10<T: Float>(
    n: c_int,
    a: *const T,
    pf: *mut T,
    uplo: *const c_char,
    method: *const c_char,
) -> Result<()> {
    // SAFETY: the pointers are as the header states.
    let (value, pf) = unsafe { of_triangle((n, a), (pf, 2), uplo, method)? };
    let (mantissa, tens) = in_base_ten(value);
    pf.copy_from_slice(&[mantissa, (tens as f64).into()]);
    Ok(())
}

/// Returns a mantissa whose size lies from 1 up to 10, and the power of ten. For 0 both are 0.
fn in_base_ten<T: Float>(value: Scaled<T>) -> (T, i64) {
    if value.log_abs().is_infinite() {
        return (0.0.into(), 0);
    }
    let ten = Scaled::from(T::from(10.0));
    let tens = (value.log_abs() / LN_10).floor() as i64;
    let mut power = Scaled::from(T::from(1.0));
    for bit in (0..i64::BITS).rev() {
        power = if tens.unsigned_abs() >> bit & 1 == 1 { power * power * ten } else { power * power };
    }
    let mantissa = if tens < 0 { value * power } else { value / power };
    // The logarithm may have been rounded across a power of ten.
    match mantissa.log_abs() {
        ..0.0 => ((mantissa * ten).value(), tens - 1),
        LN_10.. => ((mantissa / ten).value(), tens + 1),
        _ => (mantissa.value(), tens),
    }
}
