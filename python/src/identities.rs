//! Generated and conjectured identities.

use pfaff::identities::{self, Conjecture, Identity};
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

#[pyfunction]
pub(crate) fn conjecture(
    py: Python<'_>,
    statement: String,
    matrices: Vec<(String, String, usize, usize)>,
    expand: bool,
) -> PyResult<Verdict> {
    let declare = |all: Conjecture, (kind, name, rows, columns): (String, String, usize, usize)| match kind.as_str() {
        "skew" => all.skew(&name, rows),
        "symmetric" => all.symmetric(&name, rows),
        "unknown" => all.solving_for(&name),
        _ => all.general(&name, rows, columns),
    };
    worker::run(py, None, move || {
        verdict(&matrices.into_iter().fold(Conjecture::new(&statement), declare).check()?, expand)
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
