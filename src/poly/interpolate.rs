//! Polynomials over Q from their values modulo primes.

use rustc_hash::FxHashMap;

use super::Poly;
use super::peeling::{BITS, BlackBox, Peeler};
use crate::budget;
use crate::ring::Ring;
use crate::ring::int::Int;
use crate::ring::montgomery::Montgomery;

/// A fraction counts as found if the modulus has this many bits to spare.
const SPARE: u64 = 12;
/// The primes are 1 modulo a power of two, so a fraction over a smaller power looks like an integer with that many fewer.
const SAFE_SPARE: u64 = SPARE + BITS as u64;

/// Returns the primes below 2⁶³ that have the roots of unity for interpolation.
fn primes() -> impl Iterator<Item = Montgomery> {
    static FIRST: std::sync::LazyLock<Vec<Montgomery>> =
        std::sync::LazyLock::new(|| below(u64::MAX >> 1).take(2).collect());
    fn below(bound: u64) -> impl Iterator<Item = Montgomery> {
        (1 << 20..bound >> BITS).rev().filter_map(|c| Montgomery::of_prime(c << BITS | 1))
    }
    FIRST.iter().copied().chain(below(FIRST[1].modulus()))
}

/// Returns what `accept` makes of the black box's polynomials and their common denominator, taking primes until it does.
///
/// `bounds` holds the variables with bounds on their degrees, and `batch` values cost no more than one. Nothing is
/// certain until `accept` has checked it.
pub(crate) fn interpolate<T>(
    bounds: &[(usize, u32)],
    outputs: usize,
    batch: usize,
    black_box: &BlackBox,
    mut accept: impl FnMut(Vec<Poly>, Int) -> Option<T>,
) -> Option<T> {
    let (mut residues, mut modulus) = (FxHashMap::<_, Int>::default(), Int::ONE);
    let (mut refused, mut unlucky, mut count) = (None, 0, 0_u32);
    for field in primes() {
        let Some(terms) = Peeler::new(field, bounds, outputs, black_box).terms(batch) else {
            unlucky += 1;
            if unlucky > 1 { return None } else { continue }
        };
        terms.keys().for_each(|term| _ = residues.entry(term.clone()).or_default());
        let scale = field.reciprocal(field.of_int(&modulus));
        budget::spend(residues.len() * (10 + count as usize));
        for (term, x) in &mut residues {
            let step = field.mul(&field.sub(terms.get(term).unwrap_or(&0), &field.of_int(x)), &scale);
            *x = &*x + &(&modulus * &Int::from(field.word(step) as i64));
        }
        (modulus, count) = (&modulus * &Int::from(field.modulus() as i64), count + 1);
        // Long fractions are costly to seek, so they are sought less and less often.
        let is_due = count < 8 || count.is_multiple_of(count.next_power_of_two() / 4);
        let spares = if refused.is_some() { &[SAFE_SPARE][..] } else { &[SPARE, SAFE_SPARE] };
        let with_spare = |&spare: &u64| common_denominator(residues.values(), &modulus, spare);
        let Some(denominator) = spares.iter().filter(|_| is_due).find_map(with_spare) else { continue };
        let mut lists = vec![Vec::new(); outputs];
        for ((output, exponents), x) in &residues {
            let powers = bounds.iter().zip(exponents).filter(|pair| *pair.1 > 0).map(|(bound, &e)| (bound.0, e));
            lists[*output].push((powers.collect(), (x * &denominator).balanced(&modulus)));
        }
        let polys: Vec<Poly> = lists.into_iter().map(Poly::of_terms).collect();
        if refused.replace(polys.clone()).is_some_and(|earlier| earlier == polys) {
            return None;
        } else if let Some(result) = accept(polys, denominator) {
            return Some(result);
        }
    }
    None
}

/// Returns a denominator that makes all the residues small, by Wang's rational reconstruction.
fn common_denominator<'a>(residues: impl Iterator<Item = &'a Int> + Clone, modulus: &Int, spare: u64) -> Option<Int> {
    let is_small = |x: &Int, denominator: &Int| x.bits() + denominator.bits() + spare <= modulus.bits();
    let mut denominator = Int::ONE;
    for x in residues.clone() {
        let x = (x * &denominator).balanced(modulus).abs();
        let (mut a, mut b, mut s, mut t) = (modulus.clone(), x, Int::ZERO, denominator);
        while !is_small(&b, &t) {
            budget::spend(10 + modulus.bits() as usize / 64);
            let quotient = (!b.is_zero()).then(|| &a / &b)?;
            (b, a, t, s) = (&a - &(&quotient * &b), b, &s - &(&quotient * &t), t);
        }
        denominator = t.abs();
    }
    residues.into_iter().all(|x| is_small(&(x * &denominator).balanced(modulus), &denominator)).then_some(denominator)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::random;

    #[test]
    fn a_power_of_two_may_be_the_denominator() {
        let values = |field: Montgomery, points: &[Vec<u64>]| {
            Some(vec![vec![field.reciprocal(field.integer(1 << 20)); points.len()]])
        };
        let found = budget::attempt(budget::BRIEF, || {
            Ok(interpolate(&[], 1, 1, &values, |_, d| (d == (1_i64 << 20).into()).then_some(())))
        });
        assert_eq!(found.unwrap(), Some(Some(())));
    }

    #[test]
    fn sparse_polynomials_come_back_with_long_coefficients_and_many_variables() {
        for (seed, variables, degree, terms, bits) in [(1, 1, 300, 40, 10), (2, 30, 9, 500, 200), (3, 4, 3, 200, 40)] {
            let f = random(seed, variables, degree, terms).scaled(&Int::Small(3).pow(bits));
            let third = |field: Montgomery, x: u64| field.mul(&x, &field.reciprocal(field.integer(7)));
            let values = |field, points: &[Vec<u64>]| {
                Some(vec![points.iter().map(|x| third(field, f.residue_at(field, x))).collect()])
            };
            let bounds = Vec::from_iter((0..variables).map(|v| (v, degree)));
            assert!(
                interpolate(&bounds, 1, 1 << seed, &values, |g, d| (g[0] == f && d == 7_i64.into()).then_some(()))
                    .is_some()
            );
        }
    }
}
