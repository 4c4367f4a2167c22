//! Equations solved for coordinates, as far as that has a closed form.

use std::f64::consts::TAU;

use super::Interval;
use crate::expr::field::Atom;
use crate::expr::tree::Kind;
use crate::expr::{Function, Scalar, ScalarField};
use crate::poly::Poly;
use crate::program::Recorder;
use crate::ring::Ring;
use crate::{Assumptions, ErrorKind, Expr, Result, budget};

/// The most periods of a sine in which its roots are listed.
const MAX_PERIODS: f64 = 32.0;

/// One branch of the solutions of some equations.
#[derive(Clone, Debug, Default)]
pub(crate) struct Branch {
    /// The positions of the coordinates that were solved for, with their values in the others.
    pub(crate) solved: Vec<(usize, Expr)>,
    /// What must not be negative for the values to be solutions. Each may need those before it.
    pub(crate) conditions: Vec<Expr>,
    /// The equations that have no solution in closed form.
    pub(crate) open: Vec<Expr>,
}

/// A value with its conditions.
type Root = (Expr, Vec<Expr>);

/// Roots, each with the position of its coordinate.
type Roots = Vec<(usize, Root)>;

/// The coordinates with their ranges, which serve only to list the roots of sines, and what holds of the parameters.
pub(crate) struct Solver<'a>(pub(crate) &'a [Interval], pub(crate) &'a Assumptions);

