//! Dense polynomials in one variable modulo a prime: the images of which GCDs, factors and formulas are made.

use super::Poly;
use crate::budget;
use crate::ring::montgomery::Montgomery;
use crate::ring::word::scramble;
use crate::ring::{Ring, Sign};

/// The field of the images that screen divisions and bound degrees.
const SCREEN: Montgomery = Montgomery::new(0x3d1c_b6e5_9a47_82b5);

/// Coefficients from the constant term up, with no leading zero.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Image {
    pub(crate) c: Vec<u64>,
    pub(super) field: Montgomery,
}

impl Poly {
    /// Returns the image in one variable, with fixed arbitrary values for the others.
    pub(crate) fn image(&self, variable: usize) -> Image {
        self.image_at(SCREEN, variable, |v| SCREEN.of_word(scramble(v as u64)))
    }

    /// Returns the image in one variable, with the given values for the others.
    pub(super) fn image_at(&self, field: Montgomery, variable: usize, value: impl Fn(usize) -> u64) -> Image {
        let mut c = vec![0; self.degree(variable) as usize + 1];
        let table = |(v, bound): (usize, u32)| {
            let x = value(v);
            (
                v,
                std::iter::successors(Some(field.one()), |power| Some(field.mul(power, &x)))
                    .take(bound as usize + 1)
                    .collect(),
            )
        };
        let others: Vec<(usize, Vec<u64>)> =
            self.degree_bounds().into_iter().filter(|bound| bound.0 != variable).map(table).collect();
        budget::spend(
            self.len() * (others.len() + 2) / 4 + others.iter().map(|table| table.1.len()).sum::<usize>() / 4,
        );
        for (monomial, coefficient) in self.raw_terms() {
            let power = |v: usize| self.layout.get(monomial, v) as usize;
            let term =
                others.iter().fold(field.of_int(coefficient), |x, (v, powers)| field.mul(&x, &powers[power(*v)]));
            c[power(variable)] = field.add(&c[power(variable)], &term);
        }
        Image::new(c, field)
    }

    /// Returns the value at a point.
    pub(crate) fn residue_at(&self, field: Montgomery, point: &[u64]) -> u64 {
        if self.len() > 16 {
            return self.image_at(field, point.len(), |v| point[v]).coefficient(0);
        }
        let term = |c, powers: &mut dyn Iterator<Item = (usize, u32)>| {
            let power = |(v, e): (usize, u32)| if e == 1 { point[v] } else { field.power(point[v], e.into()) };
            powers.fold(field.of_int(c), |x, at| field.mul(&x, &power(at)))
        };
        self.terms().fold(0, |sum, (c, mut powers)| field.add(&sum, &term(c, &mut powers)))
    }
}

impl Image {
    pub(crate) fn new(mut c: Vec<u64>, field: Montgomery) -> Self {
        c.truncate(c.iter().rposition(|&x| x != 0).map_or(0, |last| last + 1));
        Self { c, field }
    }

    /// Returns the polynomial of the lowest degree with these values at 0, 1, 2, …, from Newton's differences.
    pub(crate) fn through(mut values: Vec<u64>, field: Montgomery) -> Self {
        let n = values.len();
        budget::spend(n * n / 4);
        for k in 1..n {
            (k..n).rev().for_each(|j| values[j] = field.sub(&values[j], &values[j - 1]));
        }
        let mut reciprocals = Vec::from_iter((1..=n as u64).map(|k| field.of_word(k)));
        field.invert_all(&mut reciprocals);
        let mut c = vec![0; n];
        for k in (0..n).rev() {
            let shift = field.mul(&field.of_word(k as u64), &reciprocals[k]);
            for j in (0..n - k).rev() {
                let lower = if j > 0 { field.mul(&c[j - 1], &reciprocals[k]) } else { values[k] };
                c[j] = field.sub(&lower, &field.mul(&c[j], &shift));
            }
        }
        Self::new(c, field)
    }

    /// Returns the numerator and denominator with these values at 0, 1, 2, …, if there is one value to spare.
    pub(crate) fn fraction_through(values: Vec<u64>, field: Montgomery) -> Option<[Self; 2]> {
        let nodes = Vec::from_iter((0..values.len() as u64).map(|k| field.of_word(k)));
        Self::through(values, field).into_fraction(&nodes, 1)
    }

    /// Returns the numerator and the monic denominator with these values at distinct nodes, if so many are to spare.
    pub(crate) fn fraction_at(nodes: &[u64], values: &[u64], spare: usize, field: Montgomery) -> Option<[Self; 2]> {
        let mut polynomial = Self::new(Vec::new(), field);
        let mut vanishing = Self::new(vec![field.one()], field);
        for (node, value) in nodes.iter().zip(values) {
            let miss = field.sub(value, &polynomial.at(*node));
            polynomial = polynomial.add(&vanishing.scaled(field.mul(&miss, &field.reciprocal(vanishing.at(*node)))));
            vanishing = vanishing.mul(&vanishing.with(vec![field.neg(node), field.one()]));
        }
        let [above, below] = polynomial.into_fraction(nodes, spare)?;
        // Both vanish at a node whose value no fraction of these degrees attains.
        let scale = field.reciprocal(below.coefficient(below.degree()));
        nodes.iter().all(|node| below.at(*node) != 0).then(|| [above.scaled(scale), below.scaled(scale)])
    }

