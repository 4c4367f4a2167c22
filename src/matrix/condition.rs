//! Whether a product of pivots has lost most of its digits.
//!
//! In a balanced matrix a loss shows in pivots of very different sizes. Those may be harmless, as in a chain, so the
//! elimination is then run again on entries that are moved by about their rounding. All other input costs nothing.

use crate::budget;
use crate::error::Result;
use crate::ring::word::uniform;
use crate::ring::{Float, Scaled};

/// Pivots that are further apart than this are worth a second elimination.
const UNEVEN: f64 = 1e4;
/// A result with a larger relative error has lost most of its digits.
pub(crate) const LOST: f64 = 1e-7;

/// A product of pivots, with the sizes of the least and the greatest.
#[derive(Clone, Copy)]
pub(crate) struct Pivots<T> {
    pub(crate) product: Scaled<T>,
    least: f64,
    most: f64,
}

impl<T: Float> From<Scaled<T>> for Pivots<T> {
    fn from(product: Scaled<T>) -> Self {
        Self { product, least: f64::INFINITY, most: 0.0 }
    }
}

impl<T: Float> FromIterator<T> for Pivots<T> {
    fn from_iter<I: IntoIterator<Item = T>>(pivots: I) -> Self {
        let (mut all, mut plain) = (Self::from(Scaled::from(T::from(1.0))), T::from(1.0));
        for pivot in pivots {
            (all.least, all.most) = (all.least.min(pivot.size()), all.most.max(pivot.size()));
            match plain * pivot {
                next if (1e-250..1e250).contains(&next.size()) => plain = next,
                _ => (all.product, plain) = (all.product * plain.into() * pivot.into(), 1.0.into()),
            }
        }
        Self { product: all.product * plain.into(), ..all }
    }
}

impl<T: Float> Pivots<T> {
    /// Returns a product whose pivots may be as uneven as any.
    pub(crate) fn unknown(product: Scaled<T>) -> Self {
        Self { product, least: 0.0, most: 1.0 }
    }

    pub(crate) fn times(self, other: Self) -> Self {
        Self {
            product: self.product * other.product,
            least: self.least.min(other.least),
            most: self.most.max(other.most),
        }
    }

    pub(crate) fn shifted(self, exponent: i64) -> Self {
        Self { product: self.product.shifted(exponent), ..self }
    }

    pub(crate) fn are_even(&self) -> bool {
        are_even(self.least, self.most)
    }

    /// Returns the product, with a warning if it is far from what the elimination gives `again` after a [`nudge`].
    pub(crate) fn checked(self, again: impl FnOnce() -> Result<Self>) -> Result<Scaled<T>> {
        if !self.are_even() && self.product.mantissa() != T::ZERO {
            warn_if_lost(distance(self.product, again()?.product), "the matrix is ill-conditioned");
        }
        Ok(self.product)
    }
}

#[inline(always)]
pub(crate) fn are_even(least: f64, most: f64) -> bool {
    most <= UNEVEN * least
}

/// Moves the entry at a position by a few units in its last place.
pub(crate) fn nudge<T: Float>(position: usize, x: &mut T) {
    *x = *x * (1.0 + 8.0 * f64::EPSILON * (uniform(position as u64) - 0.5));
}

/// Returns the distance of b from a, relative to a.
pub(crate) fn distance<T: Float>(a: Scaled<T>, b: Scaled<T>) -> f64 {
    (b.shifted(-a.exponent()).value() - a.mantissa()).size() / a.mantissa().size()
}

pub(crate) fn warn_if_lost(error: f64, reason: &str) {
    let digits = match -error.log10() {
        _ if error <= LOST => return,
        count @ 1.5.. => format!("only about {count:.0} correct digits"),
        _ => "hardly a correct digit".into(),
    };
    budget::warn(format!("the result has {digits}, since {reason}; exact entries would keep them all"));
}
