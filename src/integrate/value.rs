//! The value of an integral.

use std::fmt;

use super::change::Change;
use super::premise::{Premise, Proof};
use super::shortest::shortest;
use crate::expr::tree::Kind;
use crate::program::Bounds;
use crate::{Assumptions, Error, ErrorKind, Expr, Format, Result, Setting, budget};

/// Makes up for the rounding in a few operations on errors.
const ROUNDED_UP: f64 = 1.0 + 1e-14;

/// How far the value of an [`Integral`] is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It is a closed form, or a number that a theorem gives once its premises are proved.
    Exact,
    /// The true value is within the error, by a chain of enclosures with no guess in it.
    Proved,
    /// The error is a guess.
    Estimated,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Exact => "exact",
            Self::Proved => "proved",
            Self::Estimated => "estimated",
        })
    }
}

/// The value of an integral: exact, numeric, or both.
#[derive(Clone, Debug)]
pub struct Integral {
    exact: Option<Expr>,
    /// The same in a shorter shape, if it has one.
    change: Option<Box<Change>>,
    /// The real and the imaginary part.
    value: Option<[f64; 2]>,
    error: f64,
    /// The integral of the absolute value, as far as it is known.
    size: f64,
    is_estimated: bool,
    support: Support,
}

/// Where a value came from.
#[derive(Clone, Debug, Default)]
struct Support {
    method: Option<&'static str>,
    proofs: Vec<Proof>,
    /// The routes to a better result that declined, each with its reason.
    declined: Vec<String>,
}

impl Support {
    fn of(proof: Proof) -> Self {
        Self { proofs: vec![proof], ..Self::default() }
    }

    /// Returns the support of a sum or a product, whose method is that of the part that is least certain.
    fn joined(a: &Integral, b: &Integral) -> Self {
        let is_first = a.support.method.is_some() && a.status() as u8 >= b.status() as u8;
        let mut joined = a.support.clone();
        if !is_first {
            joined.method = b.support.method.or(joined.method);
        }
        b.support.proofs.iter().for_each(|proof| proof.clone().join(&mut joined.proofs));
        joined.declined.extend(b.support.declined.iter().filter(|line| !a.support.declined.contains(line)).cloned());
        joined
    }
}

impl Integral {
    /// Returns whether it is exact, proved or estimated. A sum with an estimated part is estimated.
    pub fn status(&self) -> Status {
        match (&self.exact, self.is_estimated) {
            (Some(_), _) => Status::Exact,
            (None, false) => Status::Proved,
            (None, true) => Status::Estimated,
        }
    }

    /// Returns the name of the route that gave it, such as `morse`. A sum has that of its least certain part.
    pub fn method(&self) -> &str {
        self.support.method.unwrap_or("empty-sum")
    }

    /// Returns lines that tell the method, each theorem that was used, and how each of its premises was proved.
    ///
    /// Unless the value is exact, they also tell why the routes to a better one declined.
    ///
    /// ```
    /// let chi = pfaff::Geometry::catalog("k3")?.euler_density(pfaff::Algorithm::Auto);
    /// let chi = chi.integrate(&pfaff::Integration::new())?;
    /// assert_eq!(chi.method(), "cohomology");
    /// assert!(chi.explanation().iter().any(|line| line.starts_with("premise: the variety is smooth")));
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn explanation(&self) -> Vec<String> {
        let mut lines = vec![format!("method: {}", self.method())];
        lines.extend(self.support.proofs.iter().flat_map(Proof::lines));
        if self.is_estimated {
            lines.push("the error is a guess, and no theorem bounds it".into());
        }
        if self.exact.is_none() {
            lines.extend(self.support.declined.iter().cloned());
        }
        lines
    }

    /// Returns the exact value if it was derived, symbolically or by a theorem. It never comes from rounding.
    pub fn exact(&self) -> Option<&Expr> {
        self.exact.as_ref()
    }

    /// Returns the real part as a float, or `None` if the exact value holds parameters.
    pub fn value(&self) -> Option<f64> {
        self.value.map(|parts| parts[0])
    }

    /// Returns the imaginary part, which is 0 for a real integrand, or `None` if the exact value holds parameters.
    pub fn imaginary_part(&self) -> Option<f64> {
        self.value.map(|parts| parts[1])
    }

    /// Returns the absolute error of [`value`](Self::value), rounding included: a bound, unless it is estimated.
    pub fn error(&self) -> Option<f64> {
        self.value.map(|_| self.error)
    }

