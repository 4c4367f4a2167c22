//! Integrals in a text. In a matrix or an identity a definite one is worked out, with the outer ones telling the ranges.

use super::parser::Parser;
use crate::error::{Error, ErrorKind, Result, excerpt};
use crate::expr::special::Family;
use crate::expr::tree::{Kind, Unknown};
use crate::expr::{Assumptions, Expr, Function};
use crate::integrate::signs::has_no_pole;
use crate::integrate::{Integrand, Interval, Region, Task};

impl Parser<'_> {
    /// Parses the bracket of `int`, `integrate` or `Integral`.
    pub(super) fn integral(&mut self, name: &str, start: usize) -> Result<Expr> {
        let is_mathematicas = self.ahead()[0].token == super::lexer::Token::Open('[');
        self.open_integrals += 1;
        let arguments = self.scalar_list(start);
        self.open_integrals -= 1;
        let arguments = arguments?;
        let located = |error: Error| error.at(&self.since(start));
        let usage = || located(Error::syntax(format!("these are not the arguments that {name} takes")));
        let (f, ranges) = arguments.split_first().filter(|split| !split.1.is_empty()).ok_or_else(usage)?;
        let mut ranges = Vec::from_iter(ranges.chunks(3));
        if is_mathematicas {
            ranges.reverse();
        }
        let mut value = f.clone();
        for range in ranges {
            let x = range[0].as_symbol().ok_or_else(usage)?;
            self.scope.forget(x);
            value = match &range[1..] {
                [] => value.antiderivative(x),
                [high] if name == "Integral" && !high.is_infinite() => value.antiderivative(x).substitute(x, high),
                [_] => return Err(located(Error::unsupported("an integral needs two limits, or none"))),
                _ if self.scope.entries || !self.scope.matrices.is_empty() => {
                    Unknown::of_family(Family::Definite, "integrate", [&[value], range].concat()).into()
                }
                limits => as_it_stands(&value, x, &limits[0], &limits[1]).map_err(located)?,
            };
        }
        if self.open_integrals > 0 { Ok(value) } else { worked_out(&value, &Assumptions::new()).map_err(located) }
    }
}

/// Returns the change of an antiderivative that is known only by its derivative.
fn as_it_stands(f: &Expr, x: &str, low: &Expr, high: &Expr) -> Result<Expr> {
    if low.is_infinite() || high.is_infinite() {
        let cause = format!("the integral of {} has an infinite limit, and no closed form is at hand", excerpt(f));
        return Err(Error::unsupported(cause).with_help("write its value, as with Gamma or factorials"));
    }
    let whole = f.antiderivative(x);
    Ok(whole.substitute(x, high) - whole.substitute(x, low))
}

fn as_definite(e: &Expr) -> Option<&Unknown<Expr>> {
    e.as_unknown().filter(|f| f.family == Family::Definite)
}

/// Returns the expression with each definite integral in closed form, as far as one is found.
fn worked_out(e: &Expr, known: &Assumptions) -> Result<Expr> {
    if !e.contains(&|part| as_definite(part).is_some()) {
        return Ok(e.clone());
    }
    let Some(integral) = as_definite(e) else {
        return Ok(e.with_children(e.kind().children().iter().map(|x| worked_out(x, known)).collect::<Result<_>>()?));
    };
    let ([f, x, low, high], [0, 0, 0, 0]) = (&integral.arguments[..], &integral.orders[..]) else {
        return Err(Error::unsupported("the derivative of an integral inside another is not supported"));
    };
    let name = x.as_symbol().ok_or_else(|| Error::invalid("the variable of an integral cannot be given a value"))?;
    let range = Interval { name: name.to_string(), low: worked_out(low, known)?, high: worked_out(high, known)? };
    match between(f, &range, known)? {
        Some(value) => Ok(value),
        None => {
            let f = worked_out(f, known)?;
            let value = as_it_stands(&f, name, &range.low, &range.high)?;
            check_continuous(&f, range, known).map(|()| value)
        }
    }
}

/// Returns an error unless the integral is the change of any antiderivative, as that of a real continuous function is.
fn check_continuous(f: &Expr, x: Interval, known: &Assumptions) -> Result<()> {
    let is_complex = f.contains(&|part| *part == Expr::i());
    let ends = [&x.low, &x.high].map(|end| f.substitute(&x.name, end).simplify_assuming(known));
    let region = Region { intervals: vec![x], cuts: Vec::new() };
    if is_complex || ends.iter().any(Result::is_err) || has_no_pole(f, &region, known)?.proved().is_none() {
        let cause =
            format!("the integral of {} has no closed form at hand, and is not proved proper and real", excerpt(f));
        return Err(Error::unsupported(cause).with_help("write its value"));
    }
    Ok(())
}

