//! The count on a bounded line, from the simple zeros of functions that have no closed form for them.

use std::slice::from_ref;

use super::elimination::Condition;
use crate::integrate::proved::conditions::{Smoothness, conditions};
use crate::integrate::proved::zeros::isolated;
use crate::integrate::region::enclosure::{CommonZero, Enclosure};
use crate::integrate::{Interval, Region};
use crate::program::Recorder;
use crate::{Result, budget};

/// Floats order zeros that are this far apart, relative to the range.
const APART: f64 = 1e-9;

/// Returns the count of the points of a range that meet some conditions on its coordinate alone.
pub(super) fn count(x: &Interval, all: &[Condition]) -> Result<Option<i64>> {
    if x.low.is_infinite() || x.high.is_infinite() {
        return Ok(None);
    }
    let (low, high) = (x.low.evaluate(&[])?, x.high.evaluate(&[])?);
    let margin = APART * (high - low);
    let line = Region { intervals: vec![x.clone()], cuts: Vec::new() };
    // Each point where a sign may change, with the condition that vanishes there.
    let mut zeros = Vec::new();
    for (k, Condition { f, .. }) in all.iter().enumerate() {
        let ring = Recorder::new(&[&x.name]);
        for divisor in conditions(&ring, &ring.record(from_ref(f))?, Smoothness::Analytic) {
            if Enclosure::new(&line)?.common_zero(&ring.trees(&[divisor.node]), budget::BRIEF)? != CommonZero::Excluded
            {
                return Ok(None);
            }
        }
        for zero in isolated(from_ref(f), &line.widened())?.concat() {
            match [(low, &x.low), (high, &x.high)].into_iter().find(|end| (zero - end.0).abs() < margin) {
                Some((_, end)) if !f.substitute(&x.name, end).simplify()?.is_literal_zero() => return Ok(None),
                None if low < zero && zero < high => zeros.push((zero, Some(k))),
                _ => {}
            }
        }
    }
    zeros.extend([(low, None), (high, None)]);
    zeros.sort_by(|a, b| a.0.total_cmp(&b.0));
    let holds = |point: f64, vanishing: Option<usize>| -> Result<bool> {
        for (k, condition) in all.iter().enumerate() {
            let is_zero = vanishing == Some(k);
            if condition.is_equation != is_zero || !is_zero && condition.f.evaluate(&[(&x.name, point)])? <= 0.0 {
                return Ok(false);
            }
        }
        Ok(true)
    };
    let mut count = 0;
    for pair in zeros.windows(2) {
        let [(start, vanishing), (end, _)] = [pair[0], pair[1]];
        if end - start < margin {
            return Ok(None);
        }
        count +=
            i64::from(vanishing.is_some() && holds(start, vanishing)?) - i64::from(holds(start.midpoint(end), None)?);
    }
    Ok(Some(count))
}
