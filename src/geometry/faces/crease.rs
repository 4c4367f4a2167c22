//! Where the functions of a geometry are not real or not smooth inside the region of integration.
//!
//! A formula for the density sees neither: it may be real where the metric is not, and it has no term for the curvature
//! on a crease. That is the jump of a potential across it.

use super::Plane;
use super::transgression::potential;
use crate::error::excerpt;
use crate::expr::field::Atom;
use crate::expr::tree::Kind;
use crate::expr::{Function, Scalar, ScalarField};
use crate::forms::Exterior;
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::curvature::rings::Curved;
use crate::geometry::{Geometry, Shape, Structure};
use crate::integrate::region::enclosure::Enclosure;
use crate::integrate::{Region, Sample, find_negative, not_real};
use crate::ring::{Differentiate, Ring};
use crate::{Assumptions, Error, ErrorKind, Expr, Result, budget};

/// Returns the distinct images of those parts of the expressions that hold a coordinate.
fn parts(exprs: &[Expr], region: &Region, image: impl Fn(&Expr) -> Option<Expr>) -> Vec<Expr> {
    let (mut found, names) = (Vec::new(), region.names());
    let mut note = |part: &Expr| {
        let is_new = |e: &Expr| {
            !found.contains(e) && names.iter().any(|name| e.has_symbol(name)) && !e.contains(&|e| *e == Expr::i())
        };
        found.extend(image(part).filter(is_new));
    };
    exprs.iter().for_each(|e| e.visit(&mut note));
    found
}

fn is_fractional(exponent: &Expr) -> bool {
    exponent.as_number().is_none_or(|q| !q.den.is_one())
}

/// Returns an error if a root, a logarithm or an inverse function leaves its domain, at every sample of the parameters.
pub(crate) fn check_real(geometry: &Geometry, region: &Region, known: &Assumptions) -> Result<()> {
    let positive = parts(&geometry.inputs(), region, |e| match e.kind() {
        Kind::Power([base, exponent]) if is_fractional(exponent) => Some(base.clone()),
        Kind::Call(Function::Log, x) => Some(x.clone()),
        Kind::Call(Function::Acosh, x) => Some(x - 1),
        Kind::Call(function, x) if function.has_unit_ends() => Some(1 - x.pow(2)),
        _ => None,
    });
    'each: for f in positive {
        let (mut place, samples) = (None, Sample::all(&[&f], region, known)?);
        for sample in &samples {
            place = find_negative(&sample.apply(&f), &region.map(|e| sample.apply(e)))?;
            if place.is_none() {
                continue 'each;
            }
        }
        // The root of what is proved negative is imaginary throughout, which a bundle may well be.
        let sign =
            budget::attempt(budget::BRIEF, || f.apply(Function::Sign).simplify_assuming(&region.assumptions(known)))?;
        if let Some(place) = place.filter(|_| sign != Some((-1).into())) {
            let error = match samples.last().filter(|sample| !sample.is_empty()) {
                None => not_real(&place),
                Some(sample) => {
                    let cause = format!("the geometry needs {} > 0, which fails at {place} if {sample}", excerpt(&f));
                    Error::invalid(cause)
                        .with_help("say in `assume` for which values of the parameters it is real, or narrow `domain`")
                }
            };
            return Err(error.at(geometry.place.as_ref()));
        }
    }
    Ok(())
}

/// The hypersurface on which a function changes sign, and the geometry's functions change their formulas.
pub(crate) struct Crease(Expr);

