//! Polynomials with algebraic coefficients and parameters, reduced modulo a prime.
//!
//! Parameters take arbitrary values, and a root of unity becomes one of the same order. Of the residues whose power is
//! a radicand, one is the image of its root, but it is hard to tell which. So a proof must hold for each choice.

use rustc_hash::FxHashMap;

use crate::expr::tree::Kind;
use crate::expr::{Expr, Function};
use crate::poly::groebner::{MAX_PRIME, Monomial, Terms};
use crate::program::{Node, Numbers, Op, Program, Recorder, by_squaring};
use crate::ring::Sign;
use crate::ring::montgomery::Montgomery;
use crate::ring::rat::Rat;
use crate::ring::word::{inverse_mod, pow_mod, scramble};
use crate::{Error, ErrorKind, Result, budget};

/// A smooth variety is singular modulo about one in so many of the primes from here on.
const MIN_PRIME: u64 = 32_000;

/// A constant in which the polynomials are rational.
enum Constant {
    /// A parameter, or a number that is taken to be transcendental.
    Free,
    /// The exponential of 2πi times a fraction, or the cosine or the sine of 2π times it.
    Circular(Function, Rat),
    /// The radicand is a program in the constants before it.
    Root(Program, u64),
}

pub(super) struct Constants {
    pub(super) nodes: Vec<Node>,
    kinds: Vec<Constant>,
    /// Whether the free ones are known to have no relation.
    pub(super) are_independent: bool,
}

impl Constants {
    /// Returns the constants of some polynomials in the coordinates of the recording.
    pub(super) fn new(ring: &Recorder, polynomials: &[Node]) -> Result<Self> {
        let (mut nodes, mut open) = (Vec::new(), ring.atoms(polynomials));
        while let Some(node) = open.pop() {
            if !nodes.contains(&node) && !ring.coordinates().contains(&node) {
                nodes.push(node);
                open.extend(if let Op::Root(a, _) = ring.op(node) { ring.atoms(&[Node::of(a)]) } else { Vec::new() });
            }
        }
        nodes.sort_unstable();
        // For each number that is no root: whether Lindemann's theorem makes it transcendental.
        let (mut kinds, mut numbers) = (Vec::new(), Vec::new());
        for (k, &node) in nodes.iter().enumerate() {
            let kind = match ring.op(node) {
                Op::Leaf(e) if e == Expr::i() => Constant::Circular(Function::Exp, Rat::ratio(1, 4)),
                Op::Root(a, index) => Constant::Root(Program::new(ring, &nodes[..k], &[Node::of(a)]), index.into()),
                Op::Call(function, a) => {
                    use Function::{Cos, Exp, Log, Sin};
                    let turn = 2 * Expr::pi() * if function == Exp { Expr::i() } else { 1.into() };
                    let turns = (ring.trees(&[Node::of(a)]).remove(0) / turn).simplify()?.as_number().cloned();
                    let turns = turns.filter(|q| matches!(function, Exp | Cos | Sin) && q.bits() < 30);
                    let is_known = matches!(function, Exp | Cos | Sin | Log) && ring.as_number(Node::of(a)).is_some();
                    numbers.extend(turns.is_none().then_some(is_known));
                    turns.map_or(Constant::Free, |turns| Constant::Circular(function, turns))
                }
                Op::Leaf(e) if e.as_symbol().is_none() => {
                    numbers.push(e == Expr::pi());
                    Constant::Free
                }
                Op::Unknown(f) if !f.is_users() => {
                    numbers.push(false);
                    Constant::Free
                }
                _ => Constant::Free,
            };
            kinds.push(kind);
        }
        Ok(Self { nodes, kinds, are_independent: matches!(numbers[..], [] | [true]) })
    }

    /// Returns the primes from a start that the seed picks in which all the constants exist, each with every choice of their values.
    pub(super) fn reductions(&self, seed: u64) -> impl Iterator<Item = (u64, Vec<Vec<Terms>>)> {
        let order = self.kinds.iter().fold(2, |order: u64, kind| match kind {
            Constant::Circular(_, turns) => num_integer::lcm(order, 4 * turns.den.to_f64() as u64).min(MAX_PRIME),
            Constant::Root(_, index) => num_integer::lcm(order, *index).min(MAX_PRIME),
            Constant::Free => order,
        });
        let primes =
            ((MIN_PRIME + scramble(seed) % MIN_PRIME).next_multiple_of(order) + 1..MAX_PRIME).step_by(order as usize);
        primes.filter(|&p| Montgomery::of_prime(p).is_some()).filter_map(|p| Some((p, self.choices(p)?)))
    }

