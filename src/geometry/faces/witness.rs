//! χ has two witnesses: the sum of the terms of Gauss-Bonnet, and the count of the region.
//!
//! The sum is χ only if nothing singular was overlooked, and no search can show that. So it must equal the count. The
//! searches here run only once it does not, to tell the user why.

use super::count;
use super::roles::recorded_metric;
use super::seams::Seam;
use super::strata::{NEAR, Role};
use super::survey::Survey;
use super::term::Terms;
use crate::error::excerpt;
use crate::expr::field::Atom;
use crate::expr::{Function, Scalar};
use crate::geometry::formula::Derivation;
use crate::integrate::exact::{Limit, is_continuous};
use crate::integrate::premise::{ENDS_CUT_OFF, Premise, Proof};
use crate::integrate::{Region, Status, needs_assumptions};
use crate::{Assumptions, Error, ErrorKind, Expr, Integral, Integration, Result, budget};

/// An estimate may be off by so many times its error.
const MARGIN: f64 = 10.0;
/// What the rounding of a closed form to a float may cost.
const ROUNDING: f64 = 1e-12;

fn simplifies_to_zero(e: &Expr, known: &Assumptions) -> bool {
    matches!(budget::attempt(4 * budget::BRIEF, || e.simplify_assuming(known)), Ok(Some(e)) if e.is_literal_zero())
}

/// Returns whether twice a closed form is a whole number, as it is for angles that add up to half turns.
fn is_in_half_turns(e: &Expr, known: &Assumptions) -> bool {
    simplifies_to_zero(&(2 * Expr::pi() * e).sin(), known)
}

/// Returns the value of a closed form, if it is proved to be the same for almost all values of its parameters.
///
/// What is continuous and locally constant on a connected set has one value there, which any point shows.
fn constant_value(e: &Expr, known: &Assumptions) -> Result<Option<f64>> {
    let is_flat = || e.symbols().iter().all(|name| simplifies_to_zero(&e.derivative(name), known));
    if e.contains(&|part| part.as_unknown().is_some()) || !is_in_half_turns(e, known) && !is_flat() {
        return Ok(None);
    }
    let mut names = e.symbols();
    names.extend(known.inequalities.iter().flat_map(|x| x.difference().symbols()));
    names.sort();
    names.dedup();
    let mut values = Vec::new();
    for cell in Region::of_parameters(&names, known)?.unwrap_or_default() {
        let (field, value) = cell.field(&Assumptions::new(), std::slice::from_ref(e))?;
        if !is_continuous(&field, &value[0]) {
            return Ok(None);
        }
        values.push(field.present(&value[0]).bound(&names, &cell.inner_point()).evaluate(&[])?);
    }
    Ok(values.first().copied().filter(|first| values.iter().all(|x| (x - first).abs() <= ROUNDING)))
}

/// Returns the value of an integral, if no parameter changes it.
fn value_of(sum: &Integral, known: &Assumptions) -> Result<Option<f64>> {
    match (sum.value(), sum.exact()) {
        (None, Some(e)) => match budget::attempt(budget::SECOND, || constant_value(e, known)) {
            Err(error) if error.kind() != ErrorKind::Cancelled => Ok(None),
            value => Ok(value?.flatten()),
        },
        (value, _) => Ok(value),
    }
}

/// Returns the sum as a fraction, if it is a closed form in angles that add up to half turns.
pub(super) fn in_whole_turns(sum: Integral, known: &Assumptions) -> Result<Integral> {
    if !sum.exact().is_some_and(|e| e.as_number().is_none() && is_in_half_turns(e, known)) {
        return Ok(sum);
    }
    match value_of(&sum, known)? {
        Some(value) => sum.rewritten(Expr::ratio((2.0 * value).round() as i64, 2)),
        None => Ok(sum),
    }
}

fn margin(sum: &Integral) -> f64 {
    sum.error().unwrap_or(0.0) * if sum.status() == Status::Estimated { MARGIN } else { 1.0 } + ROUNDING
}

