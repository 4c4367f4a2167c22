//! Floats with an exponent of their own, which neither overflow nor underflow.

use std::fmt;
use std::iter::{Product, Sum};
use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_complex::Complex64;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{DivideByInteger, Field, Float, Ring};
use crate::error::{Error, Result};

/// The number `mantissa` × 2^`exponent`.
///
/// ```
/// use pfaff_core::ring::Scaled;
///
/// let large = Scaled::from(1e200) * Scaled::from(-1e200);
/// assert_eq!(large.to_string(), "-1e400");
/// assert_eq!(large.phase(), -1.0);
/// assert_eq!(((large + large) / large).value(), 2.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scaled<T> {
    mantissa: T,
    exponent: i64,
}

impl<T: Float> Scaled<T> {
    #[inline]
    #[doc(hidden)]
    pub fn new(mantissa: T, exponent: i64) -> Self {
        if mantissa == T::ZERO {
            return Self { mantissa: T::ZERO, exponent: 0 };
        }
        let size = mantissa.size();
        let shift = if size.is_normal() { (size.to_bits() >> 52) as i64 - 1022 } else { libm::frexp(size).1.into() };
        Self { mantissa: mantissa.shifted(-shift), exponent: exponent + shift }
    }

    /// Returns the mantissa: 0, or a number whose larger part lies between 1/2 and 1 in size.
    pub fn mantissa(&self) -> T {
        self.mantissa
    }

    /// Returns the exponent of 2.
    pub fn exponent(&self) -> i64 {
        self.exponent
    }

    /// Returns the plain float, which is infinite or zero if the number is out of range.
    pub fn value(&self) -> T {
        self.mantissa.shifted(self.exponent)
    }

    /// Returns the number divided by its absolute value, or 0 for 0.
    pub fn phase(&self) -> T {
        if self.mantissa == T::ZERO { T::ZERO } else { self.mantissa.over(self.mantissa.modulus().into()) }
    }

    /// Returns the natural logarithm of the absolute value, which is -∞ for 0.
    pub fn log_abs(&self) -> f64 {
        match self.exponent {
            -1000..1000 => self.value().modulus().ln(),
            exponent => self.mantissa.modulus().ln() + exponent as f64 * std::f64::consts::LN_2,
        }
    }

    #[doc(hidden)]
    pub fn shifted(self, exponent: i64) -> Self {
        Self::new(self.mantissa, self.exponent + exponent)
    }

    /// Returns the real and the imaginary part.
    #[doc(hidden)]
    pub fn parts(&self) -> [Scaled<f64>; 2] {
        let z = self.mantissa.complex();
        [z.re, z.im].map(|part| Scaled::new(part, self.exponent))
    }
}

impl Scaled<f64> {
    #[doc(hidden)]
    pub fn of_rational(q: &BigRational) -> Self {
        if q.is_zero() {
            return 0.0.into();
        }
        let shift = q.numer().bits() as i64 - q.denom().bits() as i64;
        let near_one = BigRational::new_raw(q.numer() << (-shift).max(0), q.denom() << shift.max(0));
        Self::new(near_one.to_f64().unwrap_or(f64::NAN), shift)
    }

    /// Returns the decimal digits and, where one is needed, the power of ten.
    #[doc(hidden)]
    pub fn decimal(&self) -> (String, Option<i64>) {
        let (text, tens) = if (-1021..=1024).contains(&self.exponent) {
            (format!("{:?}", self.value()), 0)
        } else {
            // Divide by a power of ten known to 128 bits. Fifteen digits leave out the last bits of the rounding.
            let tens = (self.exponent as f64 * std::f64::consts::LOG10_2) as i64;
            let (mut power, mut twos) = (BigInt::from(1), 0);
            for bit in (0..u64::BITS).rev() {
                power = &power * &power * if tens.unsigned_abs() >> bit & 1 == 1 { 10 } else { 1 };
                let excess = power.bits().saturating_sub(128);
                (power, twos) = (power >> excess, 2 * twos + excess as i64);
            }
            let power = Self::new(power.abs().to_f64().unwrap_or(f64::NAN), twos);
            let near_one = match tens > 0 {
                true => *self / power,
                false => *self * power,
            };
            let rounded: f64 = format!("{:.14e}", near_one.value()).parse().unwrap_or(f64::NAN);
            (format!("{rounded:e}"), tens)
        };
        match text.split_once('e') {
            Some((digits, exponent)) => (digits.into(), Some(tens + exponent.parse::<i64>().unwrap_or(0))),
            None => (text, None),
        }
    }
}

