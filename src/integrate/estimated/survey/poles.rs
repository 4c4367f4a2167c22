//! What no rule can sum, however faint it is at the nodes: a pole, and a peak that is narrower than floats resolve.

use std::f64::consts::LN_2;

use super::Probe;
use super::mesh::{Mesh, REACH};
use crate::integrate::estimated::cube::{Cube, too_narrow, unsettled};
use crate::integrate::estimated::precise::Precise;
use crate::integrate::estimated::span::{Point, generic};
use crate::integrate::region::subdivision::Segment;
use crate::ring::Scaled;
use crate::{Error, Result};

/// How many zeros of the mesh are looked at. A curve of zeros has thousands.
const ZEROS: usize = 12;

/// How an integrand grows towards a point: the least that it holds at each step, and the least factor between steps.
struct Growth {
    least: f64,
    factor: f64,
}

const POLE: Growth = Growth { least: 1e-25, factor: 0.9 };
/// The flank of a peak that is too narrow for floats. It is the fainter the narrower that is, whatever the peak holds.
const FLANK: Growth = Growth { least: 1e-100, factor: 20.0 };

/// A point on the way to a face or a zero, with the volume that is nearer.
type Step = (Vec<Point>, Scaled<f64>);

/// Follows the integrand into each face and into some zeros. A small multiple of 1/x is within any tolerance at all nodes.
pub(super) fn check(cube: &Cube, mesh: &Mesh) -> Result<()> {
    let d = cube.dimension();
    let mut precise = Precise::new(&cube.integrand, &cube.axes)?;
    let mut grows = |path: &[Step], Growth { least, factor }| -> Result<bool> {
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
        if grows(&[50.0, 100.0, 200.0].map(|bits| (point(bits), (-bits).exp2().into())), POLE)? {
            return Err(unsettled(&cube.describe(&point(f64::INFINITY))));
        }
    }
    for (cell, crosses) in mesh.zeros.iter().step_by(mesh.zeros.len() / ZEROS + 1) {
        let centre = Probe::new(cell, true).point;
        // A guard that changes its sign is 0 on a hypersurface. Otherwise it is 0 across the axes on which the box is thin.
        let codimension = if *crosses { 1 } else { cell.iter().filter(|x| is_thin(x)).count() as i32 };
        let path = |distances: [f64; 2]| distances.map(|distance| beside(cell, &centre, distance, codimension));
        // Floats cannot tell a singular point from a minimum that such a constant sets, and the two may differ by units.
        let is_inside = cube.holds(1, |_, k| centre[k].floats())?[0];
        if !crosses && (mesh.has_extreme_constant() && is_inside || grows(&path([1e-11, 1e-12]), FLANK)?) {
            return Err(too_narrow(&cube.describe(&centre)));
        } else if grows(&path([1e-8, 1e-10]), POLE)? || *crosses && grows(&path([-1e-8, -1e-10]), POLE)? {
            return Err(unsettled(&cube.describe(&centre)));
        }
    }
    if mesh.constant > REACH.exp2() {
        let cause = "a divisor or an exponent holds a constant beyond 10^±60, so floats may miss a peak";
        return Err(
            Error::unsupported(cause).with_help("scale the chart or the parameters, so that their sizes are near 1")
        );
    }
    Ok(())
}

fn is_thin(side: &Segment) -> bool {
    side.width() < 1e-8
}

fn is_at_face(side: &Segment) -> bool {
    !is_thin(side) && side.bounds().nearest() > 20.0
}

/// Returns the step at a distance from a zero.
fn beside(cell: &[Segment], centre: &[Point], distance: f64, codimension: i32) -> Step {
    let coordinate = |k: usize| match cell[k].middle() {
        x if is_thin(&cell[k]) => Point::at_position(x + distance * (1.0 + generic(k))),
        // If the zero lies on a face, the distance from that grows alike.
        x if is_at_face(&cell[k]) => Point::at_position(x - (distance.abs() / 1e-14).log2().copysign(x)),
        _ => centre[k],
    };
    let point = Vec::from_iter((0..cell.len()).map(coordinate));
    let scale: f64 = point.iter().flat_map(Point::floats).product();
    (point, (scale * (LN_2 * distance.abs()).powi(codimension)).into())
}
