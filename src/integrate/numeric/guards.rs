//! The search for what a rule would step over.
//!
//! The guards are the suspects of a program. Unlike a peak, a guard shows from afar in which direction it falls. So where
//! intervals cannot bound it away from 0 on a cell, a descent finds its minimum, to compare with the least value at the
//! nodes.

use super::chart::Chart;
use super::descent::{Descent, RESOLUTION};
use super::precise::Precise;
use super::sampler::Sampler;
use super::span::{Point, Span, generic};
use super::suspects::Suspect;
use crate::Result;
use crate::program::{FloatBall, LANES, Program};

/// A minimum counts as seen if a node comes within this factor of it.
const CONTRAST: f64 = 16.0;
/// A minimum that is seen, but not within this factor, may still hold more than the nodes say.
const DIP: f64 = 3.0;
/// The least size of an exponent counts as seen if a node comes this near to it, or if it is beyond the second number.
const EXPONENT_GAP: f64 = 6.0;
const LARGE_EXPONENT: f64 = 200.0;
/// A change of scale towards a face is looked for from this depth on, in bits, with a step for each lane.
const FIRST_DEPTH: f64 = 8.0;
const STRIDE: f64 = 12.0;

/// What a guard does between the nodes of a cell.
#[derive(Clone, Debug)]
pub(super) enum Finding {
    /// It has a zero, so the integrand may be singular.
    Zero(Zero),
    /// It has a minimum that no node sees. The axis is that on which it is narrowest.
    Peak(usize, Vec<Point>),
    /// The same, but a node sees its flank.
    Dip(usize, Vec<Point>),
}

#[derive(Clone, Debug)]
pub(super) struct Zero {
    /// Its position in each span.
    pub(super) shares: Vec<f64>,
    /// The axis on which the guard is steepest.
    pub(super) axis: usize,
}

pub(super) struct Guard {
    program: Program,
    is_exponent: bool,
    /// For each axis and end: whether the guard is 0 on that whole face, as det g is on an axis of rotation.
    pub(super) vanishes: Vec<[bool; 2]>,
    /// For each axis and end: how many bits from the face it takes on its last power law.
    pub(super) depths: Vec<[f64; 2]>,
}

/// Returns how many bits from a face a guard takes on its last power law, given its values on the way there.
fn last_bend(ray: &FloatBall) -> f64 {
    let known = (0..LANES).take_while(|&lane| ray.radius.0[lane] < 0.01 * ray.middle.0[lane].abs());
    let logarithms: Vec<f64> = known.map(|lane| ray.middle.0[lane].abs().log2()).collect();
    let bend = |three: &[f64]| (three[0] - 2.0 * three[1] + three[2]).abs() > 2.0;
    // An exponential bends for ever, and is seen from afar.
    let last = logarithms.windows(3).rposition(bend).filter(|last| last + 3 < logarithms.len());
    last.map_or(0.0, |last| FIRST_DEPTH + (last + 1) as f64 * STRIDE)
}

/// Returns whether a program is 0 on a whole face, and its `last_bend` on the way there.
fn towards_face(program: &Program, axes: &[usize], axis: usize, from_top: bool) -> Result<(bool, f64)> {
    let point = |step: usize| Point::near_face(axes.len(), axis, from_top, FIRST_DEPTH + step as f64 * STRIDE);
    let ray: [_; LANES] = std::array::from_fn(point);
    let depth = last_bend(Sampler::at_points(program, axes)?.run(|lane, k| ray[lane][k].floats()));
    let on_face = Sampler::on_boxes(program, axes)?
        .run(&vec![Span::WHOLE; axes.len()], |k| [if k == axis { f64::from(from_top) } else { generic(k) }; 2]);
    if on_face.nearest() != 0.0 || !on_face.width().is_infinite() {
        return Ok((on_face.nearest() == 0.0, depth));
    }
    // Intervals know nothing of a difference of infinities, but the way there shows that it grows.
    let mut precise = Precise::new(program, axes)?;
    let mut size = |step: usize| precise.roughly(&point(step), 1e-20).map(f64::abs);
    let first = 2.0 * size(0)?.max(1e-20);
    Ok((!(size(1)? > first || size(7)? > first), depth))
}

impl Guard {
    pub(super) fn new(chart: &Chart, axes: &[usize], Suspect { node, is_exponent }: Suspect) -> Result<Self> {
        let (program, mut vanishes, mut depths) = (chart.program(&[node]), Vec::new(), Vec::new());
        for axis in 0..axes.len() {
            let [low, high] = [towards_face(&program, axes, axis, false)?, towards_face(&program, axes, axis, true)?];
            vanishes.push([low.0, high.0]);
            depths.push([low.1, high.1]);
        }
        Ok(Self { program, is_exponent, vanishes, depths })
    }

    /// Returns the size below which a minimum is unseen, given the least size at the nodes.
    fn limit(&self, seen: f64) -> f64 {
        let exponent = if self.is_exponent { (seen.sqrt() - EXPONENT_GAP).clamp(0.0, LARGE_EXPONENT) } else { 0.0 };
        (seen / CONTRAST).max(exponent * exponent)
    }