/// Returns whether an integral is a whole number: identically in the parameters, or within its error.
fn agrees(sum: &Integral, number: i64, known: &Assumptions) -> Result<bool> {
    if let Some(fraction) = sum.exact().and_then(Expr::as_number) {
        return Ok(fraction.integer() == Some(number));
    }
    // Balls tell a closed form from the number far below the rounding of a float.
    if let Some(e) = sum.exact().filter(|e| e.symbols().is_empty())
        && let Ok(Some(sign)) = budget::attempt(budget::BRIEF, || (e - number).apply(Function::Sign).simplify())
        && let Some(sign) = sign.as_number()
    {
        return Ok(sign.is_zero());
    }
    Ok(value_of(sum, known)?.is_some_and(|value| (value - number as f64).abs() <= margin(sum)))
}

impl Survey {
    /// Returns χ, if the sum of the terms is that number. `sum` is called only if each face is accounted for.
    pub(crate) fn characteristic(
        &self,
        derivation: &Derivation,
        how: &Integration,
        sum: impl FnOnce() -> Result<Integral>,
    ) -> Result<Integral> {
        let geometry = &self.faces.geometry;
        let known = geometry.extent.region()?.1;
        let seams = self.faces.seams()?;
        self.faces.check_closed(&seams)?;
        let mut sum = sum()?;
        let count = match value_of(&sum, &known)? {
            // A homogeneous space has no region, and nowhere to be singular. Its volume tells which quotient it is.
            Some(value) if geometry.coordinates().is_empty() => Some(value.round() as i64),
            _ => count::characteristic(&self.faces, &seams, &self.tips)?,
        };
        let Some(count) = count else { return Err(self.not_counted(&sum)) };
        if !agrees(&sum, count, &known)?
            && let Some(sign) = self.faces.sign_of_terms()?.filter(|sign| *sign != 1.into())
        {
            sum = match sum.exact() {
                Some(e) => sum.clone().rewritten((sign * e).simplify_assuming(&known)?)?,
                None if sign == (-1).into() => sum.negated(),
                None => sum,
            };
        }
        if !agrees(&sum, count, &known)? {
            let numbers = format!("the terms add up to {}, and the region has χ = {count}", excerpt(&sum));
            return Err(self.explain_difference(&Terms::new(derivation, &self.faces), &seams, &numbers)?);
        } else if let Some(Cause { what, cure }) = self.find_singular_factor()? {
            return Err(Error::new(ErrorKind::Singular, what).with_help(cure));
        } else if !how.wants_theorem() {
            return Ok(sum);
        } else if margin(&sum) >= 0.5 {
            return Err(Error::limit(format!(
                "the terms add up to {sum}, which is too rough to show that nothing is singular"
            ))
            .with_help("ask for a smaller tolerance"));
        }
        let how_far = if sum.exact().is_some() { "exactly" } else { "within their error" };
        let premises = [
            Premise::new(
                format!("the open region, its seams, axes and tips count {count}"),
                "by their inequalities alone",
            ),
            Premise::new("the terms add up to the same", how_far),
        ];
        let proof = Proof::new(
            "χ adds up over cells, and by Gauss-Bonnet over the terms unless the space is singular",
            premises,
        );
        Ok(Integral::of_value(count.into(), proof)?.by("count").resting_on(&sum, ENDS_CUT_OFF))
    }

    /// Returns an error if a face is seen that a class has no term for: one that is not listed, or a cone.
    pub(crate) fn check_total(&self, derivation: &Derivation) -> Result<()> {
        let faces = &self.faces;
        let seams = faces.seams()?;
        faces.check_closed(&seams)?;
        let listed = faces.geometry.extent.cones.first().map(|face| format!("the face {face} is listed as a cone"));
        match listed.or(self.find_angle(&Terms::new(derivation, faces), &seams)?.map(|cause| cause.what)) {
            Some(what) => Err(Error::new(ErrorKind::Singular, format!("{what}, and a class has no term for that"))
                .with_help(
                    "give it the period that makes it smooth, or cut it out and list the new face in `boundary`",
                )),
            None => Ok(()),
        }
    }

