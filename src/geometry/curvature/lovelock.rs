//! Lovelock's scalars and tensors (1971), as sums of sub-Pfaffians of the curvature forms Ω^ab.
//!
//! For a set I of 2k indices, let P(I, J) be the coefficient of the differentials J in Pf(Ω_I). The generalised Kronecker
//! delta, contracted with k Riemann tensors over 2^k, is 2^k k! times a sum of those.

use super::metric::Metric;
use crate::forms::{EvenForm, Exterior, Form};
use crate::geometry::spaces::functions::Functions;
use crate::geometry::spaces::shape::symmetric;
use crate::matrix::subsets;
use crate::ring::Sign;
use crate::ring::rat::Rat;
use crate::{Matrix, Result, SkewMatrix, budget, pfaffian};

/// Pf(Ω_I), as far as it is needed.
struct SubPfaffian<T> {
    rows: u64,
    form: Form<T>,
}

/// Returns the sub-Pfaffians of 2k rows. They are right in the terms with up to `strays` differentials beside their own.
fn sub_pfaffians<R: Functions>(
    ring: &R,
    metric: &Metric<R::Element>,
    k: usize,
    strays: u32,
) -> Result<Vec<SubPfaffian<R::Element>>> {
    let n = metric.dimension();
    let exterior = Exterior::new(ring, n)?;
    let forms = metric.upper_forms(&exterior);
    let count = (0..2 * k).fold(1, |count, j| count * (n - j) / (j + 1));
    budget::check_terms(count * n * n);
    let of_rows = |list: &Vec<usize>| {
        let rows: u64 = list.iter().map(|a| 1 << a).sum();
        let entry = |i: usize, j: usize| {
            let terms = forms[(list[i], list[j])].terms.iter().filter(|term| (term.0 & !rows).count_ones() <= strays);
            EvenForm(exterior.form(terms.cloned()))
        };
        let form = pfaffian::auto(&exterior.even(), &SkewMatrix::from_upper(&exterior.even(), 2 * k, entry))?.0;
        Ok(SubPfaffian { rows, form })
    };
    budget::map(k > 1 && ring.is_costly(), &subsets(n, 2 * k), of_rows).into_iter().collect()
}

/// Returns 2^k k!.
fn weight(k: usize) -> Rat {
    (1..=k as i64).fold(Rat::ONE, |product, j| &product * &(2 * j).into())
}

/// Returns L_k = 2^k k! Σ P(I, I).
pub(super) fn scalar<R: Functions>(ring: &R, metric: &Metric<R::Element>, k: usize) -> Result<R::Element> {
    if k > metric.dimension() / 2 {
        return Ok(ring.zero());
    }
    let weight = ring.fraction(weight(k));
    let pfaffians = sub_pfaffians(ring, metric, k, 0)?;
    Ok(ring.dot(pfaffians.iter().filter_map(|p| Some((Sign::Plus, p.form.get(p.rows)?, &weight)))))
}

/// Returns E_ab, from E^a_b = -2^(k-1) k! Σ ± P(S - b, S - a) over the sets S of 2k + 1 indices that hold a and b.
///
/// The sign is that of moving a and b to the front of S.
pub(super) fn tensor<R: Functions>(ring: &R, metric: &Metric<R::Element>, k: usize) -> Result<Matrix<R::Element>> {
    let n = metric.dimension();
    if k >= n.div_ceil(2) {
        return Ok(metric.g.map(|_| ring.zero()));
    }
    let weight = ring.fraction(&weight(k) * &Rat::ratio(-1, 2));
    let pfaffians = sub_pfaffians(ring, metric, k, 1)?;
    let mixed = Matrix::compute(ring, n, n, |a, b| {
        let terms = pfaffians.iter().filter(|p| p.rows & 1 << b == 0).filter_map(|p| {
            let set = p.rows | 1 << b;
            let position = |index: usize| (set & ((1 << index) - 1)).count_ones() as usize;
            let coefficient = p.form.get(set ^ 1 << a).filter(|_| set & 1 << a != 0)?;
            Some((Sign::of_parity(position(a) + position(b)), coefficient, &weight))
        });
        ring.dot(terms)
    });
    Ok(symmetric(n, ring.is_costly(), |a, b| ring.dot((0..n).map(|c| (Sign::Plus, &metric.g[(a, c)], &mixed[(c, b)])))))
}
