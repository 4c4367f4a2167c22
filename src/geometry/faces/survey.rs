//! Gauss-Bonnet in full: the terms of all strata, gathered into the boundary, the corners and the cones.

use super::Term;
use super::count;
use super::face::Listed;
use super::roles::Tip;
use super::strata::{Faces, Part, Role};
use super::term::Terms;
use super::witness::in_whole_turns;
use crate::geometry::formula::Derivation;
use crate::geometry::spaces::Geometry;
use crate::integrate::premise::Proof;
use crate::{Error, Integral, Integration, Result};

/// The most strata that a region may have. A cube of dimension n has 3ⁿ - 1.
const MAX_STRATA: usize = 8192;

/// Where some faces meet.
struct Stratum {
    members: Vec<usize>,
    parts: Vec<Part>,
}

/// The faces of a region, and where they meet.
pub(crate) struct Survey {
    pub(super) faces: Faces,
    pub(super) tips: Vec<Tip>,
    strata: Vec<Stratum>,
}

impl Survey {
    pub(crate) fn new(geometry: &Geometry) -> Result<Self> {
        let faces = Faces::new(geometry)?;
        let mut survey = Self { tips: faces.tips()?, faces, strata: Vec::new() };
        let mut counted = survey.faces.with(&[Role::Edge, Role::End, Role::Cone, Role::Ridge]);
        counted.extend(survey.tips.iter().filter(|tip| survey.is_a_point(tip)).flat_map(|tip| &tip.members));
        counted.sort_unstable();
        let mut members = Vec::new();
        for next in 0.. {
            for &k in counted.iter().filter(|&k| members.last() < Some(k) && members.len() < geometry.dimension()) {
                let members = [&members[..], &[k]].concat();
                let parts = survey.faces.parts(&members)?;
                if !parts.is_empty() {
                    survey.strata.push(Stratum { members, parts });
                }
            }
            if survey.strata.len() > MAX_STRATA {
                return Err(Error::limit(format!(
                    "the region has more than the limit of {MAX_STRATA} faces and corners"
                )));
            }
            let Some(stratum) = survey.strata.get(next) else { break };
            members = stratum.members.clone();
        }
        Ok(survey)
    }

    /// Returns whether each face that the region has is a regular one of `boundary`.
    pub(crate) fn has_only_edges(&self) -> bool {
        self.faces.roles.iter().all(|role| matches!(role, Role::Edge | Role::Absent))
    }

    /// Returns the pairs of faces that are glued, in words.
    pub(crate) fn seams(&self) -> Result<Vec<String>> {
        let words = self.faces.seams()?.into_iter().map(|seam| {
            let [low, high] = seam.ends.map(|k| &self.faces[k].equation);
            let reversed = seam.reversed.map(|j| format!(" with {} reversed", self.faces.geometry.coordinates[j]));
            format!("{low} to {high}{}", reversed.unwrap_or_default())
        });
        Ok(words.collect())
    }

    /// Returns the term that a tip belongs to. One that has none must be a smooth point.
    pub(super) fn term_of(&self, tip: &Tip) -> Option<Term> {
        let is_cone = tip.is_on_cone || tip.members.iter().any(|&k| self.faces[k].listed == Listed::Cones);
        if tip.is_corner { Some(Term::Corners) } else { is_cone.then_some(Term::Cones) }
    }

    /// Above two dimensions, all lengths on a face at infinity may vanish although it is more than a point.
    pub(super) fn is_a_point(&self, tip: &Tip) -> bool {
        self.term_of(tip).is_some()
            || self.faces.geometry.dimension() == 2
            || tip.members.iter().all(|&k| !self.faces[k].is_infinite())
    }

    /// Returns the sum of the terms of some strata, with the normals of the faces in `flipped` reversed.
    fn sum(&self, terms: &Terms, strata: &[&Stratum], flipped: &[usize], how: &Integration) -> Result<Integral> {
        let mut sum = Integral::zero();
        let how = how.shared(strata.iter().map(|stratum| stratum.parts.len()).sum());
        for Stratum { members, parts } in strata {
            let normals = Vec::from_iter(members.iter().map(|k| (*k, if flipped.contains(k) { -1 } else { 1 })));
            // The neighbourhood of several faces is a union, whose χ follows by inclusion and exclusion.
            let count = members.iter().filter(|k| flipped.contains(k)).count();
            for part in parts {
                // Once the sum is a number, a closed form would not help.
                let how = if sum.exact().is_some() { how.clone() } else { how.clone().numeric(true) };
                let term = terms.of_part(&normals, part, &how)?;
                sum = sum.plus(&if count % 2 == 1 { term.negated() } else { term }, &self.faces.known)?;
            }
        }
        Ok(sum)
    }

