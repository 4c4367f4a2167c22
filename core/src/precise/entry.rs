//! The exact value of an entry.

use std::hash::{Hash, Hasher};

use num_complex::Complex64;
use num_rational::BigRational;

use super::binary::{Binary, split};
use super::number::{Number, Real};
use crate::Result;
use crate::matrix::not_skew;
use crate::matrix::sparse::{Sparse, SparseSkew};
use crate::ring::montgomery::Montgomery;
use crate::ring::rat::Rat;
use crate::ring::{Float, Ring, Scaled};

/// A complex number with rational parts.
#[derive(Clone, Debug, PartialEq)]
pub enum Entry {
    /// What a finite float stores.
    Float(Complex64),
    Fractions(Box<[Rat; 2]>),
}

impl Entry {
    pub const ZERO: Self = Self::Float(Complex64::ZERO);

    pub fn of_fractions(parts: [Rat; 2]) -> Self {
        Self::Fractions(Box::new(parts))
    }

    pub fn fractions(&self) -> [Rat; 2] {
        match self {
            Self::Float(z) => [z.re, z.im].map(|x| BigRational::from_float(x).unwrap_or_default().into()),
            Self::Fractions(parts) => (**parts).clone(),
        }
    }

    pub fn is_real(&self) -> bool {
        match self {
            Self::Float(z) => z.im == 0.0,
            Self::Fractions(parts) => parts[1].is_zero(),
        }
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Self::Float(z) => *z == Complex64::ZERO,
            Self::Fractions(parts) => parts.iter().all(Rat::is_zero),
        }
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Float(z) => Self::Float(-z),
            Self::Fractions(parts) => Self::of_fractions(parts.each_ref().map(|q| -q)),
        }
    }

    pub fn conjugated(&self) -> Self {
        let [re, im] = self.fractions();
        Self::of_fractions([re, -&im])
    }

    /// Returns about the exponent of 2 of a number other than 0.
    pub(super) fn exponent(&self) -> i64 {
        match self {
            Self::Float(z) => Scaled::from(*z).exponent(),
            Self::Fractions(parts) => {
                let exponents =
                    parts.iter().filter(|q| !q.is_zero()).map(|q| q.num.bits() as i64 - q.den.bits() as i64);
                exponents.max().unwrap_or(0)
            }
        }
    }

    /// Returns it times 2^`exponent`, rounded.
    pub(super) fn number<R: Real, const PARTS: usize>(&self, exponent: i64) -> Number<R, PARTS> {
        match self {
            Self::Float(z) => Number::of_float(*z, exponent),
            Self::Fractions(parts) => Number(std::array::from_fn(|k| {
                let x = Binary::of_fraction(&parts[k], R::BITS + 16);
                R::of_binary(&Binary { exponent: x.exponent + exponent, ..x })
            })),
        }
    }

    /// Returns the residues of its parts.
    pub(super) fn residues(&self, field: &Montgomery) -> [u64; 2] {
        let of_float = |x: f64| {
            let (mantissa, exponent) = split(x);
            let base = if exponent < 0 { field.of_word(field.modulus().div_ceil(2)) } else { field.integer(2) };
            field.mul(&field.integer(mantissa), &field.power(base, exponent.unsigned_abs()))
        };
        match self {
            Self::Float(z) => [z.re, z.im].map(|x| if x == 0.0 { 0 } else { of_float(x) }),
            Self::Fractions(parts) => parts.each_ref().map(|q| field.of_fraction(q)),
        }
    }

    pub(super) fn feed(&self, hasher: &mut impl Hasher) {
        match self {
            Self::Float(z) => [z.re.to_bits(), z.im.to_bits()].hash(hasher),
            Self::Fractions(parts) => parts.hash(hasher),
        }
    }
}

impl<T: Float> Sparse<T> {
    /// Returns the values that finite floats store.
    pub fn stored(&self) -> Sparse<Entry> {
        self.map(|x| Entry::Float(x.complex()))
    }
}

impl Sparse<Entry> {
    /// Returns an error unless it is exactly skew.
    pub fn check_skew<S: std::fmt::Display>(&self, show: impl Fn(&Entry) -> S) -> Result<()> {
        let check = |(i, j), upper: &Entry, lower: &Entry| match upper.fractions() == lower.negated().fractions() {
            true => Ok(None),
            false => Err(not_skew(i, j, show(upper), show(lower))),
        };
        self.paired(&Entry::ZERO, check).map(drop)
    }

    /// Returns (A - Aᵀ)/2.
    pub fn skew_part(&self) -> Result<SparseSkew<Entry>> {
        self.paired(&Entry::ZERO, |_, upper, lower| {
            let part = if *upper == lower.negated() {
                upper.clone()
            } else {
                let (upper, lower) = (upper.fractions(), lower.fractions());
                Entry::of_fractions([0, 1].map(|k| &(&upper[k] - &lower[k]) * &Rat::ratio(1, 2)))
            };
            Ok(Some(part).filter(|part| !part.is_zero()))
        })
    }
}
