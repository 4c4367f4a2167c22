//! All the points at which a projective variety meets a linear space of the opposite dimension.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::program::{Complexes, Machine};
use crate::ring::word::{scramble, uniform};
use crate::small::solve;

pub(super) type Vector = Vec<Complex64>;

pub(super) fn length(z: &[Complex64]) -> f64 {
    z.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
}

pub(super) fn normalized(mut z: Vector) -> Vector {
    let scale = length(&z).recip();
    z.iter_mut().for_each(|x| *x *= scale);
    z
}

/// Returns the Hermitian product, conjugate in a.
pub(super) fn inner(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    a.iter().zip(b).map(|(a, b)| a.conj() * b).sum()
}

/// Returns a point that is uniform on the unit sphere, and fixed by the seed.
pub(super) fn random(n: usize, seed: usize) -> Vector {
    let uniform = |k: usize| uniform(scramble(seed as u64 + 1) ^ k as u64);
    normalized((0..n).map(|k| Complex64::from_polar((-uniform(2 * k).ln()).sqrt(), TAU * uniform(2 * k + 1))).collect())
}

/// Finds the points in the span of some orthonormal vectors, of which there is one more than there are equations.
pub(super) struct Solver<'a> {
    /// The outputs are the equations and then the rows of their Jacobian.
    pub(super) machine: Machine<'a, Complexes>,
    pub(super) degrees: &'a [usize],
}

impl Solver<'_> {
    pub(super) fn run_at(&mut self, span: &[&[Complex64]], y: &[Complex64]) {
        for (j, z) in self.machine.variables().iter_mut().enumerate() {
            *z = span.iter().zip(y).map(|(vector, y)| vector[j] * y).sum();
        }
        self.machine.run();
    }

    /// Returns the slope of equation i along a vector, at the last point.
    pub(super) fn slope(&self, i: usize, vector: &[Complex64]) -> Complex64 {
        vector.iter().enumerate().map(|(j, x)| self.machine.output(self.degrees.len() + i * vector.len() + j) * x).sum()
    }

    /// Returns the unit vectors of the coefficients of the points. Bézout's number tells when all are found.
    pub(super) fn points(&mut self, span: &[&[Complex64]]) -> Option<Vec<Vector>> {
        let on_line = if let [degree] = *self.degrees { self.on_line(span, degree) } else { None };
        let (count, mut found) = (self.degrees.iter().product::<usize>(), on_line.unwrap_or_default());
        for seed in 0..500 * count {
            if found.len() == count {
                return Some(found);
            }
            let point = self.newton(span, random(span.len(), seed));
            found.extend(point.filter(|y| found.iter().all(|other| inner(other, y).norm_sqr() < 1.0 - 1e-14)));
        }
        None
    }

    /// Aberth's iteration on the polynomial along a line, whose coefficients come from its values on a circle.
    fn on_line(&mut self, span: &[&[Complex64]], degree: usize) -> Option<Vec<Vector>> {
        let (turn, mut c) = (Complex64::cis(TAU / (degree + 1) as f64), vec![Complex64::ZERO; degree + 1]);
        let mut t = Complex64::ONE;
        for _ in 0..=degree {
            self.run_at(span, &[Complex64::ONE, t]);
            c.iter_mut().fold(*self.machine.output(0), |term, c| {
                *c += term;
                term * t.conj()
            });
            t *= turn;
        }
        // The roots of the two outer terms have the right mean size.
        let (first, turn) = ((-c[0] / c[degree]).powf((degree as f64).recip()), Complex64::cis(TAU / degree as f64));
        let mut roots = Vec::from_iter(std::iter::successors(Some(first), |root| Some(root * turn)).take(degree));
        for _ in 0..100 {
            let mut is_still = true;
            for k in 0..degree {
                let t = roots[k];
                let (value, slope) =
                    c.iter().rev().fold((Complex64::ZERO, Complex64::ZERO), |(p, q), c| (p * t + c, q * t + p));
                let repulsion: Complex64 = (0..degree).filter(|&j| j != k).map(|j| (t - roots[j]).inv()).sum();
                let step = value / (slope - value * repulsion);
                is_still &= step.norm_sqr() <= 1e-16 * (1.0 + t.norm_sqr());
                roots[k] -= step;
            }
            if is_still {
                return Some(roots.into_iter().map(|t| normalized(vec![Complex64::ONE, t])).collect());
            }
        }
        None
    }

    /// Newton's method on the sphere, with each step orthogonal to the point.
    fn newton(&mut self, span: &[&[Complex64]], mut y: Vector) -> Option<Vector> {
        let (c, mut a, mut step) = (self.degrees.len(), Vec::new(), Vec::new());
        for _ in 0..24 {
            self.run_at(span, &y);
            a.splice(.., (0..c * span.len()).map(|k| self.slope(k / span.len(), span[k % span.len()])));
            a.extend(y.iter().map(Complex64::conj));
            step.splice(.., (0..c).map(|i| *self.machine.output(i)).chain([Complex64::ZERO]));
            solve(&mut a, &mut step);
            let size = length(&step);
            y.iter_mut().zip(&step).for_each(|(y, step)| *y -= step / size.max(1.0));
            y = normalized(y);
            if size < 1e-9 {
                return Some(y);
            }
        }
        None
    }
}
