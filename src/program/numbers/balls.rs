//! Balls: a midpoint of any precision and a radius that covers every error, with exponents that do not overflow.

use dashu_float::round::mode::HalfEven;
use dashu_float::{Context, FBig, FpResult, Repr};
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use num_bigint::BigInt;

use super::{Numbers, no_value};
use crate::budget::MAX_BITS;
use crate::error::Result;
use crate::expr::tree::Kind;
use crate::expr::{Expr, Function};
use crate::precise::Binary;
use crate::ring::int::Int;
use crate::ring::rat::Rat;
use crate::ring::{Ring, Scaled, ScaledFloats, Sign};

/// Larger numbers are imprecise, and smaller ones are balls around 0.
const MAX_EXPONENT: i64 = 1 << 55;
/// The sine of a number with more bits before the point is only known to be at most 1.
const MAX_ANGLE_BITS: i64 = 1 << 16;

/// A bound that is not negative. Each operation rounds it up.
type Size = Scaled<f64>;

fn up(a: Size) -> Size {
    a * Size::from(1.0 + 1e-15)
}

fn plus(a: Size, b: Size) -> Size {
    up(ScaledFloats::new().add(&a, &b))
}

fn over(a: Size, b: Size) -> Size {
    up(Size::new(a.mantissa() / b.mantissa(), a.exponent() - b.exponent()))
}

fn is_below(a: Size, exponent: i64) -> bool {
    a.mantissa() == 0.0 || a.exponent() <= exponent
}

/// Why there is no ball.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Undefined {
    /// A pole or an edge of a function's domain may lie in an operand's ball. More precision may help.
    Imprecise,
    NotReal,
}

#[derive(Clone, Debug)]
pub(crate) struct Ball {
    middle: Repr<2>,
    /// The absolute value of the midpoint, rounded up.
    size: Size,
    radius: Size,
}

type Value = Result<Ball, Undefined>;

impl Ball {
    fn at(middle: Repr<2>) -> Self {
        let excess = middle.significand().bit_len().saturating_sub(62);
        let leading = i64::try_from(middle.significand() >> excess).unwrap_or(0);
        let size = up(Size::new(leading.abs() as f64, (middle.exponent() + excess as isize) as i64));
        Self { middle, size, radius: 0.0.into() }
    }

    /// Returns the ball of radius 0 around a finite float.
    pub(crate) fn exact(x: Scaled<f64>) -> Self {
        let digits = libm::ldexp(x.mantissa(), 53) as i64;
        Self::at(Repr::new(digits.into(), x.exponent() as isize - 53))
    }

    pub(super) fn widened(self, radius: Size) -> Self {
        Self { radius: plus(self.radius, radius), ..self }
    }

    /// Returns the midpoint as a ball of radius 0.
    pub(super) fn centre(&self) -> Self {
        Self { radius: 0.0.into(), ..self.clone() }
    }

    fn around_zero(radius: Size) -> Self {
        Self { middle: Repr::zero(), size: 0.0.into(), radius }
    }

    /// Returns the midpoint, to the last place of a float.
    pub(crate) fn middle(&self) -> Scaled<f64> {
        let digits = self.middle.significand();
        let excess = digits.bit_len().saturating_sub(100);
        let leading = i128::try_from(digits >> excess).unwrap_or(0);
        if leading == 0 {
            0.0.into()
        } else {
            Scaled::new(leading as f64, (self.middle.exponent() + excess as isize) as i64)
        }
    }

    /// Returns the midpoint, or 0 if the ball holds 0. It is `None` if it is too large or too small to be written out.
    pub(crate) fn fraction(&self) -> Option<Rat> {
        if self.sign().is_none() {
            return Some(Rat::ZERO);
        }
        let mantissa = BigInt::from_signed_bytes_le(&self.middle.significand().to_le_bytes());
        let exponent = self.middle.exponent() as i64;
        (self.size.exponent().unsigned_abs() < MAX_BITS).then(|| Binary { mantissa, exponent }.fraction())
    }

