//! Rectangles in the complex plane: bounds on the analytic continuation of a real function, as Gauss's remainder needs.

use super::{Bounds, Intervals, Numbers, by_squaring};
use crate::error::Result;
use crate::expr::{Expr, Function};
use crate::ring::Sign;

/// Bounds on the real and the imaginary part. The rectangle meets the real axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ComplexBox {
    re: Bounds,
    im: Bounds,
    /// Bounds on the absolute value, where more is known than the rectangle says: exp z is not 0 as it winds around it.
    size: Option<Bounds>,
}

impl From<Bounds> for ComplexBox {
    fn from(re: Bounds) -> Self {
        Self::new(re, Bounds::ZERO)
    }
}

impl ComplexBox {
    #[inline(always)]
    pub(crate) fn new(re: Bounds, im: Bounds) -> Self {
        Self { re, im, size: None }
    }

    #[cfg(test)]
    pub(super) fn parts(&self) -> [Bounds; 2] {
        [self.re, self.im]
    }

    #[inline(always)]
    fn is_real(&self) -> bool {
        self.im == Bounds::ZERO
    }

    /// Returns bounds on the absolute value.
    pub(crate) fn size(&self) -> Bounds {
        let of_rectangle = Intervals.nth_root(&(self.re.square() + self.im.square()), 2);
        self.size.map_or(of_rectangle, |size| size.meet(of_rectangle))
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        match (self.is_real(), other.is_real()) {
            (true, true) => (self.re * other.re).into(),
            (true, _) => Self::new(self.re * other.re, self.re * other.im),
            (_, true) => Self::new(self.re * other.re, self.im * other.re),
            _ => Self::new(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re),
        }
    }

    fn square(&self) -> Self {
        Self::new(self.re.square() - self.im.square(), self.re * self.im * 2.0.into())
    }

    pub(crate) fn minus(&self, x: f64) -> Self {
        Self::new(self.re - x.into(), self.im)
    }

    /// Returns a + b z for real a and b.
    fn affine(&self, a: f64, b: f64) -> Self {
        Self::new(Bounds::from(a) + self.re * b.into(), self.im * b.into())
    }

    /// In 1/(x + iy) = (1 - iq)/(x (1 + q²)) with q = y/x, a wide range of x costs nothing.
    fn reciprocal(&self) -> Option<Self> {
        if self.re.sign().is_none() {
            let size = self.size.filter(|size| size.sign() == Some(Sign::Plus))?.reciprocal();
            return Some(Self::new(size.either_sign(), size.either_sign()));
        }
        let (inverse, q) = (self.re.reciprocal(), self.im * self.re.reciprocal());
        let re = inverse * (Bounds::ONE + q.square()).reciprocal();
        Some(Self::new(re, -(re * q).meet(inverse.either_sign() * 0.5.into())))
    }

    fn exp(&self) -> Self {
        let size = self.re.apply(Function::Exp);
        Self { size: Some(size), ..Self::new(size * self.im.apply(Function::Cos), size * self.im.apply(Function::Sin)) }
    }

    fn log(&self) -> Option<Self> {
        let angle = || (self.im * self.re.reciprocal()).apply(Function::Atan);
        (self.re.sign()? == Sign::Plus).then(|| Self::new(self.size().apply(Function::Log), angle()))
    }

    fn power(&self, exponent: Bounds) -> Option<Self> {
        Some(self.log()?.times(&exponent.into()).exp())
    }
}

/// Complex interval arithmetic. There is no box where a function may not be analytic.
///
/// A real box does not depend on the variable that is complex, so it need only be bounded.
#[derive(Clone, Copy)]
pub(crate) struct ComplexBoxes;

type Value = Option<ComplexBox>;

impl Numbers for ComplexBoxes {
    type Value = Value;

    fn leaf(&self, e: &Expr) -> Result<Value> {
        Ok(Some(Intervals.leaf(e)?.into()))
    }

