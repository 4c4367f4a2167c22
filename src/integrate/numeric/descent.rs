//! The least value of a function on a cell, as far as a search finds it.

use super::precise::Precise;
use super::sampler::Sampler;
use super::span::{Point, Range, Span};
use crate::Result;
use crate::program::{FloatBalls, LANES, Program};
use crate::ring::word::scramble;

/// The step below which floats resolve nothing more.
pub(super) const RESOLUTION: f64 = 1e-15;

/// A search for the least value of a measure of a function, by steps along the axes. Positions are shares of the spans.
pub(super) struct Descent<'a, F> {
    program: &'a Program,
    axes: &'a [usize],
    spans: &'a [Span],
    ranges: &'a [Range],
    sampler: Sampler<'a, FloatBalls>,
    precise: Option<Precise<'a>>,
    measure: F,
    work: &'a mut usize,
}

impl<'a, F: Fn(f64) -> f64> Descent<'a, F> {
    pub(super) fn new(
        program: &'a Program,
        axes: &'a [usize],
        spans: &'a [Span],
        ranges: &'a [Range],
        measure: F,
        work: &'a mut usize,
    ) -> Result<Self> {
        Ok(Self {
            program,
            axes,
            spans,
            ranges,
            sampler: Sampler::at_points(program, axes)?,
            precise: None,
            measure,
            work,
        })
    }

    pub(super) fn point(&self, at: &[f64]) -> Vec<Point> {
        self.spans.iter().zip(at).map(|(span, &share)| span.point(share)).collect()
    }

    fn clamped(&self, k: usize, share: f64) -> f64 {
        share.clamp(self.ranges[k][0], self.ranges[k][1])
    }

    /// Descends roughly from a start in each lane. Returns the best end.
    pub(super) fn survey(&mut self) -> (f64, Vec<f64>) {
        let d = self.spans.len();
        let start = |lane: usize, k: usize| ((lane * (2 * k + 1) + scramble(k as u64) as usize % LANES) % LANES) as f64;
        let mut at: Vec<Vec<f64>> = (0..LANES)
            .map(|lane| (0..d).map(|k| self.clamped(k, (start(lane, k) + 0.47) / LANES as f64)).collect())
            .collect();
        let (mut least, mut steps) = ([f64::INFINITY; LANES], vec![[0.25; LANES]; d]);
        for k in (0..d).cycle().take(22 * d) {
            let tried: [f64; LANES] = std::array::from_fn(|lane| self.clamped(k, at[lane][k] + steps[k][lane]));
            let values = self.measures(|lane, j| if j == k { tried[lane] } else { at[lane][j] });
            for (lane, value) in values.into_iter().enumerate() {
                if value < least[lane] {
                    (least[lane], at[lane][k]) = (value, tried[lane]);
                } else {
                    steps[k][lane] *= -0.5;
                }
            }
        }
        let best = (0..LANES).min_by(|&i, &j| least[i].total_cmp(&least[j])).unwrap_or(0);
        let (mut least, mut at) = (least[best], at.swap_remove(best));
        // Such steps come no nearer to an end than some thousandths, and most of an infinite range lies beyond that.
        for k in Vec::from_iter((0..d).filter(|&k| (at[k] - 0.5).abs() > 0.4)) {
            let (end, mut middle) = (at[k].round(), 2_f64.powi(-12));
            for ratio in [2.0_f64, 1.1] {
                let distance = |lane: usize| middle * ratio.powi(lane as i32 - LANES as i32 / 2);
                let tried: [f64; LANES] = std::array::from_fn(|lane| self.clamped(k, (end - distance(lane)).abs()));
                for (value, share) in
                    self.measures(|lane, j| if j == k { tried[lane] } else { at[j] }).into_iter().zip(tried)
                {
                    if value < least {
                        (least, at[k]) = (value, share);
                    }
                }
                middle = (end - at[k]).abs();
            }
        }
        (least, at)
    }

    /// Returns the highest measure on the way from one position to each of some others.
    pub(super) fn climbs(&mut self, from: &[f64], others: &[Vec<f64>]) -> Result<Vec<f64>> {
        const STOPS: usize = 4;
        let mut climbs = Vec::new();
        for row in others.chunks(LANES / STOPS) {
            let share = |lane: usize, k: usize| {
                from[k] + (row[lane / STOPS % row.len()][k] - from[k]) / (1 << (lane % STOPS)) as f64
            };
            for (way, to) in self.measures(share).chunks(STOPS).zip(row) {
                // Floats that cancel do not tell how high it is.
                climbs.push(if way[0] == 0.0 { self.value(to)? } else { way.iter().copied().fold(0.0, f64::max) });
            }
        }
        Ok(climbs)
    }

    /// Returns the measure in floats, given a share for each lane and axis. What may be 0 counts as 0.
    fn measures(&mut self, share: impl Fn(usize, usize) -> f64) -> [f64; LANES] {
        *self.work += LANES * (self.program.cost() + 30 * self.spans.len());
        let spans = self.spans;
        let values = self.sampler.run(|lane, k| spans[k].point(share(lane, k)).floats());
        std::array::from_fn(|lane| {
            let (x, radius) = (values.middle.0[lane], values.radius.0[lane]);
            (self.measure)(if x.abs() <= radius && radius.is_finite() { 0.0 } else { x })
        })
    }

    /// Returns the measure at a position, from a ball if floats do not give it to two digits.
    pub(super) fn value(&mut self, at: &[f64]) -> Result<f64> {
        let point = self.point(at);
        let floats: Vec<[f64; 2]> = point.iter().map(Point::floats).collect();
        *self.work += LANES * self.program.cost();
        let rough = self.sampler.run(|_, k| floats[k]);
        let value = match rough.radius.0[0] < 0.01 * rough.middle.0[0].abs() {
            true => rough.middle.0[0],
            // No precision gives a value to a logarithm or a quotient of the distance from a face, on that face.
            false if !rough.radius.0[0].is_finite() && point.iter().any(Point::is_end) => f64::NAN,
            false => {
                let precise = match &mut self.precise {
                    Some(precise) => precise,
                    none => none.insert(Precise::new(self.program, self.axes)?),
                };
                let value = precise.roughly(&point, 1e-100)?;
                *self.work += std::mem::take(&mut precise.work);
                value
            }
        };
        Ok((self.measure)(value))
    }

    /// Descends until the steps are below the resolution of floats, or it is level above `limit`. Returns the least value.
    pub(super) fn polish(&mut self, at: &mut [f64], limit: f64) -> Result<f64> {
        let (mut least, mut steps) = (self.value(at)?, vec![0.02_f64; at.len()]);
        // For each axis, how many steps in a row have changed little.
        let mut level = vec![0; at.len()];
        for k in (0..at.len()).cycle().take(400 * at.len()) {
            let is_done = |k: usize| {
                steps[k].abs() * self.spans[k].width() < 0.1 * RESOLUTION * self.spans[k].to
                    || least >= limit && level[k] > 1
            };
            if least == 0.0 || least.is_nan() || (0..at.len()).all(is_done) {
                break;
            }
            let before = at[k];
            at[k] = self.clamped(k, before + steps[k]);
            let value = if at[k] == before { least } else { self.value(at)? };
            level[k] = if (0.99 * least..=1.2 * least).contains(&value) { level[k] + 1 } else { 0 };
            if value < least {
                (least, steps[k]) = (value, 1.5 * steps[k]);
            } else {
                (at[k], steps[k]) = (before, -0.4 * steps[k]);
            }
        }
        Ok(least)
    }
}
