//! The public types that hold results. They ask the other rooms, and compute nothing themselves.

mod curvature;
mod density;
mod form;
mod geometry;
mod values;

pub use self::curvature::Curvature;
pub use self::density::Density;
pub use self::form::{CharacteristicForm, FormAndScalar};
