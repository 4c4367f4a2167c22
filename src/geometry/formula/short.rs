//! The most readable way to write each result: as a formula with a few names, in layers, or as the recorded program.

use std::cell::RefCell;
use std::sync::Arc;

use super::layers::Layers;
use crate::expr::names::Names;
use crate::expr::tree::Kind;
use crate::forms::Form;
use crate::geometry::curvature::rings::InRing;
use crate::geometry::curvature::tensors::Labelled;
use crate::geometry::spaces::Geometry;
use crate::program::{Node, Program, Recorder};
use crate::{DifferentialForm, ErrorKind, Expr, Result, budget};

/// A result of up to this many characters needs no other form.
const READABLE: usize = 400;
/// The characters that a reader would rather have than one more name.
const NAME: usize = 20;
/// How many times less effort a result in layers must be than the simplified formula, and a program than either.
const LAYERS: f64 = 1.5;
const PROGRAM: f64 = 3.0;

/// The work that a formula may take before the other forms are tried.
const QUICK: usize = 10 * budget::BRIEF;

/// A result in terms of names, with the values that they stand for.
///
/// ```
/// let kerr = pfaff::Geometry::catalog("kerr")?.euler_density(pfaff::Algorithm::Auto).short()?;
/// assert!(kerr.value().scalar().unwrap().symbols().contains(&"Sigma".into()));
/// assert_eq!(kerr.names()[0].1.to_string(), "r^2 + a^2*cos(theta)^2");
/// # Ok::<(), pfaff::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Short<T> {
    pub(crate) value: T,
    pub(crate) names: Names,
}

impl<T> Short<T> {
    /// Returns the result, whose expressions hold the names as symbols.
    pub fn value(&self) -> &T {
        &self.value
    }

    /// Returns the names with their values. Each may use those before it, and none is differentiated.
    pub fn names(&self) -> Vec<(&str, &Expr)> {
        self.names.values.iter().map(|(name, value)| (name.as_str(), value)).collect()
    }

    /// Returns those of the names that an expression of the result needs.
    pub fn names_in(&self, e: &Expr) -> Vec<(&str, &Expr)> {
        self.names.needed_by([e])
    }

    pub(crate) fn map<U>(self, image: impl FnOnce(T) -> U) -> Short<U> {
        Short { value: image(self.value), names: self.names }
    }
}

/// A recording, and forms in it.
pub(crate) type Recorded<K> = (Arc<InRing<Recorder>>, Labelled<K, Form<Node>>);

/// Returns the cost of reading an expression with the names that it needs.
fn effort(e: &Expr, names: &Names) -> usize {
    let length = |e: &Expr| if e.size() > 100_000 { 3 * e.size() } else { e.to_string().len() };
    length(e) + names.needed_by([e]).into_iter().map(|(_, value)| NAME + length(value)).sum::<usize>()
}

fn coefficients<K>(forms: &Labelled<K>) -> Vec<Expr> {
    forms.iter().flat_map(|form| form.1.terms()).map(|term| term.1.clone()).collect()
}

fn refill<K>(forms: &mut Labelled<K>, coefficients: Vec<Expr>) {
    let mut coefficients = coefficients.into_iter();
    forms.iter_mut().for_each(|(_, form)| *form = form.refilled(&mut coefficients));
}

/// Replaces each result by its other form, if that is so many times less effort.
fn choose<K: PartialEq>(results: &mut Labelled<K>, others: Labelled<K>, names: &Names, times: f64) {
    let effort = |form: &DifferentialForm| form.terms().iter().map(|term| effort(term.1, names)).sum::<usize>() as f64;
    for (label, other) in others {
        if let Some((_, own)) = results.iter_mut().find(|result| result.0 == label)
            && effort(own) > (times * effort(&other)).max(READABLE as f64)
        {
            *own = other;
        }
    }
}

/// Shortens results by the names of `[let]`, and returns the names that it used with their meanings.
///
/// A name is used if its value is a sum that stands in the results more than once.
pub(crate) fn abbreviate(geometry: &Geometry, results: &mut [Expr]) -> Vec<(String, Expr)> {
    abbreviate_by(meanings(geometry), results)
}

/// Returns the names of `[let]` with their values, as results would show them.
fn meanings(geometry: &Geometry) -> Vec<(String, Expr)> {
    let (names, bodies): (Vec<_>, Vec<_>) =
        geometry.names.abbreviations.iter().filter(|_| geometry.point.is_empty()).cloned().unzip();
    names.into_iter().zip(simplified(geometry, &bodies)).filter_map(|(name, shown)| Some((name, shown?))).collect()
}

