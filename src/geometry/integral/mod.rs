//! The integrals of a characteristic form: which way is taken, and what is checked on the way.

mod bands;
mod chern_weil;
mod equations;
mod morse;
mod plaquettes;
mod stokes;

use std::sync::PoisonError;

use super::classes::polynomial::Polynomial;
use super::curvature::berry::Berry;
use super::curvature::rings::Curved;
use super::faces::Plane;
use super::faces::crease::{self, Crease};
use super::faces::transgression::potential;
use super::{Density, Geometry, Integration, Space, Structure};
use crate::forms::Exterior;
use crate::integrate::exact;
use crate::integrate::proved::Prover;
use crate::integrate::task::{AFFORDABLE, Source, Task};
use crate::integrate::{Goal, Integrand, Region, needs_values};
use crate::{Assumptions, Error, ErrorKind, Expr, Integral, Result, Setting, budget};

/// The work that a count of critical points or of Berry phases may take. Its result is worth more than an estimate.
const COUNT: usize = 10 * budget::SECOND;

/// The terms of Gauss-Bonnet, and their sum.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Term {
    Bulk,
    Boundary,
    Corners,
    Cones,
    Characteristic,
}

/// The integrals so far, and how each was taken.
pub(super) type Memory = Vec<(Term, Integration, Integral)>;

impl Density {
    /// Returns the integral over the domain. A coordinate without a range runs over the whole line.
    ///
    /// For an Euler form this is χ only if the chart covers a closed manifold once, up to a set of measure zero.
    pub fn integrate(&self, how: &Integration) -> Result<Integral> {
        self.remembered(Term::Bulk, how, || self.bulk(how))
    }

    pub(super) fn remembered(
        &self,
        term: Term,
        how: &Integration,
        compute: impl FnOnce() -> Result<Integral>,
    ) -> Result<Integral> {
        let memory = || self.0.integrals.lock().unwrap_or_else(PoisonError::into_inner);
        how.check()?;
        if !self.geometry().point.is_empty() {
            return Err(
                Error::invalid("a result at a point has no integral").with_cure("leave out §", &[Setting::Point])
            );
        } else if let Some((name, _)) = self.geometry().order()
            && (self.has_faces() || self.geometry().extent.region()?.0.expressions().any(|e| e.has_symbol(name)))
        {
            return Err(Error::unsupported(format!(
                "only the density is expanded in {name}, and not the region or its faces"
            ))
            .with_help("integrate without the order, or over a fixed region with no `boundary`"));
        } else if let Some((.., known)) = memory().iter().find(|entry| entry.0 == term && entry.1 == *how) {
            return Ok(known.clone());
        }
        budget::guard(compute)
            .map(|integral| how.presented(integral))
            .inspect(|integral| memory().push((term, how.clone(), integral.clone())))
    }

    /// Returns the formula if it is worth its cost. While parameters remain there is no other way.
    pub(super) fn formula_for(&self, how: &Integration) -> Result<Option<std::sync::Arc<super::formula::Formula>>> {
        let geometry = self.geometry();
        let formula = match (
            geometry.live_parameters().is_empty() && geometry.unknown_functions().is_empty(),
            !how.wants_formula(),
        ) {
            (true, true) => None,
            (false, false) => Some(self.derived()?),
            _ => self.formula_within(super::density::AFFORDABLE)?,
        };
        Ok(formula.map(|form| form.formula))
    }

    fn bulk(&self, how: &Integration) -> Result<Integral> {
        let (geometry, n) = (self.geometry(), self.geometry().dimension());
        self.0.polynomial.check(geometry)?;
        if let (Polynomial::Euler(_), Structure::Bundle(given)) = (&self.0.polynomial, &geometry.structure)
            && let degree @ 1.. = given.bands.as_ref().map_or(given.forms.rows(), |bands| bands.chosen.len())
            && degree < n
            && degree % 2 == 0
        {
            let cause =
                format!("the Euler form has degree {degree}, so it has no integral over a base of dimension {n}");
            return Err(
                Error::unsupported(cause).with_help(format!("restrict the bundle to a cycle of dimension {degree}"))
            );
        }
        if n % 2 == 1 && matches!(self.0.polynomial, Polynomial::Series(_)) {
            budget::warn(
                "the dimension is odd, so the integral of any class is 0; that does not make the bundle trivial".into(),
            );
        }
        if matches!(self.0.polynomial, Polynomial::Series(_)) && geometry.extent.listed().next().is_some() {
            budget::warn("the integral of this class leaves out the terms of the boundary and of cones".into());
        }
        let (region, known) = geometry.extent.region()?;
        if let Space::Locus(locus) = &geometry.space {
            return self.over_locus(locus, &region, &known, how);
        }
        let by_plaquettes = geometry.bands().map_or(Ok(None), |bands| self.by_plaquettes(bands, &region, &known))?;
        how.choose(by_plaquettes, || self.over_chart(region, known, how))
    }

