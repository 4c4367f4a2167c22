//! Regions of integration: intervals whose limits may hold earlier coordinates, cut by inequalities.

mod bounded;
pub(crate) mod chart;
mod cuts;
pub(crate) mod enclosure;
pub(crate) mod layout;
mod line;
mod pieces;
pub(crate) mod polar;
pub(crate) mod solve;
pub(crate) mod straight;
pub(crate) mod subdivision;

use std::collections::BTreeSet;

pub(crate) use self::cuts::{check_cuts, cuts_of, is_cut, radicands, smooth_sides};
use crate::expr::{Scalar, ScalarField};
use crate::{Assumptions, Error, Expr, Result};

/// The name of the distance at which a face is cut off, if its terms are limits. No user's symbol has it.
pub(crate) const CUT_OFF: &str = "ε→0";

/// The open range of one coordinate.
#[derive(Clone, Debug)]
pub(crate) struct Interval {
    pub(crate) name: String,
    pub(crate) low: Expr,
    pub(crate) high: Expr,
}

impl Interval {
    pub(crate) fn has_symbol(&self, name: &str) -> bool {
        self.low.has_symbol(name) || self.high.has_symbol(name)
    }
}

/// The part of the intervals where all cuts are positive.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub(crate) intervals: Vec<Interval>,
    pub(crate) cuts: Vec<Expr>,
}

/// Returns the assumptions with the bounds of every interval added.
pub(crate) fn on_box(assumptions: &Assumptions, intervals: &[Interval]) -> Assumptions {
    intervals.iter().fold(assumptions.clone(), |all, x| all.between(&x.low, &x.name, &x.high, x.low.place()))
}

impl Region {
    /// Returns the region of the intervals and the inequalities on their coordinates, and the other assumptions.
    pub(crate) fn new(intervals: &[Interval], assumptions: &Assumptions) -> Result<(Self, Assumptions)> {
        let mut region = Self { intervals: intervals.to_vec(), cuts: Vec::new() };
        let mut known = Assumptions::new();
        for (k, x) in intervals.iter().enumerate() {
            if let Some(later) = intervals[k..].iter().find(|later| x.has_symbol(&later.name)) {
                let error = Error::invalid(format!(
                    "the limits of {} hold {}, which does not come before it",
                    x.name, later.name
                ));
                return Err(error
                    .with_help("reorder `coordinates`, or put the inequality in `assume`")
                    .at(x.low.place()));
            }
            match region.level(&(&x.high - &x.low)) {
                Some(_) if !x.low.is_infinite() && !x.high.is_infinite() => region.cuts.push(&x.high - &x.low),
                _ => known = known.with(x.high.clone(), x.low.clone(), true, None),
            }
        }
        for inequality in &assumptions.inequalities {
            match inequality.difference() {
                cut if is_cut(&cut, &region.names()) => {
                    region.cuts.extend(cuts_of(&cut, inequality.strict, intervals)?)
                }
                _ => known.inequalities.push(inequality.clone()),
            }
        }
        Ok((region, known))
    }

    /// Returns a box that holds it with some room to spare. Its limits must be finite.
    pub(crate) fn widened(&self) -> Self {
        let wider = |x: &Interval| {
            let margin = (&x.high - &x.low).abs() / 61;
            Interval { name: x.name.clone(), low: &x.low - &margin, high: &x.high + &margin }
        };
        Self { intervals: self.intervals.iter().map(wider).collect(), cuts: Vec::new() }
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        self.intervals.iter().map(|x| x.name.as_str()).collect()
    }

    pub(crate) fn is_whole_plane(&self) -> bool {
        let is_line = |x: &Interval| x.low.is_infinity(-1) && x.high.is_infinity(1);
        self.cuts.is_empty() && self.intervals.len() == 2 && self.intervals.iter().all(is_line)
    }

