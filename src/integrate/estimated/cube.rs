//! An integrand carried over to the unit cube, and the refusals that name a place in it.

use super::goal::{Estimate, Outcome};
use super::sampler::Sampler;
use super::span::{Point, generic};
use crate::integrate::region::chart::Chart;
use crate::program::{Floats, LANES, Lanes, Node, Program};
use crate::ring::Ring;
use crate::{Error, ErrorKind, Result};

/// One real integrand on the cube.
pub(super) struct Cube<'a> {
    pub(super) chart: &'a Chart,
    /// The axes that it depends on. Points have a coordinate for each of these only.
    pub(super) axes: Vec<usize>,
    /// The integrand before it is multiplied by the Jacobian.
    pub(super) density: Node,
    pub(super) integrand: Program,
    /// For each cut: its value, and its slope along each axis.
    pub(super) cuts: Vec<Program>,
}

impl<'a> Cube<'a> {
    pub(super) fn new(chart: &'a Chart, density: Node) -> Result<Self> {
        let (ring, variables) = (&chart.recorder, &chart.variables);
        let integrand = ring.mul(&density, &chart.jacobian);
        let axes = chart.live_axes(&[&[integrand], &chart.cuts[..]].concat())?;
        let with_slopes = |&cut: &Node| {
            let slope = |&k: &usize| {
                ring.sub(&ring.derivative(cut, variables[2 * k]), &ring.derivative(cut, variables[2 * k + 1]))
            };
            chart.program(&Vec::from_iter([cut].into_iter().chain(axes.iter().map(slope))))
        };
        let cuts = chart.cuts.iter().map(with_slopes).collect();
        Ok(Self { chart, density, integrand: chart.program(&[integrand]), cuts, axes })
    }

    pub(super) fn dimension(&self) -> usize {
        self.axes.len()
    }

    /// Returns for each of some points whether no cut excludes it, given u and 1 - u for each point and axis.
    pub(super) fn holds(&self, count: usize, point: impl Fn(usize, usize) -> [f64; 2]) -> Result<Vec<bool>> {
        let mut inside = vec![true; count];
        for cut in &self.cuts {
            let mut sampler = Sampler::at_points(cut, &self.axes)?;
            for (first, row) in (0..).step_by(LANES).zip(inside.chunks_mut(LANES)) {
                let values = sampler.run(|lane, k| point((first + lane) % count, k));
                row.iter_mut().enumerate().for_each(|(lane, is_inside)| *is_inside &= values.is_positive(lane));
            }
        }
        Ok(inside)
    }

    /// Returns the coordinates of a point in words. One that is all but at an end is named as that end.
    pub(super) fn describe(&self, point: &[Point]) -> String {
        let (chart, mut all) = (self.chart, vec![[generic(0), 1.0 - generic(0)]; self.chart.dimension()]);
        let least = |k: usize| if chart.layout.rate(k).is_some() { 0.0 } else { 1e-300 };
        self.axes.iter().zip(point).for_each(|(&k, at)| all[k] = at.floats().map(|u| u.max(least(k))));
        let lanes = Vec::from_iter(all.iter().flatten().map(|&u| Lanes([u; LANES])));
        let values = chart.program(&chart.coordinates).evaluate(Floats, &lanes).unwrap_or_default();
        let number = |x: f64| match x.abs() {
            1e12.. => (if x < 0.0 { "-inf" } else { "inf" }).into(),
            ..1e-12 => "0".into(),
            _ => format!("{}", format!("{x:.4e}").parse().unwrap_or(x)),
        };
        let shown = (0..values.len()).filter(|&k| self.axes.contains(&k) || chart.layout.is_polar(k));
        Vec::from_iter(shown.map(|k| format!("{} = {}", chart.names[k], number(values[k].0[0])))).join(", ")
    }

    pub(super) fn or_refusal(&self, outcome: Outcome) -> Result<Estimate> {
        match outcome {
            Outcome::Value(estimate) => Ok(estimate),
            Outcome::Unsettled(point) => Err(unsettled(&self.describe(&point))),
            Outcome::Undefined(point) => Err(undefined(&self.describe(&point))),
        }
    }
}

pub(crate) fn not_real(place: &str) -> Error {
    Error::invalid(format!("the geometry is not real at {place}: a root or a logarithm has a negative argument there"))
        .with_help(
            "keep `domain` and `assume` to where it is real; a coordinate without a range runs over the whole line",
        )
}

pub(super) fn unsettled(place: &str) -> Error {
    Error::new(ErrorKind::Divergent, format!("the integral of the absolute value did not converge near {place}")).estimated()
        .with_help("check `domain`; a coordinate without one runs over the whole line. For a very narrow peak, centre and scale the chart on it")
}

pub(super) fn too_narrow(place: &str) -> Error {
    Error::unsupported(format!("the integrand may have a peak near {place} that is too narrow for floats"))
        .with_help("centre the chart on that point")
}

pub(super) fn undefined(place: &str) -> Error {
    Error::new(ErrorKind::Singular, format!("the integrand has no finite value at {place}"))
        .with_help("check that the metric is regular inside `domain`, and that no exponent there is beyond 10^15")
}
