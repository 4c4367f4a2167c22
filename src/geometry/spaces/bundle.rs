//! The ways to write a bundle: by a connection, by its curvature, or as the bands of a projector or a Hamiltonian.

use crate::forms::expand::Words;
use crate::geometry::spaces::functions::Functions;
use crate::program::{Node, Recorder};
use crate::ring::Ring;
use crate::{Error, Expr, Matrix, Result, budget};

/// A bundle as it was written.
#[derive(Clone, Debug)]
pub(crate) struct Given {
    /// A projector in degree 0, a connection in degree 1, and a curvature in degree 2.
    pub(crate) forms: Matrix<Words>,
    pub(crate) degree: usize,
    pub(crate) fibre_metric: Option<Matrix<Expr>>,
    /// In degree 0.
    pub(crate) bands: Option<Bands>,
}

impl Given {
    /// Returns the coefficients of the forms, then their conjugates, and then the fibre metric.
    pub(crate) fn inputs(&self) -> Vec<Expr> {
        let (rank, given) = (self.forms.rows(), self.forms.entries().iter().flat_map(Words::values));
        let h =
            self.fibre_metric.clone().unwrap_or_else(|| Matrix::from_fn(rank, rank, |i, j| i32::from(i == j).into()));
        given.clone().cloned().chain(given.map(Expr::conjugate)).chain(h.entries().iter().cloned()).collect()
    }

    /// Returns it with other coefficients, in the order of its [`inputs`](Self::inputs).
    pub(crate) fn refilled(&self, mut coefficients: impl Iterator<Item = Expr>) -> Self {
        let forms = self.forms.map(|words| words.keys().cloned().zip(coefficients.by_ref()).collect());
        Self { forms, ..self.clone() }
    }
}

/// The image of a projector, or the span of some eigenvectors of a Hamiltonian.
#[derive(Clone, Debug)]
pub(crate) struct Bands {
    /// For a projector P this is -P.
    pub(crate) hamiltonian: Matrix<Expr>,
    /// The levels that span the bundle, in rising order and counted from 0.
    pub(crate) chosen: Vec<usize>,
    pub(crate) levels: Levels,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Levels {
    OfProjector,
    /// Two of equal multiplicity. The square of their distance from their mean is the sum of the squares of the parts.
    Two {
        square: Expr,
        parts: Vec<Expr>,
    },
    /// Eigenvalues that only numbers find.
    Many,
}

pub(crate) fn no_formula() -> Error {
    Error::unsupported("the bands of this Hamiltonian have no formula, since it has more than two levels")
        .with_help("ask for an integral or a plot, or give the `projector`")
}

/// Returns an error that names the first entry in which two matrices differ.
fn check_equal(ring: &Recorder, a: &Matrix<Node>, b: &Matrix<Node>, cause: &str) -> Result<()> {
    let n = a.rows();
    match a.entries().iter().zip(b.entries()).position(|(x, y)| !ring.vanishes(&ring.sub(x, y))) {
        Some(k) => Err(Error::invalid(format!("{cause} in entry ({}, {})", k / n + 1, k % n + 1))),
        None => Ok(()),
    }
}

/// Returns a recording of a matrix that must be Hermitian.
fn hermitian(rows: &Matrix<Expr>, what: &str) -> Result<(Recorder, Matrix<Node>)> {
    let ring = Recorder::new(&[]);
    let (a, adjoint) =
        (rows.refilled(ring.record(rows.entries())?), ring.record(rows.transpose().map(Expr::conjugate).entries())?);
    check_equal(
        &ring,
        &a,
        &rows.refilled(adjoint),
        &format!("the {what} is not Hermitian: it differs from its adjoint"),
    )?;
    Ok((ring, a))
}

fn trace(rows: &Matrix<Expr>) -> Expr {
    Expr::sum((0..rows.rows()).map(|i| rows[(i, i)].clone()))
}

impl Bands {
    pub(crate) fn of_projector(p: &Matrix<Expr>) -> Result<Given> {
        let (ring, a) = hermitian(p, "projector")?;
        check_equal(&ring, &a.times(&ring, &a), &a, "this is no projector: P² differs from P")?;
        let rank = trace(p).simplify()?;
        let count = rank.as_number().and_then(|q| usize::try_from(q.integer()?).ok()).filter(|&count| count > 0);
        let count = count
            .ok_or_else(|| Error::invalid(format!("the rank of the projector is {rank}, not a positive number")))?;
        Ok(Self { hamiltonian: p.map(|x| -x), chosen: (0..count).collect(), levels: Levels::OfProjector }.given(p))
    }

    pub(crate) fn of_hamiltonian(h: &Matrix<Expr>, chosen: Vec<usize>) -> Result<Given> {
        let (ring, n, count) = (hermitian(h, "Hamiltonian")?.0, h.rows(), chosen.len());
        let bands = |levels: Levels| Self { hamiltonian: h.clone(), chosen: chosen.clone(), levels };
        if count == n {
            return Self::of_projector(&Matrix::from_fn(n, n, |i, j| i32::from(i == j).into()));
        }
        let mean = (trace(h) / n as i64).simplify()?;
        let traceless = Matrix::from_fn(n, n, |i, j| if i == j { &h[(i, j)] - &mean } else { h[(i, j)].clone() });
        let parts = traceless.row(0).iter().map(Expr::split_complex).collect::<Result<Vec<_>>>()?;
        let square = Expr::sum(parts.iter().flatten().map(|x| x.pow(2)));
        // Where it is constant, as for a unit vector, its terms may be singular though it is not.
        let simple = budget::attempt(budget::BRIEF / 10, || square.simplify()).ok().flatten();
        let shortest = simple.filter(|e| e.as_number().is_some()).unwrap_or_else(|| square.clone());
        let (a, q) =
            (traceless.refilled(ring.record(traceless.entries())?), ring.record(std::slice::from_ref(&square))?[0]);
        let multiple = Matrix::from_fn(n, n, |i, j| if i == j { q } else { Node::ZERO });
        let [(gap, side)] = bands(Levels::Many).gaps()[..] else { return Ok(bands(Levels::Many).given(h)) };
        if 2 * gap != n || ring.vanishes(&q) || check_equal(&ring, &a.times(&ring, &a), &multiple, "").is_err() {
            return Ok(bands(Levels::Many).given(h));
        }
        let p = Matrix::from_fn(n, n, |i, j| (i32::from(i == j) - &traceless[(i, j)] * side / shortest.sqrt()) / 2);
        Ok(bands(Levels::Two { square: shortest, parts: parts.concat() }).given(&p))
    }

    /// Returns the gaps that must be open: the number of levels below each, and 1 if the bands end there, or else -1.
    pub(crate) fn gaps(&self) -> Vec<(usize, i64)> {
        let step = |k: usize| i64::from(self.chosen.contains(&(k - 1))) - i64::from(self.chosen.contains(&k));
        (1..self.hamiltonian.rows()).map(|k| (k, step(k))).filter(|gap| gap.1 != 0).collect()
    }

    fn given(self, rows: &Matrix<Expr>) -> Given {
        Given {
            forms: rows.map(|x| Words::from([(Vec::new(), x.clone())])),
            degree: 0,
            fibre_metric: None,
            bands: Some(self),
        }
    }
}
