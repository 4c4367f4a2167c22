//! The curvature tensors and invariants of a metric, over any ring of functions.

use std::sync::{Arc, OnceLock};

use super::covariant::{self, Field};
use super::lovelock;
use super::metric::Metric;
use super::request::{Quantity, Request, Subject};
use super::rings::{Curved, InRing};
use crate::budget::once;
use crate::forms::{Exterior, Form};
use crate::geometry::spaces::functions::Functions;
use crate::geometry::spaces::shape::symmetric;
use crate::matrix::upper_pairs;
use crate::ring::rat::Rat;
use crate::ring::{Ring, Sign};
use crate::{DifferentialForm, Error, Matrix, Result, budget};

/// Forms with labels.
pub(crate) type Labelled<K, F = DifferentialForm> = Vec<(K, F)>;

pub(crate) struct Tensors<R: Ring> {
    pub(crate) source: Arc<InRing<R>>,
    dimension: usize,
    /// A metric that has a frame, with its indices carried over to the coordinates.
    in_coordinates: OnceLock<Arc<Metric<R::Element>>>,
    /// In the frame.
    ricci: OnceLock<Matrix<R::Element>>,
    kretschmann: OnceLock<R::Element>,
}

/// Returns the component with these lower indices.
type Component<'a, T> = Box<dyn Fn(&[usize]) -> Form<T> + 'a>;

impl<R: Functions> Tensors<R> {
    pub(crate) fn new(source: InRing<R>, dimension: usize) -> Self {
        let (in_coordinates, ricci, kretschmann) = Default::default();
        Self { source: Arc::new(source), dimension, in_coordinates, ricci, kretschmann }
    }

    pub(crate) fn ring(&self) -> &R {
        &self.source.0
    }

    /// Returns the components that are not 0, given the values of the functions of the request.
    pub(crate) fn components(
        &self,
        request: &Request,
        functions: &[R::Element],
    ) -> Result<Labelled<Vec<usize>, Form<R::Element>>> {
        budget::stage("tensors");
        let exterior = Exterior::new(self.ring(), self.dimension)?;
        let mut all: Vec<_> = match &self.source.1 {
            Curved::Bundle(bundle) if request.subject == Subject::Forms => {
                let forms = &bundle.curvature;
                request
                    .indices(forms.rows(), false)?
                    .into_iter()
                    .map(|i| (i.clone(), forms[(i[0], i[1])].0.clone()))
                    .collect()
            }
            Curved::Bundle(_) => {
                let error = Error::unsupported("tensors and their derivatives need a metric, but this is a bundle");
                return Err(error.with_help("ask for its forms"));
            }
            Curved::Metric(metric) if request.is(Quantity::Lovelock) => {
                let scalar =
                    |k: Vec<usize>| Ok((k.clone(), exterior.scalar(lovelock::scalar(self.ring(), metric, k[0])?)));
                request.indices(metric.dimension() / 2 + 1, true)?.into_iter().map(scalar).collect::<Result<_>>()?
            }
            Curved::Metric(metric) => {
                let indices = request.indices(metric.dimension(), true)?;
                let lower: Component<R::Element> = if request.subject == Subject::Forms {
                    let metric = self.in_coordinates(metric)?;
                    Box::new(move |i| metric.curvature[(i[0], i[1])].0.clone())
                } else {
                    let tensor = self.differentiated(metric, request, functions)?;
                    Box::new(move |i| exterior.scalar(tensor(i)))
                };
                let inverse = (!request.raised.is_empty()).then(|| self.in_coordinates(metric)).transpose()?;
                let component = |i: &[usize]| match &inverse {
                    Some(metric) => raised(&exterior, &metric.inverse, &lower, i, &request.raised),
                    None => lower(i),
                };
                indices.into_iter().map(|i| (i.clone(), component(&i))).collect()
            }
        };
        all.retain(|component| !component.1.is_zero());
        Ok(all)
    }

