//! The letter `I` in a conjecture. It is the identity matrix where one is needed, and is refused elsewhere.

use crate::expr::tree::Kind;
use crate::{Error, ErrorKind, Expr, Result};

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Scalar,
    /// A multiple of `I`.
    Unit,
    Matrix,
}

fn ambiguous() -> Error {
    Error::new(ErrorKind::Ambiguous, "`I` is ambiguous here: it may mean the identity matrix or the imaginary unit")
        .with_help("write Id for the identity, or sqrt(-1) for the imaginary unit")
}

/// Refuses an `I` that is not added to a matrix, equated to one, or a block of one.
pub(super) fn check(sides: [&Expr; 2], matrices: &[String]) -> Result<()> {
    match added(&[sort(sides[0], matrices)?, sort(sides[1], matrices)?])? {
        Sort::Unit => Err(ambiguous()),
        _ => Ok(()),
    }
}

fn added(terms: &[Sort]) -> Result<Sort> {
    match (terms.contains(&Sort::Scalar), terms.contains(&Sort::Unit)) {
        _ if terms.contains(&Sort::Matrix) => Ok(Sort::Matrix),
        (true, true) => Err(ambiguous()),
        (_, true) => Ok(Sort::Unit),
        (_, false) => Ok(Sort::Scalar),
    }
}

fn sort(e: &Expr, matrices: &[String]) -> Result<Sort> {
    let parts = e.kind().children().iter().map(|part| sort(part, matrices)).collect::<Result<Vec<_>>>()?;
    let others = Vec::from_iter(parts.iter().copied().filter(|&part| part != Sort::Scalar));
    match e.kind() {
        Kind::ImaginaryUnit => Ok(Sort::Unit),
        Kind::Symbol(name) if &**name == "Id" || matrices.iter().any(|matrix| **matrix == **name) => Ok(Sort::Matrix),
        Kind::Sum(_) => added(&parts),
        Kind::Product(_) if others == [Sort::Unit] => Ok(Sort::Unit),
        Kind::Unknown(f) if &*f.name == "block" => Ok(Sort::Matrix),
        _ if parts.contains(&Sort::Unit) => Err(ambiguous()),
        Kind::Unknown(f) if !matches!(&*f.name, "transpose" | "kron" | "adj" | "padj" | "inv") => Ok(Sort::Scalar),
        _ => Ok(others.first().copied().unwrap_or(Sort::Scalar)),
    }
}
