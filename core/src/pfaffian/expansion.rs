//! Expansion along rows, each sub-Pfaffian computed once.

use rustc_hash::FxHashMap;

use crate::budget;
use crate::error::{Error, Result, Setting};
use crate::matrix::SkewMatrix;
use crate::ring::{Ring, Sign, Tally};

/// One term ± a(i,j) Pf(rest), with the position of the rest in the next level.
type Term = (Sign, (usize, usize), usize);

/// The sub-Pfaffians that expansion along first rows meets, from the whole matrix down. Zero entries prune it.
pub struct Plan(Vec<Vec<Vec<Term>>>);

impl Plan {
    /// Returns the plan, or `None` if it has more than `max_products` products.
    pub(crate) fn new<R: Ring>(ring: &R, a: &SkewMatrix<R::Element>, max_products: usize) -> Option<Self> {
        let n = a.size();
        if n % 2 == 1 {
            return Some(Self(vec![vec![Vec::new()]]));
        }
        let neighbours: Vec<Vec<_>> =
            (0..n).map(|i| (i + 1..n).filter(|&j| !ring.is_zero(&a[(i, j)])).collect()).collect();
        // A set of rows is its first row, and the sorted list of the later rows that are gone.
        let (mut sets, mut levels, mut products) = (vec![(0, Vec::new())], Vec::new(), 0);
        for _ in 0..n / 2 {
            let mut smaller: FxHashMap<(usize, Vec<usize>), usize> = FxHashMap::default();
            let mut level = Vec::new();
            for (first, gone) in &sets {
                budget::checkpoint();
                let mut terms = Vec::new();
                for &j in &neighbours[*first] {
                    let Err(before) = gone.binary_search(&j) else { continue };
                    let mut rest = [&gone[..before], &[j], &gone[before..]].concat();
                    let run = rest.iter().zip(first + 1..).take_while(|(row, next)| *row == next).count();
                    rest.drain(..run);
                    let fresh = smaller.len();
                    let position = *smaller.entry((first + 1 + run, rest)).or_insert(fresh);
                    terms.push((Sign::of_parity(j - first - 1 - before), (*first, j), position));
                }
                products += terms.len();
                if products > max_products.min(budget::max_terms()) {
                    return None;
                }
                level.push(terms);
            }
            levels.push(level);
            sets = vec![Default::default(); smaller.len()];
            smaller.into_iter().for_each(|(set, position)| sets[position] = set);
        }
        Some(Self(levels))
    }

    pub fn run<R: Ring>(&self, ring: &R, a: &SkewMatrix<R::Element>) -> R::Element {
        let mut values = vec![ring.one()];
        for level in self.0.iter().rev() {
            let tally = Tally::default();
            values = budget::map(ring.is_costly() && a.size() > 4, level, |terms| {
                budget::step();
                tally.add(ring, ring.dot(terms.iter().map(|&(sign, at, rest)| (sign, &a[at], &values[rest]))))
            });
        }
        values.swap_remove(0)
    }
}

/// Returns the Pfaffian over any commutative ring by memoised expansion along first rows.
///
/// A dense matrix takes O(n · 1.62ⁿ) products, a banded one O(n). No term is built that later cancels.
pub fn expansion<R: Ring>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<R::Element> {
    budget::guard(|| match Plan::new(ring, a, usize::MAX) {
        Some(plan) => Ok(plan.run(ring, a)),
        None => Err(too_many_products("expansion", a.size())),
    })
}

pub fn too_many_products(algorithm: &str, n: usize) -> Error {
    Error::limit(format!("{algorithm} of {n} rows outgrows the limit of {} terms", budget::max_terms()))
        .with_cure("use the algorithm auto, or raise the limit with §", &[Setting::MaxTerms])
}
