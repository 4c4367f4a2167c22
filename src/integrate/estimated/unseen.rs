//! What the nodes of a cell miss: the probes of the survey, held against the function that the rule takes them for.

use super::cube::Cube;
use super::cut::Side;
use super::goal::PROBE_MARGIN;
use super::grid::Grid;
use super::precise::weighted_values;
use super::span::{Scale, volume};
use super::survey::Probe;
use crate::Result;
use crate::integrate::region::subdivision::best_axis;

/// Up to so many times the highest coefficients, a gap is that of a function that the rule resolves.
const RESOLVED: f64 = 4.0;
/// Where there is no such function, as on the edge of the region, a gap counts from so many times the mean of the cell.
const TOWERING: f64 = 30.0;
/// The work of one cell on interpolation, and on probes that need a higher precision.
const WORK: usize = 400_000_000;

#[derive(Clone, Default)]
pub(super) struct Unseen<'a> {
    /// The probes that meet the cell, and are finer than its nodes.
    pub(super) probes: Vec<&'a Probe>,
    pub(super) mass: f64,
    /// The axis across which most of it is thinnest, and whether that lies at the face.
    pub(super) axis: usize,
    pub(super) is_at_face: bool,
}

/// A probe within a cell.
struct Clipped {
    /// Those of a point in it.
    shares: Vec<f64>,
    /// Its share of the cell.
    part: f64,
    /// The axis on which it is thinnest.
    axis: usize,
    /// Its own mass, if the shares of the cell are too coarse to tell its sides apart, as they are near the far end.
    lost: f64,
}

fn clipped(grid: &Grid, probe: &Probe) -> Option<Clipped> {
    let mut lost = 0.0;
    let (mut shares, mut part, mut thinness) = (Vec::new(), 1.0, Vec::new());
    for (k, (span, rule)) in grid.spans.iter().zip(grid.rules).enumerate() {
        let ([a, b], end) =
            (probe.sides[k].map(|end| span.share(&end)), if span.scale == Scale::Open { f64::MAX } else { 1.0 });
        let (low, high) = (a.min(b).max(0.0), a.max(b).min(end));
        // On a logarithmic span, the first bits of a box have most of its volume.
        let width = Some((high - low).min(if span.is_logarithmic() { 2.0 / span.width() } else { 1.0 }))
            .filter(|&x| x >= 0.0)?;
        if (b - a).abs() < 4.0 * f64::EPSILON * low {
            lost = probe.mass;
        }
        shares.push(low + 0.47 * width);
        let next = rule.nodes.partition_point(|&node| node < shares[k]).min(rule.nodes.len() - 1);
        thinness.push(if low >= 1.0 { f64::MAX } else { rule.weights[next] / (b - a).abs() });
        part *= width;
    }
    let axis = best_axis(shares.len(), |k| thinness[k]);
    (thinness[axis] > 1.0).then_some(Clipped { shares, part, axis, lost })
}

impl<'a> Unseen<'a> {
    pub(super) fn is_singular(&self) -> bool {
        self.probes.last().is_some_and(|probe| probe.is_zero)
    }

    /// Returns it with its work, given the terms of the cell and the sizes of their sum and of their highest coefficients.
    pub(super) fn new(
        cube: &Cube,
        grid: &Grid,
        probes: &[&'a Probe],
        (terms, size, tail): (&[f64], f64, f64),
        noise: f64,
    ) -> Result<(Self, usize)> {
        let (kept, mut fine): (Vec<&Probe>, Vec<_>) =
            probes.iter().filter_map(|&x| Some((x, clipped(grid, x)?))).unzip();
        fine.truncate(kept.iter().take_while(|probe| !probe.is_zero).count().min(WORK / terms.len()));
        let weighted = Vec::from_iter(fine.iter().map(|Clipped { shares, part, .. }| {
            let point = Vec::from_iter(grid.spans.iter().zip(shares).map(|(span, &share)| span.point(share)));
            (point.clone(), volume(grid.spans, &point) * (*part).into())
        }));
        let (values, work) = weighted_values(cube, &weighted, (1e-9, noise / (10 * fine.len() + 1) as f64), WORK / 10)?;
        let (mut unseen, mut most) = (Self { probes: kept, ..Self::default() }, 0.0);
        for (Clipped { shares, part, axis, lost }, (value, error)) in fine.iter().zip(values) {
            let (expected, plain) = match matches!(grid.side, Side::Inside) && shares.iter().all(|&share| share <= 1.0)
            {
                true => (grid.interpolate(terms, shares), RESOLVED * tail + 1e-13 * size),
                false => (0.0, if shares[*axis] > 1.0 { 0.0 } else { TOWERING * size }),
            };
            let mass = ((value - expected * part).abs() - error - plain * part).max(*lost);
            unseen.mass += PROBE_MARGIN * mass;
            if mass > most {
                (most, unseen.axis, unseen.is_at_face) = (mass, *axis, !(1e-3..=1.0).contains(&shares[*axis]));
            }
        }
        Ok((unseen, work + fine.len() * terms.len() + 300 * probes.len()))
    }
}