    /// Returns how many of the cuts have a slope that varies.
    pub(crate) fn curved_cuts(&self) -> Result<usize> {
        let mut count = 0;
        for cut in &self.cuts {
            let slopes = self.intervals.iter().map(|x| cut.try_derivative(&x.name)).collect::<Result<Vec<_>>>()?;
            count += usize::from(slopes.iter().any(|slope| self.intervals.iter().any(|x| slope.has_symbol(&x.name))));
        }
        Ok(count)
    }

    pub(crate) fn is_box(&self) -> bool {
        self.cuts.is_empty() && self.intervals.iter().all(|x| self.intervals.iter().all(|y| !x.has_symbol(&y.name)))
    }

    /// Returns all that holds in the region.
    pub(crate) fn assumptions(&self, known: &Assumptions) -> Assumptions {
        self.cuts.iter().fold(on_box(known, &self.intervals), |all, cut| all.greater(cut, 0))
    }

    /// Returns the field of the functions on it that holds the expressions, and their values there.
    pub(crate) fn field(&self, known: &Assumptions, exprs: &[Expr]) -> Result<(ScalarField, Vec<Scalar>)> {
        ScalarField::new(&self.names(), &self.assumptions(known), exprs)
    }

    /// Returns the symbols beside the coordinates in its own expressions and in some others, in alphabetical order.
    pub(crate) fn parameters(&self, others: &[Expr]) -> Vec<String> {
        let mut names = BTreeSet::from_iter(self.expressions().chain(others).flat_map(Expr::symbols));
        names.retain(|name| !self.names().contains(&name.as_str()));
        names.into_iter().collect()
    }

    /// Returns connected regions that make up the values that some parameters may have, but for a set of measure zero.
    ///
    /// They may hold more values than that, since the assumptions that name other symbols are left out.
    pub(crate) fn of_parameters(names: &[String], known: &Assumptions) -> Result<Option<Vec<Self>>> {
        let line = |name: &String| Interval { name: name.clone(), low: -Expr::infinity(), high: Expr::infinity() };
        let mut whole = Self { intervals: names.iter().map(line).collect(), cuts: Vec::new() };
        let is_own = |cut: &Expr| is_cut(cut, &whole.names()) && cut.symbols().iter().all(|name| names.contains(name));
        whole.cuts = known.inequalities.iter().map(|x| x.difference()).filter(is_own).collect();
        let pieces = whole.pieces(&Assumptions::new())?;
        Ok(pieces.iter().all(|piece| piece.cuts.is_empty()).then_some(pieces))
    }

    pub(crate) fn map(&self, image: impl Fn(&Expr) -> Expr) -> Self {
        let interval = |x: &Interval| Interval { name: x.name.clone(), low: image(&x.low), high: image(&x.high) };
        Self { intervals: self.intervals.iter().map(interval).collect(), cuts: self.cuts.iter().map(&image).collect() }
    }

    pub(crate) fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.intervals.iter().flat_map(|x| [&x.low, &x.high]).chain(&self.cuts)
    }

    /// Returns a point between the limits, off all planes of symmetry. It does not heed the cuts.
    pub(crate) fn inner_point(&self) -> Vec<Expr> {
        let (mut names, mut point) = (Vec::new(), Vec::new());
        for (k, x) in self.intervals.iter().enumerate() {
            let ([low, high], share) =
                ([&x.low, &x.high].map(|end| end.bound(&names, &point)), Expr::ratio(37 + k as i64, 97));
            point.push(match (low.is_infinite(), high.is_infinite()) {
                (false, false) => &low + share * (high - &low),
                (false, true) => low + share,
                (true, false) => high - share,
                (true, true) => share,
            });
            names.push(x.name.clone());
        }
        point
    }

    /// Returns the position of the last coordinate in the expression.
    fn level(&self, e: &Expr) -> Option<usize> {
        self.intervals.iter().rposition(|x| e.has_symbol(&x.name))
    }
}
