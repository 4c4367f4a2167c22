//! Random integrals whose values a theorem gives.

use std::fmt::Display;

use fastrand::Rng;
use pfaff::{Algorithm, Assumptions, Budget, Expr, Geometry, GeometryBuilder, Integral, Integration, Result};

use crate::cases;
use crate::integrals::flux;

/// Collects the cases that fail, so that a long run tells how many there are.
#[derive(Default)]
struct Tally {
    count: usize,
    missed: usize,
    failures: Vec<String>,
}

impl Tally {
    /// Takes the integral as an estimate, which is held against a proof if there is one.
    fn add(&mut self, case: &str, integral: impl FnOnce(&Integration) -> Result<Integral>, truth: f64, tolerance: f64) {
        let budget = Budget::default();
        let result = budget.run(|| integral(&Integration::new().estimate(true).tolerance(tolerance)));
        self.count += 1;
        match (result, budget.take_warnings()) {
            (Ok(x), warnings) if (x.value().unwrap() - truth).abs() <= x.error().unwrap() && warnings.is_empty() => {
                self.missed += usize::from(!x.meets(tolerance))
            }
            other => self.failures.push(format!("{case} to {tolerance:e}: {other:?}, not {truth}")),
        }
    }

    fn close(self) {
        println!("{} cases, {} failed, {} short of the tolerance", self.count, self.failures.len(), self.missed);
        assert!(self.failures.is_empty() && 20 * self.missed <= self.count, "{}", self.failures.join("\n"));
    }
}

fn fraction(random: &mut Rng, largest: i32, denominator: i32) -> String {
    format!("({}/{denominator})", random.i32(1..=largest) * random.choice([-1, 1]).unwrap())
}

/// Returns the chart with a coordinate `name` for the angle from 0 to `half_turns` π, in one of several odd ways.
fn with_angle(builder: GeometryBuilder, random: &mut Rng, name: &str, half_turns: i32) -> GeometryBuilder {
    let (angle, length, c) = (name.to_uppercase() + "0", format!("({half_turns}*pi)"), fraction(random, 9, 10));
    let (formula, low, high) = match random.u8(0..6) {
        0 => (format!("{name} + {c}*sin({name})"), "0".into(), length),
        1 => (format!("{length}*{name}^2"), "0".into(), "1".into()),
        2 => (format!("{length}*({name} - {c}*100)*7"), format!("{c}*100"), format!("{c}*100 + 1/7")),
        3 => (format!("{half_turns}*(atan({name} - {c}*5) + pi/2)"), "-inf".into(), "inf".into()),
        4 => (format!("{length}*(1 - exp(-{name}))"), "0".into(), "inf".into()),
        _ => (name.into(), "0".into(), length),
    };
    builder.define(angle, formula).domain(name, low, high)
}

/// Returns a star-shaped sphere, whose radius is a positive polynomial in the unit vector.
fn sphere(random: &mut Rng, names: &[&str], odd: usize) -> (String, GeometryBuilder) {
    let (n, angles) = (names.len(), Vec::from_iter(names.iter().map(|x| x.to_uppercase() + "0")));
    let sines = |k: usize| angles[..k].iter().map(|x| format!("sin({x})*")).collect::<String>();
    let unit: Vec<String> =
        (0..=n).map(|k| sines(k) + &angles.get(k).map_or("1".into(), |x| format!("cos({x})"))).collect();
    let mut term = || {
        format!(
            " + {}*{}*({})^{}",
            fraction(random, 5, 20),
            unit[random.usize(0..=n)],
            unit[random.usize(0..=n)],
            random.u8(0..3)
        )
    };
    let radius = format!("1{}{}{}", term(), term(), term());
    let mut builder =
        Geometry::builder(names).embedding(Vec::from_iter(unit.iter().map(|x| format!("R*{x}")))).define("R", &radius);
    for (k, name) in names.iter().enumerate() {
        let half_turns = if k + 1 == n { 2 } else { 1 };
        builder = match k < odd {
            true => with_angle(builder, random, name, half_turns),
            false => builder.define(&angles[k], *name).domain(*name, 0, format!("{half_turns}*pi")),
        };
    }
    (radius, builder)
}

