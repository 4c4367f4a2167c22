//! What the faces of a region add to an integral: boundaries, corners, ends, cones and creases.

pub(super) mod boundary;
mod count;
pub(super) mod crease;
pub(super) mod ends;
pub(super) mod face;
pub(super) mod jump;
mod normals;
mod product;
pub(super) mod regularity;
pub(super) mod roles;
mod seams;
pub(super) mod shell;
mod signature;
mod strata;
pub(super) mod survey;
mod term;
pub(super) mod transgression;
mod witness;

use crate::expr::Function;
use crate::geometry::spaces::Geometry;
use crate::integrate::on_box;
use crate::{Assumptions, Expr, Result};

/// The terms of Gauss-Bonnet.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Term {
    Bulk,
    Boundary,
    Corners,
    Cones,
}

impl Term {
    pub(crate) const ALL: [Self; 4] = [Self::Bulk, Self::Boundary, Self::Corners, Self::Cones];
}

/// The hypersurface on which one coordinate has a value.
#[derive(Clone, Debug)]
pub(crate) struct Plane {
    pub(crate) coordinate: usize,
    pub(crate) value: Expr,
}

impl Plane {
    /// Returns the zeros of a function and the sign of its slope, if it is linear in one coordinate and holds no other.
    fn of(f: &Expr, geometry: &Geometry) -> Result<Option<(Self, Expr)>> {
        let mut held = (0..geometry.coordinates.len()).filter(|&k| f.has_symbol(&geometry.coordinates[k]));
        let (Some(coordinate), None) = (held.next(), held.next()) else { return Ok(None) };
        let name = &geometry.coordinates[coordinate];
        let slope = f.derivative(name).simplify()?;
        if slope.has_symbol(name) || slope.is_literal_zero() {
            return Ok(None);
        }
        let sign = slope.apply(Function::Sign).simplify_assuming(&geometry.extent.region()?.1)?;
        Ok(Some((Self { coordinate, value: (Expr::symbol(name) - f / &slope).simplify()? }, sign)))
    }

    /// Returns all that holds on it, its edges included.
    fn known(&self, geometry: &Geometry) -> Assumptions {
        let mut others = geometry.extent.domain.clone();
        let x = others.remove(self.coordinate);
        let mut known = on_box(&geometry.extent.assumptions, &others)
            .map(|e| e.substitute(&x.name, &self.value))
            .with(x.high, x.low, true, None);
        known.inequalities.iter_mut().for_each(|inequality| inequality.strict = false);
        known
    }
}
