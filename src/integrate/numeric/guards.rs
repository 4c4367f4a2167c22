//! The search for what a rule would step over.
//!
//! An integrand has a narrow peak or a pole only where some part of its program comes close to a singularity: where a
//! divisor or a radicand is small, or the argument of a function such as exp or tanh is of order 1. These parts are the
//! guards. Unlike the peak, a guard shows from afar in which direction it falls. So where intervals cannot bound it
//! away from 0 on a cell, a descent finds its minimum, to compare with the least value at the nodes.

use super::cube::{ANYWHERE, Chart};
use super::precise::Precise;
use super::sampler::Sampler;
use super::span::{Point, Span};
use crate::Result;
use crate::expr::Function;
use crate::program::{FloatBalls, LANES, Node, Op, Program, Recorder};
use crate::ring::word::scramble;
use crate::ring::{Ring, Sign};

/// A minimum counts as seen if a node comes within this factor of it.
const CONTRAST: f64 = 16.0;
/// The step of a descent below which floats resolve nothing more.
const RESOLUTION: f64 = 1e-15;
/// The deepest change of scale towards a face that is looked for, in bits.
const MAX_DEPTH: usize = 200;

/// Returns the guards of a function on the cube.
pub(super) fn find(chart: &Chart, function: Node) -> Result<Vec<Node>> {
    let (ring, mut guards) = (&chart.recorder, Vec::new());
    let needed = ring.tape().needed(&[function.index() as u32]);
    for k in needed {
        match ring.op(Node::of(k as u32)) {
            Op::Power(a, ..0) | Op::Root(a, _) | Op::Call(Function::Log, a) => factors(ring, a, &mut guards),
            Op::Call(Function::Sin | Function::Cos | Function::Abs | Function::Sign, _) => {}
            Op::Call(Function::LambertW, _) => guards.push(ring.add(&Node::ONE, &Node::of(k as u32))),
            Op::Call(function, a) => {
                let a = Node::of(a);
                let sign = if function.has_unit_ends() { Sign::Minus } else { Sign::Plus };
                guards.push(ring.dot([(Sign::Plus, &Node::ONE, &Node::ONE), (sign, &a, &a)].into_iter()));
            }
            _ => {}
        }
    }
    guards.sort_unstable();
    guards.dedup();
    guards.retain(|&node| {
        let is_variable = |op: &Op| matches!(op, Op::Leaf(e) if e.as_symbol().is_some());
        !matches!(ring.op(node), Op::Leaf(_)) && ring.sources(&[node]).iter().any(is_variable)
    });
    Ok(guards)
}

/// Adds the factors of a product that can be 0, so that no minimum of one hides behind another.
fn factors(ring: &Recorder, product: u32, all: &mut Vec<Node>) {
    let (mut open, mut seen) = (vec![product], Vec::new());
    while let Some(k) = open.pop() {
        if seen.contains(&k) {
            continue;
        }
        seen.push(k);
        match ring.op(Node::of(k)) {
            Op::Dot(terms) if terms.len() == 1 => open.extend([terms[0].1, terms[0].2]),
            Op::Power(a, 1..) | Op::Root(a, _) | Op::Call(Function::Abs, a) => open.push(a),
            Op::Power(..) | Op::Call(Function::Exp | Function::Cosh | Function::Sign, _) => {}
            _ => all.push(Node::of(k)),
        }
    }
}

/// What a guard does between the nodes of a cell.
#[derive(Clone, Debug)]
pub(super) enum Finding {
    /// It has a zero, so the integrand may be singular.
    Zero,
    /// It has a minimum that no node sees. The axis is that on which it is narrowest.
    Peak(usize, Vec<Point>),
}

pub(super) struct Guard {
    program: Program,
    /// For each axis and end: whether the guard is 0 on that whole face, as det g is on an axis of rotation.
    vanishes: Vec<[bool; 2]>,
    /// For each axis and end: how many bits from the face it takes on its last power law.
    pub(super) depths: Vec<[f64; 2]>,
}

