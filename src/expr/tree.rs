//! Expression trees and their constructors.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Function;
use super::special::{Family, Rule};
use crate::budget::MAX_DEPTH;
use crate::error::{Error, Place, Result};
use crate::expr::decimal::Decimal;
use crate::ring::Scaled;
use crate::ring::rat::Rat;

pub(crate) type Name = Arc<str>;

/// The most nodes in an expression once its abbreviations are written out.
const MAX_NODES: u32 = 20_000_000;

/// A scalar expression: an immutable tree that is cheap to clone.
///
/// Operators only fold numbers. `==` compares trees; [`Expr::equals`] compares values.
#[derive(Clone)]
pub struct Expr(Arc<Node>);

struct Node {
    kind: Kind,
    size: u32,
    depth: u16,
    has_differential: bool,
    /// Whether it is atan2, or a sum or product that holds that.
    has_angle: bool,
    /// Whether it may be undefined, so that even a product with zero has to keep it.
    partial: bool,
    place: Option<Box<Place>>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Kind {
    Number(Rat),
    /// A rounded result, kept apart from exact numbers so that it prints as a decimal.
    Decimal(Scaled<f64>),
    /// The same with a given number of digits.
    Digits(Box<Decimal>),
    Pi,
    ImaginaryUnit,
    Infinity,
    Symbol(Name),
    /// The differential of the coordinate of this name.
    Differential(Name),
    Sum(Vec<Expr>),
    /// A numeric factor comes first; the others keep their order.
    Product(Vec<Expr>),
    Power([Expr; 2]),
    Call(Function, Expr),
    Unknown(Box<Unknown<Expr>>),
    Wedge([Expr; 2]),
    Tensor([Expr; 2]),
}

/// A partial derivative of an unknown function, at some arguments.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Unknown<T> {
    pub(crate) family: Family,
    /// It tells the function from all others, also from those of other families.
    pub(crate) name: Name,
    pub(crate) orders: Vec<u32>,
    pub(crate) arguments: Vec<T>,
    /// The equations that it obeys, with those of the functions that they hold.
    pub(crate) rules: Option<Arc<[Rule]>>,
}

impl<T> Unknown<T> {
    pub(crate) fn new(name: &str, arguments: Vec<T>) -> Self {
        Self::of_family(Family::named(name, arguments.len()), name, arguments)
    }

    pub(crate) fn of_family(family: Family, name: &str, arguments: Vec<T>) -> Self {
        Self { family, name: name.into(), orders: vec![0; arguments.len()], arguments, rules: None }
    }

    pub(crate) fn with_arguments<U>(&self, arguments: Vec<U>) -> Unknown<U> {
        Unknown {
            family: self.family,
            name: self.name.clone(),
            orders: self.orders.clone(),
            arguments,
            rules: self.rules.clone(),
        }
    }

    pub(crate) fn differentiated(&self, slot: usize) -> Self
    where
        T: Clone,
    {
        let mut derivative = self.clone();
        derivative.orders[slot] += 1;
        derivative
    }
}

impl Unknown<Expr> {
    /// Returns the arguments that it is differentiated by, each as often as it is.
    pub(crate) fn variables(&self) -> Vec<String> {
        self.arguments.iter().zip(&self.orders).flat_map(|(x, &order)| vec![x.to_string(); order as usize]).collect()
    }
}

impl Kind {
    pub(crate) fn children(&self) -> &[Expr] {
        match self {
            Self::Sum(children) | Self::Product(children) => children,
            Self::Power(pair) | Self::Wedge(pair) | Self::Tensor(pair) => pair,
            Self::Call(_, argument) => std::slice::from_ref(argument),
            Self::Unknown(unknown) => &unknown.arguments,
            _ => &[],
        }
    }
}

impl From<Kind> for Expr {
    fn from(kind: Kind) -> Self {
        Self::placed(kind, None)
    }
}

