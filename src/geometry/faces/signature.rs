//! What negative signs of the metric do to the terms. With q of them, the terms add up to (-1)^(q/2) χ.

use super::roles::recorded_metric;
use super::strata::Faces;
use crate::expr::Function;
use crate::integrate::premise::Check;
use crate::integrate::signs::is_not_negative;
use crate::{Error, ErrorKind, Expr, Result, budget};

impl Faces {
    /// Returns the determinant of the first rows and columns of the metric.
    fn leading_minor(&self, rows: usize) -> Result<Expr> {
        let (ring, g) = recorded_metric(&self.geometry)?;
        let first = Vec::from_iter(0..rows);
        Ok(ring.trees(&[ring.minor(&g.select(&first, &first), &first)]).remove(0))
    }

    /// Returns the sign of a function, if it is soon proved to be the same all over the region.
    fn constant_sign(&self, f: &Expr) -> Result<Option<Expr>> {
        let sign = match budget::attempt(budget::BRIEF / 4, || {
            f.apply(Function::Sign).simplify_assuming(&self.geometry.known())
        }) {
            Err(error) if error.kind() == ErrorKind::DivisionByZero => None,
            sign => sign?,
        };
        let is_constant = |sign: &Expr| self.geometry.coordinates.iter().all(|x| !sign.has_symbol(x));
        Ok(sign.filter(|sign| is_constant(sign) && !sign.is_literal_zero()))
    }

    /// Returns the sign of a definite metric. In a spacetime the angle of a corner is a boost, with no share in χ.
    pub(super) fn definite_sign(&self) -> Result<Expr> {
        let refusal = Error::unsupported("a corner or a cone has a term only in a positive metric, or a negative one")
            .with_help("use a chart in which the boundary is smooth")
            .at(self.geometry.place.as_ref());
        if self.constant_sign(&self.leading_minor(self.geometry.coordinates.len())?)? == Some((-1).into()) {
            return Err(refusal);
        }
        let first = self.leading_minor(1)?;
        if let Some(sign) = self.constant_sign(&first)? {
            return Ok(sign);
        }
        let (region, known) = self.geometry.extent.region()?;
        for sign in [1, -1] {
            if !matches!(is_not_negative(&(sign * &first), &region, &known)?, Check::Refuted(_)) {
                return Ok(sign.into());
            }
        }
        // It changes its sign in the region, which may be larger than the manifold that equations give.
        if self.equations().is_empty() { Err(refusal) } else { Ok(1.into()) }
    }

    /// Returns (-1)^(q/2), from the signs of the pivots of the metric, if those are known.
    pub(super) fn sign_of_terms(&self) -> Result<Option<Expr>> {
        let mut signs = Vec::new();
        for rows in 1..=self.geometry.coordinates.len() {
            let before = if rows == 1 { 1.into() } else { self.leading_minor(rows - 1)? };
            let Some(sign) = self.constant_sign(&(self.leading_minor(rows)? * before))? else { return Ok(None) };
            signs.push(sign);
        }
        // Each pair of negative pivots gives the factor -1.
        let of_pair = |a: &Expr, b: &Expr| (1 + a + b - a * b) / 2;
        let pairs = signs.iter().enumerate().flat_map(|(k, a)| signs[..k].iter().map(move |b| of_pair(a, b)));
        Expr::product(pairs).simplify().map(Some)
    }
}
