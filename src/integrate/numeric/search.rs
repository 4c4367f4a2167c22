//! The search of one cell for the minima of a guard that the nodes step over.
//!
//! Where intervals cannot bound the guard away from 0, a descent finds its least value, to compare with the least at the
//! nodes. Each of its other minima is compared with the nodes that are next to it.

use super::descent::{Descent, RESOLUTION};
use super::guards::Guard;
use super::sampler::Sampler;
use super::span::{Point, Range, Span};
use crate::Result;
use crate::program::Intervals;

/// A node within this factor of a minimum may lie on a flat floor, as of 1 + x⁸, and know nothing of the rim.
const FLOOR: f64 = 1.1;
/// A pit that is further from a cell than this share, on every axis, shows at the nodes in the corner.
const NEAR: f64 = 0.1;
/// So many of the pits of a guard are followed in one cell: the deepest. More lie along a valley, and are all alike.
const MAX_PITS: usize = 4;
/// So many of those that are too shallow for that are dips as they are.
const MAX_DIPS: usize = 8;
/// A line has no valleys, so there so many times more are followed.
const ON_LINE: usize = 16;

/// What a guard does between the nodes of a cell.
#[derive(Clone, Debug)]
pub(super) enum Finding {
    /// It has a zero, so the integrand may be singular.
    Zero(Zero),
    /// It has a minimum that no node sees. The axis is that on which it is narrowest.
    Peak(usize, Vec<Point>),
    /// It has one at these shares of the spans, and a node sees its flank.
    Dip(Vec<f64>),
}

#[derive(Clone, Debug)]
pub(super) struct Zero {
    /// Its position in each span.
    pub(super) shares: Vec<f64>,
    /// The axis on which the guard is steepest.
    pub(super) axis: usize,
    /// The least size of the guard at the nodes.
    pub(super) seen: f64,
}

/// What the nodes of a rule have seen of a guard on a cell.
pub(super) struct Seen<'a> {
    /// Its least size.
    pub(super) least: f64,
    /// For each axis, the share before the first node.
    pub(super) margins: &'a [f64],
    /// Returns the positions of the nodes around one.
    pub(super) around: &'a dyn Fn(&[f64]) -> Vec<Vec<f64>>,
}

/// Returns the positions in a cell that are next to the pits. The flank of one may reach in from the side.
fn near(pits: &[Vec<Point>], spans: &[Span], ranges: &[Range]) -> Vec<Vec<f64>> {
    let project = |pit: &Vec<Point>| {
        let shares = Vec::from_iter(spans.iter().zip(pit).map(|(span, point)| span.share(point)));
        let at = Vec::from_iter(shares.iter().zip(ranges).map(|(x, &[low, high])| x.clamp(low, high)));
        let gaps = Vec::from_iter(shares.iter().zip(&at).map(|(a, b)| (a - b).abs()));
        gaps.iter().any(|&gap| gap < NEAR).then(|| (gaps.iter().sum::<f64>(), at))
    };
    let mut near = Vec::from_iter(pits.iter().filter_map(project));
    near.sort_by(|a, b| a.0.total_cmp(&b.0));
    let inside = near.partition_point(|pit| pit.0 == 0.0);
    near.into_iter().take(inside + MAX_PITS).map(|pit| pit.1).collect()
}

/// Returns what the cell hides. The search ends at the first peak.
pub(super) fn find(
    guard: &Guard,
    axes: &[usize],
    spans: &[Span],
    seen: &Seen,
    work: &mut usize,
) -> Result<Vec<Finding>> {
    let (ranges, mut boxes) = (&guard.ranges(spans, seen.margins), Sampler::on_boxes(&guard.program, axes)?);
    let is_open = seen.least.is_normal() && boxes.run(spans, |k| ranges[k]).nearest() < guard.notable(seen.least);
    let pits = near(&guard.pits, spans, ranges);
    if !is_open && pits.is_empty() {
        return Ok(Vec::new());
    }
    let descent = Descent::new(&guard.program, axes, spans, ranges, f64::abs as fn(f64) -> f64, work)?;
    let mut search = Search { guard, spans, ranges, descent, boxes, findings: Vec::new() };
    if is_open {
        let start = search.descent.survey().1;
        search.follow(start, seen.least)?;
    }
    search.follow_pits(pits, seen)?;
    Ok(search.findings.into_iter().map(|(finding, _)| finding).collect())
}

