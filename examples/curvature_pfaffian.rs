//! The idea of pfaff by hand: the curvature is a skew matrix over a commutative ring, and its Pfaffian integrates to χ.

use pfaff::forms::Exterior;
use pfaff::{Assumptions, Expr, Geometry, Integration, pfaffian};

fn main() -> pfaff::Result<()> {
    let sphere = Geometry::builder("x, y, z, w").metric("4 (dx^2 + dy^2 + dz^2 + dw^2)/(1 + x^2 + y^2 + z^2 + w^2)^2");
    let curvature = sphere.build()?.curvature()?;
    let field = curvature.field()?;

    // Forms of even degree commute, and that is all that Faddeev-LeVerrier asks of them.
    let exterior = Exterior::new(field, 4)?;
    let pf = pfaffian::faddeev(&exterior.even(), &curvature.matrix()?)?;

    let density = field.to_expr(&exterior.top(&pf))? / ((2 * Expr::pi()).pow(2) * curvature.determinant()?.sqrt());
    let space = ["x", "y", "z", "w"].map(|x| (x, -Expr::infinity(), Expr::infinity()));
    let chi = density.integrate(&space, &Assumptions::new(), &Integration::new())?;
    println!("density = {}\nχ = {chi}", density.simplify()?);
    assert_eq!(chi.exact(), Some(&2.into()));
    Ok(())
}
