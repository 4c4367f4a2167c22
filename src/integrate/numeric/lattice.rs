//! Randomised quasi-Monte Carlo: the way in high dimension.
//!
//! A lattice sequence is shifted at random several times, with a fixed seed, and folded by the tent map, which makes a
//! smooth integrand periodic. The shifts give independent estimates, and their spread gives the error.
//! Each axis is stretched so that the points fall as the absolute value does, as far as a product of densities can.

use super::cell::pairwise;
use super::cube::{Cube, not_real};
use super::outposts::Outpost;
use super::precise::Precise;
use super::sampler::Sampler;
use super::search::{self, Finding, Seen};
use super::span::{Point, Span};
use super::stretch::{BINS, Stretch};
use super::{Estimate, Goal, Outcome, approach};
use crate::program::{LANES, Undefined};
use crate::ring::word::scramble;
use crate::{Result, budget};

/// One for each lane.
pub(super) const SHIFTS: usize = LANES;
/// The error is so many standard errors. Student's t with 15 degrees of freedom is beyond it once in 200,000 times.
pub(super) const CONFIDENCE: f64 = 7.0;
const CHUNK: usize = 256;
/// A peak on which so many points fall shows in the spread.
const SEEN: f64 = 8.0 * SHIFTS as f64;

/// Chosen component by component, among random candidates, for the least worst-case error in the Korobov space of
/// smoothness 2 with the weights 0.12/(1 + j/8), at all sizes from 2⁸ to 2²⁰ together.
pub(super) const GENERATOR: [u64; 32] = [
    1, 761135, 554931, 959771, 270215, 1042565, 102677, 301761, 657929, 999293, 219531, 671949, 968869, 203123, 1231,
    359775, 878887, 169967, 395391, 107381, 548121, 431811, 466089, 100329, 222591, 411621, 166701, 498499, 292463,
    75833, 340413, 523975,
];
const PERIOD: usize = 1 << 20;

/// Returns one coordinate of a point of a shifted sequence.
#[inline]
pub(super) fn node(generator: &[u64], index: usize, shift: usize, axis: usize, is_folded: bool) -> f64 {
    share(turn(generator, index, axis).wrapping_add(offset(index, shift, axis)), is_folded)
}

/// Returns a coordinate of the sequence itself, in units of 2⁻⁶⁴.
fn turn(generator: &[u64], index: usize, axis: usize) -> u64 {
    ((index % PERIOD) as u64).reverse_bits().wrapping_mul(generator[axis])
}

/// After each period the shifts are new.
fn offset(index: usize, shift: usize, axis: usize) -> u64 {
    scramble((((index / PERIOD) * SHIFTS + shift) * 64 + axis) as u64)
}

#[inline]
fn share(turn: u64, is_folded: bool) -> f64 {
    let folded = if is_folded { (turn ^ ((turn as i64 >> 63) as u64)) << 1 } else { turn };
    ((folded >> 12) as i64 as f64 + 0.5) / (1_u64 << 52) as f64
}

/// Returns the standard error of the mean of the estimates.
pub(super) fn standard_error(means: &[f64; SHIFTS]) -> f64 {
    let value = pairwise(means) / SHIFTS as f64;
    (means.iter().map(|mean| (mean - value).powi(2)).sum::<f64>() / (SHIFTS * (SHIFTS - 1)) as f64).sqrt()
}

struct Sums {
    values: [f64; SHIFTS],
    rounding: f64,
    size: f64,
    /// The largest term, and its point.
    largest: (f64, Vec<Point>),
    /// The least size of each guard.
    guards: Vec<f64>,
    /// For each axis, the size near each step.
    masses: Vec<[f64; BINS + 1]>,
    work: usize,
}

