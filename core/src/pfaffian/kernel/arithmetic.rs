//! What the elimination asks of its numbers.

use crate::matrix::condition::PROBES;

/// The most rows in a panel.
pub const WIDEST: usize = 64;

/// The methods are inlined into the vectorised loops. Zero has all its bits clear.
pub trait Arithmetic: Sync {
    type Entry: bytemuck::Pod + PartialEq + Send + Sync;
    type Product: Copy + Send;

    fn neg(&self, x: Self::Entry) -> Self::Entry;

    fn add(&self, x: Self::Entry, y: Self::Entry) -> Self::Entry;

    /// Returns the position of the best pivot and its size, or `None` if the row is zero. Exact sizes are all 1.
    #[inline(always)]
    fn pivot(&self, row: &[Self::Entry]) -> Option<(usize, f64)> {
        row.iter().position(|x| *x != bytemuck::Zeroable::zeroed()).map(|k| (k, 1.0))
    }

    fn divide(&self, row: &mut [Self::Entry], pivot: Self::Entry);

    /// Adds to each target the multiples of the rows that its weights give. The rows start `stride` entries apart.
    fn combine<const N: usize>(
        &self,
        targets: [&mut [Self::Entry]; N],
        weights: [&[Self::Entry]; N],
        rows: &[Self::Entry],
        stride: usize,
    );

    /// Adds Σ cᵢ τⱼ - τᵢ cⱼ over the pairs of rows in `panel` to the upper triangle of `rest`, the last rows of n.
    fn update(&self, panel: &[Self::Entry], rest: &mut [Self::Entry], n: usize, scratch: &mut Vec<f64>, threads: bool);

    fn product(&self, factors: impl Iterator<Item = Self::Entry>) -> Self::Product;

    fn times(&self, a: Self::Product, b: Self::Product) -> Self::Product;

    /// Returns -1, 0 or 1.
    fn integer(&self, k: i64) -> Self::Product;

    /// Returns the entries of a row in the random border, if the arithmetic estimates its error by one.
    #[inline(always)]
    fn probes(&self, _row: usize) -> Option<[Self::Entry; PROBES]> {
        None
    }

    /// Eliminates the pairs of rows in `panel`, which begins at row `start`, from the border. Returns 1, with its corners.
    fn carry(&self, _panel: &[Self::Entry], _start: usize, _border: &mut [[Self::Entry; PROBES]]) -> Self::Product {
        self.integer(1)
    }
}

/// Returns the weights by which pairs of rows τ and c, of length n, change row i.
#[inline(always)]
pub fn pair_weights<'a, A: Arithmetic>(
    arithmetic: &A,
    pairs: &[A::Entry],
    n: usize,
    i: usize,
    weights: &'a mut [A::Entry],
) -> &'a [A::Entry] {
    let mut count = 0;
    while count * n < pairs.len() {
        (weights[count], weights[count + 1]) = (pairs[(count + 1) * n + i], arithmetic.neg(pairs[count * n + i]));
        count += 2;
    }
    &weights[..count]
}
