//! A thin quadric along its principal axes. Tilted, it would need boxes of its thickness all along its length.

use super::morse::Manifold;
use crate::expr::tree::Kind;
use crate::integrate::region::enclosure::Enclosure;
use crate::integrate::{Interval, Region};
use crate::program::Recorder;
use crate::small::eigenvectors;
use crate::{Expr, Matrix, Result};

/// A quadric is thin if its Hessian has an entry off the diagonal that is so many times its least eigenvalue.
const THIN: f64 = 1e3;

/// A manifold in other linear coordinates, which keep the names of the old ones.
pub(super) struct Turned {
    pub(super) equations: Vec<Expr>,
    pub(super) region: Region,
    pub(super) faces: Vec<Expr>,
}

/// Returns the principal axes as columns, if the function is a quadric that is thin and tilted.
fn axes(ring: &Recorder, f: &Expr) -> Result<Option<Matrix<f64>>> {
    let hessian = ring.jacobian(ring.jacobian(&ring.record(std::slice::from_ref(f))?).entries());
    let Ok(hessian) = hessian.try_map(|&x| ring.as_number(x).map(|q| q.to_f64()).ok_or(())) else { return Ok(None) };
    let tilt = crate::matrix::upper_pairs(hessian.rows()).map(|at| hessian[at].abs()).fold(0.0, f64::max);
    let (levels, vectors) = eigenvectors(hessian.map(|&x| x.into()));
    let is_thin =
        levels.iter().any(|level| THIN * level.abs() < tilt) && levels.iter().all(|level| level.abs() > 1e-15 * tilt);
    Ok(is_thin.then(|| vectors.map(|z| z.re)))
}

impl Turned {
    /// Returns it if its first equation is such a quadric. Any regular map keeps χ, so the axes may be rounded.
    pub(super) fn new(manifold: &Manifold) -> Result<Option<Self>> {
        let (region, names) = (manifold.region, manifold.region.names());
        let ring = Recorder::new(&names);
        let Some(first) = manifold.equations.first().filter(|_| manifold.periodic.is_empty()) else { return Ok(None) };
        let Some(axes) = axes(&ring, first)? else { return Ok(None) };
        let is_flat = (manifold.conditions)(&ring)?.iter().all(|condition| ring.is_constant(condition.node));
        let is_smooth = !first.contains(&|part| matches!(part.kind(), Kind::Call(..)));
        let enclosure = Enclosure::new(region)?;
        if !is_flat || !is_smooth || !enclosure.is_bounded() {
            return Ok(None);
        }
        let row = |i: usize| {
            Expr::sum(axes.row(i).iter().zip(&names).map(|(&x, name)| Expr::of_float(x) * Expr::symbol(name)))
        };
        let old = Vec::from_iter((0..names.len()).map(row));
        let turned = |f: &Expr| f.bound(&names, &old);
        let mut equations = Vec::from_iter(manifold.equations.iter().map(turned));
        // Intervals see that the large terms cancel only once they are multiplied out.
        equations[0] = equations[0].simplify()?;
        let faces = Vec::from_iter(manifold.faces.iter().map(turned));
        // The map is orthogonal up to rounding, so a box of twice the radius holds the region.
        let radius = Expr::of_float(2.0 * enclosure.radius());
        let range = |name: &&str| Interval { name: name.to_string(), low: -&radius, high: radius.clone() };
        Ok(Some(Self {
            equations,
            region: Region { intervals: names.iter().map(range).collect(), cuts: faces.clone() },
            faces,
        }))
    }
}
