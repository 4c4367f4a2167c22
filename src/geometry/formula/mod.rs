//! A characteristic form as a formula, and the ways to write results so that they can be read.

mod layers;
mod rebuilt;
pub(super) mod short;
pub(super) mod signs;
pub(super) mod taylor;
mod ways;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use self::rebuilt::{may_be_rebuilt, rebuilt};
use self::taylor::truncated;
use self::ways::{Way, turns};
use crate::forms::{Exterior, Form};
use crate::geometry::classes::polynomial::WithScalar;
use crate::geometry::classes::recording::Recording;
use crate::geometry::curvature::rings::exactly;
use crate::geometry::spaces::Geometry;
use crate::{DifferentialForm, Expr, Integration, Result, budget};

/// The work that a formula may take while there is a numeric way round it.
pub(super) const AFFORDABLE: usize = 10 * budget::BRIEF;

#[derive(Debug)]
pub(crate) struct Formula {
    /// The form, with its top degree in the basis too.
    pub(crate) in_basis: DifferentialForm,
    /// The density in the real coordinates.
    pub(crate) real_density: Expr,
    pub(crate) scalar: Option<Expr>,
}

/// A characteristic form, with its formula once that has been derived.
pub(crate) struct Derivation {
    pub(crate) recording: Recording,
    formula: OnceLock<Arc<Formula>>,
    /// The most work in which the formula was not found.
    too_little: AtomicUsize,
}

impl Derivation {
    pub(crate) fn new(recording: Recording) -> Self {
        Self { recording, formula: OnceLock::new(), too_little: AtomicUsize::new(0) }
    }

    pub(crate) fn geometry(&self) -> &Geometry {
        &self.recording.geometry
    }

    /// Returns the formula, whatever that costs within the budget.
    pub(crate) fn formula(&self) -> Result<&Arc<Formula>> {
        budget::once(&self.formula, || budget::guard(|| self.derive()).map(Arc::new))
    }

    pub(crate) fn within(&self, work: usize) -> Result<Option<&Arc<Formula>>> {
        if !self.geometry().has_formulas() || work <= self.too_little.load(Relaxed) && self.formula.get().is_none() {
            return Ok(None);
        }
        let formula = budget::attempt(work, || self.formula())?;
        if formula.is_none() {
            self.too_little.fetch_max(work, Relaxed);
        }
        Ok(formula)
    }

    /// Returns the density in the real coordinates, if it takes no more than a moment.
    pub(crate) fn cheap_density(&self) -> Result<Option<Expr>> {
        Ok(self.within(AFFORDABLE)?.map(|formula| formula.real_density.clone()))
    }

    /// Returns that density if it is worth its cost for an integral. While parameters remain there is no other way.
    pub(crate) fn density_for(&self, how: &Integration) -> Result<Option<Expr>> {
        match (self.geometry().is_numeric(), how.wants_formula()) {
            (true, false) => Ok(None),
            (false, true) => Ok(Some(self.formula()?.real_density.clone())),
            _ => self.cheap_density(),
        }
    }

    /// Returns whether the formula may come from its values.
    pub(crate) fn may_be_rebuilt(&self) -> bool {
        may_be_rebuilt(&self.recording)
    }

    fn derive(&self) -> Result<Formula> {
        let recording = &self.recording;
        recording.polynomial.check(self.geometry())?;
        if !self.geometry().order.is_empty() {
            return self.to_an_order();
        }
        for (way, allowance) in turns(recording)? {
            let formula = || match way {
                Way::Direct => self.directly().map(Some),
                Way::FromValues => self.by_values(),
            };
            match budget::attempt(allowance, formula)? {
                Some(Some(formula)) => return Ok(formula),
                Some(None) => break,
                None => {}
            }
        }
        self.directly()
    }

    /// Returns `None` if no further turn would serve this way.
    fn by_values(&self) -> Result<Option<Formula>> {
        Ok(rebuilt(&self.recording)?.map(|(field, form)| self.presented(|x| field.present(x), form)))
    }

    fn to_an_order(&self) -> Result<Formula> {
        let (form, scalar) = self.recording.form()?;
        let of_scalar = Form { terms: Vec::from_iter(scalar.map(|x| (0, x))) };
        let mut forms = truncated(self.geometry(), &self.recording.curvature()?.0, &[form, &of_scalar], &[])?;
        let scalar = scalar.map(|_| forms[1].terms.first().map_or(0.into(), |term| term.1.clone()));
        Ok(self.presented(Expr::clone, (forms.swap_remove(0), scalar)))
    }

    fn directly(&self) -> Result<Formula> {
        let Recording { geometry, polynomial, .. } = &self.recording;
        let (field, curved, constants) = exactly(geometry, polynomial.constants())?;
        let exterior = Exterior::new(&field, geometry.dimension())?;
        let form = polynomial.form(&exterior, &curved, &constants).map_err(|error| self.recording.blame(error))?;
        Ok(self.presented(|x| field.present(x), form))
    }

    fn presented<T>(&self, show: impl Fn(&T) -> Expr, (form, scalar): WithScalar<T>) -> Formula {
        budget::stage("factoring");
        let geometry = self.geometry();
        let real = geometry.named_form(&form, &show);
        let in_basis = real.map(|e| geometry.in_complex(e));
        let scalar = scalar.map(|x| geometry.in_complex(&show(&x)));
        Formula { in_basis, real_density: real.coefficient(&geometry.basis()), scalar }
    }
}
