//! Elimination of several tiny matrices at once, one in each vector lane. Exchanges are selections, without branches.

use crate::matrix::balance::is_balanced;
use crate::matrix::condition::are_even;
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
    let (mut excess, mut tops) = ([0.0; LANES], [[0.0_f64; LANES]; MAX_ROWS]);
    for (l, matrix) in entries.chunks_exact(n * n).enumerate().take(LANES) {
        for i in 0..n {
            a[i].iter_mut().zip(&matrix[i * n..][..n]).for_each(|(lanes, &x)| lanes[l] = x);
        }
    }
    for i in 0..n {
        for j in 0..n {
            for l in 0..LANES {
                excess[l] += (a[i][j][l] + a[j][i][l]).complex().l1_norm();
                tops[i][l] = if a[i][j][l].size() > tops[i][l] { a[i][j][l].size() } else { tops[i][l] };
            }
        }
    }
    let (mut product, mut least) = ([T::from(1.0); LANES], [f64::MAX; LANES]);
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
            least[l] = if pivot[l].size() < least[l] { pivot[l].size() } else { least[l] };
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
    // Beside a result of this size, whatever underflowed on the way does not count.
    let is_sound = |l: usize| {
        excess[l] == 0.0
            && (1e-100..1e300).contains(&product[l].size())
            && product[l].finite()
            && are_even(least[l], tops[0][l])
            && is_balanced(tops[..n].iter().map(|top| top[l]))
    };
    std::array::from_fn(|l| is_sound(l).then_some(product[l]))
}
