//! One function to integrate over one region.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use super::factors::{Factors, Rule};
use super::premise::Premise;
use super::routes::{Outcome, Problem, Route, follow};
use super::{Integrand, Interval, Region, check_cuts, on_box};
use crate::error::excerpt;
use crate::{Assumptions, DifferentialForm, Error, Expr, Integral, Integration, Result, budget};

impl Expr {
    /// Returns the integral over the ranges (coordinate, low, high). A limit may hold earlier coordinates.
    ///
    /// An assumption on the coordinates cuts the region.
    ///
    /// ```
    /// use pfaff::{Assumptions, Expr, Integration};
    /// let triangle = [("x", 0.into(), 1.into()), ("y", 0.into(), Expr::symbol("x"))];
    /// let moment = "x*y".parse::<Expr>()?.integrate(&triangle, &Assumptions::new(), &Integration::new())?;
    /// assert_eq!(moment.to_string(), "1/8");
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn integrate(
        &self,
        ranges: &[(&str, Self, Self)],
        assumptions: &Assumptions,
        how: &Integration,
    ) -> Result<Integral> {
        how.check()?;
        ranges.iter().flat_map(|range| [&range.1, &range.2]).chain([self]).try_for_each(Self::check_limits)?;
        if let Some(k) = (0..ranges.len()).find(|&k| ranges[..k].iter().any(|earlier| earlier.0 == ranges[k].0)) {
            return Err(Error::invalid(format!("{} has two ranges", ranges[k].0)));
        } else if ranges.len() > budget::MAX_DIMENSION || self.has_differential() {
            return Err(Error::invalid(format!(
                "an integrand is a scalar in up to {} coordinates",
                budget::MAX_DIMENSION
            )));
        }
        let intervals =
            Vec::from_iter(ranges.iter().cloned().map(|(name, low, high)| Interval { name: name.into(), low, high }));
        budget::guard(|| {
            let (region, known) = Region::new(&intervals, assumptions)?;
            check_cuts(assumptions, &region.names())?;
            let formula = self.simplify_assuming(&on_box(assumptions, &intervals))?;
            let task = Task::new(region, known, Some(formula), |region| Integrand::of_formula(self, region));
            task.run(how).map(|integral| how.presented(integral))
        })
    }
}

impl DifferentialForm {
    /// Returns the integral of the part in the differentials of the ranges, whose order is the orientation.
    pub fn integrate(
        &self,
        ranges: &[(&str, Expr, Expr)],
        assumptions: &Assumptions,
        how: &Integration,
    ) -> Result<Integral> {
        self.coefficient(&Vec::from_iter(ranges.iter().map(|range| range.0))).integrate(ranges, assumptions, how)
    }
}

/// A way to the program of a function, in the coordinates of a region.
type Recorded<'a> = Box<dyn Fn(&Region) -> Result<Integrand> + 'a>;

/// One function to integrate, in the ways in which it can be had.
pub(crate) struct Task<'a> {
    pub(crate) region: Region,
    pub(crate) known: Assumptions,
    pub(crate) formula: Option<Expr>,
    recorded: Recorded<'a>,
    /// What makes the integral of the function the one that was asked for.
    pub(crate) premises: Vec<Premise>,
    /// Such a premise that is not proved. It leaves only an estimate.
    pub(crate) doubt: Option<String>,
    pieces: OnceLock<Vec<Region>>,
    /// What the search for a closed form has left of each piece. The rules have fewer coordinates to cover then.
    pub(super) factors: OnceLock<Vec<Factors>>,
}

impl Problem for Task<'_> {
    fn task(&self) -> Result<&Task<'_>> {
        Ok(self)
    }
}

impl<'a> Task<'a> {
    pub(crate) fn new(
        region: Region,
        known: Assumptions,
        formula: Option<Expr>,
        recorded: impl Fn(&Region) -> Result<Integrand> + 'a,
    ) -> Self {
        let recorded = Box::new(recorded);
        Self {
            region,
            known,
            formula,
            recorded,
            premises: Vec::new(),
            doubt: None,
            pieces: OnceLock::new(),
            factors: OnceLock::new(),
        }
    }

    /// Returns the integral by the routes that need no geometry.
    pub(crate) fn run(&self, how: &Integration) -> Result<Integral> {
        let routes = [
            Route::ZERO,
            Route::GAUSS_ON_MANY_CUTS,
            Route::CLOSED_FORM,
            Route::CASES,
            Route::GAUSS,
            Route::GAUSS_ON_FEW_CUTS,
            Route::ESTIMATE,
        ];
        follow(&routes, self, how)?.ok_or_else(|| Error::internal("the estimate has declined"))
    }

    /// Returns the integral by those of them that give a closed form.
    pub(crate) fn closed_form(&self) -> Result<Option<Integral>> {
        follow(&[Route::ZERO, Route::CLOSED_FORM, Route::CASES], self, &Integration::new())
    }

