//! The curvature tensors and invariants of a metric.

use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use super::curved::Curved;
use super::metric::{Metric, symmetric};
use super::tensor::canonical;
use super::{Geometry, Tensor, once};
use crate::error::look_up;
use crate::expr::{Scalar, ScalarField};
use crate::forms::Exterior;
use crate::matrix::upper_pairs;
use crate::ring::rat::Rat;
use crate::ring::{Ring, Sign};
use crate::{DifferentialForm, Error, Expr, Matrix, Result, budget};

/// A tensor or invariant that is built from a metric.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// Γ^a_bc.
    Christoffel,
    /// R_abcd, with R_1212 = K det g on a surface.
    Riemann,
    /// R_bd = g^ac R_abcd.
    Ricci,
    /// R_ab - R g_ab/2.
    Einstein,
    /// The trace-free part C_abcd of Riemann.
    Weyl,
    /// R = g^ab R_ab.
    Scalar,
    /// R_abcd R^abcd.
    Kretschmann,
    /// R_abcd R^abcd - 4 R_ab R^ab + R².
    GaussBonnet,
}

const NAMES: [(Quantity, &str); 8] = [
    (Quantity::Christoffel, "christoffel"),
    (Quantity::Riemann, "riemann"),
    (Quantity::Ricci, "ricci"),
    (Quantity::Einstein, "einstein"),
    (Quantity::Weyl, "weyl"),
    (Quantity::Scalar, "scalar"),
    (Quantity::Kretschmann, "kretschmann"),
    (Quantity::GaussBonnet, "gauss-bonnet"),
];

impl Quantity {
    /// Returns the names that [`str::parse`] accepts.
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMES.iter().map(|(_, name)| *name)
    }
}

impl FromStr for Quantity {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        look_up("quantity", name, &NAMES)
    }
}

/// The curvature of a [`Geometry`]. Each quantity is computed when it is asked for.
///
/// ```
/// use pfaff::{Geometry, Quantity};
/// let curvature = Geometry::catalog("schwarzschild")?.curvature()?;
/// assert!(curvature.tensor(Quantity::Ricci)?.is_zero());
/// assert_eq!(curvature.invariant(Quantity::Kretschmann)?.to_string(), "48*M^2/r^6");
/// # Ok::<(), pfaff::Error>(())
/// ```
pub struct Curvature {
    coordinates: Vec<String>,
    field: ScalarField,
    curved: Curved<Scalar>,
    /// A metric that has a frame, with its indices carried over to the coordinates.
    in_coordinates: OnceLock<Arc<Metric<Scalar>>>,
    /// In the frame.
    ricci: OnceLock<Matrix<Scalar>>,
    kretschmann: OnceLock<Scalar>,
}

impl Geometry {
    /// Returns the curvature of the metric or of the bundle.
    pub fn curvature(&self) -> Result<Curvature> {
        let (field, curved, _) = budget::guard(|| self.exactly(&[]))?;
        let (in_coordinates, ricci, kretschmann) = Default::default();
        Ok(Curvature { coordinates: self.coordinates.clone(), field, curved, in_coordinates, ricci, kretschmann })
    }
}

impl Curvature {
    /// Returns whether it comes from a metric. A bundle has [`forms`](Self::forms) alone.
    pub fn has_metric(&self) -> bool {
        matches!(self.curved, Curved::Metric(_))
    }

    /// Returns the 2-forms Ω_ab = ½ R_abcd dx^c ∧ dx^d of a metric, or F = dA + A ∧ A of a bundle.
    pub fn forms(&self) -> Result<Matrix<DifferentialForm>> {
        let shown = |form: &_| DifferentialForm::of(&self.coordinates, form, |x| self.field.present(x));
        budget::guard(|| match &self.curved {
            Curved::Metric(metric) => Ok(self.in_coordinates(metric)?.curvature.map(|form| shown(form))),
            Curved::Bundle(bundle) => Ok(bundle.curvature.map(|form| shown(form))),
        })
    }

    /// Returns a quantity without indices.
    pub fn invariant(&self, quantity: Quantity) -> Result<Expr> {
        match self.tensor(quantity)? {
            tensor if tensor.rank() == 0 => Ok(tensor.get(&[])),
            _ => Err(Error::invalid(format!("{quantity:?} has indices")).with_help("ask for it as a tensor")),
        }
    }