impl Scaled<Complex64> {
    #[doc(hidden)]
    pub fn from_parts([re, im]: [Scaled<f64>; 2]) -> Self {
        let along = |part: Scaled<f64>, unit: Complex64| Self::new(unit * part.mantissa, part.exponent);
        along(re, 1.0.into()) + along(im, Complex64::I)
    }

    /// Returns it, or for real floats its real part.
    #[doc(hidden)]
    pub fn narrowed<T: Float>(self) -> Scaled<T> {
        Scaled::new(T::of_complex(self.mantissa), self.exponent)
    }
}

impl<T: Float> From<T> for Scaled<T> {
    fn from(value: T) -> Self {
        Self::new(value, 0)
    }
}

impl<T: Float> Mul for Scaled<T> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

/// As with plain floats, a quotient by zero is infinite or NaN.
impl<T: Float> Div for Scaled<T> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self::new(self.mantissa.over(other.mantissa), self.exponent).shifted(-other.exponent)
    }
}

impl<T: Float> Add for Scaled<T> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.mantissa == T::ZERO || other.mantissa == T::ZERO {
            return if self.mantissa == T::ZERO { other } else { self };
        }
        let top = self.exponent.max(other.exponent);
        Self::new(self.mantissa.shifted(self.exponent - top) + other.mantissa.shifted(other.exponent - top), top)
    }
}

impl<T: Float> Sub for Scaled<T> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<T: Float> Sum for Scaled<T> {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(T::ZERO.into(), Add::add)
    }
}

impl<T: Float> Product for Scaled<T> {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(T::from(1.0).into(), Mul::mul)
    }
}

/// Prints the shortest decimal that reads back the same, and 15 digits beyond the range of `f64`.
impl<T: Float> fmt::Display for Scaled<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [re, im] = self.parts().map(|part| match part.decimal() {
            (digits, Some(tens)) => format!("{digits}e{tens}"),
            (digits, None) => digits,
        });
        match im.strip_prefix('-') {
            _ if !T::COMPLEX => f.write_str(&re),
            Some(size) => write!(f, "{re} - {size}*I"),
            None => write!(f, "{re} + {im}*I"),
        }
    }
}

impl<T: Float> Neg for Scaled<T> {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mantissa: T::ZERO - self.mantissa, ..self }
    }
}

/// The field of scaled floats: slow, but safe at any magnitude.
pub struct ScaledFloats<T>(PhantomData<T>);

impl<T> ScaledFloats<T> {
    #[doc(hidden)]
    pub const fn new() -> Self {
        Self(PhantomData)
    }
}

impl<T: Float> Ring for ScaledFloats<T> {
    type Element = Scaled<T>;

    fn integer(&self, k: i64) -> Scaled<T> {
        T::from(k as f64).into()
    }

    fn add(&self, a: &Scaled<T>, b: &Scaled<T>) -> Scaled<T> {
        *a + *b
    }

    fn neg(&self, a: &Scaled<T>) -> Scaled<T> {
        -*a
    }

    fn mul(&self, a: &Scaled<T>, b: &Scaled<T>) -> Scaled<T> {
        *a * *b
    }

    fn is_zero(&self, a: &Scaled<T>) -> bool {
        a.mantissa == T::ZERO
    }
}

impl<T: Float> DivideByInteger for ScaledFloats<T> {
    fn divide_by_integer(&self, a: &Scaled<T>, k: u32) -> Option<Scaled<T>> {
        (k != 0).then(|| Scaled::new(a.mantissa.over(f64::from(k).into()), a.exponent))
    }
}

impl<T: Float> Field for ScaledFloats<T> {
    fn inverse(&self, a: &Scaled<T>) -> Result<Scaled<T>> {
        if self.is_zero(a) {
            return Err(Error::division_by_zero());
        }
        Ok(Scaled::new(T::from(1.0).over(a.mantissa), -a.exponent))
    }

    fn pivot_quality(&self, a: &Scaled<T>) -> f64 {
        a.exponent as f64 + a.mantissa.size()
    }
}
