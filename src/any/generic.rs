//! The algorithms by name, for any ring.

use super::Options;
pub(super) use crate::matrix::job::{Job, PFAFFIAN, SkewJob};
use crate::matrix::sparse::Sparse;
use crate::pfaffian::{self, Algorithm, choice};
use crate::ring::{DivideByInteger, Field, Ring};
use crate::{Error, ErrorKind, Matrix, Result, SkewMatrix, charpoly};

fn refusal(job: Job, algorithm: Algorithm, entries: &str) -> Error {
    algorithm.refusal(&format!("the {} of {entries}", job.name()))
}

/// The values of a job, which are still to be divided by a determinant if there is one.
pub(super) struct Outcome<T> {
    pub(super) values: Vec<T>,
    pub(super) divisor: Option<T>,
}

impl<T: Clone + Send + Sync> Outcome<T> {
    pub(super) fn whole(values: Vec<T>) -> Self {
        Self { values, divisor: None }
    }

    pub(super) fn of_adjugate<R: Ring<Element = T>>(
        ring: &R,
        job: Job,
        (adjugate, determinant): (Matrix<T>, T),
    ) -> Self {
        let values = if job == Job::TraceOfInverse { vec![adjugate.trace(ring)] } else { adjugate.into_row_major() };
        Self { values, divisor: matches!(job, Job::Inverse | Job::TraceOfInverse).then_some(determinant) }
    }

    /// Returns the images of the values, each with its position, and of the divisor.
    pub(super) fn map<U>(self, value: impl Fn(usize, T) -> U, divisor: impl FnOnce(T) -> U) -> Outcome<U> {
        Outcome {
            values: self.values.into_iter().enumerate().map(|(k, x)| value(k, x)).collect(),
            divisor: self.divisor.map(divisor),
        }
    }

    pub(super) fn of_polynomial<R: Ring<Element = T>>(ring: &R, job: Job, a: &Matrix<T>, c: Vec<T>) -> Self {
        match (job, &c[..]) {
            (Job::Polynomial, _) => Self::whole(c),
            (Job::Determinant, _) => Self::whole(vec![charpoly::determinant_from(ring, &c)]),
            (Job::TraceOfInverse, [.., before, last]) => {
                Self { values: vec![ring.neg(before)], divisor: Some(last.clone()) }
            }
            _ => Self::of_adjugate(
                ring,
                job,
                (charpoly::adjugate_from(ring, &c, a), charpoly::determinant_from(ring, &c)),
            ),
        }
    }

    /// Returns `finish` of each value and the divisor, which is not zero.
    pub(super) fn finish<R: Ring<Element = T>, V>(
        self,
        ring: &R,
        mut finish: impl FnMut(T, Option<&T>) -> Result<V>,
    ) -> Result<Vec<V>> {
        if self.divisor.as_ref().is_some_and(|divisor| ring.is_zero(divisor)) {
            return Err(Error::singular());
        }
        self.values.into_iter().map(|x| finish(x, self.divisor.as_ref())).collect()
    }

    pub(super) fn divided<R: Field<Element = T>>(self, ring: &R) -> Result<Vec<T>> {
        let singular = |error: Error| match error.kind() {
            ErrorKind::DivisionByZero => {
                Error::new(ErrorKind::Singular, format!("the matrix is singular: {}", error.message()))
            }
            _ => error,
        };
        let mut inverse = None;
        self.finish(ring, |x, divisor| match divisor {
            Some(divisor) => Ok(ring.mul(
                &x,
                inverse
                    .get_or_insert_with(|| ring.inverse(divisor).map_err(singular))
                    .as_ref()
                    .map_err(Error::clone)?,
            )),
            None => Ok(x),
        })
    }
}

/// Runs a job on a skew matrix. `auto` is the choice for a ring that can divide by integers.
pub(super) fn skew<R: DivideByInteger>(
    ring: &R,
    a: &SkewMatrix<R::Element>,
    job: SkewJob,
    options: &Options,
    entries: &str,
) -> Result<Outcome<R::Element>> {
    use Algorithm::*;
    let n = a.size();
    Ok(Outcome::whole(match (job, options.algorithm) {
        (SkewJob::Pfaffian, algorithm) => vec![choice::by_name(ring, a, algorithm, entries)?],
        (SkewJob::Polynomial, Auto | Faddeev) => pfaffian::characteristic_polynomial(ring, a, options.symplectic)?,
        (SkewJob::Polynomial, Bsgs) => options.symplectic.in_pairs(ring, a, pfaffian::faddeev::bsgs_polynomial)?,
        (SkewJob::Polynomial, DivisionFree) => pfaffian::division_free_polynomial(ring, a, options.symplectic)?,
        (SkewJob::Adjugate, Auto | Faddeev) => pfaffian::adjugate(ring, a)?.entries().to_vec(),
        (SkewJob::Adjugate, Expansion) => {
            let upper = Matrix::compute(ring, n, n, |i, j| {
                if i < j { pfaffian::cofactors::cofactor(ring, a, j, i) } else { Ok(ring.zero()) }
            });
            let upper = upper.try_map(Result::clone)?;
            SkewMatrix::from_upper(ring, n, |i, j| upper[(i, j)].clone()).entries().to_vec()
        }
        (SkewJob::Adjugate, DivisionFree) => pfaffian::division_free_adjugate(ring, a)?.into_row_major(),
        (_, other) => return Err(refusal(Job::Skew(job), other, entries)),
    }))
}

