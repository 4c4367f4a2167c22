//! Factors of a polynomial in one variable over Z: split modulo a prime, lift, recombine.

use super::Poly;
use super::image::Image;
use crate::budget;
use crate::matrix::subsets;
use crate::ring::Ring;
use crate::ring::int::Int;
use crate::ring::montgomery::Montgomery;
use crate::ring::word::{primes_below, scramble};

/// Recombination tries subsets of the modular factors. With more than this many, further primes are worth a look.
const FEW_PIECES: usize = 12;
const MAX_SUBSETS: usize = 300_000;

/// The digits in base p that one step of the lifting gains.
const BLOCK: u64 = 64;

/// Returns the irreducible factors, or `None` if the polynomial is not square-free or has too many modular factors.
pub(super) fn factor(f: &Poly, v: usize) -> Option<Vec<Poly>> {
    let f = f.clone().primitive();
    if f.degree(v) > 2 && f.exponents(v).all(|e| e % 2 == 0) { even(&f, v) } else { general(f, v) }
}

/// Returns `factor` of g(x²) from the factors of g. Metrics are even in most of their variables.
///
/// An irreducible g(x) splits in x² only as ±h(x) h(-x), and then its first and last coefficient are squares.
fn even(f: &Poly, v: usize) -> Option<Vec<Poly>> {
    let with_exponents =
        |f: &Poly, image: fn(u32) -> u32| Poly::assemble(v, f.collect(v).into_iter().map(|(e, c)| (image(e), c)));
    let is_square = |c: &Int| Int::from(c.abs().big().sqrt()).pow(2) == c.abs();
    let mut factors = Vec::new();
    for g in factor(&with_exponents(f, |e| e / 2), v)? {
        let piece = with_exponents(&g, |e| 2 * e);
        let c = piece.coefficients();
        if is_square(&c[0]) && is_square(&c[c.len() - 1]) {
            factors.extend(general(piece, v)?);
        } else {
            factors.push(piece);
        }
    }
    Some(factors)
}

fn general(mut f: Poly, v: usize) -> Option<Vec<Poly>> {
    let degree = f.degree(v) as usize;
    if degree == 2 {
        return quadratic(f, v);
    }
    let is_faithful = |image: &Image| image.degree() == degree && image.gcd(&image.derivative()).degree() == 0;
    let primes = primes_below(1 << 20).take(12).enumerate().map(|(k, p)| (k, p, reduced(&f, v, p)));
    let mut best: Option<(u64, Vec<Image>)> = None;
    for (k, p, image) in primes.filter(|(.., image)| is_faithful(image)) {
        best = best.into_iter().chain([(p, split(image.monic(), p))]).min_by_key(|(_, pieces)| pieces.len());
        if best.as_ref().is_some_and(|(_, pieces)| pieces.len() == 1 || k > 0 && pieces.len() <= FEW_PIECES) {
            break;
        }
    }
    let (p, pieces) = best?;
    if pieces.len() == 1 {
        return Some(vec![f]);
    }
    let ((mut lifted, modulus), mut factors, mut size) = (lift(&f, v, &pieces, p), Vec::new(), 1);
    while 2 * size <= lifted.len() {
        if (0..size).fold(1, |count: usize, k| count * (lifted.len() - k) / (k + 1)) > MAX_SUBSETS {
            return None;
        }
        let divisor = |subset: Vec<usize>| {
            budget::checkpoint();
            let lead = Poly::constant(f.coefficients()[0].clone());
            let g = subset
                .iter()
                .fold(lead, |g, &k| g.mul(&lifted[k]).map_coefficients(|c| c.balanced(&modulus)))
                .primitive();
            Some((f.divide_exactly(&g)?, g, subset))
        };
        match subsets(lifted.len(), size).into_iter().find_map(divisor) {
            Some((quotient, g, subset)) => {
                subset.into_iter().rev().for_each(|k| drop(lifted.remove(k)));
                f = quotient;
                factors.push(g);
            }
            None => size += 1,
        }
    }
    factors.push(f);
    Some(factors)
}

/// Returns `factor` by the discriminant, since every angle brings 1 - cos².
fn quadratic(f: Poly, v: usize) -> Option<Vec<Poly>> {
    let slope = f.derivative(v);
    let discriminant = slope.mul(&slope).sub(&f.scaled(&(&f.coefficients()[0] * &Int::Small(4))));
    let square = discriminant.coefficients().first()?;
    let root = Int::from(square.abs().big().sqrt());
    let linear = |root: Int| slope.add(&Poly::constant(root)).primitive();
    Some(if &root * &root == *square { vec![linear(-&root), linear(root)] } else { vec![f] })
}

fn reduced(f: &Poly, v: usize, p: u64) -> Image {
    f.image_at(Montgomery::new(p), v, |_| 0)
}

