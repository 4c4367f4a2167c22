//! Preparata and Sarwate's baby-step giant-step form of the Faddeev-LeVerrier recursion.

use crate::budget;
use crate::error::Result;
use crate::matrix::Matrix;
use crate::ring::{DivideByInteger, Sign, divide};

/// Returns c₀ … c_`steps` of N₁ = I, cₖ = -tr(A Nₖ)/(`weight` k), Nₖ₊₁ = A Nₖ + cₖ I, in about 2√steps products.
///
/// Unrolled, Nₖ₊ⱼ = Aʲ Nₖ + Σ_{i<j} cₖ₊ᵢ Aʲ⁻¹⁻ⁱ, so the powers up to Aˢ give s coefficients from one Nₖ.
pub(crate) fn recursion<R: DivideByInteger>(
    ring: &R,
    a: &Matrix<R::Element>,
    steps: usize,
    weight: usize,
) -> Result<Vec<R::Element>> {
    let (size, stride) = (a.square_size()?, steps.isqrt().max(1));
    let mut powers = vec![Matrix::identity(ring, size), a.clone()];
    (1..stride).for_each(|j| powers.push(a.times(ring, &powers[j])));
    let traces: Vec<_> = powers.iter().map(|power| power.trace(ring)).collect();

    let (mut c, mut n) = (vec![ring.one()], powers[0].clone());
    for k in (1..=steps).step_by(stride) {
        for j in 0..stride.min(steps + 1 - k) {
            let known = ring.dot((0..j).map(|i| (Sign::Plus, &c[k + i], &traces[j - i])));
            let trace = ring.add(&powers[j + 1].trace_of_product(ring, &n), &known);
            c.push(ring.neg(&divide(ring, &trace, weight * (k + j))?));
        }
        if k + stride <= steps {
            n = Matrix::compute(ring, size, size, |row, column| {
                let giant = (0..size).map(|l| (Sign::Plus, &powers[stride][(row, l)], &n[(l, column)]));
                let baby = (0..stride).map(|i| (Sign::Plus, &c[k + i], &powers[stride - 1 - i][(row, column)]));
                ring.dot(giant.chain(baby))
            });
        }
    }
    Ok(c)
}

/// Returns the characteristic polynomial from about 2√n matrix products, dividing only by the integers up to n.
pub fn bsgs<R: DivideByInteger>(ring: &R, a: &Matrix<R::Element>) -> Result<Vec<R::Element>> {
    budget::guard(|| recursion(ring, a, a.rows(), 1))
}
