//! A function to integrate, as a program.

use super::Region;
use super::region::chart::{Chart, Layout};
use super::region::layout;
use crate::program::{Floats, Node, Program, Recorder};
use crate::{Expr, Result};

/// A function of the coordinates of a region, in their order: its real and its imaginary part.
pub(crate) struct Integrand(pub(crate) Program);

impl Integrand {
    pub(crate) fn new(recorder: &Recorder, density: Node, region: &Region) -> Result<Self> {
        let (recorder, parts) = &recorder.parts(density)?;
        let variables: Vec<Node> = region.intervals.iter().map(|x| recorder.symbol(&x.name)).collect();
        Ok(Self(Program::new(recorder, &variables, parts)))
    }

    pub(crate) fn of_formula(density: &Expr, region: &Region) -> Result<Self> {
        let recorder = Recorder::new(&[]);
        Self::new(&recorder, recorder.record(std::slice::from_ref(density))?[0], region)
    }

    /// Returns the function of the coordinates of a part of the region, with the others as at the point.
    pub(crate) fn slice(&self, region: &Region, part: &Region, point: &[Expr]) -> Result<Self> {
        let (names, ring) = (part.names(), Recorder::new(&part.names()));
        let value =
            |(name, fixed): (&str, &Expr)| if names.contains(&name) { Expr::symbol(name) } else { fixed.clone() };
        let values = ring.record(&Vec::from_iter(region.names().into_iter().zip(point).map(value)))?;
        Ok(Self(Program::new(&ring, ring.coordinates(), &self.0.evaluate(&ring, &values)?)))
    }

    pub(crate) fn real_part(&self) -> Result<Program> {
        let ring = self.0.recorder();
        Ok(Program::new(&ring, ring.coordinates(), &self.0.evaluate(&ring, ring.coordinates())?[..1]))
    }

    pub(crate) fn cost(&self) -> usize {
        self.0.cost()
    }

    /// Returns whether it holds no parameter and no unknown function.
    pub(crate) fn is_numeric(&self) -> bool {
        self.0.start(Floats).is_ok()
    }

    /// Returns the number of axes that a rule would have to cover.
    pub(crate) fn dimension(&self, region: &Region) -> Result<usize> {
        layout::dimension(&Chart::new(region, Layout::default())?, &self.0)
    }
}
