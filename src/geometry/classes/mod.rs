//! Characteristic classes from power series in the roots of the curvature.
//!
//! Faddeev-LeVerrier over the even forms gives the elementary symmetric functions of the roots. Newton's identities
//! turn them into power sums, in which an additive class is linear and a multiplicative one is an exponential.

pub(super) mod berry;
pub(super) mod euler;
pub(super) mod number;
pub(super) mod polynomial;
pub(super) mod recording;
mod warped;

use std::str::FromStr;

use self::number::Number;
use crate::error::look_up;
use crate::forms::{EvenForm, Exterior};
use crate::geometry::spaces::functions::Functions;
use crate::ring::rat::Rat;
use crate::ring::{DivideByInteger, Ring, Sign, divide};
use crate::{Error, Expr, Matrix, Result, budget, charpoly};

/// A characteristic class with a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    /// The total Pontryagin class Π (1 + x²).
    Pontryagin,
    /// Hirzebruch's L, Π x/tanh x.
    L,
    /// Â = Π (x/2)/sinh(x/2).
    AHat,
    /// The total Chern class det(1 + iF/2π).
    Chern,
    /// The Chern character tr exp(iF/2π).
    ChernCharacter,
    /// The Todd class Π x/(1 - exp(-x)).
    Todd,
}

/// The variable of a power series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Roots {
    /// The eigenvalues x of iF/2π, of degree 2, for a complex bundle.
    Chern,
    /// The squares x² in p = Π (1 + x²), of degree 4, for a metric or a real bundle.
    Pontryagin,
}

/// The product or the sum of a power series over the roots, or a polynomial in the parts of that.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub(crate) roots: Roots,
    pub(crate) coefficients: Vec<Expr>,
    pub(crate) multiplicative: bool,
    pub(crate) number: Option<Number>,
}

const NAMES: [(Class, &str); 6] = [
    (Class::Pontryagin, "pontryagin"),
    (Class::L, "l"),
    (Class::AHat, "a-hat"),
    (Class::Chern, "chern"),
    (Class::ChernCharacter, "chern-character"),
    (Class::Todd, "todd"),
];

impl FromStr for Class {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        look_up("class", &name.to_lowercase(), &NAMES)
    }
}

impl Class {
    /// Returns the names that [`str::parse`] accepts.
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMES.iter().map(|(_, name)| *name)
    }

    /// Returns the name of its forms, before their number.
    pub(crate) fn letter(self) -> &'static str {
        match self {
            Self::Pontryagin => "p",
            Self::L => "L",
            Self::AHat => "A",
            Self::Chern => "c",
            Self::ChernCharacter => "ch",
            Self::Todd => "td",
        }
    }

    /// Returns its series as far as a manifold of this dimension needs it, as the quotient of two with known terms.
    pub(crate) fn series(self, dimension: usize) -> Series {
        let over_factorial = |k: i64| (1..=k).fold(Rat::ONE, |product, j| &product * &Rat::ratio(1, j));
        let terms = |k: i64| match self {
            Self::Pontryagin | Self::Chern => (i64::from(k < 2).into(), i64::from(k == 0).into()),
            Self::ChernCharacter => (over_factorial(k), i64::from(k == 0).into()),
            Self::L => (over_factorial(2 * k), over_factorial(2 * k + 1)),
            Self::AHat => (i64::from(k == 0).into(), &over_factorial(2 * k + 1) * &Rat::ratio(1, 4).pow(k as i32)),
            Self::Todd => (i64::from(k == 0).into(), &over_factorial(k + 1) * &Rat::from(-1).pow(k as i32)),
        };
        let mut quotient: Vec<Rat> = Vec::new();
        for k in 0..=dimension / 2 {
            quotient.push((0..k).fold(terms(k as i64).0, |rest, j| &rest - &(&quotient[j] * &terms((k - j) as i64).1)));
        }
        let is_real = matches!(self, Self::Pontryagin | Self::L | Self::AHat);
        Series {
            roots: if is_real { Roots::Pontryagin } else { Roots::Chern },
            coefficients: quotient.into_iter().map(Expr::number).collect(),
            multiplicative: self != Self::ChernCharacter,
            number: None,
        }
    }
}

