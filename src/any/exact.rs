//! Matrices of integers and fractions, also modulo an integer.

use num_bigint::BigInt;

use super::generic::{self, Job, Outcome, PFAFFIAN, SkewJob};
use super::interpolation::Plan;
use super::{Options, Value, polynomial};
use crate::error::excerpt;
use crate::matrix::in_tiles;
use crate::matrix::sparse::{Sparse, SparseSkew, check_dense_size};
use crate::pfaffian::prime::Prime;
use crate::pfaffian::{self, Algorithm, multimodular};
use crate::poly::{Poly, Polynomial};
use crate::ring::int::{Int, Ints};
use crate::ring::rat::Rat;
use crate::ring::{Integers, IntegersMod, PrimeField, Rationals, Ring};
use crate::{Error, ErrorKind, Matrix, Result, SkewMatrix, budget, charpoly};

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
    if generic::needs_field(job, options.algorithm) {
        let values = generic::in_field(&Rationals, a.to_dense(Rat::ZERO)?.map(Rat::big), job, ToString::to_string)?;
        return Ok(values.into_iter().map(Value::of_number).collect());
    }
    // Every result is homogeneous in the entries, so a common denominator comes out as a power.
    let (n, scale) = (a.size, a.entries.iter().fold(Int::ONE, |lcm, x| lcm.lcm(&x.2.den)));
    let whole =
        Sparse { size: n, entries: a.entries.iter().map(|(i, j, x)| (*i, *j, &x.num * &(&scale / &x.den))).collect() };
    let outcome = match by_residues(&whole, job, options, || a.to_exact_skew().is_ok())? {
        Some(outcome) => outcome,
        None => integer(whole.to_dense(Int::ZERO)?.map(|x| x.big().into_owned()), job, options)?
            .map(|_, x| x.into(), Int::from),
    };
    let values = match outcome.divisor {
        Some(divisor) if divisor.is_zero() => return Err(Error::singular()),
        Some(divisor) => quotients(&outcome.values, &divisor),
        None => outcome.values.into_iter().map(Rat::from).collect(),
    };
    let power = |k| {
        if job.degree(n, k) < 0 { scale.clone().into() } else { Rat::from(scale.pow(job.degree(n, k) as u32)).recip() }
    };
    Ok(values
        .into_iter()
        .enumerate()
        .map(|(k, x)| Value::of_number(if scale.is_one() { x } else { &x * &power(k) }))
        .collect())
}

/// Returns the fractions in lowest terms. What any numerator shares with the divisor, their product does too.
fn quotients(numerators: &[Int], divisor: &Int) -> Vec<Rat> {
    let row = |numerators: &&[Int]| {
        let factors = numerators.iter().filter(|x| !x.is_zero());
        let product =
            factors.clone().try_fold(Int::ONE, |all, x| Some(&(&all * x) % divisor).filter(|all| !all.is_zero()));
        let shared = product.map_or_else(|| divisor.clone(), |product| product.gcd(divisor));
        let fraction = |x: &Int| match if x.is_zero() { return Rat::ZERO } else { x.gcd(&shared) } {
            common if divisor.is_negative() => Rat { num: -&(x / &common), den: -&(divisor / &common) },
            common => Rat { num: x / &common, den: divisor / &common },
        };
        Vec::from_iter(numerators.iter().map(fraction))
    };
    budget::map(numerators.len() > 2000, &Vec::from_iter(numerators.chunks(256)), row).into_iter().flatten().collect()
}

/// Returns the outcome from its residues, unless the matrix is small or seems singular.
fn by_residues(
    a: &Sparse<Int>,
    job: Job,
    options: &Options,
    is_skew: impl FnOnce() -> bool,
) -> Result<Option<Outcome<Int>>> {
    if options.algorithm != Algorithm::Auto {
        return Ok(None);
    }
    check_dense_size(a.size)?;
    budget::check_terms((a.size * a.size).saturating_sub(4 * a.entries.len()));
    let constant = |x: &Int| Poly::constant(x.clone());
    if job == Job::Skew(SkewJob::Polynomial) {
        let outcome = polynomial::interpolated(&a.to_dense(Int::ZERO)?.map(|x| constant(x).into()), job, options);
        let number = |x: Polynomial| x.numerator.coefficients().first().cloned().unwrap_or(Int::ZERO);
        return Ok(outcome.map(|outcome| outcome.map(|_, x| number(x), number)));
    }
    let a = Sparse { size: a.size, entries: a.entries.iter().map(|(i, j, x)| (*i, *j, constant(x))).collect() };
    let basic = polynomial::basic(job, || a.size.is_multiple_of(2) && is_skew());
    let plan = Plan::new(&a, basic, options.modulus.as_ref().and_then(|m| m.try_into().ok()));
    Ok(plan.and_then(|plan| plan.coefficients()).map(|results| polynomial::outcome(&Ints, job, a.size, results)))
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
    match (job, options.algorithm) {
        (PFAFFIAN, Algorithm::Auto | Algorithm::Multimodular) => return pfaffian(a.to_skew(ring)?),
        (Job::Determinant, Algorithm::Auto | Algorithm::Multimodular) => {
            return pfaffian(a.doubled(|x| ring.is_zero(x), |x| ring.neg(x)));
        }
        (Job::Skew(_), _) => drop(a.to_skew(ring)?),
        _ => {}
    }
    if generic::needs_field(job, options.algorithm) {
        let field = PrimeField::new(ring.modulus().clone())?;
        return generic::in_field(&field, a.to_dense(BigInt::ZERO)?, job, ToString::to_string);
    }
    let whole =
        Sparse { size: a.size, entries: a.entries.iter().map(|(i, j, x)| (*i, *j, x.clone().into())).collect() };
    let outcome = match by_residues(&whole, job, options, || false)? {
        Some(outcome) => outcome.map(|_, x| ring.residue(&x.big()), |x| ring.residue(&x.big())),
        None => {
            let algorithm =
                if options.algorithm == Algorithm::Auto { Algorithm::DivisionFree } else { options.algorithm };
            generic::run(
                ring,
                a.to_dense(BigInt::ZERO)?,
                job,
                &options.clone().algorithm(algorithm),
                "residues",
                ToString::to_string,
            )?
        }
    };
    let inverse = outcome.divisor.as_ref().map(|divisor| divisor.modinv(ring.modulus()));
    outcome.finish(ring, |x, _| match &inverse {
        Some(Some(inverse)) => Ok(ring.mul(&x, inverse)),
        Some(None) => Err(Error::singular().within("its determinant shares a factor with the modulus")),
        None => Ok(x),
    })
}
