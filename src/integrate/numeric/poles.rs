//! Powers that are not integrable, however faint they are.
//!
//! A rule stops once what it sees is within the tolerance, and a small multiple of 1/x is that at all of its nodes. So
//! the integrand is followed much further, into each face and into each zero of a guard.

use super::cube::Cube;
use super::precise::Precise;
use super::span::Point;
use crate::Result;
use crate::ring::Scaled;

/// What holds less than this, for each halving of the distance, is taken for nothing.
const FAINT: f64 = 1e-25;

/// Returns whether the integrand, times its weight, is in the region at each point and does not fall from one to the next.
pub(super) fn holds_up(cube: &Cube, precise: &mut Precise, path: &[(Vec<Point>, Scaled<f64>)]) -> Result<bool> {
    let mut further = f64::INFINITY;
    // The last point settles it most often.
    for (point, weight) in path.iter().rev() {
        match precise.value(point, *weight, |term, error| error <= FAINT.max(0.01 * term.abs()))? {
            Ok((term, error)) if term.abs() > FAINT.max(50.0 * error) && 0.9 * term.abs() <= further => {
                further = term.abs()
            }
            _ => return Ok(false),
        }
    }
    path.iter().try_fold(true, |all, (point, _)| Ok(all && cube.chart.holds(&cube.axes, point)?))
}

/// Returns a point of a face towards which the integrand grows as 1/distance, or faster.
pub(super) fn on_face(cube: &Cube) -> Result<Option<Vec<Point>>> {
    let mut precise = Precise::new(&cube.integrand, &cube.axes)?;
    for (axis, from_top) in (0..cube.dimension()).flat_map(|axis| [(axis, false), (axis, true)]) {
        let point = |bits: f64| Point::near_face(cube.dimension(), axis, from_top, bits);
        if holds_up(cube, &mut precise, &[50.0, 100.0].map(|bits| (point(bits), (-bits).exp2().into())))?
            && holds_up(cube, &mut precise, &[100.0, 200.0].map(|bits| (point(bits), (-bits).exp2().into())))?
        {
            return Ok(Some(point(f64::INFINITY)));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use crate::{Assumptions, ErrorKind, Expr, Integration};

    #[test]
    fn what_diverges_gets_no_number() {
        let parse = |text: &str| text.parse::<Expr>().unwrap();
        for (f, inside, end) in [
            ("1/cosh(x)^2/(1 + y^2) + 1/10^12/(1 + y^2)", "1", "inf"),
            ("1 + 1/10^9/(x - 1/3)^2", "1", "1"),
            ("1 + 1/10^9/((x - 1/3)^2 + (y - 1/7)^2)", "1", "1"),
            ("1/(1 - x^3 - y^3)^2", "1 - x^3 - y^3", "1"),
            ("1 + 1/10^6/(1 - x^3 - y^3)", "1 - x^3 - y^3", "1"),
            ("1/(x^2 + y^2)", "y^3 + y - x^3 - 2*x", "1"),
            ("1", "x^3 - y^3 - 1", "inf"),
            ("1/(1 + x)/(1 + y^2)", "sin(x)", "inf"),
        ] {
            let (ranges, how) =
                (["x", "y"].map(|x| (x, 0.into(), parse(end))), Integration::new().numeric(true).tolerance(1e-3));
            let found = parse(f).integrate(&ranges, &Assumptions::new().greater(parse(inside), 0), &how);
            assert_eq!(found.map_err(|error| error.kind()).err(), Some(ErrorKind::Divergent), "{f}");
        }
    }
}
