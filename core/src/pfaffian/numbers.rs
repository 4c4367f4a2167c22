//! The plain calls for numbers, which need no ring and no choice of an algorithm.

use num_bigint::BigInt;
use num_complex::Complex64;
use num_rational::BigRational;

use super::{multimodular, multimodular_rational, parlett_reid};
use crate::matrix::{SkewMatrix, copy};
use crate::ring::{Integers, Rationals, Scaled};
use crate::{Matrix, Result, budget, memory};

/// `f64`, [`Complex64`], `i64`, [`BigInt`] or [`BigRational`].
pub trait Number: Clone {
    /// A type that holds every Pfaffian of such numbers: [`Scaled`] for floats, and [`BigInt`] for integers.
    type Pfaffian;

    #[doc(hidden)]
    fn skew(a: Matrix<Self>) -> Result<SkewMatrix<Self>>;

    #[doc(hidden)]
    fn pfaffian(a: &SkewMatrix<Self>) -> Result<Self::Pfaffian>;
}

impl<T: Number> SkewMatrix<T> {
    /// Returns the matrix of n rows that follow each other in `entries`.
    ///
    /// It is an error if there are not n² of them, or if the matrix is not skew. Floats may be so
    /// [up to rounding](Self::from_floats).
    pub fn from_slice(n: usize, entries: &[T]) -> Result<Self> {
        let mut copy = memory::reserved(entries.len())?;
        copy.extend_from_slice(entries);
        T::skew(Matrix::from_row_major(n, n, copy)?)
    }

    /// Returns the Pfaffian: exactly for integers and fractions, and for floats with 6 right digits or more.
    ///
    /// It is an error if a float is not finite, or if 4,000 bits are too few for the condition of the matrix.
    ///
    /// ```
    /// let a = pfaff_core::SkewMatrix::from_slice(2, &[0.0, 1e300, -1e300, 0.0])?;
    /// let square = a.pfaffian()? * a.pfaffian()?;
    /// assert_eq!(square.to_string(), "1e600");
    /// # Ok::<(), pfaff_core::Error>(())
    /// ```
    pub fn pfaffian(&self) -> Result<T::Pfaffian> {
        T::pfaffian(self)
    }
}

macro_rules! floats {
    ($($float:ty),*) => {$(
        impl Number for $float {
            type Pfaffian = Scaled<Self>;

            fn skew(a: Matrix<Self>) -> Result<SkewMatrix<Self>> {
                SkewMatrix::from_floats(a)
            }

            fn pfaffian(a: &SkewMatrix<Self>) -> Result<Scaled<Self>> {
                budget::guard(|| parlett_reid(SkewMatrix::unchecked(copy(a))))
            }
        }
    )*};
}

floats!(f64, Complex64);

impl Number for i64 {
    type Pfaffian = BigInt;

    fn skew(a: Matrix<Self>) -> Result<SkewMatrix<Self>> {
        BigInt::skew(a.map(|&k| k.into()))?;
        Ok(SkewMatrix::unchecked(a))
    }

    fn pfaffian(a: &SkewMatrix<Self>) -> Result<BigInt> {
        multimodular(&a.map_odd(|&k| k.into()))
    }
}

impl Number for BigInt {
    type Pfaffian = Self;

    fn skew(a: Matrix<Self>) -> Result<SkewMatrix<Self>> {
        SkewMatrix::checked(&Integers, a, Self::to_string)
    }

    fn pfaffian(a: &SkewMatrix<Self>) -> Result<Self> {
        multimodular(a)
    }
}

impl Number for BigRational {
    type Pfaffian = Self;

    fn skew(a: Matrix<Self>) -> Result<SkewMatrix<Self>> {
        SkewMatrix::checked(&Rationals, a, Self::to_string)
    }

    fn pfaffian(a: &SkewMatrix<Self>) -> Result<Self> {
        multimodular_rational(a)
    }
}
