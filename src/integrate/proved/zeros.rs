//! Krawczyk's test for the zeros of n equations in a box of n dimensions.
//!
//! For any matrix Y, every zero in the box X lies in K = c - Y f(c) + (1 - Y J(X)) (X - c). So there is none if K misses
//! X. If K is inside X there is exactly one, and all matrices within J(X) have determinants of the sign of det Y.

use num_complex::Complex64;

use crate::integrate::region::subdivision::Segment;
use crate::matrix::small::solve;
use crate::program::Bounds;
use crate::ring::Sign;

pub(crate) enum Zeros {
    None,
    /// With the sign of the determinant of the Jacobian there.
    One(Sign),
    Unknown,
}

/// Returns the verdict, given bounds on the values at the centre and on the rows of the Jacobian in the cell.
pub(crate) fn krawczyk(cell: &[Segment], at_centre: &[Bounds], slopes: &[Bounds]) -> Zeros {
    let n = cell.len();
    let inverse_row = |i: usize| {
        let mut y = Vec::from_iter((0..n).map(|k| Complex64::from(f64::from(k == i))));
        solve(&mut Vec::from_iter((0..n * n).map(|k| slopes[k % n * n + k / n].middle().into())), &mut y);
        Vec::from_iter(y.iter().map(|y| Bounds::from(y.re)))
    };
    let (y, mut is_inside) = (Vec::from_iter((0..n).map(inverse_row)), true);
    for (i, x) in cell.iter().enumerate() {
        let times_y = |column: &dyn Fn(usize) -> Bounds| (0..n).fold(Bounds::ZERO, |sum, k| sum + y[i][k] * column(k));
        let change = |j: usize| {
            (Bounds::from(f64::from(i == j)) - times_y(&|k| slopes[k * n + j]))
                * (cell[j].bounds() - cell[j].middle().into())
        };
        let image = (0..n).fold(Bounds::from(x.middle()) - times_y(&|k| at_centre[k]), |sum, j| sum + change(j));
        if image.high() < x.low || image.low() > x.high {
            return Zeros::None;
        }
        is_inside &= x.low < image.low() && image.high() < x.high;
    }
    is_inside.then(|| sign_of_determinant(y)).flatten().map_or(Zeros::Unknown, Zeros::One)
}

fn sign_of_determinant(mut rows: Vec<Vec<Bounds>>) -> Option<Sign> {
    let mut sign = Sign::Plus;
    for k in 0..rows.len() {
        let best = (k..rows.len()).max_by(|&i, &j| rows[i][k].nearest().total_cmp(&rows[j][k].nearest()))?;
        rows.swap(k, best);
        let pivot = rows[k].clone();
        sign = if best == k { sign } else { -sign } * pivot[k].sign()?;
        for row in &mut rows[k + 1..] {
            let factor = row[k] * pivot[k].reciprocal();
            row.iter_mut().zip(&pivot).for_each(|(x, y)| *x = *x - factor * *y);
        }
    }
    Some(sign)
}
