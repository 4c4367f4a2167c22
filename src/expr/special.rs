//! Functions that are known by their differential equations: Bessel's, Euler's, antiderivatives, and those of `rules`.
//!
//! Each is an unknown function of which some derivatives are rewritten as soon as they arise.

use std::cell::Cell;
use std::sync::Arc;

use super::tree::{Name, Unknown};
use super::{Expr, angle, gamma};
use crate::budget;
use crate::error::{Error, Result};

/// Higher orders of Bessel functions are not reduced to the lowest two.
const MAX_REDUCED_ORDER: i64 = 16;
/// How many rules may apply within each other.
const MAX_NESTING: usize = 40;

/// What an [`Unknown`] is a derivative of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Family {
    /// A function that the user named, with or without rules; or an operation in an identity, such as `pf`.
    User,
    /// Its one rule has the integrand.
    Antiderivative,
    /// An integral that the parser has still to work out, with its integrand, variable and limits as the arguments.
    Definite,
    Bessel(Bessel),
    /// A product of a symbolic length, which only a guess holds, and which is only printed.
    Product(Product),
    /// atan2(y, x).
    Angle,
    Gamma,
    /// ψ(n, x), the derivative of order n + 1 of log Γ(x).
    Polygamma,
    /// Dirac's δ, as results write the curvature on a crease.
    Delta,
    /// The conjugate of a complex coordinate, as results write it.
    Conjugate,
    /// A square matrix, with its entries by rows as the arguments.
    Matrix,
}

