//! Scaling A to D A D by powers of two, so that every row's largest entry is near 1.
//!
//! It is exact, keeps the elimination within the range of floats, and lets pivoting compare like with like.

use super::sparse::SparseSkew;
use super::{Matrix, assignment, upper_pairs};
use crate::ring::{Float, vectorized};

/// Each round halves the imbalance, and the exponents of floats span 2¹¹.
const ROUNDS: usize = 16;

/// The factor by which the largest entries of rows may differ.
const SPREAD: f64 = 1024.0;

/// The exponent that stands for an entry that is zero.
const ZERO: i16 = i16::MIN;

fn exponent_of<T: Float>(x: T) -> i64 {
    libm::frexp(x.size()).1.into()
}

/// Returns the exponents of D. `entries` must pass each non-zero entry above the diagonal to its argument.
fn shifts(n: usize, entries: impl Fn(&mut dyn FnMut(usize, usize, i64))) -> Vec<i64> {
    // Start from the mean exponent of each row, which undoes a grading at once; then even out the maxima.
    let (mut sums, mut counts) = (vec![0; n], vec![0; n]);
    entries(&mut |i, j, e| [i, j].into_iter().for_each(|k| (sums[k], counts[k]) = (sums[k] + e, counts[k] + 1)));
    let mean = sums.iter().sum::<i64>() / counts.iter().sum::<i64>().max(1);
    let mut shifts: Vec<i64> = sums.iter().zip(&counts).map(|(sum, count)| mean / 2 - sum / count.max(&1)).collect();
    for _ in 0..ROUNDS {
        let mut tops = vec![None; n];
        entries(&mut |i, j, e| [i, j].into_iter().for_each(|k| tops[k] = tops[k].max(Some(e + shifts[i] + shifts[j]))));
        if tops.iter().flatten().all(|top| top.abs() < 2) {
            break;
        }
        shifts.iter_mut().zip(tops).for_each(|(shift, top)| *shift -= top.unwrap_or(0) / 2);
    }
    shifts
}

/// Returns the largest size in the row, or NaN if it holds one. The bit patterns of sizes have their order, and vectorise.
#[inline(always)]
pub(crate) fn largest<T: Float>(row: &[T]) -> f64 {
    let mut max = 0;
    for x in row {
        max = max.max(x.size().to_bits() as i64 & i64::MAX);
    }
    f64::from_bits(max as u64)
}

/// Returns whether rows with these largest entries can be left as they are.
#[inline(always)]
pub(crate) fn is_balanced(tops: impl Iterator<Item = f64>) -> bool {
    let (low, high) = tops.fold((f64::MAX, 0.0_f64), |(low, high), top| (low.min(top), high.max(top)));
    high <= SPREAD * low && low > 1e-30 && high < 1e30
}

/// Returns the largest size among all entries.
pub fn top<T: Float>(entries: &[T]) -> f64 {
    vectorized(
        #[inline(always)]
        || largest(entries),
    )
}

/// Returns whether the rows of a square can be left as they are, given its largest entry. It seldom reads far.
pub(crate) fn has_even_rows<T: Float>(a: &[T], n: usize, top: f64) -> bool {
    is_balanced([top / SPREAD, top].into_iter())
        && (0..n).all(|i| a[i * n..][..n].iter().any(|x| SPREAD * x.size() >= top))
}

/// Returns whether the rows and the columns of a matrix can be left as they are.
pub(crate) fn is_even<T: Float>(a: &Matrix<T>) -> bool {
    let (n, top) = (a.rows(), top(a.entries()));
    has_even_rows(a.entries(), n, top) && (0..n).all(|j| (0..n).any(|i| SPREAD * a[(i, j)].size() >= top))
}

/// Balances the upper triangle of a skew matrix, and returns the exponents of D.
pub(crate) fn dense<T: Float>(a: &mut [T], n: usize) -> Vec<i64> {
    if has_even_rows(a, n, top(a)) { vec![0; n] } else { thoroughly(a, n) }
}

