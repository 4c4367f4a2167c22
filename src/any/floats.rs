//! Matrices of real and complex floats: in doubles, else in longer floats, and at last exactly.

use super::generic::{self, Job, PFAFFIAN};
use super::written::Written;
use super::{AnyMatrix, Options, Storage, Value, digits};
use crate::matrix::condition::{Estimated, distance, is_right};
use crate::matrix::sparse::Sparse;
use crate::matrix::tolerance::{check_finite, is_exactly_skew, make_skew, not_finite};
use crate::matrix::{balance, copy};
use crate::pfaffian::{Algorithm, householder, parlett_reid};
use crate::precise::{self, Entry, Problem, doubles};
use crate::ring::{Float, Ring, Scaled, ScaledFloats};
use crate::{Error, ErrorKind, Matrix, Result, Setting, budget, memory};

/// Up to this size, floats that are all whole numbers get the exact result, rounded. That takes milliseconds.
const WHOLE: usize = 40;
/// The bytes that an entry of a result takes on its way out: as a float, a value, an expression and a text.
const BYTES_OF_A_RESULT: usize = 240;

impl<T: Float> Storage<T> {
    /// Returns the sparse matrix of the entries, of which those at one position are added.
    pub(crate) fn sparse(size: usize, entries: Vec<(usize, usize, T)>) -> Result<Self> {
        let a = Sparse::summed(size, entries, |&a, &b| a + b)?;
        match a.entries.iter().find(|entry| !entry.2.finite()) {
            Some(&(i, j, x)) => Err(not_finite(i, j, x)),
            None => Ok(Self::Sparse(a)),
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

    /// Returns the values that its floats store.
    pub(super) fn stored(&self) -> Result<Sparse<Entry>> {
        match self {
            Self::Dense(a) => check_finite(a).and_then(|()| precise::stored(a)),
            Self::Sparse(a) => Ok(a.stored()),
        }
    }

    fn any(&self, test: impl Fn(T) -> bool) -> bool {
        match self {
            Self::Dense(a) => a.entries().iter().any(|&x| test(x)),
            Self::Sparse(a) => a.entries.iter().any(|entry| test(entry.2)),
        }
    }
}

/// Returns whether the algorithm is one of those that run in floats of any length.
pub(super) fn has_any_precision(job: Job, algorithm: Algorithm) -> bool {
    matches!((job, algorithm), (_, Algorithm::Auto) | (PFAFFIAN, Algorithm::ParlettReid))
}

/// A job on floats.
pub(super) struct Task<'a, T> {
    job: Job,
    options: &'a Options,
    tolerance: f64,
    /// The doubles. They are finite, and if they are dense also skew where the job needs that.
    a: Storage<T>,
    /// The entries, if the doubles are only their roundings.
    written: Option<Written>,
    /// Whether the doubles may be further from the entries than their last place.
    is_rough: bool,
}

impl<'a, T: Float> Task<'a, T> {
    pub(super) fn new(
        a: Storage<T>,
        written: Option<Written>,
        job: Job,
        options: &'a Options,
        tolerance: f64,
    ) -> Result<Self> {
        let is_subnormal = |x: T| x.complex().re.is_subnormal() || x.complex().im.is_subnormal();
        // Under a wide tolerance, and in a row of noise, the skew part may be what is left of a cancellation.
        let is_rough = written.is_some() && (job.is_skew() && tolerance > 0.5 || a.any(is_subnormal));
        let mut task = Self { job, options, tolerance, a, written, is_rough };
        let (n, is_number) = (task.a.size(), matches!(job, PFAFFIAN | Job::Determinant));
        if !(is_number && n > WHOLE && has_any_precision(job, options.algorithm)) {
            task.a = Storage::Dense(task.a.into_dense()?);
        }
        if !is_number {
            memory::check_room(n * n * if job.is_square() { BYTES_OF_A_RESULT } else { 4 * size_of::<T>() })?;
        }
        match &mut task.a {
            Storage::Dense(a) if !job.is_skew() => check_finite(a)?,
            Storage::Dense(a) if !is_exactly_skew(a.entries(), n) => {
                if task.written.is_none() && !options.unchecked {
                    let noisy = copy(a);
                    task.written = Some(Written::new(move || precise::stored(&noisy)));
                }
                let n = a.square_size()?;
                task.is_rough |= make_skew(a.entries_mut(), n, tolerance)?;
            }
            _ => {}
        }
        Ok(task)
    }

    pub(super) fn run(mut self) -> Result<Vec<Value>> {
        if let Some(count) = self.options.digits {
            if let (Storage::Sparse(a), true) = (&self.a, self.job.is_skew()) {
                a.to_float_skew(self.tolerance)?;
            }
            return digits::of_entries(&self.entries()?, self.job, self.options, count);
        }
        let values = if has_any_precision(self.job, self.options.algorithm) { self.stable()? } else { self.by_name()? };
        Ok(values.into_iter().map(Value::of_float).collect())
    }

    fn entries(&self) -> Result<Sparse<Entry>> {
        self.written.as_ref().map_or_else(|| self.a.stored(), Written::entries)
    }

