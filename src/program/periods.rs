//! Proofs that a program repeats itself when a variable moves by a period.

use super::{Node, Numbers, Program, Recorder};
use crate::Result;
use crate::expr::{Expr, Function};
use crate::ring::{Ring, Sign};

/// Pairs of a value and the same after the move. A sine whose angle moved by right angles is written by the first.
#[derive(Clone, Copy)]
struct Moved<'a>(&'a Recorder);

impl Numbers for Moved<'_> {
    type Value = [Node; 2];

    fn leaf(&self, e: &Expr) -> Result<[Node; 2]> {
        Ok([self.0.of_leaf(e); 2])
    }

    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a [Node; 2], &'a [Node; 2])>) -> [Node; 2] {
        let terms = Vec::from_iter(terms);
        [0, 1].map(|k| self.0.dot(terms.iter().map(|(sign, a, b)| (*sign, &a[k], &b[k]))))
    }

    fn raised(&self, a: &[Node; 2], k: i32) -> [Node; 2] {
        a.map(|x| self.0.raised(&x, k))
    }

    fn nth_root(&self, a: &[Node; 2], index: u32) -> [Node; 2] {
        a.map(|x| self.0.root(x, index))
    }

    fn function(&self, function: Function, &[before, after]: &[Node; 2]) -> [Node; 2] {
        let ring = self.0;
        let turned = |quarters: i64| {
            let function = if quarters % 2 == 0 { Function::Sin } else { Function::Cos };
            Sign::of_parity(quarters.rem_euclid(4) as usize / 2).apply(ring, ring.function(function, &before))
        };
        match (function, ring.right_angles(ring.sub(&after, &before))) {
            (Function::Sin, Some(quarters)) => [turned(0), turned(quarters)],
            (Function::Cos, Some(quarters)) => [turned(1), turned(quarters + 1)],
            _ => [before, after].map(|x| ring.function(function, &x)),
        }
    }
}

impl Program {
    /// Returns whether all outputs are proved to be the same when a constant is added to one variable.
    pub(crate) fn has_period(&self, variable: usize, period: &Expr) -> Result<bool> {
        let ring = self.recorder();
        let mut point = Vec::from_iter(ring.coordinates().iter().map(|&x| [x; 2]));
        point[variable][1] = ring.add(&point[variable][0], &ring.record(std::slice::from_ref(period))?[0]);
        Ok(self.evaluate(Moved(&ring), &point)?.iter().all(|[before, after]| before == after))
    }
}
