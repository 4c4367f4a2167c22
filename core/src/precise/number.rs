//! Real and complex numbers of a fixed length.

use std::fmt::Debug;

use bytemuck::{Pod, Zeroable};
use num_complex::Complex64;

use super::binary::Binary;
use crate::ring::Scaled;

/// A real float that is longer than a double. Zero has all its bits clear.
pub(super) trait Real: Pod + Debug + PartialEq + Send + Sync {
    /// An operation errs by at most 2^-`BITS` of its operands.
    const BITS: i64;
    /// The work of a product and a sum, in sixteenths of the unit of the budget.
    const COST: usize;
    /// Whether its exponent is unbounded.
    const IS_WIDE: bool;

    /// Returns x · 2^`exponent`.
    fn of_float(x: f64, exponent: i64) -> Self;
    fn of_binary(x: &Binary) -> Self;
    fn binary(&self) -> Binary;
    /// Returns its first bits.
    fn leading(&self) -> Scaled<f64>;
    fn is_zero(&self) -> bool;
    fn negated(&self) -> Self;
    fn plus(&self, other: &Self) -> Self;
    /// Returns the product. It is fastest if `self` is short.
    fn times(&self, other: &Self) -> Self;
    /// Returns it times 2^`exponent`.
    fn shifted(&self, exponent: i64) -> Self;
}

/// Below 2 to this power, a number with the range of doubles may owe digits to an underflow.
const UNDERFLOW: i64 = -600;

/// A real number, or with two parts a complex one.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Number<R, const PARTS: usize>(pub(super) [R; PARTS]);

impl<R: Real, const PARTS: usize> Number<R, PARTS> {
    /// Returns z · 2^`exponent`.
    pub(super) fn of_float(z: Complex64, exponent: i64) -> Self {
        Self(std::array::from_fn(|k| R::of_float([z.re, z.im][k], exponent)))
    }

    pub(super) fn one() -> Self {
        Self::of_float(Complex64::ONE, 0)
    }

    pub(super) fn leading(&self) -> Scaled<Complex64> {
        Scaled::from_parts(std::array::from_fn(|k| self.0.get(k).map_or(0.0.into(), R::leading)))
    }

    #[inline(always)]
    pub(super) fn is_zero(&self) -> bool {
        self.0.iter().all(R::is_zero)
    }

    #[inline(always)]
    pub(super) fn negated(&self) -> Self {
        let mut negative = *self;
        for part in &mut negative.0 {
            *part = part.negated();
        }
        negative
    }

    #[inline(always)]
    pub(super) fn plus(&self, other: &Self) -> Self {
        let mut sum = *self;
        for (part, other) in sum.0.iter_mut().zip(&other.0) {
            *part = part.plus(other);
        }
        sum
    }

    #[inline(always)]
    pub(super) fn times(&self, other: &Self) -> Self {
        let mut product = Self::zeroed();
        product.add_product(self, other);
        product
    }

    /// Adds a b. Long floats are always complex, so that they are compiled once, and skip the parts that are zero.
    #[inline(always)]
    pub(super) fn add_product(&mut self, a: &Self, b: &Self) {
        for (j, x) in a.0.iter().enumerate() {
            for (k, y) in b.0.iter().enumerate() {
                if !(R::IS_WIDE && (x.is_zero() || y.is_zero())) {
                    let product = if j + k == 2 { x.times(y).negated() } else { x.times(y) };
                    self.0[j ^ k] = self.0[j ^ k].plus(&product);
                }
            }
        }
    }

    pub(super) fn shifted(&self, exponent: i64) -> Self {
        Self(self.0.map(|part| part.shifted(exponent)))
    }

    /// Returns it with its exponent apart. One that is nearly lost to underflow becomes NaN, which spoils the run.
    pub(super) fn split(&self) -> Wide<R, PARTS> {
        match self.leading().exponent() {
            ..UNDERFLOW if !R::IS_WIDE => Wide { mantissa: Self::of_float(f64::NAN.into(), 0), exponent: 0 },
            exponent => Wide { mantissa: self.shifted(-exponent), exponent },
        }
    }

    /// Returns the reciprocal of a number other than 0, by Newton's method.
    pub(super) fn reciprocal(&self) -> Self {
        let Wide { mantissa, exponent } = self.split();
        let mut x = Self::of_float(mantissa.leading().value().inv(), 0);
        for _ in 0..=(R::BITS / 48).ilog2() {
            let defect = Self::one().plus(&x.times(&mantissa).negated());
            x = x.plus(&x.times(&defect));
        }
        x.shifted(-exponent)
    }

