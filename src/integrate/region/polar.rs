//! Polar coordinates for a plane, or a half or a quarter of one, in which it has a single face at infinity.

use super::{Interval, Region};
use crate::Expr;

/// The names of the radius and the angle. No user's symbol has them.
const NAMES: [&str; 2] = ["polar radius", "polar angle"];

pub(crate) struct Polar {
    /// The positions of the two coordinates, which the radius and the angle take.
    pub(crate) axes: [usize; 2],
    names: [String; 2],
    values: [Expr; 2],
    pub(crate) region: Region,
}

impl Interval {
    /// Returns 1 or -1 if it runs only up or down from an end, and that end. A whole line gives 0 for both.
    pub(super) fn ray(&self) -> (i64, Expr) {
        match (self.low.is_infinite(), self.high.is_infinite()) {
            (false, _) => (1, self.low.clone()),
            (true, false) => (-1, self.high.clone()),
            (true, true) => (0, 0.into()),
        }
    }
}

/// Returns the start and the length, in right angles, of the range of the angle between two infinite ranges.
pub(super) fn sector(x: &Interval, y: &Interval) -> (i64, i64) {
    match (x.ray().0, y.ray().0) {
        (0, 0) => (0, 4),
        (0, y) => (1 - y, 2),
        (x, 0) => (-x, 2),
        (x, y) => (if y > 0 { (1 - x) / 2 } else { (x - 3) / 2 }, 1),
    }
}

impl Polar {
    /// Returns them for a box in which just two ranges are infinite.
    pub(crate) fn new(region: &Region) -> Option<Self> {
        let is_infinite = |&k: &usize| region.intervals[k].low.is_infinite() || region.intervals[k].high.is_infinite();
        let infinite = Vec::from_iter((0..region.intervals.len()).filter(is_infinite));
        let axes: [usize; 2] = infinite.try_into().ok().filter(|_| region.is_box())?;
        let [x, y] = axes.map(|k| &region.intervals[k]);
        let (start, length) = sector(x, y);
        let right_angles = |count: i64| Expr::ratio(count, 2) * Expr::pi();
        let mut intervals = region.intervals.clone();
        intervals[axes[0]] = Interval { name: NAMES[0].into(), low: 0.into(), high: Expr::infinity() };
        intervals[axes[1]] =
            Interval { name: NAMES[1].into(), low: right_angles(start), high: right_angles(start + length) };
        let [radius, angle] = NAMES.map(Expr::symbol);
        Some(Self {
            axes,
            names: [x.name.clone(), y.name.clone()],
            values: [x.ray().1 + &radius * angle.cos(), y.ray().1 + &radius * angle.sin()],
            region: Region { intervals, cuts: Vec::new() },
        })
    }

    /// Returns a density in these coordinates.
    pub(crate) fn density(&self, f: &Expr) -> Expr {
        Expr::symbol(NAMES[0]) * f.bound(&self.names, &self.values)
    }

    /// Returns the field whose divergence is the density of the divergence of the given one.
    pub(crate) fn field(&self, components: &[Expr]) -> Vec<Expr> {
        let [radius, angle] = NAMES.map(Expr::symbol);
        let [x, y] = self.axes.map(|k| components[k].bound(&self.names, &self.values));
        let mut field = Vec::from_iter(components.iter().map(|component| self.density(component)));
        field[self.axes[0]] = radius * (&x * angle.cos() + &y * angle.sin());
        field[self.axes[1]] = y * angle.cos() - x * angle.sin();
        field
    }
}
