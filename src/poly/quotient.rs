//! Polynomials modulo relations: number fields, finite fields, truncated series and the like.

use num_bigint::BigInt;

use super::{Poly, Polynomial, Polynomials};
use crate::error::excerpt;
use crate::ring::int::Int;
use crate::ring::{DivideByInteger, IntegersMod, Ring, Sign};
use crate::{Error, ErrorKind, Matrix, Result, budget, charpoly};

/// Polynomials over Q or Z/m, modulo some polynomials that are each monic in a variable of their own.
///
/// Its elements are the remainders, as [`reduce`](Self::reduce) gives them.
///
/// ```
/// use pfaff::poly::{Polynomials, Quotient};
/// use pfaff::ring::Ring;
///
/// let free = Polynomials::new(["z"]);
/// let z = &free.variables()[0];
/// let relation = free.add(&free.mul(z, z), &free.add(z, &free.one()));
/// let four = Quotient::with_modulus(&free, &[relation], 2)?;
/// assert_eq!(free.to_expr(&four.inverse(z)?).to_string(), "z + 1");
/// # Ok::<(), pfaff::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Quotient {
    ring: Polynomials,
    /// Each with its variable, in which its leading coefficient is a number.
    relations: Vec<(usize, Poly)>,
    modulus: Option<BigInt>,
}

/// Returns a variable for each further relation so that remainders are unique, given those of the first ones.
fn own_variables(relations: &[Poly], chosen: Vec<usize>) -> Option<Vec<usize>> {
    budget::checkpoint();
    let Some(relation) = relations.get(chosen.len()) else {
        // Either each power leads by its degree, or the relations form a tower.
        let leads = |(f, &v): (&Poly, &usize)| {
            f.collect(v).iter().all(|(e, c)| c.total_degree() == 0 || e + c.total_degree() < f.degree(v))
        };
        let mut open = Vec::from_iter(0..relations.len());
        while let Some(top) =
            open.iter().position(|&k| open.iter().all(|&j| j == k || relations[j].degree(chosen[k]) == 0))
        {
            open.remove(top);
        }
        return (open.is_empty() || relations.iter().zip(&chosen).all(leads)).then_some(chosen);
    };
    let lead = |v: usize| relation.dense(v).pop().filter(Poly::is_constant).map(|c| c.coefficients()[0].clone());
    let mut variables =
        Vec::from_iter(relation.variables().into_iter().filter(|v| !chosen.contains(v) && lead(*v).is_some()));
    variables.sort_by_key(|&v| std::cmp::Reverse((lead(v) == Some(Int::ONE), relation.degree(v), v)));
    variables.into_iter().find_map(|v| own_variables(relations, [&chosen[..], &[v]].concat()))
}

impl Quotient {
    /// Returns the ring over Q. Where a relation is monic in several variables, that of the highest degree is its own.
    pub fn new(ring: &Polynomials, relations: &[Polynomial]) -> Result<Self> {
        Self::over(ring, relations, None)
    }

    /// Returns the ring over the integers modulo a number from 2 on.
    pub fn with_modulus(ring: &Polynomials, relations: &[Polynomial], modulus: impl Into<BigInt>) -> Result<Self> {
        Self::over(ring, relations, Some(IntegersMod::new(modulus)?.modulus().clone()))
    }

    fn over(ring: &Polynomials, relations: &[Polynomial], modulus: Option<BigInt>) -> Result<Self> {
        let free = Self { ring: ring.clone(), relations: Vec::new(), modulus };
        let polys = relations.iter().map(|f| Ok(free.reduce(f)?.numerator)).collect::<Result<Vec<_>>>()?;
        let variables = budget::guard(|| Ok(own_variables(&polys, Vec::new())))?.ok_or_else(|| {
            let all = excerpt(Vec::from_iter(relations.iter().map(|f| ring.to_expr(f).to_string())).join(", "));
            Error::invalid(format!("each relation must be monic in a variable of its own, but {all} is not so"))
                .with_help("write a tower such as x^2 - 2 and y^3 - x*y - 1")
        })?;
        let monic = |(v, f): (usize, Poly)| match f.dense(v).pop().filter(|_| free.modulus.is_some()) {
            Some(lead) => Ok((v, free.reduce(&Polynomial::new(f, lead.coefficients()[0].clone()))?.numerator)),
            None => Ok((v, f)),
        };
        Ok(Self { relations: variables.into_iter().zip(polys).map(monic).collect::<Result<_>>()?, ..free.clone() })
    }

