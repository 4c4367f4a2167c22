//! The strata of a region: where some of its walls meet, and the others do not.

use std::slice::from_ref;

use super::walls::{CUT_OFF, Wall};
use crate::expr::Function;
use crate::expr::tree::Kind;
use crate::geometry::{Geometry, Space};
use crate::integrate::exact::{Limit, limit};
use crate::integrate::region::enclosure::Enclosure;
use crate::integrate::region::solve::{Branch, Solver};
use crate::integrate::{Interval, Region, Sample};
use crate::matrix::subsets;
use crate::program::Recorder;
use crate::ring::Sign;
use crate::{Assumptions, Error, ErrorKind, Expr, Result};

/// A cut-off is below the inverse of this.
pub(super) const NEAR: i64 = 1024;

/// What a wall is to the space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// A boundary on which the chart is regular.
    Edge,
    /// A boundary at infinity, or where the chart is singular.
    End,
    /// A face that shrinks to a point.
    Tip,
    /// A face that shrinks in some directions, and closes the space there.
    Axis,
    /// The same where it is a corner, as the axis of a wedge is.
    Ridge,
    /// Any other face. It must be a seam.
    Open,
    /// It does not touch the region, or repeats another.
    Absent,
}

impl Role {
    /// Returns whether its terms are limits.
    pub(super) fn is_cut_off(self) -> bool {
        matches!(self, Self::End | Self::Tip | Self::Ridge)
    }
}

/// A part of a stratum: one branch of its equations, over a region in the other coordinates.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub(super) branch: Branch,
    pub(super) region: Region,
}

/// The region of a geometry, with the role of each wall.
#[derive(Clone)]
pub(super) struct Faces {
    pub(super) geometry: Geometry,
    pub(super) walls: Vec<Wall>,
    pub(super) roles: Vec<Role>,
    /// What holds of the parameters and of the cut-off.
    pub(super) known: Assumptions,
}

/// Returns the limit as the cut-off tends to 0.
pub(super) fn at_no_cut_off(e: &Expr, known: &Assumptions) -> Result<Limit> {
    let mut others = known.clone();
    others.inequalities.retain(|x| !x.difference().has_symbol(CUT_OFF));
    limit(e, CUT_OFF, &0.into(), Sign::Plus, &others)
}

impl Faces {
    pub(super) fn equations(&self) -> &[Expr] {
        if let Space::Locus(locus) = &self.geometry.space { &locus.equations } else { &[] }
    }

    /// Returns the expression on a branch.
    pub(super) fn placed(&self, branch: &Branch, e: &Expr) -> Expr {
        Solver(&self.geometry.extent.domain, &self.known).placed(branch, e)
    }

    /// Returns the parts of the stratum of these walls. If one of them is cut off, all are that can be.
    pub(super) fn parts(&self, members: &[usize]) -> Result<Vec<Part>> {
        let is_cut = members.iter().any(|&k| self.roles[k].is_cut_off() || self.walls[k].is_infinite());
        let function = |k: usize| match &self.walls[k] {
            wall if is_cut && (self.roles[k].is_cut_off() || wall.is_infinite() && members.contains(&k)) => {
                Some(wall.cut_off())
            }
            wall => (!wall.is_infinite()).then(|| wall.function.clone()),
        };
        let domain = &self.geometry.extent.domain;
        let mut functions = Vec::from_iter(members.iter().filter_map(|&k| function(k)));
        // A plane comes first, since a wall that is solved for a coordinate may run off to infinity on it.
        functions.sort_by_key(|f| (domain.iter().filter(|x| f.has_symbol(&x.name)).count(), f.size()));
        let constant = |end: &Expr, side: i32| match domain.iter().any(|x| end.has_symbol(&x.name)) {
            true => side * Expr::infinity(),
            false => end.clone(),
        };
        let whole = Vec::from_iter(domain.iter().map(|x| Interval {
            name: x.name.clone(),
            low: constant(&x.low, -1),
            high: constant(&x.high, 1),
        }));
        let (solver, all) = (Solver(&whole, &self.known), [&functions, self.equations()].concat());
        let others = (0..self.walls.len()).filter(|k| !members.contains(k));
        let mut others = Vec::from_iter(others.filter_map(|k| Some((k, function(k)?))));
        others.sort_by_key(|other| self.walls[other.0].plane.is_none());
        let parts = |branches: Vec<Branch>| -> Result<Vec<Part>> {
            let each = branches.into_iter().map(|branch| self.parts_of(branch, &whole, members, &others));
            Ok(each.collect::<Result<Vec<_>>>()?.concat())
        };
        let (branches, dimension) = (solver.branches(&all)?, whole.len().saturating_sub(all.len()));
        // The poles and branch points of one solution would look singular to an equation that stays open.
        let is_solved = all.len() == 1 || branches.iter().all(|branch| branch.open.is_empty());
        // On a manifold of equations roots bring no formula, and projections estimate better above two dimensions.
        if is_solved && (is_cut || self.equations().is_empty() || dimension <= 2) {
            // So they do on a curve in a box, if its ends are not solved.
            let is_boxed = whole.iter().all(|x| !x.low.is_infinite() && !x.high.is_infinite());
            let may_project = !is_cut && dimension == 1 && is_boxed && self.geometry.live_parameters().is_empty();
            let parts = parts(branches)?;
            if !may_project || parts.iter().all(|part| part.region.cuts.is_empty() || !part.branch.open.is_empty()) {
                return Ok(parts);
            }
        }
        parts(solver.smooth_branches(&all)?)
    }

