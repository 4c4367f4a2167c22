//! Complex floats, one point at a time.

use num_complex::Complex64;

use super::Numbers;
use super::lanes::rounded;
use crate::error::Result;
use crate::expr::{Expr, Function};
use crate::ring::Sign;

#[derive(Clone, Copy)]
pub(crate) struct Complexes;

impl Numbers for Complexes {
    type Value = Complex64;

    fn leaf(&self, e: &Expr) -> Result<Complex64> {
        if *e == Expr::i() { Ok(Complex64::I) } else { rounded(e).map(Complex64::from) }
    }

    #[inline]
    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Complex64, &'a Complex64)>) -> Complex64 {
        terms.map(|(sign, a, b)| if sign == Sign::Plus { a * b } else { -a * b }).sum()
    }

    fn raised(&self, a: &Complex64, k: i32) -> Complex64 {
        a.powi(k)
    }

    fn nth_root(&self, a: &Complex64, index: u32) -> Complex64 {
        // A negative zero would choose the other side of the cut.
        Complex64::new(a.re, a.im + 0.0).powf(f64::from(index).recip())
    }

    fn function(&self, function: Function, a: &Complex64) -> Complex64 {
        match function {
            Function::Exp => a.exp(),
            Function::Abs => a.norm().into(),
            _ if a.im == 0.0 => function.real(a.re).into(),
            _ => f64::NAN.into(),
        }
    }
}
