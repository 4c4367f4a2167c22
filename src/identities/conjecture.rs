//! An equation over named generic matrices, and the search for a counterexample.

use super::{Identity, evaluate};
use crate::error::Place;
use crate::ring::word::scramble;
use crate::syntax::{Scope, Text, names};
use crate::{Error, ErrorKind, Expr, Matrix, Result, budget};

/// The most rows or columns of a generic matrix.
pub(super) const MAX_SIZE: usize = 20;

/// An equation to check.
///
/// It may use `+`, `*`, integer powers, `A^T`, `I`, scalars with small letters, entries such as `a12`, and `pf`, `det`,
/// `tr`, `adj`, `padj`, `inv`, `block(A, B, C, D)`, `pf(A, rows…)`, `minor(A, rows…, columns…)` and `partial(f, x)`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Conjecture {
    statement: String,
    matrices: Vec<(String, Shape)>,
}

#[derive(Clone, Debug)]
enum Shape {
    Skew(usize),
    Symmetric(usize),
    General(usize, usize),
    Given(Matrix<Expr>),
}

/// Returns the symbol for an entry of a generic matrix: `a12`, or `a1_12` if there are more than 9 rows or columns.
pub(super) fn entry(name: &str, size: usize, i: usize, j: usize) -> Expr {
    let stem = name.to_lowercase() + if name.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
    Expr::symbol(&format!("{stem}{}{}{}", i + 1, if size > 9 { "_" } else { "" }, j + 1))
}

impl Conjecture {
    /// Returns the conjecture that `left = right`.
    pub fn new(statement: &str) -> Self {
        Self { statement: statement.into(), matrices: Vec::new() }
    }

    /// Names a generic skew matrix.
    pub fn skew(self, name: &str, size: usize) -> Self {
        self.with(name, Shape::Skew(size))
    }

    /// Names a generic symmetric matrix.
    pub fn symmetric(self, name: &str, size: usize) -> Self {
        self.with(name, Shape::Symmetric(size))
    }

    /// Names a matrix whose entries are all independent.
    pub fn general(self, name: &str, rows: usize, columns: usize) -> Self {
        self.with(name, Shape::General(rows, columns))
    }

    /// Names a matrix with the given entries.
    pub fn matrix(self, name: &str, entries: Matrix<Expr>) -> Self {
        self.with(name, Shape::Given(entries))
    }

    fn with(mut self, name: &str, shape: Shape) -> Self {
        self.matrices.push((name.into(), shape));
        self
    }

    /// Computes both sides exactly, and returns the verdict.
    pub fn check(&self) -> Result<Identity> {
        budget::guard(|| {
            let (text, mut scope) = (Text::new(Place::whole("statement", &self.statement))?, Scope::new(&[]));
            scope.survey(&text);
            self.check_sides(scope.equation(&text)?.into())
        })
    }

    pub(super) fn check_sides(&self, sides: [Expr; 2]) -> Result<Identity> {
        budget::stage("identity");
        let matrices = self.generic_matrices()?;
        let is_declared = |name: &String| matrices.iter().any(|matrix| matrix.0 == *name);
        let scalars: Vec<String> = Expr::unknown("", sides.clone())
            .symbols()
            .into_iter()
            .filter(|name| !is_declared(name) && name != "T" && name != "Id")
            .collect();
        if let Some(name) = scalars.iter().find(|name| name.starts_with(char::is_uppercase)) {
            let help = format!(
                "declare it with --skew {name}=4, --symmetric {name}=3 or --matrix {name}=2x3; scalars have small letters"
            );
            return Err(Error::invalid(format!("{name} is not a declared matrix")).with_help(help));
        }
        let counterexample =
            if evaluate::agree(&sides, &matrices)? { None } else { Some(counterexample(&sides, &matrices, &scalars)?) };
        Ok(Identity { sides, matrices, counterexample })
    }

