//! Limits, cancellation and progress for long work.
//!
//! Ring operations return plain values, so work that must stop unwinds to the nearest [`guard`], which turns the
//! reason into an `Err`. No panic hook runs on the way.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use crate::error::{Error, ErrorKind, Result};

/// The deepest nesting of brackets, functions and powers, abbreviations included.
pub(crate) const MAX_DEPTH: usize = 256;
/// The largest exponent, and the highest index of a root.
pub(crate) const MAX_EXPONENT: i64 = 10_000;
/// The most bits in a number that is written out or raised to a power.
pub(crate) const MAX_BITS: u64 = 1 << 20;
/// The most coordinates of a chart, and the highest rank of a bundle.
pub(crate) const MAX_DIMENSION: usize = 32;
/// The most rows of a matrix that is stored whole.
pub(crate) const MAX_DENSE: usize = 20_000;
/// The most rows of a sparse matrix.
pub(crate) const MAX_SPARSE: usize = 10_000_000;

/// A term limit, a cancel switch and a progress report for the work done inside [`Budget::run`].
///
/// Clones share the switch and the report, so another thread can watch or cancel the work.
/// Stopping needs `panic = "unwind"`, which is Rust's default.
///
/// ```
/// use pfaff::{Budget, ErrorKind, Expr};
///
/// let large: Expr = "(a + b + c + d)^40 + 1".parse()?;
/// let refused = Budget::with_max_terms(1000).run(|| large.simplify());
/// assert_eq!(refused.unwrap_err().kind(), ErrorKind::Limit);
/// # Ok::<(), pfaff::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Budget(Arc<State>);

#[derive(Debug, Default)]
struct State {
    max_terms: usize,
    cancelled: AtomicBool,
    stage: Mutex<&'static str>,
    steps: AtomicUsize,
    /// For an attempt: the budget around it, and the checkpoints that it may still pass.
    attempt: Option<(Budget, AtomicIsize)>,
}

impl State {
    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed) || self.attempt.as_ref().is_some_and(|(outer, _)| outer.0.is_cancelled())
    }
}

thread_local! {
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

    /// Returns the result of `job`, or the reason why this budget stopped it.
    pub fn run<T>(&self, job: impl FnOnce() -> Result<T>) -> Result<T> {
        let _scope = Scope::enter(Some(self.clone()));
        catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(|payload| match payload.downcast::<Error>() {
            Ok(error) => Err(*error),
            Err(other) => resume_unwind(other),
        })
    }

    /// Makes the work under this budget stop soon with [`ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Returns a few words on what is being computed and how far it has come, for people to read.
    pub fn progress(&self) -> String {
        let stage = *self.0.stage.lock().unwrap_or_else(PoisonError::into_inner);
        match (stage, self.0.steps.load(Relaxed)) {
            ("", _) => "working".into(),
            (_, 0) => stage.into(),
            (_, steps) => format!("{stage}, step {steps}"),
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
pub(crate) fn guard<T>(job: impl FnOnce() -> Result<T>) -> Result<T> {
    CURRENT.with_borrow(Clone::clone).unwrap_or_default().run(job)
}

/// Abandons the work. A bare ring operation outside any guard has nobody to report to, and panics as integers do.
pub(crate) fn stop(error: Error) -> ! {
    match with_state(|_| ()) {
        Some(()) => resume_unwind(Box::new(error)),
        None => panic!("{error}"),
    }
}

/// Returns the value, or abandons the work with the error.
pub(crate) fn or_stop<T>(result: Result<T>) -> T {
    result.unwrap_or_else(|error| stop(error))
}

/// Runs a job that takes time in proportion to its input, and that no budget may stop.
pub(crate) fn unlimited<T>(job: impl FnOnce() -> Result<T>) -> Result<T> {
    Budget::with_max_terms(usize::MAX).run(job)
}

/// Stops here if the work was cancelled.
pub(crate) fn checkpoint() {
    let is_spent = |state: &State| state.attempt.as_ref().is_some_and(|(_, left)| left.fetch_sub(1, Relaxed) <= 0);
    match with_state(|state| (state.is_cancelled(), is_spent(state))) {
        Some((true, _)) => stop(Error::new(ErrorKind::Cancelled, "interrupted")),
        Some((_, true)) => stop(Error::limit("the attempt takes too long")),
        _ => {}
    }
}

/// Runs a job that has a fallback under tight limits. Work is counted in checkpoints, so the outcome is the same on every machine.
pub(crate) fn attempt<T>(checkpoints: isize, max_terms: usize, job: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer = CURRENT.with_borrow(Clone::clone).unwrap_or_default();
    Budget(Arc::new(State { max_terms, attempt: Some((outer, checkpoints.into())), ..State::default() })).run(job)
}

/// Counts one step of the current stage.
pub(crate) fn step() {
    with_state(|state| state.steps.fetch_add(1, Relaxed));
    checkpoint();
}

/// Names the stage that begins now.
pub(crate) fn stage(name: &'static str) {
    with_state(|state| {
        *state.stage.lock().unwrap_or_else(PoisonError::into_inner) = name;
        state.steps.store(0, Relaxed);
    });
}

pub(crate) fn max_terms() -> usize {
    with_state(|state| state.max_terms).unwrap_or(usize::MAX)
}

/// Stops if `count` terms are more than the budget allows, or if the work was cancelled.
pub(crate) fn check_terms(count: usize) {
    checkpoint();
    let limit = max_terms();
    if count > limit {
        let error = Error::limit(format!("the computation outgrows the limit of {limit} terms"));
        stop(error.with_help("give parameters values, or raise the limit with --max-terms"));
    }
}

/// Returns `job` of each item in order, computed on all threads if `parallel`, under the caller's budget.
pub(crate) fn map<A: Sync, B: Send>(parallel: bool, items: &[A], job: impl Fn(&A) -> B + Sync) -> Vec<B> {
    if !parallel || items.len() < 2 {
        return items.iter().map(job).collect();
    }
    let budget = CURRENT.with_borrow(Clone::clone);
    let scoped = |item| {
        let _scope = Scope::enter(budget.clone());
        job(item)
    };
    items.par_iter().map(scoped).collect()
}
