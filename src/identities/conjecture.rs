//! An equation over named matrices, for one size or for several.

use std::ops::RangeInclusive;

use super::declared::{Declared, Entries, Indices, Size, entry};
use super::verdict::verdict;
use super::{Identity, Named, evaluate, solve, unit};
use crate::error::{Place, suggest};
use crate::expr::library::whole;
use crate::syntax::entries::Symmetry;
use crate::syntax::{Scope, Text, names};
use crate::{Error, Expr, Matrix, Result, Setting, budget};

/// The most sizes in one range.
const MAX_SIZES: usize = 1000;

/// An equation to check.
///
/// It may use `+`, `*`, integer powers, `A^T`, `I` or `Id`, scalars with small letters, entries `a12` or `A[1, 2]`, `sum`,
/// `product`, `pf`, `det`, `tr`, `adj`, `padj`, `inv`, `kron`, `block(A, B, C, D)`, `pf(A, rows…)`,
/// `pf_without(A, rows…)`, `minor(A, rows…, columns…)` and `partial(f, x)`.
///
/// ```
/// let schur = pfaff::identities::Conjecture::new("pf(A) = product(product(A[i, j], j, i + 1, 2*n), i, 1, 2*n)");
/// let verdicts = schur.skew("A", "2*n").entry("A", "(x_i - x_j)/(x_i + x_j)").check_sizes(1..=3)?;
/// assert!(verdicts.len() == 3 && verdicts.iter().all(|(_, verdict)| verdict.counterexample().is_none()));
/// # Ok::<(), pfaff::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Conjecture {
    statement: String,
    pub(super) matrices: Vec<Declared>,
    /// The names of matrices with the formulas of their entries.
    formulas: Vec<(String, String)>,
    unknowns: Vec<String>,
}

impl Conjecture {
    /// Returns the conjecture that `left = right`.
    pub fn new(statement: &str) -> Self {
        Self { statement: statement.into(), matrices: Vec::new(), formulas: Vec::new(), unknowns: Vec::new() }
    }

    /// Names a skew matrix. It is generic, unless it is given an [`entry`](Self::entry).
    pub fn skew(self, name: &str, size: impl Into<Size>) -> Self {
        let size = size.into();
        self.with(Declared::new(name, Symmetry::Skew, size.clone(), size))
    }

    /// Names a symmetric matrix.
    pub fn symmetric(self, name: &str, size: impl Into<Size>) -> Self {
        let size = size.into();
        self.with(Declared::new(name, Symmetry::Symmetric, size.clone(), size))
    }

    /// Names a matrix with no symmetry.
    pub fn general(self, name: &str, rows: impl Into<Size>, columns: impl Into<Size>) -> Self {
        self.with(Declared::new(name, Symmetry::None, rows.into(), columns.into()))
    }

    /// Names a matrix with the given entries.
    pub fn matrix(self, name: &str, entries: Matrix<Expr>) -> Self {
        let declared = Declared::new(name, Symmetry::None, entries.rows().into(), entries.columns().into());
        self.with(Declared { entries: Entries::Given(entries), ..declared })
    }

    /// Gives the entry of a matrix in row `i` and column `j`, from 1. A skew one uses only i < j, and a symmetric one i ≤ j.
    pub fn entry(mut self, name: &str, formula: &str) -> Self {
        self.formulas.push((name.into(), formula.into()));
        self
    }

    /// Names a number that is to be found so that the equation holds. All such numbers must enter it linearly.
    pub fn solving_for(mut self, name: &str) -> Self {
        self.unknowns.push(name.into());
        self
    }

    fn with(mut self, matrix: Declared) -> Self {
        self.matrices.push(matrix);
        self
    }

    /// Computes both sides, exactly if that is within the budget, and returns the verdict.
    pub fn check(&self) -> Result<Identity> {
        budget::guard(|| self.at(&[])?.check())
    }

