//! Complete intersections in a product of projective spaces, and the proof that they are smooth.
//!
//! A singular point is a common zero of the equations and of the maximal minors of their Jacobian. Projective schemes
//! are proper, so such a point would have an image modulo every prime: one prime without any is a proof.

use std::collections::BTreeMap;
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
use crate::program::{Node, Numbers, Program, Recorder};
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

/// A way to more polynomials on a cell, from the outputs of a program there.
type Further<'a> = dyn Fn(&[Option<Rat>], &[Terms]) -> Vec<Terms> + 'a;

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
    ///
    /// There is neither if the space has more dimensions than a monomial has variables.
    pub(crate) fn prove_smooth(&self, names: &[String]) -> Result<Option<Premise>> {
        budget::stage("proving smoothness");
        if names.len() - self.factors.len() > Monomial::VARIABLES {
            return Ok(None);
        }
        let ring = &self.ring;
        let constants = Constants::new(ring, &self.equations)?;
        let program = |outputs: &[Node]| Program::new(ring, &[ring.coordinates(), &constants.nodes].concat(), outputs);
        let jet = program(&[&self.equations, ring.jacobian(&self.equations).entries()].concat());
        let singular_points =
            |p: u64, values: &[Terms]| self.zeros(&jet, p, values, &|point, slopes| minors(Modulo(p), slopes, point));
        let mut found = Vec::new();
        let mut undecided = 0;
        for (p, choices) in constants.reductions(self.seed).take(20 * PRIMES) {
            let Some(each) = choices.iter().map(|values| singular_points(p, values)).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let mut singular_points = Vec::from_iter(each.into_iter().flatten());
            if singular_points.is_empty() && constants.are_independent {
                let reason =
                    format!("since its equations and the minors of their Jacobian have no common zero modulo {p}");
                return Ok(Some(Premise::new("the variety is smooth", reason)));
            } else if singular_points.len() == choices.len() {
                found.push(singular_points.swap_remove(0));
            } else {
                undecided += 1;
            }
            if found.len() == PRIMES
                && self.equations.len() > 1
                && self.is_too_large(&program(&self.equations), &constants)
            {
                let cause = "the equations are no complete intersection: their zeros have too high a dimension";
                return Err(Error::unsupported(cause).with_help(EACH_LOWERS));
            } else if found.len() == PRIMES {
                return Err(singular(found, names));
            } else if undecided == PRIMES && self.is_smooth_nearby()? {
                return Ok(Some(Premise::new("the variety is smooth", "by intervals")));
            } else if undecided == PRIMES {
                return Err(Error::unsupported("the variety is not proved smooth: a relation among the numbers in its coefficients could make it singular")
                    .with_help("write all but one of those numbers as parameters, for the result at generic values"));
            }
        }
        Err(Error::limit("no small prime holds all the roots in the coefficients, so smoothness cannot be proved")
            .with_help("write the equations with fewer distinct roots, or with parameters in their place"))
    }

    /// Returns whether intervals soon show that it is smooth. That needs no algebra on the coefficients, but the work
    /// grows fast with the dimension.
    fn is_smooth_nearby(&self) -> Result<bool> {
        let ring = &self.ring;
        let names = Vec::from_iter(ring.trees(ring.coordinates()).iter().map(Expr::to_string));
        let slopes = ring.jacobian(&self.equations);
        let minors =
            subsets(names.len(), self.equations.len()).into_iter().map(|columns| ring.minor(&slopes, &columns));
        let polynomials = ring.trees(&Vec::from_iter(self.equations.iter().copied().chain(minors)));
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

    /// Returns the common zeros of the equations and some further polynomials, in the first cell that has any.
    ///
    /// The program gives the equations, and then what `further` needs beside the cell. The outer `None` says that the
    /// prime divides a denominator.
    fn zeros(&self, program: &Program, p: u64, constants: &[Terms], further: &Further) -> Option<Option<Singular>> {
        for point in self.cells() {
            let variable = |k: usize| match &point[k] {
                Some(x) => Modulo(p).fraction(x),
                None => vec![(variable(&point, k), 1)],
            };
            let variables = Vec::from_iter((0..point.len()).map(variable).chain(constants.iter().cloned()));
            let mut equations = Modulo(p).run(program, &variables)?;
            let others = equations.split_off(self.equations.len());
            // Most cells of a product miss the variety, and then need no minors.
            let is_met = self.factors.len() == 1 || groebner(equations.clone(), p).is_some();
            if is_met && let Some(basis) = groebner([equations, further(&point, &others)].concat(), p) {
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
            let hyperplanes = |point: &[Option<Rat>], _: &[Terms]| {
                let free = || (0..point.len()).filter(|&k| point[k].is_none()).map(|k| variable(point, k));
                let coefficient =
                    |row: u64, k: u64| 1 + (scramble(self.seed ^ p << 20 ^ row << 10 ^ k) % (p - 1)) as u32;
                let hyperplane = |row| free().chain([Monomial::ONE]).zip((0..).map(|k| coefficient(row, k))).collect();
                (0..=dimension as u64).map(hyperplane).collect()
            };
            choices.iter().all(|values| self.zeros(equations, p, values, &hyperplanes).flatten().is_some())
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

/// Returns the variable that a free coordinate of a cell is.
fn variable(cell: &[Option<Rat>], k: usize) -> Monomial {
    Monomial::variable(cell[..k].iter().filter(|x| x.is_none()).count())
}

/// Returns the maximal minors of a Jacobian on a cell, by expansion along one row after the other.
///
/// By Euler's theorem the column of a coordinate that is 1 depends on the others, so it is left out.
fn minors(ring: Modulo, slopes: &[Terms], cell: &[Option<Rat>]) -> Vec<Terms> {
    let mut minors = BTreeMap::from([(0_u128, ring.fraction(&Rat::ONE))]);
    for row in slopes.chunks(cell.len()) {
        let mut products = BTreeMap::<u128, Vec<_>>::new();
        for k in (0..cell.len()).filter(|&k| cell[k] != Some(Rat::ONE) && !row[k].is_empty()) {
            for (columns, minor) in minors.iter().filter(|(columns, _)| *columns >> k & 1 == 0) {
                let sign = Sign::of_parity((columns >> k).count_ones() as usize);
                products.entry(columns | 1 << k).or_default().push((sign, minor, &row[k]));
            }
        }
        let sums = products.into_iter().map(|(columns, terms)| (columns, ring.sum_of_products(terms.into_iter())));
        minors = sums.filter(|(_, minor)| !minor.is_empty()).collect();
    }
    minors.into_values().collect()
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
        let variable = variable(&found[0].point, k);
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
