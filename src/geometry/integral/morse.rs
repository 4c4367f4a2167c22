//! The integral over a manifold that real equations give: χ by Morse's count, less the terms of its faces.

use super::Bulk;
use super::charts::check_search;
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::faces::Term;
use crate::geometry::faces::face::{Face, Listed, faces_of};
use crate::geometry::faces::roles::recorded_metric;
use crate::geometry::spaces::{Geometry, Structure};
use crate::integrate::Interval;
use crate::integrate::count::morse::{Manifold, count};
use crate::integrate::estimated::equations::no_solution;
use crate::integrate::premise::{Premise, Proof};
use crate::integrate::proved::conditions::{Condition, Smoothness, conditions};
use crate::integrate::routes::Outcome;
use crate::program::{Program, Recorder};
use crate::{ErrorKind, Expr, Integral, Integration, Result};

const THEOREM: &str = "by Morse, χ is the sum of the signs of the critical points of a function";

pub(super) fn run(bulk: &Bulk, how: &Integration) -> Result<Outcome> {
    let geometry = bulk.geometry();
    let (Some(locus), Structure::Metric(_)) = (bulk.locus(false), &geometry.structure) else {
        return Ok(Outcome::OtherKind);
    };
    check_search(bulk, locus)?;
    let mut faces = faces_of(geometry)?;
    let periodic = periodic_coordinates(bulk, &locus.equations, &faces)?;
    faces.retain(|face| periodic.iter().all(|&k| !is_limit_of(face, &bulk.region.intervals[k])));
    let manifold = Manifold {
        equations: &locus.equations,
        region: &bulk.region,
        faces: &Vec::from_iter(faces.iter().map(|face| face.function.clone())),
        periodic: &periodic,
        conditions: &|ring| metric_conditions(geometry, ring),
    };
    let Some(count) = count(&manifold)? else {
        return Ok(Outcome::Declined("the manifold is not proved smooth and Riemannian, with faces that cross".into()));
    };
    if count.points == 0 {
        return Err(no_solution());
    }
    let premises = [
        Premise::new("the manifold is smooth and its metric is positive", "by intervals"),
        Premise::new(
            format!("the function has just {} critical points, all simple", count.points),
            "by Krawczyk's test",
        ),
    ];
    // The normal bundle is trivial, so there are no Pontryagin classes.
    let is_euler =
        matches!(bulk.recording().polynomial, Polynomial::Euler(_)) && geometry.dimension().is_multiple_of(2);
    let whole = Integral::of_value((count.characteristic * i64::from(is_euler)).into(), Proof::new(THEOREM, premises))?;
    if count.faces.is_empty() {
        return Ok(Outcome::Found(whole));
    } else if !is_euler || !how.wants_theorem() || count.faces.iter().any(|&k| faces[k].listed != Listed::Boundary) {
        return Ok(Outcome::Declined("a face that cuts the manifold has no term".into()));
    }
    match bulk.integrals.sum(&[Term::Boundary, Term::Corners], how) {
        Ok(terms) => whole.plus(&terms.negated(), &bulk.known).map(Outcome::Found),
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        // The integral has a meaning even where a face has no term.
        Err(error) => Ok(Outcome::Declined(error.message().into())),
    }
}

fn is_limit_of(face: &Face, x: &Interval) -> bool {
    face.equation.left == Expr::symbol(&x.name) && [&x.low, &x.high].contains(&&face.equation.right)
}

/// Returns the coordinates whose range is a period of the equations, the metric and the cuts, and whose ends are not listed.
fn periodic_coordinates(bulk: &Bulk, equations: &[Expr], faces: &[Face]) -> Result<Vec<usize>> {
    let (region, (ring, g)) = (&bulk.region, recorded_metric(bulk.geometry())?);
    let functions = Vec::from_iter(equations.iter().chain(region.expressions()).cloned());
    let program = Program::new(&ring, ring.coordinates(), &[&ring.record(&functions)?, g.entries()].concat());
    let mut periodic = Vec::new();
    for (k, x) in region.intervals.iter().enumerate() {
        let length = &x.high - &x.low;
        let is_open = faces.iter().all(|face| face.listed == Listed::Nowhere || !is_limit_of(face, x));
        if is_open && x.low.symbols().is_empty() && length.symbols().is_empty() && program.has_period(k, &length)? {
            periodic.push(k);
        }
    }
    Ok(periodic)
}

/// Returns what makes the ambient metric smooth and, by Sylvester's criterion, positive.
pub(super) fn metric_conditions(geometry: &Geometry, ring: &Recorder) -> Result<Vec<Condition>> {
    let (n, Structure::Metric(shape)) = (ring.coordinates().len(), &geometry.structure) else { return Ok(Vec::new()) };
    let inputs = ring.record(&shape.inputs())?;
    let (frame, g) = shape.in_frame(ring, n, inputs.clone())?;
    let g = frame.map_or(g.clone(), |frame| frame.lowered(ring, &g));
    let leading = (1..=n).map(|k| Vec::from_iter(0..k)).map(|rows| ring.minor(&g.select(&rows, &rows), &rows));
    let positive = Vec::from_iter(leading.map(|node| Condition { node, must_be_positive: true }));
    Ok([conditions(ring, &[&inputs, g.entries()].concat(), Smoothness::Analytic), positive].concat())
}

#[cfg(test)]
mod tests {
    use crate::geometry::integral::outcome_of;

    #[test]
    fn it_counts_only_what_is_smooth_and_has_terms_on_its_faces() {
        let outcome = |lines: &str| {
            let domain = "domain = {x = [-4, 4], y = [-4, 4], z = [-4, 4]}";
            outcome_of(super::run, &format!("coordinates = 'x, y, z'; {lines}; {domain}"))
        };
        assert_eq!(outcome("equations = '(x^2 + y^2 + z^2 + 3)^2 = 16*(x^2 + y^2)'"), "0");
        assert!(
            outcome("equations = 'x^2 + y^2 = z^2*(1 - z^2)'")
                .starts_with("declined: the manifold is not proved smooth")
        );
        assert!(outcome("equations = 'x^2 + y^2 + z^2 = 1'; assume = 'z > 0'").ends_with("has no term"));
    }

    /// Schwarz's P surface has the genus 3 in its cell, and the gyroid has 5 in a cell that is twice its least.
    #[test]
    fn a_periodic_surface_is_closed_in_its_torus() {
        let outcome = |equation: &str, end: &str| {
            let domain = format!("domain = {{x = [0, '2*pi'], y = [0, '2*pi'], z = [0, '{end}']}}");
            outcome_of(super::run, &format!("coordinates = 'x, y, z'; equations = '{equation}'; {domain}"))
        };
        assert_eq!(
            [outcome("cos(x) + cos(y) + cos(z)", "2*pi"), outcome("cos(x) + cos(y) + cos(z)", "4*pi")],
            ["-4", "-8"]
        );
        assert_eq!(outcome("cos(x)*sin(y) + cos(y)*sin(z) + cos(z)*sin(x)", "2*pi"), "-8");
        assert!(outcome("cos(x) + cos(y) + cos(z)", "6").starts_with("declined"));
    }
}
