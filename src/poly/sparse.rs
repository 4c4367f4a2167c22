//! Polynomials over Z as sorted lists of terms, and what can be read off them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use super::layout::Layout;
use crate::ring::int::Int;

/// A polynomial in numbered variables. Its terms have non-zero coefficients and decreasing monomials.
#[derive(Clone, Debug)]
pub(crate) struct Poly {
    pub(super) layout: Layout,
    pub(super) monomials: Vec<u64>,
    pub(super) coefficients: Vec<Int>,
}

impl Poly {
    pub(crate) const fn zero() -> Self {
        Self::empty(Layout::CONSTANT)
    }

    pub(super) const fn empty(layout: Layout) -> Self {
        Self { layout, monomials: Vec::new(), coefficients: Vec::new() }
    }

    pub(crate) fn one() -> Self {
        Self::constant(Int::ONE)
    }

    pub(crate) fn constant(c: Int) -> Self {
        if c.is_zero() {
            Self::zero()
        } else {
            Self { layout: Layout::CONSTANT, monomials: vec![0], coefficients: vec![c] }
        }
    }

    pub(crate) fn variable(variable: usize) -> Self {
        Self::monomial(&[(variable, 1)])
    }

    /// Returns the product of powers of distinct variables.
    pub(crate) fn monomial(powers: &[(usize, u32)]) -> Self {
        let highest = powers.iter().map(|power| power.1).max().unwrap_or(0);
        let bits = Self::field_bits(highest);
        Self::packed(Layout::new(bits, powers.iter().map(|power| power.0 + 1).max().unwrap_or(0)), powers)
    }

    /// Returns the sum of terms with distinct monomials.
    pub(super) fn of_terms(terms: Vec<(Vec<(usize, u32)>, Int)>) -> Self {
        let all = terms.iter().flat_map(|term| &term.0);
        let layout =
            Self::monomial(&[all.fold((0, 1), |most, power| (power.0.max(most.0), power.1.max(most.1)))]).layout;
        let mut packed =
            Vec::from_iter(terms.into_iter().map(|(powers, c)| (Self::packed(layout, &powers).monomials, c)));
        packed.sort_unstable_by(|a, b| b.0.iter().rev().cmp(a.0.iter().rev()));
        let mut sum = Self::empty(layout);
        packed.into_iter().for_each(|(monomial, c)| sum.push(&monomial, c));
        sum
    }

    /// Returns the sum of terms in the first few variables, which are sorted on the way.
    pub(crate) fn of_exponents<const N: usize>(terms: &mut [([u32; N], i64)]) -> Self {
        let highest = terms.iter().flat_map(|term| term.0).max().unwrap_or(0);
        let layout = Layout::new(Self::field_bits(highest), N);
        let (mut sum, mut monomial) = (Self::empty(layout), [0; N]);
        terms.sort_unstable_by(|a, b| b.0.iter().rev().cmp(a.0.iter().rev()));
        for like in terms.chunk_by(|a, b| a.0 == b.0) {
            monomial.fill(0);
            for (variable, &exponent) in like[0].0.iter().enumerate() {
                let (word, shift) = layout.locate(variable);
                monomial[word] |= u64::from(exponent) << shift;
            }
            sum.push(&monomial[..layout.words], like.iter().map(|term| i128::from(term.1)).sum::<i128>().into());
        }
        sum
    }

    fn field_bits(highest: u32) -> usize {
        (highest.max(1).ilog2() as usize + 2).next_power_of_two().max(8)
    }

    pub(super) fn packed(layout: Layout, powers: &[(usize, u32)]) -> Self {
        let mut monomials = vec![0; layout.words];
        for &(variable, exponent) in powers {
            let (word, shift) = layout.locate(variable);
            monomials[word] |= u64::from(exponent) << shift;
        }
        Self { layout, monomials, coefficients: vec![Int::ONE] }
    }

    pub(crate) fn len(&self) -> usize {
        self.coefficients.len()
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.coefficients.is_empty()
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.len() <= 1 && self.monomials.iter().all(|&word| word == 0)
    }

    pub(crate) fn coefficients(&self) -> &[Int] {
        &self.coefficients
    }

