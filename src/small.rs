//! Complex matrices of a few rows, of which an integral needs millions: here a call of faer costs more than its work.

use num_complex::Complex64;

use crate::matrix::{Matrix, upper_pairs};

/// Replaces b by the solution of A x = b, and returns the determinant. A is given by rows, and is used up.
pub(crate) fn solve(a: &mut [Complex64], b: &mut [Complex64]) -> Complex64 {
    let (n, mut determinant) = (b.len(), Complex64::ONE);
    for k in 0..n {
        let pivot = (k..n).max_by(|&i, &j| a[i * n + k].norm_sqr().total_cmp(&a[j * n + k].norm_sqr())).unwrap_or(k);
        (k..n).for_each(|j| a.swap(k * n + j, pivot * n + j));
        b.swap(k, pivot);
        determinant *= if pivot == k { a[k * n + k] } else { -a[k * n + k] };
        if determinant == Complex64::ZERO {
            b.fill(f64::NAN.into());
            return determinant;
        }
        let scale = a[k * n + k].inv();
        (k..n).for_each(|j| a[k * n + j] *= scale);
        b[k] *= scale;
        for i in (0..n).filter(|&i| i != k) {
            let factor = a[i * n + k];
            (k..n).for_each(|j| a[i * n + j] -= factor * a[k * n + j]);
            b[i] -= factor * b[k];
        }
    }
    determinant
}

/// Returns A† B.
pub(crate) fn adjoint_times(a: &Matrix<Complex64>, b: &Matrix<Complex64>) -> Matrix<Complex64> {
    let mut product = Matrix::from_fn(a.columns(), b.columns(), |_, _| Complex64::ZERO);
    for k in 0..a.rows() {
        for (row, weight) in product.entries_mut().chunks_exact_mut(b.columns().max(1)).zip(a.row(k)) {
            // Most entries of a lattice model are 0.
            if *weight != Complex64::ZERO {
                row.iter_mut().zip(b.row(k)).for_each(|(sum, x)| *sum += weight.conj() * x);
            }
        }
    }
    product
}

/// Returns whether Cholesky's method runs through on a Hermitian matrix.
pub(crate) fn is_positive_definite(mut a: Matrix<Complex64>) -> bool {
    (0..a.rows()).all(|k| {
        let pivot = a[(k, k)].re;
        for (i, j) in (k + 1..a.rows()).flat_map(|j| (k + 1..=j).map(move |i| (i, j))) {
            a[(i, j)] = a[(i, j)] - a[(k, i)].conj() * a[(k, j)] / pivot;
        }
        pivot > 0.0
    })
}

/// Returns the rising eigenvalues of a Hermitian matrix and its eigenvectors as columns, by Jacobi's rotations.
///
/// The eigenvectors of a real matrix are real.
pub(crate) fn eigenvectors(mut a: Matrix<Complex64>) -> (Vec<f64>, Matrix<Complex64>) {
    let n = a.rows();
    let mut vectors = Matrix::from_fn(n, n, |i, j| Complex64::from(f64::from(i == j)));
    let negligible = 1e-33 * a.entries().iter().map(Complex64::norm_sqr).sum::<f64>();
    for _ in 0..40 {
        let mut is_diagonal = true;
        for (p, q) in upper_pairs(n) {
            if a[(p, q)].norm_sqr() > negligible {
                is_diagonal = false;
                let (size, half) = (a[(p, q)].norm_sqr().sqrt(), (a[(q, q)].re - a[(p, p)].re) / 2.0);
                let tangent = size.copysign(half) / (half.abs() + (half * half + size * size).sqrt());
                let cosine = (1.0 + tangent * tangent).sqrt().recip();
                let sine = a[(p, q)] * (tangent * cosine / size);
                let diagonal = [a[(p, p)].re - tangent * size, a[(q, q)].re + tangent * size];
                for i in 0..n {
                    for m in [&mut a, &mut vectors] {
                        let (x, y) = (m[(i, p)], m[(i, q)]);
                        (m[(i, p)], m[(i, q)]) = (cosine * x - sine.conj() * y, sine * x + cosine * y);
                    }
                }
                (0..n).for_each(|i| (a[(p, i)], a[(q, i)]) = (a[(i, p)].conj(), a[(i, q)].conj()));
                (a[(p, p)], a[(q, q)], a[(p, q)], a[(q, p)]) =
                    (diagonal[0].into(), diagonal[1].into(), Complex64::ZERO, Complex64::ZERO);
            }
        }
        if is_diagonal {
            break;
        }
    }
    let mut order = Vec::from_iter(0..n);
    order.sort_by(|&i, &j| a[(i, i)].re.total_cmp(&a[(j, j)].re));
    (order.iter().map(|&i| a[(i, i)].re).collect(), Matrix::from_fn(n, n, |i, j| vectors[(i, order[j])]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eigenvectors_satisfy_their_equation_and_their_eigenvalues_multiply_to_the_determinant() {
        let a = Matrix::from_fn(5, 5, |i, j| Complex64::new(((i * j) as f64).cos(), (i as f64 - j as f64).sin()));
        let (levels, vectors) = eigenvectors(a.clone());
        for (i, k) in (0..25).map(|k| (k / 5, k % 5)) {
            let image: Complex64 = (0..5).map(|j| a[(i, j)] * vectors[(j, k)]).sum();
            assert!((image - levels[k] * vectors[(i, k)]).norm() < 1e-13);
        }
        let determinant = solve(&mut a.entries().to_vec(), &mut [Complex64::ONE; 5]);
        assert!(levels.is_sorted() && (determinant - levels.iter().product::<f64>()).norm() < 1e-12);
    }
}
