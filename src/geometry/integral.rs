//! The integrals of a characteristic form: which way is taken, and what is checked on the way.

use std::sync::PoisonError;

use super::crease::{self, Crease};
use super::curved::Curved;
use super::polynomial::Polynomial;
use super::potential::potential;
use super::{Density, Face, Geometry, Structure, boundary};
use crate::error::excerpt;
use crate::forms::Exterior;
use crate::integrate::exact::{self, Factors};
use crate::integrate::{Goal, Integrand, Region, needs_values};
use crate::program::{Node, Program, Recorder};
use crate::ring::Ring;
use crate::{Assumptions, Error, ErrorKind, Expr, Integral, Result, budget};

/// The work that the search for a closed form may take while there is a numeric way round it.
const AFFORDABLE: usize = 20 * budget::BRIEF;

/// How an integral is taken.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Integration {
    tolerance: f64,
    numeric: bool,
}

impl Default for Integration {
    fn default() -> Self {
        Self { tolerance: Self::DEFAULT_TOLERANCE, numeric: false }
    }
}

impl Integration {
    /// The tolerance unless another is set.
    pub const DEFAULT_TOLERANCE: f64 = 1e-8;

    /// Returns the default: a closed form if one is found soon, and else a number to the default tolerance.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the error that is asked of a numeric integral. It is relative once ∫|density| is above 1.
    ///
    /// If it is out of reach, the integral comes with the error that was reached: see [`Integral::meets`].
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets whether to integrate from the metric, without looking for a formula or a closed form.
    pub fn numeric(self, numeric: bool) -> Self {
        Self { numeric, ..self }
    }

    fn halved(&self) -> Self {
        self.clone().tolerance(self.tolerance / 2.0)
    }
}

/// The integrals so far: whether each is over the boundary, and how it was taken.
pub(super) type Memory = Vec<(bool, Integration, Integral)>;

/// One function to integrate, in the ways in which it can be had.
struct Task<'a> {
    region: Region,
    known: Assumptions,
    formula: Option<Expr>,
    recorded: &'a dyn Fn(&Region) -> Result<Integrand>,
    /// The closed form from Stokes's theorem, given the formula.
    by_potential: &'a ClosedForm<'a>,
}

type ClosedForm<'a> = dyn Fn(&Expr, &Region, &Assumptions) -> Result<Option<Expr>> + 'a;

impl Density {
    /// Returns the integral over the domain. A coordinate without a range runs over the whole line.
    ///
    /// For an Euler form this is χ only if the chart covers a closed manifold once, up to a set of measure zero.
    pub fn integrate(&self, how: &Integration) -> Result<Integral> {
        self.remembered(false, how, || self.bulk(how))
    }

    /// Returns the integral of Chern's boundary form over the faces of `boundary`, which is 0 if there are none.
    pub fn integrate_boundary(&self, how: &Integration) -> Result<Integral> {
        self.remembered(true, how, || {
            let (geometry, mut sum) = (self.geometry(), Integral::zero());
            if self.has_boundary() {
                self.0.polynomial.check(geometry)?;
                let formula = self.formula_for(how)?;
                for (k, (face, side)) in boundary::faces(geometry)?.into_iter().enumerate() {
                    let formula = formula.as_ref().map(|formula| formula.faces[k].clone());
                    sum = geometry.add(&sum, &self.over_face(face, side, formula, &how.halved())?)?;
                }
            }
            Ok(sum)
        })
    }

    /// Returns the integral plus the boundary integral: χ, if the chart covers a compact manifold with those faces.
    pub fn characteristic(&self, how: &Integration) -> Result<Integral> {
        budget::guard(|| self.geometry().add(&self.integrate(how)?, &self.integrate_boundary(how)?))
    }

    /// Returns whether it has a boundary term: whether it is an Euler form, and the geometry has faces in `boundary`.
    pub fn has_boundary(&self) -> bool {
        matches!(self.0.polynomial, Polynomial::Euler(_)) && !self.geometry().boundary.is_empty()
    }