fn abbreviate_by(meanings: Vec<(String, Expr)>, results: &mut [Expr]) -> Vec<(String, Expr)> {
    let mut used = Vec::new();
    for (name, shown) in meanings {
        // A sum may have come with a common denominator, as 1 - 2 M/r does.
        let (sums, others): (Vec<_>, Vec<_>) =
            shown.factors().iter().cloned().partition(|e| matches!(e.kind(), Kind::Sum(_)));
        let ([sum], true) = (&sums[..], others.iter().all(|e| e.size() <= 3)) else { continue };
        if sum.size() <= if others.is_empty() { 4 } else { 8 } {
            continue;
        }
        let (sum, stand_in) = (sum.clone(), Expr::symbol(&name) / Expr::product(others.clone()));
        let mut count = 0;
        results.iter().for_each(|e| e.visit(&mut |part| count += usize::from(*part == sum)));
        if count > 1 {
            let with_name = |part: &Expr| {
                if part.as_unknown().is_some() { Some(part.clone()) } else { (*part == sum).then(|| stand_in.clone()) }
            };
            for e in results.iter_mut() {
                *e = if others.is_empty() { e.rewrite(&with_name) } else { e.rewrite(&with_name).tidied() };
            }
            used.push((name, shown));
        }
    }
    used
}

/// Returns those of the expressions that are soon simplified. One field serves them all, unless one spoils it.
fn simplified(geometry: &Geometry, exprs: &[Expr]) -> Vec<Option<Expr>> {
    if exprs.is_empty() {
        return Vec::new();
    }
    let all = || {
        geometry
            .field(exprs)
            .map(|(field, values)| values.iter().map(|x| Some(geometry.in_complex(&field.present(x)))).collect())
    };
    budget::attempt(budget::BRIEF, all).ok().flatten().unwrap_or_else(|| match exprs {
        [_] => vec![None],
        _ => exprs.chunks(1).flat_map(|one| simplified(geometry, one)).collect(),
    })
}

/// Returns each result in its most readable form, given the ways to its formula for any geometry and to its program.
///
/// `written` gets another geometry or none for this one, and a limit on its work. It gives `None` beyond that. If it
/// `is_from_values`, it needs no more terms than its result has, and so stops where that would be longer than the program.
pub(crate) fn shortest<K: Clone + PartialEq>(
    geometry: &Geometry,
    written: impl Fn(Option<&Geometry>, usize) -> Result<Option<Labelled<K>>>,
    is_from_values: bool,
    recorded: impl Fn() -> Result<Recorded<K>>,
) -> Result<Short<Labelled<K>>> {
    let mut names = no_names(geometry);
    let is_long = |results: &Option<Labelled<K>>, names: &Names, limit: usize| {
        geometry.order.is_empty()
            && results.as_ref().is_none_or(|all| coefficients(all).iter().any(|e| effort(e, names) > limit))
    };
    let first = match (geometry.order.is_empty(), is_from_values || Layers::exist(geometry)) {
        (false, _) => written(None, usize::MAX >> 20)?,
        (true, true) => written(None, QUICK)?,
        (true, false) => written(None, budget::for_writing_out())?,
    };
    let (is_written, mut results) = (first.is_some(), first.map(|all| named(geometry, all, &mut names)));
    let mut layered = None;
    if is_long(&results, &names, 2 * READABLE)
        && let Some(layers) = Layers::new(geometry)
    {
        let general =
            || written(Some(&layers.general), QUICK)?.map(|all| in_layers(&layers, all, &mut names)).transpose();
        layered = match budget::attempt(if is_written { QUICK / 10 } else { QUICK }, general) {
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            found => found.ok().flatten().flatten(),
        };
    }
    if !is_written && is_long(&layered, &names, 4 * READABLE) {
        let terms = if is_from_values { length_of_program(geometry, &recorded)? } else { usize::MAX };
        let formula = budget::attempt_in_terms(budget::ANY, terms, || written(None, budget::for_writing_out()))?;
        results = formula.flatten().map(|all| named(geometry, all, &mut names));
    }
    match (&mut results, layered) {
        (Some(results), Some(others)) => choose(results, others, &names, LAYERS),
        (None, others) => results = others,
        _ => {}
    }
    let is_worth_a_program = is_long(&results, &names, 4 * READABLE);
    let mut results = match results {
        Some(mut results) if is_worth_a_program => {
            let program = budget::attempt(5 * budget::BRIEF, || as_program(geometry, recorded()?, &mut names))?;
            choose(&mut results, program.unwrap_or_default(), &names, PROGRAM);
            results
        }
        Some(results) => results,
        None => as_program(geometry, recorded()?, &mut names)?,
    };
    let mut all = coefficients(&results);
    names.prune(&mut all);
    refill(&mut results, all);
    Ok(Short { value: results, names })
}

