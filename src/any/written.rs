//! The exact entries behind a matrix of floats. Few jobs need them, so they are only found on demand.

use std::fmt;
use std::sync::Arc;

use super::generic::Job;
use super::{AnyMatrix, Entries, exact};
use crate::expr::tree::Kind;
use crate::matrix::sparse::Sparse;
use crate::precise::Entry;
use crate::ring::rat::Rat;
use crate::{Error, Expr, Matrix, Result};

/// The way to the entries that some doubles were rounded from.
#[derive(Clone)]
pub(super) struct Written(Arc<dyn Fn() -> Result<Sparse<Entry>> + Send + Sync>);

impl Written {
    pub(super) fn new(entries: impl Fn() -> Result<Sparse<Entry>> + Send + Sync + 'static) -> Self {
        Self(Arc::new(entries))
    }

    pub(super) fn entries(&self) -> Result<Sparse<Entry>> {
        (self.0)()
    }
}

impl fmt::Debug for Written {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Written")
    }
}

impl AnyMatrix {
    /// Notes how the text of a matrix of floats is read exactly.
    pub(crate) fn written_as(self, read: impl Fn() -> Result<Self> + Send + Sync + 'static) -> Self {
        let entries = move || read()?.numbers()?.ok_or_else(|| Error::internal("the entries are no numerals"));
        match self.entries {
            Entries::Real(_) | Entries::Complex(_) => Self { written: Some(Written::new(entries)), ..self },
            _ => self,
        }
    }

    /// Returns the entries, if their real and imaginary parts are all fractions.
    pub(super) fn numbers(&self) -> Result<Option<Sparse<Entry>>> {
        let real = |a: &Sparse<Rat>| a.map(|q| Entry::of_fractions([q.clone(), Rat::ZERO]));
        Ok(match &self.entries {
            _ if let Some(written) = &self.written => Some(written.entries()?),
            Entries::Real(a) => Some(a.stored()?),
            Entries::Complex(a) => Some(a.stored()?),
            Entries::Whole(a) => Some(real(&exact::fractions(a))),
            Entries::Exact(a) => Some(real(a)),
            Entries::Gaussian(a) => Some(a.clone()),
            Entries::Polynomial(..) => None,
            Entries::Symbolic(a) => {
                let entries = a.try_map(|e| fractions(e).map(Entry::of_fractions).ok_or(()));
                entries.ok().map(|a| Sparse::of_dense(&a, Entry::is_zero))
            }
        })
    }

    /// Returns the exact matrix of these entries, or for a skew job of their skew part.
    pub(super) fn of_entries(mut a: Sparse<Entry>, job: Job) -> Result<Self> {
        if job.is_skew() {
            let upper = a.skew_part()?.upper;
            a.entries = upper.into_iter().flat_map(|(i, j, x)| [(j, i, x.negated()), (i, j, x)]).collect();
        }
        Self::exact(&a)
    }

    pub(super) fn exact(a: &Sparse<Entry>) -> Result<Self> {
        if a.entries.iter().all(|(_, _, x)| x.is_real()) {
            return Ok(Self::new(Entries::Exact(a.map(|x| x.fractions()[0].clone()))));
        }
        expressions(a)?.try_into()
    }
}

pub(super) fn expressions(a: &Sparse<Entry>) -> Result<Matrix<Expr>> {
    crate::budget::check_terms(a.size.saturating_mul(a.size));
    a.map(expression).to_dense(0.into())
}

pub(super) fn expression(x: &Entry) -> Expr {
    let [re, im] = x.fractions().map(Expr::number);
    re + im * Expr::i()
}

/// Returns the real and the imaginary part of sums and products of fractions and I.
pub(super) fn fractions(e: &Expr) -> Option<[Rat; 2]> {
    match e.kind() {
        Kind::Number(q) => Some([q.clone(), Rat::ZERO]),
        Kind::ImaginaryUnit => Some([Rat::ZERO, Rat::ONE]),
        Kind::Sum(terms) => terms
            .iter()
            .try_fold([Rat::ZERO, Rat::ZERO], |[a, b], term| fractions(term).map(|[c, d]| [&a + &c, &b + &d])),
        Kind::Product(factors) => factors.iter().try_fold([Rat::ONE, Rat::ZERO], |[a, b], factor| {
            fractions(factor).map(|[c, d]| [&(&a * &c) - &(&b * &d), &(&a * &d) + &(&b * &c)])
        }),
        _ => None,
    }
}
