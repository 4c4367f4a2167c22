//! The commands that take a matrix.

use pfaff::expr::ScalarField;
use pfaff::pfaffian::{self, Symplectic};
use pfaff::{AnyMatrix, Assumptions, Error, ErrorKind, Expr, Format, Matrix, Options, Result, Value};
use serde_json::json;

use crate::arguments::{Centrosymmetric, MatrixCommand, MatrixFile, Number, Output, Polynomial};
use crate::report::{Report, json, json_of, json_rows};

pub(crate) fn run(command: &MatrixCommand, output: Output) -> Result<String> {
    let rows = |a: Matrix<Value>| matrix(&a.map(Value::to_expr), output);
    match command {
        MatrixCommand::Pf { number, minors: Some(k) } => {
            apply(&number.matrix, |a, options| a.pfaffian_minors(*k, options)).map(|all| minors(&all, output))
        }
        MatrixCommand::Pf { number: arguments, .. } => number(arguments, AnyMatrix::pfaffian, output),
        MatrixCommand::Det(arguments) => number(arguments, AnyMatrix::determinant, output),
        MatrixCommand::TraceInverse(file) => {
            apply(file, AnyMatrix::trace_of_inverse).map(|value| scalar(value.to_expr(), output))
        }
        MatrixCommand::Inverse(file) => apply(file, AnyMatrix::inverse).map(rows),
        MatrixCommand::Adjugate(file) => apply(file, AnyMatrix::adjugate).map(rows),
        MatrixCommand::PfAdjugate(file) => apply(file, AnyMatrix::pfaffian_adjugate).map(rows),
        MatrixCommand::Charpoly(arguments) => polynomial(arguments, AnyMatrix::characteristic_polynomial, output),
        MatrixCommand::PfCharpoly { polynomial: arguments, symplectic } => {
            let j = if symplectic == "pairs" { Symplectic::Pairs } else { Symplectic::Halves };
            polynomial(
                arguments,
                |a, options| a.pfaffian_characteristic_polynomial(&options.clone().symplectic(j)),
                output,
            )
        }
    }
}

fn apply<T>(arguments: &MatrixFile, job: impl Fn(AnyMatrix, &Options) -> Result<T>) -> Result<T> {
    let options = arguments.modulus.iter().cloned().fold(
        Options::new().algorithm(arguments.algorithm).exact(arguments.exact).factor(arguments.factor),
        Options::modulus,
    );
    let options = arguments.skew_tolerance.into_iter().fold(options, Options::skew_tolerance);
    match arguments.file.as_os_str() == "-" {
        true => job(AnyMatrix::read("standard input", std::io::stdin(), &options)?, &options),
        false => job(AnyMatrix::open(&arguments.file, &options)?, &options),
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
    if output == Output::Json { json(&json!({"matrix": json_rows(a)})) } else { a.format(output.notation()) }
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

fn number(arguments: &Number, job: impl Fn(AnyMatrix, &Options) -> Result<Value>, output: Output) -> Result<String> {
    let value = apply(&arguments.matrix, job)?;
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

fn polynomial(
    arguments: &Polynomial,
    job: impl Fn(AnyMatrix, &Options) -> Result<Vec<Value>>,
    output: Output,
) -> Result<String> {
    let coefficients: Vec<Expr> = apply(&arguments.matrix, job)?.iter().map(Value::to_expr).collect();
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
