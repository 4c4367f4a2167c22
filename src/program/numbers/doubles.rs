//! Balls around pairs of floats: thirty digits, at a fiftieth of the cost of [`Balls`].

use qd::Quad;

use super::{Ball, Balls, Bounds, Numbers, Undefined};
use crate::error::Result;
use crate::expr::{Expr, Function};
use crate::ring::Sign;

/// A bound on the relative error of one operation, with room to spare.
const ROUNDING: f64 = 2e-31;
/// The low part of a smaller number would underflow.
const TINY: f64 = 1e-280;
/// π/2 as the sum of three floats.
const QUARTER_TURN: [f64; 3] = [std::f64::consts::FRAC_PI_2, 6.123_233_995_736_766e-17, -1.497_384_904_859_169_8e-33];

/// The radius is not finite where the value overflows or may be undefined.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DoubleBall {
    pub(crate) middle: Quad,
    pub(crate) radius: f64,
}

impl DoubleBall {
    const UNKNOWN: Self = Self { middle: Quad::ZERO, radius: f64::INFINITY };

    #[inline(always)]
    pub(crate) fn new(middle: Quad, inherited: f64) -> Self {
        Self { middle, radius: inherited * (1.0 + 1e-15) + ROUNDING * middle.0.abs() + TINY }
    }

    pub(crate) fn bounds(&self) -> Bounds {
        match (self.middle.0 + self.radius).is_finite() {
            true => Bounds::from(self.middle.0) + Bounds::around(self.middle.1, self.radius),
            false => Bounds::all(),
        }
    }

    /// Returns a lower bound on the absolute value, which may be 0.
    fn nearest(&self) -> f64 {
        (self.middle.0.abs() * (1.0 - 1e-15) - self.radius).max(0.0)
    }

    fn of_ball(ball: Result<Ball, Undefined>) -> Self {
        let Some(ball) = ball.ok().filter(|ball| ball.to_float().0.is_finite()) else { return Self::UNKNOWN };
        let high = ball.to_float().0;
        let rest = Balls(128).sum(&ball, Sign::Minus, &Ball::exact(high.into()));
        rest.map(|rest| rest.to_float()).map_or(Self::UNKNOWN, |(low, error)| Self::new(Quad(high, low), error))
    }

    /// Returns a function that pairs of floats do not have.
    fn by_balls(&self, function: impl Fn(Balls, &Result<Ball, Undefined>) -> Result<Ball, Undefined>) -> Self {
        if !(self.radius + self.middle.0).is_finite() {
            return Self::UNKNOWN;
        }
        let [high, low] = [self.middle.0, self.middle.1].map(|x| Ball::exact(x.into()));
        Self::of_ball(function(Balls(128), &Balls(128).sum(&high.widened(self.radius.into()), Sign::Plus, &low)))
    }
}

/// Returns Σ x^(first + step k) sign^k/(first + step k)! for |x| < 1.
fn series(x: Quad, first: u32, step: u32, sign: f64) -> Quad {
    let power = if step == 1 { x } else { x * x };
    let sum = (1..=30 / step).rev().map(|k| first + step * k).fold(Quad::ONE, |sum, top| {
        let divisor = f64::from(if step == 1 { top } else { top * (top - 1) });
        Quad::ONE + sum * power / Quad::from_f64(sign * divisor)
    });
    if first == 0 { sum } else { sum * x }
}

fn shifted_sine(a: &DoubleBall, quarters: i64) -> DoubleBall {
    let turns = (a.middle.0 / QUARTER_TURN[0]).round();
    let rest = QUARTER_TURN
        .iter()
        .fold(a.middle, |rest, &part| rest.sub_accurate(Quad::from_f64(turns) * Quad::from_f64(part)));
    let quadrant = (turns as i64 + quarters).rem_euclid(4);
    let value = series(rest, u32::from(quadrant % 2 == 0), 2, -1.0);
    DoubleBall::new(
        if quadrant < 2 { value } else { -value },
        a.radius + ROUNDING * (8.0 * value.0.abs() + turns.abs()),
    )
}

fn exponential(a: &DoubleBall) -> DoubleBall {
    let twos = (a.middle.0 / Quad::LN_2.0).round();
    let (value, scale) = (series(a.middle.sub_accurate(Quad::LN_2 * Quad::from_f64(twos)), 0, 1, 1.0), twos.exp2());
    let value = Quad(value.0 * scale, value.1 * scale);
    DoubleBall::new(value, value.0 * (a.radius.exp_m1() + ROUNDING * (8.0 + twos.abs())))
}

