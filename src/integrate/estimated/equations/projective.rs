//! Integrals over a projective variety, from the points at which random lines or planes cut it.
//!
//! The axes of projection are those of the coordinates if a hypersurface keeps away from them, since its density is
//! often simplest there, and else those of a random unitary frame. Each line joins an axis to a point of the
//! projective space of the other axes, and those points are spread evenly in the Fubini-Study volume.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::fibre::{Solver, Vector, inner, normalized, random};
use crate::integrate::estimated::Goal;
use crate::integrate::estimated::lattice::Pointwise;
use crate::integrate::proved::variety::Variety;
use crate::integrate::region::subdivision::best_axis;
use crate::matrix::subsets;
use crate::program::{Complexes, Program};
use crate::ring::word::{scramble, uniform};
use crate::small::solve;
use crate::{Error, Integral, Result, budget};

/// The most points on one line or plane.
const MAX_POINTS: usize = 256;

/// The coordinate that is held and those that are dependent, with the density in the real and imaginary parts of all.
type Chart = ((usize, Vec<usize>), Program);

pub(crate) fn integrate_projective(variety: &Variety, charts: &[Chart], goal: &Goal) -> Result<Integral> {
    let (ring, degrees) = (&variety.ring, variety.degrees.concat());
    let (n, c, slopes) = (ring.coordinates().len(), degrees.len(), ring.jacobian(&variety.equations));
    let jet = Program::new(ring, ring.coordinates(), &[&variety.equations, slopes.entries()].concat());
    let count = degrees.iter().fold(1_usize, |count, &d| count.saturating_mul(d));
    if count > MAX_POINTS {
        return Err(Error::limit(format!("the degree of the variety is beyond the limit of {MAX_POINTS}")));
    }
    let (m, projections) = (n - c - 1, subsets(n, c));
    let axes = Vec::from_iter((0..n).map(|k| Vec::from_iter((0..n).map(|j| Complex64::from(f64::from(j == k))))));
    let size = |z: &Vector| jet.evaluate(Complexes, z).map_or(0.0, |values| values.first().map_or(0.0, |f| f.norm()));
    let mean = (0..32).map(|seed| size(&random(n, seed))).sum::<f64>() / 32.0;
    let is_apart = c == 1 && m > 1 && axes.iter().all(|axis| size(axis) > 0.3 * mean);
    let frame = if is_apart { axes.clone() } else { unitary_frame(n) };
    let (volume, power) = ((1..=m).map(|k| PI / k as f64).product::<f64>(), [4, 2, 1][m.min(3) - 1]);
    // With `is_single`, one arbitrary point of each line stands for all of them.
    let sums = |unit: &[f64], is_single: bool| {
        let mut solver = Solver { machine: jet.start(Complexes)?, degrees: &degrees };
        // For each chart its points, and for each of those the point of the cube and the weight.
        let mut found = vec![(Vec::new(), Vec::new()); charts.len()];
        for (owner, u) in unit.chunks(2 * m).enumerate() {
            budget::checkpoint();
            for (k, set) in projections.iter().enumerate() {
                let on_base = if m == 1 { evenly(u) } else { evenly(&shifted(u, k)) };
                let others = || (0..n).filter(|j| !set.contains(j)).zip(&on_base);
                let base = Vec::from_iter((0..n).map(|i| others().map(|(j, x)| frame[j][i] * x).sum::<Complex64>()));
                let span = Vec::from_iter([&base[..]].into_iter().chain(set.iter().map(|&j| &frame[j][..])));
                let mut fibre = solver.points(&span).ok_or_else(|| {
                    Error::limit("the points of the variety on a line are too close to be told apart")
                })?;
                if is_single {
                    fibre = vec![fibre.swap_remove(scramble(u[0].to_bits() ^ k as u64) as usize % count)];
                }
                let share = (count / fibre.len()) as f64;
                for y in fibre {
                    solver.run_at(&span, &y);
                    // The partition of unity, times the volume of the variety over that of the base.
                    let mut weight = y[0].norm_sqr().powi(m as i32 + 1);
                    if power > 1 {
                        let minors = squared_minors(&solver, &frame, projections.iter());
                        weight *= minors[k].powi(power - 1) * minors.iter().sum::<f64>()
                            / minors.iter().map(|x| x.powi(power)).sum::<f64>();
                    }
                    let z = solver.machine.variables();
                    let held = best_axis(n, |j| z[j].norm_sqr());
                    let choice = || charts.iter().enumerate().filter(|(_, chart)| chart.0.0 == held);
                    let sizes = squared_minors(&solver, &axes, choice().map(|(_, chart)| &chart.0.1));
                    let best = choice().zip(sizes).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0.0);
                    found[best].0.extend(solver.machine.variables().iter().flat_map(|z| [z.re, z.im]));
                    found[best].1.push((owner, volume * weight * share));
                }
            }
        }
        let mut sums = vec![[0.0; 2]; unit.len() / (2 * m)];
        for ((_, density), (points, weights)) in charts.iter().zip(found) {
            for (value, (owner, weight)) in density.at_points(&points)?.into_iter().zip(weights) {
                sums[owner] = [sums[owner][0] + weight * value, sums[owner][1] + (weight * value).abs()];
            }
        }
        Ok::<_, Error>(sums)
    };
    let each =
        charts.iter().map(|chart| chart.1.cost()).max().unwrap_or(0) + jet.cost() * if c > 1 { 2000 } else { 100 };
    // On a cyclic cover the points of a line are alike. The estimate is unbiased even where this trial errs.
    let trial = Vec::from_iter((0..64 * m).map(|k| uniform(k as u64)));
    let is_alike = |(one, all): (&[f64; 2], [f64; 2])| (one[0] - all[0]).abs() <= 1e-3 * all[1];
    let is_single = sums(&trial, true)?.iter().zip(sums(&trial, false)?).all(is_alike);
    let cost = projections.len() * each * if is_single { count.div_ceil(3) } else { count };
    let terms = |unit: &[f64]| sums(unit, is_single);
    Pointwise { periodic: (0..2 * m).map(|k| k > 0 || m > 1).collect(), resolution: 1.0, cost, terms: &terms }
        .integrate(goal)
}

