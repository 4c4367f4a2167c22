//! A survey of the far ends of infinite ranges, on a logarithmic scale.
//!
//! With coefficients of very different sizes, a part of the integral may sit where several coordinates are all tiny or
//! huge, as a small blow-up of a toric manifold does. No guard has a minimum there, and no line along one axis leads to
//! it. But in the logarithms of the distances from the faces it is as wide as any other part, so a few points find it.

use super::chart::Chart;
use super::lattice::{GENERATOR, node};
use super::precise::Precise;
use super::span::Point;
use super::suspects::Suspect;
use crate::program::{Op, Program};
use crate::{Result, budget};

/// Nearer to a face than 2 to minus this power, the first nodes of a rule see little.
const SHALLOW: f64 = 6.0;
/// The survey goes no deeper than this, in bits.
const MAX_DEPTH: f64 = 64.0;
/// About the most work that it takes, if a value costs as much as so many in floats.
const WORK: usize = 1_000_000_000;
const VALUE_COST: usize = 100;

/// A point near a face at which the integrand, per logarithm of the distances, still rises towards it.
#[derive(Clone)]
pub(super) struct Outpost {
    pub(super) point: Vec<Point>,
    pub(super) size: f64,
}

/// Returns how many bits lie between the largest and the smallest coefficient of the suspects.
fn spread(chart: &Chart, suspects: &[Suspect]) -> Result<f64> {
    let nodes =
        |is_wanted: &dyn Fn(&Suspect) -> bool| Vec::from_iter(suspects.iter().filter(|x| is_wanted(x)).map(|x| x.node));
    let (mut low, mut high) = (0.0_f64, 0.0_f64);
    for source in chart.recorder.sources(&nodes(&|x| !x.is_exponent)) {
        if let Op::Leaf(e) = source
            && let Some(q) = e.as_number().filter(|q| !q.is_zero())
        {
            let bits = q.to_f64().abs().log2();
            (low, high) = (low.min(bits), high.max(bits));
        }
    }
    let squares = chart.at_centre(&nodes(&|x| chart.is_tame(x)))?;
    Ok(squares.iter().map(|square| square.sqrt() * std::f64::consts::LOG2_E).fold(high - low, f64::max))
}

/// Returns the outposts that are above the noise.
pub(super) fn find(
    chart: &Chart,
    integrand: &Program,
    axes: &[usize],
    suspects: &[Suspect],
    noise: f64,
) -> Result<Vec<Outpost>> {
    let far = Vec::from_iter((0..axes.len()).filter(|&k| chart.unbounded.contains(&axes[k])));
    let spread = if far.is_empty() { 0.0 } else { spread(chart, suspects)? };
    if spread < SHALLOW {
        return Ok(Vec::new());
    }
    let reach = (0.75 * spread + 4.0).min(MAX_DEPTH);
    let wanted = reach.powi(far.len() as i32) * if far.len() < axes.len() { 16.0 } else { 2.0 };
    let count = (wanted as usize).min(WORK / (VALUE_COST * integrand.cost()));
    let survey = |&start: &usize| -> Result<Vec<Outpost>> {
        let (mut precise, mut found) = (Precise::new(integrand, axes)?, Vec::new());
        let mut size = |point: &[Point]| -> Result<[f64; 2]> {
            let weight: f64 = far.iter().flat_map(|&k| point[k].floats()).product();
            let value = precise.value(point, weight.into(), |term, error| error <= noise.max(0.1 * term.abs()))?;
            Ok(value.map_or([0.0, f64::INFINITY], |(term, error)| [term.abs() - error, term.abs() + error]))
        };
        for index in start..start + 32 {
            let coordinate = |k: usize| match node(&GENERATOR, index, 0, k, false) {
                share if far.contains(&k) => Point::at_depth(share > 0.5, 1.0 + reach * (2.0 * share - 1.0).abs()),
                share => Point::at(share),
            };
            let point = Vec::from_iter((0..axes.len()).map(coordinate));
            let [least, _] = if chart.holds(axes, &point)? { size(&point)? } else { continue };
            for &k in far.iter().filter(|&&k| least > noise && point[k].depth() > SHALLOW) {
                // Two points further in, since one of them may lie on a zero.
                let mut inwards = |bits: f64| {
                    let mut inner = point.clone();
                    inner[k] = Point::at_depth(point[k].from_top, point[k].depth() - bits);
                    size(&inner).map(|[_, most]| most)
                };
                if inwards(1.0)? < least && inwards(2.0)? < least {
                    found.push(Outpost { point, size: least });
                    break;
                }
            }
        }
        Ok(found)
    };
    let parts = budget::map(true, &Vec::from_iter((0..count).step_by(32)), survey);
    Ok(parts.into_iter().collect::<Result<Vec<_>>>()?.concat())
}

#[cfg(test)]
mod tests {
    use crate::integrate::assert_integral;

    #[test]
    fn a_far_corner_is_not_left_out() {
        // A Dirichlet integral in (x/10⁴)⁴ and (x/10⁸y)⁴, beside one at the centre.
        let far = "16*(x/10^4)^4*(x/y/10^8)^4/(1 + (x/10^4)^4 + (x/y/10^8)^4)^3/(x*y)";
        assert_integral(&format!("1/(1 + x + y)^3 + {far}"), "x 0 inf, y 0 inf", Some(1e-3), "1");
    }
}
