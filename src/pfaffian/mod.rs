//! The Pfaffian: one file for each algorithm, and the choice between them.
//!
//! Pf [[0, a], [-a, 0]] = a. The Pfaffian of the empty matrix is 1, and that of a matrix of odd size is 0.
//!
//! | Ring | Call |
//! |---|---|
//! | floats | [`parlett_reid`]; for many, [`stack`]; for changing rows, [`PfaffianUpdater`] |
//! | Z, Q | [`multimodular`], [`multimodular_rational`] |
//! | any Q-algebra | [`auto`] |
//! | any commutative ring | [`without_division`] |
//!
//! ```
//! use pfaff::poly::Polynomials;
//! use pfaff::{SkewMatrix, pfaffian};
//!
//! let ring = Polynomials::new(["a", "b", "c", "d", "e", "f"]);
//! let mut entries = ring.variables().into_iter();
//! let a = SkewMatrix::from_upper(&ring, 4, |_, _| entries.next().unwrap());
//! assert_eq!(ring.to_expr(&pfaffian::faddeev(&ring, &a)?).to_string(), "a*f - b*e + c*d");
//! # Ok::<(), pfaff::Error>(())
//! ```

mod aitken;
pub(crate) mod choice;
pub(crate) mod cofactors;
mod division_free;
pub(crate) mod expansion;
pub(crate) mod faddeev;
mod fraction_free;
pub(crate) mod householder;
pub(crate) mod inversion;
pub(crate) mod kernel;
mod matchings;
pub(crate) mod multimodular;
pub(crate) mod parlett_reid;
pub(crate) mod prime;
pub(crate) mod remainders;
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
pub use parlett_reid::parlett_reid;
pub use stack::{stack, stack_unchecked};
pub use structured::{Centrosymmetric, overlap_matrix, tridiagonal};
pub use updater::PfaffianUpdater;
