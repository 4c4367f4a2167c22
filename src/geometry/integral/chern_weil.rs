//! Characteristic numbers from cohomology.
//!
//! By Chern and Weil, the integral of a characteristic form over a closed manifold depends on its class alone. So the
//! series that gives the form from the curvature gives the number from the Chern roots, in a ring of polynomials.

use crate::expr::{Scalar, ScalarField};
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::classes::{Class, Roots, of_power_sums};
use crate::integrate::proved::variety::Variety;
use crate::ring::{DivideByInteger, Ring, Sign};
use crate::{Assumptions, Expr, Result};

/// The cohomology of a product of projective spaces: polynomials in one class H for each, with Hⁿ⁺¹ = 0 on CPⁿ.
///
/// An element lists its coefficients, and the exponents are the digits of their positions.
struct Cohomology<'a> {
    field: &'a ScalarField,
    /// n + 1 for each factor.
    sizes: &'a [usize],
}

impl Cohomology<'_> {
    fn rank(&self) -> usize {
        self.sizes.iter().product()
    }

    fn exponents(&self, position: usize) -> impl Iterator<Item = usize> {
        self.sizes.iter().scan(position, |rest, size| Some(std::mem::replace(rest, *rest / size) % size))
    }

    fn constant(&self, x: &Scalar) -> Vec<Scalar> {
        (0..self.rank()).map(|k| if k == 0 { x.clone() } else { self.field.zero() }).collect()
    }

    /// Returns Σ dᵢ Hᵢ.
    fn divisor(&self, degrees: &[usize]) -> Vec<Scalar> {
        let coefficient = |k: usize| match self.exponents(k).sum::<usize>() {
            1 => self.exponents(k).zip(degrees).map(|(e, d)| e * d).sum(),
            _ => 0,
        };
        (0..self.rank()).map(|k| self.field.integer(coefficient(k) as i64)).collect()
    }
}

impl Ring for Cohomology<'_> {
    type Element = Vec<Scalar>;

    fn integer(&self, k: i64) -> Vec<Scalar> {
        self.constant(&self.field.integer(k))
    }

    fn add(&self, a: &Vec<Scalar>, b: &Vec<Scalar>) -> Vec<Scalar> {
        a.iter().zip(b).map(|(a, b)| self.field.add(a, b)).collect()
    }

    fn neg(&self, a: &Vec<Scalar>) -> Vec<Scalar> {
        a.iter().map(|x| self.field.neg(x)).collect()
    }

    fn mul(&self, a: &Vec<Scalar>, b: &Vec<Scalar>) -> Vec<Scalar> {
        let present = Vec::from_iter((0..a.len()).filter(|&i| !self.field.is_zero(&a[i])));
        let divides = |i: usize, k: usize| self.exponents(i).zip(self.exponents(k)).all(|(e, f)| e <= f);
        let terms =
            |k: usize| present.iter().filter(move |&&i| divides(i, k)).map(move |&i| (Sign::Plus, &a[i], &b[k - i]));
        (0..a.len()).map(|k| self.field.dot(terms(k))).collect()
    }

    fn is_zero(&self, a: &Vec<Scalar>) -> bool {
        a.iter().all(|x| self.field.is_zero(x))
    }
}

impl DivideByInteger for Cohomology<'_> {
    fn divide_by_integer(&self, a: &Vec<Scalar>, k: u32) -> Option<Vec<Scalar>> {
        a.iter().map(|x| self.field.divide_by_integer(x, k)).collect()
    }
}

/// Returns the integral over a smooth complete intersection.
///
/// By Euler's sequence the space has the Chern root H, n + 1 times for each factor CPⁿ. Each equation takes away one
/// root, the class of its degrees.
pub(super) fn of_variety(polynomial: &Polynomial, variety: &Variety) -> Result<Expr> {
    let sizes = Vec::from_iter(variety.factors.iter().map(|factor| factor.len()));
    let own = sizes.iter().enumerate().map(|(k, &size)| (unit(sizes.len(), k), size as i64));
    let roots = Vec::from_iter(own.chain(variety.degrees.iter().map(|degrees| (degrees.clone(), -1))));
    number(polynomial, &sizes, &roots, &variety.degrees)
}

/// Returns the integral over a closed surface, for a bundle with this first Chern number.
pub(super) fn of_surface(polynomial: &Polynomial, chern: i64) -> Result<Expr> {
    number(polynomial, &[2], &[(vec![1], chern)], &[])
}

fn unit(count: usize, k: usize) -> Vec<usize> {
    (0..count).map(|j| usize::from(j == k)).collect()
}

/// Returns the integral over the common zeros of some divisors, given the Chern roots and how often each occurs.
fn number(
    polynomial: &Polynomial,
    sizes: &[usize],
    roots: &[(Vec<usize>, i64)],
    divisors: &[Vec<usize>],
) -> Result<Expr> {
    let dimension = sizes.iter().map(|size| size - 1).sum::<usize>() - divisors.len();
    let series = match polynomial {
        Polynomial::Euler(_) => &Class::Chern.series(2 * dimension),
        Polynomial::Series(series) => series,
    };
    let (field, coefficients) = ScalarField::new(&[], &Assumptions::new(), &series.coefficients)?;
    let (ring, stride) = (Cohomology { field: &field, sizes }, if series.roots == Roots::Chern { 1 } else { 2 });
    let power_sum = |k: usize| {
        let term = |(root, times): &(Vec<usize>, i64)| {
            ring.mul(&ring.integer(*times), &ring.pow(&ring.divisor(root), k as u32))
        };
        roots.iter().fold(ring.zero(), |sum, root| ring.add(&sum, &term(root)))
    };
    let power_sums = Vec::from_iter((0..=dimension).step_by(stride).map(power_sum));
    let hyperplanes = Vec::from_iter((0..sizes.len()).map(|k| ring.divisor(&unit(sizes.len(), k))));
    let class =
        of_power_sums((&field, &ring, &|x| ring.constant(x)), (series, &coefficients), &power_sums, &hyperplanes)?;
    let restricted = divisors.iter().fold(class, |class, degrees| ring.mul(&class, &ring.divisor(degrees)));
    Ok(field.present(&restricted[ring.rank() - 1]))
}
