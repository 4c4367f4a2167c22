//! One defect hidden in a random regular space, at a random scale and maybe behind a parameter.
//!
//! The answer may be a refusal, but never a wrong value. The same space without the defect must have its answer.

use std::f64::consts::PI;

use fastrand::Rng;
use pfaff::{Algorithm, Class, Density, ErrorKind, Integral, Integration, Result};

use crate::{cases, expr, geometry};

const SQUARE: &str = "domain = {x = [-1, 1], y = [-1, 1]}";
const SIDES: &str = "boundary = 'x = -1, x = 1, y = -1, y = 1'";

/// The size of a defect, as a number or as a parameter that is assumed to be near that number.
struct Size {
    value: f64,
    text: String,
    assume: String,
}

impl Size {
    fn random(random: &mut Rng) -> Self {
        let digits = random.i32(1..=9);
        let value = 10_f64.powi(-digits);
        match random.bool() {
            true => Self { value, text: "s".into(), assume: format!("assume = '0 < s < 2*10^-{digits}'") },
            false => Self { value, text: format!("(10^-{digits})"), assume: String::new() },
        }
    }

    fn none() -> Self {
        Self { value: 0.0, text: "0".into(), assume: String::new() }
    }

    /// Asserts that a result is the truth at this size, or for a real defect a refusal. `None` allows only that.
    #[track_caller]
    fn assert_no_wrong_value(&self, found: Result<Integral>, truth: Option<f64>, file: &str) {
        match found {
            Err(error) => assert!(self.value > 0.0 && error.kind() != ErrorKind::Internal, "{file}: {error}"),
            Ok(found) => {
                let truth = truth.unwrap_or_else(|| panic!("{file} gives {found}"));
                let value =
                    found.value().unwrap_or_else(|| found.exact().unwrap().evaluate(&[("s", self.value)]).unwrap());
                assert!(
                    (value - truth).abs() <= found.error().unwrap_or(0.0) + 1e-13,
                    "{file} gives {found}, not {truth}"
                );
            }
        }
    }
}

/// Runs a test on random spaces. The first has no defect.
fn for_random_sizes(count: u64, test: impl Fn(&Size, &mut Rng)) {
    for (k, mut random) in cases(count).enumerate() {
        let size = if k == 0 { Size::none() } else { Size::random(&mut random) };
        test(&size, &mut random);
    }
}

fn tenths(random: &mut Rng) -> f64 {
    f64::from(random.i32(-8..=8)) / 10.0
}

fn euler(file: &str) -> Density {
    geometry(file).unwrap().euler_density(Algorithm::Auto)
}

fn how() -> Integration {
    Integration::new().tolerance(1e-4)
}

/// Returns a square with the conformal factor exp(2u) times another, and the integral that u gives, by Green's theorem.
fn square(factor: &str, size: &Size, random: &mut Rng) -> (String, f64) {
    let (bend, twist) = (tenths(random), tenths(random));
    let metric = format!("exp(2*({bend}*(x^2 + y^2) + {twist}*x*y))*({factor})*(dx^2 + dy^2)");
    (format!("coordinates = 'x, y'\nmetric = '{metric}'\n{SQUARE}\n{}\n", size.assume), -8.0 * bend / PI)
}

fn distance_squared(random: &mut Rng) -> String {
    format!("((x - ({}))^2 + (y - ({}))^2)", tenths(random), tenths(random))
}

#[test]
fn a_cone() {
    for_random_sizes(5, |size, random| {
        let (file, smooth_part) = square(&format!("{}^{}", distance_squared(random), size.text), size, random);
        let e = euler(&(file.clone() + SIDES));
        size.assert_no_wrong_value(e.integrate(&how()), Some(smooth_part), &file);
        size.assert_no_wrong_value(e.characteristic(&how()), Some(1.0), &file);
    });
}

#[test]
fn a_puncture() {
    for_random_sizes(4, |size, random| {
        let (file, _) = square(&format!("(1 + {}/{})^2", size.text, distance_squared(random)), size, random);
        let chi = if size.value > 0.0 { 0.0 } else { 1.0 };
        size.assert_no_wrong_value(euler(&(file.clone() + SIDES)).characteristic(&how()), Some(chi), &file);
    });
}

#[test]
fn a_crease() {
    let spellings =
        ["Abs(t)", "sqrt(t^2)", "max(t, -t)", "sqrt(2 - 2*cos(t))", "Abs(t)*t/sinh(t)", "sqrt(1 - exp(-t^2))"];
    for_random_sizes(12, |size, random| {
        let t = expr(&format!("x - ({})", tenths(random)));
        let kink = if size.value > 0.0 { expr(random.choice(spellings).unwrap()).substitute("t", &t) } else { t };
        let (file, smooth_part) = square(&format!("exp(2*{}*({kink}))", size.text), size, random);
        let slope = |x: f64| kink.derivative("x").evaluate(&[("x", x)]).unwrap();
        let truth = smooth_part - size.value * (slope(1.0) - slope(-1.0)) / PI;
        size.assert_no_wrong_value(euler(&file).integrate(&how()), Some(truth), &file);
    });
}

#[test]
fn a_wrong_period() {
    for_random_sizes(6, |size, random| {
        // A plane times a sphere, whose χ no period changes. With a whole turn too many the terms add up to 4.
        let turns = if size.value > 0.0 && random.bool() { "2".into() } else { format!("(1 + {})", size.text) };
        let radius = format!("(2 + {}*r^2)", tenths(random));
        let metric = format!("dr^2 + r^2*dp^2 + {radius}^2*(dt^2 + sin(t)^2*df^2)");
        let domain = format!("domain = {{r = [0, 1], p = [0, '2*pi*{turns}'], t = [0, 'pi'], f = [0, '2*pi']}}");
        let file =
            format!("coordinates = 'r, p, t, f'\nmetric = '{metric}'\nboundary = 'r = 1'\n{domain}\n{}", size.assume);
        // The terms are exact, so even the faintest cone must show.
        size.assert_no_wrong_value(
            euler(&file).characteristic(&Integration::new()),
            (size.value == 0.0).then_some(2.0),
            &file,
        );
    });
}

#[test]
fn a_pole() {
    let spellings = ["1/t^2", "1/(cosh(t) - 1)", "1/(1 - cos(t))", "exp(t)/(exp(t) - 1)^2", "1/(t - sin(t))^2"];
    for_random_sizes(10, |size, random| {
        let place = format!("x - ({}) - {}", tenths(random), size.text);
        let pole = if size.value > 0.0 {
            expr(random.choice(spellings).unwrap()).substitute("t", &expr(&place))
        } else {
            0.into()
        };
        let field = format!("-2*pi*I*(1 + x*y + {}*({pole}))*dx^dy", size.text);
        let file = format!("coordinates = 'x, y'\ncurvature = [['{field}']]\n{SQUARE}\n{}", size.assume);
        let flux = geometry(&file).unwrap().class_density(Class::Chern).integrate(&how());
        size.assert_no_wrong_value(flux, (size.value == 0.0).then_some(4.0), &file);
    });
}
