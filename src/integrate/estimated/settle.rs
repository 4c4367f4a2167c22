//! The limit of a family of integrals as a distance tends to 0, from the values at which it settles.

use crate::{Error, ErrorKind, Expr, Integral, Result};

/// The distances are 2 to the minus these. Each is half as large again, so the last change outweighs all later ones
/// even where the limit is reached as slowly as by a logarithm.
const EXPONENTS: [i64; 7] = [4, 6, 9, 13, 20, 30, 45];
/// The first distance at which the values may count as settled.
const FIRST_TRUSTED: i64 = 13;

/// Returns the last value that could be computed, with a multiple of its change as a further error.
pub(crate) fn settled(tolerance: f64, at: &dyn Fn(&Expr) -> Result<Integral>) -> Result<Integral> {
    let (mut last, mut change, mut failure) = (None::<Integral>, f64::INFINITY, None);
    for k in EXPONENTS {
        match at(&Expr::ratio(1, 1 << k)) {
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) => failure = Some(error),
            // Rounding has taken over.
            Ok(value) if value.error() > Some(change.max(tolerance)) => break,
            Ok(value) => {
                change = last.map_or(Ok(change), |last| Ok((last.floats()?[0] - value.floats()?[0]).abs()))?;
                last = Some(value);
            }
        }
        if change.is_finite() && failure.take().is_some() || k >= FIRST_TRUSTED && 3.0 * change < tolerance {
            break;
        }
    }
    last.filter(|_| change < 0.05).map(|last| last.off_by(3.0 * change)).ok_or_else(|| {
        failure.unwrap_or_else(|| {
            Error::new(ErrorKind::Divergent, "the boundary term did not converge")
                .estimated()
                .with_help("cut the region before this face")
        })
    })
}
