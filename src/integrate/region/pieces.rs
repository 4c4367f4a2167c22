//! A region in pieces, whose limits take the place of its cuts.
//!
//! An inequality that is linear or quadratic in its last coordinate is solved for it, which splits the region into
//! pieces with limits alone. So does one in a single coordinate whose zeros are known. Any other stays a cut,
//! which only the numeric rules follow. So do those whose roots cross at a place with no closed form.

use super::{CUT_OFF, Region, on_box, smooth_sides};
use crate::error::excerpt;
use crate::expr::field::Atom;
use crate::expr::tree::Kind;
use crate::expr::{Function, Scalar, ScalarField};
use crate::ring::rat::Rat;
use crate::ring::{Ring, Sign};
use crate::{Assumptions, Error, ErrorKind, Expr, Result, budget};

/// Beyond so many pieces, inequalities stay cuts.
const MAX_PIECES: usize = 64;

impl Region {
    /// Returns whether it holds a root of a function of the coordinates.
    fn has_root(&self, e: &Expr) -> bool {
        let is_fraction = |k: &Expr| k.as_number().is_some_and(|k| k.integer().is_none());
        e.contains(&|part| matches!(part.kind(), Kind::Power([x, k]) if is_fraction(k) && self.level(x).is_some()))
    }

    /// Returns pieces that make up the region, with as few cuts as can be.
    pub(crate) fn pieces(&self, known: &Assumptions) -> Result<Vec<Self>> {
        let is_alone = |cut: &Expr| self.intervals.iter().filter(|x| cut.has_symbol(&x.name)).count() == 1;
        let runs_off = |piece: &Self| !piece.cuts.iter().all(is_alone) && piece.expressions().any(Expr::is_infinite);
        let mut pieces = self.solved(known, &|_| true)?;
        // The cuts may bound the whole, although that does not show in a piece between curved limits.
        if pieces.iter().flatten().any(runs_off) {
            let boxed = self.clone().bounded()?;
            if !boxed.expressions().eq(self.expressions()) {
                pieces = boxed.solved(known, &|_| true)?;
            }
        }
        if pieces.is_none() {
            pieces = self.solved(known, &is_alone)?;
        }
        Ok(pieces.unwrap_or_else(|| vec![self.clone()]))
    }

    /// Returns the pieces in which the chosen cuts are solved, unless two roots cross at a place with no closed form.
    ///
    /// Then every pair of limits would split the pieces again, with most of them empty, and each would keep a cut.
    fn solved(&self, known: &Assumptions, is_chosen: &dyn Fn(&Expr) -> bool) -> Result<Option<Vec<Self>>> {
        let given = Vec::from_iter(self.cuts.iter().flat_map(smooth_sides));
        let start = Piece { region: Self { cuts: Vec::new(), ..self.clone() }, pending: Vec::new(), known };
        let (mut open, mut done) = (Vec::from_iter(start.with(given.clone())?), Vec::new());
        while let Some(mut piece) = open.pop() {
            budget::checkpoint();
            if piece.region.cuts.iter().any(|cut| !given.contains(cut) && self.has_root(cut)) {
                return Ok(None);
            }
            // What one cut brings is settled before the next. Within that it is the first cut on the last coordinate: a
            // discriminant comes before the roots that need it.
            let rank = |cut: &Expr| (!given.contains(cut), piece.region.level(cut));
            let next = (0..piece.pending.len()).rev().max_by_key(|&k| rank(&piece.pending[k]));
            match next.map(|k| piece.pending.remove(k)) {
                None if piece.is_cut_away()? => {}
                None => done.push(piece.region.bounded()?),
                Some(cut) => {
                    let may_split = is_chosen(&cut) && open.len() + done.len() < MAX_PIECES;
                    open.extend(piece.solve(cut, may_split)?);
                }
            }
        }
        Ok(Some(done))
    }
}

/// A region with cuts that are still to be solved.
#[derive(Clone)]
struct Piece<'a> {
    region: Region,
    pending: Vec<Expr>,
    known: &'a Assumptions,
}

