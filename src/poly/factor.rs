//! Square-free parts, and the irreducible factors.

use super::{Poly, cyclotomic, hensel, zassenhaus};
use crate::budget;
use crate::ring::int::Int;
use crate::ring::word::scramble;

/// Beyond this degree in every variable, or this much work, a part is left unsplit. That costs beauty, never correctness.
const MAX_DEGREE: u32 = 200;
const MAX_WORK: usize = 25 * budget::BRIEF;
/// The base points that are tried. At most of them, the factors of the image are images of factors.
const POINTS: u64 = 4;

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

    /// Returns the square-free parts, split into irreducible factors as far as a second of work goes.
    pub(crate) fn factor(&self) -> Vec<(Self, u32)> {
        self.factor_or_keep().0
    }

    /// Returns the same, and whether all factors are known to be irreducible.
    pub(crate) fn factor_or_keep(&self) -> (Vec<(Self, u32)>, bool) {
        let (mut factors, mut is_whole) = (Vec::new(), true);
        for (part, e) in self.square_free() {
            let pieces = budget::or_stop(budget::attempt(MAX_WORK, || Ok(split(part.clone())))).flatten();
            is_whole &= pieces.is_some();
            factors.extend(pieces.unwrap_or(vec![part]).into_iter().map(|f| (f, e)));
        }
        (factors, is_whole)
    }
}

/// Splits a square-free polynomial that has no content in any variable.
fn split(f: Poly) -> Option<Vec<Poly>> {
    let mut others = f.variables();
    if let [v] = others[..]
        && f.degree(v) > 12
        && let (mut factors, rest) = cyclotomic::factors(&f, v)
        && !factors.is_empty()
    {
        factors.extend(if rest.is_constant() { Vec::new() } else { split(rest)? });
        return Some(factors);
    }
    others.sort_by_key(|&v| std::cmp::Reverse(f.degree(v)));
    let Some(main) = others.pop().filter(|&v| f.degree(v) > 1) else { return Some(vec![f]) };
    if f.degree(main) > MAX_DEGREE {
        return None;
    }
    for attempt in 0..POINTS {
        let value = |v: usize| Int::from(2 + (scramble(v as u64 * POINTS + attempt) % (200 << (4 * attempt))) as i64);
        let base = Vec::from_iter(others.iter().map(|&v| (v, value(v))));
        let image = base.iter().fold(f.clone(), |image, (v, value)| image.evaluate(*v, value));
        let Some(mut seeds) =
            (image.degree(main) == f.degree(main)).then(|| zassenhaus::factor(&image, main)).flatten()
        else {
            continue;
        };
        // Most polynomials are irreducible, and one point proves it.
        if seeds.len() == 1 || others.is_empty() {
            return Some(if others.is_empty() { seeds } else { vec![f] });
        }
        seeds.sort_by_key(|seed| seed.degree(main));
        if let Some(factor) = seeds.iter().find_map(|seed| hensel::lift(&f, main, &base, seed)) {
            return Some([split(f.cofactor(&factor))?, vec![factor]].concat());
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use crate::poly::{Poly, random};

    #[test]
    fn planted_factors_are_found() {
        for seed in 0..12 {
            let [a, b, c] = [0, 1, 2].map(|k| random(3 * seed + k, 2 + seed as usize % 5, 2 + seed as u32 % 3, 7));
            let found = a.mul(&b.pow(2)).mul(&c).factor();
            let expected: Vec<_> = [(a, 1), (b, 2), (c, 1)]
                .into_iter()
                .flat_map(|(f, e)| f.factor().into_iter().map(move |(g, k)| (g, k * e)))
                .collect();
            assert!(
                found.len() == expected.len() && expected.iter().all(|factor| found.contains(factor)),
                "seed {seed}"
            );
        }
    }

    #[test]
    fn a_split_at_the_base_point_need_not_be_one_of_the_polynomial() {
        let f = Poly::monomial(&[(0, 2)]).sub(&Poly::variable(1));
        let seed = Poly::variable(0).sub(&Poly::constant(3_i64.into()));
        assert!(crate::poly::hensel::lift(&f, 0, &[(1, 9_i64.into())], &seed).is_none());
    }
}
