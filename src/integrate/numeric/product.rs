//! One product rule of rising order on the whole cube: the best way for a smooth integrand.
//!
//! The error is the change since the last order, plus the highest coefficients continued at their rate of decay. A faint
//! and narrow part may lie below those. So they also count in full, unless the change is far smaller than they are.

use super::cell::{Cell, FAINT};
use super::cube::Cube;
use super::rule::Rule;
use super::sampler::Sampler;
use super::span::{Scale, Span, generic};
use super::{Estimate, Goal};
use crate::program::LANES;
use crate::{Result, budget};

const MAX_POINTS: usize = 20_000_000;
const MAX_ORDER: usize = 400;
/// Two orders agree on a part that neither resolves this many times better than they should, once in about as many cases.
/// The first is for as long as another order costs next to nothing.
const CHANCE: [f64; 2] = [1e6, 500.0];

/// Returns whether the integrand repeats itself smoothly beyond the end of the axis. Only speed depends on the answer.
fn is_periodic(cube: &Cube, axis: usize) -> Result<bool> {
    // The root of det g repeats itself beyond an axis of rotation, but with a crease.
    if cube.guards.iter().any(|guard| guard.vanishes[axis][0]) {
        return Ok(false);
    }
    let mut sampler = Sampler::at_points(&cube.integrand, &cube.axes)?;
    let values = sampler.run(|lane, k| {
        let u = generic(lane / 2 * cube.dimension() + k) + if k == axis { (lane % 2) as f64 } else { 0.0 };
        [u, 1.0 - u]
    });
    let (x, r) = (&values.middle.0, &values.radius.0);
    Ok((0..LANES).step_by(2).all(|k| (x[k] - x[k + 1]).abs() <= 4.0 * (r[k] + r[k + 1]) && r[k].is_finite()))
}

/// Returns the next order. Those of trapezoid rules are primes, so that no frequency looks constant to two of them.
fn raised(n: usize, factor: f64, periodic: bool) -> usize {
    let is_prime = |n: &usize| (2..*n).take_while(|k| k * k <= *n).all(|k| !n.is_multiple_of(k));
    ((n as f64 * factor).round() as usize..).find(|n| !periodic || is_prime(n)).unwrap_or(n)
}

/// Returns the best estimate within the work, unless the rule is blind to something or converges too slowly to judge.
pub(super) fn integrate(cube: &Cube, goal: &Goal, mut work: usize) -> Result<Option<Estimate>> {
    budget::stage("product rule");
    let d = cube.dimension();
    let periodic = (0..d).map(|axis| is_periodic(cube, axis)).collect::<Result<Vec<_>>>()?;
    let spans: Vec<Span> = periodic
        .iter()
        .map(|&yes| Span { scale: if yes { Scale::Periodic } else { Scale::Linear }, ..Span::WHOLE })
        .collect();
    let first = match d {
        ..=2 => 12,
        3 | 4 => 8,
        _ => 6,
    };
    let mut orders: Vec<usize> = periodic.iter().map(|&yes| raised(first, 1.0, yes)).collect();
    let (mut previous, mut best, mut stalls): (Option<Cell>, Option<Estimate>, _) = (None, None, 0);
    loop {
        let points = orders.iter().fold(1_usize, |points, &n| points.saturating_mul(n));
        if points > MAX_POINTS || points * cube.watched.cost() > work || orders.iter().any(|&n| n > MAX_ORDER) {
            return Ok(best);
        }
        let rules: Vec<_> = orders.iter().zip(&periodic).map(|(&n, &periodic)| Rule::new(n, periodic)).collect();
        let Ok(mut cell) = Cell::new(cube, spans.clone(), &rules, goal.tolerance / 8.0)? else { return Ok(None) };
        work = work.saturating_sub(cell.work);
        if d == 0 {
            return Ok(Some(cell.sum));
        }
        if cell.unseen.is_unsure && cell.unseen.blind.is_none() {
            cell.unseen.blind = previous.as_ref().and_then(|previous| previous.unseen.blind.clone());
        }
        let mut errors: Vec<f64> = cell.tails.iter().map(|tail| tail.size).collect();
        if let Some(previous) = &previous {
            for ((error, old), tail) in errors.iter_mut().zip(&previous.tails).zip(&cell.tails) {
                let rate = (*error / old.size).min(1.0);
                // Slow decay is a singularity, where the coefficients beyond add up to more than the last.
                let factor = if tail.decay > 0.05 && rate > 0.2 { 4.0 } else { rate * rate };
                *error *= tail.roughness.max(if cell.unseen.is_singular { 40.0 } else { factor });
            }
            let change = (cell.sum.value - previous.sum.value).abs();
            let in_full = FAINT * cell.tails.iter().map(|tail| tail.size).sum::<f64>();
            let chance =
                (CHANCE[usize::from(cell.work > goal.work / 100)] * (change - cell.sum.error).max(0.0)).min(in_full);
            let error = cell.sum.error + cell.unseen.mass + 2.0 * change + chance + errors.iter().sum::<f64>();
            stalls = if best.is_some_and(|best| error > 0.3 * best.error) { stalls + 1 } else { 0 };
            best = Some(Estimate { error, ..cell.sum }).filter(|_| cell.unseen.blind.is_none());
            budget::report(error);
            if best.is_some_and(|best| goal.is_settled(&best, cell.sum.error)) || stalls > 3 && d <= 4 {
                return Ok(best);
            }
        }
        let worst = errors.iter().copied().fold(0.0, f64::max);
        let enough = (goal.error(&cell.sum) / (4 * d) as f64).min(worst / 100.0);
        for (k, n) in orders.iter_mut().enumerate() {
            // An axis whose own coefficients are small enough needs no more nodes.
            if previous.is_none() || cell.tails[k].size >= enough || periodic[k] && *n < 12 {
                *n = raised(*n, if d > 2 { 1.3 } else { 1.5 }, periodic[k]);
            }
        }
        previous = Some(cell);
    }
}

#[cfg(test)]
mod tests {
    use crate::integrate::assert_integral;

    #[test]
    fn smooth_integrands_reach_full_precision() {
        assert_integral("exp(x*y)*x", "x 0 1, y 0 1", Some(1e-11), "exp(1) - 2");
        assert_integral("1/(3 + cos(x + y))", "x 0 2*pi, y 0 2*pi", Some(1e-11), "sqrt(2)*pi^2");
    }

    #[test]
    fn two_orders_that_agree_by_chance_do_not_end_it() {
        let f = "7/(1 + 49*(x - 51/100)^2)*2/(1 + 4*(y - 2/25)^2) + cos(185*x + 4)/100";
        let value = "(atan(343/100) + atan(357/100))*(atan(46/25) + atan(4/25)) + (sin(189) - sin(4))/18500";
        assert_integral(f, "x 0 1, y 0 1", Some(1e-2), value);
    }
}
