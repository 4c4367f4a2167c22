//! The integers modulo any number, and modulo a prime.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::{DivideByInteger, Field, Ring, Sign};
use crate::error::{Error, Result, excerpt};

/// The ring Z/m for any m ≥ 2. Elements are residues from 0 to m - 1.
#[derive(Clone, Debug)]
pub struct IntegersMod {
    modulus: BigInt,
}

/// The field Z/p for a prime p. Elements are residues from 0 to p - 1.
#[derive(Clone, Debug)]
pub struct PrimeField {
    modulus: BigInt,
}

impl IntegersMod {
    /// Returns Z/`modulus`, or an error if the modulus is below 2.
    pub fn new(modulus: impl Into<BigInt>) -> Result<Self> {
        let modulus = modulus.into();
        if modulus < BigInt::from(2) {
            return Err(Error::invalid(format!("the modulus is {modulus}, but must be at least 2")));
        }
        Ok(Self { modulus })
    }
}

impl PrimeField {
    /// Returns Z/`prime`, or an error if the Miller-Rabin test finds the number composite.
    ///
    /// The test is a proof below 2⁷⁸. A larger composite that passed would make an inversion fail, not a result wrong.
    pub fn new(prime: impl Into<BigInt>) -> Result<Self> {
        let IntegersMod { modulus } = IntegersMod::new(prime)?;
        let last: BigInt = &modulus - 1;
        let twos = last.trailing_zeros().unwrap_or(0);
        let passes = |base: u32| {
            let first = BigInt::from(base).modpow(&(&last >> twos), &modulus);
            let mut squares = std::iter::successors(Some(first.clone()), |x| Some(x * x % &modulus));
            modulus == base.into() || first.is_one() || squares.by_ref().take(twos as usize).any(|x| x == last)
        };
        if ![2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37].into_iter().all(passes) {
            let error = Error::unsupported(format!("{} is not prime, so its residues are no field", excerpt(modulus)));
            return Err(error.with_help("use a division-free algorithm, or auto"));
        }
        Ok(Self { modulus })
    }
}

macro_rules! residue_ring {
    ($ring:ty) => {
        impl $ring {
            /// Returns the modulus.
            pub fn modulus(&self) -> &BigInt {
                &self.modulus
            }

            /// Returns the residue of an integer.
            pub fn residue(&self, a: &BigInt) -> BigInt {
                a.mod_floor(&self.modulus)
            }
        }

        impl Ring for $ring {
            type Element = BigInt;

            fn integer(&self, k: i64) -> BigInt {
                self.residue(&k.into())
            }

            fn add(&self, a: &BigInt, b: &BigInt) -> BigInt {
                self.residue(&(a + b))
            }

            fn neg(&self, a: &BigInt) -> BigInt {
                self.residue(&-a)
            }

            fn mul(&self, a: &BigInt, b: &BigInt) -> BigInt {
                self.residue(&(a * b))
            }

            fn is_zero(&self, a: &BigInt) -> bool {
                self.residue(a).is_zero()
            }

            fn dot<'a>(&self, terms: impl Iterator<Item = (Sign, &'a BigInt, &'a BigInt)>) -> BigInt {
                self.residue(&super::Integers.dot(terms))
            }
        }

        impl DivideByInteger for $ring {
            fn divide_by_integer(&self, a: &BigInt, k: u32) -> Option<BigInt> {
                BigInt::from(k).modinv(&self.modulus).map(|inverse| self.mul(a, &inverse))
            }
        }
    };
}

residue_ring!(IntegersMod);
residue_ring!(PrimeField);

impl Field for PrimeField {
    fn inverse(&self, a: &BigInt) -> Result<BigInt> {
        self.residue(a).modinv(&self.modulus).ok_or_else(Error::division_by_zero)
    }
}
