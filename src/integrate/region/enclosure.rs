//! The box of floats around a region, in the region's own coordinates.

use std::f64::consts::PI;

use super::Region;
use super::subdivision::{Cell, Judge, Kept, Segment, Verdict, subdivide, widest};
use crate::program::{Bounds, Intervals, Machine, Program, Recorder};
use crate::{Expr, Result, budget};

/// How far an infinite range is searched.
const FAR: f64 = 1e6;

/// A program that runs on the cells of a subdivision, and counts its work.
pub(crate) struct OnCells<'a> {
    machine: Machine<'a, Intervals>,
    outputs: Vec<Bounds>,
    cost: usize,
}

impl<'a> OnCells<'a> {
    pub(crate) fn new(program: &'a Program) -> Result<Self> {
        let outputs = vec![Bounds::ZERO; program.output_count()];
        Ok(Self { machine: program.start(Intervals)?, outputs, cost: program.cost() })
    }

    /// Returns the outputs on a cell. Any further variables lie between 0 and 1.
    pub(crate) fn run(&mut self, cell: &[Segment]) -> &[Bounds] {
        budget::spend(self.cost);
        let values = cell.iter().chain(std::iter::repeat(&Segment::UNIT));
        self.machine.variables().iter_mut().zip(values).for_each(|(variable, x)| *variable = x.bounds());
        self.machine.run();
        self.outputs.iter_mut().enumerate().for_each(|(k, output)| *output = *self.machine.output(k));
        &self.outputs
    }
}

#[derive(Debug, PartialEq)]
pub(crate) enum CommonZero {
    /// It is proved that there is none.
    Excluded,
    /// No float tells the functions from 0 at this place.
    Near(String),
    Unknown,
}

pub(crate) struct Enclosure {
    names: Vec<String>,
    ranges: Vec<Segment>,
    /// What is positive in the region.
    cuts: Program,
}