    fn generic_matrices(&self) -> Result<Vec<(String, Matrix<Expr>)>> {
        let mut matrices: Vec<(String, Matrix<Expr>)> = Vec::new();
        for (name, shape) in &self.matrices {
            let is_word =
                name.starts_with(|c: char| c.is_ascii_uppercase()) && name.chars().all(|c| c.is_ascii_alphanumeric());
            if !is_word
                || names::is_reserved(name)
                || name == "T"
                || name == "Id"
                || matrices.iter().any(|other| other.0.eq_ignore_ascii_case(name))
            {
                return Err(Error::invalid(format!("`{name}` cannot name this matrix"))
                    .with_help("use a new capital letter other than I and T"));
            }
            let (rows, columns) = match *shape {
                Shape::Skew(n) | Shape::Symmetric(n) => (n, n),
                Shape::General(rows, columns) => (rows, columns),
                Shape::Given(_) => (0, 0),
            };
            if rows.max(columns) > MAX_SIZE {
                return Err(Error::limit(format!(
                    "{name} is beyond the limit of {MAX_SIZE} rows and columns for a generic matrix"
                )));
            }
            let at = |i: usize, j: usize| entry(name, rows.max(columns), i, j);
            let matrix = match shape {
                Shape::Skew(_) => Matrix::from_fn(rows, rows, |i, j| j.cmp(&i) as i32 * at(i.min(j), i.max(j))),
                Shape::Symmetric(_) => Matrix::from_fn(rows, rows, |i, j| at(i.min(j), i.max(j))),
                Shape::General(..) => Matrix::from_fn(rows, columns, at),
                Shape::Given(entries) => entries.clone(),
            };
            matrices.push((name.clone(), matrix));
        }
        Ok(matrices)
    }
}

/// Tries integers of a growing size. A polynomial that is not zero vanishes at few of them.
fn counterexample(
    sides: &[Expr; 2],
    matrices: &[(String, Matrix<Expr>)],
    scalars: &[String],
) -> Result<Vec<(String, Matrix<Expr>)>> {
    let entries = Expr::unknown("", matrices.iter().flat_map(|matrix| matrix.1.entries()).cloned()).symbols();
    // A variable of `partial` has to stay one until the derivative is taken.
    let late =
        sides.iter().any(|side| side.contains(&|e| matches!(e.view(), crate::expr::View::Unknown("partial", ..))));
    for attempt in 0..400_u64 {
        let reach = 2 + attempt / 4;
        let value = |name: &str| {
            Expr::from(
                (name.bytes().fold(attempt, |seed, byte| scramble(seed ^ u64::from(byte))) % (2 * reach + 1)) as i64
                    - reach as i64,
            )
        };
        let at_point = |e: &Expr| {
            e.rewrite(&|part| {
                part.as_symbol()
                    .filter(|name| scalars.iter().chain(&entries).any(|x| **x == ***name))
                    .map(|name| value(name))
            })
        };
        let mut point: Vec<_> = matrices.iter().map(|(name, a)| (name.clone(), a.map(at_point))).collect();
        let values = if late {
            evaluate::expanded(sides, matrices)
        } else {
            evaluate::expanded(&sides.each_ref().map(at_point), &point)
        };
        let values = values.and_then(|[left, right]| {
            Ok([left.try_map(|e| at_point(e).simplify())?, right.try_map(|e| at_point(e).simplify())?])
        });
        match values {
            Ok([left, right]) if left != right => {
                point.extend(
                    scalars
                        .iter()
                        .filter(|name| !entries.contains(name))
                        .map(|name| (name.clone(), Matrix::from_fn(1, 1, |_, _| value(name)))),
                );
                point.extend([("left".into(), left), ("right".into(), right)]);
                return Ok(point);
            }
            Err(error) if matches!(error.kind(), ErrorKind::Limit | ErrorKind::Cancelled) => return Err(error),
            _ => {}
        }
    }
    Err(Error::limit("the two sides differ, but no small counterexample was found"))
}
