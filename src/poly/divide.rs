//! Exact division, with a heap over the terms of the divisor.

use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::Poly;
use super::layout::{Key, with_key};
use crate::budget;
use crate::ring::int::Int;

impl Poly {
    /// Returns the remainder of k times it, and that k, for a divisor whose leading coefficient in the variable is a number.
    pub(crate) fn pseudo_remainder(&self, v: usize, divisor: &Self) -> (Self, Int) {
        let (d, lower) = (divisor.degree(v) as usize, divisor.collect(v));
        let lead = divisor.dense(v)[d].coefficients()[0].clone();
        let scale = lead.pow((self.degree(v) + 1).saturating_sub(d as u32));
        let mut c = self.scaled(&scale).dense(v);
        while c.len() > d {
            let top = c.remove(c.len() - 1).map_coefficients(|x| x / &lead);
            for (e, part) in lower.iter().filter(|part| (part.0 as usize) < d && !top.is_zero()) {
                budget::spend(top.len());
                let k = c.len() - d + *e as usize;
                c[k] = c[k].sub(&top.mul(part));
            }
        }
        (Self::assemble(v, (0..).zip(c)), scale)
    }

    /// Returns the quotient over Z, or `None` if there is a remainder.
    pub(crate) fn divide_exactly(&self, divisor: &Self) -> Option<Self> {
        if self.is_zero() || divisor.is_zero() {
            return (!divisor.is_zero()).then(Self::zero);
        }
        let layout = Self::common_layout([self, divisor].into_iter(), 2);
        with_key!(layout, divide(&self.repacked(layout), &divisor.repacked(layout)))
    }
}

fn divide<K: Key>(a: &Poly, b: &Poly) -> Option<Poly> {
    let guard = a.layout.guard();
    let divisor: Vec<(K, &Int)> = b.raw_terms().map(|(x, c)| (K::load(x), c)).collect();
    let lowest = K::load(a.raw_terms().next_back()?.0).over(&divisor.last()?.0, guard)?;
    let mut dividend = a.raw_terms().map(|(x, c)| (K::load(x), c)).peekable();
    let mut quotient: Vec<(K, Int)> = Vec::new();

    // Term j of the divisor has been multiplied by `next[j]` terms of the quotient. Its next product is in the heap,
    // or it waits for the quotient to grow.
    let mut next = vec![0; divisor.len()];
    let mut waiting = Vec::from_iter(1..divisor.len());
    let mut heap: BinaryHeap<(K, usize)> = BinaryHeap::new();
    while let Some(key) = dividend.peek().map(|term| &term.0).max(heap.peek().map(|top| &top.0)).cloned() {
        let mut sum = dividend.next_if(|term| term.0 == key).map_or(Int::ZERO, |term| term.1.clone());
        while let Some(mut top) = heap.peek_mut().filter(|top| top.0 == key) {
            let j = top.1;
            sum = &sum - &(divisor[j].1 * &quotient[next[j]].1);
            next[j] += 1;
            match quotient.get(next[j]) {
                Some((monomial, _)) => top.0 = monomial.times(&divisor[j].0),
                None => waiting.push(PeekMut::pop(top).1),
            }
        }
        if !sum.is_zero() {
            let monomial = key.over(&divisor[0].0, guard).filter(|monomial| *monomial >= lowest)?;
            heap.extend(waiting.drain(..).map(|j| (monomial.times(&divisor[j].0), j)));
            quotient.push((monomial, sum.divide_exactly(divisor[0].1)?));
            if quotient.len().is_multiple_of(64) {
                budget::spend(256 * divisor.len());
                budget::check_terms(quotient.len());
            }
        }
    }
    Some(Poly::from_keys(a.layout, quotient))
}

#[cfg(test)]
mod tests {
    use crate::poly::{Poly, random};

    #[test]
    fn a_product_divides_and_its_neighbour_does_not() {
        for seed in 0..20 {
            let [a, b] = [0, 50].map(|k| random(seed + k, 1 + seed as usize, 4, 12));
            assert!(a.mul(&b).divide_exactly(&b) == Some(a.clone()));
            assert!(a.mul(&b).add(&Poly::one()).divide_exactly(&b).is_none());
        }
    }
}