    /// Returns the parts of a branch in a box, inside the other walls, which come with their functions.
    fn parts_of(
        &self,
        branch: Branch,
        whole: &[Interval],
        members: &[usize],
        others: &[(usize, Expr)],
    ) -> Result<Vec<Part>> {
        let free = (0..whole.len()).filter(|k| branch.solved.iter().all(|solved| solved.0 != *k));
        let uncut = Region { intervals: free.map(|k| whole[k].clone()).collect(), cuts: Vec::new() };
        let walls = others.iter().map(|(k, function)| (Some(*k), self.placed(&branch, function)));
        let mut cuts = Vec::from_iter(branch.conditions.iter().map(|e| (None, e.clone())).chain(walls));
        // Intervals are far quicker than algebra. They rule out most of the turns of an angle, and the walls that
        // stay clear of the branch, which would only break it into pieces.
        let misses = |cuts: Vec<Expr>| Region { cuts, ..uncut.clone() }.plainly_misses(&branch.open);
        if misses(cuts.iter().map(|cut| cut.1.clone()).collect()) {
            return Ok(Vec::new());
        }
        cuts.retain(|(wall, cut)| wall.is_none() || !misses([&branch.conditions[..], &[-cut]].concat()));
        // Open equations are solved by intervals in a box, which gain nothing from curved limits.
        let is_boxed = !branch.open.is_empty() && uncut.expressions().all(|end| !end.is_infinite());
        let (mut regions, mut curved) = (vec![uncut.clone()], Vec::new());
        for (wall, cut) in cuts {
            if regions.is_empty() {
                break;
            }
            let cut = match (cut.simplify_assuming(&self.known)?, wall) {
                (cut, None) if cut.is_literal_zero() => continue,
                (cut, Some(k)) if cut.is_literal_zero() => self.placed(&branch, &self.on_another(members, k)),
                (cut, _) => self.near_the_limit(cut)?,
            };
            if is_boxed && whole.iter().filter(|x| cut.has_symbol(&x.name)).count() > 1 {
                curved.push(cut);
                continue;
            }
            let with_cut = |mut region: Region| {
                region.cuts.push(cut.clone());
                region.pieces(&self.known)
            };
            regions = regions.into_iter().map(with_cut).collect::<Result<Vec<_>>>()?.concat();
        }
        let mut parts = Vec::new();
        for mut region in regions {
            region.cuts.extend_from_slice(&curved);
            let part = Part { branch: branch.clone(), region };
            parts.extend((!self.is_empty(&part)?).then_some(part));
        }
        Ok(parts)
    }

    /// Returns what must be positive for a stratum to count, if it lies in a further wall.
    fn on_another(&self, members: &[usize], k: usize) -> Expr {
        let slopes = |x: &String| self.walls[members[0]].function.derivative(x) * self.walls[k].function.derivative(x);
        match (self.roles[k], members) {
            (Role::Tip | Role::Axis | Role::Ridge | Role::End, _) => 0.into(),
            // Of two walls that coincide the first counts, if the region is on the same side of both.
            (_, &[own]) => i32::from(own < k) * Expr::sum(self.geometry.coordinates.iter().map(slopes)),
            // A corner on a seam shows on both sides of it.
            (Role::Open, _) => i32::from(self.walls[k].plane.as_ref().is_none_or(|plane| plane.1 < 0)).into(),
            _ => 1.into(),
        }
    }

