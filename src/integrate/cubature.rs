//! Numeric integrals over a box: a product rule for smooth integrands, and nested quadrature for the rest.

use std::cell::Cell;
use std::f64::consts::{FRAC_PI_2, PI};

use super::quadrature::{self, Estimate, Failure, Outcome, gauss};
use super::{Interval, divergent};
use crate::error::excerpt;
use crate::expr::numeric::Program;
use crate::{Error, Expr, Result, budget};

/// The error that a result must stay below, relative to the integral of the absolute value if that is above 1.
const ACCURACY: f64 = 1e-8;
/// The floating-point operations that each of the two methods may spend.
const WORK: f64 = 3e9;

pub(super) fn integrate(f: &Expr, intervals: &[Interval]) -> Result<Estimate> {
    if f.is_literal_zero() {
        return Ok(Estimate::default());
    }
    let names: Vec<&str> = intervals.iter().map(|x| x.name.as_str()).collect();
    let limits =
        intervals.iter().map(|x| Ok((x.low.evaluate(&[])?, x.high.evaluate(&[])?))).collect::<Result<Vec<_>>>()?;
    let cube = Cube { program: Program::new(f, &names)?, limits };
    let is_accurate = |sum: &Estimate| sum.error <= ACCURACY * sum.size.max(1.0);
    let product = (names.len() > 1).then(|| cube.product_rule()).flatten().filter(is_accurate);
    if let Some(sum) = product.filter(|sum| names.len() > 2 || sum.error <= 1e-11 * sum.size) {
        return Ok(sum);
    }
    let allowance = Cell::new((WORK / cube.program.cost() as f64) as usize / 2);
    let over = format!("over {}", names.join(", "));
    match cube.nested(&mut cube.program.registers(), 0, &allowance) {
        Ok(sum) if is_accurate(&sum) => Ok(sum),
        _ if let Some(sum) = product => Ok(sum),
        Err(Failure::Divergent) => Err(divergent(over)),
        Err(Failure::NotFinite) => {
            Err(Error::invalid(format!("{} is not finite and real on the whole domain", excerpt(f)))
                .with_help("the integral may diverge; check `domain`"))
        }
        _ => Err(Error::limit(format!("the numeric integral {over} does not converge to {ACCURACY:e}")).with_help(
            "it may diverge; if not, cut the domain at singular points, or use coordinates that follow a symmetry",
        )),
    }
}

struct Cube {
    program: Program,
    limits: Vec<(f64, f64)>,
}

impl Cube {
    /// Refines a product of Gauss rules until three results agree. Infinite ranges are mapped by the tangent.
    fn product_rule(&self) -> Option<Estimate> {
        let (mut results, mut best): (Vec<Estimate>, _) = (Vec::new(), None);
        for n in [8, 10, 13, 17, 22, 29, 38, 50, 65, 85, 110, 160, 230, 330] {
            if (n as f64).powi(self.limits.len() as i32) * self.program.cost() as f64 > WORK {
                break;
            }
            let node = |&(a, b): &(f64, f64), (t, w): (f64, f64)| {
                let (range, x) = if a.is_finite() || b.is_finite() {
                    (FRAC_PI_2, (FRAC_PI_2 * t).tan())
                } else {
                    (PI, (PI * (t - 0.5)).tan())
                };
                match (a.is_finite(), b.is_finite()) {
                    (true, true) => (a + (b - a) * t, (b - a) * w),
                    (false, true) => (b - x, range * (1.0 + x * x) * w),
                    (finite, false) => (if finite { a + x } else { x }, range * (1.0 + x * x) * w),
                }
            };
            let rule = gauss(n);
            let nodes: Vec<Vec<_>> =
                self.limits.iter().map(|limits| rule.iter().map(|&pair| node(limits, pair)).collect()).collect();
            let slices = budget::map(n.pow(nodes.len() as u32) > 20_000, &nodes[0], |&first| {
                budget::step();
                self.sum(&mut self.program.registers(), 0, &[first], &nodes[1..])
            });
            results.push(slices.into_iter().fold(Estimate::default(), |sum, slice| sum + slice));
            if let [.., first, second, last] = results[..] {
                let (before, miss) = ((second.value - first.value).abs(), (last.value - second.value).abs());
                let is_stable = (last.size - first.size).abs() < 0.02 * last.size;
                let error = last.error + 2.0 * miss + before / 100.0;
                best = is_stable.then_some(Estimate { error, ..last });
                if !last.size.is_finite() || is_stable && error < 1e-12 * last.size {
                    break;
                }
            }
        }
        best
    }

