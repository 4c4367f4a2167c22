//! Stokes's theorem on a box: the integral of a divergence is the flux through the faces.
//!
//! The flux is taken of the limit on each face, which misses what gathers at an edge. So the result counts only if the
//! numeric check confirms it.

use std::cell::Cell;

use super::antiderivative::is_continuous;
use super::check::{Verdict, check};
use super::{Search, tried};
use crate::expr::ScalarField;
use crate::integrate::{Region, on_box};
use crate::ring::{Differentiate, Ring};
use crate::{Assumptions, ErrorKind, Expr, Result, budget};

/// Returns the integral of the density, if that is the divergence of the potential and the fluxes have closed forms.
pub(crate) fn by_stokes(
    density: &Expr,
    potential: &[Expr],
    region: &Region,
    known: &Assumptions,
) -> Result<Option<Expr>> {
    let value = match tried(8 * budget::BRIEF, || flux(density, potential, region, known)) {
        // The fluxes may diverge where their sum does not.
        Err(error) if error.kind() == ErrorKind::Divergent => None,
        value => value?,
    };
    let Some(value) = value else { return Ok(None) };
    Ok((check(density, &value, region, known, true)? == Verdict::Confirmed).then_some(value))
}

fn flux(density: &Expr, potential: &[Expr], region: &Region, known: &Assumptions) -> Result<Option<Expr>> {
    let (field, values) = ScalarField::new(
        &region.names(),
        &region.assumptions(known),
        &[potential, std::slice::from_ref(density)].concat(),
    )?;
    let slopes: Vec<_> = (0..potential.len()).map(|k| field.partial(&values[k], k)).collect();
    if !region.is_box() || !field.equal(&field.sum(&slopes), &values[potential.len()]) {
        return Ok(None);
    }
    let (search, mut fluxes) =
        (Search { known: known.clone().keeping_angles(), is_proved: &Cell::new(false) }, Vec::new());
    for k in (0..potential.len()).filter(|&k| !field.is_zero(&slopes[k])) {
        let mut face = region.intervals.clone();
        let x = face.remove(k);
        if !is_continuous(&field, &values[k]) {
            return Ok(None);
        }
        let change = Search { known: on_box(&search.known, &face), ..search.clone() }.between(&potential[k], &x)?;
        let Some(flux) = search.whole(&change, face)? else { return Ok(None) };
        fluxes.push(flux);
    }
    Ok(Some(Expr::sum(fluxes)))
}
