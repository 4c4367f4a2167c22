//! The Chern number of bands over a torus, as a sum of Berry phases whose branches are proved.
//!
//! Each cell gets a fixed space V on which H is lower, all over the cell, than on its complement. By Cauchy's
//! interlacing the gap is then open, and by Davis and Kahan the bands stay within 45° of V. So V trivialises them. Around
//! each vertex the overlaps of those spaces have a phase below π, and these add up to the Chern number, as in the
//! formula of Fukui, Hatsugai and Suzuki.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;

use num_complex::Complex64;

use super::{Bulk, chern_weil};
use crate::geometry::classes::Roots;
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::classes::recording::Recording;
use crate::integrate::premise::{Premise, Proof};
use crate::integrate::proved::conditions::{Smoothness, conditions};
use crate::integrate::region::chart::{Chart, Layout};
use crate::integrate::region::enclosure::OnCells;
use crate::integrate::region::subdivision::{Cell, Segment, Verdict, best_axis, centre, subdivide, widest};
use crate::integrate::routes::Outcome;
use crate::program::{Bounds, Program, Recorder};
use crate::small::{adjoint_times, eigenvectors, is_positive_definite, solve};
use crate::{Expr, Integral, Integration, Matrix, Result, budget};

type Dense = Matrix<Complex64>;

const MANY_LEVELS: usize = 6;

const THEOREM: &str = "the Chern number is the sum of the Berry phases round the vertices of a mesh, over 2π";

pub(super) fn run(bulk: &Bulk, _: &Integration) -> Result<Outcome> {
    let Recording { geometry, polynomial, .. } = bulk.recording();
    let is_chern = matches!(polynomial, Polynomial::Series(series) if series.roots == Roots::Chern);
    let is_box = !bulk.region.expressions().any(Expr::is_infinite);
    let is_surface = geometry.dimension() == 2 && geometry.is_numeric() && is_box;
    let Some(bands) = geometry.bands().filter(|bands| is_chern && is_surface && !bands.gaps().is_empty()) else {
        return Ok(Outcome::OtherKind);
    };
    let declined = Ok(Outcome::Declined("the region is not proved to be a torus on which the gap is open".into()));
    let pieces = bulk.region.pieces(&bulk.known)?;
    let [zone] = &pieces[..] else { return declined };
    if !zone.cuts.is_empty() {
        return declined;
    }
    let ring = Recorder::new(&geometry.variables());
    let chart = Chart::one_sided(zone, Layout::default())?;
    let h = ring.in_parts(&ring.record(bands.hamiltonian.entries())?)?;
    // The number of all levels together is 0, so each gap adds or takes away that of the levels below it.
    let mut chern = 0;
    for (below, side) in bands.gaps() {
        let Some(number) = chern_number(&chart, &h, below)? else { return declined };
        chern += side * number;
    }
    let premises = [
        Premise::new("the Hamiltonian is periodic", "by exact algebra"),
        Premise::new("on each cell the gap is open, and the bands stay near a fixed space", "by intervals"),
    ];
    let value = chern_weil::of_surface(polynomial, chern)?;
    Integral::of_exact(&value, &bulk.known, Proof::new(THEOREM, premises)).map(Outcome::Found)
}

/// Returns the Chern number of the lowest bands, given the real and imaginary parts of the entries of H in turn.
fn chern_number(chart: &Chart, h: &Program, count: usize) -> Result<Option<i64>> {
    let (ring, entries) = (&chart.recorder, chart.pull_back(h)?);
    let values = chart.program(&entries);
    if !values.has_period(0, &1.into())? || !values.has_period(1, &1.into())? {
        return Ok(None);
    }
    budget::stage("trivialising the bands");
    let smooth = conditions(ring, &entries, Smoothness::Curved);
    let slopes = chart.variables.iter().flat_map(|&u| entries.iter().map(move |&x| ring.derivative(x, u)));
    let jet = chart.program(&Vec::from_iter(slopes.chain(smooth.iter().map(|condition| condition.node))));
    let cells = subdivide(&[Segment::UNIT; 2], budget::ANY, &|| {
        let (mut values, mut jet, smooth) = (OnCells::new(&values)?, OnCells::new(&jet)?, &smooth);
        Ok(Box::new(move |cell| {
            let at_centre = values.run(&centre(cell));
            let (slopes, ranges) = jet.run(cell).split_at(2 * at_centre.len());
            if !smooth.iter().zip(ranges).all(|(condition, bounds)| condition.holds(bounds)) {
                return Verdict::Split(widest(cell));
            }
            let model = Model::new(cell, at_centre, slopes);
            budget::spend(15 * model.parts[0].rows().pow(3) + 200);
            match model.trivialisation(count) {
                Ok(space) => Verdict::Keep(space),
                Err(motion) if motion.iter().all(|x| x.is_finite()) => Verdict::Split(best_axis(2, |k| motion[k])),
                Err(_) => Verdict::Split(widest(cell)),
            }
        }))
    })?;
    Ok(cells.ok().and_then(|cells| winding(&cells)))
}

