//! Matrices of real and complex floats. `auto` never runs Faddeev-LeVerrier on them, since it is unstable there.

use super::generic::{self, Job, PFAFFIAN, SkewJob};
use super::{AnyMatrix, Options, Storage, Value};
use crate::matrix::sparse::{Sparse, check_dense_size};
use crate::matrix::tolerance::{check_finite, not_finite};
use crate::pfaffian::{self, Algorithm, parlett_reid};
use crate::ring::{Float, Floats, Scaled, ScaledFloats, Sign};
use crate::{Error, ErrorKind, Expr, Matrix, Result, SkewMatrix, charpoly};

/// From this sensitivity to relative changes of the entries on, an inverse has no two correct digits.
const SINGULAR: f64 = 1e14;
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
    let fraction = |x: f64| Expr::from(num_rational::BigRational::from_float(x).unwrap_or_default());
    a.map(|x| fraction(x.complex().re) + fraction(x.complex().im) * Expr::i()).try_into()
}

pub(super) fn run<T: Float>(a: Storage<T>, job: Job, options: &Options, tolerance: f64) -> Result<Vec<Value>> {
    use Algorithm::*;
    let skew = |a| SkewMatrix::from_floats_within(a, tolerance);
    let one = |x: Scaled<T>| Ok(vec![Value::of_float(x)]);
    let a = match (a, job, options.algorithm) {
        (Storage::Sparse(a), PFAFFIAN, Auto | ParlettReid) => {
            return one(parlett_reid::sparse(a.to_float_skew(tolerance)?)?);
        }
        (Storage::Sparse(a), Job::Determinant, Auto) => return one(determinant(&a)?),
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
        by_inverse(a.clone(), Job::TraceOfInverse, options)?;
    }
    let (ring, wide) = (ScaledFloats::<T>::new(), || a.map(|&x| Scaled::from(x)));
    let values = match (job, options.algorithm) {
        (Job::Determinant, Auto) => vec![determinant(&Sparse::of_dense(&a, |x| *x == T::ZERO))?],
        (Job::Polynomial, Auto) | (_, Hessenberg) if !matches!(job, Job::Skew(_)) => {
            generic::in_field(&ring, wide(), job, ToString::to_string)?
        }
        (_, Auto) => return by_inverse(a, job, options),
        _ => generic::run(&ring, wide(), job, options, "floats", ToString::to_string)?.divided(&ring)?,
    };
    Ok(values.into_iter().map(Value::of_float).collect())
}

fn determinant<T: Float>(a: &Sparse<T>) -> Result<Scaled<T>> {
    let (doubled, sign) = a.doubled(|x| *x == T::ZERO);
    parlett_reid::sparse(doubled).map(|value| if sign == Sign::Plus { value } else { -value })
}

/// Uses Gauss's inverse where it is accurate, and else rounds the exact result.
fn by_inverse<T: Float>(a: Matrix<T>, job: Job, options: &Options) -> Result<Vec<Value>> {
    let (n, ring) = (a.rows(), Floats::<T>::new());
    check_dense_size(n)?;
    // Σ |a_ik| |x_ki| does not change when rows or columns are scaled.
    let is_accurate = |x: &Matrix<T>, bound: f64| {
        x.entries().iter().all(|x| x.finite())
            && (0..n).all(|i| (0..n).map(|k| a[(i, k)].size() * x[(k, i)].size()).sum::<f64>() < bound)
    };
    let inverse = match charpoly::gauss::invert(&ring, &a) {
        Err(error) if error.kind() != ErrorKind::Singular => return Err(error),
        result => result.ok().map(|pair| pair.0),
    };
    let times = |x: &Matrix<T>, factor: Scaled<T>| {
        Ok(x.entries().iter().map(|&x| Value::of_float(factor * x.into())).collect())
    };
    match (job, &inverse) {
        (Job::Inverse, Some(x)) if is_accurate(x, SINGULAR) => times(x, T::from(1.0).into()),
        (Job::TraceOfInverse, Some(x)) if is_accurate(x, SINGULAR) => Ok(vec![Value::of_float(x.trace(&ring).into())]),
        (Job::Inverse | Job::TraceOfInverse, _) => {
            Err(Error::new(ErrorKind::Singular, "the matrix is singular, at least to the precision of floats")
                .with_help("--exact takes the entries as fractions"))
        }
        (Job::Adjugate, Some(x)) if is_accurate(x, 1e6) => {
            times(x, determinant(&Sparse::of_dense(&a, |x| *x == T::ZERO))?)
        }
        (Job::Skew(SkewJob::Adjugate), Some(x)) if is_accurate(x, 1e6) => times(
            &SkewMatrix::from_upper(&ring, n, |i, j| (x[(i, j)] - x[(j, i)]) * 0.5),
            pfaffian::parlett_reid(SkewMatrix::from_floats(a.clone())?)?,
        ),
        _ => rounded(a.clone(), job, options),
    }
}

/// Returns the exact result, rounded.
fn rounded<T: Float>(a: Matrix<T>, job: Job, options: &Options) -> Result<Vec<Value>> {
    let float = |z: Scaled<_>| if T::COMPLEX { Value::Complex(z) } else { Value::Real(z.parts()[0]) };
    exactly(a)?.run(job, options)?.iter().map(|value| value.to_complex().map(float)).collect()
}
