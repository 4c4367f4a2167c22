//! Manifolds that equations give.
//!
//! Some coordinates are free, and the equations make the others depend on them. So the derivatives along the manifold
//! are functions of the ambient coordinates, and no parametrisation is needed. In projective space one complex
//! coordinate is neither free nor dependent: it is held.

use super::frame::Directions;
use super::functions::Functions;
use super::shape::regular;
use super::{Density, Geometry, Space};
use crate::error::excerpt;
use crate::expr::{Scalar, ScalarField};
use crate::integrate::manifold::{self, Projective};
use crate::integrate::{Region, needs_values};
use crate::matrix::subsets;
use crate::program::Program;
use crate::ring::{Ring, Sign};
use crate::{Error, ErrorKind, Expr, Integral, Matrix, Result, budget};

/// The most charts that an integral may need.
const MAX_CHARTS: usize = 256;

#[derive(Clone, Debug)]
pub(crate) struct Locus {
    /// Real functions that vanish on it. A complex one gives two.
    pub(super) equations: Vec<Expr>,
    /// If all are holomorphic: the complex functions, with the name of the real part standing for each coordinate.
    pub(super) holomorphic: Option<Vec<Expr>>,
    is_projective: bool,
    pub(super) free: Vec<usize>,
    dependent: Vec<usize>,
}

impl Locus {
    /// Returns the locus of real or complex functions, in a chart that is regular at the geometry's point.
    pub(crate) fn new(geometry: &Geometry, functions: &[Expr], is_projective: bool) -> Result<Self> {
        let (names, mut equations) = (&geometry.coordinates, Vec::new());
        let mut is_holomorphic = !geometry.complex.is_empty();
        for f in functions {
            let [re, im] = f.split_complex()?;
            let is_real = im.equals(&0.into())?;
            equations.extend([re].into_iter().chain((!is_real).then_some(im)));
            for pair in names.chunks(2).filter(|_| !geometry.complex.is_empty()) {
                is_holomorphic &= !is_real && f.derivative(&pair[1]).equals(&(Expr::i() * f.derivative(&pair[0])))?;
            }
        }
        let on_real_axes =
            |f: &Expr| names.iter().skip(1).step_by(2).fold(f.clone(), |f, y| f.substitute(y, &0.into()));
        let holomorphic = is_holomorphic.then(|| Vec::from_iter(functions.iter().map(on_real_axes)));
        let mut locus = Self { equations, holomorphic, is_projective, free: Vec::new(), dependent: Vec::new() };
        if is_projective {
            locus.projective(geometry)?;
        }
        if locus.equations.len() + 2 * usize::from(is_projective) >= names.len() {
            return Err(
                Error::invalid("the equations leave no dimension").with_help("give fewer of them, or more coordinates")
            );
        }
        locus.choose_chart(geometry)?;
        Ok(locus)
    }

    fn projective(&self, geometry: &Geometry) -> Result<Projective> {
        let names = Vec::from_iter(geometry.variables().into_iter().step_by(2));
        Projective::new(&names, self.holomorphic.as_deref().ok_or_else(manifold::not_homogeneous)?)
    }

    fn in_chart(&self, n: usize, held: Option<usize>, dependent: Vec<usize>) -> Self {
        let free = (0..n).filter(|k| Some(k / 2) != held && !dependent.contains(k)).collect();
        Self { free, dependent, ..self.clone() }
    }

    /// Takes as dependent the last coordinates whose columns of the Jacobian are independent.
    fn choose_chart(&mut self, geometry: &Geometry) -> Result<()> {
        let (names, c) = (&geometry.coordinates, self.equations.len());
        let slopes = names.iter().flat_map(|x| self.equations.iter().map(|f| f.derivative(x)));
        let all = names.iter().map(|x| Expr::symbol(x)).chain(self.equations.iter().cloned()).chain(slopes);
        let (field, values) =
            ScalarField::new(&[], &crate::Assumptions::new(), &Vec::from_iter(all.map(|e| geometry.placed(&e))))?;
        let (point, rest) = values.split_at(names.len());
        for (k, value) in rest[..c].iter().enumerate().filter(|_| !geometry.point.is_empty()) {
            if !field.decide_zero(value)? {
                let number = k / if self.holomorphic.is_some() { 2 } else { 1 } + 1;
                let cause = format!(
                    "the point is not on the manifold: equation {number} is off by {}",
                    excerpt(field.show(value))
                );
                return Err(Error::invalid(cause).with_help("give every coordinate its exact value"));
            }
        }
        let first = |values: &[Scalar]| -> Result<Option<usize>> {
            Ok(values
                .iter()
                .map(|x| field.decide_zero(x))
                .collect::<Result<Vec<_>>>()?
                .iter()
                .position(|is_zero| !is_zero))
        };
        let no_point = || Error::invalid("0 is no point of projective space");
        let held = self.is_projective.then(|| Ok(first(point)?.ok_or_else(no_point)? / 2)).transpose()?;
        let (mut pivots, mut dependent) = (Vec::<(usize, Vec<Scalar>)>::new(), Vec::new());
        for k in (0..names.len()).rev().filter(|k| Some(k / 2) != held) {
            let eliminate = |column: Vec<Scalar>, (at, other): &(usize, Vec<Scalar>)| {
                let entry = |i: usize| {
                    field.dot(
                        [(Sign::Plus, &column[i], &other[*at]), (Sign::Minus, &other[i], &column[*at])].into_iter(),
                    )
                };
                (0..c).map(entry).collect()
            };
            if pivots.len() < c {
                let column = pivots.iter().fold(rest[c * (k + 1)..c * (k + 2)].to_vec(), eliminate);
                if let Some(at) = first(&column)? {
                    pivots.push((at, column));
                    dependent.insert(0, k);
                }
            }
        }
        if dependent.len() < c {
            let place = if geometry.point.is_empty() { "everywhere" } else { "at this point" };
            let cause = format!("the equations are singular {place}: their gradients are not independent");
            return Err(
                Error::new(ErrorKind::Singular, cause).with_help("each equation must lower the dimension by one")
            );
        }
        *self = self.in_chart(names.len(), held, dependent);
        Ok(())
    }

