//! The Pfaffian of a curvature that is diagonal, as that of products and warped products of space forms is.
//!
//! With Ω_ab = K_ab g_a g_b θ^a ∧ θ^b, all signs cancel and the Pfaffian is the sum over matchings of the products of
//! the K. Directions of one factor have the same K against all others, so only their numbers matter.

use rustc_hash::FxHashMap;

use crate::Matrix;
use crate::budget;
use crate::geometry::curvature::metric::Metric;
use crate::matrix::upper_pairs;
use crate::ring::{Field, Sign};

/// Returns the top coefficient of Pf(Ω), if the metric and its curvature are diagonal and the factors are few.
pub(crate) fn top_of_pfaffian<R: Field>(ring: &R, metric: &Metric<R::Element>) -> Option<R::Element> {
    let n = metric.dimension();
    let is_diagonal = |(a, b): (usize, usize)| {
        ring.is_zero(&metric.g[(a, b)]) && metric.curvature[(a, b)].terms.iter().all(|term| term.0 == 1 << a | 1 << b)
    };
    upper_pairs(n).all(is_diagonal).then_some(())?;
    let sectional = Matrix::from_fn(n, n, |a, b| {
        ring.mul(&metric.riemann(ring, [a, b, a, b]), &ring.mul(&metric.inverse[(a, a)], &metric.inverse[(b, b)]))
    });
    let mut factors: Vec<Vec<usize>> = Vec::new();
    for a in 0..n {
        let is_alike =
            |b: usize| (0..n).all(|c| c == a || c == b || ring.equal(&sectional[(a, c)], &sectional[(b, c)]));
        match factors.iter_mut().find(|factor| is_alike(factor[0])) {
            Some(factor) => factor.push(a),
            None => factors.push(vec![a]),
        }
    }
    let between = Matrix::from_fn(factors.len(), factors.len(), |i, j| {
        sectional[(factors[i][0], factors[j][factors[j].len() - 1])].clone()
    });
    let counts = factors.iter().map(Vec::len).collect();
    (factors.len() < n)
        .then(|| ring.mul(&matchings(ring, &between, counts, &mut FxHashMap::default()), &metric.determinant))
}

/// Returns the sum over the matchings of that many directions from each factor.
fn matchings<R: Field>(
    ring: &R,
    between: &Matrix<R::Element>,
    counts: Vec<usize>,
    known: &mut FxHashMap<Vec<usize>, R::Element>,
) -> R::Element {
    let Some(i) = counts.iter().position(|&count| count > 0) else { return ring.one() };
    if let Some(sum) = known.get(&counts) {
        return sum.clone();
    }
    budget::check_terms(known.len() * counts.len());
    let mut terms = Vec::new();
    for j in (i..counts.len()).filter(|&j| counts[j] > usize::from(i == j) && !ring.is_zero(&between[(i, j)])) {
        let mut rest = counts.clone();
        rest[i] -= 1;
        let weight = ring.mul(&ring.integer(rest[j] as i64), &between[(i, j)]);
        rest[j] -= 1;
        terms.push((weight, matchings(ring, between, rest, known)));
    }
    known.entry(counts).or_insert(ring.dot(terms.iter().map(|(weight, rest)| (Sign::Plus, weight, rest)))).clone()
}
