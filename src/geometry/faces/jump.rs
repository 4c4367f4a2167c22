//! The curvature on a crease, which no density shows. It is the jump of a potential across the crease.

use super::Plane;
use super::crease::{Break, Crease, Creases, suspects};
use super::transgression::potential;
use crate::expr::special::Family;
use crate::expr::{Scalar, ScalarField};
use crate::forms::Exterior;
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::classes::recording::Recording;
use crate::geometry::curvature::rings::{Curved, exactly};
use crate::geometry::spaces::{Geometry, Shape, Structure};
use crate::integrate::exact::{Limit, limit};
use crate::integrate::signs::has_no_zero;
use crate::integrate::{Integrand, Region, Task};
use crate::ring::{Differentiate, Ring, Sign};
use crate::{Assumptions, ErrorKind, Expr, Result, budget};

/// The work that the formulas on one side of a crease may take.
const ALLOWANCE: usize = budget::SECOND;

/// Returns the functions that must be smooth. While the gap is open, a projector is as smooth as its Hamiltonian.
pub(super) fn inputs(geometry: &Geometry) -> Vec<Expr> {
    match geometry.bands() {
        Some(bands) => [bands.hamiltonian.entries(), &geometry.space.inputs()].concat(),
        None if order(geometry) > 2 => geometry.inputs().iter().map(|f| without_added_angles(f, geometry)).collect(),
        None => geometry.inputs(),
    }
}

/// Returns a function without its polar angles, if its slopes hold none. Those do not see the jump.
fn without_added_angles(f: &Expr, geometry: &Geometry) -> Expr {
    let is_angle = |part: &Expr| part.as_unknown().is_some_and(|f| f.family == Family::Angle && f.orders == [0, 0]);
    match f.contains(&is_angle) && geometry.coordinates.iter().all(|x| !f.derivative(x).contains(&is_angle)) {
        true => f.rewrite(&|part| is_angle(part).then(|| 0.into())),
        false => f.clone(),
    }
}

/// Returns how often the curvature differentiates those.
pub(super) fn order(geometry: &Geometry) -> u32 {
    match &geometry.structure {
        // Equations are in flat space unless a metric is given, and their curvature takes second derivatives.
        Structure::Metric(Shape::Embedding { components, .. })
            if components.iter().all(|x| x.as_symbol().is_some()) =>
        {
            2
        }
        Structure::Metric(Shape::Embedding { .. }) => 3,
        Structure::Metric(Shape::Potential(_)) => 4,
        Structure::Metric(_) => 2,
        Structure::Bundle(given) => u32::from(given.degree < 2),
    }
}

/// Returns whether the two sides are proved to join so smoothly that no curvature sits on the crease.
pub(super) fn is_gentle(crease: &Crease, geometry: &Geometry) -> Result<bool> {
    if order(geometry) == 0 {
        return Ok(true);
    } else if crease.kind != Break::Kink {
        return Ok(false);
    }
    Ok(budget::attempt(ALLOWANCE, || sides_agree(crease, geometry))? == Some(true))
}

