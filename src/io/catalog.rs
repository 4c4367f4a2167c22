//! The built-in geometries: ordinary geometry files, and families that write one for each dimension.

use crate::budget::MAX_DIMENSION;
use crate::error::suggest;
use crate::{Error, Result};

macro_rules! files {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../../catalog/", $name, ".toml")))),*] };
}

const FILES: &[(&str, &str)] = files!(
    "torus" "ellipsoid" "catenoid" "cap" "annulus" "triangle" "spindle" "modular-domain" "s2-x-s2" "s2-x-torus" "cp-2-polar"
    "eguchi-hanson" "eguchi-hanson-cut" "taub-nut" "taub-bolt" "schwarzschild-euclidean"
    "schwarzschild" "reissner-nordstrom" "kerr" "kerr-newman" "myers-perry-6" "flrw" "kasner" "de-sitter" "anti-de-sitter" "godel"
    "monopole" "tautological" "tautological-cp-2" "bpst" "haldane" "qi-wu-zhang"
    "k3" "quintic" "grassmannian-2-4" "flag" "genus-2"
);

/// The start of the name, the largest N, the title, and what writes the rest of the file.
type Family = (&'static str, usize, &'static str, fn(usize) -> String);

const FAMILIES: [Family; 6] = [
    ("sphere", MAX_DIMENSION, "The round N-sphere of radius r", sphere),
    ("stereographic", MAX_DIMENSION, "The unit N-sphere in a stereographic chart", stereographic),
    ("ball", MAX_DIMENSION, "The flat unit N-ball with its boundary", ball),
    ("flat-torus", MAX_DIMENSION, "The flat N-torus", flat_torus),
    ("hyperbolic", MAX_DIMENSION, "Hyperbolic N-space as a half space", hyperbolic),
    ("cp", MAX_DIMENSION / 2, "Complex projective N-space with the Fubini-Study metric", projective),
];

/// Returns the name and the title of every entry. In a family, N stands for a number.
pub fn entries() -> Vec<(String, String)> {
    let title = |file: &str| file.split('"').nth(1).unwrap_or("").to_string();
    let families = FAMILIES.iter().map(|(name, _, title, _)| (format!("{name}-N"), title.to_string()));
    families.chain(FILES.iter().map(|(name, file)| (name.to_string(), title(file)))).collect()
}

/// Returns the geometry file of an entry.
pub fn file(name: &str) -> Result<String> {
    let name = name.to_lowercase().replace('_', "-");
    let name = match name.as_str() {
        "disc" | "disk" | "ball" => "ball-2",
        "sphere" => "sphere-2",
        other => other,
    };
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    if let Some((_, file)) = FILES.iter().find(|(known, _)| *known == name) {
        return Ok(file.to_string());
    } else if let Some((family, largest, title, write)) =
        FAMILIES.iter().find(|family| family.0 == stem.trim_end_matches('-'))
    {
        let smallest = if *family == "ball" { 2 } else { 1 };
        let error = || {
            Error::invalid(format!("{family}-N needs an N from {smallest} to the limit of {largest}"))
                .with_help(format!("try {family}-2"))
        };
        let n = name[stem.len()..].parse().ok().filter(|n| (smallest..=*largest).contains(n)).ok_or_else(error)?;
        return Ok(format!("name = \"{}\"\n{}", title.replace("N-", &format!("{n}-")), write(n)));
    }
    let names: Vec<String> = entries().into_iter().map(|entry| entry.0).collect();
    Err(Error::invalid(format!("the catalogue has no `{name}`"))
        .with_help(suggest(name, names.iter().map(String::as_str))))
}

fn numbered(letter: &str, n: usize) -> Vec<String> {
    (1..=n).map(|k| format!("{letter}{k}")).collect()
}

fn sum(names: &[String], term: impl Fn(&String) -> String) -> String {
    names.iter().map(term).collect::<Vec<_>>().join(" + ")
}

fn ranges(names: &[String], range: &str) -> String {
    names.iter().map(|x| format!("{x} = {range}\n")).collect()
}

/// Returns the angles of the unit sphere, its line element, and the ranges of the angles.
fn angles(n: usize) -> (Vec<String>, String, String) {
    let polar = if n == 2 { vec!["theta".into()] } else { numbered("theta", n - 1) };
    let nest = |inner: String, x: &String| {
        if inner.contains('+') {
            format!("d{x}^2 + sin({x})^2*({inner})")
        } else {
            format!("d{x}^2 + sin({x})^2*{inner}")
        }
    };
    let (element, domain) =
        (polar.iter().rev().fold("dphi^2".into(), nest), ranges(&polar, "[0, \"pi\"]") + "phi = [0, \"2*pi\"]\n");
    ([polar, vec!["phi".into()]].concat(), element, domain)
}

fn sphere(n: usize) -> String {
    let (names, element, domain) = angles(n);
    format!("coordinates = {names:?}\nassume = [\"r > 0\"]\nmetric = \"r^2*({element})\"\n\n[domain]\n{domain}")
}

fn ball(n: usize) -> String {
    let (names, element, domain) = angles(n - 1);
    let names = [vec!["r".into()], names].concat();
    format!(
        "coordinates = {names:?}\nmetric = \"dr^2 + r^2*({element})\"\nboundary = [\"r = 1\"]\n\n[domain]\nr = [0, 1]\n{domain}"
    )
}

fn stereographic(n: usize) -> String {
    let x = numbered("x", n);
    let (flat, square) = (sum(&x, |x| format!("d{x}^2")), sum(&x, |x| format!("{x}^2")));
    format!(
        "coordinates = {x:?}\nmetric = \"4*({flat})/K^2\"\n\n[let]\nK = \"1 + {square}\"\n\n[domain]\n{}",
        ranges(&x, "[-inf, inf]")
    )
}

fn flat_torus(n: usize) -> String {
    let x = numbered("x", n);
    format!(
        "coordinates = {x:?}\nmetric = \"{}\"\n\n[domain]\n{}",
        sum(&x, |x| format!("d{x}^2")),
        ranges(&x, "[0, 1]")
    )
}

fn hyperbolic(n: usize) -> String {
    let x = [numbered("x", n - 1), vec!["z".into()]].concat();
    format!("coordinates = {x:?}\nmetric = \"({})/z^2\"\n\n[domain]\nz = [0, inf]\n", sum(&x, |x| format!("d{x}^2")))
}

fn projective(n: usize) -> String {
    let x: Vec<String> = (1..=n).flat_map(|k| [format!("x{k}"), format!("y{k}")]).collect();
    let (flat, square, radial) =
        (sum(&x, |x| format!("d{x}^2")), sum(&x, |x| format!("{x}^2")), sum(&x, |x| format!("{x}*d{x}")));
    let angular = sum(&numbered("", n), |k| format!("x{k}*dy{k} - y{k}*dx{k}"));
    let definitions = format!("[let]\nK = \"1 + {square}\"\nA = \"{radial}\"\nB = \"{angular}\"\n");
    format!(
        "coordinates = {x:?}\nmetric = \"({flat})/K - (A^2 + B^2)/K^2\"\n\n{definitions}\n[domain]\n{}",
        ranges(&x, "[-inf, inf]")
    )
}
