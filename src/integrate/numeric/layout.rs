//! The choice of the chart in which an integrand is simplest.

use super::chart::{Chart, Layout};
use super::cube::Cube;
use super::{Goal, Outcome, WORK, lattice, suspects};
use crate::expr::Function::{Acosh, Asinh, Atanh, Cosh, Exp, LambertW, Log, Sinh, Tanh};
use crate::integrate::Region;
use crate::program::{Floats, Node, Op, Program, Recorder};
use crate::ring::rat::Rat;
use crate::ring::{Differentiate, Ring};
use crate::{Expr, Result};

/// An exponential chart keeps its nodes near its centre. So no exponent may be larger than this there, and none may
/// grow so many times faster than another.
const MAX_EXPONENT: f64 = 32.0;

/// Returns the number of axes that a rule has to cover in the chart.
pub(super) fn dimension(chart: &Chart, integrand: &Program) -> Result<usize> {
    Ok(chart.live_axes(&[chart.pull_back(integrand)?, chart.cuts.clone()].concat())?.len())
}

/// Returns the coordinates that run over whole lines.
fn lines(region: &Region) -> Vec<usize> {
    let is_line = |&k: &usize| region.intervals[k].low.is_infinite() && region.intervals[k].high.is_infinite();
    Vec::from_iter((0..region.intervals.len()).filter(is_line))
}

/// Returns a chart with a radius and an angle in each plane, if there are too many planes for the cells.
///
/// A Kähler metric in an affine chart falls off slowly along them. With one radius for all, they are needles.
pub(super) fn in_planes(region: &Region) -> Result<Option<Chart>> {
    let polar = Vec::from_iter(lines(region).chunks_exact(2).map(Vec::from));
    (polar.len() > 2).then(|| Chart::new(region, Layout { polar, ..Layout::default() })).transpose()
}

/// Returns the chart for an integrand that is a program in the coordinates of the region.
pub(super) fn choose(integrand: &Program, region: &Region, goal: &Goal) -> Result<Chart> {
    if let Some(chart) = exponential(integrand, region)? {
        return Ok(chart);
    }
    let lines = lines(region);
    let chart = |polar: Vec<Vec<usize>>| Chart::new(region, Layout { polar, ..Layout::default() });
    if lines.len() > 2 && goal.is_quick() {
        return chart(vec![lines]);
    }
    let mut best = chart(Vec::new())?;
    if lines.len() < 2 {
        return Ok(best);
    }
    // A plane gets an angle where that drops out, as it does from each complex coordinate of a toric metric.
    let mut least = dimension(&best, integrand)?;
    for pair in lines.windows(2) {
        if best.layout.polar.last().is_none_or(|last| last[1] != pair[0]) {
            let next = chart([&best.layout.polar[..], &[pair.to_vec()]].concat())?;
            let count = dimension(&next, integrand)?;
            if count < least {
                (best, least) = (next, count);
            }
        }
    }
    if lines.len() == 2 {
        return Ok(best);
    }
    let polar = chart(vec![lines])?;
    let is_better = match best.layout.polar.is_empty() {
        false => dimension(&polar, integrand)? < least,
        true => trial(&polar, integrand)? <= 2.0 * trial(&best, integrand)?,
    };
    Ok(if is_better { polar } else { best })
}

/// Returns the error of a few points of a lattice.
fn trial(chart: &Chart, integrand: &Program) -> Result<f64> {
    let cube = Cube::new(chart, chart.pull_back(integrand)?[0], &Goal::quick(1e-2, 100))?;
    Ok(match lattice::integrate(&cube, &Goal::new(1e-6), WORK / 100)? {
        Outcome::Value(estimate) => estimate.error,
        _ => f64::INFINITY,
    })
}

