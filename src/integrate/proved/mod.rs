//! Proofs: of smoothness, of limits, of the zeros of equations, and of the error of a rule.
//!
//! Each is a chain of enclosures or of exact steps. Where it does not come soon there is no result, never a guess.

mod collar;
pub(crate) mod conditions;
mod curve;
mod curved;
mod gauss;
pub(crate) mod hypersurface;
pub(crate) mod legendre;
mod line;
mod reduction;
pub(crate) mod smooth;
mod stokes;
pub(crate) mod variety;
pub(crate) mod zeros;

use self::collar::Face;
use self::curved::between_curves;
use self::gauss::{Sum, gauss};
use self::line::{along_curve, on_interval};
use self::smooth::{converges, prove_smooth};
use self::stokes::{stokes, through};
use super::premise::{DOMINATED_CONVERGENCE, Premise, Proof, STOKES};
use super::region::chart::{Chart, Layout};
use super::{Integral, Region};
use crate::program::{Bounds, Node, Program};
use crate::ring::{Field, Ring};
use crate::{ErrorKind, Expr, Result, budget};

const GAUSS: &str = "Gauss's rule errs by no more than its remainder on Bernstein's ellipses";
const BY_EXPANSIONS: &str = "by intervals on their expansions";

fn bounded_near() -> Premise {
    Premise::new("what is summed is analytic and bounded on a complex neighbourhood of each cell", "by intervals")
}

/// A function that gives a program in the coordinates, with a real and an imaginary part for each of its values.
pub(crate) type Lazy<'a> = dyn Fn(usize) -> Result<Option<Program>> + 'a;

/// The proof of integrals over a region without cuts.
pub(crate) struct Prover<'a> {
    region: &'a Region,
    tolerance: f64,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(region: &'a Region, tolerance: f64) -> Option<Self> {
        region.cuts.is_empty().then_some(Self { region, tolerance })
    }

    /// Returns the first result in any chart in which the outputs of a program are smooth.
    fn in_charts<T>(
        &self,
        smooth: &Program,
        prove: impl Fn(&Chart, &[Face]) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        budget::stage("proving");
        for layout in Layout::for_proofs(self.region) {
            let attempt = budget::guard(|| {
                let chart = Chart::one_sided(self.region, layout)?;
                let nodes = [chart.pull_back(smooth)?, chart.coordinates.clone()].concat();
                prove_smooth(&chart.program(&nodes))?.map_or(Ok(None), |faces| prove(&chart, &faces))
            });
            match attempt {
                Ok(Some(found)) => return Ok(Some(found)),
                Err(error) if matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::Limit) => return Err(error),
                // What is wrong with the input is for the estimate to say.
                _ => {}
            }
        }
        Ok(None)
    }

    /// Returns whether the outputs of a program are analytic inside the region.
    pub(crate) fn is_smooth(&self, functions: &Program) -> Result<bool> {
        Ok(self.in_charts(functions, |_, _| Ok(Some(())))?.is_some())
    }

    /// Returns whether a density is analytic inside the region, and its absolute value has a finite integral.
    pub(crate) fn is_integrable(&self, density: &Program) -> Result<bool> {
        let found = self.in_charts(density, |chart, faces| {
            for part in chart.pull_back(density)? {
                if !converges(&chart.program(&[chart.recorder.mul(&part, &chart.jacobian)]), faces)? {
                    return Ok(None);
                }
            }
            Ok(Some(()))
        })?;
        Ok(found.is_some())
    }

    /// Returns the integral of a density, whose outputs are its real and its imaginary part.
    pub(crate) fn by_gauss(&self, density: &Program) -> Result<Option<Integral>> {
        self.in_charts(&density.without_outputs(), |chart, _| {
            let parts = chart.pull_back(density)?;
            of_parts(Proof::new(GAUSS, [bounded_near()]), self.tolerance, |k| {
                let f = chart.recorder.mul(&parts[k], &chart.jacobian);
                gauss(&chart.program(&[f]), self.tolerance)
            })
        })
    }

    /// Returns the limit of the integral over the other coordinates, as the first tends to the start of its finite range.
    pub(crate) fn at_start(&self, density: &Program) -> Result<Option<Integral>> {
        self.in_charts(&density.without_outputs(), |chart, _| {
            let (ring, parts) = (&chart.recorder, chart.pull_back(density)?);
            let area =
                ring.mul(&chart.jacobian, &ring.inverse(&ring.derivative(chart.coordinates[0], chart.variables[0]))?);
            let dominated = Premise::new("the density has an integrable bound up to the face", BY_EXPANSIONS);
            of_parts(Proof::new(DOMINATED_CONVERGENCE, [dominated, bounded_near()]), self.tolerance, |k| {
                let flux = chart.program(&[ring.mul(&parts[k], &area)]);
                let Some(singular) = prove_smooth(&flux)? else { return Ok(None) };
                through(&flux, Face { axis: 0, is_top: false }, &singular, self.tolerance)
            })
        })
    }

    /// Returns the integral of a density, if the `inputs` are smooth, from the first of some fields that serves.
    ///
    /// The outputs of each are the density and then the components of a field whose divergence it is.
    pub(crate) fn by_stokes(&self, inputs: &Program, fields: &Lazy) -> Result<Option<Integral>> {
        self.in_charts(inputs, |chart, singular| {
            for field in (0..).map_while(|k| fields(k).transpose()) {
                let nodes = chart.pull_back(&field?)?;
                let premises = [
                    Premise::new("the geometry and the potential are analytic inside the region", "by intervals"),
                    Premise::new(
                        "the density and the fluxes have integrable bounds at each face and edge",
                        BY_EXPANSIONS,
                    ),
                ];
                let found = of_parts(Proof::new(STOKES, premises), self.tolerance, |k| {
                    let part: Vec<Node> = nodes.iter().copied().skip(k).step_by(2).collect();
                    stokes(chart, (part[0], &part[1..]), singular, self.tolerance)
                })?;
                if found.is_some() {
                    return Ok(found);
                }
            }
            Ok(None)
        })
    }
}

