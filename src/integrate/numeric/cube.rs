//! An integrand carried over to the unit cube.

use super::chart::Chart;
use super::guards::Guard;
use super::outposts::Outpost;
use super::rough::Rough;
use super::sampler::Sampler;
use super::span::Point;
use super::{Goal, outposts, suspects};
use crate::program::{Node, Program};
use crate::ring::Ring;
use crate::{Error, ErrorKind, Result};

/// One real integrand on the cube.
pub(super) struct Cube<'a> {
    pub(super) chart: &'a Chart,
    /// The axes that it depends on. Points have a coordinate for each of these only.
    pub(super) axes: Vec<usize>,
    pub(super) integrand: Program,
    /// The integrand, and then each guard.
    pub(super) watched: Program,
    pub(super) guards: Vec<Guard>,
    /// Points near the faces that the nodes must come as near to.
    pub(super) outposts: Vec<Outpost>,
    /// For each axis and end: what is not smooth there.
    pub(super) ends: Vec<[Option<Rough>; 2]>,
    /// For each cut: its value, and its slope along each axis.
    pub(super) cuts: Vec<Program>,
}

impl<'a> Cube<'a> {
    pub(super) fn new(chart: &'a Chart, density: Node, goal: &Goal) -> Result<Self> {
        let ring = &chart.recorder;
        let integrand = ring.mul(&density, &chart.jacobian);
        let axes = chart.live_axes(&[&[integrand], &chart.cuts[..]].concat())?;
        let (mut suspects, program) = (suspects::find(ring, density)?, chart.program(&[integrand]));
        let outposts = outposts::find(chart, &program, &axes, &suspects, goal.tolerance / 100.0)?;
        suspects.retain(|suspect| !chart.is_tame(suspect));
        let nodes = Vec::from_iter(suspects.iter().map(|suspect| suspect.node));
        let with_slopes = |&cut: &Node| {
            let slope = |&k: &usize| {
                ring.sub(
                    &ring.derivative(cut, chart.variables[2 * k]),
                    &ring.derivative(cut, chart.variables[2 * k + 1]),
                )
            };
            chart.program(&Vec::from_iter([cut].into_iter().chain(axes.iter().map(slope))))
        };
        Ok(Self {
            chart,
            ends: Rough::on_faces(Sampler::at_points(&program, &axes)?, axes.len()),
            integrand: program,
            outposts,
            watched: chart.program(&[&[integrand], &nodes[..]].concat()),
            guards: suspects.iter().map(|&suspect| Guard::new(chart, &axes, suspect, goal)).collect::<Result<_>>()?,
            cuts: chart.cuts.iter().map(with_slopes).collect(),
            axes,
        })
    }

    pub(super) fn dimension(&self) -> usize {
        self.axes.len()
    }

    pub(super) fn describe(&self, point: &[Point]) -> String {
        self.chart.describe(&self.axes, point)
    }
}

pub(crate) fn not_real(place: &str) -> Error {
    Error::invalid(format!("the geometry is not real at {place}: a root or a logarithm has a negative argument there"))
        .with_help(
            "keep `domain` and `assume` to where it is real; a coordinate without a range runs over the whole line",
        )
}

pub(super) fn too_narrow(place: &str) -> Error {
    Error::limit(format!("the integrand may have a peak near {place} that is too narrow to resolve"))
        .with_help("centre and scale the chart on it, or cut the domain there")
}

pub(super) fn unsettled(place: &str) -> Error {
    Error::new(ErrorKind::Divergent, format!("the integral of the absolute value did not converge near {place}"))
        .with_help("check `domain`; a coordinate without one runs over the whole line")
}

pub(super) fn undefined(place: &str) -> Error {
    Error::new(ErrorKind::Singular, format!("the integrand has no finite value at {place}"))
        .with_help("check that the metric is regular inside `domain`, and that no exponent there is beyond 10^15")
}
