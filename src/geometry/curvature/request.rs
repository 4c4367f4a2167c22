//! What can be asked of a curvature, and the components that answer.

use std::collections::BTreeMap;
use std::str::FromStr;

use crate::error::look_up;
use crate::{DifferentialForm, Error, Expr, Result};

/// A tensor or invariant that is built from a metric.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// Γ^a_bc.
    Christoffel,
    /// R_abcd, with R_1212 = K det g on a surface.
    Riemann,
    /// R_bd = g^ac R_abcd.
    Ricci,
    /// R_ab - R g_ab/2.
    Einstein,
    /// The trace-free part C_abcd of Riemann.
    Weyl,
    /// R = g^ab R_ab.
    Scalar,
    /// R_abcd R^abcd.
    Kretschmann,
    /// R_abcd R^abcd - 4 R_ab R^ab + R².
    GaussBonnet,
    /// The Lovelock scalars L₀ = 1, L₁ = R, L₂ = Gauss-Bonnet, … for 2k ≤ n, with k as their one index.
    Lovelock,
}

const NAMES: [(Quantity, &str); 9] = [
    (Quantity::Christoffel, "christoffel"),
    (Quantity::Riemann, "riemann"),
    (Quantity::Ricci, "ricci"),
    (Quantity::Einstein, "einstein"),
    (Quantity::Weyl, "weyl"),
    (Quantity::Scalar, "scalar"),
    (Quantity::Kretschmann, "kretschmann"),
    (Quantity::GaussBonnet, "gauss-bonnet"),
    (Quantity::Lovelock, "lovelock"),
];

impl Quantity {
    /// Returns the names that [`str::parse`] accepts.
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMES.iter().map(|(_, name)| *name)
    }

    /// Returns the number of its indices.
    pub fn rank(self) -> usize {
        match self {
            Self::Riemann | Self::Weyl => 4,
            Self::Christoffel => 3,
            Self::Ricci | Self::Einstein => 2,
            Self::Lovelock => 1,
            Self::Scalar | Self::Kretschmann | Self::GaussBonnet => 0,
        }
    }
}

impl FromStr for Quantity {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        look_up("quantity", name, &NAMES)
    }
}

/// Some components of a quantity, or of the curvature forms. Indices and their positions count from 0.
#[derive(Clone, Debug)]
#[must_use]
pub struct Request {
    pub(crate) quantity: Option<Quantity>,
    pub(crate) components: Vec<Vec<usize>>,
    pub(crate) raised: Vec<usize>,
}

/// The non-zero components that a [`Request`] asks for, with their indices. Those of a tensor are forms of degree 0.
pub type Components = Vec<(Vec<usize>, DifferentialForm)>;

impl From<Quantity> for Request {
    fn from(quantity: Quantity) -> Self {
        Self { quantity: Some(quantity), ..Self::forms() }
    }
}

impl Request {
    /// Returns the request for the curvature 2-forms.
    pub fn forms() -> Self {
        Self { quantity: None, components: Vec::new(), raised: Vec::new() }
    }

    /// Asks for this component. Without any, one is given for each set that the symmetries relate.
    pub fn component(mut self, indices: &[usize]) -> Self {
        self.components.push(indices.into());
        self
    }

    /// Raises the index at this position.
    pub fn raise(mut self, position: usize) -> Self {
        self.raised.extend((!self.raised.contains(&position)).then_some(position));
        self
    }

    /// Returns the number of indices.
    pub fn rank(&self) -> usize {
        self.quantity.map_or(2, Quantity::rank)
    }

    /// Returns the components to compute, for indices below n. `is_skew` says whether the forms are.
    pub(crate) fn indices(&self, n: usize, is_skew: bool) -> Result<Vec<Vec<usize>>> {
        let rank = self.rank();
        let is_tensor = |k: usize| k < rank && rank > 1 && is_skew && (k, rank) != (0, 3);
        if let Some(k) = self.raised.iter().find(|&&k| !is_tensor(k)) {
            return Err(Error::invalid(format!("there is no lower index at position {} to raise", k + 1)));
        } else if self.components.iter().any(|indices| indices.len() != rank || indices.iter().any(|&k| k >= n)) {
            return Err(Error::invalid(format!("a component of this quantity has {rank} indices, each one of {n}")));
        } else if !self.components.is_empty() {
            return Ok(self.components.clone());
        }
        let is_alike = |a: usize, b: usize| self.raised.contains(&a) == self.raised.contains(&b);
        let is_first = |i: &Vec<usize>| match (rank, self.quantity) {
            (2, None) => !is_skew || !is_alike(0, 1) || i[0] < i[1],
            (2 | 3, _) => !is_alike(rank - 2, rank - 1) || i[rank - 2] <= i[rank - 1],
            (4, _) => {
                let is_sorted = |k: usize| !is_alike(k, k + 1) || i[k] < i[k + 1];
                is_sorted(0) && is_sorted(2) && !(is_alike(0, 2) && is_alike(1, 3) && i[..2] > i[2..])
            }
            _ => true,
        };
        let all = (0..n.pow(rank as u32)).map(|k| (0..rank as u32).rev().map(|place| k / n.pow(place) % n).collect());
        Ok(all.filter(is_first).collect())
    }
}

/// The components of a tensor or of the Christoffel symbols. An invariant has no indices.
///
/// Two indices are symmetric, three are symmetric in the last two, and four have the symmetries of Riemann.
#[derive(Clone, Debug)]
pub struct Tensor {
    rank: usize,
    components: BTreeMap<Vec<usize>, Expr>,
}

impl Tensor {
    pub(crate) fn new(rank: usize, components: impl IntoIterator<Item = (Vec<usize>, Expr)>) -> Self {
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
fn canonical(indices: &[usize]) -> (i32, Vec<usize>) {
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
