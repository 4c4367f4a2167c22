//! The command `identity`.

use pfaff::expr::View;
use pfaff::identities::{self, Conjecture};
use pfaff::{Error, ErrorKind, Expr, Matrix, Result};
use serde_json::{Map, Value, json};

use crate::arguments::{Identity, Output};
use crate::report::{Report, json, json_of, json_rows};

/// Returns the output, and whether the equation holds.
pub(crate) fn run(arguments: &Identity, output: Output) -> Result<(String, bool)> {
    if let Some(degree) = arguments.relations {
        return relations(&arguments.skew, degree, output).map(|text| (text, true));
    }
    let identity = match (&arguments.name, &arguments.check, arguments.size) {
        (Some(name), ..) => identities::generate(name, &arguments.sizes)?,
        (None, Some(statement), None) => conjecture(statement, arguments).check()?,
        (None, Some(statement), Some((first, last))) => {
            let verdicts = conjecture(statement, arguments).check_sizes(first..=last.unwrap_or(first))?;
            return for_each_size(&verdicts, arguments.expand, output);
        }
        (None, None, _) => return Ok((list(output), true)),
    };
    let holds = identity.counterexample().is_none();
    if output == Output::Json {
        return Ok((json(&as_json(&identity, arguments.expand)?), holds));
    }
    let mut report = Report::new(output);
    write_solution(&mut report, &identity);
    write_equation(&mut report, &identity, arguments.expand)?;
    report.remark(&verdict(&identity));
    let given = identity.matrices().iter().filter(|(name, a)| holds && !is_generic(name, a));
    write_values(&mut report, given.chain(identity.counterexample().unwrap_or_default()), output);
    Ok((report.finish(), holds))
}

fn conjecture(statement: &str, arguments: &Identity) -> Conjecture {
    let all = Conjecture::new(statement);
    let all = arguments.skew.iter().fold(all, |all, (name, n)| all.skew(name, &**n));
    let all = arguments.symmetric.iter().fold(all, |all, (name, n)| all.symmetric(name, &**n));
    let all = arguments.matrix.iter().fold(all, |all, [name, rows, columns]| all.general(name, &**rows, &**columns));
    let all = arguments.entry.iter().fold(all, |all, (name, formula)| all.entry(name, formula));
    arguments.unknowns.iter().fold(all, |all, name| all.solving_for(name.trim()))
}

fn for_each_size(verdicts: &[(usize, identities::Identity)], expands: bool, output: Output) -> Result<(String, bool)> {
    let holds = verdicts.iter().all(|(_, identity)| identity.counterexample().is_none());
    if output == Output::Json {
        let with_size = |(n, identity): &(usize, identities::Identity)| {
            let mut object = as_json(identity, expands)?;
            object["n"] = (*n).into();
            Ok(object)
        };
        let sizes = verdicts.iter().map(with_size).collect::<Result<Vec<_>>>()?;
        return Ok((json(&json!({"verified": holds, "sizes": sizes})), holds));
    }
    let mut report = Report::new(output);
    for (n, identity) in verdicts {
        report.remark(&format!("n = {n}: {}", verdict(identity)));
        write_solution(&mut report, identity);
        if expands {
            write_equation(&mut report, identity, true)?;
        }
        write_values(&mut report, identity.counterexample().unwrap_or_default().iter(), output);
    }
    Ok((report.finish(), holds))
}

fn is_scalar(a: &Matrix<Expr>) -> bool {
    (a.rows(), a.columns()) == (1, 1)
}

/// Returns whether each entry bears the name of the matrix, so that it needs no showing.
fn is_generic(name: &str, a: &Matrix<Expr>) -> bool {
    let is_own = |e: &Expr| matches!(e.view(), View::Symbol(x) if x.starts_with(&name.to_lowercase()));
    (0..a.rows())
        .all(|i| a.row(i).iter().enumerate().all(|(j, e)| is_own(e) || is_own(&-e) || i == j && *e == 0.into()))
}

fn as_json(identity: &identities::Identity, expands: bool) -> Result<Value> {
    let value = |a: &Matrix<Expr>| if is_scalar(a) { json_of(&a[(0, 0)]) } else { json_rows(a) };
    let named = |pairs: &[(String, Matrix<Expr>)]| -> Map<_, _> {
        pairs.iter().map(|(name, a)| (name.clone(), value(a))).collect()
    };
    let [left, right] =
        if expands { identity.expanded()?.each_ref().map(value) } else { identity.sides().each_ref().map(json_of) };
    let mut object = json!({
        "left": left,
        "right": right,
        "verified": identity.counterexample().is_none(),
        "method": if identity.chance_of_error().is_some() { "random" } else { "exact" },
        "chance_of_error": identity.chance_of_error(),
        "matrices": named(identity.matrices()),
        "counterexample": identity.counterexample().map(named),
    });
    if !identity.solution().is_empty() {
        let solution: Map<_, _> =
            identity.solution().iter().map(|(name, value)| (name.clone(), json_of(value))).collect();
        object["solution"] = solution.into();
    }
    Ok(object)
}

