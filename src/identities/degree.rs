//! A bound on the degree of an identity, from which follows the chance that it holds at a random point by accident.

use crate::expr::tree::Kind;
use crate::{Expr, Matrix};

/// Returns the chance that two sides which differ agree at a random point modulo each of two primes above 2⁶¹.
pub(super) fn chance_of_error(sides: &[Expr; 2], matrices: &[(String, Matrix<Expr>)]) -> f64 {
    let degree: f64 = sides.iter().map(|side| bound(side, matrices)).sum();
    (degree.max(1.0) / 2_f64.powi(61)).powi(2).min(1.0)
}

/// Returns a bound on the degrees of the numerators and of a common denominator.
fn bound(e: &Expr, matrices: &[(String, Matrix<Expr>)]) -> f64 {
    let inner: f64 = e.kind().children().iter().map(|part| bound(part, matrices)).sum();
    let rows: usize = matrices.iter().map(|(_, a)| a.rows().max(a.columns())).sum();
    match e.kind() {
        Kind::Symbol(name) => matrices
            .iter()
            .find(|matrix| matrix.0 == **name)
            .map_or(1.0, |(_, a)| a.entries().iter().map(|x| bound(x, &[])).sum()),
        // A negative power of a matrix holds its determinant.
        Kind::Power([_, k]) => inner * k.as_number().map_or(1.0, |k| k.to_f64().abs()) * (1 + rows) as f64,
        Kind::Unknown(_) => inner * (1 + 2 * rows) as f64,
        _ => inner,
    }
}
