//! Bounds on a function over a whole box, rounded outwards.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::Numbers;
use super::lanes::rounded;
use crate::error::Result;
use crate::expr::{Expr, Function};
use crate::ring::Sign;

/// Bounds on the real values. They are infinite where nothing is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Bounds {
    const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// Returns the bounds of two results that may each be off by so many units in the last place.
    fn outwards(a: f64, b: f64, units: f64) -> Self {
        if a.is_nan() || b.is_nan() {
            return Self::ALL;
        }
        let (low, high) = (a.min(b).min(f64::MAX), a.max(b).max(f64::MIN));
        let slack = |x: f64| x.abs() * (units * f64::EPSILON);
        Self { low: low - slack(low), high: high + slack(high) }
    }

    pub(crate) fn around(middle: f64, radius: f64) -> Self {
        Self::outwards(middle - radius, middle + radius, 1.0)
    }

    pub(crate) fn middle(&self) -> f64 {
        self.low / 2.0 + self.high / 2.0
    }

    pub(crate) fn width(&self) -> f64 {
        self.high - self.low
    }

    /// Returns the least absolute value.
    pub(crate) fn nearest(&self) -> f64 {
        self.low.max(-self.high).max(0.0)
    }

    /// Returns the greatest absolute value.
    pub(crate) fn farthest(&self) -> f64 {
        self.high.max(-self.low)
    }

    fn sizes(&self) -> Self {
        Self { low: self.nearest(), high: self.farthest() }
    }

    /// Returns the image under a function that is monotone between these ends of its domain.
    fn monotone(&self, [start, end]: [f64; 2], units: f64, f: impl Fn(f64) -> f64) -> Self {
        Self::outwards(f(self.low.max(start)), f(self.high.min(end)), units)
    }

    /// Returns the image under the sine or the cosine, which is 1 at `top`.
    fn wave(&self, top: f64, f: fn(f64) -> f64) -> Self {
        let margin = 1e-15 * (1.0 + self.farthest());
        let passes = |x: f64| ((self.low - margin - x) / TAU).ceil() <= ((self.high + margin - x) / TAU).floor();
        let ends = Self::outwards(f(self.low), f(self.high), 2.0);
        Self { low: if passes(top + PI) { -1.0 } else { ends.low }, high: if passes(top) { 1.0 } else { ends.high } }
    }
}

/// Interval arithmetic. An underflow to 0 is not tracked, so a bound is good to 10⁻³⁰⁰ only.
#[derive(Clone, Copy)]
pub(crate) struct Intervals;

impl Numbers for Intervals {
    type Value = Bounds;

    fn leaf(&self, e: &Expr) -> Result<Bounds> {
        let is_exact = e.as_number().is_some_and(|q| q.den.is_one() && q.bits() < 53);
        rounded(e).map(|x| Bounds::outwards(x, x, if is_exact { 0.0 } else { 1.0 }))
    }

    #[inline]
    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Bounds, &'a Bounds)>) -> Bounds {
        terms.fold(Bounds { low: 0.0, high: 0.0 }, |sum, (sign, a, b)| {
            // 0 times ∞ is NaN, which `min` and `max` pass over.
            let corners = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high];
            let [low, high] =
                [f64::min, f64::max].map(|best| best(best(corners[0], corners[1]), best(corners[2], corners[3])));
            let term =
                if sign == Sign::Plus { Bounds::outwards(low, high, 1.0) } else { Bounds::outwards(-high, -low, 1.0) };
            Bounds::outwards(sum.low + term.low, sum.high + term.high, 1.0)
        })
    }

    fn raised(&self, a: &Bounds, k: i32) -> Bounds {
        let a = if k % 2 == 0 { a.sizes() } else { *a };
        let units = f64::from(k).abs() + 1.0;
        match k < 0 {
            true if a.low < 0.0 && a.high > 0.0 => Bounds::ALL,
            // The sign of a zero at an end says on which side the pole is.
            true if a.low < 0.0 => Bounds::outwards(a.low.powi(k), (-a.high.abs()).powi(k), units),
            true => Bounds::outwards(a.low.abs().powi(k), a.high.abs().powi(k), units),
            false => Bounds::outwards(a.low.powi(k), a.high.powi(k), units),
        }
    }

    fn nth_root(&self, a: &Bounds, index: u32) -> Bounds {
        match index {
            2 => a.monotone([0.0, f64::INFINITY], 1.0, f64::sqrt),
            // The rounding of 1/index counts log x times.
            _ => a.monotone([0.0, f64::INFINITY], 256.0, |x| x.powf(1.0 / f64::from(index))),
        }
    }

    fn function(&self, function: Function, a: &Bounds) -> Bounds {
        use Function::*;
        let domain = match function {
            Sin => return a.wave(FRAC_PI_2, f64::sin),
            Cos => return a.wave(0.0, f64::cos),
            Abs => return a.sizes(),
            Cosh => return a.sizes().monotone([0.0, f64::INFINITY], 4.0, f64::cosh),
            Log => [0.0, f64::INFINITY],
            LambertW => {
                // Rounding in the argument counts as much as the slope, which has no bound at the branch point.
                let start = a.low.max(-0.367_879_441_171_442_3);
                return a.monotone(
                    [start, f64::INFINITY],
                    16.0 / (1.0 + function.real(start).min(0.0)).max(1e-8),
                    |x| function.real(x),
                );
            }
            Acosh => [1.0, f64::INFINITY],
            Asin | Acos | Atanh => [-1.0, 1.0],
            _ => [f64::NEG_INFINITY, f64::INFINITY],
        };
        a.monotone(domain, 4.0, |x| function.real(x))
    }
}
