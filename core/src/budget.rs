//! Limits, cancellation and progress for long work.
//!
//! Ring operations return plain values, so work that must stop unwinds to the nearest [`guard`], which turns the
//! reason into an `Err`. No panic hook runs on the way.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;

use crate::error::{Error, ErrorKind, Result, Setting};

/// The deepest nesting of brackets, functions and powers, abbreviations included.
pub const MAX_DEPTH: usize = 256;
/// The largest exponent, and the highest index of a root.
pub const MAX_EXPONENT: i64 = 10_000;
/// The most bits in a number that is written out or raised to a power.
pub const MAX_BITS: u64 = 1 << 20;
/// The most coordinates of a chart, and the highest rank of a bundle.
pub const MAX_DIMENSION: usize = 32;
/// The most rows of a matrix that is stored whole.
pub const MAX_DENSE: usize = 20_000;
/// The most rows of a sparse matrix.
pub const MAX_SPARSE: usize = 10_000_000;
/// Above so many rows, one pass over a matrix is worth threads.
pub(crate) const THREADED_ROWS: usize = 600;

/// About a second of work. All work has one unit, the product of two terms.
pub const SECOND: usize = 100_000_000;
/// The work of an attempt that nobody waits for.
pub const BRIEF: usize = SECOND / 25;
/// An allowance that only the budget round it limits.
pub const ANY: usize = usize::MAX >> 2;
/// The work that a checkpoint counts for.
const CHECKPOINT: usize = 20;

/// Limits, a cancel switch and a progress report for the work done inside [`Budget::run`].
///
/// Clones share the switch and the report, so another thread can watch or cancel the work.
/// Stopping needs `panic = "unwind"`, which is Rust's default.
///
/// ```
/// use pfaff_core::{Budget, ErrorKind, SkewMatrix, ring::Integers};
///
/// let large = SkewMatrix::from_upper(&Integers, 200, |i, j| (i * j % 17).into());
/// let refused = Budget::default().max_work(1000).run(|| large.pfaffian());
/// assert_eq!(refused.unwrap_err().kind(), ErrorKind::Limit);
/// # Ok::<(), pfaff_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Budget(Arc<State>);

#[derive(Debug, Default)]
struct State {
    max_terms: usize,
    /// The limit on all work, and how much of it is left.
    work: Option<(u64, AtomicIsize)>,
    is_serial: bool,
    cancelled: AtomicBool,
    stage: Mutex<&'static str>,
    steps: AtomicUsize,
    /// The bits of the error that a numeric integral has reached, or 0.
    error: AtomicU64,
    warnings: Mutex<Vec<String>>,
    /// For an attempt: the budget around it, and the work that it may still do.
    attempt: Option<(Budget, AtomicIsize)>,
}

impl State {
    /// Returns this state and those around it, from the inside out.
    fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |state| state.attempt.as_ref().map(|(outer, _)| &*outer.0))
    }

    fn outermost(&self) -> &Self {
        self.chain().last().unwrap_or(self)
    }
}

thread_local! {
    static LAST_LOOK: Cell<usize> = const { Cell::new(0) };
    static CURRENT: RefCell<Option<Budget>> = const { RefCell::new(None) };
}

impl Default for Budget {
    fn default() -> Self {
        Self::with_max_terms(Self::DEFAULT_MAX_TERMS)
    }
}

impl Budget {
    /// The most terms that one polynomial may have, unless a budget says otherwise.
    pub const DEFAULT_MAX_TERMS: usize = 5_000_000;

    /// Returns a budget that allows polynomials of up to `max_terms` terms.
    pub fn with_max_terms(max_terms: usize) -> Self {
        Self(Arc::new(State { max_terms, ..State::default() }))
    }

    /// The limit on work that the command has: about two minutes.
    pub const COMMAND_MAX_WORK: u64 = 10_000_000_000;

