//! The public ways from a geometry to its forms, and to writing its results.

use super::{CharacteristicForm, Density};
use crate::geometry::classes::number::series_of_number;
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::classes::{Class, Roots, Series};
use crate::geometry::formula::{short, signs};
use crate::geometry::spaces::Geometry;
use crate::{Algorithm, DifferentialForm, Error, Expr, Format, Result};

impl Geometry {
    /// Returns the Euler form Pf(Ω)/((2π)^m √|det g|) of the metric, or of the real bundle.
    ///
    /// It is 0 in odd dimension or rank.
    pub fn euler_form(&self) -> Result<CharacteristicForm> {
        self.euler_form_by(Algorithm::Auto)
    }

    /// Returns the Euler form, with the Pfaffian by the given algorithm.
    pub fn euler_form_by(&self, algorithm: Algorithm) -> Result<CharacteristicForm> {
        self.euler_density(algorithm).formula()
    }

    /// Returns the Euler form with nothing computed yet, for values and integrals that need no formula.
    pub fn euler_density(&self, algorithm: Algorithm) -> Density {
        Density::new(self.clone(), Polynomial::Euler(algorithm))
    }

    /// Returns the form of a class, in all degrees.
    ///
    /// ```
    /// use pfaff::{Class, Geometry};
    /// let signature = Geometry::catalog("cp-2")?.class(Class::L)?.integrate()?;
    /// assert_eq!(signature.to_string(), "1");
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn class(&self, class: Class) -> Result<CharacteristicForm> {
        self.class_density(class).formula()
    }

    /// Returns a class with nothing computed yet, for values and integrals that need no formula.
    pub fn class_density(&self, class: Class) -> Density {
        Density::new(self.clone(), Polynomial::Series(class.series(self.dimension())))
    }

    /// Returns the product of f over the roots. `series` holds the coefficients of f from the constant one, which is 1.
    pub fn multiplicative_class(&self, roots: Roots, series: &[Expr]) -> Result<CharacteristicForm> {
        if !series.first().map_or(Ok(false), |constant| constant.equals(&1.into()))? {
            return Err(Error::invalid("a multiplicative series starts with the coefficient 1"));
        }
        self.of_series(roots, series, true).formula()
    }

    /// Returns the sum of f over the roots. `series` holds the coefficients of f from the constant one.
    pub fn additive_class(&self, roots: Roots, series: &[Expr]) -> Result<CharacteristicForm> {
        self.of_series(roots, series, false).formula()
    }

    fn of_series(&self, roots: Roots, series: &[Expr], multiplicative: bool) -> Density {
        let series = Series { roots, coefficients: series.to_vec(), multiplicative, number: None };
        Density::new(self.clone(), Polynomial::Series(series))
    }

    /// Returns the top degree of a polynomial in the forms of a class, with nothing computed yet.
    ///
    /// The forms are `c1`, `c2`, … for Chern's class, and likewise `p`, `L`, `A`, `ch` and `td` for the others. On a
    /// projective variety, `H` is the hyperplane class, or `H1`, `H2`, … that of each factor.
    ///
    /// ```
    /// use pfaff::{Class, Geometry, Integration};
    /// let number = Geometry::catalog("quintic")?.number_density(Class::Chern, &"c2*H".parse()?)?;
    /// assert_eq!(number.integrate(&Integration::new())?.to_string(), "50");
    /// # Ok::<(), pfaff::Error>(())
    /// ```
    pub fn number_density(&self, class: Class, polynomial: &Expr) -> Result<Density> {
        Ok(Density::new(self.clone(), Polynomial::Series(series_of_number(self, class, polynomial)?)))
    }

    /// Returns expressions that, if assumed positive, remove absolute values and signs from the results.
    pub fn signs_to_assume(&self, results: &[Expr]) -> Vec<Expr> {
        signs::signs_to_assume(self, results)
    }

    /// Shortens results by the names of `[let]`, and returns the names that it used with their meanings.
    ///
    /// A name is used if its value is a sum that stands in the results more than once.
    pub fn abbreviate(&self, results: &mut [Expr]) -> Vec<(String, Expr)> {
        short::abbreviate(self, results)
    }

    /// Returns a result in LaTeX, with derivatives of its unknown functions as primes or subscripts. Those, and functions
    /// of several coordinates, go without their arguments.
    pub fn latex(&self, result: &DifferentialForm) -> String {
        let (calls, latex) = (self.unknown_functions(), |e: &Expr| e.format(Format::Latex));
        let terse = |part: &Expr| {
            let f = part.as_unknown().filter(|f| f.arguments.iter().all(|x| x.as_symbol().is_some()))?;
            let mut own = calls.iter().filter_map(Expr::as_unknown).filter(|call| call.name == f.name);
            (own.next()?.arguments == f.arguments && own.next().is_none()).then_some(())?;
            let marks = match (f.arguments.len(), &f.variables()[..]) {
                (1, []) => format!("({})", latex(&f.arguments[0])),
                (_, []) => return Some(Expr::symbol(&f.name)),
                (1, order @ ([_] | [_, _] | [_, _, _])) => "'".repeat(order.len()),
                (_, variables) => {
                    format!("_{{{}}}", Vec::from_iter(variables.iter().map(|x| latex(&Expr::symbol(x)))).join(" "))
                }
            };
            let name = latex(&Expr::symbol(&f.name));
            Some(Expr::symbol(&if name.contains('_') && !f.variables().is_empty() {
                format!("{{{{{name}}}{marks}}}")
            } else {
                format!("{{{name}{marks}}}")
            }))
        };
        let result = result.map(|e| e.rewrite(&terse));
        if let [(differentials, e)] = &result.terms()[..]
            && differentials.is_empty()
        {
            latex(e)
        } else {
            result.format(Format::Latex)
        }
    }
}
