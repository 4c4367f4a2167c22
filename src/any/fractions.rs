//! A Pfaffian or a determinant of fractions as the sum of its terms. Over one denominator it may be far longer.

use std::collections::BTreeMap;

use super::generic::{Job, PFAFFIAN};
use super::{Options, Value, factored, symbolic};
use crate::expr::ScalarField;
use crate::expr::tree::Kind;
use crate::ring::Sign;
use crate::{Algorithm, Assumptions, Expr, Matrix, Result, SkewMatrix, budget};

/// The most terms of such a sum.
const MAX_TERMS: usize = 11_000;
/// A result of up to this size needs no other form, and nor does one of up to twice the size of the sum.
const READABLE: usize = 160;

/// Returns the results of a job on expressions, each in its most readable form or in its factors.
pub(super) fn run(a: &Matrix<Expr>, job: Job, options: &Options) -> Result<Vec<Value>> {
    let normal_form = || if options.factor { factored::run(a, job, options) } else { symbolic::run(a, job, options) };
    let is_served = matches!(job, PFAFFIAN | Job::Determinant) && options.algorithm == Algorithm::Auto;
    let Some(sum) =
        (is_served && a.entries().iter().any(is_fraction)).then(|| sum_of_terms(a, job)).transpose()?.flatten()
    else {
        return normal_form();
    };
    // Where each entry has a symbol of its own, no term cancels another.
    let may_cancel = !has_symbols_of_their_own(a, job);
    let work = match (options.factor, may_cancel) {
        (true, _) => 2 * budget::for_writing_out(),
        (false, true) => budget::SECOND / 2,
        (false, false) => budget::BRIEF,
    };
    let mut found = budget::attempt(work, normal_form)?.map(|values| values[0].to_expr());
    if found.is_none() && may_cancel && !options.factor {
        found = budget::attempt(budget::for_writing_out(), || factored::rebuilt(a, job))?.flatten();
    }
    if found.is_none() && options.factor {
        budget::warn("the result is too large to be factored, and is the sum of its terms".into());
    }
    let is_readable = |e: &Expr| options.factor || e.size() <= READABLE.max(2 * sum.size());
    Ok(vec![Value::Exact(found.filter(is_readable).unwrap_or(sum))])
}

/// Returns whether it divides by a sum with a symbol.
fn is_fraction(e: &Expr) -> bool {
    let is_open_sum = |part: &Expr| matches!(part.kind(), Kind::Sum(_)) && !part.symbols().is_empty();
    e.contains(&|part| matches!(part.kind(), Kind::Power([base, k]) if k.has_minus() && base.contains(&is_open_sum)))
}

fn has_symbols_of_their_own(a: &Matrix<Expr>, job: Job) -> bool {
    let positions =
        (0..a.rows()).flat_map(|i| (if job == PFAFFIAN { i + 1 } else { 0 }..a.rows()).map(move |j| (i, j)));
    let symbols = Vec::from_iter(positions.filter(|&at| !a[at].is_literal_zero()).map(|at| a[at].symbols()));
    let mut counts = BTreeMap::<&String, usize>::new();
    symbols.iter().flatten().for_each(|name| *counts.entry(name).or_default() += 1);
    symbols.iter().all(|names| names.iter().any(|name| counts[name] == 1))
}

/// Returns the sum over the matchings or the permutations, unless it has too many terms.
fn sum_of_terms(a: &Matrix<Expr>, job: Job) -> Result<Option<Expr>> {
    let n = a.rows();
    let choices = if job == PFAFFIAN { Vec::from_iter((1..n).step_by(2)) } else { Vec::from_iter(1..=n) };
    if choices.into_iter().fold(1, usize::saturating_mul) > MAX_TERMS || job == PFAFFIAN && n % 2 == 1 {
        return Ok(None);
    }
    let (field, entries) = ScalarField::new(&[], &Assumptions::new(), a.entries())?;
    let entries = a.refilled(entries);
    if job == PFAFFIAN {
        SkewMatrix::checked(&field, entries.clone(), |x| field.present(x).to_string())?;
    }
    let a = entries.map(|x| field.present(x));
    let all = Vec::from_iter(0..n);
    Ok(Some(Expr::sum(terms(&a, job, &all))))
}

/// Expands along the first row that is left, given the columns that are.
fn terms(a: &Matrix<Expr>, job: Job, free: &[usize]) -> Vec<Expr> {
    budget::checkpoint();
    let (row, columns) = match free {
        [] => return vec![1.into()],
        [first, rest @ ..] if job == PFAFFIAN => (*first, rest),
        _ => (a.rows() - free.len(), free),
    };
    let mut all = Vec::new();
    for (k, &column) in columns.iter().enumerate().filter(|pair| !a[(row, *pair.1)].is_literal_zero()) {
        let entry = &a[(row, column)] * Sign::of_parity(k).value();
        all.extend(terms(a, job, &[&columns[..k], &columns[k + 1..]].concat()).iter().map(|term| &entry * term));
    }
    all
}
