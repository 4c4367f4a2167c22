//! The count of a set by the elimination of one coordinate after the other, as in Fourier and Motzkin's method.
//!
//! Where all conditions are linear in a coordinate, the fibre along it is an open interval if each lower bound is below
//! each upper one, and else empty. So the count is minus that of those comparisons. Products, steps, quadratics and
//! roots are split into cases until that is so. The cases are exact, so faces may touch, and hold parameters.

use std::slice::from_ref;

use super::line;
use crate::expr::field::Atom;
use crate::expr::{Scalar, ScalarField};
use crate::integrate::{Interval, Region};
use crate::ring::Sign;
use crate::{Assumptions, Error, ErrorKind, Expr, Result};

/// The most steps that may follow each other.
const MAX_DEPTH: usize = 100;

/// f = 0, or else f > 0.
#[derive(Clone)]
pub(super) struct Condition {
    pub(super) f: Expr,
    pub(super) is_equation: bool,
}

fn positive(f: Expr) -> Condition {
    Condition { f, is_equation: false }
}

fn zero(f: Expr) -> Condition {
    Condition { f, is_equation: true }
}

/// Sets of conditions that add up to one condition, each with the number of times that it counts.
type Cases = Vec<(i64, Vec<Condition>)>;

/// A condition on a single factor whose sign is open.
struct Simple {
    condition: Condition,
    /// Its coefficients in each coordinate in which it is a polynomial.
    coefficients: Vec<Option<Vec<Expr>>>,
    /// a, b and d, if it is a + b √d.
    root: Option<[Expr; 3]>,
}

enum Reduced {
    Simple(Simple),
    Cases(Cases),
}

/// The leading coefficient of a condition in a coordinate.
enum Lead {
    /// It has no zero.
    Signed(Sign),
    Cases(Cases),
}

/// The points of a box, whose limits hold no coordinate, that meet some conditions.
#[derive(Clone)]
struct Set<'a> {
    ranges: Vec<Interval>,
    conditions: Vec<Condition>,
    known: &'a Assumptions,
    depth: usize,
}

fn not_found() -> Error {
    Error::unsupported("the shape of the region is not known")
}

pub(super) fn count(region: &Region, equations: &[Expr], known: &Assumptions) -> Result<i64> {
    let mut conditions =
        Vec::from_iter(region.cuts.iter().cloned().map(positive).chain(equations.iter().cloned().map(zero)));
    let mut ranges = region.intervals.clone();
    for x in ranges.iter_mut().filter(|x| region.names().iter().any(|name| x.has_symbol(name))) {
        conditions.extend(within(x, &Expr::symbol(&x.name)));
        (x.low, x.high) = (-Expr::infinity(), Expr::infinity());
    }
    Set { ranges, conditions, known, depth: 0 }.count()
}

/// Returns the conditions under which a value lies in a range.
fn within(x: &Interval, value: &Expr) -> Vec<Condition> {
    let ends = [(&x.low, 1), (&x.high, -1)].into_iter().filter(|(end, _)| !end.is_infinite());
    ends.map(|(end, side)| positive(side * (value - end))).collect()
}

