//! Householder tridiagonalisation of real and complex skew matrices.

use crate::budget;
use crate::error::{Error, Result};
use crate::matrix::balance;
use crate::matrix::condition::{distance, is_right};
use crate::matrix::{Matrix, SkewMatrix, tolerance};
use crate::ring::{Float, Floats, Scaled, Sign};

/// A unitary P and a tridiagonal T with P A Pᵀ = T.
#[derive(Clone, Debug)]
pub struct Tridiagonalization<T> {
    size: usize,
    superdiagonal: Vec<T>,
    /// Unit vectors u of the reflections I - 2 u uᴴ, each acting on the last coordinates.
    reflections: Vec<Vec<T>>,
}

/// Returns the tridiagonal form and its transformation, in about 2n³/3 products.
pub fn tridiagonalize<T: Float>(a: &SkewMatrix<T>) -> Result<Tridiagonalization<T>> {
    tolerance::check_finite(a)?;
    budget::guard(|| Ok(reduce(Matrix::clone(a))))
}

/// Returns the Pfaffian by unitary reflections, which need no pivoting.
///
/// It is held against [`parlett_reid`](super::parlett_reid), and is an error if it has fewer than 6 right digits.
pub fn householder<T: Float>(a: &SkewMatrix<T>) -> Result<Scaled<T>> {
    let right = super::parlett_reid(a.clone())?;
    match budget::guard(|| Ok(unchecked(Matrix::clone(a))))? {
        _ if right.mantissa() == T::ZERO => Ok(right),
        value if is_right(distance(right, value)) => Ok(value),
        _ => Err(too_few_digits()),
    }
}

/// Returns the Pfaffian of a skew matrix with finite entries, at any accuracy.
pub fn unchecked<T: Float>(mut a: Matrix<T>) -> Scaled<T> {
    let size = a.rows();
    let exponent = -balance::thoroughly(a.entries_mut(), size).iter().sum::<i64>();
    reduce(a).pfaffian().shifted(exponent)
}

pub fn too_few_digits() -> Error {
    Error::unsupported(
        "the algorithm householder works in doubles, which have too few digits for this condition or accuracy",
    )
    .with_help("use auto, which raises the precision")
}

/// Reduces the matrix that the upper triangle of `a` describes.
fn reduce<T: Float>(mut a: Matrix<T>) -> Tridiagonalization<T> {
    let n = a.rows();
    let mut result = Tridiagonalization { size: n, superdiagonal: Vec::new(), reflections: Vec::new() };
    for k in 1..n {
        budget::step();
        let x = &a.row(k - 1)[k..];
        // A row that is reduced already needs no reflection, and then the determinant keeps its sign.
        if x[1..].iter().all(|&entry| entry == T::ZERO) {
            result.superdiagonal.push(x[0]);
            continue;
        }
        let phase = if x[0] == T::ZERO { T::from(1.0) } else { Scaled::from(x[0]).phase() };
        let (mut u, length) = normalized(x);
        u[0] += phase;
        let (u, _) = normalized(&u);
        result.superdiagonal.push(-phase * length);

        // P A Pᵀ = A + u wᵀ - w uᵀ with w = 2 A ū.
        let twice_conjugate: Vec<T> = u.iter().map(|x| x.conjugated() * 2.0).collect();
        let mut w = vec![T::ZERO; u.len()];
        for i in 0..u.len() {
            let (row, mut sum) = (&a.row(k + i)[k + i + 1..], T::ZERO);
            for ((&x, &y), w) in row.iter().zip(&twice_conjugate[i + 1..]).zip(&mut w[i + 1..]) {
                sum += x * y;
                *w -= x * twice_conjugate[i];
            }
            w[i] += sum;
        }
        for i in 0..u.len() {
            let row = &mut a.entries_mut()[(k + i) * n + k + i + 1..(k + i + 1) * n];
            for ((x, &uj), &wj) in row.iter_mut().zip(&u[i + 1..]).zip(&w[i + 1..]) {
                *x = *x + u[i] * wj - w[i] * uj;
            }
        }
        result.reflections.push(u);
    }
    result
}

/// Returns the direction and the length of a non-zero vector, without squaring anything large or tiny.
fn normalized<T: Float>(x: &[T]) -> (Vec<T>, f64) {
    let largest = x.iter().fold(0.0, |max, entry| entry.size().max(max));
    let shrunk = x.iter().map(|entry| entry.over(largest.into()));
    let length = shrunk.clone().map(|entry| entry.modulus().powi(2)).sum::<f64>().sqrt();
    (shrunk.map(|entry| entry.over(length.into())).collect(), largest * length)
}

impl<T: Float> Tridiagonalization<T> {
    /// Returns T.
    pub fn tridiagonal(&self) -> SkewMatrix<T> {
        SkewMatrix::from_upper(
            &Floats::new(),
            self.size,
            |i, j| if j == i + 1 { self.superdiagonal[i] } else { T::ZERO },
        )
    }

    /// Returns P.
    pub fn transformation(&self) -> Matrix<T> {
        let mut p = Matrix::identity(&Floats::<T>::new(), self.size);
        for u in &self.reflections {
            let (rows, mut sums) = (self.size - u.len().., vec![T::ZERO; self.size]);
            for (x, i) in u.iter().zip(rows.clone()) {
                sums.iter_mut().zip(p.row(i)).for_each(|(sum, &y)| *sum += x.conjugated() * y);
            }
            for (&x, i) in u.iter().zip(rows) {
                sums.iter().enumerate().for_each(|(j, &sum)| p[(i, j)] -= x * sum * 2.0);
            }
        }
        p
    }

    /// Returns Pf A = det P · Pf T.
    pub fn pfaffian(&self) -> Scaled<T> {
        let sign = if self.size % 2 == 1 { 0 } else { Sign::of_parity(self.reflections.len()).value() };
        self.superdiagonal.iter().step_by(2).fold(T::from(sign as f64).into(), |product, &x| product * x.into())
    }
}
