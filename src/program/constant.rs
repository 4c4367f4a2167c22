//! The values of expressions, from balls at rising precision.

use super::{Ball, Balls, Floats, Node, Program, Recorder, Undefined};
use crate::budget;
use crate::error::{ErrorKind, Result};
use crate::expr::Expr;
use crate::expr::tree::Kind;
use crate::ring::rat::Rat;

/// The most bits that are spent on a cancellation in a constant.
const MAX_PRECISION: usize = 12_000;

impl Recorder {
    /// Returns the ball of a real constant: good to the last place of a float, or to the absolute error `floor`.
    pub(crate) fn ball(&self, node: Node, floor: f64) -> Result<Result<Ball, Undefined>> {
        let (program, mut value) = (Program::new(self, &[], &[node]), Err(Undefined::Imprecise));
        for balls in Balls::rising(MAX_PRECISION) {
            budget::checkpoint();
            value = program.evaluate(balls, &[])?.remove(0);
            if value.as_ref().map_or_else(
                |why| *why == Undefined::NotReal,
                |ball| ball.is_accurate(60) || ball.radius().value() < floor,
            ) {
                break;
            }
        }
        Ok(value)
    }
}

/// Returns the real and the imaginary part of each constant, to so many bits of the larger one.
///
/// It is `None` where no precision within reach gives that, as for a zero in disguise.
pub(crate) fn approximations(constants: &[Expr], bits: i64) -> Result<Vec<Option<[Rat; 2]>>> {
    let mut found = vec![None; constants.len()];
    let mut precision = bits as usize + 32;
    while precision < 2 * bits as usize + MAX_PRECISION && found.contains(&None) {
        let open = Vec::from_iter((0..found.len()).filter(|&k| found[k].is_none()));
        let recorder = Recorder::new(&[]);
        let nodes = recorder.record(&Vec::from_iter(open.iter().map(|&k| constants[k].clone())))?;
        let program = recorder.in_parts(&nodes)?;
        budget::spend(program.cost().saturating_mul(precision * precision / 4096));
        for (k, parts) in open.into_iter().zip(program.evaluate(Balls(precision), &[])?.chunks(2)) {
            if let [Ok(re), Ok(im)] = parts {
                // The smaller part needs as many bits, unless it is lost in the error of the larger.
                let is_settled = |x: &Ball, other: &Ball| {
                    let is_lost = x.sign().is_none() && other.sign().is_some();
                    x.is_accurate(bits) || is_lost && x.is_below(other.middle().exponent() - bits)
                };
                if is_settled(re, im) && is_settled(im, re) {
                    found[k] = re.fraction().zip(im.fraction()).map(Into::into);
                }
            }
        }
        precision *= 3;
    }
    Ok(found)
}

impl Expr {
    /// Returns the balls of the real and the imaginary part, or an error if it holds a symbol.
    pub(crate) fn balls(&self, floor: f64) -> Result<[Result<Ball, Undefined>; 2]> {
        let recorder = Recorder::new(&[]);
        let (recorder, [re, im]) = recorder.parts(recorder.record(std::slice::from_ref(self))?[0])?;
        Ok([recorder.ball(re, floor)?, recorder.ball(im, floor)?])
    }

    /// Returns the value with these values for the symbols; it is NaN where a part is not real.
    ///
    /// It is computed at whatever precision makes the last digit right, so cancellation does not spoil it.
    pub fn evaluate(&self, values: &[(&str, f64)]) -> Result<f64> {
        budget::guard(|| {
            let recorder = Recorder::new(&[]);
            let value = |name: &str| values.iter().find(|value| value.0 == name).map(|value| value.1);
            let decimal = |name: &str| value(name).map(|x| recorder.of_leaf(&Kind::Decimal(x.into()).into()));
            let node = match recorder.record_with(std::slice::from_ref(self), &decimal) {
                Err(error) if error.kind() == ErrorKind::DivisionByZero => return Ok(f64::INFINITY),
                nodes => nodes?[0],
            };
            if recorder.holds_i(node) && !self.contains(&|part| *part == Self::i()) {
                return Ok(f64::NAN);
            }
            Ok(match recorder.ball(node, f64::MIN_POSITIVE)? {
                Ok(ball) if ball.sign().is_some() => ball.to_float().0,
                Ok(ball) if ball.to_float().1 < 1e-300 => 0.0,
                Err(Undefined::NotReal) => f64::NAN,
                // Floats know infinities.
                _ => Program::new(&recorder, &[], &[node]).evaluate(Floats, &[])?[0].0[0],
            })
        })
    }
}
