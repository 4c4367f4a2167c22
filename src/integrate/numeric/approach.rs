//! The way into a zero of a guard, on which the integrand may change its scale nearer than any node comes.
//!
//! 1 + ε/r is 1 at all nodes and has no minimum, yet all the curvature may sit at r = ε. There it turns from one power
//! of r to another. So each guard is followed along a ray into the zero, and where its logarithm bends, the integrand
//! is asked how much it holds.

use super::cube::{Cube, too_narrow, unsettled};
use super::descent::RESOLUTION;
use super::poles::holds_up;
use super::precise::Precise;
use super::rough::Rough;
use super::sampler::Sampler;
use super::search::Zero;
use super::span::{Point, Span, generic, volume};
use crate::Result;
use crate::program::LANES;
use crate::ring::Scaled;

/// The ray halves its distance from the zero at most so often.
const STEPS: usize = 3 * LANES;
/// The least second difference of log₂ of a guard, over two halvings each way, that is a bend. 1 + 1/r has 0.64.
const BEND: f64 = 0.25;

/// What no node sees around a zero.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Hidden {
    /// A generous bound on the integral there. It takes the zero to lie on a whole hypersurface.
    pub(super) mass: f64,
    /// The distance of the nearest node from the zero, as a share of the cell.
    pub(super) distance: f64,
    pub(super) work: usize,
}

/// A line into a zero, in a direction that is nothing special.
#[derive(Clone, Copy)]
struct Ray<'a> {
    spans: &'a [Span],
    zero: &'a Zero,
    /// 1 if it comes from the middle of the cell, and -1 if from the other side.
    side: f64,
}

impl Ray<'_> {
    fn share(&self, halvings: f64, k: usize) -> f64 {
        let (length, start) = (0.3 + 0.2 * generic(k), self.zero.shares[k]);
        start + self.side * length.copysign(0.5 - start) * (-halvings).exp2()
    }

    fn coordinate(&self, halvings: f64, k: usize) -> Point {
        self.spans[k].point(self.share(halvings, k).clamp(0.0, 1.0))
    }

    /// Returns the point after so many halvings on the steepest axis and on the others, and the cell's volume there.
    fn point(&self, across: f64, along: f64) -> (Vec<Point>, Scaled<f64>) {
        let point = Vec::from_iter(
            (0..self.spans.len()).map(|k| self.coordinate(if k == self.zero.axis { across } else { along }, k)),
        );
        let volume = volume(self.spans, &point);
        (point, volume)
    }

    /// Returns how often it can be halved before the rounding of the zero shows.
    fn steps(&self) -> usize {
        -self.spans.iter().map(|span| 1000.0 * RESOLUTION * span.to / span.width()).fold(0.0, f64::max).log2() as usize
    }

    /// Returns whether the integrand grows at its end by a power that is not integrable.
    fn ends_in_pole(&self, cube: &Cube, precise: &mut Precise, guard: usize) -> Result<bool> {
        let (last, mirror) = (self.steps() as f64, Self { side: -1.0, ..*self });
        if last < 20.0 {
            return Ok(false);
        }
        let mut sampler = Sampler::at_points(&cube.watched, &cube.axes)?;
        sampler.run(|lane, k| if lane == 0 { self } else { &mirror }.coordinate(last - 6.0, k).floats());
        let (x, r) = (sampler.output(guard + 1).middle.0, sampler.output(guard + 1).radius.0);
        // A guard that changes its sign is 0 on a hypersurface. Otherwise this may be a single point.
        let is_wall = x[0] * x[1] < 0.0 && x[0].abs() > r[0] && x[1].abs() > r[1];
        let codimension = if is_wall { 1.0 } else { self.spans.len() as f64 };
        let path = |ray: &Self| {
            [last - 6.0, last].map(|halvings| {
                let (point, volume) = ray.point(halvings, halvings);
                (point, volume.shifted(-(codimension * halvings) as i64))
            })
        };
        Ok(holds_up(cube, precise, &path(self))? || is_wall && holds_up(cube, precise, &path(&mirror))?)
    }
}

/// Returns what is hidden at a zero of a guard.
///
/// It is an error if there is a pole, or if the scale changes nearer to the zero than floats resolve.
pub(super) fn hidden(cube: &Cube, spans: &[Span], guard: usize, zero: &Zero) -> Result<Hidden> {
    let (ray, mut precise) = (Ray { spans, zero, side: 1.0 }, Precise::new(&cube.integrand, &cube.axes)?);
    let place = || cube.describe(&ray.point(f64::INFINITY, f64::INFINITY).0);
    let logarithms = follow(cube, &ray)?;
    if logarithms.iter().any(|of_guard| is_about_to_bend(of_guard)) {
        return Err(too_narrow(&place()));
    } else if ray.ends_in_pole(cube, &mut precise, guard)? {
        return Err(unsettled(&place()));
    }
    let first_unseen = logarithms[guard].iter().take_while(|at| at.0 >= zero.seen.log2()).count();
    let mut bends = Vec::from_iter(logarithms.iter().flat_map(|of_guard| bends(of_guard)));
    bends.retain(|step| step + 1 >= first_unseen);
    bends.sort_unstable();
    bends.dedup();
    let mut mass = 0.0_f64;
    for across in bends.iter().flat_map(|&step| [-1.0, -0.3, 0.3, 1.0].map(|offset| step as f64 + offset)) {
        // In a long cell, what is narrow on one axis may fill the others.
        for widening in (0..=if spans.len() > 1 { across as u32 } else { 0 }).step_by(2) {
            let (point, volume) = ray.point(across, across - f64::from(widening));
            let term = precise
                .value(&point, volume * (-across).exp2().into(), |term, error| error <= term.abs().max(1e-16))?;
            mass = mass.max(term.map_or(0.0, |(term, error)| 4.0 * (term.abs() + error)));
        }
    }
    Ok(Hidden { mass, distance: (-(first_unseen as f64)).exp2(), work: precise.work + STEPS * cube.watched.cost() })
}

