//! Derivatives of scalars.

use std::sync::Arc;

use super::arithmetic::merged;
use super::{Atom, Scalar, ScalarField, lock};
use crate::budget::or_stop;
use crate::expr::Function;
use crate::expr::tree::Unknown;
use crate::poly::Poly;
use crate::ring::rat::Rat;
use crate::ring::{Differentiate, Ring, Sign};

impl Differentiate for ScalarField {
    fn partial(&self, a: &Scalar, coordinate: usize) -> Scalar {
        self.admit(a);
        let bit = if coordinate < self.coordinates.len() { 1 << coordinate } else { 0 };
        let mut products = Vec::new();
        for &(id, e) in a.powers.iter().filter(|power| self.factor(power.0).depends & bit != 0) {
            let lowered = Scalar { powers: merged(&a.powers, &[(id, 1)], -1), ..a.scaled(&i64::from(e).into()) };
            products.push((lowered, self.partial_of_factor(id, coordinate)));
        }
        if let Some(poly) = &a.poly {
            products.extend(self.chain_rule(a, poly, bit, coordinate));
        }
        self.owned(self.combine_pairs(&products))
    }
}

impl ScalarField {
    /// Returns the pairs (∂poly/∂g, g′), the former times the coefficient and the powers of `outer`.
    fn chain_rule(&self, outer: &Scalar, poly: &Poly, bit: u64, coordinate: usize) -> Vec<(Scalar, Scalar)> {
        let moving = poly.variables().into_iter().filter(|&v| self.generator(v).depends & bit != 0);
        let pair = |v: usize| {
            let inner = self.partial_of_factor(self.generator(v).factor, coordinate);
            (Scalar { poly: Some(Arc::new(poly.derivative(v))), ..outer.clone() }, inner)
        };
        moving.map(pair).collect()
    }

    fn combine_pairs(&self, products: &[(Scalar, Scalar)]) -> Scalar {
        let live: Vec<_> = products
            .iter()
            .filter(|(a, b)| !self.is_zero(a) && !self.is_zero(b))
            .map(|(a, b)| (Sign::Plus, a, b))
            .collect();
        if live.is_empty() { self.zero() } else { self.combine(&live) }
    }

    fn partial_of_factor(&self, id: u32, coordinate: usize) -> Scalar {
        if let Some(known) = lock(&self.derivatives).get(&(id, coordinate)) {
            return known.clone();
        }
        let factor = self.factor(id);
        let derivative = match factor.generator {
            Some(v) => self.partial_of_generator(v, coordinate),
            None => self.combine_pairs(&self.chain_rule(&self.one(), &factor.poly, 1 << coordinate, coordinate)),
        };
        lock(&self.derivatives).insert((id, coordinate), derivative.clone());
        derivative
    }

    fn partial_of_generator(&self, v: usize, coordinate: usize) -> Scalar {
        let chain = |outer: &Scalar, inner: &Scalar| self.mul(outer, &self.partial(inner, coordinate));
        let logarithmic = |f: &Scalar| chain(&self.settled(f.coefficient.recip(), merged(&[], &f.powers, -1)), f);
        let generator = self.generator(v);
        match (&generator.atom, &generator.relation) {
            (Atom::Symbol(_), _) => self.one(),
            (Atom::Cosine { argument, hyperbolic: true }, _) => chain(&self.variable(v + 1), argument),
            (Atom::Cosine { argument, .. }, _) => chain(&self.neg(&self.variable(v + 1)), argument),
            (Atom::Sine { argument, .. }, _) => chain(&self.variable(v - 1), argument),
            (Atom::Exp(argument), _) => chain(&self.variable(v), argument),
            (Atom::Log(f), _) => logarithmic(f),
            (Atom::Inverse { function: Function::LambertW, argument, slope }, _) => {
                let w = self.variable(v);
                chain(&self.mul(slope, &or_stop(self.quotient(&w, &self.add(&self.one(), &w)))), argument)
            }
            (Atom::Inverse { argument, slope, .. }, _) => chain(slope, argument),
            (Atom::Root, Some(relation)) => self
                .mul(&self.variable(v).scaled(&Rat::ratio(1, relation.index.into())), &logarithmic(&relation.radicand)),
            (Atom::Unknown(f), _) => {
                let slopes = f.arguments.iter().map(|x| self.partial(x, coordinate)).enumerate();
                let moving = slopes.filter(|(_, slope)| !self.is_zero(slope));
                self.combine_pairs(
                    &moving.map(|(k, slope)| (self.unknown(f.differentiated(k)), slope)).collect::<Vec<_>>(),
                )
            }
            _ => self.zero(),
        }
    }

    pub(crate) fn unknown(&self, f: Unknown<Scalar>) -> Scalar {
        if f.is_special() {
            let written = f.with_arguments(f.arguments.iter().map(|x| self.present_expanded(x)).collect());
            if let Some(value) = or_stop(written.rewritten(|e| self.convert(&e, &mut Default::default()))) {
                return value;
            }
        }
        // The lock keeps two threads from adjoining the same derivative twice.
        let _registry = lock(&self.registry);
        let same_arguments = |g: &Unknown<Scalar>| g.arguments.iter().zip(&f.arguments).all(|(a, b)| self.equal(a, b));
        let known = self.find(
            |g| matches!(&g.atom, Atom::Unknown(g) if g.name == f.name && g.orders == f.orders && same_arguments(g)),
        );
        self.variable(known.unwrap_or_else(|| self.adjoin(Atom::Unknown(f), None)))
    }
}

#[cfg(test)]
mod tests {
    use super::super::sample_field;
    use crate::ring::{Differentiate, Ring};

    #[test]
    fn each_generator_has_its_derivative() {
        for texts in [
            ["cos(2*x)", "-2*sin(2*x)"],
            ["cosh(x)", "sinh(x)"],
            ["x^x", "x^x*(1 + log(x))"],
            ["sqrt(1 + x^2)", "x/sqrt(1 + x^2)"],
            ["atan(1/x)", "-1/(1 + x^2)"],
            ["erf(x)", "2*exp(-x^2)/sqrt(pi)"],
        ] {
            let (field, [a, b]) = sample_field("x", texts);
            assert!(field.is_zero(&field.sub(&field.partial(&a, 0), &b)), "{texts:?}");
        }
    }
}
