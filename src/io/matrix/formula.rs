//! Matrices whose entries are one formula in the row i and the column j.

use crate::syntax::entries::{EntryFormula, Symmetry};
use crate::{AnyMatrix, Result, budget};

impl AnyMatrix {
    /// Returns the matrix with this entry in row `i` and column `j`, which count from 1. `x_i` becomes `x_1`, and so on.
    ///
    /// With [`factor`](crate::Options::factor), a result that is a number is written in primes.
    pub fn from_formula(entry: &str, size: usize) -> Result<Self> {
        by_formula(entry, size, Symmetry::None)
    }

    /// Returns the same for a skew matrix, of which the formula gives the entries with i < j.
    ///
    /// ```
    /// use pfaff::{AnyMatrix, Options};
    /// let schur = AnyMatrix::from_skew_formula("(x_i - x_j)/(x_i + x_j)", 2)?;
    /// assert_eq!(schur.pfaffian(&Options::new())?.to_string(), "(x_1 - x_2)/(x_1 + x_2)");
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn from_skew_formula(entry: &str, size: usize) -> Result<Self> {
        by_formula(entry, size, Symmetry::Skew)
    }
}

fn by_formula(entry: &str, n: usize, symmetry: Symmetry) -> Result<AnyMatrix> {
    budget::guard(|| Ok(AnyMatrix::try_from(EntryFormula::new(entry, &[])?.matrix(n, n, symmetry)?)?.with_primes()))
}
