//! The cyclotomic polynomials. They are the factors of q-analogues, and split so much modulo primes that they go first.

use super::Poly;
use crate::budget;
use crate::ring::Ring;
use crate::ring::montgomery::Montgomery;
use crate::ring::word::is_prime;

fn prime_factors(n: u32) -> Vec<u32> {
    let (mut rest, mut primes) = (n, Vec::new());
    for p in (2..).take_while(|p| p * p <= n) {
        primes.extend(rest.is_multiple_of(p).then_some(p));
        while rest.is_multiple_of(p) {
            rest /= p;
        }
    }
    primes.into_iter().chain((rest > 1).then_some(rest)).collect()
}

/// Returns Euler's φ(n), which is the degree of Φₙ.
pub(crate) fn degree(n: u32) -> u32 {
    prime_factors(n).iter().fold(n, |count, p| count / p * (p - 1))
}

/// Returns Φₙ in a variable, from Φ(m p)(x) = Φₘ(xᵖ)/Φₘ(x) for a prime p that does not divide m.
pub(crate) fn polynomial(n: u32, v: usize) -> Poly {
    let stretched = |f: &Poly, k: u32| Poly::assemble(v, f.collect(v).into_iter().map(|(e, c)| (k * e, c)));
    let (primes, first) = (prime_factors(n), Poly::variable(v).sub(&Poly::one()));
    stretched(&primes.iter().fold(first, |f, &p| stretched(&f, p).cofactor(&f)), n / primes.iter().product::<u32>())
}

/// Returns a field of residues with a root of unity of order n.
fn root_of_unity(n: u32) -> Option<(Montgomery, u64)> {
    let p = (1 << 12..).map(|k: u64| 2 * k * u64::from(n) + 1).find(|&p| is_prime(p))?;
    let (field, primes) = (Montgomery::new(p), prime_factors(n));
    let is_primitive = |root: &u64| primes.iter().all(|q| field.power(*root, (n / q).into()) != field.one());
    Some((field, (2..).map(|x| field.power(field.of_word(x), (p - 1) / u64::from(n))).find(is_primitive)?))
}

/// Returns the cyclotomic factors of a square-free polynomial in one variable, and the rest.
pub(super) fn factors(f: &Poly, v: usize) -> (Vec<Poly>, Poly) {
    let (mut found, mut rest) = (Vec::new(), f.clone());
    // φ(n) > n/5 for all n below 30030.
    for n in 1..5 * f.degree(v).min(6000) {
        let Some((field, root)) = (degree(n) <= rest.degree(v)).then(|| root_of_unity(n)).flatten() else { continue };
        budget::spend(500);
        if rest.residue_at(field, &vec![root; v + 1]) == 0
            && let factor = polynomial(n, v)
            && let Some(quotient) = rest.divide_exactly(&factor)
        {
            found.push(factor);
            rest = quotient;
        }
    }
    (found, rest)
}