    /// Returns the first fraction of Euclid's algorithm that agrees with it at the nodes, and has so many to spare.
    fn into_fraction(self, nodes: &[u64], spare: usize) -> Option<[Self; 2]> {
        let field = self.field;
        let one = self.with(vec![field.one()]);
        let mut a =
            nodes.iter().fold(one.clone(), |product, x| product.mul(&one.with(vec![field.neg(x), field.one()])));
        let (mut b, mut s, mut t) = (self, one.with(Vec::new()), one);
        while b.degree() + t.degree() + 1 + spare > nodes.len() {
            if b.is_zero() {
                return None;
            }
            let (quotient, remainder) = a.divide(&b);
            (a, b, t, s) = (b, remainder, s.sub(&quotient.mul(&t)), t);
        }
        Some([b, t])
    }

    pub(crate) fn at(&self, x: u64) -> u64 {
        self.c.iter().rev().fold(0, |sum, c| self.field.add(&self.field.mul(&sum, &x), c))
    }

    pub(super) fn with(&self, c: Vec<u64>) -> Self {
        Self::new(c, self.field)
    }

    pub(crate) fn degree(&self) -> usize {
        self.c.len().saturating_sub(1)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.c.is_empty()
    }

    pub(super) fn coefficient(&self, k: usize) -> u64 {
        self.c.get(k).copied().unwrap_or(0)
    }

    /// Returns `false` only if the polynomial that this is the image of cannot be a multiple of the divisor's.
    pub(crate) fn may_be_multiple_of(&self, divisor: &Self) -> bool {
        divisor.is_zero() || self.divide(divisor).1.is_zero()
    }

    fn zip(&self, other: &Self, join: impl Fn(&u64, &u64) -> u64) -> Self {
        self.with(
            (0..self.c.len().max(other.c.len())).map(|k| join(&self.coefficient(k), &other.coefficient(k))).collect(),
        )
    }

    pub(super) fn add(&self, other: &Self) -> Self {
        self.zip(other, |a, b| self.field.add(a, b))
    }

    pub(super) fn sub(&self, other: &Self) -> Self {
        self.zip(other, |a, b| self.field.sub(a, b))
    }

    pub(super) fn scaled(&self, factor: u64) -> Self {
        self.with(self.c.iter().map(|x| self.field.mul(x, &factor)).collect())
    }

    pub(super) fn mul(&self, other: &Self) -> Self {
        let (a, b) = (&self.c, &other.c);
        let coefficient = |k: usize| {
            let shared = (k + 1).saturating_sub(b.len())..a.len().min(k + 1);
            self.field.dot(shared.map(|i| (Sign::Plus, &a[i], &b[k - i])))
        };
        self.with((0..a.len() + b.len()).map(coefficient).collect())
    }

    /// Returns quotient and remainder for a divisor that is not zero.
    pub(crate) fn divide(&self, divisor: &Self) -> (Self, Self) {
        let (d, field) = (divisor.degree(), &self.field);
        let (mut rest, mut quotient) = (self.c.clone(), vec![0; self.c.len().saturating_sub(d)]);
        budget::spend(quotient.len() * d / 4);
        let is_monic = quotient.is_empty() || divisor.c[d] == field.one();
        let inverse = if is_monic { field.one() } else { field.reciprocal(divisor.c[d]) };
        for k in (0..quotient.len()).rev() {
            quotient[k] = field.mul(&rest[k + d], &inverse);
            if quotient[k] != 0 {
                rest[k..].iter_mut().zip(&divisor.c).for_each(|(x, y)| *x = field.sub(x, &field.mul(&quotient[k], y)));
            }
        }
        (self.with(quotient), self.with(rest))
    }

    pub(super) fn monic(&self) -> Self {
        self.scaled(self.field.reciprocal(self.coefficient(self.degree())))
    }

    pub(crate) fn gcd(&self, other: &Self) -> Self {
        let (mut a, mut b) = (self.clone(), other.clone());
        while !b.is_zero() {
            (b, a) = (a.divide(&b).1, b);
        }
        a.monic()
    }

    /// Returns the inverse modulo a polynomial that is coprime to this one.
    pub(super) fn inverse(&self, modulus: &Self) -> Self {
        let (mut a, mut b) = (modulus.clone(), self.clone());
        let (mut s, mut t) = (self.with(vec![]), self.with(vec![self.field.one()]));
        while !b.is_zero() {
            let (quotient, remainder) = a.divide(&b);
            (a, b, t, s) = (b, remainder, s.sub(&quotient.mul(&t)), t);
        }
        s.divide(&a).0
    }

    pub(super) fn pow(&self, exponent: u64, modulus: &Self) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(self.with(vec![self.field.one()]), |power, bit| {
            let square = power.mul(&power).divide(modulus).1;
            if exponent >> bit & 1 == 1 { square.mul(self).divide(modulus).1 } else { square }
        })
    }

    pub(super) fn derivative(&self) -> Self {
        self.with(self.c.iter().zip(0..).skip(1).map(|(x, k)| self.field.mul(x, &self.field.of_word(k))).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fraction_is_found_once_there_is_a_value_to_spare() {
        let field = SCREEN;
        let value = |k: i64| field.mul(&field.integer(k * k + 7), &field.reciprocal(field.integer(k * k * k + 2)));
        assert!(Image::fraction_through((0..6).map(value).collect(), field).is_none());
        let [above, below] = Image::fraction_through((0..7).map(value).collect(), field).unwrap();
        let words = |image: Image| Vec::from_iter(image.monic().c.into_iter().map(|x| field.word(x)));
        assert_eq!([words(above), words(below)], [vec![7, 0, 1], vec![2, 0, 0, 1]]);
    }
}
