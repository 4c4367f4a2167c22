//! Integrals over a box: exact where a method applies, numeric otherwise.
//!
//! The integrand is cut into factors that share no coordinate, and each factor is integrated alone.

mod cubature;
mod quadrature;
mod radial;
mod rational;
mod substitution;
mod univariate;

use std::fmt;

use rustc_hash::FxHashMap;

use crate::error::excerpt;
use crate::expr::field::Atom;
use crate::expr::tree::Kind;
use crate::expr::{Scalar, ScalarField};
use crate::forms::members;
use crate::poly::Poly;
use crate::ring::Ring;
use crate::{Assumptions, Error, ErrorKind, Expr, Format, Result, budget};

/// The most terms that are integrated one by one.
const MAX_TERMS: usize = 4000;

/// The open range of one coordinate.
#[derive(Clone, Debug)]
pub(crate) struct Interval {
    pub(crate) name: String,
    pub(crate) low: Expr,
    pub(crate) high: Expr,
}

/// The value of an integral: exact, numeric, or both.
#[derive(Clone, Debug)]
pub struct Integral {
    exact: Option<Expr>,
    /// The real and the imaginary part.
    value: Option<[f64; 2]>,
    error: f64,
}

impl Integral {
    /// Returns the exact value if it was derived symbolically. It never comes from rounding.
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

    /// Returns an estimate of the absolute error of [`value`](Self::value).
    pub fn error(&self) -> Option<f64> {
        self.value.map(|_| self.error)
    }

    /// Returns the exact value, or else the float with its error, in a notation.
    pub fn format(&self, format: Format) -> String {
        let [re, im] = self.value.unwrap_or([f64::NAN; 2]);
        let float = |x: f64| Expr::from(Kind::Decimal(x.into()));
        let value = if im.abs() > self.error { float(re) + float(im) * Expr::i() } else { float(re) };
        let error = float(format!("{:.0e}", self.error).parse().unwrap_or(self.error)).format(format);
        match (&self.exact, format) {
            (Some(exact), _) => exact.format(format),
            (None, Format::Text) => format!("{value} ± {error}"),
            (None, Format::Latex) => format!("{} \\pm {error}", value.format(format)),
            (None, Format::Mathematica) => format!("Around[{}, {error}]", value.format(format)),
            (None, Format::Sympy) => value.format(format),
        }
    }

    pub(crate) fn of_exact(e: &Expr, assumptions: &Assumptions) -> Result<Self> {
        let exact = e.simplify_assuming(assumptions)?;
        let [re, im] = exact.complex_parts(assumptions)?.map(|part| part.evaluate(&[]).ok().filter(|x| x.is_finite()));
        let value = re.zip(im).map(<[f64; 2]>::from);
        let is_integer = exact.as_number().is_some_and(|q| q.den.is_one() && q.bits() < 53);
        let rounding = if is_integer { 0.0 } else { 2.0 * f64::EPSILON * exact.size() as f64 };
        Ok(Self { exact: Some(exact), value, error: rounding * value.map_or(0.0, |[re, im]| re.hypot(im)) })
    }

    pub(crate) fn plus(&self, other: &Self, assumptions: &Assumptions) -> Result<Self> {
        if let (Some(a), Some(b)) = (&self.exact, &other.exact) {
            return Self::of_exact(&(a + b), assumptions);
        }
        let ([a, b], [c, d]) = (self.numeric()?, other.numeric()?);
        Ok(Self { exact: None, value: Some([a + c, b + d]), error: self.error + other.error })
    }

    fn times(&self, other: &Self, assumptions: &Assumptions) -> Result<Self> {
        match (&self.exact, &other.exact) {
            (Some(a), Some(b)) => return Self::of_exact(&(a * b), assumptions),
            (Some(zero), _) | (_, Some(zero)) if zero.is_literal_zero() => return Self::of_exact(zero, assumptions),
            _ => {}
        }
        let ([a, b], [c, d]) = (self.numeric()?, other.numeric()?);
        let error = self.error * (c.hypot(d) + other.error) + other.error * a.hypot(b);
        Ok(Self { exact: None, value: Some([a * c - b * d, a * d + b * c]), error })
    }

    fn numeric(&self) -> Result<[f64; 2]> {
        self.value.ok_or_else(|| needs_values(&self.exact.iter().flat_map(Expr::symbols).collect::<Vec<_>>()))
    }
}

impl fmt::Display for Integral {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.format(Format::Text))
    }
}

