//! Krawczyk's test for the zeros of n equations in a box of n dimensions.
//!
//! For any matrix Y, every zero in the box X lies in K = c - Y f(c) + (1 - Y J(X)) (X - c). So there is none if K misses
//! X. If K is inside X there is exactly one, and all matrices within J(X) have determinants of the sign of det Y.

use std::slice::from_ref;

use num_complex::Complex64;

use crate::expr::Function;
use crate::expr::tree::Kind;
use crate::integrate::region::enclosure::{Enclosure, OnCells};
use crate::integrate::region::subdivision::{Segment, Verdict, centre, widest};
use crate::integrate::{Interval, Region};
use crate::program::{Bounds, Program, Recorder};
use crate::ring::Sign;
use crate::small::solve;
use crate::{Error, ErrorKind, Expr, Result, budget};

/// The size of the box from which Newton's method takes an isolated zero, relative once the zero is beyond 1.
const NEAR: f64 = 1e-5;
/// Its steps, each of which doubles the digits.
const NEWTON: usize = 6;
/// The most zeros at which a line is cut.
const MAX_ZEROS: usize = 64;

pub(crate) enum Zeros {
    None,
    /// With the sign of the determinant of the Jacobian there.
    One(Sign),
    Unknown,
}

/// Returns about the inverse of a matrix of intervals, by rows.
pub(crate) fn inverse_of_middle(n: usize, entry: impl Fn(usize, usize) -> Bounds) -> Vec<f64> {
    let row = |i: usize| {
        let mut y = Vec::from_iter((0..n).map(|k| Complex64::from(f64::from(k == i))));
        solve(&mut Vec::from_iter((0..n * n).map(|k| entry(k % n, k / n).middle().into())), &mut y);
        y.into_iter().map(|y| y.re)
    };
    (0..n).flat_map(row).collect()
}

/// Returns the verdict, given bounds on the values at the centre and on the rows of the Jacobian in the cell.
pub(crate) fn krawczyk(cell: &[Segment], at_centre: &[Bounds], slopes: &[Bounds]) -> Zeros {
    let n = cell.len();
    let y = inverse_of_middle(n, |i, j| slopes[i * n + j]);
    let (y, mut is_inside) =
        (Vec::from_iter(y.chunks(n).map(|row| Vec::from_iter(row.iter().copied().map(Bounds::from)))), true);
    for (i, x) in cell.iter().enumerate() {
        let times_y = |column: &dyn Fn(usize) -> Bounds| (0..n).fold(Bounds::ZERO, |sum, k| sum + y[i][k] * column(k));
        let change = |j: usize| {
            (Bounds::from(f64::from(i == j)) - times_y(&|k| slopes[k * n + j]))
                * (cell[j].bounds() - cell[j].middle().into())
        };
        let image = (0..n).fold(Bounds::from(x.middle()) - times_y(&|k| at_centre[k]), |sum, j| sum + change(j));
        if image.high() < x.low || image.low() > x.high {
            return Zeros::None;
        }
        is_inside &= x.low < image.low() && image.high() < x.high;
    }
    is_inside.then(|| sign_of_determinant(y)).flatten().map_or(Zeros::Unknown, Zeros::One)
}

/// Returns each zero of n functions in a region of n dimensions. All must be simple.
pub(crate) fn isolated(functions: &[Expr], region: &Region) -> Result<Vec<Vec<f64>>> {
    let enclosure = Enclosure::new(region)?;
    let ring = Recorder::new(&region.names());
    let (values, n) = (ring.record(functions)?, functions.len());
    let jet = Program::new(&ring, ring.coordinates(), &[&values, ring.jacobian(&values).entries()].concat());
    let cells = enclosure.cover(5 * budget::SECOND, &|| {
        let (mut on_cell, mut at_centre) = (OnCells::new(&jet)?, OnCells::new(&jet)?);
        Ok(Box::new(move |cell| {
            let (values, slopes) = on_cell.run(cell).split_at(n);
            let is_small = cell.iter().all(|x| x.width() < NEAR * x.middle().abs().max(1.0));
            match krawczyk(cell, &at_centre.run(&centre(cell))[..n], slopes) {
                _ if values.iter().any(|x| x.sign().is_some()) => Verdict::Drop,
                Zeros::None => Verdict::Drop,
                Zeros::One(_) if is_small => Verdict::Keep(()),
                _ => Verdict::Split(widest(cell)),
            }
        }))
    })?;
    let cells = cells.map_err(|stuck| {
        Error::unsupported(format!("the corner near {} cannot be located", enclosure.describe(&stuck.point)))
            .with_help("the faces must cross there, and not on a seam; or solve one for a coordinate")
    })?;
    let mut points = Vec::new();
    for (cell, ()) in cells {
        let mut x = Vec::from_iter(cell.iter().map(Segment::middle));
        for _ in 0..NEWTON {
            let jet = jet.at_points(&x)?;
            let y = inverse_of_middle(n, |i, j| jet[n + i * n + j].into());
            x.iter_mut().zip(y.chunks(n)).for_each(|(x, y)| *x -= y.iter().zip(&jet).map(|(y, f)| y * f).sum::<f64>());
        }
        points.extend(enclosure.contains(&x)?[0].then_some(x));
    }
    Ok(points)
}

