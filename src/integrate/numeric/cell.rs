//! A product of rules on one box in the cube, and all that its values say about its error.

use std::sync::Arc;

use super::cube::{Cube, not_real};
use super::cut::{self, Side};
use super::guards::Finding;
use super::precise::{DOUBLES_COST, Precise};
use super::rule::Rule;
use super::sampler::Sampler;
use super::span::{Point, Scale, Span, volume};
use super::{Estimate, approach};
use crate::program::{LANES, Undefined};
use crate::ring::Scaled;
use crate::{Result, budget};

/// The points that one thread takes at a time.
const CHUNK: usize = 4096;
/// The most work that one cell spends on higher precision.
const MAX_PRECISE_WORK: usize = 10_000_000_000;

/// The most nodes at which a guard that floats cannot tell from 0 is computed again. On more, it is not asked.
const MAX_PRECISE_NODES: usize = 256;
/// A value between the nodes that is so many times the mean of the cell is a peak that they do not account for.
const TOWERING: f64 = 30.0;

/// What the values say about one axis.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tail {
    /// The size of the highest coefficients, summed over all lines along the axis.
    pub(super) size: f64,
    /// Their ratio to those of half the degree.
    pub(super) decay: f64,
    /// For an open span, a bound on the integral beyond it, if the decay goes on.
    pub(super) beyond: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub(super) spans: Vec<Span>,
    /// The error is that of rounding alone.
    pub(super) sum: Estimate,
    pub(super) tails: Vec<Tail>,
    /// Whether a guard has a zero in it.
    pub(super) is_singular: bool,
    /// The axis that leads to such a zero or to a dip, and a bound on what lies nearer to it than the nodes.
    pub(super) hidden: (usize, f64),
    /// The axis along which the nodes miss something, and where.
    pub(super) blind: Option<(usize, Vec<Point>)>,
    /// Whether that is a change of scale nearer to a face than the nodes come.
    pub(super) is_shallow: bool,
    /// Whether a guard is so near 0 at a node that it could not be asked what they miss.
    pub(super) is_unsure: bool,
    /// If the edge of the region runs through it in a way that the rule does not follow: the axis to cut, and a bound.
    pub(super) ragged: Option<(usize, f64)>,
    pub(super) work: usize,
}

/// The nodes of a cell. The last axis runs fastest.
struct Grid<'a> {
    spans: &'a [Span],
    rules: &'a [Arc<Rule>],
    /// For each axis and node: u and 1 - u, and the weight.
    nodes: Vec<Vec<([f64; 2], f64)>>,
    strides: Vec<usize>,
    side: Side,
}

impl<'a> Grid<'a> {
    fn new(cube: &Cube, spans: &'a [Span], rules: &'a [Arc<Rule>]) -> Result<Self> {
        let strides = (0..rules.len()).map(|k| rules[k + 1..].iter().map(|rule| rule.nodes.len()).product()).collect();
        let mut grid = Self { spans, rules, nodes: Vec::new(), strides, side: cut::side(cube, spans, rules)? };
        let floats = |(point, weight): (Point, Scaled<f64>)| (point.floats(), weight.value());
        grid.nodes = (0..rules.len())
            .map(|k| (0..grid.order(k)).map(|j| floats(grid.node(k, j, [0.0, 1.0]))).collect())
            .collect();
        Ok(grid)
    }

    fn order(&self, axis: usize) -> usize {
        self.rules[axis].nodes.len()
    }

    fn len(&self) -> usize {
        (0..self.rules.len()).map(|k| self.order(k)).product()
    }

    fn digit(&self, index: usize, axis: usize) -> usize {
        index / self.strides[axis] % self.order(axis)
    }

    /// Returns a node of the rule between two shares of the span, and its weight.
    fn node(&self, axis: usize, j: usize, [start, end]: [f64; 2]) -> (Point, Scaled<f64>) {
        let (rule, span) = (&self.rules[axis], &self.spans[axis]);
        let point = span.point(start + (end - start) * rule.nodes[j]);
        (point, span.stretch(&point) * ((end - start).abs() * rule.weights[j]).into())
    }

    /// Returns one coordinate of a point of the grid, and that axis's part of its weight.
    fn coordinate(&self, index: usize, axis: usize) -> (Point, Scaled<f64>) {
        let j = self.digit(index, axis);
        match &self.side {
            Side::Graph { axis: height, edges, inner } if *height == axis => {
                // The nodes crowd towards the edge as squares do, which makes an inverse square root there smooth.
                let line =
                    index / (self.strides[axis] * self.order(axis)) * self.strides[axis] + index % self.strides[axis];
                let (edge, t) = (edges[line], self.rules[axis].nodes[j]);
                let (point, weight) = self.node(axis, j, [edge, edge + (inner - edge) * t]);
                (point, weight * 2.0.into())
            }
            _ => self.node(axis, j, [0.0, 1.0]),
        }
    }

