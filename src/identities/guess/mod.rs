//! Product formulas, guessed from the values of a family of Pfaffians or determinants, as Krattenthaler's Rate does.
//!
//! Quotients of neighbours are taken up to three times, until they are a rational function of the size or of a power
//! with the size as its exponent. All values are taken modulo primes, and only that function is rebuilt.

mod product;
mod rising;
mod sequence;
mod term;

use std::fmt;
use std::ops::RangeInclusive;

use self::sequence::Sequence;
use super::{Conjecture, evaluate};
use crate::expr::special::{Family, Product};
use crate::syntax::entries::{EntryFormula, Symmetry};
use crate::{Error, ErrorKind, Expr, Format, Result, budget};

/// The numbers of values that are tried in turn, if the range has fewer.
const COUNTS: [usize; 4] = [12, 20, 32, 48];
/// The work that the entries and the values of further sizes may take.
const FURTHER: usize = 3 * budget::SECOND;
/// The most rows of a matrix in the range.
const MAX_ROWS: usize = 200;
/// At so many sizes the formula is read back, and held against the matrix.
const READ_BACK: usize = 5;

/// A formula in the number of rows `n` that fits a family of matrices. Nothing proves it beyond the sizes it was tried at.
///
/// ```
/// let guess = pfaff::identities::Guess::of_pfaffians("(j - i)*pochhammer(a, i + j - 2)", 2..=20)?;
/// assert_eq!(guess.to_string(), "product(pochhammer(a, 2*k - 1)*(2*k - 1)!, k, 1, n/2)");
/// # Ok::<(), pfaff::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Guess {
    formula: Expr,
    fitted: Vec<usize>,
    confirmed: Vec<usize>,
}

impl Guess {
    /// Returns the guess for the skew matrices with this entry in row `i` and column `j` > `i`, at even sizes.
    ///
    /// It holds for all sizes of the range, and larger ones may be computed too. It is an error if no formula is found.
    pub fn of_pfaffians(entry: &str, sizes: RangeInclusive<usize>) -> Result<Self> {
        budget::guard(|| Self::new(entry, Symmetry::Skew, sizes))
    }

    /// Returns the same for determinants.
    pub fn of_determinants(entry: &str, sizes: RangeInclusive<usize>) -> Result<Self> {
        budget::guard(|| Self::new(entry, Symmetry::None, sizes))
    }

    fn new(entry: &str, symmetry: Symmetry, sizes: RangeInclusive<usize>) -> Result<Self> {
        if *sizes.end() > MAX_ROWS {
            return Err(Error::limit(format!("a guess takes matrices up to the limit of {MAX_ROWS} rows")));
        }
        let formula = EntryFormula::new(entry, &[])?;
        let step = if symmetry == Symmetry::Skew { 2 } else { 1 };
        let first = sizes.start().div_ceil(step).max(1);
        let given = (sizes.end() / step + 1).saturating_sub(first).max(1);
        let with = |count: usize| {
            let rows = (first + count - 1) * step;
            Sequence::new(&formula.matrix(rows, rows, symmetry)?, step, first)
        };
        let mut sequence = with(given)?;
        let mut law = None;
        for count in COUNTS.map(|count| count.max(given)) {
            if count > sequence.count() {
                match budget::attempt(FURTHER, || with(count)) {
                    Ok(Some(longer)) => sequence = longer,
                    Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                    // An entry may have no value beyond the range.
                    _ => {}
                }
            }
            law = sequence.law();
            if law.is_some() || count > sequence.count() {
                break;
            }
        }
        let law = law.ok_or_else(|| sequence.no_formula())?;
        let mut fitted = Vec::from_iter((first..first + sequence.count()).map(|m| m * step));
        let confirmed = fitted.split_off(law.values_needed());
        let guess = Self { formula: product::formula(&sequence, &law)?, fitted, confirmed };
        guess.read_back(entry, symmetry)?;
        Ok(guess)
    }

    /// Guards against a fault in the writing of the formula.
    fn read_back(&self, entry: &str, symmetry: Symmetry) -> Result<()> {
        let conjecture = match symmetry {
            Symmetry::Skew => Conjecture::new(&format!("pf(Guessed) = {self}")).skew("Guessed", "n"),
            _ => Conjecture::new(&format!("det(Guessed) = {self}")).general("Guessed", "n", "n"),
        };
        let conjecture = conjecture.entry("Guessed", entry);
        for &n in self.fitted.iter().chain(&self.confirmed).take(READ_BACK) {
            let agrees = || conjecture.at(&[("n", n as i64)]).and_then(|x| evaluate::agree(&x.sides, &x.matrices));
            if matches!(budget::attempt(budget::BRIEF, agrees), Ok(Some(false))) {
                return Err(Error::internal(format!("the guess {self} is wrong for {n} rows")));
            }
        }
        Ok(())
    }

    /// Returns the sizes whose values shaped it.
    pub fn fitted(&self) -> &[usize] {
        &self.fitted
    }

    /// Returns the further sizes at which it holds, at a random point modulo a prime. There are at least two.
    pub fn confirmed(&self) -> &[usize] {
        &self.confirmed
    }

    /// Returns the formula in SymPy's functions `factorial`, `RisingFactorial` and `Product`, which are only for printing.
    pub fn formula(&self) -> Expr {
        let index = &term::free_indices(&self.formula.symbols())[0];
        self.formula.rewrite(&|part| match &part
            .as_unknown()
            .filter(|f| f.family == Family::Product(Product::QRising))?
            .arguments[..]
        {
            [a, q, length] => {
                let last = (length - 1).simplify().ok()?;
                Some(Product::OverRange.of([1 - a * q.pow(index), index.clone(), 0.into(), last]))
            }
            _ => None,
        })
    }

    /// Returns the formula in a notation. Plain text is what a [`Conjecture`] reads.
    pub fn format(&self, format: Format) -> String {
        match format {
            Format::Sympy | Format::Python => self.formula().format(format),
            // There `I` is the identity matrix.
            Format::Text => {
                self.formula.rewrite(&|part| (*part == Expr::i()).then(|| Expr::symbol("sqrt(-1)"))).format(format)
            }
            _ => self.formula.format(format),
        }
    }
}

impl fmt::Display for Guess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.format(Format::Text))
    }
}
