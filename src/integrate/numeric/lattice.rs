//! Randomised quasi-Monte Carlo: the way in high dimension.
//!
//! A lattice sequence is shifted at random several times, with a fixed seed, and folded by the tent map, which makes a
//! smooth integrand periodic. The shifts give independent estimates, and their spread gives the error.

use super::cell::{BALL_COST, pairwise};
use super::cube::Cube;
use super::guards::Finding;
use super::sampler::Sampler;
use super::span::{Point, Span};
use super::{Estimate, Goal, Outcome};
use crate::program::LANES;
use crate::ring::word::scramble;
use crate::{Result, budget};

/// One for each lane.
const SHIFTS: usize = LANES;
/// The error is so many standard errors. Student's t with 15 degrees of freedom is beyond it once in 200,000 times.
const CONFIDENCE: f64 = 7.0;
const CHUNK: usize = 256;

/// Chosen component by component, among random candidates, for the least worst-case error in the Korobov space of
/// smoothness 2 with the weights 0.12/(1 + j/8), at all sizes from 2⁸ to 2²⁰ together.
const GENERATOR: [u64; 32] = [
    1, 761135, 554931, 959771, 270215, 1042565, 102677, 301761, 657929, 999293, 219531, 671949, 968869, 203123, 1231,
    359775, 878887, 169967, 395391, 107381, 548121, 431811, 466089, 100329, 222591, 411621, 166701, 498499, 292463,
    75833, 340413, 523975,
];
const PERIOD: usize = 1 << 20;

/// Returns u and 1 - u on one axis for a point of a shifted sequence. After each period the shifts are new.
#[inline]
fn node(index: usize, shift: usize, axis: usize) -> [f64; 2] {
    let offset = scramble((((index / PERIOD) * SHIFTS + shift) * 64 + axis) as u64);
    let turn = ((index % PERIOD) as u64).reverse_bits().wrapping_mul(GENERATOR[axis]).wrapping_add(offset);
    let folded = if turn >> 63 == 0 { turn << 1 } else { !turn << 1 };
    let u = ((folded >> 12) as f64 + 0.5) / (1_u64 << 52) as f64;
    [u, 1.0 - u]
}

#[derive(Clone)]
struct Sums {
    values: [f64; SHIFTS],
    rounding: f64,
    size: f64,
    /// The largest value, and its index and shift.
    largest: (f64, usize, usize),
    /// The least size of each guard.
    guards: Vec<f64>,
    work: usize,
}

fn point(cube: &Cube, index: usize, shift: usize) -> Vec<Point> {
    (0..cube.dimension()).map(|axis| Point::at(node(index, shift, axis)[0])).collect()
}

/// `noise` is the rounding that a value may have whatever its size.
fn sample(cube: &Cube, start: usize, goal: &Goal, noise: f64) -> Result<Sums> {
    budget::checkpoint();
    let mut sampler = Sampler::at_points(&cube.watched, &cube.axes)?;
    let mut cuts = cube.cuts.iter().map(|cut| Sampler::at_points(cut, &cube.axes)).collect::<Result<Vec<_>>>()?;
    let (guards, work) =
        (vec![f64::INFINITY; cube.guards.len()], CHUNK * SHIFTS * (cube.watched.cost() + 30 * cube.dimension()));
    let mut sums = Sums { values: [0.0; SHIFTS], rounding: 0.0, size: 0.0, largest: (0.0, 0, 0), guards, work };
    for index in start..start + CHUNK {
        let (mut inside, at) = ([true; SHIFTS], |shift, axis| node(index, shift, axis));
        for cut in &mut cuts {
            let values = cut.run(at);
            (0..SHIFTS).for_each(|shift| inside[shift] &= values.is_positive(shift));
        }
        let ball = *sampler.run(at);
        for shift in (0..SHIFTS).filter(|&shift| inside[shift]) {
            let (mut value, mut radius) = (ball.middle.0[shift], ball.radius.0[shift]);
            if !(value + radius).is_finite() || radius > noise + goal.tolerance.max(1e-6) * value.abs() {
                (value, radius) = cube
                    .precisely(&point(cube, index, shift), 1.0.into(), goal.tolerance / 100.0)?
                    .unwrap_or((f64::INFINITY, 0.0));
                sums.work += BALL_COST * cube.integrand.cost();
            }
            sums.values[shift] += value;
            sums.rounding += radius + CHUNK as f64 * f64::EPSILON * value.abs();
            sums.size += value.abs();
            sums.largest = if value.abs() > sums.largest.0 { (value.abs(), index, shift) } else { sums.largest };
            for (k, least) in sums.guards.iter_mut().enumerate() {
                *least = least.min(sampler.output(k + 1).middle.0[shift].abs());
            }
        }
    }
    Ok(sums)
}

