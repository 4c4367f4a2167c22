//! A function of the index m as a product of powers, of a rational function, and of products of a symbolic length.

use super::rising::Rising;
use crate::expr::field::prime_powers;
use crate::expr::tree::Kind;
use crate::expr::{Scalar, ScalarField};
use crate::ring::Ring;
use crate::ring::rat::Rat;
use crate::{Expr, Result};

/// The name of m. No user's symbol has it.
pub(super) const INDEX: &str = "the index";

/// Numbers in a formula are split into primes up to here.
const TRIAL_BOUND: i64 = 1 << 10;

/// A polynomial in m with whole values, by its coefficients of the binomials C(m, 0), C(m, 1), ….
#[derive(Clone, PartialEq)]
pub(super) struct Exponent(pub(super) [i64; 5]);

impl Exponent {
    pub(super) fn linear(constant: i64, slope: i64) -> Self {
        Self([constant, slope, 0, 0, 0])
    }

    fn at(&self, m: i64) -> i64 {
        let mut binomial = 1;
        let mut sum = 0;
        for (d, c) in (0..).zip(self.0) {
            sum += c * binomial;
            binomial = binomial * (m - d) / (d + 1);
        }
        sum
    }

    /// Returns its sum from start + 1 to m, by Σ C(k, d) = C(m, d + 1) + C(m, d) up to a constant.
    pub(super) fn summed(&self, start: i64) -> Self {
        let mut sum = Self(std::array::from_fn(|d| self.0[d] + if d > 0 { self.0[d - 1] } else { 0 }));
        sum.0[0] -= sum.at(start);
        sum
    }

    fn to_expr(&self, m: &Expr) -> Result<Expr> {
        let binomial = |d: i64| Expr::product((0..d).map(|k| (m - k) / (k + 1)));
        Expr::sum((0..).zip(self.0).map(|(d, c)| binomial(d) * c)).factor().and_then(|e| descending(&e, m))
    }
}

#[derive(Clone)]
pub(super) struct Term {
    powers: Vec<(Expr, Exponent)>,
    /// A function of the variable.
    pub(super) rational: Scalar,
    /// Pochhammer symbols, each with the exponent 1 or -1.
    pub(super) rising: Vec<(Rising, i64)>,
    /// A product up to m that has no closed form.
    pub(super) open: Option<Expr>,
}

impl Term {
    pub(super) fn of(rational: Scalar) -> Self {
        Self { powers: Vec::new(), rational, rising: Vec::new(), open: None }
    }

    fn times_base(&mut self, base: Expr, exponent: &Exponent, times: i64) {
        let k = self.powers.iter().position(|own| own.0 == base).unwrap_or_else(|| {
            self.powers.push((base, Exponent::linear(0, 0)));
            self.powers.len() - 1
        });
        self.powers[k].1.0.iter_mut().zip(exponent.0).for_each(|(own, c)| *own += times * c);
    }

    /// Multiplies it by a power of a constant other than 0, which is split into its factors.
    pub(super) fn times_power(&mut self, field: &ScalarField, constant: &Scalar, exponent: &Exponent) {
        let constant = field.factored(constant);
        self.times_base((-1).into(), exponent, constant.coefficient.is_negative().into());
        for (prime, e) in prime_powers(&constant.coefficient, TRIAL_BOUND) {
            self.times_base(Expr::number(prime), exponent, e.into());
        }
        for &(id, e) in &constant.powers {
            // People write 1 - q, and not q - 1.
            let is_turned =
                field.factor(id).poly.terms().any(|(c, mut powers)| c.is_negative() && powers.next().is_none());
            let factor = Scalar::of_powers([(id, 1)]);
            let factor = if is_turned { field.neg(&factor) } else { factor };
            self.times_base((-1).into(), exponent, i64::from(is_turned) * i64::from(e));
            self.times_base(field.present(&factor).opened(), exponent, e.into());
        }
    }

    /// Returns the product of its powers from start + 1 to m.
    pub(super) fn product_of_powers(&self, start: i64) -> Self {
        let powers = self.powers.iter().map(|(base, exponent)| (base.clone(), exponent.summed(start))).collect();
        Self { powers, ..Self::of(Scalar::number(Rat::ONE)) }
    }

