//! One-sided limits, from the leading term as a variable w grows.

use crate::expr::tree::Kind;
use crate::expr::{Function, ScalarField};
use crate::ring::{Ring, Sign};
use crate::{Assumptions, Error, ErrorKind, Expr, Result, budget};

/// The name of the variable that grows. No user's symbol has it.
const W: &str = "w→∞";
/// How often L'Hôpital's rule may be nested.
const MAX_DEPTH: usize = 6;

pub(crate) enum Limit {
    Finite(Expr),
    Infinite(Sign),
}

/// Returns the limit of f as `x` comes to `end` from this side, or an `Unsupported` error if it is not found.
pub(crate) fn limit(f: &Expr, x: &str, end: &Expr, side: Sign, known: &Assumptions) -> Result<Limit> {
    let has_jump = f.contains(&|e| matches!(e.kind(), Kind::Call(Function::Sign, _)));
    if !end.is_infinite() && !has_jump {
        match f.substitute(x, end).simplify_assuming(known) {
            Err(error) if matches!(error.kind(), ErrorKind::DivisionByZero | ErrorKind::Unsupported) => {}
            value => return value.map(Limit::Finite),
        }
    }
    let growth = Growth::new(known);
    growth.limit(&growth.along(f, x, end, side)?, 0)
}

pub(super) fn not_found() -> Error {
    Error::unsupported("the limit is not known")
}

/// The term c exp(g) wᵖ (log w)^q, where g is 0 or outgrows log w.
#[derive(Clone)]
pub(super) struct Leading {
    pub(super) c: Expr,
    pub(super) g: Expr,
    pub(super) p: Expr,
    pub(super) q: Expr,
    /// Whether it has a further factor that only stays bounded, as sin w does.
    pub(super) oscillates: bool,
}

impl Leading {
    pub(super) fn constant(c: Expr) -> Self {
        Self { c, g: 0.into(), p: 0.into(), q: 0.into(), oscillates: false }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let oscillates = self.oscillates || other.oscillates;
        Self { c: &self.c * &other.c, g: &self.g + &other.g, p: &self.p + &other.p, q: &self.q + &other.q, oscillates }
    }

    pub(super) fn power(&self, k: &Expr) -> Self {
        Self { c: self.c.pow(k), g: &self.g * k, p: &self.p * k, q: &self.q * k, ..self.clone() }
    }

    pub(super) fn scale(&self) -> Self {
        Self { c: 1.into(), oscillates: false, ..self.clone() }
    }
}

pub(super) struct Growth {
    known: Assumptions,
}

impl Growth {
    pub(super) fn new(known: &Assumptions) -> Self {
        Self { known: known.clone().greater(Expr::symbol(W), 100) }
    }

    /// Returns f as a function of w, which is the size of x at an infinite end and else the inverse of its distance.
    fn along(&self, f: &Expr, x: &str, end: &Expr, side: Sign) -> Result<Expr> {
        let w = Expr::symbol(W);
        let path = if end.is_infinite() { &w * (-side).value() } else { end + w.pow(-1) * side.value() };
        self.simplified(&f.substitute(x, &path))
    }

    /// Returns the leading term of f as `x` comes to `end` from this side.
    pub(super) fn at_end(&self, f: &Expr, x: &str, end: &Expr, side: Sign) -> Result<Leading> {
        match self.leading(&self.along(f, x, end, side)?, 0) {
            Err(error) if error.kind() == ErrorKind::Unsupported && !end.is_infinite() && f.first_step().is_none() => {
                self.by_taylor(f, x, end, side)
            }
            leading => leading,
        }
    }

    /// Returns the first term of the Taylor series, if the derivatives up to that one have values at the end.
    fn by_taylor(&self, f: &Expr, x: &str, end: &Expr, side: Sign) -> Result<Leading> {
        let mut coefficient = f.clone();
        for k in 0..MAX_DEPTH as i64 {
            let c = self.simplified(&coefficient.substitute(x, end))?;
            if !c.is_literal_zero() {
                return Ok(Leading { p: (-k).into(), ..Leading::constant(c) });
            }
            coefficient = coefficient.try_derivative(x)? * side.value() / (k + 1);
        }
        Err(not_found())
    }

    fn simplified(&self, e: &Expr) -> Result<Expr> {
        if e.as_number().is_some() { Ok(e.clone()) } else { e.simplify_assuming(&self.known) }
    }

    /// Returns the sign of a constant, which is `None` for 0.
    pub(super) fn sign(&self, c: &Expr) -> Result<Option<Sign>> {
        if let Some(q) = c.as_number() {
            return Ok((!q.is_zero()).then(|| q.sign()));
        }
        let (field, value) = ScalarField::new(&[], &self.known, std::slice::from_ref(c))?;
        if field.is_zero(&value[0]) { Ok(None) } else { field.sign(&value[0]).map(Some).ok_or_else(not_found) }
    }

