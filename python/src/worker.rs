//! Work without the GIL, which Ctrl-C can interrupt.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pfaff::{Budget, Setting};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Up to this many rows, handing a matrix to another thread would cost more than Ctrl-C could save.
pub(crate) const BRIEF: usize = 256;
/// The work after which such a matrix turns out to need long floats, and is handed over after all.
const BRIEF_WORK: u64 = 1_000_000;

/// Returns the error as text, with its cure in keyword arguments.
pub(crate) fn worded(error: &pfaff::Error) -> String {
    let keyword = |setting| match setting {
        Setting::Values => "`values`",
        Setting::Parameters => "`parameters`",
        Setting::Sizes => "`sizes`",
        Setting::Point => "`at`",
        Setting::Numeric => "`numeric=True`",
        Setting::MaxTerms => "`max_terms`",
        Setting::MaxWork => "the budget",
        Setting::Exact => "a conversion to `Fraction`",
        Setting::Modulus => "`modulus`",
        Setting::Relation => "relations",
        Setting::Digits => "`digits`",
        Setting::Unchecked => "`unchecked=True`",
        Setting::Factor => "`factor`",
        Setting::SkewTolerance => "`skew_tolerance`",
        Setting::Skew => "`skew`",
        Setting::Symmetric => "`symmetric`",
        Setting::General => "`general`",
        _ => "a keyword",
    };
    error.clone().worded(keyword).to_string()
}

/// Returns the Python exception for an error.
pub(crate) fn exception(py: Python<'_>, error: &pfaff::Error) -> PyErr {
    let made = py
        .import("pfaff._errors")
        .and_then(|errors| errors.call_method1("of_kind", (format!("{:?}", error.kind()), worded(error))));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

/// The pools that no call is using, with the process that made each. A forked child inherits them without their threads.
static IDLE: Mutex<Vec<(u32, &'static ThreadPool)>> = Mutex::new(Vec::new());

/// Returns a pool for one call alone, so that a long call does not hold up a short one.
fn pool() -> PyResult<&'static ThreadPool> {
    let idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner).pop_if(|(owner, _)| *owner == std::process::id());
    if let Some((_, pool)) = idle {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new().build();
    Ok(Box::leak(Box::new(pool.map_err(|cause| PyRuntimeError::new_err(cause.to_string()))?)))
}

fn release(pool: &'static ThreadPool) {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner).push((std::process::id(), pool));
}

/// Passes the warnings and the error on to Python.
fn reported<T>(py: Python<'_>, budget: &Budget, outcome: pfaff::Result<T>) -> PyResult<T> {
    for warning in budget.take_warnings() {
        py.import("pfaff._errors")?.call_method1("warn", (warning,))?;
    }
    outcome.map_err(|error| exception(py, &error))
}

type Outcome<T> = std::thread::Result<pfaff::Result<T>>;

/// Returns the task that runs a job and then frees its pool, and where its outcome arrives.
fn task<'a, T: Send + 'a>(
    pool: &'static ThreadPool,
    budget: Budget,
    job: impl FnOnce() -> pfaff::Result<T> + Send + 'a,
) -> (impl FnOnce() + Send + 'a, Receiver<Outcome<T>>) {
    let (sender, receiver) = channel();
    let task = move || {
        let outcome = catch_unwind(AssertUnwindSafe(|| budget.run(job)));
        release(pool);
        drop(sender.send(outcome));
    };
    (task, receiver)
}

/// Waits for the outcome, and looks for signals meanwhile.
fn awaited<T: Send>(py: Python<'_>, budget: &Budget, mut receiver: Receiver<Outcome<T>>) -> PyResult<T> {
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(Duration::from_millis(20))) {
            Ok(outcome) => return reported(py, budget, outcome.unwrap_or_else(|panic| resume_unwind(panic))),
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| budget.cancel())?,
            Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err("the worker thread ended")),
        }
    }
}

/// Runs the job on another thread. After an interrupt it winds down there on its own.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    max_terms: Option<usize>,
    job: impl FnOnce() -> pfaff::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (budget, pool) = (max_terms.map_or_else(Budget::default, Budget::with_max_terms), pool()?);
    let (task, receiver) = task(pool, budget.clone(), job);
    pool.spawn(task);
    awaited(py, &budget, receiver)
}

/// Returns whether a float kernel on `count` matrices of n rows is over before another thread could start on it.
pub(crate) fn is_brief(count: usize, n: usize) -> bool {
    n <= BRIEF && (count < 4 || count * (n + 8).pow(3) < 1 << 21)
}

/// Runs a job on borrowed data. A brief one stays on this thread, and uses no other.
pub(crate) fn run_borrowing<T: Send>(
    py: Python<'_>,
    is_brief: bool,
    job: impl Fn() -> pfaff::Result<T> + Send + Sync,
) -> PyResult<T> {
    if is_brief {
        let budget = Budget::default().max_work(BRIEF_WORK);
        let outcome = py.detach(|| budget.run(&job));
        if !outcome.as_ref().is_err_and(|error| error.kind() == pfaff::ErrorKind::Limit) {
            return reported(py, &budget, outcome);
        }
    }
    let (budget, pool) = (Budget::default(), pool()?);
    let (task, receiver) = task(pool, budget.clone(), job);
    pool.in_place_scope(|scope| {
        scope.spawn(|_| task());
        awaited(py, &budget, receiver)
    })
}

/// Runs a job on a matrix of n rows to its end, since an interrupt would leave its state half changed.
pub(crate) fn run_whole<T: Send>(
    py: Python<'_>,
    n: usize,
    job: impl FnOnce() -> pfaff::Result<T> + Send,
) -> PyResult<T> {
    let outcome = if n <= BRIEF {
        py.detach(job)
    } else {
        let pool = pool()?;
        let outcome = py.detach(|| pool.install(job));
        release(pool);
        outcome
    };
    outcome.map_err(|error| exception(py, &error))
}
