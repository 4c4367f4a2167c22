//! Matrices of integers and fractions, also modulo an integer.

use num_bigint::BigInt;

use super::generic::{self, Job, Outcome, PFAFFIAN, SkewJob};
use super::{Options, Value};
use crate::error::excerpt;
use crate::matrix::in_tiles;
use crate::matrix::sparse::{Sparse, SparseSkew};
use crate::pfaffian::prime::Prime;
use crate::pfaffian::{self, Algorithm, multimodular};
use crate::ring::int::Int;
use crate::ring::rat::Rat;
use crate::ring::{Integers, IntegersMod, PrimeField, Rationals, Ring};
use crate::{Error, ErrorKind, Matrix, Result, SkewMatrix, charpoly};

fn prime(options: &Options) -> Option<Prime> {
    Prime::new(options.modulus.as_ref()?.try_into().ok()?)
}

/// Runs a job on machine integers. Only a Pfaffian modulo a prime is so fast that making fractions of them would show.
pub(super) fn run_whole(a: Matrix<i64>, job: Job, options: &Options) -> Result<Vec<Value>> {
    let (n, entries) = (a.rows(), a.entries());
    if let (PFAFFIAN, Algorithm::Auto | Algorithm::Multimodular, Some(prime)) = (job, options.algorithm, prime(options))
    {
        let p = options.modulus.as_ref().and_then(|p| i128::try_from(p).ok()).unwrap_or(1);
        let mut is_skew = (0..n).all(|i| i128::from(a[(i, i)]) % p == 0);
        in_tiles(n, |i, j| {
            let sum = i128::from(entries[i * n + j]) + i128::from(entries[j * n + i]);
            is_skew &= sum == 0 || sum == p || sum % p == 0;
        });
        if is_skew {
            return Ok(vec![Value::of_number(prime.dense(a.into_row_major(), n) as i64)]);
        }
    }
    run(fractions(&a), job, options)
}

pub(super) fn fractions(a: &Matrix<i64>) -> Sparse<Rat> {
    let Sparse { size, entries } = Sparse::of_dense(a, |&x| x == 0);
    Sparse { size, entries: entries.into_iter().map(|(i, j, x)| (i, j, x.into())).collect() }
}

pub(super) fn run(a: Sparse<Rat>, job: Job, options: &Options) -> Result<Vec<Value>> {
    if let Some(modulus) = &options.modulus {
        return Ok(modular(&IntegersMod::new(modulus.clone())?, &a, job, options)?
            .into_iter()
            .map(|x| Value::of_number(Int::from(x)))
            .collect());
    }
    let by_primes = |skew: &SparseSkew<Rat>| match options.algorithm {
        Algorithm::Auto => multimodular::rational(skew, multimodular::cheapest),
        _ => multimodular::rational(skew, multimodular::integer),
    };
    match (job, options.algorithm) {
        (PFAFFIAN, Algorithm::Auto | Algorithm::Multimodular) => {
            return Ok(vec![Value::of_number(by_primes(&a.to_exact_skew()?)?)]);
        }
        (Job::Determinant, Algorithm::Auto | Algorithm::Multimodular) => {
            return Ok(vec![Value::of_number(by_primes(&a.doubled(Rat::is_zero, |x| -x))?)]);
        }
        (Job::Skew(_), _) => drop(a.to_exact_skew()?),
        _ => {}
    }
    let a = a.to_dense(Rat::ZERO)?;
    if generic::needs_field(job, options.algorithm) {
        return Ok(generic::in_field(&Rationals, a.map(Rat::big), job, ToString::to_string)?
            .into_iter()
            .map(Value::of_number)
            .collect());
    }
    // Every result is homogeneous in the entries, so a common denominator comes out as a power.
    let (n, scale) = (a.rows(), a.entries().iter().fold(Int::ONE, |lcm, x| lcm.lcm(&x.den)));
    let outcome = integer(a.map(|x| (&x.num * &(&scale / &x.den)).big().into_owned()), job, options)?;
    let values = outcome
        .finish(&Integers, |x, divisor| Ok(Rat::new(x.into(), divisor.map_or(Int::ONE, |d| d.clone().into()))))?;
    let power = |k| {
        if job.degree(n, k) < 0 { scale.clone().into() } else { Rat::from(scale.pow(job.degree(n, k) as u32)).recip() }
    };
    Ok(values
        .into_iter()
        .enumerate()
        .map(|(k, x)| Value::of_number(if scale.is_one() { x } else { &x * &power(k) }))
        .collect())
}