/// Returns the sign of a - b, if it is known.
fn order(a: &Expr, b: &Expr, known: &Assumptions) -> Result<Option<i64>> {
    let rank = |e: &Expr| i64::from(e.is_infinity(1)) - i64::from(e.is_infinity(-1));
    if a.is_infinite() || b.is_infinite() {
        return Ok(Some((rank(a) - rank(b)).signum()));
    }
    Ok((a - b).apply(Function::Sign).simplify_assuming(known)?.as_number().and_then(|sign| sign.integer()))
}

/// Returns the integral between limits in any order. If that is not known, both must give one formula.
fn between(f: &Expr, x: &Interval, known: &Assumptions) -> Result<Option<Expr>> {
    let reversed = Interval { name: x.name.clone(), low: x.high.clone(), high: x.low.clone() };
    let falling = || Ok(rising(f, &reversed, known)?.map(|value| -value));
    match order(&x.high, &x.low, known)? {
        Some(0) => Ok(Some(0.into())),
        Some(1) => rising(f, x, known),
        Some(_) => falling(),
        None => {
            let Some(value) = rising(f, x, known)? else { return Ok(None) };
            match falling() {
                Ok(Some(other)) => Ok(value.equals(&other)?.then_some(value)),
                // It is not real or diverges that way round, so nobody means it.
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::Invalid | ErrorKind::Divergent | ErrorKind::DivisionByZero
                    ) =>
                {
                    Ok(Some(value))
                }
                other => other,
            }
        }
    }
}

/// Returns the integral over a range whose low limit is the lower one. A step in the integrand cuts that in two.
fn rising(f: &Expr, x: &Interval, known: &Assumptions) -> Result<Option<Expr>> {
    let f = worked_out(f, &known.clone().between(&x.low, &x.name, &x.high, None))?;
    if let Some(step) = f.first_step().filter(|step| step.has_symbol(&x.name))
        && let Some(slope) = step.derivative(&x.name).simplify()?.as_number().filter(|slope| !slope.is_zero())
    {
        let root = (Expr::symbol(&x.name) - &step / Expr::number(slope.clone())).simplify()?;
        if order(&root, &x.low, known)? == Some(1) && order(&x.high, &root, known)? == Some(1) {
            let side = slope.sign().value() as i32;
            let below = rising(&f.with_sign_of(&step, -side), &Interval { high: root.clone(), ..x.clone() }, known)?;
            let above = rising(&f.with_sign_of(&step, side), &Interval { low: root, ..x.clone() }, known)?;
            return Ok(below.zip(above).map(|(below, above)| below + above));
        }
    }
    if let Some(value) = closed_form(&f, x, known)? {
        return Ok(Some(value));
    }
    // An integral that is analytic in its parameters has one formula wherever it converges, as that of x^a has.
    let parameters = Vec::from_iter(f.symbols().into_iter().filter(|name| *name != x.name));
    let is_fixed = |name: &String| known.inequalities.iter().any(|bound| bound.difference().has_symbol(name));
    let free = Vec::from_iter(parameters.iter().filter(|name| !is_fixed(name)));
    let branches = |part: &Expr| match part.kind() {
        Kind::Power([base, k]) if k.as_number().is_none_or(|k| k.is_negative() || !k.den.is_one()) => {
            free.iter().any(|name| base.has_symbol(name))
        }
        Kind::Call(function, inner) => *function != Function::Exp && free.iter().any(|name| inner.has_symbol(name)),
        _ => false,
    };
    if free.is_empty() || f.contains(&branches) {
        return Ok(None);
    }
    match closed_form(&f, x, &free.iter().fold(known.clone(), |known, name| known.greater(Expr::symbol(name), 0))) {
        // It may converge for other signs.
        Err(error) if error.kind() == ErrorKind::Divergent => Ok(None),
        value => value,
    }
}

fn closed_form(f: &Expr, x: &Interval, known: &Assumptions) -> Result<Option<Expr>> {
    if f.contains(&|part| part.as_unknown().is_some_and(|f| f.family == Family::Antiderivative)) {
        return Ok(None);
    }
    let region = Region { intervals: vec![x.clone()], cuts: Vec::new() };
    let known = known.clone().with(x.high.clone(), x.low.clone(), true, None);
    let formula = f.simplify_assuming(&region.assumptions(&known))?;
    match Task::new(region, known, Some(formula), |region| Integrand::of_formula(f, region)).closed_form() {
        // An antiderivative may have no value at an end, though the integral has one.
        Err(error) if matches!(error.kind(), ErrorKind::DivisionByZero | ErrorKind::Invalid) => Ok(None),
        found => Ok(found?.and_then(|integral| integral.exact().cloned())),
    }
}
