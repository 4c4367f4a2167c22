//! Integrals over the real zeros of equations in a box. Intervals find every component, and prove it smooth.

use super::sheet::Sheet;
use crate::integrate::Region;
use crate::integrate::estimated::Goal;
use crate::integrate::estimated::lattice::Pointwise;
use crate::integrate::proved::zeros::{crossings, inverse_of_middle};
use crate::integrate::region::enclosure::{Enclosure, OnCells};
use crate::integrate::region::subdivision::{Judge, Segment, Verdict, centre, widest};
use crate::matrix::subsets;
use crate::program::{Bounds, Node, Program, Recorder};
use crate::{Error, ErrorKind, Expr, Integral, Result, budget};

/// The share of its squared minor in the sum of all, times their number, below which a projection has no weight.
const THRESHOLD: f64 = 0.25;

/// Bounds on the equations, the rows of their Jacobian, and its maximal minors.
struct Jet<'a> {
    values: &'a [Bounds],
    slopes: &'a [Bounds],
    minors: &'a [Bounds],
}

impl<'a> Jet<'a> {
    fn new(outputs: &'a [Bounds], n: usize, c: usize) -> Self {
        Self { values: &outputs[..c], slopes: &outputs[c..c * (n + 1)], minors: &outputs[c * (n + 1)..] }
    }

    /// Returns the inverse Y of the middle of the dependent columns J, if ‖1 - Y J‖ ≤ ½ on all of the cell.
    fn contraction(&self, dependent: &[usize]) -> Option<Vec<f64>> {
        let (c, n) = (dependent.len(), self.slopes.len() / dependent.len());
        let entry = |i: usize, j: usize| self.slopes[i * n + dependent[j]];
        let y = inverse_of_middle(c, entry);
        let spread = |row: &[f64]| (0..c * c).map(|k| row[k / c].abs() * entry(k / c, k % c).radius()).sum::<f64>();
        y.chunks(c).all(|row| spread(row) <= 0.5).then_some(y)
    }
}

/// Keeps a cell in which the tangent space turns little, and the manifold is a graph for projection k.
fn judge(cell: &[Segment], on_cell: &Jet, at_centre: &Jet, k: usize, dependent: &[usize]) -> Verdict<Vec<f64>> {
    let misses = |(i, slopes): (usize, &[Bounds])| {
        let reach: f64 = slopes.iter().zip(cell).map(|(slope, x)| slope.farthest() * x.width() / 2.0).sum();
        on_cell.values[i].sign().is_some() || at_centre.values[i].nearest() > reach * (1.0 + 1e-12)
    };
    let squares = |size: fn(&Bounds) -> f64| on_cell.minors.iter().map(|minor| size(minor).powi(2)).sum::<f64>();
    let (least, own) = (squares(Bounds::nearest), on_cell.minors[k]);
    let share = own.farthest().powi(2) / (least - own.nearest().powi(2) + own.farthest().powi(2));
    if on_cell.slopes.chunks(cell.len()).enumerate().any(misses)
        || least > 0.0 && share * on_cell.minors.len() as f64 <= THRESHOLD
    {
        return Verdict::Drop;
    }
    match (squares(Bounds::radius) < least / 2.0).then(|| on_cell.contraction(dependent)).flatten() {
        Some(y) => Verdict::Keep(y),
        None => Verdict::Split(widest(cell)),
    }
}

/// Returns the weight of projection k. A higher power makes it smoother at its edge, but steeper.
fn weight(minors: &[f64], k: usize, power: i32) -> f64 {
    let scale = minors.len() as f64 / minors.iter().map(|x| x * x).sum::<f64>();
    let term = |x: &f64| (x * x * scale - THRESHOLD).max(0.0).powi(power);
    term(&minors[k]) / minors.iter().map(term).sum::<f64>()
}

fn singular(place: &str, is_costly: bool) -> Error {
    let doubt = if is_costly { "too fine to be shown smooth" } else { "singular, or too fine to be shown smooth," };
    Error::new(ErrorKind::Singular, format!("the manifold is {doubt} near {place}"))
        .with_help("the gradients of the equations must be independent wherever they hold; perturb a coefficient")
}

pub(crate) fn no_solution() -> Error {
    Error::invalid("the equations have no solution inside `domain`").with_help("check their signs, or widen it")
}

