//! The declarations that let printed results run under SymPy as they are.

use std::collections::BTreeSet;

use pfaff::expr::View;
use pfaff::{Expr, Format};

/// The names in some expressions.
#[derive(Default)]
pub(crate) struct Names {
    symbols: BTreeSet<String>,
    functions: BTreeSet<String>,
    differentials: BTreeSet<String>,
    /// The symbols that are not real, and the differentials that are forms with names of their own.
    pub(crate) complex: BTreeSet<String>,
    pub(crate) forms: BTreeSet<String>,
    /// Whether nothing is known of any name, as in a matrix, and the names of matrices, which do not commute.
    pub(crate) are_complex: bool,
    pub(crate) matrices: BTreeSet<String>,
}

impl Names {
    pub(crate) fn add_differential(&mut self, coordinate: &str) {
        self.differentials.insert(coordinate.into());
    }

    pub(crate) fn add(&mut self, e: &Expr) {
        let slots = |count: usize| (0..=count).map(|k| format!("xi_{k}"));
        let is_moved = |arguments: &[Expr]| {
            arguments
                .iter()
                .enumerate()
                .any(|(k, x)| !matches!(x.view(), View::Symbol(_)) || arguments[..k].contains(x))
        };
        match e.view() {
            View::Symbol(name) => drop(self.symbols.insert(name.into())),
            View::Sum(parts) | View::Product(parts) => parts.iter().for_each(|part| self.add(part)),
            View::Power(base, exponent) => [base, exponent].into_iter().for_each(|part| self.add(part)),
            View::Call(_, x) | View::Gamma(x) => self.add(x),
            View::Unknown("conjugate" | "DiracDelta", [z], _) => self.add(z),
            View::Unknown("atan2" | "polygamma", arguments @ [_, _], _)
            | View::Unknown("factorial" | "RisingFactorial" | "Product", arguments, _) => {
                arguments.iter().for_each(|x| self.add(x))
            }
            View::Unknown(name, arguments, orders) => {
                self.functions.extend((!name.starts_with("bessel") || arguments.len() != 2).then(|| name.into()));
                if is_moved(arguments) && orders.iter().any(|&order| order > 0) {
                    self.symbols.extend(slots(arguments.len()));
                }
                arguments.iter().for_each(|x| self.add(x));
            }
            View::Antiderivative(integrand, names, arguments, _) => {
                self.symbols.extend(names.iter().map(|&name| name.into()).chain(slots(arguments.len())));
                arguments.iter().chain([integrand]).for_each(|x| self.add(x));
            }
            _ => {}
        }
    }

    /// Forgets a symbol that the script itself assigns.
    pub(crate) fn remove(&mut self, name: &str) {
        self.symbols.remove(name);
    }

    pub(crate) fn contains(&self, name: &str) -> bool {
        self.symbols.contains(name) || self.functions.contains(name)
    }

    /// Returns the lines of Python that declare them. A differential does not commute, so a wedge keeps its order.
    pub(crate) fn declarations(&self) -> String {
        let spelt = |name: &String| Expr::symbol(name).format(Format::Python);
        let mut lines = vec!["from sympy import *".to_string()];
        if !self.differentials.is_empty() {
            lines.push("wedge = Mul".into());
        }
        let kind = |name: &String| match name {
            _ if self.matrices.contains(name) => ", commutative=False",
            _ if self.are_complex => "",
            _ if self.complex.contains(name) => ", complex=True",
            _ => ", real=True",
        };
        let functions = self.functions.iter().map(|name| (spelt(name), format!("Function({name:?}{})", kind(name))));
        let symbols = self.symbols.iter().map(|name| (spelt(name), format!("Symbol({name:?}{})", kind(name))));
        let differentials = self.differentials.iter().map(|name| {
            let d = if self.forms.contains(name) { "" } else { "d" };
            (format!("{d}{}", spelt(name)), format!("Symbol(\"{d}{name}\", commutative=False)"))
        });
        lines.extend(symbols.chain(functions).chain(differentials).map(|(name, value)| format!("{name} = {value}")));
        lines.join("\n") + "\n"
    }
}
