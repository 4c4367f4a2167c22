//! Manifolds that equations give.
//!
//! Some coordinates are free, and the equations make the others depend on them. So the derivatives along the manifold
//! are functions of the ambient coordinates, and no parametrisation is needed. In each projective space one
//! complex coordinate is neither free nor dependent: it is held.

use std::ops::Range;

use super::frame::Directions;
use super::shape::regular;
use crate::error::excerpt;
use crate::expr::{Scalar, ScalarField};
use crate::forms::{EvenForm, Exterior};
use crate::geometry::spaces::Geometry;
use crate::geometry::spaces::functions::Functions;
use crate::integrate::proved::variety::{EACH_LOWERS, Variety, not_homogeneous};
use crate::matrix::upper_pairs;
use crate::program::Recorder;
use crate::ring::word::scramble;
use crate::ring::{Differentiate, Ring, Sign};
use crate::{Error, ErrorKind, Expr, Matrix, Result};

#[derive(Clone, Debug)]
pub(crate) struct Locus {
    /// Real functions that vanish on it. A complex one gives two.
    pub(crate) equations: Vec<Expr>,
    /// If all are holomorphic: the complex functions, with the name of the real part standing for each coordinate.
    pub(crate) holomorphic: Option<Vec<Expr>>,
    /// The complex coordinates of each projective space, if it lies in a product of those.
    pub(crate) factors: Vec<Range<usize>>,
    pub(crate) free: Vec<usize>,
    dependent: Vec<usize>,
    /// Functions that follow the free coordinates in the chart. Each makes one more coordinate dependent.
    pub(crate) faces: Vec<Expr>,
}

impl Locus {
    /// Returns the locus of real or complex functions, in a chart that is regular at the geometry's point.
    pub(crate) fn new(geometry: &Geometry, functions: &[Expr], factors: Vec<Range<usize>>) -> Result<Self> {
        let (names, mut equations, ring) = (&geometry.coordinates, Vec::new(), Recorder::new(&geometry.variables()));
        let mut is_holomorphic = !geometry.complex.is_empty();
        for (f, node) in functions.iter().zip(ring.record(functions)?) {
            let [re, im] = f.split_complex()?;
            let is_real = factors.is_empty() && im.equals(&0.into())?;
            equations.extend([re].into_iter().chain((!is_real).then_some(im)));
            let excess = |k: usize| {
                ring.sub(&ring.partial(&node, 2 * k + 1), &ring.mul(&ring.unit(), &ring.partial(&node, 2 * k)))
            };
            is_holomorphic &= !is_real && (0..geometry.complex.len()).all(|k| ring.vanishes(&excess(k)));
        }
        let on_real_axes =
            |f: &Expr| names.iter().skip(1).step_by(2).fold(f.clone(), |f, y| f.substitute(y, &0.into()));
        let holomorphic = is_holomorphic.then(|| Vec::from_iter(functions.iter().map(on_real_axes)));
        let mut locus = Self { equations, holomorphic, factors, free: vec![], dependent: vec![], faces: vec![] };
        if !locus.factors.is_empty() {
            locus.variety(geometry)?;
        }
        if locus.equations.len() + 2 * locus.factors.len() >= names.len() {
            return Err(Error::invalid("the equations leave no dimension, or are no complete intersection")
                .with_help(EACH_LOWERS));
        }
        locus.choose_chart(geometry)?;
        Ok(locus)
    }

    pub(crate) fn variety(&self, geometry: &Geometry) -> Result<Variety> {
        let names = Vec::from_iter(geometry.variables().into_iter().step_by(2));
        Variety::new(&names, &self.factors, self.holomorphic.as_deref().ok_or_else(not_homogeneous)?)
    }

    pub(crate) fn in_chart(&self, n: usize, held: &[usize], dependent: Vec<usize>) -> Self {
        let free = (0..n).filter(|k| !held.contains(&(k / 2)) && !dependent.contains(k)).collect();
        Self { free, dependent, ..self.clone() }
    }

