//! Integrals over a region: closed forms from a formula, and proofs or estimates from a program.

pub(crate) mod estimated;
pub(crate) mod exact;
mod factors;
mod how;
mod integrand;
pub(crate) mod proved;
pub(crate) mod region;
mod sample;
pub(crate) mod task;
mod value;

pub(crate) use estimated::{Goal, find_negative, not_real};
pub use how::Integration;
pub(crate) use integrand::Integrand;
pub(crate) use region::{Interval, Region, is_cut, on_box};
pub(crate) use sample::Sample;
pub(crate) use value::needs_values;
pub use value::{Integral, Status};
