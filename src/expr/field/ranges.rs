//! The ranges of the generators, and whether they reach their ends.

use super::{Atom, Scalar, ScalarField, lock};
use crate::expr::Function;
use crate::ring::rat::Rat;
use crate::ring::{Ring, Sign};

/// Numeric bounds on a generator that follow from what it is.
#[derive(Clone, Default)]
pub(super) struct Range {
    pub(super) low: Option<Rat>,
    pub(super) high: Option<Rat>,
}

impl Range {
    /// Returns bounds on cos(angle - `shift` π/6), for an angle between these multiples of π/6.
    fn of_cosine((low, high): (i64, i64), shift: i64) -> Self {
        // The cosine is monotone between these points. Its values are in thousandths, with √3/2 bracketed.
        const VALUES: [&[i64]; 7] = [&[1000], &[866, 867], &[500], &[0], &[-500], &[-866, -867], &[-1000]];
        let values =
            (low - shift..=high - shift).flat_map(|k| VALUES[((k + 6).rem_euclid(12) - 6).unsigned_abs() as usize]);
        let fraction = |k: &i64| Rat::ratio(*k, 1000);
        Self { low: values.clone().min().map(fraction), high: values.max().map(fraction) }
    }
}

impl ScalarField {
    pub(super) fn range(&self, v: usize) -> Range {
        if let Some(known) = lock(&self.knowledge).ranges.get(&v) {
            return known.clone();
        }
        lock(&self.knowledge).ranges.insert(v, Range::default());
        let range = self.natural_range(v);
        lock(&self.knowledge).ranges.insert(v, range.clone());
        range
    }

    fn natural_range(&self, v: usize) -> Range {
        let range = |low: Option<i64>, high: Option<i64>| Range { low: low.map(Rat::from), high: high.map(Rat::from) };
        // The range of an increasing function that passes through `middle` at 0.
        let increasing = |x: &Scalar, low, middle, high| match self.sign(x) {
            Some(Sign::Plus) => range(Some(middle), high),
            Some(Sign::Minus) => range(low, Some(middle)),
            None => range(low, high),
        };
        let ball = self.constant_ball(&self.variable(v)).map(|ball| ball.to_float());
        if let Some((value, _)) = ball.filter(|(value, error)| (1e-6..1e6).contains(&value.abs()) && *error < 1e-9) {
            let near = |offset: i64| Some(Rat::ratio((value * 1e9) as i64 + offset, 1_000_000_000));
            return Range { low: near(-3), high: near(3) };
        }
        let generator = self.generator(v);
        match (&generator.atom, &generator.relation) {
            _ if generator.complex => Range::default(),
            (Atom::Cosine { hyperbolic: true, .. }, _) => range(Some(1), None),
            (Atom::Sine { argument, hyperbolic: true }, _) => increasing(argument, None, 0, None),
            (Atom::Cosine { argument, .. }, _) => Range::of_cosine(self.sector(v, argument), 0),
            (Atom::Sine { argument, .. }, _) => Range::of_cosine(self.sector(v - 1, argument), 3),
            (Atom::Exp(argument), _) => increasing(argument, Some(0), 1, None),
            (Atom::Log(f), _) => increasing(&self.sub(&self.mul(f, f), &self.one()), None, 0, None),
            (Atom::Inverse { function: Function::Acos | Function::Acosh, .. }, _) => range(Some(0), None),
            (Atom::Inverse { function: Function::Asin | Function::Atan, argument, .. }, _) => {
                increasing(argument, Some(-2), 0, Some(2))
            }
            (Atom::Inverse { function: Function::Erf, argument, .. }, _) => increasing(argument, Some(-1), 0, Some(1)),
            (Atom::Inverse { function: Function::LambertW, argument, .. }, _) => {
                increasing(argument, Some(-1), 0, None)
            }
            (Atom::Inverse { argument, .. }, _) => increasing(argument, None, 0, None),
            (Atom::Root, Some(relation)) if relation.index % 2 == 0 => range(Some(0), None),
            (Atom::Root, Some(relation)) => increasing(&relation.radicand, None, 0, None),
            (Atom::Sign(f), _) => increasing(f, Some(-1), 0, Some(1)),
            _ => Range::default(),
        }
    }