    fn sum(&self, registers: &mut [f64], variable: usize, nodes: &[(f64, f64)], inner: &[Vec<(f64, f64)>]) -> Estimate {
        nodes.iter().fold(Estimate::default(), |sum, &(x, weight)| {
            self.program.set(registers, variable, x);
            let value = match inner {
                [] => Estimate::of(self.program.result(registers)),
                [next, rest @ ..] => self.sum(registers, variable + 1, next, rest),
            };
            sum + value.scaled(weight)
        })
    }

    fn nested(&self, registers: &mut [f64], variable: usize, allowance: &Cell<usize>) -> Outcome {
        let Some(&(a, b)) = self.limits.get(variable) else {
            allowance.set(allowance.get().checked_sub(1).ok_or(Failure::Exhausted)?);
            return Ok(Estimate::of(self.program.result(registers)));
        };
        budget::checkpoint();
        let (cuts, first) = (self.cuts(registers, variable, a, b), if self.limits.len() == 1 { 64 } else { 1 });
        let mut f = |x: f64| {
            self.program.set(registers, variable, x);
            self.nested(registers, variable + 1, allowance)
        };
        cuts.windows(2).try_fold(Estimate::default(), |sum, ends| {
            let (start, far) = if ends[0].is_finite() { (ends[0], ends[1]) } else { (ends[1], ends[0]) };
            let reach = far.signum() * start.abs().max(1.0);
            let part = match far.is_finite() {
                true => quadrature::integrate(&mut f, start, far, first),
                false => quadrature::integrate(
                    &mut |t| Ok(f(start + reach * (1.0 - t) / t)?.scaled(reach.abs() / (t * t))),
                    0.0,
                    1.0,
                    first,
                ),
            };
            Ok(sum + part?)
        })
    }

    /// Returns the ends, and between them the points where a denominator, radicand or absolute value changes sign.
    fn cuts(&self, registers: &mut [f64], variable: usize, a: f64, b: f64) -> Vec<f64> {
        const SAMPLES: usize = 97;
        let mut cuts = if a.is_finite() || b.is_finite() { vec![a, b] } else { vec![a, 0.0, b] };
        let at = |k: usize| {
            let t = ((k as f64 - 0.37) / (SAMPLES - 2) as f64).clamp(1e-13, 1.0 - 1e-13);
            if (b - a).is_finite() { a + (b - a) * t } else { (a.atan() + (b.atan() - a.atan()) * t).tan() }
        };
        for register in self.program.critical(variable) {
            let mut is_negative = |x: f64| {
                self.program.set(registers, variable, x);
                registers[register] < 0.0
            };
            let signs: Vec<bool> = (0..SAMPLES).map(|k| is_negative(at(k))).collect();
            for k in (1..SAMPLES).filter(|&k| signs[k] != signs[k - 1]) {
                let bisect = |(low, high): (f64, f64), _| {
                    let middle = low.midpoint(high);
                    if is_negative(middle) == signs[k] { (low, middle) } else { (middle, high) }
                };
                let root = (0..70).fold((at(k - 1), at(k)), bisect).1;
                cuts.push(if root.abs() < 1e-18 { 0.0 } else { root });
            }
        }
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|x, y| (*x - *y).abs() <= 1e-14 * x.abs().min(y.abs()));
        cuts
    }
}
