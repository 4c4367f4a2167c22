//! Which results are exactly zero. No precision tells that, but their residues do.
//!
//! The prime has 62 bits and comes from a hash of the entries. A result of b bits other than 0 has it as a factor with a
//! chance below b/10¹⁸.

use std::hash::{DefaultHasher, Hasher};

use super::problem::Problem;
use crate::matrix::job::{Job, PFAFFIAN, SkewJob};
use crate::matrix::sparse::SparseSkew;
use crate::matrix::upper_pairs;
use crate::pfaffian::kernel::Words;
use crate::pfaffian::prime::Layout;
use crate::ring::Ring;
use crate::ring::montgomery::Montgomery;
use crate::ring::word::scramble;
use crate::{Error, Result, budget};

/// What is known to vanish.
#[derive(Default)]
pub(super) struct Zeros {
    /// For each coefficient of a polynomial, or else once for the whole result, whether it is zero.
    pub(super) values: Vec<bool>,
    pub(super) is_singular: bool,
}

impl Zeros {
    pub(super) fn holds(&self, k: usize) -> bool {
        self.values.get(k) == Some(&true)
    }
}

impl Problem {
    /// Returns what vanishes, or an error if the job needs the inverse of a singular matrix.
    pub(super) fn zeros(&self) -> Result<Zeros> {
        let field = self.field();
        let unit = field.root_of_unity(2);
        let residues = self.skew.map(|x| {
            let [re, im] = x.residues(&field);
            field.add(&re, &field.mul(&unit, &im))
        });
        let values = Vec::from_iter(residues.upper.iter().map(|entry| entry.2));
        let square = || self.square(&values, 0, |x| field.neg(x));
        let polynomial = || {
            budget::spend(self.size.pow(3) / 4);
            self.polynomial(&field, &square())
        };
        if self.job.is_polynomial() {
            return Ok(Zeros { values: polynomial()?.iter().map(|&c| c == 0).collect(), is_singular: false });
        }
        let is_singular = match self.job {
            PFAFFIAN | Job::Determinant => self.vanishes(field, &residues, &self.layout),
            _ => self.vanishes(field, &residues, &Layout::new(&residues)),
        };
        let is_zero = match self.job {
            Job::Inverse | Job::TraceOfInverse if is_singular => return Err(Error::singular()),
            Job::Inverse => false,
            Job::TraceOfInverse => {
                let a = square();
                let is_skew = (0..self.size).all(|i| a[(i, i)] == 0)
                    && upper_pairs(self.size).all(|(i, j)| a[(i, j)] == field.neg(&a[(j, i)]));
                is_skew || polynomial()?[self.size - 1] == 0
            }
            Job::Adjugate | Job::Skew(SkewJob::Adjugate) => {
                is_singular && self.vanishes(field, &bordered(field, residues), &Layout::Dense)
            }
            _ => is_singular,
        };
        Ok(Zeros { values: vec![is_zero], is_singular })
    }

    /// Returns a field in which -1 is a square.
    fn field(&self) -> Montgomery {
        let mut hasher = DefaultHasher::new();
        self.skew.upper.iter().for_each(|(i, j, x)| {
            hasher.write_usize(i * self.skew.size + j);
            x.feed(&mut hasher);
        });
        let mut seed = hasher.finish();
        loop {
            seed = seed.wrapping_add(1);
            if let Some(field) = Montgomery::of_prime(scramble(seed) >> 5 << 2 | 1 << 61 | 1) {
                return field;
            }
        }
    }

    fn vanishes(&self, field: Montgomery, a: &SparseSkew<u64>, layout: &Layout) -> bool {
        let values = Vec::from_iter(a.upper.iter().map(|entry| entry.2));
        a.size % 2 == 1 || layout.pfaffian(&Words(field), (a, &values), &mut Vec::new(), self.is_large()) == 0
    }
}

/// Returns the matrix with two more rows x and y, which are arbitrary. Its Pfaffian is ± xᵀ Padj A y.
fn bordered(field: Montgomery, mut a: SparseSkew<u64>) -> SparseSkew<u64> {
    let n = a.size;
    let border = (0..2 * n).map(|k| (k / 2, n + k % 2, field.of_word(scramble(field.modulus() ^ k as u64))));
    a.upper.extend(border);
    SparseSkew { size: n + 2, ..a }
}
