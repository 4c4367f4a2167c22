//! Where functions may not be analytic on a hypersurface inside a region.
//!
//! Each `Abs`, `sign`, root, branch point and cut, and each function of a pole or of a logarithm, is a suspect. It is a
//! crease unless it is proved to be none.

use std::slice::from_ref;

use crate::error::excerpt;
use crate::expr::special::Family;
use crate::expr::tree::Kind;
use crate::expr::{Function, Scalar};
use crate::geometry::spaces::{Geometry, Structure};
use crate::integrate::premise::{Check, Premise};
use crate::integrate::signs::{has_no_common_zero, has_no_hypersurface, has_no_pole, has_no_zero};
use crate::integrate::{Region, is_cut};
use crate::program::Recorder;
use crate::ring::Ring;
use crate::ring::rat::Rat;
use crate::{Assumptions, Error, Expr, Result, budget};

/// The work that the factors of one suspect may take.
const FACTORING: usize = 4 * budget::BRIEF;

/// How a function depends on its argument where that vanishes, or has a pole.
#[derive(Clone)]
enum Dependence {
    /// By its sign.
    Step,
    /// By this power.
    Root(Expr),
    /// As a square root does, although no formula shows that: acos(1 - x²) is about √2 |x|.
    Branch,
    /// By the side on which it comes back from infinity, as this function of 1/x may.
    Pole(Function),
    /// By its sign where this is negative, as the polar angle does.
    Cut(Expr),
}

/// A part of a function that may not be analytic.
#[derive(Clone)]
pub(super) struct Suspect {
    argument: Expr,
    dependence: Dependence,
    /// What the function that holds it divides by. That may undo the order to which it vanishes.
    divisors: Vec<Expr>,
}

impl Suspect {
    pub(super) fn map(&self, image: impl Fn(&Expr) -> Expr) -> Self {
        let dependence = match &self.dependence {
            Dependence::Cut(x) => Dependence::Cut(image(x)),
            other => other.clone(),
        };
        Self { argument: image(&self.argument), dependence, divisors: self.divisors.iter().map(image).collect() }
    }

