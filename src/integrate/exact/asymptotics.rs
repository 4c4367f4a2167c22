//! The size of a function near one stratum of a box: a face, an edge or a corner, which may lie at infinity.
//!
//! Near each point of the stratum, f = (c + o(1)) Π sᵢ. Each scale sᵢ is a function of one coordinate that tends to an
//! end of its range, and the coefficient c is continuous in the other coordinates. That holds however the coordinates
//! tend to their ends together, so nothing can gather in a corner unseen. A divisor must have a c with no zero.

use std::cell::RefCell;

use super::limit::{Growth, Leading, Limit, not_found};
use crate::expr::Function;
use crate::expr::tree::Kind;
use crate::integrate::{Interval, Region};
use crate::ring::Sign;
use crate::{Assumptions, ErrorKind, Expr, Result, budget};

/// How often L'Hôpital's rule may be nested.
const MAX_DEPTH: usize = 6;
/// What decays exponentially is below this power, which outweighs any other that a function is likely to hold.
const FLAT: i64 = -1000;

/// For each coordinate, the side from which it tends to an end: `Plus` at the low one. Otherwise it stays inside.
pub(super) type Stratum = [Option<Sign>];

#[derive(Clone)]
pub(super) struct Size {
    /// It is `None` if it is only known to be bounded.
    coefficient: Option<Expr>,
    pub(super) scales: Vec<Leading>,
}

/// The sizes of functions on a box.
pub(super) struct Asymptotics<'a> {
    intervals: &'a [Interval],
    known: &'a Assumptions,
    pub(super) growth: Growth,
    /// A coordinate for whose small complex values the sizes must hold too.
    complex: Option<&'a str>,
    seen: RefCell<Vec<Seen>>,
}

/// The leading term of a function of one coordinate, which tends to an end from this side.
struct Seen {
    function: Expr,
    side: Sign,
    leading: Leading,
}

fn unit() -> Leading {
    Leading::constant(1.into())
}

impl<'a> Asymptotics<'a> {
    pub(super) fn new(intervals: &'a [Interval], known: &'a Assumptions, complex: Option<&'a str>) -> Self {
        Self { intervals, known, growth: Growth::new(known), complex, seen: RefCell::default() }
    }

    /// Returns the size of a function, or an `Unsupported` error if it is not found.
    pub(super) fn size(&self, f: &Expr, stratum: &Stratum) -> Result<Size> {
        let inner = self.intervals.iter().zip(stratum).filter(|(_, side)| side.is_none()).map(|(x, _)| x.clone());
        Near { all: self, stratum, inner: Region { intervals: inner.collect(), cuts: Vec::new() } }.size(f, 0)
    }

    fn held(&self, f: &Expr) -> Vec<usize> {
        (0..self.intervals.len()).filter(|&k| f.has_symbol(&self.intervals[k].name)).collect()
    }

    fn end(&self, k: usize, side: Sign) -> &Expr {
        if side == Sign::Plus { &self.intervals[k].low } else { &self.intervals[k].high }
    }

    /// Returns the limit of the logarithm of a/b.
    fn compare(&self, a: &Leading, b: &Leading) -> Result<Limit> {
        self.growth.trend(&a.times(&b.power(&(-1).into())), 0)
    }
}

struct Near<'a> {
    all: &'a Asymptotics<'a>,
    stratum: &'a Stratum,
    /// The stratum as a region in the coordinates that stay inside.
    inner: Region,
}

