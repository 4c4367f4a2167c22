//! The functions that are written in terms of others. Every parser looks them up in this one table.

use super::{Expr, Function, angle, gamma, matrices, products, steps};
use crate::budget;
use crate::error::{Error, Result, excerpt};
use crate::ring::rat::Rat;

/// The highest degree of a Legendre polynomial.
const MAX_DEGREE: i64 = 200;

/// The names in small letters and without underscores, the least and the most arguments, and the value.
type Entry = (&'static str, [usize; 2], fn(&[Expr]) -> Result<Expr>);

const LIBRARY: &[Entry] = &[
    ("cbrt", [1, 1], |x| Ok(x[0].pow(Expr::ratio(1, 3)))),
    ("log10", [1, 1], |x| Ok(x[0].log() / Expr::from(10).log())),
    ("log2", [1, 1], |x| Ok(x[0].log() / Expr::from(2).log())),
    ("acot arccot", [1, 1], |x| Ok((1 / &x[0]).apply(Function::Atan))),
    ("erfc", [1, 1], |x| Ok(1 - x[0].apply(Function::Erf))),
    ("atan2 arctan2", [2, 2], |x| angle::atan2(&x[0], &x[1])),
    ("legendre legendrep assoclegendre assoclegendrep genlegendrep", [2, 3], associated_legendre),
    ("ynm sphericalharmonicy sphericalharmonic sphharmy", [4, 4], spherical_harmonic),
    ("binomial nchoosek", [2, 2], |x| products::binomial(&x[0], &x[1])),
    ("factorial", [1, 1], |x| gamma::gamma(&(&x[0] + 1))),
    ("factorial2", [1, 1], |x| products::double_factorial(whole(&x[0], "the argument", -1, products::MAX_FACTORS)?)),
    ("gamma", [1, 1], |x| gamma::gamma(&x[0])),
    ("polygamma", [2, 2], |x| gamma::polygamma(&x[0], &x[1])),
    ("digamma", [1, 1], |x| gamma::polygamma(&0.into(), &x[0])),
    ("pochhammer risingfactorial", [2, 2], |x| products::rising(&x[0], &x[1])),
    ("fallingfactorial", [2, 2], |x| products::rising(&(&x[0] - &x[1] + 1), &x[1])),
    ("qpochhammer", [3, 3], |x| products::q_rising(&x[0], &x[1], &x[2])),
    ("qbinomial", [3, 3], |x| products::q_binomial(&x[0], &x[1], &x[2])),
    ("catalan catalannumber", [1, 1], |x| Ok(products::binomial(&(2 * &x[0]), &x[0])? / (&x[0] + 1))),
    ("kroneckerdelta", [2, 2], |x| Ok(i32::from(number(&(&x[0] - &x[1]))?.is_zero()).into())),
    ("gcd", [2, 2], |x| Ok(Expr::number(number(&x[0])?.gcd(&number(&x[1])?)))),
    ("floor", [1, 1], |x| floor(&x[0])),
    ("ceil ceiling", [1, 1], |x| Ok(-floor(&-&x[0])?)),
    ("heaviside heavisidetheta", [1, 2], steps::heaviside),
    ("min minimum", [2, usize::MAX], |x| steps::extreme(x, -1)),
    ("max maximum", [2, usize::MAX], |x| steps::extreme(x, 1)),
    ("piecewise", [2, usize::MAX], steps::piecewise),
    ("paulimatrix", [1, 1], |x| Ok(matrices::pauli(whole(&x[0], "the index", 0, 3)? as usize))),
    ("kron kroneckerproduct", [2, usize::MAX], matrices::kronecker),
];

fn look_up(name: &str) -> Option<&'static Entry> {
    // Short names with a subscript, such as Y_nm, are the user's.
    let plain = Some(name.to_lowercase().replace('_', "")).filter(|plain| plain.len() > 4 || !name.contains('_'))?;
    LIBRARY.iter().find(|entry| entry.0.split(' ').any(|known| known == plain))
}

impl Expr {
    /// Returns whether [`call`](Self::call) knows a function of this name.
    pub fn can_call(name: &str) -> bool {
        look_up(name).is_some()
    }