/// `noise` is the rounding that a term may have whatever its size.
fn sample(cube: &Cube, stretches: &[Stretch], start: usize, noise: f64) -> Result<Sums> {
    budget::checkpoint();
    let (d, mut precise) = (cube.dimension(), Precise::new(&cube.integrand, &cube.axes)?);
    let mut sampler = Sampler::at_points(&cube.watched, &cube.axes)?;
    let mut cuts = cube.cuts.iter().map(|cut| Sampler::at_points(cut, &cube.axes)).collect::<Result<Vec<_>>>()?;
    let (guards, masses) = (vec![f64::INFINITY; cube.guards.len()], vec![[0.0; BINS + 1]; d]);
    let mut sums =
        Sums { values: [0.0; SHIFTS], rounding: 0.0, size: 0.0, largest: (0.0, Vec::new()), guards, masses, work: 0 };
    let mut nodes = vec![[(0.0, 0.0); SHIFTS]; d];
    let offsets: Vec<[u64; SHIFTS]> =
        (0..d).map(|axis| std::array::from_fn(|shift| offset(start, shift, axis))).collect();
    for index in start..start + CHUNK {
        for (axis, row) in nodes.iter_mut().enumerate() {
            let turn = turn(&GENERATOR, index, axis);
            for (node, offset) in row.iter_mut().zip(&offsets[axis]) {
                *node = stretches[axis].point(share(turn.wrapping_add(*offset), true));
            }
        }
        let (mut inside, at) =
            ([true; SHIFTS], |shift: usize, axis: usize| [nodes[axis][shift].0, 1.0 - nodes[axis][shift].0]);
        for cut in &mut cuts {
            let values = cut.run(at);
            (0..SHIFTS).for_each(|shift| inside[shift] &= values.is_positive(shift));
        }
        let ball = *sampler.run(at);
        for shift in (0..SHIFTS).filter(|&shift| inside[shift]) {
            let weight = nodes.iter().map(|row| row[shift].1).product::<f64>().recip();
            let point = || Vec::from_iter(nodes.iter().map(|row| Point::at(row[shift].0)));
            let (mut term, mut radius) = (weight * ball.middle.0[shift], weight * ball.radius.0[shift]);
            let is_enough = |term: f64, radius: f64| (term + radius).is_finite() && radius <= noise + 1e-7 * term.abs();
            if !is_enough(term, radius) {
                (term, radius) = match precise.value_or_bound(&point(), weight.into(), noise, is_enough)? {
                    Err(Undefined::NotReal) => return Err(not_real(&cube.describe(&point()))),
                    value => value.unwrap_or((f64::INFINITY, 0.0)),
                };
            }
            sums.values[shift] += term;
            sums.rounding += radius + CHUNK as f64 * f64::EPSILON * term.abs();
            sums.size += term.abs();
            if term.abs() >= sums.largest.0 {
                sums.largest = (term.abs(), point());
            }
            for (masses, row) in sums.masses.iter_mut().zip(&nodes) {
                masses[(row[shift].0 * BINS as f64 + 0.5) as u8 as usize] += term.abs();
            }
            for (k, least) in sums.guards.iter_mut().enumerate() {
                *least = least.min(sampler.output(k + 1).middle.0[shift].abs());
            }
        }
    }
    Ok(Sums { work: precise.work + CHUNK * SHIFTS * (cube.watched.cost() + 30 * d), ..sums })
}

/// Returns the stretches after some rounds of sampling with the last ones, and the mean size of a term.
fn adapted(cube: &Cube, work: usize) -> Result<(Vec<Stretch>, f64)> {
    let (mut stretches, mut size) = (vec![Stretch::following(&[0.0; BINS + 1]); cube.dimension()], 1.0);
    let affordable = work / (16 * CHUNK * SHIFTS * (cube.watched.cost() + 30 * cube.dimension()));
    for (round, count) in [1, 2, 4, 8].into_iter().enumerate().take_while(|&(_, count)| count <= affordable) {
        // These points are far on in the sequence, so that the estimate does not use them again.
        let starts = Vec::from_iter((0..count).map(|k| (round + 100) * PERIOD + k * CHUNK));
        let chunks = budget::map(true, &starts, |&start| sample(cube, &stretches, start, 1e-3 * size))
            .into_iter()
            .collect::<Result<Vec<_>>>()?;
        let masses = |axis: usize| std::array::from_fn(|k| chunks.iter().map(|chunk| chunk.masses[axis][k]).sum());
        stretches = (0..cube.dimension()).map(|axis| Stretch::following(&masses(axis))).collect();
        size = chunks.iter().map(|chunk| chunk.size).sum::<f64>() / (count * CHUNK * SHIFTS) as f64;
    }
    Ok((stretches, size))
}

