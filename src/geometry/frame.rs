//! A frame of vector fields with its structure functions. The coordinates are the frame that has none.

use super::functions::Functions;
use crate::Matrix;
use crate::forms::{Exterior, Form, members};
use crate::ring::{Ring, Sign};

#[derive(Clone)]
pub(super) struct Frame<T> {
    /// θ^a = Σ coframe(a, i) dx^i.
    pub(super) coframe: Matrix<T>,
    /// e_a = Σ vectors(i, a) ∂_i.
    pub(super) vectors: Matrix<T>,
    /// θ¹ ∧ … ∧ θⁿ over dx¹ ∧ … ∧ dxⁿ.
    pub(super) volume: T,
}

impl<T: Clone + Send + Sync + 'static> Frame<T> {
    /// Returns e_a(f).
    pub(super) fn slope<R: Functions<Element = T>>(&self, ring: &R, f: &T, a: usize) -> T {
        let along = (0..self.vectors.rows()).filter(|&i| !ring.is_zero(&self.vectors[(i, a)]) && !ring.is_zero(f));
        let partials: Vec<_> = along.map(|i| (&self.vectors[(i, a)], ring.partial(f, i))).collect();
        ring.dot(partials.iter().map(|(component, partial)| (Sign::Plus, *component, partial)))
    }

    /// Returns the structure functions of dθ^a = -½ c^a_bc θ^b ∧ θ^c. Entry (b, c) of matrix a is c^a_bc.
    pub(super) fn structure<R: Functions<Element = T>>(&self, ring: &R) -> Vec<Matrix<T>> {
        let n = self.coframe.rows();
        let of_form = |a: usize| {
            let theta = self.coframe.row(a);
            let curl = Matrix::from_fn(n, n, |i, j| ring.sub(&ring.partial(&theta[i], j), &ring.partial(&theta[j], i)));
            self.vectors.transpose().times(ring, &curl.times(ring, &self.vectors))
        };
        (0..n).map(of_form).collect()
    }

    /// Returns the components in the coordinates of a tensor with two lower indices in the frame.
    pub(super) fn lowered<R: Ring<Element = T>>(&self, ring: &R, tensor: &Matrix<T>) -> Matrix<T> {
        self.coframe.transpose().times(ring, &tensor.times(ring, &self.coframe))
    }

    /// Returns the form in the differentials of the coordinates, given in the θ^a.
    pub(super) fn expanded<R: Ring<Element = T>>(&self, exterior: &Exterior<R>, form: &Form<T>) -> Form<T> {
        let n = self.coframe.rows();
        let theta = |a: usize| exterior.form(self.coframe.row(a).iter().cloned().enumerate().map(|(i, x)| (1 << i, x)));
        let basis = |set: u64| match set.count_ones() as usize == n {
            true => exterior.form([(set, self.volume.clone())]),
            false => members(set)
                .fold(exterior.scalar(exterior.ring().one()), |product, a| exterior.wedge(&product, &theta(a))),
        };
        let terms: Vec<_> = form.terms.iter().map(|(set, x)| (exterior.scalar(x.clone()), basis(*set))).collect();
        exterior.dot(terms.iter().map(|(x, basis)| (Sign::Plus, x, basis)))
    }
}