    pub(crate) fn radius(&self) -> Scaled<f64> {
        self.radius
    }

    /// Returns the nearest float, and a bound on its distance from any point of the ball.
    pub(crate) fn to_float(&self) -> (f64, f64) {
        let value = self.middle().value();
        let is_exact = self.middle.significand().bit_len() <= 53 && (value.is_normal() || self.size.mantissa() == 0.0);
        let rounding = if is_exact { 0.0 } else { (value.abs() * f64::EPSILON).max(f64::MIN_POSITIVE) };
        let radius = if self.radius.mantissa() == 0.0 { 0.0 } else { self.radius.value().max(f64::MIN_POSITIVE) };
        (value, radius + rounding)
    }

    /// Returns whether the radius is below 2^-`bits` of the midpoint, or is 0.
    pub(crate) fn is_accurate(&self, bits: i64) -> bool {
        self.radius.mantissa() == 0.0 || self.sign().is_some() && is_below(self.radius, self.size.exponent() - bits)
    }

    /// Returns whether all of it is below 2^`exponent` in size.
    pub(crate) fn is_below(&self, exponent: i64) -> bool {
        is_below(self.farthest(), exponent)
    }

    /// Returns the sign, unless the ball holds 0.
    pub(crate) fn sign(&self) -> Option<Sign> {
        self.nearest().map(|_| if self.middle().mantissa() < 0.0 { Sign::Minus } else { Sign::Plus })
    }

    pub(super) fn farthest(&self) -> Size {
        plus(self.size, self.radius)
    }

    /// Returns a positive lower bound on the absolute value.
    fn nearest(&self) -> Option<Size> {
        let gap = ScaledFloats::new().sub(&(self.size * Size::from(1.0 - 1e-14)), &self.radius);
        (gap.mantissa() > 0.0).then_some(gap)
    }
}

/// Ball arithmetic with midpoints of so many bits.
#[derive(Clone, Copy)]
pub(crate) struct Balls(pub(crate) usize);

