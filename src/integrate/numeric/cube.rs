//! An integrand carried over to the unit cube, and its values there.

use super::guards::{self, Guard};
use super::span::Point;
use crate::expr::Function;
use crate::integrate::Region;
use crate::program::{Floats, LANES, Lanes, Node, Program, Recorder, Residues};
use crate::ring::{Field, Ring, Sign};
use crate::{Error, Expr, Result};

/// Where an axis that does not matter is held.
pub(super) const ANYWHERE: f64 = 0.381_966;
/// The map from the unit cube onto the intervals of a region. The variables are u and 1 - u for each axis in turn.
pub(super) struct Chart {
    pub(super) recorder: Recorder,
    pub(super) variables: Vec<Node>,
    names: Vec<String>,
    coordinates: Vec<Node>,
    jacobian: Node,
    polar: Vec<usize>,
    /// The region is where these are positive.
    pub(super) cuts: Vec<Node>,
}

impl Chart {
    /// If `is_polar`, the coordinates that run over whole lines are taken together, as a radius and angles.
    pub(super) fn new(region: &Region, is_polar: bool) -> Result<Self> {
        let (recorder, names) = (Recorder::new(&[]), region.intervals.iter().map(|x| x.name.clone()).collect());
        let pair = |k: usize| {
            let u = recorder.symbol(&format!("u {k}"));
            [u, recorder.complement(u, &format!("v {k}"))]
        };
        let (n, variables) = (region.intervals.len(), (0..region.intervals.len()).flat_map(pair).collect());
        let polar = if is_polar { Self::lines(region) } else { Vec::new() };
        let mut chart = Self {
            recorder,
            variables,
            names,
            coordinates: vec![Node::ZERO; n],
            jacobian: Node::ONE,
            polar,
            cuts: Vec::new(),
        };
        chart.add_polar()?;
        for k in Vec::from_iter((0..n).filter(|k| !chart.polar.contains(k))) {
            let x = &region.intervals[k];
            let [low, high] = [&x.low, &x.high].map(|end| (!end.is_infinite()).then(|| chart.record(end)).transpose());
            chart.add_axis(k, low?, high?)?;
        }
        chart.cuts = region.cuts.iter().map(|cut| chart.record(cut)).collect::<Result<_>>()?;
        Ok(chart)
    }

    /// Returns the positions of the coordinates that run over whole lines.
    pub(super) fn lines(region: &Region) -> Vec<usize> {
        (0..region.intervals.len())
            .filter(|&k| region.intervals[k].low.is_infinite() && region.intervals[k].high.is_infinite())
            .collect()
    }

    /// What is smooth on the sphere that closes Rⁿ is smooth in these, but has singular edges on the cube of n lines.
    fn add_polar(&mut self) -> Result<()> {
        let (ring, Some((&first, angles))) = (&self.recorder, self.polar.split_first()) else { return Ok(()) };
        let (u, v) = (self.variables[2 * first], self.variables[2 * first + 1]);
        let (mut radius, mut target) = (ring.mul(&u, &ring.inverse(&v)?), first);
        self.jacobian = ring.integer_power(v, -2)?;
        for &k in angles {
            let range =
                ring.mul(&ring.of_leaf(&Expr::pi()), &ring.integer(if angles.last() == Some(&k) { 2 } else { 1 }));
            let angle = ring.mul(&range, &self.variables[2 * k]);
            self.jacobian = ring.mul(&self.jacobian, &ring.mul(&range, &radius));
            self.coordinates[target] = ring.mul(&radius, &ring.call(Function::Cos, angle)?);
            (radius, target) = (ring.mul(&radius, &ring.call(Function::Sin, angle)?), k);
        }
        self.coordinates[target] = radius;
        Ok(())
    }

    fn add_axis(&mut self, k: usize, low: Option<Node>, high: Option<Node>) -> Result<()> {
        let (ring, u, v) = (&self.recorder, self.variables[2 * k], self.variables[2 * k + 1]);
        let mix = |a: &Node, b: &Node| ring.dot([(Sign::Plus, a, &v), (Sign::Plus, b, &u)].into_iter());
        let (up, down) = (ring.mul(&u, &ring.inverse(&v)?), ring.neg(&ring.mul(&v, &ring.inverse(&u)?)));
        let (x, slope) = match (low, high) {
            (Some(low), Some(high)) => {
                // The distances from the ends come first, so that `high - x` folds into one that does not cancel.
                let length = ring.sub(&high, &low);
                let _distances = [u, v].map(|share| ring.mul(&length, &share));
                (mix(&low, &high), length)
            }
            (Some(low), None) => (ring.add(&low, &up), ring.integer_power(v, -2)?),
            (None, Some(high)) => (ring.add(&high, &down), ring.integer_power(u, -2)?),
            (None, None) => {
                let third = ring.inverse(&ring.integer(3))?;
                let slope = ring.add(&ring.integer_power(u, -2)?, &ring.integer_power(v, -2)?);
                (ring.mul(&third, &ring.add(&up, &down)), ring.mul(&third, &slope))
            }
        };
        self.jacobian = ring.mul(&self.jacobian, &slope);
        self.coordinates[k] = x;
        Ok(())
    }

