//! Multifrontal elimination of a sparse matrix.
//!
//! A front adds up the entries of its own rows and what its children left, and eliminates the rows that are complete.
//! One that finds no good partner among them waits for the next front. Subtrees run on threads.

use bytemuck::Zeroable;

use super::Arithmetic;
use super::dense::Elimination;
use super::tree::{Front, Tree, too_wide};
use crate::budget;
use crate::matrix::condition::PROBES;
use crate::matrix::zeros;
use crate::ring::Sign;

/// The Schur complement that a front leaves to its parent.
struct Remainder<E> {
    /// The places of the rows that wait, and then those of the incomplete ones, in rising order.
    places: Vec<u32>,
    waiting: usize,
    /// The entries above the diagonal, by rows.
    upper: Vec<E>,
    /// The entries of its rows in the random border, if there is one.
    border: Vec<[E; PROBES]>,
}

/// What a run of fronts has done.
struct Progress<A: Arithmetic> {
    remainders: Vec<Remainder<A::Entry>>,
    eliminated: Vec<usize>,
    product: A::Product,
}

struct Worker<'a, A: Arithmetic> {
    tree: &'a Tree,
    arithmetic: &'a A,
    values: &'a [A::Entry],
    elimination: Elimination<'a, A>,
    a: Vec<A::Entry>,
    done: Progress<A>,
}

impl Tree {
    /// Returns the Pfaffian of the matrix that has this pattern and these entries above the diagonal.
    pub(crate) fn pfaffian<A: Arithmetic>(&self, arithmetic: &A, values: &[A::Entry], threads: bool) -> A::Product {
        let worker = |threads: bool| Worker {
            tree: self,
            arithmetic,
            values,
            elimination: Elimination::new(arithmetic, threads),
            a: Vec::new(),
            done: Progress { remainders: Vec::new(), eliminated: Vec::new(), product: arithmetic.integer(1) },
        };
        let subtree = |&last: &usize| {
            let mut worker = worker(false);
            self.fronts[self.fronts[last].first..=last].iter().try_for_each(|front| worker.eliminate(front))?;
            Some(worker.done)
        };
        let all = || {
            let (roots, mut top, mut next) = (if threads { self.subtrees() } else { Vec::new() }, worker(threads), 0);
            for (&last, part) in roots.iter().zip(budget::map(threads, &roots, subtree)) {
                self.fronts[next..self.fronts[last].first].iter().try_for_each(|front| top.eliminate(front))?;
                let Progress { remainders, eliminated, product } = part?;
                top.done.remainders.extend(remainders);
                top.done.eliminated.extend(eliminated);
                (top.done.product, next) = (arithmetic.times(top.done.product, product), last + 1);
            }
            self.fronts[next..].iter().try_for_each(|front| top.eliminate(front))?;
            Some(top.done).filter(|done| done.eliminated.len() == self.order.len())
        };
        let signed = |done: Progress<A>| {
            arithmetic.times(done.product, arithmetic.integer(Sign::of_permutation(&done.eliminated).value()))
        };
        all().map_or_else(|| arithmetic.integer(0), signed)
    }

    /// Returns in order the last fronts of the largest subtrees that hold a small share of the work.
    fn subtrees(&self) -> Vec<usize> {
        let share = self.fronts.iter().map(|front| front.work / 32).max().unwrap_or(0);
        let (mut roots, mut end) = (Vec::new(), self.fronts.len());
        while end > 0 {
            end -= 1;
            if self.fronts[end].work <= share {
                roots.extend((self.fronts[end].work > 1_000_000).then_some(end));
                end = self.fronts[end].first;
            }
        }
        roots.reverse();
        roots
    }
}

