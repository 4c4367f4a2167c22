//! Complex values as pairs of real nodes, which leaves a program without the imaginary unit.

use super::{Node, Numbers, Program, Recorder};
use crate::budget::{self, or_stop};
use crate::error::{Error, ErrorKind, Result};
use crate::expr::tree::{Kind, Unknown};
use crate::expr::{Expr, Function};
use crate::ring::{Ring, Sign};

/// The real and the imaginary part.
type Pair = [Node; 2];

#[derive(Clone, Copy)]
struct Pairs<'a>(&'a Recorder);

impl Recorder {
    /// Returns a recording with the same coordinates, and in it the real and the imaginary part. All symbols are real.
    ///
    /// It is a new one, since in this one a real node may fold into an earlier one that is written with I.
    pub(crate) fn parts(&self, node: Node) -> Result<(Self, Pair)> {
        self.all_parts(&[node]).map(|(real, parts)| (real, parts[0]))
    }

    /// Returns the program in the coordinates of the real and the imaginary part of each node in turn.
    pub(crate) fn in_parts(&self, nodes: &[Node]) -> Result<Program> {
        let (real, parts) = self.all_parts(nodes)?;
        Ok(Program::new(&real, real.coordinates(), parts.as_flattened()))
    }

    fn all_parts(&self, nodes: &[Node]) -> Result<(Self, Vec<Pair>)> {
        let mut real = Self::new(&[]);
        real.coordinates = budget::guard(|| Program::new(self, &[], &self.coordinates).evaluate(&real, &[]))?;
        let parts = budget::guard(|| Program::new(self, &[], nodes).evaluate(Pairs(&real), &[]))?;
        Ok((real, parts))
    }
}

impl Expr {
    /// Returns the real and the imaginary part, not simplified.
    pub(crate) fn split_complex(&self) -> Result<[Self; 2]> {
        if !self.contains(&|part| *part == Self::i()) {
            return Ok([self.clone(), 0.into()]);
        }
        let recorder = Recorder::new(&[]);
        let (real, parts) = recorder.parts(recorder.record(std::slice::from_ref(self))?[0])?;
        Ok(<[Self; 2]>::try_from(real.trees(&parts)).expect("a tree for each part"))
    }

    /// Returns the expression without the imaginary unit, if it holds that and is proved real.
    pub(crate) fn without_i(&self) -> Result<Self> {
        if !self.contains(&|part| *part == Self::i()) {
            return Ok(self.clone());
        }
        let real = self.split_complex().and_then(|[re, im]| Ok(im.equals(&0.into())?.then_some(re)));
        match real {
            Err(error) if error.kind() != ErrorKind::Unsupported => Err(error),
            real => Ok(real.ok().flatten().unwrap_or_else(|| self.clone())),
        }
    }
}

impl Pairs<'_> {
    fn product(&self, a: &Pair, b: &Pair) -> Pair {
        self.sum_of_products([(Sign::Plus, a, b)].into_iter())
    }

    fn norm(&self, [x, y]: &Pair) -> Node {
        self.0.dot([(Sign::Plus, x, x), (Sign::Plus, y, y)].into_iter())
    }

    fn real(&self, a: &Pair, what: &str) -> Node {
        if a[1] != Node::ZERO {
            budget::stop(Error::unsupported(format!("{what} of a complex value is not supported")));
        }
        a[0]
    }
}

impl Numbers for Pairs<'_> {
    type Value = Pair;
    const SYMBOLIC: bool = true;

    fn leaf(&self, e: &Expr) -> Result<Pair> {
        Ok(if *e.kind() == Kind::ImaginaryUnit { [Node::ZERO, Node::ONE] } else { [self.0.of_leaf(e), Node::ZERO] })
    }

    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Pair, &'a Pair)>) -> Pair {
        let terms: Vec<_> = terms.collect();
        if terms.iter().all(|(_, a, b)| a[1] == Node::ZERO && b[1] == Node::ZERO) {
            return [self.0.dot(terms.iter().map(|&(sign, a, b)| (sign, &a[0], &b[0]))), Node::ZERO];
        }
        [
            self.0.dot(terms.iter().flat_map(|&(sign, a, b)| [(sign, &a[0], &b[0]), (-sign, &a[1], &b[1])])),
            self.0.dot(terms.iter().flat_map(|&(sign, a, b)| [(sign, &a[0], &b[1]), (sign, &a[1], &b[0])])),
        ]
    }

    fn raised(&self, a: &Pair, k: i32) -> Pair {
        let ring = self.0;
        if a[1] == Node::ZERO {
            return [ring.raised(&a[0], k), Node::ZERO];
        }
        let base = match k {
            ..0 => self.product(&[a[0], ring.neg(&a[1])], &[ring.raised(&self.norm(a), -1), Node::ZERO]),
            _ => *a,
        };
        super::by_squaring(&base, k.unsigned_abs(), |a, b| self.product(a, b))
    }

    fn nth_root(&self, a: &Pair, index: u32) -> Pair {
        [self.0.root(self.real(a, "a root"), index), Node::ZERO]
    }

    fn function(&self, function: Function, a: &Pair) -> Pair {
        use Function::*;
        let (ring, [x, y]) = (self.0, *a);
        let both = |f: Function, g: Function| ring.mul(&or_stop(ring.call(f, x)), &or_stop(ring.call(g, y)));
        match function {
            _ if y == Node::ZERO => [ring.function(function, &x), Node::ZERO],
            Exp => [both(Exp, Cos), both(Exp, Sin)],
            Sin => [both(Sin, Cosh), both(Cos, Sinh)],
            Cos => [both(Cos, Cosh), ring.neg(&both(Sin, Sinh))],
            Sinh => [both(Sinh, Cos), both(Cosh, Sin)],
            Cosh => [both(Cosh, Cos), both(Sinh, Sin)],
            Tanh => self.product(&self.function(Sinh, a), &self.raised(&self.function(Cosh, a), -1)),
            Abs => [ring.root(self.norm(a), 2), Node::ZERO],
            _ => [self.real(a, function.name()), Node::ZERO],
        }
    }

    fn unknown_function(&self, f: Unknown<Pair>) -> Pair {
        let arguments = f.arguments.iter().map(|a| self.real(a, "an unknown function")).collect();
        [self.0.unknown(f.with_arguments(arguments)), Node::ZERO]
    }
}