    /// Returns the outcome of a route to an exact or a proved value, which rests on the premises of the task too.
    pub(crate) fn proving(&self, route: impl FnOnce() -> Result<Outcome>) -> Result<Outcome> {
        if let Some(doubt) = &self.doubt {
            return Ok(Outcome::Declined(format!("it is not proved that {doubt}")));
        }
        Ok(match route()? {
            Outcome::Found(integral) => Outcome::Found(integral.given(&self.premises)),
            other => other,
        })
    }

    pub(crate) fn pieces(&self) -> Result<&[Region]> {
        let pieces = budget::once(&self.pieces, || self.region.pieces(&self.known))?;
        if pieces.is_empty() {
            return Err(Error::invalid("the region of integration is empty").with_help("check `assume` and `domain`"));
        }
        Ok(pieces)
    }

    /// Returns the sum over the pieces, unless one of them has no value. Each comes with its position and its share.
    pub(crate) fn sum(
        &self,
        how: &Integration,
        of_piece: impl Fn(usize, &Region, &Integration) -> Result<Option<Integral>>,
    ) -> Result<Option<Integral>> {
        let pieces = self.pieces()?;
        let how = how.shared(pieces.len());
        let mut sum = Integral::zero();
        for (k, piece) in pieces.iter().enumerate() {
            let Some(part) = of_piece(k, piece, &how)? else { return Ok(None) };
            sum = sum.plus(&part, &self.known)?;
        }
        Ok(Some(sum))
    }

    /// Returns the parameters of the formula and the region.
    pub(crate) fn parameters(&self) -> Vec<String> {
        self.region.parameters(self.formula.as_slice())
    }

    /// Returns the names of their unknown functions.
    pub(super) fn unknown_functions(&self) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        for e in self.formula.iter().chain(self.region.expressions()) {
            e.visit(&mut |part| names.extend(part.as_unknown().map(|f| f.name.to_string())));
        }
        names
    }

    /// Returns whether the integral is a number.
    pub(crate) fn is_numeric(&self) -> bool {
        self.parameters().is_empty() && self.unknown_functions().is_empty()
    }

    /// Returns an error if the formula holds a function that obeys an equation, and has no values.
    pub(super) fn check_elementary(&self) -> Result<()> {
        let mut special = None;
        if let Some(e) = &self.formula {
            e.visit(&mut |part| {
                if special.is_none() && part.as_unknown().is_some_and(|f| f.is_special()) {
                    special = Some(part.clone());
                }
            });
        }
        let Some(f) = special else { return Ok(()) };
        let cause =
            format!("the integrand holds {}, which is known by its derivatives and has no numeric value", excerpt(f));
        Err(Error::unsupported(cause)
            .with_help("ask for the density alone, or write the function in terms of elementary ones"))
    }

    /// Returns how many coordinates the search for a closed form has left, if it ran on a single piece.
    pub(crate) fn open_coordinates(&self) -> Option<usize> {
        let [factors] = &self.factors.get()?[..] else { return None };
        Some(factors.open.iter().map(|(_, region)| region.intervals.len()).sum())
    }

    /// Returns the integral by a rule, on the program or the formula that suits each piece.
    pub(super) fn numerically(&self, how: &Integration, rule: &Rule) -> Result<Option<Integral>> {
        self.sum(how, |k, piece, how| self.on_piece(piece, self.factors.get().map(|all| &all[k]), how.error(), rule))
    }

    /// The metric as it was typed does not cancel as a formula does. But the factors of a formula have fewer dimensions.
    pub(super) fn on_piece(
        &self,
        piece: &Region,
        factors: Option<&Factors>,
        tolerance: f64,
        rule: &Rule,
    ) -> Result<Option<Integral>> {
        let recorded = (self.recorded)(piece)?;
        // The fourth derivatives of a potential can make a long program of a short formula.
        let formula = self.formula.as_ref().filter(|f| !recorded.is_numeric() || 20 * f.size() < recorded.cost());
        if let Some(factors) = factors {
            if !recorded.is_numeric() || factors.open.is_empty() {
                return factors.by_formulas(&self.known, tolerance, rule);
            } else if recorded.dimension(piece)? > factors.dimension().max(2) {
                return match formula {
                    Some(_) => factors.by_formulas(&self.known, tolerance, rule),
                    None => factors.by_slices(&recorded, piece, &self.known, tolerance, rule),
                };
            }
        }
        let by_formula = |f: &Expr| rule(&Integrand::of_formula(f, piece)?, piece, tolerance);
        if let Some(f) = formula {
            return by_formula(f);
        }
        // The program divides by 0 at a branch point of the metric, where the formula may be analytic.
        match (rule(&recorded, piece, tolerance)?, &self.formula) {
            (None, Some(f)) => by_formula(f),
            (found, _) => Ok(found),
        }
    }
}
