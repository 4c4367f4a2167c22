//! The integral over a manifold that real equations give: χ by Morse's count, less the terms of its faces.

use super::Bulk;
use super::charts::check_search;
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::faces::Term;
use crate::geometry::faces::face::{Listed, faces_of};
use crate::geometry::spaces::{Geometry, Structure};
use crate::integrate::count::morse::{Manifold, count};
use crate::integrate::estimated::equations::no_solution;
use crate::integrate::premise::{Premise, Proof};
use crate::integrate::proved::conditions::{Condition, Smoothness, conditions};
use crate::integrate::routes::Outcome;
use crate::program::Recorder;
use crate::{ErrorKind, Integral, Integration, Result};

const THEOREM: &str = "by Morse, χ is the sum of the signs of the critical points of a linear function";

pub(super) fn run(bulk: &Bulk, how: &Integration) -> Result<Outcome> {
    let geometry = bulk.geometry();
    let (Some(locus), Structure::Metric(_)) = (bulk.locus(false), &geometry.structure) else {
        return Ok(Outcome::OtherKind);
    };
    check_search(bulk, locus)?;
    let faces = faces_of(geometry)?;
    let manifold = Manifold {
        equations: &locus.equations,
        region: &bulk.region,
        faces: &Vec::from_iter(faces.iter().map(|face| face.function.clone())),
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

/// Returns what makes the ambient metric smooth and, by Sylvester's criterion, positive.
fn metric_conditions(geometry: &Geometry, ring: &Recorder) -> Result<Vec<Condition>> {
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
}
