//! The ways to write a metric, and from each of them to its components in a frame.

use super::frame::Frame;
use crate::error::excerpt;
use crate::expr::ScalarField;
use crate::geometry::spaces::functions::Functions;
use crate::matrix::upper_pairs;
use crate::ring::Sign;
use crate::ring::rat::Rat;
use crate::{Assumptions, Error, ErrorKind, Expr, Matrix, Result, budget};

/// A metric as it was written.
#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Components(Matrix<Expr>),
    Inverse(Matrix<Expr>),
    /// g = Σ products(a, b) θ^a θ^b. Row a holds the components of θ^a, or if `of_vectors` those of its dual vector.
    Coframe {
        rows: Matrix<Expr>,
        of_vectors: bool,
        products: Matrix<Expr>,
    },
    /// g = Σ ± (dF^a)².
    Embedding {
        components: Vec<Expr>,
        signs: Vec<Sign>,
    },
    /// g = Σ ∂ᵢ∂̄ⱼK dz^i dz̄^j, where z^i has the coordinates 2i and 2i + 1.
    Potential(Expr),
}

/// A frame, unless it is that of the coordinates, and the metric in it.
type InFrame<T> = (Option<Frame<T>>, Matrix<T>);

impl Shape {
    /// Returns a shape with real inputs. A complex tetrad is multiplied out, since only the sum is real.
    pub(crate) fn made_real(self) -> Result<Self> {
        let Self::Coframe { rows, of_vectors, mut products } = self else { return Ok(self) };
        if rows.entries().iter().chain(products.entries()).all(|e| !e.contains(&|part| *part == Expr::i())) {
            return Ok(Self::Coframe { rows, of_vectors, products });
        } else if of_vectors {
            let (field, values) = ScalarField::new(&[], &Assumptions::new(), products.entries())?;
            products = invert(&field, &products.refilled(values), "metric of the frame")?.0.map(|x| field.present(x));
        }
        let n = rows.rows();
        let entry =
            |i, j| Expr::sum((0..n * n).map(|k| &rows[(k / n, i)] * &products[(k / n, k % n)] * &rows[(k % n, j)]));
        let g = Matrix::from_fn(n, n, entry).try_map(Expr::without_i)?;
        Ok(if of_vectors { Self::Inverse(g) } else { Self::Components(g) })
    }

    pub(crate) fn inputs(&self) -> Vec<Expr> {
        match self {
            Self::Components(g) | Self::Inverse(g) => g.entries().to_vec(),
            Self::Coframe { rows, products, .. } => [rows.entries(), products.entries()].concat(),
            Self::Embedding { components, .. } => components.clone(),
            Self::Potential(potential) => vec![potential.clone()],
        }
    }

    /// Returns the shape with each input replaced by its image.
    pub(crate) fn map(&self, image: impl Fn(&Expr) -> Expr) -> Self {
        match self {
            Self::Components(g) => Self::Components(g.map(image)),
            Self::Inverse(g) => Self::Inverse(g.map(image)),
            Self::Coframe { rows, of_vectors, products } => {
                Self::Coframe { rows: rows.map(&image), of_vectors: *of_vectors, products: products.map(image) }
            }
            Self::Embedding { components, signs } => {
                Self::Embedding { components: components.iter().map(image).collect(), signs: signs.clone() }
            }
            Self::Potential(potential) => Self::Potential(image(potential)),
        }
    }

    /// Returns whether the metric is a sum of squares, or Hermitian.
    pub(crate) fn has_positive_determinant(&self) -> bool {
        match self {
            Self::Components(_) | Self::Inverse(_) => false,
            Self::Coframe { products: h, .. } => {
                (0..h.rows()).all(|a| (0..h.rows()).all(|b| h[(a, b)] == i32::from(a == b).into()))
            }
            Self::Embedding { signs, .. } => !signs.contains(&Sign::Minus),
            Self::Potential(_) => true,
        }
    }

