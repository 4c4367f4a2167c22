//! A frame of vector fields with its structure functions. The coordinates are the frame that has none.

use crate::Matrix;
use crate::forms::{Exterior, Form, members};
use crate::geometry::spaces::functions::Functions;
use crate::ring::{Differentiate, Ring, Sign};

#[derive(Clone)]
pub(crate) struct Frame<T> {
    /// θ^a = Σ coframe(a, i) dx^i.
    pub(crate) coframe: Matrix<T>,
    /// e_a = Σ vectors(i, a) ∂_i.
    pub(crate) vectors: Matrix<T>,
    /// θ¹ ∧ … ∧ θⁿ over dx¹ ∧ … ∧ dxⁿ.
    pub(crate) volume: T,
}

/// The vector fields e_a along which curvature differentiates.
pub(crate) struct Directions<T> {
    /// e_a = Σ vectors(i, a) ∂_i, or else ∂_a.
    pub(crate) vectors: Option<Matrix<T>>,
    /// Entry (b, c) of matrix a is c^a_bc in dθ^a = -½ c^a_bc θ^b ∧ θ^c. It is empty if the fields commute, and runs
    /// on over the isotropy algebra of a quotient.
    pub(crate) structure: Vec<Matrix<T>>,
    /// On a submanifold: a function that is positive where the fields have its orientation.
    pub(crate) orientation: Option<T>,
}

impl<T: Clone + Send + Sync + 'static> Directions<T> {
    pub(crate) fn of_chart() -> Self {
        Self { vectors: None, structure: Vec::new(), orientation: None }
    }

    /// Returns e_a(f).
    pub(crate) fn slope<R: Differentiate<Element = T>>(&self, ring: &R, f: &T, a: usize) -> T {
        let Some(vectors) = &self.vectors else { return ring.partial(f, a) };
        let along = (0..vectors.rows()).filter(|&i| !ring.is_zero(&vectors[(i, a)]) && !ring.is_zero(f));
        let partials: Vec<_> = along.map(|i| (&vectors[(i, a)], ring.partial(f, i))).collect();
        ring.dot(partials.iter().map(|(component, partial)| (Sign::Plus, *component, partial)))
    }

    /// Returns g(e_a, e_b), given g in the coordinates.
    pub(crate) fn restricted<R: Ring<Element = T>>(&self, ring: &R, g: Matrix<T>) -> Matrix<T> {
        self.vectors.iter().fold(g, |g, vectors| vectors.transpose().times(ring, &g.times(ring, vectors)))
    }
}

impl<T: Clone + Send + Sync + 'static> Frame<T> {
    pub(crate) fn directions<R: Functions<Element = T>>(&self, ring: &R) -> Directions<T> {
        let n = self.coframe.rows();
        let of_form = |a: usize| {
            let theta = self.coframe.row(a);
            let curl = Matrix::from_fn(n, n, |i, j| ring.sub(&ring.partial(&theta[i], j), &ring.partial(&theta[j], i)));
            self.vectors.transpose().times(ring, &curl.times(ring, &self.vectors))
        };
        Directions { vectors: Some(self.vectors.clone()), structure: (0..n).map(of_form).collect(), orientation: None }
    }

    /// Returns the components in the coordinates of a tensor with two lower indices in the frame.
    pub(crate) fn lowered<R: Ring<Element = T>>(&self, ring: &R, tensor: &Matrix<T>) -> Matrix<T> {
        self.coframe.transpose().times(ring, &tensor.times(ring, &self.coframe))
    }

    /// Returns the form in the differentials of the coordinates, given in the θ^a.
    pub(crate) fn expanded<R: Ring<Element = T>>(&self, exterior: &Exterior<R>, form: &Form<T>) -> Form<T> {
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
