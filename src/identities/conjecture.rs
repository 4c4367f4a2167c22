//! An equation over named generic matrices, and the search for a counterexample.

use super::{Identity, degree, evaluate, solve, unit};
use crate::error::{Place, suggest};
use crate::expr::library::whole;
use crate::ring::word::scramble;
use crate::syntax::{Scope, Text, names};
use crate::{Error, ErrorKind, Expr, Matrix, Result, Setting, budget};

/// The most rows or columns of a generic matrix.
pub(super) const MAX_SIZE: usize = 20;

/// An equation to check.
///
/// It may use `+`, `*`, integer powers, `A^T`, `I` or `Id`, scalars with small letters, entries `a12` or `A[1, 2]`, `sum`,
/// `product`, `pf`, `det`, `tr`, `adj`, `padj`, `inv`, `block(A, B, C, D)`, `pf(A, rows…)`, `pf_without(A, rows…)`,
/// `minor(A, rows…, columns…)` and `partial(f, x)`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Conjecture {
    statement: String,
    matrices: Vec<(String, Shape)>,
    unknowns: Vec<String>,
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

impl Shape {
    fn generic_size(&self) -> Option<(usize, usize)> {
        match *self {
            Self::Skew(n) | Self::Symmetric(n) => Some((n, n)),
            Self::General(rows, columns) => Some((rows, columns)),
            Self::Given(_) => None,
        }
    }

    fn size(&self) -> (usize, usize) {
        if let Self::Given(a) = self { (a.rows(), a.columns()) } else { self.generic_size().unwrap_or_default() }
    }

    fn entry(&self, name: &str, i: usize, j: usize) -> Expr {
        match self {
            Self::Skew(n) => j.cmp(&i) as i32 * entry(name, *n, i.min(j), i.max(j)),
            Self::Symmetric(n) => entry(name, *n, i.min(j), i.max(j)),
            Self::General(rows, columns) => entry(name, *rows.max(columns), i, j),
            Self::Given(entries) => entries[(i, j)].clone(),
        }
    }
}

