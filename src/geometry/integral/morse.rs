//! The Euler characteristic of a closed manifold that real equations give, by Morse's count.
//!
//! It is the sum over the critical points of a linear function ℓ of the signs of their Hessians. Those points are the
//! zeros of the equations f and of the minors mⱼ of (∇f; ∇ℓ) that have the dependent columns and one more. A singular
//! point is such a zero too, but never a simple one. So the count proves the manifold smooth without covering it.

use crate::geometry::{Geometry, Locus, Structure};
use crate::integrate::Region;
use crate::integrate::proved::premises::{Premise, Smoothness, premises};
use crate::integrate::proved::smooth::changes;
use crate::integrate::proved::zeros::{Zeros, krawczyk};
use crate::integrate::region::enclosure::{Enclosure, OnCells};
use crate::integrate::region::subdivision::{Segment, Verdict, Work, best_axis, centre, widest};
use crate::matrix::subsets;
use crate::program::{Bounds, Node, Program, Recorder};
use crate::ring::Sign;
use crate::ring::rat::Rat;
use crate::ring::word::scramble;
use crate::{Expr, Matrix, Result, budget};

/// The equations for one choice of dependent coordinates, which come first in the columns of the Jacobian.
struct System {
    /// f and the mⱼ.
    values: Program,
    /// The same, then the rows of their Jacobian, and then the minor of ∇f in the dependent columns.
    jet: Program,
    /// The sign of that order of the columns.
    order: Sign,
}

struct Count {
    codimension: usize,
    /// The equations, what must be positive inside the region, and then the premises.
    conditions: Program,
    walls: usize,
    premises: Vec<Premise>,
    /// The minor of ∇f for each system.
    minors: Program,
    systems: Vec<System>,
}

/// Returns the sign of each critical point, if the manifold is proved smooth, Riemannian and inside the region.
pub(super) fn critical_points(
    geometry: &Geometry,
    locus: &Locus,
    region: &Region,
    work: &Work,
) -> Result<Option<Vec<Sign>>> {
    let (enclosure, count) = (Enclosure::new(region)?, Count::new(geometry, locus, region)?);
    budget::stage("counting critical points");
    let cells = enclosure.cover(work, &|| {
        let (count, mut systems) = (&count, Vec::from_iter(count.systems.iter().map(|_| None)));
        let (mut conditions, mut minors) = (OnCells::new(&count.conditions, work)?, OnCells::new(&count.minors, work)?);
        Ok(Box::new(move |cell| {
            let is_inside = match count.screen(conditions.run(cell)) {
                Ok(is_inside) => is_inside,
                Err(true) => return Verdict::Drop,
                Err(false) => return Verdict::Split(widest(cell)),
            };
            let (middle, n) = (centre(cell), cell.len());
            let sizes = minors.run(&middle);
            let k = best_axis(sizes.len(), |k| sizes[k].nearest());
            let System { values, jet, order } = &count.systems[k];
            let start = || OnCells::new(values, work).and_then(|values| Ok((values, OnCells::new(jet, work)?)));
            let Ok((values, jet)) = systems[k].get_or_insert_with(start) else { return Verdict::Fail };
            work.spend(30 * n * n * n);
            judge(cell, values.run(&middle), jet.run(cell), if is_inside { n } else { count.codimension }, *order)
        }))
    })?;
    Ok(cells.ok().map(|cells| cells.into_iter().map(|cell| cell.1).collect()))
}

/// Decides a cell by the first equations of a system. It is all of them where the manifold cannot leave the region.
fn judge(cell: &[Segment], at_centre: &[Bounds], jet: &[Bounds], equations: usize, order: Sign) -> Verdict<Sign> {
    let (n, mut shares) = (cell.len(), vec![0.0; cell.len()]);
    let (slopes, minor) = (&jet[n..n + n * n], jet[n + n * n]);
    for (i, row) in slopes.chunks(n).enumerate().take(equations) {
        let changes = changes(cell, row);
        let all = changes.iter().fold(Bounds::ZERO, |sum, change| sum + *change);
        if jet[i].sign().or((at_centre[i] + all).sign()).is_some() {
            return Verdict::Drop;
        }
        shares.iter_mut().zip(&changes).for_each(|(share, change)| *share += change.farthest() / all.farthest());
    }
    // mⱼ is the minor times ∂ⱼℓ. So in even dimension the Hessian has the sign of the Jacobian times the minor.
    match (if equations == n { krawczyk(cell, at_centre, slopes) } else { Zeros::Unknown }, minor.sign()) {
        (Zeros::None, _) => Verdict::Drop,
        (Zeros::One(sign), Some(minor)) => Verdict::Keep(sign * minor * order),
        _ if shares.iter().all(|share| share.is_finite()) => Verdict::Split(best_axis(n, |k| shares[k])),
        _ => Verdict::Split(widest(cell)),
    }
}