pub(crate) fn find(geometry: &Geometry, region: &Region, known: &Assumptions) -> Result<Option<Crease>> {
    // While the gap is open, the root in a projector is as smooth as the Hamiltonian.
    let inputs = geometry
        .bands()
        .map_or_else(|| geometry.inputs(), |bands| [bands.hamiltonian.entries(), &geometry.space.inputs()].concat());
    Ok(among(&inputs, region, known)?.into_iter().next())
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

/// Warns that a formula has no term for the curvature on a crease, if the geometry is written with one.
pub(crate) fn warn_of_formula(geometry: &Geometry) -> Result<()> {
    let is_kink = |e: &Expr| match e.kind() {
        Kind::Power([base, _]) => matches!(base.kind(), Kind::Power([_, k]) if *k == 2.into()),
        kind => matches!(kind, Kind::Call(Function::Abs | Function::Sign, _)),
    };
    let inputs = Vec::from_iter(geometry.inputs().into_iter().filter(|e| e.contains(&is_kink)));
    if inputs.is_empty() || !geometry.point.is_empty() || geometry.bands().is_some() {
        return Ok(());
    }
    let sharp = budget::attempt(20 * budget::BRIEF, || {
        let (region, known) = geometry.extent.region()?;
        Ok(among(&inputs, &region, &known)?.into_iter().find(|crease| !crease.is_gentle(geometry).unwrap_or(false)))
    });
    match sharp {
        Ok(Some(Some(Crease(f)))) => {
            budget::warn(format!("the formula leaves out the curvature on the crease {} = 0", excerpt(f)))
        }
        Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
        _ => {}
    }
    Ok(())
}

/// Returns an error if a crease that carries curvature meets the manifold on which some equations hold.
pub(crate) fn check_locus(geometry: &Geometry, equations: &[Expr], region: &Region, known: &Assumptions) -> Result<()> {
    for crease in among(&geometry.inputs(), region, known)? {
        let functions = [equations, std::slice::from_ref(&crease.0)].concat();
        if !crease.is_gentle(geometry)? && Enclosure::new(region)?.common_zero(&functions)?.is_some() {
            return Err(crease.refusal("it lies on a manifold that equations give"));
        }
    }
    Ok(())
}

/// Returns an error if the inputs, as they are on a face, have a crease. It would make a corner there.
pub(super) fn check_face(inputs: &[Expr], region: &Region, known: &Assumptions) -> Result<()> {
    among(inputs, region, known)?.first().map_or(Ok(()), |crease| Err(crease.refusal("it meets the boundary")))
}

pub(super) fn among(inputs: &[Expr], region: &Region, known: &Assumptions) -> Result<Vec<Crease>> {
    let mut creases = Vec::<Crease>::new();
    let suspects = parts(inputs, region, |e| match e.kind() {
        Kind::Power([_, exponent]) if is_fractional(exponent) => Some(e.clone()),
        Kind::Call(function, _)
            if function.has_unit_ends() || matches!(function, Function::Abs | Function::Sign | Function::Atan) =>
        {
            Some(e.clone())
        }
        _ => None,
    });
    for suspect in suspects {
        let argument = || vec![suspect.kind().children()[0].clone()];
        for f in budget::attempt(4 * budget::BRIEF, || open_signs(&suspect, region, known))?.unwrap_or_else(argument) {
            if creases.iter().any(|crease| crease.0 == f) {
                continue;
            }
            // With parameters, no sample shows that there is none.
            let is_numeric = Sample::all(&[&f], region, known)?.iter().any(Sample::is_empty);
            if !is_numeric || find_negative(&f, region)?.is_some() && find_negative(&-&f, region)?.is_some() {
                creases.push(Crease(f));
            }
        }
    }
    Ok(creases)
}

/// Returns the factors on whose unknown sign the formula of the expression depends.
fn open_signs(e: &Expr, region: &Region, known: &Assumptions) -> Result<Vec<Expr>> {
    let (field, _) = ScalarField::new(&region.names(), &region.assumptions(known), std::slice::from_ref(e))?;
    let mut factors: Vec<Scalar> = Vec::new();
    for generator in field.generators() {
        match &generator.atom {
            Atom::Sign(f) => factors.push(f.clone()),
            // The inverse tangent jumps at a pole of its argument.
            Atom::Inverse { function: Function::Atan, argument, .. } => {
                let poles = field.with_sines(argument).powers.into_iter().filter(|&(_, e)| e < 0 && e % 2 != 0);
                factors.extend(poles.map(|(id, _)| Scalar::of_powers([(id, 1)])));
            }
            _ => {}
        }
    }
    Ok(factors
        .iter()
        .filter(|f| field.depends(f) != 0 && field.sign(f).is_none())
        .map(|f| field.present(f).opened().tidied())
        .collect())
}

impl Crease {
    fn refusal(&self, reason: &str) -> Error {
        let cause = format!(
            "the geometry is not smooth on the crease {} = 0, and the curvature on it is not counted: {reason}",
            excerpt(&self.0)
        );
        Error::unsupported(cause)
            .with_help("keep `domain` or `assume` to one side of it, or use a chart in which it is x = constant")
    }

    /// Returns whether the metric may switch from one formula to another on it.
    pub(crate) fn is_a_step(&self, geometry: &Geometry) -> bool {
        self.sides(geometry).iter().any(|side| side.inputs() != geometry.inputs())
    }

    /// Returns the geometry where the function is positive, and where it is negative.
    pub(crate) fn sides(&self, geometry: &Geometry) -> [Geometry; 2] {
        [1, -1].map(|side| {
            let mut half = geometry.clone();
            half.extent.assumptions = half.extent.assumptions.greater(side * &self.0, 0);
            (half.extent.boundary, half.extent.cones) = Default::default();
            if let Structure::Metric(shape) = &geometry.structure {
                let known = half.known();
                half.structure = Structure::Metric(shape.map(|e| without_other_pieces(e, &known)));
            }
            half
        })
    }

    /// Returns the face and the density of the curvature on it, or `None` if the two sides join too smoothly for any.
    pub(crate) fn jump(&self, geometry: &Geometry, polynomial: &Polynomial) -> Result<Option<(Plane, Expr)>> {
        let sides = self.sides(geometry);
        if self.is_gentle(geometry)? {
            return Ok(None);
        }
        let (face, direction) = Plane::of(&self.0, geometry)?
            .filter(|(face, _)| {
                geometry.coordinates.iter().all(|x| !geometry.extent.domain[face.coordinate].has_symbol(x))
            })
            .ok_or_else(|| self.refusal("it is not where one coordinate has a single value"))?;
        let is_euler_of_metric =
            matches!((polynomial, &geometry.structure), (Polynomial::Euler(_), Structure::Metric(_)));
        if !is_euler_of_metric && geometry.coordinates.len() > 2 {
            return Err(self.refusal("only the Euler form and the flux through a surface have such a term"));
        }
        for side in &sides {
            let (region, known) = side.extent.region()?;
            let pieces = region.pieces(&known)?;
            if pieces.is_empty() {
                return Ok(None);
            }
            let on_face = |e: &Expr| e.substitute(&geometry.coordinates[face.coordinate], &face.value);
            check_face(&Vec::from_iter(side.inputs().iter().map(on_face)), &geometry.face_region(&face)?.0, &known)
                .map_err(|_| self.refusal("it crosses another"))?;
        }
        let [above, below] = sides
            .each_ref()
            .map(|side| budget::attempt(20 * budget::BRIEF, || one_sided(side, geometry, polynomial, &face)));
        let limits = [above, below].map(|limits| match limits {
            Ok(Some(limits)) => Ok(limits),
            Err(error) if error.kind() != ErrorKind::DivisionByZero => Err(error),
            _ => Err(self.refusal("the limit from one side is not known")),
        });
        let [above, below] = limits;
        let ((above, upper), (below, lower), known) = (above?, below?, face.known(geometry));
        for (a, b) in upper.iter().zip(&lower) {
            if !(a - b).simplify_assuming(&known)?.is_literal_zero() {
                return Err(self.refusal("the two sides induce different metrics on it"));
            }
        }
        Ok(Some((face, (direction * (above - below)).simplify_assuming(&known)?)))
    }

    fn is_gentle(&self, geometry: &Geometry) -> Result<bool> {
        Ok(budget::attempt(10 * budget::BRIEF, || self.sides_agree(geometry, &self.sides(geometry)))? == Some(true))
    }

    /// Returns whether the inputs of the two sides agree to the order that the curvature differentiates them.
    fn sides_agree(&self, geometry: &Geometry, sides: &[Geometry; 2]) -> Result<bool> {
        let order = match &geometry.structure {
            // Equations are in flat space unless a metric is given, and their curvature takes second derivatives.
            Structure::Metric(Shape::Embedding { components, .. })
                if components.iter().all(|x| x.as_symbol().is_some()) =>
            {
                2
            }
            Structure::Metric(Shape::Embedding { .. }) => 3,
            Structure::Metric(Shape::Potential(_)) => 4,
            Structure::Metric(_) => 2,
            Structure::Bundle(given) if given.degree == 1 => 1,
            Structure::Bundle(_) => return Ok(true),
        };
        // An inverse tangent has one formula on both sides of its jump.
        if geometry.inputs().iter().any(|e| e.contains(&|e| matches!(e.kind(), Kind::Call(Function::Atan, _)))) {
            return Ok(false);
        }
        let formulas = |side: &Geometry| {
            let (field, mut jet) = side.field(&geometry.inputs())?;
            for _ in 1..order {
                let slopes = jet.iter().flat_map(|f| (0..side.coordinates.len()).map(|k| field.partial(f, k)));
                jet = jet.iter().cloned().chain(slopes).collect();
            }
            Ok(Vec::from_iter(jet.iter().map(|value| field.present(value))))
        };
        let (above, below): (Result<Vec<Expr>>, _) = (formulas(&sides[0]), formulas(&sides[1]));
        let differences = above?.into_iter().zip(below?).map(|(a, b)| a - b);
        let (field, values) = ScalarField::new(
            &[],
            &Assumptions::new(),
            &Vec::from_iter([self.0.clone()].into_iter().chain(differences)),
        )?;
        let [(id, 1)] = field.factored(&values[0]).powers[..] else { return Ok(false) };
        Ok(values[1..]
            .iter()
            .all(|difference| field.is_zero(difference) || field.factored(difference).exponent(id) > 0))
    }
}

/// Returns the limits on the face, from one side, of the normal component of the potential and of the induced metric.
fn one_sided(side: &Geometry, whole: &Geometry, polynomial: &Polynomial, face: &Plane) -> Result<(Expr, Vec<Expr>)> {
    let ((field, curved, constants), k) = (side.exactly(polynomial.constants())?, face.coordinate);
    let exterior = Exterior::new(&field, side.coordinates.len())?;
    let limit = |x: &Scalar| {
        field.present(x).substitute(&side.coordinates[k], &face.value).simplify_assuming(&face.known(whole))
    };
    let normal = potential(&exterior, &curved, (polynomial, &constants), k, &[k])?
        .map_or(Ok(0.into()), |components| limit(&components[0]))?;
    let along: Vec<usize> = (0..exterior.dimension()).filter(|&j| j != k).collect();
    let induced = match curved {
        Curved::Metric(metric) => metric.in_coordinates(&field)?.g.select(&along, &along),
        Curved::Bundle(bundle) => bundle.fibre_metric,
    };
    Ok((normal, induced.entries().iter().map(limit).collect::<Result<_>>()?))
}
