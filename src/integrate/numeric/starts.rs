//! Where the descents to the minima of a guard start.
//!
//! The cube is halved wherever intervals leave room for a value far below those at the corners, so the boxes crowd around
//! each minimum. Of an expanded polynomial intervals say little, and its boxes stay large. So on a line or a plane, each
//! box that they leave in doubt and far overstate is scanned on a mesh as well.

use std::collections::BTreeMap;

use super::sampler::Sampler;
use super::span::{Point, Range, Span, generic};
use crate::program::{FloatBall, FloatBalls, LANES, Program};
use crate::{Result, budget};

/// A box is left whole if the guard can fall by no more than so many bits in it.
const FLAT: f64 = 3.0;
/// More room than this counts no more, so that boxes on which intervals say nothing take their turns by size.
const AMPLE: f64 = 40.0;
/// Intervals say little of a box if their upper bound is so many times the values.
const LOOSE: f64 = 4.0;
/// The boxes for each descent.
pub(super) const BOXES: usize = 8;

/// Returns the point for a position from 0 to 1. Points crowd towards the ends, and the last is 40 bits from its end.
pub(super) fn point(position: f64) -> Point {
    let (near, far) = (position.min(1.0 - position) + 1e-6, position.max(1.0 - position) + 1e-6);
    Point { from_top: position > 0.5, ..Point::at(near * near / (near * near + far * far)) }
}

/// Returns a position near the middle, and off every axis of symmetry.
pub(super) fn middle([low, high]: Range, axis: usize) -> f64 {
    low + (high - low) * (0.45 + 0.1 * generic(axis))
}

pub(super) fn size(ball: &FloatBall, lane: usize) -> f64 {
    ball.middle.0[lane].abs() + ball.radius.0[lane]
}

/// A part of the cube.
struct Part {
    ranges: Vec<Range>,
    halvings: usize,
    /// What intervals give as the least and the greatest size of the guard.
    floor: f64,
    ceiling: f64,
}

/// Returns up to `most` boxes that fill the cube: the flat ones and the others. The `live` axes are halved in turn.
fn boxes(program: &Program, axes: &[usize], live: &[usize], most: usize) -> Result<(Vec<Vec<Range>>, Vec<Part>)> {
    let (mut on_boxes, mut at_points) = (Sampler::on_boxes(program, axes)?, Sampler::at_points(program, axes)?);
    let whole = Part { ranges: vec![[0.0, 1.0]; axes.len()], halvings: 0, floor: 0.0, ceiling: f64::INFINITY };
    let (spans, mut open, mut flat) = (vec![Span::WHOLE; axes.len()], BTreeMap::from([((0, 0), whole)]), Vec::new());
    for turn in 1..most {
        budget::checkpoint();
        let Some((_, parent)) = open.pop_last() else { break };
        let (k, halvings) = (live[parent.halvings % live.len()], parent.halvings + 1);
        let ([low, high], cut) = (parent.ranges[k], middle(parent.ranges[k], k));
        for (side, range) in [[low, cut], [cut, high]].into_iter().enumerate() {
            let mut ranges = parent.ranges.clone();
            ranges[k] = range;
            let ends = Vec::from_iter(ranges.iter().map(|range| range.map(|position| point(position).floats())));
            let bounds = on_boxes.run(&spans, |k| ends[k].map(|u| u[0]));
            let (floor, mut seen) = (bounds.nearest(), bounds.farthest());
            // A mere slope is least at a corner. But a box that is as low as its parent may have a wide minimum there.
            if floor > 2.0 * parent.floor && halvings > 1 {
                let bit = |k: usize| live.iter().position(|&j| j == k).unwrap_or(0) % 4;
                let corners = at_points.run(|lane, k| ends[k][lane >> bit(k) & 1]);
                seen = (0..LANES).map(|lane| size(corners, lane)).fold(seen, f64::min);
            }
            // What overflows is far from 0.
            let room = if floor > 1e250 { 0.0 } else { (seen / floor).log2().min(AMPLE) };
            if room <= FLAT || high - low < 1e-9 {
                flat.push(ranges);
            } else {
                let rank = (16.0 * (room - halvings as f64 / live.len() as f64)) as i64;
                open.insert(
                    (rank, usize::MAX - 2 * turn - side),
                    Part { ranges, halvings, floor, ceiling: bounds.farthest() },
                );
            }
        }
    }
    Ok((flat, open.into_values().collect()))
}

