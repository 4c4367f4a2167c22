//! Places that the integrand nears by a logarithm, or by a power that is not whole.
//!
//! The coefficients of such a term fall slowly. If it is faint, they still lie below those of the smooth part, whose fast
//! decay then says nothing about the error. So the term is measured on a ray, where it is all that changes.

use super::sampler::Sampler;
use super::span::Point;
use crate::program::{FloatBalls, LANES};

/// A term that is a multiple of a power of the distance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rough {
    power: f64,
    /// It changes by `step` on the way from four times 2^-`depth` to that distance.
    step: f64,
    depth: f64,
}

impl Rough {
    /// Returns the first term that is not constant, if it is rough, given the point at each depth in bits.
    pub(super) fn on_ray(
        sampler: &mut Sampler<FloatBalls>,
        first: usize,
        point: impl Fn(f64) -> Vec<Point>,
    ) -> Option<Self> {
        let depth = |lane: usize| (first + 2 * lane) as f64;
        let ray: [_; LANES] = std::array::from_fn(|lane| point(depth(lane)));
        let values = sampler.run(|lane, k| ray[lane][k].floats());
        let (x, r) = (&values.middle.0, &values.radius.0);
        let steps = (1..LANES).map(|k| ((x[k] - x[k - 1]).abs(), r[k] + r[k - 1]));
        let known = Vec::from_iter(steps.take_while(|(step, rounding)| *step > 300.0 * rounding));
        let [.., (before, _), (step, _)] = known[..] else { return None };
        let power = (before / step).log2() / 2.0;
        (power < 4.0 && (power - power.round().max(1.0)).abs() > 0.02).then(|| Self {
            power,
            step,
            depth: depth(known.len()),
        })
    }

    /// Returns the terms at the two ends of each axis.
    pub(super) fn on_faces(mut sampler: Sampler<FloatBalls>, dimension: usize) -> Vec<[Option<Self>; 2]> {
        let mut on_face =
            |axis, top| Self::on_ray(&mut sampler, 12, |bits| Point::near_face(dimension, axis, top, bits));
        (0..dimension).map(|axis| [false, true].map(|top| on_face(axis, top))).collect()
    }

    /// Returns how many times its highest coefficients the error of a rule may be that ends there.
    pub(super) fn factor(&self) -> f64 {
        // Towards the power -1, ever more of the integral lies before the first node.
        0.2 + 20.0 * (-self.power).clamp(0.0, 1.0) / (1.0 + self.power).max(0.01)
    }

    /// Returns a bound on its integral from so many bits on, if it grows and is integrable, and else 0.
    pub(super) fn beyond(&self, bits: f64) -> f64 {
        let (power, size) = (self.power, self.step / (1.0 - (2.0 * self.power).exp2()));
        let mass = size * (power * self.depth - (1.0 + power) * bits).exp2() / (1.0 + power);
        if (-0.98..-0.02).contains(&power) { 3.0 * mass } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use crate::integrate::assert_integral;

    #[test]
    fn a_rough_end_counts_below_a_smooth_part() {
        // The area of a disc on the sphere. Two orders of the rule agree on it by chance.
        let f = "2/pi/(1 + x^2 + y^2)^2 where 841/64 - (x + 1)^2 - (y + 7/4)^2";
        let area = "1 - cos(atan(sqrt(65)/4 + 29/8) - atan(sqrt(65)/4 - 29/8))";
        assert_integral(f, "x -inf inf, y -inf inf", Some(1e-2), area);
    }

    #[test]
    fn what_lies_before_the_first_node_counts() {
        assert_integral("1 + x^(-9/10)/10^4", "x 0 1", Some(1e-2), "1001/1000");
        assert_integral(
            "2/(1 + 4*(x - 4/25)^2) - x^(-3/4)/1000",
            "x 0 1",
            Some(1e-2),
            "atan(8/25) + atan(42/25) - 1/250",
        );
        let inner = "1 + ((1/3)^(1/10) + (2/3)^(1/10))/10^4";
        assert_integral("1 + Abs(x - 1/3)^(-9/10)/10^5", "x 0 1", Some(1e-2), inner);
    }
}
