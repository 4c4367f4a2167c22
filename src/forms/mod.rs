//! The exterior algebra over any ring, its even part as a commutative ring, and forms with operators.
//!
//! ```
//! use pfaff::{DifferentialForm, Expr};
//!
//! let [dx, dy] = ["x", "y"].map(DifferentialForm::differential);
//! let a = Expr::symbol("x").pow(2) * &dy;
//! assert_eq!(a.d(&["x", "y"])?.simplify()?.to_string(), "2*x dx∧dy");
//! assert_eq!((&dy ^ &dx).to_string(), "-dx∧dy");
//! # Ok::<(), pfaff::Error>(())
//! ```

mod differential;
mod even;
pub(crate) mod expand;
mod exterior;

pub use differential::DifferentialForm;
pub use even::{EvenForm, EvenForms};
pub(crate) use exterior::members;
pub use exterior::{Exterior, Form};