fn unitary_frame(n: usize) -> Vec<Vector> {
    let mut frame: Vec<Vector> = Vec::new();
    for seed in 0..n {
        let orthogonal =
            |z: Vector, other: &Vector| Vec::from_iter(z.iter().zip(other).map(|(x, y)| x - inner(other, &z) * y));
        frame.push(normalized(frame.iter().fold(random(n, 77 + seed), orthogonal)));
    }
    frame
}

/// Returns the point of the cube for projection k, which has a shift of its own. The moduli are folded, to be periodic.
fn shifted(u: &[f64], k: usize) -> Vec<f64> {
    let moved = |j: usize| (u[j] + uniform((64 * k + j) as u64)).fract();
    let folded = |x: f64| (1.0 - (2.0 * x - 1.0).abs()).clamp(1e-15, 1.0 - 1e-15);
    (0..u.len()).map(|j| if 2 * j < u.len() { folded(moved(j)) } else { moved(j) }).collect()
}

/// Returns the point of CPᵐ for one of the cube: its squared moduli are even on the simplex, and its phases on the torus.
fn evenly(u: &[f64]) -> Vector {
    let (m, mut rest) = (u.len() / 2, 1.0_f64);
    let mut z = Vec::from_iter((0..m).map(|k| {
        let kept = u[k].powf(((m - k) as f64).recip());
        let square = rest * (1.0 - kept);
        rest *= kept;
        Complex64::from_polar(square.sqrt(), TAU * u[m + k])
    }));
    z.push(rest.sqrt().into());
    z
}

/// Returns |det|² of the slopes along each set of the vectors, at the solver's last point.
fn squared_minors<'a>(solver: &Solver, vectors: &[Vector], sets: impl Iterator<Item = &'a Vec<usize>>) -> Vec<f64> {
    let c = solver.degrees.len();
    let (mut a, mut b) = (Vec::new(), vec![Complex64::ZERO; c]);
    let square = |set: &Vec<usize>| {
        a.splice(.., (0..c * c).map(|k| solver.slope(k / c, &vectors[set[k % c]])));
        if c == 1 { a[0] } else { solve(&mut a, &mut b) }.norm_sqr()
    };
    sets.map(square).collect()
}
