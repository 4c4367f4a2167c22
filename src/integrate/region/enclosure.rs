//! The box of floats around a region, and its subdivision until bounds settle a question on every cell.

use std::f64::consts::PI;

use super::Region;
use crate::program::{Bounds, Intervals, Program, Recorder};
use crate::{Expr, Result, budget};

/// How far an infinite range is searched.
const FAR: f64 = 1e6;
/// A cell is cut here, off every plane of symmetry.
const CUT: f64 = 0.4873;
/// The most cells that may be open at once, and the most operations for them.
const MAX_CELLS: usize = 1_500_000;
const MAX_WORK: usize = 20_000_000_000;

pub(crate) enum Verdict<T> {
    Drop,
    Keep(T),
    /// Undecided. If that stays so, the cell with the least number is named as the culprit.
    Split(f64),
}

pub(crate) type Cell = Vec<Bounds>;

/// Decides from a cell, the outputs of a program on it, and those at its centre.
type Judge<'a, T> = dyn Fn(&[Bounds], &[Bounds], &[Bounds]) -> Verdict<T> + Sync + 'a;

pub(crate) struct Enclosure {
    names: Vec<String>,
    ranges: Vec<Bounds>,
    /// What is positive in the region.
    cuts: Program,
}

impl Enclosure {
    pub(crate) fn new(region: &Region) -> Result<Self> {
        let (ring, mut ranges, mut cuts) = (Recorder::new(&region.names()), Vec::new(), region.cuts.clone());
        for (k, x) in region.intervals.iter().enumerate() {
            let mut end = |e: &Expr, side: i32| {
                if e.is_infinite() {
                    let far = f64::from(side) * f64::INFINITY;
                    return Ok(Bounds { low: far, high: far });
                } else if !e.symbols().is_empty() {
                    cuts.push(side * (e - Expr::symbol(&x.name)));
                }
                let program = Program::new(&ring, &ring.coordinates()[..k], &ring.record(std::slice::from_ref(e))?);
                program.evaluate(Intervals, &ranges).map(|bounds| bounds[0])
            };
            let range = Bounds { low: end(&x.low, -1)?.low, high: end(&x.high, 1)?.high };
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

    /// Returns the share of the unit cube that a cell takes.
    pub(crate) fn share(&self, cell: &[Bounds]) -> f64 {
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

    /// Returns the cells that the judge keeps, or else in words a place where it never decides.
    ///
    /// `cost` is the judge's own work on a cell.
    pub(crate) fn cover<T: Send>(
        &self,
        program: &Program,
        cost: usize,
        judge: &Judge<T>,
    ) -> Result<Result<Vec<(Cell, T)>, String>> {
        budget::stage("covering by boxes");
        let centre = |cell: &Cell| Vec::from_iter(cell.iter().map(Bounds::middle));
        let verdicts = |cells: &&[Cell]| {
            budget::checkpoint();
            let (mut machine, mut cuts) = (program.start(Intervals)?, self.cuts.start(Intervals)?);
            let mut outputs = |cell: &[Bounds]| {
                machine.variables().copy_from_slice(cell);
                machine.run();
                Vec::from_iter((0..program.output_count()).map(|k| *machine.output(k)))
            };
            let verdict = |cell: &Cell| {
                cuts.variables().copy_from_slice(cell);
                cuts.run();
                if (0..self.cuts.output_count()).any(|k| cuts.output(k).high < 0.0) {
                    return Verdict::Drop;
                }
                let point = Vec::from_iter(centre(cell).into_iter().map(|x| Bounds { low: x, high: x }));
                judge(cell, &outputs(cell), &outputs(&point))
            };
            Ok(Vec::from_iter(cells.iter().map(verdict)))
        };
        let whole = Vec::from_iter(self.ranges.iter().map(|x| match x.width().is_finite() {
            true => *x,
            false => Bounds { low: x.low.max(x.high.min(0.0) - FAR), high: x.high.min(x.low.max(0.0) + FAR) },
        }));
        let finest = 1e-10 * whole.iter().map(Bounds::width).fold(1.0, f64::min);
        let (mut open, mut kept, mut work) = (vec![whole], Vec::new(), 0);
        while !open.is_empty() {
            work += open.len() * (cost + 40 * program.cost());
            let all = budget::map(true, &Vec::from_iter(open.chunks(512)), verdicts)
                .into_iter()
                .collect::<Result<Vec<_>>>()?;
            let (mut worst, mut is_too_fine) = ((f64::INFINITY, centre(&open[0])), false);
            for (mut cell, verdict) in std::mem::take(&mut open).into_iter().zip(all.into_iter().flatten()) {
                match verdict {
                    Verdict::Drop => {}
                    Verdict::Keep(found) => kept.push((cell, found)),
                    Verdict::Split(grade) => {
                        worst = if grade < worst.0 { (grade, centre(&cell)) } else { worst };
                        let axis =
                            (0..cell.len()).max_by(|&i, &j| cell[i].width().total_cmp(&cell[j].width())).unwrap_or(0);
                        let (x, mut other) = (cell[axis], cell.clone());
                        is_too_fine |= x.width() < finest.max(1e-13 * x.farthest());
                        (cell[axis].high, other[axis].low) = (x.low + CUT * x.width(), x.low + CUT * x.width());
                        open.extend([cell, other]);
                    }
                }
            }
            if is_too_fine || !open.is_empty() && (open.len() + kept.len() > MAX_CELLS || work > MAX_WORK) {
                return Ok(Err(self.describe(&worst.1)));
            }
        }
        Ok(Ok(kept))
    }
}
