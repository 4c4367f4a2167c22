//! The integrals of a characteristic form: the table of routes to its integral over the region, and a file for each.

mod bulk;
mod charts;
mod chern_weil;
mod cohomology;
mod crease;
mod degree;
mod eigenvectors;
mod ends;
mod gauss_bonnet;
mod lines;
mod morse;
mod order;
mod plaquettes;
mod potential;
mod stokes;

use std::sync::{Mutex, OnceLock, PoisonError};

use self::bulk::Bulk;
use crate::budget::{ANY, SECOND};
use crate::geometry::classes::recording::Recording;
use crate::geometry::faces::Term;
use crate::geometry::faces::ends::CutOff;
use crate::geometry::faces::survey::Survey;
use crate::geometry::formula::Derivation;
use crate::geometry::spaces::Geometry;
use crate::integrate::check_cuts;
use crate::integrate::routes::Kind::{Estimate, Formula, Reduction, Theorem};
use crate::integrate::routes::{Route, follow};
use crate::{Error, ErrorKind, Integral, Integration, Result, Setting, budget};

/// Returns the routes in their order. Each kind of space ends with one that does not decline.
fn routes<'a>() -> [Route<Bulk<'a>>; 23] {
    [
        // A projective variety.
        Route::new("cohomology", Theorem, ANY, cohomology::run),
        Route::new("lines", Estimate, ANY, lines::run),
        // A manifold that real equations give.
        Route::new("morse", Theorem, 15 * SECOND, morse::run),
        Route::new("charts", Estimate, ANY, charts::run),
        // Bands.
        Route::new("plaquettes", Theorem, 30 * SECOND, plaquettes::run),
        Route::new("eigenvectors", Estimate, ANY, eigenvectors::run),
        // A chart.
        Route::new("order", Reduction, ANY, order::run),
        Route::new("crease", Reduction, ANY, crease::across_a_break),
        Route::ZERO,
        // The pieces that the next routes need grow with the square of the number of cuts.
        Route::new("gauss-bonnet", Theorem, 20 * SECOND, gauss_bonnet::with_many_cuts),
        Route::GAUSS_ON_MANY_CUTS,
        Route::new("degree", Theorem, ANY, degree::run),
        Route::CLOSED_FORM,
        Route::new("potential", Formula, 2 * SECOND, potential::run),
        Route::CASES,
        Route::new("ends", Formula, SECOND, ends::run),
        Route::new("crease", Reduction, ANY, crease::across_a_kink),
        Route::new("stokes", Theorem, 2 * SECOND, stokes::on_a_surface),
        // There an estimate takes seconds too.
        Route::new("stokes", Theorem, 8 * SECOND, stokes::in_more_dimensions),
        Route::GAUSS,
        Route::GAUSS_ON_FEW_CUTS,
        Route::new("gauss-bonnet", Theorem, 10 * SECOND, gauss_bonnet::with_any_cuts),
        Route::ESTIMATE,
    ]
}

/// An integral that has been computed.
struct Known {
    term: Term,
    how: Integration,
    /// A divergence is remembered too, since χ asks again.
    value: Result<Integral>,
}

/// A characteristic form, with the integrals that have been asked of it.
pub(crate) struct Integrals {
    pub(crate) derivation: Derivation,
    survey: OnceLock<Survey>,
    known: Mutex<Vec<Known>>,
    /// The same form with no expansion, and with the ends cut off.
    without_order: OnceLock<Box<Self>>,
    cut_off: OnceLock<Option<(CutOff, Box<Self>)>>,
}

impl Integrals {
    pub(crate) fn new(recording: Recording) -> Self {
        Self {
            derivation: Derivation::new(recording),
            survey: OnceLock::new(),
            known: Mutex::default(),
            without_order: OnceLock::new(),
            cut_off: OnceLock::new(),
        }
    }

    fn recording(&self) -> &Recording {
        &self.derivation.recording
    }

    fn geometry(&self) -> &Geometry {
        self.derivation.geometry()
    }

    fn without_order(&self) -> &Self {
        let whole = || self.recording().on(Geometry { order: Vec::new(), ..self.geometry().clone() });
        self.without_order.get_or_init(|| Box::new(Self::new(whole())))
    }

    fn cut_off(&self) -> Result<Option<(&CutOff, &Self)>> {
        let pair = budget::once(&self.cut_off, || {
            let Some(cut_off) = self.survey()?.map(Survey::cut_off).transpose()?.flatten() else { return Ok(None) };
            let integrals = Self::new(self.recording().on(cut_off.geometry.clone()));
            Ok(Some((cut_off, Box::new(integrals))))
        })?;
        Ok(pair.as_ref().map(|(cut_off, integrals)| (cut_off, &**integrals)))
    }

    /// Returns a term of Gauss-Bonnet, in the form that was asked for.
    pub(crate) fn term(&self, term: Term, how: &Integration) -> Result<Integral> {
        Ok(how.presented(self.remembered(term, how)?))
    }

