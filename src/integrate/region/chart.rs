//! Maps from the unit cube onto a region.

use super::polar::{Polar, sector};
use crate::expr::Function;
use crate::integrate::Region;
use crate::program::{Node, Program, Recorder, Residues};
use crate::ring::rat::Rat;
use crate::ring::{Field, Ring, Sign};
use crate::{Expr, Result};

/// How the infinite ranges are brought onto the cube. By default each is a rational function of its own axis.
#[derive(Clone, Default)]
pub(crate) struct Layout {
    /// Groups of coordinates that run over whole lines, or pairs of infinite range, each taken together as a radius and angles.
    pub(crate) polar: Vec<Vec<usize>>,
    /// Coordinates x, each with a rate k, for which it is eᵏˣ that is a rational function of the axis.
    pub(crate) rates: Vec<(usize, Expr)>,
    /// Whether the last angle of each group does not matter. It is then taken as 0, where most terms vanish.
    pub(crate) is_radial: bool,
}

impl Layout {
    /// Returns those in which a proof is tried. A plane, or a half or a quarter of one, has a single face at infinity
    /// in polar coordinates.
    pub(crate) fn for_proofs(region: &Region) -> Vec<Self> {
        let is_infinite = |&k: &usize| region.intervals[k].low.is_infinite() || region.intervals[k].high.is_infinite();
        let infinite = Vec::from_iter((0..region.intervals.len()).filter(is_infinite));
        match Polar::new(region) {
            Some(polar) => vec![Self { polar: vec![polar.axes.into()], ..Self::default() }, Self::default()],
            None if infinite.len() <= 2 => vec![Self::default()],
            None => Vec::new(),
        }
    }

    pub(crate) fn is_polar(&self, k: usize) -> bool {
        self.polar.iter().any(|group| group.contains(&k))
    }

    pub(crate) fn rate(&self, k: usize) -> Option<&Expr> {
        self.rates.iter().find(|rate| rate.0 == k).map(|rate| &rate.1)
    }
}

/// Returns a share that is nothing special, and another for each k.
pub(crate) fn generic(k: usize) -> f64 {
    (0.381_966 * (k + 1) as f64).fract()
}

/// The map from the unit cube onto the intervals of a region.
pub(crate) struct Chart {
    pub(crate) recorder: Recorder,
    pub(crate) variables: Vec<Node>,
    /// u and 1 - u for each axis.
    shares: Vec<[Node; 2]>,
    pub(crate) names: Vec<String>,
    pub(crate) coordinates: Vec<Node>,
    pub(crate) jacobian: Node,
    pub(crate) layout: Layout,
    /// The axes that stand for an infinite range.
    pub(crate) unbounded: Vec<usize>,
    /// The region is where these are positive.
    pub(crate) cuts: Vec<Node>,
}

impl Chart {
    /// Returns the chart whose variables are u and 1 - u for each axis in turn, so that floats resolve both ends.
    pub(crate) fn new(region: &Region, layout: Layout) -> Result<Self> {
        Self::with_variables(region, layout, true)
    }

    /// Returns the chart with one variable for each axis, as intervals need it.
    pub(crate) fn one_sided(region: &Region, layout: Layout) -> Result<Self> {
        Self::with_variables(region, layout, false)
    }

    fn with_variables(region: &Region, layout: Layout, is_two_sided: bool) -> Result<Self> {
        let (recorder, names) = (Recorder::new(&[]), region.intervals.iter().map(|x| x.name.clone()).collect());
        let pair = |k: usize| {
            let u = recorder.symbol(&format!("u {k}"));
            [u, if is_two_sided { recorder.complement(u, &format!("v {k}")) } else { recorder.sub(&Node::ONE, &u) }]
        };
        let (n, shares) = (region.intervals.len(), Vec::from_iter((0..region.intervals.len()).map(pair)));
        let variables = shares.iter().flat_map(|pair| &pair[..1 + usize::from(is_two_sided)]).copied().collect();
        let mut chart = Self {
            recorder,
            variables,
            shares,
            names,
            coordinates: vec![Node::ZERO; n],
            jacobian: Node::ONE,
            layout,
            unbounded: Vec::new(),
            cuts: Vec::new(),
        };
        chart.layout.polar.clone().iter().try_for_each(|group| chart.add_polar(group, region))?;
        for k in Vec::from_iter((0..n).filter(|&k| !chart.layout.is_polar(k))) {
            let x = &region.intervals[k];
            let [low, high] = [&x.low, &x.high].map(|end| (!end.is_infinite()).then(|| chart.record(end)).transpose());
            chart.add_axis(k, low?, high?)?;
        }
        chart.cuts = region.cuts.iter().map(|cut| chart.record(cut)).collect::<Result<_>>()?;
        Ok(chart)
    }