/// Returns whether the inputs of the two sides agree on the crease, with all derivatives below their order.
fn sides_agree(crease: &Crease, geometry: &Geometry) -> Result<bool> {
    let formulas = |side: &Geometry| -> Result<Vec<Expr>> {
        let (field, mut jet) = side.field(&inputs(geometry))?;
        for _ in 1..order(geometry) {
            let slopes = jet.iter().flat_map(|f| (0..side.coordinates.len()).map(|k| field.partial(f, k)));
            jet = jet.iter().cloned().chain(slopes).collect();
        }
        Ok(jet.iter().map(|value| field.present(value)).collect())
    };
    let [above, below] = crease.sides(geometry).each_ref().map(formulas);
    let differences = above?.into_iter().zip(below?).map(|(a, b)| a - b);
    let all = Vec::from_iter([crease.function.clone()].into_iter().chain(differences));
    let (field, values) = ScalarField::new(&geometry.variables(), &Assumptions::new(), &all)?;
    let [(own, 1)] = field.factored(&values[0]).powers[..] else { return Ok(false) };
    let is_polynomial = |id: u32| {
        let is_plain = |&v: &usize| field.is_plain(v);
        field.factor(id).poly.variables().iter().all(is_plain)
    };
    let (region, known) = geometry.extent.region()?;
    for difference in values[1..].iter().filter(|difference| !field.is_zero(difference)) {
        let difference = field.factored(difference);
        if difference.exponent(own) <= 0 {
            return Ok(false);
        }
        // A divisor that vanishes with the crease, as sinh x does with x, would undo that factor.
        for &(id, _) in difference.powers.iter().filter(|power| power.1 < 0) {
            let is_coprime = is_polynomial(own) && is_polynomial(id);
            if !is_coprime
                && has_no_zero(&field.present(&Scalar::of_powers([(id, 1)])), &region, &known)?.proved().is_none()
            {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// Returns the integral that counts the curvature on a crease, or `None` if there is none on it.
pub(crate) fn curvature_on(crease: &Crease, recording: &Recording) -> Result<Option<Task<'static>>> {
    let geometry = &recording.geometry;
    if !crease.has_sides(geometry) {
        return Err(crease.refusal("it is not known where it lies"));
    } else if is_gentle(crease, geometry)? {
        return Ok(None);
    }
    let is_whole =
        |plane: &Plane| geometry.coordinates.iter().all(|x| !geometry.extent.domain[plane.coordinate].has_symbol(x));
    let plane = Plane::of(&crease.function, geometry)?.filter(|(plane, _)| is_whole(plane));
    let (plane, slope) = plane.ok_or_else(|| crease.refusal("it is not where one coordinate has a single value"))?;
    let rising = slope.as_number().ok_or_else(|| crease.refusal("it is not known which side is which"))?.sign();
    if geometry.bands().is_some() {
        return Err(crease.refusal("the bands jump there"));
    } else if !recording.is_euler_of_metric() && geometry.coordinates.len() > 2 {
        return Err(crease.refusal("only the Euler form and the flux through a surface have such a term"));
    }
    let (region, known) = region_on(&plane, geometry)?;
    let sides = crease.sides(geometry);
    for side in &sides {
        let (own, known) = side.extent.region()?;
        if own.pieces(&known)?.is_empty() {
            return Ok(None);
        }
        let on_it = |e: &Expr| e.substitute(&geometry.coordinates[plane.coordinate], &plane.value);
        let along = suspects(&side.inputs()).into_iter().map(|suspect| suspect.map(on_it));
        let along = Vec::from_iter(along.filter(|suspect| suspect.has_value()));
        if !Creases::among(&along, &region, &known, order(geometry))?.found.is_empty() {
            return Err(crease.refusal("it crosses another"));
        }
    }
    let one_sided = |side: &Geometry, from: Sign| match budget::attempt(ALLOWANCE, || {
        Side::new(side, &recording.polynomial, &plane, from, &plane.known(geometry))
    }) {
        Ok(Some(Some(side))) => Ok(side),
        Err(error) if !matches!(error.kind(), ErrorKind::DivisionByZero | ErrorKind::Unsupported) => Err(error),
        _ => Err(crease.refusal("the limit from one side is not known")),
    };
    let above = one_sided(&sides[0], rising)?;
    let below = one_sided(&sides[1], -rising)?;
    for (a, b) in above.induced.iter().zip(&below.induced) {
        if !(a - b).simplify_assuming(&plane.known(geometry))?.is_literal_zero() {
            return Err(crease.refusal("the two sides induce different metrics on it"));
        }
    }
    let jump = (slope * (above.flux - below.flux)).simplify_assuming(&plane.known(geometry))?;
    Ok(Some(Task::new(region, known, Some(jump.clone()), move |region| Integrand::of_formula(&jump, region))))
}

/// Returns the region of a plane in the other coordinates, and what is known of the parameters.
fn region_on(plane: &Plane, geometry: &Geometry) -> Result<(Region, Assumptions)> {
    let (mut region, known) = geometry.extent.region()?;
    let x = region.intervals.remove(plane.coordinate);
    let mut region = region.map(|e| e.substitute(&x.name, &plane.value));
    // A cut on this coordinate alone has been dealt with, and may be 0 here.
    let names: Vec<String> = region.names().into_iter().map(String::from).collect();
    region.cuts.retain(|cut| names.iter().any(|name| cut.has_symbol(name)));
    Ok((region, known.map(|e| e.substitute(&x.name, &plane.value))))
}

/// The limits on a plane from one side.
struct Side {
    /// The normal component of the potential.
    flux: Expr,
    /// The entries of the induced metric, or of the fibre metric.
    induced: Vec<Expr>,
}

impl Side {
    /// Returns them, if they are finite.
    fn new(
        side: &Geometry,
        polynomial: &Polynomial,
        plane: &Plane,
        from: Sign,
        known: &Assumptions,
    ) -> Result<Option<Self>> {
        let (field, curved, constants) = exactly(side, polynomial.constants())?;
        let k = plane.coordinate;
        let exterior = Exterior::new(&field, side.coordinates.len())?;
        let on_plane = |x: &Scalar| match limit(&field.present(x), &side.coordinates[k], &plane.value, from, known)? {
            Limit::Finite(value) => Ok(Some(value)),
            Limit::Infinite(_) => Ok(None),
        };
        let flux = potential(&exterior, &curved, (polynomial, &constants), k, &[k])?;
        let flux = flux.map_or(Ok(Some(0.into())), |components| on_plane(&components[0]))?;
        let along = Vec::from_iter((0..exterior.dimension()).filter(|&j| j != k));
        let induced = match curved {
            Curved::Metric(metric) => metric.in_coordinates(&field)?.g.select(&along, &along),
            Curved::Bundle(bundle) => bundle.fibre_metric,
        };
        let induced = induced.entries().iter().map(on_plane).collect::<Result<Option<_>>>()?;
        Ok(flux.zip(induced).map(|(flux, induced)| Self { flux, induced }))
    }
}
