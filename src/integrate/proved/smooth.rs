//! The proof that functions are analytic on the open cube, and up to all its faces but some.

use super::collar::{Collars, Face, Question};
use super::conditions::{Smoothness, conditions, factors};
use crate::integrate::region::chart::generic;
use crate::integrate::region::enclosure::OnCells;
use crate::integrate::region::subdivision::{Cell, Segment, Verdict, best_axis, centre, subdivide, widest};
use crate::program::{Bounds, Intervals, Node, Program, Recorder};
use crate::{Result, budget};

/// Edges where more singular faces meet need too many expansions.
const MAX_SINGULAR_AXES: usize = 2;

/// Returns the cube, with the axes that a program does not depend on held at a point.
pub(super) fn live_cube(f: &Program) -> Result<Cell> {
    let live = f.live_variables()?;
    Ok((0..f.variable_count())
        .map(|k| if live.contains(&k) { Segment::UNIT } else { Segment::at(generic(k)) })
        .collect())
}

/// Returns the faces on which the outputs are singular, if they are proved real and analytic everywhere else.
pub(super) fn prove_smooth(f: &Program) -> Result<Option<Vec<Face>>> {
    let ring = f.recorder();
    let all = conditions(&ring, &f.evaluate(&ring, ring.coordinates())?, Smoothness::Analytic);
    let program = |nodes: &[Node]| Program::new(&ring, ring.coordinates(), nodes);
    // The cube is connected, so what does not vanish has the sign that it has at one point.
    let radicands = Vec::from_iter(all.iter().filter(|x| x.must_be_positive).map(|x| x.node));
    let point = Vec::from_iter((0..f.variable_count()).map(|k| generic(k).into()));
    if program(&radicands).evaluate(Intervals, &point)?.iter().any(|x| x.sign() != Some(crate::ring::Sign::Plus)) {
        return Ok(None);
    }
    let (mut open, mut singular) = (Vec::new(), Vec::new());
    for node in all.iter().flat_map(|condition| factors(&ring, condition.node)) {
        if open.iter().all(|(other, _)| *other != node) {
            let faces = singular_faces(&program(&[node]))?;
            singular.extend(Vec::from_iter(faces.iter().filter(|face| !singular.contains(*face))));
            open.push((node, faces));
        }
    }
    let axes = (0..f.variable_count()).filter(|&k| singular.iter().any(|face: &Face| face.axis == k));
    if axes.count() > MAX_SINGULAR_AXES {
        return Ok(None);
    }
    for (node, faces) in open {
        if !has_no_zero(&ring, node, &faces)? {
            return Ok(None);
        }
    }
    Ok(Some(singular))
}

/// Returns the faces on which a function is 0 or divides by 0.
fn singular_faces(f: &Program) -> Result<Vec<Face>> {
    let (cube, mut faces) = (live_cube(f)?, Vec::new());
    for face in Face::all(cube.len()).filter(|face| cube[face.axis] == Segment::UNIT) {
        let mut point = Vec::from_iter((0..cube.len()).map(|k| Bounds::from(generic(k))));
        point[face.axis] = f64::from(face.is_top).into();
        let value = f.evaluate(Intervals, &point)?[0];
        if (value.sign().is_none() || !value.is_finite()) && face.restrict(f)?.is_none_or(|f| f.is_zero()) {
            faces.push(face);
        }
    }
    Ok(faces)
}

/// Returns whether a function is proved to have no zero in the closed cube, except on some of its faces.
fn has_no_zero(ring: &Recorder, node: Node, faces: &[Face]) -> Result<bool> {
    let program = |nodes: &[Node]| Program::new(ring, ring.coordinates(), nodes);
    let (f, has_sign) = (program(&[node]), |x: &Bounds| x.sign().is_some());
    let cube = live_cube(&f)?;
    if has_sign(&OnCells::new(&f)?.run(&cube)[0]) {
        return Ok(true);
    }
    let Some(collars) = Collars::new(&f, faces, Question::Sign)? else { return Ok(false) };
    // Lagrange's remainder holds only where it has bounds.
    let is_unit = |x: &Bounds| x.is_finite() && has_sign(x);
    let gradient = program(ring.jacobian(&[node]).entries());
    let kept = subdivide::<()>(&cube, budget::ANY, &|| {
        let (mut f, mut gradient, collars) = (OnCells::new(&f)?, OnCells::new(&gradient)?, &collars);
        Ok(Box::new(move |cell| match collars.touched(cell) {
            _ if has_sign(&f.run(cell)[0]) => Verdict::Drop,
            Err(axis) => Verdict::Split(axis),
            Ok(Some(collar)) if is_unit(&collar.bounds(cell, false)) => Verdict::Drop,
            Ok(Some(collar)) => Verdict::Split(collar.axis(cell, is_unit)),
            Ok(None) => {
                let (value, changes) = (f.run(&centre(cell))[0], changes(cell, gradient.run(cell)));
                match changes.iter().fold(value, |sum, change| sum + *change) {
                    bounds if has_sign(&bounds) => Verdict::Drop,
                    _ if !has_sign(&value) => Verdict::Fail,
                    bounds if bounds.farthest().is_finite() => {
                        Verdict::Split(best_axis(cell.len(), |k| changes[k].farthest()))
                    }
                    _ => Verdict::Split(widest(cell)),
                }
            }
        }))
    })?;
    Ok(kept.is_ok())
}

/// Returns for each axis how far a function can move from the centre of a cell, by the mean value theorem.
pub(crate) fn changes(cell: &[Segment], slopes: &[Bounds]) -> Vec<Bounds> {
    cell.iter().zip(slopes).map(|(x, slope)| (x.bounds() - x.middle().into()) * *slope).collect()
}

/// Returns whether the factors of the collars are bounded on the cells that touch one of the given faces.
pub(super) fn is_bounded(collars: &Collars, cube: &[Segment], faces: &[Face]) -> Result<bool> {
    let kept = subdivide::<()>(cube, budget::ANY, &|| {
        Ok(Box::new(|cell| match collars.touched(cell) {
            _ if faces.iter().all(|face| face.distances(cell).low > 0.0) => Verdict::Drop,
            Err(axis) => Verdict::Split(axis),
            Ok(Some(collar)) if collar.bounds(cell, false).is_finite() => Verdict::Drop,
            Ok(Some(collar)) => Verdict::Split(collar.axis(cell, Bounds::is_finite)),
            Ok(None) => Verdict::Fail,
        }))
    })?;
    Ok(kept.is_ok())
}

/// Returns whether a function that is singular on some faces alone has a bound there that is integrable.
pub(super) fn converges(f: &Program, singular: &[Face]) -> Result<bool> {
    let cube = live_cube(f)?;
    let faces = Vec::from_iter(singular.iter().copied().filter(|face| cube[face.axis] == Segment::UNIT));
    Collars::new(f, &faces, Question::Integral)?.map_or(Ok(false), |collars| is_bounded(&collars, &cube, &faces))
}
