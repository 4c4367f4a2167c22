//! A Pfaffian and an inverse that follow changes of a few rows, as Monte Carlo needs them.
//!
//! New rows r make A′ = A + V J Vᵀ, where V has the columns e_r and δ_r. With B = A⁻¹, Y = Vᵀ B and N = J - Y V, the
//! ratio of the Pfaffians is Pf N, and B′ = B - Yᵀ N⁻¹ Y. The old rows enter only by A B = 1, so their errors go with them.

use super::inversion::mirror;
use super::kernel::{Arithmetic, Rounded, pair_weights};
use super::parlett_reid::{parlett_reid, whole};
use crate::matrix::condition::is_right;
use crate::matrix::{balance, tolerance};
use crate::ring::word::scramble;
use crate::ring::{Float, Floats, Scaled, vectorized};
use crate::{Error, ErrorKind, Matrix, Result, SkewMatrix, budget};

/// From this sensitivity to relative changes of the entries on, doubles cannot follow a change.
const SINGULAR: f64 = 1e14;
/// So many changes of rank 2 wait, and are then applied as one matrix product.
const DELAY: usize = 32;
/// The rows of the inverse that are read together.
const STRIP: usize = 16;
/// The backward error of the inverse at which it is computed anew, unless a fresh one is hardly better.
const DRIFT: f64 = 1e-12;
/// A ratio beyond this factor may cancel digits, so the drift is looked at at once.
const STEEP: f64 = 1e3;
/// Below this ratio the new matrix may be singular but for rounding, which only a fresh inverse tells.
const VANISHING: f64 = 1e-9;
/// From this relative error of the Pfaffian on, it is computed anew once that would make it much better.
const DOUBT: f64 = 1e-10;
/// The factor by which an error may exceed that doubt.
const MARGIN: f64 = 10.0;

/// A regular skew matrix of floats with its Pfaffian and its inverse, kept current while rows and columns are replaced.
///
/// The error of the inverse is watched, and it is computed anew when it has drifted.
///
/// ```
/// use pfaff_core::{Matrix, PfaffianUpdater, SkewMatrix};
///
/// let mut updater = PfaffianUpdater::new(SkewMatrix::from_floats(Matrix::from_rows([[0.0, 2.0], [-2.0, 0.0]])?)?)?;
/// assert_eq!(updater.ratio(&[0], &[0.0, 3.0])?, 1.5);
/// updater.accept(&[0], &[0.0, 3.0])?;
/// assert_eq!(updater.pfaffian().value(), 3.0);
/// # Ok::<(), pfaff_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PfaffianUpdater<T> {
    a: Matrix<T>,
    /// The inverse is this plus Σ cᵢ τⱼ - τᵢ cⱼ over the pairs of rows in `pending`.
    inverse: Matrix<T>,
    pending: Vec<T>,
    pfaffian: Scaled<T>,
    /// About the relative error of the Pfaffian: that of a fresh one, and what each ratio since has lost by cancellation.
    doubt: f64,
    allowed_drift: f64,
    /// The changes since the inverse was computed.
    age: usize,
}

impl<T: Float> PfaffianUpdater<T> {
    /// Returns the updater in O(n³), or an error if the matrix is singular.
    pub fn new(a: SkewMatrix<T>) -> Result<Self> {
        let singular =
            || Error::new(ErrorKind::Singular, "the matrix is singular, at least to the precision of floats");
        let inverse =
            a.inverse().map_err(|error| if error.kind() == ErrorKind::Singular { singular() } else { error })?;
        let doubt = f64::EPSILON * sensitivity(&a, &inverse);
        if doubt >= f64::EPSILON * SINGULAR {
            return Err(singular());
        }
        let pfaffian = parlett_reid(a.clone())?;
        let a = a.into_matrix();
        let mut updater = Self { a, inverse, pending: Vec::new(), pfaffian, doubt, allowed_drift: 0.0, age: 0 };
        updater.allowed_drift = DRIFT.max(30.0 * updater.drift());
        Ok(updater)
    }

    /// Returns the matrix.
    pub fn matrix(&self) -> &Matrix<T> {
        &self.a
    }

    /// Returns the Pfaffian.
    pub fn pfaffian(&self) -> Scaled<T> {
        self.pfaffian
    }

