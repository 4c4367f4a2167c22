//! Expansions in a distance t that falls to 0, with a remainder that intervals can bound.
//!
//! An expansion is an identity: exp(Σ c t^-e) (Σ c t^e + t^w r). The coefficients c are nodes in the other variables,
//! so a term that cancels is known to be 0. The remainder r is Lagrange's. It holds t and some unknowns θ between 0
//! and 1, and where a step is not valid, as at a zero of a divisor, intervals give it no finite bounds.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use super::{Intervals, Numbers, by_squaring};
use crate::budget::{self, or_stop};
use crate::error::{Error, Result};
use crate::expr::{Expr, Function};
use crate::program::{Node, Op, Program, Recorder};
use crate::ring::rat::Rat;
use crate::ring::{DivideByInteger, Ring, Sign};

/// Exponents of t, which rise, with coefficients other than 0.
type Terms = Vec<(Rat, Node)>;

#[derive(Clone, Default)]
pub(crate) struct Expansion {
    /// The terms of the exponent of the first factor, all of which grow.
    growth: Terms,
    terms: Terms,
    remainder: Option<(Rat, Node)>,
}

impl Expansion {
    fn term(exponent: Rat, coefficient: Node) -> Self {
        Self {
            terms: Vec::from_iter((coefficient != Node::ZERO).then_some((exponent, coefficient))),
            ..Self::default()
        }
    }

    fn constant(c: Node) -> Self {
        Self::term(Rat::ZERO, c)
    }

    /// Returns what is only known to be a multiple of a power of t.
    fn bounded(exponent: Rat, factor: Node) -> Self {
        Self { remainder: Some((exponent, factor)), ..Self::default() }
    }

    fn all(&self) -> impl Iterator<Item = &(Rat, Node)> {
        self.terms.iter().chain(&self.remainder)
    }

    /// Returns the lowest exponent of t, which is 0 for 0.
    pub(crate) fn order(&self) -> Rat {
        self.all().next().map_or(Rat::ZERO, |term| term.0.clone())
    }

    /// Returns the coefficient of that power, unless the remainder begins there.
    pub(crate) fn leading(&self) -> Option<Node> {
        self.all().next().map_or(Some(Node::ZERO), |_| self.terms.first().map(|term| term.1))
    }

    fn shifted(&self, by: &Rat) -> Self {
        let shift = |(exponent, c): &(Rat, Node)| (exponent + by, *c);
        let (terms, remainder) = (self.terms.iter().map(shift).collect(), self.remainder.as_ref().map(shift));
        Self { growth: self.growth.clone(), terms, remainder }
    }

    /// Returns the terms from this exponent on.
    fn tail(&self, is_kept: impl Fn(&Rat) -> bool) -> Self {
        Self { terms: self.terms.iter().filter(|term| is_kept(&term.0)).cloned().collect(), ..self.clone() }
    }
}

/// Expansions with up to `length` terms before the remainder.
pub(crate) struct Expansions<'a> {
    ring: &'a Recorder,
    t: Node,
    length: usize,
    unknowns: RefCell<Vec<Node>>,
    is_too_short: Cell<bool>,
}

fn unknown_behaviour() -> ! {
    budget::stop(Error::unsupported("a function has no expansion at a face"))
}

impl<'a> Expansions<'a> {
    pub(crate) fn new(ring: &'a Recorder, t: Node, length: usize) -> Self {
        Self { ring, t, length, unknowns: RefCell::default(), is_too_short: false.into() }
    }

    /// Returns the expansion of t, or of 1 - t.
    pub(crate) fn variable(&self, from_top: bool) -> Expansion {
        let top = vec![(Rat::ZERO, Node::ONE), (Rat::ONE, self.ring.neg(&Node::ONE))];
        if from_top { Expansion { terms: top, ..Expansion::default() } } else { Expansion::term(Rat::ONE, Node::ONE) }
    }

    pub(crate) fn parameter(&self, node: Node) -> Expansion {
        Expansion::constant(node)
    }

    pub(crate) fn unknowns(&self) -> Vec<Node> {
        self.unknowns.borrow().clone()
    }

    /// Returns whether all terms cancelled where the first one was needed, so that longer expansions may do better.
    pub(crate) fn is_too_short(&self) -> bool {
        self.is_too_short.get()
    }

    /// Returns the second factor, divided by t to its order.
    pub(crate) fn factor(&self, a: &Expansion) -> Node {
        self.joined(a.all(), &a.order())
    }

