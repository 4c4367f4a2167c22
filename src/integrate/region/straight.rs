//! A region whose ranges move, mapped onto a box. Each new coordinate keeps the name of the old one.

use super::{Interval, Region};
use crate::expr::Function;
use crate::{Assumptions, Expr, Result};

/// An old coordinate in terms of the new one.
struct Step {
    name: String,
    image: Expr,
    jacobian: Expr,
}

pub(crate) struct Straight {
    /// The box, with the images of the cuts.
    pub(crate) region: Region,
    /// From the last coordinate to the first.
    steps: Vec<Step>,
}

impl Straight {
    /// Maps each range onto a fixed one, if its limits hold a coordinate or one of these parameters.
    pub(crate) fn new(region: &Region, known: &Assumptions, parameters: &[&str]) -> Result<Self> {
        let moves = |x: &Interval| region.names().iter().chain(parameters).any(|name| x.has_symbol(name));
        let is_positive = |end: &Expr| -> Result<bool> {
            Ok(end.apply(Function::Sign).simplify_assuming(&region.assumptions(known))? == 1.into())
        };
        let mut intervals = region.intervals.clone();
        let mut steps = Vec::new();
        for x in intervals.iter_mut().rev().filter(|x| moves(x)) {
            let u = Expr::symbol(&x.name);
            let (image, jacobian, high) = match (x.low.is_infinite(), x.high.is_infinite()) {
                (false, false) => (&x.low + (&x.high - &x.low) * u, &x.high - &x.low, 1.into()),
                (false, true) if is_positive(&x.low)? => (&x.low / &u, &x.low / u.pow(2), 1.into()),
                (false, true) => (&x.low + u, 1.into(), Expr::infinity()),
                (true, _) => (&x.high - u, 1.into(), Expr::infinity()),
            };
            steps.push(Step { name: x.name.clone(), image, jacobian });
            *x = Interval { name: x.name.clone(), low: 0.into(), high };
        }
        let image = |cut: &Expr| steps.iter().fold(cut.clone(), |cut, step| cut.substitute(&step.name, &step.image));
        Ok(Self { region: Region { intervals, cuts: region.cuts.iter().map(image).collect() }, steps })
    }

    /// Returns a density in the new coordinates.
    pub(crate) fn density(&self, f: &Expr) -> Expr {
        self.steps.iter().fold(f.clone(), |f, step| f.substitute(&step.name, &step.image) * &step.jacobian)
    }
}
