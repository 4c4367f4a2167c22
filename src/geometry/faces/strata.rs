//! The strata of a region: where some of its faces meet, and the others do not.

use std::ops::Index;
use std::slice::from_ref;

use super::crease::{Creases, suspects};
use super::face::{CUT_OFF, Face};
use crate::expr::Function;
use crate::geometry::spaces::{Geometry, Space};
use crate::integrate::estimated::Sample;
use crate::integrate::exact::{Limit, limit};
use crate::integrate::region::enclosure::{CommonZero, Enclosure};
use crate::integrate::region::solve::{Branch, Solver};
use crate::integrate::signs::has_no_common_zero;
use crate::integrate::{Interval, Region};
use crate::matrix::subsets;
use crate::program::Recorder;
use crate::ring::Sign;
use crate::{Assumptions, Error, ErrorKind, Expr, Result, budget};

/// A cut-off is below the inverse of this.
pub(super) const NEAR: i64 = 1024;

/// What a face is to the space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// A boundary on which the chart is regular.
    Edge,
    /// A boundary at infinity, at the end of a cusp, or where the chart is singular.
    End,
    /// A face that shrinks to a point.
    Tip,
    /// A face that shrinks in some directions, and closes the space there.
    Axis,
    /// The same where it is listed as a cone or lies in one, so that the angle round it may be any.
    Cone,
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
        matches!(self, Self::End | Self::Tip | Self::Cone | Self::Ridge)
    }

    /// Returns whether it closes the space by shrinking to more than a point.
    pub(super) fn is_axis(self) -> bool {
        matches!(self, Self::Axis | Self::Cone)
    }
}

/// A part of a stratum: one branch of its equations, over a region in the other coordinates.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub(super) branch: Branch,
    pub(super) region: Region,
}

/// The region of a geometry, with the role of each face.
#[derive(Clone)]
pub(super) struct Faces {
    pub(super) geometry: Geometry,
    pub(super) all: Vec<Face>,
    pub(super) roles: Vec<Role>,
    /// A box that holds the region, as small as is soon found.
    pub(super) whole: Vec<Interval>,
    /// What holds of the parameters and of the cut-off.
    pub(super) known: Assumptions,
}

impl Index<usize> for Faces {
    type Output = Face;

    fn index(&self, k: usize) -> &Face {
        &self.all[k]
    }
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

