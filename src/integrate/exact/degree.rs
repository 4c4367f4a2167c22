//! Integrals over the whole plane that count the degree of a rational curve.
//!
//! If polynomials pⱼ(z) have no common zero, and n is their highest degree, then ∫ Δ log Σ |pⱼ|² dx dy = 4πn by Stokes's
//! theorem on large discs. The integrand is not negative, so it converges absolutely. The curvature that a rational map
//! pulls back from a projective space is a sum of such terms, however narrow its peaks are.

use super::tried;
use super::univariate::Univariate;
use crate::expr::field::squares::Complex;
use crate::expr::{Scalar, ScalarField};
use crate::integrate::Region;
use crate::integrate::premise::{Premise, Proof};
use crate::poly::Poly;
use crate::ring::{Differentiate, Ring};
use crate::{Assumptions, Expr, Result, budget};

const THEOREM: &str = "by Stokes, Δ log Σ |pⱼ(z)|² integrates over the plane to 4π times the highest degree of the pⱼ";

/// With parameters too it takes no more than this.
const ALLOWANCE: usize = 2 * budget::SECOND;

/// The points at which terms are told apart have the coordinates 0, 1, … below this.
const POINTS: i64 = 8;

/// A function with its integral over the plane, in units of 4π.
struct Term {
    function: Scalar,
    degree: Scalar,
}

/// The rational functions of two coordinates.
struct Plane<'a> {
    field: &'a ScalarField,
    /// Their generators.
    x: usize,
    y: usize,
}

/// Returns the integral over a region that is the whole plane, if the function is a sum of terms c Δ log Σ |pⱼ|².
pub(crate) fn by_degrees(f: &Expr, region: &Region, known: &Assumptions) -> Result<Option<(Expr, Proof)>> {
    tried(ALLOWANCE, || as_degree(f, region, known))
}

fn as_degree(f: &Expr, region: &Region, known: &Assumptions) -> Result<Option<(Expr, Proof)>> {
    let (field, values) = region.field(known, std::slice::from_ref(f))?;
    let [x, y] = [0, 1].map(|k| field.symbol(&region.intervals[k].name.as_str().into()));
    let plane = Plane { field: &field, x, y };
    let f = &values[0];
    if field.has_step(f) || !field.variables(f).iter().all(|&v| field.is_plain(v)) {
        return Ok(None);
    }
    let mut terms = Vec::new();
    for &(id, exponent) in f.powers.iter().filter(|power| power.1 < 0 && field.factor(power.0).depends != 0) {
        let denominator = Scalar::of_powers([(id, 1)]);
        if exponent != -2 || field.is_complex(&denominator) {
            return Ok(None);
        }
        let Some(degree) = plane.degree_of_squares(&field.factor(id).poly)? else { return Ok(None) };
        terms.push(Term { function: plane.laplacian_of_log(&denominator)?, degree: field.integer(degree as i64) });
    }
    let premises = [
        Premise::new("the density is a sum of multiples of Δ log D", "by exact algebra"),
        Premise::new("each D is a sum of squares |pⱼ(z)|²", "by Cholesky's factorisation of its coefficients"),
        Premise::new("the pⱼ have no common zero", "by Euclid's algorithm"),
    ];
    let degree = plane.degree_of_combination(f, terms)?;
    Ok(degree.map(|degree| (4 * Expr::pi() * field.present(&degree), Proof::new(THEOREM, premises))))
}