    /// Returns a function that is written in terms of others, under its name in SymPy or another system.
    ///
    /// ```
    /// use pfaff::Expr;
    /// let p = Expr::call("legendre", &[2.into(), Expr::symbol("x")])?;
    /// assert!(p.equals(&"(3*x^2 - 1)/2".parse()?)?);
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn call(name: &str, arguments: &[Self]) -> Result<Self> {
        match look_up(name) {
            Some(&(_, [least, most], value)) if (least..=most).contains(&arguments.len()) => {
                arguments.iter().try_for_each(Self::check_limits)?;
                budget::guard(|| value(arguments)).and_then(|value| value.check_limits().map(|()| value))
            }
            Some((_, [least, _], _)) => Err(Error::syntax(format!("{name} takes {least} arguments"))),
            None => Err(lacking(name)),
        }
    }
}

pub(crate) fn lacking(name: &str) -> Error {
    Error::unsupported(format!("{name} is a function of another system that is not supported"))
        .with_help("write it in terms of the functions that docs/input.md lists")
}

pub(crate) fn as_integer(e: &Expr) -> Result<Option<i64>> {
    Ok(if e.as_number().is_some() { e.clone() } else { e.simplify()? }.as_number().and_then(Rat::integer))
}

/// Returns the fraction that an argument must be.
fn number(e: &Expr) -> Result<Rat> {
    e.simplify()?.as_number().cloned().ok_or_else(|| {
        Error::unsupported(format!("this function is supported only for fractions, and not for {}", excerpt(e)))
            .with_help("give its symbols values, or write it with Piecewise")
    })
}

fn floor(e: &Expr) -> Result<Expr> {
    Ok(number(e)?.big().floor().into())
}

/// Returns the integer that an argument must be.
pub(crate) fn whole(e: &Expr, what: &str, least: i64, most: i64) -> Result<i64> {
    as_integer(e)?.filter(|k| (least..=most).contains(k)).ok_or_else(|| {
        let range = if most < i64::MAX { format!(" from {least} to {most}") } else { String::new() };
        Error::invalid(format!("{what} must be a whole number{range}, not {}", excerpt(e))).with_help("give it a value")
    })
}

fn factorial(k: i64) -> Rat {
    (2..=k).fold(Rat::ONE, |product, j| &product * &j.into())
}

/// Returns the Legendre function of a degree and an order, given x and √(1 - x²), with the sign of Condon and Shortley.
fn legendre(l: i64, m: i64, x: &Expr, sine: &Expr) -> Expr {
    let order = m.abs();
    if order > l {
        return 0.into();
    }
    // This is Rodrigues's formula, term by term.
    let term = |k: i64| {
        let power = l - order - 2 * k;
        let below = &(&factorial(k) * &factorial(l - k)) * &(&factorial(power) * &Rat::from(2).pow(l as i32));
        Expr::number(&factorial(2 * l - 2 * k) / &below) * Expr::from(-1).pow(k) * x.pow(power)
    };
    let scale = if m < 0 { Expr::number(&factorial(l + m) / &factorial(l - m)) } else { Expr::from(-1).pow(m) };
    scale * sine.pow(order) * Expr::sum((0..=(l - order) / 2).map(term))
}

fn degree_and_order(arguments: &[Expr]) -> Result<(i64, i64)> {
    let order = arguments.get(1).map_or(Ok(0), |m| whole(m, "the order", -MAX_DEGREE, MAX_DEGREE))?;
    Ok((whole(&arguments[0], "the degree", 0, MAX_DEGREE)?, order))
}

fn associated_legendre(arguments: &[Expr]) -> Result<Expr> {
    let (x, (l, m)) = (&arguments[arguments.len() - 1], degree_and_order(&arguments[..arguments.len() - 1])?);
    Ok(legendre(l, m, x, &(1 - x.pow(2)).sqrt()))
}

fn spherical_harmonic(arguments: &[Expr]) -> Result<Expr> {
    let ((l, m), theta, phi) = (degree_and_order(arguments)?, &arguments[2], &arguments[3]);
    let square = Expr::number(&(&factorial(l - m) / &factorial(l + m)) * &Rat::ratio(2 * l + 1, 4)) / Expr::pi();
    let phase = if m == 0 { 1.into() } else { (Expr::i() * m * phi).exp() };
    Ok(square.sqrt() * legendre(l, m, &theta.cos(), &theta.sin()) * phase)
}