/// The search for the minima of one guard on one cell.
struct Search<'a> {
    guard: &'a Guard,
    spans: &'a [Span],
    ranges: &'a [Range],
    descent: Descent<'a, fn(f64) -> f64>,
    boxes: Sampler<'a, Intervals>,
    /// Each with its position.
    findings: Vec<(Finding, Vec<f64>)>,
}

impl Search<'_> {
    fn follow_pits(&mut self, pits: Vec<Vec<f64>>, seen: &Seen) -> Result<()> {
        let (mut tries, mut dips, times) = (0, 0, if self.guard.is_on_line { ON_LINE } else { 1 });
        for mut at in pits {
            if tries == times * MAX_PITS || matches!(self.findings.last(), Some((Finding::Peak(..), _))) {
                break;
            } else if self.findings.iter().any(|(_, end)| end.iter().zip(&at).all(|(a, b)| (a - b).abs() < 1e-3)) {
                continue;
            }
            let mut found = self.nearby(&at, seen)?;
            if let Some((nearby, true)) = found {
                self.descent.polish(&mut at, self.guard.limit(nearby))?;
                // The descent may have led to other nodes.
                (found, tries) = (self.nearby(&at, seen)?, tries + 1);
            }
            match found {
                Some((nearby, true)) => self.follow(at, nearby)?,
                Some((_, false)) if dips < times * MAX_DIPS => {
                    self.findings.push((Finding::Dip(at.clone()), at));
                    dips += 1;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn follow(&mut self, mut at: Vec<f64>, seen: f64) -> Result<()> {
        let finding = self.finish(&mut at, seen)?;
        self.findings.extend(finding.map(|finding| (finding, at)));
        Ok(())
    }

    /// Returns the least size at the nodes around a position that are higher, and whether it is notably so.
    fn nearby(&mut self, at: &[f64], seen: &Seen) -> Result<Option<(f64, bool)>> {
        let size = self.descent.value(at)?;
        let mut climbs = self.descent.climbs(at, &(seen.around)(at))?;
        // Where floats cancel, a pit lies anywhere above its floor. So a node that is lower may be on that floor too.
        climbs.retain(|&climb| climb > size * FLOOR);
        let nearby = climbs.into_iter().fold(f64::INFINITY, f64::min);
        Ok(nearby.is_normal().then(|| (nearby, size < self.guard.notable(nearby))))
    }

    /// Descends to the end, and returns what is there, given the least size at the nodes.
    fn finish(&mut self, at: &mut [f64], seen: f64) -> Result<Option<Finding>> {
        let Self { guard, spans, ranges, descent, boxes, .. } = self;
        let limit = guard.limit(seen);
        let least = descent.polish(at, limit)?;
        // Rounding may leave the descent a little short of a margin.
        let is_at = |x: f64, margin: f64| (x - margin).abs() < 1e-3 * margin.min(1.0 - margin);
        let is_at_margin = at.iter().zip(*ranges).any(|(&x, ends)| ends.iter().any(|&end| is_at(x, end)));
        if least.is_nan() || least >= guard.notable(seen) || is_at_margin {
            return Ok(None);
        } else if least >= limit {
            return Ok(Some(Finding::Dip(at.to_vec())));
        }
        let point = descent.point(at);
        let mut rises = |step: &dyn Fn(usize) -> f64| -> Result<Vec<f64>> {
            let mut rise = |k: usize| {
                let mut moved = at.to_vec();
                moved[k] += if at[k] < 0.5 { step(k) } else { -step(k) };
                Ok(descent.value(&moved)? - least)
            };
            (0..at.len()).map(&mut rise).collect()
        };
        // One step may land in another minimum. On a flat floor it is the longest axis.
        let (short, long) = (rises(&|_| 0.02)?, rises(&|_| 0.05)?);
        let rank = |k: usize| short[k].max(long[k]).max(0.01 * least * spans[k].stretch(&point[k]).value());
        let axis = (0..at.len()).max_by(|&i, &j| rank(i).total_cmp(&rank(j))).unwrap_or(0);
        let step = |k: usize| 4.0 * RESOLUTION * spans[k].to / spans[k].width();
        let around = boxes.run(spans, |k| [(at[k] - step(k)).max(0.0), (at[k] + step(k)).min(1.0)]);
        let is_zero = !guard.is_exponent
            && around.nearest() == 0.0
            && (least == 0.0 || rises(&step)?.iter().any(|rise| rise.is_nan() || least <= 4.0 * rise.abs()));
        Ok(Some(if is_zero {
            Finding::Zero(Zero { shares: at.to_vec(), axis, seen })
        } else {
            Finding::Peak(axis, point)
        }))
    }
}

#[cfg(test)]
mod tests {
    use crate::integrate::{assert_expanded_gaussian, assert_integral};

    #[test]
    fn a_narrow_peak_is_not_stepped_over() {
        assert_integral("1/(10^7*((x - 3/7)^2 + 1/10^14))", "x 0 1", Some(1e-8), "atan(3*10^7/7) + atan(4*10^7/7)");
        assert_integral("1 + 10^4*exp(30)*exp(-10^8*(x - 1/3)^2 - 30)", "x 0 1", Some(1e-8), "1 + sqrt(pi)");
    }

    #[test]
    fn a_minimum_beyond_the_last_node_is_found() {
        let f = "1/(1 + x^2) + 3*10^7*(x + 600)^2/(1 + (10^7*(x + 600)^3)^8)^(9/8)";
        assert_integral(f, "x -inf inf", Some(1e-3), "2 + pi");
    }

    #[test]
    fn a_guard_that_cancels_still_counts() {
        let sixth = "x^6 - 600*x^5 + 150000*x^4 - 2*10^7*x^3 + 15*10^8*x^2 - 6*10^10*x + 10^12";
        let f = format!("1/(1 + x^2) + 3*10^12*(x - 100)^2/(1 + 10^24*({sixth}))^(3/2)");
        assert_integral(&f, "x -inf inf", Some(1e-3), "2 + pi");
    }

    #[test]
    fn a_node_on_a_floor_that_cancels_does_not_stand_for_its_rim() {
        assert_expanded_gaussian("100*(x - 30/7)^6*(x - 48/11)^5*(x + 34/13)^6", 1e-3);
    }

    #[test]
    fn a_guard_that_overflows_elsewhere_still_counts() {
        let f = "1/(1 + x^2) + 100*cosh(x + 39)/(1 + (100*sinh(x + 39))^8)^(9/8)";
        assert_integral(f, "x -inf inf", Some(1e-3), "2 + pi");
    }

    #[test]
    fn a_flat_floor_does_not_stand_for_its_rim() {
        // The derivative of tanh(q)/2 for q = 10⁵ (x + 11/17)⁵ (x - 1), which is large at both ends.
        let f = "1 + 10^5*(x + 11/17)^4*(6*x - 74/17)/cosh(10^5*(x + 11/17)^5*(x - 1))^2/2";
        assert_integral(f, "x -5 5", Some(1e-2), "10");
        assert_integral("1 + 4400*Abs(400*x - 200)^21*exp(-(400*x - 200)^22)", "x 0 1", Some(1e-4), "2");
    }
}