    /// Returns the product of its symbols, with another expression for m.
    pub(super) fn symbols_at(&self, field: &ScalarField, m: &Expr) -> Result<Expr> {
        let rising = self.rising.iter().map(|(symbol, side)| (symbol.to_expr(field), *side));
        let mut powers = Vec::<(Expr, i64)>::new();
        for (symbol, side) in rising.chain(self.open.clone().map(|open| (open, 1))) {
            let mut arguments = symbol.kind().children().to_vec();
            for argument in arguments.iter_mut().filter(|x| x.has_symbol(INDEX)) {
                *argument = linear(&argument.substitute(INDEX, m), m)?;
            }
            let symbol = symbol.with_children(arguments);
            match powers.iter_mut().find(|power| power.0 == symbol) {
                Some(power) => power.1 += side,
                None => powers.push((symbol, side)),
            }
        }
        Ok(Expr::product(powers.iter().map(|(symbol, exponent)| symbol.pow(*exponent))))
    }

    /// Returns the product of its powers, with another expression for m. Numbers with one exponent are joined.
    pub(super) fn powers_at(&self, m: &Expr) -> Result<Expr> {
        let mut joined = Vec::<(Expr, Exponent)>::new();
        for (base, exponent) in &self.powers {
            let is_sign = *base == (-1).into();
            let exponent = if is_sign { Exponent(exponent.0.map(|c| c.rem_euclid(2))) } else { exponent.clone() };
            let is_number = |base: &Expr| base.as_number().is_some_and(|q| !q.is_negative());
            match joined.iter_mut().find(|other| other.1 == exponent && is_number(base) && is_number(&other.0)) {
                Some(other) => other.0 = &other.0 * base,
                None => joined.push((base.clone(), exponent)),
            }
        }
        let power = |(base, exponent): &(Expr, Exponent)| {
            let is_below = exponent.0.iter().rfind(|&&c| c != 0).is_some_and(|&c| c < 0);
            let side = if is_below { -1 } else { 1 };
            Ok(base.pow(Exponent(exponent.0.map(|c| side * c)).to_expr(m)?).pow(side))
        };
        Ok(Expr::product(joined.iter().map(power).collect::<Result<Vec<_>>>()?))
    }
}

/// Returns a function that is linear in the symbol of m as a paper writes it, such as 2k + a - 1.
fn linear(f: &Expr, m: &Expr) -> Result<Expr> {
    let [name] = &m.symbols()[..] else { return Ok(f.clone()) };
    let slope = f.derivative(name).simplify()?;
    Ok(slope * Expr::symbol(name) + f.substitute(name, &0.into()).simplify()?.opened())
}

/// Returns a product with each linear factor so, and with a positive slope.
pub(super) fn descending(product: &Expr, m: &Expr) -> Result<Expr> {
    let [name] = &m.symbols()[..] else { return Ok(product.clone()) };
    match product.kind() {
        Kind::Product(factors) => {
            Ok(Expr::product(factors.iter().map(|f| descending(f, m)).collect::<Result<Vec<_>>>()?))
        }
        Kind::Power([base, k]) if let Some(k) = k.as_number().and_then(Rat::integer) => {
            Ok(Expr::product(descending(base, m)?.factors().iter().map(|factor| factor.pow(k))))
        }
        Kind::Sum(_) if let Some(slope) = product.derivative(name).simplify()?.as_number().filter(|q| !q.is_zero()) => {
            let sign = slope.sign().value();
            Ok(linear(&(product * sign), m)? * sign)
        }
        _ => Ok(product.clone()),
    }
}

/// Returns names for the variables of products that are none of these.
pub(super) fn free_indices(taken: &[String]) -> Vec<Expr> {
    let names = ["k", "j", "l", "m", "r", "s"].map(String::from).into_iter().chain((1..).map(|k| format!("k{k}")));
    names.filter(|name| !taken.contains(name)).take(3).map(|name| Expr::symbol(&name)).collect()
}
