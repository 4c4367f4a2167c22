//! Formulas fit for a paper: their forms, Taylor polynomials, and components in a frame.

use pfaff::{Algorithm, Expr, Geometry, GeometryBuilder, Quantity, Request, Result, Short};

use crate::{assert_equals, catalog, expr, geometry};

const STAR: &str = "coordinates = 't, r, theta, phi'\ndomain = {r = [0, 1], theta = [0, 'pi']}";

/// Returns the value at a point, after the names in turn.
fn value<T>(short: &Short<T>, e: &Expr, point: &[(&str, f64)]) -> Result<f64> {
    let mut known = point.to_vec();
    for (name, value) in short.names() {
        known.push((name, value.evaluate(&known)?));
    }
    e.evaluate(&known)
}

#[test]
fn a_metric_in_layers_has_few_names_and_the_right_values() -> Result<()> {
    let metric = "-cos(log(3 + sqrt(B) + k*r^2 + k^3))^2*dt^2 + dr^2/B + r^2*(dtheta^2 + sin(theta)^2*dphi^2)";
    let file = format!("{STAR}\nmetric = '{metric}'\n[let]\nk = 'sqrt(a/(2 + a))'\nB = '1 - k*r^2 + a^(1/3)*r^4'");
    let short = geometry(&file)?.euler_density(Algorithm::Auto).short()?;
    assert!(short.names().len() <= 9 && short.names().iter().any(|name| name.0 == "B"), "{:?}", short.names());
    let numeric = GeometryBuilder::read("file", file.as_bytes())?.set("a", 2).build()?.euler_density(Algorithm::Auto);
    let (found, expected) = (
        value(&short, short.value().density(), &[("a", 2.0), ("r", 0.6), ("theta", 1.0)])?,
        numeric.evaluate(&[0.0, 0.6, 1.0, 0.0])?[0],
    );
    assert!((found / expected - 1.0).abs() < 1e-12, "{found} is not {expected}");
    Ok(())
}

#[test]
fn a_long_sum_is_grouped_and_printed_once() -> Result<()> {
    let euler = catalog("kerr-newman").euler_density(Algorithm::Auto);
    let (short, point) = (euler.short()?, [("M", 1.0), ("Q", 0.3), ("a", 0.7), ("r", 2.0), ("theta", 0.4)]);
    let [("Sigma", _), (_, shared)] = short.names()[..] else { panic!("{:?}", short.names()) };
    assert!(shared.to_string().contains("(r^2 - a^2*cos(theta)^2)"), "the part of Kerr factors in {shared}");
    let (found, expected) =
        (value(&short, short.value().density(), &point)?, euler.formula()?.density().evaluate(&point)?);
    assert!((found / expected - 1.0).abs() < 1e-12);
    assert_eq!(expr("q^2 + 1 + q").simplify()?.to_string(), "1 + q + q^2");
    Ok(())
}

#[test]
fn the_coefficients_of_derivatives_are_factored() -> Result<()> {
    let metric = "-((1 - u)/(1 + u))^2*dt^2 + (1 + u)^4*a(t)^2*(dr^2 + r^2*(dtheta^2 + sin(theta)^2*dphi^2))";
    let euler =
        geometry(&format!("{STAR}\nmetric = '{metric}'\n[let]\nu = 'M/(2*a(t)*r)'"))?.euler_density(Algorithm::Auto);
    let short = euler.short()?;
    let scalar = short.value().scalar().unwrap().clone();
    let whole = short.names().iter().rev().fold(scalar, |e, (name, value)| e.substitute(name, value));
    assert!(whole.to_string().len() < 250 && whole.equals(euler.formula()?.scalar().unwrap())?, "{whole}");
    let metric = "-A(r)*dt^2 + B(r)*dr^2 + r^2*(dtheta^2 + sin(theta)^2*dphi^2)";
    let short = geometry(&format!("{STAR}\nmetric = '{metric}'"))?.euler_density(Algorithm::Auto).short()?;
    assert!(!short.value().scalar().unwrap().to_string().contains("(-"), "{short:?}");
    Ok(())
}

#[test]
fn the_signs_that_are_advised_are_those_of_the_metric_and_remove_all_others() -> Result<()> {
    let star = || Geometry::builder("r, t").metric("dr^2/(1 - r^2/R^2) + (B + r^2)*dt^2").domain("r", 0, "inf");
    let signs = star().build()?.signs_to_assume(&[star().build()?.euler_form()?.density().clone()]);
    assert!(signs.iter().all(|e| e.evaluate(&[("r", 1.0), ("R", 2.0), ("B", 1.0)]).unwrap() > 0.0), "{signs:?}");
    let assumed = signs.iter().fold(star(), |star, e| star.assume(format!("{e} > 0")));
    let density = assumed.build()?.euler_form()?.density().to_string();
    assert!(!signs.is_empty() && !density.contains("Abs") && !density.contains("sign"), "{density}");
    Ok(())
}