    /// What is smooth on the sphere that closes Rⁿ is smooth in these, but has singular edges on the cube of n lines.
    fn add_polar(&mut self, group: &[usize], region: &Region) -> Result<()> {
        let (ring, Some((&first, angles))) = (&self.recorder, group.split_first()) else { return Ok(()) };
        let [u, v] = self.shares[first];
        let (start, length) = sector(&region.intervals[first], &region.intervals[group[group.len() - 1]]);
        let right_angles = |count: i64| ring.mul(&ring.of_leaf(&Expr::pi()), &ring.number(Rat::ratio(count, 2)));
        let (mut radius, mut target) = (ring.mul(&u, &ring.inverse(&v)?), first);
        self.jacobian = ring.mul(&self.jacobian, &ring.integer_power(v, -2)?);
        self.unbounded.push(first);
        for &k in angles {
            let range = right_angles(if angles.last() == Some(&k) { length } else { 2 });
            let share = if self.layout.is_radial && angles.last() == Some(&k) { Node::ZERO } else { self.shares[k][0] };
            let angle = ring.add(&right_angles(start), &ring.mul(&range, &share));
            self.jacobian = ring.mul(&self.jacobian, &ring.mul(&range, &radius));
            self.coordinates[target] = ring.mul(&radius, &ring.call(Function::Cos, angle)?);
            (radius, target) = (ring.mul(&radius, &ring.call(Function::Sin, angle)?), k);
        }
        self.coordinates[target] = radius;
        for &k in group {
            self.coordinates[k] = ring.add(&self.coordinates[k], &self.record(&region.intervals[k].ray().1)?);
        }
        Ok(())
    }

    fn add_axis(&mut self, k: usize, low: Option<Node>, high: Option<Node>) -> Result<()> {
        let (ring, [u, v]) = (&self.recorder, self.shares[k]);
        let mix = |a: &Node, b: &Node| ring.dot([(Sign::Plus, a, &v), (Sign::Plus, b, &u)].into_iter());
        let (up, down) = (ring.mul(&u, &ring.inverse(&v)?), ring.neg(&ring.mul(&v, &ring.inverse(&u)?)));
        let (x, slope) = match (low, high) {
            _ if let Some(rate) = self.layout.rate(k) => {
                // Each infinite end has a logarithm: of u below, and of 1/v above.
                let (length, mut x, mut slope) =
                    (ring.inverse(&self.record(rate)?)?, low.or(high).unwrap_or(Node::ZERO), Node::ZERO);
                for (_, sign, share) in
                    [(low, Sign::Plus, u), (high, Sign::Minus, v)].into_iter().filter(|end| end.0.is_none())
                {
                    x = ring.add(&x, &ring.dot([(sign, &length, &ring.call(Function::Log, share)?)].into_iter()));
                    slope = ring.add(&slope, &ring.mul(&length, &ring.inverse(&share)?));
                }
                (x, slope)
            }
            (Some(low), Some(high)) if self.variables.len() == self.shares.len() => {
                let length = ring.sub(&high, &low);
                (ring.add(&low, &ring.mul(&length, &u)), length)
            }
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
        self.unbounded.extend(low.and(high).is_none().then_some(k));
        Ok(())
    }

    pub(crate) fn record(&self, e: &Expr) -> Result<Node> {
        let coordinate = |name: &str| self.coordinates.get(self.names.iter().position(|x| x == name)?).copied();
        Ok(self.recorder.record_with(std::slice::from_ref(e), &coordinate)?[0])
    }

    /// Returns the outputs of a program in the coordinates, as functions on the cube.
    pub(crate) fn pull_back(&self, program: &Program) -> Result<Vec<Node>> {
        program.evaluate(&self.recorder, &self.coordinates)
    }

    pub(crate) fn program(&self, outputs: &[Node]) -> Program {
        Program::new(&self.recorder, &self.variables, outputs)
    }

    pub(crate) fn dimension(&self) -> usize {
        self.names.len()
    }

    /// Returns the axes on which the nodes really depend.
    pub(crate) fn live_axes(&self, nodes: &[Node]) -> Result<Vec<usize>> {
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
}
