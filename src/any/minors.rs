//! The principal sub-Pfaffians of one size, which generate a Pfaffian ideal.

use std::sync::{Arc, OnceLock};

use super::written::{Written, expressions};
use super::{AnyMatrix, Entries, Options, Storage, Value};
use crate::matrix::sparse::Sparse;
use crate::matrix::subsets;
use crate::precise::Entry;
use crate::ring::Float;
use crate::ring::rat::Rat;
use crate::{Error, ErrorKind, Matrix, Result, SkewMatrix, budget};

/// Returns the entries of the principal submatrix on some rows.
type Selector = Box<dyn Fn(&[usize]) -> Result<AnyMatrix> + Sync>;

impl AnyMatrix {
    /// Returns the Pfaffian of each set of k rows and the same columns, after their indices, in lexicographic order.
    ///
    /// ```
    /// use pfaff::{AnyMatrix, Options};
    /// let a = AnyMatrix::read("example", "0, a, b\n-a, 0, c\n-b, -c, 0".as_bytes(), &Options::new())?;
    /// let (rows, value) = &a.pfaffian_minors(2, &Options::new())?[1];
    /// assert_eq!((&rows[..], value.to_string()), (&[0, 2][..], "b".into()));
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn pfaffian_minors(self, k: usize, options: &Options) -> Result<Vec<(Vec<usize>, Value)>> {
        let n = self.size();
        if !(2..=n).contains(&k) {
            return Err(Error::invalid(format!("a sub-Pfaffian of this matrix has from 2 to {n} rows, not {k}")));
        }
        budget::guard(|| {
            let count = (0..k.min(n - k)).fold(1.0, |count, j| count * (n - j) as f64 / (j + 1) as f64);
            budget::check_terms((count * k as f64) as usize);
            let (select, sets) = (self.clone().selector(options)?, subsets(n, k));
            let values = budget::map(true, &sets, |rows| select(rows)?.pfaffian(options));
            match values.into_iter().collect::<Result<Vec<_>>>() {
                // The whole matrix names the entry by its own indices.
                Err(error) if error.kind() == ErrorKind::NotSkew => Err(self.pfaffian(options).err().unwrap_or(error)),
                values => Ok(sets.into_iter().zip(values?).collect()),
            }
        })
    }

    fn selector(self, options: &Options) -> Result<Selector> {
        fn of<T: Clone + Send + Sync + 'static>(a: Matrix<T>, wrap: fn(Matrix<T>) -> Result<AnyMatrix>) -> Selector {
            Box::new(move |rows| wrap(a.select(rows, rows)))
        }
        let tolerance = self.tolerance(options);
        Ok(match self.entries {
            Entries::Real(_) | Entries::Complex(_) if options.is_exact() => {
                let numbers = self.numbers()?.ok_or_else(|| Error::internal("floats are no numbers"))?;
                Self::exact(&numbers)?.selector(options)?
            }
            Entries::Real(a) => of_floats(a, self.written, tolerance, Self::try_from)?,
            Entries::Complex(a) => of_floats(a, self.written, tolerance, Self::try_from)?,
            Entries::Gaussian(a) => of(expressions(&a)?, Self::try_from),
            Entries::Whole(a) => of(a, Self::try_from),
            Entries::Polynomial(ring, a) => of(a.map(|x| ring.to_expr(x)), Self::try_from),
            Entries::Symbolic(a) => of(a, Self::try_from),
            Entries::Exact(a) => {
                of(a.to_dense(Rat::ZERO)?, |a| Ok(Self::new(Entries::Exact(Sparse::of_dense(&a, Rat::is_zero)))))
            }
        })
    }
}

/// The allowance for noise is that of the whole matrix. Its exact entries are found once, if any minor needs them.
fn of_floats<T: Float>(
    a: Storage<T>,
    written: Option<Written>,
    tolerance: f64,
    wrap: fn(Matrix<T>) -> Result<AnyMatrix>,
) -> Result<Selector> {
    let skew = SkewMatrix::from_floats_within(a.clone().into_dense()?, tolerance)?.into_matrix();
    let whole = written.unwrap_or_else(|| Written::new(move || a.stored()));
    let known = Arc::new(OnceLock::new());
    Ok(Box::new(move |rows| {
        let (whole, known, indices) = (whole.clone(), known.clone(), rows.to_vec());
        let entries = move || {
            if known.get().is_none() {
                // No lock is held meanwhile, since reading may hand this thread another minor.
                _ = known.set(whole.entries()?.to_dense(Entry::ZERO)?);
            }
            Ok(Sparse::of_dense(&known.wait().select(&indices, &indices), Entry::is_zero))
        };
        Ok(AnyMatrix { written: Some(Written::new(entries)), ..wrap(skew.select(rows, rows))? })
    }))
}