impl Near<'_> {
    fn constant(&self, coefficient: Option<Expr>) -> Size {
        Size { coefficient, scales: vec![unit(); self.stratum.len()] }
    }

    fn size(&self, f: &Expr, depth: usize) -> Result<Size> {
        budget::checkpoint();
        match (&self.all.held(f)[..], f.kind()) {
            ([], _) => Ok(self.constant(Some(f.clone()))),
            (&[k], kind)
                if let Some(side) = self.stratum[k]
                    && (matches!(kind, Kind::Symbol(_)) || !self.must_be_analytic(f)) =>
            {
                self.of_one_coordinate(f, k, side)
            }
            (_, Kind::Symbol(_)) => Ok(self.constant(Some(f.clone()))),
            (_, Kind::Sum(terms)) => self.of_sum(terms, depth),
            (_, Kind::Product(factors)) => self.of_product(factors, depth),
            (_, Kind::Power([base, k])) if self.all.held(k).is_empty() => self.of_power(base, k, depth),
            (_, Kind::Power([base, k])) => self.of_exponential(&(k * base.log()), depth),
            (_, Kind::Call(function, x)) => self.of_call(*function, x, depth),
            (_, Kind::Unknown(g)) if g.is_users() => {
                let limit = |x: &Expr| self.limit(&self.size(x, depth)?)?.ok_or_else(not_found);
                Ok(self.constant(Some(g.with_arguments(g.arguments.iter().map(limit).collect::<Result<_>>()?).into())))
            }
            _ => Err(not_found()),
        }
    }

    fn of_one_coordinate(&self, f: &Expr, k: usize, side: Sign) -> Result<Size> {
        let is_same = |seen: &&Seen| seen.side == side && seen.function == *f;
        let seen = self.all.seen.borrow().iter().find(is_same).map(|seen| seen.leading.clone());
        let leading = match seen {
            Some(leading) => leading,
            None => {
                let leading = self.all.growth.at_end(f, &self.all.intervals[k].name, self.all.end(k, side), side)?;
                self.all.seen.borrow_mut().push(Seen { function: f.clone(), side, leading: leading.clone() });
                leading
            }
        };
        let mut size = self.constant((!leading.oscillates).then(|| leading.c.clone()));
        size.scales[k] = leading.scale();
        Ok(size)
    }

    fn of_product(&self, factors: &[Expr], depth: usize) -> Result<Size> {
        let mut product = self.constant(Some(1.into()));
        for factor in factors {
            let size = self.size(factor, depth)?;
            product.coefficient = product.coefficient.zip(size.coefficient).map(|(a, b)| a * b);
            product.scales.iter_mut().zip(&size.scales).for_each(|(a, b)| *a = a.times(b));
        }
        Ok(product)
    }

    /// Each scale is the largest of any term, so a term that falls short of it in some coordinate is o(1).
    fn of_sum(&self, terms: &[Expr], depth: usize) -> Result<Size> {
        // The terms in a single coordinate stay together, since they may cancel.
        let mut alone = vec![Vec::new(); self.stratum.len()];
        let mut sizes = Vec::new();
        let is_plain = |k: usize| self.stratum[k].is_some() && self.all.complex != Some(&self.all.intervals[k].name);
        let first_end = (0..self.stratum.len()).find(|&k| is_plain(k));
        for term in terms {
            match (&self.all.held(term)[..], first_end) {
                (&[k], _) if is_plain(k) => alone[k].push(term.clone()),
                ([], Some(k)) => alone[k].push(term.clone()),
                _ => sizes.push(self.size(term, depth)?),
            }
        }
        for group in alone.into_iter().filter(|group| !group.is_empty()) {
            sizes.push(self.size(&Expr::sum(group), depth)?);
        }
        let mut scales = sizes[0].scales.clone();
        for size in &sizes[1..] {
            for (largest, scale) in scales.iter_mut().zip(&size.scales) {
                if matches!(self.all.compare(scale, largest)?, Limit::Infinite(Sign::Plus)) {
                    *largest = scale.clone();
                }
            }
        }
        let shares = sizes.iter().map(|size| self.share(size, &scales)).collect::<Result<Option<Vec<_>>>>()?;
        let coefficient = shares.map(Expr::sum);
        let sum = Expr::sum(terms.iter().cloned());
        let moving = Vec::from_iter(self.all.held(&sum).into_iter().filter_map(|k| Some((k, self.stratum[k]?))));
        if let Some(c) = coefficient.as_ref().filter(|_| !moving.is_empty() && depth < MAX_DEPTH)
            && self.simplified(c)?.is_literal_zero()
        {
            for (k, side) in moving {
                if let Some(size) = self.by_slope(&sum, k, side, depth + 1)? {
                    return Ok(size);
                }
            }
        }
        Ok(Size { coefficient, scales })
    }

    /// Returns the limit of a function over some scales that are no smaller than its own, unless it is only bounded.
    fn share(&self, size: &Size, scales: &[Leading]) -> Result<Option<Expr>> {
        let mut share = size.coefficient.clone();
        let mut vanishes = false;
        for (own, scale) in size.scales.iter().zip(scales) {
            match self.all.compare(own, scale)? {
                Limit::Infinite(Sign::Plus) => return Err(not_found()),
                Limit::Infinite(Sign::Minus) => vanishes = true,
                Limit::Finite(shift) if shift.is_literal_zero() => {}
                Limit::Finite(shift) => share = share.map(|c| c * shift.exp()),
            }
        }
        Ok(if vanishes { Some(0.into()) } else { share })
    }

    /// Returns the limit on the stratum, or `None` if the function is only bounded. It is an error if it may grow.
    fn limit(&self, size: &Size) -> Result<Option<Expr>> {
        self.share(size, &vec![unit(); self.stratum.len()])
    }

    /// Returns the size of a function that vanishes on all of a finite face, as the integral of its slope.
    fn by_slope(&self, f: &Expr, k: usize, side: Sign, depth: usize) -> Result<Option<Size>> {
        let name = &self.all.intervals[k].name;
        let end = self.all.end(k, side);
        let is_continuous = f.first_step().is_none() && !end.is_infinite();
        if !is_continuous || !self.simplified(&f.substitute(name, end)).is_ok_and(|value| value.is_literal_zero()) {
            return Ok(None);
        }
        let mut size = self.size(&f.derivative(name), depth)?;
        let power = (1 - &size.scales[k].p).simplify()?;
        if !size.scales[k].g.is_literal_zero() || self.all.growth.sign(&power)? != Some(Sign::Plus) {
            return Ok(None);
        }
        size.coefficient = size.coefficient.map(|c| c * side.value() / &power);
        size.scales[k].p = -power;
        Ok(Some(size))
    }

    fn simplified(&self, e: &Expr) -> Result<Expr> {
        if e.as_number().is_some() {
            Ok(e.clone())
        } else {
            e.simplify_assuming(&self.inner.assumptions(self.all.known))
        }
    }

    /// Returns the coefficient, if it is proved to have no zero. Of an unknown function that is assumed.
    fn without_zero(&self, size: &Size) -> Result<Expr> {
        let c = size.coefficient.clone().ok_or_else(not_found)?;
        let (field, value) = self.inner.field(self.all.known, std::slice::from_ref(&c))?;
        let shown = field.present(&value[0]);
        let is_unknown = shown.contains(&|part| part.as_unknown().is_some());
        if is_unknown || field.has_no_zero(&value[0]) { Ok(shown) } else { Err(not_found()) }
    }

    fn must_be_analytic(&self, f: &Expr) -> bool {
        self.all.complex.is_some_and(|name| f.has_symbol(name))
    }

    /// Returns the coefficient of what stands under a root, a logarithm or an absolute value, if those are analytic.
    fn off_the_branch_point(&self, size: &Size) -> Result<Expr> {
        let small = self.all.intervals.iter().position(|x| self.all.complex == Some(&x.name));
        match small.map(|k| self.all.growth.trend(&size.scales[k], 0)).transpose()? {
            Some(Limit::Infinite(_)) => Err(not_found()),
            _ => self.without_zero(size),
        }
    }

    fn of_power(&self, base: &Expr, k: &Expr, depth: usize) -> Result<Size> {
        let size = self.size(base, depth)?;
        let is_whole = k.as_number().is_some_and(|q| q.den.is_one());
        let c = match k.as_number() {
            Some(q) if !q.is_negative() && (is_whole || !self.must_be_analytic(base)) => size.coefficient.clone(),
            _ if is_whole => Some(self.without_zero(&size)?),
            _ => Some(self.off_the_branch_point(&size)?),
        };
        Ok(Size { coefficient: c.map(|c| c.pow(k)), scales: size.scales.iter().map(|scale| scale.power(k)).collect() })
    }

    fn of_exponential(&self, x: &Expr, depth: usize) -> Result<Size> {
        let (moving, constants): (Vec<_>, Vec<_>) =
            x.factors().iter().cloned().partition(|factor| !self.all.held(factor).is_empty());
        if let [factor] = &moving[..]
            && let Kind::Call(Function::Log, base) = factor.kind()
        {
            return self.of_power(base, &Expr::product(constants), depth);
        }
        let size = self.size(x, depth)?;
        let whole = self.limit(&size).map(|limit| self.constant(limit.map(|x| x.exp()))).or_else(|_| self.decay(&size));
        match (whole, &moving[..]) {
            (Err(error), [sum]) if let (ErrorKind::Unsupported, Kind::Sum(terms)) = (error.kind(), sum.kind()) => {
                let rate = Expr::product(constants);
                self.of_product(&Vec::from_iter(terms.iter().map(|term| (&rate * term).exp())), depth)
            }
            (whole, _) => whole,
        }
    }

    /// Returns the size of an exponential whose exponent falls by a power of each coordinate that it moves with.
    fn decay(&self, exponent: &Size) -> Result<Size> {
        let sign = self.simplified(&self.without_zero(exponent)?.apply(Function::Sign))?;
        let mut size = self.constant(Some(0.into()));
        for (scale, own) in size.scales.iter_mut().zip(&exponent.scales) {
            let without_logarithm = Leading { q: 0.into(), ..own.clone() };
            match self.all.growth.trend(&without_logarithm, 0)? {
                Limit::Infinite(Sign::Plus) => scale.p = FLAT.into(),
                Limit::Finite(_) if own.q.is_literal_zero() => {}
                _ => return Err(not_found()),
            }
        }
        if sign == (-1).into() { Ok(size) } else { Err(not_found()) }
    }

    /// The logarithm of a product of powers is bounded by the product of their logarithms.
    fn of_logarithm(&self, x: &Expr, depth: usize) -> Result<Size> {
        let size = self.size(x, depth)?;
        let c = self.off_the_branch_point(&size)?;
        let mut logarithm = self.constant(Some(c.log()));
        for (scale, own) in logarithm.scales.iter_mut().zip(&size.scales) {
            if !own.g.is_literal_zero() {
                return Err(not_found());
            } else if matches!(self.all.growth.trend(own, 0)?, Limit::Infinite(_)) {
                scale.q = 1.into();
                logarithm.coefficient = None;
            }
        }
        Ok(logarithm)
    }

    fn of_call(&self, function: Function, x: &Expr, depth: usize) -> Result<Size> {
        use Function::*;
        let quotient = |above: Expr, below: Function| self.size(&(above / x.apply(below)), depth);
        match function {
            Exp => return self.of_exponential(x, depth),
            Log => return self.of_logarithm(x, depth),
            Tan => return quotient(x.sin(), Cos),
            Cot => return quotient(x.cos(), Sin),
            Tanh => return quotient(x.apply(Sinh), Cosh),
            Coth => return quotient(x.apply(Cosh), Sinh),
            Sec => return quotient(1.into(), Cos),
            Csc => return quotient(1.into(), Sin),
            Sech => return quotient(1.into(), Cosh),
            Csch => return quotient(1.into(), Sinh),
            Atanh | LambertW => return Err(not_found()),
            _ => {}
        }
        let size = self.size(x, depth)?;
        if self.must_be_analytic(x) && matches!(function, Abs | Sign) {
            self.off_the_branch_point(&size)?;
        } else if self.must_be_analytic(x) && matches!(function, Asin | Acos | Acosh) {
            self.off_the_branch_point(&self.size(&(1 - x.pow(2)), depth)?)?;
        }
        match (function, self.limit(&size)) {
            (Abs, _) => Ok(Size { coefficient: size.coefficient.map(|c| c.abs()), ..size }),
            (Sign, _) => Ok(self.constant(self.without_zero(&size).ok().map(|c| c.apply(Sign)))),
            (Sin | Sinh | Asin | Atan | Asinh, Ok(Some(limit))) if limit.is_literal_zero() => Ok(size),
            (_, Ok(limit)) => Ok(self.constant(limit.map(|x| x.apply(function)))),
            (Sin | Cos | Atan | Erf, _) if !self.must_be_analytic(x) => Ok(self.constant(None)),
            (_, Err(error)) => Err(error),
        }
    }
}