    /// Returns a copy of the inverse.
    pub fn inverse(&self) -> Matrix<T> {
        let mut inverse = self.inverse.clone();
        apply(&self.pending, &mut inverse);
        inverse
    }

    /// Returns Pf A′/Pf A, where A′ has these k rows, and so those columns, replaced by the k n `values`.
    ///
    /// One row takes O(n). Each further one takes O(n²), since the ratio is bilinear in two new rows. Its
    /// error is below 10⁻⁶ of the terms that it is the sum of. A matrix too ill-conditioned for that takes O(n³).
    ///
    /// It is an error if an index repeats or is out of range, or if the new matrix is not finite and skew.
    pub fn ratio(&self, rows: &[usize], values: &[T]) -> Result<T> {
        self.check(rows, values)?;
        if is_right(MARGIN * self.doubt) {
            return small_pfaffian(&self.reduced(rows, values, false).0);
        }
        let mut changed = self.clone();
        changed.replace(rows, values);
        Ok((parlett_reid(SkewMatrix::from_floats(changed.a)?)? / self.pfaffian).value())
    }

    /// Makes the change of [`ratio`](Self::ratio) in O(k n²), and returns that ratio.
    ///
    /// A change to a singular matrix is an error, and is not made.
    pub fn accept(&mut self, rows: &[usize], values: &[T]) -> Result<T> {
        self.check(rows, values)?;
        let (n, (small, y)) = (self.a.rows(), self.reduced(rows, values, true));
        let (ratio, before) = (small_pfaffian(&small)?, Vec::from_iter(rows.iter().map(|&r| self.a.row(r))).concat());
        let singular = || {
            Error::new(ErrorKind::Singular, "the change makes the matrix singular").with_help("look at the ratio first")
        };
        // The ratio is a sum of products of the new rows with the old inverse, and as much cancels as it is below them.
        // Where two rows cross, their old entries are among those terms too.
        let terms = |r: usize| {
            let with_inverse =
                |row: &[T]| lanewise(&row[r * n..][..n], &y[2 * r * n..][..n], |u, y| u.size() * y.size());
            with_inverse(values) + if rows.len() > 1 { with_inverse(&before) } else { 0.0 }
        };
        let cancelled = f64::EPSILON * (0..rows.len()).map(terms).product::<f64>() / ratio.size();
        let weights = match rows.len() {
            _ if !is_right(MARGIN * cancelled) || !cancelled.is_finite() => None,
            1 => Some(small.map(|&x| if x == T::ZERO { x } else { T::from(-1.0).over(x) })),
            _ => small.inverse().ok(),
        };
        let Some(weights) = weights else {
            let (old, mut changed) = (self.pfaffian, self.clone());
            changed.replace(rows, values);
            changed.refresh().map_err(|error| if error.kind() == ErrorKind::Singular { singular() } else { error })?;
            *self = changed;
            return Ok((self.pfaffian / old).value());
        };
        self.replace(rows, values);
        let doubt = self.doubt + cancelled;
        let is_steep = !(STEEP.recip()..STEEP).contains(&ratio.size()) || doubt > DOUBT;
        let backup = is_steep.then(|| (self.inverse.clone(), self.pending.clone(), self.pfaffian, self.doubt));
        for a in 1..weights.rows() {
            let (start, row) = (self.pending.len(), Vec::from_iter(weights.row(a - 1)[a..].iter().map(|&w| -w)));
            self.pending.resize(start + n, T::ZERO);
            combine(&mut self.pending[start..], &row, &y[a * n..]);
            self.pending.extend_from_slice(&y[(a - 1) * n..a * n]);
        }
        (self.pfaffian, self.doubt, self.age) = (self.pfaffian * ratio.into(), doubt, self.age + rows.len());
        if is_steep || self.pending.len() >= 2 * DELAY * n {
            apply(&self.pending, &mut self.inverse);
            self.pending.clear();
            // The product of the ratios gathers errors that the inverse forgets, so age alone is a reason too.
            let now = if doubt > DOUBT { sensitivity(&self.a, &self.inverse) } else { 0.0 };
            let is_lost = !is_right(MARGIN * doubt.max(f64::EPSILON * now));
            let is_stale = is_lost || doubt > DOUBT.max(30.0 * f64::EPSILON * now) || ratio.size() < VANISHING;
            if (self.age > 16 * n || is_stale || self.drift() > self.allowed_drift)
                && let Err(error) = self.refresh()
            {
                self.replace(rows, &before);
                match backup {
                    Some(state) => (self.inverse, self.pending, self.pfaffian, self.doubt) = state,
                    None => self.refresh()?,
                }
                return Err(if error.kind() == ErrorKind::Singular { singular() } else { error });
            } else if let (true, Some((_, _, old, _))) = (is_lost, backup) {
                return Ok((self.pfaffian / old).value());
            }
        }
        Ok(ratio)
    }

