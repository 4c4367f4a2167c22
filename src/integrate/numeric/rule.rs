//! Rules in one variable on (0, 1), each with the means to see how well it resolves a function.

use std::f64::consts::{PI, SQRT_2, TAU};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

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

    /// Returns the size of the highest coefficients of the function that has these values at the nodes.
    pub(super) fn tail(&self, values: &[f64]) -> f64 {
        let coefficient = |p: &Vec<f64>| (0..values.len()).map(|k| self.weights[k] * values[k] * p[k]).sum::<f64>();
        self.highest.iter().map(|p| coefficient(p).abs()).sum()
    }

    /// Returns that function at x, by the barycentric formula. A trapezoid rule must have an odd number of nodes.
    pub(super) fn interpolate(&self, values: &[f64], x: f64) -> f64 {
        let (mut above, mut below, mut sign) = (0.0, 0.0, 1.0);
        for ((&node, weight), &value) in self.nodes.iter().zip(&self.weights).zip(values) {
            if node == x {
                return value;
            }
            let share = match self.is_periodic {
                true => sign / (PI * (x - node)).sin(),
                false => sign * (node * (1.0 - node) * weight).sqrt() / (x - node),
            };
            (above, below, sign) = (above + share * value, below + share, -sign);
        }
        above / below
    }

    fn gauss(n: usize) -> Self {
        let mut roots = Vec::from_iter((0..n).map(|k| -(PI * (k as f64 + 0.75) / (n as f64 + 0.5)).cos()));
        let (mut slopes, mut values) = (vec![1.0; n], legendre(&roots));
        for _ in 0..5 {
            for (k, (x, slope)) in roots.iter_mut().zip(&mut slopes).enumerate() {
                *slope = n as f64 * (values[n - 1][k] - *x * values[n][k]) / (1.0 - *x * *x);
                *x -= values[n][k] / *slope;
            }
            values = legendre(&roots);
        }
        let nodes = roots.iter().map(|x| (1.0 + x) / 2.0).collect();
        let weights = roots.iter().zip(slopes).map(|(x, slope)| 1.0 / ((1.0 - x * x) * slope * slope)).collect();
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_rule_resolves_is_interpolated() {
        for rule in [Rule::new(41, false), Rule::new(23, true)] {
            let f = |x: f64| (TAU * x + 1.0).sin().powi(3);
            let values = Vec::from_iter(rule.nodes.iter().map(|&x| f(x)));
            assert!([0.0, 0.3, rule.nodes[5]].into_iter().all(|x| (rule.interpolate(&values, x) - f(x)).abs() < 1e-12));
        }
    }

    #[test]
    fn gauss_is_exact_below_twice_its_order_and_sees_no_low_degree_as_high() {
        for n in [6, 17, 200] {
            let rule = Rule::new(n, false);
            let sum = |f: &dyn Fn(usize) -> f64| (0..n).map(|k| rule.weights[k] * f(k)).sum::<f64>();
            let degree = 2 * n as i32 - 1;
            assert!((sum(&|k| rule.nodes[k].powi(degree)) * f64::from(degree + 1) - 1.0).abs() < 1e-12);
            assert!(rule.highest.iter().all(|p| sum(&|k| p[k] * rule.nodes[k].powi(3)).abs() < 1e-13));
            assert!(rule.highest.iter().all(|p| (sum(&|k| p[k] * p[k]) - 1.0).abs() < 1e-12));
        }
    }
}
