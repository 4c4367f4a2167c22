//! Integrals over the zeros of equations.
//!
//! The manifold is projected along each set of as many axes as there are equations. A projection covers its image
//! several times and folds where its minor of the Jacobian vanishes. Weights that are powers of the minors, and add up
//! to 1, fade each projection out before it folds. So every sheet gives a smooth function on the image.

mod fibre;
mod projective;
mod real;
mod sheet;

pub(crate) use projective::integrate_projective;
pub(crate) use real::{InChart, integrate_real, no_solution};
