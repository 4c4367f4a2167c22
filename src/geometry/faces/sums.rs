//! Gauss-Bonnet in full: the terms of all strata, gathered into the boundary, the corners and the cones.

use std::cell::OnceCell;

use super::strata::{Faces, Part, Role};
use super::term::Terms;
use super::walls::Listed;
use crate::expr::Function;
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::integral::Term;
use crate::geometry::{Density, Space, once};
use crate::integrate::Sample;
use crate::{Error, Expr, Integral, Integration, Result, budget};

/// The most strata that a region may have. A cube of dimension n has 3ⁿ - 1.
const MAX_STRATA: usize = 8192;

/// The walls that meet, and the parts of where they do.
type Stratum = (Vec<usize>, Vec<Part>);

/// The faces of a region with all that they add.
pub(crate) struct Survey {
    faces: Faces,
    /// The sets of walls that shrink to a point, each with the sum that it belongs to. Those with none must be smooth.
    tips: Vec<(Vec<usize>, Option<Term>)>,
    strata: Vec<Stratum>,
}

impl Survey {
    fn new(faces: Faces) -> Result<Self> {
        let (mut tips, mut counted) = (Vec::new(), faces.with(&[Role::Edge, Role::End, Role::Ridge]));
        for (walls, is_corner) in faces.tips()? {
            let is_cone = walls.iter().any(|&k| faces.walls[k].listed == Listed::Cones);
            let term = if is_corner { Some(Term::Corners) } else { is_cone.then_some(Term::Cones) };
            // Above two dimensions, all lengths on a face at infinity may vanish although it is more than a point.
            if term.is_some() || faces.geometry.dimension() == 2 || walls.iter().all(|&k| !faces.walls[k].is_infinite())
            {
                counted.extend(&walls);
                tips.push((walls, term));
            }
        }
        counted.sort_unstable();
        let (mut strata, mut next) = (vec![(Vec::new(), Vec::new())], 0);
        while let Some((members, _)) = strata.get(next).cloned() {
            for &k in counted.iter().filter(|&k| members.last() < Some(k) && members.len() < faces.geometry.dimension())
            {
                let members = [&members[..], &[k]].concat();
                let parts = faces.parts(&members)?;
                strata.extend((!parts.is_empty()).then_some((members, parts)));
            }
            if strata.len() > MAX_STRATA {
                return Err(Error::limit(format!(
                    "the region has more than the limit of {MAX_STRATA} faces and corners"
                )));
            }
            next += 1;
        }
        Ok(Self { faces, tips, strata: strata.split_off(1) })
    }

    /// Returns the sum of the terms of some strata, with the normals of the walls in `flipped` reversed.
    fn sum(&self, terms: &Terms, strata: &[&Stratum], flipped: &[usize], how: &Integration) -> Result<Integral> {
        let (mut sum, known) = (Integral::zero(), &self.faces.known);
        let how = how.shared(strata.iter().map(|stratum| stratum.1.len()).sum());
        for (members, parts) in strata {
            let normals = Vec::from_iter(members.iter().map(|k| (*k, if flipped.contains(k) { -1 } else { 1 })));
            // The neighbourhood of several walls is a union, whose χ follows by inclusion and exclusion.
            let count = members.iter().filter(|k| flipped.contains(k)).count();
            for part in parts {
                // Once the sum is a number, a closed form would not help.
                let how = if sum.exact().is_some() { how.clone() } else { how.clone().numeric(true) };
                let term = terms.of_part(&normals, part, &how)?;
                sum = sum.plus(&if count % 2 == 1 { term.negated() } else { term }, known)?;
            }
        }
        Ok(sum)
    }

    /// Returns χ of a point less the terms of the faces of its neighbourhood. At a cone that is 1 - angle/2π.
    fn of_tip(&self, terms: &Terms, walls: &[usize], how: &Integration) -> Result<Integral> {
        let strata = Vec::from_iter(self.strata.iter().filter(|stratum| stratum.0.iter().any(|k| walls.contains(k))));
        Integral::of_value(1.into())?.plus(&self.sum(terms, &strata, walls, how)?, &self.faces.known)
    }

