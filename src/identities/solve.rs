//! The numbers that make an equation an identity, if they enter it linearly.

use super::verdict::Point;
use crate::error::excerpt;
use crate::expr::{Scalar, ScalarField};
use crate::ring::{Field, Ring};
use crate::{Assumptions, Error, ErrorKind, Expr, Matrix, Result};

/// The entries of the points are up to this in size. So a point is special about once in that many times.
const REACH: u64 = 1000;

/// Returns the value of each unknown, in terms of those that stay free, from the equation at some points.
pub(super) fn solve(
    sides: &[Expr; 2],
    matrices: &[(String, Matrix<Expr>)],
    scalars: &[String],
    unknowns: &[String],
) -> Result<Vec<Expr>> {
    let (n, others) = (unknowns.len(), Vec::from_iter(scalars.iter().filter(|x| !unknowns.contains(x)).cloned()));
    let mut coefficients = Vec::new();
    for seed in 0..n as u64 + 4 {
        let [left, right] = match Point::new(matrices, &others, seed, REACH).without(unknowns).values(sides, matrices) {
            Err(error) if matches!(error.kind(), ErrorKind::Singular | ErrorKind::DivisionByZero) => continue,
            values => values?,
        };
        for difference in left.entries().iter().zip(right.entries()).map(|(a, b)| a - b) {
            for name in unknowns {
                let slope = difference.try_derivative(name)?.simplify()?;
                if !slope.symbols().is_empty() {
                    let cause = format!(
                        "{name} does not enter the equation linearly, but with {}",
                        excerpt(slope.symbols().join(", "))
                    );
                    return Err(
                        Error::invalid(cause).with_help("give each product or power of unknowns a name of its own")
                    );
                }
                coefficients.push(slope);
            }
            coefficients.push(difference.bound(unknowns, &vec![0.into(); n]));
        }
    }
    let (field, values) = ScalarField::new(&[], &Assumptions::new(), &coefficients)?;
    let rows = echelon(&field, values.chunks(n + 1))?;
    if rows.iter().any(|row| row.0 == n) {
        let error = Error::invalid(format!("no values of {} make this an identity", unknowns.join(", ")));
        return Err(error.with_help("try an equation with more terms"));
    }
    let value = |k: usize| match rows.iter().find(|row| row.0 == k) {
        Some((_, row)) => {
            let factor = |j: usize| unknowns.get(j).map_or(1.into(), |name| Expr::symbol(name));
            (-Expr::sum((k + 1..=n).map(|j| field.present(&row[j]) * factor(j)))).simplify()
        }
        None => Ok(Expr::symbol(&unknowns[k])),
    };
    // In a conjecture, I is the identity matrix.
    let with_root = |value: Expr| value.rewrite(&|part| (*part == Expr::i()).then(|| Expr::from(-1).sqrt()));
    (0..n).map(|k| value(k).map(with_root)).collect()
}

/// Returns the reduced echelon form: each row that is not 0, with the column of its leading 1.
fn echelon<'a>(field: &ScalarField, rows: impl Iterator<Item = &'a [Scalar]>) -> Result<Vec<(usize, Vec<Scalar>)>> {
    let mut found: Vec<(usize, Vec<Scalar>)> = Vec::new();
    let cleared = |row: &[Scalar], (k, other): &(usize, Vec<Scalar>)| {
        Vec::from_iter(row.iter().zip(other).map(|(x, y)| field.sub(x, &field.mul(&row[*k], y))))
    };
    for row in rows {
        let row = found.iter().fold(row.to_vec(), |row, other| cleared(&row, other));
        let Some(k) = row.iter().position(|x| field.pivot_quality(x).is_finite()) else { continue };
        let scale = field.inverse(&row[k])?;
        let new = (k, row.iter().map(|x| field.mul(x, &scale)).collect());
        found.iter_mut().for_each(|other| other.1 = cleared(&other.1, &new));
        found.push(new);
    }
    Ok(found)
}
