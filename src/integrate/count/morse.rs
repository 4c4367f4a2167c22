//! The Euler characteristic of a manifold that real equations give, by Morse's count.
//!
//! It is the sum over the critical points of a linear function ℓ of the signs of their Hessians. Those points are the
//! zeros of the equations f and of the minors mⱼ of (∇f; ∇ℓ) that have the dependent columns and one more. A singular
//! point is such a zero too, but never a simple one. So the count proves the manifold smooth without covering it.
//!
//! Along a coordinate whose ends are glued, ℓ is a sine instead, and those ends are no faces.
//!
//! Where faces of the region cut the manifold, each face and corner has the same count with those faces as further
//! equations. A critical point there counts if ℓ grows inwards across each of them.

use super::axes::Turned;
use crate::integrate::Region;
use crate::integrate::proved::conditions::{Condition, Smoothness, conditions};
use crate::integrate::proved::smooth::changes;
use crate::integrate::proved::zeros::{Zeros, krawczyk};
use crate::integrate::region::enclosure::{CommonZero, Enclosure, OnCells};
use crate::integrate::region::subdivision::{Segment, Verdict, best_axis, centre, widest};
use crate::matrix::subsets;
use crate::program::{Bounds, Node, Program, Recorder};
use crate::ring::Sign;
use crate::ring::word::scramble;
use crate::{Expr, Matrix, Result, budget};

/// The work that it may take to rule out that some faces meet on the manifold. After that they are counted.
const MEETING: usize = budget::SECOND / 5;

/// The equations for one choice of dependent coordinates, which come first in the columns of the Jacobian.
struct System {
    /// f and the mⱼ.
    values: Program,
    /// The same, the rows of their Jacobian, the minor of ∇f in the dependent columns, and that times each face's
    /// multiplier of Lagrange.
    jet: Program,
    /// The sign of that order of the columns.
    order: Sign,
}

/// The manifold, or where some faces meet on it.
struct Stratum {
    codimension: usize,
    /// The equations, the other faces, and then the conditions.
    screened: Program,
    faces: usize,
    conditions: Vec<Condition>,
    /// The minor of ∇f for each system.
    minors: Program,
    systems: Vec<System>,
}

/// A compact manifold with corners: where some equations hold in a bounded region.
pub(crate) struct Manifold<'a> {
    pub(crate) equations: &'a [Expr],
    pub(crate) region: &'a Region,
    /// A function for each limit and each cut of the region, which is positive inside.
    pub(crate) faces: &'a [Expr],
    /// The coordinates whose ends are glued.
    pub(crate) periodic: &'a [usize],
    /// What else is to be proved all over it.
    pub(crate) conditions: &'a dyn Fn(&Recorder) -> Result<Vec<Condition>>,
}

pub(crate) struct Count {
    pub(crate) characteristic: i64,
    /// The number of critical points, which is 0 only if the manifold is empty.
    pub(crate) points: usize,
    /// The positions of the faces that may cut the manifold. There are none if it is closed.
    pub(crate) faces: Vec<usize>,
}

/// Returns the count, if the manifold is proved smooth, and its faces smooth and transversal.
pub(crate) fn count(manifold: &Manifold) -> Result<Option<Count>> {
    match Turned::new(manifold)? {
        Some(Turned { equations, region, faces }) => {
            in_its_coordinates(&Manifold { equations: &equations, region: &region, faces: &faces, ..*manifold })
        }
        None => in_its_coordinates(manifold),
    }
}

