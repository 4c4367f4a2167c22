//! Complex coordinates and invariant forms as abbreviations, so that the parser needs to know neither.

use super::input::Item;
use crate::Expr;
use crate::geometry::real_names;
use crate::syntax::names::split_subscript;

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
