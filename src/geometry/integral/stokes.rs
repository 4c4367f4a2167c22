//! The integral over a chart from the flux of a potential, where the geometry is proved smooth.

use crate::forms::Exterior;
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::curvature::rings::Curved;
use crate::geometry::faces::transgression::potential;
use crate::geometry::{Density, Geometry, Space};
use crate::integrate::proved::Prover;
use crate::program::{Node, Program, Recorder};
use crate::{Integral, Result};

impl Geometry {
    /// Returns the program of the functions that it is made of.
    pub(super) fn program_of_inputs(&self) -> Result<Program> {
        let ring = Recorder::new(&self.variables());
        ring.in_parts(&ring.record(&self.inputs())?)
    }
}

impl Density {
    /// Returns the integral by Stokes's theorem, if that is proved soon.
    pub(super) fn by_stokes(&self, prover: &Prover) -> Result<Option<Integral>> {
        let (geometry, polynomial, n) = (self.geometry(), &self.0.polynomial, self.geometry().dimension());
        if !matches!(geometry.space, Space::Chart) || geometry.bands().is_some() || n % 2 == 1 {
            return Ok(None);
        }
        let field = |normal: usize| {
            let (recording, density) = self.recorded()?;
            let (ring, curved, constants) = &*recording;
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
            let components = potential(&exterior, curved, (polynomial, constants), normal, &Vec::from_iter(0..n))?;
            components.map(|components| ring.in_parts(&[&[density], &components[..]].concat())).transpose()
        };
        prover.by_stokes(&geometry.program_of_inputs()?, &field)
    }
}