    /// Returns the multiples of π/6 between which the angle of a cosine provably lies, or else a full turn.
    fn sector(&self, cosine: usize, angle: &Scalar) -> (i64, i64) {
        if let Some(&known) = lock(&self.knowledge).sectors.get(&cosine) {
            return known;
        }
        let sixths = |k: i64| self.pi().scaled(&Rat::ratio(k, 6));
        // Most angles start at 0, and end at π, 2π or π/2.
        let low = greatest(&[0, 1], |k| self.proves_at_least(angle, &sixths(k)));
        let high =
            low.and_then(|_| greatest(&[-6, -5, -12, -11, -3, -2], |k| self.proves_at_least(&sixths(-k), angle)));
        let sector = low.zip(high).map_or((0, 12), |(low, high)| (low, -high));
        lock(&self.knowledge).sectors.insert(cosine, sector);
        sector
    }

    /// Returns whether a generator is proved never to have a value, which must be an end of its range.
    pub(super) fn never_reaches(&self, v: usize, end: &Rat) -> bool {
        let generator = self.generator(v);
        let differs = |a: &Scalar, k: i64| self.has_no_zero(&self.sub(a, &self.integer(k)));
        match (&generator.atom, end.integer()) {
            _ if self.is_generic(&self.variable(v)) => true,
            (Atom::Cosine { argument, hyperbolic: false }, _) => self.angle_misses(v, argument, 0, end),
            (Atom::Sine { argument, hyperbolic: false }, _) => self.angle_misses(v - 1, argument, 3, end),
            (Atom::Cosine { argument, .. } | Atom::Exp(argument), Some(1)) => differs(argument, 0),
            (Atom::Exp(_), Some(0)) => true,
            (Atom::Log(f), Some(0)) => differs(&self.mul(f, f), 1),
            (Atom::Inverse { function: Function::Acos | Function::Acosh, argument, .. }, _) => differs(argument, 1),
            (Atom::Inverse { argument, .. } | Atom::Sine { argument, .. }, Some(0)) => differs(argument, 0),
            (Atom::Inverse { function, .. }, _) => *function != Function::LambertW,
            (Atom::Root | Atom::Sign(_), Some(0)) => generator.inner().all(|a| differs(a, 0)),
            _ => false,
        }
    }

    /// Returns whether cos(angle - `shift` π/6) is proved never to have a value that bounds it.
    fn angle_misses(&self, cosine: usize, angle: &Scalar, shift: i64, end: &Rat) -> bool {
        let (low, high) = self.sector(cosine, angle);
        let sixths = |k: i64| self.pi().scaled(&Rat::ratio(k, 6));
        let has_value = |k: &i64| {
            let range = Range::of_cosine((*k, *k), shift);
            range.low == range.high && range.low.as_ref() == Some(end)
        };
        self.proves_at_least(angle, &sixths(low))
            && self.proves_at_least(&sixths(high), angle)
            && (low..=high).filter(has_value).all(|k| self.has_no_zero(&self.sub(angle, &sixths(k))))
    }
}

/// Returns the greatest k of a size up to 24 that holds, if all below it hold too. The guesses are asked first.
fn greatest(guesses: &[i64], holds: impl Fn(i64) -> bool) -> Option<i64> {
    const REACH: i64 = 24;
    let (mut yes, mut no) = (-REACH - 1, REACH + 1);
    while yes + 1 < no {
        let k = guesses.iter().copied().chain([-REACH]).find(|&k| yes < k && k < no).unwrap_or((yes + no) / 2);
        *(if holds(k) { &mut yes } else { &mut no }) = k;
    }
    (yes >= -REACH).then_some(yes)
}
