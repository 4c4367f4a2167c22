//! The shifted lattices on an integrand that is no program, since each value needs roots or eigenvectors.

use std::f64::consts::{PI, TAU};

use super::cell::pairwise;
use super::lattice::{CONFIDENCE, GENERATOR, SHIFTS, node, standard_error};
use super::{Estimate, Goal, WORK};
use crate::{Error, ErrorKind, Integral, Result, budget};

/// The lattice whose shortest missed frequency is longest, at all sizes from 2⁷ to 2²⁰ together.
const PLANE: [u64; 2] = [1, 465339];
/// The rounding that is allowed for, relative to the integral of the absolute value. No ball follows a root.
const ROUNDING: f64 = 1e-11;

/// For points of the unit cube that follow each other: the value at each, and the sum of the sizes of its terms.
type Terms<'a> = dyn Fn(&[f64]) -> Result<Vec<[f64; 2]>> + Sync + 'a;

/// A function on the unit cube.
pub(crate) struct Pointwise<'a> {
    /// For each axis. Only speed depends on it.
    pub(crate) periodic: Vec<bool>,
    /// The least share of the cube that may hold a feature of its own. The points must be dense enough to meet it.
    pub(crate) resolution: f64,
    /// The operations for one point.
    pub(crate) cost: usize,
    pub(crate) terms: &'a Terms<'a>,
}

impl Pointwise<'_> {
    /// Returns the lattice points that are evaluated together. High dimension needs many anyway, and has more charts.
    fn chunk_length(&self) -> usize {
        if self.periodic.len() > 4 { 128 } else { 32 }
    }

    /// Returns a coordinate with its weight. In low dimension an open axis is made periodic by the density sin⁴.
    fn coordinate(&self, index: usize, shift: usize, axis: usize) -> (f64, f64) {
        let is_high = self.periodic.len() > 2;
        let u = node(if is_high { &GENERATOR } else { &PLANE }, index, shift, axis, is_high && !self.periodic[axis]);
        if self.periodic[axis] || is_high {
            return (u, 1.0);
        }
        let x = u - (TAU * u).sin() * 2.0 / (3.0 * PI) + (2.0 * TAU * u).sin() / (12.0 * PI);
        (x.clamp(1e-15, 1.0 - 1e-15), (PI * u).sin().powi(4) * 8.0 / 3.0)
    }

    /// Returns the sum for each shift, the sum of all sizes, and the largest.
    fn chunk(&self, chunk: usize) -> Result<([f64; SHIFTS], f64, f64)> {
        let d = self.periodic.len();
        let coordinate =
            |k: usize| self.coordinate(chunk * self.chunk_length() + k / (d * SHIFTS), k / d % SHIFTS, k % d);
        let (points, weights): (Vec<f64>, Vec<f64>) = (0..self.chunk_length() * SHIFTS * d).map(coordinate).unzip();
        let (mut sums, mut size, mut largest) = ([0.0; SHIFTS], 0.0, 0.0_f64);
        for (k, (term, weights)) in (self.terms)(&points)?.into_iter().zip(weights.chunks(d)).enumerate() {
            let weight: f64 = weights.iter().product();
            sums[k % SHIFTS] += weight * term[0];
            size += weight * term[1];
            largest = largest.max(weight * term[1]);
        }
        Ok((sums, size, largest))
    }

    pub(crate) fn integrate(&self, tolerance: f64) -> Result<Integral> {
        budget::stage("lattice rule");
        let (most, least) = ((16 * WORK / self.cost) as f64, (0.25 / self.resolution).max(2000.0));
        let too_fine = || {
            Error::limit("the integrand has a feature that is too narrow to resolve")
                .with_help("cut `domain` into parts around it")
        };
        if least > most.max(2000.0) {
            return Err(too_fine());
        }
        let (mut chunks, mut last_error, goal) = (Vec::new(), f64::INFINITY, Goal::new(tolerance));
        loop {
            let next = Vec::from_iter(chunks.len()..(2 * chunks.len()).max(2));
            chunks.extend(budget::map(true, &next, |&k| self.chunk(k)).into_iter().collect::<Result<Vec<_>>>()?);
            let count = (chunks.len() * self.chunk_length() * SHIFTS) as f64;
            let means = std::array::from_fn(|k| {
                pairwise(&Vec::from_iter(chunks.iter().map(|chunk| chunk.0[k]))) * SHIFTS as f64 / count
            });
            let (size, largest) =
                chunks.iter().fold((0.0, 0.0_f64), |(size, top), chunk| (size + chunk.1 / count, top.max(chunk.2)));
            if !size.is_finite() {
                return Err(Error::new(ErrorKind::Singular, "the integrand has no finite value at some point")
                    .with_help("check that the metric is regular and real on all of the manifold"));
            }
            // A spread that falls much faster than the rule converges is luck.
            let spread = CONFIDENCE * standard_error(&means);
            let estimate = Estimate {
                value: pairwise(&means) / SHIFTS as f64,
                error: spread.max(last_error / 8.0) + ROUNDING * size,
                size,
            };
            budget::report(estimate.error);
            // While one point carries much of the sum, there may be rarer ones that carry more.
            let is_resolved = count >= least && (largest <= 0.01 * size * count || size < 1e-20);
            let is_last = count > most && count >= least;
            if is_resolved && (is_last || estimate.error <= goal.error(&estimate).max(2.0 * ROUNDING * size)) {
                return Ok(Integral::estimated([estimate.value, 0.0], estimate.error.max(1e-15), size));
            } else if is_last {
                return Err(too_fine());
            }
            last_error = spread;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn open_and_periodic_axes_have_their_measure() {
        let terms =
            |points: &[f64]| Ok(points.chunks(2).map(|u| [u[0].sqrt() / (2.0 + (TAU * u[1]).cos()); 2]).collect());
        let found = Pointwise { periodic: vec![false, true], resolution: 1.0, cost: 100, terms: &terms }
            .integrate(1e-9)
            .unwrap();
        assert!((found.value().unwrap() - 2.0 / 27_f64.sqrt()).abs() <= found.error().unwrap() && found.meets(1e-9));
    }
}
