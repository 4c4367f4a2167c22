//! The command `identity`.

use pfaff::identities::{self, Conjecture};
use pfaff::{Error, ErrorKind, Expr, Matrix, Result};
use serde_json::{Map, Value, json};

use crate::arguments::{Identity, Output};
use crate::report::{Report, json, json_of, json_rows};

pub(crate) fn run(arguments: &Identity, output: Output) -> pfaff::Result<(String, bool)> {
    if let Some(degree) = arguments.relations {
        return relations(&arguments.skew, degree, output).map(|text| (text, true));
    }
    let identity = match (&arguments.name, &arguments.check) {
        (Some(name), _) => identities::generate(name, &arguments.sizes)?,
        (None, Some(statement)) => {
            let conjecture =
                arguments.skew.iter().fold(Conjecture::new(statement), |all, (name, n)| all.skew(name, *n));
            let conjecture = arguments.symmetric.iter().fold(conjecture, |all, (name, n)| all.symmetric(name, *n));
            let conjecture = arguments.unknowns.iter().fold(conjecture, |all, name| all.solving_for(name.trim()));
            arguments
                .matrix
                .iter()
                .fold(conjecture, |all, (name, rows, columns)| all.general(name, *rows, *columns))
                .check()?
        }
        (None, None) => return Ok((list(output), true)),
    };
    let (holds, format) = (identity.counterexample().is_none(), output.notation());
    let is_scalar = |a: &Matrix<Expr>| (a.rows(), a.columns()) == (1, 1);
    if output == Output::Json {
        let value = |a: &Matrix<Expr>| if is_scalar(a) { json_of(&a[(0, 0)]) } else { json_rows(a) };
        let named = |pairs: &[(String, Matrix<Expr>)]| {
            pairs.iter().map(|(name, a)| (name.clone(), value(a))).collect::<Map<_, _>>()
        };
        let [left, right] = if arguments.expand {
            identity.expanded()?.each_ref().map(value)
        } else {
            identity.sides().each_ref().map(json_of)
        };
        let mut object = json!({"left": left, "right": right, "verified": holds, "method": if identity.chance_of_error().is_some() { "random" } else { "exact" }, "chance_of_error": identity.chance_of_error(), "matrices": named(identity.matrices()), "counterexample": identity.counterexample().map(named)});
        if !identity.solution().is_empty() {
            object["solution"] = identity
                .solution()
                .iter()
                .map(|(name, value)| (name.clone(), json_of(value)))
                .collect::<Map<_, _>>()
                .into();
        }
        return Ok((json(&object), holds));
    }
    let mut report = Report::new(output);
    for (name, value) in identity.solution() {
        match *value == Expr::symbol(name) {
            true => report.remark(&format!("{name} is free")),
            false => report.value(name, &Expr::symbol(name).format(format), &value.format(format)),
        }
    }
    report.text += &(if arguments.expand { identity.format_expanded(format)? } else { identity.format(format) } + "\n");
    let shapes: Vec<String> =
        identity.matrices().iter().map(|(name, a)| format!("{name} ({}×{})", a.rows(), a.columns())).collect();
    report.remark(&if let Some(chance) = identity.chance_of_error() {
        format!(
            "verified at random values of {} modulo two primes; the chance of error is below {:.0e}",
            shapes.join(", "),
            2.0 * chance
        )
    } else if holds {
        format!("verified exactly, in all entries of {}", shapes.join(", "))
    } else {
        "false; a counterexample:".into()
    });
    // A generic matrix needs no showing: its entries bear its name.
    let is_special = |(name, a): &&(String, Matrix<Expr>)| {
        a.rows() > 0 && a.row(0).iter().flat_map(Expr::symbols).any(|x| !x.starts_with(&name.to_lowercase()))
    };
    let mut rules = Vec::new();
    for (name, a) in identity.matrices().iter().filter(is_special).chain(identity.counterexample().unwrap_or_default())
    {
        let value = if is_scalar(a) { a[(0, 0)].format(format) } else { a.format(format).replace("\n ", " ") };
        let symbol = Expr::symbol(name).format(format);
        match output {
            Output::Mathematica => rules.push(format!("{symbol} -> {value}")),
            _ => report.value(name, &symbol, &value),
        }
    }
    if !rules.is_empty() {
        report.value("$values", "", &format!("{{{}}}", rules.join(", ")));
    }
    if output == Output::Sympy {
        let expanded = arguments.expand.then(|| identity.expanded()).transpose()?;
        let sides = expanded
            .map_or(identity.sides().to_vec(), |sides| sides.into_iter().flat_map(Matrix::into_row_major).collect());
        let entries =
            identity.matrices().iter().filter(is_special).flat_map(|matrix| matrix.1.clone().into_row_major());
        sides.into_iter().chain(entries).for_each(|e| report.names.add(&e));
        report.names.matrices = identity.matrices().iter().map(|matrix| matrix.0.clone()).collect();
        report.names.are_complex = true;
    }
    Ok((report.finish(), holds))
}

fn relations(matrices: &[(String, usize)], degree: usize, output: Output) -> Result<String> {
    let [(name, size)] = matrices else {
        return Err(Error::new(ErrorKind::Invalid, "--relations takes one matrix; leave out the other --skew"));
    };
    let (all, mut report) = (identities::relations(name, *size, degree)?, Report::new(output));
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
