//! One integral over one region: in closed form if that is found, and else as a number.

use crate::error::excerpt;
use crate::integrate::exact;
use crate::integrate::factors::{Factors, Rule};
use crate::integrate::proved::{Prover, zeros};
use crate::integrate::{Goal, Integrand, Interval, Region, needs_values, on_box};
use crate::{Assumptions, DifferentialForm, Error, ErrorKind, Expr, Integral, Integration, Result, budget};

/// The work that the search for a closed form may take while there is a numeric way round it.
pub(crate) const AFFORDABLE: usize = 20 * budget::BRIEF;
/// The work that each way to a proof may take before the next follows.
pub(crate) const PROOF: usize = 2 * budget::SECOND;
/// The same for a theorem in more than two dimensions, where an estimate takes seconds too.
const LONG_PROOF: usize = 8 * budget::SECOND;
/// The error that is allowed for in limits that are known only in floats.
const AT_ZEROS: f64 = 1e-13;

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
            let formula = Some(self.simplify_assuming(&on_box(assumptions, &intervals))?);
            Task { region, known, formula, recorded: &|region| Integrand::of_formula(self, region), source: None }
                .run(how)
                .map(|integral| how.presented(integral))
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

/// One function to integrate, in the ways in which it can be had.
pub(crate) struct Task<'a> {
    pub(crate) region: Region,
    pub(crate) known: Assumptions,
    pub(crate) formula: Option<Expr>,
    pub(crate) recorded: &'a dyn Fn(&Region) -> Result<Integrand>,
    pub(crate) source: Option<&'a dyn Source>,
}

/// The geometry behind a density, which knows more of its integral than the density shows.
pub(crate) trait Source {
    /// Returns the closed form from Stokes's theorem, given the formula.
    fn by_potential(&self, density: &Expr, region: &Region, known: &Assumptions) -> Result<Option<Expr>>;

    /// Returns the integral by a theorem whose premises are proved.
    fn by_theorem(&self, prover: &Prover) -> Result<Option<Integral>>;

    /// Returns whether it is proved to have no crease in the region.
    fn is_smooth(&self, prover: &Prover) -> Result<bool>;
}