/// Returns the meshes of a box, on one or two `live` axes, in which the guard is no higher than in those around.
fn hollows(sampler: &mut Sampler<FloatBalls>, Part { ranges, ceiling, .. }: &Part, live: &[usize]) -> Vec<Vec<Range>> {
    // The first and the last of a row lie outside the box.
    let mesh = |k: usize, j: usize| {
        let [low, high] = ranges[k];
        [j as f64 - 1.0, j as f64].map(|step| (low + (high - low) * step / (LANES - 2) as f64).clamp(0.0, 1.0))
    };
    let (along, across) = (live[0], live.get(1).copied());
    let middles = |k: usize| std::array::from_fn(|j| point(middle(mesh(k, j), k)).floats());
    let nodes: Vec<[_; LANES]> = (0..ranges.len()).map(middles).collect();
    let diagonal = sampler.run(|lane, k| nodes[k][lane]);
    if (0..LANES).any(|lane| LOOSE * size(diagonal, lane) >= *ceiling) {
        return Vec::new();
    }
    let mut scan = |row: usize| -> [f64; LANES] {
        let ball = sampler.run(|lane, k| nodes[k][if k == along { lane } else { row }]);
        // Rounding makes no hollow.
        std::array::from_fn(|lane| ball.middle.0[lane].abs().max(ball.radius.0[lane]))
    };
    let rows = if across.is_some() { Vec::from_iter((0..LANES).map(&mut scan)) } else { vec![scan(1); 3] };
    let mut found = Vec::new();
    for (row, three) in (1..).zip(rows.windows(3)) {
        for lane in 1..LANES - 1 {
            let (level, around) = (three[1][lane], || three.iter().flat_map(|row| &row[lane - 1..=lane + 1]));
            if around().all(|&other| level <= other) && around().any(|&other| 1.1 * level < other) {
                found.push((0..ranges.len()).map(|k| mesh(k, if k == along { lane } else { row })).collect());
            }
        }
    }
    found
}

/// Returns up to `most` of the items, evenly spread.
fn some<T>(all: &[T], most: usize) -> impl Iterator<Item = &T> {
    let count = all.len().min(most);
    (0..count).map(move |k| &all[k * all.len() / count])
}

/// Returns up to `wanted` boxes, and up to as many hollows, from as many scans as the `work` pays for.
pub(super) fn find(
    program: &Program,
    axes: &[usize],
    live: &[usize],
    wanted: usize,
    work: usize,
) -> Result<Vec<Vec<Range>>> {
    let ((mut all, open), mut sampler) =
        (boxes(program, axes, live, BOXES * wanted)?, Sampler::at_points(program, axes)?);
    let scans = if live.len() > 2 { 0 } else { work / (LANES * LANES * (program.cost() + 10 * axes.len())) };
    let hollows = Vec::from_iter(some(&open, scans).flat_map(|part| hollows(&mut sampler, part, live)));
    all.extend(open.into_iter().map(|part| part.ranges));
    Ok(some(&all, wanted).chain(some(&hollows, wanted)).cloned().collect())
}

#[cfg(test)]
mod tests {
    use crate::integrate::assert_expanded_gaussian;

    #[test]
    fn a_simple_root_of_an_expanded_polynomial_is_found_beside_a_multiple_one() {
        assert_expanded_gaussian("10^4*(x + 35/17)^6*(x - 36/13)", 1e-8);
    }
}
