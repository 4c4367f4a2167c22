//! The commands that take a geometry.

use pfaff::expr::{Function, View};
use pfaff::{
    CharacteristicForm, Density, DifferentialForm, Error, ErrorKind, Expr, FormAndScalar, Format, Geometry,
    GeometryBuilder, Result, Short,
};
use serde_json::{Map, Value, json};

use crate::Printed;
use crate::arguments::{ClassForm, Euler, Extras, Output, Source};
use crate::integrals::Integrals;
use crate::output::{replace_file, tell};
use crate::report::{Report, json, json_of};

/// A plot holds the coordinates of `--at` fixed by itself.
pub(crate) fn builder(source: &Source, is_plot: bool) -> Result<GeometryBuilder> {
    let builder = match (&source.input, &source.coordinates, &source.metric) {
        (Some(path), ..) if path.as_os_str() == "-" => GeometryBuilder::read("standard input", std::io::stdin())?,
        (Some(path), ..) => GeometryBuilder::open(path)?,
        (None, coordinates, metric) => {
            Geometry::builder(coordinates.clone().unwrap_or_default()).metric(metric.clone().unwrap_or_default())
        }
    };
    let builder =
        source.domain.iter().cloned().fold(builder, |builder, [name, low, high]| builder.domain(name, low, high));
    let builder = source.order.iter().fold(builder, |builder, (name, degree)| builder.order(name, *degree));
    let builder = source.parameters.iter().fold(builder, GeometryBuilder::parameters);
    let builder = source.assume.iter().cloned().fold(builder, GeometryBuilder::assume);
    let builder = source.at.iter().filter(|_| !is_plot).fold(builder, |builder, (name, value)| builder.at(name, value));
    Ok(source.set.iter().cloned().fold(builder, |builder, (name, value)| builder.set(name, value)))
}

/// Returns what was read, so that a typo shows.
pub(crate) fn heading(geometry: &Geometry, output: Output) -> (Report, Map<String, Value>) {
    let (mut report, mut object) = (Report::new(output), Map::new());
    geometry.name().inspect(|name| report.remark(name));
    object.insert("name".into(), geometry.name().into());
    let symbols = geometry.coordinates().into_iter().map(String::from).chain(geometry.parameters());
    symbols.for_each(|name| report.names.add(&Expr::symbol(&name)));
    report.names.complex = geometry.complex_coordinates().into_iter().map(String::from).collect();
    report.names.forms = geometry.invariant_forms().into_iter().map(String::from).collect();
    let functions = geometry.unknown_functions().iter().map(Expr::to_string).collect();
    let coordinates = geometry.coordinates().into_iter().map(String::from).collect();
    for (key, names) in
        [("coordinates", coordinates), ("parameters", geometry.parameters()), ("unknown functions", functions)]
    {
        if !Vec::is_empty(&names) {
            report.remark(&format!("{key}: {}", names.join(", ")));
        }
        object.insert(key.replace(' ', "_"), names.into());
    }
    for (key, names) in [("complex", geometry.complex_coordinates()), ("invariant forms", geometry.invariant_forms())] {
        if !names.is_empty() {
            report.remark(&format!("{key}: {}", names.join(", ")));
            object.insert(key.replace(' ', "_"), names.into());
        }
    }
    if geometry.orders().next().is_some() {
        let words = Vec::from_iter(geometry.orders().map(|(name, degree)| format!("{degree} in {name}")));
        report.remark(&format!("order: {}", words.join(", ")));
        let degrees: Map<_, _> = geometry.orders().map(|(name, degree)| (name.into(), degree.into())).collect();
        object.insert("order".into(), degrees.into());
    }
    if geometry.point().next().is_some() {
        report.remark(&format!(
            "at: {}",
            Vec::from_iter(geometry.point().map(|(x, value)| format!("{x} = {value}"))).join(", ")
        ));
        object.insert(
            "at".into(),
            geometry.point().map(|(x, value)| (x.to_string(), json_of(value))).collect::<Map<_, _>>().into(),
        );
    }
    (report, object)
}