    /// Returns the verdict for each n in turn, up to the first that fails. Sizes, entries and the equation may hold n.
    ///
    /// If one side is the Pfaffian of a matrix that has an even size at both ends of the range, its odd sizes are left out.
    pub fn check_sizes(&self, sizes: RangeInclusive<usize>) -> Result<Vec<(usize, Identity)>> {
        if sizes.is_empty() || sizes.end() - sizes.start() >= MAX_SIZES || u32::try_from(*sizes.end()).is_err() {
            return Err(Error::limit(format!("a range has from 1 to the limit of {MAX_SIZES} sizes")));
        }
        budget::guard(|| {
            let is_odd = |matrix: &Declared, n: usize| matrix.rows(&[("n", n as i64)]).is_ok_and(|rows| rows % 2 == 1);
            let even = self.matrices.iter().find(|a| self.has_side(&format!("pf({})", a.name)));
            let even = even.filter(|a| !is_odd(a, *sizes.start()) && !is_odd(a, *sizes.end()));
            let mut verdicts = Vec::new();
            for n in sizes.clone().filter(|&n| even.is_none_or(|a| !is_odd(a, n))) {
                let verdict = budget::guard(|| self.at(&[("n", n as i64)])?.check());
                let verdict = verdict.map_err(|error| error.within(format!("for n = {n}")))?;
                let holds = verdict.counterexample().is_none();
                verdicts.push((n, verdict));
                if !holds {
                    break;
                }
            }
            Ok(verdicts)
        })
    }

    fn has_side(&self, side: &str) -> bool {
        self.statement.replace(char::is_whitespace, "").split('=').any(|own| own == side)
    }

    /// Returns the matrices with the formulas of their entries, or an error if a name cannot serve.
    fn declared(&self) -> Result<Vec<Declared>> {
        let mut matrices = self.matrices.clone();
        for (k, Declared { name, .. }) in matrices.iter().enumerate() {
            let is_word =
                name.starts_with(|c: char| c.is_ascii_uppercase()) && name.chars().all(|c| c.is_ascii_alphanumeric());
            let is_taken = matrices[..k].iter().any(|other| other.name.eq_ignore_ascii_case(name));
            if !is_word || is_taken || names::is_reserved(name) || name == "T" || name == "Id" {
                return Err(Error::invalid(format!("`{name}` cannot name this matrix"))
                    .with_help("use a new capital letter other than I and T"));
            }
        }
        for (name, formula) in &self.formulas {
            match matrices.iter_mut().find(|matrix| matrix.name == *name) {
                Some(matrix) if matrix.is_generic() => matrix.entries = Entries::Formula(formula.clone()),
                Some(_) => return Err(Error::invalid(format!("the entries of {name} are given twice"))),
                None => return Err(not_declared(name)),
            }
        }
        Ok(matrices)
    }

    /// Returns the equation with values for some indices.
    pub(super) fn at(&self, indices: &Indices) -> Result<Equation> {
        let text = Text::new(Place::whole("statement", &self.statement))?;
        let mut scope = Scope::new(&[]);
        scope.matrices = self.matrices.iter().map(|matrix| matrix.name.clone()).collect();
        scope.survey(&text);
        scope.check_names()?;
        let (left, right) = scope.equation_with_indices(&text, indices)?;
        unit::check([&left, &right], &scope.matrices).map_err(|error| error.at(&text.place))?;
        self.with_sides([left, right], indices)
    }

    pub(super) fn with_sides(&self, sides: [Expr; 2], indices: &Indices) -> Result<Equation> {
        let declared = self.declared()?;
        let matrices = declared.iter().map(|a| Ok((a.name.clone(), a.matrix(indices)?))).collect::<Result<Named>>()?;
        let generic = Vec::from_iter(declared.iter().filter(|a| a.is_generic()).map(|a| a.name.clone()));
        let mut equation = Equation { sides, matrices, unknowns: self.unknowns.clone() };
        for k in 0..2 {
            equation.sides[k] = equation.with_own_entries(&equation.sides[k], &generic)?;
        }
        Ok(equation)
    }
}

fn not_declared(name: &str) -> Error {
    let help = format!("give {name} a size with §, § or §; scalars have small letters");
    Error::invalid(format!("{name} is not a declared matrix"))
        .with_cure(help, &[Setting::Skew, Setting::Symmetric, Setting::General])
}

/// A conjecture at one size.
pub(super) struct Equation {
    pub(super) sides: [Expr; 2],
    pub(super) matrices: Named,
    unknowns: Vec<String>,
}