/// Returns the integral of a density over a region of one or two coordinates with finite limits and any cuts.
pub(crate) fn by_gauss_between_cuts(density: &Program, region: &Region, tolerance: f64) -> Result<Option<Integral>> {
    on_cells(region, |chart, proof| {
        let parts = chart.pull_back(density)?;
        of_parts(proof, tolerance, |k| match chart.recorder.mul(&parts[k], &chart.jacobian) {
            Node::ZERO if k > 0 => Ok(Some((Bounds::ZERO, 0.0))),
            f if chart.dimension() == 1 => on_interval(chart, f, tolerance),
            f => between_curves(chart, f, tolerance),
        })
    })
}

/// Returns the integral of a real density along the zeros of a function of two coordinates, whose limits are numbers.
///
/// `density` is given the coordinate that depends on the other, and is per unit of that other.
pub(crate) fn by_gauss_along_curve(
    equation: &Expr,
    region: &Region,
    density: &dyn Fn(usize) -> Result<Program>,
    tolerance: f64,
) -> Result<Option<Integral>> {
    let is_number = |end: &Expr| !end.is_infinite() && end.symbols().is_empty();
    if !region.intervals.iter().all(|x| is_number(&x.low) && is_number(&x.high)) {
        return Ok(None);
    }
    on_cells(region, |chart, proof| {
        let ring = &chart.recorder;
        let on_square = |up: usize| {
            let length = ring.derivative(chart.coordinates[1 - up], chart.variables[1 - up]);
            chart.pull_back(&density(up)?).map(|f| ring.mul(&f[0], &length))
        };
        let sum = along_curve(chart, chart.record(equation)?, [on_square(0)?, on_square(1)?], tolerance)?;
        of_parts(proof, tolerance, |k| Ok(if k == 0 { sum } else { Some((Bounds::ZERO, 0.0)) }))
    })
}

/// Runs a proof by Gauss's rule on a region with cuts, whose limits are mapped onto the unit cube.
fn on_cells(region: &Region, prove: impl Fn(&Chart, Proof) -> Result<Option<Integral>>) -> Result<Option<Integral>> {
    budget::stage("proving");
    let premises = [
        Premise::new("in each cell that a curve crosses, it is an analytic graph", "by Banach's fixed points"),
        Premise::new("the cells round corners and singular points hold less than the error", "by intervals"),
        bounded_near(),
    ];
    match budget::guard(|| prove(&Chart::one_sided(region, Layout::default())?, Proof::new(GAUSS, premises))) {
        // What is wrong with the input is for the estimate to say.
        Err(error) if !matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::Limit) => Ok(None),
        found => found,
    }
}

/// Rounding may keep a proof from a tolerance that it could not help an estimate to reach either.
fn of_parts(proof: Proof, tolerance: f64, part: impl Fn(usize) -> Result<Option<Sum>>) -> Result<Option<Integral>> {
    let mut sums = [(Bounds::ZERO, 0.0); 2];
    for (k, sum) in sums.iter_mut().enumerate() {
        let Some(found) = part(k)? else { return Ok(None) };
        *sum = found;
    }
    let integral = Integral::proved(sums.map(|sum| sum.0), sums[0].1 + sums[1].1, proof);
    Ok(integral.filter(|integral| integral.meets(tolerance.max(1e-12))))
}