    fn point(&self, index: usize) -> (Vec<Point>, Scaled<f64>) {
        let (point, weights): (Vec<_>, Vec<_>) = (0..self.rules.len()).map(|k| self.coordinate(index, k)).unzip();
        (point, weights.into_iter().fold(1.0.into(), |product, weight| product * weight))
    }

    #[inline]
    fn floats(&self, index: usize, axis: usize) -> ([f64; 2], f64) {
        match self.side {
            Side::Graph { axis: height, .. } if height == axis => {
                let (point, weight) = self.coordinate(index, axis);
                (point.floats(), weight.value())
            }
            _ => self.nodes[axis][self.digit(index, axis)],
        }
    }
}

/// Weighted values with their radii, and the least and the greatest value and the least size of each guard.
struct Values {
    terms: Vec<f64>,
    radii: Vec<f64>,
    guards: Vec<[f64; 3]>,
}

fn sample(cube: &Cube, grid: &Grid, start: usize) -> Result<Values> {
    budget::checkpoint();
    let (mut sampler, end) = (Sampler::at_points(&cube.watched, &cube.axes)?, grid.len().min(start + CHUNK));
    let guards = vec![[f64::INFINITY, f64::NEG_INFINITY, f64::INFINITY]; cube.guards.len()];
    let mut values = Values { terms: Vec::new(), radii: Vec::new(), guards };
    let mut nodes = vec![[([0.0; 2], 0.0); LANES]; cube.dimension()];
    for first in (start..end).step_by(LANES) {
        for (axis, row) in nodes.iter_mut().enumerate() {
            *row = std::array::from_fn(|lane| grid.floats((first + lane).min(end - 1), axis));
        }
        let ball = sampler.run(|lane, axis| nodes[axis][lane].0);
        for lane in 0..LANES.min(end - first) {
            let weight: f64 = nodes.iter().map(|row| row[lane].1).product();
            let (term, radius) = (ball.middle.0[lane] * weight, ball.radius.0[lane] * weight);
            values.terms.push(term);
            values.radii.push(if (term + radius).is_finite() && weight > 1e-280 { radius } else { f64::INFINITY });
        }
        for (k, [low, high, nearest]) in values.guards.iter_mut().enumerate() {
            let guard = sampler.output(k + 1);
            // What overflows is far from 0.
            for (x, r) in guard.middle.0.iter().zip(guard.radius.0).filter(|pair| pair.0.abs() < 1e250) {
                (*low, *high, *nearest) = (low.min(x + r), high.max(x - r), nearest.min((x.abs() - r).max(0.0)));
            }
        }
    }
    Ok(values)
}

impl Cell {
    /// Returns the cell, or the point at which no precision gives a value.
    ///
    /// Values are computed again on balls, the worst first, until their rounding is within `allowance`.
    pub(super) fn new(
        cube: &Cube,
        spans: Vec<Span>,
        rules: &[Arc<Rule>],
        allowance: f64,
    ) -> Result<Result<Self, Vec<Point>>> {
        let grid = Grid::new(cube, &spans, rules)?;
        let (sum, tails) = (Estimate::default(), vec![Tail::default(); spans.len()]);
        let mut cell = Self {
            spans: spans.clone(),
            sum,
            tails,
            is_singular: false,
            hidden: (0, 0.0),
            blind: None,
            is_shallow: false,
            is_unsure: false,
            ragged: None,
            work: 100_000,
        };
        if matches!(grid.side, Side::Outside) {
            return Ok(Ok(cell));
        }
        cell.work += grid.len() * (cube.watched.cost() + 20 * spans.len()) + 50_000 * cube.guards.len();
        let starts = Vec::from_iter((0..grid.len()).step_by(CHUNK));
        let mut chunks = budget::map(true, &starts, |&start| sample(cube, &grid, start)).into_iter();
        let mut values = chunks.next().expect("a grid has a point")?;
        for chunk in chunks {
            let chunk = chunk?;
            values.terms.extend(chunk.terms);
            values.radii.extend(chunk.radii);
            for (all, [low, high, nearest]) in values.guards.iter_mut().zip(chunk.guards) {
                *all = [all[0].min(low), all[1].max(high), all[2].min(nearest)];
            }
        }
        if let Side::Ragged(axis) = grid.side {
            cell.ragged =
                Some((axis, cut::trim(cube, &mut values.terms, &mut values.radii, |i, k| grid.floats(i, k))?));
        }
        if let Some(point) = cell.sharpen(cube, &grid, &mut values, allowance)? {
            return Ok(Err(point));
        }
        cell.add_up(&mut values);
        // The bound is from floats, which may have had no values.
        cell.ragged = cell.ragged.map(|(axis, bound)| (axis, bound.max(2.0 * cell.sum.size)));
        cell.sum.error += if cube.cuts.is_empty() { 0.0 } else { 4.0 * cut::SLACK * cell.sum.size };
        let axes = Vec::from_iter(0..spans.len());
        cell.tails = budget::map(grid.len() > 100_000, &axes, |&axis| tail(&grid, &values.terms, axis));
        if cell.ragged.is_none() {
            cell.watch(cube, &grid, &values.guards)?;
        }
        if let Some(axis) = grid.side.sliver() {
            (cell.blind, cell.is_shallow) = (Some((axis, cell.middle())), false);
        }
        Ok(Ok(cell))
    }

