//! Aitken's block elimination with full pivoting, after González-Ballestero, Robledo and Bertsch.

use crate::budget;
use crate::error::Result;
use crate::matrix::{Matrix, SkewMatrix, upper_pairs};
use crate::ring::{Field, Ring, Sign, best_pivot};

/// The factorisation A = P Lᵀ Ã L Pᵀ, with P a permutation, L unit lower triangular and Ã in blocks of size 2.
///
/// P is a product of exchanges; the paper writes its transpose, the same exchanges in reverse, as P too.
#[derive(Clone, Debug)]
pub struct Factorization<T> {
    order: Vec<usize>,
    /// L below the diagonal, and the pivots just above it.
    packed: Matrix<T>,
}

/// Returns the factorisation of any skew matrix over a field, singular or of odd size too.
pub fn factorize<R: Field>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<Factorization<R::Element>> {
    let (n, one) = (a.size(), ring.one());
    let mut packed = Matrix::from_fn(n, n, |i, j| if i < j { a[(i, j)].clone() } else { ring.zero() });
    let mut order = Vec::from_iter(0..n);
    budget::guard(|| {
        // The leading `size` rows are still to be reduced; the best entry among them goes to their last corner.
        for size in (2..=n).rev().step_by(2) {
            budget::step();
            let (u, v) = (size - 2, size - 1);
            let Some((p, q)) = best_pivot(ring, upper_pairs(size).map(|at| (at, &packed[at]))) else { break };
            for (from, to) in [(q, v), (p, u)] {
                exchange(ring, &mut packed, size, from, to);
                order.swap(from, to);
            }
            let scale = ring.inverse(&packed[(u, v)])?;
            let column: Vec<_> = (0..u).map(|i| packed[(i, v)].clone()).collect();
            let ratio: Vec<_> = (0..u).map(|i| ring.mul(&packed[(i, u)], &scale)).collect();
            for i in 0..u {
                budget::checkpoint();
                for j in i + 1..u {
                    let update = [(Sign::Plus, &column[i], &ratio[j]), (Sign::Minus, &ratio[i], &column[j])];
                    packed[(i, j)] = ring.dot([(Sign::Plus, &packed[(i, j)], &one), update[0], update[1]].into_iter());
                }
                packed[(u, i)] = ring.mul(&column[i], &scale);
                packed[(v, i)] = ring.neg(&ratio[i]);
            }
        }
        Ok(Factorization { order, packed })
    })
}

/// Exchanges the indices p ≤ q in the upper triangle of the leading block, and in the finished rows of L.
pub(super) fn exchange<R: Ring>(ring: &R, a: &mut Matrix<R::Element>, size: usize, p: usize, q: usize) {
    let n = a.rows();
    if p == q {
        return;
    }
    (0..p).chain(size..n).for_each(|i| a.entries_mut().swap(i * n + p, i * n + q));
    (q + 1..size).for_each(|j| a.entries_mut().swap(p * n + j, q * n + j));
    (p + 1..q).for_each(|k| (a[(p, k)], a[(k, q)]) = (ring.neg(&a[(k, q)]), ring.neg(&a[(p, k)])));
    a[(p, q)] = ring.neg(&a[(p, q)]);
}

/// Returns the Pfaffian over a field in about n³/6 products. Zero pivots are passed over.
pub fn aitken<R: Field>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<R::Element> {
    budget::guard(|| Ok(factorize(ring, a)?.pfaffian(ring)))
}

impl<T: Clone + Send + Sync> Factorization<T> {
    /// Returns the permutation as a list: column k of P has its 1 in row `permutation()[k]`.
    pub fn permutation(&self) -> &[usize] {
        &self.order
    }

    /// Returns L.
    pub fn lower<R: Ring<Element = T>>(&self, ring: &R) -> Matrix<T> {
        let n = self.order.len();
        Matrix::from_fn(n, n, |i, j| if i > j { self.packed[(i, j)].clone() } else { ring.integer((i == j).into()) })
    }

    /// Returns Ã. In odd size its first row is zero.
    pub fn blocks<R: Ring<Element = T>>(&self, ring: &R) -> SkewMatrix<T> {
        let n = self.order.len();
        let is_pivot = |i: usize, j: usize| j == i + 1 && (n - i).is_multiple_of(2);
        SkewMatrix::from_upper(ring, n, |i, j| if is_pivot(i, j) { self.packed[(i, j)].clone() } else { ring.zero() })
    }

    /// Returns Pf A = det P · Pf Ã.
    pub fn pfaffian<R: Ring<Element = T>>(&self, ring: &R) -> T {
        let superdiagonal: Vec<_> = (1..self.order.len()).map(|j| self.packed[(j - 1, j)].clone()).collect();
        let product = if self.order.is_empty() { ring.one() } else { super::tridiagonal(ring, &superdiagonal) };
        Sign::of_permutation(&self.order).apply(ring, product)
    }
}
