//! χ of the space, counted from its region and from the way in which the faces close it. No curvature enters.
//!
//! In even dimension it is the count of the space without its boundary, which adds up over cells: the open region, each
//! seam once, and each face that shrinks as what it shrinks to.

use std::collections::BTreeMap;

use super::roles::{Tip, recorded_metric};
use super::seams::Seam;
use super::strata::{Faces, Role};
use crate::expr::{Function, ScalarField};
use crate::geometry::spaces::Space;
use crate::geometry::spaces::functions::Functions;
use crate::integrate::exact::{Limit, limit};
use crate::integrate::{Region, count};
use crate::ring::Sign;
use crate::{Assumptions, Expr, Matrix, Result, budget};

/// The diagonal of the metric on a cell, where its limits are known.
type Lengths = Vec<Option<Expr>>;

struct Counter<'a> {
    faces: &'a Faces,
    region: Region,
    known: Assumptions,
    /// For each set of axes.
    lengths: BTreeMap<Vec<usize>, Lengths>,
}

/// Returns χ, unless the shape of some cell is not known.
pub(super) fn characteristic(faces: &Faces, seams: &[Seam], tips: &[Tip]) -> Result<Option<i64>> {
    of_part(faces, seams, tips, Part::Whole)
}

/// Returns the same for the submanifolds that the faces of `cones` shrink to, with the tips on them.
pub(super) fn of_cones(faces: &Faces, seams: &[Seam], tips: &[Tip]) -> Result<Option<i64>> {
    of_part(faces, seams, tips, Part::Cones)
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Whole,
    Cones,
}

fn of_part(faces: &Faces, seams: &[Seam], tips: &[Tip], part: Part) -> Result<Option<i64>> {
    // A reversal would join two tips, or two corners of the box that no other seam joins.
    for reversed in seams.iter().filter_map(|seam| seam.reversed) {
        let is_tip = |k: usize| faces[k].plane.as_ref().is_some_and(|plane| plane.0.coordinate == reversed);
        if faces.with(&[Role::Tip]).into_iter().any(is_tip)
            || seams.iter().any(|x| x.coordinate == reversed && x.reversed.is_some())
        {
            return Ok(None);
        }
    }
    let (mut region, known) = faces.geometry.extent.region()?;
    region.intervals.truncate(faces.geometry.coordinates().len());
    let (ring, g) = recorded_metric(&faces.geometry)?;
    let diagonal = ring.trees(&Vec::from_iter((0..g.rows()).map(|j| g[(j, j)])));
    let lengths = BTreeMap::from([(Vec::new(), diagonal.into_iter().map(Some).collect())]);
    let mut counter = Counter { faces, region, known, lengths };
    let mut sum = 0;
    for tip in tips.iter().filter(|tip| !tip.is_corner && (part == Part::Whole || tip.is_on_cone)) {
        let Some(count) = counter.of_pinch(&tip.members)? else { return Ok(None) };
        sum += count;
    }
    let pinches = counter.pinches()?;
    let glued = Vec::from_iter(seams.iter().map(|seam| seam.ends[0]).chain(pinches.iter().map(|pinch| pinch[0])));
    let mut open = vec![Vec::new()];
    while let Some(members) = open.pop() {
        budget::checkpoint();
        let is_counted = part == Part::Whole || members.iter().any(|&k| faces.roles[k] == Role::Cone);
        let count = if is_counted { counter.of_cell(&members)? } else { Some(0) };
        let Some(mut count) = count else { return Ok(None) };
        for pinch in pinches.iter().filter(|pinch| count != 0 && members.contains(&pinch[0])).collect::<Vec<_>>() {
            let Some(factor) = counter.of_pinch(pinch)? else { return Ok(None) };
            count *= factor;
        }
        sum += count;
        let is_further =
            |k: &&usize| members.last().is_none_or(|&last| counter.coordinate(last) < counter.coordinate(**k));
        open.extend(glued.iter().filter(is_further).map(|&k| [&members[..], &[k]].concat()));
    }
    Ok(Some(sum))
}

