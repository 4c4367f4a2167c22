//! Blocked elimination of a dense matrix, in place on its upper triangle. A band below it is scratch.

use bytemuck::Zeroable;

use super::arithmetic::{Arithmetic, WIDEST, pair_weights};
use crate::budget;
use crate::matrix::condition::PROBES;
use crate::memory::prefetch;
use crate::ring::vectorized;

/// How far left of the diagonal a row may be overwritten, for the sake of whole vectors.
pub(crate) const SCRATCH: usize = 8;

/// From this many remaining rows on, an update outlasts the waking of threads.
const THREADED: usize = 384;

/// Where not every row may be a partner, a pivot must be at least this fraction of the largest entry in its row.
const THRESHOLD: f64 = 0.25;

/// Returns the rows in a panel. Wider panels speed up the matrix products, and slow down the panel itself.
fn panel_rows(remaining: usize) -> usize {
    match remaining {
        ..=64 => remaining,
        65..400 => 32,
        400..1000 => 48,
        _ => WIDEST,
    }
}

/// The settings and the memory for one elimination after another.
pub(crate) struct Elimination<'a, A: Arithmetic> {
    arithmetic: &'a A,
    threads: bool,
    /// Whether exchanges reach the rows of earlier panels, which makes the finished rows a factorisation.
    keeps_factors: bool,
    /// The exchanges of the last run, in order.
    pub(crate) swaps: Vec<(usize, usize)>,
    /// The entries that the next run needs. They are fetched meanwhile, so that it does not wait for the memory.
    pub(crate) upcoming: &'a [A::Entry],
    /// The entries of each row in the random border, or nothing if there is none.
    pub(super) border: Vec<[A::Entry; PROBES]>,
    /// Those entries as they are before a run on a whole matrix.
    probes: Vec<[A::Entry; PROBES]>,
    /// What the last run has left in the corners of that border.
    corners: A::Product,
    /// The current row as it was, in case it finds no partner.
    remembered: Vec<A::Entry>,
    scratch: Vec<f64>,
}

impl<'a, A: Arithmetic> Elimination<'a, A> {
    pub(crate) fn new(arithmetic: &'a A, threads: bool) -> Self {
        Self {
            arithmetic,
            threads,
            keeps_factors: false,
            swaps: Vec::new(),
            upcoming: &[],
            border: Vec::new(),
            probes: Vec::new(),
            corners: arithmetic.integer(1),
            remembered: Vec::new(),
            scratch: Vec::new(),
        }
    }

    pub(crate) fn keeping_factors(self) -> Self {
        Self { keeps_factors: true, ..self }
    }

    /// Returns the Pfaffian of the row-major matrix `a` of size `n`, which is destroyed.
    pub(crate) fn pfaffian(&mut self, a: &mut [A::Entry], n: usize) -> A::Product {
        let arithmetic = self.arithmetic;
        if self.probes.len() != n {
            self.probes = (0..n).map_while(|row| arithmetic.probes(row)).collect();
        }
        self.border.clone_from(&self.probes);
        match self.run(a, n, n) {
            Some(done) if done == n => {
                arithmetic.times(self.pivots(a, n, n), arithmetic.integer(1 - 2 * (self.swaps.len() as i64 % 2)))
            }
            _ => arithmetic.integer(0),
        }
    }

    /// Returns the product of the pivots of the first `done` rows.
    pub(crate) fn pivots(&self, a: &[A::Entry], n: usize, done: usize) -> A::Product {
        let product = self.arithmetic.product((0..done).step_by(2).map(|k| a[k * n + k + 1]));
        self.arithmetic.times(product, self.corners)
    }

    /// Eliminates among the first `eligible` rows those that find a partner, and returns how many they are.
    ///
    /// Each pair leaves its pivot and τ in its first row and c in its second. `None` means that a row became zero.
    pub(crate) fn run(&mut self, a: &mut [A::Entry], n: usize, mut eligible: usize) -> Option<usize> {
        self.swaps.clear();
        self.corners = self.arithmetic.integer(1);
        let mut start = 0;
        while start + 1 < eligible {
            let (known, (above, a)) = (self.swaps.len(), a.split_at_mut(start * n));
            let end = vectorized(
                #[inline(always)]
                || self.panel(a, n, start, &mut eligible),
            )?;
            for row in above.chunks_exact_mut(n).filter(|_| self.keeps_factors) {
                self.swaps[known..].iter().for_each(|&(p, q)| row.swap(p, q));
            }
            if !self.border.is_empty() {
                self.swaps[known..].iter().for_each(|&(p, q)| self.border.swap(p, q));
                let corners = self.arithmetic.carry(&a[..(end - start) * n], start, &mut self.border);
                self.corners = self.arithmetic.times(self.corners, corners);
            }
            if start < end && end < n {
                if n - end > 100 {
                    budget::step();
                }
                let (panel, rest) = a.split_at_mut((end - start) * n);
                self.arithmetic.update(panel, rest, n, &mut self.scratch, self.threads && n - end >= THREADED);
            }
            start = end;
        }
        Some(start)
    }

