//! What each face is to the space: a boundary, an end, an axis, a cone or a tip.

use super::Plane;
use super::face::{CUT_OFF, Listed, faces_of};
use super::strata::{Faces, NEAR, Role};
use crate::error::Place;
use crate::geometry::spaces::shape::invert;
use crate::geometry::spaces::{Geometry, Structure};
use crate::integrate::exact::{Limit, limit};
use crate::integrate::region::solve::Solver;
use crate::integrate::{Interval, Region, on_box};
use crate::program::{Node, Recorder};
use crate::ring::Sign;
use crate::{Assumptions, Error, ErrorKind, Expr, Matrix, Result, budget};

/// Faces that shrink to one point together.
pub(super) struct Tip {
    pub(super) members: Vec<usize>,
    /// Whether a boundary runs into it.
    pub(super) is_corner: bool,
    /// Whether a cone along a submanifold does.
    pub(super) is_on_cone: bool,
}

/// Returns the metric in the coordinates, with no curvature computed.
pub(crate) fn recorded_metric(geometry: &Geometry) -> Result<(Recorder, Matrix<Node>)> {
    let (ring, Structure::Metric(shape)) = (Recorder::new(&geometry.variables()), &geometry.structure) else {
        return Err(Error::internal("only a metric has faces"));
    };
    let (frame, g) = shape.in_frame(&ring, geometry.coordinates.len(), ring.record(&shape.inputs())?)?;
    let g = frame.map_or(g.clone(), |frame| frame.lowered(&ring, &g));
    Ok((ring, g))
}

impl Faces {
    pub(super) fn new(geometry: &Geometry) -> Result<Self> {
        let all = faces_of(geometry)?;
        let (region, known) = geometry.extent.region()?;
        let distance = Expr::symbol(CUT_OFF);
        let constant = |end: &Expr, side: i32| match region.names().iter().any(|x| end.has_symbol(x)) {
            true => side * Expr::infinity(),
            false => end.clone(),
        };
        let boxed = region.clone().bounded()?;
        let range =
            |x: &Interval| Interval { name: x.name.clone(), low: constant(&x.low, -1), high: constant(&x.high, 1) };
        let whole = boxed.intervals.iter().map(range).collect();
        let pieces = if boxed.expressions().any(Expr::is_infinite) { region.pieces(&known)? } else { Vec::new() };
        let known = known.greater(&distance, 0).greater(Expr::ratio(1, NEAR), distance);
        let mut faces = Self { geometry: geometry.clone(), roles: vec![Role::Open; all.len()], all, whole, known };
        for k in 0..faces.all.len() {
            let is_end_of = |piece: &Region, (plane, side): &(Plane, i64)| {
                let x = &piece.intervals[plane.coordinate];
                if *side > 0 { &x.high } else { &x.low }.is_infinite()
            };
            let face = &faces[k];
            let is_absent =
                face.is_infinite() && face.plane.iter().all(|end| !pieces.iter().any(|x| is_end_of(x, end)));
            faces.roles[k] = if is_absent { Role::Absent } else { faces.by_metric(k)? };
        }
        for k in 0..faces.all.len() {
            if faces.roles[k] != Role::Absent && faces.parts(&[k])?.is_empty() {
                faces.roles[k] = Role::Absent;
            }
        }
        for k in faces.with(&[Role::Edge, Role::End]) {
            faces.check_smooth(k)?;
            faces.cut_off_axes_in(k, &[Role::Axis, Role::Cone], Role::Ridge)?;
        }
        for k in faces.with(&[Role::Cone]) {
            faces.cut_off_axes_in(k, &[Role::Axis], Role::Cone)?;
        }
        Ok(faces)
    }

    /// Gives a new role to the axes that lie in a face, as that of a wedge lies in its sides.
    fn cut_off_axes_in(&mut self, k: usize, axes: &[Role], new: Role) -> Result<()> {
        for axis in self.with(axes) {
            // The normal is long where it has a part along the directions that shrink.
            let square = self.products(&[k])?[(0, 0)].clone();
            if matches!(self.limit_on(axis, &square)?, Some(Limit::Infinite(_))) {
                let role = std::mem::replace(&mut self.roles[axis], new);
                if !self.meet(axis, k)? {
                    self.roles[axis] = role;
                }
            }
        }
        Ok(())
    }

    /// Returns the faces that have one of the roles.
    pub(super) fn with(&self, roles: &[Role]) -> Vec<usize> {
        (0..self.all.len()).filter(|&k| roles.contains(&self.roles[k])).collect()
    }

    /// Returns the scalar products of the faces' gradients. With `equations` they have a common positive factor.
    pub(super) fn products(&self, members: &[usize]) -> Result<Matrix<Expr>> {
        let ((ring, g), c) = (recorded_metric(&self.geometry)?, self.equations().len());
        let functions = self.equations().iter().chain(members.iter().map(|&k| &self[k].function));
        let slopes = ring.jacobian(&ring.record(&Vec::from_iter(functions.cloned()))?);
        let inverse = invert(&ring, &g, "metric")?.0;
        let all = slopes.times(&ring, &inverse.times(&ring, &slopes.transpose()));
        let rows = |i: usize| Vec::from_iter((0..c).chain([c + i]));
        let minor = |i, j| ring.minor(&all.select(&rows(i), &rows(j)), &Vec::from_iter(0..=c));
        let minors = Matrix::from_fn(members.len(), members.len(), minor);
        Ok(minors.refilled(ring.trees(minors.entries())))
    }