impl Balls {
    /// Returns the precisions that are tried in turn, up to a limit.
    pub(crate) fn rising(limit: usize) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(128), |bits| Some(bits * 3)).take_while(move |&bits| bits <= limit).map(Self)
    }

    fn context(&self) -> Context<HalfEven> {
        Context::new(self.0)
    }

    /// Returns the ball of a rounded result, whose operands' errors come to at most `inherited` of it.
    fn rounded(&self, result: FpResult<FBig<HalfEven, 2>>, inherited: impl FnOnce(Size) -> Size) -> Value {
        let result = result.map_err(|_| Undefined::Imprecise)?;
        let is_exact = matches!(result, dashu_float::round::Rounded::Exact(_));
        let mut ball = Ball::at(result.value().into_repr());
        if ball.middle.is_infinite() {
            return Err(Undefined::Imprecise);
        }
        let size = ball.size;
        ball.radius = plus(inherited(size), if is_exact { 0.0.into() } else { size.shifted(1 - self.0 as i64) });
        match ball.farthest() {
            bound if !is_below(bound, MAX_EXPONENT) => Err(Undefined::Imprecise),
            bound if bound.exponent() < -MAX_EXPONENT => Ok(Ball::around_zero(Size::new(1.0, -MAX_EXPONENT))),
            _ => Ok(ball),
        }
    }

    /// Like [`rounded`](Self::rounded), for a function that dashu approximates with some digits to spare.
    ///
    /// It calls such a result exact if only its approximation was, so there is always a last place to allow for.
    fn approximated(&self, result: FpResult<FBig<HalfEven, 2>>, inherited: impl FnOnce(Size) -> Size) -> Value {
        self.rounded(result, |size| plus(inherited(size), size.shifted(2 - self.0 as i64)))
    }

    fn integer(k: &Int) -> Repr<2> {
        Repr::new(k.small().map_or_else(|| IBig::from_le_bytes(&k.big().to_signed_bytes_le()), IBig::from), 0)
    }

    fn product(&self, a: &Ball, b: &Ball) -> Value {
        let inherited = |_| plus(up(a.size * b.radius), up(a.radius * b.farthest()));
        self.rounded(self.context().mul(&a.middle, &b.middle), inherited)
    }

    pub(super) fn sum(&self, a: &Ball, sign: Sign, b: &Ball) -> Value {
        let (context, x, y) = (self.context(), &a.middle, &b.middle);
        self.rounded(if sign == Sign::Plus { context.add(x, y) } else { context.sub(x, y) }, |_| {
            plus(a.radius, b.radius)
        })
    }

    /// Returns 1 - a.
    pub(crate) fn complement(&self, a: &Ball) -> Value {
        self.sum(&Ball::exact(1.0.into()), Sign::Minus, a)
    }

    /// Returns a lower bound on a value that must be positive.
    fn margin(a: &Ball) -> Result<Size, Undefined> {
        match a.sign() {
            Some(Sign::Minus) => Err(Undefined::NotReal),
            _ => a.nearest().ok_or(Undefined::Imprecise),
        }
    }

    /// Returns a function of a ball so near 0 that the first term of its series is all of it.
    fn near_zero(&self, function: Function, a: &Ball) -> Option<Value> {
        use Function::*;
        let (x, one) = (a.farthest(), Ball::exact(1.0.into()));
        match function {
            _ if !is_below(x, -(self.0 as i64)) => None,
            Sin | Sinh | Tanh | Asin | Atan | Asinh | Atanh => {
                Some(Ok(Ball { radius: plus(a.radius, x * x * x), ..a.clone() }))
            }
            Cos | Cosh | Exp => Some(Ok(Ball { radius: x.shifted(1), ..one })),
            _ => None,
        }
    }

    fn exponential(&self, function: Function, a: &Ball) -> Value {
        let (context, x) = (self.context(), &a.middle);
        if is_below(a.radius, -1) && is_below(a.size, 50) {
            let (result, floor) = match function {
                Function::Exp => (context.exp(x, None), 0.0),
                Function::Sinh => (context.sinh(x, None), 1.0),
                _ => (context.cosh(x, None), 0.0),
            };
            return self.approximated(result, |size| a.radius.shifted(1) * plus(size, floor.into()));
        }
        match (function, a.sign(), a.nearest()) {
            (Function::Exp, Some(Sign::Minus), Some(depth)) => {
                Ok(Ball::around_zero(Size::new(1.0, -(depth.value().min(1e12) as i64))))
            }
            _ => Err(Undefined::Imprecise),
        }
    }

    /// Returns asin, acos, atanh or acosh, whose slopes are at most 1/|1 - x²|, or at most 1.
    fn between_units(&self, function: Function, a: &Ball) -> Value {
        let (context, x, one) = (self.context(), &a.middle, Ball::exact(1.0.into()));
        let gap = match function {
            Function::Acosh => self.sum(a, Sign::Minus, &one)?,
            _ => self.complement(&self.product(a, a)?)?,
        };
        let slope = match gap.farthest().mantissa() == 0.0 {
            true => 0.0.into(),
            false => plus(over(1.0.into(), Self::margin(&gap)?), 1.0.into()),
        };
        let result = match function {
            Function::Asin => context.asin(x, None),
            Function::Acos => context.acos(x, None),
            Function::Atanh => context.atanh(x, None),
            _ => context.acosh(x, None),
        };
        self.approximated(result, |_| slope * a.radius)
    }
}

impl Numbers for Balls {
    type Value = Value;

