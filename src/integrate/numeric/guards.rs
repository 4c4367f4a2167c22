//! The guards, which show where a rule would step over something.
//!
//! They are the suspects of a program. Unlike a peak, a guard shows from afar in which direction it falls.

use super::Goal;
use super::chart::Chart;
use super::pits;
use super::precise::Precise;
use super::sampler::Sampler;
use super::span::{Point, Range, Span, generic};
use super::suspects::Suspect;
use crate::Result;
use crate::program::{FloatBall, LANES, Program};

/// A minimum counts as seen if a node comes within this factor of it, and for an exponent also within this gap.
const PEAK: (f64, f64) = (16.0, 6.0);
/// A minimum that is seen, but not within these, may still hold more than the nodes say.
const DIP: (f64, f64) = (1.5, 1.0);
/// No gap counts beyond this size of an exponent.
const LARGE_EXPONENT: f64 = 200.0;
/// A change of scale towards a face is looked for from this depth on, in bits, with a step for each lane.
const FIRST_DEPTH: f64 = 8.0;
const STRIDE: f64 = 12.0;

pub(super) struct Guard {
    pub(super) program: Program,
    pub(super) is_exponent: bool,
    /// Its local minima on the whole cube, the deepest first.
    pub(super) pits: Vec<Vec<Point>>,
    /// Whether it depends on one axis alone, so that no two pits lie in one valley.
    pub(super) is_on_line: bool,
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
    if on_face.nearest() != 0.0 || on_face.farthest().is_finite() {
        return Ok((on_face.nearest() == 0.0, depth));
    }
    // Intervals know nothing of a difference of infinities, but the way there shows that it grows.
    let mut precise = Precise::new(program, axes)?;
    let mut size = |step: usize| precise.roughly(&point(step), 1e-20).map(f64::abs);
    let first = 2.0 * size(0)?.max(1e-20);
    Ok((!(size(1)? > first || size(7)? > first), depth))
}

impl Guard {
    pub(super) fn new(
        chart: &Chart,
        axes: &[usize],
        Suspect { node, is_exponent }: Suspect,
        goal: &Goal,
    ) -> Result<Self> {
        let (program, mut vanishes, mut depths) = (chart.program(&[node]), Vec::new(), Vec::new());
        for axis in 0..axes.len() {
            let [low, high] = [towards_face(&program, axes, axis, false)?, towards_face(&program, axes, axis, true)?];
            vanishes.push([low.0, high.0]);
            depths.push([low.1, high.1]);
        }
        let bounds = Sampler::on_boxes(&program, axes)?.run(&vec![Span::WHOLE; axes.len()], |_| [0.0, 1.0]);
        let own = chart.live_axes(&[node])?;
        let live = Vec::from_iter((0..axes.len()).filter(|&k| own.contains(&axes[k])));
        let mut guard = Self { program, is_exponent, pits: Vec::new(), is_on_line: live.len() == 1, vanishes, depths };
        if bounds.nearest() < guard.limit(bounds.farthest()) {
            guard.pits = pits::find(&guard.program, axes, &live, goal)?;
        }
        Ok(guard)
    }

    fn below(&self, seen: f64, (factor, gap): (f64, f64)) -> f64 {
        let exponent = if self.is_exponent { (seen.sqrt() - gap).clamp(0.0, LARGE_EXPONENT) } else { 0.0 };
        (seen / factor).max(exponent * exponent)
    }

    /// Returns the size below which a minimum is unseen, given the least size at the nodes.
    pub(super) fn limit(&self, seen: f64) -> f64 {
        self.below(seen, PEAK)
    }

    /// Returns the size below which it is worth a look.
    pub(super) fn notable(&self, seen: f64) -> f64 {
        self.below(seen, DIP)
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

    /// Returns the shares of the spans in which to search: not those beyond the nodes, at a face where the guard is 0.
    pub(super) fn ranges(&self, spans: &[Span], margins: &[f64]) -> Vec<Range> {
        let range = |(k, span): (usize, &Span)| {
            let is_kept =
                |top: bool| span.is_logarithmic() || !self.vanishes[k][top as usize] || span.depth_at(top).is_none();
            let margin = |top: bool| if is_kept(top) { 0.0 } else { margins[k] };
            [margin(span.from_top), 1.0 - margin(!span.from_top)]
        };
        spans.iter().enumerate().map(range).collect()
    }
}
