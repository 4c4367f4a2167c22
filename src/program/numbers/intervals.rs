//! Bounds on a function over a whole box, rounded outwards.
//!
//! They trust IEEE arithmetic, and the functions of libm to [`UNITS`] in the last place. Its sources state errors below
//! 1 for exp, log, erf and the circular functions, and up to 2 for the hyperbolic ones.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::{Add, Mul, Neg, Sub};

use super::wide::Wide;
use super::{Numbers, by_squaring, no_value};
use crate::error::Result;
use crate::expr::tree::Kind;
use crate::expr::{Expr, Function};
use crate::ring::Sign::{Minus, Plus};
use crate::ring::{Scaled, Sign};

const UNITS: f64 = 6.0;

/// Bounds on the real values, wherever there are any. They are infinite where nothing is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    low: Wide,
    high: Wide,
}

impl From<f64> for Bounds {
    fn from(x: f64) -> Self {
        Self::new(x, x)
    }
}

impl Bounds {
    pub(crate) const ZERO: Self = Self { low: Wide::ZERO, high: Wide::ZERO };
    pub(crate) const ONE: Self = Self { low: Wide::ONE, high: Wide::ONE };

    /// An end that is NaN is unknown.
    #[inline]
    #[expect(clippy::manual_clamp, reason = "`clamp` would keep a NaN")]
    pub(crate) fn new(low: f64, high: f64) -> Self {
        let (low, high) = (low.max(f64::NEG_INFINITY).min(f64::MAX), high.min(f64::INFINITY).max(f64::MIN));
        Self { low: Wide::exact(low), high: Wide::exact(high) }
    }

    pub(crate) fn all() -> Self {
        f64::NAN.into()
    }

    pub(crate) fn around(middle: f64, radius: f64) -> Self {
        if (middle + radius).is_finite() { Self::from(middle) + Self::new(-radius, radius) } else { Self::all() }
    }

    pub(crate) fn low(&self) -> f64 {
        self.low.float(Minus)
    }

    pub(crate) fn high(&self) -> f64 {
        self.high.float(Plus)
    }

    /// Returns about the midpoint.
    pub(crate) fn middle(&self) -> f64 {
        self.low() / 2.0 + self.high() / 2.0
    }

    /// Returns a bound on the distance of all values from the [`middle`](Self::middle).
    pub(crate) fn radius(&self) -> f64 {
        (*self - self.middle().into()).farthest()
    }

    /// Returns a lower bound on the absolute value. It may be 0 even if there is a [`sign`](Self::sign).
    pub(crate) fn nearest(&self) -> f64 {
        self.sizes().low()
    }

    /// Returns an upper bound on the absolute value.
    pub(crate) fn farthest(&self) -> f64 {
        self.sizes().high()
    }

    /// Returns the sign, unless 0 is within the bounds.
    #[inline]
    pub(crate) fn sign(&self) -> Option<Sign> {
        (self.low.direction() > 0.0).then_some(Plus).or((self.high.direction() < 0.0).then_some(Minus))
    }

    pub(crate) fn is_finite(&self) -> bool {
        (self.low.direction() + self.high.direction()).is_finite()
    }

    /// Returns the bounds on the absolute value.
    pub(crate) fn sizes(&self) -> Self {
        Self { low: self.low.max(-self.high).max(Wide::ZERO), high: self.high.max(-self.low) }
    }

    /// Returns the better of two bounds on the same values, at each end.
    pub(crate) fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// Returns the bounds from minus the greatest size to plus that.
    pub(crate) fn either_sign(&self) -> Self {
        Self { low: -self.sizes().high, ..self.sizes() }
    }

    pub(crate) fn square(&self) -> Self {
        self.sizes() * self.sizes()
    }

    pub(crate) fn reciprocal(&self) -> Self {
        match (self.low.direction() >= 0.0, self.high.direction() <= 0.0) {
            (true, false) => Self { low: self.high.reciprocal_size(Minus), high: self.low.reciprocal_size(Plus) },
            (false, true) => -(-*self).reciprocal(),
            _ => Self::all(),
        }
    }

