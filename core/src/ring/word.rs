//! Number theory below 2³².

/// Returns base^exponent modulo p.
pub fn pow_mod(base: u64, exponent: u64, p: u64) -> u64 {
    (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
        let square = power * power % p;
        if exponent >> bit & 1 == 1 { square * (base % p) % p } else { square }
    })
}

/// Returns the inverse of a unit modulo p.
pub fn inverse_mod(a: u64, p: u64) -> u64 {
    let (mut r, mut next_r, mut s, mut next_s) = (p as u32, a as u32, 0_i64, 1_i64);
    while next_r != 0 {
        let q = r / next_r;
        (r, next_r, s, next_s) = (next_r, r - q * next_r, next_s, s - i64::from(q) * next_s);
    }
    s.rem_euclid(p as i64) as u64
}

/// Returns whether a number above 61 is prime. These three bases make Miller-Rabin a proof below 2³².
pub fn is_prime(n: u64) -> bool {
    let twos = (n - 1).trailing_zeros();
    let passes = |base| {
        let first = pow_mod(base, (n - 1) >> twos, n);
        first == 1 || std::iter::successors(Some(first), |x| Some(x * x % n)).take(twos as usize).any(|x| x == n - 1)
    };
    [2, 3, 5, 7].iter().all(|&small| !n.is_multiple_of(small)) && [2, 7, 61].into_iter().all(passes)
}

/// Returns the primes below `bound` and above 61, from the largest down.
pub fn primes_below(bound: u64) -> impl Iterator<Item = u64> {
    (62..bound).rev().filter(|&n| is_prime(n))
}

/// Returns a fixed, well-mixed function of `seed`, where an algorithm needs arbitrary but repeatable numbers.
pub fn scramble(seed: u64) -> u64 {
    let mix = |x: u64| (x ^ x >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let x = mix(mix(mix(seed.wrapping_add(0x1234_5678_9abc_def1))));
    x ^ x >> 32
}

/// Like [`scramble`], as a number strictly between 0 and 1.
pub fn uniform(seed: u64) -> f64 {
    ((scramble(seed) >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
}
