//! The bisection of a box until a question is settled on every cell.
//!
//! The depth grows with the logarithm of a feature's size, so a needle costs little. The newest cells are taken first,
//! so that a point where the question cannot be settled shows soon.

use crate::program::Bounds;
use crate::{Result, budget};

/// A cell is cut at this share of a side, off every plane of symmetry.
const CUT: f64 = 0.4873;
/// Floats cannot tell a side from a point below this share of the whole, or of its distance from 0.
const FINEST: f64 = 4e-15;
/// The work of the cells that are judged together, on all threads. An allowance may be overshot by about as much.
const BATCH: usize = budget::BRIEF / 10;
/// What a cell costs beside the judge's own work.
const OVERHEAD: usize = 20;

/// The side of a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Segment {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Segment {
    pub(crate) const UNIT: Self = Self { low: 0.0, high: 1.0 };

    pub(crate) fn at(x: f64) -> Self {
        Self { low: x, high: x }
    }

    pub(crate) fn middle(&self) -> f64 {
        self.low / 2.0 + self.high / 2.0
    }

    pub(crate) fn width(&self) -> f64 {
        self.high - self.low
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::new(self.low, self.high)
    }

    /// Returns its parts between those of the points that lie inside it.
    pub(crate) fn cut_at(&self, points: impl Iterator<Item = f64>) -> Vec<Self> {
        let mut ends = Vec::from_iter(points.filter(|&x| self.low < x && x < self.high).chain([self.low, self.high]));
        ends.sort_by(f64::total_cmp);
        ends.windows(2).map(|pair| Self { low: pair[0], high: pair[1] }).collect()
    }
}

pub(crate) type Cell = Vec<Segment>;

pub(crate) fn centre(cell: &[Segment]) -> Cell {
    cell.iter().map(|x| Segment::at(x.middle())).collect()
}

/// Returns the axis with the greatest score.
pub(crate) fn best_axis(dimension: usize, score: impl Fn(usize) -> f64) -> usize {
    (0..dimension).rev().max_by(|&i, &j| score(i).total_cmp(&score(j))).unwrap_or(0)
}

pub(crate) fn widest(cell: &[Segment]) -> usize {
    best_axis(cell.len(), |k| cell[k].width())
}

pub(crate) enum Verdict<T> {
    Drop,
    Keep(T),
    /// Undecided until it is cut across this axis.
    Split(usize),
    /// No smaller cell would do better.
    Fail,
}

/// Where a subdivision ended without settling the question.
pub(crate) struct Stuck {
    pub(crate) point: Vec<f64>,
    /// Whether the work ran out, so that the point may be as good as any.
    pub(crate) is_costly: bool,
}

pub(crate) type Judge<'a, T> = Box<dyn FnMut(&[Segment]) -> Verdict<T> + 'a>;
pub(crate) type Kept<T> = Result<Vec<(Cell, T)>, Stuck>;

/// Returns the cells that are kept. Each thread starts a judge of its own, which spends from the budget.
pub(crate) fn subdivide<'a, T: Send>(
    whole: &[Segment],
    allowance: usize,
    start: &(dyn Fn() -> Result<Judge<'a, T>> + Sync),
) -> Result<Kept<T>> {
    let mut open = vec![whole.to_vec()];
    let mut kept = Vec::new();
    let mut spent = 0;
    let mut each = OVERHEAD;
    while !open.is_empty() {
        let cells = open.split_off(open.len().saturating_sub((BATCH / each).clamp(2, 512)));
        let is_parallel = cells.len() * each > BATCH / 20;
        let chunks = Vec::from_iter(cells.chunks(if is_parallel { cells.len().div_ceil(8) } else { cells.len() }));
        let judged = |cells: &&[Cell]| start().map(|mut judge| Vec::from_iter(cells.iter().map(|cell| judge(cell))));
        let (verdicts, work) = budget::counted(|| {
            budget::spend(cells.len() * OVERHEAD);
            budget::map(is_parallel, &chunks, judged).into_iter().collect::<Result<Vec<_>>>()
        })?;
        spent += work;
        each = work / cells.len();
        for (mut cell, verdict) in cells.into_iter().zip(verdicts.into_iter().flatten()) {
            let is_divisible = |k: usize| {
                cell.get(k).is_some_and(|x| x.width() > FINEST * whole[k].width().min(1.0).max(x.middle().abs()))
            };
            match verdict {
                Verdict::Drop => {}
                Verdict::Keep(found) => kept.push((cell, found)),
                Verdict::Split(k) if is_divisible(k) && spent <= allowance => {
                    let (mut other, cut) = (cell.clone(), cell[k].low + CUT * cell[k].width());
                    (cell[k].high, other[k].low) = (cut, cut);
                    open.extend([cell, other]);
                }
                _ => {
                    let is_costly = matches!(verdict, Verdict::Split(k) if is_divisible(k));
                    return Ok(Err(Stuck { point: cell.iter().map(Segment::middle).collect(), is_costly }));
                }
            }
        }
    }
    Ok(Ok(kept))
}
