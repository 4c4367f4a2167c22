//! Gauss's rule with its remainder, on the part of the unit square where some cuts are positive.
//!
//! The square is bisected until each cell lies inside, or outside, or is crossed by the [graph](Graph) of one cut. What
//! lies under a graph is mapped onto the cell. Round a corner or a bad point the cells shrink until a bound on the
//! integrand is good enough, so their number grows with the logarithm of the tolerance.

use super::curve::{Curve, Cut, Graph, Position, Strip, near, squeezed};
use super::gauss::{Gauss, Sum, in_doubt, joined, unless_empty};
use crate::integrate::region::chart::Chart;
use crate::integrate::region::subdivision::{Segment, Verdict, subdivide, widest};
use crate::program::Node;
use crate::ring::Sign;
use crate::{Result, budget};

/// An integrand that has no bound on a cell of this width is taken to have a pole, and the proof is given up.
const POLE: f64 = 1e-9;

/// Returns the integral of a real function over the region of a chart of two coordinates, if it is proved.
pub(super) fn between_curves(chart: &Chart, f: Node, tolerance: f64) -> Result<Option<Sum>> {
    let f = chart.program(&[f]);
    let squeezed = [squeezed(&f, 0, 1)?, squeezed(&f, 1, 1)?];
    let cuts = Vec::from_iter(chart.cuts.iter().map(|&g| Cut::new(chart, g)));
    let cells = subdivide(&[Segment::UNIT; 2], budget::ANY, &|| {
        let rule = |f| Gauss::new(f, &[0, 1], &[], tolerance);
        let mut judge = Judge {
            curves: cuts.iter().map(Curve::new).collect::<Result<_>>()?,
            whole: rule(&f)?,
            under_graph: [rule(&squeezed[0])?, rule(&squeezed[1])?],
        };
        Ok(Box::new(move |cell| judge.verdict([cell[0], cell[1]])))
    })?;
    Ok(unless_empty(cells))
}

struct Judge<'a> {
    curves: Vec<Curve<'a>>,
    whole: Gauss<'a>,
    /// By the axis of the height.
    under_graph: [Gauss<'a>; 2],
}

impl Judge<'_> {
    fn verdict(&mut self, cell: [Segment; 2]) -> Verdict<Sum> {
        let Some(near) = near(&mut self.curves, &cell) else { return Verdict::Drop };
        let verdict = match near[..] {
            [] => self.whole.inside(&cell, None),
            [(k, Position::Across(up))] => self.crossed(cell, k, up),
            _ => self.in_doubt(cell),
        };
        let is_tiny = cell[widest(&cell)].width() < POLE;
        match verdict {
            Verdict::Split(_) if is_tiny && !self.whole.bounds(&cell).is_finite() => Verdict::Fail,
            verdict => verdict,
        }
    }

    fn in_doubt(&mut self, cell: [Segment; 2]) -> Verdict<Sum> {
        in_doubt(&cell, self.whole.bounds(&cell), self.whole.allowance(&cell, 0.0))
    }

    /// Settles a cell on which only one cut may vanish.
    fn crossed(&mut self, cell: [Segment; 2], cut: usize, up: usize) -> Verdict<Sum> {
        let strips = self.curves[cut].strips(cell, up);
        joined(strips.into_iter().map(|(strip, kind)| match kind {
            Strip::Beside(Sign::Minus) => Verdict::Drop,
            Strip::Beside(Sign::Plus) => self.whole.inside(&strip, None),
            Strip::Graph(lower) if let Some(mut graph) = Graph::new(&mut self.curves[cut], strip, up, lower) => {
                self.under_graph[up].inside(&graph.area(), Some(&mut graph))
            }
            _ => self.in_doubt(strip),
        }))
    }
}