    /// Returns whether it is exact, or its error is within the tolerance: relative, once ∫|density| is above 1.
    pub fn meets(&self, tolerance: f64) -> bool {
        self.exact.is_some() || self.error <= tolerance * self.size.max(1.0)
    }

    /// Returns the exact value, or else the float with its error, in a notation. Plain text adds the status.
    pub fn format(&self, format: Format) -> String {
        let [re, im] = self.value.unwrap_or([f64::NAN; 2]);
        let float = |x: f64| Expr::from(Kind::Decimal(x.into()));
        let value = if im.abs() > self.error { float(re) + float(im) * Expr::i() } else { float(re) };
        let error = float(rounded_up(self.error)).format(format);
        match (&self.exact, format) {
            (Some(_), _) if let Some(change) = &self.change => change.format(format),
            (Some(exact), _) => exact.format(format),
            (None, Format::Text) => format!("{value} ± {error} ({})", self.status()),
            (None, Format::Latex) => format!("{} \\pm {error}", value.format(format)),
            (None, Format::Mathematica) => format!("Around[{}, {error}]", value.format(format)),
            (None, Format::Sympy | Format::Python) => value.format(format),
        }
    }

    /// Returns the empty sum.
    pub(crate) fn zero() -> Self {
        Self { exact: Some(0.into()), is_estimated: false, ..Self::estimated([0.0; 2], 0.0, 0.0) }
    }

    pub(super) fn estimated(value: [f64; 2], error: f64, size: f64) -> Self {
        Self {
            exact: None,
            change: None,
            value: Some(value),
            error,
            size,
            is_estimated: true,
            support: Support::default(),
        }
    }

    /// Returns the integral whose real and imaginary part have these bounds, if they are finite.
    pub(super) fn proved([re, im]: [Bounds; 2], size: f64, proof: Proof) -> Option<Self> {
        let error = (Bounds::from(re.radius()) + im.radius().into()).high();
        let value = Some([re.middle(), im.middle()]);
        let size = size.max(re.farthest() + im.farthest());
        size.is_finite().then(|| Self {
            exact: None,
            change: None,
            value,
            error,
            size,
            is_estimated: false,
            support: Support::of(proof),
        })
    }

    /// Returns it as the result of a route.
    pub(crate) fn by(mut self, method: &'static str) -> Self {
        self.support.method = Some(method);
        self
    }

    /// Returns it with the reasons why other routes declined.
    pub(super) fn instead_of(mut self, declined: Vec<String>) -> Self {
        self.support.declined.extend(declined);
        self
    }

    /// Returns it with the proof of the step that led from a problem to this integral.
    pub(crate) fn after(mut self, proof: Proof) -> Self {
        let mut proofs = vec![proof];
        std::mem::take(&mut self.support.proofs).into_iter().for_each(|proof| proof.join(&mut proofs));
        self.support.proofs = proofs;
        self
    }

    /// Returns it with the proof that another integral has of a theorem, if that has one.
    pub(crate) fn resting_on(mut self, other: &Self, theorem: &str) -> Self {
        self.support.proofs.extend(other.support.proofs.iter().filter(|proof| proof.theorem == theorem).cloned());
        self
    }

    /// Returns it with further premises of its first theorem.
    pub(crate) fn given(mut self, premises: &[Premise]) -> Self {
        if let Some(first) = self.support.proofs.first_mut() {
            *first = first.clone().given(premises.iter().cloned());
        }
        self
    }

    /// Returns it without its exact value, if it has a float.
    pub(crate) fn without_formula(self) -> Self {
        Self { exact: self.exact.filter(|_| self.value.is_none()), ..self }
    }

    /// Returns it as an estimate.
    pub(super) fn doubted(self) -> Self {
        Self { is_estimated: true, ..self.without_formula() }
    }

    /// Returns it as an estimate with a further error.
    pub(crate) fn off_by(self, error: f64) -> Self {
        Self { error: self.error + error, ..self.doubted() }
    }

    pub(crate) fn negated(self) -> Self {
        Self {
            exact: self.exact.map(|e| -e),
            change: None,
            value: self.value.map(|parts| parts.map(|x| 0.0 - x)),
            ..self
        }
    }

    /// Returns an estimate with an error that covers the proved value, and warns if its own did not.
    pub(super) fn held_against(self, proved: &Self) -> Result<Self> {
        let ([a, b], [c, d]) = (self.floats()?, proved.floats()?);
        let miss = (a - c).hypot(b - d);
        if miss <= self.error + proved.error {
            return Ok(self);
        }
        budget::warn(format!("the sum has missed curvature: it is {self}, but the integral is {proved}"));
        Ok(Self { error: (miss + proved.error) * ROUNDED_UP, ..self })
    }