impl Piece<'_> {
    /// Returns the cut in the field of its own coordinates, with its sign if that is known there.
    fn judge(&self, cut: &Expr) -> Result<(ScalarField, Scalar, Option<Sign>)> {
        let intervals = &self.region.intervals[..self.region.level(cut).map_or(0, |level| level + 1)];
        let last: Vec<&str> = intervals.last().map(|x| x.name.as_str()).into_iter().collect();
        let (field, mut value) = ScalarField::new(&last, &on_box(self.known, intervals), std::slice::from_ref(cut))?;
        let value = value.remove(0);
        let sign = if field.is_zero(&value) { Some(Sign::Minus) } else { field.sign(&value) };
        Ok((field, value, sign))
    }

    /// Returns whether a cut with roots in one coordinate shows both signs at some points, which saves judging it.
    fn changes_sign(&self, cut: &Expr) -> bool {
        let Some(x) = self.region.level(cut).map(|k| &self.region.intervals[k]) else { return false };
        let ends = || Some((x.low.evaluate(&[]).ok()?, x.high.evaluate(&[]).ok()?));
        let Some((low, high)) = (self.region.has_root(cut) && cut.symbols().len() == 1).then(ends).flatten() else {
            return false;
        };
        let at = |share: f64| cut.evaluate(&[(&x.name, low + share * (high - low))]).unwrap_or(0.0);
        let values = [0.001, 0.03, 0.15, 0.33, 0.51, 0.68, 0.86, 0.97, 0.999].map(at);
        values.iter().any(|&y| y > 0.0) && values.iter().any(|&y| y < 0.0)
    }

    /// Returns the sign that a cut has once the cut-off is small enough, if it has that at 0 too.
    fn in_the_end(&self, cut: &Expr) -> Result<Option<Sign>> {
        if !cut.has_symbol(CUT_OFF) {
            return Ok(None);
        }
        let sign = cut.apply(Function::Sign).simplify_assuming(self.known)?;
        let at_zero = sign.substitute(CUT_OFF, &0.into()).simplify_assuming(self.known).ok();
        Ok(at_zero.and_then(|sign| sign.as_number().filter(|q| !q.is_zero()).map(Rat::sign)))
    }

    /// Returns whether the cuts that stay leave nothing between limits that came after them.
    fn is_cut_away(&self) -> Result<bool> {
        let cuts = &self.region.cuts;
        Ok(!cuts.is_empty() && (self.region.plainly_misses(&[]) || self.clone().with(cuts.clone())?.is_none()))
    }

    /// Returns the piece with more cuts, unless that leaves nothing of it.
    fn with(mut self, cuts: Vec<Expr>) -> Result<Option<Self>> {
        for cut in cuts {
            let sign = if self.changes_sign(&cut) { None } else { self.judge(&cut)?.2 };
            let sign = if sign.is_none() && self.region.level(&cut).is_none() { self.in_the_end(&cut)? } else { sign };
            match (sign, self.region.level(&cut)) {
                (Some(Sign::Plus), _) => {}
                (Some(Sign::Minus), _) => return Ok(None),
                (None, Some(_)) => self.pending.push(cut),
                (None, None) => {
                    let cause = format!(
                        "the shape of the region depends on the sign of {}",
                        excerpt(cut.simplify()?.opened().tidied())
                    );
                    return Err(Error::new(ErrorKind::NeedsValues, cause)
                        .with_help("assume that sign, or give the parameters values"));
                }
            }
        }
        Ok(Some(self))
    }

    fn solve(self, cut: Expr, may_split: bool) -> Result<Vec<Self>> {
        let k = self.region.level(&cut).unwrap_or(0);
        if self.changes_sign(&cut) {
            return self.split_or_cut(k, cut, may_split);
        }
        let (field, value, sign) = self.judge(&cut)?;
        if let Some(sign) = sign {
            return Ok(Vec::from_iter((sign == Sign::Plus).then_some(self)));
        }
        let Some((lead, c)) = coefficients(&field, &value).filter(|_| may_split) else {
            return self.split_or_cut(k, cut, may_split);
        };
        let over_lead = |a: &Scalar| field.quotient(a, &c[c.len() - 1]).map(|q| field.present(&q));
        if c.len() == 2 {
            return self.bounded(k, lead, -over_lead(&c[0])?);
        }
        let centre = -over_lead(&c[1])? / 2;
        let square = (centre.pow(2) - over_lead(&c[0])?).simplify_assuming(self.known)?;
        let [below, above] = [-1, 1].map(|side| &centre + side * square.sqrt());
        let mut pieces = Vec::new();
        if let Some(piece) = self.clone().with(vec![square.clone()])? {
            if lead == Sign::Plus {
                pieces = [piece.clone().bounded(k, Sign::Minus, below)?, piece.bounded(k, Sign::Plus, above)?].concat();
            } else {
                for piece in piece.bounded(k, Sign::Plus, below)? {
                    pieces.extend(piece.bounded(k, Sign::Minus, above.clone())?);
                }
            }
        }
        pieces.extend(if lead == Sign::Plus { self.with(vec![-square])? } else { None });
        Ok(pieces)
    }

    /// Splits the range of coordinate k at the zeros of a cut that holds nothing else, or else keeps the cut.
    fn split_or_cut(mut self, k: usize, cut: Expr, may_split: bool) -> Result<Vec<Self>> {
        let x = &self.region.intervals[k];
        let is_alone =
            may_split && cut.symbols().len() == 1 && x.low.symbols().is_empty() && x.high.symbols().is_empty();
        match is_alone.then(|| budget::attempt(budget::BRIEF, || x.parts_by_sign(&cut))) {
            Some(Err(error)) if error.kind() == ErrorKind::Cancelled => Err(error),
            Some(Ok(Some(Some(parts)))) => {
                Ok(Vec::from_iter(parts.into_iter().filter(|part| part.is_positive).map(|part| {
                    let mut piece = self.clone();
                    piece.region.intervals[k] = part.range;
                    piece
                })))
            }
            _ => {
                self.region.cuts.push(cut);
                Ok(vec![self])
            }
        }
    }

    /// Returns the pieces in which coordinate k is on this side of the bound.
    fn bounded(self, k: usize, side: Sign, bound: Expr) -> Result<Vec<Self>> {
        let (x, mut moved) = (&self.region.intervals[k], self.clone());
        let ([near, far], direction) =
            (if side == Sign::Plus { [&x.low, &x.high] } else { [&x.high, &x.low] }, side.value() as i32);
        let new = &mut moved.region.intervals[k];
        *if side == Sign::Plus { &mut new.low } else { &mut new.high } = bound.clone();
        let leaves_room = (!far.is_infinite()).then(|| direction * (far - &bound));
        if near.is_infinite() {
            return Ok(Vec::from_iter(moved.with(Vec::from_iter(leaves_room))?));
        }
        let is_tighter = direction * (&bound - near);
        if self.judge(&is_tighter).is_ok_and(|(field, value, _)| field.is_zero(&value)) {
            return Ok(vec![self]);
        }
        let moved = moved.with([is_tighter.clone()].into_iter().chain(leaves_room).collect())?;
        Ok(moved.into_iter().chain(self.with(vec![-is_tighter])?).collect())
    }
}

