//! An estimate over a manifold that real equations give, from its projections onto the coordinates.

use super::Bulk;
use crate::expr::Function;
use crate::geometry::classes::berry::{Berry, resolution};
use crate::geometry::classes::recording::Recording;
use crate::geometry::curvature::bundle::Bundle;
use crate::geometry::curvature::rings::Curved;
use crate::geometry::faces::regularity::check_locus;
use crate::geometry::spaces::bundle::Bands;
use crate::geometry::spaces::functions::Functions;
use crate::geometry::spaces::{Geometry, Locus, Space};
use crate::integrate::estimated::equations::InChart;
use crate::integrate::estimated::{Goal, equations};
use crate::integrate::needs_values;
use crate::integrate::region::enclosure::Enclosure;
use crate::integrate::routes::Outcome;
use crate::program::{Program, Recorder};
use crate::ring::Ring;
use crate::{Error, Integration, Matrix, Result};

/// The most charts that an estimate may need.
const MAX_CHARTS: usize = 256;

pub(super) fn run(bulk: &Bulk, how: &Integration) -> Result<Outcome> {
    let Some(locus) = bulk.locus(false) else { return Ok(Outcome::OtherKind) };
    check_search(bulk, locus)?;
    check_locus(bulk.geometry(), &locus.equations, &bulk.region, &bulk.known)?;
    let recording = bulk.recording();
    let chart = |dependent: &[usize]| locus.in_chart(recording.geometry.coordinates.len(), &[], dependent.to_vec());
    let goal = Goal::new(how.error(), how);
    let integral = match recording.geometry.bands() {
        Some(bands) => {
            let share = resolution(bands, &locus.equations, &Enclosure::new(&bulk.region)?)?;
            let resolution = share.powf(locus.dimension() as f64 / bulk.region.intervals.len() as f64);
            let density = |dependent: &[usize]| of_bands(recording, bands, chart(dependent), resolution);
            equations::integrate_real(&locus.equations, &bulk.region, &density, &goal)
        }
        None => {
            let density = |dependent: &[usize]| in_chart(recording, chart(dependent)).map(InChart::from);
            equations::integrate_real(&locus.equations, &bulk.region, &density, &goal)
        }
    };
    integral.map(Outcome::Found)
}

/// Returns the density of bands in one chart, from their eigenvectors.
fn of_bands(recording: &Recording, bands: &Bands, chart: Locus, resolution: f64) -> Result<InChart> {
    let ring = Recorder::new(&recording.geometry.variables());
    let n = ring.coordinates().len();
    let gram =
        chart.directions(&ring, n, &ring.record(&chart.equations)?)?.restricted(&ring, Matrix::identity(&ring, n));
    let volume = ring.root_of_abs(&ring.minor(&gram, &Vec::from_iter(0..gram.rows())))?;
    let volume = Program::new(&ring, ring.coordinates(), &[volume]);
    let recording = recording.on(Geometry { space: Space::Locus(chart), ..recording.geometry.clone() });
    let berry = Berry::new(&recording, bands, || Ok(None))?;
    let cost = berry.cost();
    let values = move |points: &[f64]| {
        Ok(berry.values(points)?.into_iter().zip(volume.at_points(points)?).map(|(x, volume)| x * volume).collect())
    };
    Ok(InChart { values: Box::new(values), cost, resolution })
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
        Curved::Bundle(Bundle { volume: Some(volume), .. }) => ring.mul(density, &ring.call(Function::Abs, *volume)?),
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

    #[test]
    fn a_sphere_has_the_flux_of_the_nodes_inside() {
        let outcome = |bundle: &str, centre: &str| {
            let domain = "domain = {x = [-4, 4], y = [-2, 2], z = [-2, 2]}";
            let sphere = format!("equations = '(x - {centre})^2 + y^2 + z^2 = 1'");
            outcome_of(super::run, &format!("coordinates = 'x, y, z'; {bundle}; {sphere}; {domain}"))
        };
        let node = "hamiltonian = 'x*sigma_x + y*sigma_y + z*sigma_z'; bands = 1";
        let spin_one = "hamiltonian = [[0, '-I*z', 'I*y'], ['I*z', 0, '-I*x'], ['-I*y', 'I*x', 0]]; bands = 1";
        let monopole = "curvature = [['-I/2*(x*dy^dz + y*dz^dx + z*dx^dy)/(x^2 + y^2 + z^2)^(3/2)']]";
        assert_eq!(outcome(monopole, "1/3"), "1.0000 estimated");
        // The lower band of k·σ is the tautological bundle of the sphere with its orientation reversed.
        assert_eq!(outcome(node, "1/3"), "1.0000 estimated");
        assert_eq!(outcome(spin_one, "0"), "2.0000 estimated");
        assert_eq!(outcome(node, "2").replace('-', ""), "0.0000 estimated");
        assert!(outcome(node, "1").contains("closes near x = 0"));
    }
}