    /// Returns it without a first factor, which must decay: exp(-y) = θ (m + 1)^(m + 1) y^-(m + ½) exp(-y/2).
    pub(crate) fn flattened(&self, a: &Expansion) -> Expansion {
        let Some((order, _)) = a.growth.first() else { return a.clone() };
        let (ring, m) = (self.ring, 4 * self.length as i32);
        let decay = ring.neg(&self.joined(a.growth.iter(), order));
        let y = ring.mul(&decay, &self.power_of(self.t, order));
        let factors = [
            self.unknown(),
            ring.number(Rat::from(i64::from(m) + 1).pow(m + 1)),
            self.power_of(decay, &Rat::ratio(-2 * i64::from(m) - 1, 2)),
            ring.function(Function::Exp, &ring.mul(&y, &ring.number(Rat::ratio(-1, 2)))),
            self.factor(a),
        ];
        let order = &a.order() - &(order * &Rat::ratio(2 * i64::from(m) + 1, 2));
        Expansion::bounded(order, factors.iter().fold(Node::ONE, |product, x| ring.mul(&product, x)))
    }

    /// Returns a new θ. Its name holds the size of the recording, which no earlier one has.
    fn unknown(&self) -> Node {
        let name = format!("θ {}", self.ring.tape().ops.len());
        self.unknowns.borrow_mut().push(self.ring.symbol(&name));
        self.ring.symbol(&name)
    }

    fn power_of(&self, a: Node, exponent: &Rat) -> Node {
        let (true, Some(k), Some(index)) = (exponent.bits() < 30, exponent.num.small(), exponent.den.small()) else {
            unknown_behaviour()
        };
        or_stop(self.ring.integer_power(self.ring.root(a, index as u32), k as i32))
    }

