//! How exponents are packed into words.
//!
//! A monomial is a little-endian integer with one field for each variable. Comparing these integers is the
//! lexicographic order in which later variables weigh more, and adding them multiplies. The top bit of each field
//! stays clear, so that it shows an overflow or a borrow. Variables added later only append zero words.

use std::hash::Hash;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    /// The width of a field: 2, 4, 8, 16 or 32.
    pub(super) bits: usize,
    pub(super) words: usize,
}

impl Layout {
    pub(super) const CONSTANT: Self = Self { bits: 2, words: 1 };

    pub(super) fn new(bits: usize, variables: usize) -> Self {
        Self { bits, words: (variables * bits).div_ceil(64).max(1) }
    }

    /// Returns the top bit of every field of a word.
    pub(super) fn guard(self) -> u64 {
        (u64::MAX / self.mask()) << (self.bits - 1)
    }

    pub(super) fn mask(self) -> u64 {
        (1 << self.bits) - 1
    }

    /// Returns the word and the bit at which a variable's field begins.
    #[inline]
    pub(super) fn locate(self, variable: usize) -> (usize, usize) {
        (variable * self.bits / 64, variable * self.bits % 64)
    }

    #[inline]
    pub(super) fn get(self, monomial: &[u64], variable: usize) -> u32 {
        let (word, shift) = self.locate(variable);
        monomial.get(word).map_or(0, |word| (word >> shift & self.mask()) as u32)
    }

    /// Returns the variables of a monomial with their exponents, in increasing order.
    #[inline]
    pub(super) fn unpack(self, monomial: &[u64]) -> impl Iterator<Item = (usize, u32)> {
        let log = self.bits.trailing_zeros();
        monomial.iter().enumerate().flat_map(move |(index, &word)| {
            let mut rest = word;
            std::iter::from_fn(move || {
                let shift = (rest != 0).then(|| rest.trailing_zeros() >> log << log)?;
                let exponent = rest >> shift & self.mask();
                rest ^= exponent << shift;
                Some(((64 * index + shift as usize) >> log, exponent as u32))
            })
        })
    }
}

/// A monomial as a value that orders and hashes, in the narrowest type that holds it.
pub(super) trait Key: Clone + Ord + Hash {
    fn load(monomial: &[u64]) -> Self;
    fn store(&self, words: usize, out: &mut Vec<u64>);
    fn times(&self, other: &Self) -> Self;
    /// Returns the quotient, or `None` if an exponent is negative or either had overflowed.
    fn over(&self, other: &Self, guard: u64) -> Option<Self>;
}

macro_rules! key_of_words {
    ($type:ty, $empty:expr $(, $n:ident)?) => {
        /// The most significant word comes first.
        impl$(<const $n: usize>)? Key for $type {
            #[inline]
            fn load(monomial: &[u64]) -> Self {
                let mut key: Self = $empty(monomial.len());
                key.iter_mut().rev().zip(monomial).for_each(|(slot, word)| *slot = *word);
                key
            }

            #[inline]
            fn store(&self, words: usize, out: &mut Vec<u64>) {
                out.extend(self.iter().rev().take(words));
            }

            #[inline]
            fn times(&self, other: &Self) -> Self {
                let mut key = self.clone();
                key.iter_mut().zip(other).for_each(|(a, b)| *a += b);
                key
            }

            #[inline]
            fn over(&self, other: &Self, guard: u64) -> Option<Self> {
                let mut key = self.clone();
                key.iter_mut().zip(other).for_each(|(a, b)| *a = a.wrapping_sub(*b));
                key.iter().zip(self).all(|(quotient, dividend)| (quotient | dividend) & guard == 0).then_some(key)
            }
        }
    };
}

key_of_words!([u64; N], |_| [0; N], N);
key_of_words!(Vec<u64>, |words| vec![0; words]);

impl Key for u64 {
    #[inline]
    fn load(monomial: &[u64]) -> Self {
        monomial[0]
    }

    #[inline]
    fn store(&self, _: usize, out: &mut Vec<u64>) {
        out.push(*self);
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        self + other
    }

    #[inline]
    fn over(&self, other: &Self, guard: u64) -> Option<Self> {
        Some(self.wrapping_sub(*other)).filter(|quotient| (quotient | self) & guard == 0)
    }
}

/// Calls a function that is generic over [`Key`] with the type that suits a layout.
macro_rules! with_key {
    ($layout:expr, $function:ident($($argument:expr),*)) => {
        match $layout.words {
            1 => $function::<u64>($($argument),*),
            2 => $function::<[u64; 2]>($($argument),*),
            3..=4 => $function::<[u64; 4]>($($argument),*),
            5..=12 => $function::<[u64; 12]>($($argument),*),
            _ => $function::<Vec<u64>>($($argument),*),
        }
    };
}

pub(super) use with_key;
