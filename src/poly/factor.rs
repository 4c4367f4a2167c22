//! Square-free parts, and the irreducible factors of polynomials of moderate size.

use super::{Poly, zassenhaus};
use crate::ring::int::Int;
use crate::ring::word::scramble;

/// Beyond these sizes a polynomial is left unsplit. That costs beauty, never correctness.
const MAX_DEGREE: u32 = 48;
const MAX_BITS: f64 = 30_000.0;

impl Poly {
    /// Returns square-free, pairwise coprime, primitive factors with multiplicities, leaving out the integer content.
    pub(crate) fn square_free(&self) -> Vec<(Self, u32)> {
        let mut f = self.clone().primitive();
        let mut parts: Vec<_> = f.remove_monomial().into_iter().map(|(v, e)| (Self::variable(v), e)).collect();
        let variables = f.variables();
        let Some(&main) = variables.iter().min_by_key(|&&v| f.degree(v)) else { return parts };
        if let Some(content) = variables.iter().map(|&v| f.content(v)).find(|content| !content.is_constant()) {
            return [parts, f.cofactor(&content).square_free(), content.square_free()].concat();
        }
        // Musser's algorithm. Every factor holds every variable by now, so one derivative finds them all.
        let mut repeated = f.gcd(&f.derivative(main));
        let mut distinct = f.cofactor(&repeated);
        for multiplicity in 1.. {
            let again = distinct.gcd(&repeated);
            parts.extend(Some((distinct.cofactor(&again), multiplicity)).filter(|(part, _)| !part.is_constant()));
            if again.is_constant() {
                break;
            }
            (repeated, distinct) = (repeated.cofactor(&again), again);
        }
        parts
    }

    /// Returns the square-free parts, split into irreducible factors where their size allows.
    pub(crate) fn factor(&self) -> Vec<(Self, u32)> {
        self.square_free().into_iter().flat_map(|(part, e)| split(part).into_iter().map(move |f| (f, e))).collect()
    }
}

/// Splits a square-free polynomial that has no content in any variable.
fn split(f: Poly) -> Vec<Poly> {
    let mut others = f.variables();
    others.sort_by_key(|&v| std::cmp::Reverse(f.degree(v)));
    let Some(main) = others.pop().filter(|&v| (2..=MAX_DEGREE).contains(&f.degree(v))) else { return vec![f] };
    let digit_bits = f.coefficient_bits() + 24;
    let total_bits = others.iter().map(|&v| f64::from(f.degree(v) + 1)).product::<f64>() * digit_bits as f64;
    let factors_at = |point: &[(usize, Int)]| {
        let image = point.iter().fold(f.clone(), |image, (v, value)| image.evaluate(*v, value));
        (image.degree(main) == f.degree(main))
            .then(|| zassenhaus::factor(&image, main))
            .flatten()
            .map(|all| (image, all))
    };

    // Most polynomials are irreducible, and one small point proves it.
    let small: Vec<_> = others.iter().map(|&v| (v, Int::from(101 + (scramble(v as u64) % 400) as i64))).collect();
    if total_bits > MAX_BITS || !others.is_empty() && factors_at(&small).is_some_and(|(_, all)| all.len() == 1) {
        return vec![f];
    }
    // At a point that is large enough, the other variables can be read back from the digits of the coefficients.
    let (mut point, mut bits) = (Vec::new(), digit_bits as u32);
    for &v in &others {
        point.push((v, &Int::Small(2).pow(bits) + &Int::Small(4 * v as i64 + 3)));
        bits = bits * (f.degree(v) + 1) + 2;
    }
    let Some((image, candidates)) = factors_at(&point) else { return vec![f] };
    let (mut rest, mut factors) = (f.clone(), Vec::new());
    for g in candidates {
        let scaled = g.scaled(&(&image.coefficients()[0] / &g.coefficients()[0]));
        let lifted = point.iter().rev().fold(scaled, |g, (v, base)| g.digits(*v, base));
        let lifted = lifted.cofactor(&lifted.content(main)).primitive();
        if let Some(quotient) = rest.divide_exactly(&lifted) {
            rest = quotient;
            factors.push(lifted);
        }
    }
    factors.extend(Some(rest).filter(|rest| !rest.is_constant()));
    factors
}
