//! A value of a geometry's description: text, an expression, or a list of those.

use crate::error::Place;
use crate::expr::matrices::stray_matrix;
use crate::expr::tree::Kind;
use crate::syntax::table::{Table, split};
use crate::syntax::{Scope, Text};
use crate::{DifferentialForm, Error, Expr, Matrix, Result};

/// What [`GeometryBuilder`](crate::GeometryBuilder) accepts: text in any notation of a geometry file, an integer, an
/// [`Expr`], a [`DifferentialForm`], or an array, vector or [`Matrix`] of these.
#[derive(Clone, Debug)]
pub struct Input(pub(super) Item);

#[derive(Clone, Debug)]
pub(super) enum Item {
    Text(Place),
    Expr(Expr),
    List(Vec<Item>, Option<Place>),
}

/// A single value, cut into tokens.
#[derive(Clone)]
pub(super) enum Leaf {
    Text(Text),
    Expr(Expr),
    /// A matrix in `[let]`.
    Rows(Matrix<Leaf>),
}

impl From<&str> for Input {
    fn from(text: &str) -> Self {
        Self(Item::Text(Place::whole("input", text)))
    }
}

impl From<&String> for Input {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<String> for Input {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<Expr> for Input {
    fn from(e: Expr) -> Self {
        Self(Item::Expr(e))
    }
}

impl From<&Expr> for Input {
    fn from(e: &Expr) -> Self {
        e.clone().into()
    }
}

impl From<i32> for Input {
    fn from(k: i32) -> Self {
        Expr::from(k).into()
    }
}

impl From<DifferentialForm> for Input {
    fn from(form: DifferentialForm) -> Self {
        form.to_expr().into()
    }
}

impl<T: Into<Input>> From<Vec<T>> for Input {
    fn from(items: Vec<T>) -> Self {
        Self(Item::List(items.into_iter().map(|item| item.into().0).collect(), None))
    }
}

impl<T: Into<Input> + Clone> From<&[T]> for Input {
    fn from(items: &[T]) -> Self {
        items.to_vec().into()
    }
}

impl<T: Into<Input>, const N: usize> From<[T; N]> for Input {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}

impl<T: Into<Input> + Clone> From<Matrix<T>> for Input {
    fn from(a: Matrix<T>) -> Self {
        (0..a.rows()).map(|i| a.row(i).to_vec()).collect::<Vec<_>>().into()
    }
}

impl Item {
    pub(super) fn place(&self) -> Option<&Place> {
        match self {
            Self::Text(place) => Some(place),
            Self::Expr(e) => e.place(),
            Self::List(_, place) => place.as_ref(),
        }
    }

    pub(super) fn leaf(&self) -> Result<Leaf> {
        match self {
            Self::Text(place) => Text::new(place.clone()).map(Leaf::Text),
            Self::Expr(e) => e.check_limits().map(|()| Leaf::Expr(e.clone())),
            Self::List(..) => Err(Error::invalid("one value is needed here, not a list").at(self.place())),
        }
    }

    /// Returns the items of a list, or the parts of a text between the separators, with or without brackets.
    pub(super) fn items(&self, is_separator: impl Fn(u8) -> bool) -> Vec<Self> {
        match self {
            Self::List(items, _) => items.clone(),
            Self::Expr(_) => vec![self.clone()],
            Self::Text(place) => {
                let text = place.text();
                let mut parts = split(text, 0..text.len(), &is_separator);
                parts.retain(|part| !part.is_empty());
                if let [only] = &parts[..]
                    && text[only.clone()].starts_with(['(', '[', '{'])
                    && text[only.clone()].ends_with([')', ']', '}'])
                {
                    parts = Some(split(text, only.start + 1..only.end - 1, &is_separator))
                        .filter(|inner| inner.len() > 1)
                        .unwrap_or(parts);
                }
                parts.into_iter().filter(|part| !part.is_empty()).map(|part| Self::Text(place.part(part))).collect()
            }
        }
    }

    /// Returns the rows, or `None` if this is a single value.
    pub(super) fn matrix(&self) -> Result<Option<Matrix<Leaf>>> {
        let rows: Vec<Vec<Leaf>> = match self {
            Self::Expr(_) => return Ok(None),
            Self::List(rows, _) => rows
                .iter()
                .map(|row| row.items(|byte| byte == b',').iter().map(Self::leaf).collect())
                .collect::<Result<_>>()?,
            Self::Text(place) => {
                let table = Table::find(place, 0..place.text().len())?;
                // One row in square brackets is a line element in brackets.
                let Some(table) = table
                    .filter(|table| table.rows.len() != 1 || table.rows[0].len() == 1 && place.text().contains("[["))
                else {
                    return Ok(None);
                };
                let leaf = |cell: &std::ops::Range<usize>| match cell.is_empty() {
                    true => Ok(Leaf::Expr(0.into())),
                    false => table.text(place.part(cell.clone())).map(Leaf::Text),
                };
                table.rows.iter().map(|row| row.iter().map(leaf).collect()).collect::<Result<_>>()?
            }
        };
        let matrix = Matrix::from_rows(rows).and_then(|a| a.square_size().map(|_| a));
        matrix.map(Some).map_err(|error| error.at(self.place()))
    }
}

impl Leaf {
    pub(super) fn place(&self) -> Option<&Place> {
        match self {
            Self::Text(text) => Some(&text.place),
            Self::Expr(e) => e.place(),
            Self::Rows(rows) => rows.entries().first()?.place(),
        }
    }

    /// Returns the entries of a matrix, and else itself.
    pub(super) fn parts(&self) -> &[Self] {
        if let Self::Rows(rows) = self { rows.entries() } else { std::slice::from_ref(self) }
    }

    /// Returns the abbreviations that it holds.
    pub(super) fn uses(&self, scope: &Scope) -> Vec<String> {
        match self {
            Self::Rows(rows) => rows.entries().iter().flat_map(|entry| entry.uses(scope)).collect(),
            Self::Text(text) => scope.uses(text),
            Self::Expr(e) => {
                let mut names = e.symbols();
                e.visit(&mut |part| {
                    names.extend(if let Kind::Unknown(f) = part.kind() { Some(f.name.to_string()) } else { None })
                });
                names.into_iter().filter(|name| scope.definitions.contains_key(name)).collect()
            }
        }
    }

    pub(super) fn expression(&self, scope: &Scope) -> Result<Expr> {
        match self {
            Self::Text(text) => scope.expression(text),
            Self::Expr(e) => Ok(scope.resolved(e)),
            Self::Rows(rows) if scope.has_matrices => Expr::of_matrix(&rows.try_map(|entry| entry.expression(scope))?),
            Self::Rows(_) => Err(stray_matrix().at(self.place())),
        }
    }
}
