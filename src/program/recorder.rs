//! The ring whose elements are the nodes of a straight-line program.
//!
//! Every node is known by its residues modulo two primes. A node with the residues of an earlier one, or of its
//! negative, is that one, so zeros and repeats fold however they are written.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Numbers, Residues};
use crate::budget::{self, MAX_EXPONENT};
use crate::error::{Error, Result};
use crate::expr::tree::{Kind, Unknown};
use crate::expr::{Expr, Function};
use crate::ring::rat::Rat;
use crate::ring::{DivideByInteger, Field, Ring, Sign};

/// An operation of a recording, or its negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Node(u32);

impl Node {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const ONE: Self = Self(2);

    pub(crate) fn of(index: u32) -> Self {
        Self(index << 1)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize >> 1
    }

    pub(super) fn sign(self) -> Sign {
        Sign::of_parity(self.0 as usize)
    }

    pub(super) fn times(self, sign: Sign) -> Self {
        if sign == Sign::Plus || self == Self::ZERO { self } else { Self(self.0 ^ 1) }
    }
}

/// An operation on the results of earlier ones.
#[derive(Clone, Debug)]
pub(crate) enum Op {
    Leaf(Expr),
    /// A sum of signed products.
    Dot(SmallVec<[(Sign, u32, u32); 2]>),
    Power(u32, i32),
    Root(u32, u32),
    Call(Function, u32),
    Unknown(Box<Unknown<u32>>),
}

impl Op {
    pub(crate) fn operands(&self) -> impl Iterator<Item = u32> {
        let (terms, single): (&[_], &[u32]) = match self {
            Self::Leaf(_) => (&[], &[]),
            Self::Dot(terms) => (terms, &[]),
            Self::Power(a, _) | Self::Root(a, _) | Self::Call(_, a) => (&[], std::slice::from_ref(a)),
            Self::Unknown(f) => (&[], &f.arguments),
        };
        terms.iter().flat_map(|term| [term.1, term.2]).chain(single.iter().copied())
    }
}

type Print = [u64; 2];

/// Longer numbers are not folded: they are left to numbers that work under a budget.
const MAX_FOLDED_BITS: u64 = 4096;

#[derive(Default)]
pub(crate) struct Tape {
    pub(crate) ops: Vec<Op>,
    prints: Vec<Print>,
    known: FxHashMap<Print, Node>,
    terms: usize,
}

impl Tape {
    /// Returns the operations that the outputs depend on, in order.
    pub(crate) fn needed(&self, outputs: &[u32]) -> Vec<usize> {
        self.needed_above(outputs, &[])
    }

    /// Like [`needed`](Self::needed), without what only the `given` nodes depend on.
    pub(crate) fn needed_above(&self, outputs: &[u32], given: &[Node]) -> Vec<usize> {
        let (mut seen, mut open) = (rustc_hash::FxHashSet::default(), outputs.to_vec());
        while let Some(k) = open.pop() {
            if seen.insert(k as usize) && !given.contains(&Node::of(k)) {
                open.extend(self.ops[k as usize].operands());
            }
        }
        let mut order = Vec::from_iter(seen);
        order.sort_unstable();
        order
    }

    fn number(&self, node: Node) -> Option<Rat> {
        let Op::Leaf(e) = &self.ops[node.index()] else { return None };
        e.as_number().map(|q| if node.sign() == Sign::Plus { q.clone() } else { -q })
    }

    fn push(&mut self, op: Op, print: Print) -> u32 {
        self.terms += if let Op::Dot(terms) = &op { terms.len() } else { 1 };
        self.ops.push(op);
        self.prints.push(print);
        self.ops.len() as u32 - 1
    }
}

/// A recording in progress. It is not costly in the sense of [`Ring::is_costly`], so its order does not depend on threads.
pub(crate) struct Recorder {
    pub(super) coordinates: Vec<Node>,
    tests: [Residues; 2],
    tape: Mutex<Tape>,
    /// Derivatives by (operation, variable).
    pub(super) derivatives: Mutex<FxHashMap<(usize, Node), Node>>,
}

impl Recorder {
    pub(crate) fn new(coordinates: &[&str]) -> Self {
        let (tests, tape, derivatives) = (Residues::pair(), Mutex::default(), Mutex::default());
        let mut recorder = Self { coordinates: Vec::new(), tests, tape, derivatives };
        recorder.number(Rat::ZERO);
        recorder.number(Rat::ONE);
        recorder.coordinates = coordinates.iter().map(|name| recorder.symbol(name)).collect();
        recorder
    }

    pub(crate) fn coordinates(&self) -> &[Node] {
        &self.coordinates
    }

