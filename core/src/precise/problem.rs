//! A job on exact entries, and its values in one run.

use bytemuck::Zeroable;

use super::STRETCH;
use super::arithmetic::{Run, SHAKE, noise};
use super::entry::Entry;
use super::number::{Number, Real, Wide};
use crate::matrix::job::{Job, PFAFFIAN, SkewJob};
use crate::matrix::sparse::{Sparse, SparseSkew, check_dense_size};
use crate::matrix::{balance, upper_pairs};
use crate::pfaffian::Symplectic;
use crate::pfaffian::faddeev::half_of;
use crate::pfaffian::kernel::dense::Elimination;
use crate::pfaffian::kernel::invert;
use crate::pfaffian::prime::Layout;
use crate::ring::{Field, Sign};
use crate::{Matrix, Result, charpoly, memory};

/// Up to so many rows, a job stays on its thread.
const THREADED: usize = 256;
/// If the scales of the rows span more bits, an entry that underflows in the balanced matrix may count in the result.
const MAX_SPREAD: i64 = 200;

/// A job with its matrix.
pub struct Problem {
    pub(super) job: Job,
    symplectic: Symplectic,
    pub(super) size: usize,
    /// The skew part of A for a skew job, and else [[0, A], [-Aᵀ, 0]].
    pub(super) skew: SparseSkew<Entry>,
    /// The powers of two that balance its rows.
    shifts: Vec<i64>,
    /// How a Pfaffian or a determinant is eliminated.
    pub(super) layout: Layout,
}

impl Problem {
    pub fn new(job: Job, symplectic: Symplectic, a: &Sparse<Entry>) -> Result<Self> {
        let skew = if job.is_skew() { a.skew_part()? } else { a.doubled(Entry::is_zero, Entry::negated) };
        if job == Job::Skew(SkewJob::Polynomial) {
            half_of(a.size)?;
        }
        let layout = match job {
            PFAFFIAN | Job::Determinant => Layout::new(&skew),
            _ => check_dense_size(a.size).map(|()| Layout::Dense)?,
        };
        let shifts = if job.is_polynomial() { vec![0; skew.size] } else { balance::of_entries(&skew, Entry::exponent) };
        Ok(Self { job, symplectic, size: a.size, skew, shifts, layout })
    }

    pub(super) fn is_large(&self) -> bool {
        self.size > THREADED
    }

    pub(super) fn is_real(&self) -> bool {
        self.skew.upper.iter().all(|(_, _, x)| x.is_real())
    }

    /// Returns whether numbers with the range of doubles may serve.
    pub(super) fn suits_pairs(&self) -> bool {
        let spread = self.shifts.iter().max().unwrap_or(&0) - self.shifts.iter().min().unwrap_or(&0);
        matches!(self.job, PFAFFIAN | Job::Determinant) || !self.job.is_polynomial() && spread <= MAX_SPREAD
    }

    /// Returns the exponents that scale row i and column j of A.
    fn shift(&self, i: usize, j: usize) -> i64 {
        if self.job.is_skew() { self.shifts[i] + self.shifts[j] } else { self.shifts[2 * i] + self.shifts[2 * j + 1] }
    }

    /// Returns A, given the values of the entries of `skew`.
    pub(super) fn square<E: Copy>(&self, values: &[E], zero: E, negated: impl Fn(&E) -> E) -> Matrix<E> {
        let mut a = Matrix::from_fn(self.size, self.size, |_, _| zero);
        for (&(i, j, _), x) in self.skew.upper.iter().zip(values) {
            if self.job.is_skew() {
                (a[(i, j)], a[(j, i)]) = (*x, negated(x));
            } else if i % 2 == 0 {
                a[(i / 2, j / 2)] = *x;
            } else {
                a[(j / 2, i / 2)] = negated(x);
            }
        }
        a
    }

    /// Returns pf(tJ + A) for a skew job, and else det(tI - A).
    pub(super) fn polynomial<F: Field>(&self, field: &F, a: &Matrix<F::Element>) -> Result<Vec<F::Element>> {
        if !self.job.is_skew() {
            return charpoly::hessenberg(field, a);
        }
        // pf(tJ + A)² = det(tI - JA), so the coefficients follow one by one, as those of a root do.
        let square = charpoly::hessenberg(field, &self.symplectic.times(field, a))?;
        let half = field.inverse(&field.integer(2))?;
        let mut root = vec![field.one()];
        for k in 1..=self.size / 2 {
            let known = field.dot((1..k).map(|i| (Sign::Plus, &root[i], &root[k - i])));
            root.push(field.mul(&field.sub(&square[k], &known), &half));
        }
        Ok(root.into_iter().map(|x| self.symplectic.pfaffian(self.size / 2).apply(field, x)).collect())
    }

