//! The integrals of a characteristic form, as lines and as JSON.

use pfaff::{Density, Error, ErrorKind, Integral, Integration, Result};
use serde_json::{Map, Value, json};

use crate::arguments::Extras;
use crate::output::tell;
use crate::report::{Report, json_of};

/// An integral with its key, and its symbol in LaTeX.
struct Named {
    key: &'static str,
    symbol: String,
    value: Integral,
}

/// The integrals that were found, and why the next was not.
#[derive(Default)]
pub(crate) struct Integrals {
    found: Vec<Named>,
    seams: Vec<String>,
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

impl Integrals {
    /// It is an error only if not even the first is found. `symbol` is that of the form.
    pub(crate) fn new(density: &Density, symbol: &str, extras: &Extras) -> Result<Self> {
        let how = Integration::new().numeric(extras.numeric).estimate(extras.estimate);
        let how = extras.tolerance.into_iter().fold(how, Integration::tolerance);
        let first = Named { key: "integral", symbol: format!("\\int {symbol}"), value: density.integrate(&how)? };
        let mut all = Self { found: vec![first], explains: extras.explain, ..Self::default() };
        if density.has_faces() {
            match all.add_faces(density, &how) {
                Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                result => all.refusal = result.err(),
            }
        }
        let tolerance = extras.tolerance.unwrap_or(Integration::DEFAULT_TOLERANCE);
        for Named { key, value, .. } in
            all.found.iter().filter(|x| x.key != "characteristic" && !x.value.meets(tolerance))
        {
            let error = value.error().unwrap_or(f64::NAN);
            tell(&format!("warning: the tolerance {tolerance:e} is out of reach; `{key}` has the error {error:.1e}"));
        }
        Ok(all)
    }

    fn add_faces(&mut self, density: &Density, how: &Integration) -> Result<()> {
        self.seams = density.seams()?;
        for (key, symbol, term) in OF_FACES {
            self.found.push(Named { key, symbol: symbol.into(), value: term(density, how)? });
        }
        Ok(())
    }

    /// Adds what must come before the formula: the symbols in the values, and the seams unless the report is brief.
    pub(crate) fn announce(&self, report: &mut Report, is_brief: bool) {
        self.found.iter().filter_map(|named| named.value.exact()).for_each(|e| report.names.add(e));
        if !self.seams.is_empty() && !is_brief {
            report.remark(&format!("seams: {}", self.seams.join(", ")));
        }
    }

    /// Adds a line for each, but for the corners and cones that are 0.
    pub(crate) fn write(&self, report: &mut Report, has_boundary: bool) {
        for Named { key, symbol, value } in &self.found {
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

    /// Adds a key for each. Those that were refused are null.
    pub(crate) fn insert_into(&self, object: &mut Map<String, Value>) {
        if self.found.len() > 1 {
            object.insert("seams".into(), self.seams.clone().into());
        }
        object.extend(self.found.iter().map(|named| (named.key.into(), self.json(&named.value))));
        for (key, ..) in OF_FACES.iter().filter(|_| self.refusal.is_some()) {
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