    pub(crate) fn tape(&self) -> MutexGuard<'_, Tape> {
        self.tape.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn op(&self, node: Node) -> Op {
        self.tape().ops[node.index()].clone()
    }

    pub(crate) fn as_number(&self, node: Node) -> Option<Rat> {
        self.tape().number(node)
    }

    fn print(&self, node: Node) -> Print {
        let print = self.tape().prints[node.index()];
        [0, 1].map(|k| node.sign().apply(&self.tests[k].field, print[k]))
    }

    /// Returns the node with these residues, recording `op` if there is none.
    fn find_or(&self, print: Print, op: impl FnOnce() -> Op) -> Node {
        let negative = [0, 1].map(|k| self.tests[k].field.neg(&print[k]));
        let (key, sign) = if print <= negative { (print, Sign::Plus) } else { (negative, Sign::Minus) };
        if let Some(known) = self.tape().known.get(&key) {
            return known.times(sign);
        }
        let (op, mut tape) = (op(), self.tape());
        let node = Node::of(tape.push(op, print));
        tape.known.insert(key, node.times(sign));
        if tape.ops.len().is_multiple_of(256) {
            budget::spend(256 * 20);
            budget::check_terms(tape.terms);
        }
        node
    }

    /// Returns an operation whose result is the node, sign included.
    pub(super) fn unsigned(&self, node: Node) -> u32 {
        if node.sign() == Sign::Plus {
            return node.index() as u32;
        }
        let (print, terms) = (self.print(node), [(Sign::Minus, node.index() as u32, Node::ONE.index() as u32)]);
        self.tape().push(Op::Dot(terms.into_iter().collect()), print)
    }

    pub(crate) fn of_leaf(&self, e: &Expr) -> Node {
        self.find_or(self.tests.map(|test| test.leaf(e).unwrap_or(0)), || Op::Leaf(e.clone()))
    }

    pub(crate) fn number(&self, q: Rat) -> Node {
        self.of_leaf(&Expr::number(q.abs())).times(q.sign())
    }

    pub(crate) fn symbol(&self, name: &str) -> Node {
        self.of_leaf(&Expr::symbol(name))
    }

    /// Returns a new variable that will always be given the value 1 - `variable`, and which stands for it from now on.
    ///
    /// Near 1 a float does not resolve that difference, but the new variable does.
    pub(crate) fn complement(&self, variable: Node, name: &str) -> Node {
        let print = self.print(variable);
        let print = [0, 1].map(|k| self.tests[k].field.sub(&self.tests[k].field.one(), &print[k]));
        self.find_or(print, || Op::Leaf(Expr::symbol(name)))
    }

    /// Returns a^k. It is an error if that divides by zero.
    pub(crate) fn integer_power(&self, a: Node, k: i32) -> Result<Node> {
        let sign = if k % 2 == 0 { Sign::Plus } else { a.sign() };
        let (base, small) = (Node::of(a.index() as u32), |k: i64| k.abs() <= 100 * MAX_EXPONENT);
        Ok(match (k, self.op(a), self.as_number(a)) {
            (0, ..) => Node::ONE,
            (1, ..) => a,
            (..0, ..) if a == Node::ZERO => return Err(Error::division_by_zero()),
            (.., Some(q)) if q.bits() * u64::from(k.unsigned_abs()) < MAX_FOLDED_BITS => self.number(q.pow(k)),
            (_, Op::Power(inner, j), _) if small(i64::from(j) * i64::from(k)) => {
                self.integer_power(Node::of(inner), j * k)?.times(sign)
            }
            (_, Op::Root(inner, index), _) if k % index as i32 == 0 => {
                self.integer_power(Node::of(inner), k / index as i32)?.times(sign)
            }
            _ => {
                let print = self.print(base);
                let print = [0, 1].map(|j| self.tests[j].raised(&print[j], k));
                self.find_or(print, || Op::Power(base.index() as u32, k)).times(sign)
            }
        })
    }

    pub(crate) fn root(&self, a: Node, index: u32) -> Node {
        match self.as_number(a) {
            _ if index == 1 || a == Node::ZERO || a == Node::ONE => a,
            Some(q) if q.is_negative() && index == 2 => {
                self.mul(&self.of_leaf(&Expr::i()), &self.root(self.neg(&a), 2))
            }
            Some(q) if let Some(root) = q.exact_root(index) => self.number(root),
            _ => {
                let print = self.print(a);
                self.find_or([0, 1].map(|k| self.tests[k].nth_root(&print[k], index)), || {
                    Op::Root(self.unsigned(a), index)
                })
            }
        }
    }

