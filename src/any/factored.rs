//! Results in irreducible factors. A Pfaffian or a determinant of fractions is rebuilt in them, and never expanded.

use super::generic::{Job, PFAFFIAN};
use super::{Options, Value, symbolic};
use crate::expr::ScalarField;
use crate::expr::field::prime_powers;
use crate::expr::tree::Kind;
use crate::matrix::upper_pairs;
use crate::ring::int::Int;
use crate::ring::montgomery::Montgomery;
use crate::ring::{PrimeField, Ring};
use crate::{Algorithm, Assumptions, Expr, Matrix, Result, SkewMatrix, budget, charpoly, pfaffian};

/// Up to this many symbols, their sums and differences are tried as factors.
const MAX_PAIRED: usize = 40;
/// Numbers are split by trial division up to here. Those of product formulas have far smaller primes.
const TRIAL_BOUND: i64 = 1 << 20;

pub(super) fn run(a: &Matrix<Expr>, job: Job, options: &Options) -> Result<Vec<Value>> {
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

/// Returns a fraction as a product of powers of primes, and any other value as it is.
pub(super) fn in_primes(value: Value) -> Value {
    let e = value.to_expr();
    let Some(q) = e.as_number().filter(|q| !q.is_zero()) else { return value };
    let powers = prime_powers(q, TRIAL_BOUND);
    if powers
        .iter()
        .any(|(p, _)| *p > Int::from(TRIAL_BOUND * TRIAL_BOUND) && PrimeField::new(p.big().into_owned()).is_err())
    {
        budget::warn(format!("a factor has no prime below {TRIAL_BOUND}, and is not split further"));
    }
    // These are built as they stand, since numbers would otherwise be multiplied out.
    let power =
        |(p, e): (Int, i32)| if e == 1 { Expr::number(p) } else { Kind::Power([Expr::number(p), e.into()]).into() };
    let factors =
        Vec::from_iter(q.is_negative().then(|| Expr::from(-1)).into_iter().chain(powers.into_iter().map(power)));
    Value::Exact(if factors.len() > 1 { Kind::Product(factors).into() } else { Expr::product(factors) })
}

/// Returns the result from its values modulo primes, if the entries are rational functions.
pub(super) fn rebuilt(a: &Matrix<Expr>, job: Job) -> Result<Option<Expr>> {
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