impl Task<'_> {
    pub(crate) fn pieces(&self) -> Result<Vec<Region>> {
        if self.formula.as_ref().is_some_and(Expr::is_literal_zero) {
            return Ok(Vec::new());
        }
        let pieces = self.region.pieces(&self.known)?;
        if pieces.is_empty() {
            return Err(Error::invalid("the region of integration is empty").with_help("check `assume` and `domain`"));
        }
        Ok(pieces)
    }

    /// Returns the closed form, or else the factors that were found for each piece.
    pub(crate) fn exactly(
        &self,
        pieces: &[Region],
        how: &Integration,
    ) -> Result<Result<Integral, Option<Vec<Factors>>>> {
        let Some(f) = self.formula.as_ref().filter(|_| how.wants_formula() && self.special_function().is_none()) else {
            return Ok(Err(None));
        };
        let (symbols, search) =
            (self.free_symbols(), || pieces.iter().map(|piece| exact::integrate(f, piece, &self.known)).collect());
        let factors: Option<Vec<Factors>> =
            if symbols.is_empty() { budget::attempt(AFFORDABLE, search)? } else { Some(search()?) };
        match self.closed_form(f, pieces, factors.as_deref(), &symbols)? {
            Some(value) => Integral::of_exact(&value, &self.known).map(Ok),
            None => Ok(Err(factors)),
        }
    }

    pub(crate) fn run(&self, how: &Integration) -> Result<Integral> {
        let (pieces, symbols) = (self.pieces()?, self.free_symbols());
        if let Some(f) = self.special_function() {
            let cause = format!(
                "the integrand holds {}, which is known by its derivatives and has no numeric value",
                excerpt(f)
            );
            return Err(Error::unsupported(cause)
                .with_help("ask for the density alone, or write the function in terms of elementary ones"));
        }
        let factors = match self.exactly(&pieces, how)? {
            Ok(integral) => return Ok(integral),
            Err(_) if pieces.is_empty() => return Ok(Integral::zero()),
            Err(factors) => factors,
        };
        if let Some(name) = symbols.iter().find_map(|name| name.strip_suffix("()")) {
            let error = Error::new(ErrorKind::NeedsValues, format!("the integrand holds the unknown function {name}"));
            return Err(error.wanting(&[format!("{name}(x)")]));
        } else if !symbols.is_empty() {
            return Err(needs_values(&symbols));
        }
        let how = &how.shared(pieces.len());
        let of_piece = |(k, piece)| {
            let factors = factors.as_ref().map(|all: &Vec<Factors>| &all[k]);
            let estimate = |f: &Integrand, region: &Region, tolerance| self.estimate(f, region, tolerance, how);
            let proved = self.proved(piece, factors, how.error())?;
            how.choose(proved, || self.numerically(piece, factors, how.error(), &estimate))
        };
        pieces.iter().enumerate().map(of_piece).try_fold(Integral::zero(), |sum, part| sum.plus(&part?, &self.known))
    }

    /// Returns the estimate. On a line the zeros of the cuts become limits, so that no cell has to find them.
    fn estimate(&self, f: &Integrand, region: &Region, tolerance: f64, how: &Integration) -> Result<Integral> {
        let Some(parts) = zeros::between_zeros(region)? else { return f.estimate(region, &Goal::new(tolerance, how)) };
        let goal = Goal::new(tolerance / parts.len().max(1) as f64, how);
        let start = Integral::zero().off_by(AT_ZEROS);
        parts.iter().try_fold(start, |sum, part| sum.plus(&f.estimate(part, &goal)?, &self.known))
    }

    /// Returns the integral by a theorem, or else by Gauss's rule with its remainder, if that is proved soon.
    fn proved(&self, piece: &Region, factors: Option<&Factors>, tolerance: f64) -> Result<Option<Integral>> {
        let Some(prover) = Prover::new(piece, tolerance) else { return Ok(None) };
        if let Some(source) = self.source {
            // A density does not show the curvature on a crease.
            let work = if piece.intervals.len() > 2 { LONG_PROOF } else { PROOF };
            match budget::attempt(work, || source.by_theorem(&prover))?.flatten() {
                None if budget::attempt(PROOF, || source.is_smooth(&prover))? == Some(true) => {}
                found => return Ok(found),
            }
        }
        let by_gauss = |f: &Integrand, region: &Region, tolerance| {
            let found = Prover::new(region, tolerance).map(|prover| prover.by_gauss(&f.0)).transpose()?;
            found.flatten().ok_or_else(|| Error::limit("there is no proof"))
        };
        budget::attempt(PROOF, || self.numerically(piece, factors, tolerance, &by_gauss))
    }

    /// Returns a function in the formula that obeys an equation, so that no stand-in can check a closed form.
    fn special_function(&self) -> Option<Expr> {
        let mut found = None;
        let is_special = |part: &Expr| part.as_unknown().is_some_and(|f| f.is_special());
        self.formula
            .as_ref()?
            .visit(&mut |part| found = found.take().or_else(|| is_special(part).then(|| part.clone())));
        found
    }

    /// Returns the parameters of the formula and the region, and their unknown functions with `()` behind.
    fn free_symbols(&self) -> Vec<String> {
        let mut names = std::collections::BTreeSet::new();
        for e in self.formula.iter().chain(self.region.expressions()) {
            names.extend(e.symbols());
            e.visit(&mut |part| names.extend(part.as_unknown().map(|f| format!("{}()", f.name))));
        }
        names.into_iter().filter(|name| !self.region.names().contains(&name.as_str())).collect()
    }

    fn closed_form(
        &self,
        f: &Expr,
        pieces: &[Region],
        factors: Option<&[Factors]>,
        symbols: &[String],
    ) -> Result<Option<Expr>> {
        if let Some(factors) = factors.filter(|all| all.iter().all(|factors| factors.open.is_empty())) {
            return Ok(Some(Expr::sum(factors.iter().map(|factors| factors.closed.clone()))));
        }
        let [region] = pieces else { return Ok(None) };
        // Without parameters a number is at hand, so only the quick case of one open coordinate is tried.
        let is_quick = factors.is_some_and(|all| matches!(&all[0].open[..], [(_, part)] if part.intervals.len() == 1));
        if let Some(source) = self.source.filter(|_| is_quick || !symbols.is_empty())
            && let Some(value) = source.by_potential(f, region, &self.known)?
        {
            return Ok(Some(value));
        }
        let parameters: Vec<String> = symbols.iter().filter(|name| !name.ends_with("()")).cloned().collect();
        exact::by_cases(f, region, &self.known, &parameters)
    }

    /// The metric as it was typed does not cancel as a formula does. But the factors of a formula have fewer dimensions.
    fn numerically(&self, piece: &Region, factors: Option<&Factors>, tolerance: f64, rule: &Rule) -> Result<Integral> {
        let recorded = (self.recorded)(piece)?;
        // The fourth derivatives of a potential can make a long program of a short formula.
        let formula = self.formula.as_ref().filter(|f| !recorded.is_numeric() || 20 * f.size() < recorded.cost());
        if let Some(factors) = factors {
            if !recorded.is_numeric() || factors.open.is_empty() {
                return factors.by_formulas(&self.known, tolerance, rule);
            } else if recorded.dimension(piece)? > factors.dimension().max(2) {
                let sliced = if formula.is_none() {
                    factors.by_slices(&recorded, piece, &self.known, tolerance, rule)?
                } else {
                    None
                };
                return sliced.map_or_else(|| factors.by_formulas(&self.known, tolerance, rule), Ok);
            }
        }
        let integrand = formula.map_or(Ok(recorded), |f| Integrand::of_formula(f, piece))?;
        rule(&integrand, piece, tolerance)
    }
}