/// Returns the intervals that the cuts leave of a line, between floats.
///
/// It is `None` unless the cuts are continuous and have a few simple zeros, and the intervals are finite.
pub(crate) fn between_zeros(region: &Region) -> Result<Option<Vec<Region>>> {
    let ([x], [_, ..]) = (&region.intervals[..], &region.cuts[..]) else { return Ok(None) };
    if region.cuts.iter().any(|cut| cut.contains(&|e| matches!(e.kind(), Kind::Call(Function::Sign, _)))) {
        return Ok(None);
    }
    let (line, enclosure) = (Region { cuts: Vec::new(), ..region.clone() }, Enclosure::new(region)?);
    let zeros = match region.cuts.iter().map(|cut| isolated(from_ref(cut), &line)).collect::<Result<Vec<_>>>() {
        Err(error) if error.kind() != ErrorKind::Cancelled => return Ok(None),
        zeros => zeros?.concat(),
    };
    let (mut parts, whole) = (Vec::new(), Segment { low: x.low.evaluate(&[])?, high: x.high.evaluate(&[])? });
    let end = |value: f64, limit: f64, own: &Expr| if value == limit { own.clone() } else { Expr::of_float(value) };
    for part in whole.cut_at(zeros.iter().map(|zero| zero[0])) {
        let inner = (part.low.atan() / 2.0 + part.high.atan() / 2.0).tan();
        let (low, high) = (end(part.low, whole.low, &x.low), end(part.high, whole.high, &x.high));
        let intervals = vec![Interval { name: x.name.clone(), low, high }];
        parts.extend(
            (part.width() > 0.0 && enclosure.contains(&[inner])?[0]).then_some(Region { intervals, cuts: vec![] }),
        );
    }
    Ok((zeros.len() <= MAX_ZEROS && !parts.iter().flat_map(Region::expressions).any(Expr::is_infinite))
        .then_some(parts))
}

/// Returns where the curve of n - 1 functions crosses the limits and cuts of a region, except one that it touches.
pub(crate) fn crossings(functions: &[Expr], region: &Region) -> Result<Vec<Vec<f64>>> {
    let limits = region.intervals.iter().flat_map(|x| [&x.low, &x.high].map(|end| Expr::symbol(&x.name) - end));
    let on_wall = |wall: Expr| match isolated(&[functions, &[wall]].concat(), &region.widened()) {
        Err(error) if error.kind() != ErrorKind::Cancelled => Ok(Vec::new()),
        points => points,
    };
    Ok(limits.chain(region.cuts.iter().cloned()).map(on_wall).collect::<Result<Vec<_>>>()?.concat())
}

fn sign_of_determinant(mut rows: Vec<Vec<Bounds>>) -> Option<Sign> {
    let mut sign = Sign::Plus;
    for k in 0..rows.len() {
        let best = (k..rows.len()).max_by(|&i, &j| rows[i][k].nearest().total_cmp(&rows[j][k].nearest()))?;
        rows.swap(k, best);
        let pivot = rows[k].clone();
        sign = if best == k { sign } else { -sign } * pivot[k].sign()?;
        for row in &mut rows[k + 1..] {
            let factor = row[k] * pivot[k].reciprocal();
            row.iter_mut().zip(&pivot).for_each(|(x, y)| *x = *x - factor * *y);
        }
    }
    Some(sign)
}
