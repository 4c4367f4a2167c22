//! The commands that take a geometry.

use pfaff::{
    CharacteristicForm, Density, DifferentialForm, Error, ErrorKind, Expr, Format, Geometry, GeometryBuilder, Integral,
    Integration, Quantity, Result,
};
use serde_json::{Map, Value, json};

use crate::arguments::{ClassForm, Curvature, Euler, Extras, Output, Source};
use crate::report::{Report, json, json_of};

const CONVENTION: &str = "convention: R[a,b,c,d] has all indices down, with R[1,2,1,2] = K det g on a surface; \
    Gamma[a,b,c] has a up; Omega[a,b] = R[a,b,c,d] dx^c∧dx^d/2; Ricci[b,d] = g^ac R[a,b,c,d]";

/// A plot holds the coordinates of `--at` fixed by itself.
fn load(source: &Source, is_plot: bool) -> Result<Geometry> {
    let builder = match (&source.input, &source.coordinates, &source.metric) {
        (Some(path), ..) if path.as_os_str() == "-" => GeometryBuilder::read("standard input", std::io::stdin())?,
        (Some(path), ..) => GeometryBuilder::open(path)?,
        (None, coordinates, metric) => {
            Geometry::builder(coordinates.clone().unwrap_or_default()).metric(metric.clone().unwrap_or_default())
        }
    };
    let builder =
        source.domain.iter().cloned().fold(builder, |builder, [name, low, high]| builder.domain(name, low, high));
    let builder = source.assume.iter().cloned().fold(builder, GeometryBuilder::assume);
    let builder = source.at.iter().filter(|_| !is_plot).fold(builder, |builder, (name, value)| builder.at(name, value));
    source.set.iter().cloned().fold(builder, |builder, (name, value)| builder.set(name, value)).build()
}

