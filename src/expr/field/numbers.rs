//! The field as numbers for a program, which gives exact values at a point.

use super::convert::Memo;
use super::{Scalar, ScalarField};
use crate::budget::{self, or_stop};
use crate::error::{Error, ErrorKind, Result};
use crate::expr::tree::Unknown;
use crate::expr::{Expr, Function};
use crate::program::Numbers;
use crate::ring::rat::Rat;
use crate::ring::{Ring, Sign};

impl Numbers for &ScalarField {
    type Value = Scalar;
    const SYMBOLIC: bool = true;

    fn leaf(&self, e: &Expr) -> Result<Scalar> {
        self.convert(e, &mut Memo::default())
    }

    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Scalar, &'a Scalar)>) -> Scalar {
        budget::checkpoint();
        self.dot(terms)
    }

    fn raised(&self, a: &Scalar, k: i32) -> Scalar {
        or_stop(self.integer_power(a, k))
    }

    fn nth_root(&self, a: &Scalar, index: u32) -> Scalar {
        or_stop(self.power(a, &Rat::ratio(1, index.into())))
    }

    fn function(&self, function: Function, a: &Scalar) -> Scalar {
        if function == Function::Sign && self.is_zero(a) {
            budget::stop(Error::new(ErrorKind::Singular, "an absolute value or a sign is not differentiable here"));
        }
        or_stop(self.call(function, &self.present(a), a))
    }

    fn unknown_function(&self, f: Unknown<Scalar>) -> Scalar {
        self.unknown(f)
    }
}
