//! Complete intersections in a product of projective spaces, and the proof that they are smooth.
//!
//! A singular point is a common zero of the equations and of the maximal minors of their Jacobian. Projective schemes
//! are proper, so such a point would have an image modulo every prime: one prime without any is a proof.

use std::ops::Range;

use super::reduction::{Constants, Modulo};
use crate::expr::tree::Kind;
use crate::matrix::subsets;
use crate::poly::groebner::{Monomial, Terms, groebner};
use crate::program::{Node, Program, Recorder};
use crate::ring::int::Int;
use crate::ring::rat::Rat;
use crate::ring::{Differentiate, Ring, Sign};
use crate::{Error, ErrorKind, Expr, Result, budget};

const MAX_DEGREE: usize = 64;
/// A variety is refused if it is singular modulo so many primes.
const PRIMES: usize = 3;

pub(crate) fn not_homogeneous() -> Error {
    Error::invalid("an equation in projective space must be a homogeneous polynomial, without conjugates")
        .with_help(format!("give all its terms one degree, from 1 to {MAX_DEGREE}, in the coordinates of each factor"))
}

pub(crate) struct Variety {
    pub(crate) ring: Recorder,
    pub(crate) equations: Vec<Node>,
    /// The coordinates of each projective space.
    pub(crate) factors: Vec<Range<usize>>,
    /// For each equation, its degree in each factor.
    pub(crate) degrees: Vec<Vec<usize>>,
}

/// The singular points modulo a prime that have some given coordinates.
struct Singular {
    p: u64,
    point: Vec<Option<Rat>>,
    basis: Vec<Terms>,
}

impl Variety {
    pub(crate) fn new(names: &[&str], factors: &[Range<usize>], polynomials: &[Expr]) -> Result<Self> {
        let is_quotient = |e: &Expr| {
            matches!(e.kind(), Kind::Power([base, exponent])
                if exponent.as_number().is_some_and(Rat::is_negative) && names.iter().any(|x| base.has_symbol(x)))
        };
        let cancelled = |f: &Expr| if f.contains(&is_quotient) { f.simplify() } else { Ok(f.clone()) };
        let (ring, polynomials) =
            (Recorder::new(names), polynomials.iter().map(cancelled).collect::<Result<Vec<_>>>()?);
        let (equations, z) = (ring.record(&polynomials)?, ring.coordinates());
        let is_function = |atom: &Node| !z.contains(atom) && z.iter().any(|&x| ring.derivative(*atom, x) != Node::ZERO);
        if polynomials.iter().any(|f| f.contains(&is_quotient)) || ring.atoms(&equations).iter().any(is_function) {
            return Err(not_homogeneous());
        }
        // By Euler's theorem, Σ z ∂f/∂z is the degree times f.
        let degree = |f: &Node, factor: &Range<usize>| {
            let slopes = Vec::from_iter(factor.clone().map(|k| (ring.partial(f, k), z[k])));
            let euler = ring.dot(slopes.iter().map(|(slope, z)| (Sign::Plus, slope, z)));
            (0..=MAX_DEGREE).find(|&d| ring.mul(f, &ring.integer(d as i64)) == euler)
        };
        let degrees = |f: &Node| {
            let all = factors.iter().map(|factor| degree(f, factor)).collect::<Option<Vec<_>>>();
            all.filter(|all| all.iter().any(|&d| d > 0))
        };
        let degrees = equations.iter().map(degrees).collect::<Option<_>>().ok_or_else(not_homogeneous)?;
        Ok(Self { ring, equations, factors: factors.to_vec(), degrees })
    }

