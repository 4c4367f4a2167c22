//! The numbers that a program runs on.
//!
//! | Numbers | Give |
//! |---|---|
//! | [`Floats`], [`FloatBalls`] | values at many points, without and with a bound on the rounding |
//! | [`Doubles`], [`Balls`] | a value to thirty digits or to any precision, and so a sign that is proved |
//! | [`Complexes`] | values of polynomials, whose roots are points of a variety |
//! | [`Intervals`], [`ComplexBoxes`] | bounds on a whole box, and on its complex neighbourhood |
//! | [`Expansions`] | orders, limits and bounds at a face where a program divides by 0 |
//! | [`Residues`] | zero tests |
//! | lanes of residues | the values from which a formula is rebuilt |

mod balls;
mod boxes;
mod complex;
#[cfg(test)]
mod containment;
mod doubles;
mod expansions;
mod intervals;
mod lanes;
mod modular;
mod residues;
mod sine;
mod special;
mod wide;

pub(crate) use balls::{Ball, Balls, Undefined};
pub(crate) use boxes::{ComplexBox, ComplexBoxes};
pub(crate) use complex::Complexes;
pub(crate) use doubles::{DoubleBall, Doubles};
pub(crate) use expansions::Expansions;
pub(crate) use intervals::{Bounds, Intervals};
pub(crate) use lanes::{FloatBall, FloatBalls, Floats, LANES, Lanes};
pub(crate) use residues::Residues;

use crate::error::{Error, ErrorKind, Result, excerpt};
use crate::expr::tree::{Kind, Unknown};
use crate::expr::{Expr, Function};
use crate::ring::Sign;

/// The operations of a program. Where one is undefined, the value says so, or the work stops through the budget.
pub(crate) trait Numbers {
    type Value: Clone;

    /// Returns the value of a number, a constant or a symbol.
    fn leaf(&self, e: &Expr) -> Result<Self::Value>;

    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Self::Value, &'a Self::Value)>) -> Self::Value
    where
        Self::Value: 'a;

    /// Returns a^k for a k other than 0 and 1.
    fn raised(&self, a: &Self::Value, k: i32) -> Self::Value;

    /// Returns the root of a value that is not negative.
    fn nth_root(&self, a: &Self::Value, index: u32) -> Self::Value;

    /// Returns a function of a. The recorder leaves none of tan, cot, sec, csc, coth, sech and csch.
    fn function(&self, function: Function, a: &Self::Value) -> Self::Value;

    /// Whether unknown functions have values, as they do in formulas.
    const SYMBOLIC: bool = false;

    /// Returns the value of an unknown function. A program with one does not start unless the numbers are symbolic.
    fn unknown_function(&self, f: Unknown<Self::Value>) -> Self::Value {
        unreachable!("the unknown function {} has no numeric value", f.name)
    }
}

/// Returns a^k for k ≥ 1.
pub(crate) fn by_squaring<T: Clone>(a: &T, k: u32, product: impl Fn(&T, &T) -> T) -> T {
    (0..k.ilog2()).rev().fold(a.clone(), |power, bit| {
        let square = product(&power, &power);
        if k >> bit & 1 == 1 { product(&square, a) } else { square }
    })
}

/// The error of numbers for a leaf that is none.
fn no_value(e: &Expr) -> Error {
    match e.kind() {
        Kind::Symbol(name) => Error::new(ErrorKind::NeedsValues, format!("{name} has no value")).wanting(&[name]),
        _ => Error::unsupported(format!("{} has no real numeric value", excerpt(e))),
    }
}
