//! Matrices with a structure of their own: tridiagonal, skew-centrosymmetric, and overlaps.

use crate::budget;
use crate::error::{Error, Result};
use crate::matrix::SkewMatrix;
use crate::ring::{Ring, Sign};

/// Returns the Pfaffian d₁ d₃ d₅ … of the tridiagonal skew matrix with d₁, d₂, … above its diagonal.
///
/// The matrix has one row more than there are entries, so an even number of them gives 0.
pub fn tridiagonal<R: Ring>(ring: &R, superdiagonal: &[R::Element]) -> R::Element {
    let start = ring.integer(superdiagonal.len() as i64 % 2);
    superdiagonal.iter().step_by(2).fold(start, |product, d| ring.mul(&product, d))
}

/// Returns [[N, -I], [I, -M*]], whose Pfaffian gives the overlap of two Hartree-Fock-Bogoliubov states.
///
/// The ring need not know conjugation, so the caller passes M* itself.
pub fn overlap_matrix<R: Ring>(
    ring: &R,
    n: &SkewMatrix<R::Element>,
    m_conjugate: &SkewMatrix<R::Element>,
) -> Result<SkewMatrix<R::Element>> {
    let k = n.size();
    if m_conjugate.size() != k {
        return Err(Error::invalid(format!("N has {k} rows, but M has {}", m_conjugate.size())));
    }
    Ok(SkewMatrix::from_upper(ring, 2 * k, |i, j| match (i < k, j < k) {
        (_, true) => n[(i, j)].clone(),
        (true, false) => ring.integer(-i64::from(j == i + k)),
        (false, false) => ring.neg(&m_conjugate[(i - k, j - k)]),
    }))
}

/// The skew-centrosymmetric families of even size n: a beside the diagonal, ±b on the antidiagonal.
///
/// ```
/// use pfaff_core::pfaffian::Centrosymmetric;
/// use pfaff_core::ring::Integers;
///
/// assert_eq!(Centrosymmetric::F.pfaffian(&Integers, 4, &3.into(), &2.into())?, 5.into()); // a² - b²
/// # Ok::<(), pfaff_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Centrosymmetric {
    /// F(n), with b in the upper right corner.
    F,
    /// G(n), with -b there.
    G,
}

impl Centrosymmetric {
    fn corner<R: Ring>(self, ring: &R, b: &R::Element) -> R::Element {
        if self == Self::F { b.clone() } else { ring.neg(b) }
    }

    /// Returns the matrix of even size `n`.
    pub fn matrix<R: Ring>(self, ring: &R, n: usize, a: &R::Element, b: &R::Element) -> Result<SkewMatrix<R::Element>> {
        crate::matrix::sparse::check_dense_size(2 * half(n)?)?;
        budget::check_terms(n * n);
        Ok(SkewMatrix::from_upper(ring, n, |i, j| match (i + j + 1 == n, j == i + 1) {
            (true, _) => Sign::of_parity(i).apply(ring, self.corner(ring, b)),
            (false, true) => a.clone(),
            (false, false) => ring.zero(),
        }))
    }

    /// Returns the Pfaffian in O(n) ring operations, by fₖ = (-1)ᵏ⁻¹ b fₖ₋₁ + a² fₖ₋₂ from f₋₁ = 0 and f₀ = 1.
    pub fn pfaffian<R: Ring>(self, ring: &R, n: usize, a: &R::Element, b: &R::Element) -> Result<R::Element> {
        budget::guard(|| {
            let (square, b) = (ring.mul(a, a), self.corner(ring, b));
            let (mut before, mut f) = (ring.zero(), ring.one());
            for k in 0..half(n)? {
                budget::step();
                let next = ring.dot([(Sign::of_parity(k), &b, &f), (Sign::Plus, &square, &before)].into_iter());
                before = std::mem::replace(&mut f, next);
            }
            Ok(f)
        })
    }

    /// Returns the determinant in O(n) ring operations, without the Pfaffian. It is the same for both families.
    ///
    /// It splits into two tridiagonal determinants of the sizes ⌈k/2⌉ and ⌊k/2⌋, k = n/2, with a² beside the diagonal
    /// and b² - 2a² on it, and a² more for each end of the k rows that lands there.
    pub fn determinant<R: Ring>(self, ring: &R, n: usize, a: &R::Element, b: &R::Element) -> Result<R::Element> {
        let k = half(n)?;
        budget::guard(|| {
            let square = ring.mul(a, a);
            let fourth = ring.mul(&square, &square);
            let inner = ring.sub(&ring.mul(b, b), &ring.add(&square, &square));
            let diagonal = [0, 1, 2].map(|ends| ring.add(&inner, &ring.mul(&ring.integer(ends), &square)));
            let continuant = |first: usize| {
                let (mut before, mut w) = (ring.zero(), ring.one());
                for i in (first..k).step_by(2) {
                    budget::step();
                    let d = &diagonal[usize::from(i == 0) + usize::from(i == k - 1)];
                    let next = ring.dot([(Sign::Plus, d, &w), (Sign::Minus, &fourth, &before)].into_iter());
                    before = std::mem::replace(&mut w, next);
                }
                w
            };
            Ok(ring.mul(&continuant(0), &continuant(1)))
        })
    }
}

fn half(n: usize) -> Result<usize> {
    if n % 2 == 1 { Err(Error::invalid(format!("F(n) and G(n) need an even n, not {n}"))) } else { Ok(n / 2) }
}