    /// Computes the Pfaffian and the inverse anew in O(n³), or fails if the matrix is singular.
    pub fn refresh(&mut self) -> Result<()> {
        *self = budget::guard(|| Self::new(SkewMatrix::from_floats(self.a.clone())?))?;
        Ok(())
    }

    fn check(&self, rows: &[usize], values: &[T]) -> Result<()> {
        let n = self.a.rows();
        if values.len() != rows.len() * n {
            return Err(Error::invalid(format!(
                "{} values do not fill {} rows of {n} entries",
                values.len(),
                rows.len()
            )));
        } else if let Some(k) = (0..rows.len()).find(|&k| rows[k] >= n || rows[..k].contains(&rows[k])) {
            return Err(Error::invalid(format!("the index {} is repeated, or outside a matrix of {n} rows", rows[k])));
        } else if (T::COMPLEX || !balance::top(values).is_finite())
            && let Some(k) = values.iter().position(|x| !x.finite())
        {
            return Err(tolerance::not_finite(rows[k / n], k % n, values[k]));
        }
        for (r, s) in (0..rows.len()).flat_map(|r| (r..rows.len()).map(move |s| (r, s))) {
            let (upper, lower) = (values[r * n + rows[s]], values[s * n + rows[r]]);
            if upper != -lower && (upper + lower).size() > tolerance::DOUBLE * balance::top(values) {
                return Err(crate::matrix::not_skew(rows[r], rows[s], upper, lower));
            }
        }
        Ok(())
    }

    fn replace(&mut self, rows: &[usize], values: &[T]) {
        let n = self.a.rows();
        for (&r, row) in rows.iter().zip(values.chunks(n.max(1))) {
            let a = self.a.entries_mut();
            (0..n).for_each(|j| a[j * n + r] = T::ZERO - row[j]);
            a[r * n..][..n].copy_from_slice(row);
            a[r * n + r] = T::ZERO;
        }
    }

    /// Returns N, and Y by rows. Unless `is_whole`, Y lacks its last row, which N does not need.
    fn reduced(&self, rows: &[usize], values: &[T], is_whole: bool) -> (SkewMatrix<T>, Vec<T>) {
        let (n, k) = (self.a.rows(), rows.len());
        // δ_r = u_r - A_r. Two rows share the change of the entry at which they cross.
        let (mut u, mut y) = (values.to_vec(), vec![T::ZERO; 2 * k * n]);
        let mut weights = vec![T::ZERO; self.pending.len() / n.max(1)];
        for (r, (u, y)) in u.chunks_mut(n.max(1)).zip(y.chunks_mut(2 * n.max(1))).enumerate() {
            rows.iter().for_each(|&j| u[j] = if j == rows[r] { T::ZERO } else { (u[j] + self.a[(rows[r], j)]) * 0.5 });
            let (of_unit, of_change) = y.split_at_mut(n);
            of_unit.copy_from_slice(self.inverse.row(rows[r]));
            combine(of_unit, pair_weights(&Rounded::NEW, &self.pending, n, rows[r], &mut weights), &self.pending);
            of_unit[rows[r]] = T::ZERO;
            if is_whole || r + 1 < k {
                for (weights, pair) in weights.chunks_mut(2).zip(self.pending.chunks(2 * n)) {
                    (weights[0], weights[1]) = (dot(u, &pair[n..]), -dot(u, &pair[..n]));
                }
                // Every other pass runs backwards, and so starts with what the last one left in the cache.
                let mut strips = u.chunks(STRIP).zip(self.inverse.entries().chunks(STRIP * n));
                while let Some((weights, strip)) =
                    if (self.age + r).is_multiple_of(2) { strips.next() } else { strips.next_back() }
                {
                    combine(of_change, weights, strip);
                }
                combine(of_change, &weights, &self.pending);
            }
        }
        let small = SkewMatrix::from_upper(&Floats::new(), 2 * k, |a, b| match (a % 2, b % 2) {
            (0, 0) => -y[a * n + rows[b / 2]],
            (1, 0) => dot(&y[b * n..][..n], &u[a / 2 * n..][..n]),
            (0, _) => -dot(&y[a * n..][..n], &u[b / 2 * n..][..n]),
            _ => -dot(&y[a * n..][..n], &u[b / 2 * n..][..n]) - values[a / 2 * n + rows[b / 2]],
        });
        (0..k).for_each(|r| y[(2 * r + 1) * n + rows[r]] -= T::from(1.0));
        (small, y)
    }

