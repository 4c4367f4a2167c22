//! An estimate for bands that have no formula, from the eigenvectors at the points of a lattice.

use super::Bulk;
use crate::geometry::classes::berry::{Berry, resolution};
use crate::integrate::estimated::Goal;
use crate::integrate::estimated::lattice::Pointwise;
use crate::integrate::region::chart::generic;
use crate::integrate::routes::Outcome;
use crate::{Integration, Result};

pub(super) fn run(bulk: &Bulk, how: &Integration) -> Result<Outcome> {
    let Some(bands) = bulk.recording().by_eigenvectors() else { return Ok(Outcome::OtherKind) };
    let berry = Berry::new(bulk.recording(), bands, || bulk.integrals.derivation.cheap_density())?;
    let enclosure = &berry.enclosure;
    let d = enclosure.dimension();
    let resolution = resolution(bands, &[], enclosure)?;
    let placed = |unit: &[f64]| -> (Vec<f64>, Vec<f64>) {
        unit.iter().enumerate().map(|(k, &u)| enclosure.place(k % d, u)).unzip()
    };
    let terms = |unit: &[f64]| {
        let (points, weights) = placed(unit);
        let weighted = berry
            .values(&points)?
            .into_iter()
            .zip(weights.chunks(d))
            .map(|(x, weights)| x * weights.iter().product::<f64>());
        Ok(weighted
            .zip(enclosure.contains(&points)?)
            .map(|(x, is_in)| if is_in { [x, x.abs()] } else { [0.0; 2] })
            .collect())
    };
    let is_periodic = |axis: usize| {
        let ends = (0..2 * d).map(|k| if k % d == axis { (k / d) as f64 } else { generic(k % d) });
        let values = berry.values(&placed(&Vec::from_iter(ends)).0)?;
        Ok(enclosure.is_bounded() && (values[0] - values[1]).abs() <= 1e-9 * values[0].abs())
    };
    let periodic = (0..d).map(is_periodic).collect::<Result<_>>()?;
    let cost = berry.cost();
    Pointwise { periodic, resolution: if enclosure.is_bounded() { resolution } else { 1.0 }, cost, terms: &terms }
        .integrate(&Goal::new(how.error(), how))
        .map(Outcome::Found)
}

#[cfg(test)]
mod tests {
    use crate::geometry::integral::outcome_of;

    #[test]
    fn a_spin_one_has_twice_the_flux_unless_its_gap_closes() {
        let outcome = |z: &str| {
            let off = "sin(t)*exp(-I*p)/sqrt(2)";
            let h =
                format!("[['{z}', '{off}', 0], ['conjugate({off})', 0, '{off}'], [0, 'conjugate({off})', '-({z})']]");
            outcome_of(
                super::run,
                &format!(
                    "coordinates = 't, p'; hamiltonian = {h}; bands = 1; domain = {{t = [0, 'pi'], p = [0, '2*pi']}}"
                ),
            )
        };
        assert_eq!(outcome("cos(t)").replace('-', ""), "2.0000 estimated");
        assert!(outcome("cos(t) - 1").contains("closes near t = 0"));
    }
}
