//! Integrals over a region: closed forms from a formula, and proofs or estimates from a program.

mod change;
pub(crate) mod count;
pub(crate) mod estimated;
pub(crate) mod exact;
mod factors;
mod how;
mod integrand;
pub(crate) mod premise;
pub(crate) mod proved;
pub(crate) mod region;
pub(crate) mod routes;
mod shortest;
pub(crate) mod signs;
mod task;
#[cfg(test)]
pub(crate) mod testing;
mod value;

pub use how::Integration;
pub(crate) use integrand::Integrand;
pub(crate) use region::{Interval, Region, check_cuts, is_cut, on_box};
pub(crate) use task::Task;
pub use value::{Integral, Status};
pub(crate) use value::{needs_assumptions, needs_values};