    fn total(&self, terms: &Terms, term: Term, how: &Integration) -> Result<Integral> {
        let roles = &self.faces.roles;
        let belongs = |(members, _): &&Stratum| match members[..] {
            _ if members.iter().any(|&k| roles[k] == Role::Tip) => false,
            [k] if roles[k] != Role::Ridge => term == Term::Boundary,
            _ => term == Term::Corners,
        };
        let strata = Vec::from_iter(self.strata.iter().filter(belongs));
        let tips = Vec::from_iter(self.tips.iter().filter(|tip| tip.1 == Some(term)));
        if term != Term::Boundary && strata.len() + tips.len() > 0 {
            self.check_riemannian()?;
        }
        let how = how.shared(1 + tips.len());
        tips.into_iter().try_fold(self.sum(terms, &strata, &[], &how)?, |sum, (walls, _)| {
            sum.plus(&self.of_tip(terms, walls, &how)?, &self.faces.known)
        })
    }

    /// In a spacetime the angle of a corner is a boost, which has no share in χ.
    fn check_riemannian(&self) -> Result<()> {
        let (geometry, (ring, g)) = (&self.faces.geometry, self.faces.geometry.recorded_metric()?);
        let determinant = ring.trees(&[ring.minor(&g, &Vec::from_iter(0..g.rows()))]).remove(0);
        match budget::attempt(budget::BRIEF / 4, || {
            determinant.apply(Function::Sign).simplify_assuming(&geometry.known())
        })? {
            Some(sign) if sign == (-1).into() => {
                Err(Error::unsupported("a corner or a cone has a term only in a positive metric")
                    .with_help("use a chart in which the boundary is smooth")
                    .at(geometry.place.as_ref()))
            }
            _ => Ok(()),
        }
    }

    /// Returns an error unless each face is counted, a seam or smooth.
    fn check(&self, terms: &Terms) -> Result<()> {
        self.faces.check_closed()?;
        self.faces.check_inside()?;
        for (walls, _) in self.tips.iter().filter(|tip| tip.1.is_none()) {
            let excess = self.of_tip(terms, walls, &Integration::new().tolerance(1e-6))?;
            if self.nearest_integer(&excess)? != Some(0) {
                let wall = &self.faces.walls[walls[0]];
                let key = if wall.is_infinite() { "`boundary` if it is an end, or to `cones`" } else { "`cones`" };
                let cause = format!("the face {} is the tip of a cone, which adds {excess} to χ", wall.equation);
                return Err(Error::invalid(cause).with_help(format!("add \"{}\" to {key}", wall.equation)));
            }
        }
        Ok(())
    }

    /// Returns the sum as an integer, if it is a closed form in angles that add up to whole turns.
    fn in_whole_turns(&self, sum: Integral) -> Result<Integral> {
        let Some(e) = sum.exact().filter(|e| e.as_number().is_none()) else { return Ok(sum) };
        let sine = budget::attempt(budget::BRIEF, || (2 * Expr::pi() * e).sin().simplify_assuming(&self.faces.known));
        match matches!(sine, Ok(Some(sine)) if sine.is_literal_zero())
            .then(|| self.nearest_integer(&sum))
            .transpose()?
            .flatten()
        {
            Some(turns) => Integral::of_value(turns.into()),
            None => Ok(sum),
        }
    }

    /// Returns the integer that a term may be, within its error and at each sample of the parameters.
    fn nearest_integer(&self, term: &Integral) -> Result<Option<i64>> {
        let (region, known) = self.faces.geometry.extent.region()?;
        let values = match (term.value(), term.exact()) {
            (None, Some(e)) => {
                Sample::all(&[e], &region, &known)?.iter().map(|x| x.apply(e).evaluate(&[])).collect::<Result<_>>()?
            }
            (value, _) => Vec::from_iter(value),
        };
        let (nearest, margin) = (values.first().map_or(0.0, |x| x.round()), 10.0 * term.error().unwrap_or(0.0) + 1e-12);
        Ok(values.iter().all(|x| (x - nearest).abs() <= margin).then_some(nearest as i64))
    }
}

