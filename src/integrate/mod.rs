//! Integrals over a region: closed forms from a formula, and numbers from a program.

pub(crate) mod exact;
mod numeric;
mod region;
mod sample;
mod value;

pub(crate) use numeric::{Goal, Integrand, find_negative, not_real};
pub(crate) use region::{Interval, Region, on_box};
pub(crate) use sample::Sample;
pub use value::Integral;
pub(crate) use value::needs_values;
