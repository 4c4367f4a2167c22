//! The curvature of a geometry in each ring: as formulas, as a program, and as exact values at a point.

use super::bundle::Bundle;
use super::metric::Metric;
use crate::expr::{Scalar, ScalarField};
use crate::forms::Exterior;
use crate::geometry::spaces::bundle::no_formula;
use crate::geometry::spaces::functions::Functions;
use crate::geometry::spaces::{Geometry, Shape, Space, Structure};
use crate::matrix::subsets;
use crate::program::{Node, Program, Recorder};
use crate::ring::{Ring, Sign};
use crate::{Error, ErrorKind, Expr, Result, budget};

/// The most minors of an embedding that are recorded for the sake of its determinant.
const MAX_MINORS: usize = 32;

#[derive(Clone)]
pub(crate) enum Curved<T> {
    Metric(Metric<T>),
    Bundle(Bundle<T>),
}

/// A ring, the curvature in it, and the values of some further expressions.
pub(crate) type InRing<R> = (R, Curved<<R as Ring>::Element>, Vec<<R as Ring>::Element>);

impl<T: Clone + std::fmt::Debug + Send + Sync + 'static> Curved<T> {
    fn map<R: Ring>(&self, exterior: &Exterior<R>, mut image: impl FnMut(&T) -> R::Element) -> Curved<R::Element> {
        match self {
            Self::Metric(metric) => Curved::Metric(metric.map(exterior, &mut image)),
            Self::Bundle(bundle) => Curved::Bundle(bundle.map(exterior, &mut image)),
        }
    }
}

pub(crate) fn no_chart(geometry: &Geometry) -> Error {
    let cause = match geometry.space {
        Space::Generic(_) => "a `configuration` has no equations, and so no metric and no form".into(),
        _ => format!("a form needs the variety in no more than the limit of {} coordinates", budget::MAX_DIMENSION / 2),
    };
    Error::unsupported(cause).with_help("ask for the integral, which is exact")
}

/// Returns the curvature in the ring that `convert` makes of the inputs and of `extra`.
fn in_ring<R: Functions>(
    geometry: &Geometry,
    extra: &[Expr],
    convert: impl FnOnce(&[Expr]) -> Result<(R, Vec<R::Element>)>,
) -> Result<InRing<R>> {
    if !geometry.has_chart() {
        return Err(no_chart(geometry));
    } else if !geometry.has_formulas() {
        return Err(no_formula().at(geometry.place.as_ref()));
    }
    let inputs = geometry.inputs();
    let result = convert(&[&inputs, extra].concat()).and_then(|(ring, mut values)| {
        let extra = values.split_off(inputs.len());
        let curved = match &geometry.structure {
            Structure::Metric(shape) => {
                Curved::Metric(Metric::of_shape(&ring, geometry.coordinates.len(), (shape, &geometry.space), values)?)
            }
            Structure::Bundle(given) => {
                let equations = values.split_off(inputs.len() - geometry.space.inputs().len());
                let bundle = Bundle::new(&ring, &geometry.coordinates, given, values)?;
                Curved::Bundle(on_the_manifold(&ring, bundle, geometry, &equations)?)
            }
        };
        Ok((ring, curved, extra))
    });
    result.map_err(|error| error.at(geometry.place.as_ref()))
}

/// Returns a bundle on the chart as one on the manifold, given the values of the equations if there are any.
pub(crate) fn on_the_manifold<R: Functions>(
    ring: &R,
    bundle: Bundle<R::Element>,
    geometry: &Geometry,
    equations: &[R::Element],
) -> Result<Bundle<R::Element>> {
    let Space::Locus(locus) = &geometry.space else { return Ok(bundle) };
    bundle.restricted(ring, &locus.directions(ring, geometry.coordinates.len(), equations)?)
}

/// Returns the curvature as a program in the coordinates.
pub(crate) fn recorded(geometry: &Geometry, extra: &[Expr]) -> Result<InRing<Recorder>> {
    let recorder = Recorder::new(&geometry.variables());
    in_ring(geometry, extra, |exprs| recorder.record(exprs).map(|nodes| (recorder, nodes)))
}