/// Returns sinh or cosh. Near 0 the difference of the exponentials would cancel.
fn hyperbolic(function: Function, a: &DoubleBall) -> DoubleBall {
    if function == Function::Sinh && a.middle.0.abs() + a.radius < 0.5 {
        let value = series(a.middle, 1, 2, 1.0);
        return DoubleBall::new(value, 1.2 * a.radius + 8.0 * ROUNDING * value.0.abs());
    }
    let (rising, half) = (exponential(a), DoubleBall { middle: 0.5.into(), radius: 0.0 });
    let sign = if function == Function::Sinh { Sign::Minus } else { Sign::Plus };
    Doubles.sum_of_products([(Sign::Plus, &rising, &half), (sign, &Doubles.raised(&rising, -1), &half)].into_iter())
}

/// One step of Newton's method from the logarithm of a float.
fn logarithm(a: &DoubleBall) -> DoubleBall {
    let (first, one) = (Quad::from_f64(a.middle.0.ln()), DoubleBall { middle: Quad::ONE, radius: 0.0 });
    let reciprocal = exponential(&DoubleBall { middle: -first, radius: 0.0 });
    let rest = Doubles.sum_of_products([(Sign::Plus, a, &reciprocal), (Sign::Minus, &one, &one)].into_iter());
    DoubleBall::new(first.add_accurate(rest.middle), rest.radius + (rest.middle.0.abs() + rest.radius).powi(2))
}

#[derive(Clone, Copy)]
pub(crate) struct Doubles;

impl Doubles {
    /// Returns how many products of floats a function is worth.
    pub(crate) fn cost(function: Function) -> usize {
        use Function::*;
        match function {
            Abs | Sign => 0,
            Sin | Cos | Exp | Log | Sinh | Cosh | Tanh => 2000,
            _ => 60_000,
        }
    }
}

impl Numbers for Doubles {
    type Value = DoubleBall;

    fn leaf(&self, e: &Expr) -> Result<DoubleBall> {
        Balls(128).leaf(e).map(DoubleBall::of_ball)
    }

    #[inline(always)]
    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a DoubleBall, &'a DoubleBall)>) -> DoubleBall {
        let (mut sum, mut radius) = (Quad::ZERO, 0.0);
        for (sign, a, b) in terms {
            let (Quad(x, dx), Quad(y, dy)) = (if sign == Sign::Plus { a.middle } else { -a.middle }, b.middle);
            sum = sum.add_accurate(Quad(x * y, x.mul_add(y, -x * y) + x.mul_add(dy, dx * y)));
            radius += x.abs() * b.radius + a.radius * (y.abs() + b.radius) + ROUNDING * ((x * y).abs() + sum.0.abs());
        }
        DoubleBall::new(sum, radius)
    }

    fn raised(&self, a: &DoubleBall, k: i32) -> DoubleBall {
        let base =
            if k < 0 { DoubleBall::new(Quad::ONE / a.middle, a.radius / a.nearest() / a.middle.0.abs()) } else { *a };
        super::by_squaring(&base, k.unsigned_abs(), |a, b| self.sum_of_products([(Sign::Plus, a, b)].into_iter()))
    }

    fn nth_root(&self, a: &DoubleBall, index: u32) -> DoubleBall {
        match index {
            2 if a.middle.0 > 0.0 => DoubleBall::new(a.middle.sqrt(), a.radius / a.nearest().sqrt()),
            _ => a.by_balls(|balls, a| balls.nth_root(a, index)),
        }
    }

    fn function(&self, function: Function, a: &DoubleBall) -> DoubleBall {
        let size = a.middle.0.abs();
        match function {
            Function::Abs => DoubleBall { middle: a.middle.abs(), ..*a },
            Function::Sin | Function::Cos if size < 1e6 => shifted_sine(a, (function == Function::Cos).into()),
            Function::Sign if a.nearest() > 0.0 => DoubleBall::new(a.middle.0.signum().into(), 0.0),
            Function::Exp if size < 600.0 => exponential(a),
            Function::Sinh | Function::Cosh if size < 600.0 => hyperbolic(function, a),
            Function::Tanh if size < 600.0 => {
                let [above, below] = [Function::Sinh, Function::Cosh].map(|function| hyperbolic(function, a));
                self.sum_of_products([(Sign::Plus, &above, &self.raised(&below, -1))].into_iter())
            }
            Function::Tanh if a.nearest() > 600.0 => DoubleBall::new(a.middle.0.signum().into(), 0.0),
            Function::Exp if a.middle.0 < 0.0 && a.nearest() > 650.0 => DoubleBall::new(Quad::ZERO, 0.0),
            Function::Exp | Function::Sinh | Function::Cosh if a.nearest() > 711.0 => DoubleBall::UNKNOWN,
            Function::Log if (1e-200..1e200).contains(&a.middle.0) && a.radius < 0.1 * a.middle.0 => logarithm(a),
            _ => a.by_balls(|balls, a| balls.function(function, a)),
        }
    }
}