    fn sharpen(&mut self, cube: &Cube, grid: &Grid, values: &mut Values, allowance: f64) -> Result<Option<Vec<Point>>> {
        let Values { terms, radii, .. } = values;
        let size: f64 = terms.iter().zip(&*radii).map(|(term, radius)| (term.abs() - radius).max(0.0)).sum();
        let allowance = allowance * size.max(1.0);
        if radii.iter().sum::<f64>() <= allowance {
            return Ok(None);
        }
        let share = allowance / (4 * terms.len()) as f64;
        let mut worst: Vec<usize> =
            (0..terms.len()).filter(|&i| radii[i] > share && radii[i] > 1e-14 * terms[i].abs().min(1e300)).collect();
        worst.sort_by(|&i, &j| radii[j].total_cmp(&radii[i]));
        let (cost, mut rest) = (DOUBLES_COST * cube.integrand.cost(), 0.0);
        while worst.last().is_some_and(|&i| rest + radii[i] <= allowance / 2.0 || worst.len() * cost > MAX_PRECISE_WORK)
        {
            let Some(i) = worst.pop() else { break };
            if radii[i].is_infinite() {
                return Ok(Some(grid.point(i).0));
            }
            rest += radii[i];
        }
        // A logarithmic span judges the decay by itself.
        let (is_logarithmic, is_enough) = (self.spans.iter().any(Span::is_logarithmic), |_, error| error <= share);
        let again = |indices: &&[usize]| -> Result<_> {
            let mut precise = Precise::new(&cube.integrand, &cube.axes)?;
            let value = |&i: &usize| {
                let (point, weight) = grid.point(i);
                match is_logarithmic {
                    true => precise.value(&point, weight, is_enough),
                    false => precise.value_or_bound(&point, weight, share, is_enough),
                }
            };
            Ok((indices.iter().map(value).collect::<Result<Vec<_>>>()?, precise.work))
        };
        let chunks: Vec<&[usize]> = worst.chunks(128).collect();
        for (indices, chunk) in chunks.iter().zip(budget::map(true, &chunks, again)) {
            let (values, work) = chunk?;
            self.work += work;
            for (&i, value) in indices.iter().zip(values) {
                match value {
                    Ok(value) => (terms[i], radii[i]) = value,
                    Err(Undefined::NotReal) => return Err(not_real(&cube.describe(&grid.point(i).0))),
                    Err(Undefined::Imprecise) => return Ok(Some(grid.point(i).0)),
                }
            }
        }
        Ok(None)
    }

    fn add_up(&mut self, Values { terms, radii, .. }: &mut Values) {
        // A value that is all noise counts as error alone, so that its noise does not look like a rough function.
        for (term, radius) in terms.iter_mut().zip(radii.iter_mut()).filter(|(term, radius)| term.abs() <= **radius) {
            (*term, *radius) = (0.0, 2.0 * *radius);
        }
        let size: f64 = terms.iter().map(|term| term.abs()).sum();
        // The nodes, the weights and the sum are rounded too.
        let error = radii.iter().sum::<f64>() + 32.0 * f64::EPSILON * size;
        self.sum = Estimate { value: pairwise(terms), error, size };
    }

