//! Proofs on random families whose values a theorem gives, and on input that breaks their premises.

use fastrand::Rng;
use pfaff::{Algorithm, Budget, Class, Density, ErrorKind, Geometry, GeometryBuilder, Integration, Result, Status};

use crate::{assert_equals, cases, expr, geometry};

/// A description, its form, and the integral.
type Case = (String, Density, f64);

fn euler(file: &str) -> Result<Density> {
    Ok(geometry(file)?.euler_density(Algorithm::Auto))
}

fn chern(file: &str) -> Result<Density> {
    Ok(geometry(file)?.class_density(Class::Chern))
}

fn case(file: String, form: fn(&str) -> Result<Density>, truth: i32) -> Case {
    (file.clone(), form(&file).expect(&file), truth.into())
}

const SPHERE: &str = "coordinates = 'u v'\ndomain = { u = [0, 'pi'], v = [0, '2*pi'] }";
const TORUS: &str = "coordinates = 'u v'\ndomain = { u = [0, '2*pi'], v = [0, '2*pi'] }";

fn in_cube(equations: &str, side: i32) -> String {
    let range = format!("[-{side}, {side}]");
    format!("coordinates = 'x y z'\nequations = '{equations}'\ndomain = {{ x = {range}, y = {range}, z = {range} }}")
}

fn tenths(random: &mut Rng, most: i32) -> String {
    format!("({}/10)", random.i32(-most..=most))
}

/// Returns a positive function that differs from 1 only where a square of a distance is small.
fn bump(random: &mut Rng, square: &str) -> String {
    let s = format!("10^{}*({square})", random.u8(0..9));
    let shapes = [format!("exp(-{s})"), format!("1/(1 + {s})"), format!("1/cosh({s})"), format!("(1 - tanh({s}))")];
    let (shape, height) = (random.choice(shapes).unwrap(), random.i32(-9..40));
    if random.bool() { format!("(1 + {height}/10*{shape})") } else { format!("exp({height}/10*{shape})") }
}

fn bumped_sphere(random: &mut Rng) -> Case {
    let (a, b) = (format!("({}/10)", random.i32(1..31)), tenths(random, 30));
    let f = bump(random, &format!("1 - cos(u)*cos({a}) - sin(u)*sin({a})*cos(v - {b})"));
    let metric = match random.bool() {
        true => format!("metric = '{f}*(du^2 + sin(u)^2*dv^2)'"),
        false => format!("embedding = 'R*sin(u)*cos(v), R*sin(u)*sin(v), R*cos(u)'\nlet = {{ R = '{f}' }}"),
    };
    case(format!("{SPHERE}\n{metric}"), euler, 2)
}

fn bumped_torus(random: &mut Rng) -> Case {
    let [a, b, c] = [30, 30, 15].map(|most| tenths(random, most));
    let f = bump(random, &format!("2 - cos(u - {a}) - cos(v - {b})"));
    case(format!("{TORUS}\nmetric = '{f}*(du^2 + {c}*du*dv + (2 + cos(u + v))*dv^2)'"), euler, 0)
}

fn bumped_plane(random: &mut Rng) -> Case {
    let [f, g] = [50, 900].map(|most| {
        let square = format!("(x - {})^2 + (y - {})^2", tenths(random, most), tenths(random, most));
        bump(random, &square)
    });
    case(format!("coordinates = 'x y'\nmetric = '{f}*{g}*(dx^2 + dy^2)/(1 + x^2 + y^2)^2'"), euler, 2)
}

fn neck(random: &mut Rng) -> Case {
    let (depth, width) = (random.u8(1..5), random.u8(0..7));
    let f = format!("1 - (1 - 10^-{depth})*exp(-10^{width}*(cos(u) - {})^2)", tenths(random, 9));
    let embedding = format!("f*sin(u)*cos(v), f*sin(u)*sin(v)/{}, cos(u)", random.u8(1..20));
    case(format!("{SPHERE}\nembedding = '{embedding}'\nlet = {{ f = '{f}' }}"), euler, 2)
}