    #[inline]
    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Value, &'a Value)>) -> Value {
        let mut sum = ComplexBox::from(Bounds::ZERO);
        for (sign, a, b) in terms {
            let (a, b) = (a.as_ref()?, b.as_ref()?);
            let term = a.times(b);
            // By the triangle inequality, the size of each part moves by no more than that of the other.
            let size = a.size.or(b.size).or(sum.size).map(|_| {
                let [x, y] = [a.size() * b.size(), sum.size()];
                (x + y.either_sign()).meet(y + x.either_sign())
            });
            let (re, im) = if sign == Sign::Plus { (term.re, term.im) } else { (-term.re, -term.im) };
            sum = ComplexBox { re: sum.re + re, im: sum.im + im, size };
        }
        // It is only worth its cost where the rectangle holds 0 and it does not.
        Some(ComplexBox { size: sum.size.filter(|size| size.sign().is_some() && sum.re.sign().is_none()), ..sum })
    }

    fn raised(&self, a: &Value, k: i32) -> Value {
        let a = a.as_ref()?;
        if a.is_real() {
            return Some(Intervals.raised(&a.re, k).into());
        }
        let base = if k < 0 { a.reciprocal()? } else { *a };
        let product = |a: &ComplexBox, b: &ComplexBox| if std::ptr::eq(a, b) { a.square() } else { a.times(b) };
        Some(ComplexBox {
            size: a.size.map(|size| Intervals.raised(&size.sizes(), k)),
            ..by_squaring(&base, k.unsigned_abs(), product)
        })
    }

    fn nth_root(&self, a: &Value, index: u32) -> Value {
        match a.as_ref()? {
            a if a.is_real() => Some(Intervals.nth_root(&a.re, index).into()),
            a => a.power(Bounds::from(f64::from(index)).reciprocal()),
        }
    }

    fn function(&self, function: Function, a: &Value) -> Value {
        use Function::*;
        let z = a.as_ref()?;
        let both = |f: Function, g: Function| z.re.apply(f) * z.im.apply(g);
        let unit = || Some(z.re.sign()?.value() as f64);
        // f(x + iy) - f(x) is iy times a mean of f′, and f is analytic where f′ is.
        let by_slope = |slope: ComplexBox| {
            let change = slope.times(&ComplexBox::new(Bounds::ZERO, z.im));
            Some(ComplexBox::new(z.re.apply(function) + change.re, change.im))
        };
        let inverse_root = |a: f64, b: f64| z.square().affine(a, b).power((-0.5).into());
        match function {
            _ if z.is_real() => Some(z.re.apply(function).into()),
            Exp => Some(z.exp()),
            Log => z.log(),
            Sin => Some(ComplexBox::new(both(Sin, Cosh), both(Cos, Sinh))),
            Cos => Some(ComplexBox::new(both(Cos, Cosh), -both(Sin, Sinh))),
            Sinh => Some(ComplexBox::new(both(Sinh, Cos), both(Cosh, Sin))),
            // |cosh z| lies between |sinh x| and cosh x.
            Cosh => {
                let size = z.re.apply(Cosh) - Bounds::new(0.0, 1.0);
                Some(ComplexBox { size: Some(size), ..ComplexBox::new(both(Cosh, Cos), both(Sinh, Sin)) })
            }
            Tanh => {
                let side = 1_f64.copysign(z.re.middle());
                Some(z.affine(0.0, -2.0 * side).exp().affine(1.0, 1.0).reciprocal()?.affine(-side, 2.0 * side))
            }
            Abs => Some(z.affine(0.0, unit()?)),
            Sign => Some(Bounds::from(unit()?).into()),
            Atan => by_slope(z.square().affine(1.0, 1.0).reciprocal()?),
            Atanh => by_slope(inverse_root(1.0, -1.0)?.square()),
            Asin => by_slope(inverse_root(1.0, -1.0)?),
            Acos => by_slope(inverse_root(1.0, -1.0)?.affine(0.0, -1.0)),
            Asinh => by_slope(inverse_root(1.0, 1.0)?),
            Acosh if unit()? > 0.0 => by_slope(inverse_root(-1.0, 1.0)?),
            Erf => {
                let scale = Bounds::around(std::f64::consts::FRAC_2_SQRT_PI, f64::EPSILON);
                by_slope(z.square().affine(0.0, -1.0).exp().times(&scale.into()))
            }
            _ => None,
        }
    }
}
