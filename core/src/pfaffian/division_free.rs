//! The Pfaffian in polynomial time with no division, by bordering as Berkowitz does for the determinant.

use super::faddeev::{Symplectic, half_size, last_coefficient};
use crate::charpoly::berkowitz::truncated_product;
use crate::error::Result;
use crate::matrix::{Matrix, SkewMatrix};
use crate::ring::{Ring, Sign};
use crate::{budget, charpoly};

/// Returns the Pfaffian over any commutative ring, of characteristic 2 too, in about n⁴/16 products.
pub fn division_free<R: Ring>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<R::Element> {
    last_coefficient(ring, a, || polynomial(ring, a))
}

/// Returns the coefficients of pf(tJ + A) over any commutative ring, from the highest power down.
pub fn division_free_polynomial<R: Ring>(
    ring: &R,
    a: &SkewMatrix<R::Element>,
    j: Symplectic,
) -> Result<Vec<R::Element>> {
    budget::guard(|| j.in_pairs(ring, a, polynomial))
}

/// Returns the Pfaff-adjugate over any commutative ring.
pub fn division_free_adjugate<R: Ring>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<Matrix<R::Element>> {
    let (n, j) = (a.size(), Symplectic::Pairs);
    if n % 2 == 1 {
        return Ok(a.map(|_| ring.zero()));
    }
    // The polynomial p(t) = pf(tJ + A) vanishes at JA, so Padj A = -q(JA) J for p(t) = t q(t) + Pf A.
    let q = budget::guard(|| Ok(charpoly::evaluate(ring, &polynomial(ring, a)?[..n / 2], &j.times(ring, a))))?;
    Ok(Matrix::from_fn(n, n, |row, column| Sign::of_parity(column).apply(ring, q[(row, column ^ 1)].clone())))
}

/// Returns the coefficients of pf(J + tA), which are those of pf(tJ + A) from the highest power down.
///
/// By Aitken's formula, bordering a leading block B by the columns u, v and the corner d multiplies pf(J + tB) by
/// 1 + d t + t² uᵀ(J + tB)⁻¹ v, where (J + tB)⁻¹ = -Σ (t J B)ʲ J as a power series.
fn polynomial<R: Ring>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<Vec<R::Element>> {
    let mut c = vec![ring.one()];
    for pair in 0..half_size(a)? {
        let k = 2 * pair;
        let mut series = vec![ring.one(), a[(k, k + 1)].clone()];
        let mut v: Vec<_> = (0..k).map(|i| a[(i, k + 1)].clone()).collect();
        for j in 0..pair {
            budget::step();
            // Row i of A times J v. Row k is -uᵀ, which supplies the sign of the series.
            let row_times_jv = |i: usize| ring.dot((0..k).map(|l| (Sign::of_parity(l), &a[(i, l)], &v[l ^ 1])));
            series.push(row_times_jv(k));
            if j + 1 < pair {
                v = (0..k).map(row_times_jv).collect();
            }
        }
        c = truncated_product(ring, &c, &series);
    }
    Ok(c)
}
