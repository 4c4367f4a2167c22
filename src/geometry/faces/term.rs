//! The term of one stratum: its density, integrated over each part, and in the limit of no cut-off.

use std::cell::OnceCell;
use std::slice::from_ref;
use std::sync::OnceLock;

use super::boundary;
use super::crease::{Creases, suspects};
use super::face::CUT_OFF;
use super::jump::order;
use super::normals::{self, angles, cosines_and_sines};
use super::strata::{Faces, NEAR, Part, at_no_cut_off};
use crate::expr::{Function, Scalar, ScalarField};
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::curvature::metric::Metric;
use crate::geometry::curvature::rings::{Curved, InRing, exactly, recorded};
use crate::geometry::formula::Derivation;
use crate::geometry::spaces::{Geometry, Space};
use crate::integrate::estimated::{Goal, equations, settled};
use crate::integrate::exact::{Limit, is_dominated};
use crate::integrate::premise::{DOMINATED_CONVERGENCE, Proof};
use crate::integrate::proved::{Prover, by_gauss_along_curve, zeros};
use crate::integrate::signs::has_no_common_zero;
use crate::integrate::{Integrand, Interval, Region, Task, needs_values};
use crate::matrix::subsets;
use crate::program::{Program, Recorder};
use crate::{Error, ErrorKind, Expr, Integral, Integration, Result, budget};

/// The work that a formula on the faces, a closed form of a limit or a proof of one may take, while a number is at hand.
const ALLOWANCE: usize = budget::SECOND;

/// The size beyond which an angle is more useful as a number than as a formula.
const READABLE: usize = 40;

/// The error that is allowed for in the term of a point that is known only in floats.
const AT_FLOATS: f64 = 1e-9;

/// The metric in normal forms, with the constants of the class, the functions of all faces, and the cosines and sines of
/// the angles.
type Exact = (ScalarField, Metric<Scalar>, Vec<Scalar>);

/// The terms of a characteristic form on the faces of its region.
pub(super) struct Terms<'a> {
    derivation: &'a Derivation,
    faces: &'a Faces,
    polynomial: &'a Polynomial,
    exact: OnceCell<Option<Exact>>,
    sign: OnceLock<Expr>,
}

/// Some faces, each with 1 for its outward normal or -1 for the opposite one.
pub(super) type Normals = [(usize, i32)];

impl<'a> Terms<'a> {
    pub(super) fn new(derivation: &'a Derivation, faces: &'a Faces) -> Self {
        Self {
            derivation,
            faces,
            polynomial: &derivation.recording.polynomial,
            exact: OnceCell::new(),
            sign: OnceLock::new(),
        }
    }

    /// Returns the sign of the metric, or an error unless it is definite.
    pub(super) fn definite_sign(&self) -> Result<&Expr> {
        budget::once(&self.sign, || self.faces.definite_sign())
    }

    /// Returns the term of a part of a stratum.
    pub(super) fn of_part(&self, normals: &Normals, part: &Part, how: &Integration) -> Result<Integral> {
        let faces = self.faces;
        let face = &faces[normals[0].0];
        let is_limit = normals.iter().any(|normal| faces.roles[normal.0].is_cut_off());
        if !is_limit && !part.region.intervals.is_empty() {
            // It would make a corner there.
            let on_face =
                suspects(&faces.geometry.inputs()).into_iter().map(|x| x.map(|e| faces.placed(&part.branch, e)));
            let creases = Creases::among(&Vec::from_iter(on_face), &part.region, &faces.known, order(&faces.geometry))?;
            for crease in creases.found {
                if !has_no_common_zero(
                    &[&part.branch.open[..], from_ref(&crease.function)].concat(),
                    &part.region,
                    &faces.known,
                )? {
                    return Err(crease.refusal("it meets the boundary").at(face.place()));
                }
            }
        }
        let term = if part.branch.open.len() == part.region.intervals.len() && !part.branch.open.is_empty() && !is_limit
        {
            self.at_isolated_points(normals, part, how)
        } else if is_limit {
            self.in_the_limit(normals, part, how)
        } else {
            self.at_cut_off(normals, part, how)
        };
        term.map_err(|error| boundary::on_singular(face.place(), error))
    }