fn needs_values(parameters: &[String]) -> Error {
    let cause = format!("no exact integral was found, and a numeric one needs values for {}", parameters.join(", "));
    let flags: Vec<String> = parameters.iter().map(|name| format!("--set {name}=…")).collect();
    Error::new(ErrorKind::NeedsValues, cause).with_help(format!("add {}", flags.join(" ")))
}

fn divergent(near: impl fmt::Display) -> Error {
    Error::new(ErrorKind::Divergent, format!("the integral diverges {near}"))
        .with_help("check `domain`; a coordinate without one runs over the whole line")
}

/// Returns the assumptions with the bounds of every interval added.
pub(crate) fn on_box(assumptions: &Assumptions, intervals: &[Interval]) -> Assumptions {
    intervals.iter().fold(assumptions.clone(), |all, x| all.between(&x.low, &x.name, &x.high, x.low.place()))
}

/// Returns what is known of the parameters alone, after checking that the region is the whole box.
pub(crate) fn parameter_assumptions(assumptions: &Assumptions, intervals: &[Interval]) -> Result<Assumptions> {
    let moves = |e: &Expr| intervals.iter().any(|x| e.has_symbol(&x.name));
    if let Some(x) = intervals.iter().find(|x| moves(&x.low) || moves(&x.high)) {
        let error =
            Error::unsupported(format!("the limits of {} depend on a coordinate, so the domain is no box", x.name));
        return Err(error.with_help("choose coordinates with constant limits").at(x.low.place()));
    }
    let (moving, fixed): (Vec<_>, Vec<_>) =
        assumptions.inequalities.iter().cloned().partition(|i| moves(&i.difference()));
    let known = Assumptions { inequalities: fixed };
    let known = intervals.iter().fold(known, |all, x| all.with(x.high.clone(), x.low.clone(), true, None));
    for inequality in moving.iter().filter(|i| !i.difference().contains(&|e| matches!(e.kind(), Kind::Unknown(_)))) {
        let (field, value) = ScalarField::new(&[], &on_box(&known, intervals), &[inequality.difference()])?;
        if !field.proves_at_least(&value[0], &field.zero()) {
            let (larger, smaller) = (excerpt(&inequality.larger), excerpt(&inequality.smaller));
            let error =
                Error::unsupported(format!("{larger} > {smaller} is not proved on the whole domain of integration"));
            let help = "put limits of coordinates in [domain], and keep `assume` for the parameters";
            return Err(error.with_help(help).at(inequality.place.as_ref()));
        }
    }
    Ok(known)
}

/// Returns the integral over the box. The assumptions are about the parameters alone.
pub(crate) fn integrate(density: &Expr, intervals: &[Interval], assumptions: &Assumptions) -> Result<Integral> {
    budget::stage("integral");
    let names: Vec<&str> = intervals.iter().map(|x| x.name.as_str()).collect();
    let (field, f) = ScalarField::new(&names, &on_box(assumptions, intervals), std::slice::from_ref(density))?;
    if field.is_zero(&f[0]) {
        return Integral::of_exact(&0.into(), assumptions);
    }
    let (f, problem) = (field.factored(&f[0]), Problem { field: &field, intervals, assumptions });
    let mut groups: Vec<u64> = (0..intervals.len()).map(|k| 1 << k).collect();
    for coupled in f.powers.iter().map(|power| field.factor(power.0).depends).filter(|&set| set != 0) {
        let joined = groups.iter().filter(|&set| set & coupled != 0).fold(0, |all, set| all | set);
        groups.retain(|set| set & joined == 0);
        groups.push(joined);
    }
    let (mut constant, mut exact, mut rest) =
        (problem.part(&f, |set| set == 0).scaled(&f.coefficient), Vec::new(), Vec::new());
    for group in groups {
        let factor = problem.part(&f, |set| set & group != 0);
        match problem.exactly(&factor, group)? {
            Some(value) => exact.push(value),
            None => {
                // exp(-(x - 300)²) is kept as exp(-90000) times a factor that would overflow on its own.
                let is_exponential = |power: &(u32, i32)| matches!(field.atom_of(power.0), Some(Atom::Exp(x)) if x.as_number().is_some());
                let scale = Scalar::of_powers(constant.powers.iter().copied().filter(is_exponential));
                constant = field.quotient(&constant, &scale)?;
                rest.push((
                    field.present(&field.mul(&factor, &scale)),
                    members(group).map(|k| intervals[k].clone()).collect::<Vec<_>>(),
                ));
            }
        }
    }
    let mut product = Integral::of_exact(&(field.present(&constant) * Expr::product(exact)), assumptions)?;
    if !rest.is_empty() {
        let limits = rest.iter().flat_map(|(_, intervals)| intervals).flat_map(|x| [&x.low, &x.high]);
        check_numeric(rest.iter().map(|part| &part.0).chain(limits).chain(&product.exact), &names)?;
    }
    for (factor, intervals) in rest {
        let [re, im] =
            factor.complex_parts(&on_box(assumptions, &intervals))?.map(|part| cubature::integrate(&part, &intervals));
        let (re, im) = (re?, im?);
        let numeric = Integral { exact: None, value: Some([re.value, im.value]), error: re.error + im.error };
        product = product.times(&numeric, assumptions)?;
    }
    Ok(product)
}