    fn remembered(
        &self,
        on_boundary: bool,
        how: &Integration,
        compute: impl FnOnce() -> Result<Integral>,
    ) -> Result<Integral> {
        let memory = || self.0.integrals.lock().unwrap_or_else(PoisonError::into_inner);
        if !(how.tolerance > 0.0 && how.tolerance < 1.0) {
            return Err(Error::invalid(format!("the tolerance is {}, but must be between 0 and 1", how.tolerance)));
        } else if !self.geometry().point.is_empty() {
            return Err(Error::invalid("a result at a point has no integral").with_help("leave out --at"));
        } else if let Some((.., known)) = memory().iter().find(|entry| entry.0 == on_boundary && entry.1 == *how) {
            return Ok(known.clone());
        }
        budget::guard(compute).inspect(|integral| memory().push((on_boundary, how.clone(), integral.clone())))
    }

    /// Returns the formula if it is worth its cost. While parameters remain there is no other way.
    fn formula_for(&self, how: &Integration) -> Result<Option<std::sync::Arc<super::characteristic::Formula>>> {
        let geometry = self.geometry();
        let formula = match (geometry.parameters().is_empty() && geometry.unknown_functions().is_empty(), how.numeric) {
            (true, true) => None,
            (false, false) => Some(self.formula()?),
            _ => self.cheap_formula()?,
        };
        Ok(formula.map(|form| form.formula))
    }

    fn bulk(&self, how: &Integration) -> Result<Integral> {
        let (geometry, formula) = (self.geometry(), self.formula_for(how)?);
        let n = geometry.coordinates.len();
        if let (Polynomial::Euler(_), Structure::Bundle(given)) = (&self.0.polynomial, &geometry.structure)
            && let degree @ 1.. = given.forms.rows()
            && degree < n
            && degree % 2 == 0
        {
            let cause =
                format!("the Euler form has degree {degree}, so it has no integral over a base of dimension {n}");
            return Err(
                Error::unsupported(cause).with_help(format!("restrict the bundle to a cycle of dimension {degree}"))
            );
        }
        let (region, known) = Region::new(&geometry.domain, &geometry.assumptions)?;
        let recorded = |region: &Region| {
            self.recorded().and_then(|(curvature, density)| Integrand::new(&curvature.0, density, region))
        };
        let by_potential = |f: &Expr, region: &Region, known: &Assumptions| self.by_potential(f, region, known);
        let formula = formula.map(|formula| formula.density.clone());
        let task = Task { region, known, formula, recorded: &recorded, by_potential: &by_potential };
        if n % 2 == 1 {
            return task.run(how);
        }
        crease::check_real(geometry, &task.region, &task.known)?;
        let Some(crease) = crease::find(geometry, &task.region, &task.known)? else { return task.run(how) };
        let jump = crease.jump(geometry, &self.0.polynomial)?;
        // A closed form follows a kink by itself, but the numeric rules must be told where it is.
        match if jump.is_none() { task.exactly(&task.pieces()?, how)? } else { Err(None) } {
            Ok(integral) => Ok(integral),
            Err(_) => self.across(&crease, jump, how),
        }
    }

    /// Returns the integrals over both sides of a crease, plus the curvature on it.
    fn across(&self, crease: &Crease, jump: Option<(Face, Expr)>, how: &Integration) -> Result<Integral> {
        let (geometry, how) = (self.geometry(), &how.halved());
        let [above, below] = crease.sides(geometry).map(|side| Self::new(side, self.0.polynomial.clone()));
        let mut sum = Integral::zero();
        if let Some((face, jump)) = jump {
            let (region, known) = geometry.face_region(&face)?;
            let recorded = |region: &Region| Integrand::of_formula(&jump, region);
            sum = Task {
                region,
                known,
                formula: Some(jump.clone()),
                recorded: &recorded,
                by_potential: &|_, _, _| Ok(None),
            }
            .run(how)?;
        }
        geometry.add(&sum, &geometry.add(&above.bulk(how)?, &below.bulk(how)?)?)
    }

