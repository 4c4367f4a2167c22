//! Matrices whose entries are one formula in the row i and the column j.

use crate::error::Place;
use crate::matrix::sparse::check_dense_size;
use crate::syntax::{Scope, Text};
use crate::{AnyMatrix, Expr, Matrix, Result, budget};

impl AnyMatrix {
    /// Returns the matrix with this entry in row `i` and column `j`, which count from 1. `x_i` becomes `x_1`, and so on.
    ///
    /// With [`factor`](crate::Options::factor), a result that is a number is written in primes.
    pub fn from_formula(entry: &str, size: usize) -> Result<Self> {
        by_formula(entry, size, false)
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
        by_formula(entry, size, true)
    }
}

fn by_formula(entry: &str, n: usize, is_skew: bool) -> Result<AnyMatrix> {
    budget::guard(|| {
        check_dense_size(n)?;
        budget::check_terms(n * n);
        let (text, mut scope) = (Text::new(Place::whole("entry", entry))?, Scope::new(&[]));
        scope.definitions.extend(["i", "j"].map(|index| (index.into(), None)));
        scope.entries = true;
        scope.survey(&text);
        scope.check_names()?;
        let value = |i: usize, j: usize| {
            budget::checkpoint();
            let e = scope.with_indices(&text, &[("i", i as i64 + 1), ("j", j as i64 + 1)])?;
            // This names the entry at which the formula has a pole.
            if e.contains(&|part| part.is_division_by_zero()) { e.simplify() } else { Ok(e) }
        };
        let mut a = Matrix::from_fn(n, n, |_, _| Expr::from(0));
        for (i, j) in (0..n).flat_map(|i| (if is_skew { i + 1 } else { 0 }..n).map(move |j| (i, j))) {
            a[(i, j)] = value(i, j).map_err(|error| error.within(format!("at i = {}, j = {}", i + 1, j + 1)))?;
            if is_skew {
                a[(j, i)] = -&a[(i, j)];
            }
        }
        Ok(AnyMatrix::try_from(a)?.with_primes())
    })
}