/// Returns a torus with a periodic coframe that is near the identity.
fn torus(random: &mut Rng, names: &[&str]) -> (String, GeometryBuilder) {
    let mut wave = |size: i32| {
        let [x, y] = [0, 1].map(|_| names[random.usize(0..names.len())]);
        format!("{}*sin({x} + {}*{y} + {})", fraction(random, size, 20), random.i32(0..2), random.i32(0..6))
    };
    let n = names.len();
    let forms: Vec<String> =
        (0..n).map(|k| format!("(1 + {})*d{} + {}*d{}", wave(7), names[k], wave(6), names[(k + 1) % n])).collect();
    (
        forms.join(", "),
        names.iter().fold(Geometry::builder(names).coframe(forms.clone()), |builder, &x| builder.domain(x, 0, "2*pi")),
    )
}

/// Returns a plane whose conformal factor has cone points, rounded off at random places and widths.
fn bubbles(random: &mut Rng) -> (String, GeometryBuilder, f64) {
    let (mut factor, mut total) = (String::from("1"), 0.0);
    for _ in 0..random.u8(1..4) {
        let (k, [x, y]) =
            (random.i32(1..5), [0, 1].map(|_| format!("{}*10^{}", fraction(random, 9, 3), random.u8(0..3))));
        factor += &format!("*(10^({}) + (x - {x})^2 + (y - {y})^2)^(-{k}/4)", random.i32(-10..6));
        total += f64::from(k) / 4.0;
    }
    (factor.clone(), Geometry::builder("x y").metric(format!("{factor}*(dx^2 + dy^2)")), total)
}

/// Returns the metric of Gibbons and Hawking with centres on an axis, whose potential is `far` at infinity.
fn gibbons_hawking(far: u8, centres: &[impl Display]) -> GeometryBuilder {
    let sum = |above: fn(&str) -> &str| {
        let heights = centres.iter().map(|centre| format!("(z - ({centre}))"));
        Vec::from_iter(heights.map(|z| format!("{}/sqrt(r^2 + {z}^2)", above(&z)))).join(" + ")
    };
    let builder = Geometry::builder("r z p q")
        .metric("(dq + W*dp)^2/V + V*(dr^2 + dz^2 + r^2*dp^2)")
        .define("V", format!("{far} + {}", sum(|_| "1")))
        .define("W", sum(|z| z));
    builder.domain("r", 0, "inf").domain("p", 0, "2*pi").domain("q", 0, "4*pi")
}

/// Returns Taub-NUT space with some centres at distances of any size. Its characteristic is their number.
fn centres(random: &mut Rng) -> (String, GeometryBuilder, f64) {
    let (count, scale) = (random.i32(1..4), random.i32(-2..4));
    let centres = Vec::from_iter((0..count).map(|k| format!("({k} + {})*10^({scale})", fraction(random, 4, 10))));
    (centres.join(", "), gibbons_hawking(1, &centres), count.into())
}

/// Returns flat space with poles on an axis in its conformal factor. Each is a flat end, which takes 2 from the integral.
fn throats(poles: &str) -> GeometryBuilder {
    let metric = format!("(1 + {poles})^2 * (dz^2 + dr^2 + r^2*(da^2 + sin(a)^2*db^2))");
    Geometry::builder("r z a b").metric(metric).domain("r", 0, "inf").domain("a", 0, "pi").domain("b", 0, "2*pi")
}

/// Returns a toric surface by a potential with random coefficients. Its characteristic is the number of vertices.
fn toric(random: &mut Rng) -> (String, GeometryBuilder, f64) {
    const POLYGONS: [(&[[u8; 2]], f64); 3] = [
        (&[[0, 0], [1, 0], [0, 1]], 3.0),
        (&[[0, 0], [1, 0], [2, 0], [0, 1], [1, 1]], 4.0),
        (&[[1, 0], [2, 0], [0, 1], [1, 1], [2, 1], [0, 2], [1, 2]], 6.0),
    ];
    let (points, vertices) = random.choice(POLYGONS).unwrap();
    let term = |[j, k]: &[u8; 2]| format!("3^({})*|z|^{}*|w|^{}", random.i32(-4..5), 2 * j, 2 * k);
    let potential = format!("log({})", Vec::from_iter(points.iter().map(term)).join(" + "));
    (potential.clone(), Geometry::complex("z w").potential(potential), vertices)
}

