//! Polynomials in a few variables from their values on a grid, modulo a prime that fits a float.

use super::Poly;
use crate::pfaffian::kernel::Residues;
use crate::ring::int::Int;
use crate::ring::vectorized;
use crate::ring::word::{inverse_mod, pow_mod};

/// The exponents that a variable may have: `stride` times each of `count` numbers from `low` on.
///
/// The nodes are consecutive integers, which are the values of the variable's power by the stride.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub(crate) variable: usize,
    pub(crate) stride: u32,
    pub(crate) low: u64,
    pub(crate) count: usize,
}

/// The points of a box of exponents, with the last axis changing fastest.
pub(crate) struct Grid(pub(crate) Vec<Axis>);

impl Grid {
    pub(crate) fn len(&self) -> usize {
        self.0.iter().fold(1, |count, axis| count.saturating_mul(axis.count))
    }

    /// Returns the axes from the last to the first, each with the position of a point on it.
    fn position(&self, mut point: usize) -> impl Iterator<Item = (&Axis, usize)> {
        self.0.iter().rev().map(move |axis| {
            let k = point % axis.count;
            point /= axis.count;
            (axis, k)
        })
    }

    /// Returns the value of a monomial at a point, if each axis starts at the node `first`.
    pub(crate) fn monomial(&self, powers: &[(usize, u32)], point: usize, (first, p): (u64, u64)) -> u64 {
        self.position(point).fold(1, |product, (axis, k)| {
            let exponent =
                powers.iter().find(|power| power.0 == axis.variable).map_or(0, |power| power.1 / axis.stride);
            product * pow_mod(first + k as u64, exponent.into(), p) % p
        })
    }

    /// Returns the inverse of the lowest monomial at a point.
    pub(crate) fn lowering(&self, point: usize, (first, p): (u64, u64)) -> u64 {
        inverse_mod(
            self.position(point).fold(1, |product, (axis, k)| product * pow_mod(first + k as u64, axis.low, p) % p),
            p,
        )
    }

    /// Turns values into coefficients, by Newton's interpolation along each axis. Each point has `width` values.
    pub(crate) fn interpolate(&self, values: &mut [f64], mut width: usize, (first, p): (u64, u64)) {
        let (field, mut next) = (Residues::new(p), Vec::new());
        for axis in self.0.iter().rev() {
            let inverses = Vec::from_iter((1..axis.count as u64).map(|j| field.residue(inverse_mod(j, p) as f64)));
            for line in values.chunks_exact_mut(width * axis.count) {
                crate::budget::spend(line.len() * axis.count / 32);
                vectorized(
                    #[inline(always)]
                    || {
                        for (j, inverse) in inverses.iter().enumerate() {
                            line[j * width..].clone_into(&mut next);
                            for (x, before) in line[(j + 1) * width..].iter_mut().zip(&next) {
                                *x = field.residue((*x - before) * inverse);
                            }
                        }
                        for j in (0..axis.count - 1).rev() {
                            let node = field.residue((first + j as u64) as f64);
                            line[(j + 1) * width..].clone_into(&mut next);
                            for (x, after) in line[j * width..].iter_mut().zip(&next) {
                                *x = field.residue(*x - node * after);
                            }
                        }
                    },
                );
            }
            width *= axis.count;
        }
    }

    /// Returns the polynomial with a coefficient for each point.
    pub(crate) fn polynomial<'a>(&self, coefficients: impl Iterator<Item = &'a Int>) -> Poly {
        let powers = |point| {
            let all = self.position(point).map(|(axis, k)| (axis.variable, (axis.low + k as u64) as u32 * axis.stride));
            all.filter(|power| power.1 > 0).collect()
        };
        Poly::of_terms(
            coefficients
                .enumerate()
                .filter(|term| !term.1.is_zero())
                .map(|(point, c)| (powers(point), c.clone()))
                .collect(),
        )
    }
}
