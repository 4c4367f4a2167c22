//! How an integral is taken.

use crate::{Error, Integral, Result};

/// How an integral is taken.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Integration {
    tolerance: Option<f64>,
    /// How often the tolerance has been halved for the parts of a sum.
    halvings: i32,
    numeric: bool,
    estimate: bool,
}

impl Integration {
    /// The tolerance unless another is set.
    pub const DEFAULT_TOLERANCE: f64 = 1e-8;

    /// Returns the default: the best that is found soon of an exact value, a proved one and an estimate.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the error that is asked of a numeric integral. It is relative once ∫|density| is above 1.
    ///
    /// If it is out of reach, the integral comes with the error that was reached: see [`Integral::meets`]. An estimate
    /// works some times longer for a tolerance that is set than the ten seconds that it has otherwise.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Sets whether to integrate from the metric, without looking for a formula. The result then has no exact value.
    pub fn numeric(self, numeric: bool) -> Self {
        Self { numeric, ..self }
    }

    /// Sets whether only to sum the density at points, as a check of the theorems.
    ///
    /// If a proved value shows that the sum has missed curvature, the [`Budget`](crate::Budget) gets a warning, and the
    /// error covers that value.
    pub fn estimate(self, estimate: bool) -> Self {
        Self { estimate, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        match self.tolerance.filter(|tolerance| !(*tolerance > 0.0 && *tolerance < 1.0)) {
            Some(tolerance) => {
                Err(Error::invalid(format!("the tolerance is {tolerance}, but must be between 0 and 1")))
            }
            None => Ok(()),
        }
    }

    /// Returns the error that is asked for.
    pub(crate) fn error(&self) -> f64 {
        self.tolerance.unwrap_or(Self::DEFAULT_TOLERANCE) * 0.5_f64.powi(self.halvings)
    }

    /// Returns the share of an estimate's usual time that this integral may take.
    pub(crate) fn patience(&self) -> f64 {
        if self.tolerance.is_some() { 4.0 } else { 0.5_f64.powi(self.halvings) }
    }

    pub(crate) fn wants_formula(&self) -> bool {
        !self.numeric && !self.estimate
    }

    pub(crate) fn wants_theorem(&self) -> bool {
        !self.estimate
    }

    /// Returns how each of so many parts of a sum is taken.
    pub(crate) fn shared(&self, parts: usize) -> Self {
        Self { halvings: self.halvings + parts.next_power_of_two().ilog2() as i32, ..self.clone() }
    }

    /// Returns the integral in the form that was asked for.
    pub(crate) fn presented(&self, integral: Integral) -> Integral {
        match (self.estimate, self.numeric) {
            (true, _) => integral.doubted(),
            (_, true) => integral.without_formula(),
            _ => integral,
        }
    }
}
