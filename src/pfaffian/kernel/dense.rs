//! Blocked elimination of a dense matrix, in place on its upper triangle.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};

use super::{Arithmetic, pivot_in, vectorized};
use crate::budget;
use crate::ring::Float;

/// Up to this many rows are eliminated as one panel: a matrix product's set-up would cost more than it saves.
const ONE_PANEL: usize = 48;

/// From this many remaining rows on, an update outlasts the waking of threads.
const THREADED: usize = 384;

const WIDEST: usize = 96;

/// Returns the rows in a panel. Wider panels speed up the matrix products, and slow down the panel itself.
fn panel_rows(remaining: usize) -> usize {
    match remaining {
        _ if remaining <= ONE_PANEL => remaining,
        ..400 => 16,
        400..1200 => 32,
        1200..2400 => 64,
        _ => WIDEST,
    }
}

/// Records the Pfaffian of the row-major matrix `a` of even size `n`, which is destroyed.
pub(crate) fn eliminate<A: Arithmetic>(arithmetic: &mut A, a: &mut [A::Entry], n: usize, threads: bool) {
    let (mut start, mut partners) = (0, Vec::new());
    while start < n {
        budget::step();
        let end = start + panel_rows(n - start);
        let regular = vectorized(
            #[inline(always)]
            || panel(arithmetic, &mut a[start * n..], n, start, end),
        );
        if !regular {
            return arithmetic.record(0.0.into());
        }
        if end < n {
            let par = if threads && n - end >= THREADED { Par::rayon(0) } else { Par::Seq };
            update_rest(&mut a[start * n..], n, start, end, &mut partners, par);
        }
        start = end;
    }
}

/// Eliminates the rows `start..end`, leaving τ and c in their places. Returns `false` on meeting a zero row.
///
/// `a` begins at row `start`. Each row receives the panel's earlier updates only when its turn comes.
#[inline(always)]
fn panel<A: Arithmetic>(arithmetic: &mut A, a: &mut [A::Entry], n: usize, start: usize, end: usize) -> bool {
    for k in (start..end).step_by(2) {
        let (done, rest) = a.split_at_mut((k - start) * n);
        let (first, rest) = rest.split_at_mut(n);
        catch_up(done, n, k, &mut first[k + 1..]);
        arithmetic.reduce(&mut first[k + 1..]);
        let Some(offset) = pivot_in::<A>(&first[k + 1..]) else { return false };
        if offset > 0 {
            let (p, q) = (k + 1, k + 1 + offset);
            done.chunks_exact_mut(n).for_each(|row| row.swap(p, q));
            first.swap(p, q);
            exchange(rest, n, p, q);
        }
        let pivot = first[k + 1];
        arithmetic.record(if offset > 0 { -pivot } else { pivot });
        arithmetic.divide(&mut first[k + 2..], pivot);
        catch_up(done, n, k + 1, &mut rest[k + 2..n]);
        arithmetic.reduce(&mut rest[k + 2..n]);
    }
    true
}

/// Exchanges the indices p < q in the upper triangle `a`, which begins at row p.
#[inline(always)]
fn exchange<T: Float>(a: &mut [T], n: usize, p: usize, q: usize) {
    let (row_p, below) = a.split_at_mut(n);
    let (between, row_q) = below.split_at_mut((q - p - 1) * n);
    for (x, row) in row_p[p + 1..q].iter_mut().zip(between.chunks_exact_mut(n)) {
        (*x, row[q]) = (-row[q], -*x);
    }
    row_p[q] = -row_p[q];
    row_p[q + 1..].swap_with_slice(&mut row_q[q + 1..n]);
}

/// Adds Σ cᵢ τ - τᵢ c over the pairs of rows in `done` to `row`, which is row `i` right of the diagonal.
#[inline(always)]
fn catch_up<T: Float>(done: &[T], n: usize, i: usize, row: &mut [T]) {
    let (count, length) = (done.len() / n, row.len());
    if T::COMPLEX && count * length > 256 {
        // The compiler vectorises complex products poorly, and faer does it well.
        let mut weights = [T::ZERO; WIDEST];
        for (pair, rows) in weights.chunks_exact_mut(2).zip(done.chunks_exact(2 * n)) {
            (pair[0], pair[1]) = (rows[n + i], -rows[i]);
        }
        let rows = MatRef::from_column_major_slice(done, n, count).subrows(i + 1, length);
        let weights = MatRef::from_column_major_slice(&weights[..count], count, 1);
        return matmul(
            MatMut::from_column_major_slice_mut(row, length, 1),
            Accum::Add,
            rows,
            weights,
            1.0.into(),
            Par::Seq,
        );
    }
    let mut fours = done.chunks_exact(4 * n);
    for rows in &mut fours {
        let tail = |r: usize| &rows[r * n + i + 1..][..length];
        let (t0, c0, t1, c1) = (tail(0), tail(1), tail(2), tail(3));
        let (w0, w1, w2, w3) = (rows[n + i], rows[i], rows[3 * n + i], rows[2 * n + i]);
        for j in 0..length {
            row[j] += (w0 * t0[j] - w1 * c0[j]) + (w2 * t1[j] - w3 * c1[j]);
        }
    }
    if let Some((tau, c)) = fours.remainder().split_at_checked(n) {
        for ((x, &tau_j), &c_j) in row.iter_mut().zip(&tau[i + 1..]).zip(&c[i + 1..]) {
            *x += c[i] * tau_j - tau[i] * c_j;
        }
    }
}

/// Applies a panel's updates to the triangle below it, as one matrix product.
fn update_rest<T: Float>(a: &mut [T], n: usize, start: usize, end: usize, partners: &mut Vec<T>, par: Par) {
    let (count, size) = (end - start, n - end);
    let (panel, rest) = a.split_at_mut(count * n);
    partners.clear();
    for rows in panel.chunks_exact(2 * n) {
        partners.extend_from_slice(&rows[n + end..]);
        partners.extend(rows[end..n].iter().map(|&tau| -tau));
    }
    // Read by columns, the upper triangle is a lower one.
    triangular::matmul(
        MatMut::from_column_major_slice_mut(rest, n, size).subrows_mut(end, size),
        BlockStructure::TriangularLower,
        Accum::Add,
        MatRef::from_column_major_slice(panel, n, count).subrows(end, size),
        BlockStructure::Rectangular,
        MatRef::from_row_major_slice(partners, count, size),
        BlockStructure::Rectangular,
        1.0.into(),
        par,
    );
}
