//! Greatest common divisors.
//!
//! Modular images bound the degree of the GCD in each variable, which settles most cases and removes variables. What
//! remains is interpolated from GCDs in one variable, at a cost that follows its terms, and is proved by division.

use super::image::Image;
use super::{Poly, interpolate};
use crate::ring::montgomery::Montgomery;
use crate::{Error, budget};

impl Poly {
    /// Returns the GCD over Q, made primitive with a positive leading coefficient.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return self.add(other).primitive();
        }
        let (mut a, mut b) = (self.clone().primitive(), other.clone().primitive());
        let (in_a, in_b) = (a.remove_monomial(), b.remove_monomial());
        let shared = |&(v, e): &(usize, u32)| in_b.iter().find(|power| power.0 == v).map(|power| (v, e.min(power.1)));
        primitive_gcd(&a, &b).mul(&Self::monomial(&in_a.iter().filter_map(shared).collect::<Vec<_>>()))
    }

    /// Returns the GCD of the coefficients in one variable.
    pub(super) fn content(&self, variable: usize) -> Self {
        gcd_of_all(self.collect(variable).into_iter().map(|(_, part)| part).collect())
    }

    /// Returns the quotient by a known divisor.
    pub(crate) fn cofactor(&self, divisor: &Self) -> Self {
        self.divide_exactly(divisor).expect("a GCD or content divides its polynomial")
    }
}

fn gcd_of_all(mut polys: Vec<Poly>) -> Poly {
    polys.sort_by_key(Poly::len);
    let mut gcd = Poly::zero();
    for poly in &polys {
        gcd = gcd.gcd(poly);
        if gcd.is_constant() {
            break;
        }
    }
    gcd
}

fn primitive_gcd(a: &Poly, b: &Poly) -> Poly {
    budget::checkpoint();
    if a.is_constant() || b.is_constant() {
        return Poly::one();
    }
    let mut variables = [a.variables(), b.variables()].concat();
    variables.sort_unstable();
    variables.dedup();
    let mut bounds = Vec::new();
    for &v in &variables {
        let bound = degree_bound(a, b, v);
        if bound == 0 {
            return gcd_of_all(a.collect(v).into_iter().chain(b.collect(v)).map(|(_, part)| part).collect());
        }
        bounds.push((v, bound));
    }
    // A common divisor that reaches every bound is the greatest.
    let is_greatest = |g: &Poly| {
        bounds.iter().all(|&(v, bound)| g.degree(v) == bound)
            && a.divide_exactly(g).is_some()
            && b.divide_exactly(g).is_some()
    };
    let greatest =
        [a, b].into_iter().find(|g| is_greatest(g)).cloned().or_else(|| from_images(a, b, &bounds, is_greatest));
    greatest.unwrap_or_else(|| budget::stop(Error::internal("all images of a GCD were unlucky")))
}

/// Returns an upper bound on the degree of the GCD in one variable.
fn degree_bound(a: &Poly, b: &Poly, variable: usize) -> u32 {
    let (m, n) = (a.degree(variable), b.degree(variable));
    if m.min(n) == 0 {
        return 0;
    }
    // The GCD keeps its degree in the image if either polynomial does.
    let (x, y) = (a.image(variable), b.image(variable));
    if x.degree() == m as usize || y.degree() == n as usize { x.gcd(&y).degree() as u32 } else { m.min(n) }
}

/// Interpolates the multiple of the GCD whose leading coefficient is the GCD of the two leading coefficients.
fn from_images(a: &Poly, b: &Poly, bounds: &[(usize, u32)], is_greatest: impl Fn(&Poly) -> bool) -> Option<Poly> {
    let leads = |v: usize| [a, b].map(|p| p.collect(v).pop().map_or(Poly::zero(), |top| top.1));
    let &(main, degree) = bounds.iter().min_by_key(|bound| leads(bound.0).map(|lead| lead.len()).into_iter().min())?;
    let lead = gcd_of_all(leads(main).into());
    let content = gcd_of_all(a.collect(main).into_iter().chain(b.collect(main)).map(|(_, part)| part).collect());
    let others =
        Vec::from_iter(bounds.iter().filter(|bound| bound.0 != main).map(|&(v, bound)| (v, bound + lead.degree(v))));
    let image = |field: Montgomery, point: &[u64]| {
        let gcd = a.image_at(field, main, |v| point[v]).gcd(&b.image_at(field, main, |v| point[v]));
        (gcd.degree() == degree as usize).then(|| gcd.scaled(lead.residue_at(field, point)))
    };
    Poly::of_images(main, degree, &others, &image, |g| Some(g.mul(&content).primitive()).filter(&is_greatest))
}

impl Poly {
    /// Returns what `accept` makes of the primitive part of the polynomial with these images in the variable `main`.
    pub(super) fn of_images(
        main: usize,
        degree: u32,
        others: &[(usize, u32)],
        image: &(dyn Fn(Montgomery, &[u64]) -> Option<Image> + Sync),
        accept: impl Fn(Self) -> Option<Self>,
    ) -> Option<Self> {
        let black_box = |field, points: &[Vec<u64>]| {
            let images = points.iter().map(|point| image(field, point)).collect::<Option<Vec<_>>>()?;
            Some((0..=degree as usize).map(|k| images.iter().map(|image| image.coefficient(k)).collect()).collect())
        };
        interpolate(others, degree as usize + 1, 1, &black_box, |coefficients, _| {
            let whole = Self::assemble(main, (0..).zip(coefficients));
            accept(whole.cofactor(&whole.content(main)).primitive())
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::poly::random;

    #[test]
    fn a_leading_coefficient_may_be_a_high_power_of_two() {
        use super::Poly;
        let linear = |a: i64, b: i64| Poly::variable(0).scaled(&a.into()).add(&Poly::constant(b.into()));
        for k in 1..40 {
            let g = linear(5 << k, 1).mul(&linear(5 << k, -1)).pow(2).mul(&linear(1, 3));
            let gcd =
                crate::budget::attempt(crate::budget::BRIEF, || Ok(g.mul(&linear(1, 1)).gcd(&g.mul(&linear(1, 2)))));
            assert_eq!(gcd.unwrap(), Some(g), "2^{k}");
        }
    }

    #[test]
    fn a_planted_divisor_is_found() {
        for seed in 0..40 {
            let [g, a, b] = [0, 1, 2].map(|k| random(3 * seed + k, 1 + seed as usize % 7, 1 + seed as u32 % 9, 6));
            assert_eq!(g.mul(&a).gcd(&g.mul(&b)), g.mul(&a.gcd(&b)), "seed {seed}");
            assert_eq!(g.mul(&a).gcd(&g.mul(&a.mul(&b).add(&super::Poly::one()))), g, "seed {seed}");
        }
    }
}