    fn choices(&self, p: u64) -> Option<Vec<Vec<Terms>>> {
        let divisors = Vec::from_iter((2..p.isqrt() + 1).filter(|&d| (p - 1).is_multiple_of(d)));
        let is_primitive = |g: &u64| divisors.iter().all(|&d| [d, (p - 1) / d].iter().all(|&e| pow_mod(*g, e, p) != 1));
        let (generator, half) = ((2..p).find(is_primitive)?, p.div_ceil(2));
        let circle = |turns: &Rat| pow_mod(generator, (p - 1) / turns.den.residue(p) * turns.num.residue(p - 1), p);
        let cosine = |turns: &Rat| (circle(turns) + circle(&-turns)) * half % p;
        let mut choices = vec![Vec::new()];
        for (k, kind) in self.kinds.iter().enumerate() {
            // Each choice takes a Gröbner basis of its own.
            budget::check_terms(5000 * choices.len());
            for earlier in std::mem::take(&mut choices) {
                let values = match kind {
                    Constant::Free => vec![scramble(p << 20 | k as u64) % p],
                    Constant::Circular(Function::Exp, turns) => vec![circle(turns)],
                    Constant::Circular(Function::Cos, turns) => vec![cosine(turns)],
                    Constant::Circular(_, turns) => vec![cosine(&(turns - &Rat::ratio(1, 4)))],
                    Constant::Root(radicand, index) => {
                        let radicand = Modulo(p).run(radicand, &earlier)?[0].first()?.1.into();
                        (pow_mod(radicand, (p - 1) / index, p) == 1).then_some(())?;
                        budget::spend(p as usize);
                        (1..p).filter(|&x| pow_mod(x, *index, p) == radicand).collect()
                    }
                };
                choices.extend(values.into_iter().map(|x| [&earlier[..], &[constant(x)]].concat()));
            }
        }
        Some(choices)
    }
}

fn constant(x: u64) -> Terms {
    Vec::from_iter((x != 0).then_some((Monomial::ONE, x as u32)))
}

/// Polynomials modulo a prime, as numbers for a program whose variables are its coordinates and its constants.
#[derive(Clone, Copy)]
pub(super) struct Modulo(pub(super) u64);

impl Modulo {
    /// Returns the outputs, unless the prime divides a denominator.
    pub(super) fn run(self, program: &Program, variables: &[Terms]) -> Option<Vec<Terms>> {
        match budget::guard(|| program.evaluate(self, variables)) {
            Err(error) if error.kind() == ErrorKind::DivisionByZero => None,
            outputs => Some(budget::or_stop(outputs)),
        }
    }

    pub(super) fn fraction(self, q: &Rat) -> Terms {
        let [above, below] = [&q.num, &q.den].map(|k| constant(k.residue(self.0)));
        self.sum_of_products([(Sign::Plus, &above, &self.raised(&below, -1))].into_iter())
    }
}

impl Numbers for Modulo {
    type Value = Terms;

    fn leaf(&self, e: &Expr) -> Result<Terms> {
        match e.kind() {
            Kind::Number(q) => Ok(self.fraction(q)),
            _ => unreachable!("all other leaves are variables"),
        }
    }

    fn sum_of_products<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Terms, &'a Terms)>) -> Terms {
        let (p, mut sums) = (self.0, FxHashMap::<Monomial, u64>::default());
        for (sign, a, b) in terms {
            budget::spend(a.len() * b.len());
            for ((x, c), (y, d)) in a.iter().flat_map(|a| b.iter().map(move |b| (*a, *b))) {
                let sum = sums.entry(x.times(y)).or_default();
                *sum = (*sum + u64::from(c) * if sign == Sign::Plus { d.into() } else { p - u64::from(d) }) % p;
            }
            budget::check_terms(sums.len());
        }
        sums.into_iter().filter(|term| term.1 != 0).map(|(monomial, c)| (monomial, c as u32)).collect()
    }

    fn raised(&self, a: &Terms, k: i32) -> Terms {
        let base = match a[..] {
            _ if k > 0 => a.clone(),
            [(Monomial::ONE, c)] => constant(inverse_mod(c.into(), self.0)),
            _ => budget::stop(Error::division_by_zero()),
        };
        by_squaring(&base, k.unsigned_abs(), |a, b| self.sum_of_products([(Sign::Plus, a, b)].into_iter()))
    }

    fn nth_root(&self, _: &Terms, _: u32) -> Terms {
        unreachable!("roots are variables")
    }

    fn function(&self, _: Function, _: &Terms) -> Terms {
        unreachable!("functions are variables")
    }
}