    /// Returns an error unless the memory has room for two runs.
    pub(super) fn check_room<R: Real, const PARTS: usize>(&self) -> Result<()> {
        // Each run holds its entries and the square, or else the square and its inverse.
        let square = if let Layout::Dense = self.layout { self.skew.size * self.skew.size } else { 0 };
        memory::check_room(4 * size_of::<Wide<R, PARTS>>() * square.max(self.skew.upper.len()))
    }

    /// Returns the values in one run, or `None` if a pivot vanishes in it. A shaken run has those of the stretched matrix.
    pub(super) fn values<R: Real, const PARTS: usize>(
        &self,
        run: &Run<R, PARTS>,
        is_singular: bool,
    ) -> Result<Option<Vec<Wide<R, PARTS>>>> {
        let stretch = Number::of_float(STRETCH.into(), 0);
        let entry = |((i, j, x), k): (&(usize, usize, Entry), u64)| {
            let x = x.number(self.shifts[*i] + self.shifts[*j]);
            if run.is_shaken { run.shaken(stretch.times(&x), k) } else { x }
        };
        run.spend(8 * self.skew.upper.len());
        let entries = Vec::from_iter(self.skew.upper.iter().zip(0..).map(entry));
        let square = || self.square(&entries, Number::zeroed(), Number::negated);
        Ok(match self.job {
            PFAFFIAN | Job::Determinant => {
                let value = self.layout.pfaffian(run, (&self.skew, &entries), &mut Vec::new(), self.is_large());
                Some(vec![value.shifted(-self.shifts.iter().sum::<i64>())])
            }
            Job::Polynomial | Job::Skew(SkewJob::Polynomial) if R::IS_WIDE => {
                run.spend(self.size.pow(3));
                let coefficients = self.polynomial(run, &square())?;
                Some(coefficients.into_iter().map(|mantissa| Wide { mantissa, exponent: 0 }).collect())
            }
            Job::Polynomial | Job::Skew(SkewJob::Polynomial) => None,
            _ => self.by_inverse(run, square(), is_singular),
        })
    }

    fn by_inverse<R: Real, const PARTS: usize>(
        &self,
        run: &Run<R, PARTS>,
        mut a: Matrix<Number<R, PARTS>>,
        is_singular: bool,
    ) -> Option<Vec<Wide<R, PARTS>>> {
        let n = self.size;
        if is_singular {
            self.make_regular(run, &mut a);
        }
        let pfaffian =
            self.job.is_skew().then(|| Elimination::new(run, self.is_large()).pfaffian(&mut a.entries().to_vec(), n));
        let determinant = invert(run, a.entries_mut(), n, Number::one())?;
        let inverse = |i, j| Wide { mantissa: a[(i, j)], exponent: self.shift(j, i) };
        let factor = pfaffian.unwrap_or(determinant).shifted(-self.shifts.iter().sum::<i64>());
        let multiple = |x: Wide<R, PARTS>| Wide { mantissa: x.mantissa.times(&factor.mantissa), ..x };
        Some(match self.job {
            Job::TraceOfInverse => vec![(0..n).map(|i| inverse(i, i)).reduce(|sum, x| sum.plus(&x))?],
            Job::Inverse => Matrix::from_fn(n, n, inverse).into_row_major(),
            _ => Matrix::from_fn(n, n, |i, j| multiple(inverse(i, j)).shifted(factor.exponent)).into_row_major(),
        })
    }

    /// Moves all entries by half of the bits. The adjugate hardly changes, and is then a multiple of the inverse.
    fn make_regular<R: Real, const PARTS: usize>(&self, run: &Run<R, PARTS>, a: &mut Matrix<Number<R, PARTS>>) {
        let n = self.size;
        let exponent = -R::BITS / 2 + if run.is_shaken { SHAKE } else { 0 };
        for (x, k) in a.entries_mut().iter_mut().zip(0..) {
            *x = x.plus(&noise(!k, exponent));
        }
        if self.job.is_skew() {
            upper_pairs(n).for_each(|(i, j)| a[(j, i)] = a[(i, j)].negated());
            (0..n).for_each(|i| a[(i, i)] = Number::zeroed());
        }
    }
}
