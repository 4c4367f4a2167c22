//! From a metric or a connection to its curvature, its Euler form and its other characteristic forms.
//!
//! Each room imports only those before it: `spaces`, `curvature`, `classes`, `formula`, `faces`, `integral`, `results`.

mod classes;
mod curvature;
mod faces;
mod formula;
mod integral;
mod results;
mod spaces;

pub use classes::{Class, Roots};
pub use curvature::generic;
pub use curvature::request::{Components, Quantity, Request, Tensor};
pub(crate) use faces::face::{Face, Listed, faces_of};
pub use formula::short::Short;
pub use results::{CharacteristicForm, Curvature, Density, FormAndScalar};
pub use spaces::Geometry;
pub(crate) use spaces::bundle::{Bands, Given};
pub(crate) use spaces::complex::real_names;
pub(crate) use spaces::geometry::{Equation, Extent, Names};
pub(crate) use spaces::{Configuration, Group, Locus, Shape, Space, Structure};
