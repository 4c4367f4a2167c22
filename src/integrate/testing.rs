//! Regions and assumptions from short texts, for the unit tests.

use super::{Interval, Region};
use crate::{Assumptions, Expr};

pub(crate) fn expr(text: &str) -> Expr {
    text.parse().unwrap()
}

/// Returns the region of ranges and cuts such as `"x 0 1, y 0 x; 1 - x*y"`.
pub(crate) fn region(text: &str) -> Region {
    let mut parts = text.split("; ");
    let range = |range: &str| {
        let words = Vec::from_iter(range.split(' '));
        Interval { name: words[0].into(), low: expr(words[1]), high: expr(words[2]) }
    };
    Region { intervals: parts.next().unwrap().split(", ").map(range).collect(), cuts: parts.map(expr).collect() }
}

/// Returns the assumptions that some expressions, with commas between them, are positive.
pub(crate) fn known(positive: &str) -> Assumptions {
    positive.split(", ").fold(Assumptions::new(), |all, e| all.greater(expr(e), 0))
}