    /// Returns the derivatives by the free coordinates along the level sets of the equations, given their values.
    pub(super) fn directions<R: Functions>(
        &self,
        ring: &R,
        n: usize,
        values: &[R::Element],
    ) -> Result<Directions<R::Element>> {
        let block = |columns: &[usize]| {
            Matrix::from_fn(values.len(), columns.len(), |i, j| ring.partial(&values[i], columns[j]))
        };
        let (inverse, minor) = regular(ring, &block(&self.dependent), "Jacobian of the equations")?;
        let slopes = inverse.times(ring, &block(&self.free));
        let vectors = Matrix::from_fn(n, self.free.len(), |i, a| match self.dependent.iter().position(|&k| k == i) {
            Some(row) => ring.neg(&slopes[(row, a)]),
            None => ring.integer((self.free[a] == i).into()),
        });
        // The gradients and then the tangent vectors have the orientation of the coordinates.
        let swaps = self.dependent.iter().map(|d| self.free.iter().filter(|&k| k < d).count()).sum();
        let orientation =
            if self.holomorphic.is_some() { ring.one() } else { Sign::of_parity(swaps).apply(ring, minor) };
        Ok(Directions { vectors: Some(vectors), structure: Vec::new(), orientation: Some(orientation) })
    }
}

impl Density {
    pub(super) fn over_locus(&self, locus: &Locus, tolerance: f64) -> Result<Integral> {
        let (geometry, n) = (self.geometry(), self.geometry().coordinates.len());
        if !geometry.parameters().is_empty() {
            return Err(needs_values(&geometry.parameters()));
        }
        let (places, c) =
            if locus.is_projective { (n / 2, locus.equations.len() / 2) } else { (n, locus.equations.len()) };
        let count = (0..c).fold(1, |count, k| count * (places - k) / (k + 1))
            * if locus.is_projective { places - c } else { 1 };
        if count > MAX_CHARTS {
            return Err(Error::limit(format!("the integral needs {count} charts, beyond the limit of {MAX_CHARTS}"))
                .with_help("solve some of the equations, so that fewer coordinates remain"));
        }
        if !locus.is_projective {
            let region = Region::new(&geometry.domain, &geometry.assumptions)?.0;
            let program = |dependent: &[usize]| self.in_chart(locus.in_chart(n, None, dependent.to_vec()));
            return manifold::integrate_real(&locus.equations, &region, &program, tolerance);
        }
        let program = |held: usize, dependent: &[usize]| {
            self.in_chart(locus.in_chart(n, Some(held), dependent.iter().flat_map(|k| [2 * k, 2 * k + 1]).collect()))
        };
        let charts = subsets(places, c).into_iter().flat_map(|set| (0..places).map(move |held| (held, set.clone())));
        let charts = Vec::from_iter(charts.filter(|(held, set)| !set.contains(held)));
        let variety = locus.projective(geometry)?;
        variety.check_smooth(&geometry.complex)?;
        // A minor that vanishes everywhere has no chart, and no point asks for it.
        let programs = budget::map(true, &charts, |(held, set)| match budget::guard(|| program(*held, set)) {
            Err(error) if error.kind() == ErrorKind::Singular => Ok(None),
            program => program.map(Some),
        });
        let programs = programs.into_iter().collect::<Result<Vec<_>>>()?;
        variety.integrate(
            &Vec::from_iter(charts.into_iter().zip(programs).filter_map(|(chart, program)| Some((chart, program?)))),
            tolerance,
        )
    }

    /// Returns the program of the density in one chart: per unit of volume in projective space, and else of the chart.
    fn in_chart(&self, locus: Locus) -> Result<Program> {
        let is_per_volume = locus.is_projective;
        let geometry = Geometry { space: Space::Locus(locus), ..self.geometry().clone() };
        let (curvature, mut density) = Self::new(geometry, self.0.polynomial.clone()).recorded()?;
        if let ((ring, super::curved::Curved::Metric(metric), _), false) = (&*curvature, is_per_volume) {
            density = ring.mul(&density, &ring.root_of_abs(&metric.determinant)?);
        }
        let (real, parts) = curvature.0.parts(density)?;
        Ok(Program::new(&real, real.coordinates(), &parts[..1]))
    }
}
