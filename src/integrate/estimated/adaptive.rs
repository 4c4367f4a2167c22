//! Cells that are cut where the error is: the way to peaks, singular points and edges in low dimension.

use std::sync::Arc;

use super::cell::Cell;
use super::cube::Cube;
use super::goal::{Estimate, FAINT, Goal, Outcome};
use super::rule::Rule;
use super::span::{Point, Scale, Span, volume};
use super::survey::Survey;
use crate::{Result, budget};

/// Coefficients that decay more slowly than this come from a singularity.
const ROUGH: f64 = 0.03;
/// The rounding of a cell may be this share of the error of the cell that it was cut from.
const LOOSE: f64 = 1e-5;
/// The share of the size that may be left as an error: in up to two dimensions, and in more, where the work runs out sooner.
const DOUBT: [f64; 2] = [0.01, 0.1];
const MAX_CELLS: usize = 200_000;

struct Part<'a> {
    cell: Cell<'a>,
    /// The error that more cells can remove, and the axis that has most of it.
    error: f64,
    axis: usize,
    /// Whether it cannot be cut any more.
    is_final: bool,
}

impl<'a> Part<'a> {
    fn new(cell: Cell<'a>) -> Self {
        // Beyond two axes the full margin would cost too many cells.
        let least = if cell.spans.len() > 2 { 1.0 } else { FAINT };
        let of_axis = |k: usize| {
            let tail = &cell.tails[k];
            let factor = (100.0 * tail.decay * tail.decay).clamp(least, 10.0);
            tail.beyond + tail.size * if cell.unseen.is_singular() { 3.0 * factor.max(5.0) } else { factor }
        };
        let worst = (0..cell.spans.len()).max_by(|&i, &j| of_axis(i).total_cmp(&of_axis(j))).unwrap_or(0);
        let (seen, unseen) = ((0..cell.spans.len()).map(of_axis).sum::<f64>(), &cell.unseen);
        let (axis, error) = cell.ragged.unwrap_or((worst, seen));
        Self {
            axis: if unseen.mass > error { unseen.axis } else { axis },
            error: error + unseen.mass,
            cell,
            is_final: false,
        }
    }

    fn pieces(&self) -> Option<[Span; 2]> {
        let (span, tail) = (&self.cell.spans[self.axis], &self.cell.tails[self.axis]);
        // Further towards a corner, the weights would underflow.
        let depths = || self.cell.spans.iter().map(Span::depth);
        if span.depth() > 120.0 && depths().filter(|&depth| depth > 30.0).count() > 1 {
            return None;
        }
        // A singular point is cut off by halving on all axes. Only a singular face, or a line's end, is worth logarithms.
        let is_face = !self.cell.unseen.is_singular() || self.cell.spans.len() == 1;
        let goes_deeper = match span.scale {
            _ if 2.0 * self.cell.unseen.mass > self.error => self.cell.unseen.is_at_face,
            Scale::Open => tail.beyond >= tail.size,
            _ => self.cell.ragged.is_none() && is_face && tail.decay > ROUGH,
        };
        span.deeper().filter(|_| goes_deeper).or_else(|| span.halves())
    }

    /// Returns the two parts, or `None` if it is too small to cut or one of them has no values.
    fn split(&self, cube: &Cube, rules: &[Arc<Rule>], allowance: f64) -> Result<Option<Vec<Self>>> {
        let Some(pieces) = self.pieces() else { return Ok(None) };
        let part = |span: Span| {
            let mut spans = self.cell.spans.clone();
            spans[self.axis] = span;
            // Precision is wasted far below the error of the rule. Such rounding is an error that a further cut removes.
            let loose = (LOOSE * self.error / self.cell.sum.size.max(1.0)).min(LOOSE).max(allowance);
            let mut part = Cell::new(cube, spans, rules, &self.cell.unseen.probes, loose)?.ok().map(Self::new);
            if let Some(part) = part.as_mut().filter(|part| loose > allowance && part.cell.sum.error > allowance) {
                part.error += std::mem::take(&mut part.cell.sum.error);
            }
            Ok(part)
        };
        pieces.into_iter().map(part).collect()
    }

