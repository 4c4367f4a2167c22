//! Pfaffians over any commutative ring, and Euler forms and other characteristic forms from a metric.
//!
//! ```
//! let torus = pfaff::Geometry::builder("u, v")
//!     .metric("r^2 du^2 + (R + r cos(u))^2 dv^2")
//!     .assume("R > r > 0")
//!     .domain("u", 0, "2 pi")
//!     .domain("v", 0, "2 pi")
//!     .build()?;
//! let euler = torus.euler_form()?;
//! assert_eq!(euler.to_string(), "cos(u)/(2*pi) du∧dv");
//! assert_eq!(euler.integrate()?.to_string(), "0");
//! # Ok::<(), pfaff::Error>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | find the Euler form, curvature or classes of a metric or bundle | [`Geometry`], [`catalog`] |
//! | find the Pfaffian of numbers; the crate `pfaff-core` is enough for that | [`SkewMatrix::pfaffian`] |
//! | compute with a matrix from a file, in whatever ring it is | [`AnyMatrix`] |
//! | run one algorithm over a ring that you choose or define | [`pfaffian`], [`charpoly`], [`ring`] |
//! | run the curvature over a ring that you define | [`curvature`] |
//! | generate or test an identity | [`identities`] |
//! | build, simplify and print expressions and forms | [`Expr`], [`DifferentialForm`] |
//! | limit, watch or cancel a computation | [`Budget`] |
//!
//! Pf [[0, a], [-a, 0]] = a, and the round 2-sphere integrates to +2. Indices count from 0 in code and from 1 in messages.

mod any;
pub mod expr;
pub mod forms;
mod geometry;
pub mod identities;
mod integrate;
mod io;
pub mod poly;
mod program;
mod small;
mod syntax;

use pfaff_core::{budget, error, matrix, memory, precise};

/// The built-in geometries.
pub mod catalog {
    pub use crate::io::catalog::{entries, file};
}

pub use geometry::generic as curvature;

pub use any::{AnyMatrix, Options, Value};
pub use expr::{Assumptions, Expr};
pub use forms::DifferentialForm;
pub use geometry::{
    CharacteristicForm, Class, Components, Curvature, Density, FormAndScalar, Geometry, Quantity, Request, Roots,
    Short, Tensor,
};
pub use integrate::{Integral, Integration, Status};
pub use io::{GeometryBuilder, Input};
#[doc(inline)]
pub use pfaff_core::{Algorithm, Budget, Error, ErrorKind, Matrix, PfaffianUpdater, Result, Setting, SkewMatrix};
pub use pfaff_core::{BigInt, BigRational, Complex64};
#[doc(inline)]
pub use pfaff_core::{charpoly, pfaffian, ring};
pub use syntax::Format;

/// Returns how many random cases a test takes. `PFAFF_CASES` multiplies them, for a long run.
#[cfg(test)]
fn cases(count: usize) -> usize {
    count * std::env::var("PFAFF_CASES").map_or(1, |times| times.parse().unwrap())
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/calling.md")]
struct Calling;
