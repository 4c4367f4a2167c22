//! The terms in Dirac's δ that a formula has on a crease, as of a brane or a thin shell.
//!
//! The crease f = 0 is smoothed: the metric becomes the mean of its two sides plus A(f) times half the jump of its slope,
//! for an unknown profile A. As A tends to the absolute value, P(A′) A″ tends to δ(f) times the integral of P from -1
//! to 1. A result that is not linear in A″ has no such limit (Geroch and Traschen, 1987), and holds only off the crease.

use super::crease::{Break, Crease, in_formulas};
use super::jump::{inputs, is_gentle, order};
use super::roles::recorded_metric;
use crate::expr::tree::Unknown;
use crate::geometry::curvature::tensors::Labelled;
use crate::geometry::spaces::{Geometry, Shape, Space, Structure};
use crate::integrate::region::solve::{Branch, Solver};
use crate::integrate::signs::has_no_common_zero;
use crate::{DifferentialForm, ErrorKind, Expr, Matrix, Result, budget};

/// The name of A, and those that stand for A′ and A″. No user's symbol has them.
const PROFILE: &str = "the profile";
const SLOPE: &str = "its slope";
const BEND: &str = "its bend";

/// How a result depends on the highest derivatives that curvature takes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dependence {
    Linear,
    /// It is linear in those across any one crease, as a Pfaffian is.
    Alternating,
    /// It holds their squares.
    Quadratic,
    /// It holds still higher ones.
    Differentiated,
}

/// What the creases add to some results.
#[derive(Clone, Debug)]
pub(crate) struct OnCreases<K> {
    terms: Labelled<K>,
    /// The results hold only where none of these functions vanishes.
    pub(crate) excluded: Vec<Expr>,
}

impl<K: Clone + Ord> OnCreases<K> {
    /// `compute` gives the results for a geometry and some functions, if they are found soon.
    pub(crate) fn new(
        geometry: &Geometry,
        functions: &[Expr],
        dependence: Dependence,
        compute: impl Fn(&Geometry, &[Expr]) -> Result<Option<Labelled<K>>>,
    ) -> Result<Self> {
        let mut found = Self { terms: Vec::new(), excluded: Vec::new() };
        let mut creases = in_formulas(&[&inputs(geometry)[..], functions].concat(), geometry, order(geometry))?;
        creases.retain(|crease| geometry.coordinates.iter().any(|x| geometry.placed(&crease.function).has_symbol(x)));
        for crease in &creases {
            let terms = || match Shell::new(geometry, crease)?.smoothed(functions)? {
                Smoothed::Alike => Ok(Some(Vec::new())),
                _ if dependence == Dependence::Differentiated => Ok(None),
                Smoothed::Gentle => Ok(Some(Vec::new())),
                Smoothed::Sharp(shell, model, functions)
                    if dependence == Dependence::Linear
                        || dependence == Dependence::Alternating && shell.meets_no_other(&creases)? =>
                {
                    compute(&model, &functions)?.map_or(Ok(None), |results| shell.terms(results))
                }
                _ => Ok(None),
            };
            // Only a kink has a formula for each side.
            let terms = || if crease.kind == Break::Kink { terms() } else { Ok((order(geometry) == 0).then(Vec::new)) };
            match budget::attempt(budget::for_writing_out(), terms) {
                Ok(Some(Some(terms))) => found.terms.extend(terms),
                Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                _ => found.excluded.push(geometry.in_complex(&geometry.placed(&crease.function))),
            }
        }
        Ok(found)
    }

    /// Adds the terms to the results that hold off the creases.
    pub(crate) fn add_to(&self, results: &mut Labelled<K>) {
        for (label, term) in &self.terms {
            match results.iter_mut().find(|result| result.0 == *label) {
                Some((_, form)) => *form = &*form + term,
                None => {
                    let position = results.iter().take_while(|result| result.0 < *label).count();
                    results.insert(position, (label.clone(), term.clone()));
                }
            }
        }
    }
}

