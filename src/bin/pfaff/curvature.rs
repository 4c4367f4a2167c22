//! The command `curvature`.

use pfaff::{Components, DifferentialForm, Error, ErrorKind, Expr, Format, GeometryBuilder, Quantity, Request, Result};
use serde_json::{Map, Value, json};

use crate::arguments::{Curvature, Output};
use crate::geometry::{Line, builder, heading, json_names, json_terms, write};
use crate::report::{json, json_of};

const CONVENTION: &str = "convention: R[a,b,c,d] has all indices down, with R[1,2,1,2] = K det g on a surface; \
    Gamma[a,b,c] has a up; Omega[a,b] = R[a,b,c,d] dx^c∧dx^d/2; Ricci[b,d] = g^ac R[a,b,c,d]";

pub(crate) fn run(arguments: &Curvature, output: Output) -> Result<String> {
    let geometry =
        arguments.laplacian.iter().fold(builder(&arguments.source, false)?, GeometryBuilder::function).build()?;
    let curvature = if arguments.frame { geometry.curvature_in_frame()? } else { geometry.curvature()? };
    let numbers = Vec::from_iter((1..=geometry.dimension()).map(|k| k.to_string()));
    let table = Table {
        arguments,
        coordinates: curvature
            .has_metric()
            .then(|| if arguments.frame { numbers.iter().map(String::as_str).collect() } else { geometry.basis() }),
        has_chart: geometry.invariant_forms().is_empty(),
        function: geometry.functions().first(),
    };
    let keys = table.keys();
    if arguments.degree.is_some() && !keys.contains(&"lovelock-tensor") {
        return Err(Error::new(ErrorKind::Invalid, "--degree belongs to --show lovelock-tensor"));
    }
    let requests = keys.iter().map(|key| table.request(key)).collect::<Result<Vec<_>>>()?;
    let (short, written) = curvature.short(&requests)?;
    let creases = requests.iter().map(|request| curvature.excluded_creases(request)).collect::<Result<Vec<_>>>()?;

    let convention = &match (curvature.has_metric(), arguments.frame) {
        (true, true) => CONVENTION.replace("dx^c∧dx^d", "e^c∧e^d") + "; in the frame, with ∇_c e_b = Gamma[a,b,c] e_a",
        (true, false) => CONVENTION.into(),
        _ => "convention: F = dA + A∧A".into(),
    };
    let (mut report, mut object) = heading(&geometry, output);
    if output == Output::Json {
        let name = |k: usize| keys[k].replace('-', "_") + if arguments.derivative { "_derivative" } else { "" };
        let entry = |k: usize, lists: Option<&Vec<Components>>| {
            (
                name(k),
                lists.map(|lists| table.json(keys[k], requests[k].rank(), &lists[k], geometry.dimension())).into(),
            )
        };
        object.insert("convention".into(), convention.trim_start_matches("convention: ").into());
        object.extend((0..keys.len()).map(|k| entry(k, written.as_ref())));
        let excluded = (0..keys.len()).filter(|&k| !creases[k].is_empty());
        let excluded: Map<_, _> = excluded.map(|k| (name(k), creases[k].iter().map(json_of).collect())).collect();
        if !excluded.is_empty() {
            object.insert("off_creases".into(), excluded.into());
        }
        let mut in_short: Map<_, _> = (0..keys.len()).map(|k| entry(k, Some(short.value()))).collect();
        in_short.insert("where".into(), json_names(&short.names()));
        object.insert("short".into(), in_short.into());
        return Ok(json(&object.into()));
    }
    let (lists, names) = match &written {
        Some(written) if matches!(output, Output::Sympy | Output::Mathematica) => (written, Vec::new()),
        _ => (short.value(), short.names()),
    };
    let lines = creases.iter().enumerate().flat_map(|(k, creases)| {
        table.lines(keys[k], requests[k].rank(), &lists[k], output.notation()).into_iter().map(|line| line.off(creases))
    });
    report.remark(convention);
    write(&mut report, &geometry, &Vec::from_iter(lines), &names);
    Ok(report.finish())
}

struct Table<'a> {
    arguments: &'a Curvature,
    /// The indices of a metric. Those of a bundle are numbers.
    coordinates: Option<Vec<&'a str>>,
    has_chart: bool,
    /// That of `--laplacian`.
    function: Option<&'a Expr>,
}

