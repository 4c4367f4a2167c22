//! Matrices of real and complex floats. `auto` never runs Faddeev-LeVerrier on them, since it is unstable there.

use super::generic::{self, Job, PFAFFIAN, SkewJob};
use super::{AnyMatrix, Options, Storage, Value};
use crate::matrix::balance;
use crate::matrix::condition::{distance, warn_if_lost};
use crate::matrix::decompositions::Lu;
use crate::matrix::sparse::Sparse;
use crate::matrix::tolerance::{check_finite, not_finite};
use crate::pfaffian::{self, Algorithm, inversion, parlett_reid};
use crate::ring::{Float, Floats, Scaled, ScaledFloats};
use crate::{Expr, Matrix, Result, SkewMatrix, charpoly};

/// Up to this sensitivity of the inverse, an adjugate is a multiple of it.
const WELL_CONDITIONED: f64 = 1e6;
/// Up to this size, the adjugate of any other matrix is the exact one, rounded.
const TINY: usize = 16;
/// Up to this size, floats that are all whole numbers get the exact result, rounded. That takes milliseconds.
const WHOLE: usize = 40;

impl<T: Float> Storage<T> {
    /// Returns the sparse matrix of the entries, of which those at one position are added.
    pub(crate) fn sparse(size: usize, entries: Vec<(usize, usize, T)>) -> Result<Self> {
        match entries.iter().find(|entry| !entry.2.finite()) {
            Some(&(i, j, x)) => Err(not_finite(i, j, x)),
            None => Sparse::summed(size, entries, |&a, &b| a + b).map(Self::Sparse),
        }
    }

    pub(super) fn size(&self) -> usize {
        match self {
            Self::Dense(a) => a.rows(),
            Self::Sparse(a) => a.size,
        }
    }

    pub(super) fn into_dense(self) -> Result<Matrix<T>> {
        match self {
            Self::Dense(a) => Ok(a),
            Self::Sparse(a) => a.to_dense(T::ZERO),
        }
    }
}

/// Returns the fractions that the floats are.
pub(super) fn exactly<T: Float>(a: Matrix<T>) -> Result<AnyMatrix> {
    check_finite(&a)?;
    a.map(|x| Expr::of_float(x.complex().re) + Expr::of_float(x.complex().im) * Expr::i()).try_into()
}

pub(super) fn run<T: Float>(a: Storage<T>, job: Job, options: &Options, tolerance: f64) -> Result<Vec<Value>> {
    if !matches!(job, PFAFFIAN | Job::Determinant)
        || matches!(options.algorithm, Algorithm::Auto | Algorithm::ParlettReid)
    {
        return by_algorithm(a, job, options, tolerance);
    }
    // The elimination is the cheapest of all, and knows when it has lost its digits.
    let values = by_algorithm(a.clone(), job, options, tolerance)?;
    let reference = by_algorithm(a, job, &options.clone().algorithm(Algorithm::Auto), tolerance)?[0].to_complex()?;
    if values[0].to_complex()?.mantissa() != crate::Complex64::ZERO {
        let reason = format!("the matrix is too ill-conditioned for the algorithm {}", options.algorithm);
        warn_if_lost(distance(values[0].to_complex()?, reference), &reason);
    }
    Ok(values)
}

