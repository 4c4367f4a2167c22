//! The shortest way to write a closed form.

use crate::expr::tree::Kind;
use crate::expr::{Function, ScalarField};
use crate::{Assumptions, Expr, Result, budget};

pub(super) fn shortest(e: &Expr, assumptions: &Assumptions) -> Result<Expr> {
    let mut exact = e.simplify_assuming(&assumptions.clone().keeping_angles())?;
    if exact.contains(&|part| matches!(part.kind(), Kind::Call(..))) {
        // Multiple angles that are written out may cancel.
        let expanded =
            budget::attempt(budget::BRIEF, || exact.simplify_assuming(&assumptions.clone().joining_angles()))?;
        exact = expanded.filter(|expanded| expanded.size() < exact.size()).unwrap_or(exact);
    }
    if exact.contains(&|part| matches!(part.kind(), Kind::Power([_, k]) if *k == Expr::ratio(1, 2))) {
        // Sums with roots that differ as factors may still cancel.
        let rational = budget::attempt(budget::BRIEF / 4, || {
            let (field, value) =
                ScalarField::new(&[], &assumptions.clone().keeping_angles(), std::slice::from_ref(&exact))?;
            Ok(field.present(&field.rationalised(&value[0])?))
        });
        exact = rational.ok().flatten().filter(|rational| 3 * rational.size() < 2 * exact.size()).unwrap_or(exact);
    }
    let in_exponentials = without_hyperbolic(&exact);
    if in_exponentials != exact {
        // Only there does the root of cosh 2x - sinh 2x come out.
        let other = budget::attempt(budget::BRIEF, || in_exponentials.simplify_assuming(assumptions))?;
        exact = other.filter(|other| 2 * other.size() < exact.size()).unwrap_or(exact);
    }
    Ok(exact)
}

fn without_hyperbolic(e: &Expr) -> Expr {
    e.rewrite(&|part| {
        let Kind::Call(function @ (Function::Sinh | Function::Cosh), x) = part.kind() else { return None };
        let (rising, falling) = (x.apply(Function::Exp), (-x).apply(Function::Exp));
        Some(if *function == Function::Sinh { rising - falling } else { rising + falling } / 2)
    })
}