fn check_numeric<'a>(exprs: impl Iterator<Item = &'a Expr>, coordinates: &[&str]) -> Result<()> {
    let (all, mut unknown) = (Expr::unknown("", exprs.cloned()), None);
    for e in all.kind().children() {
        e.visit(&mut |part| {
            if let Kind::Unknown(f) = part.kind() {
                unknown = Some(f.name.clone());
            }
        });
    }
    if let Some(name) = unknown {
        let error = Error::new(ErrorKind::NeedsValues, format!("the integrand holds the unknown function {name}"));
        return Err(error.with_help(format!("define it in [let], or with --set \"{name}(x)=…\"")));
    }
    let mut parameters = all.symbols();
    parameters.retain(|name| !coordinates.contains(&name.as_str()));
    if parameters.is_empty() { Ok(()) } else { Err(needs_values(&parameters)) }
}

struct Problem<'a> {
    field: &'a ScalarField,
    intervals: &'a [Interval],
    assumptions: &'a Assumptions,
}

impl Problem<'_> {
    /// Returns the product of the factors of `f` whose set of coordinates passes the test.
    fn part(&self, f: &Scalar, test: impl Fn(u64) -> bool) -> Scalar {
        Scalar::of_powers(f.powers.iter().copied().filter(|power| test(self.field.factor(power.0).depends)))
    }

    fn exactly(&self, f: &Scalar, group: u64) -> Result<Option<Expr>> {
        if group.is_power_of_two() {
            return substitution::definite(
                &self.field.present(f),
                &self.intervals[group.ilog2() as usize],
                self.assumptions,
            );
        } else if let Some(value) = radial::integrate(self, f, group)? {
            return Ok(Some(value));
        }
        // One term may diverge where the sum does not.
        self.term_by_term(f, group)
            .or_else(|error| if error.kind() == ErrorKind::Divergent { Ok(None) } else { Err(error) })
    }

    /// Expands the factors that couple coordinates, if they are polynomials in functions of one coordinate each.
    fn term_by_term(&self, f: &Scalar, group: u64) -> Result<Option<Expr>> {
        let (field, coupled) = (self.field, self.part(f, |set| !set.is_power_of_two()));
        let is_separate = |&v: &usize| {
            field.generator(v).depends.count_ones() <= 1 && !matches!(field.generator(v).atom, Atom::Unknown(_))
        };
        if coupled.powers.iter().any(|power| power.1 < 0) || !field.variables(&coupled).iter().all(is_separate) {
            return Ok(None);
        }
        let (numerator, mut known, mut terms) = (field.numerator(&coupled), FxHashMap::default(), Vec::new());
        if numerator.len() > MAX_TERMS {
            return Ok(None);
        }
        for (c, monomial) in numerator.terms() {
            let monomial: Vec<_> = monomial.collect();
            let powers_of = |set: u64| {
                monomial.iter().copied().filter(|power| field.generator(power.0).depends == set).collect::<Vec<_>>()
            };
            let mut factors = vec![field.present(&field.of_poly(Poly::monomial(&powers_of(0)).scaled(c)))];
            for set in members(group).map(|k| 1 << k) {
                let key = (set, powers_of(set));
                if !known.contains_key(&key) {
                    let factor = field.mul(&field.of_poly(Poly::monomial(&key.1)), &self.part(f, |other| other == set));
                    let Some(value) = self.exactly(&factor, set)? else { return Ok(None) };
                    known.insert(key.clone(), value);
                }
                factors.push(known[&key].clone());
            }
            terms.push(Expr::product(factors));
        }
        Ok(Some(Expr::sum(terms)))
    }
}
