//! Matrices of polynomials modulo relations or an integer.

use super::generic::{self, Job, Outcome, PFAFFIAN};
use super::{Options, Value, polynomial};
use crate::error::excerpt;
use crate::expr::polynomial::as_polynomials;
use crate::expr::tree::Kind;
use crate::poly::{Polynomial, Polynomials, Quotient};
use crate::ring::Ring;
use crate::{Algorithm, Error, ErrorKind, Expr, Matrix, Result, Setting, SkewMatrix, budget, pfaffian};

fn no_polynomial(e: &Expr) -> Error {
    Error::unsupported(format!(
        "with a modulus or a relation the entries must be polynomials, but {} is none",
        excerpt(e)
    ))
    .with_cure("leave out § and §, or give it a name and a relation", &[Setting::Modulus, Setting::Relation])
}

/// Returns the value of an expression, in which a unit may stand below the line.
fn element(e: &Expr, ring: &Quotient, free: &Polynomials) -> Result<Polynomial> {
    let all = |parts: &[Expr]| parts.iter().map(|part| element(part, ring, free)).collect::<Result<Vec<_>>>();
    match e.kind() {
        Kind::Sum(terms) => Ok(all(terms)?.iter().fold(ring.zero(), |sum, x| ring.add(&sum, x))),
        Kind::Product(factors) => Ok(all(factors)?.iter().fold(ring.one(), |product, x| ring.mul(&product, x))),
        Kind::Power([base, k]) if let Some(k) = k.as_number().and_then(|k| i32::try_from(k.integer()?).ok()) => {
            let base = element(base, ring, free)?;
            Ok(ring.pow(&if k < 0 { ring.inverse(&base)? } else { base }, k.unsigned_abs()))
        }
        _ => ring.reduce(&free.of_expr(e).ok_or_else(|| no_polynomial(e))?),
    }
    .map_err(|error| error.at(e.place()))
}

pub(super) fn run(a: &Matrix<Expr>, job: Job, options: &Options) -> Result<Vec<Value>> {
    let symbols = Expr::symbols_of(a.entries().iter().chain(&options.relations));
    let (free, _) = as_polynomials(&Vec::from_iter(symbols.iter().map(|name| Expr::symbol(name))))
        .expect("symbols are polynomials");
    let ring = quotient(&free, options)?;
    in_quotient((&ring, &free), a.try_map(|e| element(e, &ring, &free))?, job, options)
}

/// Runs a job on polynomials, whose variables include those of the relations.
pub(super) fn of_polynomials(
    free: &Polynomials,
    a: &Matrix<Polynomial>,
    job: Job,
    options: &Options,
) -> Result<Vec<Value>> {
    let ring = quotient(free, options)?;
    in_quotient((&ring, free), a.try_map(|x| ring.reduce(x))?, job, options)
}

fn quotient(free: &Polynomials, options: &Options) -> Result<Quotient> {
    let relations = options.relations.iter().map(|e| free.of_expr(e).ok_or_else(|| no_polynomial(e)));
    let relations = relations.collect::<Result<Vec<_>>>()?;
    match &options.modulus {
        Some(modulus) => Quotient::with_modulus(free, &relations, modulus.clone()),
        None => Quotient::new(free, &relations),
    }
}

fn in_quotient(
    (ring, free): (&Quotient, &Polynomials),
    mut a: Matrix<Polynomial>,
    job: Job,
    options: &Options,
) -> Result<Vec<Value>> {
    let show = |x: &Polynomial| free.to_expr(x).to_string();
    if matches!(job, Job::Skew(_)) {
        a = SkewMatrix::checked(ring, a, show)?.into_matrix();
    }
    let outcome = match (job, options.algorithm) {
        // Taking remainders commutes with every job that does not divide.
        _ if let Some(outcome) = polynomial::interpolated(&a, job, options) => {
            let remainder = |x| budget::or_stop(ring.reduce(&x));
            outcome.map(|_, x| remainder(x), remainder)
        }
        (PFAFFIAN, Algorithm::Auto) => {
            Outcome::whole(vec![pfaffian::without_division(ring, &SkewMatrix::checked(ring, a, show)?)?])
        }
        (Job::Determinant, _) => generic::run(ring, a, job, options, "residues", show)?,
        (_, Algorithm::Auto) => {
            generic::run(ring, a, job, &options.clone().algorithm(Algorithm::DivisionFree), "", show)?
        }
        _ => generic::run(ring, a, job, options, "residues", show)?,
    };
    let (mut inverse, singular) = (None, |error: Error| match error.kind() {
        ErrorKind::DivisionByZero => Error::singular().within("its determinant is no unit of the ring"),
        _ => error,
    });
    outcome.finish(ring, |x, divisor| {
        let factor = divisor
            .map(|divisor| inverse.get_or_insert_with(|| ring.inverse(divisor).map_err(singular)).clone())
            .transpose()?;
        Ok(Value::Exact(free.to_expr(&factor.map_or(x.clone(), |factor| ring.mul(&x, &factor)))))
    })
}
