//! Checks of the ring laws on sample elements, for rings of your own as for ours.
//!
//! ```
//! use pfaff_core::ring::{Integers, Ring, laws};
//!
//! let samples = [-7, 0, 3, 1 << 40].map(|k| Integers.integer(k));
//! laws::check_ring(&Integers, &samples)?;
//! laws::check_exact_division(&Integers, &samples)?;
//! # Ok::<(), pfaff_core::Error>(())
//! ```

use std::fmt::Debug;

use super::{Differentiate, DivideByInteger, ExactDivision, Field, Ring, Sign};
use crate::error::{Error, Result, excerpt};

fn require(holds: bool, law: &str, witness: impl Debug) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::invalid(format!("{law} fails for {}", excerpt(format!("{witness:?}"))))) }
}

fn pairs<T>(samples: &[T]) -> impl Iterator<Item = (&T, &T)> {
    samples.iter().flat_map(move |a| samples.iter().map(move |b| (a, b)))
}

/// Returns the first law of a commutative ring that fails on up to three of the samples.
pub fn check_ring<R: Ring>(r: &R, samples: &[R::Element]) -> Result<()> {
    require(r.is_zero(&r.zero()) && !r.is_zero(&r.one()), "0 ≠ 1", r.one())?;
    for (j, k) in [(1, 1), (2, -3), (-5, 7)] {
        let (a, b) = (r.integer(j), r.integer(k));
        let additive = r.equal(&r.add(&a, &b), &r.integer(j + k));
        require(additive && r.equal(&r.mul(&a, &b), &r.integer(j * k)), "the arithmetic of integers", (j, k))?;
    }
    for (a, b) in pairs(samples) {
        let law = |name, left: R::Element, right: R::Element| require(r.equal(&left, &right), name, (a, b));
        law("a + 0 = a", r.add(a, &r.zero()), a.clone())?;
        law("1 a = a", r.mul(&r.one(), a), a.clone())?;
        law("a + (-a) = 0", r.add(a, &r.neg(a)), r.zero())?;
        law("(a - b) + b = a", r.add(&r.sub(a, b), b), a.clone())?;
        law("a³ = a a a", r.pow(a, 3), r.mul(a, &r.mul(a, a)))?;
        law("a + b = b + a", r.add(a, b), r.add(b, a))?;
        law("a b = b a", r.mul(a, b), r.mul(b, a))?;
        for c in samples {
            let law = |name, left: R::Element, right: R::Element| require(r.equal(&left, &right), name, (a, b, c));
            law("(a + b) + c = a + (b + c)", r.add(&r.add(a, b), c), r.add(a, &r.add(b, c)))?;
            law("(a b) c = a (b c)", r.mul(&r.mul(a, b), c), r.mul(a, &r.mul(b, c)))?;
            law("a (b + c) = a b + a c", r.mul(a, &r.add(b, c)), r.add(&r.mul(a, b), &r.mul(a, c)))?;
            let dot = r.dot([(Sign::Plus, a, b), (Sign::Minus, c, a)].into_iter());
            law("dot = a b - c a", dot, r.sub(&r.mul(a, b), &r.mul(c, a)))?;
        }
    }
    Ok(())
}

/// Returns an error if k a / k is not a for a sample a and a k from 1 to `largest`.
pub fn check_divide_by_integer<R: DivideByInteger>(r: &R, samples: &[R::Element], largest: u32) -> Result<()> {
    samples.iter().flat_map(|a| (1..=largest).map(move |k| (a, k))).try_for_each(|(a, k)| {
        let quotient = r.divide_by_integer(&r.mul(a, &r.integer(k.into())), k);
        require(quotient.is_some_and(|q| r.equal(&q, a)), "k a / k = a", (a, k))
    })
}

/// Returns an error if a b / b is not a for samples a and b ≠ 0.
pub fn check_exact_division<R: ExactDivision>(r: &R, samples: &[R::Element]) -> Result<()> {
    pairs(samples).filter(|(_, b)| !r.is_zero(b)).try_for_each(|(a, b)| {
        require(r.divide_exactly(&r.mul(a, b), b).is_some_and(|q| r.equal(&q, a)), "a b / b = a", (a, b))
    })
}

/// Returns an error if a non-zero sample has no inverse, or zero has one.
pub fn check_field<R: Field>(r: &R, samples: &[R::Element]) -> Result<()> {
    require(r.inverse(&r.zero()).is_err(), "0 has no inverse", r.zero())?;
    let mut units = samples.iter().filter(|a| !r.is_zero(a));
    units.try_for_each(|a| require(r.equal(&r.mul(a, &r.inverse(a)?), &r.one()), "a / a = 1", a))
}

/// Returns an error if the derivatives by the first `dimension` coordinates are no commuting derivations.
pub fn check_differentiate<R: Differentiate>(r: &R, samples: &[R::Element], dimension: usize) -> Result<()> {
    pairs(samples).flat_map(|pair| (0..dimension).map(move |i| (pair, i))).try_for_each(|((a, b), i)| {
        let (da, db, j) = (r.partial(a, i), r.partial(b, i), (i + 1) % dimension);
        require(r.equal(&r.partial(&r.add(a, b), i), &r.add(&da, &db)), "(a + b)' = a' + b'", (a, b))?;
        let leibniz = r.add(&r.mul(&da, b), &r.mul(a, &db));
        require(r.equal(&r.partial(&r.mul(a, b), i), &leibniz), "(a b)' = a' b + a b'", (a, b))?;
        require(r.equal(&r.partial(&da, j), &r.partial(&r.partial(a, j), i)), "the symmetry of derivatives", a)
    })
}
