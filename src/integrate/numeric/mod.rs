//! Numeric integrals of a recorded program, with an error that includes the rounding.
//!
//! The region is mapped onto the unit cube, and the axes that the integrand does not depend on are dropped. Three rules
//! take their turn until one meets the tolerance. Work is counted in operations, never in time, and all sums have a
//! fixed order, so the digits depend on neither the machine's load nor the number of threads.

mod adaptive;
mod approach;
mod cell;
mod chart;
mod cube;
mod cut;
mod descent;
mod dips;
mod grid;
mod guards;
mod lattice;
mod layout;
mod outposts;
mod pits;
mod pointwise;
mod poles;
mod precise;
mod product;
mod rough;
mod rule;
mod sampler;
mod search;
mod span;
mod starts;
mod stretch;
mod suspects;
mod unseen;

use std::ops::Add;

use self::chart::{Chart, Layout};
use self::cube::{Cube, too_narrow, undefined, unsettled};
use self::descent::Descent;
use self::sampler::Sampler;
use self::span::{Point, Span};
use super::{Integral, Region};
use crate::program::{Floats, Node, Program, Recorder};
use crate::{Expr, Result};

/// The operations that each rule may spend: a few seconds' worth.
const WORK: usize = 30_000_000_000;

#[derive(Clone, Copy, Debug, Default)]
struct Estimate {
    value: f64,
    error: f64,
    /// The integral of the absolute value.
    size: f64,
}

impl Add for Estimate {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let size = self.size + other.size;
        Self { value: self.value + other.value, error: self.error + other.error + f64::EPSILON * size, size }
    }
}

/// The tolerance, and what may be spent on it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub(crate) tolerance: f64,
    work: usize,
}

impl Goal {
    pub(crate) fn new(tolerance: f64) -> Self {
        // Rules that get this far converge so fast that a margin costs little.
        Self { tolerance: if tolerance < 1e-7 { tolerance / 4.0 } else { tolerance }, work: WORK }
    }

    /// Returns the goal of a second opinion: one that is worth a thousandth of the work, or less.
    pub(crate) fn quick(tolerance: f64, share: usize) -> Self {
        Self { tolerance, work: WORK / share }
    }

    fn is_quick(&self) -> bool {
        self.work < WORK
    }

    /// Returns the error that is asked for.
    fn error(&self, estimate: &Estimate) -> f64 {
        self.tolerance * estimate.size.max(1.0)
    }

    /// Returns whether more work is of no use: the tolerance is met, or what is left is mostly `rounding`.
    ///
    /// The error must also be small beside the integral itself. Otherwise a faint integrand could diverge unseen.
    fn is_settled(&self, estimate: &Estimate, rounding: f64) -> bool {
        estimate.error <= self.error(estimate).min(1e-3 * estimate.size) || estimate.error <= 2.0 * rounding
    }
}

enum Outcome {
    Value(Estimate),
    /// The sums do not settle near the point.
    Unsettled(Vec<Point>),
    /// There is a peak at the point that the rule cannot resolve.
    Unresolved(Vec<Point>),
    /// No precision gives a value at the point.
    Undefined(Vec<Point>),
}

impl Outcome {
    fn or_refusal(self, cube: &Cube) -> Result<Estimate> {
        match self {
            Self::Value(estimate) => Ok(estimate),
            Self::Unsettled(point) => Err(unsettled(&cube.describe(&point))),
            Self::Unresolved(point) => Err(too_narrow(&cube.describe(&point))),
            Self::Undefined(point) => Err(undefined(&cube.describe(&point))),
        }
    }
}

/// A function of the coordinates of a region, in their order: its real and its imaginary part.
pub(crate) struct Integrand(pub(crate) Program);

impl Integrand {
    pub(crate) fn new(recorder: &Recorder, density: Node, region: &Region) -> Result<Self> {
        let (recorder, parts) = &recorder.parts(density)?;
        let variables: Vec<Node> = region.intervals.iter().map(|x| recorder.symbol(&x.name)).collect();
        Ok(Self(Program::new(recorder, &variables, parts)))
    }

    pub(crate) fn of_formula(density: &Expr, region: &Region) -> Result<Self> {
        let recorder = Recorder::new(&[]);
        Self::new(&recorder, recorder.record(std::slice::from_ref(density))?[0], region)
    }

    /// Returns the function of the coordinates of a part of the region, with the others as at the point.
    pub(crate) fn slice(&self, region: &Region, part: &Region, point: &[Expr]) -> Result<Self> {
        let (names, ring) = (part.names(), Recorder::new(&part.names()));
        let value =
            |(name, fixed): (&str, &Expr)| if names.contains(&name) { Expr::symbol(name) } else { fixed.clone() };
        let values = ring.record(&Vec::from_iter(region.names().into_iter().zip(point).map(value)))?;
        Ok(Self(Program::new(&ring, ring.coordinates(), &self.0.evaluate(&ring, &values)?)))
    }

    pub(crate) fn cost(&self) -> usize {
        self.0.cost()
    }

    /// Returns whether it holds no parameter and no unknown function.
    pub(crate) fn is_numeric(&self) -> bool {
        self.0.start(Floats).is_ok()
    }