/// A line of output.
pub(crate) struct Line {
    name: String,
    /// The name in LaTeX.
    symbol: String,
    value: DifferentialForm,
    /// The value holds only where none of these vanishes.
    creases: Vec<Expr>,
}

impl Line {
    pub(crate) fn new(name: impl Into<String>, symbol: impl Into<String>, value: impl Into<DifferentialForm>) -> Self {
        Self { name: name.into(), symbol: symbol.into(), value: value.into(), creases: Vec::new() }
    }

    pub(crate) fn off(self, creases: &[Expr]) -> Self {
        Self { creases: creases.into(), ..self }
    }

    /// Adds the line to a report, given its value in the notation of that.
    fn add_to(&self, report: &mut Report, value: String) {
        let Self { name, symbol, creases, .. } = self;
        let format = report.format;
        let list = |relation: &str| Vec::from_iter(creases.iter().map(|f| f.format(format) + relation)).join(", ");
        match format {
            _ if creases.is_empty() => report.value(name, symbol, &value),
            Format::Text => report.value(name, symbol, &format!("{value}  (off the crease {})", list(" = 0"))),
            Format::Latex => report.value(name, symbol, &format!("{value} \\qquad ({})", list(" \\neq 0"))),
            _ => {
                report.value(name, symbol, &value);
                report.remark(&format!("{name} holds off the crease {}", list(" = 0")));
            }
        }
    }
}

/// Adds the lines, and the names that they use: for people after them, and in a script before.
pub(crate) fn write(report: &mut Report, geometry: &Geometry, lines: &[Line], names: &[(&str, &Expr)]) {
    for (differentials, coefficient) in lines.iter().flat_map(|line| line.value.terms()) {
        differentials.into_iter().for_each(|x| report.names.add_differential(x));
        report.names.add(coefficient);
    }
    names.iter().for_each(|(_, value)| report.names.add(value));
    names.iter().for_each(|(name, _)| report.names.remove(name));
    let (format, is_script) = (report.format, !matches!(report.format, Format::Text | Format::Latex));
    let written = |form: &DifferentialForm| match &form.terms()[..] {
        _ if format == Format::Latex => geometry.latex(form),
        [(differentials, e)] if differentials.is_empty() => e.format(format),
        _ => form.format(format),
    };
    // In LaTeX a derivative with subscripts is its own name.
    let is_plain =
        |name: &str, value: &Expr| matches!(value.view(), View::Unknown(f, ..) if name.starts_with(&format!("{f}_")));
    let define = |report: &mut Report| {
        for (name, value) in names.iter().filter(|(name, value)| format != Format::Latex || !is_plain(name, value)) {
            let symbol = Expr::symbol(name).format(format);
            report.value(
                &if is_script { symbol.clone() } else { format!("  where {name}") },
                &symbol,
                &written(&(*value).clone().into()),
            );
        }
    };
    if is_script {
        define(report);
    }
    lines.iter().for_each(|line| line.add_to(report, written(&line.value)));
    if !is_script {
        define(report);
        let shown =
            lines.iter().flat_map(|line| line.value.terms()).map(|term| term.1).chain(names.iter().map(|pair| pair.1));
        hint_at_signs(geometry, shown, names);
    }
}