/// Returns whether a peak at a position may hold more than `error`, and be missed by points of this `volume` each.
///
/// Its widths count too, since a needle that runs off to infinity has any height and no mass.
fn outweighs(cube: &Cube, at: &[f64], volume: f64, error: f64) -> Result<bool> {
    let (point, mut precise) =
        (Vec::from_iter(at.iter().copied().map(Point::at)), Precise::new(&cube.integrand, &cube.axes)?);
    if point.iter().any(Point::is_end) || !cube.chart.holds(&cube.axes, &point)? {
        return Ok(false);
    }
    let Some(height) = precise.above(&point, 1.0.into(), error / volume)? else { return Ok(false) };
    let mut mass = height;
    for (axis, &middle) in at.iter().enumerate() {
        let steps = (1..50).flat_map(|k| [-1.0, 1.0].map(|side| side * 0.5_f64.powi(k)));
        let mut width = 0.0;
        for step in steps.filter(|step| (f64::EPSILON..1.0).contains(&(middle + step))) {
            let mut moved = point.clone();
            moved[axis] = Point::at(middle + step);
            // Each value stands for the way to the next.
            width += step.abs() * precise.above(&moved, height.recip().into(), 1e-6)?.map_or(0.0, |x| x.min(1.0));
        }
        mass *= width;
    }
    Ok(mass > error && mass < height * SEEN * volume)
}

/// Returns where a guard has a minimum that no point comes near, or a zero around which more than `error` may lie.
fn missed(cube: &Cube, stretches: &[Stretch], chunks: &[Sums], error: f64) -> Result<Option<Vec<Point>>> {
    let (d, points) = (cube.dimension(), chunks.len() * CHUNK * SHIFTS);
    let (spans, margins) = (vec![Span::WHOLE; d], vec![0.01; d]);
    // Other points stand in for those around a position. They are sparser, since they may have more luck.
    let side = ((4 * CHUNK) as f64 / points as f64).powf(1.0 / d as f64);
    let around = |at: &[f64]| {
        let share = |index: usize, k: usize| {
            let side = (side / stretches[k].height(at[k])).min(1.0);
            (at[k] - side / 2.0).clamp(0.0, 1.0 - side) + side * node(&GENERATOR, index, 0, k, false)
        };
        Vec::from_iter((0..CHUNK).map(|index| Vec::from_iter((0..d).map(|k| share(index, k)))))
    };
    for (k, guard) in cube.guards.iter().enumerate() {
        let least = chunks.iter().map(|chunk| chunk.guards[k]).fold(f64::INFINITY, f64::min);
        let seen = Seen { least, margins: &margins, around: &around };
        for finding in search::find(guard, &cube.axes, &spans, &seen, &mut 0)? {
            match finding {
                Finding::Peak(_, point) => return Ok(Some(point)),
                Finding::Zero(zero) => {
                    // What is nearer than all points has about the volume of one, whatever the dimension of the zeros.
                    let hidden = approach::hidden(cube, &spans, k, &zero)?;
                    if hidden.mass * (CONFIDENCE / (points as f64 * hidden.distance)).min(1.0) > error {
                        return Ok(Some(zero.shares.into_iter().map(Point::at).collect()));
                    }
                }
                Finding::Dip(at) => {
                    let density: f64 = stretches.iter().zip(&at).map(|(stretch, &u)| stretch.height(u)).product();
                    if outweighs(cube, &at, 1.0 / (density * points as f64), 2.0 * error)? {
                        return Ok(Some(at.into_iter().map(Point::at).collect()));
                    }
                }
            }
        }
        if let Some(axis) = guard.depths.iter().position(|depths| depths[0].max(depths[1]) > 0.0) {
            let end = if guard.depths[axis][0] > 0.0 { 0.0 } else { 1.0 };
            return Ok(Some((0..spans.len()).map(|k| Point::at(if k == axis { end } else { 0.5 })).collect()));
        }
    }
    let volume = |point: &[Point]| -> f64 {
        let far = point.iter().zip(&cube.axes).filter(|(_, axis)| cube.chart.unbounded.contains(axis));
        far.map(|(at, _)| (2.0 - at.depth()).exp2().min(1.0)).product()
    };
    let is_unseen = |outpost: &&Outpost| outpost.size > error && volume(&outpost.point) * (points as f64) < CONFIDENCE;
    Ok(cube.outposts.iter().find(is_unseen).map(|outpost| outpost.point.clone()))
}