    /// Returns the number of axes that a rule would have to cover.
    pub(crate) fn dimension(&self, region: &Region) -> Result<usize> {
        layout::dimension(&Chart::new(region, Layout::default())?, &self.0)
    }

    pub(crate) fn integrate(&self, region: &Region, goal: &Goal) -> Result<Integral> {
        let chart = layout::choose(&self.0, region, goal)?;
        let part = |(k, node): (usize, Node)| {
            let in_planes = || {
                let Some(chart) = layout::in_planes(region)? else { return Ok(None) };
                let cube = Cube::new(&chart, chart.pull_back(&self.0)?[k], goal)?;
                lattice::integrate(&cube, goal, goal.work).map(Some)
            };
            match node {
                Node::ZERO => Ok(Estimate::default()),
                _ => integrate(&Cube::new(&chart, node, goal)?, goal, &in_planes),
            }
        };
        let parts = chart.pull_back(&self.0)?.into_iter().enumerate().map(part).collect::<Result<Vec<_>>>()?;
        Ok(Integral::estimated(
            [parts[0].value, parts[1].value],
            parts[0].error + parts[1].error,
            parts[0].size + parts[1].size,
        ))
    }
}

/// `elsewhere` gives the outcome of a lattice in another chart, if there is one.
fn integrate(cube: &Cube, goal: &Goal, elsewhere: &dyn Fn() -> Result<Option<Outcome>>) -> Result<Estimate> {
    let (d, mut best) = (cube.dimension(), None::<Estimate>);
    if !goal.is_quick()
        && let Some(point) = poles::on_face(cube)?
    {
        return Err(unsettled(&cube.describe(&point)));
    }
    let work = if d > 2 { goal.work } else { goal.work / 4 };
    let lattice = || match lattice::integrate(cube, goal, work)? {
        Outcome::Unsettled(_) if let Some(found @ Outcome::Value(_)) = elsewhere()? => Ok::<_, crate::Error>(found),
        outcome => Ok(outcome),
    };
    // A lattice reaches a loose tolerance long before a product rule in high dimension has enough nodes to judge itself.
    if d >= 3 && goal.tolerance >= if d <= 4 && cube.cuts.is_empty() { 1e-2 } else { 1e-4 } {
        return match lattice()? {
            Outcome::Value(estimate) => Ok(estimate),
            // The cells resolve a peak that the lattice misses.
            _ if d <= 4 => adaptive::integrate(cube, goal, work)?.or_refusal(cube),
            failure => failure.or_refusal(cube),
        };
    }
    if cube.cuts.is_empty() && d <= 7 {
        best = product::integrate(cube, goal, if d > 2 { goal.work } else { goal.work / 1000 })?;
        match best {
            Some(estimate) if goal.is_settled(&estimate, 40.0 * f64::EPSILON * estimate.size) => return Ok(estimate),
            _ => best = best.filter(|estimate| estimate.error <= 1e-3 * estimate.size),
        }
    }
    let improved = |best: Option<Estimate>, outcome: Outcome| match (best, outcome.or_refusal(cube)) {
        (Some(old), Ok(new)) if new.error <= old.error => Ok(new),
        (old, new) => old.map_or(new, Ok),
    };
    if d <= 4 {
        let found = improved(best, adaptive::integrate(cube, goal, work)?)?;
        // No lattice does better than this.
        if d < 2 || found.error <= goal.error(&found).max(if d > 2 { 1e-7 } else { 1e-5 } * found.size) {
            return Ok(found);
        }
        best = Some(found);
    }
    improved(best, lattice()?)
}

/// Returns a point of the region, in words, at which the function is proved negative, if a search finds one.
pub(crate) fn find_negative(function: &Expr, region: &Region) -> Result<Option<String>> {
    let chart = Chart::new(region, Layout::default())?;
    let (ring, node) = (&chart.recorder, chart.record(function)?);
    // Outside the region the greatest of f and the negated cuts is positive.
    let node = chart.cuts.iter().try_fold(node, |f, cut| ring.maximum(f, crate::ring::Ring::neg(ring, cut)))?;
    let (program, axes) = (chart.program(&[node]), chart.live_axes(&[node])?);
    let (spans, ranges) = (vec![Span::WHOLE; axes.len()], vec![[1e-9, 1.0 - 1e-9]; axes.len()]);
    if axes.is_empty() || Sampler::on_boxes(&program, &axes)?.run(&spans, |_| [0.0, 1.0]).low() >= 0.0 {
        return Ok(None);
    }
    // Any negative value will do, so the search stays at the first, and does not run off to an end.
    let (measure, work) = (|x: f64| if x < -1e-3 { -1e-3 } else { x }, &mut 0);
    let mut descent = Descent::new(&program, &axes, &spans, &ranges, measure, work)?;
    let (least, mut at) = descent.survey();
    let is_negative = least < 0.0 && descent.value(&at)? < 0.0 || descent.polish(&mut at, f64::INFINITY)? < 0.0;
    Ok(is_negative.then(|| chart.describe(&axes, &descent.point(&at))))
}

pub(crate) use cube::not_real;
pub(crate) use pointwise::Pointwise;
pub(crate) use span::generic;