    /// Returns χ of what some faces shrink to, less the terms of the faces of its neighbourhood.
    fn of_neighbourhood(&self, terms: &Terms, members: &[usize], count: i64, how: &Integration) -> Result<Integral> {
        let strata = Vec::from_iter(self.strata.iter().filter(|x| x.members.iter().any(|k| members.contains(k))));
        let whole = terms.definite_sign()?.pow(self.faces.geometry.dimension() as i64 / 2) * count;
        let proof =
            Proof::new("a tip or a cone adds its own χ, less the terms of the faces of a small neighbourhood", []);
        let known = &self.faces.known;
        Integral::of_exact(&whole, known, proof)?.plus(&self.sum(terms, &strata, members, how)?, known)
    }

    /// Returns the term of a point. On a surface that is 1 - angle/2π.
    pub(super) fn of_tip(&self, terms: &Terms, tip: &Tip, how: &Integration) -> Result<Integral> {
        self.of_neighbourhood(terms, &tip.members, 1, how)
    }

    /// Returns the term of all cones along submanifolds. For a single Σ of codimension 2 it is (1 - angle/2π) χ(Σ).
    fn of_cones(&self, terms: &Terms, how: &Integration) -> Result<Integral> {
        let faces = &self.faces;
        let mut members = faces.with(&[Role::Cone]);
        let Some(&first) = members.first() else { return Ok(Integral::zero()) };
        let refusal = |k: usize, reason: &str| {
            Error::unsupported(format!("the cone {} has no term, since {reason}", faces[k].equation))
                .with_help("cut it out, and list the new face in `boundary`")
                .at(faces[k].place())
        };
        // The count leaves out the boundary, which has χ = 0 only in an odd dimension.
        for &k in members.iter().filter(|&&k| faces[k].listed == Listed::Cones) {
            let is_on_boundary = |x: &Stratum| {
                x.members.contains(&k) && x.members.iter().any(|&j| matches!(faces.roles[j], Role::Edge | Role::End))
            };
            if self.strata.iter().any(is_on_boundary) && count::dimension_of_axis(faces, k)?.is_none_or(|d| d % 2 == 1)
            {
                return Err(refusal(k, "it meets the boundary, and is not proved to have an even dimension"));
            }
        }
        for tip in self.tips.iter().filter(|tip| tip.is_on_cone) {
            if tip.is_corner {
                return Err(refusal(first, "it runs into a tip on the boundary"));
            }
            members.extend(&tip.members);
        }
        let seams = faces.seams()?;
        faces.check_closed(&seams)?;
        let count = count::of_cones(faces, &seams, &self.tips)?.ok_or_else(|| refusal(first, "its χ is not known"))?;
        self.of_neighbourhood(terms, &members, count, how)
    }

    /// Returns the boundary, the corners or the cones of the Euler form of a metric, or the boundary of a class.
    pub(crate) fn total(&self, derivation: &Derivation, term: Term, how: &Integration) -> Result<Integral> {
        let terms = Terms::new(derivation, &self.faces);
        let roles = &self.faces.roles;
        let belongs = |stratum: &&Stratum| match stratum.members[..] {
            _ if stratum.members.iter().any(|&k| matches!(roles[k], Role::Tip | Role::Cone)) => false,
            [k] if roles[k] != Role::Ridge => term == Term::Boundary,
            _ => term == Term::Corners,
        };
        let strata = Vec::from_iter(self.strata.iter().filter(belongs));
        let tips = Vec::from_iter(self.tips.iter().filter(|tip| !tip.is_on_cone && self.term_of(tip) == Some(term)));
        if term == Term::Corners && !strata.is_empty() {
            terms.definite_sign()?;
        }
        let how = how.shared(1 + tips.len());
        let mut sum = self.sum(&terms, &strata, &[], &how)?;
        for tip in tips {
            sum = sum.plus(&self.of_tip(&terms, tip, &how)?, &self.faces.known)?;
        }
        if term == Term::Cones {
            sum = sum.plus(&self.of_cones(&terms, &how)?, &self.faces.known)?;
        }
        in_whole_turns(sum, &self.faces.geometry.extent.region()?.1)
    }
}
