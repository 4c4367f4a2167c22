//! Berkowitz's characteristic polynomial, with no division at all.

use crate::budget;
use crate::error::Result;
use crate::matrix::Matrix;
use crate::ring::{Ring, Sign};

/// Returns the characteristic polynomial over any commutative ring, in about n⁴/4 products.
pub fn berkowitz<R: Ring>(ring: &R, a: &Matrix<R::Element>) -> Result<Vec<R::Element>> {
    let n = a.square_size()?;
    budget::guard(|| {
        // Bordering a leading block B by a row r, a column v and a corner d multiplies det(I - tB) by the series
        // 1 - d t - Σ r Bʲ v tʲ⁺².
        let mut c = vec![ring.one()];
        for k in 0..n {
            let mut series = vec![ring.one(), ring.neg(&a[(k, k)])];
            let mut v: Vec<_> = (0..k).map(|i| a[(i, k)].clone()).collect();
            for j in 0..k {
                budget::step();
                let row_times_v = |i: usize| ring.dot(a.row(i).iter().zip(&v).map(|(x, y)| (Sign::Plus, x, y)));
                series.push(ring.neg(&row_times_v(k)));
                if j + 1 < k {
                    v = (0..k).map(row_times_v).collect();
                }
            }
            c = truncated_product(ring, &c, &series);
        }
        Ok(c)
    })
}

/// Returns the product of a polynomial and a series, as long as the series.
pub(crate) fn truncated_product<R: Ring>(ring: &R, c: &[R::Element], series: &[R::Element]) -> Vec<R::Element> {
    let coefficient = |k| ring.dot(c.iter().zip(series[..=k].iter().rev()).map(|(x, y)| (Sign::Plus, x, y)));
    (0..series.len()).map(coefficient).collect()
}
