//! Results as decimals with a given number of right digits.

use std::f64::consts::LOG2_10;

use super::floats::has_any_precision;
use super::generic::Job;
use super::written::{expression, fractions};
use super::{AnyMatrix, Entries, Options, Value};
use crate::expr::decimal::Decimal;
use crate::expr::tree::Kind;
use crate::matrix::not_skew;
use crate::matrix::sparse::Sparse;
use crate::pfaffian::{Algorithm, householder};
use crate::precise::{self, Agreed, Binary, Entry, Problem};
use crate::ring::rat::Rat;
use crate::{Error, Expr, Matrix, Result, Setting, program};

/// The most digits of a result.
const MAX_DIGITS: u32 = 100_000;
/// The bits beyond the last digit in which two runs must agree, so that an agreement by chance does no harm.
const GUARD: i64 = 20;

fn bits(digits: u32) -> i64 {
    (f64::from(digits) * LOG2_10).ceil() as i64 + GUARD
}

/// Refuses the settings that do not go with digits.
pub(super) fn check(options: &Options, digits: u32) -> Result<()> {
    let conflict = |settings| {
        Err(Error::invalid("a result with a number of digits is a checked decimal")
            .with_cure("leave out § or §", settings))
    };
    if !(1..=MAX_DIGITS).contains(&digits) {
        Err(Error::limit(format!("a result may have from 1 digit to the limit of {MAX_DIGITS}, but not {digits}")))
    } else if options.modulus.is_some() {
        conflict(&[Setting::Digits, Setting::Modulus])
    } else if !options.relations.is_empty() {
        conflict(&[Setting::Digits, Setting::Relation])
    } else if options.factor {
        conflict(&[Setting::Digits, Setting::Factor])
    } else if options.unchecked {
        conflict(&[Setting::Digits, Setting::Unchecked])
    } else if options.algorithm == Algorithm::Householder {
        Err(householder::too_few_digits())
    } else {
        Ok(())
    }
}

/// Runs a job on exact entries.
pub(super) fn run(a: AnyMatrix, job: Job, options: &Options, digits: u32) -> Result<Vec<Value>> {
    if let Some(entries) = a.numbers()? {
        if job.is_skew() {
            entries.check_skew(expression)?;
        }
        return of_entries(&entries, job, options, digits);
    }
    let constants = match &a.entries {
        Entries::Symbolic(entries) if entries.entries().iter().all(|e| e.symbols().is_empty()) => entries,
        _ => {
            return Err(Error::unsupported("a matrix with symbols has no result in digits")
                .with_cure("give the symbols values, or leave out §", &[Setting::Digits]));
        }
    };
    if job.is_skew() {
        check_skew(constants)?;
    }
    let problem = |bits: i64| {
        let Some(parts) = approximations(constants.entries(), bits)? else { return Ok(None) };
        let entries = Sparse::of_dense(&constants.refilled(parts.into_iter().map(Entry::of_fractions)), Entry::is_zero);
        Problem::new(job, options.symplectic, &entries).map(Some)
    };
    if has_any_precision(job, options.algorithm)
        && let Some(agreed) = precise::of_approximations(problem, bits(digits))?
    {
        return Ok(decimals(&agreed, digits));
    }
    // A result that no precision tells from zero is left to the algebra.
    rounded(&a.run_exactly(job, options)?, digits)
}

/// Runs a job on fractions, or for a skew job on their skew part.
pub(super) fn of_entries(a: &Sparse<Entry>, job: Job, options: &Options, digits: u32) -> Result<Vec<Value>> {
    if has_any_precision(job, options.algorithm)
        && let Some(agreed) = Problem::new(job, options.symplectic, a)?.to_bits(bits(digits))?
    {
        return Ok(decimals(&agreed, digits));
    }
    let algorithm = if has_any_precision(job, options.algorithm) { Algorithm::Auto } else { options.algorithm };
    rounded(&AnyMatrix::of_entries(a.clone(), job)?.run_exactly(job, &options.clone().algorithm(algorithm))?, digits)
}

fn check_skew(a: &Matrix<Expr>) -> Result<()> {
    for (i, j) in (0..a.rows()).flat_map(|i| (i..a.rows()).map(move |j| (i, j))) {
        let opposite = -&a[(i, j)];
        if a[(j, i)] != opposite && !a[(j, i)].equals(&opposite)? {
            return Err(not_skew(i, j, &a[(i, j)], &a[(j, i)]));
        }
    }
    Ok(())
}

/// Returns the parts of some constants, each to so many bits, or `None` if one of them is not settled.
fn approximations(constants: &[Expr], bits: i64) -> Result<Option<Vec<[Rat; 2]>>> {
    let settled = |(e, parts): (&Expr, Option<[Rat; 2]>)| match fractions(e).or(parts) {
        None => Ok(e.equals(&0.into())?.then_some([Rat::ZERO, Rat::ZERO])),
        parts => Ok(parts),
    };
    constants.iter().zip(program::approximations(constants, bits)?).map(settled).collect()
}

fn rounded(values: &[Value], digits: u32) -> Result<Vec<Value>> {
    let constants = Vec::from_iter(values.iter().map(Value::to_expr));
    let unsettled = || {
        Error::limit("the exact result is too large, or too near 0 or a pole, for its digits to be found")
            .with_cure("leave out § to see it", &[Setting::Digits])
    };
    let parts = approximations(&constants, bits(digits))?.ok_or_else(unsettled)?;
    Ok(parts.iter().map(|parts| decimal(parts, digits, f64::NEG_INFINITY)).collect())
}

fn decimals(agreed: &Agreed, digits: u32) -> Vec<Value> {
    agreed.values.iter().map(|x| decimal(&x.parts.each_ref().map(Binary::fraction), digits, x.error)).collect()
}

/// Takes the logarithm of the error to the base 2.
fn decimal(parts: &[Rat; 2], digits: u32, error: f64) -> Value {
    let part = |q: &Rat| Decimal::rounded(q, digits, error).map_or(0.into(), |x| Expr::from(Kind::Digits(Box::new(x))));
    Value::Decimal(part(&parts[0]) + part(&parts[1]) * Expr::i())
}
