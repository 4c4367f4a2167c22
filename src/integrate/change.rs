//! An integral in unknown functions as F(b) - F(a). Over one denominator it would be many times as long.

use std::slice::from_ref;

use super::exact::antiderivative_on;
use super::factors::{Closed, Factors};
use super::{Interval, on_box};
use crate::{Assumptions, Expr, Format, Result, budget};

/// Below this size an antiderivative needs no name.
const READABLE: usize = 40;

/// The change of a function over a range.
#[derive(Clone, Debug)]
pub(super) struct Change {
    function: Expr,
    range: Interval,
}

impl Change {
    /// Returns a closed form as a change, if just one factor holds unknown functions and has a long antiderivative.
    pub(super) fn of(factors: &Factors, known: &Assumptions) -> Result<Option<Self>> {
        let is_unknown = |part: &&Closed| part.integrand.contains(&|e| e.as_unknown().is_some());
        let (own, others): (Vec<_>, Vec<_>) = factors.parts.iter().partition(is_unknown);
        let [Closed { integrand, region, .. }] = own[..] else { return Ok(None) };
        let [range] = &region.intervals[..] else { return Ok(None) };
        if range.low.is_infinite() || range.high.is_infinite() {
            return Ok(None);
        }
        let Some(primitive) = antiderivative_on(integrand, range, known)? else { return Ok(None) };
        let function = &factors.constant * Expr::product(others.iter().map(|part| part.value.clone())) * primitive;
        let function = function.simplify_assuming(&on_box(known, from_ref(range)))?;
        let change = Self { function, range: range.clone() };
        // An end may need a limit.
        let difference = budget::guard(|| (change.value() - &factors.closed).simplify_assuming(known));
        Ok((change.function.size() > READABLE && difference.is_ok_and(|e| e.is_literal_zero())).then_some(change))
    }

    pub(super) fn value(&self) -> Expr {
        let at = |end: &Expr| self.function.substitute(&self.range.name, end);
        at(&self.range.high) - at(&self.range.low)
    }

    /// Returns it as people write it. The other notations have the value.
    pub(super) fn format(&self, format: Format) -> String {
        let Interval { name: x, low, high } = &self.range;
        let is_free = |name: &&str| {
            !self
                .value()
                .contains(&|e| e.as_symbol().or(e.as_unknown().map(|f| &f.name)).is_some_and(|own| **own == **name))
        };
        match (format, ["F", "G", "Phi"].into_iter().find(is_free)) {
            (Format::Text, Some(f)) => format!("{f}({high}) - {f}({low})\n  where {f}({x}) = {}", self.function),
            (Format::Latex, _) => {
                let [function, x, low, high] = [&self.function, &Expr::symbol(x), low, high].map(|e| e.format(format));
                format!("\\Big[ {function} \\Big]_{{{x} = {low}}}^{{{high}}}")
            }
            _ => self.value().format(format),
        }
    }
}