fn eccentric(random: &mut Rng) -> Case {
    let ([a, b, c], shear) = ([0; 3].map(|_| format!("3^({})", random.i32(-3..=3))), tenths(random, 20));
    let ([x, y, z], range, truth) = match random.bool() {
        true => (["sin(u)*cos(v)", "sin(u)*sin(v)", "cos(u)"], SPHERE, 2),
        false => (["(1.01 + cos(u))*cos(v)", "(1.01 + cos(u))*sin(v)", "sin(u)"], TORUS, 0),
    };
    case(format!("{range}\nembedding = '{a}*({x} + {shear}*{z}^2), {b}*{y}, {c}*{z}'"), euler, truth)
}

fn implicit(random: &mut Rng) -> Case {
    let (tiny, side, holes) = (format!("10^-{}", random.u8(1..9)), random.choice([-1, 1]).unwrap(), random.i32(0..4));
    let hole = |k: i32| format!("*((X - {})^2 + (y - {k}/3)^2 - 1/{})", 2 * k - 2, 2 + k * k);
    let (equation, truth) = match random.u8(0..3) {
        0 => (format!("((X - 1)^2 + y^2 + z^2)*((X + 1)^2 + y^2 + z^2) = 1 + ({side})*{tiny}"), 3 - side),
        1 => (format!("10^5*z^2 = (16 - X^2 - y^2){}", String::from_iter((0..holes).map(hole))), 2 - 2 * holes),
        _ => (format!("(sqrt(X^2 + y^2) - 2)^2 + z^2 = {tiny}^(1/2)"), 0),
    };
    case(format!("{}\nlet = {{ X = 'x + {}*sin(y + z)' }}", in_cube(&equation, 7), tenths(random, 9)), euler, truth)
}

/// A cone with its singular point at (1 : 0 : … : 0), moved a little, in other coordinates.
fn nearly_singular(random: &mut Rng) -> Case {
    let (count, d) = (random.usize(3..=4), random.i32(2..=5));
    let names = &["t", "x", "y", "z"][..count];
    let powers = names[1..].iter().map(|x| format!(" + ({x} - {}*t)^{d}", random.i32(-9999..9999)));
    let equation = format!("t^{d}/10^{}{}", 3 * d, String::from_iter(powers));
    let truth = if count == 3 { d * (3 - d) } else { d * (d * d - 4 * d + 6) };
    case(format!("complex = '{}'\nprojective = true\nequations = '{equation}'", names.join(" ")), euler, truth)
}

/// The model of Qi, Wu and Zhang, with its Dirac points anywhere, beside high levels that it is coupled to.
fn small_gap(random: &mut Rng) -> Case {
    let (side, n, [a, b]) = (random.choice([-1, 1]).unwrap(), random.usize(2..=4), [0; 2].map(|_| tenths(random, 30)));
    let (mass, coupling, truth) = match random.bool() {
        true => (format!("2 + ({side})*10^-{}", random.u8(1..=9)), "1".into(), (side - 1) / 2),
        false => (format!("{side}*{}/10", random.u8(2..19)), format!("10^-{}", random.u8(0..6)), -side),
    };
    let entry = |i: usize, j: usize| match (i.min(j), i.max(j)) {
        (0, 0) => "M".into(),
        (1, 1) => "-M".into(),
        (0, 1) => if i == 0 { "conj(b)" } else { "b" }.into(),
        _ if i == j => format!("{} + cos(p)", 5 + 2 * i),
        (0, _) => "c*sin(p)/5".into(),
        _ => "0".to_string(),
    };
    let rows = Vec::from_iter((0..n).map(|i| Vec::from_iter((0..n).map(|j| entry(i, j)))));
    let names = format!(
        "M = '{mass} + cos(p) + cos(q)'\nb = 'c*(sin(p) + I*sin(q))'\nc = '{coupling}'\np = 'u - {a}'\nq = 'v - {b}'"
    );
    case(format!("{TORUS}\nhamiltonian = {rows:?}\nbands = 1\n[let]\n{names}"), chern, truth)
}

const FAMILIES: [fn(&mut Rng) -> Case; 8] =
    [bumped_sphere, bumped_torus, bumped_plane, neck, eccentric, implicit, nearly_singular, small_gap];

