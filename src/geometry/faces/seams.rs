//! Seams: the two ends of the range of a coordinate, where the space closes up.

use super::Plane;
use super::roles::recorded_metric;
use super::strata::{Faces, Role};
use crate::{Error, Expr, Matrix, Result, budget};

pub(super) struct Seam {
    /// The face at the low end, and that at the high one.
    pub(super) ends: [usize; 2],
    pub(super) coordinate: usize,
    pub(super) length: Expr,
    /// A coordinate that runs backwards beyond it, as the width of a Möbius strip does.
    pub(super) reversed: Option<usize>,
}

impl Faces {
    /// Returns the seams. A face that needs to be one and is not is left out.
    pub(super) fn seams(&self) -> Result<Vec<Seam>> {
        let (ring, g) = recorded_metric(&self.geometry)?;
        let g = g.refilled(ring.trees(g.entries()));
        let open = self.with(&[Role::Open]);
        let end = |coordinate: usize, side: i64| {
            let is_end = |plane: &(Plane, i64)| plane.0.coordinate == coordinate && plane.1 == side;
            open.iter().copied().find(|&k| !self[k].is_infinite() && self[k].plane.as_ref().is_some_and(is_end))
        };
        let mut seams = Vec::new();
        for coordinate in 0..self.geometry.coordinates().len() {
            if let Some((low, high)) = end(coordinate, -1).zip(end(coordinate, 1)) {
                seams.extend(self.seam([low, high], &g)?);
            }
        }
        Ok(seams)
    }

    /// Returns an error unless each face of full size that no term counts belongs to a seam.
    pub(super) fn check_closed(&self, seams: &[Seam]) -> Result<()> {
        let is_glued = |k: &usize| seams.iter().any(|seam| seam.ends.contains(k));
        let Some(k) = self.with(&[Role::Open]).into_iter().find(|k| !is_glued(k)) else { return Ok(()) };
        let face = &self[k].equation;
        Err(Error::invalid(format!("the face {face} is neither a seam nor an axis, so the terms do not add up to χ"))
            .with_help(format!("add \"{face}\" to `boundary`"))
            .at(self[k].place()))
    }

    /// Returns the seam of two faces, if the metric and the boundary join across them to first order.
    fn seam(&self, ends: [usize; 2], g: &Matrix<Expr>) -> Result<Option<Seam>> {
        let [Some((a, _)), Some((b, _))] = ends.map(|k| &self[k].plane) else { return Ok(None) };
        let domain = &self.geometry.extent.domain;
        let known = self.beside(a)?;
        let name = &domain[a.coordinate].name;
        let mut crossing = Vec::new();
        for k in self.with(&[Role::Edge, Role::End]) {
            if self[k].function.has_symbol(name) && (self.meet(k, ends[0])? || self.meet(k, ends[1])?) {
                crossing.push(self[k].function.clone());
            }
        }
        let joins = |f: &Expr, other: &Expr| {
            let is_zero = |e: Expr| matches!(budget::attempt(5 * budget::BRIEF, || e.simplify_assuming(&known)), Ok(Some(e)) if e.is_literal_zero());
            let gap = |f: &Expr, other: &Expr| f.substitute(name, &a.value) - other.substitute(name, &b.value);
            f == other && !f.has_symbol(name)
                || is_zero(gap(f, other)) && is_zero(gap(&f.derivative(name), &other.derivative(name)))
        };
        let joins_with = |reversed: Option<usize>| {
            let image = |e: &Expr| match reversed.map(|j| &domain[j]) {
                Some(x) if x.low.is_infinite() || x.high.is_infinite() => {
                    e.substitute(&x.name, &-Expr::symbol(&x.name))
                }
                Some(x) => e.substitute(&x.name, &(&x.low + &x.high - Expr::symbol(&x.name))),
                None => e.clone(),
            };
            let sign = |i: usize| if reversed == Some(i) { -1 } else { 1 };
            (0..g.rows()).all(|i| (0..=i).all(|j| joins(&g[(i, j)], &(sign(i) * sign(j) * image(&g[(i, j)])))))
                && crossing.iter().all(|f| crossing.iter().any(|other| joins(f, &image(other))))
                && self.equations().iter().all(|f| joins(f, &image(f)))
        };
        let mut choices = [None].into_iter().chain((0..domain.len()).filter(|&j| j != a.coordinate).map(Some));
        let length = &b.value - &a.value;
        Ok(choices.find(|&reversed| joins_with(reversed)).map(|reversed| Seam {
            ends,
            coordinate: a.coordinate,
            length,
            reversed,
        }))
    }
}
