//! The Pfaffian modulo one prime of up to 63 bits.

use super::kernel::dense::Elimination;
use super::kernel::tree::Tree;
use super::kernel::{Arithmetic, Residues, Words};
use crate::budget;
use crate::matrix::sparse::SparseSkew;
use crate::matrix::zeros;
use crate::ring::montgomery::Montgomery;

/// How a matrix that is given by a list of entries is eliminated, for one prime after another.
pub enum Layout {
    Dense,
    Sparse(Tree),
    /// The pattern alone makes the Pfaffian zero.
    Singular,
}

impl Layout {
    pub fn new<T>(a: &SparseSkew<T>) -> Self {
        if a.size <= budget::MAX_DENSE && (a.size < 64 || a.upper.len() > a.size * a.size / 20) {
            return Self::Dense;
        }
        Tree::new(a, |_| 1.0).map_or(Self::Singular, Self::Sparse)
    }

    /// Returns the Pfaffian of the pattern with these values. `work` is memory that is kept between calls.
    pub fn pfaffian<T, A: Arithmetic>(
        &self,
        arithmetic: &A,
        (a, values): (&SparseSkew<T>, &[A::Entry]),
        work: &mut Vec<A::Entry>,
        threads: bool,
    ) -> A::Product {
        let n = a.size;
        match self {
            Self::Singular => arithmetic.integer(0),
            Self::Sparse(tree) => tree.pfaffian(arithmetic, values, threads),
            Self::Dense => {
                if work.is_empty() {
                    *work = zeros(n);
                } else {
                    work.fill(bytemuck::Zeroable::zeroed());
                }
                a.upper.iter().zip(values).for_each(|((i, j, _), &x)| work[i * n + j] = x);
                Elimination::new(arithmetic, threads).pfaffian(work, n)
            }
        }
    }
}

/// A prime, with the arithmetic that is fastest for it.
#[derive(Clone, Copy)]
pub enum Prime {
    Small(u64),
    Large(Montgomery),
}

impl Prime {
    pub fn new(p: u64) -> Option<Self> {
        match Montgomery::of_prime(p) {
            Some(field) if p >= Residues::largest_bound() => Some(Self::Large(field)),
            field => (field.is_some() || p == 2).then_some(Self::Small(p)),
        }
    }

    /// Returns the Pfaffian of a square of integers, of which the upper triangle is read.
    pub fn dense(self, mut a: Vec<i64>, n: usize) -> u64 {
        match self {
            Self::Small(p) => {
                let residues = Residues::new(p);
                let entry = |x: i64| residues.residue((x % p as i64) as f64);
                Elimination::new(&residues, true).pfaffian(converted(&mut a, n, entry), n)
            }
            Self::Large(field) => {
                let entry = |x: i64| crate::ring::Ring::integer(&field, x);
                field.word(Elimination::new(&Words(field), true).pfaffian(converted(&mut a, n, entry), n))
            }
        }
    }

    /// Returns the Pfaffian of residues below the prime.
    pub fn sparse(self, a: &SparseSkew<u64>) -> u64 {
        let (layout, entries) = (Layout::new(a), a.upper.iter().map(|entry| entry.2));
        match self {
            Self::Small(p) => {
                let residues = Residues::new(p);
                let values = Vec::from_iter(entries.map(|x| residues.residue(x as f64)));
                layout.pfaffian(&residues, (a, &values), &mut Vec::new(), true)
            }
            Self::Large(field) => {
                let values = Vec::from_iter(entries.map(|x| field.of_word(x)));
                field.word(layout.pfaffian(&Words(field), (a, &values), &mut Vec::new(), true))
            }
        }
    }
}

/// Replaces the upper triangle by its entries in an arithmetic, and the rest by zeros.
fn converted<E: bytemuck::Pod>(a: &mut [i64], n: usize, entry: impl Fn(i64) -> E + Sync) -> &mut [E] {
    budget::map_chunks(n > budget::THREADED_ROWS, a, n, |i, row| {
        row[..=i].fill(0);
        row[i + 1..].iter_mut().for_each(|x| *x = bytemuck::cast(entry(*x)));
    });
    bytemuck::cast_slice_mut(a)
}