fn by_algorithm<T: Float>(a: Storage<T>, job: Job, options: &Options, tolerance: f64) -> Result<Vec<Value>> {
    use Algorithm::*;
    let skew = |a| SkewMatrix::from_floats_within(a, tolerance);
    let one = |x: Scaled<T>| Ok(vec![Value::of_float(x)]);
    let a = match (a, job, options.algorithm) {
        (Storage::Sparse(a), PFAFFIAN, Auto | ParlettReid) => {
            return one(parlett_reid::sparse(a.to_float_skew(tolerance)?)?);
        }
        (Storage::Sparse(a), Job::Determinant, Auto) if a.size > WHOLE => return one(sparse_determinant(&a)?),
        (a, ..) => a.into_dense()?,
    };
    let is_whole = |x: &T| [x.complex().re.fract(), x.complex().im] == [0.0; 2] && x.size() < 1e15;
    let a = match (job, options.algorithm) {
        (_, Auto) if a.rows() <= WHOLE && a.entries().iter().all(is_whole) => {
            return rounded(if let Job::Skew(_) = job { skew(a)?.into_matrix() } else { a }, job, options);
        }
        (PFAFFIAN, Auto | ParlettReid) => return one(pfaffian::parlett_reid(skew(a)?)?),
        (PFAFFIAN, Householder) => return one(pfaffian::householder(&skew(a)?)?),
        (PFAFFIAN, Aitken) => return one(parlett_reid::fully_pivoted(skew(a)?)?),
        (Job::Skew(_), _) => skew(a)?.into_matrix(),
        _ => check_finite(&a).map(|()| a)?,
    };
    if matches!(job, Job::Inverse | Job::TraceOfInverse) && options.algorithm != Auto {
        // Rounding leaves a singular matrix a tiny determinant, which the other algorithms would divide by.
        a.inverse()?;
    }
    let (ring, wide) = (ScaledFloats::<T>::new(), || a.map(|&x| Scaled::from(x)));
    let values = match (job, options.algorithm) {
        (Job::Determinant, Auto) => vec![determinant(a)?],
        (Job::Polynomial, Auto) if a.rows() > WHOLE && balance::is_even(&a) => charpoly::hessenberg::of_floats(a),
        (Job::Polynomial, Auto) | (_, Hessenberg) if !matches!(job, Job::Skew(_)) => {
            generic::in_field(&ring, wide(), job, ToString::to_string)?
        }
        (Job::Inverse, Auto) => a.inverse()?.entries().iter().map(|&x| x.into()).collect(),
        (Job::TraceOfInverse, Auto) => vec![a.inverse()?.trace(&Floats::new()).into()],
        (Job::Adjugate | Job::Skew(SkewJob::Adjugate), Auto) => match inversion::within(&a, WELL_CONDITIONED)? {
            None if a.rows() <= TINY => return rounded(a, job, options),
            inverse => adjugate(a, inverse.map(|pair| pair.0), job == Job::Adjugate)?.into_row_major(),
        },
        (_, Auto) => return rounded(a, job, options),
        _ => generic::run(&ring, wide(), job, options, "floats", ToString::to_string)?.divided(&ring)?,
    };
    Ok(values.into_iter().map(Value::of_float).collect())
}

fn sparse_determinant<T: Float>(a: &Sparse<T>) -> Result<Scaled<T>> {
    parlett_reid::sparse(a.doubled(|x| *x == T::ZERO, |&x| -x))
}

/// A small matrix goes the way of the Pfaffian, which is safe at any magnitude.
fn determinant<T: Float>(a: Matrix<T>) -> Result<Scaled<T>> {
    let n = a.rows();
    if n <= WHOLE
        || 2 * n <= parlett_reid::SMALL && balance::has_extreme(a.entries())
        || parlett_reid::is_sparse(a.entries(), n)
    {
        return sparse_determinant(&Sparse::of_dense(&a, |x| *x == T::ZERO));
    }
    Lu::new(a).map_or(Ok(T::ZERO.into()), |lu| Ok(parlett_reid::finite(lu.determinant()?)?.product))
}

/// Returns the adjugate or the Pfaff-adjugate: from the inverse if there is a good one, and else by complete pivoting.
fn adjugate<T: Float>(a: Matrix<T>, inverse: Option<Matrix<T>>, is_general: bool) -> Result<Matrix<Scaled<T>>> {
    let n = a.rows();
    Ok(match inverse {
        Some(x) => {
            let factor =
                if is_general { determinant(a)? } else { pfaffian::parlett_reid(SkewMatrix::from_floats(a)?)? };
            x.map(|&x| factor * x.into())
        }
        None if is_general => {
            let doubled = Sparse::of_dense(&a, |x| *x == T::ZERO).doubled(|_| false, |&x| -x).to_dense(&Floats::new());
            let x = inversion::adjugate(doubled);
            Matrix::from_fn(n, n, |i, j| x[(2 * i + 1, 2 * j)])
        }
        None => inversion::adjugate(SkewMatrix::from_floats(a)?),
    })
}

/// Returns the exact result, rounded.
fn rounded<T: Float>(a: Matrix<T>, job: Job, options: &Options) -> Result<Vec<Value>> {
    let float = |z: Scaled<_>| if T::COMPLEX { Value::Complex(z) } else { Value::Real(z.parts()[0]) };
    exactly(a)?.run(job, options)?.iter().map(|value| value.to_complex().map(float)).collect()
}
