//! Whether two sides are equal: a proof, a test at random points, or a counterexample.

use super::{Named, degree, evaluate};
use crate::error::excerpt;
use crate::expr::tree::{Kind, natural_key};
use crate::ring::word::scramble;
use crate::{Error, ErrorKind, Expr, Matrix, Result, budget};

/// So many attempts at a counterexample take small numbers. Many variables may need larger ones to miss all poles.
const SMALL: u64 = 12;
/// After so many points at which the sides are neither shown equal nor different, the search ends.
const MAX_UNDECIDED: usize = 3;

fn has_partial(sides: &[Expr; 2]) -> bool {
    sides.iter().any(|side| side.contains(&|e| e.as_unknown().is_some_and(|f| &*f.name == "partial")))
}

/// Returns a counterexample, or else the chance of error if the sides are too large to expand.
pub(super) fn verdict(sides: &[Expr; 2], matrices: &Named, scalars: &[String]) -> Result<(Option<Named>, Option<f64>)> {
    // A derivative is taken of a polynomial, so it has to be written out.
    let at_random = (!has_partial(sides)).then(|| evaluate::agree_at_random(sides, matrices).ok()).flatten();
    // Residues do not know all relations among roots, so only a point of integers refutes.
    if at_random == Some(false)
        && let Some(found) = counterexample(sides, matrices, scalars, 40)?
    {
        return Ok((Some(found), None));
    }
    let proof = || evaluate::agree(sides, matrices);
    match if at_random == Some(true) { budget::attempt(budget::for_writing_out() / 2, proof)? } else { Some(proof()?) }
    {
        Some(true) => Ok((None, None)),
        None => Ok((None, Some(degree::chance_of_error(sides, matrices)))),
        Some(false) => match counterexample(sides, matrices, scalars, 400)? {
            None if are_equal_after_all(sides, matrices)? => Ok((None, None)),
            None => {
                Err(Error::unsupported("the equation is not decided: neither a proof nor a counterexample is found")
                    .with_help("write it with fewer distinct roots and functions"))
            }
            found => Ok((found, None)),
        },
    }
}

/// Returns whether the sides are equal by a relation that normal forms miss, as √(3 + 2√2) and 1 + √2 are.
fn are_equal_after_all(sides: &[Expr; 2], matrices: &Named) -> Result<bool> {
    let [left, right] = evaluate::expanded(sides, matrices)?;
    left.entries().iter().zip(right.entries()).try_fold(true, |all, (a, b)| Ok(all && a.equals(b)?))
}

/// Returns whether two values differ, or an error if that is not known.
///
/// Special functions have relations that are not seen, so no sum of them counts as other than 0.
fn differ(a: &Expr, b: &Expr) -> Result<bool> {
    if a.equals(b)? {
        return Ok(false);
    }
    let is_special = |part: &Expr| part.as_unknown().is_some_and(|f| f.is_special());
    let difference = (a - b).simplify()?;
    if difference.contains(&|part| matches!(part.kind(), Kind::Sum(_)) && part.contains(&is_special)) {
        let cause = format!("the equation is not decided, since it is not known whether {} is 0", excerpt(difference));
        return Err(Error::unsupported(cause).with_help("write the values of its special functions"));
    }
    Ok(true)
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

    /// Returns it with some names left as they are.
    pub(super) fn without(self, free: &[String]) -> Self {
        let (names, values) = self.names.into_iter().zip(self.values).filter(|pair| !free.contains(&pair.0)).unzip();
        Self { names, values }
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
    let mut undecided = 0;
    for attempt in 0..attempts {
        let point = Point::new(matrices, scalars, attempt, 2 + attempt / 4 + attempt.saturating_sub(SMALL).pow(2));
        let [left, right] = match point.values(sides, matrices) {
            Err(error) if matches!(error.kind(), ErrorKind::Limit | ErrorKind::Cancelled) => return Err(error),
            Err(_) => continue,
            Ok(values) => values,
        };
        let mut verdicts = left.entries().iter().zip(right.entries()).map(|(a, b)| differ(a, b));
        match verdicts.find(|verdict| !matches!(verdict, Ok(false))) {
            Some(Ok(_)) => {
                // A matrix shows the values of those of its entries that are symbols.
                let entries = || matrices.iter().flat_map(|matrix| matrix.1.entries());
                let is_hidden = |name: &&String| !entries().any(|e| *e == Expr::symbol(name));
                let mut names = [scalars, &Expr::symbols_of(entries())].concat();
                names.sort_by(|a, b| natural_key(a).cmp(&natural_key(b)));
                names.dedup();
                let of_scalar =
                    |name: &String| (name.clone(), Matrix::from_fn(1, 1, |_, _| point.apply(&Expr::symbol(name))));
                let values = point.matrices(matrices).into_iter().chain(names.iter().filter(is_hidden).map(of_scalar));
                return Ok(Some(values.chain([("left".into(), left), ("right".into(), right)]).collect()));
            }
            Some(Err(error))
                if undecided == MAX_UNDECIDED || point.names.is_empty() || error.kind() == ErrorKind::Cancelled =>
            {
                return Err(error);
            }
            Some(Err(_)) => undecided += 1,
            None if point.names.is_empty() => break,
            None => {}
        }
    }
    Ok(None)
}
