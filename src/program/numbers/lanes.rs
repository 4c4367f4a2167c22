//! Floats in rows of several lanes, one point in each, so that a step of the program is a few vector instructions.
//!
//! The loops are plain and inlined, because only inlined code is compiled for the processor's widest vectors.

use super::sine::shifted_sine;
use super::{Bounds, Intervals, Numbers, no_value};
use crate::error::Result;
use crate::expr::tree::Kind;
use crate::expr::{Expr, Function};
use crate::ring::Sign;

pub(crate) const LANES: usize = 16;

/// The largest relative error of one rounding.
const ROUNDING: f64 = f64::EPSILON / 2.0;
/// A radius is itself rounded. This factor makes up for it, in a sum or a power of up to a million factors.
const UP: f64 = 1.0 + 1e-9;
/// A bound on all that underflows in one operation.
const UNDERFLOW: f64 = 1e-290;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Lanes(pub(crate) [f64; LANES]);

impl Lanes {
    #[inline(always)]
    pub(crate) fn of(value: impl Fn(usize) -> f64) -> Self {
        let mut lanes = [0.0; LANES];
        for (k, lane) in lanes.iter_mut().enumerate() {
            *lane = value(k);
        }
        Self(lanes)
    }
}

/// Returns the nearest float of a constant.
pub(super) fn rounded(e: &Expr) -> Result<f64> {
    match e.kind() {
        Kind::Number(q) => Ok(q.to_f64()),
        Kind::Decimal(x) => Ok(x.value()),
        Kind::Pi => Ok(std::f64::consts::PI),
        Kind::Infinity => Ok(f64::INFINITY),
        _ => Err(no_value(e)),
    }
}

/// Plain floats. What is not real is NaN.
#[derive(Clone, Copy)]
pub(crate) struct Floats;

impl crate::program::Program {
    /// Returns all outputs at each point in turn. There must be at least one variable.
    pub(crate) fn at_points(&self, points: &[f64]) -> Result<Vec<f64>> {
        crate::budget::checkpoint();
        let (mut machine, n) = (self.start(Floats)?, self.variables);
        let mut values = Vec::with_capacity(points.len() / n * self.outputs.len());
        for row in points.chunks(n * LANES) {
            for (lane, point) in row.chunks(n).enumerate() {
                machine.variables().iter_mut().zip(point).for_each(|(variable, x)| variable.0[lane] = *x);
            }
            machine.run();
            (0..row.len() / n)
                .for_each(|lane| values.extend((0..self.outputs.len()).map(|k| machine.output(k).0[lane])));
        }
        Ok(values)
    }
}

impl Numbers for Floats {
    type Value = Lanes;

    fn leaf(&self, e: &Expr) -> Result<Lanes> {
        Ok(Lanes([rounded(e)?; LANES]))
    }

    #[inline(always)]
    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Lanes, &'a Lanes)>) -> Lanes {
        let mut sum = Lanes([0.0; LANES]);
        for (sign, a, b) in terms {
            sum = match sign {
                Sign::Plus => Lanes::of(|k| a.0[k].mul_add(b.0[k], sum.0[k])),
                Sign::Minus => Lanes::of(|k| (-a.0[k]).mul_add(b.0[k], sum.0[k])),
            };
        }
        sum
    }

    #[inline(always)]
    fn raised(&self, a: &Lanes, exponent: i32) -> Lanes {
        let base = if exponent < 0 { Lanes::of(|k| 1.0 / a.0[k]) } else { *a };
        let mut power = base;
        for bit in (0..exponent.unsigned_abs().ilog2()).rev() {
            power = Lanes::of(|k| power.0[k] * power.0[k]);
            if exponent.unsigned_abs() >> bit & 1 == 1 {
                power = Lanes::of(|k| power.0[k] * base.0[k]);
            }
        }
        power
    }

    #[inline(always)]
    fn nth_root(&self, a: &Lanes, index: u32) -> Lanes {
        if index == 2 { Lanes::of(|k| a.0[k].sqrt()) } else { Lanes::of(|k| a.0[k].powf(1.0 / f64::from(index))) }
    }

    #[inline(always)]
    fn function(&self, function: Function, a: &Lanes) -> Lanes {
        match function {
            Function::Sin | Function::Cos => Lanes(shifted_sine(&a.0, (function == Function::Cos).into())),
            Function::Abs => Lanes::of(|k| a.0[k].abs()),
            _ => Lanes::of(|k| function.real(a.0[k])),
        }
    }
}

/// A float with a bound on its error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FloatBall {
    pub(crate) middle: Lanes,
    pub(crate) radius: Lanes,
}

