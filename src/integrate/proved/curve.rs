//! The zeros of a cut in a cell of the plane, as the graph of an analytic function.

use super::conditions::{Condition, Smoothness, conditions};
use super::smooth::changes;
use crate::integrate::region::chart::Chart;
use crate::integrate::region::enclosure::OnCells;
use crate::integrate::region::subdivision::{Segment, best_axis, centre};
use crate::program::{Bounds, ComplexBox, ComplexBoxes, Machine, Node, Program, Recorder};
use crate::ring::{Ring, Sign};
use crate::{Result, budget};

/// Newton's method ends with a step that leaves more than this share of its interval.
const SETTLED: f64 = 0.7;

/// The programs of a function g on the unit square, which is positive in the region.
pub(super) struct Cut {
    value: Program,
    /// Its two slopes, its value, and then what keeps it analytic.
    jet: Program,
    conditions: Vec<Condition>,
}

/// What intervals tell of a cut on a cell.
pub(super) enum Position {
    /// It has this sign throughout.
    Beside(Sign),
    /// It is analytic, and monotone along this axis.
    Across(usize),
    Unknown,
}

/// What a cut does in a strip of a cell.
#[derive(Clone, Copy)]
pub(super) enum Strip {
    Beside(Sign),
    /// It is a [`Graph`], and has this sign on the lower side.
    Graph(Sign),
    /// It enters or leaves the cell there.
    Unknown,
}

/// Where a cut may vanish on a line.
enum Zeros {
    None,
    Within(Segment),
    Unknown,
}

impl Cut {
    pub(super) fn new(chart: &Chart, g: Node) -> Self {
        let conditions = conditions(&chart.recorder, &[g], Smoothness::Analytic);
        let slopes = chart.variables.iter().map(|&u| chart.recorder.derivative(g, u));
        let jet = Vec::from_iter(slopes.chain([g]).chain(conditions.iter().map(|condition| condition.node)));
        Self { value: chart.program(&[g]), jet: chart.program(&jet), conditions }
    }
}

/// A cut, ready to run on cells.
pub(super) struct Curve<'a> {
    cut: &'a Cut,
    value: OnCells<'a>,
    jet: OnCells<'a>,
}

impl<'a> Curve<'a> {
    pub(super) fn new(cut: &'a Cut) -> Result<Self> {
        Ok(Self { cut, value: OnCells::new(&cut.value)?, jet: OnCells::new(&cut.jet)? })
    }

    fn sign(&mut self, cell: &[Segment]) -> Option<Sign> {
        self.value.run(cell)[0].sign()
    }

    pub(super) fn position(&mut self, cell: &[Segment]) -> Position {
        if let Some(sign) = self.sign(cell) {
            return Position::Beside(sign);
        }
        let jet = self.jet.run(cell);
        let (slopes, ranges) = (&jet[..2], &jet[3..]);
        let is_analytic = self.cut.conditions.iter().zip(ranges).all(|(condition, bounds)| condition.holds(bounds));
        if !is_analytic || !slopes.iter().all(Bounds::is_finite) {
            return Position::Unknown;
        }
        let at_centre = self.value.run(&centre(cell))[0];
        let steepest = best_axis(2, |k| slopes[k].nearest() * cell[k].width());
        match changes(cell, slopes).into_iter().fold(at_centre, |sum, change| sum + change).sign() {
            Some(sign) => Position::Beside(sign),
            None if slopes[steepest].sign().is_some() => Position::Across(steepest),
            None => Position::Unknown,
        }
    }

