//! Factorials and their kin. Each is a plain product where its length is a whole number, and else in terms of Γ.

use super::Expr;
use super::gamma::gamma;
use super::library::{as_integer, whole};
use crate::budget;
use crate::error::{Error, ErrorKind, Result};
use crate::ring::int::Int;
use crate::ring::rat::Rat;

/// The most factors of a product.
pub(super) const MAX_FACTORS: i64 = 20_000;

/// Returns the product, with all its numbers multiplied out.
fn product(factors: impl Iterator<Item = Expr>) -> Expr {
    let (numbers, others) = factors.partition::<Vec<_>, _>(|factor| factor.as_number().is_some());
    budget::spend(numbers.len() * numbers.len() / 16);
    let number = numbers.iter().filter_map(Expr::as_number).fold(Rat::ONE, |product, q| &product * q);
    Expr::product([Expr::number(number)].into_iter().chain(others))
}

/// Returns f(0) f(1) … f(k - 1), which for a negative k is 1/(f(-1) … f(k)).
pub(super) fn first_factors(k: i64, f: impl Fn(i64) -> Expr) -> Result<Expr> {
    if k.unsigned_abs() > MAX_FACTORS as u64 {
        return Err(Error::limit(format!("a product has more than the limit of {MAX_FACTORS} factors")));
    }
    Ok(if k < 0 { 1 / product((k..0).map(f)) } else { product((0..k).map(f)) })
}

pub(super) fn double_factorial(n: i64) -> Result<Expr> {
    first_factors((n + 1) / 2, |j| (n - 2 * j).into())
}

pub(super) fn rising(a: &Expr, k: &Expr) -> Result<Expr> {
    as_integer(k)?.map_or_else(|| Ok(gamma(&(a + k))? / gamma(a)?), |k| first_factors(k, |j| a + j))
}

/// Returns the lower index of a binomial coefficient as a whole number, by symmetry if that is shorter or the only way.
fn lower_index(n: &Expr, k: &Expr) -> Result<Option<i64>> {
    Ok(match (as_integer(k)?, as_integer(&(n - k))?) {
        (Some(k), Some(rest)) if k.saturating_add(rest) >= 0 => Some(k.min(rest)),
        (k, rest) => k.or(rest),
    })
}

pub(super) fn binomial(n: &Expr, k: &Expr) -> Result<Expr> {
    match lower_index(n, k)? {
        Some(..0) => Ok(0.into()),
        Some(k) => Ok(product([first_factors(k, |j| n - j)?, 1 / first_factors(k, |j| (j + 1).into())?].into_iter())),
        None => Ok(gamma(&(n + 1))? / gamma(&(k + 1))? / gamma(&(n - k + 1))?),
    }
}

pub(super) fn q_rising(a: &Expr, q: &Expr, k: &Expr) -> Result<Expr> {
    first_factors(whole(k, "the length", -MAX_FACTORS, MAX_FACTORS)?, |j| 1 - a * q.pow(j))
}

pub(super) fn q_binomial(n: &Expr, k: &Expr, q: &Expr) -> Result<Expr> {
    let error = || Error::new(ErrorKind::Invalid, "the lower index of a q-binomial coefficient must be a whole number");
    let (k, top) = (lower_index(n, k)?.ok_or_else(error)?, as_integer(n)?.filter(|&n| n >= 0));
    let Some(top) = top.filter(|_| k >= 0) else {
        let ratio = |j: i64| (1 - q.pow(n - j)) / (1 - q.pow(j + 1));
        return if k < 0 { Ok(0.into()) } else { first_factors(k, ratio) };
    };
    // As a polynomial it has values at the roots of unity too.
    let length = whole(&Expr::from(k.saturating_mul(top - k)), "the degree", 0, budget::MAX_EXPONENT)? as usize + 1;
    let mut c = Vec::from_iter((0..length).map(|e| Int::from(i64::from(e == 0))));
    for (above, below) in (0..k).map(|j| ((top - j) as usize, j as usize + 1)) {
        (above..length).rev().for_each(|e| c[e] = &c[e] - &c[e - above]);
        (below..length).for_each(|e| c[e] = &c[e] + &c[e - below]);
    }
    Ok(Expr::sum(c.into_iter().zip(0_i64..).map(|(c, e)| Expr::number(c) * q.pow(e))))
}