/// Returns what was read, so that a typo shows.
fn heading(geometry: &Geometry, output: Output) -> (Report, Map<String, Value>) {
    let (mut report, mut object) = (Report::new(output), Map::new());
    geometry.name().inspect(|name| report.remark(name));
    object.insert("name".into(), geometry.name().into());
    let symbols = geometry.coordinates().into_iter().map(String::from).chain(geometry.parameters());
    symbols.for_each(|name| report.names.add(&Expr::symbol(&name)));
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

/// A line of output: its name, its symbol in LaTeX, and its value.
struct Line(String, String, DifferentialForm);

/// Adds the lines. For people, the names of `[let]` shorten them.
fn write(report: &mut Report, geometry: &Geometry, lines: &[Line]) {
    let mut coefficients: Vec<Expr> = lines.iter().flat_map(|line| line.2.terms()).map(|term| term.1.clone()).collect();
    let names = if matches!(report.format, Format::Text | Format::Latex) {
        geometry.abbreviate(&mut coefficients)
    } else {
        Vec::new()
    };
    for (differentials, coefficient) in lines.iter().flat_map(|line| line.2.terms()) {
        differentials.into_iter().for_each(|x| report.names.add_differential(x));
        report.names.add(coefficient);
    }
    let mut shortened = coefficients.iter();
    for Line(name, symbol, form) in lines {
        let pairs: Vec<_> = form.terms().into_iter().map(|term| term.1).zip(shortened.by_ref()).collect();
        let form = form.map(|e| pairs.iter().find(|pair| pair.0 == e).map_or(e, |pair| pair.1).clone());
        report.value(name, symbol, &form.format(report.format));
    }
    for (name, value) in names {
        report.value(
            &format!("  where {name}"),
            &Expr::symbol(&name).format(report.format),
            &value.format(report.format),
        );
    }
}

pub(crate) fn euler(arguments: &Euler, output: Output) -> Result<String> {
    let Euler { source, extras, algorithm } = arguments;
    characteristic(&load(source, extras.plot.is_some())?.euler_density(*algorithm), ("e", "e"), source, extras, output)
}

pub(crate) fn class(arguments: &ClassForm, output: Output) -> Result<String> {
    let names = match arguments.name.to_lowercase().as_str() {
        "pontryagin" => ("p", "p"),
        "l" => ("L", "L"),
        "a-hat" => ("A_hat", "\\hat{A}"),
        "chern" => ("c", "c"),
        "chern-character" => ("ch", "\\operatorname{ch}"),
        _ => ("td", "\\operatorname{td}"),
    };
    let ClassForm { name, source, extras } = arguments;
    characteristic(&load(source, extras.plot.is_some())?.class_density(name.parse()?), names, source, extras, output)
}

/// An integral with its key, and its symbol in LaTeX.
type Named = (&'static str, String, Integral);

fn integrals(density: &Density, symbol: &str, extras: &Extras) -> Result<Vec<Named>> {
    let tolerance = extras.tolerance.unwrap_or(Integration::DEFAULT_TOLERANCE);
    let how = Integration::new().tolerance(tolerance).numeric(extras.numeric);
    let mut integrals = vec![("integral", format!("\\int {symbol}"), density.integrate(&how)?)];
    if density.has_boundary() {
        integrals.push(("boundary", "\\oint \\Phi".into(), density.integrate_boundary(&how)?));
    }
    for (name, _, integral) in integrals.iter().filter(|named| !named.2.meets(tolerance)) {
        let error = integral.error().unwrap_or(f64::NAN);
        eprintln!("warning: the tolerance {tolerance:e} is out of reach; `{name}` has the error {error:.1e}");
    }
    if density.has_boundary() {
        integrals.push(("characteristic", "\\chi".into(), density.characteristic(&how)?));
    }
    Ok(integrals)
}

fn characteristic(
    density: &Density,
    (name, symbol): (&str, &str),
    source: &Source,
    extras: &Extras,
    output: Output,
) -> Result<String> {
    let (geometry, integrates) = (density.geometry(), extras.integrate || extras.numeric || extras.tolerance.is_some());
    let integrals = if integrates { integrals(density, symbol, extras)? } else { Vec::new() };
    if let Some(path) = &extras.plot {
        let at = source
            .at
            .iter()
            .map(|(name, value)| Ok((name.as_str(), value.parse::<Expr>()?.evaluate(&[])?)))
            .collect::<Result<Vec<_>>>()?;
        std::fs::write(path, density.plot(&at)?)
            .map_err(|cause| Error::new(ErrorKind::Io, format!("cannot write {}: {cause}", path.display())))?;
    }
    let result = match (extras.numeric, integrates || extras.plot.is_some()) {
        (true, _) => None,
        (_, true) => density.cheap_formula()?,
        _ => Some(density.formula()?),
    };
    let (mut report, mut object) = heading(geometry, output);
    if output == Output::Json {
        object.insert("density".into(), result.as_ref().map(|result| json_of(result.density())).into());
        if density.has_scalar() {
            object.insert("scalar".into(), result.as_ref().and_then(CharacteristicForm::scalar).map(json_of).into());
        }
        object.insert("form".into(), result.as_ref().map(|result| json_terms(result.form())).into());
        object.extend(integrals.iter().map(|(key, _, integral)| (key.to_string(), json_integral(integral))));
        return Ok(json(&object.into()));
    }
    integrals.iter().filter_map(|named| named.2.exact()).for_each(|e| report.names.add(e));
    match &result {
        Some(result) => write(&mut report, geometry, &lines(result, (name, symbol), output)),
        None if !extras.numeric => report.remark("the formula is left out, since it is costly"),
        None => {}
    }
    integrals
        .iter()
        .for_each(|(name, symbol, integral)| report.value(name, symbol, &integral.format(output.notation())));
    Ok(report.finish())
}

fn lines(result: &CharacteristicForm, (name, symbol): (&str, &str), output: Output) -> Vec<Line> {
    let (mut lines, n) = (Vec::new(), result.geometry().coordinates().len());
    if output != Output::Sympy || result.form().terms().iter().any(|term| term.0.len() < n) {
        lines.push(Line(name.into(), symbol.into(), result.form().clone()));
    }
    if matches!(output, Output::Sympy | Output::Mathematica) {
        lines.push(Line("density".into(), String::new(), result.density().clone().into()));
    }
    lines.extend(
        result
            .scalar()
            .map(|scalar| Line("scalar".into(), "\\operatorname{Pf}(\\Omega)/\\det g".into(), scalar.clone().into())),
    );
    for (x, value, form) in
        result.boundary_forms().into_iter().filter(|_| matches!(output, Output::Text | Output::Latex))
    {
        let at = format!("\\Phi\\big|_{{{} = {}}}", Expr::symbol(x).format(Format::Latex), value.format(Format::Latex));
        lines.push(Line(format!("boundary form ({x} = {value})"), at, form));
    }
    lines
}

fn json_terms(form: &DifferentialForm) -> Value {
    form.terms()
        .into_iter()
        .map(
            |(differentials, coefficient)| json!({"differentials": differentials, "coefficient": json_of(coefficient)}),
        )
        .collect()
}

fn json_integral(integral: &Integral) -> Value {
    let mut object =
        json!({"exact": integral.exact().map(json_of), "value": integral.value(), "error": integral.error()});
    if let Some(imaginary) = integral.imaginary_part().filter(|part| *part != 0.0) {
        object["imaginary"] = imaginary.into();
    }
    object
}

pub(crate) fn curvature(arguments: &Curvature, output: Output) -> Result<String> {
    let geometry = load(&arguments.source, false)?;
    let (curvature, coordinates) = (geometry.curvature()?, geometry.coordinates());
    let shown: Vec<&str> = match &arguments.show[..] {
        [] if curvature.has_metric() => vec!["christoffel", "forms", "ricci", "scalar", "kretschmann"],
        [] => vec!["forms"],
        names if names.contains(&"all".into()) => {
            ["forms"].into_iter().chain(Quantity::names().filter(|_| curvature.has_metric())).collect()
        }
        names => names.iter().map(String::as_str).collect(),
    };
    let convention = if curvature.has_metric() { CONVENTION } else { "convention: F = dA + A∧A" };
    let ((mut report, mut object), mut lines) = (heading(&geometry, output), Vec::new());
    report.remark(convention);
    object.insert("convention".into(), convention.trim_start_matches("convention: ").into());
    for key in shown {
        let label = |&k: &usize| if curvature.has_metric() { coordinates[k].to_string() } else { (k + 1).to_string() };
        let (rank, components): (usize, Vec<(Vec<usize>, DifferentialForm)>) = if key == "forms" {
            let forms = curvature.forms()?;
            let positions = (0..forms.rows()).flat_map(|i| (0..forms.rows()).map(move |j| (i, j)));
            let kept =
                positions.filter(|&(i, j)| (i < j || !curvature.has_metric()) && !forms[(i, j)].terms().is_empty());
            (2, kept.map(|(i, j)| (vec![i, j], forms[(i, j)].clone())).collect())
        } else {
            let tensor = curvature.tensor(key.parse()?)?;
            (
                tensor.rank(),
                tensor.components().map(|(indices, value)| (indices.to_vec(), value.clone().into())).collect(),
            )
        };
        let value =
            |form: &DifferentialForm| if key == "forms" { json_terms(form) } else { json_of(&form.coefficient(&[])) };
        let listed = components.iter().map(
            |(indices, form)| json!({"indices": indices.iter().map(label).collect::<Vec<_>>(), "value": value(form)}),
        );
        if output == Output::Json {
            object.insert(
                key.replace('-', "_"),
                if rank > 0 { listed.collect() } else { components.first().map_or("0".into(), |only| value(&only.1)) },
            );
            continue;
        }
        let (name, symbol) = symbols(key, curvature.has_metric());
        lines.extend(components.is_empty().then(|| {
            Line(
                if output == Output::Mathematica { name.to_lowercase() } else { name.into() },
                symbol.to_string() + ["", "", "_{ab}", "^a_{bc}", "_{abcd}"][rank],
                DifferentialForm::default(),
            )
        }));
        lines.extend(components.into_iter().map(|(indices, form)| {
            component(name, symbol, &indices.iter().map(label).collect::<Vec<_>>(), form, report.format)
        }));
    }
    write(&mut report, &geometry, &lines);
    Ok(if output == Output::Json { json(&object.into()) } else { report.finish() })
}

fn symbols(key: &str, has_metric: bool) -> (&'static str, &'static str) {
    match key {
        "forms" if has_metric => ("Omega", "\\Omega"),
        "forms" => ("F", "F"),
        "christoffel" => ("Gamma", "\\Gamma"),
        "riemann" => ("R", "R"),
        "ricci" => ("Ricci", "R"),
        "einstein" => ("Einstein", "G"),
        "weyl" => ("Weyl", "C"),
        "scalar" => ("scalar", "R"),
        "kretschmann" => ("Kretschmann", "R_{abcd} R^{abcd}"),
        _ => ("Gauss_Bonnet", "\\mathcal{G}"),
    }
}

fn component(name: &str, symbol: &str, indices: &[String], form: DifferentialForm, format: Format) -> Line {
    let written: Vec<String> = indices
        .iter()
        .map(|x| if x.parse::<usize>().is_ok() { x.clone() } else { Expr::symbol(x).format(format) })
        .collect();
    let (name, symbol) = match &written[..] {
        [] => (name.into(), symbol.into()),
        _ if format == Format::Python => (format!("{name}_{}", written.join("_")), String::new()),
        // Mathematica protects its own Gamma.
        _ if format == Format::Mathematica => {
            (format!("{}[{}]", name.to_lowercase(), written.join(", ")), String::new())
        }
        [up, b, c] => (format!("{name}[{up},{b},{c}]"), format!("{symbol}^{{{up}}}_{{{b} {c}}}")),
        _ => (format!("{name}[{}]", written.join(",")), format!("{symbol}_{{{}}}", written.join(" "))),
    };
    Line(name, symbol, form)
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
