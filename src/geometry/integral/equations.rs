//! Integrals over a manifold that equations give: by a theorem if it is smooth, and else from its charts.

use super::{chern_weil, morse};
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::curvature::rings::Curved;
use crate::geometry::faces::crease;
use crate::geometry::functions::Functions;
use crate::geometry::{Density, Geometry, Listed, Locus, Space};
use crate::integrate::estimated::equations;
use crate::integrate::proved::variety::Variety;
use crate::integrate::{Goal, Region, needs_values};
use crate::matrix::subsets;
use crate::program::Program;
use crate::ring::Ring;
use crate::{Assumptions, Error, ErrorKind, Integral, Integration, Result, budget};

/// The most charts that an estimate may need.
const MAX_CHARTS: usize = 256;

impl Density {
    pub(super) fn over_locus(
        &self,
        locus: &Locus,
        region: &Region,
        known: &Assumptions,
        how: &Integration,
    ) -> Result<Integral> {
        let (geometry, n) = (self.geometry(), self.geometry().coordinates.len());
        if !locus.factors.is_empty() {
            let variety = locus.variety(geometry)?;
            let is_certain = variety.prove_smooth(&geometry.complex)?;
            let mut number = chern_weil::of_variety(&self.0.polynomial, &variety)?;
            if !is_certain {
                budget::warn("the variety is smooth if the functions in its coefficients have no relation".into());
                number = number.doubted();
            }
            return how.choose(Some(number), || self.over_variety(locus, &variety, how));
        }
        self.check_charts(n, locus.equations.len(), 1)?;
        if let Some(x) = region.intervals.iter().find(|x| x.low.is_infinite() || x.high.is_infinite()) {
            return Err(Error::invalid(format!("the search for the manifold needs a finite range of {}", x.name))
                .with_help("give every coordinate a `domain` that holds all of it"));
        }
        let count = budget::attempt(super::COUNT, || morse::count(geometry, locus, region))?.flatten();
        how.choose(count.map_or(Ok(None), |count| self.by_count(&count, how))?, || {
            crease::check_locus(geometry, &locus.equations, region, known)?;
            let program = |dependent: &[usize]| self.in_chart(locus.in_chart(n, &[], dependent.to_vec()));
            equations::integrate_real(&locus.equations, region, &program, &Goal::new(how.error(), how))
        })
    }

    /// Returns the integral from χ, less the terms of the faces if all those are in `boundary`.
    fn by_count(&self, count: &morse::Count, how: &Integration) -> Result<Option<Integral>> {
        let (geometry, characteristic) = (self.geometry(), count.characteristic.ok_or_else(equations::no_solution)?);
        let is_euler = matches!(self.0.polynomial, Polynomial::Euler(_)) && geometry.dimension().is_multiple_of(2);
        // The normal bundle is trivial, so there are no Pontryagin classes.
        let whole = Integral::of_value((characteristic * i64::from(is_euler)).into())?;
        if count.faces.is_empty() {
            return Ok(Some(whole));
        } else if !is_euler || !how.wants_theorem() || count.faces.iter().any(|&key| key != Listed::Boundary) {
            return Ok(None);
        }
        self.0.counted.get_or_init(|| characteristic);
        // The integral has a meaning even where a face has no term.
        match self.integrate_boundary(how).and_then(|boundary| geometry.add(&boundary, &self.integrate_corners(how)?)) {
            Ok(terms) => geometry.add(&whole, &terms.negated()).map(Some),
            Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
            Err(_) => Ok(None),
        }
    }

    /// Returns an error unless it can be summed at points, in so many charts for each choice of c among n coordinates.
    fn check_charts(&self, n: usize, c: usize, each: usize) -> Result<()> {
        let (parameters, count) =
            (self.geometry().live_parameters(), (0..c).fold(each, |count, k| count * (n - k) / (k + 1)));
        if !parameters.is_empty() {
            return Err(needs_values(&parameters));
        } else if count > MAX_CHARTS {
            return Err(Error::limit(format!("the integral needs {count} charts, beyond the limit of {MAX_CHARTS}"))
                .with_help("solve some of the equations, so that fewer coordinates remain"));
        }
        Ok(())
    }

    fn over_variety(&self, locus: &Locus, variety: &Variety, how: &Integration) -> Result<Integral> {
        let (n, c) = (self.geometry().complex.len(), variety.equations.len());
        if locus.factors.len() > 1 {
            return Err(Error::unsupported("there is no estimate on a product of projective spaces")
                .with_help("ask for the integral, which is exact"));
        }
        self.check_charts(n, c, n - c)?;
        let program = |held: usize, dependent: &[usize]| {
            self.in_chart(locus.in_chart(2 * n, &[held], dependent.iter().flat_map(|k| [2 * k, 2 * k + 1]).collect()))
        };
        let charts = subsets(n, c).into_iter().flat_map(|set| (0..n).map(move |held| (held, set.clone())));
        let charts = Vec::from_iter(charts.filter(|(held, set)| !set.contains(held)));
        // A minor that vanishes everywhere has no chart, and no point asks for it.
        let programs = budget::map(true, &charts, |(held, set)| match budget::guard(|| program(*held, set)) {
            Err(error) if error.kind() == ErrorKind::Singular => Ok(None),
            program => program.map(Some),
        });
        let programs = programs.into_iter().collect::<Result<Vec<_>>>()?;
        let charts = charts.into_iter().zip(programs).filter_map(|(chart, program)| Some((chart, program?)));
        equations::integrate_projective(variety, &Vec::from_iter(charts), &Goal::new(how.error(), how))
    }

    /// Returns the program of the density in one chart: per unit of volume in projective space, and else of the chart.
    fn in_chart(&self, locus: Locus) -> Result<Program> {
        let is_per_volume = !locus.factors.is_empty();
        let geometry = Geometry { space: Space::Locus(locus), ..self.geometry().clone() };
        let (curvature, mut density) = Self::new(geometry, self.0.polynomial.clone()).recorded()?;
        if let ((ring, Curved::Metric(metric), _), false) = (&*curvature, is_per_volume) {
            density = ring.mul(&density, &ring.root_of_abs(&metric.determinant)?);
        }
        let (real, parts) = curvature.0.parts(density)?;
        Ok(Program::new(&real, real.coordinates(), &parts[..1]))
    }
}
