//! The values of a density in floats.

use super::Density;
use crate::geometry::classes::berry::Berry;
use crate::program::{Node, Op, Program, Recorder};
use crate::{Error, Expr, Result, budget};

/// The points that one thread evaluates at a time.
const CHUNK: usize = 2048;

type Evaluator = Box<dyn Fn(&[f64]) -> Result<Vec<f64>> + Sync>;

impl Density {
    /// Returns what gives the density in floats at points, and the symbols that it depends on.
    pub(crate) fn evaluator(&self, from_formula: bool) -> Result<(Evaluator, Vec<String>)> {
        let recording = self.recording();
        if let Some(bands) = recording.by_eigenvectors() {
            let berry = Berry::new(recording, bands, || self.derivation().cheap_density())?;
            let symbols = self.geometry().inputs().iter().flat_map(Expr::symbols).collect();
            return Ok((Box::new(move |points| berry.values(points)), symbols));
        }
        let (program, symbols) = self.program(from_formula)?;
        let real_part = |parts: &[f64]| match parts[1].abs() > 1e-6 * (parts[0].abs() + 1e-6) {
            true => {
                Err(Error::unsupported("the density is complex").with_help("use a unitary connection, or the formula"))
            }
            false => Ok(parts[0]),
        };
        Ok((Box::new(move |points| program.at_points(points)?.chunks(2).map(real_part).collect()), symbols))
    }

    /// Returns the program of the density's real and imaginary part in the coordinates, and the symbols that it holds.
    fn program(&self, from_formula: bool) -> Result<(Program, Vec<String>)> {
        let compiled = |recorder: &Recorder, node: Node| {
            let (recorder, parts) = &recorder.parts(node)?;
            let name = |op: Op| if let Op::Leaf(e) = op { e.as_symbol().map(|name| name.to_string()) } else { None };
            Ok((
                Program::new(recorder, &recorder.coordinates()[..self.geometry().coordinates().len()], parts),
                recorder.sources(parts).into_iter().filter_map(name).collect(),
            ))
        };
        // A parameter may cancel in the formula, as the radius of a sphere does.
        let formula = if from_formula || !self.geometry().live_parameters().is_empty() {
            self.derivation().cheap_density()?
        } else {
            None
        };
        match formula {
            Some(formula) => {
                let recorder = Recorder::new(&self.geometry().variables());
                compiled(&recorder, recorder.record(&[formula])?[0])
            }
            None => self.recording().for_numbers().and_then(|(curvature, density)| compiled(&curvature.0, *density)),
        }
    }

    /// Returns the density in floats at points, which follow each other with one value for each coordinate.
    ///
    /// It is NaN where the geometry is not real or the chart is singular. A complex density is an error.
    pub fn evaluate(&self, points: &[f64]) -> Result<Vec<f64>> {
        let n = self.geometry().coordinates().len();
        if n == 0 || !points.len().is_multiple_of(n) {
            return Err(Error::invalid(format!("{} numbers are no list of points with {n} coordinates", points.len())));
        }
        budget::guard(|| {
            let (values, chunks) = (self.evaluator(false)?.0, Vec::from_iter(points.chunks(n * CHUNK)));
            Ok(budget::map(true, &chunks, |chunk| values(chunk)).into_iter().collect::<Result<Vec<_>>>()?.concat())
        })
    }
}