impl Expr {
    fn placed(kind: Kind, place: Option<Box<Place>>) -> Self {
        let mut node =
            Node { size: 1, depth: 1, has_differential: false, has_angle: false, partial: false, place, kind };
        for Self(child) in node.kind.children() {
            node.size = node.size.saturating_add(child.size);
            node.depth = node.depth.max(child.depth.saturating_add(1));
            node.has_differential |= child.has_differential;
            node.partial |= child.partial;
        }
        match &node.kind {
            Kind::Differential(_) => node.has_differential = true,
            Kind::Unknown(f) => {
                node.has_angle = f.family == Family::Angle && f.orders == [0, 0];
                node.partial |= matches!(f.family, Family::Gamma | Family::Polygamma);
            }
            Kind::Sum(parts) | Kind::Product(parts) => node.has_angle = parts.iter().any(Self::has_angle),
            Kind::Infinity => node.partial = true,
            Kind::Power([_, exponent]) => node.partial |= exponent.as_number().is_none_or(Rat::is_negative),
            Kind::Call(function, _) => {
                node.partial |= !matches!(function, Function::Sin | Function::Cos | Function::Exp)
            }
            _ => {}
        }
        Self(Arc::new(node))
    }

    /// Returns the real symbol of that name.
    pub fn symbol(name: &str) -> Self {
        Kind::Symbol(name.into()).into()
    }

    /// Returns π.
    pub fn pi() -> Self {
        Kind::Pi.into()
    }

    /// Returns the imaginary unit.
    pub fn i() -> Self {
        Kind::ImaginaryUnit.into()
    }

    /// Returns ∞, which can only be the end of an interval.
    pub fn infinity() -> Self {
        Kind::Infinity.into()
    }

    /// Returns an unknown function at these arguments, such as a(t).
    pub fn unknown(name: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        Unknown::new(name, arguments.into_iter().collect()).into()
    }

    /// Returns a known function of the expression.
    pub fn apply(&self, function: Function) -> Self {
        let algebraic = self.has_angle().then(|| super::angle::applied(function, self)).flatten();
        algebraic.unwrap_or_else(|| Kind::Call(function, self.clone()).into())
    }

