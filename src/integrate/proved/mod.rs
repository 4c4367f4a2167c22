//! Proofs: of smoothness, of limits, of the zeros of equations, and of the error of a rule.

mod reduction;
pub(crate) mod variety;
