//! Gröbner bases modulo a small prime, by Faugère's F4.
//!
//! Most S-polynomials reduce to 0. So random combinations of them are reduced, until one gives 0. Every polynomial that
//! comes out is in the ideal, so a 1 among them is a proof that there is no common zero. The converse fails with a
//! chance of about 1/p for each degree.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ring::vectorized;
use crate::ring::word::{inverse_mod, scramble};
use crate::{Error, budget};

/// Sums of products modulo a prime below this are not reduced on the way.
pub(crate) const MAX_PRIME: u64 = 1 << 20;
/// The combinations that are reduced together.
const LANES: usize = 8;
/// The top bit of each byte.
const GUARDS: u128 = u128::MAX / 255 * 128;

/// A byte for the exponent of each of 15 variables, and the top one for the degree. All are below 128.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Monomial(u128);

impl Monomial {
    pub(crate) const ONE: Self = Self(0);
    pub(crate) const VARIABLES: usize = 15;

    pub(crate) fn variable(k: usize) -> Self {
        Self(1 << 120 | 1 << (8 * k))
    }

    pub(crate) fn times(self, other: Self) -> Self {
        Self(self.0 + other.0).checked()
    }

    fn checked(self) -> Self {
        if self.0 & GUARDS != 0 {
            budget::stop(Error::limit("a Gröbner basis outgrows the limit of 127 on its degrees"));
        }
        self
    }

    fn degree(self) -> u8 {
        (self.0 >> 120) as u8
    }

    /// Returns its place in the graded reverse lexicographic order.
    fn rank(self) -> u128 {
        self.0 ^ (u128::MAX >> 8)
    }

    fn divides(self, other: Self) -> bool {
        ((other.0 | GUARDS) - self.0) & GUARDS == GUARDS
    }

    fn lcm(self, other: Self) -> Self {
        let (a, b) = (self.0.to_le_bytes(), other.0.to_le_bytes());
        let mut bytes: [u8; 16] = std::array::from_fn(|k| a[k].max(b[k]));
        bytes[15] = bytes[..15].iter().sum();
        Self(u128::from_le_bytes(bytes))
    }
}

/// Terms with coefficients from 1 to p - 1. In a basis their monomials fall, and the first coefficient is 1.
pub(crate) type Terms = Vec<(Monomial, u32)>;

/// The columns of a row's entries, and their values.
type Row = Vec<(u32, u32)>;

/// Two polynomials of the basis, after the least common multiple of their leading monomials.
type Pair = (Monomial, usize, usize);

struct Basis {
    p: u64,
    polynomials: Vec<Terms>,
    /// Those whose leading monomial no later one divides.
    minimal: Vec<(Monomial, usize)>,
    pairs: Vec<Pair>,
}

/// Returns a Gröbner basis of the ideal, or `None` if that holds 1.
pub(crate) fn groebner(generators: Vec<Terms>, p: u64) -> Option<Vec<Terms>> {
    let mut basis = Basis { p, polynomials: Vec::new(), minimal: Vec::new(), pairs: Vec::new() };
    let mut new = basis.reduced(&Vec::from_iter(generators.iter().map(|f| (Monomial::ONE, f))));
    while new.iter().all(|f| f[0].0 != Monomial::ONE) {
        new.sort_by_key(|f| Reverse(f[0].0.rank()));
        new.into_iter().for_each(|f| basis.add(f));
        let Some(degree) = basis.pairs.iter().map(|pair| pair.0.degree()).min() else {
            return Some(basis.minimal.iter().map(|&(_, k)| basis.polynomials[k].clone()).collect());
        };
        let due = basis.pairs.extract_if(.., |pair| pair.0.degree() == degree);
        let multiples = FxHashSet::from_iter(due.flat_map(|(lcm, i, j)| [(lcm, i), (lcm, j)]));
        let multiple = |(lcm, k): (Monomial, usize)| {
            (Monomial(lcm.checked().0 - basis.polynomials[k][0].0.0), &basis.polynomials[k])
        };
        new = basis.reduced(&Vec::from_iter(multiples.into_iter().map(multiple)));
    }
    None
}

impl Basis {
    /// Adds a polynomial, with those of its pairs that the criteria of Gebauer and Möller leave.
    fn add(&mut self, f: Terms) {
        let (lead, k, all) = (f[0].0, self.polynomials.len(), &self.polynomials);
        budget::spend(self.pairs.len() / 4 + 10 * self.minimal.len());
        self.pairs.retain(|&(lcm, i, j)| !lead.divides(lcm) || [i, j].iter().any(|&i| all[i][0].0.lcm(lead) == lcm));
        let is_coprime = |&(lcm, i, _): &Pair| lcm.degree() == lead.degree() + all[i][0].0.degree();
        let mut new = Vec::from_iter(self.minimal.iter().map(|&(other, i)| (lead.lcm(other), i, k)));
        new.sort_by_key(|pair| (pair.0.degree(), !is_coprime(pair)));
        let mut kept = Vec::<Pair>::new();
        for pair in new {
            kept.extend((!kept.iter().any(|other| other.0.divides(pair.0))).then_some(pair));
        }
        self.pairs.extend(kept.into_iter().filter(|pair| !is_coprime(pair)));
        self.minimal.retain(|other| !lead.divides(other.0));
        self.minimal.push((lead, k));
        self.polynomials.push(f);
    }

