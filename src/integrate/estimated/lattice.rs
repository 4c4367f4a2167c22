//! Randomised quasi-Monte Carlo: the way in high dimension, and for an integrand that is no program.
//!
//! A lattice sequence is shifted at random several times, with a fixed seed. The shifts give independent estimates, and
//! their spread gives the error. Each axis has a [`Stretch`], which makes a smooth integrand periodic.

use super::goal::{CONFIDENCE, Estimate, Goal, Outcome, pairwise};
use super::span::Point;
use super::stretch::{BINS, Stretch};
use crate::program::LANES;
use crate::ring::word::scramble;
use crate::{Error, ErrorKind, Integral, Result, budget};

/// One for each lane.
const SHIFTS: usize = LANES;
/// The points of each shift that are evaluated together.
const CHUNK: usize = 64;
/// Chosen component by component, among random candidates, for the least worst-case error in the Korobov space of
/// smoothness 2 with the weights 0.12/(1 + j/8), at all sizes from 2⁸ to 2²⁰ together.
const GENERATOR: [u64; 32] = [
    1, 761135, 554931, 959771, 270215, 1042565, 102677, 301761, 657929, 999293, 219531, 671949, 968869, 203123, 1231,
    359775, 878887, 169967, 395391, 107381, 548121, 431811, 466089, 100329, 222591, 411621, 166701, 498499, 292463,
    75833, 340413, 523975,
];
/// The plane lattice whose shortest missed frequency is longest, at all sizes from 2⁷ to 2²⁰ together.
const PLANE: [u64; 2] = [1, 465339];
const PERIOD: usize = 1 << 20;

/// For points that follow each other, their weights, and a rounding that does not matter: the terms, and their work.
type Terms<'a> = dyn Fn(&[f64], &[f64], f64) -> Result<(Vec<Estimate>, usize)> + Sync + 'a;

pub(super) struct Lattice<'a> {
    pub(super) stretches: Vec<Stretch>,
    pub(super) terms: &'a Terms<'a>,
}

#[derive(Default)]
struct Sums {
    values: [f64; SHIFTS],
    /// The rounding and the size of all terms.
    total: Estimate,
    /// The largest term, and its point.
    largest: (f64, Vec<f64>),
    /// For each axis, the size near each step.
    masses: Vec<[f64; BINS + 1]>,
    work: usize,
}