    /// Returns the parts of the stratum of these faces. If one of them is cut off, all are that can be.
    pub(super) fn parts(&self, members: &[usize]) -> Result<Vec<Part>> {
        let is_cut = members.iter().any(|&k| self.roles[k].is_cut_off() || self[k].is_infinite());
        let function = |k: usize| match &self[k] {
            face if is_cut && (self.roles[k].is_cut_off() || face.is_infinite() && members.contains(&k)) => {
                Some(face.cut_off())
            }
            face => (!face.is_infinite()).then(|| face.function.clone()),
        };
        let domain = &self.geometry.extent.domain;
        let mut functions = Vec::from_iter(members.iter().filter_map(|&k| function(k)));
        // A plane comes first, since a face that is solved for a coordinate may run off to infinity on it.
        functions.sort_by_key(|f| (domain.iter().filter(|x| f.has_symbol(&x.name)).count(), f.size()));
        let whole = &self.whole;
        let (solver, all) = (Solver(whole, &self.known), [&functions, self.equations()].concat());
        // Most pairs of curved faces do not meet, which intervals show far sooner than algebra.
        let is_curved = members.len() > 1 && members.iter().any(|&k| self[k].plane.is_none());
        if is_curved && !is_cut && (Region { intervals: whole.clone(), cuts: Vec::new() }).plainly_misses(&all) {
            return Ok(Vec::new());
        }
        let others = (0..self.all.len()).filter(|k| !members.contains(k));
        let mut others = Vec::from_iter(others.filter_map(|k| Some((k, function(k)?))));
        others.sort_by_key(|other| self[other.0].plane.is_none());
        let parts = |branches: Vec<Branch>| -> Result<Vec<Part>> {
            let each = branches.into_iter().map(|branch| self.parts_of(branch, whole, members, &others));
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

    /// Returns the parts of a branch in a box, inside the other faces, which come with their functions.
    fn parts_of(
        &self,
        branch: Branch,
        whole: &[Interval],
        members: &[usize],
        others: &[(usize, Expr)],
    ) -> Result<Vec<Part>> {
        let free = (0..whole.len()).filter(|k| branch.solved.iter().all(|solved| solved.0 != *k));
        let uncut = Region { intervals: free.map(|k| whole[k].clone()).collect(), cuts: Vec::new() };
        let faces = others.iter().map(|(k, function)| (Some(*k), self.placed(&branch, function)));
        let mut cuts = Vec::from_iter(branch.conditions.iter().map(|e| (None, e.clone())).chain(faces));
        // Intervals are far quicker than algebra. They rule out most of the turns of an angle, and the faces that
        // stay clear of the branch, which would only break it into pieces.
        let misses = |cuts: Vec<Expr>| Region { cuts, ..uncut.clone() }.plainly_misses(&branch.open);
        if misses(cuts.iter().map(|cut| cut.1.clone()).collect()) {
            return Ok(Vec::new());
        }
        cuts.retain(|(face, cut)| face.is_none() || !misses([&branch.conditions[..], &[-cut]].concat()));
        // Open equations are solved by intervals in a box, which gain nothing from curved limits.
        let is_boxed = !branch.open.is_empty() && uncut.expressions().all(|end| !end.is_infinite());
        let (mut regions, mut curved) = (vec![uncut.clone()], Vec::new());
        for (face, cut) in cuts {
            if regions.is_empty() {
                break;
            }
            let cut = match (cut.simplify_assuming(&self.known)?, face) {
                (cut, None) if cut.is_literal_zero() => continue,
                (cut, Some(k)) if cut.is_literal_zero() => self.on_another(members, k, &branch)?,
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
            if !self.is_empty(&part)? {
                parts.push(part);
            }
        }
        Ok(parts)
    }

    /// Returns what must be positive for a stratum to count, if it lies in a further face.
    ///
    /// Let each face move inwards, by far less than those before it. Along the stratum the gradient of the further face
    /// is Σ λᵢ times those of the members. So the stratum stays inside it if the first λᵢ that is not 0 is positive,
    /// and belongs to a face before it. A corner on a seam then counts on one side, and of two equal faces the first.
    fn on_another(&self, members: &[usize], k: usize, branch: &Branch) -> Result<Expr> {
        if self.roles[k].is_cut_off() || self.roles[k].is_axis() {
            return Ok(0.into());
        }
        let ring = Recorder::new(&self.geometry.coordinates());
        let faces = members.iter().chain([&k]).map(|&j| &self[j].function);
        let slopes = ring.jacobian(&ring.record(&Vec::from_iter(self.equations().iter().chain(faces).cloned()))?);
        let gram = slopes.times(&ring, &slopes.transpose());
        let own = Vec::from_iter(0..gram.rows() - 1);
        let rank = |j: usize| (self.roles[j] == Role::Absent, j);
        let mut earlier = Vec::from_iter((0..members.len()).filter(|&i| rank(members[i]) < rank(k)));
        earlier.sort_by_key(|&i| rank(members[i]));
        for i in earlier {
            // By Cramer's rule, and since Gram's determinant is positive.
            let mut columns = own.clone();
            columns[self.equations().len() + i] = own.len();
            let minor = ring.trees(&[ring.minor(&gram.select(&own, &columns), &own)]).remove(0);
            let weight = match self.placed(branch, &minor).simplify_assuming(&self.known) {
                // A face that is written with a root has no slope at its branch point.
                Err(error) if error.kind() == ErrorKind::DivisionByZero => 1.into(),
                weight => weight?,
            };
            if !weight.is_literal_zero() {
                return self.near_the_limit(weight);
            }
        }
        // Members that are tangent make a cusp, at which no λ exists. A face that only passes by takes nothing from it.
        Ok(i32::from(members.len() > 1 && self.roles[k] == Role::Absent).into())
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

    /// Returns whether it is proved that a part with unsolved cuts or equations has no point.
    fn is_empty(&self, part: &Part) -> Result<bool> {
        if part.region.cuts.is_empty() && part.branch.open.is_empty() {
            return Ok(false);
        }
        let near = |e: &Expr| e.substitute(CUT_OFF, &Expr::ratio(1, NEAR * NEAR / 2));
        has_no_common_zero(&Vec::from_iter(part.branch.open.iter().map(near)), &part.region.map(near), &self.known)
    }

    /// Returns a place in the closed region where all the functions vanish, if a sample of the parameters shows one.
    pub(super) fn zero_in(&self, region: &Region, functions: &[Expr], allowance: usize) -> Result<Option<String>> {
        let near = |e: &Expr| e.substitute(CUT_OFF, &Expr::ratio(1, NEAR * NEAR / 2));
        let region = region.map(near);
        let functions = Vec::from_iter(functions.iter().map(near));
        for sample in Sample::all(&Vec::from_iter(&functions), &region, &self.geometry.extent.region()?.1)? {
            let functions = Vec::from_iter(functions.iter().map(|f| sample.apply(f)));
            let enclosure = Enclosure::new(&region.map(|e| sample.apply(e)))?;
            if let CommonZero::Near(place) = enclosure.common_zero(&functions, allowance)? {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    /// Returns the region without a collar of each finite face that has one of the roles.
    pub(super) fn away_from(&self, roles: &[Role]) -> Result<Region> {
        let mut region = self.geometry.extent.region()?.0;
        region.cuts.extend(self.with(roles).into_iter().filter(|&k| !self[k].is_infinite()).map(|k| self[k].cut_off()));
        Ok(region)
    }

    /// Returns whether two faces meet.
    pub(super) fn meet(&self, a: usize, b: usize) -> Result<bool> {
        Ok(!self.parts(&[a, b])?.is_empty())
    }

    /// Returns whether a face meets the zeros of a function.
    fn crosses(&self, k: usize, function: &Expr) -> Result<bool> {
        let mut more = self.clone();
        more.all.push(Face { function: function.clone(), plane: None, ..self[k].clone() });
        more.roles.push(Role::Edge);
        more.meet(k, self.all.len())
    }

    /// Returns an error if a face is seen to have a corner in itself, or to be tangent to the manifold.
    ///
    /// No term would count that. One that is not seen makes the terms differ from the count of χ.
    pub(super) fn check_smooth(&self, k: usize) -> Result<()> {
        let face = &self[k];
        let f = &face.function;
        if face.plane.is_some() && self.equations().is_empty() {
            return Ok(());
        }
        let refusal = |place: &str| {
            Err(Error::unsupported(format!("the boundary {} is not smooth at {place}", face.equation))
                .with_help("give each smooth side of a corner an inequality of its own")
                .at(face.place()))
        };
        if f.first_step().is_some() {
            let (region, known) = self.geometry.extent.region()?;
            for crease in Creases::among(&suspects(from_ref(f)), &region, &known, 2)?.found {
                if self.crosses(k, &crease.function)? {
                    return refusal("a crease");
                }
            }
        }
        let ring = Recorder::new(&self.geometry.coordinates());
        let all = [self.equations(), from_ref(f)].concat();
        let jacobian = ring.jacobian(&ring.record(&all)?);
        let columns = subsets(ring.coordinates().len(), all.len());
        let slopes = ring.trees(&Vec::from_iter(columns.iter().map(|set| ring.minor(&jacobian, set))));
        if slopes.iter().any(|slope| slope.as_number().is_some_and(|q| !q.is_zero())) {
            return Ok(());
        }
        // Where the chart shrinks, the slopes say nothing.
        let region = self.away_from(&[Role::Tip, Role::Axis, Role::Cone, Role::Ridge])?;
        self.zero_in(&region, &[slopes, all].concat(), 3 * budget::SECOND)?.map_or(Ok(()), |place| refusal(&place))
    }
}