/// Returns the rank of a matrix that is not negative, or not positive: that of a largest regular principal block.
fn rank(g: &Matrix<Expr>, known: &Assumptions) -> Result<usize> {
    let (field, values) = ScalarField::new(&[], known, g.entries())?;
    let g = g.refilled(values);
    let widened = |block: Vec<usize>, j: usize| {
        let more = [&block[..], &[j]].concat();
        if field.invert(&g.select(&more, &more)).is_ok() { more } else { block }
    };
    Ok((0..g.rows()).fold(Vec::new(), widened).len())
}

/// Returns the dimension of what a face shrinks to, if the limit of its metric is found.
pub(super) fn dimension_of_axis(faces: &Faces, k: usize) -> Result<Option<usize>> {
    let Some((plane, _)) = &faces[k].plane else { return Ok(None) };
    let (ring, g) = recorded_metric(&faces.geometry)?;
    let along = Vec::from_iter((0..g.rows()).filter(|&j| j != plane.coordinate));
    let induced = g.select(&along, &along);
    let mut limits = Vec::new();
    for entry in ring.trees(induced.entries()) {
        let Some(Limit::Finite(value)) = faces.limit_on(k, &entry)? else { return Ok(None) };
        limits.push(value);
    }
    rank(&induced.refilled(limits), &faces.beside(plane)?).map(Some)
}

