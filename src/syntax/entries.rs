//! Matrices whose entries are one formula in the row i and the column j.

use super::{Scope, Text};
use crate::error::Place;
use crate::matrix::sparse::check_dense_size;
use crate::{Expr, Matrix, Result, budget};

/// A formula gives all entries, or those with i ≤ j of a symmetric matrix, or those with i < j of a skew one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Symmetry {
    None,
    Symmetric,
    Skew,
}

pub(crate) struct EntryFormula<'a> {
    text: Text,
    scope: Scope,
    /// Further names that stand for whole numbers.
    indices: &'a [(&'a str, i64)],
}

impl<'a> EntryFormula<'a> {
    pub(crate) fn new(formula: &str, indices: &'a [(&'a str, i64)]) -> Result<Self> {
        let text = Text::new(Place::whole("entry", formula))?;
        let mut scope = Scope::new(&[]);
        let names = ["i", "j"].into_iter().chain(indices.iter().map(|index| index.0));
        scope.definitions.extend(names.map(|name| (name.into(), None)));
        scope.entries = true;
        scope.survey(&text);
        scope.check_names()?;
        Ok(Self { text, scope, indices })
    }

    /// Returns the entry in a row and a column that count from 0.
    pub(crate) fn entry(&self, i: usize, j: usize) -> Result<Expr> {
        budget::checkpoint();
        let indices = [self.indices, &[("i", i as i64 + 1), ("j", j as i64 + 1)]].concat();
        // Simplifying names the entry at which the formula has a pole.
        let checked = |e: Expr| if e.contains(&|part| part.is_division_by_zero()) { e.simplify() } else { Ok(e) };
        let value = self.scope.with_indices(&self.text, &indices).and_then(checked);
        value.map_err(|error| error.within(format!("at i = {}, j = {}", i + 1, j + 1)))
    }

    pub(crate) fn matrix(&self, rows: usize, columns: usize, symmetry: Symmetry) -> Result<Matrix<Expr>> {
        check_dense_size(rows.max(columns))?;
        budget::check_terms(rows * columns);
        let mut a = Matrix::from_fn(rows, columns, |_, _| Expr::from(0));
        for i in 0..rows {
            for j in 0..columns {
                a[(i, j)] = match symmetry {
                    Symmetry::Skew if i >= j => -&a[(j, i)],
                    Symmetry::Symmetric if i > j => a[(j, i)].clone(),
                    _ => self.entry(i, j)?,
                };
            }
        }
        Ok(a)
    }
}