    /// Returns the cosine of the angle between the normals, if they are those of a vertex of a surface.
    fn cosine(&self, normals: &Normals, part: &Part) -> Result<Option<Expr>> {
        let (faces, &[(a, first), (b, second)], 2) = (self.faces, normals, self.faces.geometry.dimension()) else {
            return Ok(None);
        };
        let products = faces.products(&[a, b])?;
        let cosine =
            first * second * self.definite_sign()? * &products[(0, 1)] / (&products[(0, 0)] * &products[(1, 1)]).sqrt();
        let placed = faces.placed(&part.branch, &cosine);
        // The poles of a face's slope or of a conformal factor cancel in the formula.
        Ok(Some(match budget::guard(|| Recorder::new(&[]).record(from_ref(&placed))) {
            Ok(_) => placed,
            Err(_) => faces.placed(&part.branch, &cosine.simplify_assuming(&faces.geometry.known())?),
        }))
    }

    /// On a surface Chern's form is the angle between the normals over 2π. That holds at a cusp too, where they are opposite.
    fn of_cosine(&self, cosine: &Expr) -> Result<Integral> {
        let sign = self.definite_sign()?;
        let turns = |cosine: &Expr| sign * cosine.apply(Function::Acos) / (2 * Expr::pi());
        let proof = Proof::new("a vertex of a surface adds its exterior angle over 2π", []);
        let term = match budget::attempt(budget::BRIEF, || cosine.simplify_assuming(&self.faces.known))? {
            Some(short) if short.size() < READABLE || !short.symbols().is_empty() => {
                Integral::of_exact(&turns(&short), &self.faces.known, proof)?
            }
            _ => Integral::of_value(turns(cosine), proof)?.without_formula(),
        };
        Ok(term.by("angle"))
    }

    /// Returns the term with the cut-off as it stands, which is a parameter unless it has been given a value.
    fn at_cut_off(&self, normals: &Normals, part: &Part, how: &Integration) -> Result<Integral> {
        if let Some(cosine) = self.cosine(normals, part)?.filter(|_| part.branch.open.is_empty()) {
            return self.of_cosine(&cosine);
        }
        let region = with_angles(part, normals);
        let known = self.faces.known.clone();
        if !part.branch.open.is_empty() {
            return self.on_equations(normals, part, &region, how);
        }
        let formula = self.formula(normals, part, &region, how)?;
        Task::new(region, known, formula, |region| self.recorded(normals, part, &[], region)).run(how)
    }

    /// Returns the term of a part whose equations are not solved. Only on a curve in a plane can it be proved.
    fn on_equations(&self, normals: &Normals, part: &Part, region: &Region, how: &Integration) -> Result<Integral> {
        if let parameters @ [_, ..] = &self.faces.geometry.live_parameters()[..] {
            return Err(needs_values(parameters));
        }
        let density = |dependent: &[usize]| {
            let names = Vec::from_iter(dependent.iter().map(|&k| region.intervals[k].name.as_str()));
            self.recorded(normals, part, &names, region)?.real_part()
        };
        if let ([equation], 2, true) = (&part.branch.open[..], region.intervals.len(), how.wants_theorem()) {
            let proof = || by_gauss_along_curve(equation, region, &|k| density(&[k]), how.error());
            if let Some(Some(term)) = budget::attempt(ALLOWANCE, proof)? {
                return Ok(term.by("gauss"));
            }
        }
        let in_chart = |dependent: &[usize]| density(dependent).map(Into::into);
        Ok(equations::integrate_real(&part.branch.open, region, &in_chart, &Goal::new(how.error(), how))?.by("charts"))
    }

    /// Sums the terms at the zeros of as many equations as coordinates. They are known as floats, so it is an estimate.
    fn at_isolated_points(&self, normals: &Normals, part: &Part, how: &Integration) -> Result<Integral> {
        let (mut sum, names) = (Integral::zero(), &self.faces.geometry.coordinates);
        for point in zeros::isolated(&part.branch.open, &part.region)? {
            let point = Vec::from_iter(point.into_iter().map(Expr::of_float));
            let at_point = |e: &Expr| {
                part.region.names().iter().zip(&point).fold(e.clone(), |e, (x, value)| e.substitute(x, value))
            };
            let mut branch = part.branch.clone();
            branch.solved.iter_mut().for_each(|solved| solved.1 = at_point(&solved.1));
            let free = (0..names.len()).filter(|&k| part.region.names().contains(&names[k].as_str()));
            branch.solved.extend(free.zip(point.iter().cloned()));
            branch.open.clear();
            let vertex = Part { branch, region: Region { intervals: Vec::new(), cuts: Vec::new() } };
            sum = sum.plus(
                &self.at_cut_off(normals, &vertex, &how.clone().numeric(true))?.off_by(AT_FLOATS),
                &self.faces.known,
            )?;
        }
        Ok(sum)
    }

