//! A mesh that is fine wherever a guard changes its scale.
//!
//! Positions are the logarithms log₂(u/(1 - u)), so a power of the distance from a face is linear in them. A box is cut
//! until the logarithm of each guard is nearly linear on it. Unlike a peak, a zero of a polynomial bends that logarithm
//! from afar, so the boxes shrink towards it, down to the width of the peak.

use super::guards::{Guard, Role, extreme_constant};
use crate::integrate::estimated::cube::Cube;
use crate::integrate::estimated::precise::{ON_DOUBLES, Precise};
use crate::integrate::estimated::sampler::Sampler;
use crate::integrate::estimated::span::Point;
use crate::integrate::region::subdivision::{Cell, Segment, best_axis};
use crate::program::{LANES, Program};
use crate::ring::word::scramble;
use crate::{Result, budget};

/// The mesh ends so many bits from the faces.
pub(super) const REACH: f64 = 200.0;
/// How far a logarithm may be from linear in a box. A double zero anywhere in it bends it by at least 0.73.
const STRAIGHT: f64 = 0.6;
/// Beyond this width in bits that holds only with such an overlap.
const LONG: f64 = 4.0;
const OVERLAP: f64 = 2.0;
/// Where each line through the centre is sampled. The centre itself is off every plane of symmetry.
const SHARES: [f64; 5] = [0.0, 0.243, 0.4873, 0.747, 1.0];
/// Up to this depth in bits, a guard whose floats cancel is computed again. An extreme constant may put a peak deeper.
const PRECISE_DEPTH: f64 = 30.0;
const EXTREME_DEPTH: f64 = 80.0;

/// Returns the position at a share of a side. Those near the middle of the cube count for more.
fn between(x: &Segment, share: f64) -> f64 {
    let [low, high] = [x.low, x.high].map(|end| (end / 2.0).asinh());
    if x.width() < 0.5 || share.fract() == 0.0 {
        x.low + share * x.width()
    } else {
        2.0 * (low + share * (high - low)).sinh()
    }
}

/// Returns the range on which a side is sampled. That of a long one reaches into its neighbours.
///
/// One bit beyond a zero, |1 - x/x₀| is 1 again, as it is far before it. A line that ended there would look straight.
fn sampled(x: &Segment) -> Segment {
    if x.width() > LONG { Segment { low: x.low - OVERLAP, high: x.high + OVERLAP } } else { *x }
}

fn is_finest(x: &Segment) -> bool {
    x.width() < 2e-14 * x.low.abs().max(1.0)
}

#[derive(Default)]
pub(super) struct Mesh {
    pub(super) boxes: Vec<Cell>,
    /// Those that floats cannot cut any further, with whether a guard changes its sign in each.
    pub(super) zeros: Vec<(Cell, bool)>,
    /// The [`extreme_constant`] of the guards.
    pub(super) constant: f64,
}

impl Mesh {
    /// Returns whether the square of that constant, or of its inverse, is lost beside 1.
    pub(super) fn has_extreme_constant(&self) -> bool {
        self.constant > 1e8
    }
}

/// How far a guard is from linear on a box, the axis to cut for it, and whether it changes its sign.
type Bend = (f64, usize, bool);

/// Work on the values of guards whose floats cancel.
#[derive(Clone, Copy, Default)]
struct Precision {
    on_doubles: usize,
    on_balls: usize,
}

