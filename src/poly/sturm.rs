//! Counting the real roots of a polynomial in one variable.

use super::Poly;
use crate::ring::int::Int;
use crate::ring::rat::Rat;

/// Sturm sequences of higher degree are too long to be worth it.
const MAX_DEGREE: u32 = 64;
/// The coefficients of the chain grow to about twice the degree times those of the polynomial.
const MAX_BITS: u64 = 2000;

impl Poly {
    /// Returns the value of a polynomial in `v` alone.
    pub(crate) fn value_at(&self, v: usize, x: &Rat) -> Rat {
        let terms = self.exponents(v).zip(self.coefficients());
        terms.fold(Rat::ZERO, |sum, (e, c)| &sum + &(&x.pow(e as i32) * &c.clone().into()))
    }

    /// Returns the number of distinct roots strictly between the ends, of which `None` is infinite.
    pub(crate) fn count_roots(&self, v: usize, low: Option<&Rat>, high: Option<&Rat>) -> Option<usize> {
        if self.is_zero()
            || self.degree(v) > MAX_DEGREE
            || u64::from(self.degree(v)) * self.coefficient_bits() > MAX_BITS
        {
            return None;
        }
        if let [slope, rest @ ..] = self.coefficients()
            && self.degree(v) == 1
        {
            let root = Rat::new(-rest.first().unwrap_or(&Int::ZERO), slope.clone());
            return Some(usize::from(low.is_none_or(|low| *low < root) && high.is_none_or(|high| root < *high)));
        }
        let simple = self.cofactor(&self.gcd(&self.derivative(v)));
        let (mut chain, mut next) = (vec![simple.clone()], simple.derivative(v));
        while !next.is_zero() {
            let (mut rest, lead) = (chain[chain.len() - 1].neg(), &next.coefficients()[0]);
            while !rest.is_zero() && rest.degree(v) >= next.degree(v) {
                let shift = Self::monomial(&[(v, rest.degree(v) - next.degree(v))]);
                let weight = if lead.is_negative() { rest.coefficients()[0].clone() } else { -&rest.coefficients()[0] };
                rest = Self::dot(&[(lead.abs(), &rest, &Self::one()), (weight, &next, &shift)]);
            }
            let (content, primitive) = rest.into_primitive();
            chain.push(std::mem::replace(&mut next, if content.is_negative() { primitive.neg() } else { primitive }));
        }
        let changes = |end: Option<&Rat>, direction: i64| {
            let at_infinity = |p: &Self| (&p.coefficients()[0] * &Int::from(direction).pow(p.degree(v))).into();
            let values = chain.iter().map(|p| end.map_or_else(|| at_infinity(p), |x| p.value_at(v, x)));
            let signs: Vec<_> = values.filter(|value| !value.is_zero()).map(|value| value.sign()).collect();
            signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
        };
        let at_high_end = high.is_some_and(|x| simple.value_at(v, x).is_zero());
        changes(low, -1).checked_sub(changes(high, 1) + usize::from(at_high_end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_real_roots_in_the_range_count() {
        let square_less = |k: i64| Poly::monomial(&[(0, 2)]).sub(&Poly::constant(k.into()));
        let f = square_less(2).mul(&square_less(9)).mul(&square_less(-1));
        let count = |low: Option<i64>, high: Option<i64>| {
            f.count_roots(0, low.map(Rat::from).as_ref(), high.map(Rat::from).as_ref())
        };
        assert_eq!(
            [count(None, None), count(Some(0), None), count(Some(-2), Some(2)), count(Some(-1), Some(1))],
            [4, 2, 2, 0].map(Some)
        );
    }
}