/// Returns where a guard has a minimum that no point comes near.
fn missed(cube: &Cube, chunks: &[Sums]) -> Result<Option<Vec<Point>>> {
    let (spans, margins) = (vec![Span::WHOLE; cube.dimension()], vec![0.01; cube.dimension()]);
    for (k, guard) in cube.guards.iter().enumerate() {
        let seen = chunks.iter().map(|chunk| chunk.guards[k]).fold(f64::INFINITY, f64::min);
        if let Some(Finding::Peak(_, point)) = guard.search(&cube.axes, &spans, seen, &margins)? {
            return Ok(Some(point));
        } else if let Some(axis) = guard.depths.iter().position(|depths| depths[0].max(depths[1]) > 0.0) {
            let end = if guard.depths[axis][0] > 0.0 { 0.0 } else { 1.0 };
            return Ok(Some((0..spans.len()).map(|k| Point::at(if k == axis { end } else { 0.5 })).collect()));
        }
    }
    Ok(None)
}

pub(super) fn integrate(cube: &Cube, goal: &Goal, work: usize) -> Result<Outcome> {
    let (mut chunks, mut last_error, mut noise) = (Vec::<Sums>::new(), f64::INFINITY, 1.0);
    loop {
        let starts = Vec::from_iter((chunks.len()..(2 * chunks.len()).max(1)).map(|k| k * CHUNK));
        for chunk in budget::map(true, &starts, |&start| sample(cube, start, goal, noise)) {
            chunks.push(chunk?);
        }
        let count = (chunks.len() * CHUNK) as f64;
        let mean = |part: &dyn Fn(&Sums) -> f64| pairwise(&Vec::from_iter(chunks.iter().map(part))) / count;
        let means: [f64; SHIFTS] = std::array::from_fn(|shift| mean(&|chunk| chunk.values[shift]));
        let [value, size, rounding] =
            [pairwise(&means), mean(&|chunk| chunk.size), mean(&|chunk| chunk.rounding)].map(|sum| sum / SHIFTS as f64);
        let spread =
            (means.iter().map(|mean| (mean - value).powi(2)).sum::<f64>() / (SHIFTS * (SHIFTS - 1)) as f64).sqrt();
        let (largest, index, shift) =
            chunks.iter().map(|chunk| chunk.largest).fold((0.0, 0, 0), |a, b| if b.0 > a.0 { b } else { a });
        // A spread that falls much faster than the rule converges is luck.
        let error = (CONFIDENCE * spread).max(if chunks.len() > 1 { last_error / 4.0 } else { 0.0 });
        let estimate = Estimate { value, error: error + rounding, size };
        budget::report(estimate.error);
        // While one point carries much of the sum, there may be rarer ones that carry more.
        let is_spread_out =
            size.is_finite() && largest <= 0.003 * size * count * SHIFTS as f64 && (size > 0.0 || cube.cuts.is_empty());
        let is_last = 2 * chunks.iter().map(|chunk| chunk.work).sum::<usize>() > work || !size.is_finite();
        if is_last || is_spread_out && chunks.len() > 1 && estimate.error <= goal.error(&estimate) {
            match missed(cube, &chunks)? {
                Some(point) if is_last => return Ok(Outcome::Unresolved(point)),
                Some(_) => {}
                None if is_spread_out => return Ok(Outcome::Value(estimate)),
                None => return Ok(Outcome::Unsettled(point(cube, index, shift))),
            }
        }
        (last_error, noise) = (CONFIDENCE * spread, goal.error(&estimate).max(error) * count / 10_000.0);
    }
}