    /// Returns a new budget that also limits the total work, counted in products of two terms.
    ///
    /// Work is counted, not timed. A formula is written out if that takes no more than a fortieth of the limit.
    #[must_use]
    pub fn max_work(self, max_work: u64) -> Self {
        let work = Some((max_work, AtomicIsize::new(max_work.min(isize::MAX as u64 / 2) as isize)));
        Self(Arc::new(State { max_terms: self.0.max_terms, is_serial: self.0.is_serial, work, ..State::default() }))
    }

    /// Returns a new budget under which all work stays on the thread that calls [`run`](Self::run).
    ///
    /// Otherwise large jobs use the threads of rayon's current pool.
    #[must_use]
    pub fn on_one_thread(self) -> Self {
        let serial = Self(Arc::new(State { max_terms: self.0.max_terms, is_serial: true, ..State::default() }));
        match self.0.work {
            Some((limit, _)) => serial.max_work(limit),
            None => serial,
        }
    }

    /// Returns the result of `job`, or the reason why this budget stopped it.
    pub fn run<T>(&self, job: impl FnOnce() -> Result<T>) -> Result<T> {
        let (mut job, mut outcome) = (Some(job), None);
        self.catch(&mut || outcome = job.take().map(|job| job()))?;
        outcome.expect("a job that was not stopped has run")
    }

    /// Returns the budget of an attempt, whose work also counts against the current budget.
    fn within_current(work: usize, max_terms: usize) -> Self {
        let outer = CURRENT.with_borrow(Clone::clone).unwrap_or_default();
        let max_terms = outer.0.max_terms.min(max_terms);
        Self(Arc::new(State { max_terms, attempt: Some((outer, (work as isize).into())), ..State::default() }))
    }

    /// It is not generic, so that the unwinding is compiled once.
    fn catch(&self, job: &mut dyn FnMut()) -> Result<()> {
        let _scope = Scope::enter(Some(self.clone()));
        catch_unwind(AssertUnwindSafe(job)).map_err(|payload| match payload.downcast::<Error>() {
            Ok(error) => *error,
            Err(other) => resume_unwind(other),
        })
    }

    /// Makes the work under this budget stop soon with [`ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Returns the doubts about the input that the work has met since the last call, for people to read.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.0.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Returns a few words on what is being computed and how far it has come, for people to read.
    pub fn progress(&self) -> String {
        let stage = *self.0.stage.lock().unwrap_or_else(PoisonError::into_inner);
        match (stage, self.0.steps.load(Relaxed), f64::from_bits(self.0.error.load(Relaxed))) {
            ("", ..) => "working".into(),
            (_, _, error) if error > 0.0 => format!("{stage}, error {error:.0e}"),
            (_, 0, _) => stage.into(),
            (_, steps, _) => format!("{stage}, step {steps}"),
        }
    }
}

/// Holds a budget as the thread's current one until dropped.
struct Scope(Option<Budget>);

impl Scope {
    fn enter(budget: Option<Budget>) -> Self {
        Self(CURRENT.replace(budget))
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        CURRENT.set(self.0.take());
    }
}

fn with_state<T>(read: impl FnOnce(&State) -> T) -> Option<T> {
    CURRENT.with_borrow(|budget| budget.as_ref().map(|budget| read(&budget.0)))
}

/// Runs `job` under the current budget, or the default one.
pub fn guard<T>(job: impl FnOnce() -> Result<T>) -> Result<T> {
    CURRENT.with_borrow(Clone::clone).unwrap_or_default().run(job)
}

/// Abandons the work. A bare ring operation outside any guard has nobody to report to, and panics as integers do.
pub fn stop(error: Error) -> ! {
    match with_state(|_| ()) {
        Some(()) => resume_unwind(Box::new(error)),
        None => panic!("{error}"),
    }
}

/// Returns the value, or abandons the work with the error.
pub fn or_stop<T>(result: Result<T>) -> T {
    result.unwrap_or_else(|error| stop(error))
}

/// Runs a job that takes time in proportion to its input, and that no budget may stop.
pub fn unlimited<T>(job: impl FnOnce() -> Result<T>) -> Result<T> {
    Budget::with_max_terms(usize::MAX).run(job)
}