    /// Returns the components of a quantity.
    pub fn tensor(&self, quantity: Quantity) -> Result<Tensor> {
        let Curved::Metric(metric) = &self.curved else {
            return Err(Error::unsupported(format!("{quantity:?} needs a metric, but this is a bundle"))
                .with_help("ask for its forms"));
        };
        budget::guard(|| {
            budget::stage("tensors");
            let (field, n) = (&self.field, metric.dimension());
            let collect = |rank: usize, component: &(dyn Fn(&[usize]) -> Scalar + Sync)| {
                let all = (0..n.pow(rank as u32))
                    .map(|k| (0..rank as u32).map(|place| k / n.pow(place) % n).collect::<Vec<_>>());
                let kept: Vec<_> = all.filter(|indices| canonical(indices) == (1, indices.clone())).collect();
                Tensor::new(rank, kept.iter().map(|indices| (indices.clone(), field.present(&component(indices)))))
            };
            Ok(match quantity {
                Quantity::Christoffel => {
                    let metric = self.in_coordinates(metric)?;
                    collect(3, &|i| metric.christoffel[i[0]][(i[1], i[2])].clone())
                }
                Quantity::Riemann => {
                    let metric = self.in_coordinates(metric)?;
                    collect(4, &|i| metric.riemann(field, [i[0], i[1], i[2], i[3]]))
                }
                Quantity::Ricci => {
                    let ricci = self.ricci_minus_trace(metric, &Rat::ZERO);
                    collect(2, &|i| ricci[(i[0], i[1])].clone())
                }
                Quantity::Scalar => collect(0, &|_| self.scalar(metric)),
                Quantity::Einstein => {
                    let einstein = self.ricci_minus_trace(metric, &Rat::ratio(1, 2));
                    collect(2, &|i| einstein[(i[0], i[1])].clone())
                }
                Quantity::Weyl if n < 3 => Tensor::new(4, []),
                Quantity::Weyl => {
                    let schouten = self
                        .ricci_minus_trace(metric, &Rat::ratio(1, 2 * (n as i64 - 1)))
                        .map(|x| x.scaled(&Rat::ratio(1, n as i64 - 2)));
                    let metric = self.in_coordinates(metric)?;
                    collect(4, &|i| {
                        let pairs =
                            [(Sign::Minus, (i[0], i[2]), (i[1], i[3])), (Sign::Plus, (i[0], i[3]), (i[1], i[2]))];
                        let terms = pairs.into_iter().flat_map(|(sign, p, q)| {
                            [(sign, &metric.g[p], &schouten[q]), (sign, &metric.g[q], &schouten[p])]
                        });
                        field.add(&metric.riemann(field, [i[0], i[1], i[2], i[3]]), &field.dot(terms))
                    })
                }
                Quantity::Kretschmann => Tensor::new(0, [(Vec::new(), field.present(&self.kretschmann(metric)?))]),
                Quantity::GaussBonnet => {
                    let mixed = metric.inverse.times(field, self.ricci(metric));
                    let terms = [
                        self.kretschmann(metric)?,
                        mixed.trace_of_product(field, &mixed).scaled(&(-4).into()),
                        field.pow(&mixed.trace(field), 2),
                    ];
                    collect(0, &|_| field.sum(&terms))
                }
            })
        })
    }

    fn in_coordinates(&self, metric: &Metric<Scalar>) -> Result<Arc<Metric<Scalar>>> {
        once(&self.in_coordinates, || metric.in_coordinates(&self.field).map(Arc::new))
    }

    fn ricci(&self, metric: &Metric<Scalar>) -> &Matrix<Scalar> {
        let n = metric.dimension();
        self.ricci.get_or_init(|| {
            symmetric(n, n > 2, |b, d| {
                let slice = Matrix::from_fn(n, n, |a, c| metric.riemann(&self.field, [a, b, c, d]));
                metric.inverse.trace_of_product(&self.field, &slice)
            })
        })
    }

    fn scalar(&self, metric: &Metric<Scalar>) -> Scalar {
        metric.inverse.trace_of_product(&self.field, self.ricci(metric))
    }

    /// Returns R_ab - weight R g_ab in the coordinates.
    fn ricci_minus_trace(&self, metric: &Metric<Scalar>, weight: &Rat) -> Matrix<Scalar> {
        let (field, ricci) = (&self.field, self.ricci(metric));
        let trace = if weight.is_zero() { field.zero() } else { self.scalar(metric).scaled(weight) };
        let tensor = symmetric(metric.dimension(), false, |a, b| {
            field.sub(&ricci[(a, b)], &field.mul(&trace, &metric.g[(a, b)]))
        });
        metric.frame.as_ref().map_or_else(|| tensor.clone(), |frame| frame.lowered(field, &tensor))
    }

    fn kretschmann(&self, metric: &Metric<Scalar>) -> Result<Scalar> {
        once(&self.kretschmann, || {
            // Entry (b, a) is Ω^ab. The sign cancels in the square.
            let exterior = Exterior::new(&self.field, metric.dimension())?;
            let raised = metric.raise(&exterior, &metric.raise(&exterior, &metric.curvature).transpose());
            let pairs = upper_pairs(metric.dimension());
            let component = |p: (usize, usize), q: (usize, usize)| raised[p].get(1 << q.0 | 1 << q.1);
            let products = pairs.clone().flat_map(|p| {
                pairs.clone().filter_map(move |q| Some((Sign::Plus, component(p, q)?, component(q, p)?)))
            });
            Ok(self.field.dot(products).scaled(&4.into()))
        })
    }
}

impl fmt::Debug for Curvature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Curvature").field("coordinates", &self.coordinates).finish_non_exhaustive()
    }
}
