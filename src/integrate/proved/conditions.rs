//! What must not vanish for a recorded function to be analytic: its divisors, its radicands and the like.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::or_stop;
use crate::expr::Function;
use crate::program::{Bounds, Node, Numbers, Op, Recorder};
use crate::ring::{Ring, Sign};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Condition {
    pub(crate) node: Node,
    /// Whether the function is not real where it is negative.
    pub(crate) must_be_positive: bool,
}

impl Condition {
    /// Returns whether it holds wherever its node has these bounds.
    pub(crate) fn holds(&self, bounds: &Bounds) -> bool {
        bounds.sign().is_some_and(|sign| sign == Sign::Plus || !self.must_be_positive)
    }
}

/// How smooth a function must be.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Smoothness {
    Analytic,
    /// Its first derivatives are Lipschitz, as those of |x|^p are from p = 2 on.
    Curved,
}

/// Returns the conditions of the functions, each after those that it needs itself.
pub(crate) fn conditions(ring: &Recorder, functions: &[Node], smoothness: Smoothness) -> Vec<Condition> {
    let (mut open, mut seen) = (Vec::from_iter(functions.iter().map(|f| f.index() as u32)), FxHashSet::default());
    let mut found = BTreeMap::new();
    while let Some(k) = open.pop() {
        let op = ring.op(Node::of(k));
        if !seen.insert(k) {
            continue;
        } else if let Some(inner) = under_high_power(ring, &op).filter(|_| smoothness == Smoothness::Curved) {
            open.push(inner);
            continue;
        }
        open.extend(op.operands());
        let (one, square) = (Node::ONE, |a: u32| ring.raised(&Node::of(a), 2));
        let (node, must_be_positive) = match op {
            Op::Power(a, ..0) | Op::Call(Function::Abs | Function::Sign, a) => (Node::of(a), false),
            Op::Root(a, _) | Op::Call(Function::Log, a) => (Node::of(a), true),
            Op::Call(Function::Acosh, a) => (ring.sub(&Node::of(a), &one), true),
            Op::Call(function, a) if function.has_unit_ends() => (ring.sub(&one, &square(a)), true),
            Op::Call(Function::LambertW, a) => {
                (ring.add(&Node::of(a), &ring.function(Function::Exp, &ring.neg(&one))), true)
            }
            _ => continue,
        };
        found.insert(k, Condition { node, must_be_positive });
    }
    let mut distinct = FxHashSet::default();
    found.into_values().filter(|condition| distinct.insert(*condition)).collect()
}

/// Returns x, if the operation is |x|^p with p ≥ 2.
fn under_high_power(ring: &Recorder, op: &Op) -> Option<u32> {
    let &Op::Power(base, k) = op else { return None };
    let (base, index) = if let Op::Root(a, index) = ring.op(Node::of(base)) { (a, index) } else { (base, 1) };
    match ring.op(Node::of(base)) {
        Op::Call(Function::Abs, x) if i64::from(k) >= 2 * i64::from(index) => Some(x),
        _ => None,
    }
}

/// A sign and powers of nodes.
type Product = (Sign, BTreeMap<Node, i32>);

/// Returns the factors that may vanish although their own conditions hold.
///
/// What all terms of a sum share is taken out, as a conformal factor is from a determinant. Intervals would not know
/// that it has the same value in each of them.
pub(crate) fn factors(ring: &Recorder, node: Node) -> Vec<Node> {
    let mut known = FxHashMap::<u32, Product>::default();
    let order = ring.tape().needed(&[node.index() as u32]);
    for k in order.into_iter().map(|k| k as u32) {
        let product = match ring.op(Node::of(k)) {
            Op::Dot(terms) => {
                let terms =
                    terms.iter().map(|(sign, a, b)| times(&times(&(*sign, [].into()), &known[a], 1), &known[b], 1));
                of_sum(ring, &Vec::from_iter(terms))
            }
            Op::Power(a, exponent) => Some(times(&(Sign::Plus, [].into()), &known[&a], exponent)),
            _ => (Node::of(k) == Node::ONE).then(|| (Sign::Plus, [].into())),
        };
        let product = product.filter(|product| product.1.values().all(|exponent| exponent.abs() < 1000));
        known.insert(k, product.unwrap_or_else(|| (Sign::Plus, [(Node::of(k), 1)].into())));
    }
    use Function::{Abs, Cosh, Exp};
    let may_vanish = |x: &Node| !matches!(ring.op(*x), Op::Root(..) | Op::Call(Exp | Cosh | Abs | Function::Sign, _));
    known[&(node.index() as u32)]
        .1
        .iter()
        .filter(|power| *power.1 > 0)
        .map(|power| *power.0)
        .filter(may_vanish)
        .collect()
}

/// Returns a b^k.
fn times(a: &Product, b: &Product, k: i32) -> Product {
    let mut powers = a.1.clone();
    b.1.iter()
        .for_each(|(x, exponent)| *powers.entry(*x).or_default() += exponent.saturating_mul(k).clamp(-9999, 9999));
    powers.retain(|_, exponent| *exponent != 0);
    (if k % 2 == 0 { a.0 } else { a.0 * b.0 }, powers)
}

/// Returns the factors of a sum, if its terms share any.
fn of_sum(ring: &Recorder, terms: &[Product]) -> Option<Product> {
    let shared = |(x, first): (&Node, &i32)| {
        let exponents = terms.iter().map(|term| term.1.get(x).copied().filter(|e| e.signum() == first.signum()));
        Some((*x, exponents.collect::<Option<Vec<_>>>()?.into_iter().min_by_key(|e| e.abs())?))
    };
    let common: Product = (Sign::Plus, terms.first()?.1.iter().filter_map(shared).collect());
    let rest = |term: &Product| {
        let (sign, powers) = times(term, &common, -1);
        (sign, powers.iter().fold(Node::ONE, |all, (x, k)| ring.mul(&all, &or_stop(ring.integer_power(*x, *k)))))
    };
    let rests = Vec::from_iter((!common.1.is_empty()).then_some(terms)?.iter().map(rest));
    let sum = ring.dot(rests.iter().map(|(sign, x)| (*sign, x, &Node::ONE)));
    let unsigned = Node::of(sum.index() as u32);
    let sign = if sum == unsigned { Sign::Plus } else { Sign::Minus };
    Some(times(&common, &(sign, BTreeMap::from_iter((unsigned != Node::ONE).then_some((unsigned, 1)))), 1))
}
