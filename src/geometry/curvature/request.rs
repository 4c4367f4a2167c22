//! What can be asked of a curvature, and the components that answer.

use std::collections::BTreeMap;
use std::str::FromStr;

use crate::error::look_up;
use crate::{DifferentialForm, Error, Expr, Result, budget};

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
    /// Lovelock's E_ab, with E^a_b = -δ^{a c₁d₁…}_{b e₁f₁…} R^{e₁f₁}_{c₁d₁} … / 2^(k+1).
    ///
    /// Its degree k is 2, unless [`Request::degree`] gives another. For k = 1 it is Einstein's tensor.
    LovelockTensor,
}

const NAMES: [(Quantity, &str); 10] = [
    (Quantity::Christoffel, "christoffel"),
    (Quantity::Riemann, "riemann"),
    (Quantity::Ricci, "ricci"),
    (Quantity::Einstein, "einstein"),
    (Quantity::Weyl, "weyl"),
    (Quantity::Scalar, "scalar"),
    (Quantity::Kretschmann, "kretschmann"),
    (Quantity::GaussBonnet, "gauss-bonnet"),
    (Quantity::Lovelock, "lovelock"),
    (Quantity::LovelockTensor, "lovelock-tensor"),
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
            Self::Ricci | Self::Einstein | Self::LovelockTensor => 2,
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

/// What a [`Request`] is about.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Subject {
    Forms,
    Quantity(Quantity),
    /// A tensor whose components are the functions of the request.
    Given {
        is_upper: Vec<bool>,
    },
    /// The Laplacian of the one function of the request.
    Laplacian,
}

/// Some components of a quantity, or of the curvature forms. Indices and their positions count from 0.
#[derive(Clone, Debug)]
#[must_use]
pub struct Request {
    pub(crate) subject: Subject,
    pub(crate) functions: Vec<Expr>,
    pub(crate) components: Vec<Vec<usize>>,
    pub(crate) raised: Vec<usize>,
    pub(crate) degree: Option<usize>,
    /// How many covariant derivatives are taken.
    pub(crate) derivatives: usize,
}

/// The non-zero components that a [`Request`] asks for, with their indices. Those of a tensor are forms of degree 0.
pub type Components = Vec<(Vec<usize>, DifferentialForm)>;

impl From<Quantity> for Request {
    fn from(quantity: Quantity) -> Self {
        Self::of(Subject::Quantity(quantity), Vec::new())
    }
}

impl Request {
    fn of(subject: Subject, functions: Vec<Expr>) -> Self {
        Self { subject, functions, components: Vec::new(), raised: Vec::new(), degree: None, derivatives: 0 }
    }

    /// Returns the request for the curvature 2-forms.
    pub fn forms() -> Self {
        Self::of(Subject::Forms, Vec::new())
    }

    /// Returns the request for ∇^a ∇_a of a function.
    ///
    /// ```
    /// let sphere = pfaff::Geometry::catalog("sphere-2")?.curvature()?;
    /// let laplacian = sphere.tensor_of(&pfaff::Request::laplacian("cos(theta)".parse()?))?;
    /// assert_eq!(laplacian.get(&[]).to_string(), "-2*cos(theta)/r^2");
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn laplacian(function: Expr) -> Self {
        Self::of(Subject::Laplacian, vec![function])
    }

    /// Returns the request for a tensor of your own, whose [`derivative`](Self::derivative) may then be taken.
    ///
    /// `is_upper` tells of each index whether it is up. In the list of components the last index runs fastest.
    pub fn given(components: Vec<Expr>, is_upper: &[bool]) -> Self {
        Self::of(Subject::Given { is_upper: is_upper.into() }, components)
    }

    /// Asks for this component. Without any, one is given for each set that the symmetries relate.
    pub fn component(mut self, indices: &[usize]) -> Self {
        self.components.push(indices.into());
        self
    }

    /// Raises the index at this position.
    pub fn raise(mut self, position: usize) -> Self {
        if !self.raised.contains(&position) {
            self.raised.push(position);
        }
        self
    }

    /// Sets the degree of [`Quantity::LovelockTensor`].
    pub fn degree(self, degree: usize) -> Self {
        Self { degree: Some(degree), ..self }
    }

    /// Takes a covariant derivative, whose index comes last.
    pub fn derivative(self) -> Self {
        Self { derivatives: self.derivatives + 1, ..self }
    }

    /// Returns the number of indices.
    pub fn rank(&self) -> usize {
        self.own_rank() + self.derivatives
    }

    /// Returns the number of indices before any derivative.
    fn own_rank(&self) -> usize {
        match &self.subject {
            Subject::Forms => 2,
            Subject::Quantity(quantity) => quantity.rank(),
            Subject::Given { is_upper } => is_upper.len(),
            Subject::Laplacian => 0,
        }
    }

    pub(crate) fn is(&self, quantity: Quantity) -> bool {
        self.subject == Subject::Quantity(quantity)
    }