    /// Returns the metric on n coordinates, from the values of the inputs.
    pub(crate) fn in_frame<R: Functions>(
        &self,
        ring: &R,
        n: usize,
        values: Vec<R::Element>,
    ) -> Result<InFrame<R::Element>> {
        Ok(match self {
            Self::Components(g) => (None, g.refilled(values)),
            Self::Inverse(g) => (None, invert(ring, &g.refilled(values), "inverse metric")?.0),
            Self::Coframe { rows, of_vectors, products } => {
                let mut values = values.into_iter();
                let (rows, g) = (rows.refilled(values.by_ref()), products.refilled(values));
                let (dual, volume) = regular(ring, &rows, if *of_vectors { "frame" } else { "metric" })?;
                let frame = match of_vectors {
                    true => {
                        Frame { coframe: dual.transpose(), vectors: rows.transpose(), volume: ring.inverse(&volume)? }
                    }
                    false => Frame { coframe: rows, vectors: dual, volume },
                };
                (Some(frame), g)
            }
            Self::Embedding { signs, .. } => {
                let slopes = Matrix::from_fn(values.len(), n, |a, i| ring.partial(&values[a], i));
                let product = |i, j| {
                    ring.dot(signs.iter().enumerate().map(|(a, &sign)| (sign, &slopes[(a, i)], &slopes[(a, j)])))
                };
                (None, symmetric(n, false, product))
            }
            Self::Potential(_) => {
                // A quarter of the Hessian plus its image under the complex structure.
                let slopes = Vec::from_iter((0..n).map(|i| ring.partial(&values[0], i)));
                let hessian = symmetric(n, false, |i, j| ring.partial(&slopes[i], j));
                let quarter = ring.fraction(Rat::ratio(1, 4));
                let entry = |i: usize, j: usize| {
                    let terms = [(Sign::Plus, (i, j)), (Sign::of_parity(i + j), (i ^ 1, j ^ 1))];
                    ring.dot(terms.into_iter().map(|(sign, at)| (sign, &hessian[at], &quarter)))
                };
                (None, symmetric(n, false, entry))
            }
        })
    }
}

/// Returns the inverse and the determinant of a matrix that must be regular.
pub(crate) fn regular<R: Functions>(
    ring: &R,
    g: &Matrix<R::Element>,
    what: &str,
) -> Result<(Matrix<R::Element>, R::Element)> {
    ring.invert(g).map_err(|error| match error.kind() {
        ErrorKind::Singular | ErrorKind::DivisionByZero => {
            let help = match (0..g.rows()).find(|&j| (0..g.rows()).all(|i| ring.is_zero(&g[(i, j)]))) {
                Some(j) => format!("column {} is zero; check that every coordinate's differential occurs", j + 1),
                None => "check the terms, and the values that are set".into(),
            };
            Error::new(ErrorKind::Singular, format!("the {what} is degenerate: its determinant is 0")).with_help(help)
        }
        _ => error,
    })
}

/// Returns the inverse and the determinant of a matrix that must be symmetric and regular.
pub(crate) fn invert<R: Functions>(
    ring: &R,
    g: &Matrix<R::Element>,
    what: &str,
) -> Result<(Matrix<R::Element>, R::Element)> {
    if let Some((i, j)) = upper_pairs(g.rows()).find(|&(i, j)| !ring.vanishes(&ring.sub(&g[(i, j)], &g[(j, i)]))) {
        let [upper, lower] = [(i, j), (j, i)].map(|at| excerpt(ring.show(&g[at])));
        let cause = format!(
            "the {what} is not symmetric: entry ({0}, {1}) is {upper}, but entry ({1}, {0}) is {lower}",
            i + 1,
            j + 1
        );
        return Err(Error::invalid(cause).with_help("a term c*dx*dy puts c/2 in both entries"));
    }
    regular(ring, g, what)
}

/// Returns the symmetric matrix with the given entries on and above the diagonal.
pub(crate) fn symmetric<T: Clone + Send>(
    n: usize,
    parallel: bool,
    entry: impl Fn(usize, usize) -> T + Sync,
) -> Matrix<T> {
    let positions: Vec<_> = (0..n).flat_map(|j| (0..=j).map(move |i| (i, j))).collect();
    let values = budget::map(parallel, &positions, |&(i, j)| entry(i, j));
    Matrix::from_fn(n, n, |i, j| values[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)].clone())
}
