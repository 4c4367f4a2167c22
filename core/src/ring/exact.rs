//! The integers and the rationals.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::Zero;

use super::{DivideByInteger, ExactDivision, Field, Ring};
use crate::error::{Error, Result};

/// The ring Z, on [`BigInt`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Integers;

/// The field Q, on [`BigRational`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Rationals;

macro_rules! ring_from_operators {
    ($ring:ty, $element:ty) => {
        impl Ring for $ring {
            type Element = $element;

            fn integer(&self, k: i64) -> $element {
                BigInt::from(k).into()
            }

            fn add(&self, a: &$element, b: &$element) -> $element {
                a + b
            }

            fn sub(&self, a: &$element, b: &$element) -> $element {
                a - b
            }

            fn neg(&self, a: &$element) -> $element {
                -a
            }

            fn mul(&self, a: &$element, b: &$element) -> $element {
                a * b
            }

            fn is_zero(&self, a: &$element) -> bool {
                a.is_zero()
            }
        }

        impl DivideByInteger for $ring {
            fn divide_by_integer(&self, a: &$element, k: u32) -> Option<$element> {
                self.divide_exactly(a, &self.integer(k.into()))
            }
        }
    };
}

ring_from_operators!(Integers, BigInt);
ring_from_operators!(Rationals, BigRational);

impl ExactDivision for Integers {
    fn divide_exactly(&self, a: &BigInt, b: &BigInt) -> Option<BigInt> {
        let (quotient, remainder) = (!b.is_zero()).then(|| a.div_rem(b))?;
        remainder.is_zero().then_some(quotient)
    }
}

impl ExactDivision for Rationals {
    fn divide_exactly(&self, a: &BigRational, b: &BigRational) -> Option<BigRational> {
        (!b.is_zero()).then(|| a / b)
    }
}

impl Field for Rationals {
    fn inverse(&self, a: &BigRational) -> Result<BigRational> {
        if a.is_zero() { Err(Error::division_by_zero()) } else { Ok(a.recip()) }
    }

    fn pivot_quality(&self, a: &BigRational) -> f64 {
        -((a.numer().bits() + a.denom().bits()) as f64)
    }
}
