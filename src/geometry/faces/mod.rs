//! What the faces of a region add to an integral.

pub(super) mod boundary;
pub(super) mod crease;
pub(super) mod transgression;