/// Returns the mesh. If the work does not pay for all boxes of one generation, each guard keeps those that bend it most.
pub(super) fn mesh(cube: &Cube, guards: &[Guard], work: usize) -> Result<Mesh> {
    let (d, all) = (cube.dimension(), cube.chart.program(&Vec::from_iter(guards.iter().map(|guard| guard.0))));
    let each = Vec::from_iter(guards.iter().map(|guard| cube.chart.program(&[guard.0])));
    let cost = (4 * d + 1 + corners(d)).next_multiple_of(LANES) * (all.cost() + 60 * guards.len() + 100 * d);
    let (mut open, mut mesh, mut left) = (vec![vec![Segment { low: -REACH, high: REACH }; d]], Mesh::default(), work);
    mesh.constant = extreme_constant(&cube.chart.recorder, guards)?;
    let depth = if mesh.has_extreme_constant() { EXTREME_DEPTH } else { PRECISE_DEPTH };
    let mut for_precision = Precision { on_doubles: ON_DOUBLES * work, on_balls: 2 * work };
    while !open.is_empty() && d > 0 && !guards.is_empty() {
        // One generation may take a quarter of what is left for doubles, and a twentieth for balls.
        let spare = Precision {
            on_doubles: for_precision.on_doubles / (4 * open.len()),
            on_balls: for_precision.on_balls / (20 * open.len()),
        };
        let judged = budget::map(open.len() * cost > 1_000_000, &Vec::from_iter(open.chunks(64)), |boxes| {
            bends(cube, (guards, &all, &each), boxes, spare, depth)
        });
        let mut bends = Vec::new();
        for chunk in judged {
            let (found, spent) = chunk?;
            bends.extend(found);
            for_precision.on_doubles = for_precision.on_doubles.saturating_sub(spent.on_doubles);
            for_precision.on_balls = for_precision.on_balls.saturating_sub(spent.on_balls);
        }
        left = left.saturating_sub(open.len() * cost);
        let mut chosen = vec![None::<Bend>; open.len()];
        let bent = |g: usize| Vec::from_iter((0..open.len()).filter(|&k| bends[k][g].0 > STRAIGHT));
        let lists = Vec::from_iter((0..guards.len()).map(bent));
        let quota = left / (20 * d * cost * lists.iter().filter(|list| !list.is_empty()).count().max(1));
        for (g, mut list) in lists.into_iter().enumerate() {
            // Towards the faces there is room for many boxes that hold little.
            let depth = |k: usize| open[k].iter().map(|x| x.bounds().nearest()).sum::<f64>();
            list.sort_by_cached_key(|&k| (100.0 * (depth(k).ln_1p() - bends[k][g].0.min(4.0))) as i64);
            for &k in list.iter().take(quota) {
                chosen[k] = chosen[k].filter(|other| other.0 >= bends[k][g].0).or(Some(bends[k][g]));
            }
        }
        for (mut cell, bend) in std::mem::take(&mut open).into_iter().zip(chosen) {
            match bend {
                None => mesh.boxes.push(cell),
                Some((_, axis, crosses)) if is_finest(&cell[axis]) => mesh.zeros.push((cell, crosses)),
                Some((_, axis, _)) => {
                    let (mut other, cut) = (cell.clone(), between(&cell[axis], SHARES[2]));
                    (cell[axis].high, other[axis].low) = (cut, cut);
                    open.extend([cell, other]);
                }
            }
        }
    }
    Ok(mesh)
}

fn corners(dimension: usize) -> usize {
    if dimension > 1 { 15.min(1 << dimension) } else { 0 }
}

/// Returns the bend of each guard on each box, and the work spent on higher precision, of which each box has some to `spare`.
fn bends(
    cube: &Cube,
    (guards, all, each): (&[Guard], &Program, &[Program]),
    boxes: &[Cell],
    spare: Precision,
    depth: f64,
) -> Result<(Vec<Vec<Bend>>, Precision)> {
    budget::checkpoint();
    let (d, mut sampler) = (cube.dimension(), Sampler::at_points(all, &cube.axes)?);
    let mut precise = Vec::from_iter(each.iter().map(|_| None));
    let count = 4 * d + 1 + corners(d);
    // The samples are the centre, four more on each line through it, and corners. This is the share of each on an axis.
    let share = |sample: usize, k: usize| match sample.checked_sub(4 * d + 1) {
        Some(corner) => 4 * (if d > 4 { scramble(corner as u64) as usize } else { corner } >> k & 1),
        None if sample > 0 && (sample - 1) / 4 == k => [0, 1, 3, 4][(sample - 1) % 4],
        None => 2,
    };
    let mut found = Vec::new();
    let mut spent = Precision::default();
    for cell in boxes {
        let positions = Vec::from_iter(cell.iter().map(|x| SHARES.map(|share| between(&sampled(x), share))));
        let floats = Vec::from_iter(positions.iter().map(|all| all.map(|x| Point::at_position(x).floats())));
        let mut values = vec![Vec::new(); guards.len()];
        let mut of_box = Precision::default();
        for first in (0..count).step_by(LANES) {
            sampler.run(|lane, k| floats[k][share((first + lane) % count, k)]);
            for (g, sample) in
                (0..guards.len()).flat_map(|g| (first..count.min(first + LANES)).map(move |sample| (g, sample)))
            {
                let (x, radius) =
                    (sampler.output(g).middle.0[sample - first], sampler.output(g).radius.0[sample - first]);
                let position = |k: usize| positions[k][share(sample, k)];
                values[g].push(if radius < 0.05 * x.abs() {
                    x
                } else if (x + radius).is_finite() && (0..d).all(|k| position(k).abs() < depth) {
                    let precise = precise[g].get_or_insert_with(|| Precise::new(&each[g], &cube.axes));
                    let point = Vec::from_iter((0..d).map(|k| Point::at_position(position(k))));
                    precisely(precise.as_mut().map_err(|error| error.clone())?, &point, spare, &mut of_box)?
                } else {
                    f64::NAN
                });
            }
        }
        spent.on_doubles += of_box.on_doubles;
        spent.on_balls += of_box.on_balls;
        found.push(guards.iter().zip(values).map(|(guard, values)| bend(guard, &values, &positions, &share)).collect());
    }
    Ok((found, spent))
}

