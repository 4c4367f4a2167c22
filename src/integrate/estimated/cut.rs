//! Cells that the edge of the region runs through.
//!
//! Where the edge is a graph over one face of the cell, each line of nodes ends on it, and the rule keeps its order.
//! Any other such cell counts as error with all that it may hold, until it is small.

use std::sync::Arc;

use super::cube::Cube;
use super::rule::Rule;
use super::sampler::Sampler;
use super::span::Span;
use crate::Result;
use crate::program::LANES;

/// An edge that is within this share of a face counts as on it, since rounding cannot tell on which side it is.
pub(super) const SLACK: f64 = 1e-12;

pub(super) enum Side {
    Inside,
    Outside,
    /// Along each line on this axis, the region reaches from that line's share in `edges` to the share `inner`.
    Graph {
        axis: usize,
        edges: Vec<f64>,
        inner: f64,
    },
    /// The axis is the one to cut next.
    Ragged(usize),
}

impl Side {
    /// Returns the axis along which the region is so thin a part of the cell that its edge is not known to [`SLACK`].
    pub(super) fn sliver(&self) -> Option<usize> {
        let Self::Graph { axis, edges, inner } = self else { return None };
        edges.iter().all(|edge| (edge - inner).abs() * SLACK < f64::EPSILON).then_some(*axis)
    }
}

pub(super) fn side(cube: &Cube, spans: &[Span], rules: &[Arc<Rule>]) -> Result<Side> {
    let mut open = Vec::new();
    for cut in &cube.cuts {
        let mut boxes = Sampler::on_boxes(cut, &cube.axes)?;
        match boxes.run(spans, |_| [0.0, 1.0]) {
            bounds if bounds.high() <= 0.0 => return Ok(Side::Outside),
            bounds if bounds.low() >= 0.0 => {}
            _ => open.push((cut, boxes)),
        }
    }
    let length = |k: &usize| (spans[*k].stretch(&spans[*k].point(0.0))).value();
    let widest =
        |except: usize| (0..spans.len()).filter(|&k| k != except).max_by(|i, j| length(i).total_cmp(&length(j)));
    let [(cut, boxes)] = &mut open[..] else {
        return Ok(if open.is_empty() { Side::Inside } else { Side::Ragged(widest(usize::MAX).unwrap_or(0)) });
    };
    let rises: Vec<f64> = (0..spans.len()).map(|k| boxes.output(k + 1).nearest() * length(&k)).collect();
    let Some(axis) = (0..spans.len()).filter(|&k| rises[k] > 0.0).max_by(|&i, &j| rises[i].total_cmp(&rises[j])) else {
        return Ok(Side::Ragged(widest(usize::MAX).unwrap_or(0)));
    };
    // Across a pole a slope of one sign does not make the cut monotone. On a face of the cube a pole does no harm.
    let off_the_faces = |k: usize| match spans[k] {
        Span::WHOLE => [SLACK, 1.0 - SLACK],
        span if span.from == 0.0 => [SLACK, 1.0],
        _ => [0.0, 1.0],
    };
    if !boxes.run(spans, off_the_faces).is_finite() {
        return Ok(Side::Ragged(widest(usize::MAX).unwrap_or(0)));
    }
    let [first, last] = [0.0, 1.0].map(|end| boxes.run(spans, |k| if k == axis { [end; 2] } else { [0.0, 1.0] }));
    let slack = SLACK * rises[axis];
    let inner = match (first.low() >= -slack, first.high() <= slack, last.low() >= -slack, last.high() <= slack) {
        (true, _, _, true) => 0.0,
        (_, true, true, _) => 1.0,
        (true, _, true, _) => return Ok(Side::Inside),
        (_, true, _, true) => return Ok(Side::Outside),
        _ => return Ok(Side::Ragged(widest(axis).filter(|k| length(k) > 1e-6 * length(&axis)).unwrap_or(axis))),
    };
    let others: Vec<usize> = (0..spans.len()).filter(|&k| k != axis).collect();
    let lines: usize = others.iter().map(|&k| rules[k].nodes.len()).product();
    let share = |line: usize, k: usize| {
        let stride: usize = others.iter().filter(|&&j| j > k).map(|&j| rules[j].nodes.len()).product();
        rules[k].nodes[line / stride % rules[k].nodes.len()]
    };
    let (mut points, mut edges) = (Sampler::at_points(cut, &cube.axes)?, Vec::new());
    for first in (0..lines).step_by(LANES) {
        let mut ends = [[inner, 1.0 - inner]; LANES];
        for _ in 0..53 {
            let middle = ends.map(|[a, b]: [f64; 2]| a.midpoint(b));
            let values = points
                .run(|lane, k| spans[k].point(if k == axis { middle[lane] } else { share(first + lane, k) }).floats());
            (0..LANES).for_each(|lane| ends[lane][usize::from(values.middle.0[lane] <= 0.0)] = middle[lane]);
        }
        edges.extend(ends.map(|ends| ends[0]));
    }
    Ok(Side::Graph { axis, edges, inner })
}

/// Sets the terms at nodes outside the region to 0. Returns a generous bound on what the cell may hold.
pub(super) fn trim(
    cube: &Cube,
    terms: &mut [f64],
    radii: &mut [f64],
    node: impl Fn(usize, usize) -> ([f64; 2], f64),
) -> Result<f64> {
    let weight = |i: usize| (0..cube.dimension()).map(|k| node(i, k).1).product::<f64>();
    let known = (0..terms.len()).filter(|&i| radii[i].is_finite());
    let bound = known.map(|i| terms[i].abs()).sum::<f64>() + (0..terms.len()).map(weight).sum::<f64>();
    for (i, _) in cube.holds(terms.len(), |i, k| node(i, k).0)?.into_iter().enumerate().filter(|pair| !pair.1) {
        (terms[i], radii[i]) = (0.0, 0.0);
    }
    Ok(2.0 * bound)
}