    fn limit(&self, e: &Expr, depth: usize) -> Result<Limit> {
        let term = self.leading(e, depth)?;
        match self.trend(&term, depth)? {
            _ if term.c.is_literal_zero() => Ok(Limit::Finite(0.into())),
            Limit::Infinite(Sign::Minus) => Ok(Limit::Finite(0.into())),
            _ if term.oscillates => Err(not_found()),
            Limit::Infinite(Sign::Plus) => self.sign(&term.c)?.map(Limit::Infinite).ok_or_else(not_found),
            Limit::Finite(shift) => self.simplified(&(term.c * shift.exp())).map(Limit::Finite),
        }
    }

    /// Returns the limit of the logarithm of the term's scale.
    pub(super) fn trend(&self, term: &Leading, depth: usize) -> Result<Limit> {
        let mut shift = Expr::from(0);
        if !term.g.is_literal_zero() {
            let g = self.simplified(&term.g)?;
            match self.limit(&g, depth)? {
                Limit::Finite(value) => shift = value,
                infinite => {
                    let lead = self.leading(&g, depth)?;
                    let outgrows_logarithm =
                        !self.simplified(&lead.g)?.is_literal_zero() || self.sign(&lead.p)?.is_some();
                    return if outgrows_logarithm { Ok(infinite) } else { Err(not_found()) };
                }
            }
        }
        Ok(self
            .sign(&term.p)?
            .map_or_else(|| self.sign(&term.q), |sign| Ok(Some(sign)))?
            .map_or(Limit::Finite(shift), Limit::Infinite))
    }

    fn leading(&self, e: &Expr, depth: usize) -> Result<Leading> {
        budget::checkpoint();
        match e.kind() {
            _ if !e.has_symbol(W) => Ok(Leading::constant(e.clone())),
            Kind::Symbol(_) => Ok(Leading { p: 1.into(), ..Leading::constant(1.into()) }),
            Kind::Sum(terms) => self.of_sum(terms, depth),
            Kind::Product(factors) => factors
                .iter()
                .try_fold(Leading::constant(1.into()), |all, factor| Ok(all.times(&self.leading(factor, depth)?))),
            Kind::Power([base, k]) if k.has_symbol(W) => self.of_call(Function::Exp, &(k * base.log()), depth),
            Kind::Power([base, k]) => match self.leading(base, depth)? {
                term if term.oscillates && self.sign(k)? != Some(Sign::Plus) => Err(not_found()),
                term => Ok(term.power(k)),
            },
            Kind::Call(function, x) => self.of_call(*function, x, depth),
            Kind::Unknown(f) => {
                let end =
                    |x: &Expr| if let Limit::Finite(end) = self.limit(x, depth)? { Ok(end) } else { Err(not_found()) };
                Ok(Leading::constant(f.with_arguments(f.arguments.iter().map(end).collect::<Result<_>>()?).into()))
            }
            _ => Err(not_found()),
        }
    }

    fn of_sum(&self, terms: &[Expr], depth: usize) -> Result<Leading> {
        let mut top = self.leading(&terms[0], depth)?;
        for term in &terms[1..] {
            let term = self.leading(term, depth)?;
            match self.trend(&term.times(&top.scale().power(&(-1).into())), depth)? {
                Limit::Infinite(Sign::Minus) => {}
                Limit::Infinite(Sign::Plus) => top = term,
                Limit::Finite(shift) => {
                    top.oscillates |= term.oscillates;
                    top.c = if top.oscillates {
                        1.into()
                    } else {
                        &top.c + term.c * if shift.is_literal_zero() { 1.into() } else { shift.exp() }
                    };
                }
            }
        }
        top.c = self.simplified(&top.c)?;
        if !top.c.is_literal_zero() {
            return Ok(top);
        } else if let Some(term) = self.with_logarithms_expanded(terms, depth)? {
            return Ok(term);
        }
        let w = Expr::symbol(W);
        let scale = top.g.exp() * w.pow(&top.p) * w.log().pow(&top.q);
        Ok(self.vanishing(&(Expr::sum(terms.iter().cloned()) / scale), depth)?.times(&top.scale()))
    }

    /// Returns the leading term of a sum, if it shows once the logarithms of exponentials are known up to o(1).
    fn with_logarithms_expanded(&self, terms: &[Expr], depth: usize) -> Result<Option<Leading>> {
        let expanded = |term: &Expr| {
            let (moving, constants): (Vec<_>, Vec<_>) = term.factors().iter().cloned().partition(|x| x.has_symbol(W));
            let [factor] = &moving[..] else { return Ok(term.clone()) };
            let Kind::Call(Function::Log, x) = factor.kind() else { return Ok(term.clone()) };
            let Leading { c, g, p, q, oscillates } = self.leading(x, depth)?;
            Ok(match !oscillates && g.has_symbol(W) && q.is_literal_zero() {
                true => Expr::product(constants) * (c.abs().log() + g + p * Expr::symbol(W).log()),
                false => term.clone(),
            })
        };
        let all = terms.iter().map(expanded).collect::<Result<Vec<_>>>()?;
        if all == terms || depth >= MAX_DEPTH {
            return Ok(None);
        }
        let term = self.leading(&self.simplified(&Expr::sum(all))?, depth + 1)?;
        let vanishes = term.c.is_literal_zero() || matches!(self.trend(&term, depth)?, Limit::Infinite(Sign::Minus));
        Ok((!vanishes && !term.oscillates).then_some(term))
    }