impl Conjecture {
    /// Returns the conjecture that `left = right`.
    pub fn new(statement: &str) -> Self {
        Self { statement: statement.into(), matrices: Vec::new(), unknowns: Vec::new() }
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

    /// Names a number that is to be found so that the equation holds. All such numbers must enter it linearly.
    pub fn solving_for(mut self, name: &str) -> Self {
        self.unknowns.push(name.into());
        self
    }

    fn with(mut self, name: &str, shape: Shape) -> Self {
        self.matrices.push((name.into(), shape));
        self
    }

    /// Computes both sides, exactly if that is within the budget, and returns the verdict.
    pub fn check(&self) -> Result<Identity> {
        budget::guard(|| {
            let (text, mut scope) = (Text::new(Place::whole("statement", &self.statement))?, Scope::new(&[]));
            scope.matrices = self.matrices.iter().map(|matrix| matrix.0.clone()).collect();
            scope.survey(&text);
            scope.check_names()?;
            let (left, right) = scope.equation(&text)?;
            unit::check([&left, &right], &scope.matrices).map_err(|error| error.at(&text.place))?;
            self.check_sides([self.with_own_entries(&left)?, self.with_own_entries(&right)?])
        })
    }

    /// Returns the entry of a generic matrix that a name such as `a42` or `a_4_2` stands for, if it looks like one.
    fn entry_named(&self, symbol: &str) -> Option<Result<Expr>> {
        self.matrices.iter().find_map(|(name, shape)| {
            let (rows, columns) = shape.generic_size()?;
            let indices = symbol.strip_prefix(&name.to_lowercase())?.trim_start_matches('_');
            let (i, j) =
                indices.split_once('_').or_else(|| indices.split_at_checked(1).filter(|_| indices.len() > 1))?;
            let (i, j) = (i.parse::<usize>().ok()?, j.parse::<usize>().ok()?);
            let is_clear = indices.len() == 2 || indices.contains('_');
            Some(match is_clear && (1..=rows).contains(&i) && (1..=columns).contains(&j) {
                true => Ok(shape.entry(name, i - 1, j - 1)),
                false => Err(Error::invalid(format!("{symbol} is no entry of {name}, which is {rows}×{columns}"))
                    .with_help(format!(
                        "entries count from {}; give a scalar another name",
                        entry(name, rows.max(columns), 0, 0)
                    ))),
            })
        })
    }

    /// Returns the entry that `A[i, j]` stands for, if the expression is one.
    fn entry_at(&self, e: &Expr) -> Option<Result<Expr>> {
        let (matrix, indices) = e.as_unknown().filter(|f| &*f.name == "entry")?.arguments.split_first()?;
        let (name, shape) = self.matrices.iter().find(|known| *matrix == Expr::symbol(&known.0))?;
        let (rows, columns) = shape.size();
        let entry = match indices {
            [i, j] => whole(i, "the row", 1, rows as i64).and_then(|i| {
                Ok(shape.entry(name, i as usize - 1, whole(j, "the column", 1, columns as i64)? as usize - 1))
            }),
            _ => Err(Error::invalid(format!("an entry of {name} has two indices"))),
        };
        Some(entry.map_err(|error| error.at(e.place())))
    }

    /// Returns the side in the independent entries: with A skew, a42 is -a24.
    fn with_own_entries(&self, side: &Expr) -> Result<Expr> {
        let mut failure = None;
        side.visit(&mut |part| failure = failure.take().or(self.entry_at(part).and_then(Result::err)));
        let side = &failure.map_or(Ok(side.rewrite(&|part| self.entry_at(part)?.ok())), Err)?;
        let named = |name: String| Some(self.entry_named(&name)?.map(|value| (name, value)));
        let (names, values): (Vec<String>, Vec<Expr>) =
            side.symbols().into_iter().filter_map(named).collect::<Result<_>>()?;
        fn by_symbols(e: &Expr) -> Expr {
            e.rewrite(&|part| match &part.as_unknown().filter(|f| &*f.name == "partial")?.arguments[..] {
                [f, x] if x.has_minus() => Some(-Expr::unknown("partial", [by_symbols(f), -x])),
                _ => None,
            })
        }
        Ok(by_symbols(&side.bound(&names, &values)))
    }

    pub(super) fn check_sides(&self, sides: [Expr; 2]) -> Result<Identity> {
        budget::stage("identity");
        let matrices = self.generic_matrices()?;
        let is_declared = |name: &String| matrices.iter().any(|matrix| matrix.0 == *name);
        let scalars: Vec<String> = Expr::symbols_of(&sides)
            .into_iter()
            .filter(|name| !is_declared(name) && name != "T" && name != "Id")
            .collect();
        if let Some(name) = scalars.iter().find(|name| name.starts_with(char::is_uppercase)) {
            let help = format!("give {name} a size with §, § or §; scalars have small letters");
            return Err(Error::invalid(format!("{name} is not a declared matrix"))
                .with_cure(help, &[Setting::Skew, Setting::Symmetric, Setting::General]));
        }
        if let Some(name) = self.unknowns.iter().find(|name| !scalars.contains(name)) {
            let error = Error::invalid(format!("{name} is to be found, but is no scalar of the equation"));
            return Err(error.with_help(suggest(name, scalars.iter().map(String::as_str))));
        }
        let values = if self.unknowns.is_empty() {
            Vec::new()
        } else {
            solve::solve(&sides, &matrices, &scalars, &self.unknowns)?
        };
        let sides = sides.map(|side| side.bound(&self.unknowns, &values));
        let scalars = Vec::from_iter(scalars.into_iter().filter(|name| sides.iter().any(|side| side.has_symbol(name))));
        let (counterexample, chance_of_error) = verdict(&sides, &matrices, &scalars)?;
        Ok(Identity {
            sides,
            matrices,
            counterexample,
            chance_of_error,
            solution: self.unknowns.iter().cloned().zip(values).collect(),
        })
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
            let (rows, columns) = shape.generic_size().unwrap_or((0, 0));
            if rows.max(columns) > MAX_SIZE {
                return Err(Error::limit(format!(
                    "{name} is beyond the limit of {MAX_SIZE} rows and columns for a generic matrix"
                )));
            }
            let matrix = match shape {
                Shape::Given(entries) => entries.clone(),
                _ => Matrix::from_fn(rows, columns, |i, j| shape.entry(name, i, j)),
            };
            matrices.push((name.clone(), matrix));
        }
        Ok(matrices)
    }
}

