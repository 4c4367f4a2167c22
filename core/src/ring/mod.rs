//! Commutative rings, their capabilities, and the rings of numbers.
//!
//! A ring is a value that owns its context, and its elements are plain data. Implement [`Ring`] for a type of your
//! own, add the capabilities that it has, and run [`laws`] on it: `examples/own_ring.rs` does all three.

mod exact;
mod float;
#[doc(hidden)]
pub mod int;
pub mod laws;
mod modular;
#[doc(hidden)]
pub mod montgomery;
#[doc(hidden)]
pub mod rat;
mod scaled;
#[doc(hidden)]
pub mod word;

use std::fmt::Debug;
use std::ops::{Mul, Neg};

pub use exact::{Integers, Rationals};
#[doc(hidden)]
pub use float::vectorized;
pub use float::{Float, Floats};
pub use modular::{IntegersMod, PrimeField};
pub use scaled::Scaled;
#[doc(hidden)]
pub use scaled::ScaledFloats;

use crate::error::{Error, Result};

/// The sign of a term or a permutation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sign {
    /// +1
    Plus,
    /// -1
    Minus,
}

impl Sign {
    /// Returns (-1)^k.
    #[doc(hidden)]
    pub fn of_parity(k: usize) -> Self {
        if k.is_multiple_of(2) { Self::Plus } else { Self::Minus }
    }

    /// Returns the sign of the permutation that lists 0..n in this order.
    #[doc(hidden)]
    pub fn of_permutation(order: &[usize]) -> Self {
        let (mut order, mut swaps) = (order.to_vec(), 0);
        for i in 0..order.len() {
            while order[i] != i {
                let target = order[i];
                order.swap(i, target);
                swaps += 1;
            }
        }
        Self::of_parity(swaps)
    }

    #[doc(hidden)]
    pub fn value(self) -> i64 {
        if self == Self::Plus { 1 } else { -1 }
    }

    #[doc(hidden)]
    pub fn apply<R: Ring + ?Sized>(self, ring: &R, a: R::Element) -> R::Element {
        if self == Self::Plus { a } else { ring.neg(&a) }
    }
}

impl Mul for Sign {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self == other { Self::Plus } else { Self::Minus }
    }
}

impl Neg for Sign {
    type Output = Self;

    fn neg(self) -> Self {
        self * Self::Minus
    }
}

/// A commutative ring with 1.
pub trait Ring: Sync {
    /// The type of the ring's elements.
    type Element: Clone + Debug + Send + Sync + 'static;

    /// Returns the image of the integer `k`.
    fn integer(&self, k: i64) -> Self::Element;

    /// Returns a + b.
    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;

    /// Returns -a.
    fn neg(&self, a: &Self::Element) -> Self::Element;

    /// Returns a b.
    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;

    /// Returns whether a = 0.
    fn is_zero(&self, a: &Self::Element) -> bool;

    /// Returns 0.
    fn zero(&self) -> Self::Element {
        self.integer(0)
    }

    /// Returns 1.
    fn one(&self) -> Self::Element {
        self.integer(1)
    }

    /// Returns a - b.
    fn sub(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.add(a, &self.neg(b))
    }

    /// Returns whether a = b.
    fn equal(&self, a: &Self::Element, b: &Self::Element) -> bool {
        self.is_zero(&self.sub(a, b))
    }

    /// Returns a to the power `exponent`.
    fn pow(&self, a: &Self::Element, exponent: u32) -> Self::Element {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(self.one(), |power, bit| {
            let square = self.mul(&power, &power);
            if exponent >> bit & 1 == 1 { self.mul(&square, a) } else { square }
        })
    }

    /// Returns the sum of the signed products ± a b.
    ///
    /// The algorithms spend their time here. Override it if the ring can add many products faster than one by one.
    fn dot<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Self::Element, &'a Self::Element)>) -> Self::Element {
        terms.fold(self.zero(), |sum, (sign, a, b)| match sign {
            Sign::Plus => self.add(&sum, &self.mul(a, b)),
            Sign::Minus => self.sub(&sum, &self.mul(a, b)),
        })
    }

    /// Returns whether one [`dot`](Ring::dot) is costly enough to be worth handing to another thread.
    fn is_costly(&self) -> bool {
        false
    }

    /// Returns whether this is [`Floats`], for which the calls that name no algorithm take a stable one.
    #[doc(hidden)]
    fn is_floats(&self) -> bool {
        false
    }

    /// Returns the number of terms in an element. Tables of elements count it against the [`Budget`](crate::Budget).
    fn term_count(&self, _a: &Self::Element) -> usize {
        0
    }
}

/// A ring in which a multiple of a small integer can be divided by it: every Q-algebra, and Z.
pub trait DivideByInteger: Ring {
    /// Returns the one element b with k b = a, or `None` if there is none or more than one.
    fn divide_by_integer(&self, a: &Self::Element, k: u32) -> Option<Self::Element>;
}

/// An integral domain in which quotients can be found when they exist.
pub trait ExactDivision: Ring {
    /// Returns a / b, or `None` if b does not divide a.
    fn divide_exactly(&self, a: &Self::Element, b: &Self::Element) -> Option<Self::Element>;
}

/// A field.
pub trait Field: Ring {
    /// Returns 1 / a, or an error if a is zero.
    fn inverse(&self, a: &Self::Element) -> Result<Self::Element>;

    /// Returns how good a pivot the non-zero element is; elimination takes the highest.
    fn pivot_quality(&self, _a: &Self::Element) -> f64 {
        0.0
    }
}

/// A ring of functions of numbered coordinates.
pub trait Differentiate: Ring {
    /// Returns the derivative of `a` by the coordinate of that number.
    fn partial(&self, a: &Self::Element, coordinate: usize) -> Self::Element;
}

/// Returns a / k, or the error that an algorithm gives when the ring cannot divide.
#[doc(hidden)]
pub fn divide<R: DivideByInteger>(ring: &R, a: &R::Element, k: usize) -> Result<R::Element> {
    u32::try_from(k).ok().and_then(|k| ring.divide_by_integer(a, k)).ok_or_else(|| {
        Error::unsupported(format!("the algorithm divides by {k}, which this ring cannot do"))
            .with_help("use a division-free algorithm, or auto")
    })
}

/// Returns the position of the best non-zero pivot, the first among equals.
pub(crate) fn best_pivot<'a, R: Field, P>(ring: &R, entries: impl Iterator<Item = (P, &'a R::Element)>) -> Option<P> {
    let rated = entries.filter(|(_, a)| !ring.is_zero(a)).map(|(position, a)| (position, ring.pivot_quality(a)));
    rated.reduce(|best, next| if next.1 > best.1 { next } else { best }).map(|best| best.0)
}

/// Counts the terms in a table of elements, which together may have four times the budget of one.
#[derive(Default)]
pub(crate) struct Tally(std::sync::atomic::AtomicUsize);

impl Tally {
    pub(crate) fn add<R: Ring>(&self, ring: &R, a: R::Element) -> R::Element {
        if let terms @ 1.. = ring.term_count(&a) {
            crate::budget::check_terms(self.0.fetch_add(terms, std::sync::atomic::Ordering::Relaxed) / 4);
        }
        a
    }
}
