//! The Pfaffian: one file for each algorithm, and the choice between them.
//!
//! Pf [[0, a], [-a, 0]] = a. The Pfaffian of the empty matrix is 1, and that of a matrix of odd size is 0.
//!
//! A call that asks for [`DivideByInteger`](crate::ring::DivideByInteger) fails if the ring cannot divide by an integer up
//! to n, as in a small characteristic. One for floats fails if an entry is not finite, and one that takes indices if they
//! repeat or are out of range. Any other cause is named with the call, or [holds for all](crate).
//!
//! | Ring | Call |
//! |---|---|
//! | floats, integers, fractions | [`SkewMatrix::pfaffian`](crate::SkewMatrix::pfaffian) |
//! | floats, with no copy | [`parlett_reid`], [`in_place`]; for many, [`stack`]; for changing rows, [`PfaffianUpdater`] |
//! | any Q-algebra | [`auto`] |
//! | any commutative ring | [`without_division`] |
//!
//! ```
//! use pfaff_core::ring::Integers;
//! use pfaff_core::{SkewMatrix, pfaffian};
//!
//! let a = SkewMatrix::from_upper(&Integers, 4, |i, j| (i + j * j).into());
//! assert_eq!(pfaffian::faddeev(&Integers, &a)?, (1 * 11 - 4 * 10 + 9 * 5).into());
//! # Ok::<(), pfaff_core::Error>(())
//! ```

mod aitken;
#[doc(hidden)]
pub mod choice;
#[doc(hidden)]
pub mod cofactors;
mod division_free;
#[doc(hidden)]
pub mod expansion;
#[doc(hidden)]
pub mod faddeev;
mod fraction_free;
#[doc(hidden)]
pub mod householder;
pub(crate) mod inversion;
#[doc(hidden)]
pub mod kernel;
mod matchings;
#[doc(hidden)]
pub mod multimodular;
mod numbers;
#[doc(hidden)]
pub mod parlett_reid;
#[doc(hidden)]
pub mod prime;
#[doc(hidden)]
pub mod remainders;
mod stack;
mod structured;
mod updater;

pub use aitken::{Factorization, aitken, factorize};
pub use choice::{Algorithm, auto, without_division};
pub use cofactors::{expand_along_row, sub_pfaffian};
pub use division_free::{division_free, division_free_adjugate, division_free_polynomial};
pub use expansion::expansion;
pub use faddeev::{Symplectic, adjugate, bsgs, characteristic_polynomial, faddeev, inverse};
pub use fraction_free::fraction_free;
pub use householder::{Tridiagonalization, householder, tridiagonalize};
pub use matchings::matchings;
pub use multimodular::{multimodular, multimodular_rational};
pub use numbers::Number;
pub use parlett_reid::{in_place, parlett_reid};
pub use stack::{stack, stack_unchecked};
pub use structured::{Centrosymmetric, overlap_matrix, tridiagonal};
pub use updater::PfaffianUpdater;
