//! Gauss-Bonnet in full: the terms of all strata, gathered into the boundary, the corners and the cones.

use super::Term;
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
        let mut counted = survey.faces.with(&[Role::Edge, Role::End, Role::Ridge]);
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
        let is_cone = tip.members.iter().any(|&k| self.faces[k].listed == Listed::Cones);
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

    /// Returns χ of a point less the terms of the faces of its neighbourhood. At a cone that is 1 - angle/2π.
    pub(super) fn of_tip(&self, terms: &Terms, tip: &Tip, how: &Integration) -> Result<Integral> {
        let strata = Vec::from_iter(
            self.strata.iter().filter(|stratum| stratum.members.iter().any(|k| tip.members.contains(k))),
        );
        let point = terms.definite_sign()?.pow(self.faces.geometry.dimension() as i64 / 2);
        let proof = Proof::new("a tip adds 1 less the terms of the faces of a small neighbourhood", []);
        let known = &self.faces.known;
        Integral::of_exact(&point, known, proof)?.plus(&self.sum(terms, &strata, &tip.members, how)?, known)
    }

    /// Returns the boundary, the corners or the cones of the Euler form of a metric.
    pub(crate) fn total(&self, derivation: &Derivation, term: Term, how: &Integration) -> Result<Integral> {
        let terms = Terms::new(derivation, &self.faces);
        let roles = &self.faces.roles;
        let belongs = |stratum: &&Stratum| match stratum.members[..] {
            _ if stratum.members.iter().any(|&k| roles[k] == Role::Tip) => false,
            [k] if roles[k] != Role::Ridge => term == Term::Boundary,
            _ => term == Term::Corners,
        };
        let strata = Vec::from_iter(self.strata.iter().filter(belongs));
        let tips = Vec::from_iter(self.tips.iter().filter(|tip| self.term_of(tip) == Some(term)));
        if term == Term::Corners && !strata.is_empty() {
            terms.definite_sign()?;
        }
        let how = how.shared(1 + tips.len());
        let mut sum = self.sum(&terms, &strata, &[], &how)?;
        for tip in tips {
            sum = sum.plus(&self.of_tip(&terms, tip, &how)?, &self.faces.known)?;
        }
        in_whole_turns(sum, &self.faces.geometry.extent.region()?.1)
    }
}
