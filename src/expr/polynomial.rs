//! Between expressions and the polynomial ring.

use rustc_hash::FxHashMap;

use super::Expr;
use super::tree::{Kind, Name, natural_key};
use crate::budget::{MAX_BITS, MAX_EXPONENT};
use crate::poly::{Poly, Polynomial, Polynomials};
use crate::ring::rat::Rat;
use crate::ring::{Ring, Sign};

impl Polynomials {
    /// Returns the polynomial as an expanded expression.
    pub fn to_expr(&self, a: &Polynomial) -> Expr {
        let symbols: Vec<Expr> = self.names().iter().rev().map(|name| Kind::Symbol(name.clone()).into()).collect();
        let (minus_one, mut powers) = (Expr::from(-1), FxHashMap::default());
        let mut terms = Vec::with_capacity(a.term_count());
        for (c, monomial) in a.numerator.terms() {
            crate::budget::checkpoint();
            let mut factors = Vec::with_capacity(8);
            factors.extend(monomial.map(|(v, e)| match e {
                1 => symbols[v].clone(),
                _ => powers.entry((v, e)).or_insert_with(|| symbols[v].pow(i64::from(e))).clone(),
            }));
            match Rat::new(c.clone(), a.denominator.clone()) {
                c if c.is_one() && !factors.is_empty() => {}
                c if c.integer() == Some(-1) => factors.push(minus_one.clone()),
                c => factors.push(Expr::number(c)),
            }
            factors.reverse();
            terms.push(if factors.len() == 1 { factors.swap_remove(0) } else { Kind::Product(factors).into() });
        }
        if terms.len() > 1 { Kind::Sum(terms).into() } else { Expr::sum(terms) }
    }

    /// Returns the expression as an element, if it is a polynomial in the variables.
    pub fn of_expr(&self, e: &Expr) -> Option<Polynomial> {
        crate::budget::guard(|| Ok(convert(self, &self.names().iter().cloned().zip(0..).collect(), e))).ok().flatten()
    }
}

/// Returns the expressions as elements of the ring in their symbols, if they are all polynomials.
pub(crate) fn as_polynomials(exprs: &[Expr]) -> Option<(Polynomials, Vec<Polynomial>)> {
    let mut positions: FxHashMap<Name, usize> = FxHashMap::default();
    exprs.iter().for_each(|e| e.visit(&mut |e| positions.extend(e.as_symbol().map(|name| (name.clone(), 0)))));
    let mut names: Vec<Name> = positions.keys().cloned().collect();
    names.sort_by(|a, b| natural_key(a).cmp(&natural_key(b)));
    positions.extend(names.iter().cloned().zip(0..));
    let ring = Polynomials::new(&names);
    let values = exprs.iter().map(|e| convert(&ring, &positions, e)).collect::<Option<_>>()?;
    Some((ring, values))
}

fn convert(ring: &Polynomials, positions: &FxHashMap<Name, usize>, e: &Expr) -> Option<Polynomial> {
    let all = |parts: &[Expr]| parts.iter().map(|part| convert(ring, positions, part)).collect::<Option<Vec<_>>>();
    Some(match e.kind() {
        Kind::Number(q) => Polynomial::new(Poly::constant(q.num.clone()), q.den.clone()),
        Kind::Symbol(name) => ring.variable(*positions.get(name)?),
        Kind::Sum(terms) => {
            let one = ring.one();
            ring.dot(all(terms)?.iter().map(|term| (Sign::Plus, term, &one)))
        }
        Kind::Product(factors) => all(factors)?.into_iter().reduce(|a, b| ring.mul(&a, &b))?,
        Kind::Power([base, exponent]) => {
            let exponent = exponent.as_number()?.integer().filter(|k| (0..=MAX_EXPONENT).contains(k))?;
            let base = convert(ring, positions, base)?;
            // What exceeds a limit is left for the scalar field to refuse.
            let degree = base.numerator.variables().iter().map(|&v| base.numerator.degree(v)).max().unwrap_or(0);
            let bits = base.numerator.coefficient_bits().max(base.denominator.bits());
            let fits = i64::from(degree) * exponent <= MAX_EXPONENT && bits * exponent as u64 <= MAX_BITS;
            fits.then(|| ring.pow(&base, exponent as u32))?
        }
        _ => return None,
    })
}
