//! A product of rules on one box in the cube, and all that its values say about its error.

use std::sync::Arc;

use super::cube::{Cube, not_real};
use super::cut::{self, Side};
use super::goal::{Estimate, pairwise};
use super::grid::Grid;
use super::precise::Precise;
use super::rule::Rule;
use super::sampler::Sampler;
use super::span::{Point, Scale, Span};
use super::survey::Probe;
use super::unseen::Unseen;
use crate::program::{LANES, Undefined};
use crate::{Result, budget};

/// The points that one thread takes at a time.
const CHUNK: usize = 4096;
/// The most work that one cell spends on higher precision.
const MAX_PRECISE_WORK: usize = 4_000_000_000;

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

#[derive(Clone)]
pub(super) struct Cell<'a> {
    pub(super) spans: Vec<Span>,
    /// The error is that of rounding alone.
    pub(super) sum: Estimate,
    pub(super) tails: Vec<Tail>,
    pub(super) unseen: Unseen<'a>,
    /// If the edge of the region runs through it in a way that the rule does not follow: the axis to cut, and a bound.
    pub(super) ragged: Option<(usize, f64)>,
    pub(super) work: usize,
}

/// Weighted values with their radii.
struct Values {
    terms: Vec<f64>,
    radii: Vec<f64>,
}

fn sample(cube: &Cube, grid: &Grid, start: usize) -> Result<Values> {
    budget::checkpoint();
    let (mut sampler, end) = (Sampler::at_points(&cube.integrand, &cube.axes)?, grid.len().min(start + CHUNK));
    let mut values = Values { terms: Vec::new(), radii: Vec::new() };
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
    }
    Ok(values)
}

impl<'a> Cell<'a> {
    /// Returns the cell, or the point at which no precision gives a value.
    ///
    /// Values are computed again on balls, the worst first, until their rounding is within `allowance`.
    pub(super) fn new(
        cube: &Cube,
        spans: Vec<Span>,
        rules: &[Arc<Rule>],
        probes: &[&'a Probe],
        allowance: f64,
    ) -> Result<Result<Self, Vec<Point>>> {
        let grid = Grid::new(cube, &spans, rules)?;
        let (sum, tails) = (Estimate::default(), vec![Tail::default(); spans.len()]);
        let mut cell =
            Self { spans: spans.clone(), sum, tails, unseen: Unseen::default(), ragged: None, work: 100_000 };
        if matches!(grid.side, Side::Outside) {
            return Ok(Ok(cell));
        }
        cell.work += grid.len() * (cube.integrand.cost() + 20 * spans.len());
        let starts = Vec::from_iter((0..grid.len()).step_by(CHUNK));
        let mut chunks = budget::map(true, &starts, |&start| sample(cube, &grid, start)).into_iter();
        let mut values = chunks.next().expect("a grid has a point")?;
        for chunk in chunks {
            let chunk = chunk?;
            values.terms.extend(chunk.terms);
            values.radii.extend(chunk.radii);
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
        let sizes =
            (&values.terms[..], cell.sum.size, cell.tails.iter().map(|tail| tail.size).sum::<f64>() + cell.sum.error);
        let (unseen, work) = Unseen::new(cube, &grid, probes, sizes, allowance * cell.sum.size.max(1.0))?;
        (cell.unseen, cell.work) = (unseen, cell.work + work);
        // The edge of a sliver is not known, so all that the cell may hold is in doubt.
        cell.ragged = cell.ragged.or(grid.side.sliver().map(|axis| (axis, 2.0 * cell.sum.size)));
        Ok(Ok(cell))
    }

    fn sharpen(&mut self, cube: &Cube, grid: &Grid, values: &mut Values, allowance: f64) -> Result<Option<Vec<Point>>> {
        let Values { terms, radii } = values;
        let size: f64 = terms.iter().zip(&*radii).map(|(term, radius)| (term.abs() - radius).max(0.0)).sum();
        let allowance = allowance * size.max(1.0);
        if radii.iter().sum::<f64>() <= allowance {
            return Ok(None);
        }
        let share = allowance / (4 * terms.len()) as f64;
        let mut worst: Vec<usize> =
            (0..terms.len()).filter(|&i| radii[i] > share && radii[i] > 1e-14 * terms[i].abs().min(1e300)).collect();
        worst.sort_by(|&i, &j| radii[j].total_cmp(&radii[i]));
        let (cost, mut rest) = (cube.integrand.cost_on_doubles(), 0.0);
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
                    true => Ok(precise.value(&point, weight, is_enough)?.0),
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

    fn add_up(&mut self, Values { terms, radii }: &mut Values) {
        // A value that is all noise counts as error alone, so that its noise does not look like a rough function.
        for (term, radius) in terms.iter_mut().zip(radii.iter_mut()).filter(|(term, radius)| term.abs() <= **radius) {
            (*term, *radius) = (0.0, 2.0 * *radius);
        }
        let size: f64 = terms.iter().map(|term| term.abs()).sum();
        // The nodes, the weights and the sum are rounded too.
        let error = radii.iter().sum::<f64>() + 32.0 * f64::EPSILON * size;
        self.sum = Estimate { value: pairwise(terms), error, size };
    }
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
