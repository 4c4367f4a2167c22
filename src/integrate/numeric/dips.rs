//! What a rule misses where a guard dips between its nodes.
//!
//! A guard that is twice as high at the nodes as between them hides nearly all of a peak if it occurs to the twelfth
//! power. So on each line through the dip, the integrand is held against the function that the rule takes it for.

use super::cube::Cube;
use super::grid::Grid;
use super::precise::Precise;
use super::sampler::Sampler;
use super::span::volume;
use crate::Result;
use crate::program::LANES;

/// The probes halve their distance from the dip, from the width of a mesh on, until it is so many times less than that
/// of the next node. A node may see the flank of the guard only because it happens to lie very near.
const NEARER: f64 = 32.0;
const MAX_HALVINGS: i32 = 40;
/// A gap of up to so many times the highest coefficients of a line is that of a function that the rule resolves.
const RESOLVED: f64 = 4.0;
/// Where a line leaves the region, a gap counts from so many times the mean of the cell.
const TOWERING: f64 = 30.0;

/// The search of one cell.
pub(super) struct Probe<'a> {
    pub(super) cube: &'a Cube<'a>,
    pub(super) grid: &'a Grid<'a>,
    /// The integral of the absolute value over the cell, and the rounding that is of no account.
    pub(super) size: f64,
    pub(super) noise: f64,
}

impl Probe<'_> {
    /// Returns the axis on which most is missed around a position, and a bound that takes the peak for a whole wall.
    pub(super) fn missed(&self, at: &[f64], work: &mut usize) -> Result<(usize, f64)> {
        // On a face the integrand may have no value.
        let margins = Vec::from_iter(self.grid.rules.iter().map(|rule| rule.nodes[0] / 128.0));
        let at = Vec::from_iter(at.iter().zip(&margins).map(|(share, margin)| share.clamp(*margin, 1.0 - margin)));
        let mut worst = (0, 0.0);
        for (axis, rule) in self.grid.rules.iter().enumerate() {
            let n = rule.nodes.len();
            let mesh = rule.weights[rule.nodes.partition_point(|&node| node < at[axis]).min(n - 1)];
            let next = rule.nodes.iter().map(|node| (node - at[axis]).abs()).fold(mesh / 4.0, f64::min);
            let distances = (0..MAX_HALVINGS).map(|k| mesh * 0.5_f64.powi(k)).take_while(|far| NEARER * far >= next);
            // Each with the length that it stands for.
            let mut probes = Vec::from_iter(distances.flat_map(|far| [-far, far].map(|step| (at[axis] + step, far))));
            probes.retain(|probe| (margins[axis]..1.0 - margins[axis]).contains(&probe.0));
            let shares = Vec::from_iter(rule.nodes.iter().copied().chain(probes.iter().map(|probe| probe.0)));
            let (values, rounding) = self.line(&at, axis, &shares, work)?;
            let (seen, is_whole) = (&values[..n], values[..n].iter().all(|value| value.is_finite()));
            let plain = if is_whole { RESOLVED * (rule.tail(seen) + rounding) } else { TOWERING * self.size };
            let gap = |(&(share, length), value): (&(f64, f64), &f64)| {
                let gap = (value - if is_whole { rule.interpolate(seen, share) } else { 0.0 }).abs();
                if gap > plain { 3.0 * gap * length } else { 0.0 }
            };
            let mass: f64 = probes.iter().zip(&values[n..]).map(gap).sum();
            if mass > worst.1 {
                worst = (axis, mass);
            }
        }
        Ok(worst)
    }

    /// Returns the values on a line, times the volume of the cell, and their greatest error. NaN stands for none.
    fn line(&self, at: &[f64], axis: usize, shares: &[f64], work: &mut usize) -> Result<(Vec<f64>, f64)> {
        let (Cube { integrand, axes, .. }, spans) = (self.cube, self.grid.spans);
        let (mut sampler, mut precise) = (Sampler::at_points(integrand, axes)?, Precise::new(integrand, axes)?);
        let point = |&share: &f64| {
            Vec::from_iter(spans.iter().enumerate().map(|(k, span)| span.point(if k == axis { share } else { at[k] })))
        };
        let is_enough = |value: f64, error: f64| value.is_finite() && error <= self.noise.max(1e-14 * value.abs());
        let (mut values, mut rounding) = (Vec::new(), 0.0_f64);
        for row in shares.chunks(LANES) {
            let points = Vec::from_iter(row.iter().map(point));
            let ball = sampler.run(|lane, k| points[lane % row.len()][k].floats());
            for (lane, point) in points.iter().enumerate() {
                let volume = volume(spans, point);
                let [value, error] = [ball.middle.0[lane], ball.radius.0[lane]].map(|x| x * volume.value());
                let found = match is_enough(value, error) {
                    true => Ok((value, error)),
                    false => precise.value_or_bound(point, volume, self.noise, is_enough)?,
                };
                let (value, error) = found.ok().filter(|&(x, r)| is_enough(x, r)).unwrap_or((f64::NAN, 0.0));
                values.push(value);
                rounding = rounding.max(error + 16.0 * f64::EPSILON * value.abs());
            }
        }
        *work += precise.work + shares.len() * (integrand.cost() + 200 * spans.len());
        Ok((values, rounding))
    }
}

#[cfg(test)]
mod tests {
    use crate::integrate::assert_integral;

    #[test]
    fn a_faint_peak_midway_between_two_nodes_counts() {
        let f = "5/(1 + 25*(x - 13/25)^2) + 184/(1 + 184^2*(x - 37/100)^2)/10^4";
        let value = "atan(12/5) + atan(13/5) + (atan(184*37/100) + atan(184*63/100))/10^4";
        assert_integral(f, "x 0 1", Some(1e-4), value);
    }

    #[test]
    fn a_node_that_sees_the_flank_of_a_narrow_guard_does_not_stand_for_the_peak() {
        let f = "2*y + 1493/(1 + (1493*(x - 9/20))^2)^12/100";
        assert_integral(f, "x 0 1, y 0 1", Some(3e-4), "1 + 88179*pi/524288/100");
    }

    #[test]
    fn a_high_power_of_a_guard_that_dips_but_little_counts() {
        for k in [40, 70, 110, 170, 260] {
            let u = format!("({k}*(x - 3/7))");
            assert_integral(&format!("1 + {k}/cosh({u})^8/10^4"), "x 0 1", Some(1e-6), "1 + 32/35/10^4");
            let f = format!("2*y + {k}*{u}^2/(1 + {u}^2)^12/1000");
            assert_integral(&f, "x 0 1, y 0 1", Some(1e-6), "1 + 4199*pi/524288/1000");
        }
    }
}
