//! Integrals over a region: closed forms from a formula, and numbers from a program.

pub(crate) mod exact;
mod factors;
mod how;
pub(crate) mod manifold;
mod numeric;
pub(crate) mod proved;
pub(crate) mod region;
mod sample;
pub(crate) mod task;
mod value;

pub use how::Integration;
pub(crate) use numeric::{Goal, Integrand, Pointwise, find_negative, generic, not_real};
pub(crate) use region::{Interval, Region, on_box};
pub(crate) use sample::Sample;
pub(crate) use value::needs_values;
pub use value::{Integral, Status};

/// Asserts the value of an integral over ranges such as `"x 0 1, y 0 x"`: in closed form, or else as a number.
#[cfg(test)]
#[track_caller]
fn assert_integral(f: &str, ranges: &str, tolerance: Option<f64>, expected: &str) {
    use crate::{Assumptions, Expr, Integration};
    let parse = |text: &str| text.parse::<Expr>().unwrap();
    let words = ranges.split(", ").map(|range| Vec::from_iter(range.split(' ')));
    let ranges = Vec::from_iter(words.map(|words| (words[0], parse(words[1]), parse(words[2]))));
    let how = Integration::new().numeric(tolerance.is_some()).tolerance(tolerance.unwrap_or(1e-8));
    let (f, inside) = f.split_once(" where ").unwrap_or((f, "1"));
    let found = parse(f).integrate(&ranges, &Assumptions::new().greater(parse(inside), 0), &how).unwrap();
    let is_right = match tolerance {
        None => found.exact().is_some_and(|exact| exact.equals(&parse(expected)).unwrap()),
        Some(tolerance) => {
            let miss = (found.value().unwrap() - parse(expected).evaluate(&[]).unwrap()).abs();
            miss <= found.error().unwrap() + 1e-15 && found.meets(tolerance)
        }
    };
    assert!(is_right, "{f} gives {found}, not {expected}");
}

/// Asserts that q′ exp(-q²) integrates to √π, where q is a rising polynomial in x, once it is multiplied out.
#[cfg(test)]
#[track_caller]
fn assert_expanded_gaussian(q: &str, tolerance: f64) {
    use crate::Expr;
    let (mut rest, mut terms) = (q.parse::<Expr>().unwrap(), Vec::new());
    for k in 0..20 {
        terms.push(rest.substitute("x", &0.into()) * Expr::symbol("x").pow(k));
        rest = (rest.derivative("x") / Expr::from(k + 1)).simplify().unwrap();
    }
    let q = Expr::sum(terms.into_iter().rev());
    assert_integral(&format!("({})*exp(-({q})^2)", q.derivative("x")), "x -inf inf", Some(tolerance), "sqrt(pi)");
}
