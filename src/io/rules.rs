//! The `rules` for derivatives of unknown functions, and whether they agree with each other.

use std::sync::Arc;

use super::input::Leaf;
use super::reader::Reader;
use crate::error::{excerpt, suggest};
use crate::expr::special::Rule;
use crate::expr::tree::Unknown;
use crate::{Error, Expr, Geometry, Result, budget};

impl Reader<'_> {
    pub(super) fn rule(&self, leaves: &[Leaf]) -> Result<Rule> {
        let (left, value) = self.sides(leaves)?;
        let rule =
            left.as_unknown().filter(|f| f.is_users() && f.orders.iter().any(|&order| order > 0)).and_then(|f| {
                let parameters: Vec<_> = f.arguments.iter().map(|x| x.as_symbol().cloned()).collect::<Option<_>>()?;
                let is_distinct = parameters.iter().enumerate().all(|(k, x)| !parameters[..k].contains(x));
                is_distinct.then(|| Rule { name: f.name.clone(), parameters, orders: f.orders.clone(), value })
            });
        rule.iter().flat_map(|rule| &rule.parameters).for_each(|x| self.scope.forget(x));
        rule.ok_or_else(|| {
            Error::invalid(format!(
                "the left side of a rule is a derivative of an unknown function, not {}",
                excerpt(&left)
            ))
            .with_help("write it as \"f'(r) = f(r)/r\"; the function itself gets its value in [let]")
            .at(leaves.first().and_then(Leaf::place))
        })
    }
}

/// Refuses rule k if its function does not occur, since that is a typo, or if it contradicts itself or an earlier one.
pub(super) fn check(rules: &Arc<[Rule]>, k: usize, geometry: &Geometry) -> Result<()> {
    let (rule, calls) = (&rules[k], geometry.unknown_functions());
    let functions = || calls.iter().filter_map(Expr::as_unknown);
    if !functions().any(|f| f.name == rule.name && f.arguments.len() == rule.parameters.len()) {
        let cause =
            format!("there is a rule for {}({}), but no such function occurs", rule.name, rule.parameters.join(", "));
        return Err(Error::invalid(cause).with_help(suggest(&rule.name, functions().map(|f| &*f.name))));
    }
    // The function does not depend on the other coordinates, so neither can its derivative.
    for x in geometry.coordinates.iter().filter(|x| rule.parameters.iter().all(|own| **own != ***x)) {
        let slope = rule.derivative(rules, &rule.orders)?.try_derivative(x)?;
        check_zero(&slope, &format!("the derivative of {} by {x}", rule.name), geometry)?;
    }
    let rivals = rules[..k].iter().filter(|other| other.name == rule.name && other.orders.len() == rule.orders.len());
    rivals.into_iter().try_for_each(|other| check_pair(rules, [rule, other], geometry))
}

/// Holds the two values of the lowest derivative that both rules give against each other.
fn check_pair(rules: &Arc<[Rule]>, [rule, other]: [&Rule; 2], geometry: &Geometry) -> Result<()> {
    let orders = Vec::from_iter(rule.orders.iter().zip(&other.orders).map(|(a, b)| *a.max(b)));
    let arguments = Vec::from_iter(rule.parameters.iter().map(|x| Expr::symbol(x)));
    let difference =
        rule.derivative(rules, &orders)? - other.derivative(rules, &orders)?.bound(&other.parameters, &arguments);
    let derivative = Expr::from(Unknown { orders, ..Unknown::new(&rule.name, arguments) });
    check_zero(&difference, &derivative.to_string(), geometry)
}

/// Refuses two values of a derivative that differ, unless a further differential equation would make them agree.
fn check_zero(difference: &Expr, derivative: &str, geometry: &Geometry) -> Result<()> {
    let difference = difference.simplify_assuming(&geometry.known())?;
    if difference.is_literal_zero() {
        return Ok(());
    } else if difference.contains(&|part| part.as_unknown().is_some_and(|f| f.orders.iter().any(|&order| order > 0))) {
        let condition = excerpt(&difference);
        budget::warn(format!(
            "the rules agree on {derivative} only if {condition} = 0; a rule for that would simplify the result"
        ));
        return Ok(());
    }
    let cause = format!(
        "the rules lead to two values of {derivative} that contradict each other: they differ by {}",
        excerpt(difference)
    );
    Err(Error::invalid(cause).with_help("correct a rule, or give the function the arguments that it lacks"))
}