    /// Returns the sum of the terms, divided by a power of t.
    fn joined<'b>(&self, terms: impl Iterator<Item = &'b (Rat, Node)>, order: &Rat) -> Node {
        let products = Vec::from_iter(terms.map(|(exponent, c)| (*c, self.power_of(self.t, &(exponent - order)))));
        self.ring.dot(products.iter().map(|(c, power)| (Sign::Plus, c, power)))
    }

    /// Returns whether a coefficient is positive at an arbitrary point. A wrong guess only makes a bound infinite.
    fn seems_positive(&self, c: Node) -> bool {
        let symbol =
            |op: Op| if let Op::Leaf(e) = op { e.as_symbol().map(|name| self.ring.symbol(name)) } else { None };
        let symbols = Vec::from_iter(self.ring.sources(&[c]).into_iter().filter_map(symbol));
        let point = vec![0.381_966.into(); symbols.len()];
        or_stop(Program::new(self.ring, &symbols, &[c]).evaluate(Intervals, &point))[0].middle() > 0.0
    }

    fn grows(&self, growth: &Terms) -> bool {
        growth.first().is_some_and(|term| self.seems_positive(term.1))
    }

    /// Returns a + b or a - b, with all their terms.
    fn combined(&self, a: &Terms, sign: Sign, b: &Terms) -> Terms {
        let mut all = BTreeMap::from_iter(a.iter().cloned());
        for (exponent, c) in b {
            let sum = all.entry(exponent.clone()).or_insert(Node::ZERO);
            *sum = self.ring.add(sum, &sign.apply(self.ring, *c));
        }
        all.into_iter().filter(|term| term.1 != Node::ZERO).collect()
    }

    /// Returns the sum of the products of the second factors.
    fn dot(&self, products: &[(Sign, &Expansion, &Expansion)]) -> Expansion {
        let (mut groups, mut known_below) = (BTreeMap::<Rat, Vec<_>>::new(), None::<Rat>);
        for &(sign, a, b) in products {
            budget::spend(10 * a.all().count() * b.all().count());
            for ((i, x), (j, y)) in a.all().enumerate().flat_map(|x| b.all().enumerate().map(move |y| (x, y))) {
                let exponent = &x.0 + &y.0;
                if (i == a.terms.len() || j == b.terms.len()) && known_below.as_ref().is_none_or(|w| exponent < *w) {
                    known_below = Some(exponent.clone());
                }
                groups.entry(exponent).or_default().push((sign, &x.1, &y.1));
            }
        }
        let sums = groups.into_iter().map(|(exponent, products)| (exponent, self.ring.dot(products.into_iter())));
        let mut terms = Vec::from_iter(sums.filter(|term| term.1 != Node::ZERO));
        let known = terms.iter().take_while(|term| known_below.as_ref().is_none_or(|w| term.0 < *w)).count();
        let rest = terms.split_off(known.min(self.length));
        let remainder = rest.first().map(|(order, _)| (order.clone(), self.joined(rest.iter(), order)));
        Expansion { growth: Vec::new(), terms, remainder }
    }

    fn times(&self, a: &Expansion, b: &Expansion) -> Expansion {
        Expansion { growth: self.combined(&a.growth, Sign::Plus, &b.growth), ..self.dot(&[(Sign::Plus, a, b)]) }
    }

    fn sum(&self, a: &Expansion, sign: Sign, b: &Expansion) -> Expansion {
        let one = Expansion::constant(Node::ONE);
        self.sum_of_products([(Sign::Plus, a, &one), (sign, b, &one)].into_iter())
    }

    fn scaled(&self, a: &Expansion, q: Rat) -> Expansion {
        self.times(a, &Expansion::constant(self.ring.number(q)))
    }

    /// Returns a function of what stays bounded, by Taylor's theorem.
    fn composed(&self, function: impl Fn(&Recorder, Node) -> Node, a: &Expansion) -> Expansion {
        let ring = self.ring;
        let change = a.tail(|exponent| !exponent.is_zero());
        let centre = a.terms.first().filter(|term| term.0.is_zero()).map_or(Node::ZERO, |term| term.1);
        if change.all().next().is_none() {
            return Expansion::constant(function(ring, centre));
        } else if change.order().is_zero() {
            self.is_too_short.set(true);
            return Expansion::bounded(Rat::ZERO, function(ring, self.factor(a)));
        }
        let own = Recorder::new(&["x"]);
        let (x, mut coefficients) = (own.coordinates()[0], vec![function(&own, own.coordinates()[0])]);
        for k in 1..=self.length + 1 {
            coefficients.extend(own.divide_by_integer(&own.derivative(coefficients[k - 1], x), k as u32));
        }
        let at = |nodes: &[Node], point: Node| or_stop(Program::new(&own, &[x], nodes).evaluate(ring, &[point]));
        let between = ring.add(&centre, &ring.mul(&self.unknown(), &self.joined(change.all(), &Rat::ZERO)));
        let (exact, last) = coefficients.split_at(self.length + 1);
        let horner =
            |sum: Expansion, c: Node| self.sum(&self.times(&sum, &change), Sign::Plus, &Expansion::constant(c));
        let remainder = Expansion::bounded(Rat::ZERO, self.two_sided(at(last, between)[0]));
        at(exact, centre).into_iter().rev().fold(remainder, horner)
    }

    /// Returns r + (θ - ½) r/2⁴⁰, which is r for θ = ½, and has no bound on either side if r lacks one.
    ///
    /// Taylor's theorem fails beyond a pole, where an even power of the distance would still have a sign.
    fn two_sided(&self, r: Node) -> Node {
        let ring = self.ring;
        let offset = ring.sub(&self.unknown(), &ring.number(Rat::ratio(1, 2)));
        let slack = ring.mul(&offset, &ring.number(Rat::ratio(1, 1 << 40)));
        ring.add(&r, &ring.mul(&slack, &r))
    }

    fn power(&self, a: &Expansion, q: &Rat) -> Expansion {
        let of_node = |ring: &Recorder, x: Node| Expansions::new(ring, x, 0).power_of(x, q);
        let unit = Expansion { growth: Vec::new(), ..a.shifted(&-&a.order()) };
        let growth =
            a.growth.iter().map(|(e, c)| (e.clone(), self.ring.mul(c, &self.ring.number(q.clone())))).collect();
        Expansion { growth, ..self.composed(of_node, &unit).shifted(&(&a.order() * q)) }
    }

    fn exponential(&self, a: &Expansion) -> Expansion {
        let rest = a.tail(|exponent| !exponent.is_negative());
        if rest.order().is_negative() {
            self.is_too_short.set(true);
            unknown_behaviour()
        }
        let growth = a.tail(Rat::is_negative).terms;
        Expansion { growth, ..self.composed(|ring, x| ring.function(Function::Exp, &x), &rest) }
    }

    /// The remainder is 0, with θ = 0. It is there to have no bound if the sign may change.
    fn sign(&self, a: &Expansion) -> Expansion {
        let (ring, factor) = (self.ring, self.factor(a));
        let Some(leading) = a.leading().filter(|&c| c != Node::ZERO) else {
            self.is_too_short.set(true);
            return Expansion::bounded(Rat::ZERO, ring.function(Function::Sign, &factor));
        };
        let remainder = ring.mul(&self.unknown(), &ring.raised(&factor, -1));
        Expansion {
            remainder: Some((100.into(), remainder)),
            ..Expansion::constant(ring.function(Function::Sign, &leading))
        }
    }

    /// log t is -3θ t^(-1/8).
    fn logarithm(&self, a: &Expansion) -> Expansion {
        let (ring, order) = (self.ring, a.order());
        let unit = Expansion { growth: Vec::new(), ..a.shifted(&-&order) };
        let of_growth = Expansion { terms: a.growth.clone(), ..Expansion::default() };
        let of_power = ring.mul(&self.unknown(), &ring.number(&order * &Rat::from(-3)));
        let of_both = self.sum(&of_growth, Sign::Plus, &Expansion::bounded(Rat::ratio(-1, 8), of_power));
        self.sum(&of_both, Sign::Plus, &self.composed(|ring, x| ring.function(Function::Log, &x), &unit))
    }

    /// Returns a function of what has no bound.
    fn of_large(&self, function: Function, a: &Expansion) -> Expansion {
        use Function::*;
        let (ring, plus, minus) = (self.ring, crate::ring::Sign::Plus, crate::ring::Sign::Minus);
        let (one, negated) = (Expansion::constant(Node::ONE), |a: &Expansion| self.scaled(a, (-1).into()));
        let hyperbolic =
            |sign| self.scaled(&self.sum(&self.exponential(a), sign, &self.exponential(&negated(a))), Rat::ratio(1, 2));
        match function {
            Sin | Cos => {
                Expansion::bounded(Rat::ZERO, ring.sub(&ring.mul(&ring.integer(2), &self.unknown()), &Node::ONE))
            }
            Atan => {
                let right_angle = self.scaled(&Expansion::constant(ring.of_leaf(&Expr::pi())), Rat::ratio(1, 2));
                self.sum(
                    &self.times(&right_angle, &self.function(Sign, a)),
                    minus,
                    &self.function(Atan, &self.raised(a, -1)),
                )
            }
            _ if !a.growth.is_empty() => unknown_behaviour(),
            Exp => self.exponential(a),
            Sinh => hyperbolic(minus),
            Cosh => hyperbolic(plus),
            Tanh => self.times(&hyperbolic(minus), &self.raised(&hyperbolic(plus), -1)),
            // 1 - erf |x| is at most exp(-x²).
            Erf => {
                let tail = self.exponential(&negated(&self.raised(a, 2)));
                let tail = self.times(&tail, &Expansion::bounded(Rat::ZERO, self.unknown()));
                self.times(&self.function(Sign, a), &self.sum(&one, minus, &tail))
            }
            _ => unknown_behaviour(),
        }
    }
}

