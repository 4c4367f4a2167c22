//! Numeric integrals in one variable, with singular ends.
//!
//! Adaptive Gauss-Legendre serves smooth integrands. Towards a singular end the panels halve, and Wynn's epsilon
//! algorithm sums their series, which is exact for powers and logarithms. A series that does not decay is divergent.

use std::num::NonZeroUsize;
use std::ops::Add;
use std::sync::LazyLock;

use gauss_quad::GaussLegendre;

/// The relative accuracy that is asked of a panel.
const TOLERANCE: f64 = 1e-12;
/// Panels are cut off their centre, so that a pole of odd order cannot cancel itself.
const CUT: f64 = 0.4871;

static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss(12));

/// Returns the Gauss-Legendre nodes and weights on (0, 1).
pub(super) fn gauss(n: usize) -> Vec<(f64, f64)> {
    let rule = GaussLegendre::new(NonZeroUsize::new(n).unwrap_or(NonZeroUsize::MIN));
    rule.as_node_weight_pairs().iter().map(|(x, w)| ((x + 1.0) / 2.0, w / 2.0)).collect()
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Estimate {
    pub(super) value: f64,
    pub(super) error: f64,
    /// The integral of the absolute value.
    pub(super) size: f64,
}

impl Estimate {
    pub(super) fn of(value: f64) -> Self {
        Self { value, error: 4.0 * f64::EPSILON * value.abs(), size: value.abs() }
    }

    pub(super) fn scaled(self, weight: f64) -> Self {
        Self { value: self.value * weight, error: self.error * weight.abs(), size: self.size * weight.abs() }
    }
}

impl Add for Estimate {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, error: self.error + other.error, size: self.size + other.size }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Failure {
    Divergent,
    NotFinite,
    Exhausted,
}

pub(super) type Outcome = Result<Estimate, Failure>;
pub(super) type Integrand<'a> = &'a mut dyn FnMut(f64) -> Outcome;

fn panel(f: Integrand, a: f64, b: f64) -> Outcome {
    let sum = RULE
        .iter()
        .try_fold(Estimate::default(), |sum, &(x, w)| Ok(sum + f(a + (b - a) * x)?.scaled(w * (b - a).abs())))?;
    if sum.size.is_finite() { Ok(sum) } else { Err(Failure::NotFinite) }
}

/// Refines the worst panel until the sum is accurate, or `cuts` are spent. Returns whether it is accurate, too.
fn adaptive(f: Integrand, a: f64, b: f64, first: usize, cuts: usize) -> Result<(Estimate, bool), Failure> {
    let mut halves = |a: f64, b: f64, whole: Option<Estimate>| {
        let (whole, cut) = (whole.map_or_else(|| panel(f, a, b), Ok)?, a + (b - a) * CUT);
        let (left, right) = (panel(f, a, cut)?, panel(f, cut, b)?);
        Ok(([(a, cut, left), (cut, b, right)], (left.value + right.value - whole.value).abs()))
    };
    let at = |k: usize| a + (b - a) * k as f64 / first as f64;
    let mut panels = (0..first).map(|k| halves(at(k), at(k + 1), None)).collect::<Result<Vec<_>, _>>()?;
    loop {
        let sum = panels.iter().fold(Estimate::default(), |sum, ([left, right], _)| sum + left.2 + right.2);
        let miss: f64 = panels.iter().map(|panel| panel.1).sum();
        let accurate = miss <= (TOLERANCE * sum.size).max(sum.error);
        if accurate || panels.len() >= first + cuts {
            return Ok((Estimate { error: sum.error + miss, ..sum }, accurate));
        }
        let worst = (0..panels.len()).max_by(|&i, &j| panels[i].1.total_cmp(&panels[j].1)).unwrap_or(0);
        for (a, b, whole) in panels.swap_remove(worst).0 {
            panels.push(halves(a, b, Some(whole))?);
        }
    }
}

/// Returns the integral over (a, b), starting from `first` panels.
pub(super) fn integrate(f: Integrand, a: f64, b: f64, first: usize) -> Outcome {
    match adaptive(f, a, b, first, 12 + first) {
        Ok((sum, true)) => Ok(sum),
        Err(failure) if failure != Failure::NotFinite => Err(failure),
        _ => Ok(towards(f, a, (b - a) * CUT)? + towards(f, b, (a - b) * (1.0 - CUT))?),
    }
}

/// Returns the integral between `end` and `end + width`, where `end` may be singular.
fn towards(f: Integrand, end: f64, mut width: f64) -> Outcome {
    let (mut sums, mut sizes) = (vec![Estimate::default()], Vec::new());
    // Closer to the end, the rounding of x spoils the distance from it.
    while sizes.len() < 8 || sizes.len() < 48 && width.abs() > 1e-9 * end.abs() {
        let term = match adaptive(f, end + width / 2.0, end + width, 1, if sizes.len() < 8 { 300 } else { 4 }) {
            Err(Failure::NotFinite) if let Some(sum) = until_overflow(f, end, width, sums[sizes.len()]) => {
                return Ok(sum);
            }
            Err(Failure::NotFinite) if sizes.len() >= 5 => break,
            result => result?.0,
        };
        let sum = sums[sizes.len()] + term;
        if term.error > 1e-3 * term.size && term.error > 1e-10 * sum.size {
            if sizes.len() >= 8 {
                break;
            }
            return Err(Failure::Divergent);
        } else if sizes.len() >= 6 && term.size < 1e-17 * sum.size {
            return Ok(sum);
        }
        sums.push(sum);
        sizes.push(term.size);
        width /= 2.0;
    }
    let (n, total) = (sizes.len(), sums[sizes.len()]);
    if sizes[n - 1] > 0.97 * sizes[n - 5] {
        return Err(Failure::Divergent);
    }
    // Late sums see all of the integrand but more rounding. An early limit counts only if the later ones bear it out.
    let limits: Vec<f64> = (1..=n).map(|k| wynn(&sums[k.saturating_sub(10)..=k])).collect();
    let spread = |k: usize| (k - 2..k).map(|j| (limits[j] - limits[k]).abs()).sum::<f64>();
    let estimate = |k: usize| {
        let doubt = (k + 1..n)
            .map(|j| (limits[j] - limits[k]).abs() - 10.0 * (spread(j) + sums[j + 1].error))
            .fold(0.0, f64::max);
        Estimate { value: limits[k], error: 2.0 * spread(k) + doubt + 4.0 * sums[k + 1].error, size: total.size }
    };
    (3..n).map(estimate).min_by(|a, b| a.error.total_cmp(&b.error)).ok_or(Failure::NotFinite)
}

/// Goes on in small steps, in case the integrand dies away before its numerator and denominator overflow.
fn until_overflow(f: Integrand, end: f64, mut width: f64, mut sum: Estimate) -> Option<Estimate> {
    for _ in 0..16 {
        let term = adaptive(f, end + 0.9 * width, end + width, 1, 4).ok()?.0;
        (sum, width) = (sum + term, 0.9 * width);
        if term.size < 1e-14 * sum.size {
            return Some(Estimate { error: sum.error + 10.0 * term.size, ..sum });
        }
    }
    None
}

/// Returns the limit of the partial sums by the epsilon algorithm.
fn wynn(sums: &[Estimate]) -> f64 {
    let (mut before, mut column) = (vec![0.0; sums.len()], sums.iter().map(|sum| sum.value).collect::<Vec<_>>());
    let mut limit = column[column.len() - 1];
    for order in 1..sums.len() {
        let is_settled = |pair: &[f64]| (pair[1] - pair[0]).abs() <= 8.0 * f64::EPSILON * pair[1].abs();
        if column.windows(2).any(is_settled) {
            break;
        }
        let next = column.windows(2).zip(&before[1..]).map(|(pair, old)| old + 1.0 / (pair[1] - pair[0])).collect();
        before = std::mem::replace(&mut column, next);
        limit = if order % 2 == 0 { column[column.len() - 1] } else { limit };
    }
    limit
}
