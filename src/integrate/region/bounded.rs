//! What intervals soon tell of a region with cuts: that it is empty, or that it lies in a finite box.

use super::enclosure::{CommonZero, Enclosure};
use super::{Interval, Region};
use crate::expr::tree::Kind;
use crate::{Assumptions, ErrorKind, Expr, Result, budget};

/// The name of the inverse of the largest coordinate. No user's symbol has it.
const NEARNESS: &str = "1/∞";
/// The radii that are tried are the powers of 2 up to this one.
const MAX_EXPONENT: i64 = 12;

impl Region {
    /// Returns whether it lies in a finite box, and a short search proves that the functions have no common zero in it.
    /// With no functions, that is whether it is empty.
    pub(crate) fn plainly_misses(&self, functions: &[Expr]) -> bool {
        let search = || {
            let enclosure = Enclosure::new(self)?;
            let allowance = budget::SECOND / if functions.is_empty() { 1000 } else { 100 };
            Ok(enclosure.is_bounded() && enclosure.common_zero(functions, allowance)? == CommonZero::Excluded)
        };
        self.parameters(functions).is_empty() && budget::guard(search).unwrap_or(false)
    }

    /// Returns it with finite limits, if the cuts leave nothing far out. No rule can follow a cut out to infinity.
    pub(crate) fn bounded(self) -> Result<Self> {
        let limits = || self.intervals.iter().flat_map(|x| [&x.low, &x.high]);
        if self.cuts.is_empty()
            || !self.parameters(&[]).is_empty()
            || !limits().any(Expr::is_infinite)
            || limits().any(|end| !end.symbols().is_empty())
        {
            return Ok(self);
        }
        let sides = (0..self.intervals.len()).flat_map(|k| [self.far_out(k, -1), self.far_out(k, 1)]);
        let mut sides = match budget::attempt(budget::BRIEF / 10, || sides.collect::<Result<Vec<_>>>()) {
            Ok(Some(sides)) => sides,
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            // A cut need not be real far out.
            _ => return Ok(self),
        };
        let mut radius = None;
        'radii: for next in (0..=MAX_EXPONENT).rev().map(|k| Expr::from(1_i64 << k)) {
            for side in &mut sides {
                side.intervals[0].high = 1 / &next;
                if !side.plainly_misses(&[]) {
                    break 'radii;
                }
            }
            radius = Some(next);
        }
        let Some(radius) = radius else { return Ok(self) };
        let finite = |end: &Expr, other: &Expr, side: i32| match (end.is_infinite(), other.is_infinite()) {
            (true, true) => side * &radius,
            (true, false) => side * (&radius + other.abs()),
            _ => end.clone(),
        };
        let interval =
            |x: &Interval| Interval { low: finite(&x.low, &x.high, -1), high: finite(&x.high, &x.low, 1), ..x.clone() };
        Ok(Self { intervals: self.intervals.iter().map(interval).collect(), ..self })
    }

    /// Returns the cuts where coordinate k is the largest: it is ±1/t, and the others are s/t with |s| ≤ 1.
    fn far_out(&self, k: usize, side: i32) -> Result<Self> {
        let (t, names) = (Expr::symbol(NEARNESS), self.names());
        let far =
            Vec::from_iter((0..names.len()).map(|j| if j == k { side.into() } else { Expr::symbol(names[j]) } / &t));
        let is_power = |factor: &&Expr| matches!(factor.kind(), Kind::Power([base, _]) if *base == t);
        let scaled = |cut: &Expr| {
            let cut = cut.bound(&names, &far).simplify_assuming(&Assumptions::new().greater(&t, 0))?;
            Ok(Expr::product(cut.factors().iter().filter(|factor| !is_power(factor)).cloned()))
        };
        let range = |name: &str, low: i32| Interval { name: name.into(), low: low.into(), high: 1.into() };
        let others = names.iter().filter(|&&name| name != names[k]).map(|name| range(name, -1));
        Ok(Self {
            intervals: [range(NEARNESS, 0)].into_iter().chain(others).collect(),
            cuts: self.cuts.iter().map(scaled).collect::<Result<_>>()?,
        })
    }
}