fn integer(a: Matrix<BigInt>, job: Job, options: &Options) -> Result<Outcome<BigInt>> {
    let (ring, is_auto) = (&Integers, options.algorithm == Algorithm::Auto);
    let skew = || SkewMatrix::from_upper(ring, a.rows(), |i, j| a[(i, j)].clone());
    match job {
        PFAFFIAN if options.algorithm == Algorithm::FractionFree => {
            Ok(Outcome::whole(vec![pfaffian::fraction_free(ring, &skew())?]))
        }
        Job::Skew(SkewJob::Polynomial) if is_auto => {
            generic::skew(ring, &skew(), SkewJob::Polynomial, &options.clone().algorithm(Algorithm::DivisionFree), "")
        }
        Job::Skew(SkewJob::Adjugate) if is_auto && let Some((adjugate, _)) = charpoly::bareiss::adjugate(ring, &a) => {
            let pfaffian = pfaffian::multimodular(&skew())?;
            Ok(Outcome::whole(adjugate.entries().iter().map(|x| x / &pfaffian).collect()))
        }
        Job::Adjugate | Job::Inverse | Job::TraceOfInverse if is_auto => match charpoly::bareiss::adjugate(ring, &a) {
            Some(pair) => Ok(Outcome::of_adjugate(ring, job, pair)),
            None if job == Job::Adjugate => generic::general(ring, &a, job, Algorithm::Faddeev, ""),
            None => Err(Error::singular()),
        },
        _ => generic::run(ring, a, job, options, "exact numbers", ToString::to_string),
    }
}

/// Returns the residue of a fraction.
pub(super) fn residue(ring: &IntegersMod, q: &Rat) -> Result<BigInt> {
    let cause = || format!("{} has no value modulo {}", excerpt(q), excerpt(ring.modulus()));
    let inverse = q.den.big().modinv(ring.modulus()).ok_or_else(|| {
        Error::new(ErrorKind::DivisionByZero, cause()).with_help("use a modulus without a factor of the denominators")
    })?;
    Ok(ring.mul(&q.num.big(), &inverse))
}

fn modular(ring: &IntegersMod, a: &Sparse<Rat>, job: Job, options: &Options) -> Result<Vec<BigInt>> {
    let entries = a.entries.iter().map(|(i, j, q)| Ok((*i, *j, residue(ring, q)?))).collect::<Result<_>>()?;
    let a = Sparse { size: a.size, entries };
    let pfaffian = |skew: SparseSkew<BigInt>| {
        if let Some(prime) = prime(options) {
            return Ok(vec![prime.sparse(&skew.map(|x| x.iter_u64_digits().next().unwrap_or(0))).into()]);
        }
        let modulus = Int::from(ring.modulus().clone());
        Ok(vec![ring.residue(&multimodular::cheapest(&skew.map(|x| Int::from(x.clone()).balanced(&modulus)))?.big())])
    };
    let options = match (job, options.algorithm) {
        (PFAFFIAN, Algorithm::Auto | Algorithm::Multimodular) => return pfaffian(a.to_skew(ring)?),
        (Job::Determinant, Algorithm::Auto | Algorithm::Multimodular) => {
            return pfaffian(a.doubled(|x| ring.is_zero(x), |x| ring.neg(x)));
        }
        (_, Algorithm::Auto) => options.clone().algorithm(Algorithm::DivisionFree),
        _ => options.clone(),
    };
    let a = a.to_dense(BigInt::ZERO)?;
    if generic::needs_field(job, options.algorithm) {
        return generic::in_field(&PrimeField::new(ring.modulus().clone())?, a, job, ToString::to_string);
    }
    generic::run(ring, a, job, &options, "residues", ToString::to_string)?.finish(ring, |x, divisor| match divisor {
        Some(divisor) => Ok(ring.mul(
            &x,
            &divisor
                .modinv(ring.modulus())
                .ok_or_else(|| Error::singular().within("its determinant shares a factor with the modulus"))?,
        )),
        None => Ok(x),
    })
}