    /// Returns its least size at some points, however it cancels there.
    pub(super) fn least_at(
        &self,
        axes: &[usize],
        points: impl Iterator<Item = Vec<Point>>,
        work: &mut usize,
    ) -> Result<f64> {
        let (mut precise, mut least) = (Precise::new(&self.program, axes)?, f64::INFINITY);
        for point in points {
            let size = precise.roughly(&point, 1e-100)?.abs();
            least = if size.is_nan() { 0.0 } else { least.min(size) };
            if least < 1e-90 {
                least = 0.0;
                break;
            }
        }
        *work += precise.work;
        Ok(least)
    }

    /// Returns what the cell hides, given the least size of the guard at its nodes, and the share before the first node.
    pub(super) fn search(
        &self,
        axes: &[usize],
        spans: &[Span],
        seen: f64,
        margins: &[f64],
        work: &mut usize,
    ) -> Result<Option<Finding>> {
        let range = |k: usize| {
            let span = &spans[k];
            let kept =
                |top: bool| span.is_logarithmic() || !self.vanishes[k][top as usize] || span.depth_at(top).is_none();
            [
                if kept(span.from_top) { 0.0 } else { margins[k] },
                if kept(!span.from_top) { 1.0 } else { 1.0 - margins[k] },
            ]
        };
        let ranges: Vec<[f64; 2]> = (0..spans.len()).map(range).collect();
        let (mut boxes, limit) = (Sampler::on_boxes(&self.program, axes)?, self.limit(seen));
        if !seen.is_normal() || boxes.run(spans, |k| ranges[k]).nearest() >= limit.max(seen / DIP) {
            return Ok(None);
        }
        let mut descent = Descent::new(&self.program, axes, spans, &ranges, f64::abs, work)?;
        let mut at = descent.survey().1;
        let least = descent.polish(&mut at, limit)?;
        let is_at_margin = at.iter().zip(&ranges).any(|(x, ends)| ends.contains(x) && *x != 0.0 && *x != 1.0);
        if least.is_nan() || least >= limit.max(seen / DIP) || is_at_margin {
            return Ok(None);
        }
        let point = descent.point(&at);
        let mut rises = |step: &dyn Fn(usize) -> f64| -> Result<Vec<f64>> {
            let mut rise = |k: usize| {
                let mut moved = at.clone();
                moved[k] += if at[k] < 0.5 { step(k) } else { -step(k) };
                Ok(descent.value(&moved)? - least)
            };
            (0..at.len()).map(&mut rise).collect()
        };
        let coarse = rises(&|_| 0.05)?;
        let axis = (0..at.len()).max_by(|&i, &j| coarse[i].total_cmp(&coarse[j])).unwrap_or(0);
        if least >= limit {
            return Ok(Some(Finding::Dip(axis, point)));
        }
        let step = |k: usize| 4.0 * RESOLUTION * spans[k].to / spans[k].width();
        let around = boxes.run(spans, |k| [(at[k] - step(k)).max(0.0), (at[k] + step(k)).min(1.0)]);
        let is_zero = around.nearest() == 0.0
            && (least == 0.0 || rises(&step)?.iter().any(|rise| rise.is_nan() || least <= 4.0 * rise.abs()));
        Ok(Some(if is_zero { Finding::Zero(Zero { shares: at, axis }) } else { Finding::Peak(axis, point) }))
    }
}

#[cfg(test)]
mod tests {
    use crate::integrate::assert_integral;

    #[test]
    fn a_narrow_peak_is_not_stepped_over() {
        assert_integral("1/(10^7*((x - 3/7)^2 + 1/10^14))", "x 0 1", Some(1e-8), "atan(3*10^7/7) + atan(4*10^7/7)");
        assert_integral("1 + 10^4*exp(30)*exp(-10^8*(x - 1/3)^2 - 30)", "x 0 1", Some(1e-8), "1 + sqrt(pi)");
    }

    #[test]
    fn a_minimum_beyond_the_last_node_is_found() {
        let f = "1/(1 + x^2) + 3*10^7*(x + 600)^2/(1 + (10^7*(x + 600)^3)^8)^(9/8)";
        assert_integral(f, "x -inf inf", Some(1e-3), "2 + pi");
    }

    #[test]
    fn a_guard_that_cancels_still_counts() {
        let sixth = "x^6 - 600*x^5 + 150000*x^4 - 2*10^7*x^3 + 15*10^8*x^2 - 6*10^10*x + 10^12";
        let f = format!("1/(1 + x^2) + 3*10^12*(x - 100)^2/(1 + 10^24*({sixth}))^(3/2)");
        assert_integral(&f, "x -inf inf", Some(1e-3), "2 + pi");
    }

    #[test]
    fn a_guard_that_overflows_elsewhere_still_counts() {
        let f = "1/(1 + x^2) + 100*cosh(x + 39)/(1 + (100*sinh(x + 39))^8)^(9/8)";
        assert_integral(f, "x -inf inf", Some(1e-3), "2 + pi");
    }
}
