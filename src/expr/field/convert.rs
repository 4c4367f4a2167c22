//! From trees to normal forms.
//!
//! A generator is chosen when it is first needed. When a later expression needs a finer one (sin(u/2) after sin(u)), the
//! finer one takes over, the registry is marked stale, and everything is converted again.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustc_hash::FxHashMap;

use super::elementary::Base;
use super::{Atom, Powers, Scalar, ScalarField, lock};
use crate::budget::{self, MAX_BITS, MAX_DEPTH, MAX_DIMENSION, MAX_EXPONENT};
use crate::error::{Error, Result, excerpt};
use crate::expr::tree::{Kind, Name};
use crate::expr::{Assumptions, Expr, Function};
use crate::ring::rat::Rat;
use crate::ring::{Field, Ring, Sign};

#[derive(Default)]
pub(super) struct Registry {
    symbols: FxHashMap<Name, usize>,
    pub(super) bases: Vec<Base>,
    pub(super) turn: Option<super::chords::Turn>,
    /// Terms that occur in two different angles, so that the sums which hold them are expanded.
    pub(super) shared: Vec<Powers>,
    /// Terms that occur in an exponential, so that their hyperbolic functions are written as exponentials too.
    pub(super) exponential: Vec<Powers>,
    /// Arguments of logarithms and bases of symbolic powers: they are positive wherever the input is real.
    positive: Vec<Expr>,
    pub(super) keeps_angles: bool,
    pub(super) stale: bool,
    /// Set once the input is converted. Generators stay as they are from then on.
    pub(super) frozen: bool,
}

pub(super) type Memo = FxHashMap<usize, (Expr, Scalar)>;

impl ScalarField {
    /// Returns the field that the expressions generate, and their normal forms in it.
    ///
    /// It is an error if one of them divides by zero, or if the assumptions contradict each other.
    pub fn new(coordinates: &[&str], assumptions: &Assumptions, exprs: &[Expr]) -> Result<(Self, Vec<Scalar>)> {
        if coordinates.len() > MAX_DIMENSION + 1 {
            return Err(Error::limit(format!("there are more coordinates than the limit of {MAX_DIMENSION}")));
        }
        exprs.iter().try_for_each(Expr::check_limits)?;
        static COUNT: AtomicU64 = AtomicU64::new(1);
        let field = Self {
            number: COUNT.fetch_add(1, Relaxed),
            coordinates: coordinates.iter().map(|&name| name.into()).collect(),
            generators: boxcar::Vec::new(),
            factors: boxcar::Vec::new(),
            growth: Default::default(),
            registry: Registry { keeps_angles: assumptions.keeps_angles, ..Registry::default() }.into(),
            knowledge: Default::default(),
            derivatives: Default::default(),
            first_algebraic: Default::default(),
            has_unsplit_factor: Default::default(),
            shown: Default::default(),
        };
        // The symbols that the work is about come first, so that they share the first word of a monomial.
        exprs.iter().for_each(|e| e.visit(&mut |e| _ = e.as_symbol().map(|name| field.symbol(name))));
        for _ in 0..MAX_DEPTH {
            let values = budget::guard(|| field.pass(assumptions, exprs));
            let stale = std::mem::take(&mut lock(&field.registry).stale);
            if !stale || values.as_ref().is_err_and(|error| error.kind() == crate::ErrorKind::Limit) {
                lock(&field.registry).frozen = true;
                let values = values?.into_iter().map(|x| field.owned(x)).collect();
                return Ok((field, values));
            }
        }
        Err(Error::limit("the functions are nested too deeply to find a common set of generators"))
    }

    fn pass(&self, assumptions: &Assumptions, exprs: &[Expr]) -> Result<Vec<Scalar>> {
        *lock(&self.knowledge) = Default::default();
        let implied = lock(&self.registry).positive.iter().fold(Assumptions::new(), |all, e| all.greater(e, 0));
        for inequality in assumptions.inequalities.iter().chain(&implied.inequalities) {
            let difference = inequality.difference();
            let value = difference.check_limits().and_then(|()| self.convert(&difference, &mut Memo::default()));
            let value = value.map_err(|error| error.at(inequality.place.as_ref()))?;
            let holds = if self.is_zero(&value) { !inequality.strict } else { self.assume_positive(&value) };
            if !holds {
                let (larger, smaller) = (excerpt(&inequality.larger), excerpt(&inequality.smaller));
                let error =
                    Error::invalid(format!("{larger} > {smaller} is false, or contradicts the other conditions"));
                return Err(error
                    .with_help("check `assume`, `domain` and the values that are set")
                    .at(inequality.place.as_ref()));
            }
        }
        let mut memo = Memo::default();
        // Derivatives will need these, and by then the generators are fixed.
        exprs.iter().flat_map(Expr::right_sides).try_for_each(|side| self.convert(&side, &mut memo).map(drop))?;
        exprs.iter().map(|e| self.convert(e, &mut memo)).collect()
    }

    pub(crate) fn symbol(&self, name: &Name) -> usize {
        *lock(&self.registry)
            .symbols
            .entry(name.clone())
            .or_insert_with(|| self.adjoin(Atom::Symbol(name.clone()), None))
    }

    pub(crate) fn pi(&self) -> Scalar {
        self.variable(self.find(|g| matches!(g.atom, Atom::Pi)).unwrap_or_else(|| self.adjoin(Atom::Pi, None)))
    }

