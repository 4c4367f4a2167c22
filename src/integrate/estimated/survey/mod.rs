//! What the nodes of a rule may step over.
//!
//! A peak or a pole needs a [guard](guards) that is small nearby. The [`mesh`] is fine wherever one is, and the integrand
//! is probed once in each of its boxes. A rule is then held against the probes that are finer than its nodes, and what
//! it gets wrong there counts as its error.

mod guards;
mod mesh;

use std::f64::consts::LN_2;

use self::guards::{Guard, Role};
use self::mesh::{Mesh, REACH, mesh};
use super::cube::Cube;
use super::goal::Goal;
use super::precise::{Precise, weighted_values};
use super::sampler::Sampler;
use super::span::{Point, Span, generic};
use crate::integrate::Region;
use crate::integrate::region::chart::{Chart, Layout};
use crate::integrate::region::subdivision::{Cell, Segment};
use crate::ring::word::scramble;
use crate::ring::{Ring, Scaled};
use crate::{Expr, Result, budget};

/// The mesh and the probes may each take one part in so many of the work.
const PARTS: usize = 25;
/// With less work than this, there is no survey.
const LEAST_WORK: usize = 10_000_000;

/// What counts as a pole: the least that it holds for each halving of the distance, and the least factor between steps.
struct Growth {
    least: f64,
    factor: f64,
}

const POLE: Growth = Growth { least: 1e-25, factor: 0.9 };
/// The flank of a peak that is too narrow for floats. It is the fainter the narrower that is, whatever the peak holds.
const FLANK: Growth = Growth { least: 1e-100, factor: 20.0 };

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
    /// A point towards which the integrand grows by a power that is not integrable, however faint it is.
    pub(super) pole: Option<Vec<Point>>,
}

impl Survey {
    pub(super) fn new(cube: &Cube, goal: &Goal) -> Result<Self> {
        let (d, work) = (cube.dimension(), goal.work / PARTS);
        if work < LEAST_WORK || d == 0 {
            return Ok(Self::default());
        }
        budget::stage("survey");
        let mesh = mesh(cube, &guards::find(&cube.chart.recorder, cube.density), work)?;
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
        // If the work runs out, those that have had their turn are spread evenly.
        let mut boxes = Vec::from_iter(mesh.boxes.iter().enumerate());
        boxes.sort_by_cached_key(|(k, _)| scramble(*k as u64));
        let mut probes = Vec::from_iter(
            slabs.map(|cell| Probe::new(&cell, false)).chain(boxes.iter().map(|x| Probe::new(x.1, false))),
        );
        let points = Vec::from_iter(probes.iter().map(|probe| (probe.point.clone(), probe.volume.into())));
        let masses = weighted_values(cube, &points, (0.2, goal.tolerance / 1e4), work)?.0;
        probes.iter_mut().zip(masses).for_each(|(probe, (mass, error))| probe.mass = (mass.abs() - error).max(0.0));
        let noise =
            goal.tolerance.min(probes.iter().map(|probe| probe.mass).sum::<f64>() / 1e3) / (100 * probes.len()) as f64;
        probes.retain(|probe| probe.mass > noise);
        probes.sort_by(|a, b| b.mass.total_cmp(&a.mass));
        probes.extend(mesh.zeros.iter().map(|(cell, _)| Probe::new(cell, true)));
        Ok(Self { probes, pole: pole(cube, &mesh)? })
    }
}

/// Follows the integrand into each face and into some zeros. A small multiple of 1/x is within any tolerance at all nodes.
fn pole(cube: &Cube, mesh: &Mesh) -> Result<Option<Vec<Point>>> {
    let (d, mut precise) = (cube.dimension(), Precise::new(&cube.integrand, &cube.axes)?);
    // Whether the integrand, times the volume that is nearer, is in the region and does not fall on the way in.
    let mut holds_up = |path: &[(Vec<Point>, Scaled<f64>)], Growth { least, factor }| -> Result<bool> {
        let mut before = 0.0;
        for (point, weight) in path {
            match precise.value(point, *weight, |term, error| error <= least.max(0.01 * term.abs()))?.0 {
                Ok((term, error)) if term.abs() > least.max(50.0 * error).max(factor * before) => before = term.abs(),
                _ => return Ok(false),
            }
        }
        Ok(!cube.holds(path.len(), |j, k| path[j].0[k].floats())?.contains(&false))
    };
    for (axis, side) in (0..d).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]) {
        let point = |bits: f64| {
            Vec::from_iter(
                (0..d).map(|k| if k == axis { Point::at_position(side * bits) } else { Point::at(generic(k)) }),
            )
        };
        if holds_up(&[50.0, 100.0, 200.0].map(|bits| (point(bits), (-bits).exp2().into())), POLE)? {
            return Ok(Some(point(f64::INFINITY)));
        }
    }
    for (cell, crosses) in mesh.zeros.iter().step_by(mesh.zeros.len() / 12 + 1) {
        // A guard that changes its sign is 0 on a hypersurface. Otherwise it is 0 across the axes on which the box is thin.
        let (centre, is_thin) = (Probe::new(cell, true).point, |k: usize| cell[k].width() < 1e-8);
        let codimension = if *crosses { 1 } else { (0..d).filter(|&k| is_thin(k)).count() as i32 };
        let moved = |step: f64| {
            // If the zero lies on a face, the distance from that grows alike.
            let coordinate = |k: usize| match cell[k].middle() {
                x if is_thin(k) => Point::at_position(x + step * (1.0 + generic(k))),
                x if cell[k].bounds().nearest() > 20.0 => {
                    Point::at_position(x - (step.abs() / 1e-14).log2().copysign(x))
                }
                _ => centre[k],
            };
            let point = Vec::from_iter((0..d).map(coordinate));
            let scale: f64 = point.iter().flat_map(Point::floats).product();
            (point, (scale * (LN_2 * step.abs()).powi(codimension)).into())
        };
        if holds_up(&[1e-8, 1e-10].map(moved), POLE)?
            || *crosses && holds_up(&[-1e-8, -1e-10].map(moved), POLE)?
            || !crosses && holds_up(&[1e-11, 1e-12].map(moved), FLANK)?
        {
            return Ok(Some(centre));
        }
    }
    Ok(None)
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
