//! Rules in one variable on (0, 1), each with the means to see how well it resolves a function.

use std::f64::consts::{PI, SQRT_2, TAU};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::integrate::proved::legendre::gauss_legendre;

/// The nodes of a trapezoid rule are this far into their steps, off every axis of symmetry.
const OFFSET: f64 = 0.427;

pub(super) struct Rule {
    pub(super) nodes: Vec<f64>,
    pub(super) weights: Vec<f64>,
    /// The highest orthonormal functions that the nodes tell apart, at the nodes. A resolved function has none of them.
    pub(super) highest: Vec<Vec<f64>>,
    /// As many of half that degree, against which those show the rate of decay.
    pub(super) middle: Vec<Vec<f64>>,
    is_periodic: bool,
}

impl Rule {
    /// Returns the trapezoid rule of n nodes for a periodic function, and else Gauss and Legendre's.
    pub(super) fn new(n: usize, periodic: bool) -> Arc<Self> {
        type Known = FxHashMap<(usize, bool), Arc<Rule>>;
        static KNOWN: Mutex<Option<Known>> = Mutex::new(None);
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let make = || Arc::new(if periodic { Self::trapezoid(n) } else { Self::gauss(n) });
        known.get_or_insert_default().entry((n, periodic)).or_insert_with(make).clone()
    }

    /// Returns the factors of the weighted values in the interpolant at x. A trapezoid rule must have an odd number of nodes.
    pub(super) fn interpolation(&self, x: f64) -> Vec<f64> {
        let barycentric = |(k, (node, weight)): (usize, (&f64, &f64))| {
            let (sign, distance) = (if k % 2 == 0 { 1.0 } else { -1.0 }, x - node + 1e-100);
            sign * if self.is_periodic {
                1.0 / (PI * distance).sin()
            } else {
                (node * (1.0 - node) * weight).sqrt() / distance
            }
        };
        let shares = Vec::from_iter(self.nodes.iter().zip(&self.weights).enumerate().map(barycentric));
        let total: f64 = shares.iter().sum();
        shares.iter().zip(&self.weights).map(|(share, weight)| share / (total * weight)).collect()
    }

    fn gauss(n: usize) -> Self {
        let pairs = gauss_legendre(n);
        let values = legendre(&Vec::from_iter(pairs.iter().map(|pair| pair[0].0)));
        let (nodes, weights) = pairs.iter().map(|[x, weight]| ((1.0 + x.0 + x.1) / 2.0, weight.0 / 2.0)).unzip();
        // At the nodes, the degrees n - k and n + k nearly cancel. So the last two alone understate a slow decay.
        let count = (n / 4).clamp(2, 6);
        let below = |top: usize| -> Vec<Vec<f64>> {
            (top - count..top).map(|m| values[m].iter().map(|p| p * (2.0 * m as f64 + 1.0).sqrt()).collect()).collect()
        };
        Self { highest: below(n), middle: below(n / 2 + 1), nodes, weights, is_periodic: false }
    }

    fn trapezoid(n: usize) -> Self {
        let nodes: Vec<f64> = (0..n).map(|k| (k as f64 + OFFSET) / n as f64).collect();
        let below = |top: usize| -> Vec<Vec<f64>> {
            let wave =
                |m: usize, phase: f64| nodes.iter().map(|x| SQRT_2 * (TAU * m as f64 * x + phase).cos()).collect();
            [top - 1, top].into_iter().flat_map(|m| [wave(m, 0.0), wave(m, PI / 2.0)]).collect()
        };
        Self {
            highest: below((n - 1) / 2),
            middle: below((n / 4).max(2)),
            weights: vec![1.0 / n as f64; n],
            nodes,
            is_periodic: true,
        }
    }
}

/// Returns P₀ … Pₙ at each of n points.
fn legendre(points: &[f64]) -> Vec<Vec<f64>> {
    let mut p = vec![vec![1.0; points.len()], points.to_vec()];
    for k in 1..points.len() {
        let next = |((x, last), before)| ((2 * k + 1) as f64 * x * last - k as f64 * before) / (k + 1) as f64;
        p.push(points.iter().zip(&p[k]).zip(&p[k - 1]).map(next).collect());
    }
    p
}