/// Says which assumptions would remove the absolute values and signs that are left.
fn hint_at_signs<'a>(geometry: &Geometry, shown: impl Iterator<Item = &'a Expr>, names: &[(&str, &'a Expr)]) {
    let written_out = |x: &Expr| names.iter().rev().fold(x.clone(), |x, (name, value)| x.substitute(name, value));
    let (mut open, mut signs) = (Vec::from_iter(shown), Vec::new());
    while let Some(e) = open.pop() {
        match e.view() {
            View::Call(Function::Abs | Function::Sign, _) => signs.push(written_out(e)),
            View::Sum(parts) | View::Product(parts) => open.extend(parts),
            View::Power(x, _) | View::Call(_, x) => open.push(x),
            _ => {}
        }
    }
    let conditions = Vec::from_iter(geometry.signs_to_assume(&signs).iter().map(|x| format!("{x} > 0")));
    if !conditions.is_empty() && geometry.point().next().is_none() {
        tell(&format!("note: Abs and sign go once the signs are given, as in --assume '{}'", conditions.join(", ")));
    }
}

pub(crate) fn json_names(names: &[(&str, &Expr)]) -> Value {
    names.iter().map(|(name, value)| json!([json_of(&Expr::symbol(name)), json_of(value)])).collect()
}

pub(crate) fn euler(arguments: &Euler, output: Output) -> Result<Printed> {
    let Euler { source, extras, algorithm } = arguments;
    characteristic(
        &builder(source, extras.plot.is_some())?.build()?.euler_density(*algorithm),
        ("e", "e"),
        source,
        extras,
        output,
    )
}

pub(crate) fn class(arguments: &ClassForm, output: Output) -> Result<Printed> {
    let names = match arguments.name.to_lowercase().as_str() {
        "pontryagin" => ("p", "p"),
        "l" => ("L", "L"),
        "a-hat" => ("A_hat", "\\hat{A}"),
        "chern" => ("c", "c"),
        "chern-character" => ("ch", "\\operatorname{ch}"),
        _ => ("td", "\\operatorname{td}"),
    };
    let ClassForm { name, source, extras, number } = arguments;
    let (geometry, class) = (builder(source, extras.plot.is_some())?.build()?, name.parse()?);
    let Some(number) = number.as_ref().map(|text| text.parse::<Expr>()).transpose()? else {
        return characteristic(&geometry.class_density(class), names, source, extras, output);
    };
    let (names, extras) = (("form", &*number.format(Format::Latex)), Extras { integrate: true, ..extras.clone() });
    characteristic(&geometry.number_density(class, &number)?, names, source, &extras, output)
}

fn characteristic(
    density: &Density,
    (name, symbol): (&str, &str),
    source: &Source,
    extras: &Extras,
    output: Output,
) -> Result<Printed> {
    let (geometry, is_numeric) = (density.geometry(), extras.numeric || extras.estimate);
    let integrates = extras.integrate || is_numeric || extras.tolerance.is_some() || extras.explain || extras.brief;
    let integrals = if integrates { Integrals::new(density, symbol, extras)? } else { Integrals::default() };
    if let Some(path) = &extras.plot {
        let at = source
            .at
            .iter()
            .map(|(name, value)| Ok((name.as_str(), value.parse::<Expr>()?.evaluate(&[])?)))
            .collect::<Result<Vec<_>>>()?;
        replace_file(path, &density.plot(&at)?)
            .map_err(|cause| Error::new(ErrorKind::Io, format!("cannot write {}: {cause}", path.display())))?;
    }
    let printed = |text: String| Printed { text, is_success: true, refusal: integrals.refusal.clone() };
    if extras.brief {
        return Ok(printed(brief(density, &integrals, output)));
    }
    let is_wanted = !integrates && extras.plot.is_none();
    let result = match (is_numeric, is_wanted) {
        (true, _) => None,
        (_, false) => density.cheap_formula()?,
        // People get the short form, which knows whether a costly formula is worth the wait.
        _ if matches!(output, Output::Text | Output::Latex) && !density.has_boundary() => None,
        _ => density.affordable_formula()?,
    };
    let is_script = matches!(output, Output::Sympy | Output::Mathematica);
    let short = if result.is_some() { !is_script } else { is_wanted }.then(|| density.short()).transpose()?;
    let creases = if result.is_some() || short.is_some() { density.excluded_creases()? } else { Vec::new() };
    let (mut report, mut object) = heading(geometry, output);
    if output == Output::Json {
        if !creases.is_empty() {
            object.insert("off_creases".into(), json!({"density": Vec::from_iter(creases.iter().map(json_of))}));
        }
        object.insert("density".into(), result.as_ref().map(|result| json_of(result.density())).into());
        if density.has_scalar() {
            object.insert("scalar".into(), result.as_ref().and_then(CharacteristicForm::scalar).map(json_of).into());
        }
        object.insert("form".into(), result.as_ref().map(|result| json_terms(result.form())).into());
        let of_short = |short: &Short<FormAndScalar>| json!({"density": json_of(short.value().density()), "where": json_names(&short.names_in(short.value().density()))});
        object.insert("short".into(), short.as_ref().map(of_short).into());
        integrals.insert_into(&mut object);
        return Ok(printed(json(&object.into())));
    }
    integrals.announce(&mut report, false);
    let shown = match (&short, &result) {
        (Some(short), _) => Some((short.value().form(), short.value().density(), short.value().scalar())),
        (None, result) => result.as_ref().map(|result| (result.form(), result.density(), result.scalar())),
    };
    match shown {
        Some(shown) => {
            let faces =
                result.iter().filter(|_| !is_script).flat_map(CharacteristicForm::boundary_forms).map(face_line);
            let lines = Vec::from_iter(
                lines(shown, (name, symbol), output).into_iter().map(|line| line.off(&creases)).chain(faces),
            );
            write(&mut report, geometry, &lines, &short.as_ref().map_or(Vec::new(), Short::names));
        }
        None if !is_numeric && !geometry.basis().is_empty() => {
            report.remark("the formula is left out, since it is costly or has no closed form")
        }
        None => {}
    }
    integrals.write(&mut report, density.has_boundary());
    Ok(printed(report.finish()))
}

/// Returns the integrals alone.
fn brief(density: &Density, integrals: &Integrals, output: Output) -> String {
    if output == Output::Json {
        let mut object = Map::new();
        integrals.insert_into(&mut object);
        return json(&object.into());
    }
    let mut report = Report::new(output);
    integrals.announce(&mut report, true);
    integrals.write(&mut report, density.has_boundary());
    report.finish()
}

fn lines(
    (form, density, scalar): (&DifferentialForm, &Expr, Option<&Expr>),
    (name, symbol): (&str, &str),
    output: Output,
) -> Vec<Line> {
    let mut lines = Vec::new();
    if output != Output::Sympy || form.terms().len() > usize::from(*density != 0.into()) {
        lines.push(Line::new(name, symbol, form.clone()));
    }
    if matches!(output, Output::Sympy | Output::Mathematica) {
        lines.push(Line::new("density", "", density.clone()));
    }
    lines.extend(scalar.map(|x| Line::new("scalar", "\\operatorname{Pf}(\\Omega)/\\det g", x.clone())));
    lines
}

fn face_line((x, value, form): (&str, &Expr, DifferentialForm)) -> Line {
    let at = format!("\\Phi\\big|_{{{} = {}}}", Expr::symbol(x).format(Format::Latex), value.format(Format::Latex));
    Line::new(format!("boundary form ({x} = {value})"), at, form)
}

pub(crate) fn json_terms(form: &DifferentialForm) -> Value {
    form.terms()
        .into_iter()
        .map(
            |(differentials, coefficient)| json!({"differentials": differentials, "coefficient": json_of(coefficient)}),
        )
        .collect()
}

pub(crate) fn catalog(name: Option<&str>, output: Output) -> Result<String> {
    let entries = pfaff::catalog::entries().into_iter();
    Ok(match (name, output) {
        (Some(name), Output::Json) => json(&json!({"name": name, "file": pfaff::catalog::file(name)?})),
        (Some(name), _) => pfaff::catalog::file(name)?,
        (None, Output::Json) => json(&entries.map(|(name, title)| json!({"name": name, "title": title})).collect()),
        (None, _) => entries.map(|(name, title)| format!("{name:<25}{title}\n")).collect(),
    })
}
