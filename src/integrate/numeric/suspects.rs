//! The parts of a program near whose minima it may have a narrow peak or a pole.
//!
//! That takes a singularity nearby: a divisor or a radicand is small, the argument of a function such as exp or tanh is
//! of order 1, a high power has a base near 1, or one steep term of a divisor overtakes another.

use crate::Result;
use crate::expr::Function;
use crate::program::{Node, Op, Recorder};
use crate::ring::rat::Rat;
use crate::ring::{Ring, Scaled, Sign};

/// From this exponent on, a power is as steep as an exponential.
const HIGH_POWER: i32 = 32;
/// The most terms of one sum that are compared in pairs.
const MAX_TERMS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Suspect {
    pub(super) node: Node,
    /// Whether it is 1 + a² for an exponent a, in which a step of 1 counts and not a factor.
    pub(super) is_exponent: bool,
}

/// Returns the suspects of a function.
pub(super) fn find(ring: &Recorder, function: Node) -> Result<Vec<Suspect>> {
    use Function::{Abs, Cos, Cosh, Erf, Exp, LambertW, Log, Sin, Sinh, Tanh};
    let (mut small, mut exponents) = (Vec::new(), Vec::new());
    let one_and_square = |sign, a: Node| ring.dot([(Sign::Plus, &Node::ONE, &Node::ONE), (sign, &a, &a)].into_iter());
    let needed = ring.tape().needed(&[function.index() as u32]);
    for node in needed.into_iter().map(|k| Node::of(k as u32)) {
        match ring.op(node) {
            Op::Power(a, ..0) | Op::Root(a, _) | Op::Call(Log, a) => factors(ring, a, &mut small),
            Op::Call(Sin | Cos | Abs | Function::Sign, _) => {}
            Op::Call(LambertW, _) => small.push(ring.add(&Node::ONE, &node)),
            Op::Call(Exp | Sinh | Cosh | Tanh | Erf, a) => exponents.push(Node::of(a)),
            Op::Call(function, a) => {
                small.push(one_and_square(if function.has_unit_ends() { Sign::Minus } else { Sign::Plus }, Node::of(a)))
            }
            _ => {}
        }
        if let Op::Power(a, k) = ring.op(node)
            && k.abs() >= HIGH_POWER
        {
            // Near a base of ±1 this is the logarithm of the power.
            let gap = one_and_square(Sign::Minus, Node::of(a));
            exponents.push(ring.mul(&ring.number(Rat::ratio(k.into(), 2)), &gap));
        }
    }
    small.sort_unstable();
    small.dedup();
    for &sum in &small {
        exponents.extend(overtakings(ring, sum)?);
    }
    let exponents = exponents.into_iter().map(|a| Suspect { node: one_and_square(Sign::Plus, a), is_exponent: true });
    let mut all = Vec::from_iter(exponents.chain(small.into_iter().map(|node| Suspect { node, is_exponent: false })));
    all.sort_unstable_by_key(|suspect| (suspect.node, !suspect.is_exponent));
    all.dedup_by_key(|suspect| suspect.node);
    all.retain(|suspect| !matches!(ring.op(suspect.node), Op::Leaf(_)) && !ring.is_constant(suspect.node));
    Ok(all)
}

/// Adds the factors of a product that can be 0, so that no minimum of one hides behind another.
fn factors(ring: &Recorder, product: u32, all: &mut Vec<Node>) {
    let (mut open, mut seen) = (vec![product], Vec::new());
    while let Some(k) = open.pop() {
        if seen.contains(&k) {
            continue;
        }
        seen.push(k);
        match ring.op(Node::of(k)) {
            Op::Dot(terms) if terms.len() == 1 => open.extend([terms[0].1, terms[0].2]),
            Op::Power(a, 1..) | Op::Root(a, _) | Op::Call(Function::Abs, a) => open.push(a),
            Op::Power(..) | Op::Call(Function::Exp | Function::Cosh | Function::Sign, _) => {}
            _ => all.push(Node::of(k)),
        }
    }
}

/// Returns the logarithms of the ratios of those terms of a sum that are constant or steep.
fn overtakings(ring: &Recorder, sum: Node) -> Result<Vec<Node>> {
    let Op::Dot(terms) = ring.op(sum) else { return Ok(Vec::new()) };
    let mut logarithms = Vec::new();
    for &(_, a, b) in &terms {
        logarithms.extend(logarithm(ring, a, 1, 0)?.zip(logarithm(ring, b, 1, 0)?).map(|(a, b)| ring.add(&a, &b)));
    }
    logarithms.truncate(MAX_TERMS);
    let pairs = (0..logarithms.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    Ok(pairs.map(|(i, j)| ring.sub(&logarithms[i], &logarithms[j])).collect())
}

/// Returns log |a^k|, if that is a short product of constants, exponentials and high powers.
fn logarithm(ring: &Recorder, a: u32, k: i64, depth: usize) -> Result<Option<Node>> {
    let plain = |a: Node| ring.call(Function::Log, ring.call(Function::Abs, a)?);
    let logarithm = match ring.op(Node::of(a)) {
        _ if depth > 3 => return Ok(None),
        Op::Call(Function::Exp, exponent) => Node::of(exponent),
        // The number itself may be beyond the range of floats.
        Op::Leaf(ref e) if let Some(q) = e.as_number() => {
            ring.number(Rat::ratio((Scaled::of_rational(&q.big()).log_abs() * 1e6) as i64, 1_000_000))
        }
        Op::Power(base, j) if k.abs() < 1 << 20 => return logarithm(ring, base, k * i64::from(j), depth + 1),
        Op::Dot(terms) if let [(_, a, b)] = terms[..] => {
            let both = logarithm(ring, a, k, depth + 1)?.zip(logarithm(ring, b, k, depth + 1)?);
            return Ok(both.map(|(a, b)| ring.add(&a, &b)));
        }
        _ if k.abs() >= HIGH_POWER.into() || ring.is_constant(Node::of(a)) => plain(Node::of(a))?,
        _ => return Ok(None),
    };
    Ok(Some(ring.mul(&ring.integer(k), &logarithm)))
}

#[cfg(test)]
mod tests {
    use crate::integrate::assert_integral;

    #[test]
    fn a_steep_term_that_overtakes_another_is_seen() {
        assert_integral("1/(1 + x^2) + 10^400*exp(x)/(10^400 + exp(x))^2", "x -inf inf", Some(1e-3), "1 + pi");
        assert_integral("1 + 4000*(7*x/3)^4000/(1 + (7*x/3)^4000)^2/x", "x 0 1", Some(1e-3), "2");
    }

    #[test]
    fn a_high_power_is_seen() {
        assert_integral("1 + 10000*x^9999", "x 0 1", Some(1e-3), "2");
    }
}
