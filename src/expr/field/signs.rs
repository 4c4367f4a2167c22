//! What is known about signs, and the sign of a product of factors.
//!
//! "Positive" means here: not negative wherever the assumptions hold. That is what removes an absolute value.
//! Where a theorem needs more, [`ScalarField::has_no_zero`] makes it strict.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::convert::Memo;
use super::prover::Claim;
use super::ranges::Range;
use super::{Atom, Scalar, ScalarField, lock};
use crate::error::{Error, Result};
use crate::expr::Function;
use crate::poly::Poly;
use crate::ring::{Ring, Sign};

#[derive(Default)]
pub(super) struct Knowledge {
    /// Polynomials that are positive.
    pub(super) conditions: Arc<Vec<Poly>>,
    /// Products of several factors that are positive though the sign of none is known.
    products: Vec<Scalar>,
    signs: FxHashMap<u32, Option<Sign>>,
    /// For each factor that was asked about or assumed: whether it is known to have no zero.
    without_zero: FxHashMap<u32, bool>,
    pub(super) ranges: FxHashMap<usize, Range>,
    pub(super) sectors: FxHashMap<usize, (i64, i64)>,
    pub(super) samples: Option<Arc<super::sample::Points>>,
}

/// A sign times the signs of some factors.
#[derive(Clone)]
struct Parity(Sign, Vec<u32>);

impl Parity {
    fn toggle(&mut self, id: u32) {
        match self.1.binary_search(&id) {
            Ok(k) => drop(self.1.remove(k)),
            Err(k) => self.1.insert(k, id),
        }
    }

    fn times(mut self, other: &Self) -> Self {
        other.1.iter().for_each(|&id| self.toggle(id));
        Self(self.0 * other.0, self.1)
    }
}

impl ScalarField {
    /// Records that a non-zero scalar is positive. Returns `false` if it is known to be negative.
    pub(crate) fn assume_positive(&self, a: &Scalar) -> bool {
        if self.is_complex(a) || self.sign(a) == Some(Sign::Minus) {
            return false;
        }
        let factors = self.factored(a).powers;
        lock(&self.knowledge).without_zero.retain(|_, is_proved| *is_proved);
        lock(&self.knowledge).without_zero.extend(factors.iter().map(|power| (power.0, true)));
        // What is new may settle factors of the earlier products, so they are all gone through again.
        let mut pending = std::mem::take(&mut lock(&self.knowledge).products);
        let earlier = pending.len();
        pending.push(a.clone());
        for (k, product) in pending.into_iter().enumerate().rev() {
            let Parity(sign, open) = self.parity(&product);
            let poly = open.iter().fold(Poly::constant(sign.value().into()), |p, &id| p.mul(&self.factor(id).poly));
            let mut knowledge = lock(&self.knowledge);
            if open.len() > 1 {
                knowledge.products.push(product);
            }
            if open.len() == 1 || open.len() > 1 && k == earlier {
                Arc::make_mut(&mut knowledge.conditions).push(self.reduced(poly));
                knowledge.signs.retain(|_, sign| sign.is_some());
                knowledge.signs.extend(open.first().filter(|_| open.len() == 1).map(|&id| (id, Some(sign))));
                knowledge.ranges.clear();
                knowledge.sectors.clear();
                knowledge.samples = None;
            }
        }
        true
    }

    /// Returns the sign of a non-zero scalar, if it can be proved.
    pub(crate) fn sign(&self, a: &Scalar) -> Option<Sign> {
        if self.is_zero(a) || self.is_complex(a) {
            return None;
        }
        let Parity(sign, open) = self.simplest_parity(a);
        open.is_empty().then_some(sign)
    }

    /// Returns whether a scalar is proved to have no zero and no pole, at any value of the coordinates.
    ///
    /// That holds for all values of the other symbols but a set of measure zero. Each assumption counts as strict.
    pub(crate) fn has_no_zero(&self, a: &Scalar) -> bool {
        !self.is_zero(a)
            && self.with_sines(&self.factored(a)).powers.iter().all(|power| self.factor_has_no_zero(power.0))
    }

    /// Returns whether a scalar is free of the coordinates and of steps. Unless it is 0, its zeros have measure zero.
    pub(super) fn is_generic(&self, a: &Scalar) -> bool {
        self.depends(a) == 0 && !self.has_step(a)
    }

    /// Returns whether it holds a sign, at any depth.
    pub(crate) fn has_step(&self, a: &Scalar) -> bool {
        self.variables(a).into_iter().map(|v| self.generator(v)).any(|generator| {
            matches!(generator.atom, Atom::Sign(_)) || generator.inner().any(|inner| self.has_step(inner))
        })
    }

