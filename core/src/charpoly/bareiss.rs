//! Bareiss's fraction-free elimination, carried on to the adjugate.

use crate::Matrix;
use crate::ring::{ExactDivision, Sign};

/// Returns the adjugate and the determinant in O(n³) operations, or `None` if the matrix is singular.
///
/// After step k every entry is a minor of [A | I] of order k + 1, so each division is exact.
pub fn adjugate<R: ExactDivision>(ring: &R, a: &Matrix<R::Element>) -> Option<(Matrix<R::Element>, R::Element)> {
    let (n, mut previous, mut sign) = (a.rows(), ring.one(), Sign::Plus);
    let mut a =
        Matrix::from_fn(n, 2 * n, |i, j| if j < n { a[(i, j)].clone() } else { ring.integer((j == n + i).into()) });
    for k in 0..n {
        let row = (k..n).find(|&i| !ring.is_zero(&a[(i, 0)]))?;
        a.swap_rows(k, row);
        sign = sign * Sign::of_parity((row != k).into());
        let next = Matrix::compute(ring, n, a.columns() - 1, |i, j| {
            let minor = || {
                ring.dot(
                    [(Sign::Plus, &a[(k, 0)], &a[(i, j + 1)]), (Sign::Minus, &a[(i, 0)], &a[(k, j + 1)])].into_iter(),
                )
            };
            if i == k { Some(a[(k, j + 1)].clone()) } else { ring.divide_exactly(&minor(), &previous) }
        });
        previous = a[(k, 0)].clone();
        a = next.try_map(|x| x.clone().ok_or(())).ok()?;
    }
    Some((a.map(|x| sign.apply(ring, x.clone())), sign.apply(ring, previous)))
}
