//! Polynomials that are sums of squares Σ |pⱼ(x + iy)|², as the volume of a holomorphic map is.
//!
//! In z = x + iy and its conjugate, a real polynomial is Σ hⱼₖ zʲ z̄ᵏ with a Hermitian matrix h. It is such a sum if and only
//! if h is positive semidefinite, and Cholesky's method then finds the pⱼ. It runs without fractions, after Bareiss.

use super::{Atom, ScalarField};
use crate::budget;
use crate::matrix::{Matrix, upper_pairs};
use crate::poly::Poly;
use crate::ring::Sign;
use crate::ring::int::Int;

const MAX_DEGREE: u32 = 100;

/// A real and an imaginary part, which are polynomials in the other generators.
#[derive(Clone, PartialEq)]
pub(crate) struct Complex {
    pub(crate) re: Poly,
    pub(crate) im: Poly,
}

impl Complex {
    const ZERO: Self = Self { re: Poly::zero(), im: Poly::zero() };

    fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }
}

/// A polynomial as ±Σ cⱼ |pⱼ|², where the cⱼ are products of powers of the leading coefficients of the pⱼ.
pub(crate) struct Squares {
    pub(super) sign: Sign,
    /// The pⱼ by falling degree, each from its constant coefficient up. The leading one is real, and positive
    /// but for a set of measure zero.
    pub(crate) polynomials: Vec<Vec<Complex>>,
}

impl ScalarField {
    /// Returns a real polynomial as squares in any two of its variables, if that is soon proved.
    pub(super) fn as_squares(&self, p: &Poly) -> Option<Squares> {
        let variables = Vec::from_iter(p.variables().into_iter().filter(|&v| !self.generator(v).constant));
        let degrees = Vec::from_iter(variables.iter().map(|&v| p.degree(v)));
        let mut pairs = upper_pairs(variables.len()).filter(|&(i, j)| degrees[i] == degrees[j] && degrees[i] % 2 == 0);
        let search = || Ok(pairs.find_map(|(i, j)| self.as_squares_in(p, variables[i], variables[j])));
        budget::or_stop(budget::attempt(2 * budget::BRIEF, search)).flatten()
    }

    /// Returns a real polynomial as squares of polynomials in x + iy, if that is proved.
    pub(crate) fn as_squares_in(&self, p: &Poly, x: usize, y: usize) -> Option<Squares> {
        // The terms of the highest degree must be a multiple of a power of x² + y².
        let (degree, top) = p.collect(x).pop()?;
        if degree > MAX_DEGREE || degree % 2 == 1 || p.collect(y).pop()? != (degree, top.clone()) {
            return None;
        }
        if p.variables().into_iter().any(|v| self.may_hide_a_zero(v)) {
            return None;
        }
        let sign = self.sign(&self.of_poly(top))?;
        let mut h = hermitian(&p.scaled(&sign.value().into()), x, y, degree as usize)?;
        let (mut polynomials, mut previous) = (Vec::new(), Poly::one());
        for k in (0..h.rows()).rev() {
            let column = Vec::from_iter((0..=k).map(|j| h[(j, k)].clone()));
            if column.iter().all(Complex::is_zero) {
                continue;
            }
            // A pivot may be 0 by an identity that the field does not know, as atan(1/2) + atan(1/3) - π/4 is.
            let pivot = &column[k].re;
            if self.sign(&self.of_poly(pivot.clone())) != Some(Sign::Plus) || self.vanishes_somewhere(pivot) {
                return None;
            }
            h = self.without_square(&h, &column, &previous);
            previous = pivot.clone();
            polynomials.push(column);
        }
        Some(Squares { sign, polynomials })
    }

    /// Returns whether a generator holds a step, which may vanish on an open set, or a special function, whose identities
    /// show neither in the field nor in a sample.
    fn may_hide_a_zero(&self, v: usize) -> bool {
        let generator = self.generator(v);
        match &generator.atom {
            Atom::Sign(_) => true,
            Atom::Unknown(f) if f.is_special() => true,
            _ => generator.inner().flat_map(|x| self.variables(x)).any(|w| self.may_hide_a_zero(w)),
        }
    }

