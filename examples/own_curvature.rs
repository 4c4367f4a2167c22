//! Curvature over a ring of your own: Taylor series at the origin up to degree 2, which is all that it takes.

use std::collections::BTreeMap;

use pfaff::forms::Exterior;
use pfaff::ring::{Differentiate, DivideByInteger, Field, Ring};
use pfaff::{BigRational, Error, ErrorKind, Matrix, Result, curvature, pfaffian};

/// The coefficient of each product of coordinates, whose numbers are listed in order.
type Jet = BTreeMap<Vec<usize>, BigRational>;

struct Jets;

fn fraction(k: i64) -> BigRational {
    BigRational::from_integer(k.into())
}

fn sum(terms: impl IntoIterator<Item = (Vec<usize>, BigRational)>) -> Jet {
    let mut jet = Jet::new();
    for (mut product, coefficient) in terms.into_iter().filter(|term| term.0.len() <= 2) {
        product.sort();
        *jet.entry(product).or_default() += coefficient;
    }
    jet.retain(|_, coefficient| *coefficient != fraction(0));
    jet
}

impl Ring for Jets {
    type Element = Jet;

    fn integer(&self, k: i64) -> Jet {
        sum([(vec![], fraction(k))])
    }

    fn add(&self, a: &Jet, b: &Jet) -> Jet {
        sum(a.clone().into_iter().chain(b.clone()))
    }

    fn neg(&self, a: &Jet) -> Jet {
        self.mul(a, &self.integer(-1))
    }

    fn mul(&self, a: &Jet, b: &Jet) -> Jet {
        sum(a.iter().flat_map(|(x, c)| b.iter().map(move |(y, d)| ([&x[..], y].concat(), c * d))))
    }

    fn is_zero(&self, a: &Jet) -> bool {
        a.is_empty()
    }
}

impl DivideByInteger for Jets {
    fn divide_by_integer(&self, a: &Jet, k: u32) -> Option<Jet> {
        self.inverse(&self.integer(k.into())).ok().map(|scale| self.mul(a, &scale))
    }
}

impl Field for Jets {
    /// 1/(c (1 - e)) = (1 + e + e²)/c.
    fn inverse(&self, a: &Jet) -> Result<Jet> {
        let value = a.get(&vec![]).ok_or_else(|| Error::new(ErrorKind::DivisionByZero, "this is 0 at the origin"))?;
        let scale = sum([(vec![], value.recip())]);
        let e = self.sub(&self.one(), &self.mul(a, &scale));
        Ok(self.mul(&scale, &self.add(&self.add(&self.one(), &e), &self.mul(&e, &e))))
    }

    fn pivot_quality(&self, a: &Jet) -> f64 {
        a.contains_key(&vec![]).into()
    }
}

impl Differentiate for Jets {
    fn partial(&self, a: &Jet, coordinate: usize) -> Jet {
        sum(a.iter().flat_map(|(x, c)| {
            (0..x.len()).filter(|&k| x[k] == coordinate).map(|k| ([&x[..k], &x[k + 1..]].concat(), c.clone()))
        }))
    }
}

fn main() -> Result<()> {
    // The 4-sphere of radius 1/2 in stereographic coordinates: g = dx²/(1 + |x|²)².
    let exterior = Exterior::new(&Jets, 4)?;
    let factor = Jets.inverse(&Jets.pow(&Jets.add(&Jets.one(), &sum((0..4).map(|k| (vec![k, k], fraction(1))))), 2))?;
    let g = Matrix::from_fn(4, 4, |i, j| if i == j { factor.clone() } else { Jets.zero() });
    let omega = curvature::of_metric(&exterior, &g)?;
    let form = pfaffian::faddeev(&exterior.even(), &omega)?;
    let value = &exterior.top(&form)[&vec![]];
    assert_eq!(*value, fraction(3 * 4 * 4), "the Pfaffian is 3 K², and K = 4");
    println!("Pf Ω = {value} dx∧dy∧dz∧dw at the origin");

    // A uniform magnetic field: A = x dy.
    let a = exterior.monomial(sum([(vec![0], fraction(1))]), &[1])?;
    let f = curvature::of_connection(&exterior, &Matrix::from_fn(1, 1, |_, _| a.clone()))?;
    assert_eq!(Vec::from_iter(f[(0, 0)].terms()), [(vec![0, 1], &Jets.one())]);
    Ok(())
}
