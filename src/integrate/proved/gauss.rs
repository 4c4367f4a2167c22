//! Gauss's rule with a proved remainder, by Petras's method.
//!
//! If |f| ≤ M on the Bernstein ellipse ρ, the rule of n nodes errs by at most 64 M/(15 (ρ - 1) ρ^(2n - 1)) on (-1, 1).
//! The weights are positive, so the errors of a product of rules add up over its axes. Complex boxes give M, and a cell
//! on which they do not is cut. M counts only by its logarithm, so it may be far too large.

use qd::Quad;

use super::collar::{Collar, Collars, Face, Question};
use super::curve::Graph;
use super::legendre::{ERROR, ORDERS, rule};
use super::smooth::{is_bounded, live_cube, prove_smooth};
use crate::expr::Function;
use crate::integrate::region::enclosure::OnCells;
use crate::integrate::region::subdivision::{Kept, Segment, Verdict, best_axis, centre, subdivide, widest};
use crate::program::{
    Bounds, ComplexBox, ComplexBoxes, DoubleBall, Doubles, FloatBall, FloatBalls, Intervals, LANES, Lanes, Machine,
    Numbers, Program,
};
use crate::ring::Sign;
use crate::{Result, budget};

/// That of the faces of a four-dimensional box. With more axes, the cells are too many.
const MAX_DIMENSION: usize = 3;
/// By dimension, the most nodes of a cell. Smaller cells have wider ellipses, and often need fewer in all.
const MAX_NODES: [usize; MAX_DIMENSION + 1] = [1, 32, 600, 1400];
/// However small a cell is, it may take this share of the tolerance.
const LEAST_SHARE: f64 = 1e-5;

/// Bounds on an integral, and about the integral of the absolute value.
pub(super) type Sum = (Bounds, f64);

/// Returns the integral of a real function over the unit cube, if it is proved.
pub(super) fn gauss(f: &Program, tolerance: f64) -> Result<Option<Sum>> {
    let cube = live_cube(f)?;
    let axes = Vec::from_iter((0..cube.len()).filter(|&k| cube[k] == Segment::UNIT));
    if f.is_zero() || axes.len() > MAX_DIMENSION {
        return Ok(f.is_zero().then_some((Bounds::ZERO, 0.0)));
    }
    let Some(mut faces) = prove_smooth(f)? else { return Ok(None) };
    faces.retain(|face| axes.contains(&face.axis));
    let collars = if faces.is_empty() || axes.len() < 3 { Collars::new(f, &faces, Question::Integral)? } else { None };
    let Some(collars) = collars else { return Ok(None) };
    if !is_bounded(&collars, &cube, &faces)? {
        return Ok(None);
    }
    let cells = subdivide(&cube, budget::ANY, &|| {
        let (mut rule, collars) = (Gauss::new(f, &axes, &faces, tolerance)?, &collars);
        Ok(Box::new(move |cell| match collars.touched(cell) {
            Err(axis) => Verdict::Split(axis),
            Ok(Some(collar)) => rule.at_faces(collar, cell),
            Ok(None) => rule.inside(cell, None),
        }))
    })?;
    Ok(unless_empty(cells))
}

/// Returns the sum over the cells, if all are settled. That a region is empty is for another route to say.
pub(super) fn unless_empty(cells: Kept<Sum>) -> Option<Sum> {
    let sums = Vec::from_iter(cells.ok()?.into_iter().map(|cell| cell.1));
    (!sums.is_empty()).then(|| total(&sums))
}

/// Adds in pairs, which rounds least.
fn total(sums: &[Sum]) -> Sum {
    match sums {
        [] => (Bounds::ZERO, 0.0),
        [only] => *only,
        _ => {
            let (a, b) = (total(&sums[..sums.len() / 2]), total(&sums[sums.len() / 2..]));
            (a.0 + b.0, a.1 + b.1)
        }
    }
}