/// Stops here if the work was cancelled.
pub fn checkpoint() {
    spend(CHECKPOINT);
}

/// Counts work against the attempts that are under way, and stops if one has no more, or if the work was cancelled.
pub fn spend(work: usize) {
    let work = work.min(isize::MAX as usize >> 16) as isize;
    let is_spent = |left: &AtomicIsize| left.fetch_sub(work, Relaxed) <= work;
    let reason = |state: &State| {
        let spent =
            state.chain().filter(|state| state.attempt.as_ref().is_some_and(|(_, left)| is_spent(left))).count();
        match state.outermost() {
            outer if outer.cancelled.load(Relaxed) => Some(Error::new(ErrorKind::Cancelled, "interrupted")),
            State { work: Some((limit, left)), .. } if is_spent(left) => {
                Some(Error::limit(format!("the work outgrows the budget of {limit:e} steps")).with_cure(
                    "try § for a point, § for an integral or § for parameters; or raise §",
                    &[Setting::Point, Setting::Numeric, Setting::Values, Setting::MaxWork],
                ))
            }
            _ => (spent > 0).then(|| Error::limit("the attempt takes too long")),
        }
    };
    if let Some(error) = with_state(reason).flatten() {
        stop(error);
    }
}

/// Returns the work that writing a result out may take, where there is a shorter form to fall back on.
pub fn for_writing_out() -> usize {
    let limit = with_state(|state| state.outermost().work.as_ref().map(|work| work.0)).flatten();
    (limit.unwrap_or(Budget::COMMAND_MAX_WORK) / 40).min(isize::MAX as u64 / 2) as usize
}

/// Runs a job that has a fallback, and returns `None` if it outgrows that much work or any other limit.
///
/// Work is counted, not timed, so the outcome is the same on every machine.
pub fn attempt<T>(work: usize, job: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
    attempt_in_terms(work, usize::MAX, job)
}

/// Like [`attempt`], with a lower limit on the terms of a polynomial too.
pub fn attempt_in_terms<T>(work: usize, max_terms: usize, job: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
    match Budget::within_current(work, max_terms).run(job) {
        Err(error) if error.kind() == ErrorKind::Limit => {
            // If the work ran out further out, a fallback here would be taken for all that this much work can give.
            spend(0);
            Ok(None)
        }
        result => result.map(Some),
    }
}

/// Returns the result of a job, and the work that it took.
pub fn counted<T>(job: impl FnOnce() -> Result<T>) -> Result<(T, usize)> {
    let meter = Budget::within_current(ANY, usize::MAX);
    let result = meter.run(job)?;
    let left = meter.0.attempt.as_ref().map_or(ANY, |(_, left)| left.load(Relaxed) as usize);
    Ok((result, ANY - left))
}

/// Returns the remembered value, or computes it. A failure, such as a cancellation, is not remembered.
pub fn once<T>(memory: &OnceLock<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    match memory.get() {
        Some(known) => Ok(known),
        None => compute().map(|value| memory.get_or_init(|| value)),
    }
}

/// Counts one step of the current stage.
pub fn step() {
    with_state(|state| state.outermost().steps.fetch_add(1, Relaxed));
    checkpoint();
}

/// Shows the error that the current stage has reached.
pub fn report(error: f64) {
    with_state(|state| state.outermost().error.store(error.to_bits(), Relaxed));
    checkpoint();
}

/// Leaves a warning, unless there are several already.
pub fn warn(warning: String) {
    with_state(|state| {
        let mut warnings = state.outermost().warnings.lock().unwrap_or_else(PoisonError::into_inner);
        if warnings.len() < 3 && !warnings.contains(&warning) {
            warnings.push(warning);
        }
    });
}

/// Names the stage that begins now.
pub fn stage(name: &'static str) {
    with_state(|state| {
        let state = state.outermost();
        *state.stage.lock().unwrap_or_else(PoisonError::into_inner) = name;
        state.steps.store(0, Relaxed);
        state.error.store(0, Relaxed);
    });
}