/// Returns the effort of reading the program. A formula of as many terms has several characters for each.
fn length_of_program<K>(geometry: &Geometry, recorded: impl Fn() -> Result<Recorded<K>>) -> Result<usize> {
    let mut names = no_names(geometry);
    let program = budget::attempt(5 * budget::BRIEF, || as_program(geometry, recorded()?, &mut names))?;
    let length = |program: Labelled<K>| coefficients(&program).iter().map(|e| effort(e, &names)).sum::<usize>();
    Ok(program.map_or(usize::MAX, length).max(4 * READABLE))
}

fn no_names(geometry: &Geometry) -> Names {
    let functions = geometry.unknown_functions().into_iter().filter_map(|f| Some(f.as_unknown()?.name.to_string()));
    let abbreviations = geometry.names.abbreviations.iter().map(|pair| pair.0.clone());
    Names::beside(&Vec::from_iter(
        geometry
            .coordinates
            .iter()
            .chain(&geometry.complex)
            .cloned()
            .chain(geometry.parameters())
            .chain(functions)
            .chain(abbreviations),
    ))
}

fn named<K>(geometry: &Geometry, mut results: Labelled<K>, names: &mut Names) -> Labelled<K> {
    let all = coefficients(&results);
    // A node takes two or three characters.
    let is_long = all.iter().any(|e| 5 * e.size() > 2 * READABLE);
    let least = if geometry.unknown_functions().is_empty() { READABLE } else { READABLE / 2 };
    let is_grouped =
        all.iter().any(|e| 5 * e.size() > least) && geometry.complex.is_empty() && geometry.order.is_empty();
    let in_groups = || if is_grouped { grouped(geometry, &all) } else { None };
    let (in_groups, meanings) = budget::join(is_long, in_groups, || meanings(geometry));
    let mut all = in_groups.unwrap_or(all);
    for (name, value) in abbreviate_by(meanings, &mut all) {
        names.define(Some(&name), value);
    }
    if is_long && geometry.order.is_empty() {
        all.iter_mut().for_each(|e| *e = e.nested());
    }
    if is_long || all.iter().any(|e| 2 * e.to_string().len() > READABLE) {
        names.name_repeats(&mut all, if is_long { 2 * NAME } else { 5 * NAME });
    }
    refill(&mut results, all);
    results
}

/// Returns the expressions with their long sums in groups, if that is soon done.
fn grouped(geometry: &Geometry, all: &[Expr]) -> Option<Vec<Expr>> {
    // The density and the scalar share their long sum, which is grouped once.
    let done = RefCell::new(Vec::<(Expr, Expr)>::new());
    let group = |part: &Expr| {
        matches!(part.kind(), Kind::Sum(_)).then_some(())?;
        let found = done.borrow().iter().find(|pair| pair.0 == *part).map(|pair| pair.1.clone());
        found.or_else(|| {
            Some(part.grouped(&geometry.variables())).inspect(|e| done.borrow_mut().push((part.clone(), e.clone())))
        })
    };
    budget::attempt(budget::BRIEF / 2, || Ok(Vec::from_iter(all.iter().map(|e| e.rewrite(&group))))).ok().flatten()
}

fn in_layers<K>(layers: &Layers, mut results: Labelled<K>, names: &mut Names) -> Result<Labelled<K>> {
    let all = coefficients(&results).into_iter().map(|e| Ok(layers.named(&e.nested(), names)?.tidied()));
    let mut all = all.collect::<Result<Vec<_>>>()?;
    names.name_repeats(&mut all, 3 * NAME);
    refill(&mut results, all);
    Ok(results)
}

fn as_program<K>(geometry: &Geometry, (curvature, forms): Recorded<K>, names: &mut Names) -> Result<Labelled<K>> {
    budget::stage("writing the program");
    let recorder = &curvature.0;
    let mut nodes = Vec::from_iter(forms.iter().flat_map(|form| &form.1.terms).map(|term| term.1));
    if !geometry.point.is_empty() {
        let point =
            recorder.record(&Vec::from_iter(geometry.coordinates.iter().map(|x| geometry.placed(&Expr::symbol(x)))))?;
        nodes = Program::new(recorder, recorder.coordinates(), &nodes).evaluate(recorder, &point)?;
    }
    let of_name =
        |(name, body): &'_ (String, Expr)| Some((name.clone(), recorder.record(&[geometry.placed(body)]).ok()?[0]));
    let given = Vec::from_iter(geometry.names.abbreviations.iter().filter_map(of_name));
    let earlier = names.values.len();
    let mut exprs = recorder.listing(&nodes, &given, names).into_iter();
    names.values.values_mut().skip(earlier).for_each(|value| *value = geometry.in_complex(value));
    let mut written = |form: Form<Node>| {
        let terms = form.terms.iter().map(|term| term.0).zip(exprs.by_ref()).collect();
        geometry.written(&Form { terms }, Expr::clone)
    };
    Ok(forms.into_iter().map(|(label, form)| (label, written(form))).collect())
}
