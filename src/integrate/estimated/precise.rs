//! Single values on the cube where floats are not good enough.

use qd::Quad;

use super::cube::Cube;
use super::goal::BALL_COST;
use super::sampler::Sampler;
use super::span::{Point, generic};
use crate::program::{Ball, Balls, DoubleBall, Doubles, LANES, Machine, Numbers, Program, Undefined};
use crate::ring::{Scaled, Sign};
use crate::{Result, budget};

/// The most bits that are spent on one value.
pub(super) const MAX_PRECISION: usize = 3500;
/// How often the distance from the faces is doubled in search of a point that has a value.
const MAX_RETREATS: u32 = 24;

/// Where the work is limited, pairs of doubles may take so many times that of balls. They serve most points.
pub(super) const ON_DOUBLES: usize = 4;
const NO_VALUE: (f64, f64) = (0.0, f64::INFINITY);

/// A value and its error.
type Value = Result<(f64, f64), Undefined>;

/// The first output of a program on the cube, at rising precision.
pub(super) struct Precise<'a> {
    program: &'a Program,
    axes: &'a [usize],
    doubles: Machine<'a, Doubles>,
    /// One for each precision that has been needed.
    balls: Vec<Machine<'a, Balls>>,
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
            &axes.iter().position(|&axis| axis == k).map_or(Point::at(generic(0)), |axis| point[axis]),
        ));
    }
    machine.run();
}

/// Returns a ball times a weight as a value and its error, if floats can hold them.
fn weighted(middle: Scaled<f64>, radius: Scaled<f64>, weight: Scaled<f64>) -> Option<(f64, f64)> {
    let value = (middle * weight).value();
    let error = (radius * weight).value() + 2.0 * f64::EPSILON * value.abs();
    error.is_finite().then_some((value, error))
}

impl<'a> Precise<'a> {
    pub(super) fn new(program: &'a Program, axes: &'a [usize]) -> Result<Self> {
        Ok(Self { program, axes, doubles: program.start(Doubles)?, balls: Vec::new(), work: 0 })
    }

    /// Returns the value times the weight, and its error, on pairs of doubles. Balls cost far more.
    pub(super) fn on_doubles(&mut self, point: &[Point], weight: Scaled<f64>) -> Option<(f64, f64)> {
        set(&mut self.doubles, self.axes, point, |at| {
            let distance = Quad::from_f64(at.base.value()).add_accurate(Quad::from_f64(at.offset));
            [distance, Quad::ONE.sub_accurate(distance)].map(|x| DoubleBall::new(x, 0.0))
        });
        self.work += self.program.cost_on_doubles();
        let ball = self.doubles.output(0);
        weighted(ball.middle.0.into(), ball.radius.into(), weight)
    }

    /// Returns the value to two digits: 0 if it cannot be told from that down to `floor`, and NaN if there is none.
    pub(super) fn roughly(&mut self, point: &[Point], floor: f64) -> Result<f64> {
        let (value, _) = self.value(point, 1.0.into(), |value, error| error < 0.01 * value.abs() || error < floor)?;
        Ok(value.map_or(f64::NAN, |(value, error)| if value.abs() > error { value } else { 0.0 }))
    }

    /// Returns the value times the weight, and its error, at the first precision that is good enough, or else the last.
    /// With it comes whether a ball gave it a sign, though floats may not hold its size.
    pub(super) fn value(
        &mut self,
        point: &[Point],
        weight: Scaled<f64>,
        is_enough: impl Fn(f64, f64) -> bool,
    ) -> Result<(Value, bool)> {
        let mut has_sign = false;
        let mut best = self.on_doubles(point, weight);
        for (k, balls) in Balls::rising(MAX_PRECISION).enumerate() {
            if best.is_some_and(|(value, error)| error <= 1e-15 * value.abs() || is_enough(value, error)) {
                break;
            }
            budget::checkpoint();
            if k == self.balls.len() {
                self.balls.push(self.program.start(balls)?);
            }
            let machine = &mut self.balls[k];
            set(machine, self.axes, point, |at| {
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
                    best = weighted(ball.middle(), ball.radius(), weight).or(best);
                }
            }
        }
        Ok((best.ok_or(Undefined::Imprecise), has_sign))
    }