    /// Cuts a cell where the curve meets its lower and its upper side. It must be monotone along the axis `up` there.
    pub(super) fn strips(&mut self, cell: [Segment; 2], up: usize) -> Vec<([Segment; 2], Strip)> {
        let along = 1 - up;
        let sides =
            |cell: [Segment; 2]| [cell[up].low, cell[up].high].map(|level| with_side(cell, up, Segment::at(level)));
        let mut ends = Vec::new();
        for side in sides(cell) {
            match self.zeros(side, along) {
                Zeros::None => {}
                Zeros::Within(end) => ends.push(end),
                Zeros::Unknown => return vec![(cell, Strip::Unknown)],
            }
        }
        let mut strips = Vec::new();
        for range in cell[along].cut_at(ends.iter().flat_map(|end| [end.low, end.high])) {
            let strip = with_side(cell, along, range);
            let kind = match sides(strip).map(|side| self.sign(&centre(&side))) {
                _ if ends.iter().any(|end| end.low <= range.low && range.high <= end.high) => Strip::Unknown,
                [Some(lower), Some(upper)] if lower == upper => Strip::Beside(lower),
                [Some(lower), Some(_)] => Strip::Graph(lower),
                _ => Strip::Unknown,
            };
            strips.push((strip, kind));
        }
        strips
    }

    /// Encloses its zeros along one axis of a thin cell, by Newton's method on intervals. It must be analytic there.
    fn zeros(&mut self, mut line: [Segment; 2], axis: usize) -> Zeros {
        if self.sign(&line).is_some() {
            return Zeros::None;
        }
        loop {
            let range = line[axis];
            let slope = self.jet.run(&line)[axis];
            if slope.sign().is_none() {
                return Zeros::Unknown;
            }
            line[axis] = Segment::at(range.middle());
            let step = Bounds::from(range.middle()) - self.value.run(&line)[0] * slope.reciprocal();
            if step.high() < range.low || step.low() > range.high {
                return Zeros::None;
            }
            line[axis] = Segment { low: step.low().max(range.low), high: step.high().min(range.high) };
            if line[axis].width() >= SETTLED * range.width() {
                return Zeros::Within(line[axis]);
            }
        }
    }
}

fn with_side(mut cell: [Segment; 2], axis: usize, side: Segment) -> [Segment; 2] {
    cell[axis] = side;
    cell
}

/// Returns the cuts that may vanish on a cell, each with its number, or `None` if one is negative there.
pub(super) fn near(curves: &mut [Curve], cell: &[Segment]) -> Option<Vec<(usize, Position)>> {
    let mut near = Vec::new();
    for (k, curve) in curves.iter_mut().enumerate() {
        match curve.position(cell) {
            Position::Beside(Sign::Minus) => return None,
            Position::Beside(Sign::Plus) => {}
            position => near.push((k, position)),
        }
    }
    Some(near)
}

/// Returns a function of the two coordinates in four variables: one coordinate y is moved to b + h (y - b).
///
/// The further variables are the base b and the height h of a [`Graph`]. The function is multiplied by hᵏ.
pub(super) fn squeezed(f: &Program, up: usize, k: u32) -> Result<Program> {
    let ring = Recorder::new(&["u", "v", "base", "height"]);
    let mut point = ring.coordinates()[..2].to_vec();
    let (base, height) = (ring.coordinates()[2], ring.coordinates()[3]);
    point[up] = ring.add(&base, &ring.mul(&height, &ring.sub(&point[up], &base)));
    let value = ring.mul(&ring.pow(&height, k), &f.evaluate(&ring, &point)?[0]);
    Ok(Program::new(&ring, ring.coordinates(), &[value]))
}

/// A curve that runs through a cell from one side to the opposite one, and meets the other two sides nowhere.
///
/// Its height is measured from one of those two, the base, as a share of the cell.
pub(super) struct Graph<'a, 'b> {
    curve: &'b mut Curve<'a>,
    cell: [Segment; 2],
    /// The axis of its height.
    up: usize,
    base: f64,
    top: f64,
    boxes: Machine<'a, ComplexBoxes>,
    /// A float near the curve in the middle of the cell, with the value and about the upward slope of the cut there.
    centre: f64,
    residual: Bounds,
    slope: f64,
}