    /// Returns Oettli and Prager's backward error of the inverse on one arbitrary vector. Nothing may be pending.
    fn drift(&self) -> f64 {
        let n = self.a.rows();
        let sign = |i: usize| if scramble((self.age * n + i) as u64) & 1 == 0 { 1.0 } else { -1.0 };
        let (x, mut y) = (Vec::from_iter((0..n).map(|i| T::from(sign(i)))), vec![T::ZERO; n]);
        combine(&mut y, &x, self.inverse.entries());
        let error = |i: usize| {
            let size = lanewise(self.a.row(i), &y, |a, y| a.size() * y.size());
            (dot(self.a.row(i), &y) + x[i]).size() / (size + 1.0)
        };
        (0..n).map(error).fold(0.0, |worst, error| if error.is_nan() { f64::INFINITY } else { error.max(worst) })
    }
}

/// Returns the sensitivity of the inverse x to relative changes of the entries: the largest Σₖ |a(i,k) x(k,i)|.
fn sensitivity<T: Float>(a: &Matrix<T>, x: &Matrix<T>) -> f64 {
    (0..a.rows()).map(|i| lanewise(a.row(i), x.row(i), |a, x| a.size() * x.size())).fold(0.0, f64::max)
}

fn small_pfaffian<T: Float>(a: &SkewMatrix<T>) -> Result<T> {
    let value = if a.size() == 2 {
        a[(0, 1)]
    } else {
        budget::guard(|| Ok(whole(&mut a.entries().to_vec(), a.size())))?.product.value()
    };
    if value.finite() { Ok(value) } else { Err(Error::limit("the ratio is beyond the range of floats")) }
}

fn apply<T: Float>(pending: &[T], inverse: &mut Matrix<T>) {
    let n = inverse.rows();
    if !pending.is_empty() {
        Rounded::NEW.update(pending, inverse.entries_mut(), n, &mut Vec::new(), n > budget::THREADED_ROWS);
        mirror(inverse.entries_mut(), n);
    }
}

/// Adds the weighted sum of rows that follow each other.
fn combine<T: Float>(target: &mut [T], weights: &[T], rows: &[T]) {
    let n = target.len();
    vectorized(
        #[inline(always)]
        || Rounded::NEW.combine([target], [weights], rows, n),
    );
}

fn dot<T: Float>(x: &[T], y: &[T]) -> T {
    lanewise(x, y, |x, y| x * y)
}

/// Returns the sum of the terms, in an order that vectorises.
fn lanewise<T: Float, U: Float>(x: &[T], y: &[T], term: impl Fn(T, T) -> U) -> U {
    vectorized(
        #[inline(always)]
        || {
            let (mut sums, (xs, x_rest), (ys, y_rest)) = ([U::ZERO; 16], x.as_chunks::<16>(), y.as_chunks::<16>());
            for (x, y) in xs.iter().zip(ys) {
                for k in 0..16 {
                    sums[k] += term(x[k], y[k]);
                }
            }
            for half in [8, 4, 2, 1] {
                (0..half).for_each(|k| sums[k] += sums[k + half]);
            }
            x_rest.iter().zip(y_rest).fold(sums[0], |sum, (&x, &y)| sum + term(x, y))
        },
    )
}