    /// Returns whether no divisor vanishes together with a function.
    fn is_undivided_on(&self, f: &Expr, region: &Region, known: &Assumptions) -> Result<bool> {
        for divisor in self.divisors.iter().filter(|x| region.names().iter().any(|name| x.has_symbol(name))) {
            if !has_no_common_zero(&[f.clone(), divisor.clone()], region, known)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Returns whether its argument does not divide by 0 everywhere, as it does on the plane of a pole.
    pub(super) fn has_value(&self) -> bool {
        budget::guard(|| Recorder::new(&[]).record(from_ref(&self.argument))).is_ok()
    }
}

/// Returns what a part of a function divides by.
fn divisor(e: &Expr) -> Option<Expr> {
    use Function::*;
    match e.kind() {
        Kind::Power([base, k]) if k.as_number().is_none_or(Rat::is_negative) => Some(base.clone()),
        Kind::Call(Tan | Sec, x) => Some(x.cos()),
        Kind::Call(Cot | Csc, x) => Some(x.sin()),
        Kind::Call(Coth | Csch, x) => Some(x.clone()),
        _ => None,
    }
}

/// Returns the arguments on which a part of a function may not depend analytically.
fn arguments(part: &Expr) -> Vec<(Expr, Dependence)> {
    use Function::*;
    // A function of a logarithm may be any power, as exp(log(x²)/2) is.
    let of_inner = |x: &Expr, function: Function| {
        let mut found = Vec::new();
        x.visit(&mut |inner| {
            if let Kind::Call(Log, base) = inner.kind() {
                found.push((base.clone(), Dependence::Root(x.clone())));
            }
        });
        if x.contains(&|inner| divisor(inner).is_some()) {
            found.push((x.clone(), Dependence::Pole(function)));
        }
        found
    };
    match part.kind() {
        Kind::Power([base, k]) if k.as_number().is_none_or(|q| !q.den.is_one()) => {
            [vec![(base.clone(), Dependence::Root(k.clone()))], of_inner(k, Exp)].concat()
        }
        Kind::Call(Abs | Sign, x) => vec![(x.clone(), Dependence::Step)],
        Kind::Call(Asin | Acos | Acosh, x) => vec![(1 - x.pow(2), Dependence::Branch)],
        Kind::Call(LambertW, x) => {
            [vec![(x + Expr::from(-1).exp(), Dependence::Branch)], of_inner(x, LambertW)].concat()
        }
        Kind::Call(function, x) if *function != Log => of_inner(x, *function),
        Kind::Unknown(f) if f.family == Family::Angle && f.orders == [0, 0] => {
            vec![(f.arguments[0].clone(), Dependence::Cut(f.arguments[1].clone()))]
        }
        _ => Vec::new(),
    }
}

/// Returns the suspects in some real functions, the inner ones first.
pub(super) fn suspects(functions: &[Expr]) -> Vec<Suspect> {
    let mut seen = Vec::new();
    let mut found = Vec::new();
    for function in functions {
        let mut parts = Vec::new();
        function.visit(&mut |part| {
            let own = arguments(part);
            if !own.is_empty() && parts.iter().all(|(other, _)| other != part) {
                parts.push((part.clone(), own));
            }
        });
        let mut divisors = Vec::new();
        if !parts.is_empty() {
            function.visit(&mut |part| divisors.extend(divisor(part).filter(|x| !divisors.contains(x))));
        }
        for (part, own) in parts {
            let key = (part, divisors.clone());
            if !seen.contains(&key) {
                seen.push(key);
                let real = own.into_iter().filter(|(argument, _)| !argument.contains(&|e| *e == Expr::i()));
                found.extend(real.map(|(argument, dependence)| Suspect {
                    argument,
                    dependence,
                    divisors: divisors.clone(),
                }));
            }
        }
    }
    found.sort_by_key(|suspect| suspect.argument.size());
    found
}

/// What happens to the functions on a crease. Those that can be split come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Break {
    /// They have one formula on each side.
    Kink,
    /// They have the same formula, with another limit from each side.
    Jump,
    /// A radicand may vanish without changing its sign, so there are no sides to tell apart.
    Touch,
    /// A polar angle jumps on a part of it.
    Cut,
}

/// The zeros of a function.
#[derive(Clone)]
pub(crate) struct Crease {
    pub(crate) function: Expr,
    pub(crate) kind: Break,
}

/// The creases of some functions, and the proofs that the other suspects are none.
pub(crate) struct Creases {
    pub(crate) found: Vec<Crease>,
    pub(crate) premises: Vec<Premise>,
}

impl Creases {
    /// Returns those in a region. The functions are differentiated `order` times.
    pub(super) fn among(suspects: &[Suspect], region: &Region, known: &Assumptions, order: u32) -> Result<Self> {
        let mut creases = Self { found: Vec::new(), premises: Vec::new() };
        let mut seen = Vec::new();
        for suspect in suspects.iter().filter(|x| region.names().iter().any(|name| x.argument.has_symbol(name))) {
            let whole = || vec![Crease { function: suspect.argument.clone(), kind: Break::Touch }];
            for crease in candidates(suspect, region, known, order)?.unwrap_or_else(whole) {
                if seen.contains(&(crease.function.clone(), crease.kind)) {
                    continue;
                }
                seen.push((crease.function.clone(), crease.kind));
                let check = if crease.kind == Break::Touch { has_no_hypersurface } else { has_no_zero };
                let check = match check(&crease.function, region, known)? {
                    // A factor is multiplied out, so intervals may do better on the argument as it was typed.
                    Check::Unknown
                        if matches!(suspect.dependence, Dependence::Pole(_)) && crease.kind == Break::Jump =>
                    {
                        seen.pop();
                        has_no_pole(&suspect.argument, region, known)?
                    }
                    check => check,
                };
                match check {
                    Check::Proved(premise) => creases.premises.push(premise),
                    _ => creases.found.push(crease),
                }
            }
        }
        creases.found.sort_by_key(|crease| crease.kind);
        Ok(creases)
    }
}

/// Returns the creases on which the formula of a curvature may miss a term.
///
/// Where a radicand changes its sign or a function has no bound, the space ends, which the formula shows by itself.
pub(super) fn in_formulas(functions: &[Expr], geometry: &Geometry, order: u32) -> Result<Vec<Crease>> {
    use Function::{Atan, Coth, Erf, Tanh};
    let may_hide = |x: &Suspect| {
        let is_bounded = match x.dependence {
            // An embedding or a potential holds such a function as an angle, of which only the slopes count.
            Dependence::Pole(function) => matches!(function, Atan | Coth | Erf | Tanh) && order <= 2,
            _ => true,
        };
        is_bounded && geometry.coordinates.iter().any(|name| x.argument.has_symbol(name))
    };
    let mut found = Vec::<Crease>::new();
    for suspect in suspects(functions).into_iter().filter(may_hide) {
        let (region, known) = geometry.extent.region()?;
        let whole = Crease { function: suspect.argument.clone(), kind: Break::Kink };
        let all = candidates(&suspect, &region, &known, order)?;
        let all = all
            .unwrap_or_else(|| if matches!(suspect.dependence, Dependence::Step) { vec![whole] } else { Vec::new() });
        for crease in all {
            let f = &crease.function;
            let is_known = |other: &Crease| other.function == *f && other.kind == crease.kind;
            let is_none = found.iter().any(is_known)
                || match crease.kind {
                    Break::Touch => {
                        !may_only_touch(f, &region, &known)?
                            || has_no_hypersurface(f, &region, &known)?.proved().is_some()
                    }
                    _ => has_no_zero(f, &region, &known)?.proved().is_some(),
                };
            if !is_none {
                found.push(crease);
            }
        }
    }
    Ok(found)
}

/// Returns whether a function keeps its sign and is no polynomial, whose square factors its normal form would show.
fn may_only_touch(f: &Expr, region: &Region, known: &Assumptions) -> Result<bool> {
    let is_transcendental = f.contains(&|part| matches!(part.kind(), Kind::Call(..)));
    if !is_transcendental || f.contains(&|part| part.as_unknown().is_some()) {
        return Ok(false);
    }
    let keeps_sign = || region.field(known, from_ref(f)).map(|(field, value)| field.sign(&value[0]).is_some());
    Ok(budget::attempt(FACTORING, keeps_sign)? == Some(true))
}

/// Returns the functions on whose zeros a suspect would not be smooth, unless its factors take too long.
fn candidates(suspect: &Suspect, region: &Region, known: &Assumptions, order: u32) -> Result<Option<Vec<Crease>>> {
    if let Dependence::Cut(x) = &suspect.dependence {
        let left = Region { cuts: [&region.cuts[..], &[-x]].concat(), ..region.clone() };
        let is_missed = has_no_common_zero(from_ref(&suspect.argument), &left, known)?;
        return Ok(Some(if is_missed {
            Vec::new()
        } else {
            vec![Crease { function: suspect.argument.clone(), kind: Break::Cut }]
        }));
    }
    let Some(factors) = budget::attempt(FACTORING, || factors(&suspect.argument, region, known))? else {
        return Ok(None);
    };
    let mut found = Vec::new();
    for Factor { function, exponent: e, keeps_sign } in factors {
        let of_power = |power: Expr, odd: Break| -> Result<Option<Break>> {
            Ok(match power.as_number() {
                Some(power) if let Some(k) = power.integer() => (k % 2 != 0 && !keeps_sign).then_some(odd),
                // What keeps its sign vanishes to second order, so this power has derivatives enough.
                Some(power)
                    if keeps_sign
                        && &(power + power) + &Rat::ONE > i64::from(order).into()
                        && suspect.is_undivided_on(&function, region, known)? =>
                {
                    None
                }
                _ => Some(Break::Touch),
            })
        };
        let kind = match &suspect.dependence {
            Dependence::Step | Dependence::Cut(_) => (e % 2 != 0 && !keeps_sign).then_some(Break::Kink),
            Dependence::Pole(_) => (e < 0 && e % 2 != 0 && !keeps_sign).then_some(Break::Jump),
            Dependence::Branch => of_power(Expr::ratio(e.into(), 2), Break::Jump)?,
            Dependence::Root(exponent) => of_power(e * exponent, Break::Kink)?,
        };
        found.extend(kind.map(|kind| Crease { function, kind }));
    }
    Ok(Some(found))
}

struct Factor {
    function: Expr,
    exponent: i32,
    keeps_sign: bool,
}

/// Returns the factors that hold a coordinate.
fn factors(f: &Expr, region: &Region, known: &Assumptions) -> Result<Vec<Factor>> {
    let (field, value) = region.field(known, from_ref(f))?;
    let powers = if field.is_zero(&value[0]) { Default::default() } else { field.with_sines(&value[0]).powers };
    let mut found = Vec::new();
    for (id, exponent) in powers.into_iter().filter(|power| field.factor(power.0).depends != 0) {
        let factor = Scalar::of_powers([(id, 1)]);
        let shown = field.present(&factor);
        // The sign in |x| = x sign x is a suspect of its own.
        if !matches!(shown.kind(), Kind::Call(Function::Sign, _)) {
            found.push(Factor {
                function: shown.opened().tidied(),
                exponent,
                keeps_sign: field.sign(&factor).is_some(),
            });
        }
    }
    Ok(found)
}

/// Returns the expression without the pieces that are switched off, which need not be defined there.
fn without_other_pieces(e: &Expr, known: &Assumptions) -> Expr {
    let is_off = |factor: &Expr| {
        matches!(factor.kind(), Kind::Sum(_))
            && factor.contains(&|part| matches!(part.kind(), Kind::Call(Function::Sign, _)))
            && matches!(budget::attempt(budget::BRIEF / 20, || factor.simplify_assuming(known)), Ok(Some(e)) if e.is_literal_zero())
    };
    e.rewrite(&|part| (matches!(part.kind(), Kind::Product(_)) && part.factors().iter().any(is_off)).then(|| 0.into()))
}

impl Crease {
    pub(super) fn refusal(&self, reason: &str) -> Error {
        let f = excerpt(&self.function);
        let cause = match self.kind {
            Break::Touch => format!(
                "the geometry has a root of {f}, which is not proved to stay away from 0, so it may have a crease"
            ),
            Break::Cut => format!("the geometry has an atan2, which may jump on the crease {f} = 0"),
            _ => format!(
                "the geometry is not smooth on the crease {f} = 0, and the curvature on it is not counted: {reason}"
            ),
        };
        Error::unsupported(cause)
            .with_help("keep `domain` or `assume` to one side of it, or use a chart in which it is x = constant")
    }

    /// Returns whether inequalities can stand for its two sides.
    pub(super) fn has_sides(&self, geometry: &Geometry) -> bool {
        self.kind <= Break::Jump && is_cut(&self.function, &geometry.coordinates())
    }

    /// Returns whether the metric may switch from one formula to another on it.
    pub(super) fn is_a_step(&self, geometry: &Geometry) -> bool {
        self.has_sides(geometry) && self.sides(geometry).iter().any(|side| side.inputs() != geometry.inputs())
    }

    /// Returns the geometry where the function is positive, and where it is negative.
    pub(crate) fn sides(&self, geometry: &Geometry) -> [Geometry; 2] {
        [1, -1].map(|side| {
            let mut half = geometry.clone();
            half.extent.assumptions = half.extent.assumptions.greater(side * &self.function, 0);
            half.extent.boundary.clear();
            half.extent.cones.clear();
            if let Structure::Metric(shape) = &geometry.structure {
                let known = half.known();
                half.structure = Structure::Metric(shape.map(|e| without_other_pieces(e, &known)));
            }
            half
        })
    }
}