/// Runs a job that is not about a Pfaffian. `auto` is the choice for a ring that can divide by integers.
pub(super) fn general<R: DivideByInteger>(
    ring: &R,
    a: &Matrix<R::Element>,
    job: Job,
    algorithm: Algorithm,
    entries: &str,
) -> Result<Outcome<R::Element>> {
    use Algorithm::*;
    let n = a.rows();
    let by_minors = |a: &Matrix<R::Element>| match algorithm {
        Auto => charpoly::determinant(ring, a),
        _ => charpoly::laplace::determinant(ring, a, usize::MAX)
            .ok_or_else(|| pfaffian::expansion::too_many_products("expansion", n)),
    };
    let c = match (job, algorithm) {
        (Job::Determinant, Auto)
            if n > 128
                && let Some(value) = sparse_determinant(ring, a) =>
        {
            return Ok(Outcome::whole(vec![value]));
        }
        (Job::Determinant, Auto | Expansion) => return Ok(Outcome::whole(vec![by_minors(a)?])),
        (Job::Adjugate | Job::Inverse | Job::TraceOfInverse, Expansion) => {
            let without = |k: usize| (0..n).filter(|&i| i != k).collect::<Vec<_>>();
            let cofactor = |i, j| {
                Ok(crate::ring::Sign::of_parity(i + j).apply(ring, by_minors(&a.select(&without(j), &without(i)))?))
            };
            return Ok(Outcome::of_adjugate(
                ring,
                job,
                (Matrix::from_fn(n, n, cofactor).try_map(Result::clone)?, by_minors(a)?),
            ));
        }
        (Job::Adjugate | Job::Inverse, Auto | Faddeev) => {
            return Ok(Outcome::of_adjugate(ring, job, charpoly::faddeev::adjugate_and_determinant(ring, a)?));
        }
        (_, Faddeev) => charpoly::faddeev(ring, a)?,
        (_, Bsgs) => charpoly::bsgs(ring, a)?,
        (_, Auto | Berkowitz | DivisionFree) => charpoly::berkowitz(ring, a)?,
        (_, Traces) => charpoly::traces(ring, a)?,
        (_, other) => return Err(refusal(job, other, entries)),
    };
    Ok(Outcome::of_polynomial(ring, job, a, c))
}

/// Returns the determinant as the Pfaffian of [[0, A], [-Aᵀ, 0]], if expansion is cheap. That has no limit on the rows.
fn sparse_determinant<R: Ring>(ring: &R, a: &Matrix<R::Element>) -> Option<R::Element> {
    crate::budget::check_terms(4 * a.entries().len());
    let doubled = Sparse::of_dense(a, |x| ring.is_zero(x)).doubled(|_| false, |x| ring.neg(x)).to_dense(ring);
    Some(choice::cheap_expansion(ring, &doubled)?.run(ring, &doubled))
}

/// Runs any job, after checking that the matrix is skew if it has to be.
pub(super) fn run<R: DivideByInteger>(
    ring: &R,
    a: Matrix<R::Element>,
    job: Job,
    options: &Options,
    entries: &str,
    show: impl Fn(&R::Element) -> String,
) -> Result<Outcome<R::Element>> {
    match job {
        Job::Skew(job) => skew(ring, &SkewMatrix::checked(ring, a, show)?, job, options, entries),
        _ => general(ring, &a, job, options.algorithm, entries),
    }
}

/// Returns whether the job and the algorithm are for [`in_field`].
pub(super) fn needs_field(job: Job, algorithm: Algorithm) -> bool {
    match job {
        PFAFFIAN => algorithm == Algorithm::Aitken,
        Job::Skew(_) => false,
        _ => algorithm == Algorithm::Hessenberg,
    }
}

/// Runs Aitken's or Hessenberg's elimination.
pub(super) fn in_field<R: Field>(
    ring: &R,
    a: Matrix<R::Element>,
    job: Job,
    show: impl Fn(&R::Element) -> String,
) -> Result<Vec<R::Element>> {
    match job {
        PFAFFIAN => Ok(vec![pfaffian::aitken(ring, &SkewMatrix::checked(ring, a, show)?)?]),
        _ => Outcome::of_polynomial(ring, job, &a, charpoly::hessenberg(ring, &a)?).divided(ring),
    }
}