/// Returns the area form of the sphere, pulled back by c (z - a)ᵐ (z - b). Its integral is the degree.
fn polynomial_map(random: &mut Rng) -> (String, Expr, f64) {
    let (m, [a, b, h]) = (random.i32(2..10), [17, 13, 11].map(|denominator| fraction(random, 30, denominator)));
    let (scale, first) = (format!("100^{}", random.i32(1..6)), format!("((x - {a})^2 + y^2)"));
    let square = format!("{scale}*{first}^{m}*((x - {b})^2 + (y - {h})^2)");
    let slope = format!("{scale}*{first}^({m} - 1)*(({m}*(x - {b}) + x - {a})^2 + ({m}*(y - {h}) + y)^2)");
    (square.clone(), format!("{slope}/(1 + {square})^2/pi").parse().unwrap(), f64::from(m + 1))
}

fn on_plane(field: &Expr) -> impl FnOnce(&Integration) -> Result<Integral> {
    let plane = ["x", "y"].map(|x| (x, "-inf".parse().unwrap(), "inf".parse().unwrap()));
    move |how| field.integrate(&plane, &Assumptions::new(), how)
}

fn euler(builder: GeometryBuilder) -> impl FnOnce(&Integration) -> Result<Integral> {
    move |how| builder.build()?.euler_density(Algorithm::Auto).integrate(how)
}

#[test]
fn random_surfaces_have_their_characteristic() {
    let mut tally = Tally::default();
    for (k, mut random) in cases(30).enumerate() {
        let tolerance = 10_f64.powi(-random.i32(2..11));
        let ((case, builder), truth) = match k % 3 {
            0 => (sphere(&mut random, &["a", "b"], 2), 2.0),
            1 => (torus(&mut random, &["a", "b"]), 0.0),
            _ => Some(bubbles(&mut random)).map(|(case, builder, total)| ((case, builder), total)).unwrap(),
        };
        tally.add(&format!("{k} {case}"), euler(builder), truth, tolerance);
    }
    tally.close();
}

#[test]
fn random_four_manifolds_have_their_characteristic() {
    let (mut tally, names) = (Tally::default(), ["a", "b", "c", "e"]);
    for (k, mut random) in cases(2).enumerate() {
        let tolerance = 10_f64.powi(-random.i32(2..5));
        let ((case, builder), truth) =
            if k % 2 == 0 { (sphere(&mut random, &names, 1), 2.0) } else { (torus(&mut random, &names), 0.0) };
        tally.add(&format!("{k} {case}"), euler(builder), truth, tolerance);
    }
    tally.close();
}

#[test]
fn random_four_manifolds_of_many_scales_have_their_characteristic() {
    let mut tally = Tally::default();
    for (k, mut random) in cases(12).enumerate() {
        let tolerance = 10_f64.powi(-random.i32(2..6));
        let (case, builder, truth) = if k % 6 == 0 { toric(&mut random) } else { centres(&mut random) };
        tally.add(&format!("{k} {case}"), euler(builder), truth, tolerance);
    }
    tally.close();
}

#[test]
fn small_throats_count_where_the_angles_have_a_closed_form() -> Result<()> {
    let builder = throats("1/10^5/(r^2 + (z + 43)^2) + 1/10^6/(r^2 + (z - 143)^2)");
    let found = builder.build()?.euler_density(Algorithm::Auto).integrate(&Integration::new())?;
    assert!((found.value().unwrap() + 4.0).abs() <= found.error().unwrap() && found.meets(1e-8), "{found}");
    Ok(())
}

#[test]
fn the_flanks_of_far_centres_and_narrow_vortices_count() {
    let mut tally = Tally::default();
    tally.add("Taub-NUT", euler(gibbons_hawking(1, &[1900, -700])), 2.0, 1e-3);
    // With k centres, the boundary at infinity takes 1/k.
    tally.add("A3", euler(gibbons_hawking(0, &[-120, 50, 30, 150])), 3.75, 1e-4);
    let field: Expr = "1000*tanh(1000*R)/cosh(1000*R)^2/(pi*R)".parse().unwrap();
    let field = field.substitute("R", &"sqrt((x + 106)^2 + (y - 7)^2)".parse().unwrap());
    tally.add("vortex", on_plane(&field), 1.0, 1e-3);
    tally.close();
}

#[test]
fn a_simple_zero_counts_beside_a_multiple_one() {
    let mut tally = Tally::default();
    for (k, mut random) in cases(20).enumerate() {
        let ((case, field, degree), tolerance) = (polynomial_map(&mut random), 10_f64.powi(-random.i32(2..5)));
        tally.add(&format!("{k} {case}"), on_plane(&field), degree, tolerance);
    }
    tally.close();
}