    pub(super) fn record(&self, e: &Expr) -> Result<Node> {
        let coordinate = |name: &str| self.coordinates.get(self.names.iter().position(|x| x == name)?).copied();
        Ok(self.recorder.record_with(std::slice::from_ref(e), &coordinate)?[0])
    }

    /// Returns the outputs of a program in the coordinates, as functions on the cube.
    pub(super) fn pull_back(&self, program: &Program) -> Result<Vec<Node>> {
        program.evaluate(&self.recorder, &self.coordinates)
    }

    pub(super) fn program(&self, outputs: &[Node]) -> Program {
        Program::new(&self.recorder, &self.variables, outputs)
    }

    pub(super) fn dimension(&self) -> usize {
        self.names.len()
    }

    /// Returns the axes on which the nodes really depend.
    pub(super) fn live_axes(&self, nodes: &[Node]) -> Result<Vec<usize>> {
        let (program, [test, _]) = (self.program(nodes), Residues::pair());
        let values = |moved: usize| {
            let pair = |k: usize| test.arbitrary((k, k == moved));
            let point = (0..self.dimension()).map(pair).flat_map(|u| [u, test.field.sub(&test.field.one(), &u)]);
            program.evaluate(test, &Vec::from_iter(point))
        };
        let (start, mut live) = (values(usize::MAX)?, Vec::new());
        for k in 0..self.dimension() {
            live.extend((values(k)? != start).then_some(k));
        }
        Ok(live)
    }

    /// Returns the coordinates of a point on these axes, in words. One that is all but at an end is named as that end.
    pub(super) fn describe(&self, axes: &[usize], point: &[Point]) -> String {
        let mut all = vec![[ANYWHERE, 1.0 - ANYWHERE]; self.dimension()];
        axes.iter().zip(point).for_each(|(&k, at)| all[k] = at.floats().map(|u| u.max(1e-300)));
        let lanes: Vec<Lanes> = all.iter().flatten().map(|&u| Lanes([u; LANES])).collect();
        let values = self.program(&self.coordinates).evaluate(Floats, &lanes).unwrap_or_default();
        let number = |x: f64| match x.abs() {
            1e12.. => (if x < 0.0 { "-inf" } else { "inf" }).into(),
            ..1e-12 => "0".into(),
            _ => format!("{}", format!("{x:.4e}").parse().unwrap_or(x)),
        };
        let words = (0..self.dimension())
            .filter(|k| axes.contains(k) || self.polar.contains(k))
            .filter_map(|k| Some(format!("{} = {}", self.names[k], number(values.get(k)?.0[0]))));
        Vec::from_iter(words).join(", ")
    }
}

/// One real integrand on the cube.
pub(super) struct Cube<'a> {
    pub(super) chart: &'a Chart,
    /// The axes that it depends on. Points have a coordinate for each of these only.
    pub(super) axes: Vec<usize>,
    pub(super) integrand: Program,
    /// The integrand, and then each guard.
    pub(super) watched: Program,
    pub(super) guards: Vec<Guard>,
    /// For each cut: its value, and its slope along each axis.
    pub(super) cuts: Vec<Program>,
}

impl<'a> Cube<'a> {
    pub(super) fn new(chart: &'a Chart, density: Node) -> Result<Self> {
        let ring = &chart.recorder;
        let integrand = ring.mul(&density, &chart.jacobian);
        let axes = chart.live_axes(&[&[integrand], &chart.cuts[..]].concat())?;
        let nodes = guards::find(chart, density)?;
        let with_slopes = |&cut: &Node| {
            let slope = |&k: &usize| {
                ring.sub(
                    &ring.derivative(cut, chart.variables[2 * k]),
                    &ring.derivative(cut, chart.variables[2 * k + 1]),
                )
            };
            chart.program(&Vec::from_iter([cut].into_iter().chain(axes.iter().map(slope))))
        };
        Ok(Self {
            chart,
            integrand: chart.program(&[integrand]),
            watched: chart.program(&[&[integrand], &nodes[..]].concat()),
            guards: nodes.iter().map(|&node| Guard::new(chart, &axes, node)).collect::<Result<_>>()?,
            cuts: chart.cuts.iter().map(with_slopes).collect(),
            axes,
        })
    }

    pub(super) fn dimension(&self) -> usize {
        self.axes.len()
    }

    pub(super) fn describe(&self, point: &[Point]) -> String {
        self.chart.describe(&self.axes, point)
    }
}

pub(crate) fn not_real(place: &str) -> Error {
    Error::invalid(format!("the geometry is not real at {place}: a root or a logarithm has a negative argument there"))
        .with_help(
            "keep `domain` and `assume` to where it is real; a coordinate without a range runs over the whole line",
        )
}
