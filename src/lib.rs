//! Pfaffians.

mod budget;
pub mod charpoly;
mod error;
pub mod expr;
pub mod forms;
mod matrix;
pub mod pfaffian;
pub mod poly;
pub mod ring;
mod syntax;

pub use budget::Budget;
pub use error::{Error, ErrorKind, Result};
pub use expr::{Assumptions, Expr};
pub use forms::DifferentialForm;
pub use matrix::{Matrix, SkewMatrix};
pub use syntax::Format;
