//! From the law of a sequence back to a formula, by products in closed form.
//!
//! A product of αk + γ is a Pochhammer symbol, and α such factors with consecutive γ make one of α times the length, as
//! (2k - 1) 2k makes (2m)!. The same holds of 1 - γ q^(αk), with γ, γq, γq², … as the consecutive ones.

use std::collections::BTreeMap;

use super::rising::{Rising, absorb};
use super::sequence::{Law, Sequence, VARIABLE};
use super::term::{Exponent, INDEX, Term, descending, free_indices};
use crate::expr::special::Product;
use crate::expr::{Scalar, ScalarField};
use crate::ring::Ring;
use crate::ring::rat::Rat;
use crate::{Expr, Result};

/// The largest α of factors that are joined, and the longest shift between two that cancel in a product.
const MAX_SLOPE: i64 = 12;

/// The factor αm + γ, or 1 - γ q^(αm).
#[derive(Clone)]
struct Linear {
    slope: i64,
    offset: Scalar,
}

/// A factor alone, or as many consecutive ones as its slope, with the sign of their exponent.
struct Block {
    first: Linear,
    width: i64,
    side: i64,
    product: Scalar,
    /// How many of its factors are not there, and have to be made up for.
    missing: usize,
}

struct Products<'a> {
    field: &'a ScalarField,
    variable: usize,
    /// The q, if the variable is q^m.
    base: Option<&'a Scalar>,
}

/// Returns the formula in the number of rows n.
pub(super) fn formula(sequence: &Sequence, law: &Law) -> Result<Expr> {
    let field = &sequence.field;
    let products = Products { field, variable: sequence.variable, base: law.base.as_ref() };
    // The first value of each sequence of quotients.
    let mut row = (0..law.level).map(|k| sequence.value(sequence.first + k)).collect::<Result<Vec<_>>>()?;
    let mut firsts = Vec::new();
    while let Some(first) = row.first() {
        firsts.push(first.clone());
        row = row.windows(2).map(|pair| field.quotient(&pair[1], &pair[0])).collect::<Result<_>>()?;
    }
    let function = sequence.function(law)?;
    if field.is_zero(&function) {
        return Ok(0.into());
    }
    let parameters = Vec::from_iter((0..field.generators().count()).map(|v| field.present(&field.variable(v))));
    let indices = free_indices(&Expr::symbols_of(&parameters));
    let mut term = Term::of(function.clone());
    // The values of the quotients before the range, as far as the law gives any other than 0.
    let mut earlier = BTreeMap::from_iter((1..(sequence.first + law.level) as i64).filter_map(|m| {
        Some((m, products.at(&function, &products.node(m).ok()?).ok().filter(|value| !field.is_zero(value))?))
    }));
    for (level, mut value) in firsts.into_iter().enumerate().rev() {
        let mut start = (sequence.first + level) as i64;
        let mut own = BTreeMap::new();
        while let Some(quotient) = earlier.get(&start).filter(|_| start > 0) {
            value = field.quotient(&value, quotient)?;
            start -= 1;
            own.insert(start, value.clone());
        }
        term = products.product(term, start, &indices[level])?;
        term.rational = field.mul(&term.rational, &value);
        earlier = own;
    }
    let m = Expr::symbol("n") / sequence.step as i64;
    absorb(field, &mut term, &products.x(), sequence.first as i64)?;
    products.move_constants(&mut term);
    Ok(term.powers_at(&m)? * products.written(&term.rational, &m)? * term.symbols_at(field, &m)?)
}

