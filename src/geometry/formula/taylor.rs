//! Results to a given order in some parameters. The recorded program is expanded, so the exact formula is never needed.

use std::slice::from_ref;

use crate::expr::{Scalar, ScalarField};
use crate::forms::Form;
use crate::geometry::curvature::rings::singular_at_point;
use crate::geometry::spaces::Geometry;
use crate::program::{Node, Program, Recorder};
use crate::ring::Ring;
use crate::ring::rat::Rat;
use crate::{Assumptions, Error, ErrorKind, Expr, Result, budget};

/// Where a series is taken.
struct Origin<'a> {
    /// The parameters that are 0 there, each with its degree.
    orders: &'a [(String, u32)],
    names: &'a [&'a str],
    /// The value of each of those coordinates, which may be its own symbol.
    point: Vec<Expr>,
    known: Assumptions,
}

impl Origin<'_> {
    fn at_zero(&self, e: &Expr) -> Expr {
        self.orders.iter().fold(e.clone(), |e, (name, _)| e.substitute(name, &0.into()))
    }

    /// Returns what holds at 0, or near 0 if the region shrinks to nothing there.
    fn known_at_zero(&self) -> Assumptions {
        let mut known = self.known.map(|e| self.at_zero(e));
        known.inequalities.retain(|x| x.difference().simplify().is_ok_and(|e| !e.symbols().is_empty()));
        match ScalarField::new(self.names, &known, &[]) {
            Err(error) if error.kind() == ErrorKind::Invalid => self.known.clone(),
            _ => known,
        }
    }

    /// Returns the Taylor polynomial of each node. `inputs` hold the generators that their program meets.
    fn series(&self, ring: &Recorder, nodes: &[Node], inputs: &[Expr]) -> Result<Vec<Expr>> {
        budget::stage("Taylor series");
        let mut variables = ring.coordinates().to_vec();
        let mut monomials = vec![Expr::from(1)];
        let mut coefficients = nodes.to_vec();
        for (name, degree) in self.orders {
            let variable = ring.symbol(name);
            variables.push(variable);
            let powers = |monomial: Expr| (0..=i64::from(*degree)).map(move |k| &monomial * Expr::symbol(name).pow(k));
            monomials = monomials.into_iter().flat_map(powers).collect();
            for mut coefficient in std::mem::take(&mut coefficients) {
                coefficients.push(coefficient);
                for k in 1..=i64::from(*degree) {
                    coefficient = ring.mul(&ring.derivative(coefficient, variable), &ring.number(Rat::ratio(1, k)));
                    coefficients.push(coefficient);
                }
            }
        }
        let known = self.known_at_zero();
        let small = Vec::from_iter(self.orders.iter().map(|(name, _)| Expr::symbol(name)));
        let exprs = Vec::from_iter(self.point.iter().chain(&small).chain(inputs).map(|e| self.at_zero(e)));
        budget::guard(|| {
            let (field, values) = ScalarField::new(self.names, &known, &exprs)?;
            let all = Program::new(ring, &variables, &coefficients).evaluate(&field, &values[..variables.len()])?;
            let term = |(c, monomial): (&Scalar, &Expr)| (!field.is_zero(c)).then(|| monomial * field.present(c));
            Ok(all.chunks(monomials.len()).map(|c| Expr::sum(c.iter().zip(&monomials).filter_map(term))).collect())
        })
    }
}

/// Returns the forms at the point of the geometry, with the Taylor polynomial of each coefficient.
///
/// `functions` are what they are made of beside the geometry.
pub(crate) fn truncated(
    geometry: &Geometry,
    ring: &Recorder,
    forms: &[&Form<Node>],
    functions: &[Expr],
) -> Result<Vec<Form<Expr>>> {
    let origin = Origin {
        orders: &geometry.order,
        names: &geometry.variables(),
        point: geometry.coordinates.iter().map(|x| geometry.placed(&Expr::symbol(x))).collect(),
        known: if geometry.point.is_empty() { geometry.known() } else { geometry.known_at_point()? },
    };
    let nodes = Vec::from_iter(forms.iter().flat_map(|form| &form.terms).map(|term| term.1));
    let inputs = Vec::from_iter(geometry.inputs().iter().chain(functions).map(|e| geometry.placed(e)));
    let sums = origin.series(ring, &nodes, &inputs).map_err(|error| match error.kind() {
        _ if geometry.order.is_empty() => singular_at_point(geometry, error),
        ErrorKind::DivisionByZero => {
            let place = Vec::from_iter(geometry.orders().map(|(name, _)| format!("{name} = 0"))).join(", ");
            let cause = format!("the geometry is singular at {place}, so it has no Taylor series there");
            Error::new(ErrorKind::Singular, cause)
                .with_help("expand in a parameter that is small where the geometry is regular")
        }
        _ => error,
    })?;
    let mut sums = sums.into_iter();
    let refilled = |form: &&Form<Node>| {
        let terms = form.terms.iter().map(|term| term.0).zip(sums.by_ref());
        Form { terms: terms.filter(|term| !term.1.is_literal_zero()).collect() }
    };
    Ok(forms.iter().map(refilled).collect())
}

/// Returns the Taylor polynomial of a function of some coordinates, unless a derivative has no value at 0.
pub(crate) fn of_function(
    f: &Expr,
    orders: &[(String, u32)],
    names: &[&str],
    known: &Assumptions,
) -> Result<Option<Expr>> {
    let origin = Origin { orders, names, point: names.iter().map(|x| Expr::symbol(x)).collect(), known: known.clone() };
    let ring = Recorder::new(names);
    match origin.series(&ring, &ring.record(from_ref(f))?, from_ref(f)) {
        Err(error) if matches!(error.kind(), ErrorKind::DivisionByZero | ErrorKind::Singular) => Ok(None),
        series => Ok(series?.pop()),
    }
}
