//! What the nodes of a cell miss, as its guards tell it.

use super::approach;
use super::cube::Cube;
use super::dips::Probe;
use super::search::{self, Finding, Seen};
use super::span::{Point, Span};
use crate::Result;

/// The most nodes at which a guard that floats cannot tell from 0 is computed again. On more, it is not asked.
const MAX_PRECISE_NODES: usize = 256;

/// Something that no bound covers, so that the cell must be cut whatever its error.
#[derive(Clone, Debug)]
pub(super) struct Blind {
    pub(super) axis: usize,
    pub(super) place: Vec<Point>,
    /// Whether it is a change of scale nearer to a face than the nodes come.
    pub(super) is_shallow: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Unseen {
    /// Whether a guard has a zero in the cell.
    pub(super) is_singular: bool,
    /// A bound on what lies nearer to such a zero, or to a dip, than the nodes, and the axis that leads there.
    pub(super) mass: f64,
    pub(super) axis: usize,
    pub(super) blind: Option<Blind>,
    /// Whether a guard is so near 0 at a node that it could not be asked.
    pub(super) is_unsure: bool,
}

impl Unseen {
    /// `seen` has the least and the greatest value and the least size of each guard at the nodes. `terms` are the
    /// weighted values there.
    pub(super) fn new(probe: &Probe, seen: &[[f64; 3]], terms: &[f64], work: &mut usize) -> Result<Self> {
        let (cube, grid, mut in_dips) = (probe.cube, probe.grid, 0.0);
        let (mut unseen, margins) = (Self::default(), Vec::from_iter(grid.rules.iter().map(|rule| rule.nodes[0])));
        for (k, (guard, &[low, high, nearest])) in cube.guards.iter().zip(seen).enumerate() {
            let nearest = match nearest == 0.0 && grid.len() <= MAX_PRECISE_NODES {
                true => guard.least_at(&cube.axes, (0..grid.len()).map(|i| grid.point(i).0), work)?,
                false => nearest,
            };
            unseen.is_unsure |= nearest == 0.0;
            let seen = Seen { least: nearest, margins: &margins, around: &|at| grid.around(at) };
            let (crosses, findings) =
                (low < 0.0 && high > 0.0, search::find(guard, &cube.axes, grid.spans, &seen, work)?);
            if crosses || findings.iter().any(|finding| matches!(finding, Finding::Zero(_))) {
                (unseen.is_singular, *work) = (true, *work + 2_000_000);
            }
            for finding in findings {
                match finding {
                    Finding::Zero(zero) => {
                        let hidden = approach::hidden(cube, grid.spans, k, &zero)?;
                        *work += hidden.work;
                        let spike =
                            approach::spike(cube, grid.spans, &zero, hidden.distance, grid.highest(terms), work)?;
                        unseen.hide(zero.axis, hidden.mass.max(spike));
                    }
                    Finding::Dip(at) if cube.chart.holds(&cube.axes, &grid.at(&at))? => {
                        let (axis, mass) = probe.missed(&at, work)?;
                        in_dips += mass;
                        unseen.axis = if mass > unseen.mass { axis } else { unseen.axis };
                        unseen.mass = unseen.mass.max(in_dips);
                    }
                    Finding::Peak(axis, place) if !crosses => {
                        unseen.blind = Some(Blind { axis, place, is_shallow: false })
                    }
                    _ => {}
                }
            }
        }
        if unseen.blind.is_none()
            && let Some(axis) = (0..grid.spans.len()).find(|&axis| is_shallow(cube, grid.spans, axis))
        {
            unseen.blind = Some(Blind { axis, place: grid.middle(), is_shallow: true });
        }
        Ok(unseen)
    }

    fn hide(&mut self, axis: usize, mass: f64) {
        if mass > self.mass {
            (self.axis, self.mass) = (axis, mass);
        }
    }
}

/// Returns whether a guard changes its scale, or an outpost lies, nearer to a face than the nodes come.
fn is_shallow(cube: &Cube, spans: &[Span], axis: usize) -> bool {
    let misses = |top: bool, depth: f64| spans[axis].depth_at(top).is_some_and(|seen| seen < depth);
    let is_missed = |point: &[Point]| {
        misses(point[axis].from_top, point[axis].depth()) && spans.iter().zip(point).all(|(span, at)| span.holds(at))
    };
    cube.guards.iter().any(|guard| [false, true].into_iter().any(|top| misses(top, guard.depths[axis][top as usize])))
        || cube.chart.unbounded.contains(&cube.axes[axis])
            && cube.outposts.iter().any(|outpost| is_missed(&outpost.point))
}