/// Returns the same for numbers, in which the program should cancel little, however long it is to read.
pub(crate) fn recorded_for_numbers(geometry: &Geometry, extra: &[Expr]) -> Result<InRing<Recorder>> {
    let ring = Recorder::new(&geometry.variables());
    in_ring(geometry, extra, |exprs| {
        let inputs = ring.record(exprs)?;
        record_minors(geometry, &ring, &inputs);
        Ok((ring, inputs))
    })
}

/// Records det g of an embedding as the sum of the squares of its minors, by Cauchy and Binet.
///
/// The determinant then folds into that node, which intervals show to be positive wherever one minor is not 0.
fn record_minors(geometry: &Geometry, ring: &Recorder, inputs: &[Node]) {
    let (n, Structure::Metric(Shape::Embedding { signs, .. })) = (geometry.dimension(), &geometry.structure) else {
        return;
    };
    let count = (0..n).try_fold(1_usize, |count, k| Some(count.checked_mul(signs.len().checked_sub(k)?)? / (k + 1)));
    if count.is_some_and(|count| count <= MAX_MINORS)
        && !signs.contains(&Sign::Minus)
        && matches!(geometry.space, Space::Chart)
    {
        let slopes = ring.jacobian(&inputs[..signs.len()]).transpose();
        let squares = Vec::from_iter(subsets(signs.len(), n).iter().map(|set| ring.pow(&ring.minor(&slopes, set), 2)));
        ring.dot(squares.iter().map(|square| (Sign::Plus, square, &Node::ONE)));
    }
}

/// Returns the curvature in normal forms: at the point, if the geometry has one.
pub(crate) fn exactly(geometry: &Geometry, extra: &[Expr]) -> Result<InRing<ScalarField>> {
    if geometry.point.is_empty() {
        return in_ring(geometry, extra, |exprs| geometry.field(exprs));
    }
    let (recorder, curved, _) = recorded(geometry, &[])?;
    budget::guard(|| at_point(geometry, &recorder, curved, extra)).map_err(|error| singular_at_point(geometry, error))
}

/// Returns the error of a program that ran at the point of a geometry, in the terms of that point.
pub(crate) fn singular_at_point(geometry: &Geometry, error: Error) -> Error {
    match error.kind() {
        ErrorKind::DivisionByZero | ErrorKind::Singular => {
            let point = Vec::from_iter(geometry.point().map(|(name, value)| format!("{name} = {value}"))).join(", ");
            Error::new(
                ErrorKind::Singular,
                format!("the chart is singular or not smooth at {point}: {}", error.message()),
            )
            .with_help("choose a regular point, or take the limit of the formula")
        }
        _ => error,
    }
}

/// Runs the program of the curvature on exact numbers. So only the 2-jet at the point is ever written out.
fn at_point(
    geometry: &Geometry,
    recorder: &Recorder,
    curved: Curved<Node>,
    extra: &[Expr],
) -> Result<InRing<ScalarField>> {
    budget::stage("values at the point");
    let (n, mut outputs) = (geometry.coordinates.len(), Vec::new());
    let curved = match curved {
        Curved::Metric(metric) => Curved::Metric(metric.in_coordinates(recorder)?),
        bundle => bundle,
    };
    curved.map(&Exterior::new(recorder, geometry.dimension())?, |&node| {
        outputs.push(node);
        node
    });
    let program = Program::new(recorder, recorder.coordinates(), &outputs);

    // The field is made from the inputs at the point, so that it has all the generators that the program meets.
    let coordinates = geometry.coordinates.iter().map(|x| Expr::symbol(x));
    let exprs: Vec<Expr> =
        coordinates.chain(extra.iter().cloned()).chain(geometry.inputs()).map(|e| geometry.placed(&e)).collect();
    let (field, values) = ScalarField::new(&geometry.variables(), &geometry.known_at_point()?, &exprs)?;
    let mut results = program.evaluate(&field, &values[..n])?.into_iter();
    let curved: Curved<Scalar> =
        curved.map(&Exterior::new(&field, geometry.dimension())?, |_| results.next().expect("one for each output"));
    if !matches!(geometry.space, Space::Frame(_))
        && matches!(&curved, Curved::Metric(metric) if !metric.g.entries().iter().all(|x| field.is_real(x)))
    {
        return Err(
            Error::unsupported("the metric is not real at this point").with_help("check the roots and the point")
        );
    }
    Ok((field, curved, values[n..n + extra.len()].to_vec()))
}