impl Equation {
    /// Returns the entry of a generic matrix that a name such as `a42` or `a_4_2` stands for, if it looks like one.
    fn entry_named(&self, symbol: &str, generic: &[String]) -> Option<Result<Expr>> {
        self.matrices.iter().filter(|matrix| generic.contains(&matrix.0)).find_map(|(name, a)| {
            let (rows, columns) = (a.rows(), a.columns());
            let indices = symbol.strip_prefix(&name.to_lowercase())?.trim_start_matches('_');
            let (i, j) =
                indices.split_once('_').or_else(|| indices.split_at_checked(1).filter(|_| indices.len() > 1))?;
            let (i, j) = (i.parse::<usize>().ok()?, j.parse::<usize>().ok()?);
            let is_clear = indices.len() == 2 || indices.contains('_');
            Some(match is_clear && (1..=rows).contains(&i) && (1..=columns).contains(&j) {
                true => Ok(a[(i - 1, j - 1)].clone()),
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
        let (name, a) = self.matrices.iter().find(|known| *matrix == Expr::symbol(&known.0))?;
        let entry = match indices {
            [i, j] => whole(i, "the row", 1, a.rows() as i64).and_then(|i| {
                Ok(a[(i as usize - 1, whole(j, "the column", 1, a.columns() as i64)? as usize - 1)].clone())
            }),
            _ => Err(Error::invalid(format!("an entry of {name} has two indices"))),
        };
        // In an equation I is the identity matrix.
        let with_root = |e: Expr| e.rewrite(&|part| (*part == Expr::i()).then(|| Expr::from(-1).sqrt()));
        Some(entry.map(with_root).map_err(|error| error.at(e.place())))
    }

    /// Returns the side in the independent entries: with A skew, a42 is -a24.
    fn with_own_entries(&self, side: &Expr, generic: &[String]) -> Result<Expr> {
        let named = |name: String| Some(self.entry_named(&name, generic)?.map(|value| (name, value)));
        let (names, values): (Vec<String>, Vec<Expr>) =
            side.symbols().into_iter().filter_map(named).collect::<Result<_>>()?;
        let mut failure = None;
        side.visit(&mut |part| failure = failure.take().or(self.entry_at(part).and_then(Result::err)));
        let side = failure.map_or(Ok(side.bound(&names, &values)), Err)?.rewrite(&|part| self.entry_at(part)?.ok());
        fn by_symbols(e: &Expr) -> Expr {
            e.rewrite(&|part| match &part.as_unknown().filter(|f| &*f.name == "partial")?.arguments[..] {
                [f, x] if x.has_minus() => Some(-Expr::unknown("partial", [by_symbols(f), -x])),
                _ => None,
            })
        }
        Ok(by_symbols(&side))
    }

    /// Returns the scalars of the sides, or an error if one looks like a matrix.
    fn scalars(&self) -> Result<Vec<String>> {
        let is_matrix = |name: &String| name == "T" || name == "Id" || self.matrices.iter().any(|a| a.0 == *name);
        let scalars = Vec::from_iter(Expr::symbols_of(&self.sides).into_iter().filter(|name| !is_matrix(name)));
        let in_entries = Expr::symbols_of(self.matrices.iter().flat_map(|matrix| matrix.1.entries()));
        if let Some(name) = in_entries.iter().find(|name| is_matrix(name)) {
            let error = Error::invalid(format!("{name} stands in an entry, but in the equation it is no scalar"));
            return Err(error.with_help("give the scalar another name"));
        }
        match scalars.iter().find(|name| name.starts_with(char::is_uppercase) && !in_entries.contains(name)) {
            Some(name) => Err(not_declared(name)),
            None => Ok(scalars),
        }
    }

    pub(super) fn check(self) -> Result<Identity> {
        budget::stage("identity");
        let mut scalars = self.scalars()?;
        let Self { sides, matrices, unknowns } = self;
        evaluate::check_functions(&sides, &matrices)?;
        if let Some(name) = unknowns.iter().find(|name| !scalars.contains(name)) {
            let error = Error::invalid(format!("{name} is to be found, but is no scalar of the equation"));
            return Err(error.with_help(suggest(name, scalars.iter().map(String::as_str))));
        }
        let values =
            if unknowns.is_empty() { Vec::new() } else { solve::solve(&sides, &matrices, &scalars, &unknowns)? };
        let sides = sides.map(|side| side.bound(&unknowns, &values));
        let matrices =
            Vec::from_iter(matrices.into_iter().map(|(name, a)| (name, a.map(|e| e.bound(&unknowns, &values)))));
        scalars.retain(|name| sides.iter().any(|side| side.has_symbol(name)));
        let (counterexample, chance_of_error) = verdict(&sides, &matrices, &scalars)?;
        Ok(Identity {
            sides,
            matrices,
            counterexample,
            chance_of_error,
            solution: unknowns.into_iter().zip(values).collect(),
        })
    }
}