    /// Returns the leading term of a function that tends to 0, from that of its derivative.
    fn vanishing(&self, e: &Expr, depth: usize) -> Result<Leading> {
        let slope = if depth < MAX_DEPTH { self.simplified(&e.derivative(W))? } else { return Err(not_found()) };
        let term = self.leading(&slope, depth + 1)?;
        let (g, p, q) = (self.simplified(&term.g)?, self.simplified(&(&term.p + 1))?, &term.q + 1);
        Ok(match () {
            _ if slope.is_literal_zero() => term,
            _ if term.oscillates => return Err(not_found()),
            _ if !g.is_literal_zero() => {
                term.times(&self.leading(&self.simplified(&g.derivative(W))?, depth + 1)?.power(&(-1).into()))
            }
            _ if !p.is_literal_zero() => Leading { c: &term.c / &p, p, ..term },
            _ => Leading { c: &term.c / &q, p, q, ..term },
        })
    }

    fn of_call(&self, function: Function, x: &Expr, depth: usize) -> Result<Leading> {
        use Function::*;
        let again = |e: Expr| self.leading(&e, depth);
        if matches!(function, Abs | Sign) {
            let term = Some(self.leading(x, depth)?).filter(|term| !term.oscillates).ok_or_else(not_found)?;
            return Ok(Leading {
                c: term.c.apply(function),
                ..if function == Abs { term } else { Leading::constant(1.into()) }
            });
        }
        match (function, self.limit(x, depth)?) {
            (Log, Limit::Infinite(_)) => self.of_logarithm(x, depth),
            (Log, Limit::Finite(end)) if end.is_literal_zero() => self.of_logarithm(x, depth),
            (_, Limit::Finite(end)) => match self.simplified(&end.apply(function))? {
                value if value.is_literal_zero() => self.vanishing(&x.apply(function), depth),
                value => Ok(Leading::constant(value)),
            },
            (Exp, _) => Ok(Leading { g: x.clone(), ..Leading::constant(1.into()) }),
            (Sin | Cos, _) => Ok(Leading { oscillates: true, ..Leading::constant(1.into()) }),
            (Cosh, _) => again((x.exp() + (-x).exp()) / 2),
            (Sinh, _) => again((x.exp() - (-x).exp()) / 2),
            (Atan, Limit::Infinite(sign)) => Ok(Leading::constant(Expr::pi() * Expr::ratio(sign.value(), 2))),
            (Erf, Limit::Infinite(sign)) => Ok(Leading::constant(sign.value().into())),
            (Asinh | Acosh, Limit::Infinite(sign)) => again((x * sign.value()).log() * sign.value()),
            _ => Err(not_found()),
        }
    }

    /// Returns the leading term of log x, where x tends to 0 or ∞.
    fn of_logarithm(&self, x: &Expr, depth: usize) -> Result<Leading> {
        let term = self.leading(x, depth)?;
        match self.simplified(&term.g)? {
            _ if term.oscillates => Err(not_found()),
            g if g.has_symbol(W) => self.leading(&g, depth),
            _ if self.sign(&term.p)?.is_some() => Ok(Leading { q: 1.into(), ..Leading::constant(term.p) }),
            _ => Err(not_found()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn textbook_limits() -> Result<()> {
        let known = Assumptions::new().greater(Expr::symbol("a"), 0);
        for (f, end, expected) in [
            ("(1 - cos(x))/x^2", "0", "1/2"),
            ("x^a*log(x)", "0", "0"),
            ("Abs(x - 1)/(x - 1)", "1", "1"),
            ("atan(1/x)", "0", "pi/2"),
            ("1/log(x)", "0", "0"),
            ("log(x)", "0", "-inf"),
            ("x*(sqrt(x^2 + a) - x)", "inf", "a/2"),
            ("tanh(a*x) + x^5*exp(-x^2) + exp(-x)*sin(x)", "inf", "1"),
            ("x - log(cosh(x))", "inf", "log(2)"),
            ("x^a/(1 + 3*x^a)", "inf", "1/3"),
            ("sin(x)", "inf", "none"),
            ("exp(b*x)", "inf", "none"),
        ] {
            let side = if end == "inf" { Sign::Minus } else { Sign::Plus };
            match limit(&f.parse()?, "x", &end.parse()?, side, &known) {
                Ok(Limit::Finite(value)) => assert!(value.equals(&expected.parse()?)?, "{f}: {value}"),
                Ok(Limit::Infinite(sign)) => assert_eq!((sign, expected), (Sign::Minus, "-inf"), "{f}"),
                Err(error) => assert_eq!((error.kind(), expected), (ErrorKind::Unsupported, "none"), "{f}"),
            }
        }
        Ok(())
    }
}