    /// Eliminates one panel from row `start` on, at which `a` begins, and returns its end.
    ///
    /// A row receives the panel's earlier updates only when its turn comes: the second of a pair together with the
    /// first of the next, in one pass over the panel.
    #[inline(always)]
    fn panel(&mut self, a: &mut [A::Entry], n: usize, start: usize, eligible: &mut usize) -> Option<usize> {
        let (arithmetic, end, is_partial) = (self.arithmetic, start + panel_rows(n - start), *eligible < n);
        let ([mut one, mut other], mut k, mut is_current) = ([[A::Entry::zeroed(); WIDEST]; 2], start, false);
        // Whole vectors are cheaper than a remainder, and left of the diagonal there is room for them.
        let left_of = |column: usize| n.saturating_sub((n - column).next_multiple_of(SCRATCH));
        while k + 1 < end.min(*eligible) {
            if !self.upcoming.is_empty() {
                prefetch(self.upcoming, k * n, 2 * n);
            }
            let (done, rest) = a.split_at_mut((k - start) * n);
            if !is_current {
                self.remember(is_partial, &rest[..n]);
                let (left, weights) = (left_of(k + 1), pair_weights(arithmetic, done, n, k, &mut one));
                arithmetic.combine([&mut rest[left..n]], [weights], &done[left.min(done.len())..], n);
            }
            let (inside, outside) = rest[k + 1..n].split_at(*eligible - k - 1);
            let offset = match (arithmetic.pivot(inside), arithmetic.pivot(outside)) {
                (None, None) => return None,
                (Some((offset, size)), beyond) if !beyond.is_some_and(|beyond| size < THRESHOLD * beyond.1) => offset,
                _ => {
                    // The row goes back as it was, and waits behind those that may still be eliminated.
                    rest[..n].copy_from_slice(&self.remembered);
                    (*eligible, is_current) = (*eligible - 1, false);
                    exchange(arithmetic, a, n, start, (k, *eligible));
                    self.swaps.push((k, *eligible));
                    continue;
                }
            };
            let ((done, rest), left, q) = (a.split_at_mut((k - start) * n), left_of(k + 2), k + 1 + offset);
            if offset > 0 {
                exchange(arithmetic, rest, n, k, (k + 1, q));
                self.swaps.push((k + 1, q));
            }
            // One pass down the panel ends the exchange, and finds the weights for the next two rows.
            let (mut pairs, next) = (&mut *done, (k + 2).min(n - 1));
            for (one, other) in one.as_chunks_mut().0.iter_mut().zip(other.as_chunks_mut().0) {
                let Some((tau, later)) = pairs.split_at_mut_checked(n) else { break };
                let Some((c, later)) = later.split_at_mut_checked(n) else { break };
                *one = [c[q], arithmetic.neg(tau[q])];
                tau.swap(k + 1, q);
                c.swap(k + 1, q);
                (*other, pairs) = ([c[next], arithmetic.neg(tau[next])], later);
            }
            let (pair, rest) = rest.split_at_mut(2 * n);
            let pivot = pair[k + 1];
            arithmetic.divide(&mut pair[left..n], pivot);
            pair[k + 1] = pivot;
            let (weights, rows) = (&one[..k - start], &done[left.min(done.len())..]);
            is_current = k + 3 < end.min(*eligible);
            if is_current {
                self.remember(is_partial, &rest[..n]);
                let weights = [weights, &other[..k - start]];
                arithmetic.combine([&mut pair[n + left..], &mut rest[left..n]], weights, rows, n);
                arithmetic.combine(
                    [&mut rest[left..n]],
                    [pair_weights(arithmetic, pair, n, k + 2, &mut other)],
                    &pair[left..],
                    n,
                );
            } else {
                arithmetic.combine([&mut pair[n + left..]], [weights], rows, n);
            }
            k += 2;
        }
        Some(k)
    }

    #[inline(always)]
    fn remember(&mut self, is_partial: bool, row: &[A::Entry]) {
        if is_partial {
            row.clone_into(&mut self.remembered);
        }
    }
}

/// Exchanges the indices p < q in the upper triangle `a`, which begins at row `start`.
#[inline(always)]
pub(super) fn exchange<A: Arithmetic>(
    arithmetic: &A,
    a: &mut [A::Entry],
    n: usize,
    start: usize,
    (p, q): (usize, usize),
) {
    let (mut above, rest) = a.split_at_mut((p - start) * n);
    while let Some((row, others)) = above.split_at_mut_checked(n) {
        row.swap(p, q);
        above = others;
    }
    let (row_p, below) = rest.split_at_mut(n);
    let (between, row_q) = below.split_at_mut((q - p - 1) * n);
    for (k, x) in row_p[p + 1..q].iter_mut().enumerate() {
        let y = &mut between[k * n + q];
        (*x, *y) = (arithmetic.neg(*y), arithmetic.neg(*x));
    }
    row_p[q] = arithmetic.neg(row_p[q]);
    row_p[q + 1..].swap_with_slice(&mut row_q[q + 1..n]);
}
