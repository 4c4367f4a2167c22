//! Generated and conjectured identities.

use pfaff::identities::{self, Conjecture, Guess, Identity};
use pfaff::{Expr, Format, Matrix, Result};
use pyo3::prelude::*;

use crate::tree::{Tree, rows};
use crate::worker;

type Rows = Vec<Vec<Tree>>;

/// The statement as text and as LaTeX, its sides in the entries if they are asked for, the counterexample, the
/// chance of error, and the values that were solved for.
type Verdict = (String, String, Option<[Rows; 2]>, Option<Vec<(String, Rows)>>, Option<f64>, Vec<(String, Tree)>);

fn verdict(identity: &Identity, expand: bool) -> Result<Verdict> {
    let named = |values: &[(String, Matrix<Expr>)]| values.iter().map(|(name, a)| (name.clone(), rows(a))).collect();
    let sides = expand.then(|| identity.expanded()).transpose()?.map(|sides| sides.each_ref().map(rows));
    Ok((
        identity.to_string(),
        identity.format(Format::Latex),
        sides,
        identity.counterexample().map(named),
        identity.chance_of_error(),
        identity.solution().iter().map(|(name, value)| (name.clone(), Tree(value.clone()))).collect(),
    ))
}

#[pyfunction]
pub(crate) fn identity(py: Python<'_>, name: String, sizes: Vec<usize>, expand: bool) -> PyResult<Verdict> {
    worker::run(py, None, move || verdict(&identities::generate(&name, &sizes)?, expand))
}

/// Each part is its kind, a name, and then two sizes or the formula of an entry. `n` may stand in those.
#[pyfunction]
#[pyo3(signature = (statement, parts, expand, n = None))]
pub(crate) fn conjecture(
    py: Python<'_>,
    statement: String,
    parts: Vec<(String, String, String, String)>,
    expand: bool,
    n: Option<(usize, usize)>,
) -> PyResult<Vec<(Option<usize>, Verdict)>> {
    let declare = |all: Conjecture, (kind, name, first, second): (String, String, String, String)| match kind.as_str() {
        "skew" => all.skew(&name, &*first),
        "symmetric" => all.symmetric(&name, &*first),
        "entry" => all.entry(&name, &first),
        "unknown" => all.solving_for(&name),
        _ => all.general(&name, &*first, &*second),
    };
    worker::run(py, None, move || {
        let conjecture = parts.into_iter().fold(Conjecture::new(&statement), declare);
        let Some((first, last)) = n else { return Ok(vec![(None, verdict(&conjecture.check()?, expand)?)]) };
        conjecture.check_sizes(first..=last)?.iter().map(|(n, x)| Ok((Some(*n), verdict(x, expand)?))).collect()
    })
}

/// Returns the formula as a tree and as text, the sizes that shaped it, and those at which it holds too.
#[pyfunction]
pub(crate) fn guess(
    py: Python<'_>,
    entry: String,
    first: usize,
    last: usize,
    is_skew: bool,
) -> PyResult<(Tree, String, Vec<usize>, Vec<usize>)> {
    worker::run(py, None, move || {
        let guess = if is_skew {
            Guess::of_pfaffians(&entry, first..=last)
        } else {
            Guess::of_determinants(&entry, first..=last)
        }?;
        Ok((Tree(guess.formula()), guess.to_string(), guess.fitted().into(), guess.confirmed().into()))
    })
}

#[pyfunction]
pub(crate) fn relations(py: Python<'_>, size: usize, degree: usize) -> PyResult<Vec<Tree>> {
    worker::run(py, None, move || Ok(identities::relations("A", size, degree)?.into_iter().map(Tree).collect()))
}

#[pyfunction]
pub(crate) fn identity_list() -> Vec<(&'static str, &'static str, &'static str)> {
    identities::list().collect()
}