    pub(super) fn raw_terms(&self) -> impl DoubleEndedIterator<Item = (&[u64], &Int)> + Clone {
        self.monomials.chunks_exact(self.layout.words).zip(&self.coefficients)
    }

    /// Returns each term's coefficient, and its variables with their exponents.
    pub(crate) fn terms(&self) -> impl Iterator<Item = (&Int, impl Iterator<Item = (usize, u32)>)> {
        self.raw_terms().map(|(monomial, c)| (c, self.layout.unpack(monomial)))
    }

    /// Returns the bitwise or of all monomials: each field is at least the degree, and below twice the degree.
    pub(super) fn envelope(&self) -> SmallVec<[u64; 4]> {
        if self.layout.words == 1 {
            return smallvec![self.monomials.iter().fold(0, |all, word| all | word)];
        }
        let mut all = smallvec![0; self.layout.words];
        self.raw_terms().for_each(|(monomial, _)| all.iter_mut().zip(monomial).for_each(|(all, word)| *all |= word));
        all
    }

    /// Returns the variables that occur, each with a bound that is below twice its degree and exact for degree 1.
    pub(crate) fn degree_bounds(&self) -> Vec<(usize, u32)> {
        self.layout.unpack(&self.envelope()).collect()
    }

    pub(crate) fn variables(&self) -> Vec<usize> {
        self.layout.unpack(&self.envelope()).map(|(variable, _)| variable).collect()
    }

    pub(crate) fn exponents(&self, variable: usize) -> impl Iterator<Item = u32> {
        self.raw_terms().map(move |(monomial, _)| self.layout.get(monomial, variable))
    }

    pub(crate) fn degree(&self, variable: usize) -> u32 {
        self.exponents(variable).max().unwrap_or(0)
    }

    pub(crate) fn coefficient_bits(&self) -> u64 {
        self.coefficients.iter().map(Int::bits).max().unwrap_or(0)
    }

