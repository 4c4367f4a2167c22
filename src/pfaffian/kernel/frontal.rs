//! Elimination of a sparse matrix in a dense front that slides along its band.
//!
//! Rows enter the front in Cuthill-McKee order. A row is complete once all its entries have entered. Pivots are taken
//! only between complete rows, so pivoting cannot widen the band; where none is good enough, more rows enter first.

use super::{Arithmetic, largest, pivot_in, vectorized};
use crate::budget::{self, MAX_DENSE};
use crate::error::Error;
use crate::matrix::sparse::SparseSkew;
use crate::ring::{Float, Sign};

/// A rounded pivot must be at least this fraction of the largest entry in its row.
const THRESHOLD: f64 = 0.5;

const ABSENT: usize = usize::MAX;

/// The pattern of a sparse matrix and the order in which its rows become complete.
pub(crate) struct Band {
    /// For each row, the other ends of its entries and their positions in the list of entries.
    neighbours: Vec<Vec<(usize, usize)>>,
    order: Vec<usize>,
    /// The most incomplete rows that the front ever holds.
    width: usize,
}

impl Band {
    /// Returns `None` if a row is empty, which makes the Pfaffian zero.
    pub(crate) fn new<T>(a: &SparseSkew<T>) -> Option<Self> {
        if 2 * a.upper.len() < a.size {
            return None;
        }
        let mut neighbours = vec![Vec::new(); a.size];
        for (position, &(i, j, _)) in a.upper.iter().enumerate() {
            neighbours[i].push((j, position));
            neighbours[j].push((i, position));
        }
        if neighbours.iter().any(Vec::is_empty) {
            return None;
        }
        let orders = [Vec::from_iter(0..a.size), cuthill_mckee(&neighbours)];
        let (width, order) =
            orders.into_iter().map(|order| (width(&neighbours, &order), order)).min_by_key(|pair| pair.0)?;
        Some(Self { neighbours, order, width })
    }

    /// Returns whether the front's n w² slow operations beat the n³/6 fast ones of the dense kernel.
    pub(crate) fn is_narrow(&self) -> bool {
        8 * self.width < self.order.len() || self.order.len() > MAX_DENSE
    }

    /// Records the Pfaffian of the matrix that has this pattern and these entries above the diagonal.
    pub(crate) fn eliminate<A: Arithmetic>(&self, arithmetic: &mut A, values: &[A::Entry]) {
        let n = self.order.len();
        let mut front = Front { a: Vec::new(), stride: 0, rows: Vec::new(), complete: 0, slots: vec![ABSENT; n] };
        front.reserve(self.width + 8);
        let (mut entered, mut eliminated) = (vec![false; n], Vec::with_capacity(n));
        for &i in &self.order {
            budget::step();
            let slot = front.slot(i);
            for &(j, position) in self.neighbours[i].iter().filter(|(j, _)| !entered[*j]) {
                let other = front.slot(j);
                front.add(arithmetic, slot, other, if i < j { values[position] } else { -values[position] });
            }
            entered[i] = true;
            front.exchange(slot, front.complete);
            front.complete += 1;
            let regular = vectorized(
                #[inline(always)]
                || front.drain(arithmetic, &mut eliminated),
            );
            if !regular {
                break;
            }
        }
        let sign = if eliminated.len() == n { Sign::of_permutation(&eliminated).value() } else { 0 };
        arithmetic.record((sign as f64).into());
    }
}

/// Returns the rows in breadth-first order, each component from one of its far ends.
fn cuthill_mckee(neighbours: &[Vec<(usize, usize)>]) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::new(), vec![false; neighbours.len()]);
    for mut root in 0..neighbours.len() {
        if seen[root] {
            continue;
        }
        let start = order.len();
        for _ in 0..3 {
            order.drain(start..).for_each(|i: usize| seen[i] = false);
            order.push(root);
            seen[root] = true;
            let mut next = start;
            while let Some(&i) = order.get(next) {
                let fresh = order.len();
                order.extend(neighbours[i].iter().map(|&(j, _)| j).filter(|&j| !std::mem::replace(&mut seen[j], true)));
                order[fresh..].sort_by_key(|&j| neighbours[j].len());
                (root, next) = (i, next + 1);
            }
        }
    }
    order
}

