//! Scalar expressions: the trees that people write and read, and the differential field in which they are computed.
//!
//! An [`Expr`] is built with operators or parsed, and costs nothing to build. A [`ScalarField`] turns a set of them into
//! normal forms, where zero is decided exactly, and back into readable trees. Every symbol is real.
//!
//! ```
//! use pfaff::Expr;
//!
//! let x = Expr::symbol("x");
//! let f = (2 * &x).sin() / x.cos();
//! assert_eq!(f.derivative("x").simplify()?.to_string(), "2*cos(x)");
//! assert_eq!(x.pow(2).sqrt().simplify()?.to_string(), "Abs(x)");
//! # Ok::<(), pfaff::Error>(())
//! ```

mod angle;
mod assumptions;
mod cases;
pub(crate) mod decimal;
pub(crate) mod field;
mod function;
mod gamma;
pub(crate) mod library;
pub(crate) mod matrices;
pub(crate) mod names;
mod nested;
mod operators;
pub(crate) mod polynomial;
mod products;
mod simplify;
pub(crate) mod special;
mod steps;
mod tidy;
pub(crate) mod tree;
mod view;

pub use assumptions::Assumptions;
pub use field::{Scalar, ScalarField};
pub use function::Function;
pub use tree::Expr;
pub use view::View;