    /// Returns `value`, or a bound of `noise` on it where the integrand dies away before the precision gives out.
    ///
    /// Where e⁻ˣ cancels against 1, a value needs more bits than x, and some point of a rule is always too far out for
    /// that. If the last value in reach on the way there is below the noise, the decay is taken to go on, as it is
    /// beyond an open span. That nothing rises further out is for the survey to tell.
    pub(super) fn value_or_bound(
        &mut self,
        point: &[Point],
        weight: Scaled<f64>,
        noise: f64,
        is_enough: impl Fn(f64, f64) -> bool,
    ) -> Result<Value> {
        let found = self.value(point, weight, is_enough)?;
        let is_lost = |(value, has_sign): (Value, bool)| {
            !has_sign && value.map_or_else(|why| why == Undefined::Imprecise, |(x, r)| r > noise.max(x.abs()))
        };
        if !is_lost(found) {
            return Ok(found.0);
        }
        let nearest = point.iter().flat_map(Point::floats).fold(1.0, f64::min);
        for distance in (1..=MAX_RETREATS).map(|k| nearest * f64::from(1 << k)).take_while(|&distance| distance < 0.1) {
            let inner = Vec::from_iter(point.iter().map(|at| at.no_nearer_than(distance)));
            match self.value(&inner, weight, |_, error| error <= noise / 2.0)? {
                value if is_lost(value) => {}
                (Ok((x, r)), _) if x.abs() + r <= noise => return Ok(Ok((0.0, x.abs() + r))),
                _ => break,
            }
        }
        Ok(found.0)
    }
}

/// Returns the integrand times a weight at each point, with its error, and the work. Outside the region it is 0.
///
/// A value is computed again unless its error is within a share of it or within a noise. Pairs of doubles and balls each
/// have work of their own for that, so that a few costly points do not leave all the others without a value.
pub(super) fn weighted_values(
    cube: &Cube,
    points: &[(Vec<Point>, Scaled<f64>)],
    (share, noise): (f64, f64),
    work: usize,
) -> Result<(Vec<(f64, f64)>, usize)> {
    let is_enough = |value: f64, error: f64| (value + error).is_finite() && error <= noise.max(share * value.abs());
    let of_chunk = |points: &&[(Vec<Point>, Scaled<f64>)], work: usize| {
        let (mut sampler, mut precise) =
            (Sampler::at_points(&cube.integrand, &cube.axes)?, Precise::new(&cube.integrand, &cube.axes)?);
        let (inside, mut values) = (cube.holds(points.len(), |j, k| points[j].0[k].floats())?, Vec::new());
        for row in points.chunks(LANES) {
            let ball = sampler.run(|lane, k| row[lane % row.len()].0[k].floats());
            for (lane, (_, weight)) in row.iter().enumerate() {
                let [value, error] = [ball.middle, ball.radius].map(|x| x.0[lane] * weight.value());
                values.push(if inside[values.len()] { (value, error) } else { (0.0, 0.0) });
            }
        }
        for (found, (point, weight)) in values.iter_mut().zip(*points) {
            if !is_enough(found.0, found.1) && precise.work <= ON_DOUBLES * work {
                *found = precise.on_doubles(point, *weight).unwrap_or(NO_VALUE);
            }
        }
        let limit = precise.work + work;
        for (found, (point, weight)) in values.iter_mut().zip(*points) {
            if !is_enough(found.0, found.1) && precise.work <= limit {
                *found = precise.value(point, *weight, is_enough)?.0.unwrap_or(NO_VALUE);
            }
            // A rough value still shows a peak.
            if !(found.0 + found.1).is_finite() {
                *found = NO_VALUE;
            }
        }
        Ok((values, precise.work + points.len() * cube.integrand.cost()))
    };
    let chunks = Vec::from_iter(points.chunks(points.len().div_ceil(4).max(256)));
    let all = budget::map(true, &chunks, |points| of_chunk(points, work / chunks.len()));
    let (values, spent): (Vec<_>, Vec<usize>) = all.into_iter().collect::<Result<Vec<_>>>()?.into_iter().unzip();
    Ok((values.concat(), spent.iter().sum()))
}