impl<A: Arithmetic> Worker<'_, A> {
    /// Fills the square of a front, and returns the places of its rows with the number of those that are complete.
    fn assemble(&mut self, front: &Front) -> (Vec<u32>, usize) {
        let (arithmetic, entries) = (self.arithmetic, &self.tree.entries);
        let children = self.done.remainders.split_off(self.done.remainders.len() - front.children);
        let mut later = Vec::from_iter(front.own.clone().map(|place| place as u32));
        children.iter().for_each(|child| later.extend(&child.places[child.waiting..]));
        later.extend(front.own.clone().flat_map(|place| entries.get(place)).map(|entry| entry.0));
        later.sort();
        later.dedup();
        let mut places = Vec::from_iter(children.iter().flat_map(|child| &child.places[..child.waiting]).copied());
        let (waiting, n) = (places.len(), places.len() + later.len());
        if n > budget::MAX_DENSE {
            budget::stop(too_wide());
        }
        if self.a.len() < n * n {
            self.a = zeros(n + (n / 4).min(500));
        } else {
            // The elimination reads a few entries left of the diagonal, and they must not be slow ones.
            (0..n).for_each(|i| self.a[i * n + i.saturating_sub(8)..(i + 1) * n].fill(A::Entry::zeroed()));
        }
        let slot = |place: &u32| waiting + later.partition_point(|other| other < place);
        for (i, place) in (waiting..).zip(front.own.clone()) {
            for (other, number, is_transposed) in entries.get(place) {
                let value = self.values[*number as usize];
                self.a[i * n + slot(other)] = if *is_transposed { arithmetic.neg(value) } else { value };
            }
        }
        let border = &mut self.elimination.border;
        border.clear();
        for (i, place) in (waiting..).zip(front.own.clone()) {
            let Some(probes) = arithmetic.probes(self.tree.order[place]) else { break };
            border.resize(n, Zeroable::zeroed());
            border[i] = probes;
        }
        let mut first = 0;
        for child in children {
            let slots =
                Vec::from_iter((first..first + child.waiting).chain(child.places[child.waiting..].iter().map(slot)));
            let mut upper = &child.upper[..];
            for (k, &i) in slots.iter().enumerate() {
                let (row, (values, rest)) = (&mut self.a[i * n..][..n], upper.split_at(slots.len() - k - 1));
                slots[k + 1..].iter().zip(values).for_each(|(&j, &x)| row[j] = arithmetic.add(row[j], x));
                upper = rest;
            }
            for (&i, row) in slots.iter().zip(&child.border) {
                border[i] = std::array::from_fn(|k| arithmetic.add(border[i][k], row[k]));
            }
            first += child.waiting;
        }
        places.extend(later);
        (places, waiting + front.own.len())
    }

    /// Returns `None` if the matrix turns out singular.
    fn eliminate(&mut self, front: &Front) -> Option<()> {
        budget::step();
        let (mut places, complete) = self.assemble(front);
        let (n, arithmetic) = (places.len(), self.arithmetic);
        let count = self.elimination.run(&mut self.a[..n * n], n, complete)?;
        self.elimination.swaps.iter().for_each(|&(p, q)| places.swap(p, q));
        self.done.eliminated.extend(places.drain(..count).map(|place| self.tree.order[place as usize]));
        self.done.product = arithmetic.times(self.done.product, self.elimination.pivots(&self.a, n, count));
        let mut upper = Vec::with_capacity(places.len() * places.len() / 2);
        (count..n).for_each(|i| upper.extend_from_slice(&self.a[i * n + i + 1..(i + 1) * n]));
        // Complete rows with nothing between them each need a partner of their own among the others.
        let zero = A::Entry::zeroed();
        let is_alone =
            |i: usize| self.a[i * n + i + 1..i * n + complete].iter().all(|&x| arithmetic.add(x, zero) == zero);
        if 2 * (complete - count) > places.len() && (count..complete).all(is_alone) {
            return None;
        }
        let border = self.elimination.border.get(count..).unwrap_or_default().to_vec();
        self.done.remainders.push(Remainder { places, waiting: complete - count, upper, border });
        Some(())
    }
}
