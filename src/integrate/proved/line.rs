//! Gauss's rule with its remainder, along a line that ends where some cuts vanish: an interval, or a curve in the plane.
//!
//! For a curve the square is bisected until that is a [graph](Graph) in each cell that it meets. At the ends the cells
//! shrink until a bound on the integrand is good enough.

use super::curve::{Curve, Cut, Graph, Position, Strip, near, squeezed};
use super::gauss::{Gauss, Sum, in_doubt, joined, unless_empty};
use crate::integrate::region::chart::Chart;
use crate::integrate::region::enclosure::OnCells;
use crate::integrate::region::subdivision::{Segment, Verdict, subdivide, widest};
use crate::program::{Bounds, Node};
use crate::ring::Sign;
use crate::{Result, budget};

/// The share of the tolerance that a cell at an end of the curve may take.
const AT_AN_END: f64 = 1e-3;

/// Returns the integral of a real density along the zeros of g, if it is proved.
///
/// Density k serves where coordinate k depends on the other, and is per unit of that other.
pub(super) fn along_curve(chart: &Chart, g: Node, densities: [Node; 2], tolerance: f64) -> Result<Option<Sum>> {
    let densities = densities.map(|f| chart.program(&[f]));
    let on_graph = [squeezed(&densities[0], 0, 0)?, squeezed(&densities[1], 1, 0)?];
    let equation = Cut::new(chart, g);
    let cuts = Vec::from_iter(chart.cuts.iter().map(|&g| Cut::new(chart, g)));
    let cells = subdivide(&[Segment::UNIT; 2], budget::ANY, &|| {
        let mut judge = Judge {
            curve: Curve::new(&equation)?,
            cuts: cuts.iter().map(Curve::new).collect::<Result<_>>()?,
            bounds: [OnCells::new(&densities[0])?, OnCells::new(&densities[1])?],
            on_graph: [
                Gauss::new(&on_graph[0], &[1], &[], tolerance)?,
                Gauss::new(&on_graph[1], &[0], &[], tolerance)?,
            ],
            tolerance,
        };
        Ok(Box::new(move |cell| judge.verdict([cell[0], cell[1]])))
    })?;
    Ok(unless_empty(cells))
}

/// Returns the integral of a real function over the region of a chart of one coordinate, if it is proved.
pub(super) fn on_interval(chart: &Chart, f: Node, tolerance: f64) -> Result<Option<Sum>> {
    let (f, cuts) = (chart.program(&[f]), chart.program(&chart.cuts));
    let cells = subdivide(&[Segment::UNIT], budget::ANY, &|| {
        let mut cuts = OnCells::new(&cuts)?;
        let mut rule = Gauss::new(&f, &[0], &[], tolerance)?;
        Ok(Box::new(move |cell| {
            let signs = Vec::from_iter(cuts.run(cell).iter().map(Bounds::sign));
            if signs.contains(&Some(Sign::Minus)) {
                Verdict::Drop
            } else if signs.contains(&None) {
                in_doubt(cell, rule.bounds(cell), AT_AN_END * tolerance)
            } else {
                rule.inside(cell, None)
            }
        }))
    })?;
    Ok(unless_empty(cells))
}

struct Judge<'a> {
    curve: Curve<'a>,
    cuts: Vec<Curve<'a>>,
    /// Both by the coordinate that depends on the other.
    bounds: [OnCells<'a>; 2],
    on_graph: [Gauss<'a>; 2],
    tolerance: f64,
}

impl Judge<'_> {
    fn verdict(&mut self, cell: [Segment; 2]) -> Verdict<Sum> {
        let position = self.curve.position(&cell);
        if matches!(position, Position::Beside(_)) {
            return Verdict::Drop;
        }
        let Some(near) = near(&mut self.cuts, &cell) else { return Verdict::Drop };
        let Position::Across(up) = position else { return Verdict::Split(widest(&cell)) };
        if !near.is_empty() {
            return self.in_doubt(cell, up);
        }
        let strips = self.curve.strips(cell, up);
        let verdict = joined(strips.into_iter().map(|(strip, kind)| match kind {
            Strip::Beside(_) => Verdict::Drop,
            Strip::Graph(lower) if let Some(mut graph) = Graph::new(&mut self.curve, strip, up, lower) => {
                self.on_graph[up].inside(&graph.line(), Some(&mut graph))
            }
            _ => self.in_doubt(strip, up),
        }));
        // The rule knows only its own axis, but a bound on a high cell may be infinite however narrow that is.
        if matches!(verdict, Verdict::Split(_)) { Verdict::Split(widest(&cell)) } else { verdict }
    }

    /// Settles a cell in which the curve is a graph over an unknown part of the other axis.
    fn in_doubt(&mut self, cell: [Segment; 2], up: usize) -> Verdict<Sum> {
        in_doubt(&cell, self.bounds[up].run(&cell)[0] * self.on_graph[up].volume(&cell), AT_AN_END * self.tolerance)
    }
}
