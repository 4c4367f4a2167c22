//! The integrals of a characteristic form, as lines and as JSON.

use pfaff::{Density, Error, ErrorKind, Format, Integral, Integration, Result};
use serde_json::{Map, Value, json};

use crate::arguments::Extras;
use crate::output::tell;
use crate::report::{Report, json_of};

/// An integral with its key, and its symbol in LaTeX.
struct Named {
    key: &'static str,
    symbol: String,
    /// It is an error if the term diverges, which it may at an end.
    value: Result<Integral>,
}

/// The integrals that were found, and why the next was not.
#[derive(Default)]
pub(crate) struct Integrals {
    found: Vec<Named>,
    /// The keys that follow the integral.
    further: &'static [(&'static str, &'static str, Term)],
    seams: Option<Vec<String>>,
    explains: bool,
    pub(crate) refusal: Option<Error>,
}

type Term = fn(&Density, &Integration) -> Result<Integral>;

/// What follows the integral if the geometry has faces.
const OF_FACES: [(&str, &str, Term); 4] = [
    ("boundary", "\\oint \\Phi", Density::integrate_boundary),
    ("corners", "\\text{corners}", Density::integrate_corners),
    ("cones", "\\text{cones}", Density::integrate_cones),
    ("characteristic", "\\chi", Density::characteristic),
];

/// The same for a class that has a boundary term.
const OF_BOUNDARY: [(&str, &str, Term); 2] =
    [("boundary", "\\oint \\Phi", Density::integrate_boundary), ("total", "\\text{total}", Density::total)];

impl Integrals {
    /// It is an error only if not even the first is found. `symbol` is that of the form.
    pub(crate) fn new(density: &Density, symbol: &str, extras: &Extras) -> Result<Self> {
        let how = Integration::new().numeric(extras.numeric).estimate(extras.estimate);
        let how = extras.tolerance.into_iter().fold(how, Integration::tolerance);
        let further: &[_] = match (density.has_faces(), density.has_boundary()) {
            (true, _) => &OF_FACES,
            (false, true) => &OF_BOUNDARY,
            (false, false) => &[],
        };
        let mut all = Self { further, explains: extras.explain, ..Self::default() };
        all.add(density, ("integral", &format!("\\int {symbol}"), Density::integrate), &how)?;
        match all.add_further(density, &how) {
            Err(error) if error.kind() == ErrorKind::Cancelled || all.values().next().is_none() => return Err(error),
            result => all.refusal = result.err(),
        }
        let tolerance = extras.tolerance.unwrap_or(Integration::DEFAULT_TOLERANCE);
        let is_term = |key: &str| !matches!(key, "characteristic" | "total");
        for (key, value) in all.values().filter(|(key, value)| is_term(key) && !value.meets(tolerance)) {
            let error = value.error().unwrap_or(f64::NAN);
            tell(&format!("warning: the tolerance {tolerance:e} is out of reach; `{key}` has the error {error:.1e}"));
        }
        Ok(all)
    }

    fn values(&self) -> impl Iterator<Item = (&str, &Integral)> {
        self.found.iter().filter_map(|named| Some((named.key, named.value.as_ref().ok()?)))
    }

    fn add(
        &mut self,
        density: &Density,
        (key, symbol, term): (&'static str, &str, Term),
        how: &Integration,
    ) -> Result<()> {
        let may_diverge = density.has_faces() && density.has_boundary() && key != "characteristic";
        match term(density, how) {
            Err(error) if error.kind() != ErrorKind::Divergent || !may_diverge => return Err(error),
            value => self.found.push(Named { key, symbol: symbol.into(), value }),
        }
        Ok(())
    }

    fn add_further(&mut self, density: &Density, how: &Integration) -> Result<()> {
        if density.has_faces() {
            self.seams = Some(density.seams()?);
        }
        self.further.iter().try_for_each(|&term| self.add(density, term, how))
    }

    /// Adds what must come before the formula: the symbols in the values, and the seams unless the report is brief.
    pub(crate) fn announce(&self, report: &mut Report, is_brief: bool) {
        self.values().filter_map(|(_, value)| value.exact()).for_each(|e| report.names.add(e));
        if let Some(seams) = self.seams.as_ref().filter(|seams| !seams.is_empty() && !is_brief) {
            report.remark(&format!("seams: {}", seams.join(", ")));
        }
    }

    /// Adds a line for each, but for the corners and cones that are 0.
    pub(crate) fn write(&self, report: &mut Report, has_boundary: bool) {
        for Named { key, symbol, value } in &self.found {
            let value = match value {
                Ok(value) => value,
                Err(error) => {
                    let word = if error.is_estimated() { "diverges (estimated)" } else { "diverges" };
                    match report.format {
                        Format::Text => report.value(key, symbol, word),
                        Format::Latex => report.value(key, symbol, &format!("\\text{{{word}}}")),
                        _ => report.remark(&format!("{key} {word}")),
                    }
                    continue;
                }
            };
            let is_shown = match *key {
                "boundary" => has_boundary,
                "corners" | "cones" => (value.value(), value.error()) != (Some(0.0), Some(0.0)),
                _ => true,
            };
            if is_shown {
                report.value(key, symbol, &value.format(report.format));
            }
            if is_shown && self.explains {
                value.explanation().iter().for_each(|line| report.remark(&format!("  {line}")));
            }
        }
    }

    /// Adds a key for each. Those that diverge or were refused are null.
    pub(crate) fn insert_into(&self, object: &mut Map<String, Value>) {
        if let Some(seams) = &self.seams {
            object.insert("seams".into(), seams.clone().into());
        }
        for Named { key, value, .. } in &self.found {
            object.insert(key.to_string(), value.as_ref().map_or(Value::Null, |value| self.json(value)));
        }
        for (key, ..) in self.further {
            object.entry(*key).or_insert(Value::Null);
        }
    }

    fn json(&self, integral: &Integral) -> Value {
        let mut object = json!({
            "exact": integral.exact().map(json_of),
            "value": integral.value(),
            "error": integral.error(),
            "status": integral.status().to_string(),
            "method": integral.method(),
        });
        if let Some(imaginary) = integral.imaginary_part().filter(|part| *part != 0.0) {
            object["imaginary"] = imaginary.into();
        }
        if self.explains {
            object["explanation"] = integral.explanation().into();
        }
        object
    }
}
