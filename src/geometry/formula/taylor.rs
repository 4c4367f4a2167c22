//! Results to a given order in a parameter. The recorded program is expanded, so the exact formula is never needed.

use crate::expr::{Scalar, ScalarField};
use crate::forms::Form;
use crate::geometry::spaces::Geometry;
use crate::program::{Node, Program, Recorder};
use crate::ring::Ring;
use crate::ring::rat::Rat;
use crate::{Error, ErrorKind, Expr, Result, budget};

/// Returns the forms with the Taylor polynomial of each coefficient.
pub(crate) fn truncated(geometry: &Geometry, ring: &Recorder, forms: &[&Form<Node>]) -> Result<Vec<Form<Expr>>> {
    let (name, degree) = geometry.order().ok_or_else(|| Error::internal("no order is given"))?;
    budget::stage("Taylor series");
    let (variable, mut coefficients) = (ring.symbol(name), Vec::new());
    for &(_, node) in forms.iter().flat_map(|form| &form.terms) {
        coefficients.push(node);
        for k in 1..=i64::from(degree) {
            let slope = ring.derivative(coefficients[coefficients.len() - 1], variable);
            coefficients.push(ring.mul(&slope, &ring.number(Rat::ratio(1, k))));
        }
    }
    let (n, program) =
        (geometry.coordinates.len(), Program::new(ring, &[ring.coordinates(), &[variable]].concat(), &coefficients));
    let at_zero = |e: &Expr| geometry.placed(e).substitute(name, &0.into());
    let symbols = geometry.coordinates.iter().map(|x| at_zero(&Expr::symbol(x))).chain([0.into()]);
    let known = if geometry.point.is_empty() { geometry.known() } else { geometry.known_at_point()? };
    let mut known = known.map(|e| e.substitute(name, &0.into()));
    known.inequalities.retain(|x| x.difference().simplify().is_ok_and(|e| !e.symbols().is_empty()));
    let found = budget::guard(|| {
        let (field, values) = ScalarField::new(
            &geometry.variables(),
            &known,
            &Vec::from_iter(symbols.chain(geometry.inputs().iter().map(at_zero))),
        )?;
        let all = program.evaluate(&field, &values[..=n])?;
        let term = |(c, k): (&Scalar, i64)| (!field.is_zero(c)).then(|| Expr::symbol(name).pow(k) * field.present(c));
        let mut sums = all.chunks(degree as usize + 1).map(|c| Expr::sum(c.iter().zip(0..).filter_map(term)));
        let refilled = |form: &&Form<Node>| Form {
            terms: form
                .terms
                .iter()
                .map(|term| term.0)
                .zip(sums.by_ref())
                .filter(|term| !term.1.is_literal_zero())
                .collect(),
        };
        Ok(forms.iter().map(refilled).collect())
    });
    found.map_err(|error| match error.kind() {
        ErrorKind::DivisionByZero => Error::new(
            ErrorKind::Singular,
            format!("the geometry is singular at {name} = 0, so it has no Taylor series there"),
        )
        .with_help("expand in a parameter that is small where the geometry is regular"),
        _ => error,
    })
}
