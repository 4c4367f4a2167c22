//! Geometry files, matrix files, the catalogue and plots.

mod assemble;
mod builder;
pub(crate) mod catalog;
mod configuration;
mod decode;
mod definitions;
mod geometry_file;
mod input;
mod keys;
mod matrix;
mod outline;
mod plot;
mod reader;
mod rules;
mod spellings;

pub use builder::GeometryBuilder;
pub use input::Input;
