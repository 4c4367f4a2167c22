//! The error of a result in doubles, at a cost of O(n²).
//!
//! An elimination is exact for some A + E. The entries of E are about ε g √s, where g is the largest entry on the way and
//! s the number of steps that change one. They change log Pf by tr(A⁻¹ E)/2. Pivots do not show the size of A⁻¹. So A is
//! bordered with random columns: the elimination leaves xᵀA⁻¹y in their corners, whose mean square is that of the
//! Frobenius norm of A⁻¹.

use super::Matrix;
use super::job::Job;
use crate::ring::word::scramble;
use crate::ring::{Float, Scaled};
use crate::{Error, Result, Setting};

/// The columns of the border. With four, the corners are below a share s of their usual size with a chance of about s³.
pub(crate) const PROBES: usize = 4;
/// The pairs of those columns.
pub(crate) const CORNERS: [(usize, usize); 6] = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)];

/// Returns whether an estimated error leaves the 6 digits that are promised, with one to spare.
pub fn is_right(error: f64) -> bool {
    error <= 1e-7
}

/// Returns the entries of a row in the border. They have the mean 0 and the variance 1, and digits to the last place.
#[inline(always)]
pub(crate) fn probes<T: Float>(row: usize) -> [T; PROBES] {
    const UNIT: f64 = 1.732_050_807_568_877_2 / 32768.0;
    let bits = scramble(row as u64);
    [0, 16, 32, 48].map(|shift| T::from((f64::from((bits >> shift) as i16) + 0.5) * UNIT))
}

/// Returns the relative error of a Pfaffian or determinant, from samples of the size of the inverse.
pub(crate) fn error_of_pivots<T: Float>(steps: usize, largest: f64, samples: &[T]) -> f64 {
    let squares: f64 = samples.iter().map(|&x| (x * largest).complex().norm_sqr()).sum();
    f64::EPSILON * (steps as f64 * squares).sqrt()
}

/// The values of a job in doubles.
pub struct Estimated<T> {
    pub values: Vec<Scaled<T>>,
    /// The relative error of each coefficient of a polynomial, or else one for the whole result. It may be NaN.
    pub(crate) errors: Vec<f64>,
}

impl<T: Float> Estimated<T> {
    pub(crate) fn new(value: Scaled<T>, error: f64) -> Self {
        Self { values: vec![value], errors: vec![error] }
    }

    pub(crate) fn of_matrix(x: Matrix<Scaled<T>>, error: f64) -> Self {
        Self { values: x.into_row_major(), errors: vec![error] }
    }

    pub fn is_right(&self) -> bool {
        self.errors.iter().copied().all(is_right)
    }
}

/// A product of pivots, with what they have left in the corners of the border.
#[derive(Clone, Copy)]
pub struct Pivots<T> {
    pub(crate) product: Scaled<T>,
    pub(crate) corners: [T; CORNERS.len()],
    /// The largest entry in their rows.
    pub(crate) largest: f64,
    /// The most rows that have changed one entry. In a sparse matrix that is far from all.
    pub(crate) steps: usize,
}

impl<T: Float> From<Scaled<T>> for Pivots<T> {
    fn from(product: Scaled<T>) -> Self {
        Self { product, corners: [T::ZERO; CORNERS.len()], largest: 0.0, steps: 0 }
    }
}

impl<T: Float> FromIterator<T> for Pivots<T> {
    fn from_iter<I: IntoIterator<Item = T>>(pivots: I) -> Self {
        let (mut product, mut plain) = (Scaled::from(T::from(1.0)), T::from(1.0));
        for pivot in pivots {
            match plain * pivot {
                next if (1e-250..1e250).contains(&next.size()) => plain = next,
                _ => (product, plain) = (product * plain.into() * pivot.into(), 1.0.into()),
            }
        }
        (product * plain.into()).into()
    }
}

impl<T: Float> Pivots<T> {
    pub(crate) fn zero() -> Self {
        Scaled::from(T::ZERO).into()
    }

    pub(crate) fn times(self, other: Self) -> Self {
        Self {
            product: self.product * other.product,
            corners: std::array::from_fn(|k| self.corners[k] + other.corners[k]),
            largest: self.largest.max(other.largest),
            steps: self.steps.max(other.steps),
        }
    }

    pub(crate) fn shifted(self, exponent: i64) -> Self {
        Self { product: self.product.shifted(exponent), ..self }
    }

    /// Returns the relative error of the Pfaffian of n rows. A zero may be due to rounding, unless n is odd.
    pub(crate) fn error(&self, n: usize) -> f64 {
        if n % 2 == 1 {
            0.0
        } else if self.product.mantissa() == T::ZERO || !self.product.mantissa().finite() {
            f64::INFINITY
        } else {
            error_of_pivots(self.steps.min(n), self.largest, &self.corners)
        }
    }

    pub fn estimated(&self, n: usize) -> Estimated<T> {
        Estimated::new(self.product, self.error(n))
    }
}

/// Returns the distance of b from a, relative to a.
pub fn distance<T: Float>(a: Scaled<T>, b: Scaled<T>) -> f64 {
    (b.shifted(-a.exponent()).value() - a.mantissa()).size() / a.mantissa().size()
}

/// Returns the values of a job as plain floats, or an error if that would lose their digits.
pub(crate) fn plain<T: Float>(job: Job, values: &[Scaled<T>]) -> Result<Vec<T>> {
    let mut exponents = values.iter().filter(|x| x.mantissa() != T::ZERO).map(Scaled::exponent);
    // The least doubles have too few digits.
    let fits = |exponent: i64| (-1040..=1024).contains(&exponent);
    if if job.is_square() { exponents.max().is_none_or(fits) } else { exponents.all(fits) } {
        return Ok(values.iter().map(Scaled::value).collect());
    }
    Err(Error::limit(format!("the {} is beyond the range of floats", job.name()))
        .with_cure("§ gives a result of any size", &[Setting::Digits]))
}