fn width(neighbours: &[Vec<(usize, usize)>], order: &[usize]) -> usize {
    let (mut seen, mut touched, mut widest) = (vec![false; order.len()], 0, 0);
    for (k, &i) in order.iter().enumerate() {
        let rows = neighbours[i].iter().map(|&(j, _)| j).chain([i]);
        touched += rows.filter(|&j| !std::mem::replace(&mut seen[j], true)).count();
        widest = widest.max(touched - k - 1);
    }
    widest
}

/// The Schur complement on the rows that have entered, the complete ones first.
struct Front<T> {
    a: Vec<T>,
    stride: usize,
    rows: Vec<usize>,
    complete: usize,
    slots: Vec<usize>,
}

impl<T: Float> Front<T> {
    fn reserve(&mut self, stride: usize) {
        if stride > MAX_DENSE {
            budget::stop(Error::limit(format!("the band of the matrix is wider than the limit of {MAX_DENSE} rows")));
        }
        let (size, mut wider) = (self.rows.len(), vec![T::ZERO; stride * stride]);
        (0..size).for_each(|i| wider[i * stride..][..size].copy_from_slice(self.row(i)));
        (self.a, self.stride) = (wider, stride);
    }

    #[inline(always)]
    fn row(&self, i: usize) -> &[T] {
        &self.a[i * self.stride..][..self.rows.len()]
    }

    /// Returns the slot of a row of the matrix, letting it enter if it is new.
    fn slot(&mut self, row: usize) -> usize {
        if self.slots[row] == ABSENT {
            let slot = self.rows.len();
            if slot == self.stride {
                self.reserve(slot + slot / 4);
            }
            for i in 0..=slot {
                (self.a[i * self.stride + slot], self.a[slot * self.stride + i]) = (T::ZERO, T::ZERO);
            }
            self.slots[row] = slot;
            self.rows.push(row);
        }
        self.slots[row]
    }

    fn add(&mut self, arithmetic: &impl Arithmetic<Entry = T>, i: usize, j: usize, value: T) {
        let mut sum = [self.a[i * self.stride + j] + value];
        arithmetic.reduce(&mut sum);
        (self.a[i * self.stride + j], self.a[j * self.stride + i]) = (sum[0], -sum[0]);
    }

    fn exchange(&mut self, p: usize, q: usize) {
        if p != q {
            let (size, stride) = (self.rows.len(), self.stride);
            (0..size).for_each(|j| self.a.swap(p * stride + j, q * stride + j));
            (0..size).for_each(|i| self.a.swap(i * stride + p, i * stride + q));
            self.rows.swap(p, q);
            (self.slots[self.rows[p]], self.slots[self.rows[q]]) = (p, q);
        }
    }

    /// Eliminates pairs of complete rows while there is a good pivot. Returns `false` if the matrix is singular.
    #[inline(always)]
    fn drain<A: Arithmetic<Entry = T>>(&mut self, arithmetic: &mut A, eliminated: &mut Vec<usize>) -> bool {
        loop {
            let (mut found, mut coupled) = (None, false);
            for i in 0..self.complete {
                let (inside, outside) = self.row(i).split_at(self.complete);
                let Some(j) = pivot_in::<A>(inside) else { continue };
                coupled = true;
                if A::EXACT || inside[j].size() >= THRESHOLD * largest(outside) {
                    found = Some([self.rows[i], self.rows[j]]);
                    break;
                }
            }
            // Complete rows with nothing between them each need a partner of their own among the others.
            let Some(pair) = found else { return coupled || 2 * self.complete <= self.rows.len() };
            let size = self.rows.len() - 2;
            for (row, place) in [(pair[1], size + 1), (pair[0], size)] {
                self.complete -= 1;
                self.exchange(self.slots[row], self.complete);
                self.exchange(self.complete, place);
            }
            eliminated.extend(pair);
            self.rows.truncate(size);

            let (rest, last) = self.a.split_at_mut(size * self.stride);
            let (tau, c) = last.split_at_mut(self.stride);
            let (pivot, tau, c) = (tau[size + 1], &mut tau[..size], &c[..size]);
            arithmetic.record(pivot);
            arithmetic.divide(tau, pivot);
            for (i, row) in rest.chunks_exact_mut(self.stride).enumerate() {
                for ((x, &tau_j), &c_j) in row.iter_mut().zip(&*tau).zip(c) {
                    *x += c[i] * tau_j - tau[i] * c_j;
                }
                arithmetic.reduce(&mut row[..size]);
            }
        }
    }
}
