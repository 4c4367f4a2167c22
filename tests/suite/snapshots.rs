//! Each snapshot is held against an independent truth in the same test.

use pfaff::{Algorithm, Expr, Format, Geometry, Options, Result};

use crate::{assert_equals, catalog, expr, matrix};

fn snapshot(name: &str, text: String) {
    insta::with_settings!({snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, text);
    });
}

fn in_all_formats(geometry: &Geometry) -> Result<String> {
    let euler = geometry.euler_form()?;
    Ok([Format::Text, Format::Latex, Format::Sympy, Format::Mathematica]
        .map(|format| euler.form().format(format))
        .join("\n"))
}

#[test]
fn spheres() -> Result<()> {
    for n in 2..=8 {
        let sphere = catalog(&format!("sphere-{n}"));
        // The form is 2/vol(Sⁿ) times the volume form in even dimension, and vol(Sⁿ) = 2 (2π)^m/(n - 1)!!.
        let sines = sphere.coordinates().into_iter().zip((0..n).rev()).map(|(x, k)| Expr::symbol(x).sin().pow(k));
        let constant = Expr::from((1..n).step_by(2).product::<i32>() * (1 - n % 2)) / (2 * Expr::pi()).pow(n / 2);
        assert!(sphere.euler_form()?.density().equals(&(constant * Expr::product(sines)))?);
        snapshot(&format!("sphere-{n}"), in_all_formats(&sphere)?);
    }
    Ok(())
}

#[test]
fn tori() -> Result<()> {
    // K dA is -f'' du dv for du² + f² dv², and -Δw dx dy for exp(2w) (dx² + dy²).
    let conformal = Geometry::builder("x y").metric("exp(2 sin(x) cos(y)) (dx^2 + dy^2)").build()?;
    let product =
        Geometry::builder("u v s t").metric("du^2 + (2 + cos(u))^2 dv^2 + ds^2 + (3 + cos(s))^2 dt^2").build()?;
    for (name, torus, density) in [
        ("torus-flat", catalog("flat-torus-4"), "0"),
        ("torus-of-revolution", catalog("torus"), "cos(u)/(2*pi)"),
        ("torus-conformal", conformal, "sin(x)*cos(y)/pi"),
        ("torus-product", product, "cos(u)*cos(s)/(2*pi)^2"),
    ] {
        assert_equals(torus.euler_form()?.density(), density);
        snapshot(name, in_all_formats(&torus)?);
    }
    Ok(())
}

#[test]
fn kerr() -> Result<()> {
    // In vacuum the scalar is an eighth of Kretschmann's, which is 48 M² Re (r - i a cos θ)⁻⁶.
    let scalar = expr("3*M^2*((r - I*a*cos(theta))^-6 + (r + I*a*cos(theta))^-6)");
    assert!(catalog("kerr").euler_form()?.scalar().unwrap().equals(&scalar)?);
    snapshot("kerr", in_all_formats(&catalog("kerr"))?);
    Ok(())
}

#[test]
fn appendix_b() -> Result<()> {
    // [[N, -I], [I, -M*]] of González-Ballestero, Robledo and Bertsch; f and m stand for the conjugates.
    let a = matrix(
        "   0   g1  n11  n12   -1    0    0    0
          -g1    0  n21  n22    0   -1    0    0
         -n11 -n21    0   g2    0    0   -1    0
         -n12 -n22  -g2    0    0    0    0   -1
            1    0    0    0    0  -f1 -m11 -m12
            0    1    0    0   f1    0 -m21 -m22
            0    0    1    0  m11  m21    0  -f2
            0    0    0    1  m12  m22   f2    0",
    )?;
    let closed_form = "1 + f1*g1 + f2*g2 + m11*n11 + m22*n22 + m12*n12 + m21*n21 + (f1*f2 - m11*m22 + m12*m21)*(g1*g2 - n11*n22 + n12*n21)";
    for algorithm in [Algorithm::Faddeev, Algorithm::Bsgs, Algorithm::Expansion, Algorithm::Aitken] {
        assert_equals(&a.clone().pfaffian(&Options::new().algorithm(algorithm))?.to_expr(), closed_form);
    }
    snapshot("appendix-b", a.pfaffian(&Options::new())?.to_string());
    Ok(())
}
