//! Estimates of integrals: sums of the density at points, with an error that includes the rounding but is no proof.
//!
//! The region is mapped onto the unit cube, and the axes that the integrand does not depend on are dropped. Three rules
//! take their turn until one meets the tolerance, and one [`survey`] tells each what its nodes step over. Work is counted
//! and all sums have a fixed order, so the digits depend on neither the machine's load nor the number of threads.

mod adaptive;
mod cell;
mod cube;
mod cut;
pub(crate) mod equations;
mod goal;
mod grid;
pub(crate) mod lattice;
mod precise;
mod product;
mod rule;
mod sample;
mod sampler;
mod scattered;
mod second_opinion;
mod settle;
mod span;
mod stretch;
mod survey;
mod unseen;

pub(crate) use self::settle::settled;
pub(crate) use cube::not_real;
pub(crate) use goal::Goal;
pub(crate) use sample::Sample;
pub(crate) use second_opinion::hold_against_numbers;
pub(crate) use survey::find_negative;

use self::cube::Cube;
use self::goal::{Estimate, Outcome};
use self::survey::Survey;
use super::region::chart::Chart;
use super::region::layout;
use super::{Integral, Region};
use crate::Result;
use crate::program::{Node, Program};

/// Returns the integral of a program in the coordinates, whose outputs are the real and the imaginary part.
pub(crate) fn estimate(f: &Program, region: &Region, goal: &Goal) -> Result<Integral> {
    let mut charts = layout::candidates(f, region)?;
    if charts.len() > 1 && !goal.is_quick {
        // A few points of a lattice tell in which chart the integrand is most even.
        let trial = |chart: &Chart| {
            let (cube, goal) = (Cube::new(chart, chart.pull_back(f)?[0])?, Goal::quick(1e-6, 100));
            let outcome = scattered::integrate(&cube, &Survey::default(), &goal, goal.work)?;
            Ok(if let Outcome::Value(estimate) = outcome { estimate.error } else { f64::INFINITY })
        };
        let errors = charts.iter().map(trial).collect::<Result<Vec<f64>>>()?;
        charts.swap(0, (0..errors.len()).min_by(|&i, &j| errors[i].total_cmp(&errors[j])).unwrap_or(0));
    }
    let part = |node: Node| match node {
        Node::ZERO => Ok(Estimate::default()),
        _ => integrate(&Cube::new(&charts[0], node)?, goal),
    };
    let parts = charts[0].pull_back(f)?.into_iter().map(part).collect::<Result<Vec<_>>>()?;
    Ok(Integral::estimated(
        [parts[0].value, parts[1].value],
        parts[0].error + parts[1].error,
        parts[0].size + parts[1].size,
    ))
}

fn integrate(cube: &Cube, goal: &Goal) -> Result<Estimate> {
    let (d, survey) = (cube.dimension(), &Survey::new(cube, goal)?);
    let (mut best, work) = (None::<Estimate>, goal.work / if d > 2 { 3 } else { 6 });
    let improved = |best: Option<Estimate>, outcome: Outcome| match (best, cube.or_refusal(outcome)) {
        (Some(old), Ok(new)) if new.error <= old.error => Ok(new),
        (old, new) => old.map_or(new, Ok),
    };
    // A lattice reaches a loose tolerance long before a product rule in high dimension has enough nodes to judge itself.
    if d >= 3 && goal.tolerance >= 1e-4 {
        match scattered::integrate(cube, survey, goal, if d > 4 { goal.work } else { work / 16 })? {
            Outcome::Value(found) if found.error <= goal.error(&found) => return Ok(found),
            outcome if d > 4 => return cube.or_refusal(outcome),
            _ => {}
        }
    }
    if cube.cuts.is_empty() && d <= 7 {
        best = product::integrate(cube, survey, goal, if d > 2 { work } else { work / 200 })?;
        match best {
            Some(estimate) if goal.is_settled(&estimate, 40.0 * f64::EPSILON * estimate.size) => return Ok(estimate),
            _ => best = best.filter(|estimate| estimate.error <= 1e-3 * estimate.size),
        }
    }
    if d <= 4 {
        match improved(best, adaptive::integrate(cube, survey, goal, work)?) {
            // No lattice does better than this.
            Ok(found)
                if d < 2 || found.error <= goal.error(&found).max(if d > 2 { 1e-7 } else { 1e-5 } * found.size) =>
            {
                return Ok(found);
            }
            // In more dimensions the cells may run out of work along an edge, where the integral does converge.
            Err(error) if d < 3 || goal.is_quick => return Err(error),
            found => best = found.ok(),
        }
    }
    improved(best, scattered::integrate(cube, survey, goal, if d > 4 { 2 * work } else { work })?)
}
