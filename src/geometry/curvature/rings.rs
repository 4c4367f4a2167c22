//! The curvature of a geometry in each ring: as formulas, as a program, and as exact values at a point.

use super::bundle::Bundle;
use super::metric::Metric;
use crate::expr::{Scalar, ScalarField};
use crate::forms::Exterior;
use crate::geometry::functions::Functions;
use crate::geometry::{Geometry, Shape, Space, Structure};
use crate::integrate::on_box;
use crate::matrix::subsets;
use crate::program::{Node, Program, Recorder};
use crate::ring::{Ring, Sign};
use crate::{Assumptions, Error, ErrorKind, Expr, Result, budget};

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

impl Geometry {
    /// Returns the curvature in the ring that `convert` makes of the inputs and of `extra`.
    fn curved<R: Functions>(
        &self,
        extra: &[Expr],
        convert: impl FnOnce(&[Expr]) -> Result<(R, Vec<R::Element>)>,
    ) -> Result<InRing<R>> {
        if !self.has_formulas() {
            return Err(super::bands::no_formula().at(self.place.as_ref()));
        }
        let inputs = self.inputs();
        let result = convert(&[&inputs, extra].concat()).and_then(|(ring, mut values)| {
            let extra = values.split_off(inputs.len());
            let curved = match &self.structure {
                Structure::Metric(shape) => {
                    Curved::Metric(Metric::of_shape(&ring, self.coordinates.len(), (shape, &self.space), values)?)
                }
                Structure::Bundle(given) => Curved::Bundle(Bundle::new(&ring, &self.coordinates, given, values)?),
            };
            Ok((ring, curved, extra))
        });
        result.map_err(|error| error.at(self.place.as_ref()))
    }

    /// Returns the curvature as a program in the coordinates.
    pub(crate) fn recorded(&self, extra: &[Expr]) -> Result<InRing<Recorder>> {
        let recorder = Recorder::new(&self.variables());
        self.curved(extra, |exprs| recorder.record(exprs).map(|nodes| (recorder, nodes)))
    }

    /// Returns the same for numbers, in which the program should cancel little, however long it is to read.
    pub(crate) fn recorded_for_numbers(&self, extra: &[Expr]) -> Result<InRing<Recorder>> {
        let ring = Recorder::new(&self.variables());
        self.curved(extra, |exprs| {
            let inputs = ring.record(exprs)?;
            self.record_minors(&ring, &inputs);
            Ok((ring, inputs))
        })
    }

    /// Records det g of an embedding as the sum of the squares of its minors, by Cauchy and Binet.
    ///
    /// The determinant then folds into that node, which intervals show to be positive wherever one minor is not 0.
    fn record_minors(&self, ring: &Recorder, inputs: &[Node]) {
        let (n, Structure::Metric(Shape::Embedding { signs, .. })) = (self.dimension(), &self.structure) else {
            return;
        };
        let count =
            (0..n).try_fold(1_usize, |count, k| Some(count.checked_mul(signs.len().checked_sub(k)?)? / (k + 1)));
        if count.is_some_and(|count| count <= MAX_MINORS)
            && !signs.contains(&Sign::Minus)
            && matches!(self.space, Space::Chart)
        {
            let slopes = ring.jacobian(&inputs[..signs.len()]).transpose();
            let squares =
                Vec::from_iter(subsets(signs.len(), n).iter().map(|set| ring.pow(&ring.minor(&slopes, set), 2)));
            ring.dot(squares.iter().map(|square| (Sign::Plus, square, &Node::ONE)));
        }
    }

    /// Returns the curvature in normal forms: at the point, if the geometry has one.
    pub(crate) fn exactly(&self, extra: &[Expr]) -> Result<InRing<ScalarField>> {
        if self.point.is_empty() {
            return self.curved(extra, |exprs| self.field(exprs));
        }
        let (recorder, curved, _) = self.recorded(&[])?;
        budget::guard(|| self.at_point(&recorder, curved, extra)).map_err(|error| match error.kind() {
            ErrorKind::DivisionByZero | ErrorKind::Singular => {
                let point = Vec::from_iter(self.point().map(|(name, value)| format!("{name} = {value}"))).join(", ");
                Error::new(
                    ErrorKind::Singular,
                    format!("the chart is singular or not smooth at {point}: {}", error.message()),
                )
                .with_help("choose a regular point, or take the limit of the formula")
            }
            _ => error,
        })
    }

    /// Runs the program of the curvature on exact numbers. So only the 2-jet at the point is ever written out.
    fn at_point(&self, recorder: &Recorder, curved: Curved<Node>, extra: &[Expr]) -> Result<InRing<ScalarField>> {
        budget::stage("values at the point");
        let (n, mut outputs) = (self.coordinates.len(), Vec::new());
        let curved = match curved {
            Curved::Metric(metric) => Curved::Metric(metric.in_coordinates(recorder)?),
            bundle => bundle,
        };
        curved.map(&Exterior::new(recorder, self.dimension())?, |&node| {
            outputs.push(node);
            node
        });
        let program = Program::new(recorder, recorder.coordinates(), &outputs);

        // The field is made from the inputs at the point, so that it has all the generators that the program meets.
        let coordinates = self.coordinates.iter().map(|x| Expr::symbol(x));
        let exprs: Vec<Expr> =
            coordinates.chain(extra.iter().cloned()).chain(self.inputs()).map(|e| self.placed(&e)).collect();
        let (field, values) = ScalarField::new(&self.variables(), &self.known_at_point()?, &exprs)?;
        let mut results = program.evaluate(&field, &values[..n])?.into_iter();
        let curved: Curved<Scalar> =
            curved.map(&Exterior::new(&field, self.dimension())?, |_| results.next().expect("one for each output"));
        if !matches!(self.space, Space::Frame(_))
            && matches!(&curved, Curved::Metric(metric) if !metric.g.entries().iter().all(|x| field.is_real(x)))
        {
            return Err(
                Error::unsupported("the metric is not real at this point").with_help("check the roots and the point")
            );
        }
        Ok((field, curved, values[n..n + extra.len()].to_vec()))
    }

    /// Returns the expression at the point.
    pub(crate) fn placed(&self, e: &Expr) -> Expr {
        e.rewrite(&|part| {
            self.point.iter().find(|at| part.as_symbol().is_some_and(|name| **name == *at.0)).map(|at| at.1.clone())
        })
    }

    /// Returns what the assumptions still say of symbols. The point itself may be anywhere, the edge of the domain too.
    pub(crate) fn known_at_point(&self) -> Result<Assumptions> {
        let all = on_box(&self.extent.assumptions, &self.extent.domain).map(|e| self.placed(e));
        let mut known = Assumptions::new().keeping_angles();
        for inequality in all.inequalities {
            let difference = inequality.difference().simplify();
            if difference.is_ok_and(|e| e.contains(&|part| part.as_symbol().is_some() || part.as_unknown().is_some())) {
                known.inequalities.push(inequality);
            }
        }
        Ok(known)
    }
}
