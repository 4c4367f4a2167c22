//! The curvature tensors and invariants of a metric, over any ring of functions.

use std::sync::{Arc, OnceLock};

use super::metric::Metric;
use super::request::{Quantity, Request};
use super::rings::{Curved, InRing};
use crate::budget::once;
use crate::forms::{EvenForm, Exterior, Form, members};
use crate::geometry::spaces::functions::Functions;
use crate::geometry::spaces::shape::symmetric;
use crate::matrix::upper_pairs;
use crate::ring::rat::Rat;
use crate::ring::{Ring, Sign};
use crate::{DifferentialForm, Error, Matrix, Result, SkewMatrix, budget, pfaffian};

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

    /// Returns the components that are not 0.
    pub(crate) fn components(&self, request: &Request) -> Result<Labelled<Vec<usize>, Form<R::Element>>> {
        budget::stage("tensors");
        let exterior = Exterior::new(self.ring(), self.dimension)?;
        let mut all: Vec<_> = match (&self.source.1, request.quantity) {
            (Curved::Bundle(bundle), None) => {
                let forms = &bundle.curvature;
                request
                    .indices(forms.rows(), false)?
                    .into_iter()
                    .map(|i| (i.clone(), forms[(i[0], i[1])].0.clone()))
                    .collect()
            }
            (Curved::Bundle(_), Some(quantity)) => {
                let error = Error::unsupported(format!("{quantity:?} needs a metric, but this is a bundle"));
                return Err(error.with_help("ask for its forms"));
            }
            (Curved::Metric(metric), Some(Quantity::Lovelock)) => {
                let orders = request.indices(metric.dimension() / 2 + 1, true)?.into_iter();
                orders.map(|k| Ok((k.clone(), exterior.scalar(self.lovelock(metric, k[0])?)))).collect::<Result<_>>()?
            }
            (Curved::Metric(metric), quantity) => {
                let (indices, lower) = (request.indices(metric.dimension(), true)?, self.lower(metric, quantity)?);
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

    fn lower(&self, metric: &Metric<R::Element>, quantity: Option<Quantity>) -> Result<Component<'_, R::Element>> {
        let (ring, n) = (self.ring(), metric.dimension());
        let exterior = Exterior::new(ring, self.dimension)?;
        let constant = |x: R::Element| Box::new(move |_: &[usize]| exterior.scalar(x.clone()));
        let of_matrix = |a: Matrix<R::Element>| Box::new(move |i: &[usize]| exterior.scalar(a[(i[0], i[1])].clone()));
        Ok(match quantity {
            Some(Quantity::Ricci) => of_matrix(self.ricci_minus_trace(metric, Rat::ZERO)),
            Some(Quantity::Einstein) => of_matrix(self.ricci_minus_trace(metric, Rat::ratio(1, 2))),
            Some(Quantity::Scalar) => constant(self.scalar(metric)),
            Some(Quantity::Kretschmann) => constant(self.kretschmann(metric)?),
            Some(Quantity::GaussBonnet) => constant(self.lovelock(metric, 2)?),
            Some(Quantity::Weyl) if n < 3 => constant(ring.zero()),
            Some(Quantity::Weyl) => {
                let share = ring.fraction(Rat::ratio(1, n as i64 - 2));
                let schouten =
                    self.ricci_minus_trace(metric, Rat::ratio(1, 2 * (n as i64 - 1))).map(|x| ring.mul(x, &share));
                let metric = self.in_coordinates(metric)?;
                Box::new(move |i| {
                    let pairs = [(Sign::Minus, (i[0], i[2]), (i[1], i[3])), (Sign::Plus, (i[0], i[3]), (i[1], i[2]))];
                    let terms = pairs.into_iter().flat_map(|(sign, p, q)| {
                        [(sign, &metric.g[p], &schouten[q]), (sign, &metric.g[q], &schouten[p])]
                    });
                    exterior.scalar(ring.add(&metric.riemann(ring, [i[0], i[1], i[2], i[3]]), &ring.dot(terms)))
                })
            }
            _ => {
                let metric = self.in_coordinates(metric)?;
                Box::new(move |i| match *i {
                    [a, b] => metric.curvature[(a, b)].0.clone(),
                    [a, b, c] => exterior.scalar(metric.christoffel[a][(b, c)].clone()),
                    _ => exterior.scalar(metric.riemann(ring, [i[0], i[1], i[2], i[3]])),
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
        metric.frame.as_ref().map_or_else(|| tensor.clone(), |frame| frame.lowered(ring, &tensor))
    }

    /// Returns Ω^ab.
    fn upper_forms(&self, metric: &Metric<R::Element>) -> Result<Matrix<EvenForm<R::Element>>> {
        let exterior = Exterior::new(self.ring(), metric.dimension())?;
        Ok(metric.raise(&exterior, &metric.raise(&exterior, &metric.curvature).transpose()).transpose())
    }

    fn kretschmann(&self, metric: &Metric<R::Element>) -> Result<R::Element> {
        once(&self.kretschmann, || {
            let (ring, forms, pairs) = (self.ring(), self.upper_forms(metric)?, upper_pairs(metric.dimension()));
            let component = |p: (usize, usize), q: (usize, usize)| forms[p].get(1 << q.0 | 1 << q.1);
            let products = pairs.clone().flat_map(|p| {
                pairs.clone().filter_map(move |q| Some((Sign::Plus, component(p, q)?, component(q, p)?)))
            });
            Ok(ring.mul(&ring.dot(products), &ring.integer(4)))
        })
        .cloned()
    }

    /// Returns 2^k k! Σ Pf(Ω^ab), over the sets of 2k indices, each with its own differentials alone.
    fn lovelock(&self, metric: &Metric<R::Element>, k: usize) -> Result<R::Element> {
        let (ring, n) = (self.ring(), metric.dimension());
        let (exterior, forms) = (Exterior::new(ring, n)?, self.upper_forms(metric)?);
        let (mut terms, mut set, weight) = (
            Vec::new(),
            (1_u64 << (2 * k)) - 1,
            (1..=k as i64).fold(Rat::ONE, |product, j| &product * &(2 * j).into()),
        );
        while set < 1 << n {
            budget::check_terms(terms.len() * n * n);
            let rows = Vec::from_iter(members(set));
            let entry = |i: usize, j: usize| {
                EvenForm(
                    exterior.form(forms[(rows[i], rows[j])].terms.iter().filter(|term| term.0 & !set == 0).cloned()),
                )
            };
            let pfaffian = pfaffian::auto(&exterior.even(), &SkewMatrix::from_upper(&exterior.even(), 2 * k, entry))?;
            terms.push(pfaffian.get(set).cloned().unwrap_or_else(|| ring.zero()));
            // The next larger number with as many bits.
            let carried = set + (set & set.wrapping_neg());
            set = if set == 0 { u64::MAX } else { carried | ((set ^ carried) >> 2 >> set.trailing_zeros()) };
        }
        let weight = ring.fraction(weight);
        Ok(ring.dot(terms.iter().map(|term| (Sign::Plus, term, &weight))))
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
