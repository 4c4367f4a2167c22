//! The Euler characteristic of a manifold that real equations give, by Morse's count.
//!
//! It is the sum over the critical points of a linear function ℓ of the signs of their Hessians. Those points are the
//! zeros of the equations f and of the minors mⱼ of (∇f; ∇ℓ) that have the dependent columns and one more. A singular
//! point is such a zero too, but never a simple one. So the count proves the manifold smooth without covering it.
//!
//! Where walls of the region cut the manifold, each face and corner has the same count with those walls as further
//! equations. A critical point there counts if ℓ grows inwards across each of them.

use crate::geometry::{Geometry, Listed, Locus, Structure};
use crate::integrate::Region;
use crate::integrate::proved::premises::{Premise, Smoothness, premises};
use crate::integrate::proved::smooth::changes;
use crate::integrate::proved::zeros::{Zeros, krawczyk};
use crate::integrate::region::enclosure::{Enclosure, OnCells};
use crate::integrate::region::subdivision::{Segment, Verdict, best_axis, centre, widest};
use crate::matrix::subsets;
use crate::program::{Bounds, Node, Program, Recorder};
use crate::ring::Sign;
use crate::ring::rat::Rat;
use crate::ring::word::scramble;
use crate::{Expr, Matrix, Result, budget};

/// The work that it may take to rule out that some walls meet on the manifold. After that they are counted.
const MEETING: usize = budget::SECOND / 5;

/// The equations for one choice of dependent coordinates, which come first in the columns of the Jacobian.
struct System {
    /// f and the mⱼ.
    values: Program,
    /// The same, the rows of their Jacobian, the minor of ∇f in the dependent columns, and that times each wall's
    /// multiplier of Lagrange.
    jet: Program,
    /// The sign of that order of the columns.
    order: Sign,
}

/// The manifold, or where some walls meet on it.
struct Stratum {
    codimension: usize,
    /// The equations, the other walls, and then the premises.
    conditions: Program,
    walls: usize,
    premises: Vec<Premise>,
    /// The minor of ∇f for each system.
    minors: Program,
    systems: Vec<System>,
}

pub(super) struct Count {
    /// χ, unless there is no point at all.
    pub(super) characteristic: Option<i64>,
    /// The key that lists each wall that may cut the manifold. There are none if it is closed.
    pub(super) faces: Vec<Listed>,
}

/// Returns the count, if the manifold is proved smooth and Riemannian, and its faces smooth and transversal.
pub(super) fn count(geometry: &Geometry, locus: &Locus, region: &Region) -> Result<Option<Count>> {
    let (walls, enclosure) = (geometry.walls()?, Enclosure::new(region)?);
    let (mut open, mut faces, mut characteristic, mut is_cut) = (vec![Vec::new()], Vec::new(), None, false);
    while let Some(members) = open.pop() {
        let function = |k: usize| walls[k].function.clone();
        let equations = Vec::from_iter(locus.equations.iter().cloned().chain(members.iter().copied().map(function)));
        if !members.is_empty() && enclosure.suspect(&equations, MEETING)?.is_none() {
            continue;
        }
        let others = Vec::from_iter((0..walls.len()).filter(|k| !members.contains(k)).map(function));
        let stratum = Stratum::new(geometry, &equations, members.len(), &others)?;
        // Krawczyk's test needs room round a point, also on a limit of the region.
        let room = if members.is_empty() { region.clone() } else { region.widened() };
        let Some(points) = stratum.critical_points(&room)? else { return Ok(None) };
        is_cut |= !members.is_empty() && !points.is_empty();
        characteristic = points.into_iter().chain(characteristic).reduce(|a, b| a + b);
        if let [k] = members[..] {
            faces.push(walls[k].listed);
        }
        let further = (0..walls.len()).filter(|k| members.last() < Some(k) && members.len() < geometry.dimension());
        open.extend(further.map(|k| [&members[..], &[k]].concat()));
    }
    Ok(Some(Count { characteristic, faces: if is_cut { faces } else { Vec::new() } }))
}