    pub(super) fn size(&self) -> f64 {
        self.size
    }

    /// Returns the closed form in its shortest shape, with a float from balls.
    pub(crate) fn of_exact(e: &Expr, assumptions: &Assumptions, proof: Proof) -> Result<Self> {
        Self::of_value(shortest(e, assumptions)?, proof)
    }

    /// Returns the closed form as it stands.
    pub(crate) fn of_value(exact: Expr, proof: Proof) -> Result<Self> {
        Self::supported(exact, Support::of(proof))
    }

    pub(super) fn of_change(change: Change, proof: Proof) -> Result<Self> {
        let value = Self::of_value(change.value(), proof)?;
        Ok(Self { change: Some(Box::new(change)), ..value })
    }

    /// Returns it with its exact value in another form.
    pub(crate) fn rewritten(self, exact: Expr) -> Result<Self> {
        Self::supported(exact, self.support)
    }

    fn supported(exact: Expr, support: Support) -> Result<Self> {
        let (value, error) = match exact.balls(f64::MIN_POSITIVE) {
            Err(error) if error.kind() == ErrorKind::NeedsValues => (None, 0.0),
            balls => match balls?.map(|ball| ball.map(|ball| ball.to_float())) {
                [Ok(re), Ok(im)] => (Some([re.0, im.0]).filter(|_| (re.0 + im.0).is_finite()), re.1 + im.1),
                _ => return Err(Error::internal(format!("the closed form {exact} has no value"))),
            },
        };
        let size = value.map_or(0.0, |[re, im]| re.hypot(im));
        Ok(Self { exact: Some(exact), change: None, value, error, size, is_estimated: false, support })
    }

    pub(crate) fn plus(&self, other: &Self, assumptions: &Assumptions) -> Result<Self> {
        match (&self.exact, &other.exact) {
            (Some(zero), _) if zero.is_literal_zero() => {
                return Ok(Self { support: Support::joined(self, other), ..other.clone() });
            }
            (Some(a), Some(b)) => {
                return Self::supported(shortest(&(a + b), assumptions)?, Support::joined(self, other));
            }
            _ => {}
        }
        let ([a, b], [c, d], size) = (self.floats()?, other.floats()?, self.size + other.size);
        Ok(self.joined(other, [a + c, b + d], self.error + other.error + f64::EPSILON * size, size))
    }

    /// Returns the product with a numeric integral.
    pub(super) fn times(&self, other: &Self) -> Result<Self> {
        if self.exact.as_ref().is_some_and(Expr::is_literal_zero) {
            return Ok(self.clone());
        }
        let ([a, b], [c, d], size) = (self.floats()?, other.floats()?, self.size * other.size);
        let error = self.error * (c.hypot(d) + other.error) + other.error * a.hypot(b) + 4.0 * f64::EPSILON * size;
        Ok(self.joined(other, [a * c - b * d, a * d + b * c], error, size))
    }

    fn joined(&self, other: &Self, value: [f64; 2], error: f64, size: f64) -> Self {
        let is_estimated = self.is_estimated || other.is_estimated;
        Self {
            exact: None,
            change: None,
            value: Some(value),
            error: error * ROUNDED_UP,
            size,
            is_estimated,
            support: Support::joined(self, other),
        }
    }

    pub(super) fn floats(&self) -> Result<[f64; 2]> {
        self.value.ok_or_else(|| needs_values(&self.exact.iter().flat_map(Expr::symbols).collect::<Vec<_>>()))
    }
}

/// Returns the least float of one digit that is no smaller.
fn rounded_up(x: f64) -> f64 {
    let one_digit = |x: f64| format!("{x:.0e}").parse().unwrap_or(x);
    if one_digit(x) >= x { one_digit(x) } else { one_digit(x + 10_f64.powf(x.log10().floor())) }
}

impl fmt::Display for Integral {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.format(Format::Text))
    }
}

pub(crate) fn needs_values(parameters: &[String]) -> Error {
    let cause = format!("no exact integral was found, and a numeric one needs values for {}", parameters.join(", "));
    Error::new(ErrorKind::NeedsValues, cause).wanting(parameters)
}

/// Returns the refusal of a statement that is not proved for all values of some parameters.
pub(crate) fn needs_assumptions(cause: String, parameters: &[String]) -> Error {
    let cure = format!("say in `assume` for which {} it holds, or give values with §", parameters.join(", "));
    Error::new(ErrorKind::NeedsValues, cause).with_cure(cure, &[Setting::Values])
}
