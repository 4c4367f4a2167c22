//! Complete intersections in a product of projective spaces, and the proof that they are smooth.
//!
//! A singular point is a common zero of the equations and of the maximal minors of their Jacobian. Projective schemes
//! are proper, so such a point would have an image modulo every prime: one prime without any is a proof.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::FxBuildHasher;

use super::reduction::{Constants, Modulo};
use crate::expr::ScalarField;
use crate::expr::tree::Kind;
use crate::integrate::premise::Premise;
use crate::integrate::region::enclosure::{CommonZero, Enclosure};
use crate::integrate::{Interval, Region};
use crate::matrix::subsets;
use crate::poly::groebner::{Monomial, Terms, groebner};
use crate::program::{Node, Program, Recorder};
use crate::ring::int::Int;
use crate::ring::rat::Rat;
use crate::ring::word::scramble;
use crate::ring::{Differentiate, Ring, Sign};
use crate::{Assumptions, Error, ErrorKind, Expr, Result, budget};

const MAX_DEGREE: usize = 64;
/// A variety is refused if it is singular modulo so many primes.
const PRIMES: usize = 3;
/// The work that a proof by intervals may take, where no prime gives one.
const BY_INTERVALS: usize = 10 * budget::SECOND;

pub(crate) const EACH_LOWERS: &str = "each equation must lower the dimension by one, as in a complete intersection";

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
    /// A hash of the equations, which picks the primes. So no coefficient is a multiple of them by design.
    seed: u64,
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
        let is_irrational = |e: &Expr| match e.kind() {
            Kind::Power([_, exponent]) => exponent.as_number().is_none_or(|q| !q.den.is_one()),
            kind => matches!(kind, Kind::Call(..)),
        };
        // The normal form knows that √8 is 2√2 and that log 6 is log 2 + log 3, which a recording does not.
        let polynomials = match polynomials.iter().any(|f| f.contains(&is_quotient) || f.contains(&is_irrational)) {
            true => {
                let (field, values) = ScalarField::new(&[], &Assumptions::new(), polynomials)?;
                values.iter().map(|f| field.present(f)).collect()
            }
            false => polynomials.to_vec(),
        };
        let ring = Recorder::new(names);
        let equations = ring.record(&polynomials)?;
        let z = ring.coordinates();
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
        let seed = FxBuildHasher.hash_one(Vec::from_iter(polynomials.iter().map(Expr::to_string)));
        Ok(Self { ring, equations, factors: factors.to_vec(), degrees, seed })
    }

    /// Returns the proof that it is smooth, for generic values of its parameters, or else the refusal.
    pub(crate) fn prove_smooth(&self, names: &[String]) -> Result<Premise> {
        budget::stage("proving smoothness");
        let ring = &self.ring;
        let constants = Constants::new(ring, &self.equations)?;
        let program = |outputs: &[Node]| Program::new(ring, &[ring.coordinates(), &constants.nodes].concat(), outputs);
        if self.equations.len() > 1 && self.is_too_large(&program(&self.equations), &constants) {
            return Err(Error::unsupported(
                "the equations are no complete intersection: their zeros have too high a dimension",
            )
            .with_help(EACH_LOWERS));
        }
        let slopes = ring.jacobian(&self.equations);
        let minors =
            subsets(names.len(), self.equations.len()).into_iter().map(|columns| ring.minor(&slopes, &columns));
        let outputs = Vec::from_iter(self.equations.iter().copied().chain(minors));
        let program = program(&outputs);
        let mut found = Vec::new();
        let mut undecided = 0;
        for (p, choices) in constants.reductions(self.seed).take(20 * PRIMES) {
            let Some(each) =
                choices.iter().map(|values| self.zeros(&program, p, values, 0)).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            let mut singular_points = Vec::from_iter(each.into_iter().flatten());
            if singular_points.is_empty() && constants.are_independent {
                let reason =
                    format!("since its equations and the minors of their Jacobian have no common zero modulo {p}");
                return Ok(Premise::new("the variety is smooth", reason));
            } else if singular_points.len() == choices.len() {
                found.push(singular_points.swap_remove(0));
            } else {
                undecided += 1;
            }
            if found.len() == PRIMES {
                return Err(singular(found, names));
            } else if undecided == PRIMES && self.has_no_zero_nearby(&outputs)? {
                return Ok(Premise::new("the variety is smooth", "by intervals"));
            } else if undecided == PRIMES {
                return Err(Error::unsupported("the variety is not proved smooth: a relation among the numbers in its coefficients could make it singular")
                    .with_help("write all but one of those numbers as parameters, for the result at generic values"));
            }
        }
        Err(Error::limit("no small prime holds all the roots in the coefficients, so smoothness cannot be proved")
            .with_help("write the equations with fewer distinct roots, or with parameters in their place"))
    }

    /// Returns whether intervals soon show that some polynomials have no common zero. That needs no algebra on their
    /// coefficients, but the work grows fast with the dimension.
    fn has_no_zero_nearby(&self, polynomials: &[Node]) -> Result<bool> {
        let names = Vec::from_iter(self.ring.trees(self.ring.coordinates()).iter().map(Expr::to_string));
        let polynomials = self.ring.trees(polynomials);
        let covered = budget::attempt(BY_INTERVALS, || {
            // In each factor some coordinate is the largest, and may be taken as 1.
            for cell in self.cells() {
                let mut intervals = Vec::new();
                let mut values = vec![Expr::from(1); names.len()];
                for k in (0..names.len()).filter(|&k| cell[k] != Some(Rat::ONE)) {
                    let [re, im] = ["real", "imaginary"].map(|part| format!("{part} part {k}"));
                    values[k] = Expr::symbol(&re) + Expr::i() * Expr::symbol(&im);
                    intervals.extend([re, im].map(|name| Interval { name, low: (-1).into(), high: 1.into() }));
                }
                let chart = Region { intervals, cuts: Vec::new() };
                let functions = Vec::from_iter(polynomials.iter().map(|f| f.bound(&names, &values)));
                if !chart.parameters(&functions).is_empty()
                    || Enclosure::new(&chart)?.common_zero(&functions, budget::ANY)? != CommonZero::Excluded
                {
                    return Ok(false);
                }
            }
            Ok(true)
        })?;
        Ok(covered == Some(true))
    }

    /// Returns the common zeros of some outputs on so many arbitrary hyperplanes, in the first cell that has any.
    ///
    /// The outer `None` says that the prime divides a denominator.
    fn zeros(&self, program: &Program, p: u64, constants: &[Terms], hyperplanes: usize) -> Option<Option<Singular>> {
        for point in self.cells() {
            let variable = |k: usize| match &point[k] {
                Some(x) => Modulo(p).fraction(x),
                None => vec![(Monomial::variable(k - 1), 1)],
            };
            let variables = Vec::from_iter((0..point.len()).map(variable).chain(constants.iter().cloned()));
            let mut generators = Modulo(p).run(program, &variables)?;
            for row in 0..hyperplanes as u64 {
                let free = (0..point.len()).filter(|&k| point[k].is_none()).map(|k| Monomial::variable(k - 1));
                let coefficient = |k: u64| 1 + (scramble(self.seed ^ p << 20 ^ row << 10 ^ k) % (p - 1)) as u32;
                generators.push(free.chain([Monomial::ONE]).zip((0..).map(coefficient)).collect());
            }
            if let Some(basis) = groebner(generators, p) {
                return Some(Some(Singular { p, point, basis }));
            }
        }
        Some(None)
    }

    /// Returns whether its zeros still meet one more arbitrary hyperplane than their dimension should allow.
    fn is_too_large(&self, equations: &Program, constants: &Constants) -> bool {
        let n = self.ring.coordinates().len();
        let dimension = n - self.factors.len() - self.equations.len();
        let meets = |(p, choices): (u64, Vec<Vec<Terms>>)| {
            choices.iter().all(|values| self.zeros(equations, p, values, dimension + 1).flatten().is_some())
        };
        let mut verdicts = constants.reductions(self.seed).take(PRIMES).map(meets).peekable();
        verdicts.peek().is_some() && verdicts.all(|meets| meets)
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
