//! The sine and cosine of a row of floats, without branches, so that they run in vector registers.

use std::f64::consts::FRAC_2_PI;

/// π/2 in three parts. The first two have 33 bits, so their products with a count of quarter turns are exact.
const QUARTER_TURN: [f64; 3] = [1.570_796_326_734_125_6, 6.077_100_506_303_966e-11, 2.022_266_248_795_950_6e-21];
const LARGEST: f64 = 1e5;
/// Adding this leaves the nearest integer in the low bits.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

/// Returns the Taylor coefficients ±1/k! from the second term on, for the sine (`first` = 1) or the cosine (0).
const fn taylor(first: usize) -> [f64; 8] {
    let (mut coefficients, mut term, mut k) = ([0.0; 8], 1.0, 0);
    while k < 8 {
        term /= -(((first + 2 * k + 1) * (first + 2 * k + 2)) as f64);
        coefficients[k] = term;
        k += 1;
    }
    coefficients
}

#[inline(always)]
fn horner(coefficients: [f64; 8], x: f64) -> f64 {
    let mut sum = coefficients[7];
    for k in (0..7).rev() {
        sum = sum.mul_add(x, coefficients[k]);
    }
    sum
}

/// Returns sin(x + `quarters` π/2), to within 2 units in the last place and 10⁻³⁰.
#[inline(always)]
pub(super) fn shifted_sine<const N: usize>(x: &[f64; N], quarters: u64) -> [f64; N] {
    let (mut result, mut is_small) = ([0.0; N], true);
    for k in 0..N {
        let rounded = x[k] * FRAC_2_PI + ROUNDER;
        let (turns, quadrant) = (rounded - ROUNDER, rounded.to_bits().wrapping_add(quarters));
        let r = x[k] - turns * QUARTER_TURN[0] - turns * QUARTER_TURN[1] - turns * QUARTER_TURN[2];
        let sine = r + r * (r * r) * horner(const { taylor(1) }, r * r);
        let cosine = 1.0 + r * r * horner(const { taylor(0) }, r * r);
        let value = if quadrant & 1 == 0 { sine } else { cosine };
        result[k] = f64::from_bits(value.to_bits() ^ (quadrant & 2) << 62);
        is_small &= x[k].abs() < LARGEST;
    }
    if !is_small {
        for k in (0..N).filter(|&k| x[k].abs() >= LARGEST) {
            result[k] = if quarters == 0 { libm::sin(x[k]) } else { libm::cos(x[k]) };
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        for k in 0..100_000 {
            let near_zero = f64::from(k) * std::f64::consts::FRAC_PI_2;
            for x in [near_zero, (random.f64() - 0.5) * 10_f64.powi(k % 12 - 4)] {
                for (quarters, truth) in [(0, x.sin()), (1, x.cos())] {
                    assert!(
                        (shifted_sine(&[x], quarters)[0] - truth).abs() <= 2.0 * f64::EPSILON * truth.abs() + 1e-30,
                        "{x}"
                    );
                }
            }
        }
    }
}
