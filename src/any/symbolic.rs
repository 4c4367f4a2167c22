//! Matrices of expressions: as polynomials where they are, and else in the scalar field.

use super::generic::{self, Job, Outcome, PFAFFIAN, SkewJob};
use super::interpolation::is_expanded;
use super::{Options, Value, polynomial};
use crate::expr::ScalarField;
use crate::expr::polynomial::as_polynomials;
use crate::pfaffian::{self, Algorithm, choice};
use crate::poly::{Polynomial, Polynomials};
use crate::ring::{DivideByInteger, ExactDivision};
use crate::{Assumptions, Expr, Matrix, Result, SkewMatrix};

pub(super) fn run(a: &Matrix<Expr>, job: Job, options: &Options) -> Result<Vec<Value>> {
    let polynomials = (!generic::needs_field(job, options.algorithm)).then(|| as_polynomials(a.entries())).flatten();
    if let Some((ring, entries)) = polynomials {
        return of_polynomials(&ring, a.refilled(entries), job, options);
    }
    let (field, entries) = ScalarField::new(&[], &Assumptions::new(), a.entries())?;
    let (show, symbols) =
        (|x: &_| field.present(x).to_string(), Expr::sum(a.entries().iter().cloned()).symbols().len());
    let values = match generic::needs_field(job, options.algorithm)
        || symbols == 0
            && options.algorithm == Algorithm::Auto
            && !matches!(job, Job::Skew(_))
            && job != Job::Adjugate
            && a.rows() > 12
    {
        true => generic::in_field(&field, a.refilled(entries), job, show)?,
        false => in_domain(&field, a.refilled(entries), job, options, symbols, show)?.divided(&field)?,
    };
    Ok(values
        .iter()
        .map(|x| Value::Exact(if symbols == 0 { field.present_expanded(x) } else { field.present(x) }))
        .collect())
}

pub(super) fn of_polynomials(
    ring: &Polynomials,
    mut a: Matrix<Polynomial>,
    job: Job,
    options: &Options,
) -> Result<Vec<Value>> {
    let show = |x: &_| ring.to_expr(x).to_string();
    if generic::needs_field(job, options.algorithm) {
        return run(&a.map(|x| ring.to_expr(x)), job, options);
    } else if matches!(job, Job::Skew(_)) {
        a = SkewMatrix::checked(ring, a, show)?.into_matrix();
    }
    let outcome = match polynomial::interpolated(&a, job, options) {
        Some(outcome) => outcome,
        None if options.algorithm == Algorithm::Auto && is_expanded(job, a.rows()) => {
            generic::run(ring, a, job, &options.clone().algorithm(Algorithm::Expansion), "", show)?
        }
        None => in_domain(ring, a, job, options, ring.names().len(), show)?,
    };
    outcome.finish(ring, |x, divisor| {
        divisor
            .map_or_else(|| Ok(ring.to_expr(&x)), |d| (ring.to_expr(&x) / ring.to_expr(d)).simplify())
            .map(Value::Exact)
    })
}

/// With few symbols the entries of an elimination stay small, so it beats the O(n⁴) of Faddeev-LeVerrier.
/// With many, cofactors beat it, since they build no terms that cancel.
fn in_domain<R: DivideByInteger + ExactDivision>(
    ring: &R,
    a: Matrix<R::Element>,
    job: Job,
    options: &Options,
    symbols: usize,
    show: impl Fn(&R::Element) -> String,
) -> Result<Outcome<R::Element>> {
    let is_generic = options.algorithm == Algorithm::Auto && symbols > 3 && a.rows() <= 12;
    match job {
        PFAFFIAN => {
            let a = SkewMatrix::checked(ring, a, show)?;
            Ok(Outcome::whole(vec![match options.algorithm {
                Algorithm::Auto if symbols <= 3 && (a.size() > 12 || choice::cheap_expansion(ring, &a).is_none()) => {
                    pfaffian::fraction_free(ring, &a)?
                }
                Algorithm::FractionFree => pfaffian::fraction_free(ring, &a)?,
                algorithm => choice::by_name(ring, &a, algorithm, "expressions")?,
            }]))
        }
        Job::Skew(SkewJob::Adjugate) | Job::Adjugate | Job::Inverse if is_generic => {
            generic::run(ring, a, job, &options.clone().algorithm(Algorithm::Expansion), "", show)
        }
        _ => generic::run(ring, a, job, options, "expressions", show),
    }
}