impl Solver<'_> {
    /// Returns branches that make up the common zeros of the functions, up to a set of lower dimension.
    pub(crate) fn branches(&self, functions: &[Expr]) -> Result<Vec<Branch>> {
        self.branches_by(functions, &|f| self.roots(f))
    }

    /// Returns the same by those solutions alone that have no pole and no branch point. What stays open is as smooth as
    /// the zeros are.
    pub(crate) fn smooth_branches(&self, functions: &[Expr]) -> Result<Vec<Branch>> {
        self.branches_by(functions, &|f| {
            for (k, x) in self.0.iter().enumerate().rev() {
                let slope = f.derivative(&x.name).simplify_assuming(self.1)?;
                if !slope.is_literal_zero() && self.0.iter().all(|x| !slope.has_symbol(&x.name)) {
                    let value = (Expr::symbol(&x.name) - f / slope).simplify_assuming(self.1)?;
                    return Ok((!value.has_symbol(&x.name)).then(|| vec![(k, (value, Vec::new()))]));
                }
            }
            Ok(None)
        })
    }

    fn branches_by(&self, functions: &[Expr], roots: &dyn Fn(&Expr) -> Result<Option<Roots>>) -> Result<Vec<Branch>> {
        for (i, f) in functions.iter().enumerate() {
            let Some(found) = roots(f)? else { continue };
            let mut all = Vec::new();
            for (k, (value, conditions)) in found {
                let others = functions.iter().enumerate().filter(|other| other.0 != i);
                let rest = Vec::from_iter(others.map(|(_, g)| g.substitute(&self.0[k].name, &value)));
                for mut branch in self.branches_by(&rest, roots)? {
                    branch.conditions.extend(Vec::from_iter(conditions.iter().map(|e| self.placed(&branch, e))));
                    // Two curves with one asymptote meet at a pole, which is no point.
                    let value = self.placed(&branch, &value);
                    let is_pole = budget::guard(|| Recorder::new(&[]).record(std::slice::from_ref(&value)))
                        .is_err_and(|error| error.kind() == ErrorKind::DivisionByZero);
                    branch.solved.push((k, value));
                    all.extend((!is_pole).then_some(branch));
                }
            }
            return Ok(all);
        }
        Ok(vec![Branch { open: functions.to_vec(), ..Branch::default() }])
    }

    /// Returns the expression on the branch.
    pub(crate) fn placed(&self, branch: &Branch, e: &Expr) -> Expr {
        branch.solved.iter().fold(e.clone(), |e, (k, value)| e.substitute(&self.0[*k].name, value))
    }

    /// Returns the roots of each factor, for a coordinate of its own. A constant has none, not even 0.
    fn roots(&self, f: &Expr) -> Result<Option<Roots>> {
        let names = Vec::from_iter(self.0.iter().map(|x| x.name.as_str()));
        let (field, value) = match ScalarField::new(&names, self.1, std::slice::from_ref(f)) {
            // The branch is not real, or has run off to infinity.
            Err(error) if error.kind() == ErrorKind::DivisionByZero => return Ok(Some(Vec::new())),
            found => found?,
        };
        let mut all = Roots::new();
        let powers = if field.is_zero(&value[0]) { Vec::new() } else { field.factored(&value[0]).powers.to_vec() };
        for (id, _) in powers.into_iter().filter(|power| power.1 > 0 && field.factor(power.0).depends != 0) {
            let factor = Scalar::of_powers([(id, 1)]);
            let Some(roots) = self.roots_of_factor(&field, &factor)? else { return Ok(None) };
            // A root that fails its conditions must not stand in for an equal one that meets its own.
            let is_false = |condition: &Expr| condition.evaluate(&[]).is_ok_and(|value| value < 0.0);
            for (k, root) in roots.into_iter().filter(|(_, root)| !root.1.iter().any(is_false)) {
                let is_same = |other: &(usize, Root)| other.0 == k && other.1.0.equals(&root.0).unwrap_or(false);
                all.extend((!all.iter().any(is_same)).then_some((k, root)));
            }
        }
        Ok(Some(all))
    }

    fn roots_of_factor(&self, field: &ScalarField, factor: &Scalar) -> Result<Option<Roots>> {
        let (poly, shown) = (field.numerator(factor), field.present(factor));
        if let Kind::Power([radicand, _]) = shown.kind() {
            return self.roots(radicand);
        }
        let moving = |k: usize| {
            Vec::from_iter(poly.variables().into_iter().filter(|&v| field.generator(v).depends >> k & 1 == 1))
        };
        // It is linear or quadratic in one generator: a coordinate, or a function that can be inverted.
        let coefficients = |k: usize| {
            let [x] = moving(k)[..] else { return None };
            (poly.degree(x) <= 2).then(|| (k, x, Vec::from_iter(poly.dense(x).into_iter().map(|c| field.of_poly(c)))))
        };
        // A leading coefficient that varies would bring poles.
        let mut choices = Vec::from_iter((0..self.0.len()).rev().filter_map(coefficients));
        choices.sort_by_key(|(_, _, c)| (field.depends(&c[c.len() - 1]) != 0, c.len()));
        let (plain, others): (Vec<_>, Vec<_>) =
            choices.into_iter().partition(|choice| matches!(field.generator(choice.1).atom, Atom::Symbol(_)));
        let solved = |(k, x, c): &(usize, usize, Vec<Scalar>)| {
            let values = self.of_quadratic(field, c)?;
            Ok(self.for_each(&field.present(&field.variable(*x)), values, *k))
        };
        let held = || (0..self.0.len()).rev().filter(|&k| shown.has_symbol(&self.0[k].name));
        let waves = held().map(|k| Ok(self.of_wave(field, &poly, &moving(k), k)));
        let inverted = held().map(|k| Ok(self.for_each(&shown, vec![(0.into(), Vec::new())], k)));
        let ways = plain.iter().map(solved).chain(waves).chain(inverted).chain(others.iter().map(solved));
        ways.filter_map(Result::transpose).next().transpose()
    }

    /// Returns the roots of a polynomial of degree 1 or 2.
    fn of_quadratic(&self, field: &ScalarField, c: &[Scalar]) -> Result<Vec<Root>> {
        let over_lead = |a: &Scalar| field.quotient(a, &c[c.len() - 1]).map(|q| field.present(&q));
        if c.len() == 2 {
            return Ok(vec![(-over_lead(&c[0])?, Vec::new())]);
        }
        let centre = -over_lead(&c[1])? / 2;
        let square = (centre.pow(2) - over_lead(&c[0])?).simplify_assuming(self.1)?;
        Ok([-1, 1].map(|side| (&centre + side * square.sqrt(), vec![square.clone()])).into())
    }

    /// Returns the roots of a cos u + b sin u + c, if a or b is a constant. So that is how a tilted circle on a sphere,
    /// or a straight line in polar coordinates, is solved for an angle.
    fn of_wave(&self, field: &ScalarField, poly: &Poly, moving: &[usize], k: usize) -> Option<Roots> {
        let &[cosine, sine] = moving else { return None };
        let Atom::Cosine { argument, hyperbolic: false } = &field.generator(cosine).atom else { return None };
        let (a, b) = (poly.derivative(cosine), poly.derivative(sine));
        (sine == cosine + 1 && [&a, &b].iter().all(|x| x.degree(cosine) + x.degree(sine) == 0)).then_some(())?;
        let c = poly.dense(cosine).swap_remove(0).dense(sine).swap_remove(0);
        let ([a, b, c], angle) = ([a, b, c].map(|x| field.present(&field.of_poly(x))), field.present(argument));
        let (phase, lead) = match (a.as_number(), b.as_number()) {
            (Some(lead), _) => ((&b / &a).apply(Function::Atan), lead.sign()),
            (_, Some(lead)) => (Expr::pi() / 2 - (&a / &b).apply(Function::Atan), lead.sign()),
            _ => return None,
        };
        let square = a.pow(2) + b.pow(2);
        let spread = (-&c * lead.value() / square.sqrt()).apply(Function::Acos);
        let root =
            |turns: i64, side: i32| (&phase + side * &spread + Expr::pi() * (2 * turns), vec![&square - c.pow(2)]);
        self.for_each(&angle, self.turns(&angle, k)?.flat_map(|turns| [root(turns, -1), root(turns, 1)]).collect(), k)
    }

    /// Solves for coordinate k where e has any of the values.
    fn for_each(&self, e: &Expr, values: Vec<Root>, k: usize) -> Option<Roots> {
        let mut all = Vec::new();
        for (value, conditions) in values {
            all.extend(
                self.isolated(e, value, k)?.into_iter().map(|(x, own)| (k, (x, [&conditions[..], &own].concat()))),
            );
        }
        Some(all)
    }

    /// Solves e = value for coordinate k, if that occurs once in e, by inverting the operations around it.
    fn isolated(&self, e: &Expr, value: Expr, k: usize) -> Option<Vec<Root>> {
        let name = &self.0[k].name;
        let (moving, others): (Vec<_>, Vec<_>) = e.kind().children().iter().cloned().partition(|x| x.has_symbol(name));
        let [inner] = &moving[..] else { return e.as_symbol().map(|_| vec![(value, Vec::new())]) };
        let is_constant = self.0.iter().all(|x| !value.has_symbol(&x.name));
        let both = |x: Expr| vec![-&x, x];
        let (values, condition) = match e.kind() {
            Kind::Sum(_) => (vec![value - Expr::sum(others)], None),
            Kind::Product(_) => (vec![value / Expr::product(others)], None),
            Kind::Power([base, p]) if base == inner => match p.as_number()?.integer() {
                Some(n) if n % 2 == 0 => (both(value.pow(1 / p)), Some(value)),
                Some(_) if is_constant => (vec![value.apply(Function::Sign) * value.abs().pow(1 / p)], None),
                Some(_) => return None,
                None => (vec![value.pow(1 / p)], Some(value)),
            },
            Kind::Call(Function::Exp, _) if value.is_literal_zero() => (Vec::new(), None),
            Kind::Call(Function::Exp, _) => (vec![value.abs().log()], Some(value)),
            Kind::Call(Function::Log, _) => (vec![value.exp()], None),
            Kind::Call(Function::Abs, _) => (both(value.clone()), Some(value)),
            Kind::Call(Function::Sinh, _) => (vec![value.apply(Function::Asinh)], None),
            Kind::Call(Function::Cosh, _) => (both(value.apply(Function::Acosh)), Some(value - 1)),
            Kind::Call(Function::Asin, _) => (vec![value.sin()], Some(Expr::pi().pow(2) / 4 - value.pow(2))),
            Kind::Call(Function::Atan, _) if is_constant => {
                (vec![value.apply(Function::Tan)], Some(Expr::pi().pow(2) / 4 - value.pow(2)))
            }
            Kind::Call(Function::Acos, _) => (vec![value.cos()], Some(&value * (Expr::pi() - &value))),
            Kind::Call(function @ (Function::Sin | Function::Cos), _) => {
                let first = value.apply(if *function == Function::Sin { Function::Asin } else { Function::Acos });
                let pair = if *function == Function::Sin { vec![Expr::pi() - &first, first] } else { both(first) };
                let shifted = |turns: i64| Vec::from_iter(pair.iter().map(|x| x + Expr::pi() * (2 * turns)));
                (self.turns(inner, k)?.flat_map(shifted).collect(), Some(1 - value.pow(2)))
            }
            _ => return None,
        };
        let roots = values.into_iter().map(|value| self.isolated(inner, value, k)).collect::<Option<Vec<_>>>()?;
        Some(roots.into_iter().flatten().map(|(x, own)| (x, condition.iter().cloned().chain(own).collect())).collect())
    }

    /// Returns the whole turns that an angle may make, if it is linear in coordinate k.
    fn turns(&self, angle: &Expr, k: usize) -> Option<std::ops::RangeInclusive<i64>> {
        let x = &self.0[k];
        let [a, b] = [&x.low, &x.high].map(|end| angle.substitute(&x.name, end).evaluate(&[]).map(|angle| angle / TAU));
        let (a, b) = (a.ok()?, b.ok()?);
        ((a - b).abs() < MAX_PERIODS && a.abs() < 1e6 && !angle.derivative(&x.name).has_symbol(&x.name))
            .then(|| a.min(b).floor() as i64 - 1..=a.max(b).ceil() as i64 + 1)
    }
}