fn over_z(image: &Image, v: usize) -> Poly {
    Poly::assemble(v, (0..).zip(image.c.iter().map(|&c| Poly::constant((image.field.word(c) as i64).into()))))
}

/// Returns the monic irreducible factors modulo p, by Cantor and Zassenhaus.
fn split(mut f: Image, p: u64) -> Vec<Image> {
    let x = f.with(vec![0, f.field.one()]);
    let (mut pieces, mut frobenius, mut seed) = (Vec::new(), x.clone(), 0);
    for d in 1.. {
        if f.degree() < 2 * d {
            break;
        }
        frobenius = frobenius.pow(p, &f);
        let of_degree_d = f.gcd(&frobenius.sub(&x));
        f = f.divide(&of_degree_d).0;
        let mut unsplit = vec![of_degree_d];
        while let Some(g) = unsplit.pop() {
            if g.degree() <= d {
                pieces.extend(Some(g).filter(|g| g.degree() == d));
                continue;
            }
            // A random r has r^((pᵈ - 1)/2) = ±1 modulo each factor; the exponent is (1 + p + … + pᵈ⁻¹)(p - 1)/2.
            seed += g.degree();
            let r = g.with((seed - g.degree()..seed).map(|k| g.field.of_word(scramble(k as u64))).collect());
            let norm = (1..d).fold(r.clone(), |norm, _| norm.pow(p, &g).mul(&r).divide(&g).1);
            let half = g.gcd(&norm.pow((p - 1) / 2, &g).sub(&g.with(vec![g.field.one()])));
            unsplit.extend([g.divide(&half).0, half]);
        }
    }
    pieces.extend(Some(f).filter(|f| f.degree() > 0));
    pieces
}

/// Returns the pieces lifted to a power of p beyond Mignotte's bound on the factors, and that power.
fn lift(f: &Poly, v: usize, pieces: &[Image], p: u64) -> (Vec<Poly>, Int) {
    let lead = &f.coefficients()[0];
    let bits = f.coefficient_bits() + lead.bits() + u64::from(f.degree(v)) + 8;
    let whole = reduced(f, v, p);
    let partial_fractions: Vec<_> = pieces.iter().map(|g| whole.divide(g).0.inverse(g)).collect();
    let (mut lifted, mut modulus) = (pieces.iter().map(|g| over_z(g, v)).collect::<Vec<_>>(), Int::from(p as i64));
    let (prime, start) = (modulus.clone(), Poly::constant(lead.clone()));
    while modulus.bits() <= bits {
        budget::checkpoint();
        // One product at full precision serves a block of digits, in which the corrections are linear.
        let digits = (modulus.bits() / prime.bits()).min(BLOCK) as u32;
        let block = prime.pow(digits);
        let short = |g: &Poly| g.map_coefficients(|c| c % &block);
        let product = lifted.iter().fold(start.clone(), |product, g| product.mul(g));
        let mut error = short(&f.sub(&product).map_coefficients(|c| c / &modulus));
        let others = |i: usize| {
            (0..lifted.len()).filter(|&j| j != i).fold(short(&start), |rest, j| short(&rest.mul(&short(&lifted[j]))))
        };
        let cofactors: Vec<Poly> = (0..lifted.len()).map(others).collect();
        let mut corrections = vec![Poly::zero(); lifted.len()];
        for place in 0..digits {
            let image = reduced(&error, v, p);
            for (i, correction) in corrections.iter_mut().enumerate() {
                let digit = over_z(&image.mul(&partial_fractions[i]).divide(&pieces[i]).1, v);
                (error, *correction) =
                    (error.sub(&digit.mul(&cofactors[i])), correction.add(&digit.scaled(&prime.pow(place))));
            }
            error = error.map_coefficients(|c| c / &prime);
        }
        lifted.iter_mut().zip(corrections).for_each(|(g, correction)| *g = g.add(&correction.scaled(&modulus)));
        modulus = &modulus * &block;
    }
    (lifted, modulus)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn factors_modulo_a_prime_are_recombined() {
        let power_plus = |e: u32, k: i64| Poly::monomial(&[(0, e)]).add(&Poly::constant(k.into()));
        // x⁴ + 1 splits modulo every prime, and x⁶⁰ - 1 has a factor for each divisor of 60.
        assert_eq!([power_plus(4, 1), power_plus(60, -1)].map(|f| factor(&f, 0).unwrap().len()), [1, 12]);
        // Sophie Germain's x⁴ + 4 splits although x² + 4 does not.
        assert_eq!([power_plus(4, 4), power_plus(6, 2)].map(|f| factor(&f, 0).unwrap().len()), [2, 1]);
        assert!(factor(&power_plus(2, 3).mul(&Poly::monomial(&[(0, 2)])), 0).is_none());
    }
}
