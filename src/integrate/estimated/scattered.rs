//! The lattice on a program.

use super::cube::{Cube, not_real};
use super::goal::{CONFIDENCE, Estimate, Goal, Outcome, PROBE_MARGIN};
use super::lattice::Lattice;
use super::precise::Precise;
use super::sampler::Sampler;
use super::span::Point;
use super::stretch::Stretch;
use super::survey::{Probe, Survey};
use crate::Result;
use crate::program::{LANES, Undefined};

pub(super) fn integrate(cube: &Cube, survey: &Survey, goal: &Goal, work: usize) -> Result<Outcome> {
    let d = cube.dimension();
    let terms = |points: &[f64], weights: &[f64], noise: f64| {
        let (mut sampler, mut precise) =
            (Sampler::at_points(&cube.integrand, &cube.axes)?, Precise::new(&cube.integrand, &cube.axes)?);
        let floats = |j: usize, k: usize| [points[j * d + k], 1.0 - points[j * d + k]];
        let (inside, mut terms) = (cube.holds(weights.len(), floats)?, vec![Estimate::default(); weights.len()]);
        let is_enough = |term: f64, radius: f64| (term + radius).is_finite() && radius <= noise + 1e-7 * term.abs();
        for first in (0..weights.len()).step_by(LANES) {
            let ball = sampler.run(|lane, k| floats(first + lane, k));
            for j in (first..first + LANES).filter(|&j| inside[j]) {
                let [mut value, mut error] = [ball.middle, ball.radius].map(|x| weights[j] * x.0[j - first]);
                if !is_enough(value, error) {
                    let point = Vec::from_iter(points[j * d..][..d].iter().copied().map(Point::at));
                    (value, error) = match precise.value_or_bound(&point, weights[j].into(), noise, is_enough)? {
                        Err(Undefined::NotReal) => return Err(not_real(&cube.describe(&point))),
                        value => value.unwrap_or((f64::INFINITY, 0.0)),
                    };
                }
                terms[j] = Estimate { value, error, size: value.abs() };
            }
        }
        Ok((terms, precise.work + weights.len() * cube.integrand.cost()))
    };
    let mut lattice = Lattice { stretches: vec![Stretch::Even; d], terms: &terms };
    let size = lattice.adapt(work)?;
    // A box that few points meet is missed if it towers above all terms. One that does not holds about as much as a term.
    let missed = |count: f64, largest: f64| {
        let share = |x: &Probe| {
            x.volume * lattice.stretches.iter().zip(&x.point).map(|(s, at)| s.height(at.floats()[0])).product::<f64>()
        };
        let unseen = survey.probes.iter().filter(|x| share(x) * count < CONFIDENCE && x.mass > largest * share(x));
        let is_blank = largest == 0.0 && !cube.cuts.is_empty();
        if is_blank {
            f64::INFINITY
        } else {
            PROBE_MARGIN * (unseen.map(|probe| probe.mass).sum::<f64>() + largest / count)
        }
    };
    lattice.integrate(goal, work, 1e-3 * size, &missed)
}