    /// Takes as dependent the last coordinates whose columns of the Jacobian are independent.
    fn choose_chart(&mut self, geometry: &Geometry) -> Result<()> {
        let (names, c) = (&geometry.coordinates, self.equations.len());
        let slopes = names.iter().flat_map(|x| self.equations.iter().map(|f| f.derivative(x)));
        let all = names.iter().map(|x| Expr::symbol(x)).chain(self.equations.iter().cloned()).chain(slopes);
        // Polynomials have their generic rank at an arbitrary point, where they need not be multiplied out.
        let arbitrary = Vec::from_iter((0..names.len() as u64).map(|k| Expr::ratio((scramble(k) >> 34) as i64, 1)));
        let is_generic = geometry.point.is_empty() && !self.factors.is_empty();
        let placed = |e: Expr| if is_generic { e.bound(names, &arbitrary) } else { geometry.placed(&e) };
        let (field, values) = ScalarField::new(&[], &crate::Assumptions::new(), &Vec::from_iter(all.map(placed)))?;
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
        let held = |z: &Range<usize>| Ok(z.start + first(&point[2 * z.start..2 * z.end])?.ok_or_else(no_point)? / 2);
        let held = self.factors.iter().map(held).collect::<Result<Vec<_>>>()?;
        let (mut pivots, mut dependent) = (Vec::<(usize, Vec<Scalar>)>::new(), Vec::new());
        for k in (0..names.len()).rev().filter(|k| !held.contains(&(k / 2))) {
            let eliminate = |column: Vec<Scalar>, (at, other): &(usize, Vec<Scalar>)| {
                column.iter().zip(other).map(|(x, y)| field.sub(x, &field.mul(y, &column[*at]))).collect()
            };
            if pivots.len() < c {
                let column = pivots.iter().fold(rest[c * (k + 1)..c * (k + 2)].to_vec(), eliminate);
                if let Some(at) = first(&column)? {
                    pivots.push((at, column.iter().map(|x| field.quotient(x, &column[at])).collect::<Result<_>>()?));
                    dependent.insert(0, k);
                }
            }
        }
        if dependent.len() < c {
            let place = if geometry.point.is_empty() { "everywhere" } else { "at this point" };
            let cause = format!("the equations are singular {place}: their gradients are not independent");
            return Err(Error::new(ErrorKind::Singular, cause).with_help(EACH_LOWERS));
        }
        *self = self.in_chart(names.len(), &held, dependent);
        Ok(())
    }

    pub(crate) fn dimension(&self) -> usize {
        self.free.len() + self.faces.len()
    }

    /// Returns the derivatives of the chart along the level sets of the equations, given those and the faces.
    pub(crate) fn directions<R: Functions>(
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
        let vectors = Matrix::from_fn(n, self.dimension(), |i, a| match self.dependent.iter().position(|&k| k == i) {
            Some(row) if a < self.free.len() => ring.neg(&slopes[(row, a)]),
            Some(row) => inverse[(row, self.equations.len() + a - self.free.len())].clone(),
            None => ring.integer((self.free.get(a) == Some(&i)).into()),
        });
        // The gradients and then the tangent vectors have the orientation of the coordinates.
        let swaps = self.dependent.iter().map(|d| self.free.iter().filter(|&k| k < d).count()).sum();
        let orientation =
            if self.holomorphic.is_some() { ring.one() } else { Sign::of_parity(swaps).apply(ring, minor) };
        Ok(Directions { vectors: Some(vectors), structure: Vec::new(), orientation: Some(orientation) })
    }

    /// Returns the Kähler form g(J·, ·)/π of each projective factor, which integrates to 1 over a line.
    pub(crate) fn hyperplanes<R: Functions>(
        &self,
        ring: &R,
        g: &Matrix<R::Element>,
        directions: &Directions<R::Element>,
    ) -> Result<Vec<EvenForm<R::Element>>> {
        let exterior = Exterior::new(ring, self.dimension())?;
        let scale = ring.mul(&ring.integer(2), &ring.inverse(&ring.turn())?);
        let of_factor = |z: &Range<usize>| {
            let entry = |i: usize, j| if z.contains(&(i / 2)) { g[(i, j)].clone() } else { ring.zero() };
            let g = directions.restricted(ring, Matrix::from_fn(g.rows(), g.rows(), entry));
            let term = |(a, b): (usize, usize)| Sign::of_parity(a).apply(ring, ring.mul(&g[(a ^ 1, b)], &scale));
            EvenForm(exterior.form(upper_pairs(g.rows()).map(|(a, b)| (1 << a | 1 << b, term((a, b))))))
        };
        Ok(self.factors.iter().map(of_factor).collect())
    }
}