    /// Returns polynomials that span the remainders of some multiples, with distinct leading monomials.
    fn reduced(&self, multiples: &[(Monomial, &Terms)]) -> Vec<Terms> {
        // Each monomial that occurs gets a multiple of the basis that leads with it, if there is one.
        let (mut rows, mut columns, mut next) = (multiples.to_vec(), FxHashMap::default(), 0);
        let mut entries = 0;
        while let Some(&(factor, f)) = rows.get(next) {
            for monomial in f.iter().map(|term| term.0.times(factor)) {
                if columns.insert(monomial, 0).is_none()
                    && let Some(&(lead, k)) = self.minimal.iter().rfind(|other| other.0.divides(monomial))
                {
                    rows.push((Monomial(monomial.0 - lead.0), &self.polynomials[k]));
                }
            }
            (next, entries) = (next + 1, entries + f.len());
            // A term takes two look-ups in a large table.
            budget::spend(4 * f.len());
            budget::check_terms(entries / 16);
        }
        let mut monomials = Vec::from_iter(columns.keys().copied());
        monomials.sort_unstable_by_key(|monomial| Reverse(monomial.rank()));
        columns.extend(monomials.iter().copied().zip(0..));
        let row = |&(factor, f): &(Monomial, &Terms)| -> Row {
            f.iter().map(|&(monomial, c)| (columns[&monomial.times(factor)], c)).collect()
        };
        let mut pivots = vec![Row::new(); monomials.len()];
        for reducer in rows[multiples.len()..].iter().map(row) {
            let lead = reducer[0].0 as usize;
            pivots[lead] = reducer;
        }
        let (open, mut new) = (Vec::from_iter(multiples.iter().map(row)), Vec::new());
        loop {
            budget::spend(entries / 2);
            for remainder in self.combinations(&open, &pivots, (self.polynomials.len() + new.len()) as u64) {
                let Some(row) = self.monic(remainder, &pivots) else { return new };
                new.push(row.iter().map(|&(column, c)| (monomials[column as usize], c)).collect());
                let lead = row[0].0 as usize;
                pivots[lead] = row;
            }
        }
    }

    /// Returns the remainders of some random combinations of the rows.
    fn combinations(&self, rows: &[Row], pivots: &[Row], seed: u64) -> [Vec<[u64; 1]>; LANES] {
        let mut sums = vec![[0; LANES]; pivots.len()];
        vectorized(
            #[inline(always)]
            || {
                for (k, row) in rows.iter().enumerate() {
                    let weight = |lane| (scramble(seed << 32 | (k * LANES + lane) as u64) % self.p) as u32;
                    add_multiples(&mut sums, std::array::from_fn(weight), row);
                }
                eliminate(&mut sums, pivots, self.p);
            },
        );
        std::array::from_fn(|lane| sums.iter().map(|sums| [sums[lane]]).collect())
    }

    /// Returns the remainder of a row with the leading coefficient 1, unless it is 0.
    fn monic(&self, mut sums: Vec<[u64; 1]>, pivots: &[Row]) -> Option<Row> {
        eliminate(&mut sums, pivots, self.p);
        let scale = inverse_mod(sums.iter().find(|x| x[0] != 0)?[0], self.p);
        Some(
            (0..)
                .zip(sums)
                .filter(|x| x.1[0] != 0)
                .map(|(column, [x])| (column, (x * scale % self.p) as u32))
                .collect(),
        )
    }
}

#[inline(always)]
fn add_multiples<const N: usize>(sums: &mut [[u64; N]], factors: [u32; N], row: &Row) {
    for &(column, c) in row {
        for (sum, factor) in sums[column as usize].iter_mut().zip(factors) {
            *sum += u64::from(factor) * u64::from(c);
        }
    }
}

/// Clears each column that has a pivot, in several rows at once.
#[inline(always)]
fn eliminate<const N: usize>(sums: &mut [[u64; N]], pivots: &[Row], p: u64) {
    for (column, pivot) in pivots.iter().enumerate() {
        if sums[column] != [0; N] {
            sums[column] = sums[column].map(|x| x % p);
            if !pivot.is_empty() {
                add_multiples(sums, sums[column].map(|x| (p - x) as u32), pivot);
                sums[column] = [0; N];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_cubics_have_the_zeros_that_bezout_counts_and_one_more_leaves_none() {
        let (p, mut random) = (32_003, fastrand::Rng::with_seed(1));
        let below = |degree: usize| {
            let times_any = |all: FxHashSet<Monomial>, _| {
                let factors = (0..3).map(Monomial::variable).chain([Monomial::ONE]);
                factors.flat_map(|x| all.iter().map(move |y| y.times(x))).collect()
            };
            (0..degree).fold(FxHashSet::from_iter([Monomial::ONE]), times_any)
        };
        let cubics = Vec::from_iter((0..4).map(|_| below(3).iter().map(|&x| (x, random.u32(1..p))).collect()));
        let basis = groebner(cubics[..3].to_vec(), p.into()).unwrap();
        assert_eq!(below(12).iter().filter(|&&x| !basis.iter().any(|f| f[0].0.divides(x))).count(), 27);
        assert_eq!(groebner(cubics, p.into()), None);
    }
}
