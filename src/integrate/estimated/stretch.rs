//! The maps from a circle onto an axis, which make a smooth integrand periodic and let a lattice's points follow it.

use std::f64::consts::{PI, TAU};

/// The pieces of the density on one axis.
pub(super) const BINS: usize = 24;

#[derive(Clone)]
pub(super) enum Stretch {
    Periodic,
    /// The weight is sin⁴, which pays in up to two dimensions.
    Fading,
    /// The circle is folded onto the axis by the tent map.
    Even,
    /// The same, and then a density that is linear between equal steps: its heights, and the mass below each step.
    Following(Box<[[f64; BINS + 1]; 2]>),
}

impl Stretch {
    /// Returns the density that follows the masses near the steps, smoothed, and with a floor that keeps the ends in sight.
    pub(super) fn following(masses: &[f64; BINS + 1]) -> Self {
        let total: f64 = masses.iter().sum();
        let share = |k: usize| masses[k] / total * if k.is_multiple_of(BINS) { 2.0 } else { 1.0 };
        let smooth = |k: usize| share(k.max(1) - 1) + 2.0 * share(k) + share((k + 1).min(BINS)) + 0.1 / BINS as f64;
        let (heights, mut below): ([f64; BINS + 1], _) = (std::array::from_fn(smooth), [0.0; BINS + 1]);
        (0..BINS).for_each(|k| below[k + 1] = below[k] + (heights[k] + heights[k + 1]) / (2 * BINS) as f64);
        if total.is_normal() {
            Self::Following([heights, below].map(|all| all.map(|x| x / below[BINS])).into())
        } else {
            Self::Even
        }
    }

    /// Returns about the density at a point.
    pub(super) fn height(&self, u: f64) -> f64 {
        if let Self::Following(tables) = self { tables[0][(u * BINS as f64).round() as usize] } else { 1.0 }
    }

    /// Returns the point for a turn in units of 2⁻⁶⁴, and the density there.
    #[inline]
    pub(super) fn point(&self, turn: u64) -> (f64, f64) {
        let share = |turn: u64| ((turn >> 12) as i64 as f64 + 0.5) / (1_u64 << 52) as f64;
        let (u, mass) = (share(turn), share((turn ^ ((turn as i64 >> 63) as u64)) << 1));
        match self {
            Self::Periodic => (u, 1.0),
            Self::Fading => {
                let x = u - (TAU * u).sin() * 2.0 / (3.0 * PI) + (2.0 * TAU * u).sin() / (12.0 * PI);
                (x.clamp(1e-15, 1.0 - 1e-15), 0.375 / (PI * u).sin().powi(4))
            }
            Self::Even => (mass, 1.0),
            Self::Following(tables) => {
                let [heights, below] = &**tables;
                let k = below.partition_point(|&below| below <= mass).clamp(1, BINS) - 1;
                let (start, rise, rest) = (heights[k], heights[k + 1] - heights[k], (mass - below[k]) * BINS as f64);
                let height = (start * start + 2.0 * rise * rest).max(0.0).sqrt();
                (((k as f64 + 2.0 * rest / (start + height)) / BINS as f64).min(1.0 - f64::EPSILON), height)
            }
        }
    }
}
