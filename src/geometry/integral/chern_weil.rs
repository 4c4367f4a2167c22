//! Characteristic numbers from cohomology.
//!
//! By Chern and Weil, the integral of a characteristic form over a closed manifold depends on its class alone. So the
//! series that gives the form from the curvature gives the number from the Chern roots, in a ring of polynomials.

use std::collections::BTreeMap;

use crate::expr::{Scalar, ScalarField};
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::classes::{Class, Roots, of_power_sums};
use crate::geometry::spaces::Configuration;
use crate::ring::{DivideByInteger, Ring};
use crate::{Assumptions, Error, Expr, Result, budget};

/// A polynomial in one hyperplane class for each factor: its coefficients other than 0, by their exponents.
type Cycle = BTreeMap<Vec<usize>, Scalar>;

/// The cohomology of a product of projective spaces, where Hⁿ⁺¹ = 0 on CPⁿ, up to some degree.
struct Cohomology<'a> {
    field: &'a ScalarField,
    /// The n of each factor.
    factors: &'a [usize],
    degree: usize,
}

impl Cohomology<'_> {
    fn sum(&self, terms: impl IntoIterator<Item = (Vec<usize>, Scalar)>) -> Cycle {
        let mut sum = Cycle::new();
        for (exponents, x) in terms {
            sum.entry(exponents).and_modify(|own| *own = self.field.add(own, &x)).or_insert(x);
            budget::check_terms(sum.len());
        }
        sum.retain(|_, x| !self.field.is_zero(x));
        sum
    }

    fn constant(&self, x: &Scalar) -> Cycle {
        self.sum([(vec![0; self.factors.len()], x.clone())])
    }

    /// Returns Σ dᵢ Hᵢ.
    fn divisor(&self, degrees: &[usize]) -> Cycle {
        self.sum(degrees.iter().enumerate().map(|(k, &d)| (unit(degrees.len(), k), self.field.integer(d as i64))))
    }
}

impl Ring for Cohomology<'_> {
    type Element = Cycle;

    fn integer(&self, k: i64) -> Cycle {
        self.constant(&self.field.integer(k))
    }

    fn add(&self, a: &Cycle, b: &Cycle) -> Cycle {
        self.sum(a.clone().into_iter().chain(b.clone()))
    }

    fn neg(&self, a: &Cycle) -> Cycle {
        a.iter().map(|(exponents, x)| (exponents.clone(), self.field.neg(x))).collect()
    }

    fn mul(&self, a: &Cycle, b: &Cycle) -> Cycle {
        budget::spend(a.len() * b.len());
        let pairs = a.iter().flat_map(|left| b.iter().map(move |right| (left, right)));
        self.sum(pairs.filter_map(|((left, x), (right, y))| {
            let exponents = || left.iter().zip(right).map(|(e, f)| e + f);
            let is_kept =
                exponents().sum::<usize>() <= self.degree && exponents().zip(self.factors).all(|(e, &n)| e <= n);
            is_kept.then(|| (exponents().collect(), self.field.mul(x, y)))
        }))
    }

    fn is_zero(&self, a: &Cycle) -> bool {
        a.is_empty()
    }
}

impl DivideByInteger for Cohomology<'_> {
    fn divide_by_integer(&self, a: &Cycle, k: u32) -> Option<Cycle> {
        a.iter().map(|(exponents, x)| Some((exponents.clone(), self.field.divide_by_integer(x, k)?))).collect()
    }
}

/// Returns the integral over a smooth complete intersection.
///
/// By Euler's sequence the space has the Chern root H, n + 1 times for each factor CPⁿ. Each equation takes away one
/// root, the class of its degrees.
pub(super) fn of_variety(polynomial: &Polynomial, variety: &Configuration) -> Result<Expr> {
    let count = variety.factors.len();
    let own = variety.factors.iter().enumerate().map(|(k, &n)| (unit(count, k), n as i64 + 1));
    let roots = Vec::from_iter(own.chain(variety.degrees.iter().map(|degrees| (degrees.clone(), -1))));
    number(polynomial, variety, &roots)
}

/// Returns the integral over a closed surface, for a bundle with this first Chern number.
pub(super) fn of_surface(polynomial: &Polynomial, chern: i64) -> Result<Expr> {
    number(polynomial, &Configuration { factors: vec![1], degrees: Vec::new() }, &[(vec![1], chern)])
}

fn unit(count: usize, k: usize) -> Vec<usize> {
    (0..count).map(|j| usize::from(j == k)).collect()
}

/// Returns the integral over a variety, given the Chern roots and how often each occurs.
fn number(polynomial: &Polynomial, variety: &Configuration, roots: &[(Vec<usize>, i64)]) -> Result<Expr> {
    let (factors, dimension) = (&variety.factors, variety.dimension());
    let series = match polynomial {
        Polynomial::Euler(_) => &Class::Chern.series(2 * dimension),
        Polynomial::Series(series) => series,
    };
    let (field, coefficients) = ScalarField::new(&[], &Assumptions::new(), &series.coefficients)?;
    let ring = Cohomology { field: &field, factors, degree: dimension };
    let stride = if series.roots == Roots::Chern { 1 } else { 2 };
    let power_sum = |k: usize| {
        let term = |(root, times): &(Vec<usize>, i64)| {
            ring.mul(&ring.integer(*times), &ring.pow(&ring.divisor(root), k as u32))
        };
        roots.iter().fold(ring.zero(), |sum, root| ring.add(&sum, &term(root)))
    };
    let power_sums = Vec::from_iter((0..=dimension).step_by(stride).map(power_sum));
    let hyperplanes = Vec::from_iter((0..factors.len()).map(|k| ring.divisor(&unit(factors.len(), k))));
    let class =
        of_power_sums((&field, &ring, &|x| ring.constant(x)), (series, &coefficients), &power_sums, &hyperplanes)?;
    let whole = Cohomology { degree: usize::MAX, ..ring };
    let cycle = variety.degrees.iter().fold(whole.one(), |cycle, degrees| whole.mul(&cycle, &whole.divisor(degrees)));
    if cycle.is_empty() {
        return Err(Error::invalid("equations of these degrees have no common zero")
            .with_help("some factors have more equations of their own than they have dimensions"));
    }
    // Only the product of the highest powers has an integral, which is 1.
    let pair = |(exponents, x): (&Vec<usize>, &Scalar)| {
        let others = Vec::from_iter(factors.iter().zip(exponents).map(|(n, e)| n - e));
        Some(field.mul(x, class.get(&others)?))
    };
    Ok(field.present(&field.sum(&Vec::from_iter(cycle.iter().filter_map(pair)))))
}