    /// Returns what holds on a plane.
    pub(super) fn beside(&self, plane: &Plane) -> Result<Assumptions> {
        let (mut others, known) = (self.geometry.extent.domain.clone(), self.geometry.extent.region()?.1);
        let name = others.remove(plane.coordinate).name;
        others.retain(|x| !x.has_symbol(&name));
        let mut known = on_box(&known, &others);
        known.inequalities.retain(|x| !x.difference().has_symbol(&name));
        Ok(known)
    }

    /// Returns the limit of a function on a face, if that is a plane and the limit is found soon.
    pub(super) fn limit_on(&self, k: usize, f: &Expr) -> Result<Option<Limit>> {
        let Some((plane, side)) = &self[k].plane else { return Ok(None) };
        let (name, known) = (&self.geometry.coordinates[plane.coordinate], self.beside(plane)?);
        let from = if *side > 0 { Sign::Minus } else { Sign::Plus };
        match budget::attempt(5 * budget::BRIEF, || limit(f, name, &plane.value, from, &known)) {
            Err(error) if error.kind() != ErrorKind::Cancelled => Ok(None),
            found => found,
        }
    }

    pub(super) fn vanishes_on(&self, k: usize, f: &Expr) -> Result<bool> {
        Ok(matches!(self.limit_on(k, f)?, Some(Limit::Finite(value)) if value.is_literal_zero()))
    }

    /// Returns the role of a face that touches the region, as far as the metric on it tells.
    fn by_metric(&self, k: usize) -> Result<Role> {
        let (face, (ring, g)) = (&self[k], recorded_metric(&self.geometry)?);
        let mut shape = Role::Open;
        if let Some((plane, _)) = face.plane.as_ref().filter(|_| self.equations().is_empty()) {
            let along = Vec::from_iter((0..g.rows()).filter(|&j| j != plane.coordinate));
            let induced = g.select(&along, &along);
            if self.vanishes_on(k, &ring.trees(&[ring.minor(&induced, &Vec::from_iter(0..along.len()))])[0])? {
                let entries = ring.trees(induced.entries());
                let other = entries.iter().map(|e| self.vanishes_on(k, e)).find(|verdict| !matches!(verdict, Ok(true)));
                shape = other.transpose()?.map_or(Role::Tip, |_| Role::Axis);
            }
        }
        Ok(match (face.listed, shape) {
            (Listed::Boundary, _) if face.is_infinite() => Role::End,
            (Listed::Boundary, Role::Open) if self.is_singular_on(k, &ring.trees(g.entries()))? => Role::End,
            (Listed::Boundary, Role::Open) => Role::Edge,
            (Listed::Boundary, _) if self.is_near(k)? => return Err(no_boundary(face.place())),
            (Listed::Boundary, _) => Role::End,
            (Listed::Cones, Role::Axis) => Role::Cone,
            (Listed::Cones, Role::Open) => {
                return Err(Error::invalid(format!("the face {} does not shrink, so it is no cone", face.equation))
                    .with_help("remove it from `cones`; a face of full size belongs in `boundary`")
                    .at(face.place()));
            }
            _ => shape,
        })
    }

    /// Returns whether a face is proved to lie at a finite distance: g^rr vanishes there to first order at most.
    pub(super) fn is_near(&self, k: usize) -> Result<bool> {
        let ratio = &self[k].function / &self.products(&[k])?[(0, 0)];
        Ok(!self[k].is_infinite() && matches!(self.limit_on(k, &ratio)?, Some(Limit::Finite(_))))
    }

    /// Returns whether the metric or its inverse divides by zero on all of a face.
    fn is_singular_on(&self, k: usize, g: &[Expr]) -> Result<bool> {
        let (all, ring) = ([g, self.products(&[k])?.entries()].concat(), Recorder::new(&[]));
        let solver = Solver(&self.geometry.extent.domain, &self.known);
        let fails = |branch| {
            let on_it = budget::guard(|| ring.record(&Vec::from_iter(all.iter().map(|e| self.placed(branch, e)))));
            on_it.is_err_and(|error| error.kind() == ErrorKind::DivisionByZero)
        };
        let branches = solver.branches(std::slice::from_ref(&self[k].function))?;
        Ok(!branches.is_empty() && branches.iter().all(fails))
    }

    /// Returns the points that faces shrink to.
    pub(super) fn tips(&self) -> Result<Vec<Tip>> {
        let mut tips = Vec::<Tip>::new();
        for k in self.with(&[Role::Tip]) {
            let mut met = Vec::new();
            for j in self.with(&[Role::Edge, Role::End, Role::Tip, Role::Cone]) {
                if j != k && self.meet(k, j)? {
                    met.push(j);
                }
            }
            let meets = |roles: &[Role]| met.iter().any(|&j| roles.contains(&self.roles[j]));
            let own =
                Tip { members: vec![k], is_corner: meets(&[Role::Edge, Role::End]), is_on_cone: meets(&[Role::Cone]) };
            let joined = tips.extract_if(.., |tip| tip.members.iter().any(|j| met.contains(j))).fold(own, |a, b| Tip {
                members: [b.members, a.members].concat(),
                is_corner: a.is_corner || b.is_corner,
                is_on_cone: a.is_on_cone || b.is_on_cone,
            });
            tips.push(joined);
        }
        Ok(tips)
    }
}

fn no_boundary(place: Option<&Place>) -> Error {
    Error::invalid("the metric on this face is degenerate, so it is an axis, a centre or a horizon and no boundary")
        .with_help("remove it from `boundary`; if the angle round it is not 2π, it belongs in `cones`")
        .at(place)
}
