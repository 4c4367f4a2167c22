//! Polynomials in the forms of a class, such as c1² or p1² - 4 p2, whose integrals are characteristic numbers.

use super::{Class, Roots, Series};
use crate::error::{excerpt, suggest};
use crate::expr::ScalarField;
use crate::expr::field::Atom;
use crate::geometry::spaces::Geometry;
use crate::ring::Ring;
use crate::ring::rat::Rat;
use crate::{Assumptions, Error, Expr, Result, budget};

#[derive(Clone, Copy, Debug)]
enum Variable {
    /// The part of the class that has this degree in its roots.
    Part(usize),
    /// The hyperplane class of this factor of a projective space.
    Hyperplane(usize),
}

/// The terms of top degree.
#[derive(Clone, Debug)]
pub(crate) struct Number(Vec<(Rat, Vec<(Variable, u32)>)>);

impl Number {
    /// Returns its value in a ring, given the parts of the class, the hyperplanes, and the image of a fraction.
    pub(crate) fn value<R: Ring>(
        &self,
        ring: &R,
        (parts, hyperplanes): (&[R::Element], &[R::Element]),
        fraction: impl Fn(&Rat) -> R::Element,
    ) -> R::Element {
        let power = |&(variable, exponent): &(Variable, u32)| match variable {
            Variable::Part(k) => ring.pow(&parts[k], exponent),
            Variable::Hyperplane(k) => ring.pow(&hyperplanes[k], exponent),
        };
        self.0.iter().fold(ring.zero(), |sum, (c, powers)| {
            ring.add(&sum, &powers.iter().fold(fraction(c), |product, x| ring.mul(&product, &power(x))))
        })
    }
}

/// Returns the series of a class, with the top degree of a polynomial in its forms as its result.
pub(crate) fn series_of_number(geometry: &Geometry, class: Class, polynomial: &Expr) -> Result<Series> {
    let (n, mut series) = (geometry.dimension(), class.series(geometry.dimension()));
    let (step, factors) = (if series.roots == Roots::Chern { 2 } else { 4 }, geometry.space.projective_factors());
    // Each name with its variable and the degree of its form.
    let parts = (1..=n / step).map(|k| (format!("{}{k}", class.letter()), Variable::Part(k), k * step));
    let hyperplanes = (0..factors).map(|k| (format!("H{}", k + 1), Variable::Hyperplane(k), 2));
    let only = (factors == 1).then(|| ("H".into(), Variable::Hyperplane(0), 2));
    let known = Vec::from_iter(parts.chain(only).chain(hyperplanes));
    let variable = |name: &str| {
        known.iter().find(|x| x.0 == name.replace('_', "")).ok_or_else(|| {
            let help = suggest("", known.iter().map(|x| x.0.as_str()));
            Error::invalid(format!("{name} is no form of this class in dimension {n}")).with_help(help)
        })
    };
    let terms = budget::guard(|| {
        let (field, value) = ScalarField::new(&[], &Assumptions::new(), std::slice::from_ref(polynomial))?;
        let (value, mut terms) = (&value[0], Vec::new());
        let refusal = || Error::invalid(format!("{} is no polynomial with rational coefficients", excerpt(polynomial)));
        if value.powers.iter().any(|power| power.1 < 0) {
            return Err(refusal());
        }
        let primitive = crate::expr::Scalar { coefficient: Rat::ONE, ..value.clone() };
        for (c, monomial) in field.numerator(&primitive).terms() {
            let (mut powers, mut degree) = (Vec::new(), 0);
            for (v, exponent) in monomial {
                let Atom::Symbol(name) = &field.generator(v).atom else { return Err(refusal()) };
                let (_, variable, own) = variable(name)?;
                powers.push((*variable, exponent));
                degree += own * exponent as usize;
            }
            if degree == n {
                terms.push((&value.coefficient * &c.clone().into(), powers));
            }
        }
        Ok(terms)
    })?;
    if terms.is_empty() {
        let degrees = Vec::from_iter(known.iter().map(|(name, _, degree)| format!("{degree} for {name}")));
        return Err(Error::invalid(format!("{} has no term of degree {n}, the dimension", excerpt(polynomial)))
            .with_help(format!("the degree is {}", degrees.join(", "))));
    }
    series.number = Some(Number(terms));
    Ok(series)
}