enum Smoothed<'a> {
    /// The two sides have the same formulas.
    Alike,
    /// They differ, but no curvature sits on the crease.
    Gentle,
    /// The geometry and the functions with the profile in them.
    Sharp(Shell<'a>, Box<Geometry>, Vec<Expr>),
    /// The metric jumps, or it is not known where the crease lies.
    Unknown,
}

struct Shell<'a> {
    geometry: &'a Geometry,
    crease: &'a Crease,
    /// The solutions of f = 0.
    branches: Vec<Branch>,
}

impl<'a> Shell<'a> {
    fn new(geometry: &'a Geometry, crease: &'a Crease) -> Result<Self> {
        let known = geometry.extent.region()?.1;
        let branches = Solver(&geometry.extent.domain, &known).branches(std::slice::from_ref(&crease.function))?;
        Ok(Self { geometry, crease, branches })
    }

    fn meets_no_other(&self, creases: &[Crease]) -> Result<bool> {
        let (region, known) = self.geometry.extent.region()?;
        for other in creases.iter().filter(|other| other.function != self.crease.function) {
            if !has_no_common_zero(&[self.crease.function.clone(), other.function.clone()], &region, &known)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Returns a function on the crease if it has one formula on all branches, and else as it is.
    fn restricted(&self, e: &Expr) -> Result<Expr> {
        let known = self.geometry.known();
        let solver = Solver(&self.geometry.extent.domain, &known);
        let on = |branch: &Branch| solver.placed(branch, e).simplify_assuming(&known);
        let values = self.branches.iter().map(on).collect::<Result<Vec<_>>>()?;
        match values.split_first() {
            Some((first, others)) if others.iter().all(|other| other == first) => Ok(first.clone()),
            _ => e.simplify_assuming(&known),
        }
    }

    /// Returns the formulas of a side, and then those of the functions there. Only in a frame is the frame itself smoothed.
    fn formulas(side: &Geometry, functions: &[Expr]) -> Result<Vec<Expr>> {
        let own = match (&side.structure, &side.space) {
            (Structure::Metric(_), Space::Chart | Space::Group(_)) => {
                let (ring, g) = recorded_metric(side)?;
                ring.trees(g.entries())
            }
            _ => inputs(side),
        };
        let (field, values) = side.field(&[&own[..], functions].concat())?;
        Ok(values.iter().map(|value| field.present(value)).collect())
    }

    fn smoothed(self, functions: &[Expr]) -> Result<Smoothed<'a>> {
        let Self { geometry, crease, .. } = self;
        if !crease.has_sides(geometry) {
            return Ok(Smoothed::Unknown);
        }
        let [above, below] = crease.sides(geometry).each_ref().map(|side| Self::formulas(side, functions));
        let (above, below, known) = (above?, below?, geometry.known());
        let halves = above.iter().zip(&below).map(|(a, b)| ((a - b) / 2).simplify_assuming(&known));
        let halves = halves.collect::<Result<Vec<_>>>()?;
        if halves.iter().all(Expr::is_literal_zero) {
            return Ok(Smoothed::Alike);
        }
        let has_model = match &geometry.structure {
            _ if matches!(geometry.space, Space::Locus(_)) => false,
            _ if geometry.orders().any(|(name, _)| crease.function.has_symbol(name)) => false,
            Structure::Metric(_) => true,
            Structure::Bundle(given) => given.degree == 1,
        };
        if !has_model || self.branches.iter().any(|branch| !branch.open.is_empty()) {
            let is_gentle = functions.is_empty() && is_gentle(crease, geometry)?;
            return Ok(if is_gentle { Smoothed::Gentle } else { Smoothed::Unknown });
        }
        let mut entries = Vec::new();
        let mut is_sharp = false;
        for (above, half) in above.iter().zip(&halves) {
            let Some(step) = self.step(half)? else { return Ok(Smoothed::Unknown) };
            is_sharp |= !step.is_literal_zero();
            entries.push(above - half + step);
        }
        if !is_sharp {
            return Ok(Smoothed::Gentle);
        }
        let functions = entries.split_off(entries.len() - functions.len());
        Ok(Smoothed::Sharp(self, Box::new(with_inputs(geometry, entries)), functions))
    }

    /// Returns what takes the place of half the difference of the two sides times the sign of f, unless a metric jumps.
    fn step(&self, half: &Expr) -> Result<Option<Expr>> {
        let f = &self.crease.function;
        let profile = Unknown::new(PROFILE, vec![f.clone()]);
        let jump = self.restricted(half)?;
        if matches!(self.geometry.structure, Structure::Bundle(_)) {
            return Ok(Some(jump * Expr::from(profile.differentiated(0))));
        } else if !jump.is_literal_zero() {
            return Ok(None);
        }
        let along_gradient =
            |e: &Expr| Expr::sum(self.geometry.coordinates.iter().map(|x| f.derivative(x) * e.derivative(x)));
        let slope = (along_gradient(half) / along_gradient(f)).simplify_assuming(&self.geometry.known())?;
        Ok(Some(self.restricted(&slope)? * Expr::from(profile)))
    }

    /// Returns the terms in δ, given the results of the smoothed geometry, if each of them has a limit.
    fn terms<K>(&self, results: Labelled<K>) -> Result<Option<Labelled<K>>> {
        let mut terms = Vec::new();
        for (label, form) in results {
            let all = form.terms().into_iter().map(|term| self.term(term.1)).collect::<Result<Option<Vec<_>>>>()?;
            let Some(all) = all else { return Ok(None) };
            let term: DifferentialForm = form.refilled(all.into_iter());
            if !term.terms().is_empty() {
                terms.push((label, term));
            }
        }
        Ok(Some(terms))
    }

    fn term(&self, e: &Expr) -> Result<Option<Expr>> {
        let order = |part: &Expr| part.as_unknown().filter(|f| &*f.name == PROFILE).map(|f| f.orders[0] as usize);
        if e.contains(&|part| order(part) > Some(2)) {
            return Ok(None);
        }
        let jet = [0.into(), Expr::symbol(SLOPE), Expr::symbol(BEND)];
        let coefficient = e.rewrite(&|part| order(part).map(|k| jet[k].clone())).derivative(BEND);
        let mut derivative = self.restricted(&coefficient)?;
        if derivative.has_symbol(BEND) {
            return Ok(None);
        }
        // It is a polynomial in A′, of a degree below the dimension.
        let mut moments = Vec::new();
        for k in 0..=self.geometry.dimension() as i64 {
            if k % 2 == 0 {
                moments.push(derivative.substitute(SLOPE, &0.into()) * Expr::ratio(2, k + 1));
            }
            derivative = (derivative.derivative(SLOPE) / (k + 1)).simplify()?;
        }
        let geometry = self.geometry;
        let weight = geometry.placed(&Expr::sum(moments)).simplify_assuming(&geometry.known())?;
        let delta = Expr::unknown("DiracDelta", [geometry.placed(&self.crease.function).simplify()?.opened()]);
        Ok(derivative.is_literal_zero().then(|| geometry.in_complex(&(weight * delta))))
    }
}

/// Returns the geometry with other inputs, as [`Shell::formulas`] lists them. Its results are in real coordinates.
fn with_inputs(geometry: &Geometry, inputs: Vec<Expr>) -> Geometry {
    let n = geometry.coordinates.len();
    let structure = match (&geometry.structure, &geometry.space) {
        (Structure::Bundle(given), _) => Structure::Bundle(given.refilled(inputs.into_iter())),
        (Structure::Metric(Shape::Coframe { rows, of_vectors, products }), Space::Frame(_)) => {
            let mut inputs = inputs.into_iter();
            let rows = rows.refilled(inputs.by_ref());
            Structure::Metric(Shape::Coframe { rows, of_vectors: *of_vectors, products: products.refilled(inputs) })
        }
        _ => Structure::Metric(Shape::Components(Matrix::from_fn(n, n, |i, j| inputs[i * n + j].clone()))),
    };
    Geometry { structure, complex: Vec::new(), ..geometry.clone() }
}
