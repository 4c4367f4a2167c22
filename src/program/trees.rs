//! From trees to nodes and back.

use rustc_hash::FxHashMap;

use super::{Node, Numbers, Program, Recorder};
use crate::budget::{self, MAX_EXPONENT};
use crate::error::{Error, ErrorKind, Result};
use crate::expr::tree::{Kind, Unknown};
use crate::expr::{Expr, Function};
use crate::ring::{Ring, Sign};

type Memo = FxHashMap<usize, (Expr, Node)>;

impl Recorder {
    /// Returns the nodes of the expressions, or an error if one divides by zero.
    pub(crate) fn record(&self, exprs: &[Expr]) -> Result<Vec<Node>> {
        self.record_with(exprs, &|_| None)
    }

    /// Like [`record`](Self::record), with the nodes that `binding` gives in place of symbols.
    pub(crate) fn record_with(&self, exprs: &[Expr], binding: &dyn Fn(&str) -> Option<Node>) -> Result<Vec<Node>> {
        let mut memo = Memo::default();
        exprs.iter().map(|e| e.check_limits().and_then(|()| self.node(e, binding, &mut memo))).collect()
    }

    fn node(&self, e: &Expr, binding: &dyn Fn(&str) -> Option<Node>, memo: &mut Memo) -> Result<Node> {
        let identity = e.shared_identity();
        if let Some((_, known)) = identity.and_then(|key| memo.get(&key)) {
            return Ok(*known);
        }
        let mut all = |parts: &[Expr]| parts.iter().map(|part| self.node(part, binding, memo)).collect();
        let node = match e.kind() {
            Kind::Symbol(name) => Ok(binding(name).unwrap_or_else(|| self.of_leaf(e))),
            Kind::Number(q) => Ok(self.number(q.clone())),
            Kind::Digits(x) => Ok(self.number(x.fraction())),
            Kind::Sum(terms) => {
                terms.iter().map(|term| all(term.factors())).collect::<Result<Vec<_>>>().map(|terms| self.sum(&terms))
            }
            Kind::Product(factors) => all(factors).map(|factors| self.sum(&[factors])),
            Kind::Power(pair) => all(pair).and_then(|pair| self.general_power(pair[0], pair[1])),
            Kind::Call(function, x) => all(std::slice::from_ref(x)).and_then(|x| self.call(*function, x[0])),
            Kind::Unknown(f) => all(&f.arguments).map(|arguments| self.unknown(f.with_arguments(arguments))),
            _ => Ok(self.of_leaf(e)),
        };
        let node = node.map_err(|error| error.at(e.place()))?;
        // The memo holds the tree, so that its address cannot be reused.
        memo.extend(identity.map(|key| (key, (e.clone(), node))));
        Ok(node)
    }

    /// Returns the sum of the products.
    fn sum(&self, terms: &[Vec<Node>]) -> Node {
        let halves = |factors: &Vec<Node>| {
            (factors[0], factors[1..].iter().copied().reduce(|a, b| self.mul(&a, &b)).unwrap_or(Node::ONE))
        };
        let pairs: Vec<_> = terms.iter().map(halves).collect();
        self.dot(pairs.iter().map(|(a, b)| (Sign::Plus, a, b)))
    }

    fn general_power(&self, base: Node, exponent: Node) -> Result<Node> {
        let Some(q) = self.as_number(exponent) else {
            return self.call(Function::Exp, self.mul(&exponent, &self.call(Function::Log, base)?));
        };
        match [&q.num, &q.den].map(|k| k.small().filter(|k| k.unsigned_abs() <= MAX_EXPONENT as u64)) {
            _ if base == Node::ZERO && q.is_negative() => {
                Err(Error::new(ErrorKind::DivisionByZero, "division by zero: this denominator simplifies to 0")
                    .with_help("check the denominator, and the values that are set"))
            }
            [Some(k), Some(index)] => self.integer_power(self.root(base, index as u32), k as i32),
            _ if q.den.is_one() => Err(Error::exponent_limit()),
            _ => self.call(Function::Exp, self.mul(&exponent, &self.call(Function::Log, base)?)),
        }
    }

    /// Returns the nodes as trees, in which repeated parts are shared.
    pub(crate) fn trees(&self, nodes: &[Node]) -> Vec<Expr> {
        budget::or_stop(Program::new(self, &[], nodes).evaluate(Trees, &[]))
    }
}

/// Expression trees as a ring, in which only a literal 0 counts as zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trees;

impl Ring for Trees {
    type Element = Expr;

    fn integer(&self, k: i64) -> Expr {
        k.into()
    }

    fn add(&self, a: &Expr, b: &Expr) -> Expr {
        a + b
    }

    fn neg(&self, a: &Expr) -> Expr {
        -a
    }

    fn mul(&self, a: &Expr, b: &Expr) -> Expr {
        a * b
    }

    fn is_zero(&self, a: &Expr) -> bool {
        a.is_literal_zero()
    }

    fn dot<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Expr, &'a Expr)>) -> Expr {
        Expr::sum(terms.map(|(sign, a, b)| sign.apply(self, a * b)))
    }
}

impl Numbers for Trees {
    type Value = Expr;
    const SYMBOLIC: bool = true;

    fn leaf(&self, e: &Expr) -> Result<Expr> {
        Ok(e.clone())
    }

    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Expr, &'a Expr)>) -> Expr {
        self.dot(terms)
    }

    fn raised(&self, a: &Expr, k: i32) -> Expr {
        match a.kind() {
            Kind::Power([radicand, root]) if root.as_number().is_some() => radicand.pow(root * k),
            _ => a.pow(k),
        }
    }

    fn nth_root(&self, a: &Expr, index: u32) -> Expr {
        a.pow(Expr::ratio(1, index.into()))
    }

    fn function(&self, function: Function, a: &Expr) -> Expr {
        a.apply(function)
    }

    fn unknown_function(&self, f: Unknown<Expr>) -> Expr {
        f.into()
    }
}