/// Returns whether the work must stay on this thread.
pub(crate) fn is_serial() -> bool {
    with_state(|state| state.outermost().is_serial).unwrap_or(false)
}

pub(crate) fn max_terms() -> usize {
    with_state(|state| state.max_terms).unwrap_or(usize::MAX)
}

/// Stops if `count` terms are more than the budget allows, or if the work was cancelled.
pub fn check_terms(count: usize) {
    checkpoint();
    let limit = max_terms();
    if count > limit {
        let error = Error::limit(format!("the computation outgrows the limit of {limit} terms"));
        stop(error.with_cure("give parameters values, or raise the limit with §", &[Setting::MaxTerms]));
    }
    // Memory is looked at whenever a large count has moved by an eighth. A table may double at the next step.
    if count > 50_000 && count.abs_diff(LAST_LOOK.get()) > count / 8 {
        LAST_LOOK.set(count);
        if limit < usize::MAX && crate::memory::room().is_some_and(|room| room < 200 * count + (500 << 20)) {
            let error = Error::limit("the computation outgrows the limit on the memory of the process");
            stop(error.with_cure(
                "try § for a point, § for an integral or § for parameters",
                &[Setting::Point, Setting::Numeric, Setting::Values],
            ));
        }
    }
}

/// Returns `job` of each item in order, computed on all threads if `parallel`, under the caller's budget.
pub fn map<A: Sync, B: Send>(parallel: bool, items: &[A], job: impl Fn(&A) -> B + Sync) -> Vec<B> {
    map_indices(parallel, items.len(), &|k| job(&items[k]))
}

fn map_indices<B: Send>(parallel: bool, count: usize, job: &(dyn Fn(usize) -> B + Sync)) -> Vec<B> {
    if !parallel || count < 2 || is_serial() {
        return (0..count).map(job).collect();
    }
    let results: Vec<Mutex<Option<B>>> = (0..count).map(|_| Mutex::new(None)).collect();
    spread(count, &|k| {
        let result = job(k);
        *results[k].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
    });
    results.into_iter().filter_map(|result| result.into_inner().unwrap_or_else(PoisonError::into_inner)).collect()
}

/// Returns the results of two jobs, which run side by side if `parallel`, under the caller's budget.
pub fn join<A: Send, B: Send>(parallel: bool, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    if !parallel || is_serial() {
        return (a(), b());
    }
    let budget = CURRENT.with_borrow(Clone::clone);
    let within = || Scope::enter(budget.clone());
    rayon::join(
        || {
            let _scope = within();
            a()
        },
        || {
            let _scope = within();
            b()
        },
    )
}

/// Like [`map`] on the chunks of a slice, which the job may change. It also gets the number of its chunk.
pub fn map_chunks<A: Send, B: Send>(
    parallel: bool,
    items: &mut [A],
    length: usize,
    job: impl Fn(usize, &mut [A]) -> B + Sync,
) -> Vec<B> {
    let chunks = Vec::from_iter(items.chunks_mut(length.max(1)).map(Mutex::new).enumerate());
    map(parallel, &chunks, |(k, chunk)| job(*k, &mut chunk.lock().unwrap_or_else(PoisonError::into_inner)))
}

/// Runs the jobs on all threads. It is not generic, so that rayon's machinery is compiled once.
fn spread(count: usize, job: &(dyn Fn(usize) + Sync)) {
    let budget = CURRENT.with_borrow(Clone::clone);
    (0..count).into_par_iter().with_max_len(1).for_each(|k| {
        let _scope = Scope::enter(budget.clone());
        job(k);
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fallback_is_remembered_only_if_its_own_attempt_ran_out() {
        let remembered = |outer, inner| {
            let memory = OnceLock::new();
            let job = || {
                spend(100);
                Ok(())
            };
            guard(|| attempt(outer, || once(&memory, || attempt(inner, job)).copied())).unwrap();
            memory.into_inner()
        };
        assert_eq!(remembered(1000, 1000), Some(Some(())));
        assert_eq!(remembered(1000, 10), Some(None));
        assert_eq!(remembered(10, 1000), None);
    }
}
