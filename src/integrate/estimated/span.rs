//! Parts of the interval (0, 1), measured from the nearer end so that floats resolve both ends alike.

pub(super) use crate::integrate::region::chart::generic;
use crate::ring::Scaled;

/// A point of (0, 1) at the distance `base` + `offset` from an end. The sum is not rounded unless floats need it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub(super) from_top: bool,
    pub(super) base: Scaled<f64>,
    pub(super) offset: f64,
}

impl Point {
    pub(super) fn at(u: f64) -> Self {
        Self { from_top: u > 0.5, base: 0.0.into(), offset: u.min(1.0 - u) }
    }

    /// Returns the point at which log₂(u/(1 - u)) has a value.
    pub(super) fn at_position(position: f64) -> Self {
        Self { from_top: position > 0.0, ..Self::at(1.0 / (1.0 + position.abs().exp2())) }
    }

    /// Returns the point, moved away from the nearer end if that is within this distance.
    pub(super) fn no_nearer_than(&self, distance: f64) -> Self {
        match self.floats() {
            [u, _] if u < distance => Self::at(distance),
            [_, v] if v < distance => Self { from_top: true, ..Self::at(distance) },
            _ => *self,
        }
    }

    /// Returns u and 1 - u.
    pub(super) fn floats(&self) -> [f64; 2] {
        let distance = self.base.value() + self.offset;
        if self.from_top { [1.0 - distance, distance] } else { [distance, 1.0 - distance] }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scale {
    /// The parameter is the distance from the end.
    Linear,
    /// The distance is 2^-t, in which a power or a logarithm at the end is smooth.
    Logarithmic,
    /// The same, for the last span before the end. It answers for all that lies beyond it.
    Open,
}

/// The range `from` < t < `to` of a parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Span {
    pub(super) from_top: bool,
    pub(super) scale: Scale,
    pub(super) from: f64,
    pub(super) to: f64,
}

/// An open span reaches no nearer to the end than 2 to minus this power.
const MAX_DEPTH: f64 = (1_u64 << 38) as f64;

impl Span {
    pub(super) const WHOLE: Self = Self { from_top: false, scale: Scale::Linear, from: 0.0, to: 1.0 };

    pub(super) fn is_logarithmic(&self) -> bool {
        matches!(self.scale, Scale::Logarithmic | Scale::Open)
    }

    pub(super) fn width(&self) -> f64 {
        self.to - self.from
    }

    /// Returns about how near it is to the end of the interval, in bits.
    pub(super) fn depth(&self) -> f64 {
        if self.is_logarithmic() { self.to } else { -self.to.log2() }
    }

    /// Returns the point that lies this share of the way through the span.
    pub(super) fn point(&self, share: f64) -> Point {
        let (from_top, offset) = (self.from_top, self.width() * share);
        if !self.is_logarithmic() {
            return Point { from_top, base: self.from.into(), offset };
        }
        let t = self.from + offset;
        Point { from_top, base: Scaled::new((t.floor() - t).exp2(), -(t.floor() as i64)), offset: 0.0 }
    }

    /// Returns the length that a unit of share has at the point.
    pub(super) fn stretch(&self, point: &Point) -> Scaled<f64> {
        if self.is_logarithmic() {
            point.base * (self.width() * std::f64::consts::LN_2).into()
        } else {
            self.width().into()
        }
    }

    /// The inverse of [`point`](Self::point).
    pub(super) fn share(&self, point: &Point) -> f64 {
        let distance = point.floats()[usize::from(self.from_top)];
        (if self.is_logarithmic() { -distance.log2() } else { distance } - self.from) / self.width()
    }

    /// Returns the two halves, unless floats cannot tell their nodes apart.
    pub(super) fn halves(&self) -> Option<[Self; 2]> {
        let middle = self.from.midpoint(self.to);
        if self.width() < self.to * 1e-13 || self.width() < 1e-280 {
            return None;
        } else if self.width() == 1.0 && !self.is_logarithmic() {
            return Some([false, true].map(|from_top| Self { from_top, to: 0.5, ..Self::WHOLE }));
        }
        let scale = if self.scale == Scale::Open { Scale::Logarithmic } else { self.scale };
        Some([Self { to: middle, scale, ..*self }, Self { from: middle, ..*self }])
    }

    /// Returns the span and what lies beyond it as two logarithmic ones, if it is at an end and short enough.
    pub(super) fn deeper(&self) -> Option<[Self; 2]> {
        let (from, to) = match self.scale {
            Scale::Open if self.to < MAX_DEPTH => (self.from, self.to),
            Scale::Linear if self.from == 0.0 && self.to < 0.1 => (-self.to.log2(), 4.0 - self.to.log2()),
            _ => return None,
        };
        let closed = Self { scale: Scale::Logarithmic, from, to, ..*self };
        Some([closed, Self { scale: Scale::Open, from: to, to: 2.0 * to, ..*self }])
    }
}

/// Returns the volume that the whole of the spans would have, if it were everywhere as at the point.
pub(super) fn volume(spans: &[Span], point: &[Point]) -> Scaled<f64> {
    spans.iter().zip(point).fold(1.0.into(), |volume, (span, at)| volume * span.stretch(at))
}
