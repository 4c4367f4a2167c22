//! The maps of an axis onto itself by which the points of a lattice follow the integrand.

/// The pieces of the density on one axis.
pub(super) const BINS: usize = 24;

/// A density on (0, 1) that is linear between equal steps, so that the map onto it has no jump in its slope.
#[derive(Clone)]
pub(super) struct Stretch {
    heights: [f64; BINS + 1],
    /// The mass below each step.
    below: [f64; BINS + 1],
    is_even: bool,
}

impl Stretch {
    /// Returns the density that follows the masses near the steps, smoothed, and with a floor that keeps the ends in sight.
    pub(super) fn following(masses: &[f64; BINS + 1]) -> Self {
        let total: f64 = masses.iter().sum();
        let share = |k: usize| {
            if total.is_normal() { masses[k] / total * if k.is_multiple_of(BINS) { 2.0 } else { 1.0 } } else { 0.0 }
        };
        let smooth = |k: usize| share(k.max(1) - 1) + 2.0 * share(k) + share((k + 1).min(BINS)) + 0.1 / BINS as f64;
        let (heights, mut below): ([f64; BINS + 1], _) = (std::array::from_fn(smooth), [0.0; BINS + 1]);
        (0..BINS).for_each(|k| below[k + 1] = below[k] + (heights[k] + heights[k + 1]) / (2 * BINS) as f64);
        Self {
            heights: heights.map(|x| x / below[BINS]),
            below: below.map(|x| x / below[BINS]),
            is_even: !total.is_normal(),
        }
    }

    /// Returns about the density at a point.
    pub(super) fn height(&self, u: f64) -> f64 {
        self.heights[(u * BINS as f64).round() as usize]
    }

    /// Returns the point that has this mass below it, and the density there.
    #[inline]
    pub(super) fn point(&self, mass: f64) -> (f64, f64) {
        if self.is_even {
            return (mass, 1.0);
        }
        let k = self.below.partition_point(|&below| below <= mass).clamp(1, BINS) - 1;
        let (start, rise, rest) =
            (self.heights[k], self.heights[k + 1] - self.heights[k], (mass - self.below[k]) * BINS as f64);
        let height = (start * start + 2.0 * rise * rest).max(0.0).sqrt();
        (((k as f64 + 2.0 * rest / (start + height)) / BINS as f64).min(1.0 - f64::EPSILON), height)
    }
}