impl Lattice<'_> {
    fn sample(&self, start: usize, noise: f64) -> Result<Sums> {
        budget::checkpoint();
        let (d, generator) = (self.stretches.len(), if self.stretches.len() > 2 { &GENERATOR[..] } else { &PLANE });
        let (mut points, mut weights) = (Vec::with_capacity(CHUNK * SHIFTS * d), vec![1.0; CHUNK * SHIFTS]);
        // After each period the shifts are new. Coordinates are in units of 2⁻⁶⁴.
        let offsets =
            Vec::from_iter((0..SHIFTS * d).map(|k| scramble(((start / PERIOD * SHIFTS + k / d) * 64 + k % d) as u64)));
        for (k, weight) in weights.iter_mut().enumerate() {
            let index = (((start + k / SHIFTS) % PERIOD) as u64).reverse_bits();
            for (axis, stretch) in self.stretches.iter().enumerate() {
                let (u, density) =
                    stretch.point(index.wrapping_mul(generator[axis]).wrapping_add(offsets[k % SHIFTS * d + axis]));
                points.push(u);
                *weight /= density;
            }
        }
        let (terms, work) = (self.terms)(&points, &weights, noise)?;
        let mut sums = Sums { masses: vec![[0.0; BINS + 1]; d], work: work + 40 * points.len(), ..Sums::default() };
        for (k, (term, point)) in terms.into_iter().zip(points.chunks(d)).enumerate() {
            sums.values[k % SHIFTS] += term.value;
            sums.total.error += term.error + CHUNK as f64 * f64::EPSILON * term.size;
            sums.total.size += term.size;
            if term.size >= sums.largest.0 {
                sums.largest = (term.size, point.to_vec());
            }
            sums.masses
                .iter_mut()
                .zip(point)
                .for_each(|(masses, u)| masses[(u * BINS as f64 + 0.5) as usize] += term.size);
        }
        Ok(sums)
    }

    fn chunks(&self, starts: impl Iterator<Item = usize>, noise: f64) -> Result<Vec<Sums>> {
        budget::map(true, &Vec::from_iter(starts), |&start| self.sample(start, noise)).into_iter().collect()
    }

    /// Stretches the axes, in some rounds, so that the points fall as the absolute value does. Returns a term's mean size.
    pub(super) fn adapt(&mut self, work: usize) -> Result<f64> {
        let (mut size, mut spent) = (1.0, 0);
        for count in [4, 8, 16, 32] {
            // These points are far on in the sequence, so that the estimate does not use them again.
            let chunks = self.chunks((0..count).map(|k| (count + 100) * PERIOD + k * CHUNK), 1e-3 * size)?;
            let masses = |axis: usize| std::array::from_fn(|k| chunks.iter().map(|chunk| chunk.masses[axis][k]).sum());
            self.stretches = (0..self.stretches.len()).map(|axis| Stretch::following(&masses(axis))).collect();
            size = chunks.iter().map(|chunk| chunk.total.size).sum::<f64>() / (count * CHUNK * SHIFTS) as f64;
            spent += chunks.iter().map(|chunk| chunk.work).sum::<usize>();
            if 16 * spent > work {
                break;
            }
        }
        Ok(size)
    }

    /// Doubles the points until the error is met. `missed` gives what so many points miss, given their largest term.
    pub(super) fn integrate(
        &self,
        goal: &Goal,
        work: usize,
        mut noise: f64,
        missed: &dyn Fn(f64, f64) -> f64,
    ) -> Result<Outcome> {
        budget::stage("lattice rule");
        let (mut chunks, mut last_spread) = (Vec::<Sums>::new(), f64::INFINITY);
        loop {
            chunks.extend(self.chunks((chunks.len()..(2 * chunks.len()).max(2)).map(|k| k * CHUNK), noise)?);
            let count = (chunks.len() * CHUNK * SHIFTS) as f64;
            let mean = |part: &dyn Fn(&Sums) -> f64| pairwise(&Vec::from_iter(chunks.iter().map(part))) / count;
            let means: [f64; SHIFTS] = std::array::from_fn(|shift| SHIFTS as f64 * mean(&|chunk| chunk.values[shift]));
            let (value, size, rounding) =
                (pairwise(&means) / SHIFTS as f64, mean(&|x| x.total.size), mean(&|x| x.total.error));
            let spread = CONFIDENCE
                * (means.iter().map(|x| (x - value).powi(2)).sum::<f64>() / (SHIFTS * (SHIFTS - 1)) as f64).sqrt();
            let (largest, place) =
                chunks.iter().map(|x| &x.largest).fold(&chunks[0].largest, |a, b| if b.0 > a.0 { b } else { a });
            let is_last = 2 * chunks.iter().map(|chunk| chunk.work).sum::<usize>() > work && last_spread.is_finite();
            // A spread that falls much faster than the rule converges is luck.
            let estimate =
                Estimate { value, error: spread.max(last_spread / 4.0) + rounding + missed(count, *largest), size };
            budget::report(estimate.error);
            // While one point carries much of the sum, there may be rarer ones that carry more.
            let is_spread_out = *largest <= 0.003 * size * count || size < 1e-20;
            if is_spread_out && estimate.error <= goal.error(&estimate).max(2.0 * rounding)
                || is_last && estimate.error <= 0.2 * size.max(1e-20)
            {
                return Ok(Outcome::Value(estimate));
            } else if is_last || !size.is_finite() {
                let place = place.iter().copied().map(Point::at).collect();
                return Ok(if size.is_finite() { Outcome::Unsettled(place) } else { Outcome::Undefined(place) });
            }
            (last_spread, noise) = (spread, goal.error(&estimate).max(spread / 10.0) / 20.0);
        }
    }
}

/// A function on the unit cube whose values need roots or eigenvectors.
pub(crate) struct Pointwise<'a> {
    /// For each axis. Only speed depends on it.
    pub(crate) periodic: Vec<bool>,
    /// The least share of the cube that may hold a feature of its own. The points must be dense enough to meet it.
    pub(crate) resolution: f64,
    /// The operations for one point.
    pub(crate) cost: usize,
    pub(crate) terms: &'a Values<'a>,
}

/// For points that follow each other: the value at each, and the sum of the sizes of its terms.
type Values<'a> = dyn Fn(&[f64]) -> Result<Vec<[f64; 2]>> + Sync + 'a;

impl Pointwise<'_> {
    pub(crate) fn integrate(&self, goal: &Goal) -> Result<Integral> {
        // No ball follows a root, so this share of the size is allowed for rounding.
        let term = |([value, size], weight): ([f64; 2], &f64)| Estimate {
            value: weight * value,
            error: 1e-11 * weight * size,
            size: weight * size,
        };
        let terms = |points: &[f64], weights: &[f64], _| {
            Ok(((self.terms)(points)?.into_iter().zip(weights).map(term).collect(), weights.len() * self.cost))
        };
        let open = if self.periodic.len() > 2 { Stretch::Even } else { Stretch::Fading };
        let stretches = self.periodic.iter().map(|&yes| if yes { Stretch::Periodic } else { open.clone() }).collect();
        let missed = |count: f64, _| if count * self.resolution < 0.25 { f64::INFINITY } else { 0.0 };
        // Its costs are generous guesses.
        match (Lattice { stretches, terms: &terms }).integrate(goal, 4 * goal.work, 0.0, &missed)? {
            Outcome::Value(found) => Ok(Integral::estimated([found.value, 0.0], found.error.max(1e-15), found.size)),
            Outcome::Unsettled(_) => Err(Error::limit("the integrand has a feature that is too narrow to resolve")
                .with_help("cut `domain` into parts around it")),
            Outcome::Undefined(_) => {
                Err(Error::new(ErrorKind::Singular, "the integrand has no finite value at some point")
                    .with_help("check that the metric is regular and real on all of the manifold"))
            }
        }
    }
}
