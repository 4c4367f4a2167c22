//! The premises of any integral of a density: the geometry is real in the region, and has no curvature on a crease.
//!
//! A formula for the density shows neither. It may be real where the metric is not, and has no term for a crease.

use std::slice::from_ref;

use super::crease::{Break, Crease, Creases, suspects};
use super::jump::{inputs, is_gentle, order};
use super::roles::recorded_metric;
use crate::error::excerpt;
use crate::expr::{Function, Scalar};
use crate::geometry::spaces::{Geometry, Structure};
use crate::integrate::estimated::not_real;
use crate::integrate::premise::{Check, Premise};
use crate::integrate::region::radicands;
use crate::integrate::signs::{has_no_common_zero, is_not_negative};
use crate::integrate::{Region, needs_assumptions};
use crate::{Assumptions, Error, Expr, Result, budget};

pub(crate) enum Regularity {
    /// The density shows all the curvature.
    Shown(Premises),
    /// The two sides of this crease must be taken apart.
    Broken(Crease),
}

#[derive(Default)]
pub(crate) struct Premises {
    pub(crate) proved: Vec<Premise>,
    /// A statement that is neither proved nor refuted.
    pub(crate) doubt: Option<String>,
    /// A crease with no curvature on it. A closed form follows it by itself, but a rule must be told where it is.
    pub(crate) kink: Option<Crease>,
}

pub(crate) fn creases(geometry: &Geometry, region: &Region, known: &Assumptions) -> Result<Creases> {
    Creases::among(&suspects(&inputs(geometry)), region, known, order(geometry))
}

pub(crate) fn examine(geometry: &Geometry, region: &Region, known: &Assumptions) -> Result<Regularity> {
    let reality = reality(&inputs(geometry), region, known).map_err(|error| error.at(geometry.place.as_ref()));
    let creases = match creases(geometry, region, known) {
        Ok(creases) => creases,
        Err(error) => return reality.and(Err(error)),
    };
    // A piece of a function need be real only on its own side of a step.
    if !reality.as_ref().is_ok_and(|premises| premises.doubt.is_none())
        && let Some(step) = creases.found.iter().find(|crease| crease.is_a_step(geometry))
    {
        return Ok(Regularity::Broken(step.clone()));
    }
    let mut premises = reality?;
    premises.proved.extend(creases.premises);
    premises.kink = creases.found.iter().find(|crease| crease.has_sides(geometry)).cloned();
    for crease in creases.found {
        if !is_gentle(&crease, geometry)? {
            // A radicand may vanish on a kink alone, and then it has no zero on either side.
            let kink = premises.kink.filter(|_| crease.kind == Break::Touch);
            return Ok(Regularity::Broken(kink.unwrap_or(crease)));
        }
        let claim = format!("no curvature sits on {} = 0", excerpt(&crease.function));
        premises.proved.push(Premise::new(claim, "since the two sides agree there to the order that counts"));
    }
    Ok(Regularity::Shown(premises))
}

/// Returns the proofs that each root, logarithm and inverse function stays in its domain, or an error if one does not.
pub(crate) fn reality(functions: &[Expr], region: &Region, known: &Assumptions) -> Result<Premises> {
    let mut premises = Premises::default();
    for f in radicands(functions, &region.names()) {
        // The root of what is proved negative is imaginary throughout, which a bundle may well be.
        let sign =
            budget::attempt(budget::BRIEF, || f.apply(Function::Sign).simplify_assuming(&region.assumptions(known)))?;
        if sign == Some((-1).into()) {
            continue;
        }
        let parameters = region.parameters(from_ref(&f));
        let needed = format!("the geometry needs {} > 0 to be real", excerpt(&f));
        match (is_not_negative(&f, region, known)?, parameters.is_empty()) {
            (Check::Proved(premise), _) => premises.proved.push(premise),
            (Check::Refuted(place), true) => return Err(not_real(&place)),
            (Check::Refuted(place), false) => {
                return Err(Error::invalid(format!("{needed}, which fails at {place}"))
                    .with_help("say in `assume` for which values of the parameters it is real, or narrow `domain`"));
            }
            (Check::Unknown, true) => premises.doubt = Some(format!("{} is not negative", excerpt(&f))),
            (Check::Unknown, false) => {
                return Err(needs_assumptions(format!("{needed}, which is not proved"), &parameters));
            }
        }
    }
    Ok(premises)
}

/// Returns an error if a crease that carries curvature may meet the manifold on which some equations hold.
pub(crate) fn check_locus(geometry: &Geometry, equations: &[Expr], region: &Region, known: &Assumptions) -> Result<()> {
    for crease in creases(geometry, region, known)?.found {
        let functions = [equations, from_ref(&crease.function)].concat();
        if !is_gentle(&crease, geometry)? && !has_no_common_zero(&functions, region, known)? {
            return Err(crease.refusal("it lies on a manifold that equations give"));
        }
    }
    Ok(())
}

/// Returns the assumptions with the hypothesis that the unknown functions keep the metric regular.
///
/// So the factors of its determinant that hold one have no zero, whatever their signs are.
pub(crate) fn with_hypotheses(geometry: &Geometry, known: &Assumptions) -> Result<Assumptions> {
    if geometry.unknown_functions().is_empty() || !matches!(geometry.structure, Structure::Metric(_)) {
        return Ok(known.clone());
    }
    let determinant = budget::attempt(budget::SECOND, || {
        let (ring, g) = recorded_metric(geometry)?;
        let (field, value) = geometry.field(&ring.trees(&[ring.minor(&g, &Vec::from_iter(0..g.rows()))]))?;
        let factors = field.factored(&value[0]).powers.into_iter().map(|power| Scalar::of_powers([(power.0, 1)]));
        Ok(Vec::from_iter(factors.filter(|factor| !field.has_no_zero(factor)).map(|factor| field.present(&factor))))
    })?;
    let is_unknown = |factor: &Expr| factor.contains(&|part| part.as_unknown().is_some_and(|f| !f.is_special()));
    let factors = determinant.into_iter().flatten().filter(is_unknown);
    Ok(factors.fold(known.clone(), |known, factor| known.greater(factor.pow(2), 0)))
}