impl Table<'_> {
    fn keys(&self) -> Vec<&str> {
        let has_metric = self.coordinates.is_some();
        let is_available = |name: &&str| match *name {
            "forms" => !self.arguments.derivative || !has_metric,
            "christoffel" => has_metric && self.has_chart && !self.arguments.derivative,
            // Their number of terms grows as 2ⁿ.
            "lovelock" | "lovelock-tensor" => false,
            _ => has_metric,
        };
        let mut keys = match &self.arguments.show[..] {
            [] if self.function.is_some() => Vec::new(),
            [] => ["christoffel", "forms", "ricci", "scalar", "kretschmann"].into_iter().filter(is_available).collect(),
            names if names.contains(&"all".into()) => {
                ["forms"].into_iter().chain(Quantity::names()).filter(is_available).collect()
            }
            names => names.iter().map(String::as_str).collect(),
        };
        keys.extend(self.function.map(|_| "laplacian"));
        keys
    }

    fn request(&self, key: &str) -> Result<Request> {
        let differentiated = |request: Request| if self.arguments.derivative { request.derivative() } else { request };
        let request = differentiated(match (key, self.function, self.arguments.degree) {
            ("laplacian", Some(function), _) => return Ok(differentiated(Request::laplacian(function.clone()))),
            ("lovelock-tensor", _, Some(degree)) => Request::from(Quantity::LovelockTensor).degree(degree),
            ("forms", ..) => Request::forms(),
            _ => key.parse::<Quantity>()?.into(),
        });
        let index = |name: &str| {
            let canonical = name.parse::<Expr>()?.to_string();
            let found = match self.coordinates.as_ref().filter(|_| key != "lovelock") {
                Some(coordinates) => coordinates.iter().position(|x| *x == canonical),
                None => canonical.parse::<usize>().ok().and_then(|k| k.checked_sub(usize::from(key != "lovelock"))),
            };
            found.ok_or_else(|| {
                Error::new(
                    ErrorKind::Invalid,
                    format!("{name} is no index; write coordinates, or for a bundle or a frame numbers from 1"),
                )
            })
        };
        let request = self.arguments.raise.iter().fold(request, |request, &k| request.raise(usize::from(k) - 1));
        self.arguments.component.iter().try_fold(request, |request, names| {
            Ok(request.component(&names.split(',').map(index).collect::<Result<Vec<_>>>()?))
        })
    }

    fn labels(&self, key: &str, indices: &[usize]) -> Vec<String> {
        let label = |&k: &usize| match &self.coordinates {
            _ if key == "lovelock" => k.to_string(),
            Some(coordinates) => coordinates[k].into(),
            None => (k + 1).to_string(),
        };
        indices.iter().map(label).collect()
    }

    fn json(&self, key: &str, rank: usize, components: &Components, dimension: usize) -> Value {
        let value =
            |form: &DifferentialForm| if key == "forms" { json_terms(form) } else { json_of(&form.coefficient(&[])) };
        let at = |indices: &[usize]| {
            components.iter().find(|found| found.0 == indices).map_or("0".into(), |found| value(&found.1))
        };
        match rank {
            0 => at(&[]),
            1 if key == "lovelock" && self.arguments.component.is_empty() => {
                (0..=dimension / 2).map(|k| at(&[k])).collect()
            }
            _ => components
                .iter()
                .map(|(indices, form)| json!({"indices": self.labels(key, indices), "value": value(form)}))
                .collect(),
        }
    }

    fn lines(&self, key: &str, rank: usize, components: &Components, format: Format) -> Vec<Line> {
        let (name, symbol) = symbols(key, self.coordinates.is_some());
        let (name, symbol) = match self.arguments.derivative {
            true if symbol.contains(['_', ' ']) => (format!("nabla_{name}"), format!("\\left({symbol}\\right)")),
            true => (format!("nabla_{name}"), symbol.into()),
            false => (name.into(), symbol.to_string()),
        };
        // Mathematica protects its own Gamma and Laplacian.
        let is_protected = format == Format::Mathematica && (rank > 0 || key == "laplacian");
        let name = if is_protected { name.to_lowercase() } else { name };
        let is_christoffel = key == "christoffel";
        let is_up =
            |k: usize| is_christoffel && k == 0 || key != "laplacian" && self.arguments.raise.contains(&(k as u8 + 1));
        let spelt = |x: &String| if x.parse::<usize>().is_ok() { x.clone() } else { Expr::symbol(x).format(format) };
        let in_latex = |indices: &[String]| {
            let mut indices = indices.to_vec();
            if let Some(last) = indices.last_mut().filter(|_| self.arguments.derivative) {
                last.insert(0, ';');
            }
            let runs = Vec::from_iter(indices.iter().enumerate());
            let run = |run: &[(usize, &String)]| {
                format!(
                    "{}{{{}}}",
                    if is_up(run[0].0) { '^' } else { '_' },
                    Vec::from_iter(run.iter().map(|pair| pair.1.as_str())).join(" ")
                )
            };
            symbol.clone()
                + &Vec::from_iter(runs.chunk_by(|a, b| is_up(a.0) == is_up(b.0)).map(run)).join(if is_christoffel {
                    ""
                } else {
                    "{}"
                })
        };
        if components.is_empty() {
            return vec![Line::new(
                name,
                in_latex(&["a", "b", "c", "d", "e"].map(String::from)[..rank]),
                DifferentialForm::default(),
            )];
        }
        let line = |(indices, form): &(Vec<usize>, DifferentialForm)| {
            let indices = Vec::from_iter(self.labels(key, indices).iter().map(spelt));
            let marked = indices
                .iter()
                .enumerate()
                .map(|(k, x)| if !is_christoffel && is_up(k) { format!("^{x}") } else { x.clone() });
            let name = match format {
                _ if rank == 0 => name.clone(),
                Format::Python => format!("{name}_{}", indices.join("_")),
                Format::Mathematica => format!("{name}[{}]", indices.join(", ")),
                _ => format!("{name}[{}]", Vec::from_iter(marked).join(",")),
            };
            Line::new(name, in_latex(&indices), form.clone())
        };
        components.iter().map(line).collect()
    }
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
        "lovelock" => ("Lovelock", "L"),
        "lovelock-tensor" => ("Lovelock_tensor", "E"),
        "laplacian" => ("Laplacian", "\\nabla^2 f"),
        _ => ("Gauss_Bonnet", "\\mathcal{G}"),
    }
}