    fn factor_has_no_zero(&self, id: u32) -> bool {
        if let Some(&known) = lock(&self.knowledge).without_zero.get(&id) {
            return known;
        }
        // A proof that needs its own result finds it open.
        lock(&self.knowledge).without_zero.insert(id, false);
        let poly = &self.factor(id).poly;
        let is_proved = match self.atom_of(id) {
            _ if self.is_generic(&Scalar::of_powers([(id, 1)])) => true,
            Some(Atom::Exp(_)) => true,
            Some(Atom::Sign(f)) => self.is_generic(f) || self.has_no_zero(f),
            _ if self.factor(id).complex => {
                let unit = self.find(|g| matches!(g.atom, Atom::ImaginaryUnit));
                let parts = unit.into_iter().flat_map(|unit| poly.dense(unit)).map(|part| self.of_poly(part));
                let parts = Vec::from_iter(parts);
                parts.iter().all(|part| !self.is_complex(part)) && parts.iter().any(|part| self.has_no_zero(part))
            }
            _ => {
                let is_strict = |sign: Sign| self.proves(&poly.scaled(&sign.value().into()), Claim::Positive);
                self.sign_of_factor(id).is_some_and(|sign| is_strict(sign) || self.has_constant_square(poly))
            }
        };
        lock(&self.knowledge).without_zero.insert(id, is_proved);
        is_proved
    }

    /// Returns sign(a), which is 0 wherever steps make a vanish, as they do in max(x, 0).
    pub(super) fn sign_by_cases(&self, a: &Scalar) -> Result<Scalar> {
        if !self.has_step(a) {
            return self.signum(a);
        }
        let shown = self.present(a);
        match shown.first_step().filter(|_| shown.is_zero_in_some_case()) {
            Some(step) => {
                let case = |side: i32| {
                    let (share, value) = (1 + side * step.apply(Function::Sign), shown.with_sign_of(&step, side));
                    share / 2 * value.apply(Function::Sign)
                };
                self.convert(&(case(1) + case(-1)), &mut Memo::default())
            }
            None => self.signum(a),
        }
    }

    /// Returns the sign of a where it is not 0: ±1 times a generator for each factor whose sign is open.
    pub(crate) fn signum(&self, a: &Scalar) -> Result<Scalar> {
        if self.is_zero(a) {
            return Ok(self.zero());
        } else if self.is_complex(a) {
            return Err(Error::unsupported("the sign or absolute value of a complex expression is not supported"));
        }
        let Parity(sign, open) = self.simplest_parity(a);
        Ok(open.into_iter().fold(self.integer(sign.value()), |product, id| {
            let f = Scalar::of_powers([(id, 1)]);
            let known = self.find(|g| matches!(&g.atom, Atom::Sign(g) if g.powers == f.powers));
            self.mul(
                &product,
                &self.variable(known.unwrap_or_else(|| self.adjoin(Atom::Sign(f), Some((2, self.one()))))),
            )
        }))
    }

    fn parity(&self, a: &Scalar) -> Parity {
        let a = self.with_sines(a);
        let mut parity = Parity(a.coefficient.sign(), Vec::new());
        for &(id, _) in a.powers.iter().filter(|power| power.1 % 2 != 0) {
            let id = if let Some(Atom::Sign(f)) = self.atom_of(id) { f.powers[0].0 } else { id };
            match self.sign_of_factor(id) {
                Some(sign) => parity.0 = parity.0 * sign,
                None => parity.toggle(id),
            }
        }
        parity
    }

    /// Returns the parity, shortened where positive products allow: Gaussian elimination over two elements.
    fn simplest_parity(&self, a: &Scalar) -> Parity {
        let parity = self.parity(a);
        if parity.1.is_empty() {
            return parity;
        }
        let reduce = |p: Parity, rows: &[Parity]| {
            rows.iter().fold(p, |p, row| if p.1.contains(&row.1[0]) { p.times(row) } else { p })
        };
        let (products, mut rows) = (lock(&self.knowledge).products.clone(), Vec::new());
        for product in &products {
            rows.extend(Some(reduce(self.parity(product), &rows)).filter(|row| !row.1.is_empty()));
        }
        Some(reduce(parity.clone(), &rows)).filter(|reduced| reduced.1.len() < parity.1.len()).unwrap_or(parity)
    }

    fn sign_of_factor(&self, id: u32) -> Option<Sign> {
        // The entry is made first, so that a proof which needs its own result finds it open.
        if let std::collections::hash_map::Entry::Occupied(known) = lock(&self.knowledge).signs.entry(id) {
            return *known.get();
        }
        lock(&self.knowledge).signs.insert(id, None);
        let poly = &self.factor(id).poly;
        let is_proved = |sign: &Sign| self.proves(&poly.scaled(&sign.value().into()), Claim::NotNegative);
        let sign = match self.constant_ball(&Scalar::of_powers([(id, 1)])) {
            Some(ball) => ball.sign(),
            None if self.factor(id).complex => None,
            None => [Sign::Plus, Sign::Minus].into_iter().find(is_proved).or_else(|| Some(self.as_squares(poly)?.sign)),
        };
        lock(&self.knowledge).signs.insert(id, sign);
        sign
    }
}