    /// Asks every guard what the nodes miss.
    fn watch(&mut self, cube: &Cube, grid: &Grid, seen: &[[f64; 3]]) -> Result<()> {
        let margins: Vec<f64> = grid.rules.iter().map(|rule| rule.nodes[0]).collect();
        for (k, (guard, &[low, high, nearest])) in cube.guards.iter().zip(seen).enumerate() {
            let nearest = match nearest == 0.0 && grid.len() <= MAX_PRECISE_NODES {
                true => guard.least_at(&cube.axes, (0..grid.len()).map(|i| grid.point(i).0), &mut self.work)?,
                false => nearest,
            };
            self.is_unsure |= nearest == 0.0;
            let (crosses, finding) =
                (low < 0.0 && high > 0.0, guard.search(&cube.axes, &self.spans, nearest, &margins, &mut self.work)?);
            if crosses || matches!(finding, Some(Finding::Zero(..))) {
                (self.is_singular, self.work) = (true, self.work + 2_000_000);
            }
            match finding {
                Some(Finding::Zero(zero)) => {
                    let hidden = approach::hidden(cube, &self.spans, k, &zero, nearest)?;
                    self.hide(zero.axis, hidden.mass, hidden.work);
                }
                Some(Finding::Dip(axis, point)) if cube.chart.holds(&cube.axes, &point)? => {
                    let (mut precise, plain) = (Precise::new(&cube.integrand, &cube.axes)?, TOWERING * self.sum.size);
                    let value = precise.value(&point, volume(&self.spans, &point), |term, error| {
                        error <= term.abs().max(plain).max(1e-16)
                    })?;
                    let height = value.map_or(0.0, |(term, error)| term.abs() - error);
                    self.hide(axis, if height > plain { height / grid.order(axis) as f64 } else { 0.0 }, precise.work);
                }
                Some(Finding::Peak(axis, point)) if !crosses => {
                    (self.blind, self.is_shallow) = (Some((axis, point)), false)
                }
                _ => {}
            }
        }
        if self.blind.is_none()
            && let Some(axis) = (0..self.spans.len()).find(|&axis| self.is_shallow_on(cube, axis))
        {
            (self.blind, self.is_shallow) = (Some((axis, self.middle())), true);
        }
        Ok(())
    }

    fn hide(&mut self, axis: usize, mass: f64, work: usize) {
        self.work += work;
        if mass > self.hidden.1 {
            self.hidden = (axis, mass);
        }
    }

    /// Returns whether a guard changes its scale, or an outpost lies, nearer to a face than the nodes come.
    fn is_shallow_on(&self, cube: &Cube, axis: usize) -> bool {
        let misses = |top: bool, depth: f64| self.spans[axis].depth_at(top).is_some_and(|seen| seen < depth);
        let is_inside = |point: &[Point]| self.spans.iter().zip(point).all(|(span, at)| span.holds(at));
        let is_far = cube.chart.unbounded.contains(&cube.axes[axis]);
        cube.guards
            .iter()
            .any(|guard| [false, true].into_iter().any(|top| misses(top, guard.depths[axis][top as usize])))
            || is_far
                && cube
                    .outposts
                    .iter()
                    .map(|outpost| &outpost.point)
                    .any(|point| misses(point[axis].from_top, point[axis].depth()) && is_inside(point))
    }

    pub(super) fn middle(&self) -> Vec<Point> {
        self.spans.iter().map(|span| span.point(0.5)).collect()
    }
}

pub(super) fn pairwise(terms: &[f64]) -> f64 {
    let (left, right) = terms.split_at(terms.len() / 2);
    if terms.len() <= 8 { terms.iter().sum() } else { pairwise(left) + pairwise(right) }
}

/// Sizes are added over the lines, so that no symmetry cancels what each line shows.
fn tail(grid: &Grid, terms: &[f64], axis: usize) -> Tail {
    let (rule, stride, n) = (&grid.rules[axis], grid.strides[axis], grid.order(axis));
    let mut sums = vec![0.0; stride];
    let mut size_of = |function: &Vec<f64>| -> f64 {
        let of_block = |block: &[f64]| {
            if stride == 1 {
                return block.iter().zip(function).map(|(x, p)| x * p).sum::<f64>().abs();
            }
            sums.fill(0.0);
            for (row, p) in block.chunks(stride).zip(function) {
                sums.iter_mut().zip(row).for_each(|(sum, x)| *sum += x * p);
            }
            sums.iter().map(|sum| sum.abs()).sum()
        };
        terms.chunks(stride * n).map(of_block).sum()
    };
    let [size, middle] = [&rule.highest, &rule.middle].map(|functions| functions.iter().map(&mut size_of).sum::<f64>());
    let span = &grid.spans[axis];
    let mut beyond = 0.0;
    if span.scale == Scale::Open {
        // The mean density in t over two thirds of the span is fitted by a power of t, which no exponential outlasts.
        let [(before, early), (last, late)] = [n / 3..2 * n / 3, 2 * n / 3..n].map(|third| {
            let mass: f64 =
                (0..terms.len()).filter(|&i| third.contains(&grid.digit(i, axis))).map(|i| terms[i].abs()).sum();
            let length: f64 = rule.weights[third.clone()].iter().sum();
            let middle = third.map(|j| rule.weights[j] * rule.nodes[j]).sum::<f64>() / length;
            (mass / (length * span.width()), span.from + span.width() * middle)
        });
        let power = (before / last).ln() / (late / early).ln();
        beyond = if last > 0.0 { 2.0 * last * span.to / (power - 1.0).clamp(0.01, 100.0) } else { 0.0 };
    }
    Tail { size, decay: if size > 0.0 { (size / middle).min(1.0) } else { 0.0 }, beyond }
}
