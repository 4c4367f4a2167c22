//! The local minima of a guard on the whole cube.
//!
//! The least value on a cell does not show a narrow minimum if a wide one is as low, as at the simple root of a polynomial
//! beside a multiple one. So the cube is halved wherever intervals leave room for a value far below those at the corners.
//! The boxes crowd around each minimum, and descents start in them, with steps of their size. Every end is kept.

use std::collections::BTreeMap;

use super::sampler::Sampler;
use super::span::{Point, Range, Span, generic};
use crate::program::{FloatBall, LANES, Program};
use crate::{Result, budget};

/// A box is left whole if the guard can fall by no more than so many bits in it.
const FLAT: f64 = 3.0;
/// More room than this counts no more, so that boxes on which intervals say nothing take their turns by size.
const AMPLE: f64 = 40.0;
/// The boxes for each descent.
const BOXES: usize = 8;
/// The steps of a descent on each axis.
const ROUNDS: usize = 50;
/// Ends that are nearer to each other than this are one. So are those within the second number, if nothing rises between.
const SAME: f64 = 1e-5;
const NEAR: f64 = 0.03;

/// Returns the point for a position from 0 to 1. Points crowd towards the ends, and the last is 40 bits from its end.
fn point(position: f64) -> Point {
    let (near, far) = (position.min(1.0 - position) + 1e-6, position.max(1.0 - position) + 1e-6);
    Point { from_top: position > 0.5, ..Point::at(near * near / (near * near + far * far)) }
}

/// Returns a position near the middle, and off every axis of symmetry.
fn middle([low, high]: Range, axis: usize) -> f64 {
    low + (high - low) * (0.45 + 0.1 * generic(axis))
}

fn size(ball: &FloatBall, lane: usize) -> f64 {
    ball.middle.0[lane].abs() + ball.radius.0[lane]
}

/// A part of the cube.
struct Part {
    ranges: Vec<Range>,
    halvings: usize,
    /// What intervals give as the least size of the guard.
    floor: f64,
}

/// Returns up to `most` boxes that fill the cube. They are halved along the `live` axes in turn.
fn boxes(program: &Program, axes: &[usize], live: &[usize], most: usize) -> Result<Vec<Vec<Range>>> {
    let (mut on_boxes, mut at_points) = (Sampler::on_boxes(program, axes)?, Sampler::at_points(program, axes)?);
    let whole = Part { ranges: vec![[0.0, 1.0]; axes.len()], halvings: 0, floor: 0.0 };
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
                open.insert((rank, usize::MAX - 2 * turn - side), Part { ranges, halvings, floor });
            }
        }
    }
    flat.extend(open.into_values().map(|part| part.ranges));
    Ok(flat)
}

/// Returns the ends of descents from up to a row of boxes, and the sizes there.
fn descend(program: &Program, axes: &[usize], live: &[usize], row: &[Vec<Range>]) -> Result<Vec<(Vec<f64>, f64)>> {
    budget::checkpoint();
    let mut sampler = Sampler::at_points(program, axes)?;
    let lanes = |of: &dyn Fn(Range, usize) -> f64| -> Vec<[f64; LANES]> {
        (0..axes.len()).map(|k| std::array::from_fn(|lane| of(row[lane % row.len()][k], k))).collect()
    };
    let (mut at, mut steps) = (lanes(&middle), lanes(&|[low, high], _| (high - low) / 8.0));
    let mut floats = Vec::from_iter(at.iter().map(|row| row.map(|position| point(position).floats())));
    // For each lane, how many steps in a row have changed little.
    let (mut least, mut level) = ([f64::INFINITY; LANES], [0; LANES]);
    for &k in live.iter().cycle().take(ROUNDS * live.len()) {
        let next: [_; LANES] = std::array::from_fn(|lane| (at[k][lane] + steps[k][lane]).clamp(0.0, 1.0));
        let tried = next.map(|position| point(position).floats());
        let ball = sampler.run(|lane, j| if j == k { tried[lane] } else { floats[j][lane] });
        for lane in 0..LANES {
            let (size, step) = (size(ball, lane), &mut steps[k][lane]);
            level[lane] = if (size - least[lane]).abs() > 0.01 * size.min(least[lane]) { 0 } else { level[lane] + 1 };
            if size < least[lane] {
                (least[lane], floats[k][lane], at[k][lane]) = (size, tried[lane], next[lane]);
                *step = (1.5 * *step).clamp(-0.02, 0.02);
            } else {
                *step *= -0.4;
            }
        }
        if level.iter().all(|&count| count > 3 * live.len()) {
            break;
        }
    }
    Ok((0..row.len()).map(|lane| (at.iter().map(|row| row[lane]).collect(), least[lane])).collect())
}

/// Returns the distinct ends of as many descents as the work pays for, up to `wanted`. `live` are the places in `axes`
/// on which the program depends.
pub(super) fn find(
    program: &Program,
    axes: &[usize],
    live: &[usize],
    wanted: usize,
    work: usize,
) -> Result<Vec<Vec<Point>>> {
    let wanted = wanted.min(work / ((ROUNDS * live.len() + 50 * BOXES) * (program.cost() + 10 * axes.len() + 1)));
    if wanted == 0 || live.is_empty() {
        return Ok(Vec::new());
    }
    let boxes = boxes(program, axes, live, BOXES * wanted)?;
    let count = boxes.len().min(wanted);
    let starts = Vec::from_iter((0..count).map(|k| boxes[k * boxes.len() / count].clone()));
    let rows = Vec::from_iter(starts.chunks(LANES));
    let ends = budget::map(rows.len() > 8, &rows, |row| descend(program, axes, live, row));
    let mut ends = ends.into_iter().collect::<Result<Vec<_>>>()?.concat();
    ends.retain(|end| end.1.is_finite());
    ends.sort_by(|a, b| a.1.total_cmp(&b.1));
    let (mut sampler, mut distinct) = (Sampler::at_points(program, axes)?, Vec::<Vec<f64>>::new());
    for (at, least) in ends {
        let gap = |other: &[f64]| live.iter().map(|&k| (other[k] - at[k]).abs()).fold(0.0, f64::max);
        let near = Vec::from_iter(distinct.iter().filter(|other| gap(other) < NEAR));
        let mut is_joined = |row: &[&Vec<f64>]| {
            let ball = sampler.run(|lane, k| point(at[k] + generic(0) * (row[lane % row.len()][k] - at[k])).floats());
            (0..LANES).any(|lane| size(ball, lane) <= 2.0 * least)
        };
        if near.iter().all(|other| gap(other) > SAME) && !near.chunks(LANES).any(&mut is_joined) {
            distinct.push(at);
        }
    }
    Ok(distinct.into_iter().map(|at| at.into_iter().map(point).collect()).collect())
}

#[cfg(test)]
mod tests {
    use crate::integrate::assert_integral;

    #[test]
    fn a_narrow_minimum_is_found_beside_a_wide_one() {
        let f = "1 + 10^6*exp(-10^12*(x - 1/3)^2*(x - 4/3)^20)*(x - 4/3)^40";
        assert_integral(f, "x 0 2", Some(1e-3), "2 + sqrt(pi)");
        assert_integral(
            "10^7*(x - 35/17)^7*(9*x - 443/17)/cosh(10^7*(x - 35/17)^8*(x - 3))^2",
            "x -inf inf",
            None,
            "2",
        );
    }
}
