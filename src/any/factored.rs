//! Results in irreducible factors. A Pfaffian or a determinant of fractions is rebuilt in them, and never expanded.

use super::generic::{Job, PFAFFIAN};
use super::{Options, Value, symbolic};
use crate::expr::ScalarField;
use crate::matrix::upper_pairs;
use crate::ring::Ring;
use crate::ring::montgomery::Montgomery;
use crate::{Algorithm, Assumptions, Error, Expr, Matrix, Result, Setting, SkewMatrix, budget, charpoly, pfaffian};

/// Up to this many symbols, their sums and differences are tried as factors.
const MAX_PAIRED: usize = 40;

pub(super) fn run(a: &Matrix<Expr>, job: Job, options: &Options) -> Result<Vec<Value>> {
    if options.modulus.is_some() {
        return Err(Error::unsupported("polynomials are not factored modulo an integer")
            .with_cure("leave out § or §", &[Setting::Factor, Setting::Modulus]));
    }
    let directly = || symbolic::run(a, job, options)?.iter().map(|x| x.to_expr().factor().map(Value::Exact)).collect();
    if matches!(job, PFAFFIAN | Job::Determinant) && options.algorithm == Algorithm::Auto {
        if let Some(values) = budget::attempt(budget::BRIEF / 4, directly)? {
            return Ok(values);
        } else if let Some(value) = budget::attempt(budget::for_writing_out(), || rebuilt(a, job))?.flatten() {
            return Ok(vec![Value::Exact(value)]);
        }
    }
    directly()
}

/// Returns the result from its values modulo primes, if the entries are rational functions.
fn rebuilt(a: &Matrix<Expr>, job: Job) -> Result<Option<Expr>> {
    let (field, entries) = ScalarField::new(&[], &Assumptions::new(), a.entries())?;
    let Some(variables) = field.free_symbols() else { return Ok(None) };
    let (n, a) = (a.rows(), a.refilled(entries.iter().map(|x| field.factored(x))));
    if job == PFAFFIAN {
        SkewMatrix::checked(&field, a.clone(), |x| field.present(x).to_string())?;
    }
    // A factor that the field knows is read off a single line, so likely ones are entered beforehand.
    for (i, j) in upper_pairs(if variables.len() <= MAX_PAIRED { variables.len() } else { 0 }) {
        let [x, y] = [i, j].map(|k| field.variable(variables[k]));
        [field.add(&x, &y), field.sub(&x, &y)].iter().for_each(|sum| drop(field.factored(sum)));
    }
    let value = |ring: Montgomery, point: &Vec<u64>| {
        let entry = |i: usize, j: usize| field.residue_at(&a[(i, j)], ring, point);
        match job {
            PFAFFIAN => budget::or_stop(pfaffian::aitken(&ring, &SkewMatrix::from_upper(&ring, n, entry))),
            _ => charpoly::gauss::invert(&ring, &Matrix::from_fn(n, n, entry)).map_or(0, |pair| pair.1),
        }
    };
    let found = field.rebuilt(&variables, 1, &|ring, points| budget::map(true, points, |point| value(ring, point)));
    Ok(found.map(|x| field.present_factors(&x)))
}