    fn stable(&mut self) -> Result<Vec<Scaled<T>>> {
        let is_whole = |x: T| [x.complex().re.fract(), x.complex().im] == [0.0; 2] && x.size() < 1e15;
        let is_checked = !self.options.unchecked;
        if is_checked
            && self.options.algorithm == Algorithm::Auto
            && self.a.size() <= WHOLE
            && !self.a.any(|x| !is_whole(x))
        {
            return self.exactly(Algorithm::Auto);
        }
        let first = match &mut self.a {
            Storage::Sparse(a) if self.job.is_skew() => {
                let (part, has_noisy_row) = a.to_float_skew(self.tolerance)?;
                self.is_rough |= has_noisy_row;
                Some(parlett_reid::sparse(part).estimated(a.size))
            }
            Storage::Sparse(a) => Some(doubles::sparse_determinant(a)),
            Storage::Dense(a) if is_checked => doubles::first(self.job, a)?,
            Storage::Dense(a) => match doubles::unchecked(self.job, a)? {
                Some(values) => return Ok(values),
                None => None,
            },
        };
        match first {
            Some(first) if !is_checked || first.is_right() && !self.is_rough => Ok(first.values),
            _ if self.is_rough => self.precisely(None),
            first => self.precisely(first),
        }
    }

    fn precisely(&self, first: Option<Estimated<T>>) -> Result<Vec<Scaled<T>>> {
        within_budget(|| {
            match Problem::new(self.job, self.options.symplectic, &self.entries()?)?.in_doubles(first)? {
                Some(values) => Ok(values),
                None => self.exactly(Algorithm::Auto),
            }
        })
    }

    /// Returns the exact result, rounded.
    fn exactly(&self, algorithm: Algorithm) -> Result<Vec<Scaled<T>>> {
        let options = self.options.clone().algorithm(algorithm);
        let values = AnyMatrix::of_entries(self.entries()?, self.job)?.run_exactly(self.job, &options)?;
        values.iter().map(|value| Ok(value.to_complex()?.narrowed())).collect()
    }

    /// Runs an algorithm that has no estimate of its own. If it has lost its digits in doubles, it runs exactly.
    fn by_name(&mut self) -> Result<Vec<Scaled<T>>> {
        let algorithm = self.options.algorithm;
        let found = match self.in_doubles(algorithm) {
            Err(error) if error.kind() == ErrorKind::Singular && !self.options.unchecked => None,
            values if self.options.unchecked => return values,
            values => Some(values?),
        };
        // The elimination uses the doubles up.
        let kept = self.a.clone();
        let right = self.stable()?;
        self.a = kept;
        match found.and_then(|found| agreeing(self.job, found, &right)) {
            Some(values) => Ok(values),
            None if algorithm == Algorithm::Householder => Err(householder::too_few_digits()),
            None => within_budget(|| self.exactly(algorithm)),
        }
    }

    fn in_doubles(&self, algorithm: Algorithm) -> Result<Vec<Scaled<T>>> {
        let (job, ring) = (self.job, ScaledFloats::<T>::new());
        let a = self.a.clone().into_dense()?;
        let wide = || a.map(|&x| Scaled::from(x));
        match (job, algorithm) {
            (PFAFFIAN, Algorithm::Householder) => Ok(vec![householder::unchecked(a)]),
            (PFAFFIAN, Algorithm::Aitken) => Ok(vec![parlett_reid::fully_pivoted(a)]),
            _ if generic::needs_field(job, algorithm) => generic::in_field(&ring, wide(), job, ToString::to_string),
            _ => generic::run(&ring, wide(), job, self.options, "floats", ToString::to_string)?.divided(&ring),
        }
    }
}

/// Returns the values if they agree with the right ones. Where those are zero, the noise is cleared.
fn agreeing<T: Float>(job: Job, values: Vec<Scaled<T>>, right: &[Scaled<T>]) -> Option<Vec<Scaled<T>>> {
    let ring = ScaledFloats::new();
    let largest = right.iter().filter(|x| !ring.is_zero(x)).map(Scaled::exponent).max().unwrap_or(0);
    let checked = |(x, right): (Scaled<T>, &Scaled<T>)| {
        let error = match job.is_square() {
            _ if ring.is_zero(right) => return Some(*right),
            true => balance::top(&[ring.sub(&x, right).shifted(-largest).value()]),
            false => distance(*right, x),
        };
        is_right(error).then_some(x)
    };
    values.into_iter().zip(right).map(checked).collect()
}

/// Runs the work beyond doubles, and names the cures that serve if it outgrows the budget.
fn within_budget<V>(job: impl FnOnce() -> Result<V>) -> Result<V> {
    budget::guard(job).map_err(|error| match error.settings().contains(&Setting::MaxWork) {
        true => Error::limit(format!("doubles do not settle the digits of this result, and {}", error.message()))
            .with_cure(
                "raise §; or § takes what doubles give, which may be wrong",
                &[Setting::MaxWork, Setting::Unchecked],
            ),
        false => error,
    })
}