    /// Returns an error unless it is smooth, for generic values of its parameters.
    ///
    /// It is `false` if that takes some transcendental numbers to have no relation, which nobody can prove.
    pub(crate) fn prove_smooth(&self, names: &[String]) -> Result<bool> {
        budget::stage("proving smoothness");
        let (ring, n, c) = (&self.ring, names.len(), self.equations.len());
        let (slopes, constants) = (ring.jacobian(&self.equations), Constants::new(ring, &self.equations)?);
        let minors = subsets(n, c).into_iter().map(|columns| ring.minor(&slopes, &columns));
        let outputs = Vec::from_iter(self.equations.iter().copied().chain(minors));
        let program = Program::new(ring, &[ring.coordinates(), &constants.nodes].concat(), &outputs);
        let mut found = Vec::new();
        'primes: for (p, choices) in constants.reductions().take(20 * PRIMES) {
            for (values, point) in choices.iter().flat_map(|values| self.cells().map(move |point| (values, point))) {
                let variable = |k: usize| match &point[k] {
                    Some(x) => Modulo(p).fraction(x),
                    None => vec![(Monomial::variable(k - 1), 1)],
                };
                let variables = Vec::from_iter((0..n).map(variable).chain(values.iter().cloned()));
                let Some(generators) = Modulo(p).run(&program, &variables) else { continue 'primes };
                if let Some(basis) = groebner(generators, p) {
                    found.push(Singular { p, point, basis });
                    if found.len() == PRIMES {
                        return Err(singular(found, names));
                    }
                    continue 'primes;
                }
            }
            return Ok(constants.are_independent);
        }
        Err(Error::limit("no small prime holds all the roots in the coefficients, so smoothness cannot be proved")
            .with_help("write the equations with fewer distinct roots, or with parameters in their place"))
    }

    /// Returns the affine cells that make up the space: in each factor some coordinates are 0, and the next is 1.
    fn cells(&self) -> impl Iterator<Item = Vec<Option<Rat>>> {
        let count: usize = self.factors.iter().map(Range::len).product();
        (0..count).map(|mut cell| {
            let mut point = Vec::new();
            for size in self.factors.iter().map(Range::len) {
                point.extend((0..size).map(|k| (k <= cell % size).then(|| i64::from(k == cell % size).into())));
                cell /= size;
            }
            point
        })
    }
}

impl Singular {
    /// Returns the value of a variable that the basis fixes, times a denominator, as the residue nearest to 0.
    fn value(&self, variable: Monomial, denominator: i64) -> Option<Int> {
        let residue = self.basis.iter().find_map(|f| match f[..] {
            [(x, _), (Monomial::ONE, c)] if x == variable => Some(c),
            _ => None,
        });
        Some(Int::from(-i64::from(residue?) * denominator).balanced(&(self.p as i64).into()))
    }

    /// Returns the points among them at which a variable has a value, if there are any.
    fn with(&self, variable: Monomial, value: &Rat) -> Option<Self> {
        let equation = [vec![(variable, 1)], Modulo(self.p).fraction(&-value)].concat();
        let basis = groebner([&self.basis[..], &[equation]].concat(), self.p)?;
        Some(Self { p: self.p, point: self.point.clone(), basis })
    }
}

/// Returns the refusal, with those coordinates of a singular point that are small fractions modulo all the primes.
fn singular(mut found: Vec<Singular>, names: &[String]) -> Error {
    let mut point = found[0].point.clone();
    for k in (1..names.len()).rev().filter(|&k| found[0].point[k].is_none()).collect::<Vec<_>>() {
        let variable = Monomial::variable(k - 1);
        let fixed = (1..=200).filter_map(|below| {
            let above = found[0].value(variable, below)?;
            (found[1].value(variable, below)? == above).then(|| Rat::new(above, below.into()))
        });
        for value in Vec::from_iter(fixed.take(1).chain([0, 1, -1].map(Rat::from))) {
            if let Some(fewer) = found.iter().map(|points| points.with(variable, &value)).collect() {
                (found, point[k]) = (fewer, Some(value));
                break;
            }
        }
    }
    let known =
        Vec::from_iter(names.iter().zip(&point).filter_map(|(name, x)| Some(format!("{name} = {}", x.as_ref()?))));
    let place = if known.len() == names.len() { "at" } else { "at a point with" };
    Error::new(ErrorKind::Singular, format!("the variety is singular {place} {}", known.join(", ")))
        .with_help("the gradients of the equations must be independent wherever they hold; perturb a coefficient")
}
