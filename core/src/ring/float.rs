//! Real and complex floating-point numbers.

use std::fmt::{Debug, Display};
use std::marker::PhantomData;
use std::ops::{Add, Mul, Neg, Sub};

use num_complex::Complex64;

use super::{DivideByInteger, Field, Ring};
use crate::error::{Error, Result};

/// `f64` or [`Complex64`]. The trait is sealed.
pub trait Float: sealed::Operations {}

impl Float for f64 {}
impl Float for Complex64 {}

mod sealed {
    use super::*;

    pub trait Operations:
        Copy
        + Debug
        + Display
        + PartialEq
        + From<f64>
        + Add<Output = Self>
        + Sub<Output = Self>
        + Mul<Output = Self>
        + Mul<f64, Output = Self>
        + Neg<Output = Self>
        + bytemuck::Pod
        + faer::traits::ComplexField
        + 'static
    {
        const ZERO: Self;
        const COMPLEX: bool;

        /// Returns the larger of |re| and |im|: a norm that is cheap and cannot overflow.
        fn size(self) -> f64;
        fn modulus(self) -> f64;
        fn complex(self) -> Complex64;
        /// Returns the complex number, or its real part.
        fn of_complex(z: Complex64) -> Self;
        fn conjugated(self) -> Self;
        fn finite(self) -> bool;
        /// Returns the quotient, with no overflow on the way.
        fn over(self, divisor: Self) -> Self;
        /// Returns the number times 2^`exponent`.
        fn shifted(self, exponent: i64) -> Self;
    }

    impl Operations for f64 {
        const ZERO: Self = 0.0;
        const COMPLEX: bool = false;

        #[inline(always)]
        fn size(self) -> f64 {
            self.abs()
        }

        fn modulus(self) -> f64 {
            self.abs()
        }

        #[inline(always)]
        fn complex(self) -> Complex64 {
            self.into()
        }

        fn of_complex(z: Complex64) -> Self {
            z.re
        }

        fn conjugated(self) -> Self {
            self
        }

        #[inline(always)]
        fn finite(self) -> bool {
            self.is_finite()
        }

        #[inline(always)]
        fn over(self, divisor: Self) -> Self {
            self / divisor
        }

        #[inline]
        fn shifted(self, exponent: i64) -> Self {
            match exponent {
                -1022..=1023 => self * Self::from_bits(((1023 + exponent) as u64) << 52),
                _ => libm::ldexp(self, exponent.clamp(-5000, 5000) as i32),
            }
        }
    }

    impl Operations for Complex64 {
        const ZERO: Self = Complex64::new(0.0, 0.0);
        const COMPLEX: bool = true;

        #[inline(always)]
        fn size(self) -> f64 {
            self.re.abs().max(self.im.abs())
        }

        fn modulus(self) -> f64 {
            self.norm()
        }

        #[inline(always)]
        fn complex(self) -> Complex64 {
            self
        }

        fn of_complex(z: Complex64) -> Self {
            z
        }

        fn conjugated(self) -> Self {
            Self::new(self.re, -self.im)
        }

        #[inline(always)]
        fn finite(self) -> bool {
            self.re.is_finite() & self.im.is_finite()
        }

        #[inline(always)]
        fn over(self, divisor: Self) -> Self {
            let size = divisor.size();
            (self / size) * (divisor / size).inv()
        }

        fn shifted(self, exponent: i64) -> Self {
            Self::new(self.re.shifted(exponent), self.im.shifted(exponent))
        }
    }
}

/// The real or the complex floats as a field, which they are up to rounding.
///
/// A call that names no algorithm, such as [`pfaffian::adjugate`](crate::pfaffian::adjugate), gives 6 right digits or
/// more in them. One that does, such as [`pfaffian::faddeev`](crate::pfaffian::faddeev), runs just that in doubles.
#[derive(Clone, Copy, Debug, Default)]
pub struct Floats<T>(PhantomData<T>);

impl<T: Float> Floats<T> {
    /// Returns the field of floats of type `T`.
    pub const fn new() -> Self {
        Self(PhantomData)
    }
}

impl<T: Float> Ring for Floats<T> {
    type Element = T;

    fn integer(&self, k: i64) -> T {
        T::from(k as f64)
    }

    fn add(&self, a: &T, b: &T) -> T {
        *a + *b
    }

    fn sub(&self, a: &T, b: &T) -> T {
        *a - *b
    }

    fn neg(&self, a: &T) -> T {
        -*a
    }

    fn mul(&self, a: &T, b: &T) -> T {
        *a * *b
    }

    fn is_zero(&self, a: &T) -> bool {
        *a == T::ZERO
    }

    fn is_floats(&self) -> bool {
        true
    }
}

impl<T: Float> DivideByInteger for Floats<T> {
    fn divide_by_integer(&self, a: &T, k: u32) -> Option<T> {
        (k != 0).then(|| a.over(f64::from(k).into()))
    }
}

impl<T: Float> Field for Floats<T> {
    fn inverse(&self, a: &T) -> Result<T> {
        if self.is_zero(a) { Err(Error::division_by_zero()) } else { Ok(self.one().over(*a)) }
    }

    fn pivot_quality(&self, a: &T) -> f64 {
        a.size()
    }
}

/// Runs `job` compiled for the widest vector instructions of this processor. Only inlined code gains.
#[inline(always)]
pub fn vectorized<T>(job: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(job)
}