impl Set<'_> {
    fn count(mut self) -> Result<i64> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(not_found());
        }
        // A condition is judged by the smaller ones alone. Among those are the radicands that it needs.
        self.conditions.sort_by_key(|condition| condition.f.size());
        let mut all = Vec::new();
        for k in 0..self.conditions.len() {
            match self.reduced(k)? {
                Reduced::Simple(simple) => {
                    self.conditions[k] = simple.condition.clone();
                    all.push(simple);
                }
                Reduced::Cases(cases) => return self.by_cases(k, cases),
            }
        }
        self.eliminate(&all)
    }

    /// Returns the count with some cases in place of a condition.
    fn by_cases(&self, k: usize, cases: Cases) -> Result<i64> {
        let mut sum = 0;
        for (times, conditions) in cases {
            let mut set = self.clone();
            set.conditions.splice(k..=k, conditions);
            sum += times * set.count()?;
        }
        Ok(sum)
    }

    /// Returns a function in the field of the open set that the first conditions give, unless that is empty.
    fn value(&self, f: &Expr, conditions: usize) -> Result<Option<(ScalarField, Scalar)>> {
        let cuts = self.conditions[..conditions].iter().filter(|x| !x.is_equation).map(|x| x.f.clone());
        match (Region { intervals: self.ranges.clone(), cuts: cuts.collect() }).field(self.known, from_ref(f)) {
            // The conditions contradict each other, or a case has led to a pole or to a root that is not real.
            Err(error) if matches!(error.kind(), ErrorKind::Invalid | ErrorKind::DivisionByZero) => Ok(None),
            Err(error) => Err(error),
            Ok((field, value)) if field.is_complex(&value[0]) => Ok(None),
            Ok((field, mut value)) => Ok(Some((field, value.remove(0)))),
        }
    }

    fn has_coordinate(&self, e: &Expr) -> bool {
        self.ranges.iter().any(|x| e.has_symbol(&x.name))
    }

    fn reduced(&self, k: usize) -> Result<Reduced> {
        let Condition { f, is_equation } = &self.conditions[k];
        let like_it = |f: Expr| Condition { f, is_equation: *is_equation };
        let constant = |holds: bool| Ok(Reduced::Cases(if holds { vec![(1, Vec::new())] } else { Vec::new() }));
        let Some((field, value)) = self.value(f, k)? else { return constant(false) };
        if field.decide_zero(&value)? {
            return constant(*is_equation);
        } else if !is_equation && field.sign(&value) == Some(Sign::Minus) {
            return constant(false);
        }
        let shown = field.present(&value);
        if let Some(step) = shown.first_step().filter(|step| self.has_coordinate(step)) {
            let case = |sign: i32| {
                let side = if sign == 0 { zero(step.clone()) } else { positive(sign * &step) };
                (1, vec![side, like_it(shown.with_sign_of(&step, sign))])
            };
            return Ok(Reduced::Cases([1, 0, -1].map(case).into()));
        }
        let value = field.with_sines(&value);
        let mut sign = value.coefficient.sign();
        let mut open = Vec::new();
        for &(id, e) in &value.powers {
            let factor = Scalar::of_powers([(id, 1)]);
            match (field.has_no_zero(&factor), field.sign(&factor)) {
                (true, _) if *is_equation || e % 2 == 0 => {}
                (true, Some(own)) => sign = sign * own,
                _ if field.depends(&factor) == 0 => return Err(not_found()),
                _ => open.push((id, e)),
            }
        }
        let signed = |powers: &[(u32, i32)]| sign.apply(&field, Scalar::of_powers(powers.iter().copied()));
        Ok(match open[..] {
            [] => return constant(!is_equation && sign == Sign::Plus),
            [(id, e)] if if *is_equation { e > 0 } else { e % 2 != 0 } => {
                Reduced::Simple(self.simple(&field, &signed(&[(id, 1)]), *is_equation))
            }
            [(id, e), ..] => {
                let first = field.present(&Scalar::of_powers([(id, 1)]));
                let rest = field.present(&signed(&open[1..]));
                let mut cases = vec![
                    (1, vec![positive(first.clone()), like_it(rest.clone())]),
                    (1, vec![positive(-&first), like_it(rest * Sign::of_parity(e.unsigned_abs() as usize).value())]),
                ];
                if *is_equation && e > 0 {
                    cases.push((1, vec![zero(first)]));
                }
                Reduced::Cases(cases)
            }
        })
    }

    fn simple(&self, field: &ScalarField, factor: &Scalar, is_equation: bool) -> Simple {
        let poly = field.numerator(factor);
        let in_powers_of =
            |v: usize| Vec::from_iter(poly.dense(v).into_iter().map(|c| field.present(&field.of_poly(c))));
        let coefficients = |k: usize| match Vec::from_iter(
            poly.variables().into_iter().filter(|&v| field.generator(v).depends >> k & 1 == 1),
        )[..]
        {
            [] => Some(Vec::new()),
            [v] if matches!(field.generator(v).atom, Atom::Symbol(_)) => Some(in_powers_of(v)),
            _ => None,
        };
        let root = |v: usize| {
            let generator = field.generator(v);
            let relation = generator.relation.as_ref().filter(|relation| relation.index == 2)?;
            let [a, b] = in_powers_of(v)
                .try_into()
                .ok()
                .filter(|_| matches!(generator.atom, Atom::Root) && generator.depends != 0)?;
            Some([a, b, field.present(&relation.radicand)])
        };
        Simple {
            condition: Condition { f: field.present(factor), is_equation },
            coefficients: (0..self.ranges.len()).map(coefficients).collect(),
            root: poly.variables().into_iter().rev().find_map(root),
        }
    }

    fn eliminate(&self, all: &[Simple]) -> Result<i64> {
        if self.ranges.is_empty() {
            return Ok(1);
        }
        // A lead that holds coordinates makes more cases than a higher degree does.
        let cost = |simple: &Simple, x: usize| {
            let c = simple.coefficients[x].as_ref().filter(|c| c.len() <= 3)?;
            Some(c.len().pow(2) + 10 * usize::from(c.last().is_some_and(|lead| self.has_coordinate(lead))))
        };
        let coordinates = || (0..self.ranges.len()).rev();
        let equations = (0..all.len()).filter(|&k| all[k].condition.is_equation);
        let solvable = equations
            .flat_map(|k| coordinates().filter_map(move |x| Some((cost(&all[k], x).filter(|&cost| cost > 0)?, k, x))));
        if let Some((_, k, x)) = solvable.min() {
            return self.solve(k, x, all[k].coefficients[x].as_deref().unwrap_or_default());
        }
        let total = |x: usize| Some((all.iter().map(|simple| cost(simple, x)).sum::<Option<usize>>()?, x));
        if let Some((_, x)) = coordinates().filter_map(total).min_by_key(|choice| choice.0) {
            return self.project(x, all);
        }
        for k in 0..all.len() {
            if let Some(count) = self.between_zeros(k)? {
                return Ok(count);
            }
        }
        if let Some((k, root)) = all.iter().enumerate().find_map(|(k, simple)| Some((k, simple.root.clone()?))) {
            return self.by_cases(k, without_root(root, all[k].condition.is_equation));
        }
        self.by_a_line()
    }

    /// Returns the sign of a leading coefficient, or else the cases of the condition by that sign.
    fn sign_of_lead(&self, k: usize, x: usize, c: &[Expr]) -> Result<Lead> {
        let (lead, lower) = c.split_last().ok_or_else(not_found)?;
        let Some((field, value)) = self.value(lead, self.conditions.len())? else { return Ok(Lead::Cases(Vec::new())) };
        if let Some(sign) = field.sign(&value).filter(|_| field.has_no_zero(&value)) {
            return Ok(Lead::Signed(sign));
        }
        let own = self.conditions[k].clone();
        let terms = lower.iter().zip(0..).map(|(c, power)| c * Expr::symbol(&self.ranges[x].name).pow(power));
        let without_lead = Condition { f: Expr::sum(terms), is_equation: own.is_equation };
        Ok(Lead::Cases(vec![
            (1, vec![positive(lead.clone()), own.clone()]),
            (1, vec![positive(-lead), own]),
            (1, vec![zero(lead.clone()), without_lead]),
        ]))
    }

    /// Returns the count where a coordinate has a value, which must lie in its range.
    fn at(&self, x: usize, value: &Expr, more: Vec<Condition>) -> Result<i64> {
        let mut set = self.clone();
        let range = set.ranges.remove(x);
        set.conditions.iter_mut().for_each(|condition| condition.f = condition.f.substitute(&range.name, value));
        set.conditions.extend(within(&range, value).into_iter().chain(more));
        set.count()
    }

    /// Solves equation k, which has these coefficients in a coordinate.
    fn solve(&self, k: usize, x: usize, c: &[Expr]) -> Result<i64> {
        if self.has_coordinate(&c[c.len() - 1])
            && let Lead::Cases(cases) = self.sign_of_lead(k, x, c)?
        {
            return self.by_cases(k, cases);
        }
        let mut rest = self.clone();
        rest.conditions.remove(k);
        if let [constant, slope] = c {
            return rest.at(x, &(-constant / slope), Vec::new());
        }
        let (centre, square) = completed(c);
        let simple = |side: i32| rest.at(x, &(&centre + side * square.sqrt()), vec![positive(square.clone())]);
        Ok(simple(1)? + simple(-1)? + rest.at(x, &centre, vec![zero(square.clone())])?)
    }

    /// Counts the fibres along a coordinate in which all conditions are inequalities of degree 2 at most.
    fn project(&self, x: usize, all: &[Simple]) -> Result<i64> {
        let mut base = Self { conditions: Vec::new(), ..self.clone() };
        let range = base.ranges.remove(x);
        let variable = Expr::symbol(&range.name);
        let mut lower = vec![range.low];
        let mut upper = vec![range.high];
        for (k, simple) in all.iter().enumerate() {
            let f = simple.condition.f.clone();
            let c = simple.coefficients[x].as_deref().unwrap_or_default();
            if c.is_empty() {
                base.conditions.push(simple.condition.clone());
                continue;
            }
            let sign = match self.sign_of_lead(k, x, c)? {
                Lead::Cases(cases) => return self.by_cases(k, cases),
                Lead::Signed(sign) => sign,
            };
            // That sign may follow from the very conditions that are replaced here, so it is kept as one of its own.
            let lead = positive(&c[c.len() - 1] * sign.value());
            match (c, sign) {
                ([constant, slope], Sign::Plus) => lower.push(-constant / slope),
                ([constant, slope], Sign::Minus) => upper.push(-constant / slope),
                (_, Sign::Plus) => {
                    return self.by_cases(k, vec![(1, Vec::new()), (-1, vec![positive(-&f)]), (-1, vec![zero(f)])]);
                }
                (_, Sign::Minus) => {
                    let (centre, square) = completed(c);
                    let sides = [1, -1].map(|side| positive(square.sqrt() + side * (&variable - &centre)));
                    return self.by_cases(k, vec![(1, [lead, positive(square)].into_iter().chain(sides).collect())]);
                }
            }
            if self.has_coordinate(&lead.f) {
                base.conditions.push(lead);
            }
        }
        for low in lower.iter().filter(|low| !low.is_infinite()) {
            base.conditions.extend(upper.iter().filter(|high| !high.is_infinite()).map(|high| positive(high - low)));
        }
        Ok(-base.count()?)
    }

    /// Returns the coordinate of a function that holds no other symbol, if its limits are numbers.
    fn only_coordinate(&self, f: &Expr) -> Option<usize> {
        let is_numeric = |x: &Interval| x.low.symbols().is_empty() && x.high.symbols().is_empty();
        self.ranges.iter().position(|x| f.symbols() == [x.name.clone()] && is_numeric(x))
    }

    /// Cuts the range of a coordinate at the zeros of condition k, if it holds no other and those have a closed form.
    fn between_zeros(&self, k: usize) -> Result<Option<i64>> {
        let Condition { f, is_equation } = &self.conditions[k];
        let Some(x) = self.only_coordinate(f) else { return Ok(None) };
        let Some(parts) = self.ranges[x].parts_by_sign(f).ok().flatten() else { return Ok(None) };
        let mut sum = 0;
        for (position, part) in parts.into_iter().enumerate() {
            if position > 0 {
                sum += self.at(x, &part.range.low, Vec::new())?;
            }
            if part.is_positive && !is_equation {
                let mut set = self.clone();
                set.conditions.remove(k);
                set.ranges[x] = part.range;
                sum += set.count()?;
            }
        }
        Ok(Some(sum))
    }

    /// Takes a coordinate out as a factor, if no condition links it to another.
    fn by_a_line(&self) -> Result<i64> {
        for (x, range) in self.ranges.iter().enumerate() {
            let mut rest = self.clone();
            let own = Vec::from_iter(rest.conditions.extract_if(.., |condition| condition.f.has_symbol(&range.name)));
            if own.iter().all(|condition| self.only_coordinate(&condition.f) == Some(x)) {
                let cuts = own.iter().filter(|x| !x.is_equation).map(|x| x.f.clone()).collect();
                let range = Region { intervals: vec![range.clone()], cuts }.bounded()?.intervals.remove(0);
                rest.ranges.remove(x);
                return Ok(line::count(&range, &own)?.ok_or_else(not_found)? * rest.count()?);
            }
        }
        Err(not_found())
    }
}

/// Returns the centre of the roots of a quadratic, and the square of their distance from it.
fn completed(c: &[Expr]) -> (Expr, Expr) {
    let centre = -&c[1] / (2 * &c[2]);
    let square = centre.pow(2) - &c[0] / &c[2];
    (centre, square)
}

/// Returns the cases of a condition on a + b √d, which has the sign of the term with the larger square.
fn without_root([a, b, d]: [Expr; 3], is_equation: bool) -> Cases {
    let excess = a.pow(2) - b.pow(2) * &d;
    if is_equation {
        return vec![(1, vec![zero(excess.clone())]), (-1, vec![zero(excess), positive(a * b)])];
    }
    vec![
        (1, vec![positive(a.clone()), positive(excess.clone())]),
        (1, vec![positive(b.clone()), positive(-&excess)]),
        (1, vec![positive(a), positive(b), zero(excess)]),
    ]
}