fn has_partial(sides: &[Expr; 2]) -> bool {
    sides.iter().any(|side| side.contains(&|e| e.as_unknown().is_some_and(|f| &*f.name == "partial")))
}

type Named = Vec<(String, Matrix<Expr>)>;

/// Returns a counterexample, or else the chance of error if the sides are too large to expand.
fn verdict(sides: &[Expr; 2], matrices: &Named, scalars: &[String]) -> Result<(Option<Named>, Option<f64>)> {
    // A derivative is taken of a polynomial, so it has to be written out.
    let at_random = (!has_partial(sides)).then(|| evaluate::agree_at_random(sides, matrices).ok()).flatten();
    // Residues do not know all relations among roots, so only a point of integers refutes.
    if let Some(found) =
        (at_random == Some(false)).then(|| counterexample(sides, matrices, scalars, 40)).transpose()?.flatten()
    {
        return Ok((Some(found), None));
    }
    let proof = || evaluate::agree(sides, matrices);
    match if at_random == Some(true) { budget::attempt(budget::for_writing_out() / 2, proof)? } else { Some(proof()?) }
    {
        Some(true) => Ok((None, None)),
        None => Ok((None, Some(degree::chance_of_error(sides, matrices)))),
        Some(false) => match counterexample(sides, matrices, scalars, 400)? {
            None => Err(Error::limit("the two sides differ, but no small counterexample was found")),
            found => Ok((found, None)),
        },
    }
}

/// Whole numbers for some scalars and for the entries of the matrices.
pub(super) struct Point {
    names: Vec<String>,
    values: Vec<Expr>,
}

impl Point {
    pub(super) fn new(matrices: &[(String, Matrix<Expr>)], scalars: &[String], seed: u64, reach: u64) -> Self {
        let entries = Expr::symbols_of(matrices.iter().flat_map(|matrix| matrix.1.entries()));
        let value = |name: &String| {
            (name.bytes().fold(seed, |seed, byte| scramble(seed ^ u64::from(byte))) % (2 * reach + 1)) as i64
                - reach as i64
        };
        let names = [scalars, &entries].concat();
        Self { values: names.iter().map(|name| value(name).into()).collect(), names }
    }

    fn apply(&self, e: &Expr) -> Expr {
        e.bound(&self.names, &self.values)
    }

    fn matrices(&self, matrices: &[(String, Matrix<Expr>)]) -> Named {
        matrices.iter().map(|(name, a)| (name.clone(), a.map(|e| self.apply(e)))).collect()
    }

    /// Returns the values of the two sides. A variable of `partial` has to stay one until the derivative is taken.
    pub(super) fn values(&self, sides: &[Expr; 2], matrices: &[(String, Matrix<Expr>)]) -> Result<[Matrix<Expr>; 2]> {
        let [left, right] = match has_partial(sides) {
            true => evaluate::expanded(sides, matrices)?,
            false => evaluate::expanded(&sides.each_ref().map(|side| self.apply(side)), &self.matrices(matrices))?,
        };
        Ok([left.try_map(|e| self.apply(e).simplify())?, right.try_map(|e| self.apply(e).simplify())?])
    }
}

/// Tries integers of a growing size. A polynomial that is not zero vanishes at few of them.
fn counterexample(sides: &[Expr; 2], matrices: &Named, scalars: &[String], attempts: u64) -> Result<Option<Named>> {
    for attempt in 0..attempts {
        let point = Point::new(matrices, scalars, attempt, 2 + attempt / 4);
        match point.values(sides, matrices) {
            Ok([left, right])
                if left.entries().iter().zip(right.entries()).any(|(a, b)| a.equals(b).is_ok_and(|same| !same)) =>
            {
                let is_free =
                    |name: &&String| !matrices.iter().flat_map(|matrix| matrix.1.entries()).any(|e| e.has_symbol(name));
                let of_scalar =
                    |name: &String| (name.clone(), Matrix::from_fn(1, 1, |_, _| point.apply(&Expr::symbol(name))));
                let values = point.matrices(matrices).into_iter().chain(scalars.iter().filter(is_free).map(of_scalar));
                return Ok(Some(values.chain([("left".into(), left), ("right".into(), right)]).collect()));
            }
            Err(error) if matches!(error.kind(), ErrorKind::Limit | ErrorKind::Cancelled) => return Err(error),
            _ => {}
        }
    }
    Ok(None)
}