impl<'a, 'b> Graph<'a, 'b> {
    /// Takes a [strip](Strip::Graph), with the sign of the cut on its lower side. The base is where that is positive.
    pub(super) fn new(curve: &'b mut Curve<'a>, cell: [Segment; 2], up: usize, lower: Sign) -> Option<Self> {
        let Segment { low, high } = cell[up];
        let (base, top) = if lower == Sign::Plus { (low, high) } else { (high, low) };
        let mut point = cell;
        point[1 - up] = Segment::at(cell[1 - up].middle());
        let Zeros::Within(root) = curve.zeros(point, up) else { return None };
        point[up] = Segment::at(root.middle());
        Some(Self {
            cell,
            up,
            base,
            top,
            boxes: curve.cut.jet.start(ComplexBoxes).ok()?,
            centre: root.middle(),
            residual: curve.value.run(&point)[0],
            slope: curve.jet.run(&point)[up].middle(),
            curve,
        })
    }

    /// Returns the axis along which it runs.
    pub(super) fn along(&self) -> usize {
        1 - self.up
    }

    /// Returns the ranges of the variables of a [`squeezed`] function for the region between the base and the curve.
    pub(super) fn area(&self) -> [Segment; 4] {
        [self.cell[0], self.cell[1], Segment::at(self.base), Segment::UNIT]
    }

    /// Returns the same for the curve itself.
    pub(super) fn line(&self) -> [Segment; 4] {
        let mut ranges = self.area();
        ranges[self.up] = Segment::at(self.top);
        ranges
    }

    /// Returns the height of the cell, which is negative if the base is its upper side.
    fn height(&self) -> Bounds {
        Bounds::from(self.top) - self.base.into()
    }

    fn share(&self, position: Bounds) -> Bounds {
        (position - self.base.into()) * self.height().reciprocal()
    }

    /// Returns its height above a point.
    pub(super) fn at(&mut self, x: Bounds) -> Bounds {
        let mut line = self.cell;
        let range = self.cell[self.along()];
        line[self.along()] = Segment { low: x.low().max(range.low), high: x.high().min(range.high) };
        match self.curve.zeros(line, self.up) {
            Zeros::Within(root) => self.share(root.bounds()),
            _ => Bounds::new(0.0, 1.0),
        }
    }

    /// Returns bounds on the analytic continuation of its height to a rectangle around the cell, if there is one.
    ///
    /// Let |g(x, y₀)| ≤ |c| r/2 and |∂g/∂y - c| ≤ |c|/2 for x in the rectangle and |y - y₀| ≤ r. Then y ↦ y - g/c contracts
    /// that disc, so by Banach it has one fixed point, which is analytic in x. For a real x that is the zero in the cell,
    /// since g is monotone both across the cell and across the disc, which overlap.
    pub(super) fn on_rectangle(&mut self, x: ComplexBox) -> Option<ComplexBox> {
        let (along, c) = (self.along(), Bounds::from(self.slope).sizes());
        let reach = x.minus(self.cell[along].middle()).size();
        let tilt = self.slopes(x, Bounds::from(self.centre).into())?[along].size();
        let radius = ((self.residual.sizes() + tilt * reach) * c.reciprocal() * 2.0.into()).high();
        let disc =
            |centre: Bounds, radius: Bounds| ComplexBox::new(centre + radius.either_sign(), radius.either_sign());
        let slope = self.slopes(x, disc(self.centre.into(), radius.into()))?[self.up];
        let contracts = radius.is_finite() && slope.minus(self.slope).size().high() < 0.49 * c.low();
        contracts.then(|| disc(self.share(self.centre.into()), Bounds::from(radius) * self.height().reciprocal()))
    }

    /// Returns the slopes of the cut on a complex box, if it is analytic there.
    fn slopes(&mut self, x: ComplexBox, y: ComplexBox) -> Option<[ComplexBox; 2]> {
        budget::spend(5 * self.curve.cut.jet.cost());
        self.boxes.variables()[1 - self.up] = Some(x);
        self.boxes.variables()[self.up] = Some(y);
        self.boxes.run();
        // A step has the slope 0, so the value is asked too.
        self.boxes.output(2).and(Some([(*self.boxes.output(0))?, (*self.boxes.output(1))?]))
    }
}
