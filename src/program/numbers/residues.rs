//! Values modulo a prime at a random point: the zero test.
//!
//! A function gets an arbitrary value for each argument, subject only to relations that are true: cos² + sin² = 1,
//! the parities, and the like. So a residue other than 0 proves nothing, but an expression of degree d that is not zero
//! has the residue 0 with a chance of at most d/p.

use std::hash::{BuildHasher, Hash, RandomState};
use std::sync::LazyLock;

use rustc_hash::FxBuildHasher;

use super::Numbers;
use crate::error::Result;
use crate::expr::tree::{Kind, Unknown};
use crate::expr::{Expr, Function};
use crate::ring::montgomery::Montgomery;
use crate::ring::word::scramble;
use crate::ring::{Ring, Sign};

#[derive(Clone, Copy)]
pub(crate) struct Residues {
    pub(crate) field: Montgomery,
    /// A square root of -1.
    unit: u64,
    seed: u64,
}

impl Residues {
    /// Returns two independent zero tests. Each process draws their primes, so that no input is unlucky for good.
    pub(crate) fn pair() -> [Self; 2] {
        static PAIR: LazyLock<[Residues; 2]> =
            LazyLock::new(|| [0, 1].map(|k| Residues::near(RandomState::new().hash_one(k))));
        *PAIR
    }

    /// Returns the test modulo a prime of 62 bits that the seed picks. The prime is 5 modulo 8, so 2 is no square.
    fn near(seed: u64) -> Self {
        let mut candidates = (seed >> 6 << 3 | 1 << 61 | 5..).step_by(8);
        let field = candidates.find_map(Montgomery::of_prime).expect("there are such primes beyond any number");
        Self { field, unit: field.power(field.integer(2), (field.modulus() - 1) / 4), seed }
    }

    /// Returns a value divided by π/2, as the integer nearest to 0.
    pub(crate) fn right_angles(&self, a: u64) -> i64 {
        let (field, p) = (&self.field, self.field.modulus());
        let k = field.word(field.mul(&field.add(&a, &a), &field.reciprocal(self.arbitrary("π"))));
        if k > p / 2 { k as i64 - p as i64 } else { k as i64 }
    }

    /// Returns an arbitrary but repeatable value for the key.
    pub(crate) fn arbitrary(&self, key: impl Hash) -> u64 {
        self.field.of_word(scramble(scramble(FxBuildHasher.hash_one(key)) ^ self.seed))
    }
}

impl Numbers for Residues {
    type Value = u64;
    const SYMBOLIC: bool = true;

    fn leaf(&self, e: &Expr) -> Result<u64> {
        let field = &self.field;
        Ok(match e.kind() {
            Kind::Number(q) => field.of_fraction(q),
            Kind::ImaginaryUnit => self.unit,
            Kind::Symbol(name) => self.arbitrary(name.bytes().fold(0, |hash, byte| scramble(hash ^ u64::from(byte)))),
            Kind::Pi => self.arbitrary("π"),
            _ => self.arbitrary(("leaf", e.to_string())),
        })
    }

    #[inline]
    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a u64, &'a u64)>) -> u64 {
        self.field.dot(terms)
    }

    fn raised(&self, a: &u64, k: i32) -> u64 {
        self.field.power(if k < 0 { self.field.reciprocal(*a) } else { *a }, k.unsigned_abs().into())
    }

    fn nth_root(&self, a: &u64, index: u32) -> u64 {
        self.arbitrary(("root", a, index))
    }

    fn function(&self, function: Function, a: &u64) -> u64 {
        use Function::*;
        let field = &self.field;
        let size = *a.min(&field.neg(a));
        let odd = |value: u64| if size == *a { value } else { field.neg(&value) };
        // Twice the cosh and the sinh of something whose exponential is arbitrary.
        let hyperbolic = |family: &str| {
            let t = self.arbitrary((family, size));
            let inverse = field.reciprocal(t);
            (field.add(&t, &inverse), odd(field.sub(&t, &inverse)))
        };
        let half = |x: u64| field.mul(&x, &field.reciprocal(field.integer(2)));
        match function {
            Cos => half(hyperbolic("circular").0),
            Sin => half(field.mul(&hyperbolic("circular").1, &self.unit)),
            Cosh => half(hyperbolic("hyperbolic").0),
            Sinh => half(hyperbolic("hyperbolic").1),
            Exp | Tanh => match (function, hyperbolic("hyperbolic")) {
                (Exp, (c, s)) => half(field.add(&c, &s)),
                (_, (c, s)) => field.mul(&s, &field.reciprocal(c)),
            },
            Abs => self.arbitrary((function, size)),
            Sign | Erf | Asin | Atan | Asinh | Atanh => odd(self.arbitrary((function, size))),
            _ => self.arbitrary((function, a)),
        }
    }

    fn unknown_function(&self, f: Unknown<u64>) -> u64 {
        let arguments = f.arguments.iter().zip(&f.orders);
        arguments.fold(self.arbitrary(("unknown", &f.name)), |hash, argument| self.arbitrary((hash, argument)))
    }
}
