//! Balls of the error function and of Lambert's W, from the other operations on balls.

use super::{Ball, Balls, Numbers, Undefined};
use crate::expr::{Expr, Function};
use crate::ring::{Scaled, Sign};

type Value = Result<Ball, Undefined>;

fn exact(x: f64) -> Value {
    Ok(Ball::exact(x.into()))
}

impl Balls {
    fn times(&self, a: &Value, b: &Value) -> Value {
        self.sum_of_products([(Sign::Plus, a, b)].into_iter())
    }

    fn add(&self, a: &Value, sign: Sign, b: &Value) -> Value {
        self.sum(&a.clone()?, sign, &b.clone()?)
    }

    /// erf x = 2/√π exp(-x²) Σ x (2x²)ⁿ/(2n + 1)!!. Once the terms halve, the rest is below the last one.
    pub(super) fn error_function(&self, a: &Ball) -> Value {
        let (x, size) = (Ok(a.centre()), a.middle().value().powi(2));
        let (value, error) = a.to_float();
        if (value.abs() - error).max(0.0).powi(2) > self.0 as f64 || value.is_infinite() && a.is_accurate(1) {
            return Ok(exact(value.signum())?.widened(Scaled::new(1.0, -(self.0 as i64))));
        } else if !a.is_below(self.0.ilog2().into()) {
            return Ok(exact(0.0)?.widened(1.0.into()));
        }
        let square = self.times(&x, &x);
        let (twice, mut term, mut sum) = (self.times(&square, &exact(2.0)), x.clone(), x);
        for n in 1.. {
            crate::budget::checkpoint();
            term = self.times(&self.times(&term, &twice), &self.raised(&exact(f64::from(2 * n + 1)), -1));
            sum = self.add(&sum, Sign::Plus, &term);
            if f64::from(n) > 2.0 * size && term.clone()?.is_below(sum.clone()?.middle().exponent() - self.0 as i64) {
                break;
            }
        }
        let pi = self.leaf(&Expr::pi()).map_err(|_| Undefined::Imprecise)?;
        let weight = self.times(&self.function(Function::Exp, &square), &self.nth_root(&pi, 2));
        let half = self.times(&Ok(sum?.widened(term?.farthest())), &self.raised(&weight, -1));
        Ok(self.times(&half, &exact(2.0))?.widened(a.radius().shifted(1)))
    }

    /// Newton's method finds a midpoint, and a change of sign of w exp(w) - x around it proves the radius.
    pub(super) fn lambert(&self, a: &Ball) -> Value {
        let (x, one) = (Ok(a.clone()), exact(1.0));
        let excess = |w: &Value| self.add(&self.times(w, &self.function(Function::Exp, w)), Sign::Minus, &x);
        match excess(&exact(-1.0))?.sign() {
            Some(Sign::Minus) => {}
            sign => return Err(sign.map_or(Undefined::Imprecise, |_| Undefined::NotReal)),
        }
        let step = |w: &Value| {
            let slope = self.times(&self.function(Function::Exp, w), &self.add(w, Sign::Plus, &one));
            self.times(&excess(w), &self.raised(&slope, -1))
        };
        let (middle, log) = (a.middle().value(), a.middle().log_abs());
        let mut w =
            exact(if middle.is_finite() { Function::LambertW.real(middle).max(-1.0 + 1e-9) } else { log - log.ln() });
        for _ in 0..self.0.ilog2() + 2 {
            w = Ok(self.add(&w, Sign::Minus, &step(&w))?.centre());
        }
        // The ends must differ from w at this precision.
        let radius = step(&w)?.widened(w.clone()?.farthest().shifted(4 - self.0 as i64)).farthest().shifted(3);
        let [low, high] = [Sign::Minus, Sign::Plus].map(|side| self.add(&w, side, &Ok(Ball::exact(radius))));
        let signs = [self.add(&low, Sign::Plus, &one)?.sign(), excess(&low)?.sign(), excess(&high)?.sign()];
        match signs == [Some(Sign::Plus), Some(Sign::Minus), Some(Sign::Plus)] || radius.mantissa() == 0.0 {
            true => Ok(w?.widened(radius)),
            false => Err(Undefined::Imprecise),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Expr, Result};

    #[test]
    fn values_agree_with_tables_and_with_floats() -> Result<()> {
        // The last two cancel to 40 digits, so floats alone would fail.
        for (text, expected) in [
            ("erf(1)", 0.842_700_792_949_714_9),
            ("LambertW(1)", 0.567_143_290_409_783_8),
            ("LambertW(10^400)", 914.215_970_362_651_3),
            ("10^45*(1 - erf(10))", 2.088_487_583_762_545),
            ("10^40*(LambertW(-(1/2 + 10^-40)*exp(-1/2 - 10^-40)) + 1/2)", -1.0),
        ] {
            let value = text.parse::<Expr>()?.evaluate(&[])?;
            assert!((value / expected - 1.0).abs() < 1e-15, "{text} = {value}");
        }
        for x in [-0.367, -0.3, -0.2, -1e-9, 0.3, 7.0, 1e300] {
            let w = super::Function::LambertW;
            assert!((Expr::symbol("x").apply(w).evaluate(&[("x", x)])? / w.real(x) - 1.0).abs() < 1e-14, "{x}");
        }
        Ok(())
    }
}
