//! The components of a curvature tensor.

use std::collections::BTreeMap;

use crate::Expr;

/// The components of a tensor or of the Christoffel symbols. An invariant has no indices.
///
/// Two indices are symmetric, three are symmetric in the last two, and four have the symmetries of Riemann.
#[derive(Clone, Debug)]
pub struct Tensor {
    rank: usize,
    components: BTreeMap<Vec<usize>, Expr>,
}

impl Tensor {
    pub(super) fn new(rank: usize, components: impl IntoIterator<Item = (Vec<usize>, Expr)>) -> Self {
        Self { rank, components: components.into_iter().filter(|(_, value)| !value.is_literal_zero()).collect() }
    }

    /// Returns the number of indices.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// Returns the non-zero components, one for each set that the symmetries relate. Indices count from 0.
    pub fn components(&self) -> impl Iterator<Item = (&[usize], &Expr)> {
        self.components.iter().map(|(indices, value)| (indices.as_slice(), value))
    }

    /// Returns any component.
    pub fn get(&self, indices: &[usize]) -> Expr {
        let (sign, key) = canonical(indices);
        self.components.get(&key).map_or_else(|| 0.into(), |value| sign * value)
    }

    /// Returns whether all components are 0.
    pub fn is_zero(&self) -> bool {
        self.components.is_empty()
    }
}

/// Returns the indices under which a component is kept, and the sign that relates the two.
pub(super) fn canonical(indices: &[usize]) -> (i32, Vec<usize>) {
    let sorted = |a: usize, b: usize| [a.min(b), a.max(b)];
    match *indices {
        [a, b] => (1, sorted(a, b).into()),
        [a, b, c] => (1, [&[a], &sorted(b, c)[..]].concat()),
        [a, b, c, d] => (
            a.cmp(&b) as i32 * c.cmp(&d) as i32,
            [sorted(a, b).min(sorted(c, d)), sorted(a, b).max(sorted(c, d))].concat(),
        ),
        _ => (1, indices.into()),
    }
}
