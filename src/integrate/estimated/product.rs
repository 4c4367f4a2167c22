//! One product rule of rising order on the whole cube: the best way for a smooth integrand.
//!
//! The error is the change since the last order, plus the highest coefficients continued at their rate of decay. A faint
//! and narrow part may lie below those. So they also count in full, unless the change is far smaller than they are.

use super::cell::Cell;
use super::cube::Cube;
use super::goal::{Estimate, FAINT, Goal};
use super::rule::Rule;
use super::sampler::Sampler;
use super::span::{Span, generic};
use super::survey::Survey;
use crate::program::LANES;
use crate::{Result, budget};

const MAX_POINTS: usize = 20_000_000;
const MAX_ORDER: usize = 400;
/// Two orders agree on a part that neither resolves this many times better than they should, once in about as many cases.
/// The first is for as long as another order costs next to nothing.
const CHANCE: [f64; 2] = [1e6, 500.0];

/// Returns whether the integrand repeats itself smoothly beyond the end of the axis. Only speed depends on the answer.
fn is_periodic(cube: &Cube, axis: usize) -> Result<bool> {
    // The root of det g repeats itself beyond an axis of rotation, but with a crease. So it must not vanish there.
    let mut sampler = Sampler::at_points(&cube.integrand, &cube.axes)?;
    let values = sampler.run(|lane, k| {
        let u = generic(lane / 2 * cube.dimension() + k);
        let u = if k != axis { u } else { (lane % 2) as f64 + if lane < 2 { 1e-7 } else { u } };
        [u, 1.0 - u]
    });
    let (x, r) = (&values.middle.0, &values.radius.0);
    let repeats = |k: usize| (x[k] - x[k + 1]).abs() <= 4.0 * (r[k] + r[k + 1]) && r[k].is_finite();
    Ok((2..LANES).step_by(2).all(repeats) && x[0].abs() > r[0] + 1e-5 * x[2].abs())
}

/// Returns the next order. Those of trapezoid rules are primes, so that no frequency looks constant to two of them.
fn raised(n: usize, factor: f64, periodic: bool) -> usize {
    let is_prime = |n: &usize| (2..*n).take_while(|k| k * k <= *n).all(|k| !n.is_multiple_of(k));
    ((n as f64 * factor).round() as usize..).find(|n| !periodic || is_prime(n)).unwrap_or(n)
}

/// Returns the best estimate within the work, unless the rule converges too slowly to judge.
pub(super) fn integrate(cube: &Cube, survey: &Survey, goal: &Goal, mut work: usize) -> Result<Option<Estimate>> {
    budget::stage("product rule");
    let d = cube.dimension();
    let periodic = (0..d).map(|axis| is_periodic(cube, axis)).collect::<Result<Vec<_>>>()?;
    let probes = Vec::from_iter(&survey.probes);
    let first = match d {
        ..=2 => 12,
        3 | 4 => 8,
        _ => 6,
    };
    let mut orders: Vec<usize> = periodic.iter().map(|&yes| raised(first, 1.0, yes)).collect();
    let (mut previous, mut best, mut stalls): (Option<Cell>, Option<Estimate>, _) = (None, None, 0);
    // The work for one point, with those that need a higher precision.
    let mut each = cube.integrand.cost();
    loop {
        let points = orders.iter().fold(1_usize, |points, &n| points.saturating_mul(n));
        if points > MAX_POINTS || points * each > work || orders.iter().any(|&n| n > MAX_ORDER) {
            return Ok(best);
        }
        let rules: Vec<_> = orders.iter().zip(&periodic).map(|(&n, &periodic)| Rule::new(n, periodic)).collect();
        let Ok(cell) = Cell::new(cube, vec![Span::WHOLE; d], &rules, &probes, goal.tolerance / 8.0)? else {
            return Ok(None);
        };
        (work, each) = (work.saturating_sub(cell.work), each.max(cell.work.saturating_sub(1_000_000) / points));
        if d == 0 {
            return Ok(Some(cell.sum));
        }
        let mut errors: Vec<f64> = cell.tails.iter().map(|tail| tail.size).collect();
        if let Some(previous) = &previous {
            for ((error, old), tail) in errors.iter_mut().zip(&previous.tails).zip(&cell.tails) {
                let rate = (*error / old.size).min(1.0);
                // Slow decay is a singularity, where the coefficients beyond add up to more than the last.
                let factor = if tail.decay > 0.05 && rate > 0.2 { 4.0 } else { rate * rate };
                *error *= if cell.unseen.is_singular() { 40.0 } else { factor };
            }
            let change = (cell.sum.value - previous.sum.value).abs();
            let in_full = FAINT * cell.tails.iter().map(|tail| tail.size).sum::<f64>();
            let chance =
                (CHANCE[usize::from(cell.work > goal.work / 100)] * (change - cell.sum.error).max(0.0)).min(in_full);
            let error = cell.sum.error + cell.unseen.mass + 2.0 * change + chance + errors.iter().sum::<f64>();
            stalls = if best.is_some_and(|best| error > 0.3 * best.error) { stalls + 1 } else { 0 };
            best = Some(Estimate { error, ..cell.sum });
            budget::report(error);
            if best.is_some_and(|best| goal.is_settled(&best, cell.sum.error)) || stalls > 3 && d <= 4 {
                return Ok(best);
            }
        }
        let worst = errors.iter().copied().fold(cell.unseen.mass, f64::max);
        let enough = (goal.error(&cell.sum) / (4 * d) as f64).min(worst / 100.0);
        for (k, n) in orders.iter_mut().enumerate() {
            // An axis whose own coefficients are small enough needs no more nodes.
            let is_missed = cell.unseen.axis == k && cell.unseen.mass >= enough;
            if previous.is_none() || cell.tails[k].size >= enough || is_missed || periodic[k] && *n < 12 {
                *n = raised(*n, if d > 2 { 1.3 } else { 1.5 }, periodic[k]);
            }
        }
        previous = Some(cell);
    }
}