    /// Returns a known function of a, in terms of those that [`Numbers`] have.
    pub(crate) fn call(&self, function: Function, a: Node) -> Result<Node> {
        use Function::*;
        let over = |above: Node, below: Function| Ok(self.mul(&above, &self.inverse(&self.call(below, a)?)?));
        match (function, self.as_number(a)) {
            (Tan, _) => over(self.call(Sin, a)?, Cos),
            (Cot, _) => over(self.call(Cos, a)?, Sin),
            (Sec, _) => over(Node::ONE, Cos),
            (Csc, _) => over(Node::ONE, Sin),
            (Coth, _) => over(Node::ONE, Tanh),
            (Sech, _) => over(Node::ONE, Cosh),
            (Csch, _) => over(Node::ONE, Sinh),
            (Cos | Cosh | Exp, _) if a == Node::ZERO => Ok(Node::ONE),
            (Sin | Sinh | Tanh | Asin | Atan | Asinh | Atanh | Erf | LambertW, _) if a == Node::ZERO => Ok(Node::ZERO),
            (Sin | Cos, _) if let Some(quarters) = self.right_angles(a) => {
                Ok(self.integer([0, 1, 0, -1][(quarters + i64::from(function == Cos)).rem_euclid(4) as usize]))
            }
            (Log, _) if a == Node::ONE => Ok(Node::ZERO),
            (Abs, Some(q)) => Ok(self.number(q.abs())),
            (Sign, Some(q)) if !q.is_zero() => Ok(Node::ONE.times(q.sign())),
            _ => {
                let print = self.print(a);
                let print = [0, 1].map(|k| self.tests[k].function(function, &print[k]));
                Ok(self.find_or(print, || Op::Call(function, self.unsigned(a))))
            }
        }
    }

    /// Returns k, if the node is k π/2 for an integer of moderate size.
    pub(super) fn right_angles(&self, a: Node) -> Option<i64> {
        let (print, tests) = (self.print(a), &self.tests);
        let [k, again] = [0, 1].map(|j| tests[j].right_angles(print[j]));
        (k == again && k.abs() < 1 << 32).then_some(k)
    }

    pub(crate) fn maximum(&self, a: Node, b: Node) -> Result<Node> {
        let sum = self.add(&self.add(&a, &b), &self.call(Function::Abs, self.sub(&a, &b))?);
        Ok(self.mul(&sum, &self.number(Rat::ratio(1, 2))))
    }

    pub(crate) fn unknown(&self, f: Unknown<Node>) -> Node {
        if f.is_special() {
            let value = f.with_arguments(self.trees(&f.arguments)).rewritten(|e| Ok(self.record(&[e])?[0]));
            if let Some(node) = budget::or_stop(value) {
                return node;
            }
        }
        let prints: Vec<Print> = f.arguments.iter().map(|&a| self.print(a)).collect();
        let print =
            [0, 1].map(|k| self.tests[k].unknown_function(f.with_arguments(prints.iter().map(|p| p[k]).collect())));
        self.find_or(print, || {
            Op::Unknown(Box::new(f.with_arguments(f.arguments.iter().map(|&a| self.unsigned(a)).collect())))
        })
    }

    /// Returns all that the nodes depend on, themselves included, in the order of the recording.
    pub(crate) fn parts_of(&self, nodes: &[Node]) -> Vec<(Node, Op)> {
        let tape = self.tape();
        let needed = tape.needed(&Vec::from_iter(nodes.iter().map(|node| node.index() as u32)));
        needed.into_iter().map(|k| (Node::of(k as u32), tape.ops[k].clone())).collect()
    }

    /// Returns the leaves and the unknown functions that the nodes depend on, in the order of the recording.
    pub(crate) fn sources(&self, nodes: &[Node]) -> Vec<Op> {
        let tape = self.tape();
        let needed = tape.needed(&Vec::from_iter(nodes.iter().map(|node| node.index() as u32)));
        needed
            .into_iter()
            .map(|k| &tape.ops[k])
            .filter(|op| matches!(op, Op::Leaf(_) | Op::Unknown(_)))
            .cloned()
            .collect()
    }

    /// Returns the leaves and the outermost functions and roots, in which the nodes are rational.
    pub(crate) fn atoms(&self, nodes: &[Node]) -> Vec<Node> {
        let (tape, mut open) = (self.tape(), Vec::from_iter(nodes.iter().map(|node| node.index() as u32)));
        let (mut seen, mut atoms) = (rustc_hash::FxHashSet::default(), Vec::new());
        while let Some(k) = open.pop() {
            match &tape.ops[k as usize] {
                _ if !seen.insert(k) || tape.number(Node::of(k)).is_some() => {}
                op @ (Op::Dot(_) | Op::Power(..)) => open.extend(op.operands()),
                _ => atoms.push(Node::of(k)),
            }
        }
        atoms.sort_unstable();
        atoms
    }

