//! The simplification of trees through the field.

use super::{Assumptions, Expr, ScalarField};
use crate::budget;
use crate::error::Result;

impl Expr {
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

    /// Returns the normal form in factors that are irreducible over the fractions, even where that is longer.
    ///
    /// ```
    /// assert_eq!("x^2 - y^2".parse::<pfaff::Expr>()?.factor()?.to_string(), "(x + y)*(x - y)");
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn factor(&self) -> Result<Self> {
        budget::guard(|| {
            let (field, values) = ScalarField::new(&[], &Assumptions::new(), std::slice::from_ref(self))?;
            Ok(field.present_factors(&values[0]))
        })
    }

    /// Returns whether the two have the same value, or an error if that is not known.
    ///
    /// `true` rests on the normal form or on a proof for algebraic numbers, and `false` on a ball at a point where they
    /// differ, or on generators that have no relation.
    pub fn equals(&self, other: &Self) -> Result<bool> {
        budget::guard(|| {
            let (field, difference) = ScalarField::new(&[], &Assumptions::new(), &[self - other])?;
            field.decide_zero(&difference[0])
        })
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
