//! Matrices whose ring is known only at run time, and the choice of ring and algorithm for them.

mod digits;
mod exact;
mod factored;
mod floats;
mod fractions;
mod generic;
mod interpolation;
mod minors;
mod polynomial;
mod quotient;
mod symbolic;
mod value;
mod written;

use num_bigint::BigInt;
use num_complex::Complex64;

use self::floats::Task;
use self::generic::{Job, SkewJob};
pub use self::value::Value;
use self::written::Written;
use crate::matrix::sparse::Sparse;
use crate::matrix::tolerance::{DOUBLE, SINGLE};
use crate::pfaffian::{Algorithm, Symplectic};
use crate::poly::{Polynomial, Polynomials};
use crate::precise::Entry;
use crate::ring::Float;
use crate::ring::int::Int;
use crate::ring::rat::Rat;
use crate::{Error, Expr, Matrix, Result, Setting, budget};

/// A square matrix of floats, fractions or expressions, as it comes from a file or from another system.
///
/// Each operation uses the matrix up, so that a large one is never copied. Clone it to ask for several.
///
/// ```
/// use pfaff::{AnyMatrix, Options};
/// let options = Options::new();
/// let a = AnyMatrix::read("example", "0, x/2\n-x/2, 0".as_bytes(), &options)?;
/// assert_eq!(a.pfaffian(&options)?.to_string(), "x/2");
/// # Ok::<(), pfaff::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct AnyMatrix {
    entries: Entries,
    /// The entries, if its floats are only their roundings.
    written: Option<Written>,
    /// Whether its floats were rounded to single precision.
    is_single: bool,
    /// Whether a result that is a number is factored too.
    shows_primes: bool,
}

impl AnyMatrix {
    pub(crate) fn new(entries: Entries) -> Self {
        Self { entries, written: None, is_single: false, shows_primes: false }
    }

    pub(crate) fn in_single_precision(self, is_single: bool) -> Self {
        Self { is_single, ..self }
    }

    pub(crate) fn with_primes(self) -> Self {
        Self { shows_primes: true, ..self }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Entries {
    Real(Storage<f64>),
    Complex(Storage<Complex64>),
    Whole(Matrix<i64>),
    Exact(Sparse<Rat>),
    /// Fractions with imaginary parts.
    Gaussian(Sparse<Entry>),
    Polynomial(Polynomials, Matrix<Polynomial>),
    Symbolic(Matrix<Expr>),
}

#[derive(Clone, Debug)]
pub(crate) enum Storage<T> {
    Dense(Matrix<T>),
    Sparse(Sparse<T>),
}

/// How an [`AnyMatrix`] is read and computed with.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    algorithm: Algorithm,
    pub(crate) modulus: Option<BigInt>,
    relations: Vec<Expr>,
    exact: bool,
    symplectic: Symplectic,
    skew_tolerance: Option<f64>,
    factor: bool,
    digits: Option<u32>,
    unchecked: bool,
}

impl Options {
    /// Returns the defaults: the algorithm `auto`, no modulus, decimals as floats, and J in pairs.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the algorithm. One that cannot serve the entries is refused.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Computes modulo an integer from 2 on.
    pub fn modulus(self, modulus: impl Into<BigInt>) -> Self {
        Self { modulus: Some(modulus.into()), ..self }
    }

    /// Computes modulo this polynomial too, which must be monic in a variable of its own: see [`Quotient`](crate::poly::Quotient).
    pub fn relation(mut self, polynomial: Expr) -> Self {
        self.relations.push(polynomial);
        self
    }

