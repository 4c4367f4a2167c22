//! Equations solved for coordinates, as far as that has a closed form.

use std::f64::consts::TAU;

use super::Interval;
use crate::expr::field::Atom;
use crate::expr::tree::Kind;
use crate::expr::{Function, Scalar, ScalarField};
use crate::ring::Ring;
use crate::ring::rat::Rat;
use crate::{Assumptions, ErrorKind, Expr, Result};

/// The most periods of a sine in which its roots are listed.
const MAX_PERIODS: f64 = 32.0;

/// The most square roots that are cleared from a function. Each doubles its degree.
const MAX_ROOTS: usize = 2;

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

/// The coordinates with their ranges, which serve only to list the roots of sines, and what holds of the parameters.
pub(crate) struct Solver<'a>(pub(crate) &'a [Interval], pub(crate) &'a Assumptions);

impl Solver<'_> {
    /// Returns branches that make up the common zeros of the functions, up to a set of lower dimension.
    pub(crate) fn branches(&self, functions: &[Expr]) -> Result<Vec<Branch>> {
        for (i, f) in functions.iter().enumerate() {
            let Some(roots) = self.roots(f)? else { continue };
            let mut all = Vec::new();
            for (k, (value, conditions)) in roots {
                let others = functions.iter().enumerate().filter(|other| other.0 != i);
                let rest = Vec::from_iter(others.map(|(_, g)| g.substitute(&self.0[k].name, &value)));
                for mut branch in self.branches(&rest)? {
                    branch.conditions.extend(Vec::from_iter(conditions.iter().map(|e| self.placed(&branch, e))));
                    branch.solved.push((k, self.placed(&branch, &value)));
                    all.push(branch);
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
    fn roots(&self, f: &Expr) -> Result<Option<Vec<(usize, Root)>>> {
        let names = Vec::from_iter(self.0.iter().map(|x| x.name.as_str()));
        let (field, value) = match ScalarField::new(&names, self.1, std::slice::from_ref(f)) {
            // The branch is not real, or has run off to infinity.
            Err(error) if error.kind() == ErrorKind::DivisionByZero => return Ok(Some(Vec::new())),
            found => found?,
        };
        let mut all = Vec::<(usize, Root)>::new();
        let powers = if field.is_zero(&value[0]) { Vec::new() } else { field.factored(&value[0]).powers.to_vec() };
        for (id, _) in powers.into_iter().filter(|power| power.1 > 0 && field.factor(power.0).depends != 0) {
            let factor = Scalar::of_powers([(id, 1)]);
            let Some(roots) = self.roots_of_factor(&field, &factor)? else { return Ok(None) };
            for (k, root) in roots {
                let is_same = |other: &(usize, Root)| other.0 == k && other.1.0.equals(&root.0).unwrap_or(false);
                all.extend((!all.iter().any(is_same)).then_some((k, root)));
            }
        }
        Ok(Some(all))
    }

    fn roots_of_factor(&self, field: &ScalarField, factor: &Scalar) -> Result<Option<Vec<(usize, Root)>>> {
        let (poly, shown) = (field.numerator(factor), field.present(factor));
        if let Kind::Power([radicand, _]) = shown.kind() {
            return self.roots(radicand);
        }
        let coefficients = |k: usize| {
            let moving = poly.variables().into_iter().filter(|&v| field.generator(v).depends >> k & 1 == 1);
            let [x] = Vec::from_iter(moving)[..] else { return None };
            (matches!(field.generator(x).atom, Atom::Symbol(_)) && poly.degree(x) <= 2)
                .then(|| (k, Vec::from_iter(poly.dense(x).into_iter().map(|c| field.of_poly(c)))))
        };
        // A leading coefficient that varies would bring poles.
        let rank = |(_, c): &(usize, Vec<Scalar>)| (field.depends(&c[c.len() - 1]) != 0, c.len());
        let Some((k, c)) = (0..self.0.len()).rev().filter_map(coefficients).min_by_key(rank) else {
            let isolated =
                |k: usize| Some(Vec::from_iter(self.isolated(&shown, 0.into(), k)?.into_iter().map(|x| (k, x))));
            return Ok((0..self.0.len()).rev().filter(|&k| shown.has_symbol(&self.0[k].name)).find_map(isolated));
        };
        let over_lead = |a: &Scalar| field.quotient(a, &c[c.len() - 1]).map(|q| field.present(&q));
        if c.len() == 2 {
            return Ok(Some(vec![(k, (-over_lead(&c[0])?, Vec::new()))]));
        }
        let centre = -over_lead(&c[1])? / 2;
        let square = (centre.pow(2) - over_lead(&c[0])?).simplify_assuming(self.1)?;
        Ok(Some([-1, 1].map(|side| (k, (&centre + side * square.sqrt(), vec![square.clone()]))).into()))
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

/// Returns the product of f with its conjugates under square roots. It has the zeros of f, and maybe more.
fn without_roots(f: &Expr, name: &str) -> Result<Expr> {
    let is_root = |e: &Expr| matches!(e.kind(), Kind::Power([x, k]) if *k == Expr::ratio(1, 2) && x.has_symbol(name));
    (0..MAX_ROOTS).try_fold(f.simplify()?, |f, _| {
        let mut root = None;
        f.visit(&mut |part| root = root.take().or_else(|| is_root(part).then(|| part.clone())));
        root.map_or(Ok(f.clone()), |root| (&f * f.rewrite(&|part| (*part == root).then(|| -&root))).simplify())
    })
}

impl Interval {
    /// Returns the parts in which a function of the coordinate is positive, if its zeros and poles are known numbers.
    pub(super) fn where_positive(&self, cut: &Expr) -> Result<Option<Vec<Self>>> {
        let (x, mut ends, mut critical) = (self, Vec::new(), vec![Some(cut.clone())]);
        // Between the zeros of these the function is continuous and has one sign, or is not real.
        cut.visit(&mut |part| match part.kind() {
            Kind::Power([_, k]) if k.as_number().and_then(Rat::integer) > Some(0) => {}
            Kind::Power([a, _]) | Kind::Call(Function::Log | Function::Abs | Function::Sign, a) => {
                critical.push(Some(a.clone()))
            }
            Kind::Call(Function::Asin | Function::Acos, a) => critical.push(Some(1 - a.pow(2))),
            Kind::Call(
                Function::Sin | Function::Cos | Function::Sinh | Function::Cosh | Function::Exp | Function::Atan,
                _,
            ) => {}
            Kind::Call(..) | Kind::Unknown(_) => critical.push(None),
            _ => {}
        });
        for f in critical {
            let f = f.map(|f| without_roots(&f, &x.name)).transpose()?;
            let Some(f) = f.filter(|f| !f.is_literal_zero()) else { return Ok(None) };
            for branch in Solver(std::slice::from_ref(x), &Assumptions::new()).branches(&[f])? {
                let [(_, root)] = &branch.solved[..] else { return Ok(None) };
                match branch.conditions.iter().map(|e| e.evaluate(&[])).find(|value| !matches!(value, Ok(0.0..))) {
                    None => ends.push(root.simplify()?),
                    Some(Ok(_)) => {}
                    Some(Err(_)) => return Ok(None),
                }
            }
        }
        let valued = |e: &Expr| e.evaluate(&[]).ok().map(|value| (value, e.clone()));
        let all = [&x.low, &x.high].into_iter().chain(&ends).map(valued).collect::<Option<Vec<_>>>();
        let Some(mut ends) = all.filter(|all| all.iter().all(|end| end.0.is_finite())) else { return Ok(None) };
        let range = ends[0].0..=ends[1].0;
        ends.retain(|end| range.contains(&end.0));
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut pieces = Vec::new();
        for [(a, low), (b, high)] in ends.windows(2).map(|pair| [&pair[0], &pair[1]]) {
            // Floats order the ends only where they are well apart.
            if b - a < 1e-12 * a.abs().max(1.0) {
                if low.equals(high)? { continue } else { return Ok(None) }
            }
            let is_positive = cut.evaluate(&[(&x.name, a / 2.0 + b / 2.0)])? > 0.0;
            pieces.extend(is_positive.then(|| Self { name: x.name.clone(), low: low.clone(), high: high.clone() }));
        }
        Ok(Some(pieces))
    }
}
