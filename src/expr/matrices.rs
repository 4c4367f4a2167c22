//! Matrices inside an expression, as a Hamiltonian has them. A product keeps the order of its factors.

use super::Expr;
use super::special::Family;
use super::tree::{Kind, Unknown};
use crate::budget;
use crate::error::{Error, Result, excerpt};
use crate::matrix::Matrix;
use crate::ring::rat::Rat;

/// The most rows, which is also the largest rank of a bundle.
pub(crate) const MAX_ROWS: usize = 256;

fn literal(entries: Vec<Expr>) -> Expr {
    Unknown::of_family(Family::Matrix, "matrix", entries).into()
}

pub(crate) fn pauli(k: usize) -> Expr {
    let mut entries = [[1, 0, 0, 1], [0, 1, 1, 0], [0, -1, 1, 0], [1, 0, 0, -1]][k].map(Expr::from);
    entries.iter_mut().filter(|_| k == 2).for_each(|x| *x = &*x * Expr::i());
    literal(entries.into())
}

pub(crate) fn identity(n: usize) -> Matrix<Expr> {
    Matrix::from_fn(n, n, |i, j| i32::from(i == j).into())
}

pub(crate) fn stray_matrix() -> Error {
    Error::invalid("a matrix stands where a scalar is needed")
        .with_help("only a `hamiltonian`, `projector`, `connection` or `curvature` may be an expression in matrices")
}

fn check_rows(n: usize) -> Result<usize> {
    budget::spend(n * n);
    let error = || Error::limit(format!("a matrix in an expression has at most the limit of {MAX_ROWS} rows"));
    (n <= MAX_ROWS).then_some(n).ok_or_else(error)
}

pub(super) fn kronecker(factors: &[Expr]) -> Result<Expr> {
    let product = factors.iter().try_fold(identity(1), |a, factor| {
        let b = factor.as_matrix()?.ok_or_else(|| {
            Error::invalid(format!("a Kronecker product needs matrices, but {} is a scalar", excerpt(factor)))
                .with_help("define it in [let], as a list of rows")
        })?;
        let (m, n) = (b.rows(), check_rows(a.rows() * b.rows())?);
        Ok::<_, Error>(Matrix::from_fn(n, n, |i, j| &a[(i / m, j / m)] * &b[(i % m, j % m)]))
    })?;
    Expr::of_matrix(&product)
}

/// Returns the number of rows that the matrices among some terms have in common.
fn common_rows(terms: &[Option<Matrix<Expr>>]) -> Result<usize> {
    let mut sizes = terms.iter().flatten().map(Matrix::rows);
    let n = sizes.next().unwrap_or(1);
    sizes.find(|&m| m != n).map_or(Ok(n), |m| {
        Err(Error::invalid(format!("a matrix of {n} rows meets one of {m}")).with_help("write kron(A, B) for A ⊗ B"))
    })
}

/// Returns each term as a matrix of one size. A scalar is that multiple of the identity.
fn alike(terms: &[Expr]) -> Result<Vec<Matrix<Expr>>> {
    let matrices = terms.iter().map(Expr::as_matrix).collect::<Result<Vec<_>>>()?;
    let unit = identity(common_rows(&matrices)?);
    let scalar = |e: &Expr| unit.map(|x| if x.is_literal_zero() { x.clone() } else { e.clone() });
    Ok(matrices.into_iter().zip(terms).map(|(a, e)| a.unwrap_or_else(|| scalar(e))).collect())
}

fn product(factors: &[Matrix<Expr>]) -> Result<Matrix<Expr>> {
    factors[1..].iter().try_fold(factors[0].clone(), |a, b| {
        let (n, is_there) = (a.rows(), |x: &Expr| !x.is_literal_zero());
        budget::spend(n * n * n);
        let terms = |i: usize, j: usize| {
            (0..n)
                .filter(|&k| is_there(&a[(i, k)]) && is_there(&b[(k, j)]))
                .map(|k| &a[(i, k)] * &b[(k, j)])
                .collect::<Vec<_>>()
        };
        let c = Matrix::from_fn(n, n, |i, j| Expr::sum(terms(i, j)));
        c.entries().iter().try_for_each(Expr::check_limits).map(|()| c)
    })
}

impl Expr {
    /// Returns the expression that is this square matrix. Entries that are matrices are its blocks.
    pub(crate) fn of_matrix(a: &Matrix<Self>) -> Result<Self> {
        let blocks = alike(a.entries())?;
        let m = blocks.first().map_or(1, Matrix::rows);
        let n = check_rows(a.rows() * m)?;
        let entry = |k: usize| blocks[k / n / m * a.rows() + k % n / m][(k / n % m, k % n % m)].clone();
        Ok(literal((0..n * n).map(entry).collect()))
    }

    pub(crate) fn has_matrix(&self) -> bool {
        self.contains(&|part| part.as_unknown().is_some_and(|f| f.family == Family::Matrix))
    }

    /// Returns its entries, or `None` if it is a scalar.
    pub(crate) fn as_matrix(&self) -> Result<Option<Matrix<Self>>> {
        if !self.has_matrix() {
            return Ok(None);
        }
        let count = |e: &Self| e.factors().iter().filter(|factor| factor.has_matrix()).count();
        let matrix = match self.kind() {
            Kind::Unknown(f) if f.family == Family::Matrix => {
                Matrix::from_row_major(f.arguments.len().isqrt(), f.arguments.len().isqrt(), f.arguments.clone())
            }
            Kind::Sum(terms) => alike(terms).map(|all| {
                all[0].refilled(
                    (0..all[0].entries().len()).map(|k| Self::sum(all.iter().map(|a| a.entries()[k].clone()))),
                )
            }),
            Kind::Product(factors) => alike(factors).and_then(|all| product(&all)),
            Kind::Power([base, k]) if let Some(k @ 0..=64) = k.as_number().and_then(Rat::integer) => {
                let a = alike(std::slice::from_ref(base))?.remove(0);
                product(&[vec![identity(a.rows())], vec![a; k as usize]].concat())
            }
            Kind::Tensor(pair) if pair.iter().all(|side| count(side) == 1) => return kronecker(pair)?.as_matrix(),
            _ => Err(Error::unsupported("this operation on a matrix is not supported")
                .with_help("use sums, products, whole powers and kron(A, B), or write the entries")),
        };
        matrix.map(Some).map_err(|error| error.at(self.place()))
    }
}