    /// Returns the pivot times the Schur complement, over the previous pivot unless a relation hides that factor.
    fn without_square(&self, h: &Matrix<Complex>, column: &[Complex], previous: &Poly) -> Matrix<Complex> {
        let k = column.len() - 1;
        let pivot = &column[k].re;
        let rest = Matrix::from_fn(k, k, |i, j| {
            let (a, b, own) = (&column[i], &column[j], &h[(i, j)]);
            let re = pivot.mul(&own.re).sub(&a.re.mul(&b.re)).sub(&a.im.mul(&b.im));
            let im = pivot.mul(&own.im).sub(&a.im.mul(&b.re)).add(&a.re.mul(&b.im));
            Complex { re: self.reduced(re), im: self.reduced(im) }
        });
        let divided =
            |x: &Complex| Some(Complex { re: x.re.divide_exactly(previous)?, im: x.im.divide_exactly(previous)? });
        match rest.entries().iter().map(divided).collect::<Option<Vec<_>>>() {
            Some(entries) => rest.refilled(entries),
            None => rest,
        }
    }

    /// Returns whether a real polynomial is proved to have no zero, since one of its squares is a constant.
    pub(super) fn has_constant_square(&self, p: &Poly) -> bool {
        let Some(Squares { polynomials, .. }) = self.as_squares(p) else { return false };
        polynomials.last().is_some_and(|last| last.len() == 1)
            && polynomials.iter().all(|p| self.has_no_zero(&self.of_poly(p[p.len() - 1].re.clone())))
    }
}

/// Returns the coefficients of zʲ z̄ᵏ in 2ᵈ p, unless j or k goes beyond half of the degree d.
fn hermitian(p: &Poly, x: usize, y: usize, degree: usize) -> Option<Matrix<Complex>> {
    let mut h = Matrix::from_fn(degree + 1, degree + 1, |_, _| Complex::ZERO);
    let plus = Poly::variable(0).add(&Poly::one());
    let minus = Poly::variable(0).sub(&Poly::one());
    for (a, row) in p.collect(x) {
        for (b, c) in row.collect(y) {
            // 2x = z + z̄, and 2y = -i (z - z̄).
            let m = (a + b) as usize;
            let scale = Int::Small(2).pow(degree.checked_sub(m)? as u32);
            let c = c.scaled(&if matches!(b % 4, 1 | 2) { -&scale } else { scale });
            for (j, binomials) in plus.pow(a).mul(&minus.pow(b)).collect(0) {
                let entry = &mut h[(j as usize, m - j as usize)];
                let part = if b % 2 == 0 { &mut entry.re } else { &mut entry.im };
                *part = part.add(&c.mul(&binomials));
            }
        }
    }
    let n = degree / 2 + 1;
    let is_within = (n..=degree).all(|j| h.row(j).iter().all(Complex::is_zero));
    is_within.then(|| Matrix::from_fn(n, n, |j, k| h[(j, k)].clone()))
}

#[cfg(test)]
mod tests {
    use super::super::sample_field;
    use crate::ring::Sign::{Minus, Plus};

    #[test]
    fn a_sum_of_squared_moduli_has_a_sign() {
        for squares in [
            "(x^3 - 3*x*y^2 + x + a)^2 + (3*x^2*y - y^3 + y)^2",
            "(x^2 - y^2 + sqrt(2)*x + 3)^2 + (2*x*y + sqrt(2)*y + tanh(3))^2",
            "((x - 1)^2 + (y - 2)^2)*(10^-24 + (x - 5)^2 + y^2)^2 + ((x - 1)^2 + (y - 2)^2)^2",
        ] {
            let others = [format!("(1 - sqrt(2))*({squares})"), format!("{squares} - 10^-30")];
            let (field, values) = sample_field("1", [squares, &others[0], &others[1]]);
            assert_eq!(values.map(|x| field.sign(&x)), [Some(Plus), Some(Minus), None], "{squares}");
        }
    }

    #[test]
    fn a_constant_among_the_squares_leaves_no_zero() {
        let square = "(x^2 - y^2 - 20*x + 7)^2 + (2*x*y - 20*y + 3)^2";
        let (field, values) = sample_field("1", [&format!("{square} + 10^-12"), square]);
        assert_eq!(values.map(|x| field.has_no_zero(&x)), [true, false]);
    }
}