    fn leaf(&self, e: &Expr) -> Result<Value> {
        let exact = |_| 0.0.into();
        Ok(match e.kind() {
            Kind::Number(q) => self.rounded(self.context().div(&Self::integer(&q.num), &Self::integer(&q.den)), exact),
            Kind::Decimal(x) if x.mantissa().is_finite() => Ok(Ball::exact(*x)),
            Kind::Decimal(_) | Kind::Infinity => Err(Undefined::Imprecise),
            Kind::Pi => self.approximated(Ok(self.context().pi(None)), exact),
            _ => return Err(no_value(e)),
        })
    }

    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Value, &'a Value)>) -> Value {
        let mut sum = Ball::around_zero(0.0.into());
        for (sign, a, b) in terms {
            let (a, b) = (a.as_ref().map_err(|why| *why)?, b.as_ref().map_err(|why| *why)?);
            sum = self.sum(&sum, sign, &self.product(a, b)?)?;
        }
        Ok(sum)
    }

    fn raised(&self, a: &Value, k: i32) -> Value {
        let mut base = a.clone()?;
        if k < 0 {
            let relative = over(base.radius, base.nearest().ok_or(Undefined::Imprecise)?);
            base = self.rounded(self.context().inv(&base.middle), |size| up(size * relative))?;
        }
        super::by_squaring(&Ok(base), k.unsigned_abs(), |a: &Value, b| self.product(&a.clone()?, &b.clone()?))
    }

    fn nth_root(&self, a: &Value, index: u32) -> Value {
        let a = a.as_ref().map_err(|why| *why)?;
        match Self::margin(a) {
            // A radicand that may be 0, as √(1 - x²) is at an end of its domain, is taken to be real.
            Err(Undefined::Imprecise) if a.farthest().mantissa() == 0.0 => Ok(a.clone()),
            Err(Undefined::Imprecise) => {
                Ok(Ball::around_zero(Size::new(2.0, a.farthest().exponent() / i64::from(index))))
            }
            margin if index > 8 => {
                let logarithm = margin.and_then(|_| self.function(Function::Log, &Ok(a.clone())))?;
                let share = self.raised(&Ok(Ball::exact(f64::from(index).into())), -1)?;
                self.function(Function::Exp, &self.product(&logarithm, &share))
            }
            margin => {
                let (context, relative) = (self.context(), over(a.radius, margin?));
                let root =
                    if index == 2 { context.sqrt(&a.middle) } else { context.nth_root(index as usize, &a.middle) };
                self.rounded(root, |size| up(size * relative))
            }
        }
    }

    fn function(&self, function: Function, a: &Value) -> Value {
        use Function::*;
        let a = a.as_ref().map_err(|why| *why)?;
        if let Some(value) = self.near_zero(function, a) {
            return value;
        }
        let (context, x, r) = (self.context(), &a.middle, a.radius);
        let far = a.nearest().filter(|x| !is_below(*x, 0)).unwrap_or(1.0.into());
        let unit = |sign: crate::ring::Sign| Ball::exact((sign.value() as f64).into());
        match (function, a.sign()) {
            (Sin | Cos, _) if !is_below(r, 0) || !is_below(a.size, MAX_ANGLE_BITS) => Ok(Ball::around_zero(1.0.into())),
            (Sin, _) => self.approximated(context.sin(x, None), |_| r),
            (Cos, _) => self.approximated(context.cos(x, None), |_| r),
            (Exp | Sinh | Cosh, _) => self.exponential(function, a),
            (Tanh, Some(sign)) if far.value() > self.0 as f64 => {
                Ok(Ball { radius: Size::new(1.0, -(self.0 as i64)), ..unit(sign) })
            }
            (Tanh, _) => self.approximated(context.tanh(x, None), |_| r),
            (Log, _) => Self::margin(a).and_then(|margin| self.approximated(context.ln(x, None), |_| over(r, margin))),
            (Atan, _) => self.approximated(context.atan(x, None), |_| over(r, far * far)),
            (Asinh, _) => self.approximated(context.asinh(x, None), |_| over(r, far)),
            (Erf, _) => self.error_function(a),
            (LambertW, _) => self.lambert(a),
            (Abs, Some(sign)) => self.product(a, &unit(sign)),
            (Abs, None) => Ok(Ball::around_zero(a.farthest())),
            (Sign, Some(sign)) => Ok(unit(sign)),
            (Sign, None) => Ok(Ball::around_zero(f64::from(a.farthest().mantissa() > 0.0).into())),
            _ => self.between_units(function, a),
        }
    }
}
