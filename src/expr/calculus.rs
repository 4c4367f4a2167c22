//! Derivatives of trees, and their simplification through the field.

use super::tree::Kind;
use super::{Assumptions, Expr, Function, ScalarField};
use crate::budget;
use crate::error::Result;
use crate::ring::Ring;

impl Expr {
    /// Returns the derivative by the symbol `name`, not simplified. That of |x| is sign(x).
    pub fn derivative(&self, name: &str) -> Self {
        let chain = |inner: &Self, outer: &dyn Fn() -> Self| match inner.derivative(name) {
            slope if slope.is_literal_zero() => slope,
            slope => outer() * slope,
        };
        match self.kind() {
            Kind::Symbol(symbol) => i32::from(**symbol == *name).into(),
            Kind::Sum(terms) => Self::sum(terms.iter().map(|term| term.derivative(name))),
            Kind::Product(factors) => {
                // Halving keeps the derivative of a long product at n log n nodes.
                let (left, right) = factors.split_at(factors.len() / 2);
                let [left, right] = [left, right].map(|half| Self::product(half.iter().cloned()));
                chain(&left, &|| right.clone()) + chain(&right, &|| left.clone())
            }
            Kind::Power([base, exponent]) => {
                chain(base, &|| exponent * base.pow(exponent - 1)) + chain(exponent, &|| self * base.log())
            }
            Kind::Call(function, x) => chain(x, &|| slope(*function, x)),
            Kind::Unknown(f) => {
                Self::sum(f.arguments.iter().enumerate().map(|(k, x)| chain(x, &|| f.differentiated(k).into())))
            }
            _ => 0.into(),
        }
    }

    /// Returns the factored normal form, or an error such as a division by zero.
    pub fn simplify(&self) -> Result<Self> {
        self.simplify_assuming(&Assumptions::new())
    }

    /// Returns the factored normal form, with the absolute values removed whose signs the assumptions prove.
    pub fn simplify_assuming(&self, assumptions: &Assumptions) -> Result<Self> {
        budget::guard(|| {
            let (field, values) = ScalarField::new(&[], assumptions, std::slice::from_ref(self))?;
            field.to_expr(&values[0])
        })
    }

    /// Returns whether the difference has the normal form 0.
    pub fn equals(&self, other: &Self) -> Result<bool> {
        let (field, difference) = ScalarField::new(&[], &Assumptions::new(), &[self - other])?;
        Ok(field.is_zero(&difference[0]))
    }

    /// Returns the complex conjugate, with all symbols real.
    pub(crate) fn conjugate(&self) -> Self {
        self.rewrite(&|part| (*part == Self::i()).then(|| -Self::i()))
    }

    /// Returns the real and the imaginary part.
    pub(crate) fn complex_parts(&self, assumptions: &Assumptions) -> Result<[Self; 2]> {
        if !self.contains(&|part| *part == Self::i()) {
            return Ok([self.clone(), 0.into()]);
        }
        let (re, im) = ((self + self.conjugate()) / 2, (self - self.conjugate()) / (2 * Self::i()));
        Ok([re.simplify_assuming(assumptions)?, im.simplify_assuming(assumptions)?])
    }
}

/// Returns the derivative of a known function at x.
fn slope(function: Function, x: &Expr) -> Expr {
    let inverse_root = |radicand: Expr| radicand.pow(Expr::ratio(-1, 2));
    match function {
        Function::Sin => x.cos(),
        Function::Cos => -x.sin(),
        Function::Tan => x.cos().pow(-2),
        Function::Cot => -x.sin().pow(-2),
        Function::Sec => x.sin() * x.cos().pow(-2),
        Function::Csc => -x.cos() * x.sin().pow(-2),
        Function::Sinh => x.cosh(),
        Function::Cosh => x.sinh(),
        Function::Tanh => x.cosh().pow(-2),
        Function::Coth => -x.sinh().pow(-2),
        Function::Sech => -x.sinh() * x.cosh().pow(-2),
        Function::Csch => -x.cosh() * x.sinh().pow(-2),
        Function::Exp => x.exp(),
        Function::Log => x.pow(-1),
        Function::Asin => inverse_root(1 - x.pow(2)),
        Function::Acos => -inverse_root(1 - x.pow(2)),
        Function::Atan => (1 + x.pow(2)).pow(-1),
        Function::Asinh => inverse_root(1 + x.pow(2)),
        Function::Acosh => inverse_root(x.pow(2) - 1),
        Function::Atanh => (1 - x.pow(2)).pow(-1),
        Function::Abs => x.apply(Function::Sign),
        Function::Sign => 0.into(),
    }
}