    pub(crate) fn apply(&self, function: Function) -> Self {
        Intervals.function(function, self)
    }

    /// Returns the image under a function that rises between these ends of its domain.
    fn rising(&self, [start, end]: [f64; 2], f: impl Fn(Wide, Sign) -> Wide) -> Self {
        let (low, high) = (self.low.max(Wide::exact(start)), self.high.min(Wide::exact(end)));
        let image = (low <= high).then(|| Self { low: f(low, Minus), high: f(high, Plus) });
        image.filter(|x| x.low != Wide::INFINITY && x.high != -Wide::INFINITY).unwrap_or_else(Self::all)
    }

    /// Returns the image under the sine or the cosine, which is 1 at `top`.
    fn wave(&self, function: Function, top: f64) -> Self {
        let (low, high, margin) = (self.low(), self.high(), 1e-15 * (1.0 + self.farthest()));
        let passes = |x: f64| ((low - margin - x) / TAU).ceil() <= ((high + margin - x) / TAU).floor();
        let end = |side: Sign, extreme: f64| match passes(extreme) {
            true => Wide::ONE,
            false => {
                let [a, b] = [self.low, self.high].map(|x| value(function, x, side));
                if side == Plus { a.max(b) } else { -a.min(b) }.min(Wide::ONE)
            }
        };
        Self { low: -end(Minus, top + PI), high: end(Plus, top) }
    }
}

/// Returns a bound on one side of a function's value. Beyond the range of floats the function must rise.
fn value(function: Function, x: Wide, side: Sign) -> Wide {
    use Function::*;
    let (plain, half) = (x.float(side), Wide::exact(0.5));
    let rounded = match function {
        // The second terms of these series and expansions are far below the last place.
        Sin | Sinh | Tanh | Asin | Atan | Asinh | Atanh if x.is_tiny() => x,
        Sinh | Asinh if plain < 0.0 => return -value(function, -x, -side),
        Sinh | Cosh if plain > 700.0 => x.exp(side).times(half, side),
        Asinh | Acosh if plain > 1e20 => x.plus(x, side).ln(side),
        Sin => Wide::exact(libm::sin(plain)),
        Cos => Wide::exact(libm::cos(plain)),
        Sinh => Wide::exact(libm::sinh(plain)),
        Cosh => Wide::exact(libm::cosh(plain)),
        Tanh => Wide::exact(libm::tanh(plain)),
        Asin => Wide::exact(libm::asin(plain)),
        Acos => Wide::exact(libm::acos(plain)),
        Atan => Wide::exact(libm::atan(plain)),
        Asinh => Wide::exact(libm::asinh(plain)),
        Acosh => Wide::exact(libm::acosh(plain)),
        Atanh => Wide::exact(libm::atanh(plain)),
        Erf => Wide::exact(libm::erf(plain)),
        LambertW => return lambert(x, side),
        _ => return Wide::exact(Function::Sign.real(x.direction())),
    };
    rounded.moved(side, UNITS)
}

/// Moves away from a float near W(x) until w exp(w) is proved to lie on the right side of x.
fn lambert(x: Wide, side: Sign) -> Wide {
    let (guess, exact) = (Function::LambertW.real(x.float(side)), Bounds { low: x, high: x });
    let tried = [1e-15, 1e-13, 1e-10, 1e-6].map(|step| guess + side.value() as f64 * step * guess.abs().max(1e-200));
    let holds =
        |&w: &f64| w >= -1.0 && (Bounds::from(w) * Bounds::from(w).apply(Function::Exp) - exact).sign() == Some(side);
    let fallback = if side == Plus { x.max(Wide::ZERO) } else { -Wide::ONE };
    tried.into_iter().find(holds).map_or(fallback, Wide::exact)
}

impl Add for Bounds {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { low: self.low.plus(other.low, Minus), high: self.high.plus(other.high, Plus) }
    }
}