    /// Returns whether the node holds no symbol.
    pub(crate) fn is_constant(&self, node: Node) -> bool {
        !self.sources(&[node]).iter().any(|op| matches!(op, Op::Leaf(e) if e.as_symbol().is_some()))
    }

    pub(crate) fn holds_i(&self, node: Node) -> bool {
        self.sources(&[node]).iter().any(|op| matches!(op, Op::Leaf(e) if *e.kind() == Kind::ImaginaryUnit))
    }
}

impl Ring for Recorder {
    type Element = Node;

    fn integer(&self, k: i64) -> Node {
        match k {
            0 => Node::ZERO,
            1 => Node::ONE,
            _ => self.number(k.into()),
        }
    }

    fn add(&self, a: &Node, b: &Node) -> Node {
        self.dot([(Sign::Plus, a, &Node::ONE), (Sign::Plus, b, &Node::ONE)].into_iter())
    }

    fn neg(&self, a: &Node) -> Node {
        a.times(Sign::Minus)
    }

    fn mul(&self, a: &Node, b: &Node) -> Node {
        self.dot([(Sign::Plus, a, b)].into_iter())
    }

    fn is_zero(&self, a: &Node) -> bool {
        *a == Node::ZERO
    }

    fn dot<'a>(&self, mut terms: impl Iterator<Item = (Sign, &'a Node, &'a Node)>) -> Node {
        self.record_products(&mut terms)
    }
}

impl Recorder {
    fn record_products<'a>(&self, terms: &mut dyn Iterator<Item = (Sign, &'a Node, &'a Node)>) -> Node {
        let unsigned = |(sign, a, b): (Sign, &Node, &Node)| {
            (sign * a.sign() * b.sign(), a.index().max(b.index()) as u32, a.index().min(b.index()) as u32)
        };
        let mut all: SmallVec<[_; 8]> = terms.map(unsigned).filter(|term| term.2 != 0).collect();
        if let [(sign, a, b)] = all[..]
            && a == b
        {
            return self.integer_power(Node::of(a), 2).unwrap_or(Node::ZERO).times(sign);
        }
        // Products that cancel go, and those of two numbers are added up.
        all.sort_by_key(|term| (term.1, term.2));
        let (mut terms, mut constant, tape) = (SmallVec::<[_; 2]>::new(), Rat::ZERO, self.tape());
        for (sign, a, b) in all {
            match tape.number(Node::of(a).times(sign)).zip(tape.number(Node::of(b))) {
                Some((a, b)) if a.bits() + b.bits() + constant.bits() < MAX_FOLDED_BITS => {
                    constant = &constant + &(&a * &b)
                }
                _ if terms.last() == Some(&(-sign, a, b)) => drop(terms.pop()),
                _ => terms.push((sign, a, b)),
            }
        }
        drop(tape);
        if !constant.is_zero() {
            terms.push(unsigned((Sign::Plus, &self.number(constant), &Node::ONE)));
        }
        let print = {
            let prints = &self.tape().prints;
            [0, 1].map(|k| {
                self.tests[k].field.dot(terms.iter().map(|t| (t.0, &prints[t.1 as usize][k], &prints[t.2 as usize][k])))
            })
        };
        self.find_or(print, || Op::Dot(terms))
    }
}

impl DivideByInteger for Recorder {
    fn divide_by_integer(&self, a: &Node, k: u32) -> Option<Node> {
        (k != 0).then(|| self.mul(a, &self.number(Rat::ratio(1, k.into()))))
    }
}

impl Field for Recorder {
    fn inverse(&self, a: &Node) -> Result<Node> {
        self.integer_power(*a, -1)
    }
}

/// Running a program on a recorder substitutes for its variables.
impl Numbers for &Recorder {
    type Value = Node;
    const SYMBOLIC: bool = true;

    fn leaf(&self, e: &Expr) -> Result<Node> {
        Ok(self.of_leaf(e))
    }

    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Node, &'a Node)>) -> Node {
        self.dot(terms)
    }

    fn raised(&self, a: &Node, k: i32) -> Node {
        budget::or_stop(self.integer_power(*a, k))
    }

    fn nth_root(&self, a: &Node, index: u32) -> Node {
        self.root(*a, index)
    }

    fn function(&self, function: Function, a: &Node) -> Node {
        budget::or_stop(self.call(function, *a))
    }

    fn unknown_function(&self, f: Unknown<Node>) -> Node {
        self.unknown(f)
    }
}