/// Returns the form of a series, given its coefficients in the ring, for the curvature of a bundle of this rank.
pub(crate) fn of_roots<R: Functions>(
    exterior: &Exterior<R>,
    (curvature, rank): (&Matrix<EvenForm<R::Element>>, usize),
    series: (&Series, &[R::Element]),
    hyperplanes: &[EvenForm<R::Element>],
) -> Result<EvenForm<R::Element>> {
    budget::stage("characteristic polynomial");
    let roots = series.0.roots;
    let (field, ring, stride) = (exterior.ring(), exterior.even(), if roots == Roots::Chern { 1 } else { 2 });
    let (top, count) = (exterior.dimension() / (2 * stride), rank / stride);
    let constant = |x: &R::Element| EvenForm(exterior.scalar(x.clone()));
    // det(t - F) has the coefficients (-1)^k e_k(F).
    let unit = if roots == Roots::Chern { field.neg(&field.unit()) } else { field.one() };
    let unit = constant(&field.mul(&unit, &field.inverse(&field.turn())?));
    let coefficients = charpoly::faddeev::recursion(&ring, curvature, stride * top.min(count))?.0;
    let scaled = coefficients.iter().zip(0..).step_by(stride).map(|(c, k)| ring.mul(c, &ring.pow(&unit, k)));
    let mut elementary = Vec::from_iter(scaled);
    elementary.resize(top + 1, ring.zero());

    // -t E'/E = Σ (-1)^k s_k t^k for E = Σ e_k t^k.
    let mut power_sums = vec![ring.integer(count as i64)];
    power_sums.extend(
        logarithmic_derivative(&ring, &elementary)
            .into_iter()
            .enumerate()
            .map(|(k, s)| Sign::of_parity(k).apply(&ring, s)),
    );
    of_power_sums((field, &ring, &constant), series, &power_sums, hyperplanes)
}

/// A field, a ring that holds it, and the inclusion.
type Algebra<'a, F, R> = (&'a F, &'a R, &'a dyn Fn(&<F as Ring>::Element) -> <R as Ring>::Element);

/// Returns the class of a series, given its coefficients in the field, from the power sums of the roots.
pub(crate) fn of_power_sums<F: Functions, R: DivideByInteger>(
    (field, ring, constant): Algebra<F, R>,
    (series, coefficients): (&Series, &[F::Element]),
    power_sums: &[R::Element],
    hyperplanes: &[R::Element],
) -> Result<R::Element> {
    let mut f = coefficients.to_vec();
    f.resize(power_sums.len(), field.zero());
    let weighted = |weights: &[F::Element], sums: &[R::Element]| -> Vec<_> {
        weights.iter().zip(sums).map(|(w, s)| ring.mul(&constant(w), s)).collect()
    };
    // t f'/f = Σ k l_k t^k for log f = Σ l_k t^k.
    let parts = match series.multiplicative {
        true => exponential(ring, &weighted(&logarithmic_derivative(field, &f), &power_sums[1..]))?,
        false => weighted(&f, power_sums),
    };
    Ok(match &series.number {
        Some(number) => number.value(ring, (&parts, hyperplanes), |q| constant(&field.fraction(q.clone()))),
        None => parts.iter().fold(ring.zero(), |sum, part| ring.add(&sum, part)),
    })
}

/// Returns the coefficients of f'/f, for a series that starts with 1.
fn logarithmic_derivative<R: Ring>(ring: &R, f: &[R::Element]) -> Vec<R::Element> {
    let mut result: Vec<R::Element> = Vec::new();
    for k in 1..f.len() {
        let known = ring.dot((1..k).map(|j| (Sign::Plus, &result[j - 1], &f[k - j])));
        result.push(ring.sub(&ring.mul(&ring.integer(k as i64), &f[k]), &known));
    }
    result
}

/// Returns the series f that starts with 1, from the coefficients of f'/f.
fn exponential<R: DivideByInteger>(ring: &R, slope: &[R::Element]) -> Result<Vec<R::Element>> {
    let mut f = vec![ring.one()];
    for k in 1..=slope.len() {
        f.push(divide(ring, &ring.dot((1..=k).map(|j| (Sign::Plus, &slope[j - 1], &f[k - j]))), k)?);
    }
    Ok(f)
}