    /// Looks for an inner zero of a factor of the volume. The defects of such places may cancel, and hide in the sum.
    fn find_singular_factor(&self) -> Result<Option<Cause>> {
        let faces = &self.faces;
        let (ring, g) = recorded_metric(&faces.geometry)?;
        let determinant = ring.trees(&[ring.minor(&g, &Vec::from_iter(0..g.rows()))]);
        let (mut inside, known) = faces.geometry.extent.region()?;
        let search = || {
            let (field, value) = inside.field(&known, &determinant)?;
            let finite = faces.all.iter().filter(|face| !face.is_infinite());
            inside.cuts.extend(finite.map(|face| &face.function - Expr::ratio(1, NEAR)));
            // Floats cannot tell an exponential from 0 far out.
            let is_plain = |&v: &usize| {
                matches!(field.generator(v).atom, Atom::Symbol(_) | Atom::Cosine { .. } | Atom::Sine { .. })
            };
            for (id, _) in field.factored(&value[0]).powers {
                let (own, factor) = (field.factor(id), Scalar::of_powers([(id, 1)]));
                if own.depends != 0 && own.poly.variables().iter().all(is_plain) && !field.has_no_zero(&factor) {
                    let f = field.present(&factor);
                    let mut functions = faces.equations().to_vec();
                    // What keeps its sign has no slope at a zero, and intervals close in on that much sooner.
                    if field.sign(&factor).is_some() {
                        functions.extend(faces.geometry.coordinates.iter().map(|x| f.derivative(x)));
                    }
                    functions.push(f);
                    if let Some(place) = faces.zero_in(&inside, &functions, budget::BRIEF)? {
                        return Ok(Some(Cause::singular_at(&place)));
                    }
                }
            }
            Ok(None)
        };
        match budget::attempt(3 * budget::BRIEF, search) {
            Err(error) if error.kind() != ErrorKind::Cancelled => Ok(None),
            cause => Ok(cause?.flatten()),
        }
    }

    fn not_counted(&self, sum: &Integral) -> Error {
        let cause = format!(
            "the terms add up to {}, but χ of the region is not known, so they may miss what is singular",
            excerpt(sum)
        );
        match &self.faces.geometry.live_parameters()[..] {
            [] => Error::unsupported(cause)
                .with_help("see that no faces touch, that each is smooth, and that `domain` is finite"),
            parameters => needs_assumptions(cause, parameters),
        }
    }

    /// Returns the refusal of a sum that is not the count, with its cause if that is found.
    fn explain_difference(&self, terms: &Terms, seams: &[Seam], numbers: &str) -> Result<Error> {
        let searches = [Self::find_tip, Self::find_angle, Self::find_singular_point];
        for search in searches {
            match budget::guard(|| search(self, terms, seams)) {
                Ok(Some(Cause { what, cure })) => {
                    return Ok(Error::new(ErrorKind::Singular, format!("{what}: {numbers}")).with_help(cure));
                }
                Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                _ => {}
            }
        }
        let cause = format!(
            "the space is singular somewhere, or has a cone that is not listed, or faces that touch: {numbers}"
        );
        let axes = Vec::from_iter(self.faces.with(&[Role::Axis]).iter().map(|&k| self.faces[k].equation.to_string()));
        let help = match axes.is_empty() {
            true => "check that the metric is regular inside the region, and that faces cross where they meet".into(),
            false => format!("check the periods round {}, and list a cone in `cones`", axes.join(", ")),
        };
        Ok(Error::new(ErrorKind::Singular, cause).with_help(help))
    }

