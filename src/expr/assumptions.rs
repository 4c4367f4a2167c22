//! Inequalities that signs may be proved from.

use super::Expr;
use super::tree::Kind;
use crate::error::Place;

/// A set of inequalities between expressions.
///
/// ```
/// use pfaff::{Assumptions, Expr};
///
/// let (big, small) = (Expr::symbol("R"), Expr::symbol("r"));
/// let known = Assumptions::new().greater(&big, &small).greater(&small, 0);
/// assert_eq!((&big + &small).abs().simplify_assuming(&known)?.to_string(), "R + r");
/// # Ok::<(), pfaff::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Assumptions {
    pub(crate) inequalities: Vec<Inequality>,
    /// Whether a high multiple of a constant angle is a generator of its own, so that cos(31/10) stays whole.
    pub(crate) keeps_angles: bool,
}

/// `larger` > `smaller`, or ≥ unless `strict`.
#[derive(Clone, Debug)]
pub(crate) struct Inequality {
    pub(crate) larger: Expr,
    pub(crate) smaller: Expr,
    pub(crate) strict: bool,
    pub(crate) place: Option<Place>,
}

impl Assumptions {
    /// Returns the empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Returns the set with a > b added.
    pub fn greater(self, a: impl Into<Expr>, b: impl Into<Expr>) -> Self {
        self.with(a.into(), b.into(), true, None)
    }

    /// Returns the set with a ≥ b added.
    pub fn at_least(self, a: impl Into<Expr>, b: impl Into<Expr>) -> Self {
        self.with(a.into(), b.into(), false, None)
    }

    pub(crate) fn with(mut self, larger: Expr, smaller: Expr, strict: bool, place: Option<Place>) -> Self {
        if !larger.is_infinity(1) && !smaller.is_infinity(-1) {
            self.inequalities.push(Inequality { larger, smaller, strict, place });
        }
        self
    }

    /// Returns the set with low < x < high added, and high > low, which may say something of parameters.
    pub(crate) fn between(self, low: &Expr, x: &str, high: &Expr, place: Option<&Place>) -> Self {
        let x = Expr::symbol(x);
        let pairs = [(high, low), (&x, low), (high, &x)];
        pairs.into_iter().fold(self, |all, (a, b)| all.with(a.clone(), b.clone(), true, place.cloned()))
    }

    pub(crate) fn map(&self, image: impl Fn(&Expr) -> Expr) -> Self {
        let mapped = |i: &Inequality| Inequality { larger: image(&i.larger), smaller: image(&i.smaller), ..i.clone() };
        Self { inequalities: self.inequalities.iter().map(mapped).collect(), ..*self }
    }

    pub(crate) fn keeping_angles(self) -> Self {
        Self { keeps_angles: true, ..self }
    }

    pub(crate) fn joining_angles(self) -> Self {
        Self { keeps_angles: false, ..self }
    }
}

impl Inequality {
    pub(crate) fn difference(&self) -> Expr {
        &self.larger - &self.smaller
    }
}

impl Expr {
    /// Returns whether this is ∞ times the sign.
    pub(crate) fn is_infinity(&self, sign: i32) -> bool {
        *self == sign * Self::from(Kind::Infinity)
    }

    pub(crate) fn is_infinite(&self) -> bool {
        self.is_infinity(1) || self.is_infinity(-1)
    }
}
