//! An integrand that falls into factors with no coordinate in common, some of which have no closed form.

use super::premise::{Premise, Proof};
use super::{Integral, Integrand, Region};
use crate::{Assumptions, ErrorKind, Expr, Result};

/// A way to the number for an integrand, a region and a tolerance, which may find none.
pub(super) type Rule<'a> = dyn Fn(&Integrand, &Region, f64) -> Result<Option<Integral>> + 'a;

/// A factor whose integral has a closed form.
pub(crate) struct Closed {
    pub(crate) integrand: Expr,
    pub(crate) region: Region,
    pub(crate) value: Expr,
    pub(super) converges: Premise,
}

/// An integral as a closed form, times the integrals that have none.
pub(crate) struct Factors {
    /// The product of a constant and of the values of the `parts`.
    pub(crate) closed: Expr,
    pub(super) constant: Expr,
    pub(crate) parts: Vec<Closed>,
    pub(crate) open: Vec<(Expr, Region)>,
}

impl Factors {
    pub(super) fn new(constant: Expr, parts: Vec<Closed>, open: Vec<(Expr, Region)>) -> Self {
        let closed = &constant * Expr::product(parts.iter().map(|part| part.value.clone()));
        Self { closed, constant, parts, open }
    }

    /// Returns the proof of the closed form.
    pub(super) fn proof(&self) -> Proof {
        let theorem =
            "an integral is the change of an antiderivative, and by Fubini one coordinate may follow the other";
        Proof::new(theorem, self.parts.iter().map(|part| part.converges.clone()))
    }

    /// Returns the most coordinates of an open factor.
    pub(super) fn dimension(&self) -> usize {
        self.open.iter().map(|(_, region)| region.intervals.len()).max().unwrap_or(0)
    }

    /// Returns the product, with the open factors by the numeric rules on their formulas.
    pub(super) fn by_formulas(&self, known: &Assumptions, tolerance: f64, rule: &Rule) -> Result<Option<Integral>> {
        match &self.open[..] {
            // Apart, the two may be huge and tiny.
            [(f, region)] => rule(&Integrand::of_formula(&(&self.closed * f), region)?, region, tolerance),
            _ => self.product(
                Integral::of_exact(&self.closed, known, self.proof())?,
                tolerance,
                rule,
                &Integrand::of_formula,
            ),
        }
    }

    /// Returns the product, with each open factor as a slice of the whole integrand through one point.
    ///
    /// A formula is expanded: it cancels, and it merges the divisors by which the rules find a peak. A recording does
    /// neither. So the formulas serve only if the point is of no use.
    pub(super) fn by_slices(
        &self,
        whole: &Integrand,
        region: &Region,
        known: &Assumptions,
        tolerance: f64,
        rule: &Rule,
    ) -> Result<Option<Integral>> {
        if self.open.len() > 1 && !region.cuts.is_empty() {
            return self.by_formulas(known, tolerance, rule);
        }
        let (names, point) = (Vec::from_iter(region.intervals.iter().map(|x| x.name.clone())), region.inner_point());
        // Each slice holds all other factors at that point.
        let count = self.open.len() as i64;
        let integrated = &self.constant * Expr::product(self.parts.iter().map(|part| part.integrand.clone()));
        let others = Expr::product(self.open.iter().filter(|_| count > 1).map(|(f, _)| f.pow(count - 1)))
            * integrated.pow(count);
        let constant = match Integral::of_exact(&(&self.closed / others.bound(&names, &point)), known, self.proof()) {
            Ok(constant) if (1e-6..1e6).contains(&constant.size()) => constant,
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            _ => return self.by_formulas(known, tolerance, rule),
        };
        self.product(constant, tolerance, rule, &|_, part| whole.slice(region, part, &point))
    }

    fn product(
        &self,
        constant: Integral,
        tolerance: f64,
        rule: &Rule,
        integrand: &dyn Fn(&Expr, &Region) -> Result<Integrand>,
    ) -> Result<Option<Integral>> {
        // The error of each factor is multiplied by the others, whose sizes are not known yet.
        let others = constant.size().max(1.0) * if self.open.len() > 1 { 1e3 * self.open.len() as f64 } else { 1.0 };
        let tolerance = (tolerance / others).max(1e-14);
        let mut product = constant;
        for (f, part) in &self.open {
            let Some(factor) = rule(&integrand(f, part)?, part, tolerance)? else { return Ok(None) };
            product = product.times(&factor)?;
        }
        Ok(Some(product))
    }
}
