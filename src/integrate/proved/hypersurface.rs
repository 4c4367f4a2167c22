//! Proofs that a function which keeps its sign vanishes on no hypersurface.
//!
//! On such a hypersurface it would vanish to second order, and its Hessian would have rank 1 at most.

use crate::expr::field::Atom;
use crate::expr::{Scalar, ScalarField};
use crate::integrate::Region;
use crate::integrate::region::enclosure::{CommonZero, Enclosure};
use crate::matrix::subsets;
use crate::program::Recorder;
use crate::ring::Differentiate;
use crate::{Expr, Result, budget};

/// Returns whether each coordinate enters a function through one generator, in which its norm has no square factor.
///
/// The norm is the product with the conjugates under square roots and sines. The generators are local coordinates,
/// except a cosine where it is ±1. So a zero of second order along a hypersurface would be a square factor.
pub(crate) fn has_simple_norm(field: &ScalarField, f: &Scalar) -> bool {
    let mut norm = field.numerator(f);
    while let Some(v) = norm.variables().into_iter().rfind(|&v| field.generator(v).relation.is_some()) {
        let generator = field.generator(v);
        let (Atom::Root | Atom::Sine { .. }, Some(relation)) = (&generator.atom, &generator.relation) else {
            return false;
        };
        let ([a, b], 2) = (&norm.dense(v)[..], relation.index) else { return false };
        norm = field.reduced(a.mul(a).sub(&b.mul(b).mul(&relation.poly)));
    }
    let mut taken = 0;
    for v in norm.variables().into_iter().filter(|&v| field.generator(v).depends != 0) {
        let coordinate = field.generator(v).depends;
        let is_linear = |x: &Scalar| field.depends(&field.partial(x, coordinate.ilog2() as usize)) == 0;
        let is_coordinate = match &field.generator(v).atom {
            Atom::Symbol(_) => true,
            Atom::Exp(argument) => is_linear(argument),
            Atom::Cosine { argument, .. } => {
                is_linear(argument) && [1_i64, -1].iter().all(|&end| !norm.evaluate(v, &end.into()).is_zero())
            }
            _ => false,
        };
        if !is_coordinate || !coordinate.is_power_of_two() || taken & coordinate != 0 {
            return false;
        }
        taken |= coordinate;
    }
    let moves = |factor: &crate::poly::Poly| factor.variables().iter().any(|&v| field.generator(v).depends != 0);
    !norm.is_zero() && norm.square_free().iter().all(|(factor, times)| *times == 1 || !moves(factor))
}

/// Returns whether intervals show that the Hessian has rank 2 or more wherever a function and its gradient vanish.
pub(crate) fn has_thin_zeros(f: &Expr, region: &Region) -> Result<bool> {
    let ring = Recorder::new(&region.names());
    let value = ring.record(std::slice::from_ref(f))?;
    let gradient = ring.jacobian(&value);
    let hessian = ring.jacobian(gradient.entries());
    let pairs = subsets(region.intervals.len(), 2);
    let minors = Vec::from_iter(pairs.iter().map(|pair| ring.minor(&hessian.select(pair, pair), &[0, 1])));
    let all = ring.trees(&[&value, gradient.entries(), &minors].concat());
    Ok(Enclosure::new(&region.clone().bounded()?)?.common_zero(&all, budget::ANY)? == CommonZero::Excluded)
}
