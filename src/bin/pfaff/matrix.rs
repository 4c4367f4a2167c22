//! The commands that take a matrix.

use pfaff::expr::ScalarField;
use pfaff::identities::Guess;
use pfaff::pfaffian::{self, Symplectic};
use pfaff::{AnyMatrix, Assumptions, Error, ErrorKind, Expr, Format, Matrix, Options, Result, Value};
use serde_json::json;

use crate::arguments::{Centrosymmetric, MatrixCommand, MatrixFile, Number, Output, Polynomial};
use crate::report::{Report, json, json_of, json_rows};

/// Runs the command on its one matrix, or gives a line for each size of a range.
pub(crate) fn run(command: &MatrixCommand, output: Output) -> Result<String> {
    use MatrixCommand::*;
    let (name, file) = match command {
        Pf { number, .. } => ("pf", &number.matrix),
        PfAdjugate(file) => ("pf_adjugate", file),
        PfCharpoly { polynomial, .. } => ("pf_charpoly", &polynomial.matrix),
        Det(number) => ("det", &number.matrix),
        Charpoly(polynomial) => ("charpoly", &polynomial.matrix),
        TraceInverse(file) => ("trace_inverse", file),
        Inverse(file) => ("inverse", file),
        Adjugate(file) => ("adjugate", file),
    };
    let (options, is_skew) = (options(file)?, name.starts_with("pf"));
    if let (Pf { number, .. } | Det(number), Some(entry), Some(sizes)) = (command, &file.entry, file.size)
        && number.guess
    {
        let sizes = sizes.1.map_or(1..=sizes.0, |last| sizes.0..=last);
        let guess = if is_skew { Guess::of_pfaffians(entry, sizes) } else { Guess::of_determinants(entry, sizes) };
        return Ok(guessed(&guess?, output));
    }
    let of_size = |size: usize| {
        let a = match (&file.file, file.entry.as_deref().unwrap_or_default()) {
            (Some(path), _) if path.as_os_str() == "-" => AnyMatrix::read("standard input", std::io::stdin(), &options),
            (Some(path), _) => AnyMatrix::open(path, &options),
            (None, entry) if is_skew => AnyMatrix::from_skew_formula(entry, size),
            (None, entry) => AnyMatrix::from_formula(entry, size),
        };
        on_matrix(command, a?, &options, output)
    };
    let Some((first, Some(last))) = file.size else { return of_size(file.size.map_or(0, |size| size.0)) };
    let results = (first..=last).filter(|size| !is_skew || size % 2 == 0).map(|size| Ok((size, of_size(size)?)));
    let (results, mut report) = (results.collect::<Result<Vec<_>>>()?, Report::new(output));
    if output == Output::Json {
        let with_size = |(size, text): &(usize, String)| {
            let mut object: serde_json::Value = serde_json::from_str(text).unwrap_or_default();
            object["size"] = (*size).into();
            object
        };
        return Ok(json(&json!({"sizes": Vec::from_iter(results.iter().map(with_size))})));
    }
    for (size, text) in results {
        match command {
            Pf { minors: Some(_), .. } => {
                report.remark(&format!("{size} rows:"));
                report.text += &(text + "\n");
            }
            _ => report.value(
                &format!("{name}_{size}"),
                &format!("\\operatorname{{{}}}_{{{size}}}", name.replace('_', "-")),
                &text.replace("\n ", " "),
            ),
        }
    }
    Ok(report.text)
}

fn guessed(guess: &Guess, output: Output) -> String {
    if output == Output::Json {
        return json(
            &json!({"guess": json_of(&guess.formula()), "fitted": guess.fitted(), "confirmed": guess.confirmed()}),
        );
    }
    let range = |sizes: &[usize]| match sizes {
        [first, .., last] => format!("{first}..{last}"),
        _ => String::from_iter(sizes.iter().map(usize::to_string)),
    };
    let mut report = Report::new(output);
    report.names.add(&guess.formula());
    report.names.are_complex = true;
    report.remark(&format!(
        "fitted to n = {}, and holds for n = {} too",
        range(guess.fitted()),
        range(guess.confirmed())
    ));
    report.value("guess", "\\text{guess}", &guess.format(output.notation()));
    report.finish()
}

fn options(file: &MatrixFile) -> Result<Options> {
    let options = Options::new().algorithm(file.algorithm).exact(file.exact).factor(file.factor);
    let options = file.digits.into_iter().fold(options.unchecked(file.unchecked), Options::digits);
    let options = file.skew_tolerance.into_iter().fold(options, Options::skew_tolerance);
    let relation = |text: &String| match text.split_once('=') {
        Some((left, right)) => Ok(left.parse::<Expr>()? - right.parse::<Expr>()?),
        None => text.parse(),
    };
    let options = file.modulus.iter().cloned().fold(options, Options::modulus);
    file.relation.iter().try_fold(options, |options, text| Ok(options.relation(relation(text)?)))
}

