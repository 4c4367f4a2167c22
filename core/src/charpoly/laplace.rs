//! The determinant by Laplace expansion, each minor computed once.

use std::collections::BTreeMap;

use crate::budget;
use crate::matrix::Matrix;
use crate::ring::{Ring, Sign, Tally};

/// One term of a minor: its sign, the column of the new row, and the position of the smaller minor.
type Term = (Sign, usize, usize);

/// Returns the determinant of a square matrix, or `None` if that takes more than `max_products` products.
pub fn determinant<R: Ring>(ring: &R, a: &Matrix<R::Element>, max_products: usize) -> Option<R::Element> {
    if a.rows() > u128::BITS as usize {
        return None;
    }
    // The minors of the first k rows, named by their sets of columns.
    let (mut sets, mut plan, mut products) = (vec![0_u128], Vec::new(), 0);
    for k in 0..a.rows() {
        let mut larger: BTreeMap<u128, Vec<Term>> = BTreeMap::new();
        for j in (0..a.rows()).filter(|&j| !ring.is_zero(&a[(k, j)])) {
            for (position, set) in sets.iter().enumerate().filter(|(_, set)| *set >> j & 1 == 0) {
                let sign = Sign::of_parity((set >> j).count_ones() as usize);
                larger.entry(set | 1 << j).or_default().push((sign, j, position));
                products += 1;
            }
            if products > max_products.min(budget::max_terms()) {
                return None;
            }
        }
        sets = larger.keys().copied().collect();
        plan.push(larger.into_values().collect::<Vec<_>>());
    }
    let mut minors = vec![ring.one()];
    for (k, level) in plan.iter().enumerate() {
        let tally = Tally::default();
        minors = budget::map(ring.is_costly() && level.len() > 16, level, |terms| {
            budget::step();
            tally.add(ring, ring.dot(terms.iter().map(|&(sign, j, position)| (sign, &a[(k, j)], &minors[position]))))
        });
    }
    Some(minors.pop().unwrap_or_else(|| ring.zero()))
}
