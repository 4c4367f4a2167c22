//! Elimination of several tiny matrices at once, one in each vector lane. Exchanges are selections, without branches.

use crate::matrix::condition::is_right;
use crate::ring::Float;

pub(crate) const LANES: usize = 8;
/// The most rows. The selections grow as fast as the work itself, and beyond this they outweigh the gain.
pub(crate) const MAX_ROWS: usize = 12;

pub(crate) type Square<T> = [[[T; LANES]; MAX_ROWS]; MAX_ROWS];

/// Exchanges x and y where the mask is set, and then multiplies both by `sign`.
#[inline(always)]
fn exchanged<T: Float>(mask: &[bool; LANES], x: [T; LANES], y: [T; LANES], sign: f64) -> ([T; LANES], [T; LANES]) {
    let (mut u, mut v) = (x, y);
    for l in 0..LANES {
        u[l] = if mask[l] { y[l] * sign } else { x[l] };
        v[l] = if mask[l] { x[l] * sign } else { y[l] };
    }
    (u, v)
}

/// Returns the Pfaffians of `LANES` matrices of even size that follow each other.
///
/// `None` stands for one that needs more care: it is not exactly skew, badly scaled, or nearly singular.
#[inline(always)]
pub(crate) fn pfaffians<T: Float>(entries: &[T], n: usize, a: &mut Square<T>) -> [Option<T>; LANES] {
    let (mut excess, mut squares) = ([0.0; LANES], [[0.0_f64; LANES]; MAX_ROWS]);
    for (l, matrix) in entries.chunks_exact(n * n).enumerate().take(LANES) {
        for i in 0..n {
            a[i].iter_mut().zip(&matrix[i * n..][..n]).for_each(|(lanes, &x)| lanes[l] = x);
        }
    }
    for i in 0..n {
        for j in 0..n {
            for l in 0..LANES {
                excess[l] += (a[i][j][l] + a[j][i][l]).complex().l1_norm();
                squares[i][l] += a[i][j][l].complex().norm_sqr();
            }
        }
    }
    let mut product = [T::from(1.0); LANES];
    for (k, p) in (0..n / 2).map(|pair| (2 * pair, 2 * pair + 1)) {
        for q in p + 1..n {
            let mut mask = [false; LANES];
            for l in 0..LANES {
                mask[l] = a[k][q][l].size() > a[k][p][l].size();
            }
            (a[k][p], a[k][q]) = exchanged(&mask, a[k][p], a[k][q], 1.0);
            for j in p + 1..q {
                (a[p][j], a[j][q]) = exchanged(&mask, a[p][j], a[j][q], -1.0);
            }
            for j in q + 1..n {
                (a[p][j], a[q][j]) = exchanged(&mask, a[p][j], a[q][j], 1.0);
            }
            a[p][q] = exchanged(&mask, a[p][q], a[p][q], -1.0).0;
            product = exchanged(&mask, product, product, -1.0).0;
        }
        let pivot = a[k][p];
        for l in 0..LANES {
            product[l] *= pivot[l];
        }
        for tau in &mut a[k][p + 1..n] {
            for l in 0..LANES {
                tau[l] = tau[l].over(pivot[l]);
            }
        }
        for i in p + 1..n {
            for j in i + 1..n {
                let (mut x, [ci, cj, ti, tj]) = (a[i][j], [a[p][i], a[p][j], a[k][i], a[k][j]]);
                for l in 0..LANES {
                    x[l] += ci[l] * tj[l] - ti[l] * cj[l];
                }
                a[i][j] = x;
            }
        }
    }
    // With r the length of the longest row, Hadamard bounds each cofactor by r^(n/2 - 1). A step at most triples the
    // entries, so their rounding errors stay below about ε 3^(n/2 - 1) r.
    let mut longest = [0.0_f64; LANES];
    for row in &squares[..n] {
        for l in 0..LANES {
            longest[l] = if row[l] > longest[l] { row[l] } else { longest[l] };
        }
    }
    let (mut errors, lengths) = ([f64::EPSILON * (n * n) as f64 / 3.0; LANES], longest.map(f64::sqrt));
    for _ in 0..n / 2 {
        for l in 0..LANES {
            errors[l] *= 3.0 * lengths[l];
        }
    }
    // Within this range nothing overflows, and whatever underflows does not count.
    let is_sound =
        |l: usize| excess[l] == 0.0 && (1e-30..1e30).contains(&lengths[l]) && is_right(errors[l] / product[l].size());
    std::array::from_fn(|l| is_sound(l).then_some(product[l]))
}
