//! The first attempt at each job: in doubles, with an estimate of the error.

use super::STRETCH;
use crate::matrix::condition::{Estimated, Pivots, distance, is_right, probes};
use crate::matrix::decompositions::Lu;
use crate::matrix::job::{Job, PFAFFIAN, SkewJob};
use crate::matrix::sparse::Sparse;
use crate::matrix::{balance, copy};
use crate::pfaffian::{inversion, parlett_reid};
use crate::ring::{Float, Floats, Scaled, ScaledFloats};
use crate::{Matrix, Result, budget, charpoly};

/// Up to this size, longer floats take about as long as the care that doubles need for a polynomial or a singular matrix.
const TINY: usize = 12;
/// Up to this size, a determinant is a Pfaffian, since a call of faer costs more than its work.
const SMALL: usize = 40;
/// Beyond this size, the two runs of a polynomial outlast the waking of a second thread.
const SIDE_BY_SIDE: usize = 100;
/// The second run of a polynomial moves each entry by this share of the largest, which is well above the rounding.
const MOVE: f64 = 32.0 * f64::EPSILON;
/// The difference of two runs is one sample of their error, and is below a share s of it with a chance of about s.
const MARGIN: f64 = 100.0;

/// Returns the values in doubles, or `None` where those do not serve.
///
/// The entries must be finite, and exactly skew for a skew job. They are as before afterwards, unless the result is right.
pub fn first<T: Float>(job: Job, a: &mut Matrix<T>) -> Result<Option<Estimated<T>>> {
    let n = a.rows();
    Ok(match job {
        PFAFFIAN => Some(parlett_reid::dense(a.entries_mut(), n).estimated(n)),
        Job::Determinant => Some(determinant(a)),
        Job::Inverse => inversion::estimated(a).map(|(x, error)| Estimated::of_matrix(x.map(|&x| x.into()), error)),
        Job::TraceOfInverse => inversion::estimated(a).map(|(x, error)| {
            let trace = x.trace(&Floats::new());
            Estimated::new(trace.into(), error * a.rows() as f64 * balance::top(x.entries()) / trace.size())
        }),
        Job::Adjugate | Job::Skew(SkewJob::Adjugate) => match regular_adjugate(a, job) {
            None if a.rows() > TINY => Some(adjugate_of_any_rank(a, job)),
            adjugate => adjugate,
        },
        Job::Polynomial if a.rows() > TINY && balance::is_balanced([balance::top(a.entries())].into_iter()) => {
            Some(polynomial(a))
        }
        Job::Polynomial | Job::Skew(SkewJob::Polynomial) => None,
    })
}

/// Returns the values in doubles at any accuracy, or `None` if a pivot is zero or there is no such way.
pub fn unchecked<T: Float>(job: Job, a: &mut Matrix<T>) -> Result<Option<Vec<Scaled<T>>>> {
    Ok(match job {
        Job::Adjugate | Job::Skew(SkewJob::Adjugate) => {
            Some(regular_adjugate(a, job).unwrap_or_else(|| adjugate_of_any_rank(a, job)).values)
        }
        Job::Polynomial if a.rows() > TINY && balance::is_even(a) => Some(charpoly::hessenberg::of_floats(copy(a))),
        Job::Polynomial => Some(charpoly::hessenberg(&ScaledFloats::new(), &a.map(|&x| x.into()))?),
        _ => first(job, a)?.map(|first| first.values),
    })
}

pub fn sparse_determinant<T: Float>(a: &Sparse<T>) -> Estimated<T> {
    parlett_reid::sparse(a.doubled(|x| *x == T::ZERO, |&x| -x)).estimated(2 * a.size)
}

fn determinant<T: Float>(a: &Matrix<T>) -> Estimated<T> {
    if a.rows() <= SMALL || parlett_reid::is_sparse(a.entries(), a.rows()) {
        return sparse_determinant(&Sparse::of_dense(a, |x| *x == T::ZERO));
    }
    Lu::new(a).map_or_else(|| Pivots::zero().estimated(0), |lu| lu.determinant())
}

/// Returns the adjugate or the Pfaff-adjugate as a multiple of the inverse, if that makes it right.
fn regular_adjugate<T: Float>(a: &Matrix<T>, job: Job) -> Option<Estimated<T>> {
    let (x, error) = inversion::estimated(a).filter(|(_, error)| is_right(*error))?;
    let factor = if job.is_skew() {
        parlett_reid::dense(copy(a).entries_mut(), a.rows()).estimated(a.rows())
    } else {
        determinant(a)
    };
    let error = error + factor.errors[0];
    is_right(error).then(|| Estimated::of_matrix(x.map(|&x| factor.values[0] * x.into()), error))
}

fn adjugate_of_any_rank<T: Float>(a: &Matrix<T>, job: Job) -> Estimated<T> {
    if job.is_skew() {
        let (x, error) = inversion::adjugate(copy(a));
        return Estimated::of_matrix(x, error);
    }
    let doubled = Sparse::of_dense(a, |x| *x == T::ZERO).doubled(|_| false, |&x| -x).to_dense(&Floats::new());
    let (x, error) = inversion::adjugate(doubled.into_matrix());
    Estimated::of_matrix(Matrix::from_fn(a.rows(), a.rows(), |i, j| x[(2 * i + 1, 2 * j)]), error)
}

/// Each coefficient has a condition of its own, so their errors come from a second run.
///
/// Reflections mix all entries, and so the second run moves the zeros and the small ones as far as the largest.
fn polynomial<T: Float>(a: &Matrix<T>) -> Estimated<T> {
    let step = MOVE * balance::top(a.entries());
    let mut moved = copy(a);
    for (k, x) in moved.entries_mut().iter_mut().enumerate() {
        *x = (*x + probes::<T>(k)[0] * step) * STRETCH;
    }
    let mut runs = budget::map(a.rows() > SIDE_BY_SIDE, &[a, &moved], |a| charpoly::hessenberg::of_floats(copy(a)));
    let values = runs.remove(0);
    let mut errors = Vec::with_capacity(values.len());
    let mut stretch = Scaled::from(T::from(1.0));
    for (&x, &y) in values.iter().zip(&runs[0]) {
        errors.push(distance(x * stretch, y) * MARGIN);
        stretch = stretch * T::from(STRETCH).into();
    }
    Estimated { values, errors }
}