    /// Returns the remainder of a polynomial, or an error if it has a denominator that shares a factor with the modulus.
    pub fn reduce(&self, a: &Polynomial) -> Result<Polynomial> {
        let Some(m) = self.modulus.as_ref().filter(|_| !a.denominator.is_one()) else {
            return budget::guard(|| Ok(self.remainder(a.clone())));
        };
        let inverse = a.denominator.big().modinv(m).ok_or_else(|| {
            let cause = format!("1/{} has no value modulo {}", excerpt(&a.denominator), excerpt(m));
            Error::new(ErrorKind::DivisionByZero, cause).with_help("use a modulus without a factor of the denominators")
        })?;
        budget::guard(|| Ok(self.remainder(a.numerator.scaled(&inverse.into()).into())))
    }

    fn remainder(&self, mut a: Polynomial) -> Polynomial {
        while let Some((v, relation)) = self.relations.iter().find(|(v, f)| a.numerator.degree(*v) >= f.degree(*v)) {
            let (rest, scale) = a.numerator.pseudo_remainder(*v, relation);
            a = Polynomial::new(if scale.is_negative() { rest.neg() } else { rest }, &a.denominator * &scale.abs());
        }
        let Some(m) = self.modulus.clone().map(Int::from) else { return a };
        let least = |r: Int| if r.is_negative() { &r + &m } else { r };
        a.numerator.map_coefficients(|c| least(c % &m)).into()
    }

    /// Returns 1/a, from the characteristic polynomial of the multiplication by a, or an error if a is no unit.
    pub fn inverse(&self, a: &Polynomial) -> Result<Polynomial> {
        budget::guard(|| {
            let mut basis = vec![Poly::one()];
            for (v, relation) in &self.relations {
                budget::check_terms((basis.len() * relation.degree(*v) as usize).saturating_pow(2));
                let powers =
                    |b: &Poly| Vec::from_iter((0..relation.degree(*v)).map(|e| b.mul(&Poly::monomial(&[(*v, e)]))));
                basis = basis.iter().flat_map(powers).collect();
            }
            let products = Vec::from_iter(basis.iter().map(|b| self.mul(a, &b.clone().into())));
            let coefficient = |i: usize, j: usize| {
                let part = |f: Poly, (v, _): &(usize, Poly)| {
                    f.dense(*v).get(basis[i].degree(*v) as usize).cloned().unwrap_or(Poly::zero())
                };
                Polynomial::new(
                    self.relations.iter().fold(products[j].numerator.clone(), part),
                    products[j].denominator.clone(),
                )
            };
            let c = charpoly::berkowitz(self, &Matrix::from_fn(basis.len(), basis.len(), coefficient))?;
            let (norm, cofactor) =
                (&c[basis.len()], c[..basis.len()].iter().fold(self.zero(), |sum, c| self.add(&self.mul(&sum, a), c)));
            let reciprocal = match norm.numerator.coefficients() {
                [k] if norm.numerator.is_constant() => {
                    self.divide(&cofactor, k).map(|x| self.mul(&x, &Poly::constant(-&norm.denominator).into()))
                }
                _ => None,
            };
            let cause = || format!("{} has no inverse in this ring", excerpt(self.ring.to_expr(a)));
            reciprocal.ok_or_else(|| Error::new(ErrorKind::DivisionByZero, cause()))
        })
    }

    fn divide(&self, a: &Polynomial, k: &Int) -> Option<Polynomial> {
        let numerator = if k.is_negative() { a.numerator.neg() } else { a.numerator.clone() };
        // The denominator must not cancel before it is seen to be a unit.
        self.reduce(&Polynomial::new(Poly::one(), k.abs())).ok()?;
        self.reduce(&Polynomial::new(numerator, &a.denominator * &k.abs())).ok()
    }
}

impl Ring for Quotient {
    type Element = Polynomial;

    fn integer(&self, k: i64) -> Polynomial {
        self.remainder(self.ring.integer(k))
    }

    fn add(&self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        self.remainder(self.ring.add(a, b))
    }

    fn neg(&self, a: &Polynomial) -> Polynomial {
        self.remainder(self.ring.neg(a))
    }

    fn mul(&self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        self.remainder(self.ring.mul(a, b))
    }

    fn is_zero(&self, a: &Polynomial) -> bool {
        a.numerator.is_zero()
    }

    fn dot<'a>(&self, terms: impl Iterator<Item = (Sign, &'a Polynomial, &'a Polynomial)>) -> Polynomial {
        self.remainder(self.ring.dot(terms))
    }

    fn is_costly(&self) -> bool {
        true
    }

    fn term_count(&self, a: &Polynomial) -> usize {
        a.term_count()
    }
}

impl DivideByInteger for Quotient {
    fn divide_by_integer(&self, a: &Polynomial, k: u32) -> Option<Polynomial> {
        (k != 0).then(|| self.divide(a, &i64::from(k).into())).flatten()
    }
}
