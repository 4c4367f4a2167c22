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

pub(crate) mod cyclotomic;
mod divide;
pub(crate) mod factor;
mod gcd;
pub(crate) mod grid;
pub(crate) mod groebner;
mod hensel;
pub(crate) mod image;
mod interpolate;
mod layout;
mod multiply;
mod peeling;
mod quotient;
mod ring;
mod sparse;
pub(crate) mod sturm;
mod zassenhaus;

pub(crate) use interpolate::interpolate;
pub use quotient::Quotient;
pub(crate) use ring::IntegerPolys;
pub use ring::{Polynomial, Polynomials};
pub(crate) use sparse::Poly;

/// Returns a primitive polynomial with about that many terms.
#[cfg(test)]
fn random(seed: u64, variables: usize, degree: u32, terms: usize) -> Poly {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut term = || {
        let powers = Vec::from_iter((0..variables).map(|v| (v, rng.u32(..=degree))));
        Poly::monomial(&powers).scaled(&rng.i64(-99..99).into())
    };
    Poly::sum((0..terms).map(|_| term()).chain([Poly::one()]).collect()).primitive()
}
