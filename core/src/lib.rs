//! Pfaffians, determinants and characteristic polynomials of floats, integers and any commutative ring.
//!
//! This is the core of the crate `pfaff`, which adds polynomials, expressions and geometry.
//!
//! ```
//! use pfaff_core::SkewMatrix;
//!
//! let floats = SkewMatrix::from_slice(2, &[0.0, 2.5, -2.5, 0.0])?;
//! assert_eq!(floats.pfaffian()?.value(), 2.5);
//!
//! let integers = SkewMatrix::from_slice(4, &[0, 1, 2, 3, -1, 0, 4, 5, -2, -4, 0, 6, -3, -5, -6, 0])?;
//! assert_eq!(integers.pfaffian()?, 8.into());
//! # Ok::<(), pfaff_core::Error>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | find the Pfaffian of numbers | [`SkewMatrix::pfaffian`] |
//! | follow it through changes of rows | [`PfaffianUpdater`] |
//! | run one algorithm over a ring that you choose or define | [`pfaffian`], [`charpoly`], [`ring`] |
//! | limit or cancel a computation, or keep it on one thread | [`Budget`] |
//!
//! A call that returns a [`Result`] also fails if its budget stops it, or if the memory has no room for its work.
//!
//! What is hidden from these docs is the seam to `pfaff`, which asks for exactly this version. It may change in any.

#[cfg(panic = "abort")]
compile_error!(
    "pfaff enforces its limits and cancels work by unwinding: build it with panic = \"unwind\", the default"
);

#[doc(hidden)]
pub mod budget;
pub mod charpoly;
#[doc(hidden)]
pub mod error;
#[doc(hidden)]
pub mod matrix;
#[doc(hidden)]
pub mod memory;
pub mod pfaffian;
#[doc(hidden)]
pub mod precise;
pub mod ring;

pub use budget::Budget;
pub use error::{Error, ErrorKind, Result, Setting};
pub use matrix::{Matrix, SkewMatrix};
pub use num_bigint::BigInt;
pub use num_complex::Complex64;
pub use num_rational::BigRational;
pub use pfaffian::{Algorithm, PfaffianUpdater};

/// Returns how many random cases a test takes. `PFAFF_CASES` multiplies them, for a long run.
#[cfg(test)]
fn cases(count: usize) -> usize {
    count * std::env::var("PFAFF_CASES").map_or(1, |times| times.parse().unwrap())
}