/// On a cell, H is H₀ + s H₁ + t H₂ for some s and t from -1 to 1, plus a remainder.
struct Model {
    parts: [Dense; 3],
    /// Bounds on the spectral and on the Frobenius norm of the remainder.
    remainder: [f64; 2],
    /// The part of the first bound that each axis brings.
    bends: [f64; 2],
}

fn norm(entries: impl Iterator<Item = Complex64>) -> f64 {
    entries.map(|z| z.norm_sqr()).sum::<f64>().sqrt()
}

/// Returns the norm of the block that joins the first rows to the others.
fn coupling(h: &Dense, count: usize) -> f64 {
    norm((0..count).flat_map(|i| h.row(i)[count..].iter().copied()))
}

fn at([centre, first, second]: &[Dense; 3], [s, t]: [f64; 2]) -> Dense {
    Matrix::from_fn(centre.rows(), centre.rows(), |i, j| centre[(i, j)] + s * first[(i, j)] + t * second[(i, j)])
}

impl Model {
    fn new(cell: &[Segment], at_centre: &[Bounds], slopes: &[Bounds]) -> Self {
        let n = (at_centre.len() / 2).isqrt();
        // The middle and the radius of each part of each entry. In a large model most are 0.
        let ball = |x: Bounds| if x == Bounds::ZERO { (0.0, 0.0) } else { (x.middle(), x.radius()) };
        let across = |axis: usize| {
            let reach = Bounds::from(cell[axis].bounds().radius());
            Vec::from_iter(slopes[axis * at_centre.len()..][..at_centre.len()].iter().map(|&slope| ball(slope * reach)))
        };
        let balls = [Vec::from_iter(at_centre.iter().copied().map(ball)), across(0), across(1)];
        let radius = |a: usize, k: usize| balls[a][k].1;
        // The entries on and above the diagonal stand for all, so that the model is Hermitian.
        let upper = |i: usize, j: usize| 2 * (i.min(j) * n + i.max(j));
        let middle = |a: usize| {
            let side = |i: usize, j: usize| (j as f64 - i as f64).clamp(-1.0, 1.0);
            Matrix::from_fn(n, n, |i, j| {
                Complex64::new(balls[a][upper(i, j)].0, side(i, j) * balls[a][upper(i, j) + 1].0)
            })
        };
        let spread = |k: usize| (0..3).map(|a| radius(a, k)).sum::<f64>();
        let radii = Matrix::from_fn(n, n, |i, j| spread(upper(i, j)).hypot(spread(upper(i, j) + 1)));
        let frobenius = norm(radii.entries().iter().map(Complex64::from)) + 1e-150;
        let by_rows = (0..n).map(|i| radii.row(i).iter().sum()).fold(0.0, f64::max);
        let bend = |a: usize| {
            let row = |i: usize| (0..n).map(|j| radius(a, upper(i, j)).hypot(radius(a, upper(i, j) + 1))).sum();
            (0..n).map(row).fold(0.0, f64::max)
        };
        Self { parts: [0, 1, 2].map(middle), remainder: [by_rows.min(frobenius), frobenius], bends: [1, 2].map(bend) }
    }

    /// Returns the columns of a V that serves: that of the centre, or of the point where the gap is least.
    ///
    /// If neither does, it returns how far each axis moves the projector and the gap. The rest of H hardly matters.
    fn trivialisation(&self, count: usize) -> Result<Dense, [f64; 2]> {
        let n = self.parts[0].rows();
        let mut point = [0.0; 2];
        let mut motion = [f64::INFINITY; 2];
        // With many levels the least gap tells little, and a smaller cell costs no more than a second try.
        let tries = if n > MANY_LEVELS { 1 } else { 2 };
        for _ in (0..tries).filter(|_| self.remainder[1].is_finite()) {
            let basis = eigenvectors(at(&self.parts, point)).1;
            let turned = self.parts.each_ref().map(|h| adjoint_times(&basis, &adjoint_times(h, &basis)));
            if self.separates(&turned, &basis, count) {
                return Ok(basis.select(&Vec::from_iter(0..n), &Vec::from_iter(0..count)));
            }
            motion = [0, 1].map(|k| {
                let slope = &turned[k + 1];
                let beside_gap = norm(slope.entries()[(count - 1) * n..(count + 1) * n].iter().copied());
                self.bends[k] + (coupling(slope, count) + beside_gap) / 2.0
            });
            // The two levels beside the gap are ±|d| from their mean, where d is linear in s and t.
            let d = turned.map(|h| [(h[(count, count)] - h[(count - 1, count - 1)]) / 2.0, h[(count - 1, count)]]);
            for k in [0, 1, 0, 1] {
                let slope: f64 =
                    (0..2).map(|j| ((d[0][j] + point[0] * d[1][j] + point[1] * d[2][j]) * d[k + 1][j].conj()).re).sum();
                point[k] = (point[k] - slope / (norm(d[k + 1].into_iter()).powi(2) + 1e-300)).clamp(-1.0, 1.0);
            }
        }
        Err(motion)
    }

