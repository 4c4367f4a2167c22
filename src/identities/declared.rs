//! The matrices of a conjecture: their sizes, which may hold n, and their entries.

use crate::error::Place;
use crate::expr::library::whole;
use crate::syntax::entries::{EntryFormula, Symmetry};
use crate::syntax::{Scope, Text};
use crate::{Error, Expr, Matrix, Result, Setting};

/// The most rows or columns of a generic matrix, and of one whose entries have a formula.
pub(super) const MAX_SIZE: usize = 20;
const MAX_GIVEN: usize = 500;

/// A number of rows or columns, or a text such as `"2*n"`.
#[derive(Clone, Debug)]
pub struct Size(String);

impl From<usize> for Size {
    fn from(count: usize) -> Self {
        Self(count.to_string())
    }
}

impl From<&str> for Size {
    fn from(formula: &str) -> Self {
        Self(formula.into())
    }
}

/// The names that stand for whole numbers in a conjecture.
pub(super) type Indices<'a> = [(&'a str, i64)];

impl Size {
    fn value(&self, indices: &Indices) -> Result<usize> {
        let text = Text::new(Place::whole("size", &self.0))?;
        let value = Scope::new(&[]).with_indices(&text, indices)?;
        if value.has_symbol("n") {
            let error = Error::invalid(format!("the size {value} holds n, which has no value"));
            return Err(error.with_cure("give a range for n with §", &[Setting::Sizes]));
        }
        Ok(whole(&value, "a size", 0, i64::from(u32::MAX)).map_err(|error| error.at(&text.place))? as usize)
    }
}

/// Where the entries of a matrix come from.
#[derive(Clone, Debug)]
pub(super) enum Entries {
    Generic,
    Formula(String),
    Given(Matrix<Expr>),
}

#[derive(Clone, Debug)]
pub(super) struct Declared {
    pub(super) name: String,
    pub(super) symmetry: Symmetry,
    pub(super) size: [Size; 2],
    pub(super) entries: Entries,
    /// The formula in i for the last column of a skew matrix, if that is a border.
    pub(super) border: Option<&'static str>,
}

/// Returns the symbol for an entry of a generic matrix: `a12`, or `a1_12` if there are more than 9 rows or columns.
pub(super) fn entry(name: &str, size: usize, i: usize, j: usize) -> Expr {
    let stem = name.to_lowercase() + if name.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
    Expr::symbol(&format!("{stem}{}{}{}", i + 1, if size > 9 { "_" } else { "" }, j + 1))
}

impl Declared {
    pub(super) fn new(name: &str, symmetry: Symmetry, rows: Size, columns: Size) -> Self {
        Self { name: name.into(), symmetry, size: [rows, columns], entries: Entries::Generic, border: None }
    }

    pub(super) fn is_generic(&self) -> bool {
        matches!(self.entries, Entries::Generic)
    }

    pub(super) fn rows(&self, indices: &Indices) -> Result<usize> {
        self.size[0].value(indices)
    }

    pub(super) fn matrix(&self, indices: &Indices) -> Result<Matrix<Expr>> {
        let name = &self.name;
        let (rows, columns) = (self.rows(indices)?, self.size[1].value(indices)?);
        let size = rows.max(columns);
        let too_large = |limit: usize, kind: &str| {
            Err(Error::limit(format!("{name} is beyond the limit of {limit} rows and columns for {kind}")))
        };
        let mut a = match &self.entries {
            Entries::Given(a) => a.clone(),
            Entries::Generic if size > MAX_SIZE => return too_large(MAX_SIZE, "a generic matrix"),
            Entries::Formula(_) if size > MAX_GIVEN => return too_large(MAX_GIVEN, "a matrix in an identity"),
            Entries::Formula(formula) => EntryFormula::new(formula, indices)?.matrix(rows, columns, self.symmetry)?,
            Entries::Generic => Matrix::from_fn(rows, columns, |i, j| match self.symmetry {
                Symmetry::Skew => j.cmp(&i) as i32 * entry(name, size, i.min(j), i.max(j)),
                Symmetry::Symmetric => entry(name, size, i.min(j), i.max(j)),
                Symmetry::None => entry(name, size, i, j),
            }),
        };
        if let Some(border) = self.border {
            let border = EntryFormula::new(border, indices)?;
            for i in 0..rows - 1 {
                a[(i, rows - 1)] = border.entry(i, rows - 1)?;
                a[(rows - 1, i)] = -&a[(i, rows - 1)];
            }
        }
        Ok(a)
    }
}
