//! The characteristic numbers of a projective variety that is proved smooth.

use super::{Bulk, chern_weil};
use crate::geometry::spaces::{Configuration, Geometry, Locus, Space};
use crate::integrate::premise::{Premise, Proof};
use crate::integrate::routes::Outcome;
use crate::{Assumptions, Error, Integral, Integration, Result, budget};

/// The work that the proof of smoothness may take. Few that take longer would end at all.
const PROOF: usize = 10 * budget::SECOND;

const THEOREM: &str = "by Chern and Weil the integral depends only on the Chern classes, which the degrees give";

pub(super) fn run(bulk: &Bulk, _: &Integration) -> Result<Outcome> {
    let (configuration, smooth) = match (&bulk.geometry().space, bulk.locus(true)) {
        (Space::Generic(configuration), _) => (
            configuration.clone(),
            Premise::new("a generic variety of these degrees is smooth", "by Bertini's theorem"),
        ),
        (_, Some(locus)) => proved_smooth(bulk.geometry(), locus)?,
        _ => return Ok(Outcome::OtherKind),
    };
    let number = chern_weil::of_variety(&bulk.recording().polynomial, &configuration)?;
    Integral::of_exact(&number, &Assumptions::new(), Proof::new(THEOREM, [smooth])).map(Outcome::Found)
}

fn proved_smooth(geometry: &Geometry, locus: &Locus) -> Result<(Configuration, Premise)> {
    let variety = locus.variety(geometry)?;
    let factors = variety.factors.iter().map(|factor| factor.len() - 1).collect();
    let configuration = Configuration { factors, degrees: variety.degrees.clone() };
    // A single equation has no minors, and its proof may take what the budget allows.
    let allowance = if variety.degrees.len() > 1 { PROOF } else { budget::ANY };
    match budget::attempt(allowance, || variety.prove_smooth(&geometry.complex))?.flatten() {
        Some(smooth) => Ok((configuration, smooth)),
        None => Err(Error::limit("the proof that this variety is smooth is beyond the limit on its work")
            .with_help(format!("for a generic variety of these degrees, write only configuration = {configuration}"))),
    }
}

#[cfg(test)]
mod tests {
    use crate::geometry::integral::outcome_of;

    #[test]
    fn only_a_smooth_complete_intersection_has_its_numbers() {
        let outcome = |equations: &str| {
            outcome_of(super::run, &format!("complex = 'x, y, z, w, v'; projective = true; equations = '{equations}'"))
        };
        assert_eq!(outcome("v, w, sqrt(8)*x^2 - sqrt(2)*y^2 + 4*x*y + z^2"), "2");
        assert!(outcome("v, w, x^3 + y^3 + z^3 - 3*log(6)/(log(2) + log(3))*x*y*z").contains("singular at"));
        assert!(outcome("x*z - y^2, y*w - z^2, x*w - y*z").contains("complete intersection"));
        assert_eq!(outcome_of(super::run, "coordinates = 'x, y'; metric = 'dx^2 + dy^2'"), "other kind");
    }
}