/// Returns the verdict on a cell from those on its parts. It ends with the first that is not settled.
pub(super) fn joined(parts: impl Iterator<Item = Verdict<Sum>>) -> Verdict<Sum> {
    let mut sums = Vec::new();
    for part in parts {
        match part {
            Verdict::Keep(sum) => sums.push(sum),
            Verdict::Drop => {}
            unsettled => return unsettled,
        }
    }
    if sums.is_empty() { Verdict::Drop } else { Verdict::Keep(total(&sums)) }
}

/// Settles a cell of which any part may count, given bounds on the integral over all of it, if those are close enough.
pub(super) fn in_doubt(cell: &[Segment], whole: Bounds, allowance: f64) -> Verdict<Sum> {
    let sum = whole * Bounds::new(0.0, 1.0);
    if sum.radius() <= allowance { Verdict::Keep((sum, 0.0)) } else { Verdict::Split(widest(cell)) }
}

pub(super) struct Gauss<'a> {
    f: &'a Program,
    /// The axes that it depends on, and the faces on which it is singular.
    axes: &'a [usize],
    faces: &'a [Face],
    tolerance: f64,
    intervals: OnCells<'a>,
    boxes: Machine<'a, ComplexBoxes>,
    floats: Machine<'a, FloatBalls>,
}

fn length(x: &Segment) -> Bounds {
    Bounds::from(x.high) - x.low.into()
}

impl<'a> Gauss<'a> {
    pub(super) fn new(f: &'a Program, axes: &'a [usize], faces: &'a [Face], tolerance: f64) -> Result<Self> {
        let (boxes, floats) = (f.start(ComplexBoxes)?, f.start(FloatBalls)?);
        Ok(Self { f, axes, faces, tolerance: tolerance.max(1e-15) / 4.0, intervals: OnCells::new(f)?, boxes, floats })
    }

    pub(super) fn volume(&self, cell: &[Segment]) -> Bounds {
        self.axes.iter().fold(Bounds::ONE, |volume, &k| volume * length(&cell[k]))
    }

    /// Returns the bounds on the integral over a cell that intervals give with no rule.
    pub(super) fn bounds(&mut self, cell: &[Segment]) -> Bounds {
        self.intervals.run(cell)[0] * self.volume(cell)
    }

    /// Returns the error that a cell may have, if the integral over it has this size.
    pub(super) fn allowance(&self, cell: &[Segment], size: f64) -> f64 {
        self.tolerance * self.volume(cell).low().max(LEAST_SHARE).max(size)
    }

    /// The integral of t^v up to δ is δ^(v + 1)/(v + 1), and the other factor has bounds.
    fn at_faces(&self, collar: &Collar, cell: &[Segment]) -> Verdict<Sum> {
        let factor = collar.bounds(cell, false);
        let side = |k: usize| match collar.orders.iter().find(|order| order.0.axis == k) {
            Some((_, order)) => {
                let rise = Bounds::around(order.to_f64(), 1e-15 * order.to_f64().abs()) + Bounds::ONE;
                (length(&cell[k]).apply(Function::Log) * rise).apply(Function::Exp) * rise.reciprocal()
            }
            None => length(&cell[k]),
        };
        match self.axes.iter().fold(factor, |product, &k| product * side(k)) {
            sum if sum.radius() <= self.allowance(cell, 0.0) => Verdict::Keep((sum, sum.nearest())),
            sum if sum.is_finite() => {
                let faces = Vec::from_iter(collar.orders.iter().map(|order| order.0.axis));
                Verdict::Split(faces[best_axis(faces.len(), |k| side(faces[k]).high())])
            }
            _ => Verdict::Split(collar.axis(cell, Bounds::is_finite)),
        }
    }

