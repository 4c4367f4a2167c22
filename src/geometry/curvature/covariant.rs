//! The covariant derivative of a tensor, and the Laplacian of a function.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::metric::Metric;
use crate::geometry::spaces::frame::Directions;
use crate::geometry::spaces::functions::Functions;
use crate::ring::Sign;
use crate::{Matrix, budget};

/// A tensor, as the function from indices to its component.
pub(super) type Field<'a, T> = Box<dyn Fn(&[usize]) -> T + 'a>;

/// Returns ∇T, with the new index last. The metric is in the basis of the geometry.
///
/// Each upper index a of T adds Γ^a_dc T^d, and each lower one takes away Γ^d_ac T_d.
pub(super) fn derivative<'a, R: Functions>(
    ring: &'a R,
    metric: Arc<Metric<R::Element>>,
    tensor: Field<'a, R::Element>,
    is_upper: impl Fn(usize) -> bool + 'a,
) -> Field<'a, R::Element> {
    let directions = Directions { vectors: metric.vectors.clone(), ..Directions::of_chart() };
    let known = RefCell::new(FxHashMap::<Vec<usize>, R::Element>::default());
    let component =
        move |indices: &[usize]| known.borrow_mut().entry(indices.into()).or_insert_with(|| tensor(indices)).clone();
    Box::new(move |indices| {
        budget::checkpoint();
        let (own, c) = (&indices[..indices.len() - 1], indices[indices.len() - 1]);
        let one = ring.one();
        let mut terms = vec![(Sign::Plus, &one, directions.slope(ring, &component(own), c))];
        for (position, &a) in own.iter().enumerate() {
            for d in 0..metric.dimension() {
                let (sign, symbol) = match is_upper(position) {
                    true => (Sign::Plus, &metric.christoffel[a][(d, c)]),
                    false => (Sign::Minus, &metric.christoffel[d][(a, c)]),
                };
                if !ring.is_zero(symbol) {
                    let mut moved = own.to_vec();
                    moved[position] = d;
                    terms.push((sign, symbol, component(&moved)));
                }
            }
        }
        ring.dot(terms.iter().map(|(sign, factor, value)| (*sign, *factor, value)))
    })
}

/// Returns g^ab ∇_a ∇_b f.
pub(super) fn laplacian<R: Functions>(ring: &R, metric: &Arc<Metric<R::Element>>, f: &R::Element) -> R::Element {
    let gradient = derivative(ring, metric.clone(), Box::new(|_| f.clone()), |_| false);
    let hessian = derivative(ring, metric.clone(), gradient, |_| false);
    let entry = |a: usize, b: usize| if ring.is_zero(&metric.inverse[(a, b)]) { ring.zero() } else { hessian(&[a, b]) };
    metric.inverse.trace_of_product(ring, &Matrix::from_fn(metric.dimension(), metric.dimension(), entry))
}
