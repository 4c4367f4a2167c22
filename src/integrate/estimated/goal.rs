//! What an estimate is asked for and what it returns, with the constants that all its rules share.

use std::ops::Add;

use super::span::Point;
use crate::{Integration, budget};

/// The work of an estimate for which no tolerance was given. Its rules do not stop when it runs out, but plan for it.
const ALLOWANCE: usize = 10 * budget::SECOND;
/// The same in operations on lanes of floats, 25 of which take as long as one unit of work.
const WORK: f64 = 25.0 * ALLOWANCE as f64;
/// However fast they decay, a rule's last coefficients may be those of a faint part that goes on. It holds so many times them.
pub(super) const FAINT: f64 = 3.0;
/// The error of a lattice is so many standard errors. Student's t for 16 shifts is beyond it once in 200,000 times.
pub(super) const CONFIDENCE: f64 = 7.0;
/// A probe is one value for a whole box, so the box may hold so many times what the probe says.
pub(super) const PROBE_MARGIN: f64 = 4.0;
/// How many lanes of floats one run on balls is worth. Each bit adds one.
pub(super) const BALL_COST: usize = 600;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Estimate {
    pub(super) value: f64,
    pub(super) error: f64,
    /// The integral of the absolute value.
    pub(super) size: f64,
}

impl Add for Estimate {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let size = self.size + other.size;
        Self { value: self.value + other.value, error: self.error + other.error + f64::EPSILON * size, size }
    }
}

pub(super) fn pairwise(terms: &[f64]) -> f64 {
    let (left, right) = terms.split_at(terms.len() / 2);
    if terms.len() <= 8 { terms.iter().sum() } else { pairwise(left) + pairwise(right) }
}

pub(super) enum Outcome {
    Value(Estimate),
    /// The sums do not settle near the point.
    Unsettled(Vec<Point>),
    /// No precision gives a value at the point.
    Undefined(Vec<Point>),
}

/// The tolerance, and what may be spent on it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub(crate) tolerance: f64,
    pub(super) work: usize,
    pub(super) is_quick: bool,
}

impl Goal {
    pub(crate) fn new(tolerance: f64, how: &Integration) -> Self {
        // Rules that get this far converge so fast that a margin costs little.
        let tolerance = if tolerance < 1e-7 { tolerance / 4.0 } else { tolerance };
        Self { tolerance, work: (WORK * how.patience()) as usize, is_quick: false }
    }

    /// Returns the goal of a second opinion, which is worth one part in `parts` of the work.
    pub(crate) fn quick(tolerance: f64, parts: usize) -> Self {
        Self { tolerance, work: WORK as usize / parts, is_quick: true }
    }

    /// Returns the error that is asked for.
    pub(super) fn error(&self, estimate: &Estimate) -> f64 {
        self.tolerance * estimate.size.max(1.0)
    }

    /// Returns whether more work is of no use: the tolerance is met, or what is left is mostly `rounding`.
    ///
    /// The error must also be small beside the integral itself. Otherwise a faint integrand could diverge unseen.
    pub(super) fn is_settled(&self, estimate: &Estimate, rounding: f64) -> bool {
        estimate.error <= self.error(estimate).min(1e-3 * estimate.size) || estimate.error <= 2.0 * rounding
    }
}