impl Neg for Bounds {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Sub for Bounds {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Bounds {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        if other == Self::ONE {
            return self;
        }
        // After these changes of sign, both upper ends are positive or 0.
        let (a, b) = if self.high.direction() < 0.0 { (-self, -other) } else { (self, other) };
        let (b, is_negated) = if b.high.direction() < 0.0 { (-b, true) } else { (b, false) };
        let (mut high, [x, y]) = (a.high.times(b.high, Plus), [a.low, b.low].map(|low| low.direction() < 0.0));
        let low = if x && y {
            high = high.max(a.low.times(b.low, Plus));
            a.low.times(b.high, Minus).min(a.high.times(b.low, Minus))
        } else {
            (if y { a.high } else { a.low }).times(if x { b.high } else { b.low }, Minus)
        };
        if is_negated { -Self { low, high } } else { Self { low, high } }
    }
}

/// Interval arithmetic.
#[derive(Clone, Copy)]
pub(crate) struct Intervals;

impl Numbers for Intervals {
    type Value = Bounds;

    fn leaf(&self, e: &Expr) -> Result<Bounds> {
        let (x, units) = match e.kind() {
            Kind::Number(q) if q.den.is_one() && q.bits() < 53 => return Ok(q.to_f64().into()),
            Kind::Number(q) if q.bits() < 500 => (q.to_f64().into(), 2.0),
            Kind::Number(q) => (Scaled::of_rational(&q.big()), 2.0),
            Kind::Decimal(x) if x.mantissa().is_finite() => (*x, 0.0),
            Kind::Decimal(_) | Kind::Infinity => return Ok(Bounds::all()),
            Kind::Pi => (PI.into(), 1.0),
            _ => return Err(no_value(e)),
        };
        let [low, high] = [Minus, Plus].map(|side| Wide::of_scaled(x, side).moved(side, units));
        Ok(Bounds { low, high })
    }

    #[inline]
    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Bounds, &'a Bounds)>) -> Bounds {
        terms.fold(Bounds::ZERO, |sum, (sign, a, b)| if sign == Plus { sum + *a * *b } else { sum - *a * *b })
    }

    fn raised(&self, a: &Bounds, k: i32) -> Bounds {
        let of_size = |x: Bounds| by_squaring(&x, k.unsigned_abs(), |a, b| *a * *b);
        let power = if k % 2 == 0 {
            of_size(a.sizes())
        } else {
            let [low, high] = [a.low, a.high].map(|x| of_size(Bounds { low: x, high: x }));
            Bounds { low: low.low, high: high.high }
        };
        if k < 0 { power.reciprocal() } else { power }
    }

    fn nth_root(&self, a: &Bounds, index: u32) -> Bounds {
        let share = |x: Wide, side: Sign| {
            let quotient = Bounds { low: x, high: x } * Bounds::from(f64::from(index)).reciprocal();
            if side == Plus { quotient.high } else { quotient.low }
        };
        a.rising([0.0, f64::INFINITY], |x, side| match index {
            _ if x == Wide::ZERO || x == Wide::INFINITY => x,
            2 => x.sqrt(side),
            _ => share(x.ln(side), side).exp(side),
        })
    }

    fn function(&self, function: Function, a: &Bounds) -> Bounds {
        use Function::*;
        const LINE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
        let plain = |x: Wide, side| value(function, x, side);
        match function {
            Sin => a.wave(Sin, FRAC_PI_2),
            Cos => a.wave(Cos, 0.0),
            Abs => a.sizes(),
            Exp => a.rising(LINE, Wide::exp),
            Log => a.rising([0.0, f64::INFINITY], Wide::ln),
            Cosh => a.sizes().rising(LINE, plain),
            Acos => (-*a).rising([-1.0, 1.0], |x, side| plain(-x, side)),
            Acosh => a.rising([1.0, f64::INFINITY], plain),
            Asin | Atanh => a.rising([-1.0, 1.0], plain),
            _ => a.rising(LINE, plain),
        }
    }
}

#[cfg(test)]
impl Bounds {
    /// Returns the two ends, unless they are infinite.
    pub(super) fn ends(&self) -> [Option<Scaled<f64>>; 2] {
        [self.low, self.high].map(|x| x.direction().is_finite().then(|| x.scaled()))
    }
}