    /// Returns the limit of a closed form, or else an enclosure of the limit, or else a value at which it settles.
    fn in_the_limit(&self, normals: &Normals, part: &Part, how: &Integration) -> Result<Integral> {
        let geometry = &self.faces.geometry;
        let is_solved = part.branch.open.is_empty();
        let allowance = if geometry.is_numeric() { ALLOWANCE } else { budget::for_writing_out() };
        match budget::attempt(allowance, || self.limit_in_closed_form(normals, part)) {
            Ok(Some(Some(term))) if is_solved => return Ok(term),
            Err(error) if matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::Divergent) => return Err(error),
            _ => {}
        }
        if let parameters @ [_, ..] = &geometry.live_parameters()[..] {
            return Err(needs_values(parameters));
        }
        let mut collar = with_angles(part, normals);
        collar.intervals.insert(0, Interval { name: CUT_OFF.into(), low: 0.into(), high: Expr::ratio(1, NEAR) });
        if let Some(prover) = Prover::new(&collar, how.error()).filter(|_| is_solved)
            && let Ok(f) = budget::guard(|| self.recorded(normals, part, &[], &collar))
            && let Some(Some(term)) = budget::attempt(2 * ALLOWANCE, || prover.at_start(&f.0))?
        {
            return Ok(term.by("gauss"));
        }
        let term = settled(how.error(), &|distance| {
            let cut = |e: &Expr| e.substitute(CUT_OFF, distance);
            let mut part = Part { region: part.region.map(cut), branch: part.branch.clone() };
            part.branch.solved.iter_mut().map(|x| &mut x.1).chain(&mut part.branch.open).for_each(|e| *e = cut(e));
            self.at_cut_off(normals, &part, &how.clone().numeric(true))
        });
        Ok(term?.by("estimate"))
    }

    /// Takes the limit under the integral where that is proved right, since it is far simpler, and else after it.
    fn limit_in_closed_form(&self, normals: &Normals, part: &Part) -> Result<Option<Integral>> {
        let known = &self.faces.known;
        let region = with_angles(part, normals);
        let limit = |e: &Expr| match at_no_cut_off(e, known)? {
            Limit::Finite(value) => Ok(value),
            Limit::Infinite(_) => {
                let cause = format!("the boundary term diverges at {}", self.faces[normals[0].0].equation);
                Err(Error::new(ErrorKind::Divergent, cause).with_help("cut the region before that face"))
            }
        };
        if let Some(cosine) = self.cosine(normals, part)? {
            return self.of_cosine(&limit(&cosine)?).map(Some);
        }
        let Some(density) = self.formula(normals, part, &region, &Integration::new())? else { return Ok(None) };
        let closed_form = |f: Expr| {
            Task::new(region.clone(), known.clone(), Some(f.clone()), move |region| Integrand::of_formula(&f, region))
                .closed_form()
        };
        if !region.expressions().any(|e| e.has_symbol(CUT_OFF))
            && let Some(dominated) = is_dominated(&density, &region, known, CUT_OFF)?.proved()
            && let Ok(Limit::Finite(far)) = at_no_cut_off(&density, &region.assumptions(known))
            && let Some(term) = closed_form(far)?
        {
            return Ok(Some(term.after(Proof::new(DOMINATED_CONVERGENCE, [dominated]))));
        }
        let Some(term) = closed_form(density)? else { return Ok(None) };
        term.exact().map(limit).transpose()?.map(|value| term.rewritten(value)).transpose()
    }

    /// Returns the density on the part as a formula, if that is worth its cost.
    fn formula(&self, normals: &Normals, part: &Part, region: &Region, how: &Integration) -> Result<Option<Expr>> {
        let faces = self.faces;
        let geometry = &faces.geometry;
        if !faces.equations().is_empty() || !part.branch.open.is_empty() || self.derivation.density_for(how)?.is_none()
        {
            return Ok(None);
        }
        let within = |work: usize| if geometry.is_numeric() { work } else { budget::for_writing_out() };
        if self.exact.get().is_none() {
            let functions =
                self.polynomial.constants().iter().chain(faces.all.iter().map(|face| &face.function)).cloned();
            let extra = Vec::from_iter(functions.chain(cosines_and_sines(geometry.dimension())));
            let exact = budget::attempt(within(ALLOWANCE), || {
                let (field, curved, values) = exactly(geometry, &extra)?;
                let metric = metric_of(&curved)?.in_coordinates(&field)?;
                Ok((field, metric, values))
            })?;
            self.exact.get_or_init(|| exact);
        }
        let Some(Some((field, metric, values))) = self.exact.get() else { return Ok(None) };
        budget::attempt(within(2 * budget::BRIEF), || {
            let (constants, values) = values.split_at(self.polynomial.constants().len());
            let members = Vec::from_iter(normals.iter().map(|&(k, sign)| values[k].scaled(&i64::from(sign).into())));
            let dependent = Vec::from_iter(part.branch.solved.iter().map(|solved| solved.0));
            let form = normals::density(
                field,
                metric,
                (&members, &sorted(dependent)),
                &values[faces.all.len()..],
                (self.polynomial, constants),
            )?;
            faces.placed(&part.branch, &field.present(&form)).simplify_assuming(&region.assumptions(&faces.known))
        })
    }

    /// Returns the density on the part as a program. The coordinates of these names depend on the others too.
    fn recorded(&self, normals: &Normals, part: &Part, implicit: &[&str], region: &Region) -> Result<Integrand> {
        let geometry = &self.faces.geometry;
        let implicit =
            (0..geometry.coordinates.len()).filter(|&k| implicit.contains(&geometry.coordinates[k].as_str()));
        let dependent = sorted(part.branch.solved.iter().map(|solved| solved.0).chain(implicit).collect());
        let Space::Locus(locus) = &geometry.space else {
            let recording = &self.derivation.recording.for_numbers()?.0;
            return self.recorded_in(recording, normals, (part, &dependent), region);
        };
        let in_chart = |own: Vec<usize>, members: &Normals| {
            let mut locus = locus.in_chart(geometry.coordinates.len(), &[], own);
            locus.faces = members.iter().map(|face| self.faces[face.0].function.clone()).collect();
            let across = (0..locus.dimension()).filter(|&a| locus.free.get(a).is_none_or(|k| dependent.contains(k)));
            let across = Vec::from_iter(across);
            let recording = recorded(&Geometry { space: Space::Locus(locus), ..geometry.clone() }, &[])?;
            self.recorded_in(&recording, normals, (part, &across), region)
        };
        // With the faces as its last coordinates, the chart of the manifold is regular wherever a projection of the
        // stratum is. But a root runs up to its branch points, so there the equations take coordinates of their own.
        if !part.branch.open.is_empty() {
            return in_chart(dependent.clone(), normals);
        }
        let choices = subsets(dependent.len(), locus.equations.len()).into_iter();
        let charts = choices.map(|own| budget::guard(|| in_chart(own.iter().map(|&k| dependent[k]).collect(), &[])));
        charts.reduce(Result::or).unwrap_or_else(|| Err(Error::singular()))
    }

    fn recorded_in(
        &self,
        (ring, curved, constants): &InRing<Recorder>,
        normals: &Normals,
        (part, dependent): (&Part, &[usize]),
        region: &Region,
    ) -> Result<Integrand> {
        let members = ring.record(&Vec::from_iter(normals.iter().map(|&(k, sign)| sign * &self.faces[k].function)))?;
        let (metric, mixing) =
            (metric_of(curved)?.in_coordinates(ring)?, ring.record(&cosines_and_sines(normals.len()))?);
        let form = normals::density(ring, &metric, (&members, dependent), &mixing, (self.polynomial, constants))?;
        let (solved, values): (Vec<_>, Vec<_>) =
            part.branch.solved.iter().map(|(k, value)| (ring.coordinates()[*k], value.clone())).unzip();
        // In the same recording, the result might fold into an equal node that still mentions those coordinates.
        let fresh = Recorder::new(&[]);
        let on_part = budget::guard(|| Program::new(ring, &solved, &[form]).evaluate(&fresh, &fresh.record(&values)?))?;
        Integrand::new(&fresh, on_part[0], region)
    }
}

fn sorted(mut positions: Vec<usize>) -> Vec<usize> {
    positions.sort_unstable();
    positions
}

fn with_angles(part: &Part, normals: &Normals) -> Region {
    Region {
        intervals: [part.region.intervals.clone(), angles(normals.len())].concat(),
        cuts: part.region.cuts.clone(),
    }
}

fn metric_of<T>(curved: &Curved<T>) -> Result<&Metric<T>> {
    if let Curved::Metric(metric) = curved { Ok(metric) } else { Err(Error::internal("only a metric has faces")) }
}
