//! Operators on expressions and forms: the curvature of a surface of revolution, once by Cartan and once by the engine.

use pfaff::{Assumptions, DifferentialForm, Expr, Format, Geometry};

fn main() -> pfaff::Result<()> {
    let profile = Expr::unknown("f", [Expr::symbol("s")]);
    let (ds, dphi) = (DifferentialForm::differential("s"), DifferentialForm::differential("phi"));

    let connection = -profile.derivative("s") * &dphi;
    let by_hand = connection.d(&["s", "phi"])?.coefficient(&["s", "phi"]) / (2 * Expr::pi());

    let surface = Geometry::builder(["s", "phi"])
        .coframe([ds, &profile * dphi])
        .assumptions(Assumptions::new().greater(&profile, 0));
    let euler = surface.build()?.euler_form()?;
    assert!(euler.density().equals(&by_hand)?);
    println!("{}", euler.form().format(Format::Latex));
    Ok(())
}