    fn remembered(&self, term: Term, how: &Integration) -> Result<Integral> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = known().iter().find(|known| known.term == term && known.how == *how) {
            return known.value.clone();
        }
        let value = budget::guard(|| {
            self.check(how)?;
            let recording = self.recording();
            match term {
                Term::Bulk => self.bulk(how),
                _ if !recording.has_faces() && (term != Term::Boundary || !recording.has_boundary()) => {
                    Ok(Integral::zero())
                }
                _ if !self.geometry().order.is_empty() => order::of_closed_form(self, term)?
                    .ok_or_else(|| order::refusal("a term of the faces has no closed form to expand".into())),
                _ => self.survey()?.map_or(Ok(Integral::zero()), |survey| survey.total(&self.derivation, term, how)),
            }
        });
        if value.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::Divergent) {
            known().push(Known { term, how: how.clone(), value: value.clone() });
        }
        value
    }

    fn check(&self, how: &Integration) -> Result<()> {
        let geometry = self.geometry();
        how.check()?;
        if !geometry.point.is_empty() {
            return Err(
                Error::invalid("a result at a point has no integral").with_cure("leave out §", &[Setting::Point])
            );
        }
        check_cuts(&geometry.extent.assumptions, &geometry.coordinates())?;
        self.recording().polynomial.check(geometry)
    }

    fn bulk(&self, how: &Integration) -> Result<Integral> {
        follow(&routes(), &Bulk::new(self, how)?, how)?.ok_or_else(|| Error::internal("the last route has declined"))
    }

    /// Returns the faces, if the form has terms on them and the region can have any.
    fn survey(&self) -> Result<Option<&Survey>> {
        let geometry = self.geometry();
        let is_projective = geometry.space.projective_factors() > 0;
        if !self.recording().is_euler_of_metric() && !self.recording().has_boundary() || is_projective {
            return Ok(None);
        }
        budget::once(&self.survey, || Survey::new(geometry)).map(Some)
    }

    pub(crate) fn seams(&self) -> Result<Vec<String>> {
        self.survey()?.map_or(Ok(Vec::new()), Survey::seams)
    }

    /// Returns the sum of some terms.
    fn sum(&self, terms: &[Term], how: &Integration) -> Result<Integral> {
        let known = self.geometry().extent.region()?.1;
        terms.iter().try_fold(Integral::zero(), |sum, &term| sum.plus(&self.remembered(term, how)?, &known))
    }

    pub(crate) fn total(&self, how: &Integration) -> Result<Integral> {
        budget::guard(|| {
            let recording = self.recording();
            if recording.has_boundary()
                && !recording.has_faces()
                && let Some(survey) = self.survey()?
            {
                survey.check_total(&self.derivation)?;
            }
            Ok(how.presented(self.sum(&Term::ALL, how)?))
        })
    }

    pub(crate) fn characteristic(&self, how: &Integration) -> Result<Integral> {
        if self.geometry().dimension() % 2 == 1 || !self.recording().is_euler_of_metric() {
            return self.term(Term::Bulk, how);
        } else if !self.geometry().order.is_empty() {
            return self.without_order().characteristic(how);
        }
        budget::guard(|| {
            self.check(how)?;
            let Some(survey) = self.survey()? else { return self.term(Term::Bulk, how) };
            let sum = || match self.sum(&Term::ALL, how) {
                Err(error) if error.kind() == ErrorKind::Divergent => ends::sum(self, survey, how)?.ok_or(error),
                sum => sum,
            };
            Ok(how.presented(survey.characteristic(&self.derivation, how, sum)?))
        })
    }
}

/// Returns the summary of the outcome of a route on a geometry file, whose lines are joined by `; `.
///
/// A bundle gives its Chern class, and a metric its Euler form. An error gives its message.
#[cfg(test)]
fn outcome_of(run: fn(&Bulk, &Integration) -> Result<crate::integrate::routes::Outcome>, file: &str) -> String {
    use crate::geometry::classes::Class;
    use crate::geometry::classes::polynomial::Polynomial;

    let (file, order) = file.split_once(" to first order in ").map_or((file, None), |(file, name)| (file, Some(name)));
    let builder = crate::GeometryBuilder::read("file", file.replace("; ", "\n").as_bytes()).unwrap();
    let geometry = order.into_iter().fold(builder, |builder, name| builder.order(name, 1)).build().unwrap();
    let polynomial = match geometry.structure {
        super::spaces::Structure::Metric(_) => Polynomial::Euler(crate::Algorithm::Auto),
        super::spaces::Structure::Bundle(_) => Polynomial::Series(Class::Chern.series(geometry.dimension())),
    };
    let integrals = Integrals::new(Recording::new(geometry, polynomial));
    let how = Integration::new().tolerance(1e-5);
    match budget::guard(|| run(&Bulk::new(&integrals, &how)?, &how)) {
        Ok(outcome) => outcome.summary(),
        Err(error) => error.message().into(),
    }
}
