//! The problem that the routes are given: the integral of a characteristic form over its region.

use std::slice::from_ref;
use std::sync::OnceLock;

use super::Integrals;
use crate::geometry::classes::berry::closed_gap;
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::classes::recording::Recording;
use crate::geometry::faces::regularity::{Premises, Regularity, examine, with_hypotheses};
use crate::geometry::spaces::bundle::Levels;
use crate::geometry::spaces::{Geometry, Locus, Space, Structure};
use crate::integrate::premise::{Check, Premise};
use crate::integrate::region::enclosure::{CommonZero, Enclosure};
use crate::integrate::routes::Problem;
use crate::integrate::signs::{has_no_common_zero, has_no_zero};
use crate::integrate::{Integrand, Region, Task, needs_assumptions};
use crate::{Assumptions, Error, Integration, Result, budget};

/// The work that the search for a place where the gap closes may take.
const GAP: usize = 3 * budget::SECOND;

pub(super) struct Bulk<'a> {
    pub(super) integrals: &'a Integrals,
    pub(super) region: Region,
    /// What holds of the parameters.
    pub(super) known: Assumptions,
    how: Integration,
    regularity: OnceLock<Regularity>,
    task: OnceLock<Task<'a>>,
}

impl<'a> Bulk<'a> {
    /// Returns the problem, or an error if the form has no integral.
    pub(super) fn new(integrals: &'a Integrals, how: &Integration) -> Result<Self> {
        let Recording { geometry, polynomial, .. } = integrals.recording();
        let n = geometry.dimension();
        if let (Polynomial::Euler(_), Structure::Bundle(given)) = (polynomial, &geometry.structure)
            && let degree @ 1.. = given.bands.as_ref().map_or(given.forms.rows(), |bands| bands.chosen.len())
            && degree < n
            && degree % 2 == 0
        {
            let cause =
                format!("the Euler form has degree {degree}, so it has no integral over a base of dimension {n}");
            return Err(
                Error::unsupported(cause).with_help(format!("restrict the bundle to a cycle of dimension {degree}"))
            );
        } else if matches!(&geometry.space, Space::Group(group) if !group.has_volume && group.used > 0) {
            return Err(Error::invalid("an integral over invariant forms needs their `volume`")
                .with_help("give the integral of their wedge product, as in volume = \"16*pi^2\""));
        }
        if n % 2 == 1 && matches!(polynomial, Polynomial::Series(_)) {
            budget::warn(
                "the dimension is odd, so the integral of any class is 0; that does not make the bundle trivial".into(),
            );
        }
        let has_all_terms = geometry.extent.cones.is_empty()
            && (geometry.extent.boundary.is_empty() || integrals.recording().has_boundary());
        if matches!(polynomial, Polynomial::Series(_)) && !has_all_terms {
            budget::warn("this class has no term for these faces, so its integral need not be a whole number".into());
        }
        let (region, known) = geometry.extent.region()?;
        Ok(Self { integrals, region, known, how: how.clone(), regularity: OnceLock::new(), task: OnceLock::new() })
    }

    pub(super) fn recording(&self) -> &'a Recording {
        self.integrals.recording()
    }

    pub(super) fn geometry(&self) -> &'a Geometry {
        self.integrals.geometry()
    }

    /// Returns the manifold, if equations give it in a projective space or, if not `is_projective`, in a chart.
    pub(super) fn locus(&self, is_projective: bool) -> Option<&'a Locus> {
        match &self.geometry().space {
            Space::Locus(locus) if locus.factors.is_empty() != is_projective => Some(locus),
            _ => None,
        }
    }

    pub(super) fn regularity(&self) -> Result<&Regularity> {
        budget::once(&self.regularity, || match self.geometry().dimension() % 2 {
            0 => examine(self.geometry(), &self.region, &self.known),
            // No form has an odd degree, on a crease either.
            _ => Ok(Regularity::Shown(Premises::default())),
        })
    }

    /// Checks that the gap between two levels is open, if the bundle is such bands. It is an error if it closes.
    fn gap(&self) -> Result<Option<Check>> {
        let Some(bands) = self.geometry().bands() else { return Ok(None) };
        let Levels::Two { square, parts } = &bands.levels else { return Ok(None) };
        let parameters = self.region.parameters(from_ref(square));
        // The faces count too, since they are seams of a Brillouin zone.
        if parameters.is_empty() && self.geometry().unknown_functions().is_empty() {
            match Enclosure::new(&self.region)?.common_zero(from_ref(square), GAP)? {
                CommonZero::Excluded => {
                    return Ok(Some(Check::Proved(Premise::new("the gap is open", "by intervals"))));
                }
                CommonZero::Near(place) => return Err(closed_gap(bands, &place)),
                CommonZero::Unknown => {}
            }
        }
        match has_no_zero(square, &self.region, &self.known)? {
            Check::Unknown if has_no_common_zero(parts, &self.region, &self.known)? => {
                Ok(Some(Check::Proved(Premise::new("the gap is open", "since the entries have no common zero"))))
            }
            Check::Unknown if !parameters.is_empty() => {
                Err(needs_assumptions("the gap is not proved open".into(), &parameters))
            }
            check => Ok(Some(check)),
        }
    }
}

impl Problem for Bulk<'_> {
    fn task(&self) -> Result<&Task<'_>> {
        let task = budget::once(&self.task, || {
            let Regularity::Shown(premises) = self.regularity()? else {
                return Err(Error::internal("a density does not show the curvature on a crease"));
            };
            let gap = self.gap()?;
            let recording = self.recording();
            let recorded = move |region: &Region| {
                let (curvature, density) = recording.for_numbers()?;
                Integrand::new(&curvature.0, *density, region)
            };
            let formula = self.integrals.derivation.density_for(&self.how)?;
            let mut task =
                Task::new(self.region.clone(), with_hypotheses(self.geometry(), &self.known)?, formula, recorded);
            task.premises = premises.proved.clone();
            task.doubt = premises.doubt.clone();
            match gap {
                Some(Check::Proved(premise)) => task.premises.push(premise),
                Some(_) => task.doubt = Some("the gap is open".into()),
                None => {}
            }
            Ok(task)
        })?;
        Ok(task)
    }
}
