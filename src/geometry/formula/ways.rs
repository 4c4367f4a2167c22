//! The table of the ways to a formula, and the model of their cost that chooses the first.
//!
//! The cost of the direct way follows the size of the curvature, and that of the way from values the size of the result.
//! Neither is known beforehand, but the program of the curvature tells much. docs/performance.md has the measurements.

use super::rebuilt::may_be_rebuilt;
use crate::budget::{self, BRIEF};
use crate::geometry::classes::recording::Recording;
use crate::geometry::curvature::rings::Curved;
use crate::matrix::upper_pairs;
use crate::program::Node;
use crate::{ErrorKind, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Way {
    /// Curvature and form are computed on formulas.
    Direct,
    /// The form is rebuilt from the values of its program.
    FromValues,
}

/// Below so many steps in the program of the curvature, both ways mostly take a millisecond.
const FEW_STEPS: usize = 160;

/// The allowances of the direct way: enough for a textbook metric, and for a large one whose curvature does not swell.
const SHORT: usize = BRIEF / 40;
const LONG: usize = 2 * BRIEF;

/// Returns the ways with their allowances, in turn. After them the direct way has all the work that is left.
pub(super) fn turns(recording: &Recording) -> Result<Vec<(Way, usize)>> {
    if !may_be_rebuilt(recording) {
        return Ok(Vec::new());
    }
    let first = first_allowance(recording)?;
    let turns = [
        (Way::Direct, first),
        (Way::FromValues, 5 * BRIEF),
        (Way::Direct, if first < LONG { LONG } else { 0 }),
        (Way::FromValues, budget::for_writing_out() * 3 / 4),
    ];
    Ok(turns.into_iter().filter(|turn| turn.1 > 0).collect())
}

/// Returns the work that the direct way may take before values are tried.
fn first_allowance(recording: &Recording) -> Result<usize> {
    let (recorder, curved, _) = match budget::attempt(BRIEF, || recording.curvature()) {
        Ok(Some(curvature)) => &**curvature,
        Ok(None) => return Ok(0),
        Err(error) if matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::Limit) => return Err(error),
        // The direct way names the cause in the user's terms.
        Err(_) => return Ok(SHORT),
    };
    let n = recording.geometry.dimension();
    Ok(match curved {
        // Each component is rebuilt by itself, and there are many.
        Curved::Bundle(_) if n > 4 => LONG,
        Curved::Bundle(_) => SHORT,
        Curved::Metric(_) if recorder.tape().ops.len() < FEW_STEPS => SHORT,
        // What swells is the inverse metric, which an orthogonal frame does not need.
        Curved::Metric(metric) if upper_pairs(metric.dimension()).all(|at| metric.g[at] == Node::ZERO) => LONG,
        Curved::Metric(_) => 0,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::classes::polynomial::Polynomial;
    use crate::{Algorithm, Geometry};

    #[test]
    fn a_large_metric_with_cross_terms_begins_with_values() -> Result<()> {
        let first_turn = |name: &str| {
            let recording = Recording::new(Geometry::catalog(name)?, Polynomial::Euler(Algorithm::Auto));
            turns(&recording).map(|turns| turns.first().copied())
        };
        assert_eq!(first_turn("sphere-2")?, None);
        assert_eq!(first_turn("stereographic-2")?, Some((Way::Direct, SHORT)));
        assert_eq!(first_turn("stereographic-10")?, Some((Way::Direct, LONG)));
        assert_eq!(first_turn("myers-perry-6")?, Some((Way::FromValues, 5 * BRIEF)));
        Ok(())
    }
}
