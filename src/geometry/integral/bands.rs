//! Integrals of the characteristic forms of bands.

use super::{chern_weil, plaquettes};
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::{Bands, Density};
use crate::integrate::Region;
use crate::integrate::region::chart::{Chart, Layout};
use crate::program::Recorder;
use crate::{Assumptions, Integral, Result, budget};

impl Density {
    /// Returns the integral from the first Chern number, if the region is a torus of two dimensions and that is proved.
    pub(super) fn by_plaquettes(
        &self,
        bands: &Bands,
        region: &Region,
        known: &Assumptions,
    ) -> Result<Option<Integral>> {
        let (geometry, polynomial) = (self.geometry(), &self.0.polynomial);
        let is_chern = matches!(polynomial, Polynomial::Series(series) if series.roots == crate::Roots::Chern);
        let is_numeric = geometry.live_parameters().is_empty() && geometry.unknown_functions().is_empty();
        if !is_chern
            || !is_numeric
            || bands.gaps().is_empty()
            || geometry.dimension() != 2
            || region.expressions().any(crate::Expr::is_infinite)
        {
            return Ok(None);
        }
        let [zone] = &region.pieces(known)?[..] else { return Ok(None) };
        let (ring, chart) = (Recorder::new(&geometry.variables()), Chart::one_sided(zone, Layout::default())?);
        let h = ring.in_parts(&ring.record(bands.hamiltonian.entries())?)?;
        let mut chern = Some(0).filter(|_| zone.cuts.is_empty());
        // The number of all levels together is 0, so each gap adds or takes away that of the levels below it.
        for (below, side) in bands.gaps() {
            let Some(sum) = chern else { break };
            chern = budget::attempt(super::COUNT, || plaquettes::chern_number(&chart, &h, below))?
                .flatten()
                .map(|number| sum + side * number);
        }
        chern.map(|chern| chern_weil::of_surface(polynomial, chern)).transpose()
    }
}