fn verdict(identity: &identities::Identity) -> String {
    let shapes = identity.matrices().iter().map(|(name, a)| format!("{name} ({}×{})", a.rows(), a.columns()));
    let shapes = Vec::from_iter(shapes).join(", ");
    let is_all_generic = identity.matrices().iter().all(|(name, a)| is_generic(name, a));
    match (identity.counterexample(), identity.chance_of_error()) {
        (Some(_), _) => "false; a counterexample:".into(),
        (None, Some(chance)) => format!(
            "verified at random values of {shapes} modulo two primes; the chance of error is below {:.0e}",
            2.0 * chance
        ),
        (None, None) if shapes.is_empty() => "verified exactly".into(),
        (None, None) if is_all_generic => format!("verified exactly, in all entries of {shapes}"),
        (None, None) => format!("verified exactly, for {shapes}"),
    }
}

fn write_solution(report: &mut Report, identity: &identities::Identity) {
    for (name, value) in identity.solution() {
        match *value == Expr::symbol(name) {
            true => report.remark(&format!("{name} is free")),
            false => report.value(name, &Expr::symbol(name).format(report.format), &value.format(report.format)),
        }
    }
}

fn write_equation(report: &mut Report, identity: &identities::Identity, expands: bool) -> Result<()> {
    report.text +=
        &(if expands { identity.format_expanded(report.format)? } else { identity.format(report.format) } + "\n");
    if report.format == pfaff::Format::Python {
        match expands {
            true => {
                identity.expanded()?.into_iter().flat_map(Matrix::into_row_major).for_each(|e| report.names.add(&e))
            }
            false => identity.sides().iter().for_each(|e| report.names.add(e)),
        }
        report.names.matrices = identity.matrices().iter().map(|matrix| matrix.0.clone()).collect();
        report.names.are_complex = true;
    }
    Ok(())
}

fn write_values<'a>(report: &mut Report, values: impl Iterator<Item = &'a (String, Matrix<Expr>)>, output: Output) {
    let format = report.format;
    let mut rules = Vec::new();
    let mut entries = Vec::new();
    for (name, a) in values {
        let value = if is_scalar(a) { a[(0, 0)].format(format) } else { format.matrix(a).replace("\n ", " ") };
        let symbol = Expr::symbol(name).format(format);
        match output {
            Output::Mathematica => rules.push(format!("{symbol} -> {value}")),
            _ => report.value(name, &symbol, &value),
        }
        entries.extend(a.clone().into_row_major());
    }
    if !rules.is_empty() {
        report.value("$values", "", &format!("{{{}}}", rules.join(", ")));
    }
    entries.iter().for_each(|e| report.names.add(e));
}

fn relations(matrices: &[(String, String)], degree: usize, output: Output) -> Result<String> {
    let [(name, size)] = matrices else {
        return Err(Error::new(ErrorKind::Invalid, "--relations takes one matrix; leave out the other --skew"));
    };
    let size = size.parse().map_err(|_| Error::new(ErrorKind::Invalid, format!("{size} is no number of rows")))?;
    let (all, mut report) = (identities::relations(name, size, degree)?, Report::new(output));
    if output == Output::Json {
        return Ok(json(&json!({"relations": Vec::from_iter(all.iter().map(json_of)), "verified": true})));
    }
    for relation in &all {
        let left = relation.format(output.notation());
        report.text += &match output {
            Output::Sympy => format!("Eq({left}, 0)\n"),
            Output::Mathematica => format!("{left} == 0\n"),
            _ => format!("{left} = 0\n"),
        };
    }
    all.iter().take(1).for_each(|relation| report.names.add(relation));
    report.names.are_complex = true;
    report.remark(&format!("a basis of {} in degree up to {degree}, each verified exactly", all.len()));
    Ok(report.finish())
}

fn list(output: Output) -> String {
    match output {
        Output::Json => json(
            &identities::list()
                .map(|(name, sizes, title)| json!({"name": name, "sizes": sizes, "title": title}))
                .collect::<Value>(),
        ),
        _ => identities::list()
            .map(|(name, sizes, title)| format!("{:<26}{title}\n", format!("{name} {sizes}")))
            .collect(),
    }
}
