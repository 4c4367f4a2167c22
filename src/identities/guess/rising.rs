//! Pochhammer symbols, and the moves that take a stray factor into one: a (a + 1)ₘ is (a)ₘ₊₁.

use super::term::{INDEX, Term};
use crate::expr::special::Product;
use crate::expr::{Scalar, ScalarField};
use crate::ring::Ring;
use crate::{Expr, Result};

/// (first)ₗ, or (first; step)ₗ with step = q^stride. Its length l is slope · m + shift.
#[derive(Clone)]
pub(super) struct Rising {
    pub(super) first: Scalar,
    pub(super) step: Option<(Scalar, i64)>,
    pub(super) slope: i64,
    pub(super) shift: i64,
}

/// One symbol of a term becomes another, times a factor that goes to the rational part.
struct Move {
    position: usize,
    to: Rising,
    factor: Scalar,
}

impl Rising {
    pub(super) fn to_expr(&self, field: &ScalarField) -> Expr {
        let (first, length) = (field.present(&self.first), Expr::symbol(INDEX) * self.slope + self.shift);
        match &self.step {
            Some((step, _)) => Product::QRising.of([first, field.present(step), length]),
            None if first == 1.into() => Product::Factorial.of([length]),
            None => Product::Rising.of([first, length]),
        }
    }

    /// Returns what stands so many places after `start` in it.
    fn advanced(&self, field: &ScalarField, start: &Scalar, places: i64) -> Result<Scalar> {
        Ok(match &self.step {
            Some((step, _)) => field.mul(start, &field.integer_power(step, places as i32)?),
            None => field.add(start, &field.integer(places)),
        })
    }

    /// Returns its factor at so many places after `start`.
    fn factor(&self, field: &ScalarField, start: &Scalar, places: i64) -> Result<Scalar> {
        let x = self.advanced(field, start, places)?;
        Ok(field.factored(&if self.step.is_some() { field.sub(&field.one(), &x) } else { x }))
    }

    /// Returns the symbols that are one factor longer or shorter at an end, each with what makes up for that.
    ///
    /// `x` is the variable, m or q^m. No length may be negative from the index `least` on.
    fn neighbours(&self, field: &ScalarField, x: &Scalar, least: i64) -> Result<Vec<(Self, Scalar, i32)>> {
        let end = match &self.step {
            Some((_, stride)) => field.mul(&self.first, &field.pow(x, (stride * self.slope) as u32)),
            None => field.add(&self.first, &x.scaled(&self.slope.into())),
        };
        let with = |places: i64, more: i64| -> Result<Self> {
            Ok(Self { first: self.advanced(field, &self.first, places)?, shift: self.shift + more, ..self.clone() })
        };
        let before = self.factor(field, &self.first, -1)?;
        let is_factorial = field.is_zero(&before);
        let mut all = vec![(with(0, 1)?, self.factor(field, &end, self.shift)?, -1)];
        if !is_factorial {
            all.push((with(-1, 1)?, before, -1));
        }
        if self.slope * least + self.shift > 0 {
            all.push((with(0, -1)?, self.factor(field, &end, self.shift - 1)?, 1));
            if !is_factorial {
                all.push((with(1, -1)?, self.factor(field, &self.first, 0)?, 1));
            }
        }
        Ok(all)
    }
}

/// Returns twice the number of factors, and one more for a number beside them.
fn length(f: &Scalar) -> u32 {
    2 * f.powers.iter().map(|power| power.1.unsigned_abs()).sum::<u32>() + u32::from(!f.coefficient.abs().is_one())
}

/// Moves the ends of the symbols of a term, one or two at a time, as long as that shortens its rational part.
pub(super) fn absorb(field: &ScalarField, term: &mut Term, x: &Scalar, least: i64) -> Result<()> {
    loop {
        let mut moves = Vec::new();
        for (position, (symbol, side)) in term.rising.iter().enumerate() {
            for (to, factor, exponent) in symbol.neighbours(field, x, least)? {
                moves.push(Move { position, to, factor: field.integer_power(&factor, exponent * *side as i32)? });
            }
        }
        let mut choices = Vec::from_iter(moves.iter().map(|one| vec![one]));
        for one in &moves {
            choices.extend(moves.iter().filter(|other| other.position < one.position).map(|other| vec![one, other]));
        }
        let rational = field.factored(&term.rational);
        let after = |choice: &[&Move]| {
            field.factored(&choice.iter().fold(rational.clone(), |f, step| field.mul(&f, &step.factor)))
        };
        let best = choices.into_iter().min_by_key(|choice| length(&after(choice)));
        let Some(choice) = best.filter(|choice| length(&after(choice)) < length(&rational)) else { return Ok(()) };
        term.rational = after(&choice);
        for step in choice {
            term.rising[step.position].0 = step.to.clone();
        }
    }
}
