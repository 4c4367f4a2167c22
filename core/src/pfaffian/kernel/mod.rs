//! Parlett-Reid elimination on machine numbers, shared by rounded arithmetic and exact arithmetic modulo a prime.
//!
//! One step takes the pivot a(0,1) and, with τ = row 0 / pivot and c = row 1, leaves the Schur complement
//! a(i,j) + cᵢ τⱼ - τᵢ cⱼ. The Pfaffian is the product of the pivots, up to the sign of the exchanges.

#![expect(
    clippy::needless_range_loop,
    reason = "plain loops are always inlined, and so compiled for the widest vectors"
)]

mod arithmetic;
pub(crate) mod complete;
pub(crate) mod dense;
pub(crate) mod frontal;
mod inverse;
pub(crate) mod lanes;
mod residues;
mod rounded;
mod tiles;
pub(crate) mod tree;
mod vectors;

pub use arithmetic::{Arithmetic, WIDEST, pair_weights};
pub use inverse::invert;
pub use residues::{Residues, Words};
pub(crate) use rounded::Rounded;
