//! The nodes and weights of Gauss and Legendre's rules on (-1, 1), to thirty digits.

use std::sync::OnceLock;

use qd::Quad;

/// The orders that a proof may use. The test below proves the [`ERROR`] of each.
pub(super) const ORDERS: [usize; 11] = [2, 3, 4, 5, 6, 8, 10, 13, 17, 23, 32];
/// A bound on the absolute error of a node or a weight.
pub(super) const ERROR: f64 = 1e-27;

/// Returns the nodes, which rise, each with its weight.
pub(crate) fn gauss_legendre(n: usize) -> Vec<[Quad; 2]> {
    let whole = |k: usize| Quad::from_f64(k as f64);
    let with_slope = |x: Quad| {
        let next = |(before, last): (Quad, Quad), k: usize| {
            (last, (whole(2 * k + 1) * x * last).sub_accurate(whole(k) * before) / whole(k + 1))
        };
        let (before, last) = (1..n).fold((Quad::ONE, x), next);
        (last, whole(n) * before.sub_accurate(x * last) / Quad::ONE.sub_accurate(x * x))
    };
    let node = |k: usize| {
        let angle = std::f64::consts::PI * (k as f64 + 0.75) / (n as f64 + 0.5);
        let newton = |x: Quad, _| Some(with_slope(x)).map_or(x, |(value, slope)| x.sub_accurate(value / slope));
        let x = (0..5).fold(Quad::from_f64(-libm::cos(angle)), newton);
        let slope = with_slope(x).1;
        [x, whole(2) / (Quad::ONE.sub_accurate(x * x) * slope * slope)]
    };
    let lower = Vec::from_iter((0..n.div_ceil(2)).map(node));
    lower.iter().copied().chain(lower[..n / 2].iter().rev().map(|&[x, weight]| [-x, weight])).collect()
}

/// Returns the rule whose order has this position among the [`ORDERS`].
pub(super) fn rule(position: usize) -> &'static [[Quad; 2]] {
    static RULES: [OnceLock<Vec<[Quad; 2]>>; ORDERS.len()] = [const { OnceLock::new() }; ORDERS.len()];
    RULES[position].get_or_init(|| gauss_legendre(ORDERS[position]))
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;
    use num_traits::{Signed, Zero};

    use super::*;

    #[test]
    fn in_exact_arithmetic_each_node_is_next_to_a_root_and_has_its_weight() {
        let exact = |x: f64| BigRational::from_float(x).unwrap();
        // The fractions are not reduced, which would take most of the time.
        for (position, n) in ORDERS.into_iter().enumerate() {
            // k! P_k(x), for k = n - 1 and n.
            let legendre = |x: &BigRational| {
                let (top, square) = (x.numer(), x.denom() * x.denom());
                let next = |(before, last), k: usize| {
                    let next = (2 * k + 1) * top * &last - k * k * &square * before;
                    (last, next)
                };
                let (before, last) = (1..n).fold((num_bigint::BigInt::from(1), top.clone()), next);
                let scale = (1..n).fold(x.denom().pow(n as u32 - 1), |product, k| product * k);
                (BigRational::new_raw(before, scale), last)
            };
            let nodes = rule(position);
            assert!(nodes.len() == n && nodes.windows(2).all(|pair| pair[1][0].0 - pair[0][0].0 > 1e-3));
            for pair in nodes {
                let [x, weight] = pair.map(|x| exact(x.0) + exact(x.1));
                // So short a step changes the weight by far less than its allowance.
                let [below, above] = [-1e-31, 1e-31].map(|step| legendre(&(&x + exact(step))).1);
                assert!((below * above).is_negative() || x.is_zero(), "{n}: {pair:?}");
                let before = legendre(&x).0 * exact(n as f64);
                let truth = exact(2.0) * (exact(1.0) - &x * &x) / (&before * &before);
                assert!((truth - weight).abs() < exact(ERROR / 2.0), "{n}: {pair:?}");
            }
        }
    }
}