/// Returns the value of a guard to two digits, or NaN if it may be 0 or if more has been spent than there is to spare.
fn precisely(guard: &mut Precise, point: &[Point], spare: Precision, spent: &mut Precision) -> Result<f64> {
    if spent.on_doubles < spare.on_doubles {
        let found = guard.on_doubles(point, 1.0.into());
        spent.on_doubles += std::mem::take(&mut guard.work);
        if let Some((value, error)) = found
            && error < 0.01 * value.abs()
        {
            return Ok(value);
        }
    }
    if spent.on_balls >= spare.on_balls {
        return Ok(f64::NAN);
    }
    let value = guard.roughly(point, 1e-100)?;
    spent.on_balls += std::mem::take(&mut guard.work);
    Ok(if value == 0.0 { f64::NAN } else { value })
}

/// Returns the bend of a guard from its values at the samples, which are NaN where they are not known.
fn bend(guard: &Guard, values: &[f64], positions: &[[f64; 5]], share: &dyn Fn(usize, usize) -> usize) -> Bend {
    let (d, levels) = (positions.len(), Vec::from_iter(values.iter().map(|&x| guard.level(x))));
    let line = |k: usize| [4 * k + 1, 4 * k + 2, 0, 4 * k + 3, 4 * k + 4];
    let along = Vec::from_iter(positions.iter().enumerate().map(|(k, x)| {
        let (y, is_long) = (line(k).map(|sample| levels[sample]), x[4] - x[0] > 2.0 + x[2].abs() / 2.0);
        let slope = |j: usize| (y[j + 1] - y[j]) / (x[j + 1] - x[j]);
        let turns = (0..3).map(|j| ((slope(j + 1) - slope(j)).abs() * (x[j + 2] - x[j]) / 3.0).max(0.0));
        // A long line is cut until it is clear where the guard ceases to be known. A short one may have hit its zero.
        let is_short = x[4] - x[0] < 1e-10;
        turns.sum::<f64>()
            + f64::from((is_long || is_short) && y.iter().any(|y| y.is_nan()) && !levels.iter().all(|y| y.is_nan()))
    }));
    if guard.1 == Role::Angle {
        let turn = |k: usize| (levels[line(k)[4]] - levels[line(k)[0]]).abs().max(0.0);
        return ((0..d).map(turn).sum(), best_axis(d, turn), false);
    }
    let predicted =
        |sample: usize| levels[0] + (0..d).map(|k| levels[line(k)[share(sample, k)]] - levels[0]).sum::<f64>();
    let crosses = guard.1 != Role::Exponent && values.iter().any(|&x| x < 0.0) && values.iter().any(|&x| x > 0.0);
    let mixed = (4 * d + 1..levels.len())
        .map(|sample| (levels[sample] - predicted(sample)).abs())
        .fold(f64::from(crosses), f64::max);
    // What shows only at the corners is laid to the axes by how much the guard changes along them.
    let change = |k: usize| {
        (0..4).map(|j| (levels[line(k)[j + 1]] - levels[line(k)[j]]).abs().max(0.0)).sum::<f64>()
            + 1e-3 * (positions[k][4] - positions[k][0])
    };
    let total: f64 = (0..d).map(change).sum();
    (along.iter().sum::<f64>() + mixed, best_axis(d, |k| along[k] + mixed * change(k) / total), crosses)
}