impl Stratum {
    /// The last `members` of the equations are walls. Those and the `walls` grow inwards.
    fn new(geometry: &Geometry, equations: &[Expr], members: usize, walls: &[Expr]) -> Result<Self> {
        let (ring, n, c) = (Recorder::new(&geometry.variables()), geometry.coordinates.len(), equations.len());
        let (f, walls) = (ring.record(equations)?, ring.record(walls)?);
        let program = |nodes: &[Node]| Program::new(&ring, ring.coordinates(), nodes);
        let premises = [premises(&ring, &f, Smoothness::Curved), metric_premises(geometry, &ring)?].concat();
        let slopes = ring.jacobian(&f);
        let direction = |j: usize| ring.number(Rat::ratio(1000 + (scramble(j as u64) % 1000) as i64, 1024));
        let with_direction = |rows: usize, at: usize| {
            Matrix::from_fn(rows, n, |i, j| if i == at { direction(j) } else { slopes[(i, j)] })
        };
        let system = |dependent: &Vec<usize>| {
            let free = Vec::from_iter((0..n).filter(|k| !dependent.contains(k)));
            let minors = free.iter().map(|&j| ring.minor(&with_direction(c + 1, c), &[&dependent[..], &[j]].concat()));
            let values = Vec::from_iter(f.iter().copied().chain(minors));
            let multipliers = Vec::from_iter((c - members..c).map(|i| ring.minor(&with_direction(c, i), dependent)));
            let jet =
                [&values, ring.jacobian(&values).entries(), &[ring.minor(&slopes, dependent)], &multipliers].concat();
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

    /// Returns what each critical point adds to χ, if all are isolated.
    fn critical_points(&self, region: &Region) -> Result<Option<Vec<i64>>> {
        let enclosure = Enclosure::new(region)?;
        budget::stage("counting critical points");
        let cells = enclosure.cover(budget::ANY, &|| {
            let mut systems = Vec::from_iter(self.systems.iter().map(|_| None));
            let (mut conditions, mut minors) = (OnCells::new(&self.conditions)?, OnCells::new(&self.minors)?);
            Ok(Box::new(move |cell| {
                let is_inside = match self.screen(conditions.run(cell)) {
                    Ok(is_inside) => is_inside,
                    Err(true) => return Verdict::Drop,
                    Err(false) => return Verdict::Split(widest(cell)),
                };
                let (middle, n) = (centre(cell), cell.len());
                let sizes = minors.run(&middle);
                let k = best_axis(sizes.len(), |k| sizes[k].nearest());
                let System { values, jet, order } = &self.systems[k];
                let start = || OnCells::new(values).and_then(|values| Ok((values, OnCells::new(jet)?)));
                let Ok((values, jet)) = systems[k].get_or_insert_with(start) else { return Verdict::Fail };
                budget::spend(3 * n * n * n);
                match self.judge(cell, values.run(&middle), jet.run(cell), *order) {
                    Verdict::Keep(_) if !is_inside => Verdict::Split(widest(cell)),
                    verdict => verdict,
                }
            }))
        })?;
        Ok(cells.ok().map(|cells| cells.into_iter().map(|cell| cell.1).collect()))
    }

    /// Returns whether a cell on which all is smooth is inside the walls, and of any other whether it misses the stratum.
    fn screen(&self, conditions: &[Bounds]) -> Result<bool, bool> {
        let (equations, rest) = conditions.split_at(self.codimension);
        let (walls, premises) = rest.split_at(self.walls);
        if equations.iter().any(|f| f.sign().is_some()) || walls.iter().any(|wall| wall.sign() == Some(Sign::Minus)) {
            return Err(true);
        } else if !self.premises.iter().zip(premises).all(|(premise, bounds)| premise.holds(bounds)) {
            return Err(false);
        }
        Ok(walls.iter().all(|wall| wall.sign() == Some(Sign::Plus)))
    }

    fn judge(&self, cell: &[Segment], at_centre: &[Bounds], jet: &[Bounds], order: Sign) -> Verdict<i64> {
        let (n, mut shares) = (cell.len(), vec![0.0; cell.len()]);
        let (slopes, minors) = jet[n..].split_at(n * n);
        for (i, row) in slopes.chunks(n).enumerate() {
            let changes = changes(cell, row);
            let all = changes.iter().fold(Bounds::ZERO, |sum, change| sum + *change);
            if jet[i].sign().or((at_centre[i] + all).sign()).is_some() {
                return Verdict::Drop;
            }
            shares.iter_mut().zip(&changes).for_each(|(share, change)| *share += change.farthest() / all.farthest());
        }
        match (krawczyk(cell, at_centre, slopes), minors.iter().map(Bounds::sign).collect::<Option<Vec<_>>>()) {
            (Zeros::None, _) => Verdict::Drop,
            (Zeros::One(_), Some(signs)) if signs.iter().any(|&sign| sign != signs[0]) => Verdict::Keep(0),
            // mⱼ is the minor times ∂ⱼℓ. So in dimension d the Jacobian is the Hessian times the minor to the d + 1.
            (Zeros::One(sign), Some(signs)) if (n - self.codimension).is_multiple_of(2) => {
                Verdict::Keep((sign * signs[0] * order).value())
            }
            (Zeros::One(sign), Some(_)) => Verdict::Keep((sign * order).value()),
            (Zeros::Unknown, _) if shares.iter().all(|share| share.is_finite()) => {
                // An equation in a few coordinates gives them its whole share, however thin the cell is in them.
                Verdict::Split(best_axis(n, |k| shares[k] * cell[k].width().sqrt().sqrt()))
            }
            _ => Verdict::Split(widest(cell)),
        }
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
