//! Greatest common divisors.
//!
//! Modular images bound the degree of the GCD in each variable, which settles most cases and removes variables. What
//! remains goes to the heuristic GCD, and where its numbers would grow too long, to a primitive remainder sequence.

use super::Poly;
use crate::budget;
use crate::ring::int::Int;

/// The heuristic GCD packs a polynomial into one integer of at most this many bits.
const HEURISTIC_BITS: f64 = 200_000.0;

impl Poly {
    /// Returns the GCD over Q, made primitive with a positive leading coefficient.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return self.add(other).primitive();
        }
        let (mut a, mut b) = (self.clone().primitive(), other.clone().primitive());
        let (in_a, in_b) = (a.remove_monomial(), b.remove_monomial());
        let shared = |&(v, e): &(usize, u32)| in_b.iter().find(|power| power.0 == v).map(|power| (v, e.min(power.1)));
        primitive_gcd(&a, &b).mul(&Self::monomial(&in_a.iter().filter_map(shared).collect::<Vec<_>>()))
    }

    /// Returns the GCD of the coefficients in one variable.
    pub(super) fn content(&self, variable: usize) -> Self {
        gcd_of_all(self.collect(variable).into_iter().map(|(_, part)| part).collect())
    }

    /// Returns the quotient by a known divisor.
    pub(crate) fn cofactor(&self, divisor: &Self) -> Self {
        self.divide_exactly(divisor).expect("a GCD or content divides its polynomial")
    }
}

fn gcd_of_all(mut polys: Vec<Poly>) -> Poly {
    polys.sort_by_key(Poly::len);
    let mut gcd = Poly::zero();
    for poly in &polys {
        gcd = gcd.gcd(poly);
        if gcd.is_constant() {
            break;
        }
    }
    gcd
}

fn primitive_gcd(a: &Poly, b: &Poly) -> Poly {
    budget::checkpoint();
    if a.is_constant() || b.is_constant() {
        return Poly::one();
    }
    let mut variables = [a.variables(), b.variables()].concat();
    variables.sort_unstable();
    variables.dedup();
    let mut bounds = Vec::new();
    for &v in &variables {
        let bound = degree_bound(a, b, v);
        if bound == 0 {
            return gcd_of_all(a.collect(v).into_iter().chain(b.collect(v)).map(|(_, part)| part).collect());
        }
        bounds.push(bound);
    }
    let meets_bounds = |g: &Poly| variables.iter().zip(&bounds).all(|(&v, &bound)| g.degree(v) == bound);
    let divides_both = |g: &Poly| a.divide_exactly(g).is_some() && b.divide_exactly(g).is_some();
    // A common divisor that reaches every bound is the greatest.
    let candidates =
        [a, b].into_iter().cloned().chain((0..3).map_while(|attempt| heuristic(a, b, &variables, attempt)));
    candidates.into_iter().find(|g| meets_bounds(g) && divides_both(g)).unwrap_or_else(|| {
        let main = variables.iter().min_by_key(|&&v| a.degree(v).max(b.degree(v))).copied().unwrap_or(0);
        remainder_sequence(a, b, main)
    })
}

/// Returns an upper bound on the degree of the GCD in one variable.
fn degree_bound(a: &Poly, b: &Poly, variable: usize) -> u32 {
    let (m, n) = (a.degree(variable), b.degree(variable));
    if m.min(n) == 0 {
        return 0;
    }
    // The GCD keeps its degree in the image if either polynomial does.
    let (x, y) = (a.image(variable), b.image(variable));
    if x.degree() == m as usize || y.degree() == n as usize { x.gcd(&y).degree() as u32 } else { m.min(n) }
}

/// Returns a guess: the integer GCD at a large point, read back digit by digit.
fn heuristic(a: &Poly, b: &Poly, variables: &[usize], attempt: u64) -> Option<Poly> {
    let size = |v: &usize| f64::from(a.degree(*v).max(b.degree(*v)) + 1);
    let bits = a.coefficient_bits().min(b.coefficient_bits()) + 12 * (attempt + 1);
    if variables.iter().map(size).product::<f64>() * bits as f64 > HEURISTIC_BITS {
        return None;
    }
    let (mut a, mut b, mut bases) = (a.clone(), b.clone(), Vec::new());
    for &v in variables {
        let bits = a.coefficient_bits().min(b.coefficient_bits()) + 12 * (attempt + 1);
        let base =
            &Int::Small(2).pow(bits as u32) + &Int::Small(2 * (crate::ring::word::scramble(bits) % 1024) as i64 + 1);
        (a, b) = (a.evaluate(v, &base), b.evaluate(v, &base));
        bases.push((v, base));
    }
    let value = Poly::constant(a.coefficients().first()?.gcd(b.coefficients().first()?));
    Some(bases.iter().rev().fold(value, |g, (v, base)| g.digits(*v, base)).primitive())
}

fn remainder_sequence(a: &Poly, b: &Poly, v: usize) -> Poly {
    let (of_a, of_b) = (a.content(v), b.content(v));
    let (mut a, mut b) = (a.cofactor(&of_a), b.cofactor(&of_b));
    while let Some((degree, lead)) = b.collect(v).pop() {
        while let Some((top, c)) = a.collect(v).pop().filter(|(top, _)| *top >= degree) {
            let shifted = c.mul(&Poly::monomial(&[(v, top - degree)]));
            a = Poly::dot(&[(Int::ONE, &a, &lead), (Int::Small(-1), &shifted, &b)]);
        }
        let remainder = if a.is_zero() { a } else { a.cofactor(&a.content(v)).primitive() };
        (a, b) = (b, remainder);
    }
    a.mul(&of_a.gcd(&of_b)).primitive()
}
