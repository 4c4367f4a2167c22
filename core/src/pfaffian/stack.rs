//! The Pfaffians of many matrices of floats, across threads and vector lanes.

use super::kernel::Rounded;
use super::kernel::dense::Elimination;
use super::kernel::lanes::{self, LANES, MAX_ROWS};
use super::parlett_reid::{self, SMALL, is_sparse};
use crate::matrix::balance;
use crate::matrix::condition::{Pivots, is_right};
use crate::matrix::mirror::copy_if_skew;
use crate::memory::{aligned, reserved};
use crate::ring::{Float, Scaled, vectorized};
use crate::{Error, Matrix, Result, SkewMatrix, budget};

/// The products that one thread takes at a time.
const SHARE: usize = 1 << 22;

/// Returns the Pfaffians of `count` matrices of n rows that follow each other in `entries`, each row after row.
///
/// It is [`parlett_reid`](super::parlett_reid) after [`SkewMatrix::from_floats_within`] on each, but faster,
/// also for one large matrix.
///
/// ```
/// let both = pfaff_core::pfaffian::stack(2, 2, &[0.0, 2.5, -2.5, 0.0, 0.0, -1.0, 1.0, 0.0], 1e-12)?;
/// assert_eq!((both[0].value(), both[1].value()), (2.5, -1.0));
/// # Ok::<(), pfaff_core::Error>(())
/// ```
pub fn stack<T: Float>(count: usize, n: usize, entries: &[T], tolerance: f64) -> Result<Vec<Scaled<T>>> {
    each(count, n, entries, tolerance, true)
}

/// Like [`stack`], by one elimination in doubles for each matrix, at any accuracy.
pub fn stack_unchecked<T: Float>(count: usize, n: usize, entries: &[T], tolerance: f64) -> Result<Vec<Scaled<T>>> {
    each(count, n, entries, tolerance, false)
}

fn each<T: Float>(count: usize, n: usize, entries: &[T], tolerance: f64, is_checked: bool) -> Result<Vec<Scaled<T>>> {
    if count.checked_mul(n).and_then(|rows| rows.checked_mul(n)) != Some(entries.len()) {
        return Err(Error::invalid(format!("{} entries do not fill {count} matrices of {n} rows", entries.len())));
    }
    let length = (SHARE / (n + 8).saturating_pow(3)).max(1);
    let length = if n <= MAX_ROWS { length.next_multiple_of(LANES) } else { length };
    let matrix = |k: usize| &entries[k * n * n..][..n * n];
    let owned = |k: usize| {
        let mut copy = reserved(n * n)?;
        copy.extend_from_slice(matrix(k));
        Matrix::from_row_major(n, n, copy)
    };
    let settled = |k: usize, pivots: Pivots<T>| {
        if !is_checked || is_right(pivots.error(n)) {
            Ok(pivots.product)
        } else {
            parlett_reid::precisely(matrix(k), n)
        }
    };
    let share = |&first: &usize| {
        budget::step();
        let (end, mut buffer) = (count.min(first + length), Vec::new());
        let (mut elimination, mut values) =
            (Elimination::new(&Rounded::NEW, count < 4), Vec::with_capacity(end - first));
        let mut square = None;
        for start in (first..end).step_by(LANES) {
            let mut found = [None; LANES];
            if (2..=MAX_ROWS).contains(&n) && n.is_multiple_of(2) && start + LANES <= end {
                let square = square.get_or_insert([[[T::ZERO; LANES]; MAX_ROWS]; MAX_ROWS]);
                found = vectorized(
                    #[inline(always)]
                    || lanes::pfaffians(&entries[start * n * n..], n, square),
                );
            }
            for (k, found) in (start..end).zip(found) {
                let work = aligned(&mut buffer, n * n);
                let value = match found {
                    Some(value) => Ok(value.into()),
                    None if copy_if_plain(matrix(k), n, work) => {
                        elimination.upcoming = if n <= SMALL && k + 1 < count { matrix(k + 1) } else { &[] };
                        settled(k, elimination.pfaffian(work, n))
                    }
                    None => owned(k)
                        .and_then(|a| SkewMatrix::from_floats_within(a, tolerance))
                        .and_then(|a| settled(k, parlett_reid::dense(a.into_matrix().entries_mut(), n))),
                };
                values.push(value.map_err(|error| {
                    if count > 1 { error.within(format!("matrix {k} of the stack")) } else { error }
                })?);
            }
        }
        Ok(values)
    };
    budget::guard(|| {
        Ok(budget::map(count >= 4, &Vec::from_iter((0..count).step_by(length)), share)
            .into_iter()
            .collect::<Result<Vec<_>>>()?
            .concat())
    })
}

/// Copies the upper triangle, and returns whether the matrix is exactly skew, dense, and in no need of scaling.
pub(super) fn copy_if_plain<T: Float>(a: &[T], n: usize, upper: &mut [T]) -> bool {
    (n <= SMALL || !is_sparse(a, n)) && copy_if_skew(a, n, upper).is_some_and(|top| balance::has_even_rows(a, n, top))
}
