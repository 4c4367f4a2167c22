//! Operators, conversions and shorthands on expressions.

use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_rational::BigRational;

use super::tree::Kind;
use super::{Expr, Function};
use crate::ring::int::Int;
use crate::ring::{Float, Scaled};

macro_rules! operator {
    ($trait:ident, $method:ident, |$a:ident, $b:ident| $body:expr) => {
        impl<T: Into<Expr>> $trait<T> for Expr {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                let ($a, $b): (Expr, Expr) = (self, other.into());
                $body
            }
        }

        impl<T: Into<Expr>> $trait<T> for &Expr {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                self.clone().$method(other)
            }
        }

        impl $trait<Expr> for i32 {
            type Output = Expr;

            fn $method(self, other: Expr) -> Expr {
                Expr::from(self).$method(other)
            }
        }

        impl $trait<&Expr> for i32 {
            type Output = Expr;

            fn $method(self, other: &Expr) -> Expr {
                Expr::from(self).$method(other)
            }
        }
    };
}

operator!(Add, add, |a, b| Expr::sum([a, b]));
operator!(Sub, sub, |a, b| Expr::sum([a, b.neg()]));
operator!(Mul, mul, |a, b| Expr::product([a, b]));
operator!(Div, div, |a, b| Expr::product([a, b.pow(-1)]));

impl Neg for Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        Expr::product([(-1).into(), self])
    }
}

impl Neg for &Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        -self.clone()
    }
}

impl From<&Expr> for Expr {
    fn from(e: &Expr) -> Self {
        e.clone()
    }
}

impl From<i32> for Expr {
    fn from(k: i32) -> Self {
        Self::number(i64::from(k))
    }
}

impl From<i64> for Expr {
    fn from(k: i64) -> Self {
        Self::number(k)
    }
}

impl From<BigInt> for Expr {
    fn from(k: BigInt) -> Self {
        Self::number(Int::from(k))
    }
}

impl From<BigRational> for Expr {
    fn from(q: BigRational) -> Self {
        Self::number(q)
    }
}

/// The float as a decimal, for printing. In exact work it counts as the binary fraction that it is.
impl<T: Float> From<Scaled<T>> for Expr {
    fn from(z: Scaled<T>) -> Self {
        let [re, im] = z.parts().map(|part| Self::from(Kind::Decimal(part)));
        if T::COMPLEX { re + im * Self::i() } else { re }
    }
}

macro_rules! shorthands {
    ($($method:ident $function:ident $doc:literal,)*) => {
        impl Expr {
            $(#[doc = $doc]
            pub fn $method(&self) -> Self {
                self.apply(Function::$function)
            })*
        }
    };
}

shorthands! {
    sin Sin "Returns the sine.",
    cos Cos "Returns the cosine.",
    sinh Sinh "Returns the hyperbolic sine.",
    cosh Cosh "Returns the hyperbolic cosine.",
    exp Exp "Returns the exponential.",
    log Log "Returns the natural logarithm.",
    abs Abs "Returns the absolute value.",
}
