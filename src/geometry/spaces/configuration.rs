//! A complete intersection in a product of projective spaces, by its degrees alone.

use std::fmt;

#[derive(Clone, Debug)]
pub(crate) struct Configuration {
    /// The n of each factor CPⁿ.
    pub(crate) factors: Vec<usize>,
    /// For each equation, its degree in each factor.
    pub(crate) degrees: Vec<Vec<usize>>,
}

impl Configuration {
    /// Returns the complex dimension. There must be no more equations than the space has dimensions.
    pub(crate) fn dimension(&self) -> usize {
        self.factors.iter().sum::<usize>() - self.degrees.len()
    }
}

/// Prints it as a geometry file has it, with a row for each factor.
impl fmt::Display for Configuration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |(k, &n): (usize, &usize)| Vec::from_iter([n].into_iter().chain(self.degrees.iter().map(|d| d[k])));
        write!(f, "{:?}", Vec::from_iter(self.factors.iter().enumerate().map(row)))
    }
}