impl Family {
    /// Returns the family of a name in SymPy, which is how [`Expr::unknown`] and [`View`](super::View) know them.
    pub(super) fn named(name: &str, arguments: usize) -> Self {
        match (name, arguments) {
            ("atan2", 2) => Self::Angle,
            ("polygamma", 2) => Self::Polygamma,
            ("DiracDelta", 1) => Self::Delta,
            ("conjugate", 1) => Self::Conjugate,
            (_, 2) if let Some(kind) = Bessel::named(name) => Self::Bessel(kind),
            _ => Self::User,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Product {
    Factorial,
    /// (a)ₖ.
    Rising,
    /// (a; q)ₖ.
    QRising,
    /// Its arguments are a factor, the variable of that, and the limits.
    OverRange,
}

impl Product {
    /// Returns it under its name in SymPy, where that has one.
    pub(crate) fn of(self, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        let name = match self {
            Self::Factorial => "factorial",
            Self::Rising => "RisingFactorial",
            Self::QRising => "qpochhammer",
            Self::OverRange => "Product",
        };
        Unknown::of_family(Family::Product(self), name, arguments.into_iter().collect()).into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Bessel {
    J,
    Y,
    I,
    K,
}

impl Bessel {
    pub(crate) fn named(name: &str) -> Option<Self> {
        [Self::J, Self::Y, Self::I, Self::K].into_iter().find(|kind| kind.name() == name)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::J => "besselj",
            Self::Y => "bessely",
            Self::I => "besseli",
            Self::K => "besselk",
        }
    }

    /// Returns s and t in f′(ν) = ν f(ν)/x + s f(ν + 1) and f(ν + 1) = t f(ν - 1) - 2 s ν f(ν)/x.
    fn signs(self) -> (i32, i32) {
        match self {
            Self::J | Self::Y => (-1, -1),
            Self::I => (1, 1),
            Self::K => (-1, 1),
        }
    }
}

/// The equation that gives one derivative of a function, and so all its further derivatives.
#[derive(Debug, PartialEq)]
pub(crate) struct Rule {
    pub(crate) name: Name,
    /// The symbols that stand for the arguments in `value`.
    pub(crate) parameters: Vec<Name>,
    pub(crate) orders: Vec<u32>,
    pub(crate) value: Expr,
}

impl Rule {
    /// Returns what it makes of the derivative of these orders, which are no lower than its own.
    pub(crate) fn derivative(&self, rules: &Arc<[Self]>, orders: &[u32]) -> Result<Expr> {
        let further = self.parameters.iter().zip(orders.iter().zip(&self.orders));
        let mut variables = further.flat_map(|(x, (order, least))| std::iter::repeat_n(x, (order - least) as usize));
        variables.try_fold(self.value.obeying(rules), |value, x| value.try_derivative(x))
    }
}

thread_local! {
    static NESTING: Cell<usize> = const { Cell::new(0) };
}

/// Counts one level of rules for as long as it lives.
struct Level;

impl Drop for Level {
    fn drop(&mut self) {
        NESTING.set(NESTING.get() - 1);
    }
}

impl<T> Unknown<T> {
    /// Returns the rule of an antiderivative, whose value is the integrand and whose first parameter is the variable.
    pub(crate) fn integrand(&self) -> Option<&Rule> {
        self.rules.as_ref().filter(|_| self.family == Family::Antiderivative).map(|rules| &rules[0])
    }

    /// Returns whether it obeys an equation.
    pub(crate) fn is_special(&self) -> bool {
        self.rules.is_some() || !self.is_users()
    }

    /// Returns whether the user named it.
    pub(crate) fn is_users(&self) -> bool {
        self.family == Family::User
    }
}

impl Unknown<Expr> {
    /// Returns `convert` of what the equations make of it, or `None` if none applies.
    pub(crate) fn rewritten<T>(&self, convert: impl FnOnce(Expr) -> Result<T>) -> Result<Option<T>> {
        let _level = (NESTING.set(NESTING.get() + 1), Level);
        if NESTING.get() > MAX_NESTING {
            let error = Error::invalid(format!("the rules for {} do not come to an end", self.name));
            return Err(error.with_help("write the highest derivative on the left, and only lower ones on the right"));
        }
        budget::checkpoint();
        let value = match self.family {
            Family::Bessel(kind) => self.by_recurrence(kind),
            Family::Gamma => gamma::rewritten(self)?,
            Family::Polygamma => gamma::rewritten_polygamma(self)?,
            Family::Angle => angle::derivative(self),
            Family::User | Family::Antiderivative => self.by_rule().transpose()?,
            Family::Definite | Family::Product(_) | Family::Delta | Family::Conjugate | Family::Matrix => None,
        };
        value.map(convert).transpose()
    }

    fn by_rule(&self) -> Option<Result<Expr>> {
        let rules = self.rules.as_ref()?;
        let applies = |rule: &&Rule| {
            rule.name == self.name
                && rule.orders.len() == self.orders.len()
                && rule.orders.iter().zip(&self.orders).all(|(least, order)| least <= order)
        };
        let rule = rules.iter().find(applies)?;
        Some(rule.derivative(rules, &self.orders).map(|value| value.bound(&rule.parameters, &self.arguments)))
    }

    fn by_recurrence(&self, kind: Bessel) -> Option<Expr> {
        let (s, t) = kind.signs();
        let ([order, x], [0, slopes]) = (&self.arguments[..], &self.orders[..]) else { return None };
        let f = |step: i32, x: &Expr| Expr::unknown(&self.name, [order + step, x.clone()]);
        if *slopes > 0 {
            let t = Expr::symbol("ξ");
            let slope = (1..*slopes).fold(order * f(0, &t) / &t + s * f(1, &t), |slope, _| slope.derivative("ξ"));
            return Some(slope.substitute("ξ", x));
        }
        match gamma::whole_part(order) {
            0.. if x.is_literal_zero() && order.as_number().is_some() && matches!(kind, Bessel::J | Bessel::I) => {
                Some(i32::from(order.is_literal_zero()).into())
            }
            k if k.unsigned_abs() > MAX_REDUCED_ORDER as u64 => None,
            2.. => Some(t * f(-2, x) - 2 * s * (order - 1) * f(-1, x) / x),
            ..0 => Some(t * (f(2, x) + 2 * s * (order + 1) * f(1, x) / x)),
            _ => None,
        }
    }
}

impl Expr {
    /// Returns an antiderivative by the symbol `name`. It is not worked out: it is known by its derivative alone.
    ///
    /// ```
    /// let f: pfaff::Expr = "exp(x^3)".parse()?;
    /// assert_eq!(f.antiderivative("x").derivative("x"), f);
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn antiderivative(&self, name: &str) -> Self {
        let others = self.symbols().into_iter().filter(|other| other != name).map(Name::from);
        let parameters: Vec<Name> = [name.into()].into_iter().chain(others).collect();
        let (name, orders) = (format!("∫ {self} d{name}"), (0..parameters.len()).map(|k| u32::from(k == 0)).collect());
        let f = Unknown::of_family(Family::Antiderivative, &name, parameters.iter().map(|x| Self::symbol(x)).collect());
        let rule = Rule { name: f.name.clone(), parameters, orders, value: self.clone() };
        Unknown { rules: Some([rule].into()), ..f }.into()
    }

    /// Returns the expression with the rules attached to the functions that they are about.
    pub(crate) fn obeying(&self, rules: &Arc<[Rule]>) -> Self {
        self.rewrite(&|part| {
            let f = part.as_unknown().filter(|f| f.is_users() && f.rules.is_none())?;
            rules.iter().any(|rule| rule.name == f.name && rule.parameters.len() == f.arguments.len()).then(|| {
                let arguments = f.arguments.iter().map(|x| x.obeying(rules)).collect();
                Unknown { rules: Some(rules.clone()), ..f.with_arguments(arguments) }.into()
            })
        })
    }

    /// Returns the expression with the values in place of the symbols, all at once.
    pub(crate) fn bound(&self, names: &[impl AsRef<str>], values: &[Self]) -> Self {
        self.rewrite(&|part| {
            let symbol = part.as_symbol()?;
            names.iter().position(|name| name.as_ref() == &**symbol).map(|k| values[k].clone())
        })
    }

    /// Returns the right sides of the rules that its functions obey, at their arguments.
    pub(crate) fn right_sides(&self) -> Vec<Self> {
        let mut sides = Vec::new();
        self.visit(&mut |part| {
            let Some((f, rules)) = part.as_unknown().and_then(|f| Some((f, f.rules.as_ref()?))) else { return };
            for rule in rules.iter().filter(|rule| rule.name == f.name) {
                let side = rule.value.obeying(rules).bound(&rule.parameters, &f.arguments);
                sides.extend((!sides.contains(&side)).then_some(side));
            }
        });
        sides
    }
}
