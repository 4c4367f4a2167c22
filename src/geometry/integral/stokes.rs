//! The integral over a chart from the flux of a potential, where the geometry is proved smooth.

use std::cell::OnceCell;

use crate::forms::Exterior;
use crate::geometry::curved::Curved;
use crate::geometry::polynomial::Polynomial;
use crate::geometry::potential::potential;
use crate::geometry::{Density, Geometry, Shape, Space, Structure};
use crate::integrate::proved::Prover;
use crate::matrix::subsets;
use crate::program::{Node, Program, Recorder};
use crate::ring::{Ring, Sign};
use crate::{Integral, Result};

/// The most minors of an embedding that are recorded for the sake of its determinant.
const MAX_MINORS: usize = 32;

impl Geometry {
    /// Returns the program of the functions that it is made of.
    pub(super) fn program_of_inputs(&self) -> Result<Program> {
        let ring = Recorder::new(&self.variables());
        ring.in_parts(&ring.record(&self.inputs())?)
    }

    /// Records det g of an embedding as the sum of the squares of its minors, by Cauchy and Binet.
    ///
    /// The determinant then folds into that node, which intervals show to be positive wherever one minor is not 0.
    fn record_minors(&self, ring: &Recorder, inputs: &[Node]) {
        let (n, Structure::Metric(Shape::Embedding { signs, .. })) = (self.dimension(), &self.structure) else {
            return;
        };
        let count =
            (0..n).try_fold(1_usize, |count, k| Some(count.checked_mul(signs.len().checked_sub(k)?)? / (k + 1)));
        if count.is_some_and(|count| count <= MAX_MINORS) && !signs.contains(&Sign::Minus) {
            let slopes = ring.jacobian(&inputs[..signs.len()]).transpose();
            let squares =
                Vec::from_iter(subsets(signs.len(), n).iter().map(|set| ring.pow(&ring.minor(&slopes, set), 2)));
            ring.dot(squares.iter().map(|square| (Sign::Plus, square, &Node::ONE)));
        }
    }
}

impl Density {
    /// Returns the integral by Stokes's theorem, if that is proved soon.
    pub(super) fn by_stokes(&self, prover: &Prover) -> Result<Option<Integral>> {
        let (geometry, polynomial, n) = (self.geometry(), &self.0.polynomial, self.geometry().dimension());
        if !matches!(geometry.space, Space::Chart) || geometry.bands().is_some() || n % 2 == 1 {
            return Ok(None);
        }
        let recording = OnceCell::new();
        let field = |normal: usize| {
            let recorded = || {
                let ring = Recorder::new(&geometry.variables());
                geometry.curved(polynomial.constants(), |exprs| {
                    let inputs = ring.record(exprs)?;
                    geometry.record_minors(&ring, &inputs);
                    Ok((ring, inputs))
                })
            };
            let (ring, curved, constants) = recording.get_or_init(recorded).as_ref().map_err(Clone::clone)?;
            // Chern's form divides by the square of the normal, which is null for some coordinates of a spacetime.
            let normals = match (polynomial, curved) {
                (Polynomial::Euler(_), Curved::Metric(metric)) => {
                    let inverse = metric.in_coordinates(ring)?.inverse;
                    Vec::from_iter((0..n).filter(|&k| inverse[(k, k)] != Node::ZERO).take(2))
                }
                // The path t A from the flat connection keeps only a constant fibre metric.
                (Polynomial::Euler(_), Curved::Bundle(bundle)) => {
                    Vec::from_iter(bundle.fibre_metric.entries().iter().all(|&x| ring.is_constant(x)).then_some(0))
                }
                _ => vec![0],
            };
            let (exterior, Some(&normal)) = (Exterior::new(ring, n)?, normals.get(normal)) else { return Ok(None) };
            let density = exterior.top(&polynomial.form(&exterior, curved, constants)?.0);
            let components = potential(&exterior, curved, (polynomial, constants), normal, &Vec::from_iter(0..n))?;
            components.map(|components| ring.in_parts(&[&[density], &components[..]].concat())).transpose()
        };
        prover.by_stokes(&geometry.program_of_inputs()?, &field)
    }
}