    /// Takes decimals in a text, and floats, as the fractions that they are.
    pub fn exact(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    /// Sets the J of pf(tJ + A).
    pub fn symplectic(self, symplectic: Symplectic) -> Self {
        Self { symplectic, ..self }
    }

    /// Sets the asymmetry allowed in floats, beside the largest entry of a row: 10⁻¹², or 10⁻⁵ in single precision.
    pub fn skew_tolerance(self, tolerance: f64) -> Self {
        Self { skew_tolerance: Some(tolerance), ..self }
    }

    /// Writes each result with symbols in its irreducible factors. Floats are then refused.
    pub fn factor(self, factor: bool) -> Self {
        Self { factor, ..self }
    }

    /// Gives each result as a [decimal](Value::Decimal) with so many right digits, also for exact or transcendental entries.
    ///
    /// ```
    /// use pfaff::{AnyMatrix, Options};
    /// let a = AnyMatrix::from_formula("exp(i*j)", 2)?;
    /// assert_eq!(a.determinant(&Options::new().digits(20))?.to_string(), "93.815009069432364343");
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn digits(self, digits: u32) -> Self {
        Self { digits: Some(digits), ..self }
    }

    /// Takes the result of one elimination in doubles, at any accuracy. Else a float result has 6 right digits or more.
    pub fn unchecked(self, unchecked: bool) -> Self {
        Self { unchecked, ..self }
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.exact || self.modulus.is_some() || !self.relations.is_empty()
    }
}

impl TryFrom<Matrix<f64>> for AnyMatrix {
    type Error = Error;

    fn try_from(a: Matrix<f64>) -> Result<Self> {
        a.square_size().map(|_| Self::new(Entries::Real(Storage::Dense(a))))
    }
}

impl TryFrom<Matrix<Complex64>> for AnyMatrix {
    type Error = Error;

    fn try_from(a: Matrix<Complex64>) -> Result<Self> {
        a.square_size().map(|_| Self::new(Entries::Complex(Storage::Dense(a))))
    }
}

impl TryFrom<Matrix<i64>> for AnyMatrix {
    type Error = Error;

    fn try_from(a: Matrix<i64>) -> Result<Self> {
        a.square_size().map(|_| Self::new(Entries::Whole(a)))
    }
}

impl TryFrom<Matrix<Expr>> for AnyMatrix {
    type Error = Error;

    fn try_from(a: Matrix<Expr>) -> Result<Self> {
        a.square_size()?;
        a.entries().iter().try_for_each(Expr::check_limits)?;
        let numbers = a.try_map(|e| e.as_number().cloned().ok_or(()));
        Ok(Self::new(numbers.map_or(Entries::Symbolic(a), |a| Entries::Exact(Sparse::of_dense(&a, Rat::is_zero)))))
    }
}

impl AnyMatrix {
    /// Returns a sparse matrix of floats from its entries (row, column, value). Those at one position are added.
    ///
    /// Its Pfaffian and its determinant are found without making it dense.
    pub fn from_sparse<T: Float>(size: usize, entries: impl IntoIterator<Item = (usize, usize, T)>) -> Result<Self> {
        let entries = entries.into_iter().map(|(i, j, x)| (i, j, x.complex()));
        Ok(Self::new(match T::COMPLEX {
            true => Entries::Complex(Storage::sparse(size, entries.collect())?),
            false => Entries::Real(Storage::sparse(size, entries.map(|(i, j, z)| (i, j, z.re)).collect())?),
        }))
    }