impl Numbers for &Expansions<'_> {
    type Value = Expansion;

    fn leaf(&self, e: &Expr) -> Result<Expansion> {
        Ok(Expansion::constant(self.ring.of_leaf(e)))
    }

    /// The first factor that grows fastest is taken out, unless all of them decay in ways that cannot be compared.
    fn sum_of_products<'b>(&self, terms: impl Iterator<Item = (Sign, &'b Expansion, &'b Expansion)>) -> Expansion {
        let products = Vec::from_iter(terms.filter(|(_, a, b)| a.all().next().and(b.all().next()).is_some()));
        let growths = Vec::from_iter(products.iter().map(|(_, a, b)| self.combined(&a.growth, Sign::Plus, &b.growth)));
        if growths.iter().all(|growth| *growth == growths[0]) {
            return Expansion { growth: growths.into_iter().next().unwrap_or_default(), ..self.dot(&products) };
        }
        let over = |a: &Terms, b: &Terms| self.combined(a, Sign::Minus, b);
        let mut growth = growths.iter().fold(&growths[0], |a, b| if self.grows(&over(b, a)) { b } else { a }).clone();
        let is_comparable =
            |other: &Terms| over(other, &growth).first().is_none_or(|term| self.ring.is_constant(term.1));
        if !self.grows(&growth) && !growths.iter().all(is_comparable) {
            growth.clear();
        }
        let relative = |(product, own): (&(Sign, &Expansion, &Expansion), &Terms)| {
            self.flattened(&Expansion { growth: over(own, &growth), ..self.dot(&[*product]) })
        };
        let (parts, one) =
            (Vec::from_iter(products.iter().zip(&growths).map(relative)), Expansion::constant(Node::ONE));
        Expansion { growth, ..self.dot(&Vec::from_iter(parts.iter().map(|part| (Sign::Plus, part, &one)))) }
    }

    fn raised(&self, a: &Expansion, k: i32) -> Expansion {
        if k > 0 { by_squaring(a, k as u32, |a, b| self.times(a, b)) } else { self.power(a, &i64::from(k).into()) }
    }

    fn nth_root(&self, a: &Expansion, index: u32) -> Expansion {
        self.power(a, &Rat::ratio(1, index.into()))
    }

    fn function(&self, function: Function, a: &Expansion) -> Expansion {
        match function {
            Function::Abs => self.times(a, &self.sign(a)),
            Function::Sign => self.sign(a),
            Function::Log => self.logarithm(a),
            _ if self.grows(&a.growth) => self.of_large(function, a),
            _ => match self.flattened(a) {
                a if a.order().is_negative() => self.of_large(function, &a),
                a => self.composed(|ring, x| ring.function(function, &x), &a),
            },
        }
    }
}
