//! Values for parameters, and stand-ins for unknown functions, that satisfy the assumptions.

use super::Region;
use crate::expr::tree::{Kind, Unknown};
use crate::program::{Floats, LANES, Lanes, Program, Recorder};
use crate::ring::word::scramble;
use crate::{Assumptions, Expr, Result};

const ROUNDS: u64 = 300;

/// Numbers in place of all that is not a coordinate.
pub(crate) struct Sample {
    values: Vec<(String, Expr)>,
}

/// Returns a number from 0 to 1.
fn uniform(seed: u64) -> f64 {
    (scramble(seed) >> 11) as f64 / (1_u64 << 53) as f64
}

/// Returns the expression with c (2 + sin(…)) for each unknown function, where c is a parameter of the function's name.
fn with_stand_ins(e: &Expr) -> Expr {
    e.rewrite(&|part| {
        let Kind::Unknown(f) = part.kind() else { return None };
        let Unknown { name, orders, arguments } = &**f;
        let rate = |k: usize| Expr::ratio(2 + (name.bytes().map(i64::from).sum::<i64>() + 3 * k as i64) % 7, 9);
        let angle = Expr::sum(arguments.iter().enumerate().map(|(k, x)| rate(k) * with_stand_ins(x)));
        let order: u32 = orders.iter().sum();
        let wave = (angle + Expr::pi() * Expr::ratio(order.into(), 2)).sin();
        let scale = Expr::product(orders.iter().enumerate().map(|(k, &order)| rate(k).pow(i64::from(order))));
        Some(Expr::symbol(&format!("{name}()")) * (scale * wave + if order == 0 { 2 } else { 0 }))
    })
}

impl Sample {
    /// Returns values for the expressions and the region, if a search finds any. Only an odd seed prefers negative ones.
    pub(crate) fn new(exprs: &[&Expr], region: &Region, known: &Assumptions, seed: u64) -> Result<Option<Self>> {
        let mut names: Vec<String> =
            exprs.iter().copied().chain(region.expressions()).flat_map(|e| with_stand_ins(e).symbols()).collect();
        let is_parameter = |name: &String| !region.names().contains(&name.as_str());
        if !names.iter().any(is_parameter) {
            return Ok(Some(Self { values: Vec::new() }));
        }
        // The search moves the coordinates too, so that the region is not empty.
        let all = region.assumptions(known);
        let conditions: Vec<Expr> = all.inequalities.iter().map(|i| with_stand_ins(&i.difference())).collect();
        names.extend(conditions.iter().flat_map(Expr::symbols));
        names.sort();
        names.dedup();
        let recorder = Recorder::new(&Vec::from_iter(names.iter().map(String::as_str)));
        let mut nodes = recorder.record(&conditions)?;
        nodes.retain(|&node| node != crate::program::Node::ZERO);
        let program = Program::new(&recorder, recorder.coordinates(), &nodes);
        let mut machine = program.start(Floats)?;

        let draw = |key: u64| uniform(scramble(seed) ^ key);
        let start = |k: u64| (0.5 + 1.5 * draw(k)) * if seed % 2 == 1 && draw(!k) < 0.7 { -1.0 } else { 1.0 };
        let (mut best, mut least): (Vec<f64>, _) = ((0..names.len() as u64).map(start).collect(), f64::INFINITY);
        for round in 0..ROUNDS {
            for (k, variable) in machine.variables().iter_mut().enumerate() {
                *variable = Lanes(std::array::from_fn(|lane| {
                    let key = (round + 1) << 32 | (lane as u64) << 16 | k as u64;
                    let reach =
                        best[k].abs().max(1.0) * (4.0 - (round % 8) as f64 * 2.0 * draw(key ^ 1 << 60)).exp2() / 8.0;
                    let moves = lane > 0 && draw(key ^ 1 << 61) < 0.5;
                    // Values are binary fractions, so that the floats are the exact numbers.
                    ((best[k] + if moves { reach * (2.0 * draw(key) - 1.0) } else { 0.0 }) * 65536.0).round() / 65536.0
                }));
            }
            machine.run();
            let margin = 0.1 / (1 + round * round / 100) as f64;
            let miss = |x: f64| if x.is_nan() { 1e3 } else { (margin - x).max(0.0) };
            let violation = |lane: usize| (0..nodes.len()).map(|k| miss(machine.output(k).0[lane])).sum::<f64>();
            let lane = (0..LANES).min_by(|&i, &j| violation(i).total_cmp(&violation(j))).unwrap_or(0);
            least = violation(lane);
            best = machine.variables().iter().map(|variable| variable.0[lane]).collect();
            if least == 0.0 {
                break;
            }
        }
        let exact = |(name, x): (String, f64)| (name, Expr::ratio((x * 65536.0) as i64, 65536));
        Ok((least == 0.0).then(|| Self {
            values: names.into_iter().zip(best).filter(|pair| is_parameter(&pair.0)).map(exact).collect(),
        }))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub(crate) fn apply(&self, e: &Expr) -> Expr {
        let value = |part: &Expr| part.as_symbol().and_then(|name| self.values.iter().find(|value| *value.0 == **name));
        if self.is_empty() {
            e.clone()
        } else {
            with_stand_ins(e).rewrite(&|part| value(part).map(|value| value.1.clone()))
        }
    }
}
