//! The characteristic numbers of a projective variety that is proved smooth.

use super::{Bulk, chern_weil};
use crate::integrate::premise::Proof;
use crate::integrate::routes::Outcome;
use crate::{Assumptions, Integral, Integration, Result};

const THEOREM: &str = "by Chern and Weil the integral depends only on the Chern classes, which the degrees give";

pub(super) fn run(bulk: &Bulk, _: &Integration) -> Result<Outcome> {
    let Some(locus) = bulk.locus(true) else { return Ok(Outcome::OtherKind) };
    let variety = locus.variety(bulk.geometry())?;
    let smooth = variety.prove_smooth(&bulk.geometry().complex)?;
    let number = chern_weil::of_variety(&bulk.recording().polynomial, &variety)?;
    Integral::of_exact(&number, &Assumptions::new(), Proof::new(THEOREM, [smooth])).map(Outcome::Found)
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