/// What gives a function at points.
type Values = Box<dyn Fn(&[f64]) -> Result<Vec<f64>> + Sync>;

/// A density per unit of the coordinates that are not dependent.
pub(crate) struct InChart {
    pub(crate) values: Values,
    /// The operations that one value takes.
    pub(crate) cost: usize,
    /// The least share of the manifold in which it changes much, as far as that is known.
    pub(crate) resolution: f64,
}

impl From<Program> for InChart {
    fn from(program: Program) -> Self {
        Self { cost: program.cost(), resolution: 1.0, values: Box::new(move |points| program.at_points(points)) }
    }
}

/// Returns the integral of a density, which `in_chart` gives for each choice of the dependent coordinates.
pub(crate) fn integrate_real(
    equations: &[Expr],
    region: &Region,
    in_chart: &dyn Fn(&[usize]) -> Result<InChart>,
    goal: &Goal,
) -> Result<Integral> {
    let (enclosure, ring) = (Enclosure::new(region)?, Recorder::new(&region.names()));
    let (n, c, values) = (enclosure.dimension(), equations.len(), ring.record(equations)?);
    let (slopes, projections) = (ring.jacobian(&values), subsets(n, c));
    let minors = Vec::from_iter(projections.iter().map(|set| ring.minor(&slopes, set)));
    let program = |outputs: &[Node]| Program::new(&ring, ring.coordinates(), outputs);
    let (jet, mut parts) = (program(&[&values, slopes.entries(), &minors].concat()), Vec::new());
    for (k, dependent) in projections.iter().enumerate() {
        let start = || -> Result<Judge<_>> {
            let (mut on, mut at) = (OnCells::new(&jet)?, OnCells::new(&jet)?);
            Ok(Box::new(move |cell| {
                judge(cell, &Jet::new(on.run(cell), n, c), &Jet::new(at.run(&centre(cell)), n, c), k, dependent)
            }))
        };
        let patches = enclosure
            .cover(10 * budget::SECOND, &start)?
            .map_err(|stuck| singular(&enclosure.describe(&stuck.point), stuck.is_costly))?;
        let sheets = Sheet::all(patches, n, dependent);
        if !sheets.is_empty() {
            parts.push((k, in_chart(dependent)?, sheets));
        }
    }
    if parts.is_empty() {
        return Err(no_solution());
    }
    let (values, minors, d) = (program(&values), program(&minors), n - c);
    // A curve is cut where it leaves the region, so that no piece has a jump.
    let ends = if d == 1 { crossings(equations, region)? } else { Vec::new() };
    let sheets = || parts.iter().flat_map(|(k, density, sheets)| sheets.iter().map(move |sheet| (*k, density, sheet)));
    let pieces = Vec::from_iter(sheets().flat_map(|x| x.2.pieces(&ends).into_iter().map(move |piece| (x, piece))));
    let terms = |unit: &[f64]| {
        let mut sums = vec![[0.0; 2]; unit.len() / d];
        for &((k, density, sheet), ref piece) in &pieces {
            let ((points, owners), area) =
                (sheet.points(&values, piece, unit)?, piece.iter().map(Segment::width).product::<f64>());
            let (all, inside) = (minors.at_points(&points)?, enclosure.contains(&points)?);
            let weights = all.chunks(projections.len()).map(|minors| weight(minors, k, if d > 2 { 2 } else { 3 }));
            let live = Vec::from_iter(weights.enumerate().filter(|&(j, weight)| inside[j] && weight != 0.0));
            let values =
                (density.values)(&Vec::from_iter(live.iter().flat_map(|(j, _)| &points[j * n..][..n]).copied()))?;
            for (&(j, weight), value) in live.iter().zip(values) {
                let (term, [sum, size]) = (value * weight * area, sums[owners[j]]);
                sums[owners[j]] = [sum + term, size + term.abs()];
            }
        }
        Ok(sums)
    };
    let resolution = sheets().map(|(_, density, sheet)| sheet.resolution().min(density.resolution)).fold(1.0, f64::min);
    let cost = pieces.iter().map(|((_, density, _), _)| density.cost + 50 * values.cost() + 5000).sum();
    // Each sheet fades out within its box, unless the region cuts it.
    Pointwise { periodic: vec![ends.is_empty(); d], resolution, cost, terms: &terms }.integrate(goal)
}