    /// Returns whether its error comes from the edge of the region, and not from an integrand far above its mean.
    fn is_at_plain_edge(&self, mean: f64) -> bool {
        let corner = || Vec::from_iter(self.cell.spans.iter().map(|span| span.point(0.0)));
        self.cell.ragged.is_some() && self.error <= 100.0 * mean.max(1.0) * volume(&self.cell.spans, &corner()).value()
    }

    /// Returns the point that stands for it in a message: its middle, or the end that it reaches towards.
    fn place(&self) -> Vec<Point> {
        let point = |span: &Span| span.point(if span.scale == Scale::Open { 1.0 } else { 0.5 });
        self.cell.spans.iter().map(point).collect()
    }
}

pub(super) fn integrate(cube: &Cube, survey: &Survey, goal: &Goal, mut work: usize) -> Result<Outcome> {
    budget::stage("adaptive rule");
    let d = cube.dimension();
    let rules = vec![Rule::new([24, 16, 12, 10][d.clamp(1, 4) - 1], false); d];
    let allowance = goal.tolerance / 1000.0;
    let mut parts = match Cell::new(cube, vec![Span::WHOLE; d], &rules, &Vec::from_iter(&survey.probes), allowance)? {
        Ok(cell) => vec![Part::new(cell)],
        Err(point) => return Ok(Outcome::Undefined(point)),
    };
    loop {
        let sum = parts.iter().fold(Estimate::default(), |sum, part| sum + part.cell.sum);
        let error_of =
            |is_final: bool| parts.iter().filter(|part| part.is_final == is_final).map(|part| part.error).sum::<f64>();
        let (open, fixed) = (error_of(false), error_of(true) + sum.error);
        let total = Estimate { error: open + fixed, ..sum };
        budget::report(total.error);
        parts.sort_by(|a, b| a.is_final.cmp(&b.is_final).then(b.error.total_cmp(&a.error)));
        let is_done = goal.is_settled(&total, sum.error) || open < fixed / 4.0;
        if is_done || parts[0].is_final || work == 0 || parts.len() > MAX_CELLS {
            return Ok(verdict(&parts, total, goal));
        }
        // All that is nearly as bad as the worst.
        let is_due = |part: &&Part| !part.is_final && part.error > parts[0].error / 8.0;
        let affordable = work / (2 * parts[0].cell.work) + 1;
        let count = parts.iter().take_while(is_due).count().clamp(1, affordable);
        let halves = budget::map(count * parts[0].cell.work > 500_000, &parts[..count], |part| {
            part.split(cube, &rules, allowance)
        });
        let (due, mut spent) = (Vec::from_iter(parts.drain(..count)), 20 * parts.len());
        for (part, halves) in due.into_iter().zip(halves) {
            let halves = halves?.unwrap_or_else(|| vec![Part { is_final: true, ..part }]);
            spent += halves.iter().map(|half| half.cell.work).sum::<usize>();
            parts.extend(halves);
        }
        work = work.saturating_sub(spent);
    }
}

fn verdict(parts: &[Part], total: Estimate, goal: &Goal) -> Outcome {
    // An error of this size may be the first term of a divergent series. That of the region's edge is none.
    let inside = || parts.iter().filter(|part| !part.is_at_plain_edge(total.size));
    let doubt: f64 = inside().map(|part| part.error).sum();
    let most = DOUBT[usize::from(parts[0].cell.spans.len() > 2)] * total.size;
    match inside().max_by(|a, b| a.error.total_cmp(&b.error)) {
        Some(worst) if !goal.is_settled(&total, total.error - doubt) && (doubt.is_nan() || doubt > most) => {
            Outcome::Unsettled(worst.place())
        }
        _ => Outcome::Value(total),
    }
}