#[test]
fn latex_writes_derivatives_without_their_arguments() -> Result<()> {
    let written = |metric: &str| {
        let surface = Geometry::builder("x, theta").metric(metric).build()?;
        Ok::<_, pfaff::Error>(surface.latex(&surface.euler_form()?.scalar().unwrap().clone().into()))
    };
    assert!(written("dx^2 + f(x)^2*dtheta^2")?.contains("{f''}"));
    assert!(written("dtheta^2 + f(x, theta)^2*dx^2")?.contains(r"{f_{\theta \theta}}"));
    assert!(
        written("(f(x) + f(theta))*(dx^2 + dtheta^2)")?.contains(r"f''\left(x\right)"),
        "the argument matters here"
    );
    Ok(())
}

#[test]
fn an_order_gives_the_taylor_polynomial_of_the_exact_result() -> Result<()> {
    let scalar = |builder: GeometryBuilder| builder.build()?.curvature()?.invariant(Quantity::Kretschmann);
    let (mut exact, mut terms) = (scalar(GeometryBuilder::catalog("kerr")?)?, Vec::new());
    for k in 0..=4 {
        terms.push(exact.substitute("a", &0.into()) * expr("a").pow(k));
        exact = (exact.derivative("a") / (k + 1)).simplify()?;
    }
    assert!(scalar(GeometryBuilder::catalog("kerr")?.order("a", 4))?.equals(&Expr::sum(terms))?);
    let wave =
        Geometry::builder("t, x, y, z").metric("-dt^2 + dx^2 + dy^2 + dz^2 + 2*eps*h(t, z)*dx*dy").order("eps", 1);
    assert_equals(
        &wave.build()?.curvature()?.tensor(Quantity::Ricci)?.get(&[1, 2]),
        "eps*(diff(h(t, z), t, t) - diff(h(t, z), z, z))/2",
    );
    assert!(
        GeometryBuilder::catalog("sphere-2")?
            .order("r", 1)
            .build()?
            .euler_form()
            .unwrap_err()
            .message()
            .contains("singular")
    );
    assert!(GeometryBuilder::catalog("sphere-2")?.order("eps", 1).build().is_err());
    Ok(())
}

#[test]
fn a_null_tetrad_gives_the_weyl_scalars() -> Result<()> {
    let m = |sign: &str| format!("[0, 0, '1/(sqrt(2)*r)', '{sign}I/(sqrt(2)*r*sin(theta))']");
    let file = format!(
        "coordinates = 't, r, theta, phi'\nframe = [['1/f', 1, 0, 0], ['1/2', '-f/2', 0, 0], {}, {}]\n\
         frame_metric = [[0, -1, 0, 0], [-1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]]\n[let]\nf = '1 - 2*M/r'",
        m(""),
        m("-")
    );
    let weyl = geometry(&file)?.curvature_in_frame()?.tensor(Quantity::Weyl)?;
    assert_equals(&weyl.get(&[0, 2, 3, 1]), "-M/r^3");
    assert_equals(&weyl.get(&[0, 2, 0, 2]), "0");
    let sphere = Geometry::builder("u, v").coframe("du, sin(u)*dv").build()?.curvature_in_frame()?;
    assert_eq!(sphere.components(&Request::forms())?[0].1.to_string(), "e1∧e2");
    let symbols = sphere.components(&Quantity::Christoffel.into())?;
    assert_eq!(Vec::from_iter(symbols.iter().map(|x| &x.0[..])), [[0, 1, 1], [1, 0, 1]]);
    assert!(catalog("kerr").curvature_in_frame().is_err());
    Ok(())
}

#[test]
fn roots_cancel_in_an_exact_integral() -> Result<()> {
    let file = "coordinates = 'x, y'\nmetric = 'dx^2 + sin(x)^2*dy^2'\nassume = 'a > 0, M > 0'\n\
                [let]\nR = 'M + sqrt(M^2 + a^2)'\n[domain]\nx = [0, 'pi']\ny = [0, '4*pi*M*R/(R^2 - a^2)']";
    assert_eq!(geometry(file)?.euler_form()?.integrate()?.to_string(), "2");
    Ok(())
}
