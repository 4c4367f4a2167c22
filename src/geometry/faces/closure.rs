//! The premises of Gauss-Bonnet: where no term is counted, the space must close up smoothly.

use super::strata::{Faces, NEAR, Role};
use super::walls::CUT_OFF;
use crate::integrate::exact::Limit;
use crate::integrate::region::enclosure::Enclosure;
use crate::integrate::{Region, Sample};
use crate::{Error, ErrorKind, Expr, Matrix, Result, budget};

impl Faces {
    /// Returns an error if the area of a surface vanishes or blows up at a point inside, as at a branch point.
    pub(super) fn check_inside(&self) -> Result<()> {
        let ((ring, g), (region, known)) = (self.geometry.recorded_metric()?, self.geometry.extent.region()?);
        if g.rows() != 2 {
            return Ok(());
        }
        let near = Expr::ratio(1, NEAR * NEAR);
        let cuts =
            self.walls.iter().filter(|wall| !wall.is_infinite()).map(|wall| wall.cut_off().substitute(CUT_OFF, &near));
        let (inside, area) =
            (Region { cuts: cuts.collect(), ..region.clone() }, ring.trees(&[ring.minor(&g, &[0, 1])]).remove(0));
        for sample in Sample::all(&[&area], &region, &known)?.iter().take(1) {
            let (enclosure, area) = (Enclosure::new(&inside.map(|e| sample.apply(e)))?, sample.apply(&area));
            let Some(point) = enclosure.suspect(std::slice::from_ref(&area), budget::BRIEF)? else { continue };
            let beside =
                |step: f64| area.evaluate(&[0, 1].map(|k| (region.names()[k], point[k] + step * (k as f64 + 0.3))));
            // A removable singularity changes nothing from the one distance to the other.
            if let (Ok(far), Ok(close)) = (beside(1e-7), beside(1e-12))
                && far != 0.0
                && (close / far).ln().abs() > 0.5
            {
                let cause = format!(
                    "the metric is singular at {}, where a cone or an end is not counted",
                    enclosure.describe(&point)
                );
                return Err(Error::new(ErrorKind::Singular, cause)
                    .with_help("use polar coordinates round it, and list it in `cones`"));
            }
        }
        Ok(())
    }

    /// Returns an error unless each wall that no term counts is a seam or a smooth axis.
    pub(super) fn check_closed(&self) -> Result<()> {
        let (open, (ring, g)) = (self.with(&[Role::Open]), self.geometry.recorded_metric()?);
        let g = g.refilled(ring.trees(g.entries()));
        let axis_of =
            |k: usize| self.walls[k].plane.as_ref().filter(|_| !self.walls[k].is_infinite()).map(|x| x.0.coordinate);
        let mut seams = Vec::new();
        for &k in &open {
            match open.iter().find(|&&j| j != k && axis_of(k).is_some() && axis_of(j) == axis_of(k)) {
                Some(&j) if j < k => {}
                Some(&j) if self.is_seam([k, j], &g)? => seams.push([k, j]),
                _ => {
                    let face = &self.walls[k].equation;
                    return Err(Error::invalid(format!(
                        "the face {face} is neither a seam nor an axis, so the terms do not add up to χ"
                    ))
                    .with_help(format!("add \"{face}\" to `boundary`"))
                    .at(self.walls[k].place()));
                }
            }
        }
        self.with(&[Role::Axis]).into_iter().try_for_each(|k| self.check_angle(k, &seams, &g))
    }

    /// Returns whether the metric and the boundary join smoothly across two walls, maybe with one coordinate reversed.
    fn is_seam(&self, ends: [usize; 2], g: &Matrix<Expr>) -> Result<bool> {
        let [Some((a, _)), Some((b, _))] = ends.map(|k| &self.walls[k].plane) else { return Ok(false) };
        let (domain, known) = (&self.geometry.extent.domain, self.beside(a)?);
        let (name, mut crossing) = (&domain[a.coordinate].name, Vec::new());
        for k in self.with(&[Role::Edge, Role::End]) {
            if self.walls[k].function.has_symbol(name) && (self.meet(k, ends[0])? || self.meet(k, ends[1])?) {
                crossing.push(self.walls[k].function.clone());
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
        Ok([None].into_iter().chain((0..domain.len()).filter(|&j| j != a.coordinate).map(Some)).any(joins_with))
    }

    /// Returns an error if a single periodic coordinate shrinks on an axis, and the angle round it is not 2π.
    fn check_angle(&self, k: usize, seams: &[[usize; 2]], g: &Matrix<Expr>) -> Result<()> {
        let Some((axis, _)) = &self.walls[k].plane else { return Ok(()) };
        let shrinking =
            (0..g.rows()).filter(|&j| j != axis.coordinate && self.vanishes_on(k, &g[(j, j)]).unwrap_or(false));
        let [j] = Vec::from_iter(shrinking)[..] else { return Ok(()) };
        let planes =
            seams.iter().filter_map(|seam| self.walls[seam[0]].plane.as_ref().zip(self.walls[seam[1]].plane.as_ref()));
        let Some((a, b)) = planes.into_iter().find(|seam| seam.0.0.coordinate == j) else { return Ok(()) };
        let radius = &g[(j, j)];
        let slope = radius.derivative(&self.geometry.coordinates[axis.coordinate]).pow(2) / (4 * radius);
        let square = slope * &self.products(&[k])?[(0, 0)] * ((&a.0.value - &b.0.value) / (2 * Expr::pi())).pow(2);
        let is_own = |e: &Expr| self.geometry.coordinates.iter().all(|x| !e.has_symbol(x));
        match self.limit_on(k, &square)? {
            Some(Limit::Finite(square)) if is_own(&square) && square != 1.into() => {
                let (face, turns) = (&self.walls[k].equation, square.sqrt().simplify_assuming(&self.known)?);
                Err(Error::unsupported(format!(
                    "the face {face} is a cone of {turns} turns that is not a point, and has no term"
                ))
                .with_help(format!("give {} the period that makes it smooth", self.geometry.coordinates[j])))
            }
            _ => Ok(()),
        }
    }
}