impl FloatBall {
    /// Returns the ball of a result that has an error of its own of so many roundings, or has underflowed.
    #[inline(always)]
    pub(crate) fn new(middle: Lanes, roundings: f64, inherited: impl Fn(usize) -> f64) -> Self {
        let own = roundings * ROUNDING;
        Self { middle, radius: Lanes::of(|k| UP * (inherited(k) + own * middle.0[k].abs()) + UNDERFLOW) }
    }

    pub(crate) fn is_positive(&self, lane: usize) -> bool {
        self.middle.0[lane] > 0.0
    }

    /// Returns the ball of `middle`, which is a function of this ball with the given bounds.
    fn through(&self, middle: Lanes, bounds: impl Fn(&Bounds) -> Bounds) -> Self {
        Self::new(middle, 0.0, |k| {
            let range = bounds(&Bounds::around(self.middle.0[k], self.radius.0[k]));
            (range.high() - middle.0[k]).abs() + (middle.0[k] - range.low()).abs()
        })
    }
}

/// Floats with a running bound on their rounding. It is not finite where they overflow or may be undefined.
#[derive(Clone, Copy)]
pub(crate) struct FloatBalls;

impl Numbers for FloatBalls {
    type Value = FloatBall;

    fn leaf(&self, e: &Expr) -> Result<FloatBall> {
        let is_exact = e.as_number().is_some_and(|q| q.den.is_one() && q.bits() < 53);
        Ok(FloatBall::new(Floats.leaf(e)?, if is_exact { 0.0 } else { 2.0 }, |_| 0.0))
    }

    #[inline(always)]
    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a FloatBall, &'a FloatBall)>) -> FloatBall {
        let (mut sum, mut radius) = (Lanes([0.0; LANES]), Lanes([0.0; LANES]));
        for (sign, a, b) in terms {
            let (x, y, factor) = (&a.middle.0, &b.middle.0, sign.value() as f64);
            sum = Lanes::of(|k| (factor * x[k]).mul_add(y[k], sum.0[k]));
            radius = Lanes::of(|k| {
                let of_sum = ROUNDING.mul_add(sum.0[k].abs(), x[k].abs() * b.radius.0[k]);
                radius.0[k] + a.radius.0[k].mul_add(y[k].abs() + b.radius.0[k], of_sum)
            });
        }
        FloatBall { middle: sum, radius: Lanes::of(|k| radius.0[k].mul_add(UP, UNDERFLOW)) }
    }

    #[inline(always)]
    fn raised(&self, a: &FloatBall, exponent: i32) -> FloatBall {
        let (x, r, count) = (&a.middle.0, &a.radius.0, f64::from(exponent).abs());
        // The slope k xᵏ⁻¹ is largest at the far end of the ball, or for a negative k at the near one.
        let end =
            if exponent < 0 { Lanes::of(|k| (x[k].abs() - r[k]).max(0.0)) } else { Lanes::of(|k| x[k].abs() + r[k]) };
        let power = Floats.raised(&end, exponent);
        FloatBall::new(Floats.raised(&a.middle, exponent), 2.0 * count, |k| count * power.0[k] * (r[k] / end.0[k]))
    }

    #[inline(always)]
    fn nth_root(&self, a: &FloatBall, index: u32) -> FloatBall {
        let root = Floats.nth_root(&a.middle, index);
        match index {
            2 => FloatBall::new(root, 1.0, |k| a.radius.0[k] / root.0[k]),
            _ => a.through(root, |x| Intervals.nth_root(x, index)),
        }
    }

    #[inline(always)]
    fn function(&self, function: Function, a: &FloatBall) -> FloatBall {
        let r = &a.radius.0;
        // The standard library promises nothing of its functions.
        let value = match function {
            Function::Exp => Lanes::of(|k| libm::exp(a.middle.0[k])),
            _ => Floats.function(function, &a.middle),
        };
        match function {
            Function::Sin | Function::Cos | Function::Abs => FloatBall::new(value, 6.0, |k| r[k] + 1e-30),
            Function::Exp if r.iter().all(|r| *r < 0.01) => FloatBall::new(value, 4.0, |k| 1.01 * r[k] * value.0[k]),
            Function::Cosh => {
                // Infinity with the radius 0 is a proved overflow. Its reciprocal is 0, and all else has no bound.
                let (ball, x) = (a.through(value, |x| Intervals.function(function, x)), &a.middle.0);
                FloatBall {
                    radius: Lanes::of(|k| if x[k].abs() - r[k] > 711.0 { 0.0 } else { ball.radius.0[k] }),
                    ..ball
                }
            }
            _ => a.through(value, |x| Intervals.function(function, x)),
        }
    }
}
