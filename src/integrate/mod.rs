//! Integrals over a region: closed forms from a formula, and numbers from a program.

mod enclosure;
pub(crate) mod exact;
pub(crate) mod manifold;
mod numeric;
mod region;
mod sample;
pub(crate) mod task;
mod value;

pub(crate) use enclosure::{Enclosure, Verdict};
pub(crate) use numeric::{Goal, Integrand, Pointwise, find_negative, not_real};
pub(crate) use region::{Interval, Region, on_box};
pub(crate) use sample::Sample;
pub use value::Integral;
pub(crate) use value::needs_values;