    /// Returns bounds on |f| where one coordinate is in the rectangle around its ellipse, if f is analytic there.
    fn on_ellipse(&mut self, cell: &[Segment], axis: usize, rho: f64, graph: Option<&mut Graph>) -> Option<Bounds> {
        budget::spend(5 * self.f.cost() + 50);
        let (half, reach) = (length(&cell[axis]) * 0.5.into(), |x: f64| Bounds::new(-x, x));
        let re = Bounds::from(cell[axis].low) + half + half * reach((rho + 1.0 / rho) / 2.0);
        self.boxes.variables().iter_mut().zip(cell).for_each(|(variable, x)| *variable = Some(x.bounds().into()));
        let rectangle = ComplexBox::new(re, half * reach((rho - 1.0 / rho) / 2.0));
        self.boxes.variables()[axis] = Some(rectangle);
        if let Some(graph) = graph.filter(|graph| graph.along() == axis) {
            self.boxes.variables()[cell.len() - 1] = Some(graph.on_rectangle(rectangle)?);
        }
        self.boxes.run();
        self.boxes.output(0).map(|z| z.size()).filter(Bounds::is_finite)
    }

    /// Returns the position of the lowest order whose error on an axis is within the allowance, and that error.
    fn order(
        &mut self,
        cell: &[Segment],
        axis: usize,
        allowance: f64,
        mut graph: Option<&mut Graph>,
    ) -> Option<(usize, f64)> {
        let (volume, mut best) = (self.volume(cell), None::<(usize, f64)>);
        // Powers of 2 make the axes of the ellipse exact.
        for rho in [2.0, 4.0, 8.0, 32.0, 256.0] {
            let Some(most) = self.on_ellipse(cell, axis, rho, graph.as_deref_mut()) else { break };
            let scale = most * volume * Bounds::from(15.0 * (rho - 1.0)).reciprocal() * 32.0.into();
            let errors = ORDERS.iter().map(|&n| (scale * rho.powi(1 - 2 * n as i32).into()).high());
            match errors.enumerate().find(|error| error.1 <= allowance) {
                Some(found) if best.is_none_or(|best| found.0 < best.0) => best = Some(found),
                _ if best.is_some() => break,
                _ => {}
            }
        }
        best
    }

    /// Settles a cell that touches no singular face. If there is a graph, the last variable is its height.
    pub(super) fn inside(&mut self, cell: &[Segment], mut graph: Option<&mut Graph>) -> Verdict<Sum> {
        let whole = self.bounds(cell);
        let centre = self.intervals.run(&centre(cell))[0] * self.volume(cell);
        if whole.radius() <= self.allowance(cell, 0.0) / 100.0 {
            return Verdict::Keep((whole, whole.nearest()));
        }
        let allowance = self.allowance(cell, centre.nearest().min(1e300) / 4.0) / (self.axes.len() + 1) as f64;
        let orders = Vec::from_iter(self.axes.iter().map(|&k| self.order(cell, k, allowance, graph.as_deref_mut())));
        let counts = Vec::from_iter(orders.iter().map(|order| order.map_or(1000, |order| ORDERS[order.0])));
        if counts.iter().product::<usize>() > MAX_NODES[self.axes.len()] {
            // Near a singular face, what counts is the width beside the distance from it.
            let room = |k: usize| {
                self.faces.iter().filter(|face| face.axis == k).map(|face| face.distances(cell).low).fold(1.0, f64::min)
            };
            let score = |j: usize| counts[j] as f64 + (cell[self.axes[j]].width() / room(self.axes[j])).min(1.0);
            return Verdict::Split(self.axes[best_axis(counts.len(), score)]);
        }
        let (orders, errors): (Vec<usize>, Vec<f64>) = orders.into_iter().flatten().unzip();
        let (sum, size) = self.sum(cell, &orders, allowance, graph);
        let sum = errors.iter().fold(sum, |sum, &error| sum + Bounds::around(0.0, error));
        if sum.farthest().is_finite() { Verdict::Keep((sum, size)) } else { Verdict::Fail }
    }