    /// Returns a layout with fields of at least `bits` bits that holds all the polynomials.
    pub(super) fn common_layout<'a>(polys: impl Iterator<Item = &'a Self> + Clone, bits: usize) -> Layout {
        let bits = polys.clone().map(|p| p.layout.bits).fold(bits, usize::max);
        let words = |p: &Self| match p.layout.bits == bits {
            true => p.layout.words,
            false => Layout::new(bits, p.variables().last().map_or(0, |last| last + 1)).words,
        };
        Layout { bits, words: polys.map(words).max().unwrap_or(1) }
    }

    pub(super) fn repacked(&self, layout: Layout) -> Cow<'_, Self> {
        if layout == self.layout {
            return Cow::Borrowed(self);
        }
        let mut monomials = vec![0; self.len() * layout.words];
        for (new, (old, _)) in monomials.chunks_exact_mut(layout.words).zip(self.raw_terms()) {
            if layout.bits == self.layout.bits {
                new[..old.len()].copy_from_slice(old);
                continue;
            }
            for (variable, exponent) in self.layout.unpack(old) {
                let (word, shift) = layout.locate(variable);
                new[word] |= u64::from(exponent) << shift;
            }
        }
        Cow::Owned(Self { layout, monomials, coefficients: self.coefficients.clone() })
    }

    /// Returns the polynomial with each coefficient replaced by its image; terms that become zero are dropped.
    pub(crate) fn map_coefficients(&self, image: impl Fn(&Int) -> Int) -> Self {
        let (monomials, coefficients) = (Vec::with_capacity(self.monomials.len()), Vec::with_capacity(self.len()));
        let mut result = Self { layout: self.layout, monomials, coefficients };
        self.raw_terms().for_each(|(monomial, c)| result.push(monomial, image(c)));
        result
    }

    pub(super) fn push(&mut self, monomial: &[u64], c: Int) {
        if !c.is_zero() {
            self.monomials.extend_from_slice(monomial);
            self.coefficients.push(c);
        }
    }

    pub(crate) fn scaled(&self, factor: &Int) -> Self {
        self.map_coefficients(|c| c * factor)
    }

    pub(crate) fn neg(&self) -> Self {
        self.map_coefficients(|c| -c)
    }

    /// Returns the signed content and the primitive part, whose leading coefficient is positive.
    pub(crate) fn into_primitive(mut self) -> (Int, Self) {
        let mut content = Int::ZERO;
        for c in &self.coefficients {
            content = content.gcd(c);
            if content.is_one() {
                break;
            }
        }
        if self.coefficients.first().is_some_and(Int::is_negative) {
            content = -&content;
        }
        if !content.is_one() {
            self.coefficients.iter_mut().for_each(|c| *c = &*c / &content);
        }
        (content, self)
    }

    pub(crate) fn primitive(self) -> Self {
        self.into_primitive().1
    }

    /// Divides by the largest monomial that divides every term, and returns that monomial.
    pub(crate) fn remove_monomial(&mut self) -> Vec<(usize, u32)> {
        let layout = self.layout;
        let mut common: Vec<_> =
            self.raw_terms().next_back().map_or(Vec::new(), |(last, _)| layout.unpack(last).collect());
        for (monomial, _) in self.raw_terms() {
            common.retain_mut(|(variable, exponent)| {
                *exponent = layout.get(monomial, *variable).min(*exponent);
                *exponent > 0
            });
            if common.is_empty() {
                return common;
            }
        }
        let divisor = Self::packed(layout, &common).monomials;
        self.monomials.iter_mut().zip(divisor.iter().cycle()).for_each(|(word, divisor)| *word -= divisor);
        common
    }

    /// Returns the non-zero coefficients as a polynomial in one variable, by increasing exponent.
    pub(crate) fn collect(&self, variable: usize) -> Vec<(u32, Self)> {
        let (word, shift) = self.layout.locate(variable);
        let mut parts: BTreeMap<u32, Self> = BTreeMap::new();
        for (monomial, c) in self.raw_terms() {
            let exponent = self.layout.get(monomial, variable);
            let part = parts.entry(exponent).or_insert_with(|| Self::empty(self.layout));
            part.push(monomial, c.clone());
            if exponent > 0 {
                let start = part.monomials.len() - monomial.len();
                part.monomials[start + word] -= u64::from(exponent) << shift;
            }
        }
        parts.into_iter().collect()
    }

    /// Returns all coefficients in one variable, from the constant term up.
    pub(crate) fn dense(&self, variable: usize) -> Vec<Self> {
        let mut all = vec![Self::zero(); self.degree(variable) as usize + 1];
        self.collect(variable).into_iter().for_each(|(exponent, part)| all[exponent as usize] = part);
        all
    }

    /// Returns Σ part · variable^exponent.
    pub(crate) fn assemble(variable: usize, parts: impl IntoIterator<Item = (u32, Self)>) -> Self {
        Self::sum(
            parts.into_iter().map(|(exponent, part)| part.mul(&Self::monomial(&[(variable, exponent)]))).collect(),
        )
    }

    pub(crate) fn derivative(&self, variable: usize) -> Self {
        let (word, shift) = self.layout.locate(variable);
        let mut result = Self::empty(self.layout);
        for (monomial, c) in self.raw_terms() {
            let exponent = self.layout.get(monomial, variable);
            if exponent > 0 {
                result.push(monomial, c * &Int::from(i64::from(exponent)));
                let start = result.monomials.len() - monomial.len();
                result.monomials[start + word] -= 1 << shift;
            }
        }
        result
    }

    pub(crate) fn evaluate(&self, variable: usize, value: &Int) -> Self {
        crate::budget::spend(self.len() * (8 + (value.bits() * u64::from(self.degree(variable))) as usize / 64));
        Self::sum(self.collect(variable).iter().map(|(exponent, part)| part.scaled(&value.pow(*exponent))).collect())
    }

    pub(crate) fn total_degree(&self) -> u32 {
        self.terms().map(|(_, powers)| powers.map(|power| power.1).sum()).max().unwrap_or(0)
    }
}

impl PartialEq for Poly {
    fn eq(&self, other: &Self) -> bool {
        self.coefficients == other.coefficients && self.terms().zip(other.terms()).all(|((_, a), (_, b))| a.eq(b))
    }
}