    /// Returns the sum of the terms.
    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        let (mut flat, mut constant) = (Vec::new(), None::<(usize, Rat)>);
        for term in terms {
            let parts = if let Kind::Sum(parts) = term.kind() { parts } else { std::slice::from_ref(&term) };
            for part in parts {
                match (part.as_number(), &mut constant) {
                    (Some(q), Some((_, sum))) => *sum = &*sum + q,
                    (Some(q), None) => constant = Some((flat.len(), q.clone())),
                    (None, _) => flat.push(part.clone()),
                }
            }
        }
        if let Some((position, sum)) = constant.filter(|(_, sum)| !sum.is_zero()) {
            flat.insert(position, Self::number(sum));
        }
        if flat.len() > 1 { Kind::Sum(flat).into() } else { flat.pop().unwrap_or_else(|| 0.into()) }
    }

    /// Returns the product of the factors.
    pub fn product(factors: impl IntoIterator<Item = Self>) -> Self {
        let (mut flat, mut constant) = (Vec::new(), Rat::ONE);
        for factor in factors {
            for part in factor.factors() {
                match part.as_number() {
                    // Long numbers are left for the field to multiply, under a budget.
                    Some(q) if constant.bits() < 4096 => constant = &constant * q,
                    _ => flat.push(part.clone()),
                }
            }
        }
        if constant.is_zero() && !flat.iter().any(|factor| factor.0.partial) {
            flat.clear();
        }
        if !constant.is_one() {
            flat.insert(0, Self::number(constant));
        }
        if flat.len() > 1 { Kind::Product(flat).into() } else { flat.pop().unwrap_or_else(|| 1.into()) }
    }

    /// Returns the expression to a power. A fractional power is the principal one.
    pub fn pow(&self, exponent: impl Into<Self>) -> Self {
        let exponent = exponent.into();
        let integer = exponent.as_number().and_then(Rat::integer).and_then(|k| i16::try_from(k).ok());
        match (self.as_number(), integer) {
            (_, Some(..0))
                if self.factors().iter().any(Self::is_pole_of_gamma) && !self.factors()[0].is_literal_zero() =>
            {
                0.into()
            }
            (_, Some(1)) => self.clone(),
            (_, Some(0)) if !self.0.partial => 1.into(),
            (Some(q), Some(k))
                if (k > 0 || !q.is_zero()) && (k == -1 || q.bits() * u64::from(k.unsigned_abs()) < 4096) =>
            {
                Self::number(q.pow(k.into()))
            }
            _ => Kind::Power([self.clone(), exponent]).into(),
        }
    }

    /// Returns the square root.
    pub fn sqrt(&self) -> Self {
        self.pow(Self::ratio(1, 2))
    }

    /// Returns the names of the symbols that occur, sorted.
    pub fn symbols(&self) -> Vec<String> {
        Self::symbols_of([self])
    }

    pub(crate) fn symbols_of<'a>(all: impl IntoIterator<Item = &'a Self>) -> Vec<String> {
        let mut names = BTreeSet::new();
        for e in all {
            e.visit(&mut |part| names.extend(part.as_symbol().cloned()));
        }
        names.iter().map(|name| name.to_string()).collect()
    }

    /// Returns the expression with `value` in place of the symbol `name`.
    pub fn substitute(&self, name: &str, value: &Self) -> Self {
        self.rewrite(&|e| e.as_symbol().is_some_and(|symbol| **symbol == *name).then(|| value.clone()))
    }

    pub(crate) fn number(q: impl Into<Rat>) -> Self {
        Kind::Number(q.into()).into()
    }

    pub(crate) fn ratio(num: i64, den: i64) -> Self {
        Self::number(Rat::ratio(num, den))
    }

    /// Returns the fraction that a finite float is.
    pub(crate) fn of_float(x: f64) -> Self {
        num_rational::BigRational::from_float(x).unwrap_or_default().into()
    }

    pub(crate) fn differential(coordinate: &str) -> Self {
        Kind::Differential(coordinate.into()).into()
    }

    pub(crate) fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub(crate) fn as_number(&self) -> Option<&Rat> {
        if let Kind::Number(q) = self.kind() { Some(q) } else { None }
    }

    pub(crate) fn as_symbol(&self) -> Option<&Name> {
        if let Kind::Symbol(name) = self.kind() { Some(name) } else { None }
    }

    pub(crate) fn as_unknown(&self) -> Option<&Unknown<Self>> {
        if let Kind::Unknown(f) = self.kind() { Some(f) } else { None }
    }

    /// Returns the factors of a product, or else the expression alone.
    pub(crate) fn factors(&self) -> &[Self] {
        if let Kind::Product(factors) = self.kind() { factors } else { std::slice::from_ref(self) }
    }

    pub(crate) fn is_literal_zero(&self) -> bool {
        self.as_number().is_some_and(Rat::is_zero)
    }

    pub(crate) fn is_division_by_zero(&self) -> bool {
        matches!(self.kind(), Kind::Power([base, k]) if base.is_literal_zero() && k.as_number().is_some_and(Rat::is_negative))
    }

    /// Returns whether it is the value of Γ at a pole, whose reciprocal is 0.
    fn is_pole_of_gamma(&self) -> bool {
        self.as_unknown()
            .is_some_and(|f| f.family == Family::Gamma && f.orders == [0] && f.arguments[0].is_literal_zero())
    }

    pub(crate) fn has_differential(&self) -> bool {
        self.0.has_differential
    }

    pub(super) fn has_angle(&self) -> bool {
        self.0.has_angle
    }

    pub(crate) fn size(&self) -> usize {
        self.0.size as usize
    }

    /// Returns a key for memoising, if the node is shared and so may be met again.
    pub(crate) fn shared_identity(&self) -> Option<usize> {
        (Arc::strong_count(&self.0) > 1 && self.size() > 2).then_some(Arc::as_ptr(&self.0) as usize)
    }

    pub(crate) fn place(&self) -> Option<&Place> {
        self.0.place.as_deref()
    }

    /// Returns the expression, remembering where it was written.
    pub(crate) fn at(self, place: Place) -> Self {
        Self::placed(self.kind().clone(), Some(Box::new(place)))
    }

    /// Returns an error if the tree is too deep or too large to walk.
    pub(crate) fn check_limits(&self) -> Result<()> {
        // One level of brackets makes up to four levels of nodes: a sum, a product, a power and a call.
        if usize::from(self.0.depth) > 4 * MAX_DEPTH {
            return Err(Error::limit(format!("the expression is nested deeper than the limit of {MAX_DEPTH} levels")));
        } else if self.0.size > MAX_NODES {
            return Err(Error::limit(format!("written out, the expression exceeds the limit of {MAX_NODES} parts")));
        }
        Ok(())
    }

    pub(crate) fn visit(&self, visitor: &mut impl FnMut(&Self)) {
        visitor(self);
        self.kind().children().iter().for_each(|child| child.visit(visitor));
    }

    pub(crate) fn contains(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.kind().children().iter().any(|child| child.contains(test))
    }

    pub(crate) fn has_symbol(&self, name: &str) -> bool {
        self.contains(&|e| e.as_symbol().is_some_and(|symbol| **symbol == *name))
    }

    /// Returns the tree with the outermost matches of `rule` replaced. Untouched parts stay shared.
    pub(crate) fn rewrite(&self, rule: &impl Fn(&Self) -> Option<Self>) -> Self {
        self.rewritten(rule).unwrap_or_else(|| self.clone())
    }

    /// Returns `rewrite`, or `None` if nothing matches.
    fn rewritten(&self, rule: &impl Fn(&Self) -> Option<Self>) -> Option<Self> {
        rule(self).or_else(|| {
            let children = self.kind().children();
            let (k, first) = children.iter().enumerate().find_map(|(k, child)| Some((k, child.rewritten(rule)?)))?;
            let rest = children[k + 1..].iter().map(|child| child.rewrite(rule));
            Some(self.with_children(children[..k].iter().cloned().chain([first]).chain(rest).collect()))
        })
    }

    /// Returns the same operation on other operands.
    pub(crate) fn with_children(&self, new: Vec<Self>) -> Self {
        if new.iter().zip(self.kind().children()).all(|(a, b)| Arc::ptr_eq(&a.0, &b.0)) {
            return self.clone();
        }
        let rebuilt = match self.kind() {
            Kind::Sum(_) => Self::sum(new),
            Kind::Product(_) => Self::product(new),
            // The power 0 of a matrix has its size.
            Kind::Power([_, k]) if k.is_literal_zero() => Kind::Power([new[0].clone(), k.clone()]).into(),
            Kind::Power(_) => new[0].pow(new[1].clone()),
            Kind::Call(function, _) => new[0].apply(*function),
            Kind::Unknown(unknown) => unknown.with_arguments(new).into(),
            Kind::Wedge(_) => Kind::Wedge([new[0].clone(), new[1].clone()]).into(),
            _ => Kind::Tensor([new[0].clone(), new[1].clone()]).into(),
        };
        match self.place() {
            Some(place) => rebuilt.at(place.clone()),
            None => rebuilt,
        }
    }
}

impl From<Unknown<Expr>> for Expr {
    fn from(unknown: Unknown<Expr>) -> Self {
        Kind::Unknown(Box::new(unknown)).into()
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.size() == other.size() && self.kind() == other.kind()
    }
}

/// Returns a key that sorts names as people do: x2 before x10.
pub(crate) fn natural_key(name: &str) -> Vec<(bool, usize, &[u8])> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| if run[0].is_ascii_digit() { (false, run.len(), run) } else { (true, 0, run) }).collect()
}