fn on_matrix(command: &MatrixCommand, a: AnyMatrix, options: &Options, output: Output) -> Result<String> {
    let rows = |a: Matrix<Value>| matrix(&a.map(Value::to_expr), output);
    match command {
        MatrixCommand::Pf { minors: Some(k), .. } => a.pfaffian_minors(*k, options).map(|all| minors(&all, output)),
        MatrixCommand::Pf { number: arguments, .. } => number(arguments, &a.pfaffian(options)?, output),
        MatrixCommand::Det(arguments) => number(arguments, &a.determinant(options)?, output),
        MatrixCommand::TraceInverse(_) => a.trace_of_inverse(options).map(|value| scalar(value.to_expr(), output)),
        MatrixCommand::Inverse(_) => a.inverse(options).map(rows),
        MatrixCommand::Adjugate(_) => a.adjugate(options).map(rows),
        MatrixCommand::PfAdjugate(_) => a.pfaffian_adjugate(options).map(rows),
        MatrixCommand::Charpoly(arguments) => polynomial(arguments, &a.characteristic_polynomial(options)?, output),
        MatrixCommand::PfCharpoly { polynomial: arguments, symplectic } => {
            let j = if symplectic == "pairs" { Symplectic::Pairs } else { Symplectic::Halves };
            polynomial(arguments, &a.pfaffian_characteristic_polynomial(&options.clone().symplectic(j))?, output)
        }
    }
}

fn scalar(value: Expr, output: Output) -> String {
    let text =
        if output == Output::Json { json(&json!({"value": json_of(&value)})) } else { value.format(output.notation()) };
    // The process ends next, and freeing millions of terms one by one would only delay that.
    std::mem::forget(value);
    text
}

fn matrix(a: &Matrix<Expr>, output: Output) -> String {
    if output == Output::Json { json(&json!({"matrix": json_rows(a)})) } else { output.notation().matrix(a) }
}

fn minors(all: &[(Vec<usize>, Value)], output: Output) -> String {
    let mut report = Report::new(output);
    all.iter().for_each(|minor| report.names.add(&minor.1.to_expr()));
    report.names.are_complex = true;
    let all = all.iter().map(|(rows, value)| (Vec::from_iter(rows.iter().map(|i| i + 1)), value.to_expr()));
    if output == Output::Json {
        return json(
            &json!({"minors": Vec::from_iter(all.map(|(rows, value)| json!({"rows": rows, "value": json_of(&value)})))}),
        );
    }
    let line = |(rows, value): (Vec<usize>, Expr)| {
        let (rows, value) = (Vec::from_iter(rows.iter().map(usize::to_string)), value.format(output.notation()));
        match output.notation() {
            Format::Python => format!("pf_{} = {value}", rows.join("_")),
            Format::Mathematica => format!("pf[{}] = {value}", rows.join(", ")),
            Format::Latex => format!(r"\operatorname{{pf}}({}) = {value}", rows.join(", ")),
            _ => format!("pf({}) = {value}", rows.join(", ")),
        }
    };
    report.text = Vec::from_iter(all.map(line)).join("\n");
    report.finish()
}

fn number(arguments: &Number, value: &Value, output: Output) -> Result<String> {
    if !arguments.log {
        return Ok(scalar(value.to_expr(), output));
    }
    let (phase, log) = value.sign_and_log()?;
    let sign = if phase.im == 0.0 { Expr::from(phase.re as i32) } else { Value::Complex(phase.into()).to_expr() };
    let shown = if log.is_finite() { Value::Real(log.into()).to_expr() } else { -Expr::infinity() };
    Ok(match output {
        Output::Json => json(&json!({"sign": json_of(&sign), "log": log})),
        _ => format!("{} {}", sign.format(output.notation()).replace(' ', ""), shown.format(output.notation())),
    })
}

fn polynomial(arguments: &Polynomial, coefficients: &[Value], output: Output) -> Result<String> {
    let coefficients: Vec<Expr> = coefficients.iter().map(Value::to_expr).collect();
    let t: Expr = arguments.variable.parse()?;
    if t.symbols() != [t.to_string()] || coefficients.iter().any(|c| c.symbols().contains(&t.to_string())) {
        return Err(Error::new(
            ErrorKind::Invalid,
            format!("the variable {t} is no name, or stands in the matrix; choose another with --variable"),
        ));
    }
    let sum = Expr::sum(coefficients.iter().zip((0..coefficients.len() as i64).rev()).map(|(c, k)| c * t.pow(k)));
    if arguments.matrix.factor && arguments.matrix.modulus.is_some() {
        return Err(Error::new(
            ErrorKind::Unsupported,
            "polynomials are not factored modulo an integer; leave out --factor or --modulus",
        ));
    }
    let sum = if arguments.matrix.factor { sum.factor()? } else { sum };
    Ok(match output {
        Output::Json => {
            json(&json!({"value": json_of(&sum), "coefficients": coefficients.iter().map(json_of).collect::<Vec<_>>()}))
        }
        _ => sum.format(output.notation()),
    })
}

pub(crate) fn centrosymmetric(arguments: &Centrosymmetric, output: Output) -> Result<String> {
    let family = if arguments.family.eq_ignore_ascii_case("f") {
        pfaffian::Centrosymmetric::F
    } else {
        pfaffian::Centrosymmetric::G
    };
    let (field, entries) = ScalarField::new(&[], &Assumptions::new(), &[arguments.a.parse()?, arguments.b.parse()?])?;
    let (n, a, b) = (arguments.n as usize, &entries[0], &entries[1]);
    if arguments.matrix {
        return Ok(matrix(&family.matrix(&field, n, a, b)?.try_map(|x| field.to_expr(x))?, output));
    }
    let value = if arguments.det { family.determinant(&field, n, a, b)? } else { family.pfaffian(&field, n, a, b)? };
    Ok(scalar(field.to_expr(&value)?, output))
}