impl Density {
    /// Runs a job on the faces, if it is the Euler form of a metric on a region that can have any.
    fn on_faces<T>(&self, job: impl FnOnce(&Survey, &Terms) -> Result<T>) -> Result<Option<T>> {
        let geometry = self.geometry();
        let is_projective = matches!(&geometry.space, Space::Locus(locus) if !locus.factors.is_empty());
        self.0.polynomial.check(geometry)?;
        let (Polynomial::Euler(algorithm), true) = (&self.0.polynomial, self.has_scalar() && !is_projective) else {
            return Ok(None);
        };
        let survey = once(&self.0.survey, || Survey::new(Faces::new(geometry)?).map(Into::into)).cloned()?;
        job(&survey, &Terms { density: self, faces: &survey.faces, algorithm: *algorithm, exact: OnceCell::new() })
            .map(Some)
    }

    fn of_faces(&self, term: Term, how: &Integration) -> Result<Integral> {
        self.remembered(term, how, || {
            let total = self
                .has_faces()
                .then(|| self.on_faces(|survey, terms| survey.in_whole_turns(survey.total(terms, term, how)?)));
            Ok(total.transpose()?.flatten().unwrap_or_else(Integral::zero))
        })
    }

    /// Returns the integral of Chern's boundary form over the faces of `boundary`, which is 0 if there are none.
    pub fn integrate_boundary(&self, how: &Integration) -> Result<Integral> {
        self.of_faces(Term::Boundary, how)
    }

    /// Returns what sits where faces of `boundary` meet, in every codimension: on a surface, the exterior angles over 2π.
    pub fn integrate_corners(&self, how: &Integration) -> Result<Integral> {
        self.of_faces(Term::Corners, how)
    }

    /// Returns the terms of `cones`: 1 - angle/2π for each on a surface, and 1 - 1/|G| for the tip of R⁴/G.
    pub fn integrate_cones(&self, how: &Integration) -> Result<Integral> {
        self.of_faces(Term::Cones, how)
    }

    /// Returns the sum of the integral, the boundary, the corners and the cones. For the Euler form of a metric that is χ.
    ///
    /// A face of the region that is not listed must be a seam or a smooth axis, or else the error names it.
    pub fn characteristic(&self, how: &Integration) -> Result<Integral> {
        self.remembered(Term::Characteristic, how, || {
            let bulk = self.integrate(how)?;
            let checked = |survey: &Survey, terms: &Terms| {
                survey.check(terms)?;
                let add = |sum: Integral, term| sum.plus(&self.of_faces(term, how)?, &survey.faces.known);
                let sum = [Term::Boundary, Term::Corners, Term::Cones].into_iter().try_fold(bulk.clone(), add)?;
                if let Some(&count) = self.0.counted.get().filter(|_| how.wants_theorem()) {
                    return Integral::of_value(count.into());
                }
                let axes = Vec::from_iter(survey.faces.with(&[Role::Axis]).iter().map(|&k| survey.faces.walls[k].equation.to_string()));
                match survey.nearest_integer(&sum)? {
                    Some(_) => survey.in_whole_turns(sum),
                    None => Err(Error::invalid(format!("the terms add up to {sum}, which is no integer: the space has a cone or a boundary that is not counted"))
                        .with_help(if axes.is_empty() { "check that the metric is regular inside the region".into() } else { format!("check the periods round {}", axes.join(", ")) })),
                }
            };
            let is_even = self.geometry().dimension().is_multiple_of(2);
            Ok(is_even.then(|| self.on_faces(checked)).transpose()?.flatten().unwrap_or(bulk))
        })
    }

    /// Returns whether it has a boundary term: whether it is an Euler form, and the geometry has faces in `boundary`.
    pub fn has_boundary(&self) -> bool {
        self.has_faces() && !self.geometry().extent.boundary.is_empty()
    }

    /// Returns whether it is an Euler form, and the geometry has faces in `boundary` or in `cones`.
    pub fn has_faces(&self) -> bool {
        matches!(self.0.polynomial, Polynomial::Euler(_)) && self.geometry().extent.listed().next().is_some()
    }
}