impl Guard {
    pub(super) fn new(chart: &Chart, axes: &[usize], node: Node) -> Result<Self> {
        let (program, mut vanishes, mut depths) = (chart.program(&[node]), Vec::new(), Vec::new());
        let (mut boxes, mut points) = (Sampler::on_boxes(&program, axes)?, Sampler::at_points(&program, axes)?);
        let across = |axis: usize| (ANYWHERE * (axis + 1) as f64).fract();
        for k in 0..axes.len() {
            let mut on_face =
                |end| boxes.run(&vec![Span::WHOLE; axes.len()], |j| [if j == k { end } else { across(j) }; 2]);
            vanishes.push([0.0, 1.0].map(|end| on_face(end).nearest() == 0.0));
            depths.push([false, true].map(|top| {
                let towards = |depth: usize, axis: usize| {
                    let at = Point::at(if axis == k { (-(depth as f64)).exp2() } else { across(axis) });
                    Point { from_top: if axis == k { top } else { at.from_top }, ..at }.floats()
                };
                let stride = MAX_DEPTH / LANES;
                let ray = points.run(|lane, axis| towards(8 + lane * stride, axis));
                let known = (0..LANES).take_while(|&lane| ray.radius.0[lane] < 0.01 * ray.middle.0[lane].abs());
                let logarithms: Vec<f64> = known.map(|lane| ray.middle.0[lane].abs().log2()).collect();
                let bend = |three: &[f64]| (three[0] - 2.0 * three[1] + three[2]).abs() > 2.0;
                // An exponential bends for ever, and is seen from afar.
                let last = logarithms.windows(3).rposition(bend).filter(|last| last + 3 < logarithms.len());
                last.map_or(0.0, |last| (8 + (last + 1) * stride) as f64)
            }));
        }
        Ok(Self { program, vanishes, depths })
    }

    /// Returns what the cell hides, given the least size of the guard at its nodes, and the share before the first node.
    pub(super) fn search(&self, axes: &[usize], spans: &[Span], seen: f64, margins: &[f64]) -> Result<Option<Finding>> {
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
        let (mut boxes, limit) = (Sampler::on_boxes(&self.program, axes)?, seen / CONTRAST);
        if !seen.is_normal() || boxes.run(spans, |k| ranges[k]).nearest() >= limit {
            return Ok(None);
        }
        let mut descent = Descent::new(&self.program, axes, spans, &ranges, f64::abs)?;
        let (least, mut at) = descent.survey();
        if least >= limit {
            return Ok(None);
        }
        let least = descent.polish(&mut at)?;
        if least >= limit || at.iter().zip(&ranges).any(|(x, ends)| ends.contains(x) && *x != 0.0 && *x != 1.0) {
            return Ok(None);
        }
        let step = |k: usize| 4.0 * RESOLUTION * spans[k].to / spans[k].width();
        let mut rise = |k: usize, step: f64| -> Result<f64> {
            let mut moved = at.clone();
            moved[k] += if at[k] < 0.5 { step } else { -step };
            Ok(descent.value(&moved)? - least)
        };
        let finest = (0..at.len()).map(|k| rise(k, step(k))).collect::<Result<Vec<_>>>()?;
        let around = boxes.run(spans, |k| [(at[k] - step(k)).max(0.0), (at[k] + step(k)).min(1.0)]);
        if around.nearest() == 0.0
            && (least == 0.0 || finest.iter().any(|rise| rise.is_nan() || least <= 4.0 * rise.abs()))
        {
            return Ok(Some(Finding::Zero));
        }
        let rises = (0..at.len()).map(|k| rise(k, 0.05)).collect::<Result<Vec<_>>>()?;
        let narrowest = (0..at.len()).max_by(|&i, &j| rises[i].total_cmp(&rises[j])).unwrap_or(0);
        Ok(Some(Finding::Peak(narrowest, descent.point(&at))))
    }
}

/// A search for the least value of a measure of a function, by steps along the axes. Positions are shares of the spans.
pub(super) struct Descent<'a, F> {
    program: &'a Program,
    axes: &'a [usize],
    spans: &'a [Span],
    ranges: &'a [[f64; 2]],
    sampler: Sampler<'a, FloatBalls>,
    precise: Option<Precise<'a>>,
    measure: F,
}

