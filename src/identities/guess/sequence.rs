//! The values of a family modulo primes, and the rational function that their quotients are.

use rustc_hash::FxHashMap;

use crate::expr::tree::Kind;
use crate::expr::{Scalar, ScalarField};
use crate::poly::image::Image;
use crate::program::Residues;
use crate::ring::Ring;
use crate::ring::montgomery::Montgomery;
use crate::{Assumptions, Error, ErrorKind, Expr, Matrix, Result, SkewMatrix, budget, charpoly, pfaffian};

/// The variable of the rational function: the index m of a value, or a power q^m. No user's symbol has its name.
pub(super) const VARIABLE: &str = "index or power";

/// How often quotients are taken.
const MAX_LEVEL: usize = 3;
/// The values that a function must fit beyond those that determine it.
const SPARE: usize = 2;
/// The numbers that are tried as q.
const NUMERIC_BASES: [i64; 6] = [2, 3, 5, 6, 7, 10];
/// With more parameters than this, their sums are not tried as factors.
const MAX_PAIRED: usize = 12;

/// The Pfaffians or determinants of the leading blocks of a matrix. That of index m has m steps of rows.
pub(super) struct Sequence {
    pub(super) field: ScalarField,
    /// The factors of the entries. Multiplied out, a q-Pochhammer symbol alone may have thousands of terms.
    factors: Vec<Scalar>,
    /// For each entry, the positions of its factors.
    matrix: Matrix<Vec<usize>>,
    /// It is 2 for Pfaffians, and 1 for determinants.
    pub(super) step: usize,
    /// The index of the first value.
    pub(super) first: usize,
    /// The generator that is the variable.
    pub(super) variable: usize,
}

/// After so many quotients of neighbours, the values are a rational function of m, or of q^(stride m).
pub(super) struct Law {
    pub(super) level: usize,
    pub(super) base: Option<Scalar>,
    stride: usize,
    /// The number of its coefficients that are free.
    coefficients: usize,
}

impl Law {
    pub(super) fn values_needed(&self) -> usize {
        self.level + self.coefficients
    }
}

/// Returns expressions whose product is this one.
fn factors_of(e: &Expr) -> Vec<Expr> {
    budget::checkpoint();
    match e.kind() {
        Kind::Product(factors) => factors.iter().flat_map(factors_of).collect(),
        Kind::Power([base, k]) if base.factors().len() > 1 && k.as_number().is_some_and(|k| k.den.is_one()) => {
            factors_of(base).iter().map(|factor| factor.pow(k)).collect()
        }
        _ => vec![e.clone()],
    }
}

impl Sequence {
    pub(super) fn new(a: &Matrix<Expr>, step: usize, first: usize) -> Result<Self> {
        if a.entries().iter().any(|e| e.has_symbol("n")) {
            let cause = "`n` in the entry is ambiguous: a parameter, or the number of rows that a guess calls n";
            return Err(Error::new(ErrorKind::Ambiguous, cause).with_help("give the parameter another name"));
        }
        let mut exprs = vec![Expr::symbol(VARIABLE)];
        let mut positions = FxHashMap::default();
        let mut position = |factor: Expr| {
            *positions.entry(factor.to_string()).or_insert_with(|| {
                exprs.push(factor);
                exprs.len() - 1
            })
        };
        let is_needed = |i: usize, j: usize| step == 1 || i < j;
        let entry = |i, j| if is_needed(i, j) { factors_of(&a[(i, j)]) } else { vec![0.into()] };
        let matrix = Matrix::from_fn(a.rows(), a.rows(), |i, j| entry(i, j).into_iter().map(&mut position).collect());
        let (field, factors) = ScalarField::new(&[VARIABLE], &Assumptions::new(), &exprs)?;
        let variable = field.symbol(&VARIABLE.into());
        Ok(Self { field, factors, matrix, step, first, variable })
    }

    pub(super) fn count(&self) -> usize {
        self.matrix.rows() / self.step + 1 - self.first
    }

    fn generators(&self) -> Vec<usize> {
        (0..self.field.generators().count()).collect()
    }

    fn parameters(&self) -> Vec<usize> {
        self.generators().into_iter().filter(|&v| v != self.variable).collect()
    }

    pub(super) fn no_formula(&self) -> Error {
        let sizes = format!("{} to {} rows", self.first * self.step, self.matrix.rows());
        let help = match self.parameters().len() > MAX_PAIRED {
            true => "a guess needs the same few parameters at each size; set x_i to i, or to q^i",
            false => "a zero or an exception among the first values hides one, so start the range behind those",
        };
        Error::unsupported(format!("no product formula fits the values for {sizes}")).with_help(help)
    }

