//! The shortest way to write results: in the user's names, with repeated parts named, or as the recorded program.

use std::sync::Arc;

use crate::expr::names::Names;
use crate::expr::tree::Kind;
use crate::forms::Form;
use crate::geometry::Geometry;
use crate::geometry::curvature::rings::InRing;
use crate::program::{Node, Program, Recorder};
use crate::{DifferentialForm, Expr, Result, budget};

/// Results of up to this many characters each are left as they are.
const READABLE: usize = 400;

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

/// Forms with labels.
pub(crate) type Labelled<K, F = DifferentialForm> = Vec<(K, F)>;

/// A recording, and forms in it.
pub(crate) type Recorded<K> = (Arc<InRing<Recorder>>, Labelled<K, Form<Node>>);

impl<K> Short<Labelled<K>> {
    fn coefficients(&self) -> impl Iterator<Item = &Expr> {
        self.value.iter().flat_map(|form| form.1.terms()).map(|term| term.1)
    }

    fn length(&self) -> usize {
        let of_names = self.names.values.iter().map(|(name, value)| name.len() + value.to_string().len());
        self.coefficients().map(|e| e.to_string().len()).chain(of_names).sum()
    }
}

impl Geometry {
    /// Shortens results by the names of `[let]`, and returns the names that it used with their meanings.
    ///
    /// A name is used if its value is a sum that stands in the results more than once.
    pub fn abbreviate(&self, results: &mut [Expr]) -> Vec<(String, Expr)> {
        let mut used = Vec::new();
        let (names, bodies): (Vec<_>, Vec<_>) =
            self.names.abbreviations.iter().filter(|_| self.point.is_empty()).cloned().unzip();
        for (name, shown) in names.iter().zip(self.simplified(&bodies)) {
            let Some(sum) = shown.filter(|e| matches!(e.kind(), Kind::Sum(_)) && e.size() > 4) else { continue };
            let mut count = 0;
            results.iter().for_each(|e| e.visit(&mut |part| count += usize::from(*part == sum)));
            if count > 1 {
                let named = |part: &Expr| {
                    if part.as_unknown().is_some() {
                        Some(part.clone())
                    } else {
                        (*part == sum).then(|| Expr::symbol(name))
                    }
                };
                results.iter_mut().for_each(|e| *e = e.rewrite(&named));
                used.push((name.clone(), sum));
            }
        }
        used
    }

    /// Returns those of the expressions that are soon simplified. One field serves them all, unless one spoils it.
    fn simplified(&self, exprs: &[Expr]) -> Vec<Option<Expr>> {
        if exprs.is_empty() {
            return Vec::new();
        }
        let all = || {
            self.field(exprs)
                .map(|(field, values)| values.iter().map(|x| Some(self.in_complex(&field.present(x)))).collect())
        };
        budget::attempt(budget::BRIEF, all).ok().flatten().unwrap_or_else(|| match exprs {
            [_] => vec![None],
            _ => exprs.chunks(1).flat_map(|one| self.simplified(one)).collect(),
        })
    }

    /// Returns the shorter of the written-out forms, if they are at hand, and their program.
    pub(crate) fn shortest<K: Clone>(
        &self,
        written: Option<Labelled<K>>,
        recorded: impl Fn() -> Result<Recorded<K>>,
    ) -> Result<Short<Labelled<K>>> {
        let Some(written) = written else { return self.as_program(recorded()?) };
        let longest = written.iter().flat_map(|form| form.1.terms()).map(|term| term.1.size()).max().unwrap_or(0);
        // A node takes two or three characters.
        let is_long = 5 * longest > 2 * READABLE;
        let program =
            is_long.then(|| budget::attempt(5 * budget::BRIEF, || self.as_program(recorded()?))).transpose()?.flatten();
        Ok(match program.map(|program| (program.length(), program)) {
            Some((length, program)) if 2 * length < longest => program,
            Some((length, program)) => {
                Some(self.named(written, true)).filter(|named| named.length() <= length).unwrap_or(program)
            }
            None => self.named(written, is_long),
        })
    }

    fn no_names(&self) -> Names {
        let functions = self.unknown_functions().into_iter().filter_map(|f| Some(f.as_unknown()?.name.to_string()));
        let abbreviations = self.names.abbreviations.iter().map(|pair| pair.0.clone());
        Names::beside(&Vec::from_iter(
            self.coordinates
                .iter()
                .chain(&self.complex)
                .cloned()
                .chain(self.parameters())
                .chain(functions)
                .chain(abbreviations),
        ))
    }

    fn named<K>(&self, written: Labelled<K>, is_long: bool) -> Short<Labelled<K>> {
        let mut short = Short { value: written, names: self.no_names() };
        let mut coefficients = Vec::from_iter(short.coefficients().cloned());
        short.names.values.extend(self.abbreviate(&mut coefficients));
        if is_long {
            coefficients.iter_mut().for_each(|e| *e = e.nested());
            short.names.name_repeats(&mut coefficients);
        }
        let mut coefficients = coefficients.into_iter();
        short.value.iter_mut().for_each(|(_, form)| *form = form.refilled(&mut coefficients));
        short
    }

    fn as_program<K>(&self, (curvature, forms): Recorded<K>) -> Result<Short<Labelled<K>>> {
        budget::stage("writing the program");
        let (recorder, mut names) = (&curvature.0, self.no_names());
        let mut nodes = Vec::from_iter(forms.iter().flat_map(|form| &form.1.terms).map(|term| term.1));
        if !self.point.is_empty() {
            let point =
                recorder.record(&Vec::from_iter(self.coordinates.iter().map(|x| self.placed(&Expr::symbol(x)))))?;
            nodes = Program::new(recorder, recorder.coordinates(), &nodes).evaluate(recorder, &point)?;
        }
        let of_name =
            |(name, body): &'_ (String, Expr)| Some((name.clone(), recorder.record(&[self.placed(body)]).ok()?[0]));
        let given = Vec::from_iter(self.names.abbreviations.iter().filter_map(of_name));
        let mut exprs = recorder.listing(&nodes, &given, &mut names).into_iter();
        names.values.values_mut().for_each(|value| *value = self.in_complex(value));
        let mut written = |form: Form<Node>| {
            let terms = form.terms.iter().map(|term| term.0).zip(exprs.by_ref()).collect();
            self.written(&Form { terms }, Expr::clone)
        };
        Ok(Short { value: forms.into_iter().map(|(label, form)| (label, written(form))).collect(), names })
    }
}