/// Returns a bound on a spike at a zero: on what lies nearer than `distance`, and is a power or above twice the `highest` node.
///
/// The coefficients of a cell do not show how far a power such as 1/r goes on. Heights are in units of the cell's volume.
pub(super) fn spike(
    cube: &Cube,
    spans: &[Span],
    zero: &Zero,
    distance: f64,
    highest: f64,
    work: &mut usize,
) -> Result<f64> {
    let (ray, mut precise) = (Ray { spans, zero, side: 1.0 }, Precise::new(&cube.integrand, &cube.axes)?);
    let (first, mut sum) = (2 - distance.log2() as i32, 0.0);
    let rough = Rough::on_ray(&mut Sampler::at_points(&cube.integrand, &cube.axes)?, 2, |bits| ray.point(bits, bits).0);
    let faint = rough.map_or(0.0, |rough| rough.beyond(-distance.log2()) * ray.point(60.0, 60.0).1.value());
    for across in (first..=ray.steps() as i32).step_by(2) {
        let mut most = 0.0_f64;
        for along in (0..=if spans.len() > 1 { across } else { 0 }).step_by(2) {
            let (point, volume) = ray.point(across.into(), along.into());
            if let Some(height) = precise.above(&point, volume, 2.0 * highest)?
                && cube.chart.holds(&cube.axes, &point)?
            {
                most = most.max(4.0 * height * 0.5_f64.powi(across + along * (spans.len() as i32 - 1)));
            }
        }
        sum += most;
        if across > first && most <= 0.1 * sum {
            break;
        }
    }
    *work += precise.work;
    Ok(sum.max(faint))
}

/// Returns log₂ of the size of each guard and its error at each step, for as long as floats give it.
fn follow(cube: &Cube, line: &Ray) -> Result<Vec<Vec<(f64, f64)>>> {
    let (mut sampler, mut rays) = (Sampler::at_points(&cube.watched, &cube.axes)?, vec![Vec::new(); cube.guards.len()]);
    for first in (0..STEPS).step_by(LANES) {
        sampler.run(|lane, k| line.coordinate((first + lane) as f64, k).floats());
        for (k, ray) in rays.iter_mut().enumerate().filter(|(_, ray)| ray.len() == first) {
            let ball = sampler.output(k + 1);
            let sizes = ball.middle.0.iter().zip(ball.radius.0).map(|(x, r)| (x.abs().log2(), r / x.abs()));
            ray.extend(sizes.take(line.steps().saturating_sub(first)).take_while(|at| at.1 < 0.01));
        }
    }
    Ok(rays)
}

/// Returns the steps at which the ray bends most.
fn bends(ray: &[(f64, f64)]) -> Vec<usize> {
    let sizes = Vec::from_iter(ray.windows(5).map(|five| (five[0].0 - 2.0 * five[2].0 + five[4].0).abs()));
    // An exponential bends more and more, so the last step counts too.
    let is_summit =
        |&k: &usize| sizes[k] > BEND.max(sizes[k - 1]) && sizes.get(k + 1).is_none_or(|&next| next <= sizes[k]);
    (1..sizes.len()).filter(is_summit).map(|k| k + 2).collect()
}

/// Returns whether the ray ends flat, but with steps that grow and are no rounding.
fn is_about_to_bend(ray: &[(f64, f64)]) -> bool {
    let [.., (a, _), (b, _), (c, _), (d, error)] = *ray else { return false };
    let [first, second, third] = [b - a, c - b, d - c];
    ray.len() > LANES && second / first > 1.3 && third / second > 1.3 && (1000.0 * error..BEND).contains(&third.abs())
}

#[cfg(test)]
mod tests {
    use crate::integrate::assert_integral;
    use crate::{Assumptions, Expr, Integration};

    #[test]
    fn a_peak_around_a_zero_is_not_stepped_over() {
        let peak = |r: &str| format!("1 + 10^8*(1 - 1/(1 + 1/(10^8*({r}))^4))");
        assert_integral(&peak("x - 3/7"), "x 0 1", Some(1e-3), "1 + pi/sqrt(2)");
        assert_integral(&peak("(x - 3/7)^2 + (y - 1/3)^2"), "x 0 1, y 0 1", Some(1e-3), "1 + pi^2/sqrt(8)");
    }

    #[test]
    fn one_that_floats_cannot_resolve_is_refused() {
        let peak: Expr = "1 + 10^16*(1 - 1/(1 + 1/(10^16*(x - 3/7))^2))".parse().unwrap();
        let how = Integration::new().numeric(true);
        let error = peak.integrate(&[("x", 0.into(), 1.into())], &Assumptions::new(), &how).unwrap_err();
        assert!(error.to_string().contains("near x = 0.42857 that is too narrow"), "{error}");
    }
}
