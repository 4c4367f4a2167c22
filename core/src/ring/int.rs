//! Integers that live in a machine word and spill into big integers.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

/// `Big` holds only what `Small` cannot, so equal numbers have equal representations.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Int {
    Small(i64),
    Big(Box<BigInt>),
}

impl Int {
    pub const ZERO: Self = Self::Small(0);
    pub const ONE: Self = Self::Small(1);

    pub fn small(&self) -> Option<i64> {
        if let Self::Small(a) = self { Some(*a) } else { None }
    }

    pub fn big(&self) -> Cow<'_, BigInt> {
        match self {
            Self::Small(a) => Cow::Owned((*a).into()),
            Self::Big(a) => Cow::Borrowed(a),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Small(0))
    }

    pub fn is_one(&self) -> bool {
        matches!(self, Self::Small(1))
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Self::Small(a) => *a < 0,
            Self::Big(a) => a.is_negative(),
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn bits(&self) -> u64 {
        match self {
            Self::Small(a) => (u64::BITS - a.unsigned_abs().leading_zeros()).into(),
            Self::Big(a) => a.bits(),
        }
    }

    pub fn pow(&self, exponent: u32) -> Self {
        self.small().and_then(|a| a.checked_pow(exponent)).map(Self::Small).unwrap_or_else(|| {
            let words = self.bits() as usize * exponent as usize / 64;
            crate::budget::spend(words.saturating_mul(words.isqrt()));
            self.big().pow(exponent).into()
        })
    }

    /// Returns the greatest common divisor, which is not negative.
    pub fn gcd(&self, other: &Self) -> Self {
        let (mut a, mut b) = (self.clone(), other.clone());
        // Euclid's steps, because the binary algorithm of the big integers is slow on numbers of unequal size.
        loop {
            if let (Some(x), Some(y)) = (a.small(), b.small()) {
                return i128::from(x.unsigned_abs().gcd(&y.unsigned_abs())).into();
            } else if b.is_zero() {
                return a.abs();
            } else if a.bits().max(b.bits()) < 127 {
                let wide = |x: &Self| x.small().map_or_else(|| x.big().to_i128().unwrap_or(0), i128::from);
                return wide(&a).gcd(&wide(&b)).into();
            } else if a.bits().abs_diff(b.bits()) < 16 && !(&a % &b).is_zero() {
                crate::budget::spend((a.bits() as usize / 32).pow(2));
                return a.big().gcd(&b.big()).into();
            }
            (a, b) = (b.clone(), &a % &b);
        }
    }

    pub fn lcm(&self, other: &Self) -> Self {
        if self == other || other.is_one() { self.clone() } else { &(self / &self.gcd(other)) * other }
    }

    pub fn divide_exactly(&self, divisor: &Self) -> Option<Self> {
        if divisor.is_one() { Some(self.clone()) } else { (self % divisor).is_zero().then(|| self / divisor) }
    }

    /// Returns the residue modulo `p` < 2³², from 0 to p - 1.
    #[inline]
    pub fn residue(&self, p: u64) -> u64 {
        match self {
            Self::Small(a) => a.rem_euclid(p as i64) as u64,
            Self::Big(a) => {
                let size = a.iter_u32_digits().rev().fold(0, |r, digit| (r << 32 | u64::from(digit)) % p);
                if a.is_negative() { (p - size) % p } else { size }
            }
        }
    }

    /// Returns the residue of least absolute value.
    pub fn balanced(&self, modulus: &Self) -> Self {
        let r = self % modulus;
        match (&r + &r).abs() > *modulus {
            true if r.is_negative() => &r + modulus,
            true => &r - modulus,
            false => r,
        }
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Small(a) => *a as f64,
            Self::Big(a) => a.to_f64().unwrap_or(f64::NAN),
        }
    }
}

impl From<i64> for Int {
    fn from(a: i64) -> Self {
        Self::Small(a)
    }
}

impl From<i128> for Int {
    fn from(a: i128) -> Self {
        i64::try_from(a).map_or_else(|_| Self::Big(Box::new(a.into())), Self::Small)
    }
}

impl From<BigInt> for Int {
    fn from(a: BigInt) -> Self {
        if a.is_zero() { Self::ZERO } else { a.to_i64().map_or_else(|| Self::Big(Box::new(a)), Self::Small) }
    }
}

/// Counts a product or a quotient against the budget, if the numbers are so long that one alone takes a while.
fn spend_on_product(a: &Int, b: &Int) {
    let [short, long] = [a.bits().min(b.bits()), a.bits().max(b.bits())].map(|bits| bits as usize / 64);
    if long * short > 64 * 64 {
        crate::budget::spend(long * short.isqrt());
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $checked:ident, $is_linear:literal) => {
        impl $trait for &Int {
            type Output = Int;

            #[inline]
            fn $method(self, other: &Int) -> Int {
                #[cold]
                fn spilled(a: &Int, b: &Int) -> Int {
                    match (a, b) {
                        (_, Int::Small(b)) => a.big().as_ref().$method(*b).into(),
                        (_, Int::Big(big)) => {
                            if !$is_linear {
                                spend_on_product(a, b);
                            }
                            a.big().as_ref().$method(big.as_ref()).into()
                        }
                    }
                }
                match (self, other) {
                    (Int::Small(a), Int::Small(b)) => a.$checked(*b).map_or_else(|| spilled(self, other), Int::Small),
                    _ => spilled(self, other),
                }
            }
        }
    };
}

operator!(Add, add, checked_add, true);
operator!(Sub, sub, checked_sub, true);
operator!(Mul, mul, checked_mul, false);
operator!(Div, div, checked_div, false);
operator!(Rem, rem, checked_rem, false);

impl Neg for &Int {
    type Output = Int;

    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl Ord for Int {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => a.cmp(b),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Small(a) => a.fmt(f),
            Self::Big(a) => a.fmt(f),
        }
    }
}

impl Default for Int {
    fn default() -> Self {
        Self::ZERO
    }
}

/// The integers as a ring of [`Int`].
pub struct Ints;

impl super::Ring for Ints {
    type Element = Int;

    fn integer(&self, k: i64) -> Int {
        k.into()
    }

    fn add(&self, a: &Int, b: &Int) -> Int {
        a + b
    }

    fn neg(&self, a: &Int) -> Int {
        -a
    }

    fn mul(&self, a: &Int, b: &Int) -> Int {
        a * b
    }

    fn is_zero(&self, a: &Int) -> bool {
        a.is_zero()
    }
}
