//! The space with its ends cut off. Its terms are finite even where those of the whole space diverge.

use super::face::Listed;
use super::roles::recorded_metric;
use super::strata::{Faces, NEAR, Role};
use super::survey::Survey;
use crate::geometry::spaces::Geometry;
use crate::geometry::spaces::geometry::Equation;
use crate::integrate::exact::{Limit, limit};
use crate::integrate::premise::Premise;
use crate::integrate::signs::{has_no_pole, has_no_zero};
use crate::integrate::{Interval, Region};
use crate::ring::Sign;
use crate::{Assumptions, Expr, Result};

/// A parameter that tells where an end is cut off.
struct Cut {
    name: String,
    /// Its value at the end, and the side from which it comes.
    end: Expr,
    side: Sign,
    face: Equation,
}

pub(crate) struct CutOff {
    pub(crate) geometry: Geometry,
    cuts: Vec<Cut>,
}

fn equation(left: Expr, right: Expr) -> Equation {
    Equation { left, right, place: None }
}

impl Survey {
    /// Returns the space with a face of `boundary` before each end, if it has any.
    pub(crate) fn cut_off(&self) -> Result<Option<CutOff>> {
        let faces = &self.faces;
        let mut cut_off = CutOff { geometry: faces.geometry.clone(), cuts: Vec::new() };
        let edges = faces.with(&[Role::Edge]).into_iter().filter(|&k| faces[k].listed == Listed::Boundary);
        cut_off.geometry.extent.boundary = edges.map(|k| equation(faces[k].function.clone(), 0.into())).collect();
        for k in faces.with(&[Role::End]) {
            cut_off.add(faces, k)?;
        }
        Ok((!cut_off.cuts.is_empty()).then_some(cut_off))
    }

    /// Returns the proofs that the metric is regular all over the open region, if there are such.
    pub(crate) fn regular_inside(&self) -> Result<Option<Vec<Premise>>> {
        let (region, known) = self.faces.geometry.extent.region()?;
        let (ring, g) = recorded_metric(&self.faces.geometry)?;
        let determinant = ring.trees(&[ring.minor(&g, &Vec::from_iter(0..g.rows()))]).remove(0);
        let squares = Expr::sum(ring.trees(g.entries()).iter().map(|entry| entry.pow(2)));
        let checks = [has_no_zero(&determinant, &region, &known)?, has_no_pole(&squares, &region, &known)?];
        Ok(checks.into_iter().map(|check| check.proved()).collect())
    }
}

impl CutOff {
    fn add(&mut self, faces: &Faces, k: usize) -> Result<()> {
        let face = &faces[k];
        // No user's symbol has this name.
        let name = format!("the place of end {}", self.cuts.len() + 1);
        let place = Expr::symbol(&name);
        let near = Expr::ratio(1, NEAR);
        let extent = &mut self.geometry.extent;
        let mut known = extent.assumptions.clone();
        known.inequalities.retain(|x| face.is_infinite() || x.difference() != face.function);
        let Some((plane, side)) = &face.plane else {
            extent.assumptions = known.greater(&face.function, &place).greater(&place, 0).greater(near, &place);
            extent.boundary.push(equation(face.function.clone(), place));
            self.cuts.push(Cut { name, end: 0.into(), side: Sign::Plus, face: face.equation.clone() });
            return Ok(());
        };
        let outward = Expr::from(*side);
        if !face.is_infinite() {
            known = known.greater(&outward * (&plane.value - &place), 0);
        }
        known = match other_end(&faces.geometry, plane.coordinate, *side)? {
            Some(other) => known.greater(&outward * (&place - other), 0),
            None if face.is_infinite() => known.greater(&outward * &place, NEAR),
            None => known.greater(near, &outward * (&plane.value - &place)),
        };
        let x = &mut extent.domain[plane.coordinate];
        let coordinate = Expr::symbol(&x.name);
        match if *side > 0 { &mut x.high } else { &mut x.low } {
            limit if limit.is_infinite() || *limit == plane.value => *limit = place.clone(),
            _ => known = known.greater(&outward * (&place - &coordinate), 0),
        }
        extent.assumptions = known;
        extent.boundary.push(equation(coordinate, place));
        let side = if *side > 0 { Sign::Minus } else { Sign::Plus };
        self.cuts.push(Cut { name, end: plane.value.clone(), side, face: face.equation.clone() });
        Ok(())
    }

    /// Returns the geometry with the ends cut off at some fixed places, if it has no other parameter.
    pub(crate) fn at_some_place(&self) -> Result<Option<Geometry>> {
        let names = Vec::from_iter(self.cuts.iter().map(|cut| cut.name.clone()));
        let known = self.geometry.extent.region()?.1;
        let places = Region::of_parameters(&names, &known)?.unwrap_or_default();
        let Some(values) = places.first().map(Region::inner_point) else { return Ok(None) };
        let fixed = |e: &Expr| e.bound(&names, &values);
        let mut geometry = self.geometry.clone();
        let extent = &mut geometry.extent;
        extent.domain.iter_mut().for_each(|x| (x.low, x.high) = (fixed(&x.low), fixed(&x.high)));
        extent.boundary.iter_mut().for_each(|face| face.right = fixed(&face.right));
        extent.assumptions = extent.assumptions.map(fixed);
        extent.assumptions.inequalities.retain(|x| !x.difference().symbols().is_empty());
        Ok(geometry.is_numeric().then_some(geometry))
    }

    /// Returns the limit of a term as the cuts go to their ends in turn, or else the end at which it diverges.
    pub(crate) fn limit(&self, term: &Expr, known: &Assumptions) -> Result<std::result::Result<Expr, &Equation>> {
        let mut value = term.clone();
        for Cut { name, end, side, face } in &self.cuts {
            match limit(&value, name, end, *side, known)? {
                Limit::Finite(next) => value = next,
                Limit::Infinite(_) => return Ok(Err(face)),
            }
        }
        Ok(Ok(value))
    }
}

/// Returns the limit of a coordinate that is opposite a side, if it is a finite constant and the region is a box.
fn other_end(geometry: &Geometry, coordinate: usize, side: i64) -> Result<Option<Expr>> {
    let (region, known) = geometry.extent.region()?;
    let pieces = region.pieces(&known)?;
    let [piece] = &pieces[..] else { return Ok(None) };
    let Interval { low, high, .. } = &piece.intervals[coordinate];
    Ok(Some(if side > 0 { low } else { high }).filter(|other| piece.is_box() && !other.is_infinite()).cloned())
}