/// Returns a chart in eᵏˣ for the coordinates x of infinite range that occur in no other way, if there are any.
///
/// In a rational chart such an integrand has an essential singularity at the end, and cancels by more bits than x.
fn exponential(integrand: &Program, region: &Region) -> Result<Option<Chart>> {
    let rates = rates(integrand, region)?;
    if rates.is_empty() {
        return Ok(None);
    }
    let chart = Chart::new(region, Layout { rates, ..Layout::default() })?;
    let mut exponents = Vec::new();
    for part in chart.pull_back(integrand)? {
        exponents.extend(suspects::find(&chart.recorder, part)?.into_iter().filter(|x| x.is_exponent).map(|x| x.node));
    }
    Ok(chart.at_centre(&exponents)?.iter().all(|square| square.sqrt() <= MAX_EXPONENT).then_some(chart))
}

fn rates(integrand: &Program, region: &Region) -> Result<Vec<(usize, Expr)>> {
    let is_free = |name: &str| !region.expressions().any(|e| e.has_symbol(name));
    let mut open = Vec::from_iter(0..region.intervals.len());
    open.retain(
        |&k| matches!(&region.intervals[k], x if (x.low.is_infinite() || x.high.is_infinite()) && is_free(&x.name)),
    );
    if open.is_empty() {
        return Ok(Vec::new());
    }
    let ring = Recorder::new(&region.names());
    let outputs = Vec::from_iter(integrand.evaluate(&ring, ring.coordinates())?.iter().map(|node| node.index() as u32));
    let (needed, mut exponentials, mut logarithms) = (ring.tape().needed(&outputs), Vec::new(), Vec::new());
    let mut slopes = vec![Vec::new(); region.intervals.len()];
    for node in needed.into_iter().map(|k| Node::of(k as u32)) {
        match ring.op(node) {
            Op::Call(function @ (Exp | Sinh | Cosh | Tanh), a) => {
                let gradient = Vec::from_iter((0..slopes.len()).map(|k| ring.partial(&Node::of(a), k)));
                if gradient.iter().all(|&slope| ring.is_constant(slope)) {
                    // The root of an exponential stays smooth at half the rate, and cosh² is rational in e²ˣ.
                    let share = ring.number(Rat::ratio(1, if function == Exp { 2 } else { 1 }));
                    for (all, slope) in slopes.iter_mut().zip(gradient).filter(|pair| pair.1 != Node::ZERO) {
                        all.push(ring.mul(&share, &slope));
                    }
                    exponentials.push(node);
                }
            }
            // These would bring x itself back.
            Op::Call(Log | Asinh | Acosh | Atanh | LambertW, a) => logarithms.push(a),
            _ => {}
        }
    }
    let mut bare = ring.tape().needed_above(&outputs, &exponentials);
    bare.extend(ring.tape().needed(&logarithms));
    let mut rates = Vec::new();
    for k in open.into_iter().filter(|&k| !bare.contains(&ring.coordinates()[k].index())) {
        let values = Program::new(&ring, &[], &slopes[k]).evaluate(Floats, &[])?;
        let mut sized = Vec::from_iter(values.iter().map(|x| x.0[0]).zip(&slopes[k]));
        sized.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        if let Some(((least, slope), (most, _))) = sized.first().zip(sized.last())
            && least.is_normal()
            && most.abs() <= MAX_EXPONENT * least.abs()
        {
            rates.push((k, ring.trees(&[if *least < 0.0 { ring.neg(slope) } else { **slope }]).remove(0)));
        }
    }
    Ok(rates)
}

#[cfg(test)]
mod tests {
    use crate::integrate::assert_integral;

    #[test]
    fn exponentials_are_integrated_on_lines_and_half_lines() {
        assert_integral("exp(x + y)/(1 + exp(x) + exp(y))^3", "x -inf inf, y -inf inf", Some(1e-10), "1/2");
        assert_integral("exp(3*y)/cosh(x/5)^2", "x 1 inf, y -inf -1", Some(1e-10), "5*(1 - tanh(1/5))*exp(-3)/3");
    }

    #[test]
    fn angles_of_planes_drop_out() {
        let (f, lines) = ("1/(1 + a^2 + b^2)^2/(1 + c^2 + f^2)^2", "abcf");
        let ranges = Vec::from_iter(lines.chars().map(|x| format!("{x} -inf inf"))).join(", ");
        assert_integral(f, &ranges, Some(1e-11), "pi^2");
    }
}