    pub(crate) fn imaginary_unit(&self) -> Scalar {
        let known = self.find(|g| matches!(g.atom, Atom::ImaginaryUnit));
        self.variable(known.unwrap_or_else(|| self.adjoin(Atom::ImaginaryUnit, Some((2, Scalar::number(-1))))))
    }

    pub(super) fn convert(&self, e: &Expr, memo: &mut Memo) -> Result<Scalar> {
        let identity = e.shared_identity();
        if let Some((_, known)) = identity.and_then(|key| memo.get(&key)) {
            return Ok(known.clone());
        }
        let mut operands = Vec::with_capacity(e.kind().children().len());
        for child in e.kind().children() {
            operands.push(self.convert(child, memo).map_err(|error| error.at(e.place()))?);
        }
        let value = self.operate(e, operands).map_err(|error| error.at(e.place()))?;
        // The memo holds the node, so that its address cannot be reused.
        memo.extend(identity.map(|key| (key, (e.clone(), value.clone()))));
        Ok(value)
    }

    #[inline(never)]
    fn operate(&self, e: &Expr, operands: Vec<Scalar>) -> Result<Scalar> {
        budget::checkpoint();
        match e.kind() {
            Kind::Number(q) => Ok(Scalar::number(q.clone())),
            Kind::Decimal(x) if x.mantissa().is_finite() && x.exponent().unsigned_abs() < MAX_BITS => {
                let mantissa = Rat::from(libm::ldexp(x.mantissa(), 53) as i64);
                Ok(Scalar::number(&mantissa * &Rat::from(2).pow(x.exponent() as i32 - 53)))
            }
            Kind::Digits(x) => Ok(Scalar::number(x.fraction())),
            Kind::Pi => Ok(self.pi()),
            Kind::ImaginaryUnit => Ok(self.imaginary_unit()),
            Kind::Symbol(name) => Ok(self.variable(self.symbol(name))),
            Kind::Sum(_) => Ok(self.without_hidden_zeros(&self.sum(&operands))),
            Kind::Product(_) => {
                operands.iter().try_fold(self.one(), |product, factor| within_limits(self.mul(&product, factor)))
            }
            Kind::Power([base, _]) => within_limits(self.general_power(base, &operands[0], &operands[1])?),
            Kind::Call(function, argument) => self.call(*function, argument, &operands[0]),
            Kind::Unknown(f) => Ok(self.unknown(f.with_arguments(operands))),
            Kind::Infinity | Kind::Decimal(_) => {
                Err(Error::invalid("a value must be finite, but this one is infinite or NaN"))
            }
            _ => Err(Error::invalid(format!("{} holds a differential, where a scalar is needed", excerpt(e)))),
        }
    }

    fn general_power(&self, tree: &Expr, base: &Scalar, exponent: &Scalar) -> Result<Scalar> {
        match exponent.as_number() {
            Some(q) if q.is_negative() && self.is_zero(base) => {
                let cause = if tree.is_literal_zero() { "" } else { ": this denominator simplifies to 0" };
                Err(Error::new(crate::ErrorKind::DivisionByZero, format!("division by zero{cause}"))
                    .with_help("check the denominator, and the values that are set"))
            }
            Some(q) => self.power(base, q),
            None => self.exp(&self.mul(exponent, &self.real_log(tree, base)?)),
        }
    }

    fn real_log(&self, tree: &Expr, a: &Scalar) -> Result<Scalar> {
        let sign = if self.is_zero(a) || self.is_complex(a) { Some(Sign::Minus) } else { self.sign(a) };
        let mut registry = lock(&self.registry);
        match sign {
            Some(Sign::Plus) => {}
            Some(Sign::Minus) => {
                let cause =
                    format!("{} is not positive, so its logarithm and symbolic powers are not real", excerpt(tree));
                return Err(Error::unsupported(cause).with_help("take its absolute value, or check the domain"));
            }
            None if registry.positive.contains(tree) => {}
            None => {
                registry.positive.push(tree.clone());
                registry.stale = true;
            }
        }
        drop(registry);
        Ok(self.log_abs(a))
    }

    pub(super) fn call(&self, function: Function, tree: &Expr, a: &Scalar) -> Result<Scalar> {
        use Function::*;
        let (cosine, sine) = match function {
            Sin | Cos | Tan | Cot | Sec | Csc => self.cos_sin(a)?,
            Sinh | Cosh | Tanh | Coth | Sech | Csch => self.cosh_sinh(a)?,
            Exp => return self.exp(a),
            Log => return self.real_log(tree, a),
            Abs => return Ok(self.mul(a, &self.signum(a)?)),
            Sign => return self.sign_by_cases(a),
            Asin | Acos | Atan | Asinh | Acosh | Atanh | Erf | LambertW => return self.inverse_function(function, a),
        };
        match function {
            Sin | Sinh => Ok(sine),
            Cos | Cosh => Ok(cosine),
            Tan | Tanh => self.quotient(&sine, &cosine),
            Cot | Coth => self.quotient(&cosine, &sine),
            Sec | Sech => self.inverse(&cosine),
            _ => self.inverse(&sine),
        }
    }
}

fn within_limits(a: Scalar) -> Result<Scalar> {
    if a.powers.iter().any(|power| i64::from(power.1.abs()) > MAX_EXPONENT) {
        return Err(Error::exponent_limit());
    } else if a.coefficient.bits() > 2 * MAX_BITS {
        return Err(Error::limit(format!("a product is beyond the limit of {MAX_BITS} bits for a number")));
    }
    Ok(a)
}