    /// Returns the tensor of a request with its derivatives taken, and no index raised yet.
    fn differentiated<'a>(
        &'a self,
        metric: &Metric<R::Element>,
        request: &'a Request,
        functions: &'a [R::Element],
    ) -> Result<Field<'a, R::Element>> {
        let (ring, n) = (self.ring(), metric.dimension());
        let mut tensor: Field<R::Element> = match request.subject {
            Subject::Quantity(quantity) => self.lower(metric, quantity, request.degree.unwrap_or(2))?,
            Subject::Laplacian => {
                let value = covariant::laplacian(ring, &self.in_coordinates(metric)?, &functions[0]);
                Box::new(move |_| value.clone())
            }
            _ => Box::new(move |indices| functions[indices.iter().fold(0, |k, index| k * n + index)].clone()),
        };
        for _ in 0..request.derivatives {
            tensor = covariant::derivative(ring, self.in_coordinates(metric)?, tensor, |k| request.is_upper(k));
        }
        Ok(tensor)
    }

    /// Returns a quantity. `degree` is that of Lovelock's tensor.
    fn lower(&self, metric: &Metric<R::Element>, quantity: Quantity, degree: usize) -> Result<Field<'_, R::Element>> {
        let (ring, n) = (self.ring(), metric.dimension());
        let constant = |x: R::Element| Box::new(move |_: &[usize]| x.clone());
        let of_matrix = |a: Matrix<R::Element>| Box::new(move |i: &[usize]| a[(i[0], i[1])].clone());
        Ok(match quantity {
            Quantity::Ricci => of_matrix(self.ricci_minus_trace(metric, Rat::ZERO)),
            Quantity::Einstein => of_matrix(self.ricci_minus_trace(metric, Rat::ratio(1, 2))),
            Quantity::LovelockTensor => of_matrix(self.out_of_frame(metric, lovelock::tensor(ring, metric, degree)?)),
            Quantity::Scalar => constant(self.scalar(metric)),
            Quantity::Kretschmann => constant(self.kretschmann(metric)?),
            Quantity::GaussBonnet => constant(lovelock::scalar(ring, metric, 2)?),
            Quantity::Weyl if n < 3 => constant(ring.zero()),
            Quantity::Weyl => {
                let share = ring.fraction(Rat::ratio(1, n as i64 - 2));
                let schouten =
                    self.ricci_minus_trace(metric, Rat::ratio(1, 2 * (n as i64 - 1))).map(|x| ring.mul(x, &share));
                let metric = self.in_coordinates(metric)?;
                Box::new(move |i| {
                    let pairs = [(Sign::Minus, (i[0], i[2]), (i[1], i[3])), (Sign::Plus, (i[0], i[3]), (i[1], i[2]))];
                    let terms = pairs.into_iter().flat_map(|(sign, p, q)| {
                        [(sign, &metric.g[p], &schouten[q]), (sign, &metric.g[q], &schouten[p])]
                    });
                    ring.add(&metric.riemann(ring, [i[0], i[1], i[2], i[3]]), &ring.dot(terms))
                })
            }
            _ => {
                let metric = self.in_coordinates(metric)?;
                Box::new(move |i| match *i {
                    [a, b, c] => metric.christoffel[a][(b, c)].clone(),
                    _ => metric.riemann(ring, [i[0], i[1], i[2], i[3]]),
                })
            }
        })
    }

    pub(crate) fn in_coordinates(&self, metric: &Metric<R::Element>) -> Result<Arc<Metric<R::Element>>> {
        once(&self.in_coordinates, || metric.in_coordinates(self.ring()).map(Arc::new)).cloned()
    }

    fn ricci(&self, metric: &Metric<R::Element>) -> &Matrix<R::Element> {
        let (ring, n) = (self.ring(), metric.dimension());
        self.ricci.get_or_init(|| {
            symmetric(n, n > 2 && ring.is_costly(), |b, d| {
                metric.inverse.trace_of_product(ring, &Matrix::from_fn(n, n, |a, c| metric.riemann(ring, [a, b, c, d])))
            })
        })
    }

    fn scalar(&self, metric: &Metric<R::Element>) -> R::Element {
        metric.inverse.trace_of_product(self.ring(), self.ricci(metric))
    }

    /// Returns R_ab - weight R g_ab in the coordinates.
    fn ricci_minus_trace(&self, metric: &Metric<R::Element>, weight: Rat) -> Matrix<R::Element> {
        let (ring, ricci) = (self.ring(), self.ricci(metric));
        let trace = if weight.is_zero() { ring.zero() } else { ring.mul(&self.scalar(metric), &ring.fraction(weight)) };
        let tensor =
            symmetric(metric.dimension(), false, |a, b| ring.sub(&ricci[(a, b)], &ring.mul(&trace, &metric.g[(a, b)])));
        self.out_of_frame(metric, tensor)
    }

    /// Returns a tensor with two lower indices in the coordinates, given in the frame.
    fn out_of_frame(&self, metric: &Metric<R::Element>, tensor: Matrix<R::Element>) -> Matrix<R::Element> {
        metric.frame.iter().fold(tensor, |tensor, frame| frame.lowered(self.ring(), &tensor))
    }

    fn kretschmann(&self, metric: &Metric<R::Element>) -> Result<R::Element> {
        once(&self.kretschmann, || {
            let ring = self.ring();
            let forms = metric.upper_forms(&Exterior::new(ring, metric.dimension())?);
            let pairs = upper_pairs(metric.dimension());
            let component = |p: (usize, usize), q: (usize, usize)| forms[p].get(1 << q.0 | 1 << q.1);
            let products = pairs.clone().flat_map(|p| {
                pairs.clone().filter_map(move |q| Some((Sign::Plus, component(p, q)?, component(q, p)?)))
            });
            Ok(ring.mul(&ring.dot(products), &ring.integer(4)))
        })
        .cloned()
    }
}

/// Returns a component with the indices at the positions raised.
fn raised<R: Ring>(
    exterior: &Exterior<R>,
    inverse: &Matrix<R::Element>,
    lower: &Component<R::Element>,
    indices: &[usize],
    positions: &[usize],
) -> Form<R::Element> {
    let [position, rest @ ..] = positions else { return lower(indices) };
    let row = inverse.row(indices[*position]).iter().enumerate().filter(|(_, x)| !exterior.ring().is_zero(x));
    let term = |(k, x): (usize, &R::Element)| {
        let moved = [&indices[..*position], &[k], &indices[position + 1..]].concat();
        (exterior.scalar(x.clone()), raised(exterior, inverse, lower, &moved, rest))
    };
    exterior.dot(Vec::from_iter(row.map(term)).iter().map(|(x, form)| (Sign::Plus, x, form)))
}
