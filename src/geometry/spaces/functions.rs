//! What geometry asks of a ring of functions, and the two rings that have it.

use crate::expr::{Function, Scalar, ScalarField};
use crate::program::{Node, Recorder};
use crate::ring::rat::Rat;
use crate::ring::{Differentiate, DivideByInteger, Field, Ring, Sign};
use crate::{Error, Expr, Matrix, Result, budget, charpoly};

/// The largest block of a recorded matrix that is inverted by its cofactors.
const MAX_COFACTORS: usize = 8;

/// A differential field of functions on a chart: scalars for a formula, or nodes for a program.
pub(crate) trait Functions: Field + DivideByInteger + Differentiate {
    fn fraction(&self, q: Rat) -> Self::Element;

    /// Returns 2π, and I.
    fn turn(&self) -> Self::Element;
    fn unit(&self) -> Self::Element;

    /// Returns √|a|.
    fn root_of_abs(&self, a: &Self::Element) -> Result<Self::Element>;

    /// Returns a root of |a| that changes sign where a square factor of a vanishes, if the ring can find those.
    fn smooth_root(&self, a: &Self::Element) -> Result<Self::Element>;

    fn sign_of(&self, a: &Self::Element) -> Result<Self::Element>;

    fn is_real(&self, a: &Self::Element) -> bool;

    /// Returns whether a = 0, with more effort than `is_zero` if that can miss it.
    fn vanishes(&self, a: &Self::Element) -> bool {
        self.is_zero(a)
    }

    /// Returns the inverse and the determinant, or an error if the matrix is singular.
    fn invert(&self, a: &Matrix<Self::Element>) -> Result<(Matrix<Self::Element>, Self::Element)>
    where
        Self: Sized,
    {
        charpoly::gauss::invert(self, a)
    }

    /// Takes note that a is positive by construction.
    fn note_positive(&self, _a: &Self::Element) {}

    fn show(&self, a: &Self::Element) -> Expr;
}

impl Functions for ScalarField {
    fn fraction(&self, q: Rat) -> Scalar {
        Scalar::number(q)
    }

    fn turn(&self) -> Scalar {
        self.pi().scaled(&2.into())
    }

    fn unit(&self) -> Scalar {
        self.imaginary_unit()
    }

    fn root_of_abs(&self, a: &Scalar) -> Result<Scalar> {
        self.power(&self.mul(a, &self.signum(a)?), &Rat::ratio(1, 2))
    }

    fn smooth_root(&self, a: &Scalar) -> Result<Scalar> {
        let halves = self.with_sines(&self.factored(a)).powers.into_iter().map(|(id, e)| (id, e / 2));
        let root = Scalar::of_powers(halves.filter(|half| half.1 != 0));
        Ok(self.mul(&root, &self.root_of_abs(&self.quotient(a, &self.pow(&root, 2))?)?))
    }

    fn sign_of(&self, a: &Scalar) -> Result<Scalar> {
        self.signum(a)
    }

    fn is_real(&self, a: &Scalar) -> bool {
        !self.is_complex(a)
    }

    fn note_positive(&self, a: &Scalar) {
        self.assume_positive(a);
    }

    fn show(&self, a: &Scalar) -> Expr {
        self.present(a)
    }
}

impl Functions for Recorder {
    fn fraction(&self, q: Rat) -> Node {
        self.number(q)
    }

    fn turn(&self) -> Node {
        self.mul(&self.integer(2), &self.of_leaf(&Expr::pi()))
    }

    fn unit(&self) -> Node {
        self.of_leaf(&Expr::i())
    }

    fn root_of_abs(&self, a: &Node) -> Result<Node> {
        Ok(self.root(self.call(Function::Abs, *a)?, 2))
    }

    fn smooth_root(&self, _: &Node) -> Result<Node> {
        Err(Error::limit("the sign of this Euler form needs its written-out formula, which is too costly")
            .with_help("ask for its integral, its plot or its value at a point"))
    }

    fn sign_of(&self, a: &Node) -> Result<Node> {
        self.call(Function::Sign, *a)
    }

    fn is_real(&self, a: &Node) -> bool {
        !self.holds_i(*a) || self.parts(*a).is_ok_and(|(real, [_, imaginary])| real.vanishes(&imaginary))
    }

    /// Residues do not know that sin 2x = 2 sin x cos x, but the normal form does.
    fn vanishes(&self, a: &Node) -> bool {
        let by_normal_form = || budget::attempt(budget::BRIEF, || self.show(a).equals(&0.into()));
        self.is_zero(a) || matches!(by_normal_form(), Ok(Some(true)))
    }

    /// A pivot may be 0 where the matrix is regular, so cofactors are better: they divide by the determinant alone.
    fn invert(&self, a: &Matrix<Node>) -> Result<(Matrix<Node>, Node)> {
        let (mut inverse, mut determinant) = (a.map(|_| Node::ZERO), Node::ONE);
        for block in blocks(self, a) {
            let part = a.select(&block, &block);
            let (small, factor) = if block.len() > MAX_COFACTORS {
                charpoly::gauss::invert(self, &part)?
            } else {
                by_cofactors(self, &part)?
            };
            for (i, j) in (0..block.len()).flat_map(|i| (0..block.len()).map(move |j| (i, j))) {
                inverse[(block[i], block[j])] = small[(i, j)];
            }
            determinant = self.mul(&determinant, &factor);
        }
        Ok((inverse, determinant))
    }

    fn show(&self, a: &Node) -> Expr {
        self.trees(&[*a]).remove(0)
    }
}

/// Returns the sets of indices that non-zero entries link.
fn blocks<R: Ring>(ring: &R, a: &Matrix<R::Element>) -> Vec<Vec<usize>> {
    let mut blocks: Vec<Vec<usize>> = Vec::new();
    for i in 0..a.rows() {
        let is_linked =
            |block: &mut Vec<usize>| block.iter().any(|&j| !ring.is_zero(&a[(i, j)]) || !ring.is_zero(&a[(j, i)]));
        let joined = blocks.extract_if(.., is_linked).flatten().chain([i]).collect();
        blocks.push(joined);
    }
    blocks
}

fn by_cofactors(ring: &Recorder, a: &Matrix<Node>) -> Result<(Matrix<Node>, Node)> {
    let (n, determinant) = (a.rows(), |a: &Matrix<Node>| charpoly::laplace::determinant(ring, a, usize::MAX));
    let without = |k: usize| Vec::from_iter((0..n).filter(|&j| j != k));
    let whole = determinant(a).ok_or_else(Error::singular)?;
    let scale = ring.inverse(&whole)?;
    let cofactors = Matrix::from_fn(n, n, |i, j| {
        determinant(&a.select(&without(j), &without(i))).map(|x| Sign::of_parity(i + j).apply(ring, x))
    });
    Ok((cofactors.try_map(|cofactor| cofactor.map(|x| ring.mul(&x, &scale)).ok_or_else(Error::singular))?, whole))
}