    fn over_chart(&self, region: Region, known: Assumptions, how: &Integration) -> Result<Integral> {
        let (geometry, n) = (self.geometry(), self.geometry().dimension());
        match (&geometry.space, geometry.bands()) {
            (Space::Group(group), _) if !group.has_volume && group.used > 0 => {
                return Err(Error::invalid("an integral over invariant forms needs their `volume`")
                    .with_help("give the integral of their wedge product, as in volume = \"16*pi^2\""));
            }
            (_, Some(_)) if let Some(bands) = self.by_eigenvectors() => {
                return Berry::new(self, bands)?.integrate(bands, &Goal::new(how.error(), how));
            }
            (_, Some(bands)) => bands.check_gap(&region).map_err(|error| match error.kind() {
                ErrorKind::NeedsValues if !geometry.live_parameters().is_empty() => {
                    needs_values(&geometry.live_parameters())
                }
                _ => error,
            })?,
            _ => {}
        }
        let formula = self.formula_for(how)?;
        let recorded = |region: &Region| {
            self.recorded().and_then(|(curvature, density)| Integrand::new(&curvature.0, density, region))
        };
        let formula = formula.map(|formula| formula.real_density.clone());
        let task = Task { region, known, formula, recorded: &recorded, source: Some(self) };
        if n % 2 == 1 {
            return task.run(how);
        }
        // A piece of a function need be real only on its own side of a crease.
        let reality = crease::check_real(geometry, &task.region, &task.known);
        let crease = match crease::find(geometry, &task.region, &task.known) {
            Ok(Some(crease)) if reality.is_ok() || crease.is_a_step(geometry) => crease,
            found => return reality.and(found).and_then(|_| task.run(how)),
        };
        let jump = crease.jump(geometry, &self.0.polynomial)?;
        // A closed form follows a kink by itself, but the numeric rules must be told where it is.
        match if jump.is_none() && reality.is_ok() { task.exactly(&task.pieces()?, how)? } else { Err(None) } {
            Ok(integral) => Ok(integral),
            Err(_) => self.across(&crease, jump, how),
        }
    }

    /// Returns the integrals over both sides of a crease, plus the curvature on it.
    fn across(&self, crease: &Crease, jump: Option<(Plane, Expr)>, how: &Integration) -> Result<Integral> {
        let (geometry, how) = (self.geometry(), &how.shared(2));
        let [above, below] = crease.sides(geometry).map(|side| Self::new(side, self.0.polynomial.clone()));
        let mut sum = Integral::zero();
        if let Some((face, jump)) = jump {
            let (region, known) = geometry.face_region(&face)?;
            let recorded = |region: &Region| Integrand::of_formula(&jump, region);
            sum = Task { region, known, formula: Some(jump.clone()), recorded: &recorded, source: None }.run(how)?;
        }
        geometry.add(&sum, &geometry.add(&above.bulk(how)?, &below.bulk(how)?)?)
    }
}

impl Source for Density {
    fn by_theorem(&self, prover: &Prover) -> Result<Option<Integral>> {
        self.by_stokes(prover)
    }

    fn is_smooth(&self, prover: &Prover) -> Result<bool> {
        prover.is_smooth(&self.geometry().program_of_inputs()?)
    }

    fn by_potential(&self, density: &Expr, region: &Region, known: &Assumptions) -> Result<Option<Expr>> {
        let (geometry, polynomial) = (self.geometry(), &self.0.polynomial);
        if !matches!(geometry.space, Space::Chart) {
            return Ok(None);
        }
        let (field, curved, constants) = geometry.exactly(polynomial.constants())?;
        let (exterior, inputs) = (Exterior::new(&field, geometry.coordinates.len())?, geometry.inputs());
        let live: Vec<usize> = (0..exterior.dimension())
            .filter(|&k| inputs.iter().any(|e| e.has_symbol(&geometry.coordinates[k])))
            .collect();
        let has_choice = matches!((polynomial, &curved), (Polynomial::Euler(_), Curved::Metric(_)));
        for &normal in live.iter().take(if has_choice { live.len() } else { 1 }) {
            let components = match budget::attempt(AFFORDABLE, || {
                potential(&exterior, &curved, (polynomial, &constants), normal, &live)
            }) {
                // The faces of this coordinate are null.
                Err(error) if error.kind() == ErrorKind::DivisionByZero => None,
                components => components?.flatten(),
            };
            let Some(components) = components else { continue };
            let component =
                |k: usize| live.iter().position(|&j| j == k).map_or(0.into(), |at| field.present(&components[at]));
            if let Some(value) =
                exact::by_stokes(density, &Vec::from_iter((0..exterior.dimension()).map(component)), region, known)?
            {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }
}

impl Geometry {
    fn add(&self, a: &Integral, b: &Integral) -> Result<Integral> {
        a.plus(b, &self.extent.region()?.1)
    }

    /// Returns the region of a face in the other coordinates, and what is known of the parameters.
    pub(super) fn face_region(&self, face: &Plane) -> Result<(Region, Assumptions)> {
        let (mut region, known) = self.extent.region()?;
        let x = region.intervals.remove(face.coordinate);
        let mut region = region.map(|e| e.substitute(&x.name, &face.value));
        // A cut on this coordinate alone has been dealt with, and may be 0 here.
        let names: Vec<String> = region.names().into_iter().map(String::from).collect();
        region.cuts.retain(|cut| names.iter().any(|name| cut.has_symbol(name)));
        Ok((region, known.map(|e| e.substitute(&x.name, &face.value))))
    }
}