    /// Looks for a tip that is not listed, and is no smooth point.
    fn find_tip(&self, terms: &Terms, _: &[Seam]) -> Result<Option<Cause>> {
        let known = self.faces.geometry.extent.region()?.1;
        for tip in self.tips.iter().filter(|tip| self.term_of(tip).is_none() && self.is_a_point(tip)) {
            let excess = self.of_tip(terms, tip, &Integration::new().tolerance(1e-6))?;
            if !agrees(&excess, 0, &known)? {
                let face = &self.faces[tip.members[0]];
                let is_near = self.faces.is_near(tip.members[0])?;
                let key = if is_near { "`cones`" } else { "`boundary` if it is an end, or to `cones`" };
                return Ok(Some(Cause {
                    what: format!("the face {} is the tip of a cone, which adds {excess} to χ", face.equation),
                    cure: format!("add \"{}\" to {key}", face.equation),
                }));
            }
        }
        Ok(None)
    }

    /// Looks for an axis on which a single periodic coordinate shrinks, with an angle round it that is not 2π.
    fn find_angle(&self, _: &Terms, seams: &[Seam]) -> Result<Option<Cause>> {
        let faces = &self.faces;
        let names = &faces.geometry.coordinates;
        let (ring, g) = recorded_metric(&faces.geometry)?;
        let lengths = ring.trees(&Vec::from_iter((0..g.rows()).map(|j| g[(j, j)])));
        for k in faces.with(&[Role::Axis]) {
            let Some((axis, _)) = &faces[k].plane else { continue };
            let shrinks = |&j: &usize| j != axis.coordinate && faces.vanishes_on(k, &lengths[j]).unwrap_or(false);
            let [j] = Vec::from_iter((0..g.rows()).filter(shrinks))[..] else { continue };
            let Some(seam) = seams.iter().find(|seam| seam.coordinate == j) else { continue };
            let slope = lengths[j].derivative(&names[axis.coordinate]).pow(2) / (4 * &lengths[j]);
            let square = slope * &faces.products(&[k])?[(0, 0)] * (&seam.length / (2 * Expr::pi())).pow(2);
            if let Some(Limit::Finite(square)) = faces.limit_on(k, &square)?
                && names.iter().all(|x| !square.has_symbol(x))
                && square != 1.into()
            {
                let turns = square.sqrt().simplify_assuming(&faces.known)?;
                let face = &faces[k].equation;
                return Ok(Some(match turns.is_literal_zero() {
                    true => Cause {
                        what: format!("the face {face} is a cusp, which is singular unless it is an end"),
                        cure: format!("add \"{face}\" to `boundary`"),
                    },
                    false => Cause {
                        what: format!("the face {face} is a cone of {turns} turns"),
                        cure: format!(
                            "add \"{face}\" to `cones`, or give {} the period that makes it smooth",
                            names[j]
                        ),
                    },
                }));
            }
        }
        Ok(None)
    }

    /// Looks for a point inside where the volume vanishes or has no bound, as at a branch point or a puncture.
    fn find_singular_point(&self, _: &Terms, _: &[Seam]) -> Result<Option<Cause>> {
        let (ring, g) = recorded_metric(&self.faces.geometry)?;
        let determinant = ring.trees(&[ring.minor(&g, &Vec::from_iter(0..g.rows()))]).remove(0);
        let inside = self.faces.away_from(&[Role::Tip, Role::Axis, Role::Cone, Role::Ridge, Role::End])?;
        for f in [1 / &determinant, determinant] {
            if let Some(place) = self.faces.zero_in(&inside, &[self.faces.equations(), &[f]].concat(), budget::BRIEF)? {
                return Ok(Some(Cause::singular_at(&place)));
            }
        }
        Ok(None)
    }
}

/// Why the terms are not χ.
struct Cause {
    what: String,
    cure: String,
}

impl Cause {
    fn singular_at(place: &str) -> Self {
        Self {
            what: format!("the metric is singular at {place}, where a cone or an end is not counted"),
            cure: "use polar coordinates round it, and list it in `cones` or `boundary`".into(),
        }
    }
}