    /// Like [`from_sparse`](Self::from_sparse), for integers. The results are exact.
    pub fn from_sparse_integers<T: Into<BigInt>>(
        size: usize,
        entries: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Result<Self> {
        let entries = entries.into_iter().map(|(i, j, x)| (i, j, Int::from(x.into()).into())).collect();
        Ok(Self::new(Entries::Exact(Sparse::summed(size, entries, |a, b| a + b)?)))
    }

    /// Returns the number of rows.
    pub fn size(&self) -> usize {
        match &self.entries {
            Entries::Real(a) => a.size(),
            Entries::Complex(a) => a.size(),
            Entries::Whole(a) => a.rows(),
            Entries::Exact(a) => a.size,
            Entries::Gaussian(a) => a.size,
            Entries::Polynomial(_, a) => a.rows(),
            Entries::Symbolic(a) => a.rows(),
        }
    }

    /// Returns the Pfaffian. A matrix that is not skew is refused.
    pub fn pfaffian(self, options: &Options) -> Result<Value> {
        Ok(self.run(Job::Skew(SkewJob::Pfaffian), options)?.remove(0))
    }

    /// Returns the Pfaff-adjugate, with A · Padj A = Pf A · I.
    pub fn pfaffian_adjugate(self, options: &Options) -> Result<Matrix<Value>> {
        self.square(Job::Skew(SkewJob::Adjugate), options)
    }

    /// Returns the coefficients of pf(tJ + A), from the highest power of t down.
    pub fn pfaffian_characteristic_polynomial(self, options: &Options) -> Result<Vec<Value>> {
        self.run(Job::Skew(SkewJob::Polynomial), options)
    }

    /// Returns the determinant.
    pub fn determinant(self, options: &Options) -> Result<Value> {
        Ok(self.run(Job::Determinant, options)?.remove(0))
    }

    /// Returns the coefficients of det(tI - A), from the highest power of t down.
    pub fn characteristic_polynomial(self, options: &Options) -> Result<Vec<Value>> {
        self.run(Job::Polynomial, options)
    }

    /// Returns the adjugate, with A · adj A = det A · I.
    pub fn adjugate(self, options: &Options) -> Result<Matrix<Value>> {
        self.square(Job::Adjugate, options)
    }

    /// Returns the inverse.
    pub fn inverse(self, options: &Options) -> Result<Matrix<Value>> {
        self.square(Job::Inverse, options)
    }

    /// Returns the trace of the inverse.
    pub fn trace_of_inverse(self, options: &Options) -> Result<Value> {
        Ok(self.run(Job::TraceOfInverse, options)?.remove(0))
    }

    fn tolerance(&self, options: &Options) -> f64 {
        options.skew_tolerance.unwrap_or(if self.is_single { SINGLE } else { DOUBLE })
    }

    fn square(self, job: Job, options: &Options) -> Result<Matrix<Value>> {
        Matrix::from_row_major(self.size(), self.size(), self.run(job, options)?)
    }

    /// Returns the one value, the coefficients, or the entries by rows.
    fn run(self, job: Job, options: &Options) -> Result<Vec<Value>> {
        budget::guard(|| {
            budget::stage(job.name());
            if let Some(count) = options.digits {
                digits::check(options, count)?;
            }
            let (tolerance, is_rounded) = (self.tolerance(options), !options.is_exact());
            match (self.entries, options.digits) {
                (Entries::Real(_) | Entries::Complex(_), _) if is_rounded && options.factor => {
                    Err(Error::unsupported("a float has no factors")
                        .with_cure("§ takes the entries as fractions", &[Setting::Exact]))
                }
                (Entries::Real(a), _) if is_rounded => Task::new(a, self.written, job, options, tolerance)?.run(),
                (Entries::Complex(a), _) if is_rounded => Task::new(a, self.written, job, options, tolerance)?.run(),
                (entries, Some(count)) => digits::run(Self { entries, ..self }, job, options, count),
                (entries, None) => Self { entries, ..self }.run_exactly(job, options),
            }
        })
    }

    /// Returns the exact values. Floats count as the fractions that they are, or that a text wrote.
    fn run_exactly(self, job: Job, options: &Options) -> Result<Vec<Value>> {
        let has_relations = options.modulus.is_some() || !options.relations.is_empty();
        let of_numbers = |a: Sparse<Entry>| Self::exact(&a)?.run_exactly(job, options);
        let values = match self.entries {
            _ if let Some(written) = &self.written => of_numbers(written.entries()?),
            Entries::Real(a) => of_numbers(a.stored()?),
            Entries::Complex(a) => of_numbers(a.stored()?),
            Entries::Gaussian(a) => of_numbers(a),
            Entries::Polynomial(ring, a) if options.factor || !options.relations.is_empty() => {
                return Self::new(Entries::Symbolic(a.map(|x| ring.to_expr(x)))).run_exactly(job, options);
            }
            Entries::Polynomial(ring, a) if has_relations => quotient::of_polynomials(&ring, &a, job, options),
            Entries::Polynomial(ring, a) => symbolic::of_polynomials(&ring, a, job, options),
            Entries::Symbolic(_) if options.factor && has_relations => {
                Err(Error::unsupported("polynomials are not factored modulo an integer or a relation")
                    .with_cure("leave out §, or else § and §", &[Setting::Factor, Setting::Modulus, Setting::Relation]))
            }
            Entries::Symbolic(a) if has_relations => quotient::run(&a, job, options),
            Entries::Whole(a) => exact::run_whole(a, job, options),
            Entries::Exact(a) => exact::run(a, job, options),
            Entries::Symbolic(a) => fractions::run(&a, job, options),
        }?;
        Ok(if self.shows_primes && options.factor && !has_relations {
            values.into_iter().map(factored::in_primes).collect()
        } else {
            values
        })
    }
}