    fn over_face(&self, face: &Face, side: i64, formula: Option<Expr>, how: &Integration) -> Result<Integral> {
        let (geometry, k) = (self.geometry(), face.coordinate);
        let (region, known) = geometry.face_region(face)?;
        crease::check_face(geometry, face, &region, &known)?;
        let recorded = |region: &Region| {
            let curvature = self.recorded()?.0;
            let ((ring, Curved::Metric(metric), _), Polynomial::Euler(algorithm)) = (&*curvature, &self.0.polynomial)
            else {
                unreachable!("only the Euler form of a metric has a boundary")
            };
            let metric = metric.in_coordinates(ring)?;
            let form = ring.mul(&ring.integer(side), &boundary::transgression(ring, &metric, k, k, *algorithm)?);
            let induced = ring.mul(&metric.determinant, &metric.inverse[(k, k)]);
            match restricted(ring, face, &[form, induced]).map_err(|error| boundary::on_singular(face, error))?[..] {
                [form, induced] if induced != Node::ZERO => Integrand::new(ring, form, region),
                _ => Err(boundary::no_boundary(face)),
            }
        };
        Task { region, known, formula, recorded: &recorded, by_potential: &|_, _, _| Ok(None) }.run(how)
    }

    fn by_potential(&self, density: &Expr, region: &Region, known: &Assumptions) -> Result<Option<Expr>> {
        let (geometry, polynomial) = (self.geometry(), &self.0.polynomial);
        let (field, curved, constants) = geometry.exactly(polynomial.constants())?;
        let (exterior, inputs) = (Exterior::new(&field, geometry.coordinates.len())?, geometry.structure.inputs());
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

/// Returns the nodes on the face.
fn restricted(ring: &Recorder, face: &Face, nodes: &[Node]) -> Result<Vec<Node>> {
    let program = Program::new(ring, &ring.coordinates()[face.coordinate..=face.coordinate], nodes);
    budget::guard(|| program.evaluate(ring, &ring.record(std::slice::from_ref(&face.value))?))
}

impl Geometry {
    fn add(&self, a: &Integral, b: &Integral) -> Result<Integral> {
        a.plus(b, &Region::new(&self.domain, &self.assumptions)?.1)
    }

    /// Returns the region of a face in the other coordinates, and what is known of the parameters.
    pub(super) fn face_region(&self, face: &Face) -> Result<(Region, Assumptions)> {
        let (mut region, known) = Region::new(&self.domain, &self.assumptions)?;
        let x = region.intervals.remove(face.coordinate);
        let mut region = region.map(|e| e.substitute(&x.name, &face.value));
        // A cut on this coordinate alone has been dealt with, and may be 0 here.
        let names: Vec<String> = region.names().into_iter().map(String::from).collect();
        region.cuts.retain(|cut| names.iter().any(|name| cut.has_symbol(name)));
        Ok((region, known.map(|e| e.substitute(&x.name, &face.value))))
    }
}

impl Task<'_> {
    fn pieces(&self) -> Result<Vec<Region>> {
        if self.formula.as_ref().is_some_and(Expr::is_literal_zero) {
            return Ok(Vec::new());
        }
        let pieces = self.region.pieces(&self.known)?;
        if pieces.is_empty() {
            return Err(Error::invalid("the region of integration is empty").with_help("check `assume` and `domain`"));
        }
        Ok(pieces)
    }

    /// Returns the closed form, or else the factors that were found for each piece.
    fn exactly(&self, pieces: &[Region], how: &Integration) -> Result<Result<Integral, Option<Vec<Factors>>>> {
        let Some(f) = self.formula.as_ref().filter(|_| !how.numeric && self.special_function().is_none()) else {
            return Ok(Err(None));
        };
        let (symbols, search) =
            (self.free_symbols(), || pieces.iter().map(|piece| exact::integrate(f, piece, &self.known)).collect());
        let factors: Option<Vec<Factors>> =
            if symbols.is_empty() { budget::attempt(AFFORDABLE, search)? } else { Some(search()?) };
        match self.closed_form(f, pieces, factors.as_deref(), &symbols)? {
            Some(value) => Integral::of_exact(&value, &self.known).map(Ok),
            None => Ok(Err(factors)),
        }
    }

    fn run(&self, how: &Integration) -> Result<Integral> {
        let (pieces, symbols) = (self.pieces()?, self.free_symbols());
        if let Some(f) = self.special_function() {
            let cause = format!(
                "the integrand holds {}, which is known by its derivatives and has no numeric value",
                excerpt(f)
            );
            return Err(Error::unsupported(cause)
                .with_help("integrals of such special functions are not supported; the density is"));
        }
        let factors = match self.exactly(&pieces, how)? {
            Ok(integral) => return Ok(integral),
            Err(_) if pieces.is_empty() => return Ok(Integral::zero()),
            Err(factors) => factors,
        };
        if let Some(name) = symbols.iter().find_map(|name| name.strip_suffix("()")) {
            let error = Error::new(ErrorKind::NeedsValues, format!("the integrand holds the unknown function {name}"));
            return Err(error.with_help(format!("define it in [let], or with --set \"{name}(x)=…\"")));
        } else if !symbols.is_empty() {
            return Err(needs_values(&symbols));
        }
        let tolerance = how.tolerance / pieces.len() as f64;
        let of_piece =
            |(k, piece)| self.numerically(piece, factors.as_ref().map(|all: &Vec<Factors>| &all[k]), tolerance);
        pieces.iter().enumerate().map(of_piece).try_fold(Integral::zero(), |sum, part| sum.plus(&part?, &self.known))
    }

    /// Returns a function in the formula that obeys an equation, so that no stand-in can check a closed form.
    fn special_function(&self) -> Option<Expr> {
        let mut found = None;
        let is_special = |part: &Expr| part.as_unknown().is_some_and(|f| f.is_special());
        self.formula
            .as_ref()?
            .visit(&mut |part| found = found.take().or_else(|| is_special(part).then(|| part.clone())));
        found
    }

    /// Returns the parameters of the formula and the region, and their unknown functions with `()` behind.
    fn free_symbols(&self) -> Vec<String> {
        let mut names = std::collections::BTreeSet::new();
        for e in self.formula.iter().chain(self.region.expressions()) {
            names.extend(e.symbols());
            e.visit(&mut |part| names.extend(part.as_unknown().map(|f| format!("{}()", f.name))));
        }
        names.into_iter().filter(|name| !self.region.names().contains(&name.as_str())).collect()
    }

    fn closed_form(
        &self,
        f: &Expr,
        pieces: &[Region],
        factors: Option<&[Factors]>,
        symbols: &[String],
    ) -> Result<Option<Expr>> {
        if let Some(factors) = factors.filter(|all| all.iter().all(|factors| factors.open.is_empty())) {
            return Ok(Some(Expr::sum(factors.iter().map(|factors| factors.closed.clone()))));
        }
        let [region] = pieces else { return Ok(None) };
        // Without parameters a number is at hand, so only the quick case of one open coordinate is tried.
        let is_quick = factors.is_some_and(|all| matches!(&all[0].open[..], [(_, part)] if part.intervals.len() == 1));
        if let Some(value) =
            if is_quick || !symbols.is_empty() { (self.by_potential)(f, region, &self.known)? } else { None }
        {
            return Ok(Some(value));
        }
        let parameters: Vec<String> = symbols.iter().filter(|name| !name.ends_with("()")).cloned().collect();
        exact::by_cases(f, region, &self.known, &parameters)
    }

    /// The metric as it was typed does not cancel as a formula does. But the factors of a formula have fewer dimensions.
    fn numerically(&self, piece: &Region, factors: Option<&Factors>, tolerance: f64) -> Result<Integral> {
        let recorded = (self.recorded)(piece)?;
        let integrand = match (factors, &self.formula) {
            (Some(factors), _) if !recorded.is_numeric() || factors.open.is_empty() => {
                return factors.numerically(&self.known, tolerance);
            }
            (Some(factors), _) if recorded.dimension(piece)? > factors.dimension().max(2) => {
                return factors.numerically(&self.known, tolerance);
            }
            (_, Some(f)) if !recorded.is_numeric() => Integrand::of_formula(f, piece)?,
            _ => recorded,
        };
        integrand.integrate(piece, &Goal::new(tolerance))
    }
}
