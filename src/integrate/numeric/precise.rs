//! Single values on the cube where floats are not good enough.

use qd::Quad;

use super::cube::ANYWHERE;
use super::span::Point;
use crate::program::{Ball, Balls, DoubleBall, Doubles, Machine, Numbers, Program, Undefined};
use crate::ring::{Scaled, Sign};
use crate::{Result, budget};

/// The most bits that are spent on one value.
const MAX_PRECISION: usize = 3500;
/// How many lanes of floats one run is worth: on pairs of floats, and on balls for each bit.
pub(super) const DOUBLES_COST: usize = 15;
const BALL_COST: usize = 4;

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
    ) -> Result<Result<(f64, f64), Undefined>> {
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
            self.work += BALL_COST * balls.0 * self.program.cost();
            match machine.output(0) {
                Err(Undefined::NotReal) => return Ok(Err(Undefined::NotReal)),
                Err(Undefined::Imprecise) => {}
                Ok(ball) => best = weighted(ball.middle(), ball.radius()).or(best),
            }
        }
        Ok(best.ok_or(Undefined::Imprecise))
    }
}

#[cfg(test)]
mod tests {
    use crate::integrate::assert_integral;

    #[test]
    fn cancellation_costs_no_digits() {
        assert_integral("(sqrt(10^20 + x) - 10^10)*10^10", "x 0 1", Some(1e-8), "1/4");
    }
}
