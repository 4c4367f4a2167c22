//! Formulas that are rebuilt from values or written in names, and the budget.

use pfaff::{
    Algorithm, Budget, ErrorKind, Expr, Geometry, GeometryBuilder, Quantity, Request, Result, Setting, Short,
    identities,
};

use crate::{assert_equals, catalog, expr};

/// Returns the value of an expression in the names of a short result.
fn value<T>(short: &Short<T>, e: &Expr, point: &[(&str, f64)]) -> Result<f64> {
    let mut known = point.to_vec();
    for (name, meaning) in short.names() {
        known.push((name, meaning.evaluate(&known)?));
    }
    e.evaluate(&known)
}

fn dense(n: usize) -> GeometryBuilder {
    let entry = |i: usize, j: usize| format!("{} + x{i}*x{j} + x{}/3", 9 * usize::from(i == j), (i + j) % n);
    let rows = Vec::from_iter((0..n).map(|i| Vec::from_iter((0..n).map(|j| entry(i, j)))));
    Geometry::builder(Vec::from_iter((0..n).map(|i| format!("x{i}")))).metric(rows)
}

#[test]
fn a_metric_without_symmetry_has_a_short_formula_with_the_exact_value_at_a_point() -> Result<()> {
    let point = [("x0", 0.5), ("x1", 0.25), ("x2", -1.0), ("x3", 2.0)];
    let short =
        Budget::default().max_work(400_000_000).run(|| dense(4).build()?.euler_density(Algorithm::Auto).short())?;
    let exact = point.iter().fold(dense(4), |builder, (x, at)| builder.at(*x, at.to_string())).build()?.euler_form()?;
    let ratio = value(&short, short.value().density(), &point)? / exact.density().evaluate(&[])?;
    assert!(
        (ratio - 1.0).abs() < 1e-10
            && short.names().iter().map(|name| name.1.to_string().len()).sum::<usize>() < 20_000
    );
    Ok(())
}

#[test]
fn a_rebuilt_formula_is_the_constant_of_a_symmetric_space() -> Result<()> {
    assert_equals(catalog("grassmannian-2-4").euler_form()?.scalar().unwrap(), "6*12*16");
    Ok(())
}

#[test]
fn the_names_of_a_short_tensor_stand_for_its_written_form() -> Result<()> {
    let (short, written) = catalog("kerr").curvature()?.short(&[Request::from(Quantity::Riemann).raise(0)])?;
    let (point, written) = ([("r", 3.0), ("theta", 1.0), ("M", 0.7), ("a", 0.4)], written.unwrap());
    assert!(!short.names().is_empty() && short.value()[0].len() == written[0].len());
    for ((_, named), (_, whole)) in short.value()[0].iter().zip(&written[0]) {
        assert!(
            (value(&short, &named.coefficient(&[]), &point)? - whole.coefficient(&[]).evaluate(&point)?).abs() < 1e-12
        );
    }
    Ok(())
}

#[test]
fn work_stops_at_the_budget_and_says_what_to_try() {
    let error = Budget::default().max_work(10_000).run(|| expr("(a + b + c + d + 1)^30 + 1").simplify()).unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.settings().contains(&Setting::Point), "{error}");
}

#[test]
fn only_an_identity_beyond_the_budget_is_left_to_chance() -> Result<()> {
    assert_eq!(identities::generate("square", &[4])?.chance_of_error(), None);
    let large = Budget::default().max_work(100_000_000).run(|| identities::generate("congruence", &[12]))?;
    assert!(large.counterexample().is_none() && large.chance_of_error().is_some_and(|chance| chance < 1e-15));
    Ok(())
}
