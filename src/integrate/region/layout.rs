//! The choice of the chart in which an integrand is simplest.

use super::chart::{Chart, Layout};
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
pub(crate) fn dimension(chart: &Chart, integrand: &Program) -> Result<usize> {
    Ok(chart.live_axes(&[chart.pull_back(integrand)?, chart.cuts.clone()].concat())?.len())
}

/// Returns the coordinates that run over whole lines.
fn lines(region: &Region) -> Vec<usize> {
    let is_line = |&k: &usize| region.intervals[k].low.is_infinite() && region.intervals[k].high.is_infinite();
    Vec::from_iter((0..region.intervals.len()).filter(is_line))
}

/// Returns the charts that may be best for an integrand that is a program in the coordinates, the likeliest first.
pub(crate) fn candidates(integrand: &Program, region: &Region) -> Result<Vec<Chart>> {
    if let Some(chart) = exponential(integrand, region)? {
        return Ok(vec![chart]);
    }
    let lines = lines(region);
    let chart = |polar: Vec<Vec<usize>>| Chart::new(region, Layout { polar, ..Layout::default() });
    let mut best = chart(Vec::new())?;
    if lines.len() < 2 {
        return Ok(vec![best]);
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
        return Ok(vec![best]);
    }
    let polar = chart(vec![lines.clone()])?;
    if !best.layout.polar.is_empty() {
        if dimension(&polar, integrand)? < least {
            return Ok(vec![polar]);
        }
        // A part of the program may be singular on the rays, though the whole is not.
        let radial = Chart::new(region, Layout { is_radial: true, ..best.layout.clone() });
        let is_regular = |chart: &Chart| dimension(chart, integrand).is_ok_and(|count| count == least);
        return Ok(vec![radial.ok().filter(is_regular).unwrap_or(best)]);
    }
    // A Kähler metric in an affine chart falls off slowly along its planes. With one radius for all, they are needles.
    let planes = (lines.len() > 5).then(|| chart(lines.chunks_exact(2).map(Vec::from).collect())).transpose()?;
    Ok([polar, best].into_iter().chain(planes).collect())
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
    let exponent = |(_, op)| if let Op::Call(Exp | Sinh | Cosh | Tanh, a) = op { Some(Node::of(a)) } else { None };
    let parts = chart.recorder.parts_of(&chart.pull_back(integrand)?);
    let exponents = chart.program(&Vec::from_iter(parts.into_iter().filter_map(exponent)));
    let at_centre = exponents.at_points(&vec![0.5; chart.variables.len()])?;
    Ok(at_centre.iter().all(|x| x.abs() <= MAX_EXPONENT).then_some(chart))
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
