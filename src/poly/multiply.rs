//! Sums, products and sums of products.

use std::borrow::Cow;
use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::Poly;
use super::layout::{Key, Layout, with_key};
use crate::budget;
use crate::error::Error;
use crate::ring::int::Int;

/// One term `scale` · `left` · `right` of a sum of products.
pub(crate) type Product<'a> = (Int, &'a Poly, &'a Poly);

/// A sum of products may take this many multiplications of words for each term of the budget.
const WORK_PER_TERM: usize = 400;

impl Poly {
    pub(crate) fn add(&self, other: &Self) -> Self {
        let layout = Self::common_layout([self, other].into_iter(), 2);
        let (a, b) = (self.repacked(layout), other.repacked(layout));
        let mut sum = Self::empty(layout);
        sum.monomials.reserve(a.monomials.len() + b.monomials.len());
        sum.coefficients.reserve(a.len() + b.len());
        let (mut left, mut right) = (a.raw_terms().peekable(), b.raw_terms().peekable());
        while let (Some(&(x, c)), Some(&(y, d))) = (left.peek(), right.peek()) {
            let order = x.iter().rev().cmp(y.iter().rev());
            match order {
                Ordering::Greater => sum.push(x, c.clone()),
                Ordering::Less => sum.push(y, d.clone()),
                Ordering::Equal => sum.push(x, c + d),
            }
            left.next_if(|_| order.is_ge());
            right.next_if(|_| order.is_le());
        }
        left.chain(right).for_each(|(x, c)| sum.push(x, c.clone()));
        sum
    }

    pub(crate) fn sub(&self, other: &Self) -> Self {
        self.add(&other.neg())
    }

    /// Returns the sum, merging in pairs so that each term is copied O(log n) times.
    pub(crate) fn sum(mut polys: Vec<Self>) -> Self {
        while polys.len() > 1 {
            let mut rest = polys.into_iter();
            polys = Vec::new();
            while let Some(a) = rest.next() {
                let sum = rest.next().map(|b| a.add(&b)).unwrap_or(a);
                budget::spend(sum.len());
                budget::check_terms(sum.len() * weight(sum.layout, 0));
                polys.push(sum);
            }
        }
        polys.pop().unwrap_or(Self::zero())
    }

    pub(crate) fn mul(&self, other: &Self) -> Self {
        match (self, other) {
            (a, b) | (b, a) if a.is_constant() => a.coefficients.first().map_or_else(Self::zero, |c| b.scaled(c)),
            _ => Self::dot(&[(Int::ONE, self, other)]),
        }
    }

    pub(crate) fn pow(&self, exponent: u32) -> Self {
        // Refuse at once what would outgrow the budget in the end.
        let by_terms = (1..self.len()).fold(1.0, |count, k| count * (f64::from(exponent) + k as f64) / k as f64);
        let by_degrees =
            self.variables().iter().map(|&v| f64::from(self.degree(v)) * f64::from(exponent) + 1.0).product();
        let bits = u64::from(exponent) * (self.coefficient_bits() + u64::from(self.len().max(1).ilog2()));
        if exponent > 3 && self.len() > 1 {
            let terms = by_terms.min(by_degrees);
            let work = terms * (self.len() - 1) as f64 * f64::from(exponent) * (1 + bits / 64) as f64;
            budget::check_terms((terms * weight(self.layout, bits) as f64).max(work / WORK_PER_TERM as f64) as usize);
        }
        match exponent {
            0 => Self::one(),
            _ if self.len() == 1 => crate::ring::Ring::pow(&super::IntegerPolys, self, exponent),
            _ => (1..exponent).fold(self.clone(), |power, _| power.mul(self)),
        }
    }

    /// Returns the sum of the products.
    pub(crate) fn dot(products: &[Product]) -> Self {
        let mut bits = 2;
        loop {
            let layout = Self::common_layout(products.iter().flat_map(|&(_, a, b)| [a, b]), bits);
            let ordered = products.iter().map(|(c, a, b)| if a.len() <= b.len() { (c, a, b) } else { (c, b, a) });
            let live = ordered.filter(|(c, a, _)| !c.is_zero() && !a.is_zero());
            let packed: Vec<Packed> = live.map(|(c, a, b)| (c, a.repacked(layout), b.repacked(layout))).collect();
            let fits =
                |(_, a, b): &Packed| a.envelope().iter().zip(b.envelope()).all(|(x, y)| (x + y) & layout.guard() == 0);
            if packed.iter().all(fits) {
                return match packed.iter().all(|(_, a, _)| a.len() == 1) {
                    true => Self::sum(
                        packed.iter().map(|(c, a, b)| b.shifted(&a.monomials, *c * &a.coefficients[0])).collect(),
                    ),
                    false => with_key!(layout, accumulate(layout, &packed)),
                };
            }
            bits = 2 * layout.bits;
            if bits > 32 {
                budget::stop(Error::limit("an exponent outgrows the limit of 2^31"));
            }
        }
    }

