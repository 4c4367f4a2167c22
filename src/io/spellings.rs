//! Complex coordinates, invariant forms and Pauli matrices as abbreviations, so that the parser needs to know none.

use super::input::{Item, Leaf};
use crate::Expr;
use crate::expr::matrices::pauli;
use crate::geometry::real_names;
use crate::syntax::names::split_subscript;
use crate::syntax::{Definition, Scope};

/// Returns the names of z, its conjugate and their differentials, each with its value in the real coordinates.
pub(super) fn of_complex(z: &str) -> Vec<[Item; 2]> {
    let (stem, subscript) = split_subscript(z);
    let mut bars = vec![format!("{z}bar"), format!("{z}_bar")];
    if !subscript.is_empty() {
        bars.extend(["bar", "bar_", "_bar", "_bar_"].map(|bar| format!("{stem}{bar}{subscript}")));
    }
    let mut pairs = Vec::new();
    for (name, sign) in [(z.to_string(), 1)].into_iter().chain(bars.into_iter().map(|name| (name, -1))) {
        for (prefix, part) in [("", Expr::symbol as fn(&str) -> Expr), ("d", Expr::differential)] {
            let [x, y] = real_names(z).map(|name| part(&name));
            pairs.push([Expr::symbol(&format!("{prefix}{name}")), x + sign * Expr::i() * y].map(Item::Expr));
        }
    }
    pairs
}

/// An invariant form is read as the differential of a coordinate that nothing depends on.
pub(super) fn of_form(name: &str) -> [Item; 2] {
    [Expr::symbol(name), Expr::differential(name)].map(Item::Expr)
}

/// Lets the texts hold matrices, and gives Pauli's their names, unless those have another meaning.
///
/// `sigma_0` to `sigma_3` are usual names of scalars too, so they count only if matrices `are_expected`, or beside `sigma_x`.
pub(super) fn add_pauli_matrices(scope: &mut Scope, leaves: &[Leaf], are_expected: bool) {
    let add = |scope: &mut Scope, indices: &str| {
        for (name, k) in indices.chars().rev().map(|index| format!("sigma_{index}")).zip((0..4).rev()) {
            if scope.declared(&name).is_none() {
                let definition = Definition { parameters: Vec::new(), squared: false, body: pauli(k) };
                scope.definitions.insert(name, Some(definition));
            }
        }
    };
    add(scope, "xyz");
    let is_pauli = |name: String| scope.definitions[&name].is_some();
    if are_expected || leaves.iter().flat_map(|leaf| leaf.uses(scope)).any(is_pauli) {
        add(scope, "0123");
    }
    scope.has_matrices = true;
}