#[test]
fn random_closed_manifolds_are_never_wrong_and_mostly_proved() {
    let (mut count, mut proved, mut failures) = (0, 0, Vec::new());
    for (mut random, family) in cases(64).zip(FAMILIES.iter().cycle()) {
        let (file, form, truth) = family(&mut random);
        match form.integrate(&Integration::new().numeric(true).tolerance(1e-6)) {
            Ok(x) if (x.value().unwrap() - truth).abs() <= x.error().unwrap() => {
                proved += usize::from(x.status() == Status::Proved)
            }
            other => failures.push(format!("{file}\n{other:?}, not {truth}")),
        }
        count += 1;
    }
    println!("{proved} of {count} proved");
    assert!(failures.is_empty() && 10 * proved >= 9 * count, "{proved} of {count} proved\n{}", failures.join("\n"));
}

#[test]
fn proofs_and_estimates_agree_on_random_patches() -> Result<()> {
    for (k, mut random) in cases(24).enumerate() {
        let [a, b, c, e] = [9; 4].map(|most| tenths(&mut random, most));
        let (f, g) = (format!("{a}*sin(x*y + {b})"), format!("{c}*x*exp({e}*y)"));
        let (structure, class) = match k % 6 {
            0 => (format!("metric = '(2 + {f})*dx^2 + {c}*cos(x)*exp({g}/2)*dx*dy + exp({g})*dy^2'"), None),
            1 => (format!("embedding = 'x, y, {f} + {g}'"), None),
            2 => (format!("coframe = ['(2 + {f})*dx', 'dy + {g}*dx']\nsignature = '-+'"), None),
            3 => (format!("connection = [['I*{f}*dx + {g}*dy']]"), Some(Class::Todd)),
            4 => (format!("connection = [[0, '{f}*dx + {g}*dy'], ['-{f}*dx - {g}*dy', 0]]"), None),
            _ => (format!("metric = 'dx^2 + x^2*(2 + {f})^2*dy^2/(1 + x^2)'"), None),
        };
        let top = random.choice(["1", "1 + x^2", "2 - sqrt(x)"]).unwrap();
        let file = format!("coordinates = 'x y'\n{structure}\ndomain = {{ x = [0, 2], y = ['-1', '{top}'] }}");
        let geometry = geometry(&file)?;
        let form = class.map_or_else(|| geometry.euler_density(Algorithm::Auto), |class| geometry.class_density(class));
        let (budget, how) = (Budget::default(), Integration::new().numeric(true));
        let (proved, estimate) =
            budget.run(|| Ok((form.integrate(&how)?, form.integrate(&how.clone().estimate(true))?)))?;
        let statuses = [proved.status(), estimate.status()];
        assert!(
            statuses == [Status::Proved, Status::Estimated] && estimate.meets(1e-7),
            "{file}: {proved}, {estimate}"
        );
        assert_eq!(budget.take_warnings(), [""; 0], "{file}");
    }
    Ok(())
}

#[test]
fn four_dimensions_are_proved_on_tori_and_boxes() -> Result<()> {
    let metric = "(2 + sin(x + w))*dx^2 + dy^2 + cos(z)*dy*dw + (3 + cos(y)*sin(w))*dz^2 + exp(cos(x))*dw^2";
    for (class, side) in [(None, "2*pi"), (None, "1/2"), (Some(Class::Pontryagin), "1/2")] {
        let builder = Geometry::builder("x y z w").metric(metric);
        let box_ = ["x", "y", "z", "w"].into_iter().fold(builder, |builder, x| builder.domain(x, 0, side)).build()?;
        let form = class.map_or_else(|| box_.euler_density(Algorithm::Auto), |class| box_.class_density(class));
        let (budget, how) = (Budget::default(), Integration::new().numeric(true).tolerance(1e-7));
        assert_eq!(form.integrate(&how)?.status(), Status::Proved);
        if side != "2*pi" {
            assert!(
                budget.run(|| form.integrate(&how.estimate(true)))?.meets(1e-7) && budget.take_warnings().is_empty()
            );
        }
    }
    Ok(())
}