fn exponents<T: Float>(a: &[T], n: usize) -> Matrix<i16> {
    Matrix::from_fn(n, n, |i, j| if a[i * n + j] == T::ZERO { ZERO } else { exponent_of(a[i * n + j]) as i16 })
}

/// Balances even if the rows look alike, which a reflection needs: it mixes the small entries with the large ones.
pub(crate) fn thoroughly<T: Float>(a: &mut [T], n: usize) -> Vec<i64> {
    let exponents = exponents(a, n);
    let non_zero = upper_pairs(n).filter(|&at| exponents[at] != ZERO);
    let guess = shifts(n, |visit| non_zero.clone().for_each(|(i, j)| visit(i, j, exponents[(i, j)].into())));
    let mean = |[rows, columns]: [Vec<i64>; 2]| rows.iter().zip(columns).map(|(u, v)| (u + v).div_euclid(2)).collect();
    let shifts = matched(&exponents, &guess).map_or(guess, mean);
    non_zero.for_each(|(i, j)| a[i * n + j] = a[i * n + j].shifted(shifts[i] + shifts[j]));
    shifts
}

/// Scales rows and columns apart, and returns their exponents, or `None` if every term of the determinant is zero.
pub(crate) fn general<T: Float>(a: &mut Matrix<T>) -> Option<[Vec<i64>; 2]> {
    let n = a.rows();
    let exponents = exponents(a.entries(), n);
    let non_zero = (0..n).flat_map(|i| (0..n).map(move |j| (i, j))).filter(|&at| exponents[at] != ZERO);
    let guess = shifts(2 * n, |visit| non_zero.clone().for_each(|(i, j)| visit(i, n + j, exponents[(i, j)].into())));
    let [rows, columns] = matched(&exponents, &guess[n..])?;
    non_zero.for_each(|(i, j)| a[(i, j)] = a[(i, j)].shifted(rows[i] + columns[j]));
    Some([rows, columns])
}

/// Returns shifts of rows and columns after which no entry is above 1 and a whole term of the determinant is near 1.
///
/// Equal maxima in the rows do not ensure that: they may all lie in one column.
fn matched(exponents: &Matrix<i16>, guess: &[i64]) -> Option<[Vec<i64>; 2]> {
    let costs = |i: usize| (0..).zip(exponents.row(i)).filter(|x| *x.1 != ZERO).map(|(j, &e)| (j, -i64::from(e)));
    assignment::prices(costs, guess.to_vec())
}

/// Returns the exponents of D for a sparse matrix, given those of its entries.
pub(crate) fn of_entries<T>(a: &SparseSkew<T>, exponent: impl Fn(&T) -> i64) -> Vec<i64> {
    let exponents = Vec::from_iter(a.upper.iter().map(|entry| exponent(&entry.2)));
    shifts(a.size, |visit| a.upper.iter().zip(&exponents).for_each(|((i, j, _), &e)| visit(*i, *j, e)))
}

/// Balances a sparse matrix, and returns the power of two by which that divided the Pfaffian.
pub(crate) fn sparse<T: Float>(a: &mut SparseSkew<T>) -> i64 {
    let mut tops = vec![0.0; a.size];
    a.upper.iter().for_each(|&(i, j, x)| [i, j].into_iter().for_each(|k| tops[k] = x.size().max(tops[k])));
    if is_balanced(tops.into_iter()) {
        return 0;
    }
    let shifts = of_entries(a, |&x| exponent_of(x));
    a.upper.iter_mut().for_each(|(i, j, x)| *x = x.shifted(shifts[*i] + shifts[*j]));
    -shifts.iter().sum::<i64>()
}

/// Returns how far an error beside the largest entry of a balanced inverse can exceed that share once it is scaled back.
///
/// `scaled` gives the exponent of each entry before and after. `most` is the most that the scaling adds to any.
pub(crate) fn magnification(scaled: impl Iterator<Item = (i64, i64)>, most: i64) -> f64 {
    match scaled.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1))) {
        Some((before, after)) => ((before + most - after) as f64).exp2(),
        None => f64::INFINITY,
    }
}
