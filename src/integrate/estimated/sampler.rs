//! Programs on the cube, run at rows of points or on boxes.

use super::span::{Span, generic};
use crate::Result;
use crate::program::{Bounds, FloatBall, FloatBalls, Intervals, LANES, Lanes, Machine, Numbers, Program};

/// A machine whose variables are u and 1 - u for each axis of the cube. Only the live axes are set.
pub(super) struct Sampler<'a, N: Numbers> {
    machine: Machine<'a, N>,
    axes: &'a [usize],
}

impl<N: Numbers> Sampler<'_, N> {
    pub(super) fn output(&self, k: usize) -> &N::Value {
        self.machine.output(k)
    }
}

fn ball(values: Lanes) -> FloatBall {
    FloatBall::new(values, 3.0, |_| 0.0)
}

impl<'a> Sampler<'a, FloatBalls> {
    pub(super) fn at_points(program: &'a Program, axes: &'a [usize]) -> Result<Self> {
        let mut machine = program.start(FloatBalls)?;
        let anywhere = [generic(0), 1.0 - generic(0)].map(|u| ball(Lanes([u; LANES])));
        machine.variables().chunks_mut(2).for_each(|pair| pair.copy_from_slice(&anywhere));
        Ok(Self { machine, axes })
    }

    /// Runs the program, given u and 1 - u for each lane and axis, and returns its first output.
    #[inline]
    pub(super) fn run(&mut self, point: impl Fn(usize, usize) -> [f64; 2]) -> &FloatBall {
        for (axis, &k) in self.axes.iter().enumerate() {
            let pairs: [[f64; 2]; LANES] = std::array::from_fn(|lane| point(lane, axis));
            for side in 0..2 {
                self.machine.variables()[2 * k + side] = ball(Lanes(pairs.map(|pair| pair[side])));
            }
        }
        self.machine.run();
        self.output(0)
    }
}

impl<'a> Sampler<'a, Intervals> {
    pub(super) fn on_boxes(program: &'a Program, axes: &'a [usize]) -> Result<Self> {
        let mut machine = program.start(Intervals)?;
        let anywhere = [generic(0), 1.0 - generic(0)].map(|u| Bounds::around(u, 0.0));
        machine.variables().chunks_mut(2).for_each(|pair| pair.copy_from_slice(&anywhere));
        Ok(Self { machine, axes })
    }

    /// Runs the program on the box between two shares of each span, and returns its first output.
    pub(super) fn run(&mut self, spans: &[Span], shares: impl Fn(usize) -> [f64; 2]) -> Bounds {
        for (axis, &k) in self.axes.iter().enumerate() {
            let [a, b] = shares(axis).map(|share| spans[axis].point(share).floats());
            for side in 0..2 {
                let (low, high) = (a[side].min(b[side]), a[side].max(b[side]));
                self.machine.variables()[2 * k + side] =
                    Bounds::new(low * (1.0 - 2.0 * f64::EPSILON), (high * (1.0 + 2.0 * f64::EPSILON)).min(1.0));
            }
        }
        self.machine.run();
        *self.output(0)
    }
}