fn in_its_coordinates(manifold: &Manifold) -> Result<Option<Count>> {
    let Manifold { region, faces, .. } = *manifold;
    let enclosure = Enclosure::new(region)?;
    if !enclosure.is_bounded() {
        return Ok(None);
    }
    // Most pairs of many faces do not meet anywhere, which shows with no look at the others.
    let uncut = Enclosure::new(&Region { cuts: Vec::new(), ..region.clone() })?;
    let dimension = region.intervals.len() - manifold.equations.len();
    let mut count = Count { characteristic: 0, points: 0, faces: Vec::new() };
    let mut is_cut = false;
    let mut open = vec![Vec::new()];
    while let Some(members) = open.pop() {
        let function = |k: usize| faces[k].clone();
        let equations = Vec::from_iter(manifold.equations.iter().cloned().chain(members.iter().copied().map(function)));
        // A single face of an open region is seldom empty, and the search ends only with its work.
        let meeting = if manifold.equations.is_empty() && members.len() == 1 { MEETING / 40 } else { MEETING };
        if members.len() > 1 && uncut.common_zero(&equations, MEETING / 100)? == CommonZero::Excluded
            || !members.is_empty() && enclosure.common_zero(&equations, meeting)? == CommonZero::Excluded
        {
            continue;
        }
        // A linear function has no critical point in an open set.
        if !equations.is_empty() {
            let others = Vec::from_iter((0..faces.len()).filter(|k| !members.contains(k)).map(function));
            let stratum = Stratum::new(manifold, &equations, members.len(), &others)?;
            // Krawczyk's test needs room round a point, also on a limit of the region.
            let room = if members.is_empty() { region.clone() } else { region.widened() };
            let Some(points) = stratum.critical_points(&room)? else { return Ok(None) };
            is_cut |= !members.is_empty() && !points.is_empty();
            count.characteristic += points.iter().sum::<i64>();
            count.points += points.len();
        }
        if let [k] = members[..] {
            count.faces.push(k);
        }
        let further = (0..faces.len()).filter(|k| members.last() < Some(k) && members.len() < dimension);
        open.extend(further.map(|k| [&members[..], &[k]].concat()));
    }
    if !is_cut {
        count.faces.clear();
    }
    Ok(Some(count))
}

impl Manifold<'_> {
    /// Returns the derivative of ℓ by a coordinate. Its numbers are arbitrary, so that no symmetry makes ℓ degenerate.
    fn slope(&self, j: usize) -> Expr {
        let size = Expr::ratio(1000 + (scramble(j as u64) % 1000) as i64, 1024);
        if !self.periodic.contains(&j) {
            return size;
        }
        let x = &self.region.intervals[j];
        let turns = (Expr::symbol(&x.name) - &x.low) / (&x.high - &x.low);
        (2 * Expr::pi() * turns + &size / 3).cos() * size
    }
}

impl Stratum {
    /// The last `members` of the equations are faces. Those and the `faces` grow inwards.
    fn new(manifold: &Manifold, equations: &[Expr], members: usize, faces: &[Expr]) -> Result<Self> {
        let ring = Recorder::new(&manifold.region.names());
        let n = ring.coordinates().len();
        let c = equations.len();
        let (f, faces) = (ring.record(equations)?, ring.record(faces)?);
        let program = |nodes: &[Node]| Program::new(&ring, ring.coordinates(), nodes);
        let conditions = [conditions(&ring, &f, Smoothness::Curved), (manifold.conditions)(&ring)?].concat();
        let slopes = ring.jacobian(&f);
        let direction = ring.record(&Vec::from_iter((0..n).map(|j| manifold.slope(j))))?;
        let with_direction = |rows: usize, at: usize| {
            Matrix::from_fn(rows, n, |i, j| if i == at { direction[j] } else { slopes[(i, j)] })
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
        let screened = Vec::from_iter(f.iter().chain(&faces).copied().chain(conditions.iter().map(|x| x.node)));
        let minors = Vec::from_iter(subsets(n, c).iter().map(|dependent| ring.minor(&slopes, dependent)));
        let systems = subsets(n, c).iter().map(system).collect();
        Ok(Self {
            codimension: c,
            screened: program(&screened),
            faces: faces.len(),
            conditions,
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
            let (mut screened, mut minors) = (OnCells::new(&self.screened)?, OnCells::new(&self.minors)?);
            Ok(Box::new(move |cell| {
                let is_inside = match self.screen(screened.run(cell)) {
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

    /// Returns whether a cell on which all is smooth is inside the faces, and of any other whether it misses the stratum.
    fn screen(&self, screened: &[Bounds]) -> Result<bool, bool> {
        let (equations, rest) = screened.split_at(self.codimension);
        let (faces, conditions) = rest.split_at(self.faces);
        if equations.iter().any(|f| f.sign().is_some()) || faces.iter().any(|face| face.sign() == Some(Sign::Minus)) {
            return Err(true);
        } else if !self.conditions.iter().zip(conditions).all(|(condition, bounds)| condition.holds(bounds)) {
            return Err(false);
        }
        Ok(faces.iter().all(|face| face.sign() == Some(Sign::Plus)))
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