impl<'a, F: Fn(f64) -> f64> Descent<'a, F> {
    pub(super) fn new(
        program: &'a Program,
        axes: &'a [usize],
        spans: &'a [Span],
        ranges: &'a [[f64; 2]],
        measure: F,
    ) -> Result<Self> {
        Ok(Self { program, axes, spans, ranges, sampler: Sampler::at_points(program, axes)?, precise: None, measure })
    }

    pub(super) fn point(&self, at: &[f64]) -> Vec<Point> {
        self.spans.iter().zip(at).map(|(span, &share)| span.point(share)).collect()
    }

    fn clamped(&self, k: usize, share: f64) -> f64 {
        share.clamp(self.ranges[k][0], self.ranges[k][1])
    }

    /// Descends roughly from a start in each lane. Returns the best end.
    pub(super) fn survey(&mut self) -> (f64, Vec<f64>) {
        let (d, spans) = (self.spans.len(), self.spans);
        let start = |lane: usize, k: usize| ((lane * (2 * k + 1) + scramble(k as u64) as usize % LANES) % LANES) as f64;
        let mut at: Vec<Vec<f64>> = (0..LANES)
            .map(|lane| (0..d).map(|k| self.clamped(k, (start(lane, k) + 0.47) / LANES as f64)).collect())
            .collect();
        let (mut least, mut steps) = ([f64::INFINITY; LANES], vec![[0.25; LANES]; d]);
        for k in (0..d).cycle().take(22 * d) {
            let tried: [f64; LANES] = std::array::from_fn(|lane| self.clamped(k, at[lane][k] + steps[k][lane]));
            let values =
                self.sampler.run(|lane, j| spans[j].point(if j == k { tried[lane] } else { at[lane][j] }).floats());
            for lane in 0..LANES {
                let value = (self.measure)(values.middle.0[lane]);
                if value < least[lane] {
                    (least[lane], at[lane][k]) = (value, tried[lane]);
                } else {
                    steps[k][lane] *= -0.5;
                }
            }
        }
        let best = (0..LANES).min_by(|&i, &j| least[i].total_cmp(&least[j])).unwrap_or(0);
        (least[best], at.swap_remove(best))
    }

    /// Returns the measure at a position, from a ball if floats do not give it to two digits.
    pub(super) fn value(&mut self, at: &[f64]) -> Result<f64> {
        let point = self.point(at);
        let floats: Vec<[f64; 2]> = point.iter().map(Point::floats).collect();
        let rough = self.sampler.run(|_, k| floats[k]);
        let value = match rough.radius.0[0] < 0.01 * rough.middle.0[0].abs() {
            true => rough.middle.0[0],
            false => {
                let precise = match &mut self.precise {
                    Some(precise) => precise,
                    none => none.insert(Precise::new(self.program, self.axes)?),
                };
                let value =
                    precise.value(&point, 1.0.into(), |value, error| error < 0.01 * value.abs() || error < 1e-100)?;
                value.map_or(f64::NAN, |(value, error)| if value.abs() > error { value } else { 0.0 })
            }
        };
        Ok((self.measure)(value))
    }

    /// Descends until the steps are below the resolution of floats. Returns the least value.
    pub(super) fn polish(&mut self, at: &mut [f64]) -> Result<f64> {
        let (mut least, mut steps) = (self.value(at)?, vec![0.02_f64; at.len()]);
        for k in (0..at.len()).cycle().take(400 * at.len()) {
            let is_done = |k: usize| steps[k].abs() * self.spans[k].width() < 0.1 * RESOLUTION * self.spans[k].to;
            if least == 0.0 || (0..at.len()).all(is_done) {
                break;
            }
            let before = at[k];
            at[k] = self.clamped(k, before + steps[k]);
            match if at[k] == before { least } else { self.value(at)? } {
                value if value < least => (least, steps[k]) = (value, 1.5 * steps[k]),
                _ => (at[k], steps[k]) = (before, -0.4 * steps[k]),
            }
        }
        Ok(least)
    }
}

#[cfg(test)]
mod tests {
    use crate::integrate::assert_integral;

    #[test]
    fn a_narrow_peak_is_not_stepped_over() {
        assert_integral("1/(10^7*((x - 3/7)^2 + 1/10^14))", "x 0 1", Some(1e-8), "atan(3*10^7/7) + atan(4*10^7/7)");
    }
}