    /// Returns the values with these indices at a point that has an entry for each generator.
    fn values(&self, ring: Montgomery, point: &[u64], indices: std::ops::Range<usize>) -> Vec<u64> {
        let rows = (indices.end - 1) * self.step;
        budget::spend(rows.pow(3) * indices.len() / 32);
        let mut residues = vec![None; self.factors.len()];
        let mut residue =
            |&k: &usize| *residues[k].get_or_insert_with(|| self.field.residue_at(&self.factors[k], ring, point));
        let entry =
            |i, j| self.matrix[(i, j)].iter().map(&mut residue).fold(ring.one(), |product, x| ring.mul(&product, &x));
        let a = Matrix::from_fn(rows, rows, entry);
        let value = |n: usize| match self.step {
            1 => charpoly::gauss::invert(&ring, &Matrix::from_fn(n, n, |i, j| a[(i, j)])).map_or(0, |pair| pair.1),
            _ => budget::or_stop(pfaffian::aitken(&ring, &SkewMatrix::from_upper(&ring, n, |i, j| a[(i, j)]))),
        };
        indices.map(|m| value(m * self.step)).collect()
    }

    /// Returns the numerator and the denominator of the law at a point, if it fits the first values there.
    fn fit(&self, law: &Law, ring: Montgomery, point: &[u64], mut values: Vec<u64>) -> Option<[Image; 2]> {
        for _ in 0..law.level {
            if values.is_empty() || values.contains(&0) {
                return None;
            }
            let mut inverses = values.clone();
            ring.invert_all(&mut inverses);
            values = values[1..].iter().zip(&inverses).map(|(value, inverse)| ring.mul(value, inverse)).collect();
        }
        let base = law.base.as_ref().map(|q| self.field.residue_at(q, ring, point));
        let node = |m: usize| base.map_or(ring.of_word(m as u64), |q| ring.power(q, (law.stride * m) as u64));
        let nodes = Vec::from_iter((self.first + law.level..).take(values.len()).map(node));
        Image::fraction_at(&nodes, &values, SPARE, ring)
    }

    /// Returns the law with the fewest quotients that fits all values, at a random point modulo a prime.
    pub(super) fn law(&self) -> Option<Law> {
        budget::stage("guessing");
        let [test, _] = Residues::pair();
        let point = Vec::from_iter(self.generators().into_iter().map(|v| test.arbitrary(("guess", v))));
        let values = self.values(test.field, &point, self.first..self.first + self.count());
        let parameters = self.parameters().into_iter().take(MAX_PAIRED).map(|v| self.field.variable(v));
        let powers = Vec::from_iter(parameters.chain(NUMERIC_BASES.map(|q| self.field.integer(q))));
        // A power of the number of rows has half the degree of one of the index.
        let strides = if self.step == 2 { &[2, 1][..] } else { &[1] };
        let powers = powers.iter().flat_map(|q| strides.iter().map(|&stride| (Some(q.clone()), stride)));
        let kinds = Vec::from_iter([(None, 1)].into_iter().chain(powers));
        (0..=MAX_LEVEL).find_map(|level| {
            kinds.iter().cloned().find_map(|(base, stride)| {
                let law = Law { level, base, stride, coefficients: 0 };
                let [above, below] = self.fit(&law, test.field, &point, values.clone())?;
                Some(Law { coefficients: above.degree() + below.degree() + 1, ..law })
            })
        })
    }

    fn rebuilt(&self, value: impl Fn(Montgomery, &[u64]) -> u64 + Sync) -> Result<Scalar> {
        let values = |ring, points: &[Vec<u64>]| budget::map(true, points, |point| value(ring, point));
        let found = self.field.rebuilt(&self.generators(), 1, &values).ok_or_else(|| {
            Error::unsupported("a product formula fits the values, but how it holds the parameters is not found")
                .with_help("give some of them values")
        })?;
        Ok(self.field.factored(&found))
    }

    /// Returns the exact value with an index.
    pub(super) fn value(&self, m: usize) -> Result<Scalar> {
        self.rebuilt(|ring, point| self.values(ring, point, m..m + 1)[0])
    }

    /// Returns the rational function of a law, in m or q^m. What divides it for all m must be a factor that the field knows.
    pub(super) fn function(&self, law: &Law) -> Result<Scalar> {
        let field = &self.field;
        let parameters = Vec::from_iter(self.parameters().into_iter().take(MAX_PAIRED).map(|v| field.variable(v)));
        for (k, x) in parameters.iter().enumerate() {
            for y in parameters[..k].iter().chain([&field.one()]) {
                [field.add(x, y), field.sub(x, y)].iter().for_each(|sum| drop(field.factored(sum)));
            }
        }
        let indices = self.first..self.first + law.values_needed() + SPARE;
        let part = |k: usize| {
            self.rebuilt(|ring, point| {
                let fraction = self.fit(law, ring, point, self.values(ring, point, indices.clone()));
                fraction.map_or(0, |fraction| fraction[k].at(ring.power(point[self.variable], law.stride as u64)))
            })
        };
        field.quotient(&part(0)?, &part(1)?)
    }
}
