//! Single points of a chart.

use super::span::{ANYWHERE, Point};
use super::suspects::Suspect;
use crate::Result;
use crate::expr::Function;
pub(super) use crate::integrate::region::chart::{Chart, Layout};
use crate::program::{Floats, LANES, Lanes, Node, Op};

impl Chart {
    /// Returns the floats of the nodes at a point on these axes. Only an exponential axis is taken to its very end.
    fn at(&self, nodes: &[Node], axes: &[usize], point: &[Point]) -> Result<Vec<f64>> {
        let mut all = vec![[ANYWHERE, 1.0 - ANYWHERE]; self.dimension()];
        let least = |k: usize| if self.layout.rate(k).is_some() { 0.0 } else { 1e-300 };
        axes.iter().zip(point).for_each(|(&k, at)| all[k] = at.floats().map(|u| u.max(least(k))));
        let lanes: Vec<Lanes> = all.iter().flatten().map(|&u| Lanes([u; LANES])).collect();
        Ok(self.program(nodes).evaluate(Floats, &lanes)?.iter().map(|lanes| lanes.0[0]).collect())
    }

    pub(super) fn at_centre(&self, nodes: &[Node]) -> Result<Vec<f64>> {
        self.at(nodes, &Vec::from_iter(0..self.dimension()), &vec![Point::at(0.5); self.dimension()])
    }

    /// Returns whether no cut excludes a point on these axes.
    pub(super) fn holds(&self, axes: &[usize], point: &[Point]) -> Result<bool> {
        Ok(self.cuts.is_empty() || self.at(&self.cuts, axes, point)?.iter().all(|&cut| cut > 0.0))
    }

    /// Returns whether it is the exponent of what is a mere product of powers in this chart.
    pub(super) fn is_tame(&self, suspect: &Suspect) -> bool {
        let ring = &self.recorder;
        let is_logarithm = |atom: Node| {
            let is_variable =
                |a: u32| self.layout.rates.iter().any(|(k, _)| self.variables[2 * k..][..2].contains(&Node::of(a)));
            matches!(ring.op(atom), Op::Call(Function::Log, a) if is_variable(a))
        };
        !self.layout.rates.is_empty()
            && suspect.is_exponent
            && ring.atoms(&[suspect.node]).into_iter().all(|atom| is_logarithm(atom) || ring.is_constant(atom))
    }

    /// Returns the coordinates of a point on these axes, in words. One that is all but at an end is named as that end.
    pub(super) fn describe(&self, axes: &[usize], point: &[Point]) -> String {
        let values = self.at(&self.coordinates, axes, point).unwrap_or_default();
        let number = |x: f64| match x.abs() {
            1e12.. => (if x < 0.0 { "-inf" } else { "inf" }).into(),
            ..1e-12 => "0".into(),
            _ => format!("{}", format!("{x:.4e}").parse().unwrap_or(x)),
        };
        let words = (0..self.dimension())
            .filter(|&k| axes.contains(&k) || self.layout.is_polar(k))
            .filter_map(|k| Some(format!("{} = {}", self.names[k], number(*values.get(k)?))));
        Vec::from_iter(words).join(", ")
    }
}
