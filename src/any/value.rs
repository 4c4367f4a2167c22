//! A result whose ring is known only at run time.

use std::fmt;

use num_complex::Complex64;

use crate::ring::rat::Rat;
use crate::ring::{Float, Scaled};
use crate::{Error, Expr, Result};

/// An exact result, or a float of any magnitude.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A fraction or an expression.
    Exact(Expr),
    /// A real float.
    Real(Scaled<f64>),
    /// A complex float.
    Complex(Scaled<Complex64>),
    /// A real or complex decimal with the [digits](crate::Options::digits) that were asked for.
    Decimal(Expr),
}

impl Value {
    pub(super) fn of_float<T: Float>(x: Scaled<T>) -> Self {
        if T::COMPLEX { Self::Complex(Scaled::from_parts(x.parts())) } else { Self::Real(x.parts()[0]) }
    }

    pub(super) fn of_number(q: impl Into<Rat>) -> Self {
        Self::Exact(Expr::number(q))
    }

    /// Returns it as an expression, which prints in any [`Format`](crate::Format). A float zero becomes 0.
    pub fn to_expr(&self) -> Expr {
        match self {
            Self::Exact(e) | Self::Decimal(e) => e.clone(),
            Self::Real(x) if x.mantissa() != 0.0 => (*x).into(),
            Self::Complex(z) if z.mantissa() != Complex64::ZERO => (*z).into(),
            _ => 0.into(),
        }
    }

    /// Returns the sign or phase, and the logarithm of the absolute value. For zero they are 0 and -∞.
    pub fn sign_and_log(&self) -> Result<(Complex64, f64)> {
        let z = self.to_complex()?;
        Ok((z.phase(), z.log_abs()))
    }

    /// Returns it rounded, unless it holds a symbol.
    pub(super) fn to_complex(&self) -> Result<Scaled<Complex64>> {
        let real = |e: &Expr| {
            e.as_number().map_or_else(|| e.evaluate(&[]).map(Scaled::from), |q| Ok(Scaled::of_rational(&q.big())))
        };
        Ok(match self {
            Self::Real(x) => Scaled::from_parts([*x, 0.0.into()]),
            Self::Complex(z) => *z,
            Self::Decimal(e) => Self::Exact(e.simplify()?).to_complex()?,
            Self::Exact(e) if e.as_number().is_some() => Scaled::from_parts([real(e)?, 0.0.into()]),
            Self::Exact(e) if e.symbols().is_empty() => {
                let [re, im] = e.complex_parts(&Default::default())?;
                Scaled::from_parts([real(&re)?, real(&im)?])
            }
            Self::Exact(_) => {
                return Err(Error::unsupported("a value with symbols has no sign and logarithm")
                    .with_help("ask for the value itself"));
            }
        })
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_expr().fmt(f)
    }
}
