//! The names of the algorithms, and the choice among those for general rings.

use std::fmt;
use std::str::FromStr;

use super::expansion::Plan;
use crate::budget;
use crate::error::{Error, Result, look_up};
use crate::matrix::SkewMatrix;
use crate::matrix::job::PFAFFIAN;
use crate::precise::in_ring;
use crate::ring::{DivideByInteger, Ring};

/// An algorithm for a Pfaffian or a characteristic polynomial. One that cannot serve is refused, never swapped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// The cheapest one that is sound for the ring.
    #[default]
    Auto,
    /// Faddeev-LeVerrier.
    Faddeev,
    /// Faddeev-LeVerrier in baby steps and giant steps.
    Bsgs,
    /// Memoised expansion along rows.
    Expansion,
    /// The sum over perfect matchings.
    Matchings,
    /// Bordering, with no division. For a characteristic polynomial it is Berkowitz's algorithm.
    DivisionFree,
    /// Elimination with exact divisions.
    FractionFree,
    /// Aitken's block elimination with full pivoting.
    Aitken,
    /// Householder tridiagonalisation.
    Householder,
    /// Blocked Parlett-Reid elimination.
    ParlettReid,
    /// Elimination modulo many primes.
    Multimodular,
    /// Berkowitz's characteristic polynomial.
    Berkowitz,
    /// Wheeler's formulas in the traces of powers.
    Traces,
    /// The characteristic polynomial of the Hessenberg form.
    Hessenberg,
}

const NAMES: [(Algorithm, &str); 14] = [
    (Algorithm::Auto, "auto"),
    (Algorithm::Faddeev, "faddeev"),
    (Algorithm::Bsgs, "bsgs"),
    (Algorithm::Expansion, "expansion"),
    (Algorithm::Matchings, "matchings"),
    (Algorithm::DivisionFree, "division-free"),
    (Algorithm::FractionFree, "fraction-free"),
    (Algorithm::Aitken, "aitken"),
    (Algorithm::Householder, "householder"),
    (Algorithm::ParlettReid, "parlett-reid"),
    (Algorithm::Multimodular, "multimodular"),
    (Algorithm::Berkowitz, "berkowitz"),
    (Algorithm::Traces, "traces"),
    (Algorithm::Hessenberg, "hessenberg"),
];

impl Algorithm {
    /// Returns the names that `parse` accepts.
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMES.iter().map(|(_, name)| *name)
    }

    /// Returns the refusal to compute `job`, with the reason.
    #[doc(hidden)]
    pub fn refusal(self, job: &str) -> Error {
        let reason = match self {
            Self::Householder | Self::ParlettReid => "it finds Pfaffians of floats",
            Self::Aitken => "it finds Pfaffians by dividing by entries, so it needs a field",
            Self::FractionFree => "it finds Pfaffians by exact division, so it needs an exact integral domain",
            Self::Multimodular => "it finds Pfaffians and determinants of integers and fractions",
            Self::Matchings => "it finds Pfaffians",
            Self::Expansion => "it finds Pfaffians, determinants and adjugates",
            Self::Hessenberg => "it finds characteristic polynomials over a field",
            _ => "it finds characteristic polynomials",
        };
        Error::unsupported(format!("the algorithm {self} cannot compute {job}: {reason}")).with_help("use auto")
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        NAMES.iter().filter(|(algorithm, _)| algorithm == self).try_for_each(|(_, name)| f.write_str(name))
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        look_up("algorithm", name, &NAMES)
    }
}

/// Returns the plan of the expansion if that is the cheapest way.
///
/// Faddeev-LeVerrier takes n⁴/4 products, on sums that swell and then cancel. The expansion's products are smaller,
/// so it is allowed n⁴ of them. That covers dense matrices up to n = 24 and banded ones of any size.
pub fn cheap_expansion<R: Ring>(ring: &R, a: &SkewMatrix<R::Element>) -> Option<Plan> {
    Plan::new(ring, a, a.size().saturating_pow(4))
}

/// Returns the Pfaffian over an exact Q-algebra by expansion or by Faddeev-LeVerrier, whichever costs less.
///
/// Floats go to [`parlett_reid`](super::parlett_reid). For Z or Q call [`multimodular`](super::multimodular).
pub fn auto<R: DivideByInteger>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<R::Element> {
    if let Some(pfaffian) = in_ring::scalar(ring, PFAFFIAN, a)? {
        return Ok(pfaffian);
    }
    budget::guard(|| match cheap_expansion(ring, a) {
        Some(plan) => Ok(plan.run(ring, a)),
        // Half-products in n/2 rounds against √(2n) whole ones: they break even at n = 32.
        None if a.size() <= 32 => super::faddeev(ring, a),
        None => super::bsgs(ring, a),
    })
}

/// Returns the Pfaffian over any commutative ring by expansion or by bordering, whichever costs less.
pub fn without_division<R: Ring>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<R::Element> {
    budget::guard(|| {
        cheap_expansion(ring, a).map_or_else(|| super::division_free(ring, a), |plan| Ok(plan.run(ring, a)))
    })
}

/// Returns the Pfaffian by a named algorithm that divides by integers at most; `entries` names the ring.
pub fn by_name<R: DivideByInteger>(
    ring: &R,
    a: &SkewMatrix<R::Element>,
    algorithm: Algorithm,
    entries: &str,
) -> Result<R::Element> {
    match algorithm {
        Algorithm::Auto => auto(ring, a),
        Algorithm::Faddeev => super::faddeev(ring, a),
        Algorithm::Bsgs => super::bsgs(ring, a),
        Algorithm::Expansion => super::expansion(ring, a),
        Algorithm::Matchings => super::matchings(ring, a),
        Algorithm::DivisionFree => super::division_free(ring, a),
        other => Err(other.refusal(&format!("a Pfaffian of {entries}"))),
    }
}
