//! The curvature of a metric or of a bundle, over any ring of functions.

pub(super) mod bundle;
pub(super) mod complex;
mod covariant;
pub mod generic;
mod lovelock;
pub(super) mod metric;
pub(super) mod request;
pub(super) mod rings;
pub(super) mod tensors;
