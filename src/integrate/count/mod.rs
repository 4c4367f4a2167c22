//! The Euler characteristic of a region, from its inequalities alone.
//!
//! It is the one with compact supports, which adds up over any parts and is (-1)ᵈ for an open cell of dimension d. For
//! a manifold without boundary it is (-1)ᵈ times the usual one.

mod axes;
mod elimination;
mod line;
pub(crate) mod morse;

use self::morse::Manifold;
use super::Region;
use super::region::enclosure::Enclosure;
use super::region::smooth_sides;
use crate::ring::Sign;
use crate::{Assumptions, ErrorKind, Expr, Result, budget};

/// The work that elimination may take while Morse's count is still to come, and that of either as the last resort.
const FIRST_TURN: usize = 5 * budget::BRIEF;
const LAST_TURN: usize = 10 * budget::SECOND;

/// Returns it for the zeros of some equations in an open region, if it is the same for almost all parameters.
pub(crate) fn characteristic(region: &Region, equations: &[Expr], known: &Assumptions) -> Result<Option<i64>> {
    let region = Region { cuts: region.cuts.iter().flat_map(smooth_sides).collect(), ..region.clone() };
    let is_numeric = region.parameters(equations).is_empty();
    let allowance = if is_numeric { FIRST_TURN } else { LAST_TURN };
    match tried(allowance, || elimination::count(&region, equations, known).map(Some))? {
        None if is_numeric => tried(LAST_TURN, || by_morse(&region, equations, known)),
        found => Ok(found),
    }
}

/// Returns the result of a method, or `None` if it fails for any cause in the region.
fn tried(allowance: usize, method: impl FnOnce() -> Result<Option<i64>>) -> Result<Option<i64>> {
    match budget::attempt(allowance, method) {
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        found => Ok(found.ok().flatten().flatten()),
    }
}

fn bounded(region: &Region) -> Result<Option<Region>> {
    let region = region.clone().bounded()?;
    Ok(Enclosure::new(&region)?.is_bounded().then_some(region))
}

fn by_morse(region: &Region, equations: &[Expr], known: &Assumptions) -> Result<Option<i64>> {
    let Some(region) = bounded(region)? else { return without_a_hole(region, equations, known) };
    let limits =
        region.intervals.iter().flat_map(|x| [Expr::symbol(&x.name) - &x.low, &x.high - Expr::symbol(&x.name)]);
    let faces = Vec::from_iter(limits.chain(region.cuts.iter().cloned()));
    let Some(dimension) = region.intervals.len().checked_sub(equations.len()) else { return Ok(None) };
    let count = morse::count(&Manifold {
        equations,
        region: &region,
        faces: &faces,
        periodic: &[],
        conditions: &|_| Ok(Vec::new()),
    })?;
    Ok(count.map(|count| Sign::of_parity(dimension).value() * count.characteristic))
}

/// Counts an unbounded region as a larger one, less the bounded hole that one cut makes in that, and less its rim.
fn without_a_hole(region: &Region, equations: &[Expr], known: &Assumptions) -> Result<Option<i64>> {
    for (k, cut) in region.cuts.iter().enumerate() {
        let mut hole = region.clone();
        hole.cuts[k] = -cut;
        let Some(hole) = bounded(&hole)? else { continue };
        let without_cut = |mut region: Region| {
            region.cuts.remove(k);
            region
        };
        let whole = characteristic(&without_cut(region.clone()), equations, known)?;
        let rim = characteristic(&without_cut(hole.clone()), &[equations, std::slice::from_ref(cut)].concat(), known)?;
        let hole = characteristic(&hole, equations, known)?;
        return Ok(whole.zip(hole).zip(rim).map(|((whole, hole), rim)| whole - hole - rim));
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::integrate::testing::{known, region};

    const PLANE: &str = "x -inf inf, y -inf inf";

    fn count(text: &str) -> Option<i64> {
        budget::guard(|| characteristic(&region(text), &[], &known("a, b - a"))).unwrap()
    }

    #[test]
    fn plane_regions_count_their_parts_less_their_holes() {
        for (cuts, chi) in [
            ("b^2 - x^2 - y^2", 1),
            ("b^2 - x^2 - y^2; x^2 + y^2 - a^2", 0),
            ("b^2 - x^2 - y^2; y - a", 1),
            ("b^2 - x^2 - y^2; Abs(x) - a", 2),
            ("x*y - a", 2),
            ("x^2 + y^2", 0),
            ("1 - x^2; 1 - y^2; x^2 + y^2 - 1", 4),
            ("x^3 - y^2; 1 - x", 1),
            ("x; 2 - x; y - x/2; sin(x) - y", 1),
            ("1/100 - (x^2*(1 - x^2) - y^2)^2", -1),
            ("x^4 + y^4 - 1; (x - 3)^4 + y^4 - 1", -1),
        ] {
            assert_eq!(count(&format!("{PLANE}; {cuts}")), Some(chi), "{cuts}");
        }
        assert_eq!(count("r 0 2, t 0 6; r*sin(t) - 1"), Some(1));
        assert_eq!(count("r 0 2, t -2 2; r*t - 1"), Some(1));
        assert_eq!(count("x 0 1, y 0 1, z 0 x, w 0 1; 1 - x^2 - y^2 - z^2 - w^2"), Some(1));
    }

    #[test]
    fn a_shape_that_changes_with_a_parameter_has_no_count() {
        assert_eq!(count(&format!("{PLANE}; x^2 + y^2 + 1 - a")), None);
    }

    #[test]
    fn elimination_and_morse_agree_on_random_conics() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut compared = 0;
        for _ in 0..crate::cases(12) {
            let mut c = || format!("({}/7)", random.i32(-9..=9));
            let text = format!(
                "x -2 2, y -2 2; {}*x^2 + {}*y^2 + {}*x*y + {}*x + {}; y - {}*x - {}",
                c(),
                c(),
                c(),
                c(),
                c(),
                c(),
                c()
            );
            let (region, known) = (region(&text), Assumptions::new());
            let first = tried(LAST_TURN, || elimination::count(&region, &[], &known).map(Some)).unwrap();
            if let Some((first, second)) = first.zip(tried(LAST_TURN, || by_morse(&region, &[], &known)).unwrap()) {
                assert_eq!(first, second, "{text}");
                compared += 1;
            }
        }
        assert!(compared >= 8, "only {compared} regions are counted both ways");
    }
}
