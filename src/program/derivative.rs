//! The chain rule on a recording. It is the derivative of trees too.

use std::sync::PoisonError;

use super::{Node, Op, Recorder};
use crate::error::{Error, ErrorKind, Result};
use crate::expr::Expr;
use crate::expr::tree::Kind;
use crate::ring::rat::Rat;
use crate::ring::{Differentiate, Field, Ring, Scaled, Sign};
use crate::{Matrix, budget, charpoly};

impl Differentiate for Recorder {
    fn partial(&self, a: &Node, coordinate: usize) -> Node {
        self.coordinates.get(coordinate).map_or(Node::ZERO, |&x| self.derivative(*a, x))
    }
}

impl Recorder {
    /// Returns the derivative by a leaf. Derivatives are remembered, so all of them cost a few times the recording.
    pub(crate) fn derivative(&self, a: Node, variable: Node) -> Node {
        let mut known = self.derivatives.lock().unwrap_or_else(PoisonError::into_inner);
        let mut open = vec![a.index()];
        while let Some(&k) = open.last() {
            if known.contains_key(&(k, variable)) {
                open.pop();
                continue;
            }
            let (node, waiting) = (Node::of(k as u32), open.len());
            let op = self.op(node);
            open.extend(op.operands().map(|a| a as usize).filter(|&a| !known.contains_key(&(a, variable))));
            if open.len() == waiting {
                let slope = match op {
                    Op::Leaf(_) => self.integer((node == variable).into()),
                    _ => budget::or_stop(self.chain_rule(node, &op, |a| known[&(a as usize, variable)])),
                };
                known.insert((k, variable), slope);
            }
        }
        known[&(a.index(), variable)].times(a.sign())
    }

    /// Returns the derivatives of the functions by the coordinates, with a row for each function.
    pub(crate) fn jacobian(&self, functions: &[Node]) -> Matrix<Node> {
        Matrix::from_fn(functions.len(), self.coordinates.len(), |i, j| self.partial(&functions[i], j))
    }

    /// Returns the determinant of some columns of a matrix, without a division.
    pub(crate) fn minor(&self, a: &Matrix<Node>, columns: &[usize]) -> Node {
        let square = a.select(&Vec::from_iter(0..a.rows()), columns);
        charpoly::laplace::determinant(self, &square, usize::MAX).unwrap_or(Node::ZERO)
    }

    fn chain_rule(&self, node: Node, op: &Op, inner: impl Fn(u32) -> Node) -> Result<Node> {
        if op.operands().all(|a| inner(a) == Node::ZERO) {
            return Ok(Node::ZERO);
        }
        let products: Vec<(Sign, Node, Node)> = match op {
            Op::Leaf(_) => Vec::new(),
            Op::Dot(terms) => terms
                .iter()
                .flat_map(|&(sign, a, b)| [(sign, inner(a), Node::of(b)), (sign, Node::of(a), inner(b))])
                .collect(),
            // Written without a division, the slope of x^(7/2) has bounds at 0.
            &Op::Power(root, k)
                if let Op::Root(a, index) = self.op(Node::of(root))
                    && k > index as i32 =>
            {
                let power = self.integer_power(Node::of(root), k - index as i32)?;
                vec![(Sign::Plus, self.mul(&self.number(Rat::ratio(k.into(), index.into())), &power), inner(a))]
            }
            &Op::Power(a, k) => {
                let slope = self.mul(&self.integer(k.into()), &self.integer_power(Node::of(a), k - 1)?);
                vec![(Sign::Plus, slope, inner(a))]
            }
            &Op::Root(a, index) => {
                let share = self.mul(&self.number(Rat::ratio(1, index.into())), &self.inverse(&Node::of(a))?);
                vec![(Sign::Plus, self.mul(&share, &node), inner(a))]
            }
            &Op::Call(function, a) => {
                let slope = self.record_with(&[function.slope(&Expr::symbol("x"))], &|_| Some(Node::of(a)))?;
                vec![(Sign::Plus, slope[0], inner(a))]
            }
            Op::Unknown(f) => {
                let at = f.with_arguments(f.arguments.iter().map(|&a| Node::of(a)).collect());
                let slope = |(k, &a): (usize, &u32)| (Sign::Plus, self.unknown(at.differentiated(k)), inner(a));
                // A rule may give the derivative by one argument in terms of that by another.
                f.arguments.iter().enumerate().filter(|&(_, &a)| inner(a) != Node::ZERO).map(slope).collect()
            }
        };
        Ok(self.dot(products.iter().map(|(sign, a, b)| (*sign, a, b))))
    }
}

impl Expr {
    /// Returns the derivative by the symbol `name`, not simplified. That of |x| is sign(x).
    ///
    /// Where [`try_derivative`](Self::try_derivative) fails it is 1/0 or NaN, which are errors in any further use.
    pub fn derivative(&self, name: &str) -> Self {
        self.try_derivative(name).unwrap_or_else(|error| match error.kind() {
            ErrorKind::DivisionByZero => 1 / Self::from(0),
            _ => Scaled::from(f64::NAN).into(),
        })
    }

    /// Returns the derivative, or an error if the expression divides by zero or is beyond a limit.
    pub fn try_derivative(&self, name: &str) -> Result<Self> {
        let recorder = Recorder::new(&[name]);
        budget::unlimited(|| {
            self.check_limits()?;
            if self.contains(&|part| matches!(part.kind(), Kind::Decimal(x) if x.mantissa().is_nan())) {
                return Err(Error::invalid("NaN has no derivative"));
            }
            let node = recorder.record(std::slice::from_ref(self))?[0];
            Ok(recorder.trees(&[recorder.partial(&node, 0)]).remove(0))
        })
    }
}