/// Returns a polynomial of degree 1 or 2 in the coordinate that has the sign of the value, and the sign of its lead.
fn coefficients(field: &ScalarField, value: &Scalar) -> Option<(Sign, Vec<Scalar>)> {
    let value = field.factored(value);
    let (mut sign, mut open) = (value.coefficient.sign(), Vec::new());
    for &(id, _) in value.powers.iter().filter(|power| power.1 % 2 != 0) {
        match field.sign(&Scalar::of_powers([(id, 1)])) {
            Some(known) => sign = sign * known,
            None => open.push((id, 1)),
        }
    }
    let poly = field.numerator(&sign.apply(field, Scalar::of_powers(open)));
    let moving: Vec<usize> = poly.variables().into_iter().filter(|&v| field.generator(v).depends != 0).collect();
    let [x] = moving[..] else { return None };
    if !matches!(field.generator(x).atom, Atom::Symbol(_)) || poly.degree(x) > 2 {
        return None;
    }
    let c: Vec<Scalar> = poly.dense(x).into_iter().map(|c| field.of_poly(c)).collect();
    Some((field.sign(&c[c.len() - 1])?, c))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::integrate::estimated::{Goal, estimate};
    use crate::integrate::{Integrand, Integration, Interval};

    #[test]
    fn solved_pieces_have_the_area_of_the_region() -> Result<()> {
        let pi = std::f64::consts::PI;
        for (cuts, count, area) in [
            ("1 - x - y; 1 + x + y", 2, 3.0),
            ("1/4 - x^2 - y^2", 1, pi / 4.0),
            ("x^2 + y^2 - 1/4", 4, 4.0 - pi / 4.0),
            ("y - x^2; 1/4 - y", 1, 1.0 / 6.0),
            ("x + y - 3", 0, 0.0),
        ] {
            let intervals =
                ["x", "y"].map(|name| Interval { name: name.into(), low: (-1).into(), high: 1.into() }).into();
            let region = Region { intervals, cuts: cuts.split(';').map(str::parse).collect::<Result<_>>()? };
            let (pieces, mut sum) = (region.pieces(&Assumptions::new())?, 0.0);
            for piece in &pieces {
                assert!(piece.cuts.is_empty(), "{piece:?}");
                sum += estimate(
                    &Integrand::of_formula(&1.into(), piece)?.0,
                    piece,
                    &Goal::new(1e-10, &Integration::new()),
                )?
                .floats()?[0];
            }
            assert!(pieces.len() == count && (sum - area).abs() < 1e-9, "{cuts}: {sum} in {pieces:?}");
        }
        Ok(())
    }
}
