//! An estimate over a manifold that real equations give, from its projections onto the coordinates.

use super::Bulk;
use crate::geometry::classes::recording::Recording;
use crate::geometry::curvature::rings::Curved;
use crate::geometry::faces::regularity::check_locus;
use crate::geometry::spaces::functions::Functions;
use crate::geometry::spaces::{Geometry, Locus, Space};
use crate::integrate::estimated::{Goal, equations};
use crate::integrate::needs_values;
use crate::integrate::routes::Outcome;
use crate::program::Program;
use crate::ring::Ring;
use crate::{Error, Integration, Result};

/// The most charts that an estimate may need.
const MAX_CHARTS: usize = 256;

pub(super) fn run(bulk: &Bulk, how: &Integration) -> Result<Outcome> {
    let Some(locus) = bulk.locus(false) else { return Ok(Outcome::OtherKind) };
    check_search(bulk, locus)?;
    check_locus(bulk.geometry(), &locus.equations, &bulk.region, &bulk.known)?;
    let n = bulk.geometry().coordinates.len();
    let program = |dependent: &[usize]| in_chart(bulk.recording(), locus.in_chart(n, &[], dependent.to_vec()));
    equations::integrate_real(&locus.equations, &bulk.region, &program, &Goal::new(how.error(), how))
        .map(Outcome::Found)
}

/// Returns an error unless intervals can search for the manifold.
pub(super) fn check_search(bulk: &Bulk, locus: &Locus) -> Result<()> {
    check_charts(bulk.geometry(), bulk.geometry().coordinates.len(), locus.equations.len(), 1)?;
    match bulk.region.intervals.iter().find(|x| x.low.is_infinite() || x.high.is_infinite()) {
        Some(x) => Err(Error::invalid(format!("the search for the manifold needs a finite range of {}", x.name))
            .with_help("give every coordinate a `domain` that holds all of it")),
        None => Ok(()),
    }
}

/// Returns an error unless it can be summed at points, in so many charts for each choice of c among n coordinates.
pub(super) fn check_charts(geometry: &Geometry, n: usize, c: usize, each: usize) -> Result<()> {
    let parameters = geometry.live_parameters();
    let count = (0..c).fold(each, |count, k| count * (n - k) / (k + 1));
    if !parameters.is_empty() {
        return Err(needs_values(&parameters));
    } else if count > MAX_CHARTS {
        return Err(Error::limit(format!("the integral needs {count} charts, beyond the limit of {MAX_CHARTS}"))
            .with_help("solve some of the equations, so that fewer coordinates remain"));
    }
    Ok(())
}

/// Returns the program of the density in one chart: per unit of volume in projective space, and else of the chart.
pub(super) fn in_chart(recording: &Recording, locus: Locus) -> Result<Program> {
    let is_per_volume = !locus.factors.is_empty();
    let recording = recording.on(Geometry { space: Space::Locus(locus), ..recording.geometry.clone() });
    let ((ring, curved, _), density) = recording.for_numbers()?;
    let density = match curved {
        Curved::Metric(metric) if !is_per_volume => ring.mul(density, &ring.root_of_abs(&metric.determinant)?),
        _ => *density,
    };
    let (real, parts) = ring.parts(density)?;
    Ok(Program::new(&real, real.coordinates(), &parts[..1]))
}

#[cfg(test)]
mod tests {
    use crate::geometry::integral::outcome_of;

    #[test]
    fn a_crease_on_the_manifold_is_refused() {
        let outcome = |equation: &str| {
            let domain = "domain = {x = [-2, 2], y = [-2, 2], z = [-2, 2]}";
            outcome_of(super::run, &format!("coordinates = 'x, y, z'; equations = '{equation}'; {domain}"))
        };
        assert_eq!(outcome("x^2 + y^2 + z^2 = 1"), "2.0000 estimated");
        assert!(outcome("x^2 + y^2 + z^2 + Abs(z) = 1").contains("crease"));
    }
}
