//! An estimate over a projective variety, from its points on random linear spaces.

use super::Bulk;
use super::charts::{check_charts, in_chart};
use crate::geometry::curvature::rings::no_chart;
use crate::integrate::estimated::{Goal, equations};
use crate::integrate::routes::Outcome;
use crate::matrix::subsets;
use crate::{Error, ErrorKind, Integration, Result, budget};

pub(super) fn run(bulk: &Bulk, how: &Integration) -> Result<Outcome> {
    if !bulk.geometry().has_chart() {
        return Err(no_chart(bulk.geometry()));
    }
    let Some(locus) = bulk.locus(true) else { return Ok(Outcome::OtherKind) };
    if locus.factors.len() > 1 {
        return Err(Error::unsupported("there is no estimate on a product of projective spaces")
            .with_help("ask for the integral, which is exact"));
    }
    let recording = bulk.recording();
    let variety = locus.variety(bulk.geometry())?;
    let n = bulk.geometry().complex.len();
    let c = variety.equations.len();
    check_charts(bulk.geometry(), n, c, n - c)?;
    let program = |held: usize, dependent: &[usize]| {
        in_chart(recording, locus.in_chart(2 * n, &[held], dependent.iter().flat_map(|k| [2 * k, 2 * k + 1]).collect()))
    };
    let charts = subsets(n, c).into_iter().flat_map(|set| (0..n).map(move |held| (held, set.clone())));
    let charts = Vec::from_iter(charts.filter(|(held, set)| !set.contains(held)));
    // A minor that vanishes everywhere has no chart, and no point asks for it.
    let programs = budget::map(true, &charts, |(held, set)| match budget::guard(|| program(*held, set)) {
        Err(error) if error.kind() == ErrorKind::Singular => Ok(None),
        program => program.map(Some),
    });
    let programs = programs.into_iter().collect::<Result<Vec<_>>>()?;
    let charts = charts.into_iter().zip(programs).filter_map(|(chart, program)| Some((chart, program?)));
    equations::integrate_projective(&variety, &Vec::from_iter(charts), &Goal::new(how.error(), how)).map(Outcome::Found)
}

#[cfg(test)]
mod tests {
    use crate::geometry::integral::outcome_of;

    #[test]
    fn it_needs_numbers() {
        let outcome = |equation: &str| {
            outcome_of(super::run, &format!("complex = 'x, y, z'; projective = true; equations = '{equation}'"))
        };
        assert_eq!(outcome("x^2 + y^2 + z^2"), "2.0000 estimated");
        assert!(outcome("x^2 + y^2 + a*z^2").ends_with("needs values for a"));
    }
}
