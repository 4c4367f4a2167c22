//! Regions of integration: intervals whose limits may hold earlier coordinates, cut by inequalities.

mod bounded;
pub(crate) mod chart;
pub(crate) mod enclosure;
pub(crate) mod layout;
mod pieces;
pub(crate) mod solve;
pub(crate) mod subdivision;

use crate::expr::Function;
use crate::expr::tree::Kind;
use crate::{Assumptions, Error, Expr, Result};

/// The most absolute values in one inequality that are opened. Each doubles its sides.
const MAX_KINKS: usize = 4;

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

/// Returns whether f > 0 cuts a region. With an unknown function it says something of that function, and cuts nothing.
pub(crate) fn is_cut(f: &Expr, coordinates: &[&str]) -> bool {
    coordinates.iter().any(|x| f.has_symbol(x)) && !f.contains(&|e| matches!(e.kind(), Kind::Unknown(_)))
}

/// Returns functions whose least is f, with none of the absolute values that f falls with. So min(a, b) gives a and b.
pub(crate) fn smooth_sides(f: &Expr) -> Vec<Expr> {
    opened(f, MAX_KINKS)
}

fn opened(f: &Expr, kinks: usize) -> Vec<Expr> {
    let (mut sides, mark) = (None, Expr::symbol("|…|"));
    f.visit(&mut |part| {
        let with = |value: &Expr| f.rewrite(&|other| (other == part).then(|| value.clone()));
        if let (Kind::Call(Function::Abs, x), None, 1..) = (part.kind(), &sides, kinks)
            && with(&mark).derivative("|…|").as_number().is_some_and(|slope| slope.is_negative())
        {
            sides = Some([with(x), with(&-x)]);
        }
    });
    let simple = |side: &Expr| side.simplify().unwrap_or_else(|_| side.clone());
    sides.map_or_else(
        || vec![f.clone()],
        |sides| sides.iter().flat_map(|side| opened(&simple(side), kinks - 1)).collect(),
    )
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
                cut if is_cut(&cut, &region.names()) => region.cuts.push(cut),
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

    pub(crate) fn is_box(&self) -> bool {
        self.cuts.is_empty() && self.intervals.iter().all(|x| self.intervals.iter().all(|y| !x.has_symbol(&y.name)))
    }

    /// Returns all that holds in the region.
    pub(crate) fn assumptions(&self, known: &Assumptions) -> Assumptions {
        self.cuts.iter().fold(on_box(known, &self.intervals), |all, cut| all.greater(cut, 0))
    }

    pub(crate) fn map(&self, image: impl Fn(&Expr) -> Expr) -> Self {
        let interval = |x: &Interval| Interval { name: x.name.clone(), low: image(&x.low), high: image(&x.high) };
        Self { intervals: self.intervals.iter().map(interval).collect(), cuts: self.cuts.iter().map(&image).collect() }
    }

    pub(crate) fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.intervals.iter().flat_map(|x| [&x.low, &x.high]).chain(&self.cuts)
    }

    /// Returns a point between the limits, off all planes of symmetry. It does not heed the cuts.
    pub(super) fn inner_point(&self) -> Vec<Expr> {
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