pub(super) fn integrate(cube: &Cube, goal: &Goal, work: usize) -> Result<Outcome> {
    budget::stage("lattice rule");
    let (stretches, size) = adapted(cube, work)?;
    let (mut chunks, mut last_error, mut noise) = (Vec::<Sums>::new(), f64::INFINITY, 1e-3 * size);
    loop {
        let starts = Vec::from_iter((chunks.len()..(2 * chunks.len()).max(1)).map(|k| k * CHUNK));
        for chunk in budget::map(true, &starts, |&start| sample(cube, &stretches, start, noise)) {
            chunks.push(chunk?);
        }
        let count = (chunks.len() * CHUNK) as f64;
        let mean = |part: &dyn Fn(&Sums) -> f64| pairwise(&Vec::from_iter(chunks.iter().map(part))) / count;
        let means: [f64; SHIFTS] = std::array::from_fn(|shift| mean(&|chunk| chunk.values[shift]));
        let [value, size, rounding] =
            [pairwise(&means), mean(&|chunk| chunk.size), mean(&|chunk| chunk.rounding)].map(|sum| sum / SHIFTS as f64);
        let spread = standard_error(&means);
        let (largest, place) = chunks
            .iter()
            .map(|chunk| &chunk.largest)
            .fold(&chunks[0].largest, |a, b| if b.0 > a.0 { b } else { a })
            .clone();
        // A spread that falls much faster than the rule converges is luck.
        let error = (CONFIDENCE * spread).max(if chunks.len() > 1 { last_error / 4.0 } else { 0.0 });
        let estimate = Estimate { value, error: error + rounding, size };
        budget::report(estimate.error);
        // While one point carries much of the sum, there may be rarer ones that carry more.
        let is_spread_out =
            size.is_finite() && largest <= 0.003 * size * count * SHIFTS as f64 && (size > 0.0 || cube.cuts.is_empty());
        let is_last = 2 * chunks.iter().map(|chunk| chunk.work).sum::<usize>() > work || !size.is_finite();
        // A second opinion has a wide margin of its own.
        let is_enough = chunks.len() > 1 || goal.is_quick();
        if is_last || is_spread_out && is_enough && estimate.error <= goal.error(&estimate) {
            match missed(cube, &stretches, &chunks, estimate.error / 2.0)? {
                Some(point) if is_last => return Ok(Outcome::Unresolved(point)),
                Some(_) => {}
                None if is_spread_out => return Ok(Outcome::Value(estimate)),
                None => return Ok(Outcome::Unsettled(place)),
            }
        }
        (last_error, noise) = (CONFIDENCE * spread, goal.error(&estimate).max(error / 10.0) / 20.0);
    }
}

#[cfg(test)]
mod tests {
    use crate::integrate::assert_integral;

    #[test]
    fn a_needle_to_infinity_is_no_peak() {
        // The Euler density of the flags in C³.
        let f = "12/pi^3/(1 + a^2 + b^2 + c^2 + f^2)^2/(1 + g^2 + h^2 + (c - a*g + b*h)^2 + (f - a*h - b*g)^2)^2";
        let ranges = Vec::from_iter("abcfgh".chars().map(|x| format!("{x} -inf inf"))).join(", ");
        assert_integral(f, &ranges, Some(2e-2), "6");
    }

    #[test]
    fn a_wide_dip_is_no_peak() {
        let f = "(3*(3*c/2 + 9/5)^2 + 1)*exp(3*h/2)/(((4*a + 1/5)^2 + 1)*((8/5 - b/2)^2 + 1)*((4*f + 6/5)^2 + 1)*((g/2 + 6/5)^2 + 1))";
        let angles =
            "(atan(21/5) - atan(1/5))*(atan(8/5) - atan(11/10))*(atan(26/5) - atan(6/5))*(atan(17/10) - atan(6/5))";
        let value = format!("{angles}/4*(1 + 2/3*((33/10)^3 - (9/5)^3))*2/3*(exp(3/2) - 1)");
        assert_integral(f, "a 0 1, b 0 1, c 0 1, f 0 1, g 0 1, h 0 1", Some(2e-3), &value);
    }

    #[test]
    fn nine_dimensions_are_within_reach() {
        assert_integral(
            "(a + b + c + f + g + h + k + m + n)^2",
            "a 0 1, b 0 1, c 0 1, f 0 1, g 0 1, h 0 1, k 0 1, m 0 1, n 0 1",
            Some(1e-4),
            "21",
        );
    }
}