    /// Returns a cut, or if it holds only the cut-off, something of the sign that it has in the end.
    fn near_the_limit(&self, cut: Expr) -> Result<Expr> {
        if !cut.has_symbol(CUT_OFF) || self.geometry.coordinates.iter().any(|x| cut.has_symbol(x)) {
            return Ok(cut);
        }
        match at_no_cut_off(&cut.apply(Function::Sign), &self.known) {
            Ok(Limit::Finite(sign)) => Ok(sign),
            Err(error) if error.kind() != ErrorKind::Unsupported => Err(error),
            _ => Ok(cut),
        }
    }

    /// Returns whether intervals show that a part with unsolved cuts or equations has no point.
    fn is_empty(&self, part: &Part) -> Result<bool> {
        if part.region.cuts.is_empty() && part.branch.open.is_empty() {
            return Ok(false);
        }
        Ok(self.zero_in(&part.region, &part.branch.open)?.is_none())
    }

    /// Returns a place in the closed region where all the functions may vanish, at some sample of the parameters.
    pub(super) fn zero_in(&self, region: &Region, functions: &[Expr]) -> Result<Option<String>> {
        let near = |e: &Expr| e.substitute(CUT_OFF, &Expr::ratio(1, NEAR * NEAR / 2));
        let (region, functions) = (region.map(near), Vec::from_iter(functions.iter().map(near)));
        let samples = Sample::all(&Vec::from_iter(&functions), &region, &self.geometry.extent.region()?.1)?;
        for sample in &samples {
            let functions = Vec::from_iter(functions.iter().map(|f| sample.apply(f)));
            if let Some(place) = Enclosure::new(&region.map(|e| sample.apply(e)))?.common_zero(&functions)? {
                return Ok(Some(place));
            }
        }
        Ok(samples.is_empty().then(|| "some place".into()))
    }

    /// Returns whether two walls meet.
    pub(super) fn meet(&self, a: usize, b: usize) -> Result<bool> {
        Ok(!self.parts(&[a, b])?.is_empty())
    }

    /// Returns an error if a wall has a corner in itself or is tangent to the manifold, which no term would count.
    pub(super) fn check_smooth(&self, k: usize) -> Result<()> {
        let (wall, (region, known)) = (&self.walls[k], self.geometry.extent.region()?);
        let f = &wall.function;
        if wall.plane.is_some() && self.equations().is_empty() {
            return Ok(());
        }
        let (ring, all) = (Recorder::new(&self.geometry.coordinates()), [self.equations(), from_ref(f)].concat());
        let (jacobian, columns) = (ring.jacobian(&ring.record(&all)?), subsets(ring.coordinates().len(), all.len()));
        let slopes = ring.trees(&Vec::from_iter(columns.iter().map(|set| ring.minor(&jacobian, set))));
        let has_kink = f.contains(&|e| matches!(e.kind(), Kind::Call(Function::Abs | Function::Sign, _)));
        let place = match () {
            _ if has_kink && !super::crease::among(from_ref(f), &region, &known)?.is_empty() => Some("a crease".into()),
            _ if slopes.iter().any(|slope| slope.as_number().is_some_and(|q| !q.is_zero())) => None,
            // Where the chart shrinks, the slopes say nothing.
            _ => {
                let shrinks = |j: &usize| {
                    matches!(self.roles[*j], Role::Tip | Role::Axis | Role::Ridge) && !self.walls[*j].is_infinite()
                };
                let cuts = (0..self.walls.len()).filter(shrinks).map(|j| self.walls[j].cut_off());
                let region = Region { cuts: region.cuts.iter().cloned().chain(cuts).collect(), ..region };
                self.zero_in(&region, &[slopes, all].concat())?
            }
        };
        place.map_or(Ok(()), |place| {
            Err(Error::unsupported(format!("the boundary {} is not smooth at {place}", wall.equation))
                .with_help("give each smooth side of a corner an inequality of its own")
                .at(wall.place()))
        })
    }
}
