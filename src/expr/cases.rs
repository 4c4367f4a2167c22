//! The cases of an expression with steps: its formula on each side of a zero under `Abs` or `sign`.

use super::tree::Kind;
use super::{Expr, Function};
use crate::{ErrorKind, budget};

impl Expr {
    /// Returns the argument of an `Abs` or a `sign` that holds no other.
    pub(crate) fn first_step(&self) -> Option<Self> {
        let mut first: Option<Self> = None;
        self.visit(&mut |part| {
            if let Kind::Call(Function::Abs | Function::Sign, x) = part.kind()
                && first.as_ref().is_none_or(|first| x.size() < first.size())
            {
                first = Some(x.clone());
            }
        });
        first
    }

    /// Returns its formula where a step has the sign 1, 0 or -1.
    pub(crate) fn with_sign_of(&self, step: &Self, sign: i32) -> Self {
        self.rewrite(&|part| match part.kind() {
            Kind::Call(Function::Abs, x) if x == step => Some(sign * step),
            Kind::Call(Function::Sign, x) if x == step => Some(sign.into()),
            _ => None,
        })
    }

    /// Returns whether its formula is 0 for some signs of its steps, so that it may vanish on an open set.
    pub(crate) fn is_zero_in_some_case(&self) -> bool {
        budget::checkpoint();
        if let Some(step) = self.first_step() {
            return [1, -1].into_iter().any(|side| self.with_sign_of(&step, side).is_zero_in_some_case());
        }
        match self.simplify() {
            Err(error) if matches!(error.kind(), ErrorKind::Limit | ErrorKind::Cancelled) => budget::stop(error),
            // Signs that exclude each other may leave it without a value.
            value => value.is_ok_and(|value| value.is_literal_zero()),
        }
    }
}
