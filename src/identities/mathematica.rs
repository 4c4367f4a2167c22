//! An identity in Mathematica's own operations, where `*` and `^` would act on each entry.

use crate::expr::tree::Kind;
use crate::syntax::names::OF_MATRICES;
use crate::{Expr, Matrix};

/// Returns the two sides with Dot, Transpose, IdentityMatrix and the like.
pub(super) fn sides(sides: &[Expr; 2], matrices: &[(String, Matrix<Expr>)]) -> Vec<Expr> {
    alike(sides.iter().map(|side| spelt(side, matrices)).collect())
}

/// An expression, and whether it is a matrix.
type Typed = (Expr, bool);

/// Returns the terms, with each scalar beside a matrix as that multiple of the identity.
fn alike(terms: Vec<Typed>) -> Vec<Expr> {
    let length = terms.iter().find(|term| term.1).map(|(matrix, _)| Expr::unknown("Length", [matrix.clone()]));
    let unit = length.map_or(1.into(), |length| Expr::unknown("IdentityMatrix", [length]));
    terms.into_iter().map(|(e, is_matrix)| if is_matrix { e } else { e * &unit }).collect()
}

fn spelt(e: &Expr, matrices: &[(String, Matrix<Expr>)]) -> Typed {
    let parts: Vec<Typed> = e.kind().children().iter().map(|part| spelt(part, matrices)).collect();
    let (has_matrix, exprs) = (parts.iter().any(|part| part.1), parts.iter().map(|part| part.0.clone()));
    match e.kind() {
        Kind::ImaginaryUnit => (1.into(), false),
        Kind::Symbol(name) if &**name == "Id" => (1.into(), false),
        Kind::Symbol(name) => (e.clone(), matrices.iter().any(|matrix| matrix.0 == **name)),
        Kind::Sum(_) => (Expr::sum(alike(parts)), has_matrix),
        Kind::Product(_) => {
            let of_kind =
                |is_matrix: bool| parts.iter().filter(move |part| part.1 == is_matrix).map(|part| part.0.clone());
            let product = if of_kind(true).count() > 1 {
                Expr::unknown("Dot", of_kind(true))
            } else {
                Expr::product(of_kind(true))
            };
            (Expr::product(of_kind(false)) * product, has_matrix)
        }
        Kind::Power([_, k]) if has_matrix && *k == Expr::symbol("T") => {
            (Expr::unknown("Transpose", exprs.take(1)), true)
        }
        Kind::Power(_) if has_matrix => (Expr::unknown("MatrixPower", exprs), true),
        Kind::Power([_, k]) => (parts[0].0.pow(k), false),
        Kind::Unknown(f) if &*f.name == "inv" && !has_matrix => (parts[0].0.pow(-1), false),
        Kind::Unknown(f) => {
            let name = OF_MATRICES.iter().find(|pair| pair.1 == &*f.name).map_or(&*f.name, |pair| pair.0);
            (Expr::unknown(name, exprs), !matches!(&*f.name, "pf" | "pf_without" | "det" | "tr" | "minor" | "partial"))
        }
        _ => (e.clone(), false),
    }
}