    /// Returns a power of a number other than 0.
    pub(super) fn power(&self, exponent: i32) -> Wide<R, PARTS> {
        let base = if exponent < 0 { self.reciprocal() } else { *self }.split();
        let mut power = Self::one().split();
        for bit in (0..u32::BITS - exponent.unsigned_abs().leading_zeros()).rev() {
            power = power.times(&power);
            if exponent.unsigned_abs() >> bit & 1 == 1 {
                power = power.times(&base);
            }
        }
        power
    }
}

/// The number `mantissa` × 2^`exponent`.
#[derive(Clone, Copy)]
pub(super) struct Wide<R, const PARTS: usize> {
    pub(super) mantissa: Number<R, PARTS>,
    pub(super) exponent: i64,
}

impl<R: Real, const PARTS: usize> Wide<R, PARTS> {
    pub(super) fn times(&self, other: &Self) -> Self {
        self.mantissa.times(&other.mantissa).split().shifted(self.exponent + other.exponent)
    }

    pub(super) fn shifted(self, exponent: i64) -> Self {
        Self { exponent: self.exponent + exponent, ..self }
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        if self.mantissa.is_zero() || other.mantissa.is_zero() {
            return if self.mantissa.is_zero() { *other } else { *self };
        }
        let exponent = self.exponent.max(other.exponent);
        let aligned = |x: &Self| x.mantissa.shifted(x.exponent - exponent);
        Self { mantissa: aligned(self).plus(&aligned(other)), exponent }
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        self.plus(&Self { mantissa: other.mantissa.negated(), ..*other })
    }

    /// Returns the logarithm of its absolute value to the base 2.
    pub(super) fn bits(&self) -> f64 {
        let leading = self.mantissa.leading();
        leading.mantissa().norm_sqr().log2() / 2.0 + (leading.exponent() + self.exponent) as f64
    }

    pub(super) fn binary(&self) -> [Binary; 2] {
        std::array::from_fn(|k| {
            let part = self.mantissa.0.get(k).map(R::binary).unwrap_or_default();
            Binary { exponent: part.exponent + self.exponent, ..part }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::long::Long;
    use super::super::pair::Pair;
    use super::*;
    use crate::ring::int::Int;
    use crate::ring::rat::Rat;

    fn is_near(x: &Rat, exact: &Rat, scale: &Rat, bits: i64) -> bool {
        &(x - exact).abs() * &Rat::from(2).pow(bits as i32) <= *scale
    }

    fn keeps_its_bits<R: Real>() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..crate::cases(200) {
            let mut draw = || {
                let fraction = Rat::new(Int::from(rng.i64(..) >> rng.u32(..63) | 1), Int::from(rng.i64(1..) >> 9 | 1));
                &fraction * &Rat::from(2).pow(rng.i32(-150..150))
            };
            let (first, second) = (draw(), draw());
            // Every other pair cancels.
            let second = if round % 2 == 0 { second } else { &second - &first };
            let [a, b] = [&first, &second].map(|q| R::of_binary(&Binary::of_fraction(q, R::BITS + 16)));
            let exactly = |x: R| x.binary().fraction();
            let (x, y) = (exactly(a), exactly(b));
            assert!(is_near(&x, &first, &x.abs(), R::BITS));
            assert!(is_near(&exactly(a.plus(&b)), &(&x + &y), &(&x.abs() + &y.abs()), R::BITS));
            assert!(is_near(&exactly(a.times(&b)), &(&x * &y), &(&x * &y).abs(), R::BITS));
            assert!(is_near(&exactly(Number([a]).reciprocal().0[0]), &x.recip(), &x.recip().abs(), R::BITS - 2));
            assert!(is_near(&exactly(a.shifted(-77)), &(&x / &Rat::from(2).pow(77)), &x.abs(), R::BITS + 77));
            assert!((a.leading().value() / x.to_f64() - 1.0).abs() < 1e-15);
            assert!(a.plus(&a.negated()).is_zero());
        }
    }

    #[test]
    fn operations_agree_with_fractions() {
        keeps_its_bits::<Pair>();
        keeps_its_bits::<Long<5>>();
        keeps_its_bits::<Long<17>>();
    }
}