    fn shifted(&self, monomial: &[u64], factor: Int) -> Self {
        let monomials = self.monomials.iter().zip(monomial.iter().cycle()).map(|(x, y)| x + y).collect();
        Self { layout: self.layout, monomials, coefficients: self.coefficients.iter().map(|c| c * &factor).collect() }
    }
}

/// A product with the shorter factor first, both in one layout.
type Packed<'a> = (&'a Int, Cow<'a, Poly>, Cow<'a, Poly>);

/// Returns how many terms of the budget one term counts for: one for each 48 bytes.
fn weight(layout: Layout, coefficient_bits: u64) -> usize {
    1 + layout.words / 6 + coefficient_bits as usize / 1024
}

fn accumulate<K: Key>(layout: Layout, products: &[Packed]) -> Poly {
    let sizes = products.iter().map(|(c, a, b)| (c.bits() + a.coefficient_bits(), b.coefficient_bits()));
    let (left, right) = sizes.fold((0, 0), |(left, right), (a, b)| (a.max(left), b.max(right)));
    let work = products.iter().fold(1_usize, |work, (_, a, b)| work.saturating_add(a.len().saturating_mul(b.len())));
    let weight = weight(layout, left + right);
    let in_words = left < 64 && right < 64 && left + right + u64::from(work.ilog2()) < 126;
    let cost = if in_words { weight } else { 16 * weight + (left / 64 * (right / 64) / 8) as usize };
    budget::check_terms(work.saturating_mul(cost) / WORK_PER_TERM);
    budget::spend(work.saturating_mul(cost));
    if in_words {
        let small = |c: &Int| c.small().unwrap_or(0);
        hashed::<K, _, _>(layout, products, weight, small, |sum: &mut i128, a, b| {
            *sum += i128::from(*a) * i128::from(*b)
        })
    } else {
        hashed::<K, _, _>(layout, products, weight, Int::clone, |sum: &mut Int, a, b| *sum = &*sum + &(a * b))
    }
}

fn hashed<K: Key, C, Sum: Default + Into<Int>>(
    layout: Layout,
    products: &[Packed],
    weight: usize,
    convert: impl Fn(&Int) -> C,
    add_product: impl Fn(&mut Sum, &C, &C),
) -> Poly {
    let longest = products.iter().map(|(_, _, b)| b.len()).max().unwrap_or(0);
    let mut table: FxHashMap<K, Sum> =
        FxHashMap::with_capacity_and_hasher((4 * longest).min(1 << 18), Default::default());
    let (mut long, mut unchecked) = (Vec::new(), 0);
    for (scale, a, b) in products {
        long.clear();
        long.extend(b.raw_terms().map(|(y, d)| (K::load(y), convert(d))));
        for (x, c) in a.raw_terms() {
            let (x, c) = (K::load(x), convert(&(c * scale)));
            for (y, d) in &long {
                add_product(table.entry(x.times(y)).or_default(), &c, d);
            }
            unchecked += long.len() * weight;
            if unchecked > 1 << 14 {
                // A table beyond the cache is that much slower.
                budget::spend(unchecked * (table.len() * weight / 50_000).min(4));
                budget::check_terms(table.len() * weight);
                unchecked = 0;
            }
        }
    }
    budget::spend(4 * table.len() * weight);
    budget::check_terms(table.len() * weight);
    let mut terms: Vec<(K, Int)> =
        table.into_iter().map(|(key, sum)| (key, sum.into())).filter(|t| !t.1.is_zero()).collect();
    terms.sort_unstable_by(|a, b| b.0.cmp(&a.0));
    Poly::from_keys(layout, terms)
}

impl Poly {
    pub(super) fn from_keys<K: Key>(layout: Layout, terms: Vec<(K, Int)>) -> Self {
        let mut monomials = Vec::with_capacity(terms.len() * layout.words);
        terms.iter().for_each(|(key, _)| key.store(layout.words, &mut monomials));
        Self { layout, monomials, coefficients: terms.into_iter().map(|(_, c)| c).collect() }
    }
}

#[cfg(test)]
mod tests {
    use crate::poly::random;
    use crate::ring::Ring;
    use crate::ring::montgomery::Montgomery;

    #[test]
    fn a_product_has_the_product_of_the_values() {
        let (field, point) = (Montgomery::new((1 << 61) - 1), Vec::from_iter(3..43));
        for (seed, (variables, degree, terms)) in (0..).zip([(1, 300, 40), (3, 9, 200), (12, 200, 30), (40, 3, 30)]) {
            let [a, b] = [0, 9].map(|k| random(seed + k, variables, degree, terms));
            let [x, y, product, cube] = [&a, &b, &a.mul(&b), &b.pow(3)].map(|f| f.residue_at(field, &point));
            assert_eq!((product, cube), (field.mul(&x, &y), field.power(y, 3)));
        }
    }
}
