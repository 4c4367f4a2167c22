//! Where functions may not be analytic on a hypersurface inside a region.
//!
//! Each `Abs`, `sign` and root, and each function of what has a pole, is a suspect. It is a crease unless it is proved
//! to be none.

use std::slice::from_ref;

use crate::error::excerpt;
use crate::expr::tree::Kind;
use crate::expr::{Function, Scalar};
use crate::geometry::spaces::{Geometry, Structure};
use crate::integrate::premise::{Check, Premise};
use crate::integrate::signs::{has_no_hypersurface, has_no_pole, has_no_zero};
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
    /// By the side on which it comes back from infinity, as atan(1/x) does.
    Pole,
}

/// A part of a function that may not be analytic.
#[derive(Clone)]
pub(super) struct Suspect {
    argument: Expr,
    dependence: Dependence,
}

impl Suspect {
    pub(super) fn map(&self, image: impl Fn(&Expr) -> Expr) -> Self {
        Self { argument: image(&self.argument), dependence: self.dependence.clone() }
    }

    /// Returns whether its argument does not divide by 0 everywhere, as it does on the plane of a pole.
    pub(super) fn has_value(&self) -> bool {
        budget::guard(|| Recorder::new(&[]).record(from_ref(&self.argument))).is_ok()
    }
}

/// Returns the suspects in some real functions, the inner ones first.
pub(super) fn suspects(functions: &[Expr]) -> Vec<Suspect> {
    use Function::*;
    let may_have_pole = |e: &Expr| match e.kind() {
        Kind::Power([_, k]) => k.as_number().is_none_or(Rat::is_negative),
        kind => matches!(kind, Kind::Call(Tan | Cot | Sec | Csc | Coth | Csch, _)),
    };
    let mut parts = Vec::new();
    let mut found = Vec::new();
    let mut note = |part: &Expr| {
        let mut own = Vec::new();
        let mut suspect = |argument: Expr, dependence| own.push(Suspect { argument, dependence });
        match part.kind() {
            Kind::Power([base, k]) if k.as_number().is_none_or(|q| !q.den.is_one()) => {
                suspect(base.clone(), Dependence::Root(k.clone()));
                suspect(k.clone(), Dependence::Pole);
            }
            Kind::Call(Abs | Sign, x) => suspect(x.clone(), Dependence::Step),
            Kind::Call(Asin | Acos | Acosh, x) => suspect(1 - x.pow(2), Dependence::Root(Expr::ratio(1, 2))),
            Kind::Call(function, x) if *function != Log && x.contains(&may_have_pole) => {
                suspect(x.clone(), Dependence::Pole)
            }
            _ => {}
        }
        if !own.is_empty() && !parts.contains(part) {
            parts.push(part.clone());
            found.extend(own.into_iter().filter(|x| !x.argument.contains(&|e| *e == Expr::i())));
        }
    };
    functions.iter().for_each(|e| e.visit(&mut note));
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
            for crease in
                budget::attempt(FACTORING, || candidates(suspect, region, known, order))?.unwrap_or_else(whole)
            {
                if seen.contains(&(crease.function.clone(), crease.kind)) {
                    continue;
                }
                seen.push((crease.function.clone(), crease.kind));
                let check = if crease.kind == Break::Touch { has_no_hypersurface } else { has_no_zero };
                let check = match check(&crease.function, region, known)? {
                    // A factor is multiplied out, so intervals may do better on the argument as it was typed.
                    Check::Unknown if crease.kind == Break::Jump => {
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

/// Returns the creases on which some functions are defined, and have a formula for each side.
pub(super) fn kinks(functions: &[Expr], geometry: &Geometry) -> Result<Vec<Crease>> {
    let may_be_kink = |x: &Suspect| {
        !matches!(x.dependence, Dependence::Pole) && geometry.coordinates.iter().any(|name| x.argument.has_symbol(name))
    };
    let mut found = Vec::<Crease>::new();
    for suspect in suspects(functions).into_iter().filter(may_be_kink) {
        let (region, known) = geometry.extent.region()?;
        let whole = Crease { function: suspect.argument.clone(), kind: Break::Kink };
        let all = budget::attempt(FACTORING, || candidates(&suspect, &region, &known, 0))?;
        let all = all
            .unwrap_or_else(|| if matches!(suspect.dependence, Dependence::Step) { vec![whole] } else { Vec::new() });
        for crease in all {
            let is_new = crease.kind == Break::Kink && found.iter().all(|other| other.function != crease.function);
            if is_new && has_no_zero(&crease.function, &region, &known)?.proved().is_none() {
                found.push(crease);
            }
        }
    }
    Ok(found)
}

/// Returns the factors of the argument on whose zeros a suspect would not be smooth.
fn candidates(suspect: &Suspect, region: &Region, known: &Assumptions, order: u32) -> Result<Vec<Crease>> {
    let (field, value) = region.field(known, from_ref(&suspect.argument))?;
    let powers = if field.is_zero(&value[0]) { Default::default() } else { field.with_sines(&value[0]).powers };
    let mut found = Vec::new();
    for (id, e) in powers.into_iter().filter(|power| field.factor(power.0).depends != 0) {
        let factor = Scalar::of_powers([(id, 1)]);
        let shown = field.present(&factor);
        // The sign in |x| = x sign x is a suspect of its own.
        if matches!(shown.kind(), Kind::Call(Function::Sign, _)) {
            continue;
        }
        let keeps_sign = field.sign(&factor).is_some();
        let kind = match &suspect.dependence {
            Dependence::Step => (e % 2 != 0 && !keeps_sign).then_some(Break::Kink),
            Dependence::Pole => (e < 0 && e % 2 != 0 && !keeps_sign).then_some(Break::Jump),
            Dependence::Root(exponent) => match (e * exponent).as_number() {
                Some(power) if let Some(k) = power.integer() => (k % 2 != 0 && !keeps_sign).then_some(Break::Kink),
                // What keeps its sign vanishes to second order, so this power has derivatives enough.
                Some(power) if keeps_sign && &(power + power) + &Rat::ONE > i64::from(order).into() => None,
                _ => Some(Break::Touch),
            },
        };
        found.extend(kind.map(|kind| Crease { function: shown.opened().tidied(), kind }));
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
            _ => format!(
                "the geometry is not smooth on the crease {f} = 0, and the curvature on it is not counted: {reason}"
            ),
        };
        Error::unsupported(cause)
            .with_help("keep `domain` or `assume` to one side of it, or use a chart in which it is x = constant")
    }

    /// Returns whether inequalities can stand for its two sides.
    pub(super) fn has_sides(&self, geometry: &Geometry) -> bool {
        self.kind != Break::Touch && is_cut(&self.function, &geometry.coordinates())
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
