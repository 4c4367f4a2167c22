use pfaff::{ErrorKind, Expr, Geometry, GeometryBuilder, Result};

use crate::{assert_equals, expr};

#[test]
fn expressions_in_other_notations() {
    for (text, clean) in [
        ("2 M r^2(1 + x) − 2pi", "2*M*r^2*(1 + x) - 2*pi"),
        ("[x + 1]**2 sin²θ", "(x + 1)^2*sin(theta)^2"),
        ("e^(2u) ϕ/φ", "exp(2*u)"),
        (r"\frac{r_{s}}{\sqrt[3]{x}} \left( 1 + \cos^2\theta \right)", "r_s*x^(-1/3)*(1 + cos(theta)^2)"),
        (r"1.5*^3 ArcTan[x] Sin[\[Theta] + Pi]", "-1500*atan(x)*sin(theta)"),
        ("Rational(1, 3)*%pi*%e^x", "pi*exp(x)/3"),
        ("-x^2^3", "-(x^8)"),
    ] {
        assert_equals(&expr(text), clean);
    }
}

#[test]
fn ambiguous_text_shows_both_readings() {
    for (text, readings) in [
        ("1/2x", ["(1/2)*x", "1/(2*x)"]),
        ("sin x^2", ["sin(x)^2", "sin(x^2)"]),
        ("sin^-1(x)", ["asin(x)", "1/sin(x)"]),
        ("a(1 + x)", ["a*(1 + x)", "a(1 + x,)"]),
    ] {
        let error = text.parse::<Expr>().unwrap_err();
        assert!(
            error.kind() == ErrorKind::Ambiguous
                && readings.iter().all(|reading| error.help().unwrap().contains(reading)),
            "{error}"
        );
    }
}

#[test]
fn metrics_in_other_notations() -> Result<()> {
    for metric in [
        "ds² = r²(dθ² + sin²θ dφ²)",
        "r^2 [dθ⊗dθ + sin^2(θ) dϕ⊗dϕ]",
        r"$$\mathrm{d}s^2 = r^2 d\theta^2 + r^{2}\sin^2\!\theta\,{\rm d}\varphi^2.$$",
        r"\begin{pmatrix} r^2 & 0 \\ 0 & r^2\sin^2\theta \end{pmatrix}",
        r"{{r^2, 0}, {0, r^2 Sin[\[Theta]]^2}}",
        "diag(r**2, r**2*sin(theta)**2)",
        "matrix([r^2, 0], [0, r^2*sin(theta)^2])",
    ] {
        let euler = Geometry::builder("θ φ").metric(metric).build()?.euler_form()?;
        assert_eq!(euler.scalar(), Some(&expr("r^-2").simplify()?), "{metric}");
    }
    Ok(())
}

#[test]
fn geometry_files_as_people_save_them() -> Result<()> {
    let file = "coordinates = 'θ, phi'\nmetric = 'f(2) dOmega^2'\n[let]\n'f(x)' = 'x R'\n'dOmega^2' = 'dθ^2 + s^2 dphi^2'\ns = 'sin(θ)'\nR = 0.5\n\
                [domain]\ntheta = [0, 'π']\n'φ' = '0, 2π'\n";
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{file}").encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    for content in [
        file.into(),
        format!("\u{feff}{}", file.replace('\n', "\r\n")).into(),
        format!("```toml\n{file}```").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        let euler = GeometryBuilder::read("file", content.as_slice())?.build()?.euler_form()?;
        assert_eq!((euler.scalar(), euler.integrate()?.exact()), (Some(&1.into()), Some(&2.into())));
    }
    Ok(())
}

#[test]
fn what_was_read_is_listed() -> Result<()> {
    let geometry = Geometry::builder("t x").metric("-gamma dt^2 + e E a(t)^2 dx^2").build()?;
    assert_eq!(
        (geometry.parameters(), geometry.unknown_functions()),
        (vec!["E".into(), "e".into(), "gamma".into()], vec![expr("a(t)")])
    );
    Ok(())
}
