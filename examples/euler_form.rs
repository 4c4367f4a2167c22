//! The Euler characteristic of the Euclidean Schwarzschild instanton, from its line element.

use pfaff::Geometry;

fn main() -> pfaff::Result<()> {
    let instanton = Geometry::builder("tau, r, theta, phi")
        .metric("f dtau^2 + dr^2/f + r^2 (dtheta^2 + sin^2(theta) dphi^2)")
        .define("f", "1 - 2 M/r")
        .assume("M > 0")
        .domain("tau", 0, "8 pi M")
        .domain("r", "2 M", "inf")
        .domain("theta", 0, "pi")
        .domain("phi", 0, "2 pi")
        .build()?;
    let euler = instanton.euler_form()?;
    println!("e = {euler}\nintegral = {}", euler.integrate()?);
    Ok(())
}
