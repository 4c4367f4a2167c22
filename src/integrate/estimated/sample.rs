//! Values for parameters, and stand-ins for unknown functions, that satisfy the assumptions.
//!
//! What fails at a sample is refuted. What holds there is not proved.

use crate::expr::tree::{Kind, Unknown};
use crate::integrate::Region;
use crate::program::Recorder;
use crate::program::points::{GRID, satisfying};
use crate::{Assumptions, Expr, Result};

/// Numbers in place of all that is not a coordinate.
pub(crate) struct Sample {
    values: Vec<(String, Expr)>,
}

/// Returns the expression with c (2 + sin(…)) for each unknown function, where c is a parameter of the function's name.
fn with_stand_ins(e: &Expr) -> Expr {
    e.rewrite(&|part| {
        let Kind::Unknown(f) = part.kind() else { return None };
        let Unknown { name, orders, arguments, .. } = &**f;
        let rate = |k: usize| Expr::ratio(2 + (name.bytes().map(i64::from).sum::<i64>() + 3 * k as i64) % 7, 9);
        let angle = Expr::sum(arguments.iter().enumerate().map(|(k, x)| rate(k) * with_stand_ins(x)));
        let order: u32 = orders.iter().sum();
        let wave = (angle + Expr::pi() * Expr::ratio(order.into(), 2)).sin();
        let scale = Expr::product(orders.iter().enumerate().map(|(k, &order)| rate(k).pow(i64::from(order))));
        Some(Expr::symbol(&format!("{name}()")) * (scale * wave + if order == 0 { 2 } else { 0 }))
    })
}

impl Sample {
    /// Returns up to two samples for the expressions and the region: the first prefers positive values, the second
    /// negative ones. Without parameters there is one, which is empty.
    pub(crate) fn all(exprs: &[&Expr], region: &Region, known: &Assumptions) -> Result<Vec<Self>> {
        let mut names: Vec<String> =
            exprs.iter().copied().chain(region.expressions()).flat_map(|e| with_stand_ins(e).symbols()).collect();
        let is_parameter = |name: &String| !region.names().contains(&name.as_str());
        if !names.iter().any(is_parameter) {
            return Ok(vec![Self { values: Vec::new() }]);
        }
        // The search moves the coordinates too, so that the region is not empty.
        let all = region.assumptions(known);
        let conditions: Vec<Expr> = all.inequalities.iter().map(|i| with_stand_ins(&i.difference())).collect();
        names.extend(conditions.iter().flat_map(Expr::symbols));
        names.sort();
        names.dedup();
        let recorder = Recorder::new(&Vec::from_iter(names.iter().map(String::as_str)));
        let points = satisfying(&recorder, recorder.coordinates(), &recorder.record(&conditions)?)?;
        let negatives =
            |point: &&Vec<f64>| names.iter().zip(*point).filter(|(name, x)| is_parameter(name) && **x < 0.0).count();
        let mut chosen = Vec::from_iter(
            points
                .iter()
                .flatten()
                .min_by_key(negatives)
                .into_iter()
                .chain(points.iter().flatten().max_by_key(negatives)),
        );
        chosen.dedup();
        let exact = |(name, x): (&String, &f64)| (name.clone(), Expr::ratio((x * GRID) as i64, GRID as i64));
        let sample = |point: &Vec<f64>| Self {
            values: names.iter().zip(point).filter(|pair| is_parameter(pair.0)).map(exact).collect(),
        };
        Ok(chosen.into_iter().map(sample).collect())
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

impl std::fmt::Display for Sample {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&Vec::from_iter(self.values.iter().map(|(name, value)| format!("{name} = {value}"))).join(", "))
    }
}
