//! Trees made easier to read, with no normal form: like terms are collected, but nothing is multiplied out.

use super::tree::Kind;
use super::{Expr, Function};
use crate::ring::rat::Rat;

/// Adds an amount to the entry of a key, which is new unless an equal one is there.
fn add(all: &mut Vec<(Expr, Rat)>, key: Expr, amount: Rat) {
    crate::budget::spend(all.len());
    match all.iter_mut().find(|entry| is_alike(&entry.0, &key)) {
        Some(entry) => entry.1 = &entry.1 + &amount,
        None => all.push((key, amount)),
    }
}

/// Returns whether two products have the same factors in any order.
fn is_alike(a: &Expr, b: &Expr) -> bool {
    a.size() == b.size()
        && a.factors().len() == b.factors().len()
        && a.factors().iter().all(|x| b.factors().contains(x))
}

/// Returns the number in front of a term, and the rest.
fn split(term: &Expr) -> (Rat, Expr) {
    term.factors()[0]
        .as_number()
        .map_or((Rat::ONE, term.clone()), |q| (q.clone(), Expr::product(term.factors()[1..].to_vec())))
}

fn add_powers(all: &mut Vec<(Expr, Rat)>, e: &Expr, times: &Rat) {
    for factor in e.factors() {
        match factor.kind() {
            Kind::Power([base, k]) if let Some(k) = k.as_number().filter(|k| k.den.is_one()) => {
                add_powers(all, base, &(k * times))
            }
            _ => add(all, factor.clone(), times.clone()),
        }
    }
}

impl Expr {
    /// Returns it with like terms and like factors collected, no bracket behind a bare minus, and exp(a log b) as bᵃ.
    pub(crate) fn tidied(&self) -> Self {
        if self.kind().children().is_empty() || self.as_unknown().is_some() {
            return self.clone();
        }
        let (e, mut all) = (self.with_children(self.kind().children().iter().map(Self::tidied).collect()), Vec::new());
        match e.kind() {
            Kind::Sum(terms) => {
                terms.iter().map(split).for_each(|(q, rest)| add(&mut all, rest, q));
                let mut terms = Vec::from_iter(
                    all.into_iter().filter(|term| !term.1.is_zero()).map(|(rest, q)| Self::number(q) * rest),
                );
                // A sum opens with a positive term where it has one.
                terms.iter().position(|term| !term.has_minus()).inspect(|&k| terms[..=k].rotate_right(1));
                Self::sum(terms)
            }
            Kind::Product(_) | Kind::Power(_) => {
                add_powers(&mut all, &e, &Rat::ONE);
                Self::product(
                    all.into_iter().filter(|power| !power.1.is_zero()).map(|(base, k)| base.pow(Self::number(k))),
                )
                .opened()
            }
            Kind::Call(Function::Exp, x) => {
                let is_log = |factor: &Self| matches!(factor.kind(), Kind::Call(Function::Log, _));
                match x.factors().iter().cloned().partition::<Vec<_>, _>(is_log) {
                    (logs, others) if logs.len() == 1 => logs[0].kind().children()[0].pow(Self::product(others)),
                    _ => e.clone(),
                }
            }
            _ => e,
        }
    }

    /// Returns -a + b for -(a - b), and anything else as it is.
    pub(crate) fn opened(self) -> Self {
        match self.factors() {
            [sign, sum] if *sign == (-1).into() && matches!(sum.kind(), Kind::Sum(_)) => {
                Self::sum(sum.kind().children().iter().map(|x| -x))
            }
            _ => self,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::Expr;

    #[test]
    fn like_parts_are_collected() {
        for (text, tidy) in [
            ("r/r + w*r*w - 1", "w^2*r"),
            ("a - (b - (c - a*b)) + b*a", "a - b + c"),
            ("exp(s*log(f))*(x*y)^2/x", "f^s*x*y^2"),
            ("sqrt(x^2)*(-a + b)", "sqrt(x^2)*(b - a)"),
        ] {
            assert_eq!(text.parse::<Expr>().unwrap().tidied().to_string(), tidy);
        }
    }
}
