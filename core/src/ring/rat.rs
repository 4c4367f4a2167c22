//! Fractions of word-sized integers, for the hot paths where `BigRational` would allocate.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::Sign;
use super::int::Int;
use crate::budget::{self, MAX_BITS};
use crate::error::Error;

/// A fraction in lowest terms with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rat {
    pub num: Int,
    pub den: Int,
}

impl Rat {
    pub const ZERO: Self = Self { num: Int::ZERO, den: Int::ONE };
    pub const ONE: Self = Self { num: Int::ONE, den: Int::ONE };

    /// Returns `num` / `den` for `den` ≠ 0.
    pub fn new(num: Int, den: Int) -> Self {
        if den.is_one() {
            return Self { num, den };
        }
        let common = if den.is_negative() { -&num.gcd(&den) } else { num.gcd(&den) };
        Self { num: &num / &common, den: &den / &common }
    }

    pub fn ratio(num: i64, den: i64) -> Self {
        Self::new(num.into(), den.into())
    }

    pub fn is_zero(&self) -> bool {
        self.num.is_zero()
    }

    pub fn is_one(&self) -> bool {
        self.num.is_one() && self.den.is_one()
    }

    pub fn is_negative(&self) -> bool {
        self.num.is_negative()
    }

    pub fn sign(&self) -> Sign {
        if self.is_negative() { Sign::Minus } else { Sign::Plus }
    }

    /// Returns the value if it is a word-sized integer.
    pub fn integer(&self) -> Option<i64> {
        self.num.small().filter(|_| self.den.is_one())
    }

    pub fn abs(&self) -> Self {
        Self { num: self.num.abs(), den: self.den.clone() }
    }

    pub fn recip(&self) -> Self {
        Self { num: if self.is_negative() { -&self.den } else { self.den.clone() }, den: self.num.abs() }
    }

    pub fn bits(&self) -> u64 {
        self.num.bits().max(self.den.bits())
    }

    /// Returns the power, or stops if it would be unreasonably long.
    pub fn pow(&self, exponent: i32) -> Self {
        let k = exponent.unsigned_abs();
        if k > 1 && (self.bits() - 1).saturating_mul(k.into()) > MAX_BITS {
            budget::stop(Error::limit(format!("a power is beyond the limit of {MAX_BITS} bits for a number")));
        }
        let power = Self { num: self.num.pow(k), den: self.den.pow(k) };
        if exponent < 0 { power.recip() } else { power }
    }

    /// Returns the largest positive number of which both are integer multiples.
    pub fn gcd(&self, other: &Self) -> Self {
        Self { num: self.num.gcd(&other.num), den: self.den.lcm(&other.den) }
    }

    /// Returns Σ ± a b. It is reduced once, since denominators in a sum mostly divide each other.
    pub fn dot<'a>(terms: impl Iterator<Item = (Sign, &'a Self, &'a Self)>) -> Self {
        let (num, den) = terms.fold((Int::ZERO, Int::ONE), |(num, den), (sign, a, b)| {
            let (above, below) = (&(&a.num * &b.num) * &sign.value().into(), &a.den * &b.den);
            let common = den.lcm(&below);
            (&(&num * &(&common / &den)) + &(&above * &(&common / &below)), common)
        });
        Self::new(num, den)
    }

    /// Returns the root, if it is a positive fraction.
    pub fn exact_root(&self, index: u32) -> Option<Self> {
        let root = |k: &Int| Some(Int::from(k.big().nth_root(index))).filter(|root| root.pow(index) == *k);
        (!self.is_negative()).then(|| Some(Self { num: root(&self.num)?, den: root(&self.den)? }))?
    }

    pub fn big(&self) -> BigRational {
        BigRational::new_raw(self.num.big().into_owned(), self.den.big().into_owned())
    }

    pub fn to_f64(&self) -> f64 {
        if self.den.is_one() { self.num.to_f64() } else { self.big().to_f64().unwrap_or(f64::NAN) }
    }
}

impl From<Int> for Rat {
    fn from(num: Int) -> Self {
        Self { num, den: Int::ONE }
    }
}

impl From<i64> for Rat {
    fn from(num: i64) -> Self {
        Int::from(num).into()
    }
}

impl From<BigRational> for Rat {
    fn from(q: BigRational) -> Self {
        let (num, den) = q.into_raw();
        Self::new(num.into(), den.into())
    }
}

impl Add for &Rat {
    type Output = Rat;

    fn add(self, other: &Rat) -> Rat {
        Rat::new(&(&self.num * &other.den) + &(&other.num * &self.den), &self.den * &other.den)
    }
}

impl Sub for &Rat {
    type Output = Rat;

    fn sub(self, other: &Rat) -> Rat {
        self + &-other
    }
}

impl Mul for &Rat {
    type Output = Rat;

    fn mul(self, other: &Rat) -> Rat {
        Rat::new(&self.num * &other.num, &self.den * &other.den)
    }
}

impl Div for &Rat {
    type Output = Rat;

    fn div(self, other: &Rat) -> Rat {
        Rat::new(&self.num * &other.den, &self.den * &other.num)
    }
}

impl Neg for &Rat {
    type Output = Rat;

    fn neg(self) -> Rat {
        Rat { num: -&self.num, den: self.den.clone() }
    }
}

impl Ord for Rat {
    fn cmp(&self, other: &Self) -> Ordering {
        (&self.num * &other.den).cmp(&(&other.num * &self.den))
    }
}

impl PartialOrd for Rat {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.den.is_one() { self.num.fmt(f) } else { write!(f, "{}/{}", self.num, self.den) }
    }
}