#[test]
fn a_proof_does_not_outrun_its_premises() -> Result<()> {
    let bands = "hamiltonian = [['M', 'sin(u) - I*sin(v)'], ['sin(u) + I*sin(v)', '-M']]\nbands = 1\nlet = { M = '1 + cos(u) + cos(v)' }";
    let plane = |factor: &str| euler(&format!("coordinates = 'x y'\nmetric = '{factor}*(dx^2 + dy^2)'"));
    for (form, truth) in [
        // A branch point and a cone inside the chart hold curvature that the density does not.
        (plane("((x - 1)^2 + y^2)/(1 + ((x - 1)^2 + y^2)^2)^2")?, 4.0),
        (plane("1/sqrt((x - 1)^2 + y^2)/(1 + sqrt((x - 1)^2 + y^2))^2")?, 1.0),
        // The metric repeats itself, but folds at the faces and between them.
        (euler(&format!("{SPHERE}\nmetric = 'du^2 + sin(u)^2*dv^2'"))?, 2.0),
        (euler(&format!("{TORUS}\nmetric = 'du^2 + sin(u)^2*dv^2'"))?, 4.0),
        (euler(&in_cube("x^2 + y^2 + (z - 2)^2 = 1", 2))?, 1.0),
        (euler(&format!("{}\nassume = 'z > 1/2'", in_cube("x^2 + y^2 + z^2 = 1", 2)))?, 0.5),
        (chern(&format!("coordinates = 'u v'\ndomain = {{ u = [0, 'pi'], v = [0, '2*pi'] }}\n{bands}"))?, -0.5),
    ] {
        let x = form.integrate(&Integration::new().numeric(true).tolerance(1e-2))?;
        assert!((x.value().unwrap() - truth).abs() <= x.error().unwrap() && x.meets(1e-2), "{x} is not {truth}");
    }
    let curve = |equation: &str| format!("complex = 'x y z'\nprojective = true\nequations = '{equation}'");
    for (file, word) in [
        (curve("y^2*z^2 = (x^2 - 2*z^2)^2 + y^4"), "singular"),
        (curve("x^3 + y^3 + z^3 = 3*exp(2*pi*I/3)*x*y*z"), "singular"),
        (curve("x^2 + 2*sqrt(6)*x*y + (sqrt(2)*sqrt(3)*y)^2 = z^2"), "singular"),
        (curve("x^2 + 4*cos(pi/5)*x*y + (3 + sqrt(5))/2*y^2 = z^2"), "singular"),
        (curve("(x + a*y)*(x^2 + y^2 + z^2)"), "singular"),
        (in_cube("(x - sqrt(2))^2 + y^2 = z^2 - z^4", 3), "singular"),
        (in_cube("x^2 + y^2 + z^2 + abs(x)/2 = 1", 2), "crease"),
        (format!("{}\nmetric = '(1 + abs(z))*(dx^2 + dy^2 + dz^2)'", in_cube("x^2 + y^2 + z^2 = 1", 2)), "crease"),
    ] {
        let error = euler(&file)?.integrate(&Integration::new()).expect_err(&file);
        assert!(error.message().contains(word), "{file}: {error}");
    }
    // The flux at infinity has a limit, but the density changes its sign like cos 2θ/r².
    let error =
        plane("exp(x^2/(1 + x^2 + y^2))")?.integrate(&Integration::new().numeric(true).tolerance(1e-2)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Divergent);
    Ok(())
}

#[test]
fn equations_in_few_of_the_coordinates_are_counted() -> Result<()> {
    for (names, equations, chi) in [
        ("x y z u", "x^2 + y^2 = 1, z^2 + u^2 = 1 + x/2", 0),
        ("x y z u v w", "x^2 + y^2 + z^2 = 1, u^2 + v^2 + w^2 = 1 + x/2", 4),
    ] {
        let domain = Vec::from_iter(names.split(' ').map(|x| format!("{x} = [-2, 2]"))).join(", ");
        let form = euler(&format!("coordinates = '{names}'\nequations = '{equations}'\ndomain = {{ {domain} }}"))?;
        assert_eq!(form.integrate(&Integration::new())?.exact(), Some(&chi.into()), "{equations}");
    }
    Ok(())
}

