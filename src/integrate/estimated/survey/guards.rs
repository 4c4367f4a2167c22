//! Guards: the parts of a program near whose minima it may have a narrow peak or a pole.
//!
//! That takes a singularity nearby: a divisor or a radicand is small, the argument of a function such as exp or tanh is
//! of order 1, or a high power has a base near 1.

use rustc_hash::FxHashSet;

use crate::Result;
use crate::expr::Function;
use crate::integrate::estimated::precise::MAX_PRECISION;
use crate::integrate::proved::conditions::factors;
use crate::program::{Balls, Bounds, Intervals, Node, Op, Program, Recorder};
use crate::ring::rat::Rat;
use crate::ring::{Ring, Sign};

/// From this exponent on, a power is as steep as an exponential.
const HIGH_POWER: i32 = 32;
/// Beyond this size of an exponent, only its logarithm counts.
const LARGE_EXPONENT: f64 = 60.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// With the highest power in which it divides.
    Divisor(u32),
    /// A step of 1 counts in it, and not a factor.
    Exponent,
    /// An angle within another guard. If it turns much between samples, they say nothing of that one.
    Angle,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Guard(pub(super) Node, pub(super) Role);

impl Guard {
    /// Returns the logarithm of a value, weighted by how much it moves the integrand.
    pub(super) fn level(&self, x: f64) -> f64 {
        match self.1 {
            Role::Divisor(power) => x.abs().ln() * (f64::from(power) / 4.0).max(1.0),
            Role::Exponent => 2.0 * x.hypot(1.0).ln() + x.abs().min(LARGE_EXPONENT) / 8.0,
            Role::Angle => x / 8.0,
        }
    }
}

/// Returns the greatest factor by which a constant in a guard differs from 1. It may set the place or the width of a peak.
pub(super) fn extreme_constant(ring: &Recorder, guards: &[Guard]) -> Result<f64> {
    let (mut moving, mut constants) = (FxHashSet::default(), Vec::new());
    for (node, op) in ring.parts_of(&Vec::from_iter(guards.iter().map(|guard| guard.0))) {
        let (own, fixed): (Vec<Node>, Vec<Node>) = op.operands().map(Node::of).partition(|x| moving.contains(x));
        if !own.is_empty() || matches!(op, Op::Leaf(e) if e.as_symbol().is_some()) {
            moving.insert(node);
            constants.extend(fixed);
        }
    }
    let program = Program::new(ring, &[], &constants);
    let bounds = program.evaluate(Intervals, &[])?;
    let mut sizes = Vec::from_iter(bounds.iter().filter(|x| x.sign().is_some()).map(Bounds::farthest));
    // One that cancels may be tiny, as erf(30) - 1 is, or a zero in disguise.
    if sizes.len() < constants.len() {
        let balls = program.evaluate(Balls(MAX_PRECISION), &[])?.into_iter().flatten();
        sizes.extend(balls.filter(|x| x.sign().is_some()).map(|x| x.middle().value().abs()));
    }
    Ok(sizes.into_iter().map(|size| size.max(1.0 / size)).fold(1.0, f64::max))
}

/// Returns the guards of a function.
pub(super) fn find(ring: &Recorder, function: Node) -> Vec<Guard> {
    use Function::{Abs, Cos, Cosh, Erf, Exp, LambertW, Log, Sin, Sinh, Tanh};
    let one_and_square = |sign, a: Node| ring.dot([(Sign::Plus, &Node::ONE, &Node::ONE), (sign, &a, &a)].into_iter());
    let mut all = Vec::new();
    for (node, op) in ring.parts_of(&[function]) {
        let divisors = |a: Node, power: u32| factors(ring, a).into_iter().map(move |x| Guard(x, Role::Divisor(power)));
        match op {
            Op::Power(a, k @ ..0) => all.extend(divisors(Node::of(a), k.unsigned_abs().min(32))),
            Op::Root(a, _) | Op::Call(Log | Abs | Function::Sign, a) => all.extend(divisors(Node::of(a), 1)),
            Op::Call(Sin | Cos, _) => {}
            Op::Call(LambertW, _) => all.extend(divisors(ring.add(&Node::ONE, &node), 1)),
            Op::Call(Exp | Sinh | Cosh | Tanh | Erf, a) => all.push(Guard(Node::of(a), Role::Exponent)),
            Op::Call(f, a) => {
                all.extend(divisors(one_and_square(Sign::of_parity(f.has_unit_ends().into()), Node::of(a)), 1))
            }
            _ => {}
        }
        if let Op::Power(a, k) = op
            && k.abs() >= HIGH_POWER
        {
            // Near a base of ±1 this is the logarithm of the power.
            let half = ring.number(Rat::ratio(k.into(), 2));
            all.push(Guard(ring.mul(&half, &one_and_square(Sign::Minus, Node::of(a))), Role::Exponent));
        }
    }
    for (_, op) in ring.parts_of(&Vec::from_iter(all.iter().map(|guard| guard.0))) {
        all.extend(if let Op::Call(Sin | Cos, a) = op { Some(Guard(Node::of(a), Role::Angle)) } else { None });
    }
    all.sort_unstable_by(|a, b| b.cmp(a));
    all.dedup_by_key(|guard| (guard.0, std::mem::discriminant(&guard.1)));
    all.retain(|guard| !matches!(ring.op(guard.0), Op::Leaf(_)) && !ring.is_constant(guard.0));
    all
}
