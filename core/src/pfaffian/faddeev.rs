//! Bär's Faddeev-LeVerrier algorithm for the Pfaffian.

use crate::budget;
use crate::charpoly::{self, faddeev::over};
use crate::error::{Error, Result};
use crate::matrix::job::{Job, SkewJob};
use crate::matrix::{Matrix, SkewMatrix};
use crate::precise::in_ring;
use crate::ring::{DivideByInteger, Field, Ring, Sign, divide};

/// The coefficients c₀ … cₘ of pf(tJ + A) = Σ cₖ tᵐ⁻ᵏ, and the matrix Nₘ.
pub(crate) type Recursion<T> = (Vec<T>, SkewMatrix<T>);

/// Returns the state after the m = n/2 rounds of
///
/// c₀ = Pf J,  N₁ = -c₀ J,  cₖ = tr(A Nₖ)/2k,  Nₖ₊₁ = J A Nₖ - cₖ J.
///
/// Then cₘ is the Pfaffian and Nₘ the Pfaff-adjugate. Every Nₖ is skew, so half of it is computed.
pub(crate) fn recursion<R: DivideByInteger>(
    ring: &R,
    a: &SkewMatrix<R::Element>,
    symplectic: Symplectic,
) -> Result<Recursion<R::Element>> {
    let (size, m) = (a.size(), half_size(a)?);
    let (j, ja) = (symplectic.matrix(ring, m), symplectic.times(ring, a));
    let mut c = vec![ring.integer(symplectic.pfaffian(m).value())];
    let mut n = j.map_odd(|x| ring.neg(&ring.mul(&c[0], x)));
    for k in 1..=m {
        c.push(divide(ring, &a.trace_of_product(ring, &n), 2 * k)?);
        if k < m {
            n = SkewMatrix::compute(ring, size, |row, column| {
                let jan = (0..size).map(|l| (Sign::Plus, &ja[(row, l)], &n[(l, column)]));
                ring.dot(jan.chain([(Sign::Minus, &c[k], &j[(row, column)])]))
            });
        }
    }
    Ok((c, n))
}

/// Returns the Pfaffian from n/2 matrix products, dividing only by the even integers up to n.
///
/// It is exact over every Q-algebra, polynomials and even forms among them. In floats it is unstable.
pub fn faddeev<R: DivideByInteger>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<R::Element> {
    last_coefficient(ring, a, || Ok(recursion(ring, a, Symplectic::Pairs)?.0))
}

/// Returns the Pfaffian from about √(2n) matrix products, in Preparata and Sarwate's form of the recursion.
pub fn bsgs<R: DivideByInteger>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<R::Element> {
    last_coefficient(ring, a, || bsgs_polynomial(ring, a))
}

/// With Nₖ = -Pₖ J, the Pₖ follow the determinant's recursion for J A, but with 2k in place of k.
pub fn bsgs_polynomial<R: DivideByInteger>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<Vec<R::Element>> {
    let m = half_size(a)?;
    charpoly::bsgs::recursion(ring, &Symplectic::Pairs.times(ring, a), m, 2)
}

/// Returns the coefficients of pf(tJ + A), from the highest power down, or an error if the size is odd.
pub fn characteristic_polynomial<R: DivideByInteger>(
    ring: &R,
    a: &SkewMatrix<R::Element>,
    j: Symplectic,
) -> Result<Vec<R::Element>> {
    if let Some(coefficients) = in_ring::values(ring, Job::Skew(SkewJob::Polynomial), j, a)? {
        return Ok(coefficients);
    }
    budget::guard(|| Ok(recursion(ring, a, j)?.0))
}

/// Returns the Pfaff-adjugate, which satisfies A Padj A = Pf A · I. In odd size it is zero.
///
/// Floats take a stable elimination in place of the recursion. So they do in [`inverse`] and [`characteristic_polynomial`].
pub fn adjugate<R: DivideByInteger>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<SkewMatrix<R::Element>> {
    if a.size() % 2 == 1 {
        return Ok(a.map_odd(|_| ring.zero()));
    } else if let Some(adjugate) = in_ring::skew(ring, Job::Skew(SkewJob::Adjugate), a)? {
        return Ok(adjugate);
    }
    budget::guard(|| Ok(recursion(ring, a, Symplectic::Pairs)?.1))
}