#[test]
fn ends_of_every_growth_have_their_limits() -> Result<()> {
    for (structure, ranges, truth) in [
        ("embedding = 'cosh(x)*cos(y), cosh(x)*sin(y), x'", "y = [0, '2*pi']", -2.0),
        ("metric = 'dx^2 + tanh(x)^2*dy^2'", "x = [0, 'inf'], y = [0, '2*pi']", 1.0),
        ("metric = 'dx^2 + (x + atan(x) + erf(x)*x)^2*dy^2'", "x = [0, 'inf'], y = [0, '2*pi']", 0.0),
        ("metric = 'x^(-4/3)*(dx^2 + x^2*dy^2)/(1 + x^(2/3))^2'", "x = [0, 'inf'], y = [0, '2*pi']", 2.0 / 3.0),
        ("metric = '(dx^2 + dy^2)/(1 + x^2 + y^2)^2'", "x = ['-inf', 0]", 1.0),
        ("metric = '(dx^2 + dy^2)/(1 + x^2 + y^2)^2'", "x = [0, 'inf'], y = ['-inf', 0]", 0.5),
    ] {
        let form = euler(&format!("coordinates = 'x y'\n{structure}\ndomain = {{ {ranges} }}"))?;
        let x = form.integrate(&Integration::new().numeric(true))?;
        assert!((x.value().unwrap() - truth).abs() <= x.error().unwrap() + 1e-16, "{structure}: {x}");
        assert_eq!(x.status(), Status::Proved, "{structure}");
    }
    Ok(())
}

#[test]
fn varieties_have_the_numbers_of_their_classes() -> Result<()> {
    let projective =
        |names: Vec<Vec<&str>>, equations: &str| Geometry::complex(names).projective().equations(equations).build();
    let number = |variety: &Geometry, class, text: &str| {
        variety.number_density(class, &expr(text))?.integrate(&Integration::new())
    };
    let curve = projective(vec![vec!["x", "y", "z"]], "y^2*z = x^3 - 13392*x*z^2 - 1080432*z^3")?;
    assert_eq!(curve.euler_density(Algorithm::Auto).integrate(&Integration::new())?.to_string(), "0");
    // The plane, blown up in a point.
    let surface = projective(vec![vec!["s", "t"], vec!["x", "y", "z"]], "s*x = t*y")?;
    for (class, text, truth) in [
        (Class::Chern, "c1^2", "8"),
        (Class::Chern, "c2 + 10*H1*H2", "14"),
        (Class::Todd, "td2", "1"),
        (Class::L, "L1", "0"),
    ] {
        assert_equals(number(&surface, class, text)?.exact().unwrap(), truth);
    }
    let dwork = projective(vec![vec!["x", "y", "z", "w"]], "x^4 + y^4 + z^4 + 2^(1/3)*w^4 = (psi + I)*x*y*z*w")?;
    assert_equals(number(&dwork, Class::Pontryagin, "p1")?.exact().unwrap(), "-48");
    let degree = GeometryBuilder::catalog("k3")?.build()?.number_density(Class::Chern, &expr("H^2"))?;
    let estimate = degree.integrate(&Integration::new().estimate(true).tolerance(0.02))?;
    assert!((estimate.value().unwrap() - 4.0).abs() <= estimate.error().unwrap() && estimate.meets(0.02));
    assert!(number(&surface, Class::Chern, "c1").is_err() && number(&surface, Class::Chern, "p1").is_err());
    Ok(())
}

#[test]
fn an_estimate_says_what_it_has_missed() -> Result<()> {
    let curve = euler("complex = 'x y z'\nprojective = true\nequations = 'y^2*z = x^3 - 13392*x*z^2 - 1080432*z^3'")?;
    let budget = Budget::default();
    let x = budget.run(|| curve.integrate(&Integration::new().estimate(true).tolerance(0.01)))?;
    assert!(x.value().unwrap().abs() <= x.error().unwrap() && budget.take_warnings()[0].contains("missed"));
    assert!(x.to_string().ends_with("(estimated)"));
    Ok(())
}

#[test]
fn the_bands_of_hofstadter_obey_the_diophantine_equation() -> Result<()> {
    // At the flux 2/7, the lowest r bands have the Chern number t with 2t = r modulo 7 and |t| ≤ 3.
    let entry = |i: usize, j: usize| match (i, j) {
        _ if i == j => format!("2*cos(v + {}*pi/7)", 4 * i),
        (0, 6) => "exp(-I*u)".into(),
        (6, 0) => "exp(I*u)".into(),
        _ => usize::from(i.abs_diff(j) == 1).to_string(),
    };
    let rows = Vec::from_iter((0..7).map(|i| Vec::from_iter((0..7).map(|j| entry(i, j)))));
    for (r, t) in [(1, "-3"), (2, "1"), (3, "-2"), (6, "3")] {
        let form = chern(&format!("{TORUS}\nhamiltonian = {rows:?}\nbands = {r}"))?;
        assert_equals(form.integrate(&Integration::new())?.exact().unwrap(), t);
    }
    Ok(())
}