impl Counter<'_> {
    fn coordinate(&self, k: usize) -> usize {
        self.faces[k].plane.as_ref().map_or(usize::MAX, |plane| plane.0.coordinate)
    }

    fn lengths(&mut self, axes: &[usize]) -> Result<Lengths> {
        let (None, Some((&last, others))) = (self.lengths.get(axes), axes.split_last()) else {
            return Ok(self.lengths[axes].clone());
        };
        let mut lengths = self.lengths(others)?;
        for length in &mut lengths {
            let Some(before) = length.take() else { continue };
            if let Some(Limit::Finite(value)) = self.faces.limit_on(last, &before)? {
                *length = Some(value);
            }
        }
        self.lengths.insert(axes.to_vec(), lengths.clone());
        Ok(lengths)
    }

    /// Returns whether a direction has no length where some faces meet.
    fn shrinks(&mut self, direction: usize, members: &[usize]) -> Result<bool> {
        let is_axis = |k: &usize| self.faces.roles[*k].is_axis() && self.coordinate(*k) != direction;
        let axes = Vec::from_iter(members.iter().copied().filter(is_axis));
        Ok(!axes.is_empty() && self.lengths(&axes)?[direction].as_ref().is_some_and(Expr::is_literal_zero))
    }

    /// Returns the axes in groups. Those that shrink along each other are one, as the four sides of a plane's infinity are.
    fn pinches(&mut self) -> Result<Vec<Vec<usize>>> {
        let mut pinches = Vec::<Vec<usize>>::new();
        for k in self.faces.with(&[Role::Axis, Role::Cone]) {
            let mut joined = Vec::new();
            for pinch in std::mem::take(&mut pinches) {
                let mut is_mutual = false;
                for &j in &pinch {
                    is_mutual |= self.shrinks(self.coordinate(j), &[k])? && self.shrinks(self.coordinate(k), &[j])?;
                }
                if is_mutual { joined.extend(pinch) } else { pinches.push(pinch) }
            }
            joined.push(k);
            pinches.push(joined);
        }
        Ok(pinches)
    }

    /// Returns χ of what some faces shrink to together, which is a point unless they are all of the infinity of Rᵐ.
    ///
    /// There each length vanishes along a line, but the sphere of directions may keep r dimensions. It then fibres over
    /// a projective space, which has m/(m - r) cells of even dimension.
    fn of_pinch(&self, members: &[usize]) -> Result<Option<i64>> {
        let mut directions = Vec::from_iter(members.iter().map(|&k| self.coordinate(k)));
        directions.sort_unstable();
        directions.dedup();
        let m = directions.len();
        if m < 3 || members.len() < 2 * m || members.iter().any(|&k| !self.faces[k].is_infinite()) {
            return Ok(Some(1));
        }
        let size = Expr::symbol("size of x");
        let names = Vec::from_iter(directions.iter().map(|&j| &self.region.intervals[j].name));
        let ray = Vec::from_iter((0..m as i64).map(|j| &size * (2 + j * j)));
        let (ring, g) = recorded_metric(&self.faces.geometry)?;
        let g = g.select(&directions, &directions);
        let mut far = Vec::new();
        for entry in ring.trees(g.entries()) {
            let scaled = size.pow(2) * entry.bound(&names, &ray);
            let Ok(Limit::Finite(value)) = limit(&scaled, "size of x", &Expr::infinity(), Sign::Minus, &self.known)
            else {
                return Ok(None);
            };
            far.push(value);
        }
        let rank = rank(&g.refilled(far), &self.known)?;
        Ok((rank < m && m.is_multiple_of(m - rank)).then(|| (m / (m - rank)) as i64))
    }

    /// Returns the count of the cell where some seams and axes meet, which are in the order of their coordinates.
    fn of_cell(&mut self, members: &[usize]) -> Result<Option<i64>> {
        let mut shrunk = Vec::new();
        for direction in 0..self.faces.geometry.coordinates.len() {
            if self.shrinks(direction, members)? {
                shrunk.push(direction);
            }
        }
        // The ends of a coordinate that has shrunk are no further points.
        if members.iter().any(|&k| shrunk.contains(&self.coordinate(k))) {
            return Ok(Some(0));
        }
        let mut cell = Region { intervals: Vec::new(), cuts: self.region.cuts.clone() };
        let mut equations = self.faces.equations().to_vec();
        for (j, x) in self.region.intervals.iter().enumerate() {
            let symbol = Expr::symbol(&x.name);
            let is_fixed = members.iter().any(|&k| self.coordinate(k) == j);
            let moves = self.region.names().iter().any(|name| x.has_symbol(name));
            let mut range = x.clone();
            for (end, side) in [(&mut range.low, 1), (&mut range.high, -1)] {
                if (moves || is_fixed) && !end.is_infinite() && !shrunk.contains(&j) {
                    cell.cuts.push(side * (&symbol - &*end));
                    *end = -side * Expr::infinity();
                }
            }
            if !is_fixed && !shrunk.contains(&j) {
                cell.intervals.push(range);
            }
        }
        cell.cuts.retain(|cut| !members.iter().any(|&k| self.is_own_cut(cut, k)));
        for &k in members {
            let face = &self.faces[k];
            let Some((plane, _)) = &face.plane else { return Ok(None) };
            let name = &self.region.intervals[plane.coordinate].name;
            let mut cuts = Vec::new();
            for cut in &cell.cuts {
                cuts.push(match face.is_infinite() && cut.has_symbol(name) {
                    true if let Some(Limit::Finite(sign)) = self.faces.limit_on(k, &cut.apply(Function::Sign))? => sign,
                    true => return Ok(None),
                    false => cut.substitute(name, &plane.value),
                });
            }
            cell.cuts = cuts;
            equations.iter_mut().for_each(|f| *f = f.substitute(name, &plane.value));
        }
        cell.cuts = cell.cuts.iter().map(|cut| cut.simplify_assuming(&self.known)).collect::<Result<_>>()?;
        let has_shrunk = |e: &Expr| shrunk.iter().any(|&j| e.has_symbol(&self.faces.geometry.coordinates[j]));
        if cell.cuts.iter().any(Expr::is_literal_zero) {
            return Ok(Some(0));
        } else if cell.cuts.iter().any(has_shrunk) {
            return Ok(None);
        }
        let orbit = match &self.faces.geometry.space {
            Space::Group(group) => group.orbit_characteristic(self.region.intervals.len(), &shrunk)?,
            _ => 1,
        };
        if orbit == 0 {
            Ok(Some(0))
        } else {
            Ok(count::characteristic(&cell, &equations, &self.known)?.map(|count| orbit * count))
        }
    }

    /// Returns whether a cut holds only the coordinate of a face, which meets the region and so satisfies it.
    fn is_own_cut(&self, cut: &Expr, k: usize) -> bool {
        let holds = |j: usize| cut.has_symbol(&self.region.intervals[j].name);
        (0..self.region.intervals.len()).all(|j| holds(j) == (j == self.coordinate(k)))
    }
}
