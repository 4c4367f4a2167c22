//! What the nodes of a rule may step over.
//!
//! A peak or a pole needs a [guard](guards) that is small nearby. The [`mesh`] is fine wherever one is, and the integrand
//! is probed once in each of its boxes. A rule is then held against the probes that are finer than its nodes, and what
//! it gets wrong there counts as its error.

mod guards;
mod mesh;
mod poles;

use self::guards::{Guard, Role};
use self::mesh::{REACH, mesh};
use super::cube::Cube;
use super::goal::Goal;
use super::precise::weighted_values;
use super::sampler::Sampler;
use super::span::{Point, Span, generic};
use crate::integrate::Region;
use crate::integrate::region::chart::{Chart, Layout};
use crate::integrate::region::subdivision::{Cell, Segment};
use crate::ring::Ring;
use crate::ring::word::scramble;
use crate::{Expr, Result, budget};

/// The mesh and the probes may each take one part in so many of the work.
const PARTS: usize = 25;
/// With less work than this, there is no survey.
const LEAST_WORK: usize = 10_000_000;
/// So many of the thinnest boxes are probed first.
const CORES: usize = 32;

fn least_width(cell: &[Segment]) -> f64 {
    cell.iter().map(Segment::width).fold(f64::INFINITY, f64::min)
}

/// A box of the mesh, with a point in it and its share of the integral as that point tells it.
pub(super) struct Probe {
    pub(super) sides: Vec<[Point; 2]>,
    pub(super) point: Vec<Point>,
    pub(super) volume: f64,
    pub(super) mass: f64,
    /// Whether a guard has a zero in it, so that the integrand may be singular.
    pub(super) is_zero: bool,
}

impl Probe {
    fn new(cell: &[Segment], is_zero: bool) -> Self {
        // The ends of the mesh stand for the faces. The distances from the nearer one do not cancel.
        let end = |x: f64| Point::at_position(if x.abs() < REACH { x } else { x * f64::INFINITY });
        let sides = Vec::from_iter(cell.iter().map(|x| [end(x.low), end(x.high)]));
        let inner = |(k, (x, ends)): (usize, (&Segment, &[Point; 2]))| {
            let (from_top, share) = (x.middle() > 0.0, 0.4 + 0.2 * generic(k));
            let [a, b] = ends.map(|end| end.floats()[usize::from(from_top)]);
            (Point { from_top, base: a.min(b).into(), offset: share * (b - a).abs() }, (b - a).abs())
        };
        let (point, widths): (Vec<Point>, Vec<f64>) = cell.iter().zip(&sides).enumerate().map(inner).unzip();
        Self { sides, point, volume: widths.iter().product(), mass: 0.0, is_zero }
    }
}

#[derive(Default)]
pub(super) struct Survey {
    /// Those that may matter, the heaviest first.
    pub(super) probes: Vec<Probe>,
}

impl Survey {
    /// Returns the survey, or an error if it meets a pole or a peak that is too narrow for any rule.
    pub(super) fn new(cube: &Cube, goal: &Goal) -> Result<Self> {
        let (d, work) = (cube.dimension(), goal.work / PARTS);
        if work < LEAST_WORK || d == 0 {
            return Ok(Self::default());
        }
        budget::stage("survey");
        let guards = guards::find(&cube.chart.recorder, cube.density);
        let mesh = mesh(cube, &guards, work)?;
        poles::check(cube, &mesh)?;
        // Slabs along the faces show a root or a logarithm there, which is linear on the mesh.
        let depths =
            Vec::from_iter(std::iter::successors(Some(4.0), |x| Some(1.1 * x + 2.0)).take_while(|&x| x < REACH));
        let slab = |axis: usize, low: f64, high: f64| {
            Cell::from_iter(
                (0..d).map(|k| if k == axis { Segment { low, high } } else { Segment { low: -REACH, high: REACH } }),
            )
        };
        let slabs =
            (0..d).flat_map(|k| depths.windows(2).flat_map(move |x| [slab(k, x[0], x[1]), slab(k, -x[1], -x[0])]));
        // If the work runs out, the cores of the narrowest peaks have had their turn, and the others are spread evenly.
        let mut boxes = Vec::from_iter(mesh.boxes.iter().enumerate());
        boxes.sort_by(|a, b| least_width(a.1).total_cmp(&least_width(b.1)));
        let (cores, others) = boxes.split_at_mut(CORES.min(mesh.boxes.len()));
        others.sort_by_cached_key(|(k, _)| scramble(*k as u64));
        let mut probes = Vec::from_iter(cores.iter().map(|x| Probe::new(x.1, false)));
        probes.extend(slabs.map(|cell| Probe::new(&cell, false)));
        probes.extend(others.iter().map(|x| Probe::new(x.1, false)));
        let points = Vec::from_iter(probes.iter().map(|probe| (probe.point.clone(), probe.volume.into())));
        let masses = weighted_values(cube, &points, (0.2, goal.tolerance / 1e4), work)?.0;
        probes.iter_mut().zip(masses).for_each(|(probe, (mass, error))| probe.mass = (mass.abs() - error).max(0.0));
        let noise =
            goal.tolerance.min(probes.iter().map(|probe| probe.mass).sum::<f64>() / 1e3) / (100 * probes.len()) as f64;
        probes.retain(|probe| probe.mass > noise);
        probes.sort_by(|a, b| b.mass.total_cmp(&a.mass));
        probes.extend(mesh.zeros.iter().map(|(cell, _)| Probe::new(cell, true)));
        Ok(Self { probes })
    }
}

/// Returns a point of the region, in words, at which the function is proved negative, if its mesh has one.
pub(crate) fn find_negative(function: &Expr, region: &Region) -> Result<Option<String>> {
    let chart = Chart::new(region, Layout::default())?;
    let (ring, node) = (&chart.recorder, chart.record(function)?);
    // Outside the region the greatest of f and the negated cuts is positive.
    let node = chart.cuts.iter().try_fold(node, |f, cut| ring.maximum(f, ring.neg(cut)))?;
    let (integrand, axes) = (chart.program(&[node]), chart.live_axes(&[node])?);
    if axes.is_empty()
        || Sampler::on_boxes(&integrand, &axes)?.run(&vec![Span::WHOLE; axes.len()], |_| [0.0, 1.0]).low() >= 0.0
    {
        return Ok(None);
    }
    let guards = [guards::find(ring, node), vec![Guard(node, Role::Divisor(1))]].concat();
    let cube = Cube { chart: &chart, axes, density: node, integrand, cuts: Vec::new() };
    let mut probes =
        Vec::from_iter(mesh(&cube, &guards, 10 * LEAST_WORK)?.boxes.iter().map(|cell| Probe::new(cell, false)));
    probes.sort_by(|a, b| b.volume.total_cmp(&a.volume));
    let points = Vec::from_iter(probes.into_iter().map(|probe| (probe.point, 1.0.into())));
    let values = weighted_values(&cube, &points, (0.5, 1e-30), LEAST_WORK)?.0;
    Ok(values.iter().position(|(value, error)| value + error < 0.0).map(|k| cube.describe(&points[k].0)))
}