impl Plane<'_> {
    fn laplacian_of_log(&self, d: &Scalar) -> Result<Scalar> {
        let field = self.field;
        let second = |k: usize| Ok(field.partial(&field.quotient(&field.partial(d, k), d)?, k));
        Ok(field.sum(&(0..2).map(second).collect::<Result<Vec<_>>>()?))
    }

    /// Returns the highest degree of the pⱼ, if a real polynomial is proved to be ±Σ |pⱼ|² and to have no zero.
    fn degree_of_squares(&self, d: &Poly) -> Result<Option<usize>> {
        let (field, ring) = (self.field, Univariate(self.field));
        let Some(squares) = field.as_squares_in(d, self.x, self.y) else { return Ok(None) };
        let scalar = |c: &Complex| {
            field.add(&field.of_poly(c.re.clone()), &field.mul(&field.imaginary_unit(), &field.of_poly(c.im.clone())))
        };
        let mut common_divisor = ring.zero();
        for p in squares.polynomials.iter().rev() {
            common_divisor = ring.gcd(p.iter().map(scalar).collect(), common_divisor)?;
            if common_divisor.len() == 1 {
                return Ok(Some(squares.polynomials[0].len() - 1));
            }
        }
        Ok(None)
    }

    fn value_at(&self, f: &Scalar, (x, y): (i64, i64)) -> Result<Scalar> {
        let field = self.field;
        let value = |poly: &Poly| field.of_poly(poly.evaluate(self.x, &x.into()).evaluate(self.y, &y.into()));
        let mut product = f.poly.as_deref().map_or(field.one(), value).scaled(&f.coefficient);
        for &(id, exponent) in &f.powers {
            product = field.mul(&product, &field.integer_power(&value(&field.factor(id).poly), exponent)?);
        }
        Ok(product)
    }

    /// Returns the degree of a function that is a linear combination of the terms, by Gaussian elimination.
    ///
    /// Values at points only choose the multiples. What counts is that nothing at all is left of the function.
    fn degree_of_combination(&self, f: &Scalar, mut terms: Vec<Term>) -> Result<Option<Scalar>> {
        let field = self.field;
        let mut rest = Term { function: f.clone(), degree: field.zero() };
        let mut points = (0..POINTS).flat_map(|x| (0..POINTS).map(move |y| (x, y)));
        while let Some(term) = terms.pop() {
            let (point, pivot) = loop {
                let Some(point) = points.next() else { return Ok(None) };
                let value = self.value_at(&term.function, point)?;
                if !field.is_zero(&value) {
                    break (point, value);
                }
            };
            for other in terms.iter_mut().chain([&mut rest]) {
                let multiple = field.quotient(&self.value_at(&other.function, point)?, &pivot)?;
                other.function = field.sub(&other.function, &field.mul(&multiple, &term.function));
                other.degree = field.sub(&other.degree, &field.mul(&multiple, &term.degree));
            }
        }
        Ok(field.is_zero(&rest.function).then(|| field.neg(&rest.degree)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::integrate::testing::{expr, region};

    fn degree(potential: &str) -> Option<String> {
        let second = |x: &str| expr(potential).derivative(x).derivative(x);
        let f = (second("x") + second("y")) / expr("4*pi");
        let found = by_degrees(&f, &region("x -inf inf, y -inf inf"), &Assumptions::new()).unwrap();
        found.map(|found| found.0.simplify().unwrap().to_string())
    }

    #[test]
    fn it_counts_only_sums_of_squares_of_holomorphic_polynomials() {
        let square = "(x^2 - y^2 - 1)^2 + 4*x^2*y^2";
        assert_eq!(degree(&format!("log({square} + 10^-80)")).unwrap(), "2");
        assert_eq!(degree(&format!("log({square} + b^2) + a*log(1 + x^2 + y^2)")).unwrap(), "2 + a");
        for other in [
            format!("log({square} - 10^-80)"),
            format!("log({square} + b)"),
            format!("log({square} + 1 + sign(b))"),
            "log(x^2 + y^2 + (polygamma(1, 1) - pi^2/6)^2)".into(),
            "log(1 + x^2 + 2*y^2)".into(),
            "log(1 + x^2 + y^2) + x/(1 + x^2 + y^2)".into(),
        ] {
            assert_eq!(degree(&other), None, "{other}");
        }
    }
}