impl Products<'_> {
    fn x(&self) -> Scalar {
        self.field.variable(self.variable)
    }

    /// Returns the value of the variable at an index.
    fn node(&self, m: i64) -> Result<Scalar> {
        self.base.map_or(Ok(self.field.integer(m)), |q| self.field.integer_power(q, m as i32))
    }

    /// Returns a function at a value of the variable, or an error at a pole.
    fn at(&self, f: &Scalar, x: &Scalar) -> Result<Scalar> {
        let field = self.field;
        let f = field.factored(f);
        let mut value = Scalar::number(f.coefficient.clone());
        for &(id, e) in &f.powers {
            let coefficients = self.coefficients(id).into_iter().rev();
            let factor = coefficients.fold(field.zero(), |sum, c| field.add(&field.mul(&sum, x), &c));
            value = field.mul(&value, &field.integer_power(&factor, e)?);
        }
        Ok(value)
    }

    /// Returns f(m + steps).
    fn shifted(&self, f: &Scalar, steps: i64) -> Result<Scalar> {
        let step = self.node(steps)?;
        self.at(
            f,
            &if self.base.is_some() { self.field.mul(&self.x(), &step) } else { self.field.add(&self.x(), &step) },
        )
    }

    fn coefficients(&self, id: u32) -> Vec<Scalar> {
        self.field.factor(id).poly.dense(self.variable).into_iter().map(|c| self.field.of_poly(c)).collect()
    }

    /// Returns the factors that hold the variable.
    fn moving(&self, f: &Scalar) -> Vec<(u32, i32)> {
        self.field.factored(f).powers.into_iter().filter(|power| self.field.factor(power.0).depends != 0).collect()
    }

    /// Returns a function as people write it, with an expression for m.
    fn written(&self, f: &Scalar, m: &Expr) -> Result<Expr> {
        Ok(match self.base {
            Some(q) => self.field.present(f).substitute(VARIABLE, &self.field.present(q).pow(m)),
            None => descending(&self.field.present(f).substitute(VARIABLE, m).factor()?, m)?,
        })
    }

    /// Moves the constants and the powers of q^m from the rational part of a term to its powers.
    fn move_constants(&self, term: &mut Term) {
        let field = self.field;
        let mut rational = field.factored(&term.rational);
        let is_power = |id: u32| self.base.is_some() && field.factor(id).generator == Some(self.variable);
        let constant =
            Scalar::of_powers(rational.powers.iter().copied().filter(|power| field.factor(power.0).depends == 0));
        term.times_power(field, &constant.scaled(&rational.coefficient), &Exponent::linear(1, 0));
        for (&(_, e), q) in rational.powers.iter().filter(|power| is_power(power.0)).zip(self.base) {
            term.times_power(field, q, &Exponent::linear(0, e.into()));
        }
        rational.powers.retain(|power| field.factor(power.0).depends != 0 && !is_power(power.0));
        term.rational = Scalar::of_powers(rational.powers);
    }

    /// Returns the product of a term from start + 1 to m. `index` is the variable of what has no closed form.
    fn product(&self, mut term: Term, start: i64, index: &Expr) -> Result<Term> {
        let field = self.field;
        absorb(field, &mut term, &self.x(), start + 1)?;
        let mut closed = Term::of(self.telescoped(&mut term.rational, start)?);
        while let Some(block) = self.best_block(&term.rational, start)? {
            term.rational = field.mul(&term.rational, &field.integer_power(&block.product, -block.side as i32)?);
            if self.base.is_none() && block.width == 1 {
                term.times_power(field, &field.integer(block.first.slope), &Exponent::linear(block.side, 0));
            }
            self.add_symbol(&mut closed, &block, start)?;
        }
        self.move_constants(&mut term);
        let rest = self.written(&term.rational, index)? * term.symbols_at(field, index)?;
        if rest != 1.into() {
            closed.open = Some(Product::OverRange.of([rest, index.clone(), (start + 1).into(), Expr::symbol(INDEX)]));
        }
        let mut product = term.product_of_powers(start);
        product.rational = closed.rational;
        product.rising = closed.rising;
        product.open = closed.open;
        Ok(product)
    }

    /// Takes each f(m)/f(m - s) out of a function, and returns the product of those from start + 1 to m.
    fn telescoped(&self, rest: &mut Scalar, start: i64) -> Result<Scalar> {
        let field = self.field;
        let mut product = field.one();
        for steps in 1..=MAX_SLOPE {
            for (id, _) in self.moving(rest) {
                let f = Scalar::of_powers([(id, 1)]);
                let before = self.shifted(&f, -steps)?;
                let [(other, 1)] = self.moving(&before)[..] else { continue };
                let [own, other] = [id, other].map(|id| field.factored(rest).exponent(id));
                if own.signum() * other.signum() >= 0 {
                    continue;
                }
                let times = own.signum() * own.abs().min(other.abs());
                *rest = field.mul(rest, &field.integer_power(&field.quotient(&before, &f)?, times)?);
                for j in 0..steps {
                    let ratio = field.quotient(&self.shifted(&f, -j)?, &self.at(&f, &self.node(start - j)?)?)?;
                    product = field.mul(&product, &field.integer_power(&ratio, times)?);
                }
            }
        }
        Ok(product)
    }

    /// Returns the linear forms that a factor divides. A polynomial 1 - γ q^(αm) may have several factors.
    fn linear_forms(&self, id: u32) -> Result<Vec<Linear>> {
        let field = self.field;
        let c = self.coefficients(id);
        let degree = c.len() as i64 - 1;
        let (constant, lead) = (&c[0], &c[c.len() - 1]);
        if self.base.is_none() {
            let slope = lead.as_number().and_then(Rat::integer).map_or(1, i64::abs);
            let offset = field.quotient(constant, lead)?.scaled(&slope.into());
            return Ok(if degree == 1 { vec![Linear { slope, offset }] } else { Vec::new() });
        } else if field.is_zero(constant) || c[1..c.len() - 1].iter().any(|x| !field.is_zero(x)) {
            return Ok(Vec::new());
        }
        let offset = field.neg(&field.quotient(lead, constant)?);
        let power = |k: i64| Linear { slope: k * degree, offset: field.pow(&offset, k as u32) };
        Ok((1..=(MAX_SLOPE / degree).max(1)).map(power).collect())
    }

    /// Returns the factor that is so many places after another in a run of consecutive ones.
    fn consecutive(&self, f: &Linear, places: i64) -> Result<Linear> {
        let step = self.node(places)?;
        let offset =
            if self.base.is_some() { self.field.mul(&f.offset, &step) } else { self.field.add(&f.offset, &step) };
        Ok(Linear { slope: f.slope, offset })
    }

    fn polynomial(&self, Linear { slope, offset }: &Linear) -> Scalar {
        let field = self.field;
        match self.base {
            Some(_) => field.sub(&field.one(), &field.mul(offset, &field.pow(&self.x(), *slope as u32))),
            None => field.add(&self.x().scaled(&(*slope).into()), offset),
        }
    }

    /// Returns the block, if a function holds all its factors. Numbers such as 2m in (2m - 1) 2m may be made up for.
    fn block(&self, f: &Scalar, first: Linear, width: i64, side: i64, start: i64) -> Result<Option<Block>> {
        let field = self.field;
        let mut block = Block { first, width, side, product: field.one(), missing: 0 };
        for places in 0..width {
            let member = self.consecutive(&block.first, places)?;
            let polynomial = self.polynomial(&member);
            if self.moving(&polynomial).iter().any(|&(id, e)| side * i64::from(f.exponent(id)) < e.into()) {
                let offset = member.offset.as_number().and_then(Rat::integer).filter(|_| self.base.is_none());
                let is_multiple = |offset: i64| num_integer::gcd(offset, member.slope) > 1;
                if !offset.is_some_and(|offset| is_multiple(offset) && member.slope * (start + 1) + offset > 0) {
                    return Ok(None);
                }
                block.missing += 1;
            }
            block.product = field.mul(&block.product, &polynomial);
        }
        Ok(Some(block))
    }

    /// Returns the steepest and widest block in a function.
    fn best_block(&self, f: &Scalar, start: i64) -> Result<Option<Block>> {
        let f = &self.field.factored(f);
        let mut blocks = Vec::new();
        for (id, e) in self.moving(f) {
            let side = e.signum().into();
            for form in self.linear_forms(id)? {
                let Some(alone) = self.block(f, form.clone(), 1, side, start)? else { continue };
                blocks.push(alone);
                for places in (0..form.slope).filter(|_| (2..=MAX_SLOPE).contains(&form.slope)) {
                    blocks.extend(self.block(f, self.consecutive(&form, -places)?, form.slope, side, start)?);
                }
            }
        }
        Ok(blocks.into_iter().min_by_key(|block| (-block.first.slope, -block.width, block.missing)))
    }

    /// Multiplies a term by the product of a block from start + 1 to m, but for a power of the slope of a single factor.
    fn add_symbol(&self, term: &mut Term, block: &Block, start: i64) -> Result<()> {
        let field = self.field;
        let Block { first, width, side, .. } = block;
        let stride = first.slope / width;
        let mut symbol = Rising {
            first: self.consecutive(first, first.slope * (start + 1))?.offset,
            step: self.base.map(|q| (field.pow(q, stride as u32), stride)),
            slope: *width,
            shift: -start * width,
        };
        if self.base.is_none() {
            symbol.first = symbol.first.scaled(&Rat::ratio(1, stride));
            // (a)ₗ is (a + l - 1)!/(a - 1)!.
            if let Some(a) = symbol.first.as_number().and_then(Rat::integer).filter(|a| (1..=MAX_SLOPE).contains(a)) {
                let before = field.integer((1..a).product());
                term.rational = field.mul(&term.rational, &field.integer_power(&before, -*side as i32)?);
                symbol.first = field.one();
                symbol.shift += a - 1;
            }
        }
        term.rising.push((symbol, *side));
        Ok(())
    }
}
