//! Sparse multivariate polynomials: products, exact division, GCD and factors.
//!
//! ```
//! use pfaff::poly::Polynomials;
//! use pfaff::ring::Ring;
//!
//! let ring = Polynomials::new(["x", "y"]);
//! let [x, y] = &ring.variables()[..] else { unreachable!() };
//! let (sum, difference) = (ring.add(x, y), ring.sub(x, y));
//! let gcd = ring.gcd(&ring.pow(&sum, 3), &ring.mul(&sum, &difference))?;
//! assert!(ring.equal(&gcd, &sum));
//! # Ok::<(), pfaff::Error>(())
//! ```

mod divide;
pub(crate) mod factor;
mod gcd;
pub(crate) mod image;
mod layout;
mod multiply;
mod ring;
mod sparse;
pub(crate) mod sturm;
mod zassenhaus;

pub(crate) use ring::IntegerPolys;
pub use ring::{Polynomial, Polynomials};
pub(crate) use sparse::Poly;