    /// Returns whether the index at a position is up before any is raised.
    pub(crate) fn is_upper(&self, position: usize) -> bool {
        match &self.subject {
            Subject::Given { is_upper } => is_upper.get(position) == Some(&true),
            _ => position == 0 && self.is(Quantity::Christoffel),
        }
    }

    /// Returns how many of the first indices have the symmetries that a [`Tensor`] knows.
    pub(crate) fn symmetric_rank(&self) -> usize {
        if matches!(self.subject, Subject::Given { .. }) { 0 } else { self.own_rank() }
    }

    /// Returns an error unless it can be answered, for indices below n. `has_metric` says whether any can be raised.
    fn check(&self, n: usize, has_metric: bool) -> Result<()> {
        let rank = self.rank();
        let is_tensor =
            self.subject != Subject::Forms && !self.is(Quantity::Christoffel) && !self.is(Quantity::Lovelock);
        let is_lower = |k: usize| k < rank && has_metric && !self.is(Quantity::Lovelock) && !self.is_upper(k);
        let count = n.saturating_pow(self.own_rank() as u32);
        if let Some(k) = self.raised.iter().find(|&&k| !is_lower(k)) {
            Err(Error::invalid(format!("there is no lower index at position {} to raise", k + 1)))
        } else if self.components.iter().any(|indices| indices.len() != rank || indices.iter().any(|&k| k >= n)) {
            Err(Error::invalid(format!("a component of this quantity has {rank} indices, each one of {n}")))
        } else if self.degree.is_some() && !self.is(Quantity::LovelockTensor) {
            Err(Error::invalid("only Lovelock's tensor has a degree"))
        } else if self.derivatives > 0 && !is_tensor {
            Err(Error::invalid("the Christoffel symbols, the forms and the list of Lovelock scalars are no tensors")
                .with_help("take the derivative of riemann, or of another tensor or invariant"))
        } else if matches!(self.subject, Subject::Given { .. }) && self.functions.len() != count {
            let cause = format!("a tensor of this rank has {count} components, not {}", self.functions.len());
            Err(Error::invalid(cause).with_help(format!("each index takes {n} values")))
        } else {
            Ok(())
        }
    }

    /// Returns the components to compute, for indices below n. `has_metric` says whether the forms are skew.
    pub(crate) fn indices(&self, n: usize, has_metric: bool) -> Result<Vec<Vec<usize>>> {
        self.check(n, has_metric)?;
        if !self.components.is_empty() {
            return Ok(self.components.clone());
        }
        let is_alike = |a: usize, b: usize| self.raised.contains(&a) == self.raised.contains(&b);
        let is_first = |i: &Vec<usize>| match self.symmetric_rank() {
            2 if self.subject == Subject::Forms => !has_metric || !is_alike(0, 1) || i[0] < i[1],
            rank @ (2 | 3) => !is_alike(rank - 2, rank - 1) || i[rank - 2] <= i[rank - 1],
            4 => {
                let is_sorted = |k: usize| !is_alike(k, k + 1) || i[k] < i[k + 1];
                is_sorted(0) && is_sorted(2) && !(is_alike(0, 2) && is_alike(1, 3) && i[..2] > i[2..4])
            }
            _ => true,
        };
        Ok(all_indices(n, self.rank()).filter(is_first).collect())
    }

    /// Returns it with all components listed, whatever their symmetries, unless some were chosen.
    pub(crate) fn in_full(&self, n: usize) -> Self {
        match self.components.is_empty() {
            true => Self { components: all_indices(n, self.rank()).collect(), ..self.clone() },
            false => self.clone(),
        }
    }
}

/// Returns all lists of so many indices below n, in lexicographic order.
fn all_indices(n: usize, rank: usize) -> impl Iterator<Item = Vec<usize>> {
    let count = n.saturating_pow(rank as u32);
    budget::check_terms(count);
    (0..count).map(move |k| (0..rank as u32).rev().map(|place| k / n.pow(place) % n).collect())
}

/// The components of a tensor or of the Christoffel symbols. An invariant has no indices.
///
/// Of a [`Quantity`], two indices are symmetric, three are symmetric in the last two, and four have the symmetries of
/// Riemann. The indices of derivatives follow those.
#[derive(Clone, Debug)]
pub struct Tensor {
    rank: usize,
    /// How many of the first indices have those symmetries.
    symmetric_rank: usize,
    components: BTreeMap<Vec<usize>, Expr>,
}

impl Tensor {
    pub(crate) fn new(rank: usize, symmetric_rank: usize, components: Components) -> Self {
        let components = components.into_iter().map(|(indices, form)| (indices, form.coefficient(&[])));
        Self { rank, symmetric_rank, components: components.filter(|(_, value)| !value.is_literal_zero()).collect() }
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
        let (symmetric, rest) = indices.split_at(self.symmetric_rank.min(indices.len()));
        let (sign, key) = canonical(symmetric);
        self.components.get(&[&key, rest].concat()).map_or_else(|| 0.into(), |value| sign * value)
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