/// Returns the inverse Padj A / Pf A, or an error if the matrix is singular.
pub fn inverse<R: DivideByInteger + Field>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<SkewMatrix<R::Element>> {
    let m = half_size(a).map_err(|_| Error::singular())?;
    if let Some(inverse) = in_ring::skew(ring, Job::Inverse, a)? {
        return Ok(inverse);
    }
    budget::guard(|| {
        let (c, n) = recursion(ring, a, Symplectic::Pairs)?;
        let inverse = over(ring, &n, &c[m])?;
        Ok(SkewMatrix::from_upper(ring, a.size(), |i, j| inverse[(i, j)].clone()))
    })
}

pub(crate) fn half_size<T>(a: &SkewMatrix<T>) -> Result<usize> {
    half_of(a.size())
}

pub(crate) fn half_of(size: usize) -> Result<usize> {
    match size {
        n if n % 2 == 0 => Ok(n / 2),
        n => Err(Error::invalid(format!("pf(tJ + A) needs an even size, but the matrix has {n} rows"))),
    }
}

/// Returns the Pfaffian as the constant term of pf(tJ + A).
pub(super) fn last_coefficient<R: Ring>(
    ring: &R,
    a: &SkewMatrix<R::Element>,
    polynomial: impl FnOnce() -> Result<Vec<R::Element>>,
) -> Result<R::Element> {
    if a.size() % 2 == 1 { Ok(ring.zero()) } else { Ok(budget::guard(polynomial)?.swap_remove(a.size() / 2)) }
}

/// The choice of the skew matrix J with J² = -I that takes the place of the identity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Symplectic {
    /// Blocks [[0, 1], [-1, 0]] down the diagonal.
    #[default]
    Pairs,
    /// [[0, I], [-I, 0]].
    Halves,
}

impl Symplectic {
    /// Returns pf(tJ + A), given the way to it for J in pairs. Renumbering only changes a Pfaffian by its sign.
    #[doc(hidden)]
    pub fn in_pairs<R: Ring>(
        self,
        ring: &R,
        a: &SkewMatrix<R::Element>,
        polynomial: impl FnOnce(&R, &SkewMatrix<R::Element>) -> Result<Vec<R::Element>>,
    ) -> Result<Vec<R::Element>> {
        let m = half_size(a)?;
        Ok(polynomial(ring, &a.principal(&self.pairing(m)))?
            .into_iter()
            .map(|x| self.pfaffian(m).apply(ring, x))
            .collect())
    }

    /// Returns J of size 2m.
    pub fn matrix<R: Ring>(self, ring: &R, m: usize) -> SkewMatrix<R::Element> {
        SkewMatrix::from_upper(ring, 2 * m, |i, j| ring.integer((self.partner(m, i) == j).into()))
    }

    /// Returns the column of the one non-zero entry in row `i`.
    fn partner(self, m: usize, i: usize) -> usize {
        match self {
            Self::Pairs => i ^ 1,
            Self::Halves => (i + m) % (2 * m),
        }
    }

    pub(crate) fn pfaffian(self, m: usize) -> Sign {
        if self == Self::Pairs { Sign::Plus } else { Sign::of_parity(m / 2) }
    }

    /// Returns the order of rows and columns that turns this J into that of `Pairs`.
    pub(crate) fn pairing(self, m: usize) -> Vec<usize> {
        (0..2 * m).filter(|&i| i < self.partner(m, i)).flat_map(|i| [i, self.partner(m, i)]).collect()
    }

    /// Returns J A, which only exchanges rows and changes signs.
    pub(crate) fn times<R: Ring>(self, ring: &R, a: &Matrix<R::Element>) -> Matrix<R::Element> {
        Matrix::from_fn(a.rows(), a.columns(), |i, j| {
            let k = self.partner(a.rows() / 2, i);
            if i < k { a[(k, j)].clone() } else { ring.neg(&a[(k, j)]) }
        })
    }
}