    /// Returns the sum of a product of rules. Values whose rounding is beyond the allowance are computed again.
    fn sum(&mut self, cell: &[Segment], orders: &[usize], allowance: f64, graph: Option<&mut Graph>) -> Sum {
        let exact = |x: f64| DoubleBall::new(Quad::from_f64(x), 0.0);
        let node = |x: &Segment, &[t, weight]: &[Quad; 2]| {
            let (t, [low, high]) = (DoubleBall::new(t, ERROR), [x.low, x.high].map(|end| exact(end / 2.0)));
            let terms = [
                (Sign::Plus, &low, &exact(1.0)),
                (Sign::Plus, &high, &exact(1.0)),
                (Sign::Plus, &high, &t),
                (Sign::Minus, &low, &t),
            ];
            (
                Doubles.sum_of_products(terms.into_iter()),
                DoubleBall::new(weight, ERROR).bounds() * length(x) * 0.5.into(),
            )
        };
        let mut nodes = Vec::from_iter(cell.iter().map(|x| vec![(exact(x.low), Bounds::ONE)]));
        for (&k, &order) in self.axes.iter().zip(orders) {
            nodes[k] = rule(order).iter().map(|pair| node(&cell[k], pair)).collect();
        }
        let count: usize = nodes.iter().map(Vec::len).product();
        // Each variable goes through its nodes with a stride. The height of a graph keeps step with its axis.
        let mut strides = Vec::from_iter((0..nodes.len()).map(|k| nodes[..k].iter().map(Vec::len).product::<usize>()));
        if let Some(graph) = graph {
            let (along, last) = (graph.along(), cell.len() - 1);
            let heights = nodes[along].iter().map(|(x, _)| graph.at(x.bounds()));
            let as_node =
                |height: Bounds| (DoubleBall::new(Quad::from_f64(height.middle()), height.radius()), Bounds::ONE);
            nodes[last] = heights.map(as_node).collect();
            strides[last] = strides[along];
        }
        let point =
            |index: usize| nodes.iter().zip(&strides).map(move |(axis, stride)| &axis[index / stride % axis.len()]);
        budget::spend(count.next_multiple_of(LANES) * (self.f.cost() + 100) / 20);
        let (mut terms, mut doubles) = (Vec::with_capacity(count), None);
        for first in (0..count).step_by(LANES) {
            let mut rows = vec![[Lanes([0.0; LANES]); 2]; cell.len()];
            for lane in 0..LANES {
                for (row, (x, _)) in rows.iter_mut().zip(point((first + lane) % count)) {
                    (row[0].0[lane], row[1].0[lane]) = (x.middle.0, x.middle.1.abs() + x.radius);
                }
            }
            for (variable, [middle, radius]) in self.floats.variables().iter_mut().zip(rows) {
                *variable = FloatBall::new(middle, 0.0, |lane| radius.0[lane]);
            }
            self.floats.run();
            for (lane, index) in (first..count.min(first + LANES)).enumerate() {
                let (ball, weight) = (self.floats.output(0), point(index).fold(Bounds::ONE, |all, x| all * x.1));
                let mut term = Bounds::around(ball.middle.0[lane], ball.radius.0[lane]) * weight;
                if !term.is_finite() {
                    budget::spend(self.f.cost());
                    let point = Vec::from_iter(point(index).map(|x| x.0.bounds()));
                    term = self.f.evaluate(Intervals, &point).map_or(term, |values| values[0] * weight);
                } else if term.radius() > (allowance / count as f64).max(1e-14 * term.nearest())
                    && let Ok(doubles) = doubles.get_or_insert_with(|| self.f.start(Doubles))
                {
                    budget::spend(self.f.cost_on_doubles() / 20);
                    doubles.variables().iter_mut().zip(point(index)).for_each(|(variable, x)| *variable = x.0);
                    doubles.run();
                    term = term.meet(doubles.output(0).bounds() * weight);
                }
                terms.push((term, term.nearest()));
            }
        }
        total(&terms)
    }
}