impl Count {
    fn new(geometry: &Geometry, locus: &Locus, region: &Region) -> Result<Self> {
        let (ring, n, c) = (Recorder::new(&region.names()), region.intervals.len(), locus.equations.len());
        let (f, program) =
            (ring.record(&locus.equations)?, |nodes: &[Node]| Program::new(&ring, ring.coordinates(), nodes));
        let sides =
            region.intervals.iter().flat_map(|x| [Expr::symbol(&x.name) - &x.low, &x.high - Expr::symbol(&x.name)]);
        let walls = ring.record(&Vec::from_iter(sides.chain(region.cuts.iter().cloned())))?;
        let premises = [premises(&ring, &f, Smoothness::Curved), metric_premises(geometry, &ring)?].concat();
        let slopes = ring.jacobian(&f);
        let direction = |j: usize| ring.number(Rat::ratio(1000 + (scramble(j as u64) % 1000) as i64, 1024));
        let bordered = Matrix::from_fn(c + 1, n, |i, j| if i < c { slopes[(i, j)] } else { direction(j) });
        let system = |dependent: &Vec<usize>| {
            let free = Vec::from_iter((0..n).filter(|k| !dependent.contains(k)));
            let minors = free.iter().map(|&j| ring.minor(&bordered, &[&dependent[..], &[j]].concat()));
            let values = Vec::from_iter(f.iter().copied().chain(minors));
            let jet = [&values, ring.jacobian(&values).entries(), &[ring.minor(&slopes, dependent)]].concat();
            System {
                values: program(&values),
                jet: program(&jet),
                order: Sign::of_permutation(&[&dependent[..], &free].concat()),
            }
        };
        let conditions = Vec::from_iter(f.iter().chain(&walls).copied().chain(premises.iter().map(|x| x.node)));
        let minors = Vec::from_iter(subsets(n, c).iter().map(|dependent| ring.minor(&slopes, dependent)));
        let systems = subsets(n, c).iter().map(system).collect();
        Ok(Self {
            codimension: c,
            conditions: program(&conditions),
            walls: walls.len(),
            premises,
            minors: program(&minors),
            systems,
        })
    }

    /// Returns whether a cell on which all is smooth is inside the region, and of any other whether it misses the manifold.
    fn screen(&self, conditions: &[Bounds]) -> Result<bool, bool> {
        let (equations, rest) = conditions.split_at(self.codimension);
        let (walls, premises) = rest.split_at(self.walls);
        if equations.iter().any(|f| f.sign().is_some()) {
            return Err(true);
        } else if !self.premises.iter().zip(premises).all(|(premise, bounds)| premise.holds(bounds)) {
            return Err(false);
        }
        Ok(walls.iter().all(|wall| wall.sign() == Some(Sign::Plus)))
    }
}

/// Returns what makes the ambient metric smooth and, by Sylvester's criterion, positive.
fn metric_premises(geometry: &Geometry, ring: &Recorder) -> Result<Vec<Premise>> {
    let (n, Structure::Metric(shape)) = (ring.coordinates().len(), &geometry.structure) else { return Ok(Vec::new()) };
    let inputs = ring.record(&shape.inputs())?;
    let (frame, g) = shape.in_frame(ring, n, inputs.clone())?;
    let g = frame.map_or(g.clone(), |frame| frame.lowered(ring, &g));
    let leading = (1..=n).map(|k| Vec::from_iter(0..k)).map(|rows| ring.minor(&g.select(&rows, &rows), &rows));
    let positive = Vec::from_iter(leading.map(|node| Premise { node, must_be_positive: true }));
    Ok([premises(ring, &[&inputs, g.entries()].concat(), Smoothness::Analytic), positive].concat())
}
