//! What each wall is to the space: a boundary, an end, an axis or a tip.

use super::Plane;
use super::strata::{Faces, NEAR, Role};
use super::walls::{CUT_OFF, Listed};
use crate::geometry::spaces::shape::invert;
use crate::geometry::{Geometry, Structure};
use crate::integrate::exact::{Limit, limit};
use crate::integrate::region::solve::Solver;
use crate::integrate::{Region, on_box};
use crate::program::{Node, Recorder};
use crate::ring::Sign;
use crate::{Assumptions, Error, ErrorKind, Expr, Matrix, Result, budget};

impl Geometry {
    /// Returns the metric in the coordinates, with no curvature computed.
    pub(super) fn recorded_metric(&self) -> Result<(Recorder, Matrix<Node>)> {
        let (ring, Structure::Metric(shape)) = (Recorder::new(&self.variables()), &self.structure) else {
            return Err(Error::internal("only a metric has faces"));
        };
        let (frame, g) = shape.in_frame(&ring, self.coordinates.len(), ring.record(&shape.inputs())?)?;
        let g = frame.map_or(g.clone(), |frame| frame.lowered(&ring, &g));
        Ok((ring, g))
    }
}

impl Faces {
    pub(super) fn new(geometry: &Geometry) -> Result<Self> {
        let (walls, (region, known), distance) = (geometry.walls()?, geometry.extent.region()?, Expr::symbol(CUT_OFF));
        let pieces = if walls.iter().any(|wall| wall.is_infinite()) { region.pieces(&known)? } else { Vec::new() };
        let known = known.greater(&distance, 0).greater(Expr::ratio(1, NEAR), distance);
        let mut faces = Self { geometry: geometry.clone(), roles: vec![Role::Open; walls.len()], walls, known };
        for k in 0..faces.walls.len() {
            let is_end_of = |piece: &Region, (plane, side): &(Plane, i64)| {
                let x = &piece.intervals[plane.coordinate];
                if *side > 0 { &x.high } else { &x.low }.is_infinite()
            };
            let wall = &faces.walls[k];
            let is_absent =
                wall.is_infinite() && wall.plane.iter().all(|end| !pieces.iter().any(|x| is_end_of(x, end)));
            faces.roles[k] = if is_absent { Role::Absent } else { faces.by_metric(k)? };
        }
        for k in 0..faces.walls.len() {
            if faces.roles[k] != Role::Absent && faces.parts(&[k])?.is_empty() {
                faces.roles[k] = Role::Absent;
            }
        }
        for k in faces.with(&[Role::Edge, Role::End]) {
            faces.check_smooth(k)?;
            for axis in faces.with(&[Role::Axis]) {
                // The normal is long where it has a part along the directions that shrink.
                let square = faces.products(&[k])?[(0, 0)].clone();
                if matches!(faces.limit_on(axis, &square)?, Some(Limit::Infinite(_))) {
                    faces.roles[axis] = Role::Ridge;
                    faces.roles[axis] = if faces.meet(axis, k)? { Role::Ridge } else { Role::Axis };
                }
            }
        }
        Ok(faces)
    }

    /// Returns the walls that have one of the roles.
    pub(super) fn with(&self, roles: &[Role]) -> Vec<usize> {
        (0..self.walls.len()).filter(|&k| roles.contains(&self.roles[k])).collect()
    }

    /// Returns the scalar products of the walls' gradients. With `equations` they have a common positive factor.
    pub(super) fn products(&self, members: &[usize]) -> Result<Matrix<Expr>> {
        let ((ring, g), c) = (self.geometry.recorded_metric()?, self.equations().len());
        let functions = self.equations().iter().chain(members.iter().map(|&k| &self.walls[k].function));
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

    /// Returns the limit of a function on a wall, if that is a plane and the limit is found soon.
    pub(super) fn limit_on(&self, k: usize, f: &Expr) -> Result<Option<Limit>> {
        let Some((plane, side)) = &self.walls[k].plane else { return Ok(None) };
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

    /// Returns the role of a wall that touches the region, as far as the metric on it tells.
    fn by_metric(&self, k: usize) -> Result<Role> {
        let (wall, (ring, g)) = (&self.walls[k], self.geometry.recorded_metric()?);
        let mut shape = Role::Open;
        if let Some((plane, _)) = wall.plane.as_ref().filter(|_| self.equations().is_empty()) {
            let along = Vec::from_iter((0..g.rows()).filter(|&j| j != plane.coordinate));
            let induced = g.select(&along, &along);
            if self.vanishes_on(k, &ring.trees(&[ring.minor(&induced, &Vec::from_iter(0..along.len()))])[0])? {
                let entries = ring.trees(induced.entries());
                let other = entries.iter().map(|e| self.vanishes_on(k, e)).find(|verdict| !matches!(verdict, Ok(true)));
                shape = other.transpose()?.map_or(Role::Tip, |_| Role::Axis);
            }
        }
        Ok(match (wall.listed, shape) {
            (Listed::Boundary, _) if wall.is_infinite() => Role::End,
            (Listed::Boundary, Role::Open) if self.is_singular_on(k, &ring.trees(g.entries()))? => Role::End,
            (Listed::Boundary, Role::Open) => Role::Edge,
            (Listed::Boundary, _) => return Err(super::boundary::no_boundary(wall.place())),
            (Listed::Cones, Role::Open | Role::Axis) => {
                return Err(Error::invalid(format!(
                    "the face {} does not shrink to a point, so it is no cone",
                    wall.equation
                ))
                .with_help("remove it from `cones`; a face of full size belongs in `boundary`")
                .at(wall.place()));
            }
            _ => shape,
        })
    }

    /// Returns whether the metric or its inverse divides by zero on all of a wall.
    fn is_singular_on(&self, k: usize, g: &[Expr]) -> Result<bool> {
        let (all, ring) = ([g, self.products(&[k])?.entries()].concat(), Recorder::new(&[]));
        let solver = Solver(&self.geometry.extent.domain, &self.known);
        let fails = |branch| {
            let on_it = budget::guard(|| ring.record(&Vec::from_iter(all.iter().map(|e| self.placed(branch, e)))));
            on_it.is_err_and(|error| error.kind() == ErrorKind::DivisionByZero)
        };
        let branches = solver.branches(std::slice::from_ref(&self.walls[k].function))?;
        Ok(!branches.is_empty() && branches.iter().all(fails))
    }

    /// Returns the sets of walls that shrink to one point together, each with whether a boundary runs into it.
    pub(super) fn tips(&self) -> Result<Vec<(Vec<usize>, bool)>> {
        let mut groups = Vec::<(Vec<usize>, bool)>::new();
        for k in self.with(&[Role::Tip]) {
            let met = self.with(&[Role::Edge, Role::End, Role::Tip]).into_iter().filter(|&j| j != k);
            let met = met
                .filter_map(|j| self.meet(k, j).map(|meet| meet.then_some(j)).transpose())
                .collect::<Result<Vec<_>>>()?;
            let own = (vec![k], met.iter().any(|&j| self.roles[j] != Role::Tip));
            let joined = groups.extract_if(.., |group| group.0.iter().any(|j| met.contains(j)));
            let joined = joined.fold(own, |a, b| ([b.0, a.0].concat(), a.1 || b.1));
            groups.push(joined);
        }
        Ok(groups)
    }
}
