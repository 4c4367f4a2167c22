//! Stokes's theorem on a box: the integral of a divergence is the flux through the faces.
//!
//! The integral converges absolutely, so a smaller box may grow to the whole one coordinate after the other. The flux
//! through a face that moves needs an integrable bound in the coordinates that have had their turn, or else it could
//! gather at an edge.

use super::antiderivative::is_continuous;
use super::convergence::{BY_LEADING_TERMS, Demand, is_integrable, meets};
use super::{Search, integrate, tried};
use crate::integrate::premise::{Premise, Proof, STOKES};
use crate::integrate::region::polar::Polar;
use crate::integrate::{Region, on_box};
use crate::ring::{Differentiate, Ring};
use crate::{Assumptions, ErrorKind, Expr, Result, budget};

/// Returns the integral of the density, if that is the divergence of the potential and the fluxes have closed forms.
pub(crate) fn by_stokes(
    density: &Expr,
    potential: &[Expr],
    region: &Region,
    known: &Assumptions,
) -> Result<Option<(Expr, Proof)>> {
    let in_chart = |density: &Expr, potential: &[Expr], region: &Region| {
        match tried(3 * budget::SECOND, || flux(density, potential, region, known)) {
            // The fluxes may diverge where their sum does not.
            Err(error) if error.kind() == ErrorKind::Divergent => Ok(None),
            found => found,
        }
    };
    if !region.is_box() {
        return Ok(None);
    }
    match (in_chart(density, potential, region)?, Polar::new(region)) {
        (None, Some(polar)) => in_chart(&polar.density(density), &polar.field(potential), &polar.region),
        (found, _) => Ok(found),
    }
}

fn flux(density: &Expr, potential: &[Expr], region: &Region, known: &Assumptions) -> Result<Option<(Expr, Proof)>> {
    let (field, mut values) = region.field(known, &[potential, std::slice::from_ref(density)].concat())?;
    let density = values.remove(potential.len());
    let slopes = Vec::from_iter(values.iter().enumerate().map(|(k, component)| field.partial(component, k)));
    let moving = Vec::from_iter((0..potential.len()).filter(|&k| !field.is_zero(&slopes[k])));
    if !field.equal(&field.sum(&slopes), &density) || !moving.iter().all(|&k| is_continuous(&field, &values[k])) {
        return Ok(None);
    }
    let potential = Vec::from_iter(values.iter().map(|component| field.present(component)));
    if !has_dominated_fluxes(&potential, &moving, region, known)? {
        return Ok(None);
    }
    let Some(converges) = is_integrable(&field.present(&density), region, known)?.proved() else { return Ok(None) };
    let mut fluxes = Vec::new();
    for k in moving {
        let mut face = region.clone();
        let x = face.intervals.remove(k);
        let change = Search::new(&on_box(known, &face.intervals)).between(&potential[k], &x)?;
        let flux = integrate(&change, &face, known)?;
        if !flux.open.is_empty() {
            return Ok(None);
        }
        fluxes.push(flux.closed);
    }
    let premises = [
        Premise::new("the density is the divergence of a potential with no pole or jump inside", "by exact algebra"),
        converges,
        Premise::new("no flux gathers at an edge", BY_LEADING_TERMS),
    ];
    Ok(Some((Expr::sum(fluxes), Proof::new(STOKES, premises))))
}

/// Returns whether the coordinates have an order in which the flux across each has a bound. It is found from the last.
fn has_dominated_fluxes(potential: &[Expr], moving: &[usize], region: &Region, known: &Assumptions) -> Result<bool> {
    let mut demands = vec![Demand::Integrable; potential.len()];
    let mut earlier = moving.to_vec();
    'turns: while !earlier.is_empty() {
        for (position, &k) in earlier.iter().enumerate() {
            let mut own = demands.clone();
            own[k] = Demand::Bounded;
            if meets(&potential[k], &region.intervals, &own, known, None)? {
                demands[k] = Demand::Inside;
                earlier.remove(position);
                continue 'turns;
            }
        }
        return Ok(false);
    }
    Ok(true)
}
