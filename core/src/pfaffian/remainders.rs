//! Integers from their residues, by Garner's form of the Chinese remainder theorem.

use num_bigint::BigInt;

use super::kernel::Residues;
use crate::budget;
use crate::ring::int::Int;
use crate::ring::vectorized;
use crate::ring::word::inverse_mod;

/// The integers that are recombined together, each in a lane of the vectors.
const BATCH: usize = 512;

/// Returns the integers that have these residues, with a list for each prime. Each is below a quarter of their product.
pub fn recombine(primes: &[u64], residues: &[Vec<f64>]) -> Vec<Int> {
    let count = residues.first().map_or(0, Vec::len);
    let batch = |&start: &usize| {
        let length = BATCH.min(count - start);
        let mut digits = Vec::<Vec<f64>>::new();
        for (k, (&p, own)) in primes.iter().zip(residues).enumerate() {
            budget::spend(k * length / 16);
            let (field, mut known, mut modulus) = (Residues::new(p), vec![0.0; length], 1.0);
            vectorized(
                #[inline(always)]
                || {
                    for (&q, digit) in primes[..k].iter().zip(&digits).rev() {
                        let q = field.residue(q as f64);
                        modulus = field.residue(modulus * q);
                        for (x, digit) in known.iter_mut().zip(digit) {
                            *x = field.residue(*x * q + digit);
                        }
                    }
                    let inverse = field.residue(inverse_mod(field.unsigned(modulus), p) as f64);
                    for (x, own) in known.iter_mut().zip(&own[start..]) {
                        *x = field.residue(field.residue(own - *x) * inverse);
                    }
                },
            );
            digits.push(known);
        }
        Vec::from_iter(
            (0..length).map(|i| of_digits(primes.iter().zip(&digits).rev().map(|(&p, x)| (p as i64, x[i] as i64)))),
        )
    };
    budget::map(count * primes.len() > 10_000, &Vec::from_iter((0..count).step_by(BATCH)), batch)
        .into_iter()
        .flatten()
        .collect()
}

/// Returns the number with these radices and digits, from the highest down.
fn of_digits(digits: impl Iterator<Item = (i64, i64)>) -> Int {
    let (mut digits, mut small) = (digits.peekable(), 0_i128);
    while let Some((radix, digit)) = digits.next_if(|_| small.abs() < 1 << 94) {
        small = small * i128::from(radix) + i128::from(digit);
    }
    if digits.peek().is_none() {
        small.into()
    } else {
        digits.fold(BigInt::from(small), |x, (radix, digit)| x * radix + digit).into()
    }
}
