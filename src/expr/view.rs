//! A read-only look at the top of an expression, for handing results to another system.

use num_rational::BigRational;

use super::special::Family;
use super::tree::Kind;
use super::{Expr, Function};
use crate::ring::Scaled;

/// The outermost operation of an [`Expr`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum View<'a> {
    /// An exact number.
    Number(BigRational),
    /// A rounded number.
    Decimal(Scaled<f64>),
    /// π.
    Pi,
    /// The imaginary unit.
    I,
    /// ∞.
    Infinity,
    /// A symbol.
    Symbol(&'a str),
    /// The differential of the coordinate of this name.
    Differential(&'a str),
    /// A sum of terms.
    Sum(&'a [Expr]),
    /// A product of factors.
    Product(&'a [Expr]),
    /// A base and an exponent.
    Power(&'a Expr, &'a Expr),
    /// A known function of an argument.
    Call(Function, &'a Expr),
    /// An unknown function: its name, its arguments, and how often it is differentiated by each.
    Unknown(&'a str, &'a [Expr], &'a [u32]),
    /// An antiderivative: its integrand, and the symbols in that, of which the first is the variable. As for an unknown
    /// function, there follow the values of those symbols, and how often it is differentiated by each.
    Antiderivative(&'a Expr, Vec<&'a str>, &'a [Expr], &'a [u32]),
    /// Euler's Γ of an argument.
    Gamma(&'a Expr),
    /// A wedge product.
    Wedge(&'a Expr, &'a Expr),
    /// A tensor product.
    Tensor(&'a Expr, &'a Expr),
}

impl Expr {
    /// Returns the outermost operation and its operands.
    pub fn view(&self) -> View<'_> {
        match self.kind() {
            Kind::Number(q) => View::Number(q.big()),
            Kind::Decimal(x) => View::Decimal(*x),
            Kind::Digits(x) => View::Number(x.fraction().big()),
            Kind::Pi => View::Pi,
            Kind::ImaginaryUnit => View::I,
            Kind::Infinity => View::Infinity,
            Kind::Symbol(name) => View::Symbol(name),
            Kind::Differential(name) => View::Differential(name),
            Kind::Sum(terms) => View::Sum(terms),
            Kind::Product(factors) => View::Product(factors),
            Kind::Power([base, exponent]) => View::Power(base, exponent),
            Kind::Call(function, argument) => View::Call(*function, argument),
            Kind::Unknown(f) if let Some(rule) = f.integrand() => View::Antiderivative(
                &rule.value,
                rule.parameters.iter().map(|x| &**x).collect(),
                &f.arguments,
                &f.orders,
            ),
            Kind::Unknown(f) if f.family == Family::Gamma && f.orders == [0] => View::Gamma(&f.arguments[0]),
            Kind::Unknown(f) => View::Unknown(&f.name, &f.arguments, &f.orders),
            Kind::Wedge([a, b]) => View::Wedge(a, b),
            Kind::Tensor([a, b]) => View::Tensor(a, b),
        }
    }
}