impl Enclosure {
    pub(crate) fn new(region: &Region) -> Result<Self> {
        let (ring, mut ranges, mut cuts) = (Recorder::new(&region.names()), Vec::new(), region.cuts.clone());
        for (k, x) in region.intervals.iter().enumerate() {
            let mut end = |e: &Expr, side: i32| {
                if e.is_infinite() {
                    return Ok(Bounds::all());
                } else if !e.symbols().is_empty() {
                    cuts.push(side * (e - Expr::symbol(&x.name)));
                }
                let program = Program::new(&ring, &ring.coordinates()[..k], &ring.record(std::slice::from_ref(e))?);
                program.evaluate(Intervals, &Vec::from_iter(ranges.iter().map(Segment::bounds))).map(|bounds| bounds[0])
            };
            let range = Segment { low: end(&x.low, -1)?.low(), high: end(&x.high, 1)?.high() };
            ranges.push(range);
        }
        let cuts = Program::new(&ring, ring.coordinates(), &ring.record(&cuts)?);
        Ok(Self { names: region.names().into_iter().map(String::from).collect(), ranges, cuts })
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    pub(crate) fn dimension(&self) -> usize {
        self.names.len()
    }

    pub(crate) fn is_bounded(&self) -> bool {
        self.ranges.iter().all(|x| x.width().is_finite())
    }

    /// Returns the coordinate at this fraction of its range, and its slope by the fraction.
    pub(crate) fn place(&self, axis: usize, u: f64) -> (f64, f64) {
        let x = self.ranges[axis];
        if x.width().is_finite() {
            return (x.low + u * x.width(), x.width());
        }
        let [start, end] = [x.low, x.high].map(f64::atan);
        let value = (start + u * (end - start)).clamp(-PI / 2.0, PI / 2.0).tan();
        (value, (end - start) * (1.0 + value * value))
    }

    /// The inverse of [`place`](Self::place).
    pub(crate) fn fraction(&self, axis: usize, value: f64) -> f64 {
        let x = self.ranges[axis];
        let [value, start, end] = [value, x.low, x.high].map(|t| if x.width().is_finite() { t } else { t.atan() });
        (value - start) / (end - start)
    }

    /// Returns how far the box reaches from the origin.
    pub(crate) fn radius(&self) -> f64 {
        self.ranges.iter().map(|x| x.bounds().farthest()).fold(0.0, f64::hypot)
    }

    /// Returns the share of the unit cube that a cell takes.
    pub(crate) fn share(&self, cell: &[Segment]) -> f64 {
        cell.iter().enumerate().map(|(k, x)| self.fraction(k, x.high) - self.fraction(k, x.low)).product()
    }

    /// Returns for each point of the box whether it is in the region.
    pub(crate) fn contains(&self, points: &[f64]) -> Result<Vec<bool>> {
        Ok(match self.cuts.output_count() {
            0 => vec![true; points.len() / self.dimension()],
            count => self.cuts.at_points(points)?.chunks(count).map(|cuts| cuts.iter().all(|&x| x > 0.0)).collect(),
        })
    }

    pub(crate) fn describe(&self, point: &[f64]) -> String {
        let coordinate = |(name, x): (&String, &f64)| format!("{name} = {}", (x * 1e4).round() / 1e4 + 0.0);
        Vec::from_iter(self.names.iter().zip(point).map(coordinate)).join(", ")
    }

    /// Returns what intervals tell within some work of a point where all the functions vanish, on the faces too.
    pub(crate) fn common_zero(&self, functions: &[Expr], allowance: usize) -> Result<CommonZero> {
        let ring = Recorder::new(&self.names());
        let program = ring.in_parts(&ring.record(functions)?)?;
        let excludes = |values: &[Bounds]| values.iter().any(|x| x.sign().is_some());
        let cells = self.cover::<()>(allowance, &|| {
            let mut values = OnCells::new(&program)?;
            Ok(Box::new(move |cell| match excludes(values.run(cell)) {
                true => Verdict::Drop,
                false => Verdict::Split(widest(cell)),
            }))
        })?;
        if let Err(stuck) = cells {
            return Ok(if stuck.is_costly {
                CommonZero::Unknown
            } else {
                CommonZero::Near(self.describe(&stuck.point))
            });
        }
        let mut values = OnCells::new(&program)?;
        let mut cuts = OnCells::new(&self.cuts)?;
        let is_clear = |cell: &Cell| excludes(values.run(cell)) || cuts.run(cell).iter().any(|cut| cut.high() < 0.0);
        Ok(if self.beyond_search().iter().all(is_clear) { CommonZero::Excluded } else { CommonZero::Unknown })
    }

    /// Returns the box that is searched. It ends far out on an infinite range.
    fn searched(&self) -> Cell {
        let finite = |x: &Segment| match x.width().is_finite() {
            true => *x,
            false => Segment { low: x.low.max(x.high.min(0.0) - FAR), high: x.high.min(x.low.max(0.0) + FAR) },
        };
        self.ranges.iter().map(finite).collect()
    }

    /// Returns infinite cells that cover the rest.
    fn beyond_search(&self) -> Vec<Cell> {
        let mut cells = Vec::new();
        for (k, (whole, searched)) in self.ranges.iter().zip(self.searched()).enumerate() {
            for (low, high) in [(whole.low, searched.low), (searched.high, whole.high)] {
                if low < high {
                    let mut cell = self.ranges.clone();
                    cell[k] = Segment { low, high };
                    cells.push(cell);
                }
            }
        }
        cells
    }

    /// Returns the cells that the judge keeps, among those that may meet the region.
    ///
    /// They cover it only if it [is bounded](Self::is_bounded).
    pub(crate) fn cover<'a, T: Send + 'a>(
        &'a self,
        allowance: usize,
        start: &(dyn Fn() -> Result<Judge<'a, T>> + Sync),
    ) -> Result<Kept<T>> {
        budget::stage("covering by boxes");
        subdivide(&self.searched(), allowance, &|| {
            let (mut cuts, mut judge) = (OnCells::new(&self.cuts)?, start()?);
            Ok(Box::new(move |cell| match cuts.run(cell).iter().any(|cut| cut.high() < 0.0) {
                true => Verdict::Drop,
                false => judge(cell),
            }))
        })
    }
}
