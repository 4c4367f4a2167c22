//! Single values on the cube where floats are not good enough.

use qd::Quad;

use super::span::{ANYWHERE, Point};
use crate::program::{Ball, Balls, DoubleBall, Doubles, Machine, Numbers, Program, Undefined};
use crate::ring::{Scaled, Sign};
use crate::{Result, budget};

/// The most bits that are spent on one value.
const MAX_PRECISION: usize = 3500;
/// How often the distance from the faces is doubled in search of a point that has a value.
const MAX_RETREATS: u32 = 24;
/// How many lanes of floats one run is worth: on pairs of floats, and on balls, where each bit adds one.
pub(super) const DOUBLES_COST: usize = 15;
const BALL_COST: usize = 400;

/// A value and its error.
type Value = Result<(f64, f64), Undefined>;

/// The first output of a program on the cube, at rising precision.
pub(super) struct Precise<'a> {
    program: &'a Program,
    axes: &'a [usize],
    doubles: Machine<'a, Doubles>,
    /// The work so far.
    pub(super) work: usize,
}

fn set<N: Numbers>(
    machine: &mut Machine<N>,
    axes: &[usize],
    point: &[Point],
    near_and_far: impl Fn(&Point) -> [N::Value; 2],
) {
    let pair = |at: &Point| {
        let [near, far] = near_and_far(at);
        if at.from_top { [far, near] } else { [near, far] }
    };
    for (k, variables) in machine.variables().chunks_mut(2).enumerate() {
        variables.clone_from_slice(&pair(
            &axes.iter().position(|&axis| axis == k).map_or(Point::at(ANYWHERE), |axis| point[axis]),
        ));
    }
    machine.run();
}

impl<'a> Precise<'a> {
    pub(super) fn new(program: &'a Program, axes: &'a [usize]) -> Result<Self> {
        Ok(Self { program, axes, doubles: program.start(Doubles)?, work: 0 })
    }

    /// Returns the value times the weight, and its error, at the first precision that is good enough, or else the last.
    pub(super) fn value(
        &mut self,
        point: &[Point],
        weight: Scaled<f64>,
        is_enough: impl Fn(f64, f64) -> bool,
    ) -> Result<Value> {
        Ok(self.signed_value(point, weight, is_enough)?.0)
    }

    /// Returns the value to two digits: 0 if it cannot be told from that down to `floor`, and NaN if there is none.
    pub(super) fn roughly(&mut self, point: &[Point], floor: f64) -> Result<f64> {
        let value = self.value(point, 1.0.into(), |value, error| error < 0.01 * value.abs() || error < floor)?;
        Ok(value.map_or(f64::NAN, |(value, error)| if value.abs() > error { value } else { 0.0 }))
    }

    /// Returns a lower bound on the size of the value times the weight, if that is above `level`.
    pub(super) fn above(&mut self, point: &[Point], weight: Scaled<f64>, level: f64) -> Result<Option<f64>> {
        let value = self.value(point, weight, |term, error| error <= term.abs().max(level).max(1e-16))?;
        Ok(value.ok().map(|(term, error)| term.abs() - error).filter(|&height| height > level))
    }

    /// Returns `value`, and whether a ball gave it a sign, though floats may not hold its size.
    fn signed_value(
        &mut self,
        point: &[Point],
        weight: Scaled<f64>,
        is_enough: impl Fn(f64, f64) -> bool,
    ) -> Result<(Value, bool)> {
        let weighted = |middle: Scaled<f64>, radius: Scaled<f64>| {
            let value = (middle * weight).value();
            Some((value, (radius * weight).value() + 2.0 * f64::EPSILON * value.abs()))
                .filter(|pair| pair.1.is_finite())
        };
        set(&mut self.doubles, self.axes, point, |at| {
            let distance = Quad::from_f64(at.base.value()).add_accurate(Quad::from_f64(at.offset));
            [distance, Quad::ONE.sub_accurate(distance)].map(|x| DoubleBall::new(x, 0.0))
        });
        self.work += DOUBLES_COST * self.program.cost();
        let mut has_sign = false;
        let mut best = weighted(self.doubles.output(0).middle.0.into(), self.doubles.output(0).radius.into());
        for balls in Balls::rising(MAX_PRECISION) {
            if best.is_some_and(|(value, error)| error <= 1e-15 * value.abs() || is_enough(value, error)) {
                break;
            }
            budget::checkpoint();
            let mut machine = self.program.start(balls)?;
            set(&mut machine, self.axes, point, |at| {
                let [base, offset, one] = [at.base, at.offset.into(), 1.0.into()].map(|x| Ok(Ball::exact(x)));
                let distance =
                    balls.sum_of_products([(Sign::Plus, &base, &one), (Sign::Plus, &offset, &one)].into_iter());
                [distance.clone(), distance.and_then(|distance| balls.complement(&distance))]
            });
            self.work += (BALL_COST + balls.0) * (self.program.cost() + balls.0 * self.program.calls());
            match machine.output(0) {
                Err(Undefined::NotReal) => return Ok((Err(Undefined::NotReal), false)),
                Err(Undefined::Imprecise) => {}
                Ok(ball) => {
                    has_sign = ball.sign().is_some();
                    best = weighted(ball.middle(), ball.radius()).or(best);
                }
            }
        }
        Ok((best.ok_or(Undefined::Imprecise), has_sign))
    }

    /// Returns `value`, or a bound of `noise` on it where the integrand dies away before the precision gives out.
    ///
    /// Where e⁻ˣ cancels against 1, a value needs more bits than x, and some point of a rule is always too far out for
    /// that. If the last value in reach on the way there is below the noise, the decay is taken to go on, as it is
    /// beyond an open span. That nothing rises further out is for the guards to tell.
    pub(super) fn value_or_bound(
        &mut self,
        point: &[Point],
        weight: Scaled<f64>,
        noise: f64,
        is_enough: impl Fn(f64, f64) -> bool,
    ) -> Result<Value> {
        let found = self.signed_value(point, weight, is_enough)?;
        let is_lost = |(value, has_sign): (Value, bool)| {
            !has_sign && value.map_or_else(|why| why == Undefined::Imprecise, |(x, r)| r > noise.max(x.abs()))
        };
        if !is_lost(found) {
            return Ok(found.0);
        }
        let nearest = point.iter().flat_map(Point::floats).fold(1.0, f64::min);
        for distance in (1..=MAX_RETREATS).map(|k| nearest * f64::from(1 << k)).take_while(|&distance| distance < 0.1) {
            let inner = Vec::from_iter(point.iter().map(|at| at.no_nearer_than(distance)));
            match self.signed_value(&inner, weight, |_, error| error <= noise / 2.0)? {
                value if is_lost(value) => {}
                (Ok((x, r)), _) if x.abs() + r <= noise => return Ok(Ok((0.0, x.abs() + r))),
                _ => break,
            }
        }
        Ok(found.0)
    }
}

#[cfg(test)]
mod tests {
    use crate::integrate::assert_integral;

    #[test]
    fn cancellation_costs_no_digits() {
        assert_integral("(sqrt(10^20 + x) - 10^10)*10^10", "x 0 1", Some(1e-8), "1/4");
    }

    #[test]
    fn a_tail_that_outruns_every_precision_is_bounded() {
        let f = "x*exp(-2*x)/(log(exp(1 + exp(-x))) - 1)*(a + b + c + f)";
        assert_integral(f, "x 0 inf, a 0 1, b 0 1, c 0 1, f 0 1", Some(1e-4), "2");
    }
}