    /// Returns whether the first columns of a basis are such a V. The conditions are convex, so the corners decide.
    fn separates(&self, turned: &[Dense; 3], basis: &Dense, count: usize) -> bool {
        let (n, square) = (basis.rows(), adjoint_times(basis, basis));
        // The basis is only nearly unitary. Products and Cholesky's method round by less than the second term.
        let defect = norm((0..n * n).map(|k| square[(k / n, k % n)] - f64::from(k / n == k % n)));
        let size: f64 = self.parts.iter().map(|h| norm(h.entries().iter().copied())).sum::<f64>() + self.remainder[1];
        let rounding = size * (4.0 * defect + 32.0 * (n * n) as f64 * f64::EPSILON) + 1e-150;
        let corners = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]].map(|corner| at(turned, corner));
        // The phases of several bands add up. They stay below π if the tangents of the angles have a norm below 0.7.
        let largest = corners.iter().map(|h| coupling(h, count)).fold(0.0, f64::max) + self.remainder[1] + rounding;
        let margin = self.remainder[0] + rounding + if count.min(n - count) > 1 { largest / 1.4 } else { 0.0 };
        corners.iter().all(|h| {
            let level = (h[(count - 1, count - 1)].re + h[(count, count)].re) / 2.0;
            let block = |first: usize, rows: usize, side: f64| {
                Matrix::from_fn(rows, rows, |i, j| {
                    side * h[(first + i, first + j)] - f64::from(i == j) * (side * level + margin)
                })
            };
            is_positive_definite(block(0, count, -1.0)) && is_positive_definite(block(count, n - count, 1.0))
        })
    }
}

/// Returns minus the sum of the phases around all vertices, over 2π, unless rounding may have changed a branch.
fn winding(cells: &[(Cell, Dense)]) -> Option<i64> {
    // Positions on the torus, as keys that have the order of the floats.
    let key = |x: f64| (x % 1.0).to_bits();
    let (mut sides, mut vertices) = (BTreeMap::new(), BTreeSet::new());
    for (k, (cell, _)) in cells.iter().enumerate() {
        for (axis, is_above) in [(0, false), (0, true), (1, false), (1, true)] {
            let line = if is_above { cell[axis].low } else { cell[axis].high };
            sides.insert((axis, is_above, key(line), key(cell[1 - axis].low)), k);
        }
        vertices.extend(
            [cell[0].low, cell[0].high].iter().flat_map(|&x| [cell[1].low, cell[1].high].map(|y| [key(x), key(y)])),
        );
    }
    // At least three lines leave a vertex, so the cell in each quadrant has a side on one of them.
    let neighbour = |vertex: [u64; 2], is_above: [bool; 2]| {
        let beside =
            |k: usize| if is_above[k] { vertex[k] } else { vertex[k].checked_sub(1).unwrap_or(1_f64.to_bits() - 1) };
        (0..2).find_map(|axis| {
            let side = |start: u64| (axis, is_above[axis], vertex[axis], start);
            let k = *sides.range(side(0)..=side(beside(1 - axis))).next_back()?.1;
            (beside(1 - axis) < cells[k].0[1 - axis].high.to_bits()).then_some(&cells[k].1)
        })
    };
    let link = |a: &Dense, b: &Dense| {
        let overlap = solve(&mut adjoint_times(a, b).into_row_major(), &mut vec![Complex64::ZERO; a.columns()]);
        (overlap.norm() > 1e-6).then_some(overlap)
    };
    let mut sum = 0.0;
    for vertex in vertices {
        budget::checkpoint();
        let [a, b, c, d] =
            [[true, true], [false, true], [false, false], [true, false]].map(|side| neighbour(vertex, side));
        for [a, b, c] in [[a?, b?, c?], [a?, c?, d?]] {
            sum += Some((link(a, b)? * link(b, c)? * link(c, a)?).arg()).filter(|phase| phase.abs() < 0.4999 * TAU)?;
        }
    }
    // Each link occurs once in each direction, so the sum is a whole number of turns.
    Some(-(sum / TAU).round() as i64)
}

#[cfg(test)]
mod tests {
    use crate::geometry::integral::outcome_of;

    #[test]
    fn it_needs_a_torus_with_an_open_gap() {
        let outcome = |mass: &str, end: &str| {
            let h = format!("sin(x)*sigma_x + sin(y)*sigma_y + ({mass} + cos(x) + cos(y))*sigma_z");
            let domain = format!("domain = {{x = [0, '2*pi'], y = [0, '{end}']}}");
            outcome_of(super::run, &format!("coordinates = 'x, y'; hamiltonian = '{h}'; bands = 1; {domain}"))
        };
        assert_eq!([outcome("1", "2*pi"), outcome("3", "2*pi")].map(|text| text.replace('-', "")), ["1", "0"]);
        assert!(outcome("2", "2*pi").starts_with("declined") && outcome("1", "6").starts_with("declined"));
    }
}