#[test]
fn a_loose_tolerance_is_met_where_a_lattice_does_not_settle() {
    let mut tally = Tally::default();
    tally.add("throat", euler(throats("1/10^4/(r^2 + (z - 39)^2)")), -2.0, 1e-2);
    tally.close();
}

#[test]
fn a_faint_part_counts_below_a_smooth_one() -> Result<()> {
    const FAINT: [&str; 4] = ["atan(70*t)", "sin(200*t)/200", "t*Abs(t)^(-3/4)", "t*sqrt(Abs(t))"];
    let mut tally = Tally::default();
    for mut random in cases(200) {
        let [a, b] = [0, 1].map(|_| Expr::symbol("x") - Expr::from(random.i32(1..100)) / 100);
        let smooth = format!("atan({}*t)", random.i32(1..9)).parse::<Expr>()?.substitute("t", &a);
        let faint = format!("{}/10^{}", random.choice(FAINT).unwrap(), random.i32(1..9));
        let primitive = smooth + faint.parse::<Expr>()?.substitute("t", &b);
        let truth = (primitive.substitute("x", &1.into()) - primitive.substitute("x", &0.into())).evaluate(&[])?;
        let tolerance = 10_f64.powi(-random.i32(2..6));
        let found =
            |how: &_| primitive.derivative("x").integrate(&[("x", 0.into(), 1.into())], &Assumptions::new(), how);
        tally.add(&primitive.to_string(), found, truth, tolerance);
    }
    tally.close();
    Ok(())
}

#[test]
fn random_products_in_high_dimension_have_their_integral() -> Result<()> {
    const PRIMITIVES: [&str; 6] = ["atan(t)", "erf(t)", "sin(t)", "exp(t/2)", "t*Abs(t)", "t^3 + t"];
    let mut tally = Tally::default();
    for (k, mut random) in cases(20).enumerate() {
        let names = &["a", "b", "c", "f", "g", "h", "k"][..random.usize(3..=7)];
        let (mut product, mut truth) = (Expr::from(1), 1.0);
        for name in names {
            let t: Expr =
                format!("{}*{name} - {}", fraction(&mut random, 9, 2), fraction(&mut random, 9, 5)).parse()?;
            let primitive = random.choice(PRIMITIVES).unwrap().parse::<Expr>()?.substitute("t", &t);
            truth *= (primitive.substitute(name, &1.into()) - primitive.substitute(name, &0.into())).evaluate(&[])?;
            product = product * primitive.derivative(name);
        }
        let (ranges, tolerance) =
            (Vec::from_iter(names.iter().map(|&x| (x, 0.into(), 1.into()))), 0.01 / random.f64().mul_add(9.0, 1.0));
        let found = |how: &_| product.integrate(&ranges, &Assumptions::new(), how);
        tally.add(&format!("{k} {product}"), found, truth, tolerance);
    }
    tally.close();
    Ok(())
}

#[test]
fn random_derivatives_integrate_to_their_differences_both_ways() -> Result<()> {
    const PARTS: [&str; 12] = [
        "x",
        "x^3",
        "sin(x)",
        "cos(7*x)",
        "exp(x)",
        "exp(-x^2)",
        "log(x)",
        "sqrt(x)",
        "1/(1 + x^2)",
        "1/(2 + cos(x))",
        "atan(x)",
        "sqrt(1 + x^2)",
    ];
    let (mut tally, mut exact) = (Tally::default(), 0);
    for mut random in cases(60) {
        let mut part = || random.choice(PARTS).unwrap();
        let primitive: Expr = format!("{}*{} + {}", part(), part(), part()).parse()?;
        let (low, length) = (random.i32(1..20), random.i32(1..40));
        let [a, b] = [low, low + length].map(|end| Expr::from(end) / 10);
        let truth = (primitive.substitute("x", &b) - primitive.substitute("x", &a)).evaluate(&[])?;
        let density = flux(&primitive.derivative("x").to_string(), &format!("{a} {b}"))?;
        let (case, best) = (format!("{primitive} from {a} to {b}"), density.integrate(&Integration::new()));
        exact += usize::from(best.as_ref().is_ok_and(|x| x.exact().is_some()));
        tally.add(&case, |_| best, truth, 1e-8);
        tally.add(&case, |how| density.integrate(how), truth, 1e-8);
    }
    assert!(4 * exact > tally.count, "only {exact} closed forms");
    tally.close();
    Ok(())
}
